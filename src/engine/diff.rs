//! `diff`: two models, and what the difference does to the optimum.

use super::answer::{Answer, Move, Priced, Solved, Status};
use super::changes::{Change, Redefined, changes};
use super::rules::{Breach, judge, misplaced};
use super::session::{Session, Task, stopped_before};
use super::today::Today;
use crate::base::number::Decimal;
use crate::compile::layout::Layout;
use crate::compile::model::Overrides;
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::Pose;
use crate::solve::{self, Stopped};

/// Where the old model has no proof, the new one's solve gets this share of the time that is left, and then the two are
/// offered each other's layout at most so often.
const BEFORE_OFFERS: f64 = 0.9;
const OFFERS: usize = 4;

pub(crate) struct Difference {
    pub changes: Vec<Change>,
    /// False after a stop.
    pub has_all_changes: bool,
    pub before: Solved,
    pub after: Solved,
    /// The least and the most that the optimum can have risen by, if both models have a layout.
    pub change_range: Option<[Decimal; 2]>,
    pub moves: Vec<Move>,
    /// The new model's rules that the old layout breaks.
    pub breaches: Vec<Breach>,
    /// In the old model. Each is `None` if that has no layout.
    pub old_poses: Vec<Option<Pose>>,
    /// Of the new layout.
    pub today: Option<Today>,
}

impl Difference {
    /// The old and the new. Each is `None` if it has no layout.
    pub fn answers<'a>(&'a self, [old, new]: [&'a Plant; 2]) -> [Option<Answer<'a>>; 2] {
        [self.before.answer(old), self.after.answer(new)]
    }
}

/// For the old side of a "what if".
pub(crate) fn as_written(overrides: &Overrides) -> Overrides {
    Overrides { memory: overrides.memory, ..Overrides::default() }
}

impl Session {
    pub fn means_the_same(&self, old: &Plant, new: &Plant) -> bool {
        changes(old, new, &self.control).is_ok_and(|changes| changes.is_empty())
    }

    pub fn diff(&self, old: &Plant, new: &Plant, redefined: Option<Redefined>) -> Difference {
        // Each step leaves half of the time, or a hard one would leave the new model none.
        let control = &self.control.half_the_time();
        let changes = match redefined {
            Some(redefined) => redefined.changes(old, new, control),
            None => changes(old, new, control),
        };
        let (before, mut after, current) = self.solve_both(old, new);
        let stood = |unit: usize| Some(before.answer(old)?.poses[old.find_unit(new.unit(unit))?]);
        let spelling = |unit: usize| stood(unit).map(|pose| (old.place(pose), pose.orientation));
        let moves = after.answer(new).map_or(Vec::new(), |answer| answer.moves(&current, spelling));
        let mut breaches = judge(new, &current).1;
        let lost = (0..current.len()).filter(|&unit| new.is_on_floors() && current[unit].is_none());
        breaches.extend(lost.filter_map(|unit| Some(misplaced(new, unit, &spelling(unit)?.0))));
        // A model that has no layout has none, however much else was left undone.
        if after.status == Status::Optimal && (before.status == Status::Stopped || changes.is_err()) {
            after.status = Status::Stopped;
        }
        let has_all_changes = changes.is_ok();
        let changes = changes.unwrap_or_else(|(found, Stopped)| {
            after.notes.push(stopped_before("the two models were compared in full"));
            found
        });
        let old_poses = (0..old.units.len()).map(|unit| Some(before.best.as_ref()?.poses[unit])).collect();
        let today = after.answer(new).and_then(|answer| Today::of(answer, None));
        let rise = |from, to| new.money(to).minus(old.money(from));
        let answers = before.answer(old).zip(after.answer(new));
        let change_range = answers.map(|(was, is)| [rise(was.total, is.bound), rise(was.bound, is.total)]);
        Difference {
            changes,
            has_all_changes,
            before,
            after,
            change_range,
            moves,
            breaches,
            old_poses,
            today,
        }
    }

    /// Also gives the old layout in the new model. What a search finds for one model is offered to the other, so that a
    /// gain that both could have is not taken for a change.
    fn solve_both(&self, old: &Plant, new: &Plant) -> (Solved, Solved, Vec<Option<Pose>>) {
        let carried = |plants: [&Plant; 2], layout: Option<&Vec<Pose>>| {
            layout.map_or_else(|| vec![None; plants[1].units.len()], |layout| Layout::carried(plants, layout))
        };
        let (for_old, for_new) = (self.beside(new), self.beside(old));
        let mut first = for_old.share(0.5).work(old, Task::Solve, solve::solve);
        let mut before = Solved::new(old, first.clone(), |_| Orientation::Unturned);
        first.layout = before.best.as_ref().map(|best| best.poses.clone());
        let mut current = carried([old, new], first.layout.as_ref());
        let is_open = before.status == Status::Stopped;
        let mut second = for_new.solve_near(new, &current, if is_open { BEFORE_OFFERS } else { 1.0 });
        for _ in (0..OFFERS).filter(|_| is_open) {
            if !for_old.reconcile(old, &mut first, &carried([new, old], second.layout.as_ref())) {
                break;
            }
            current = carried([old, new], first.layout.as_ref());
            if !for_new.reconcile(new, &mut second, &current) || self.is_stopped() {
                break;
            }
        }
        if let Some(poses) = first.layout.filter(|_| is_open) {
            before.best = old.problem.total(&poses).map(|total| Priced { poses, total });
            if before.best.as_ref().is_some_and(|best| best.total == before.bound) {
                before.status = Status::Optimal;
            }
        }
        let after = for_new.conclude(new, second, |unit| current[unit].unwrap_or_default().orientation);
        (before, after, current)
    }
}
