//! `diff --git`: every model whose meaning differs between two revisions.

use std::path::Path;

use super::args::Diff;
use super::output::{Exit, Output};
use super::runner::Runner;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::printable;
use crate::base::source::Sources;
use crate::engine::stopped_before;
use crate::host::git::{Range, Versions};
use crate::report::json::schema::{ModelDiff, Status};

pub(super) fn run(args: &Diff, out: &mut Output) -> Result<(), Exit> {
    let mut models = list(args).map_err(|cause| {
        let error = Diagnostic::new(Code::Unreadable, format!("cannot list the models: {cause}"));
        out.fail(error.help("inside a repository, name one revision or two, or a range such as `v1..v2`"))
    })?;
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    models.retain(|model| runner.is_stopped() || is_changed(model, &runner, out));
    let (mut diffs, mut failures) = (Vec::new(), Vec::new());
    for (index, model) in models.iter().enumerate() {
        if runner.is_stopped() {
            out.tell(&stopped_before("every model was compared"), &Sources::default());
            failures.push(Exit::Stopped);
            break;
        }
        let mut result = None;
        if let Some(paths) = both(model) {
            let waiting = models[index..].iter().filter_map(both).count();
            failures.extend(super::diff::run(&for_one(args, paths, waiting, out), out).err());
            out.json(|json| result = Some(std::mem::take(json)));
        }
        let text = format!(
            "{}{}\n{}",
            if index > 0 { "\n" } else { "" },
            heading(model),
            std::mem::take(&mut out.text)
        );
        out.print_now(&text)?;
        let [old, new] = [&model.old, &model.new].map(|side| side.as_ref().map(|side| side.file.clone()));
        diffs.push(ModelDiff { old, new, result });
    }
    let worst = failures.into_iter().min_by_key(|&exit| exit as u8);
    out.json(|json| {
        json.status = match worst {
            None => Status::Valid,
            Some(Exit::Stopped) => Status::Stopped,
            Some(Exit::Infeasible) => Status::Infeasible,
            Some(_) => Status::Invalid,
        };
        json.diffs = Some(diffs);
    });
    worst.map_or(Ok(()), Err)
}

fn list(args: &Diff) -> Result<Vec<Versions>, String> {
    let second = args.new.as_deref().map(Path::to_string_lossy);
    Range::parse(&args.old.to_string_lossy(), second.as_deref())?.models()
}

fn both(model: &Versions) -> Option<[&Path; 2]> {
    Some([&model.old.as_ref()?.argument, &model.new.as_ref()?.argument])
}

/// A model with a mistake counts as changed, so that the mistake is told.
fn is_changed(model: &Versions, runner: &Runner, out: &Output) -> bool {
    match both(model).map(|paths| paths.map(|path| runner.try_load(path))) {
        Some([Some(old), Some(new)]) => !runner.ask(out, |session| session.means_the_same(&old, &new)),
        _ => true,
    }
}

/// The models that are `waiting` share the time that is left.
fn for_one(args: &Diff, [old, new]: [&Path; 2], waiting: usize, out: &Output) -> Diff {
    let mut one =
        Diff { old: old.into(), new: Some(new.into()), git: false, only_changed: false, ..args.clone() };
    let spent = out.started.elapsed();
    one.resources.time_limit = args.resources.time_limit.map(|limit| {
        spent.min(limit) + limit.saturating_sub(spent) / u32::try_from(waiting).unwrap_or(u32::MAX)
    });
    one
}

fn heading(Versions { old, new }: &Versions) -> String {
    match [old, new].map(|side| side.as_ref().map(|side| printable(&side.file))) {
        [Some(old), Some(new)] if old == new => new.into(),
        [Some(old), Some(new)] => format!("{old} → {new}"),
        [Some(old), None] => format!("{old}: removed"),
        [None, new] => format!("{}: added", new.unwrap_or_default()),
    }
}
