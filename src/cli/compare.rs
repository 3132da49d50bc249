use super::args::Compare;
use super::output::{Exit, Output};
use super::pictures::title;
use super::runner::Runner;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::engine::{Comparison, Review, keep_near};
use crate::report::difference;
use crate::report::subject::Before;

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

    let comparison = runner.ask(out, |session| session.compare(plant, &layout, &review));
    let Comparison { solved, moves, today } = &comparison;
    loaded.conclude(solved, out);
    out.text = difference::comparison(&comparison, &review, plant);
    out.json(|json| json.add_comparison(&comparison, &review, plant));
    let written = solved.answer(plant).map_or(Ok(()), |answer| {
        let before = Before::saved(&comparison, &review, plant);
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
