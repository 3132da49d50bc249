use super::args::Compare;
use super::output::{Exit, Output};
use super::session::Session;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::compile::layout::Layout;
use crate::engine::broken_rules;
use crate::host::files::read_text;
use crate::problem::Placement;
use crate::report::{self, Status, json, text};
use crate::solve::{Ending, nearest_optimum, solve};

pub(super) fn run(args: &Compare, out: &mut Output) -> Result<(), Exit> {
    let mut session = Session::new(&args.changes, &args.resources, out).interruptible();
    let mut loaded = session.load(&args.model, out)?;
    let mut diagnostics = Diagnostics::default();
    let file = diagnostics.note(read_text(&args.layout, &mut loaded.sources));
    let Some((file, layout)) =
        file.and_then(|file| Some((file, Layout::read(file, &loaded.sources, &mut diagnostics)?)))
    else {
        out.tell_all(&diagnostics, &loaded.sources);
        return Err(Exit::Invalid);
    };
    let plant = &loaded.plant;
    let saved = layout.placement(plant);
    layout
        .staleness(plant)
        .into_iter()
        .chain(broken_rules(plant, &saved))
        .for_each(|warning| diagnostics.push(warning));
    out.tell_all(&diagnostics, &loaded.sources);

    let whole: Option<Placement> = saved.iter().copied().collect();
    let current = whole.as_ref().and_then(|whole| plant.problem.total(whole));
    let outcome = session.work(&loaded, "solve", |job| {
        let mut outcome = solve(job);
        let found = outcome.placement.as_ref().and_then(|found| plant.problem.total(found));
        if current.is_some_and(|current| found.is_none_or(|found| current <= found)) {
            outcome.placement = whole;
        } else if outcome.ending == Ending::Proved {
            outcome.placement = outcome.placement.map(|optimal| nearest_optimum(job, &optimal, &saved));
        }
        if current == Some(outcome.bound) {
            outcome.ending = Ending::Proved;
        }
        outcome
    });
    let answer = session.conclude(&loaded, &outcome, out);
    let moves = answer
        .map_or(Vec::new(), |answer| report::moves(plant, answer.placement, |unit| layout.position_of(unit)));
    out.text = answer.map_or(String::new(), |answer| text::comparison(answer, current, &moves));
    out.field("current_total", || current.map(|total| json::number(plant.money(total))).into());
    out.field("moves", || json::moves(&moves));
    session.add_stats(out);
    if args.require_optimal && !moves.is_empty() {
        let error = Diagnostic::new(
            Code::NotOptimal,
            format!("`{}` is not an optimal layout", loaded.sources[file].name),
        )
        .in_file(file);
        out.tell(
            &error.help(format!("run `weberc {} --save {}`", args.model.display(), args.layout.display())),
            &loaded.sources,
        );
        return Err(Exit::Invalid);
    }
    Exit::unless_done(Status::of(&outcome))
}
