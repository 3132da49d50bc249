//! `diff`: two models, and what the difference does to the optimum.

use super::answer::{Move, Solved, Status};
use super::changes::{Change, changes};
use super::rules::{Breach, judge};
use super::session::{Session, Task, stopped_before};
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
}

impl Session {
    pub fn means_the_same(&self, old: &Plant, new: &Plant) -> bool {
        changes(old, new, &self.control).is_ok_and(|changes| changes.is_empty())
    }

    pub fn diff(&self, old: &Plant, new: &Plant) -> Difference {
        let changes = changes(old, new, &self.control);
        // The old model gets half of the time, or a hard one would leave the new model none.
        let control = self.control.half_the_time();
        let outcome =
            self.work(old, Task::Solve, |job| solve::solve(solve::Job { control: &control, ..job }));
        let before = Solved::new(old, outcome, |_| Orientation::Unturned);
        let stood = |unit: &str| {
            let pose = before.answer(old)?.poses[old.find_unit(unit)?];
            Some((old.position(pose.position), pose.orientation))
        };
        let pose = |(position, orientation)| Some(Pose::new(new.find_position(position)?, orientation));
        let current: Vec<_> = new.units.iter().map(|unit| pose(stood(&unit.name)?)).collect();
        let mut after = self.solve_near(new, &current);
        let moves = after.answer(new).map_or(Vec::new(), |answer| answer.moves(stood));
        // A model that has no layout has none, however much else was left undone.
        if after.status == Status::Optimal && (before.status == Status::Stopped || changes.is_err()) {
            after.status = Status::Stopped;
        }
        let changes = changes.unwrap_or_else(|(found, Stopped)| {
            after.notes.push(stopped_before("every link was compared"));
            found
        });
        Difference { changes, before, after, moves, breaches: judge(new, &current).1 }
    }
}
