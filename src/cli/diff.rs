use super::args::Diff;
use super::output::{Exit, Output};
use super::runner::Runner;
use crate::engine::Difference;
use crate::report::{json, text};

pub(super) fn run(args: &Diff, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let (old, new) = (runner.load(&args.old, out), runner.load(&args.new, out));
    let (old, new) = (old?, new?);
    let Difference { changes, before, after, moves } =
        runner.ask(out, |session| session.diff(&old.plant, &new.plant));
    new.conclude(&after, out);
    out.text = text::difference(&changes, [before.answer(&old.plant), after.answer(&new.plant)], &moves);
    out.json(|json| {
        json.old_total = Some(before.best.as_ref().map(|best| json::money(&old.plant, best.total)));
        json.add_changes(&changes);
        json.add_moves(&new.plant, &moves);
    });
    runner.add_stats(out);
    Exit::unless_done(after.status)
}
