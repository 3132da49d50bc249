use super::args::Diff;
use super::output::{Exit, Output};
use super::pictures::title;
use super::runner::{Loaded, Runner};
use crate::base::name::printable;
use crate::compile::model::Overrides;
use crate::engine::{Redefined, as_written};
use crate::report::subject::Before;
use crate::report::{difference, json};

pub(super) fn run(args: &Diff, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let [old, new] = load(args, &runner, out)?;
    args.pictures.check(&new, &old.inputs, None).map_err(|error| out.fail(*error))?;
    if args.only_changed && runner.ask(out, |session| session.means_the_same(&old.plant, &new.plant)) {
        out.json(|json| (json.status, json.changes) = (json::schema::Status::Valid, Some(Vec::new())));
        return Ok(());
    }
    let lets = old.definitions.changed_to(&new.definitions);
    let between = Redefined::overrides(&lets, old_overrides(args, &runner))
        .and_then(|overrides| runner.try_reload(&args.old, &old, &overrides));
    let redefined = between.as_ref().map(|plant| Redefined { lets: &lets, plant });
    let found = runner.ask(out, |session| session.diff(&old.plant, &new.plant, redefined));
    new.conclude(&found.after, out);
    let heading = if args.only_changed {
        format!("{}\n", printable(&args.new.as_ref().unwrap_or(&args.old).to_string_lossy()))
    } else {
        String::new()
    };
    out.text = heading + &difference::text(&found, [&old.plant, &new.plant]);
    out.json(|json| json.add_difference(&found, [&old.plant, &new.plant]));
    let written = found.after.answer(&new.plant).map_or(Ok(()), |answer| {
        let (before, today) = (Before::old(&found, &old.plant), found.today.as_ref());
        args.pictures.write(&both_titles(args), (&new, answer, today), Some(&before), &runner, out)
    });
    runner.add_stats(out);
    written.and(Exit::unless_done(found.after.status))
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
        None => as_written(&runner.overrides),
    }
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
