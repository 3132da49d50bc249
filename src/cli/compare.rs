use super::args::Compare;
use super::output::{Exit, Output};
use super::runner::Runner;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::engine::{Comparison, Review};
use crate::report::{json, text};

pub(super) fn run(args: &Compare, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let (mut loaded, mut diagnostics) = (runner.load(&args.model, out)?, Diagnostics::default());
    let Some(layout) = loaded.read_layout(&args.layout, &mut diagnostics) else {
        out.tell_all(&diagnostics, &loaded.sources);
        return Err(Exit::Invalid);
    };
    let (plant, review) = (&loaded.plant, Review::of(&layout, &loaded.plant));
    diagnostics.extend(review.warnings().cloned());
    out.tell_all(&diagnostics, &loaded.sources);

    let Comparison { solved, moves } = runner.ask(out, |session| session.compare(plant, &layout, &review));
    loaded.conclude(&solved, out);
    out.text =
        solved.answer(plant).map_or(String::new(), |answer| text::comparison(answer, review.total, &moves));
    out.json(|json| {
        json.current_total = Some(review.total.map(|total| json::money(plant, total)));
        json.add_moves(plant, &moves);
    });
    runner.add_stats(out);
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
