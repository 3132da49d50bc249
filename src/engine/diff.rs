//! `diff`: two models, and what the difference does to the optimum.

use super::answer::{Answer, Move, Solved, Status};
use super::changes::{Change, Redefined, changes};
use super::rules::{Breach, judge, misplaced};
use super::session::{Session, Task, stopped_before};
use super::today::Today;
use crate::compile::layout::Layout;
use crate::compile::model::Overrides;
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::Pose;
use crate::solve::{self, Stopped};

pub(crate) struct Difference {
    pub changes: Vec<Change>,
    pub before: Solved,
    pub after: Solved,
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
        let changes = match redefined {
            Some(redefined) => redefined.changes(old, new, &self.control),
            None => changes(old, new, &self.control),
        };
        // The old model gets half of the time, or a hard one would leave the new model none.
        let control = self.control.half_the_time();
        let outcome =
            self.work(old, Task::Solve, |job| solve::solve(solve::Job { control: &control, ..job }));
        let before = Solved::new(old, outcome, |_| Orientation::Unturned);
        let stood = |unit: usize| Some(before.answer(old)?.poses[old.find_unit(new.unit(unit))?]);
        let current = match &before.best {
            Some(best) => Layout::carried([old, new], &best.poses),
            None => vec![None; new.units.len()],
        };
        let mut after = self.solve_near(new, &current);
        let spelling = |unit: usize| stood(unit).map(|pose| (old.place(pose), pose.orientation));
        let moves = after.answer(new).map_or(Vec::new(), |answer| answer.moves(&current, spelling));
        let mut breaches = judge(new, &current).1;
        let lost = (0..current.len()).filter(|&unit| new.is_on_floors() && current[unit].is_none());
        breaches.extend(lost.filter_map(|unit| Some(misplaced(new, unit, &spelling(unit)?.0))));
        // A model that has no layout has none, however much else was left undone.
        if after.status == Status::Optimal && (before.status == Status::Stopped || changes.is_err()) {
            after.status = Status::Stopped;
        }
        let changes = changes.unwrap_or_else(|(found, Stopped)| {
            after.notes.push(stopped_before("every link was compared"));
            found
        });
        let old_poses = (0..old.units.len()).map(|unit| Some(before.best.as_ref()?.poses[unit])).collect();
        let today = after.answer(new).and_then(|answer| Today::of(answer, None));
        Difference { changes, before, after, moves, breaches, old_poses, today }
    }
}
