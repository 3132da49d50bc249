use super::args::Diff;
use super::output::{Exit, Output};
use super::pictures::title;
use super::runner::Runner;
use crate::base::name::printable;
use crate::engine::Difference;
use crate::report::subject::Before;
use crate::report::{json, text};

pub(super) fn run(args: &Diff, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let (old, new) = (runner.load(&args.old, out), runner.load(&args.new, out));
    let (old, new) = (old?, new?);
    args.pictures.check(&new, &old.inputs, None).map_err(|error| out.fail(*error))?;
    if args.only_changed && runner.ask(out, |session| session.means_the_same(&old.plant, &new.plant)) {
        out.json(|json| (json.status, json.changes) = (json::schema::Status::Valid, Some(Vec::new())));
        return Ok(());
    }
    let Difference { changes, before, after, moves, breaches } =
        runner.ask(out, |session| session.diff(&old.plant, &new.plant));
    new.conclude(&after, out);
    let heading = if args.only_changed {
        format!("{}\n", printable(&args.new.to_string_lossy()))
    } else {
        String::new()
    };
    out.text =
        heading + &text::difference(&changes, [before.answer(&old.plant), after.answer(&new.plant)], &moves);
    out.json(|json| {
        json.old_total = Some(before.best.as_ref().map(|best| json::money(&old.plant, best.total)));
        json.add_changes(&changes);
        json.add_moves(&new.plant, &moves);
    });
    let written = after.answer(&new.plant).map_or(Ok(()), |answer| {
        let was = before.answer(&old.plant);
        let poses: Vec<_> = (0..old.plant.units.len()).map(|unit| Some(was?.poses[unit])).collect();
        let before = Before {
            name: "the old layout",
            plant: &old.plant,
            poses: &poses,
            total: was.map(|was| was.total),
            breaches: &breaches,
            moves: &moves,
            changes: &changes,
        };
        // Two versions of a model often differ only in their folder or revision.
        let mut names = [&args.old, &args.new].map(|path| title(path));
        if names[0] == names[1] {
            names = [&args.old, &args.new].map(|path| path.display().to_string());
        }
        args.pictures.write(&names.join(" → "), (&new, answer), Some(&before), &runner, out)
    });
    runner.add_stats(out);
    written.and(Exit::unless_done(after.status))
}
