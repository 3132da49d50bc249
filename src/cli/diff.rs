use serde_json::json;

use super::args::Diff;
use super::output::{Exit, Output};
use super::session::Session;
use crate::engine::changes::{Change, changes};
use crate::report::{self, Answer, Status, json, text};
use crate::solve::{Ending, nearest_optimum, solve};

pub(super) fn run(args: &Diff, out: &mut Output) -> Result<(), Exit> {
    let mut session = Session::new(&args.changes, &args.resources, out).interruptible();
    let (old, new) = (session.load(&args.old, out), session.load(&args.new, out));
    let (old, new) = (old?, new?);
    let changes = changes(&old.plant, &new.plant);

    let before = session.work(&old, "solve", solve);
    let stood = |unit: &str| Some(old.plant.position(before.placement.as_ref()?[old.plant.find_unit(unit)?]));
    let current: Vec<Option<usize>> =
        new.plant.units.iter().map(|unit| new.plant.find_position(stood(&unit.name)?)).collect();
    let after = session.work(&new, "solve", |job| {
        let mut outcome = solve(job);
        if outcome.ending == Ending::Proved {
            outcome.placement = outcome.placement.map(|optimal| nearest_optimum(job, &optimal, &current));
        }
        outcome
    });
    let answers = [Answer::of(&old.plant, &before), session.conclude(&new, &after, out)];
    let moves = answers[1].map_or(Vec::new(), |answer| report::moves(&new.plant, answer.placement, stood));

    out.text = text::difference(&changes, answers, &moves);
    let change = |Change { kind, name, what }: &Change| json!({ "kind": kind, "name": name, "change": what });
    out.field("old_total", || answers[0].map(|answer| json::number(old.plant.money(answer.total))).into());
    out.field("changes", || changes.iter().map(change).collect());
    out.field("moves", || json::moves(&moves));
    session.add_stats(out);
    let status = if Status::of(&before) == Status::Stopped { Status::Stopped } else { Status::of(&after) };
    out.status(status);
    Exit::unless_done(status)
}
