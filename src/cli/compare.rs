use super::args::Compare;
use super::output::{Exit, Output};
use super::pictures::title;
use super::runner::Runner;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::engine::{Comparison, Review, Today, keep_near};
use crate::report::subject::Before;
use crate::report::{json, text};

pub(super) fn run(args: &Compare, out: &mut Output) -> Result<(), Exit> {
    let mut runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let max_moves = runner.overrides.max_moves.take();
    let (mut loaded, mut diagnostics) = (runner.load(&args.model, out)?, Diagnostics::default());
    args.pictures
        .check(&loaded, std::slice::from_ref(&args.layout), None)
        .map_err(|error| out.fail(*error))?;
    let Some(layout) = loaded.read_layout(&args.layout, &mut diagnostics) else {
        out.tell_all(&diagnostics, &loaded.sources);
        return Err(Exit::Invalid);
    };
    if let Some(most) = max_moves {
        keep_near(&mut loaded.plant, &layout, most);
    }
    let (plant, review) = (&loaded.plant, Review::of(&layout, &loaded.plant));
    diagnostics.extend(review.warnings().cloned());
    out.tell_all(&diagnostics, &loaded.sources);

    let Comparison { solved, moves } = runner.ask(out, |session| session.compare(plant, &layout, &review));
    loaded.conclude(&solved, out);
    let today = solved.answer(plant).and_then(|answer| Today::of(answer, None));
    if let Some(answer) = solved.answer(plant) {
        out.text = text::comparison(answer, today.as_ref(), review.total, &moves);
        out.json(|json| json.add_today(answer, today.as_ref()));
    }
    out.json(|json| {
        json.current_total = Some(review.total.map(|total| json::money(plant, total)));
        json.add_moves(plant, &moves);
    });
    let written = solved.answer(plant).map_or(Ok(()), |answer| {
        let before = Before {
            name: "the saved layout",
            plant,
            poses: &review.poses,
            total: review.total,
            breaches: &review.breaches,
            moves: &moves,
            changes: &[],
        };
        let title = format!("{} → the best layout of {}", title(&args.layout), title(&args.model));
        args.pictures.write(&title, (&loaded, answer, today.as_ref()), Some(&before), &runner, out)
    });
    runner.add_stats(out);
    written?;
    if args.require_optimal && !moves.is_empty() {
        let message = format!("`{}` is not an optimal layout", loaded.sources[layout.file()].name);
        let help = format!("run `weberc {} --save {}`", args.model.display(), args.layout.display());
        out.tell(
            &Diagnostic::new(Code::NotOptimal, message).in_file(layout.file()).help(help),
            &loaded.sources,
        );
        return Err(Exit::Invalid);
    }
    Exit::unless_done(solved.status)
}
