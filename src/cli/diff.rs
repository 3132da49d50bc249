use super::args::Diff;
use super::output::{Exit, Output};
use super::pictures::title;
use super::runner::{Loaded, Runner};
use crate::base::name::printable;
use crate::compile::definitions::Redefinition;
use crate::compile::model::Overrides;
use crate::engine::{Difference, Redefined, Today};
use crate::plant::Plant;
use crate::report::subject::Before;
use crate::report::{json, text};

pub(super) fn run(args: &Diff, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let [old, new] = load(args, &runner, out)?;
    args.pictures.check(&new, &old.inputs, None).map_err(|error| out.fail(*error))?;
    if args.only_changed && runner.ask(out, |session| session.means_the_same(&old.plant, &new.plant)) {
        out.json(|json| (json.status, json.changes) = (json::schema::Status::Valid, Some(Vec::new())));
        return Ok(());
    }
    let lets = old.definitions.changed_to(&new.definitions);
    let between = with_lets(args, &old, &lets, &runner);
    let redefined = between.as_ref().map(|plant| Redefined { lets: &lets, plant });
    let Difference { changes, before, after, moves, breaches } =
        runner.ask(out, |session| session.diff(&old.plant, &new.plant, redefined));
    new.conclude(&after, out);
    let heading = if args.only_changed {
        format!("{}\n", printable(&args.new.as_ref().unwrap_or(&args.old).to_string_lossy()))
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
        let today = Today::of(answer, None);
        args.pictures.write(&both_titles(args), (&new, answer, today.as_ref()), Some(&before), &runner, out)
    });
    runner.add_stats(out);
    written.and(Exit::unless_done(after.status))
}

fn load(args: &Diff, runner: &Runner, out: &mut Output) -> Result<[Loaded; 2], Exit> {
    let first = runner.load(&args.old, out);
    let Some(path) = &args.new else {
        let new = first?;
        return Ok([runner.reload(&args.old, &new, &old_overrides(args, runner), out)?, new]);
    };
    let second = runner.load(path, out);
    Ok([first?, second?])
}

/// Of two models, the flags change both.
fn old_overrides(args: &Diff, runner: &Runner) -> Overrides {
    match args.new {
        Some(_) => runner.overrides.clone(),
        None => Overrides { memory: runner.overrides.memory, ..Overrides::default() },
    }
}

/// The old model with the new one's `let`s, if some have changed and it makes sense with them.
fn with_lets(args: &Diff, old: &Loaded, lets: &[Redefinition], runner: &Runner) -> Option<Plant> {
    let mut overrides = (!lets.is_empty()).then(|| old_overrides(args, runner))?;
    overrides.sets.extend(lets.iter().map(|own| (own.name.clone(), own.formulas[1].clone())));
    runner.try_reload(&args.old, old, &overrides)
}

fn both_titles(args: &Diff) -> String {
    let Some(new) = &args.new else {
        return format!("{} → with {}", title(&args.old), args.changes.spelled());
    };
    // Two versions of a model often differ only in their folder or revision.
    let mut names = [&args.old, new].map(|path| title(path));
    if names[0] == names[1] {
        names = [&args.old, new].map(|path| path.display().to_string());
    }
    names.join(" → ")
}
