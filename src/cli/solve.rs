use std::path::Path;

use super::args::{Format, Method, Solve};
use super::output::{Exit, Output};
use super::pictures::title;
use super::runner::{Loaded, Runner};
use super::save::Target;
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::compile::layout::Layout;
use crate::engine::{self, Answer, Priced, Request, Review, Status, Today};
use crate::host::writing::check_target;
use crate::report::{csv, text};

pub(super) fn run(args: &Solve, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let mut loaded = runner.load(&args.model, out)?;
    if let Some(path) = &args.save {
        check_target(path, &loaded.inputs).map_err(|error| out.fail(*error))?;
    }
    // `--save` may well be the start, and a picture may not.
    args.pictures
        .check(&loaded, args.start.as_slice(), args.save.as_ref())
        .map_err(|error| out.fail(*error))?;
    let start = args.start.as_ref().map(|path| read_start(path, &mut loaded, out)).transpose()?;
    let target = args.save.as_ref().map(|path| Target::open(path, &mut loaded, out)).transpose()?;

    let starts: Vec<&Layout> = start.iter().chain(target.iter().flat_map(|target| &target.layout)).collect();
    let method = if args.method == Method::Chain { engine::Method::Chain } else { engine::Method::Auto };
    let plant = &loaded.plant;
    let may_move = runner.overrides.max_moves.is_some_and(|most| most > 0) && args.method == Method::Auto;
    let (solved, ranked, unmoved) = runner.ask(out, |session| {
        let unmoved = may_move.then(|| session.without_moves(plant)).flatten();
        let found = unmoved.as_ref().and_then(|unmoved| unmoved.best.as_ref());
        let mut solved = session.solve(plant, Request { method, starts: &starts, found });
        let ranked = args.best.and_then(|count| session.rank(plant, &mut solved, count as usize));
        (solved, ranked, unmoved)
    });
    loaded.conclude(&solved, out);
    if solved.status == Status::Invalid {
        return Err(Exit::Invalid);
    }
    let mut written = Ok(());
    if let Some(answer) = solved.answer(plant) {
        let today = Today::of(answer, unmoved.as_ref());
        print(answer, today.as_ref(), ranked.as_deref(), out);
        let saved =
            target.map_or(Ok(()), |target| target.save(answer, out)).map_err(|error| out.fail(*error));
        written = saved.and_then(|()| {
            args.pictures.write(&title(&args.model), (&loaded, answer, today.as_ref()), None, &runner, out)
        });
    }
    runner.add_stats(out);
    written.and(Exit::unless_done(solved.status))
}

/// One that breaks a rule or leaves units out is only a hint, and gets warnings.
fn read_start(path: &Path, loaded: &mut Loaded, out: &mut Output) -> Result<Layout, Exit> {
    let mut diagnostics = Diagnostics::default();
    let layout = loaded.read_layout(path, &mut diagnostics);
    if let Some(layout) = &layout {
        let review = Review::of(layout, &loaded.plant);
        let help = if review.total.is_some() {
            "the rest of it is the start"
        } else {
            "so the layout serves only as a hint"
        };
        diagnostics.extend(
            review.warnings().map(|warning| Diagnostic { help: vec![help.into()], ..warning.clone() }),
        );
    }
    out.tell_all(&diagnostics, &loaded.sources);
    layout.ok_or(Exit::Invalid)
}

fn print(answer: Answer, today: Option<&Today>, ranked: Option<&[Priced]>, out: &mut Output) {
    out.json(|json| json.add_today(answer, today));
    match (out.format, ranked) {
        (Format::Text, None) => out.text = text::solution(answer, today),
        (Format::Text, Some(ranked)) => {
            out.text = text::solution(answer, today) + &text::ranking(answer, ranked)
        }
        (Format::Csv, None) => out.text = csv::solution(answer),
        (Format::Csv, Some(ranked)) => out.text = csv::ranking(answer, ranked),
        (Format::Json, None) => {}
        (Format::Json, Some(ranked)) => out.json(|json| json.add_ranking(answer.plant, ranked)),
    }
}
