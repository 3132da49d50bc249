//! A layout against the plant as it stands today.

use std::time::Instant;

use super::answer::{Answer, Solved, Status};
use super::rules::{Breach, judge};
use super::session::{Session, Task};
use super::solving::SIDE_TIME;
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::{Cost, FORBIDDEN, Pose, Restriction, Rule};
use crate::solve::{self, Job};

pub(crate) struct Today {
    pub existing: usize,
    pub new: usize,
    pub moves: Vec<Relocation>,
    pub baseline: Baseline,
}

/// An existing unit that stands otherwise than it does today.
pub(crate) struct Relocation {
    pub unit: usize,
    pub from: Pose,
    /// The rise in its own cost, or all of that if today's place is forbidden.
    pub cost: Cost,
}

/// What it comes to if every existing unit stays.
pub(crate) enum Baseline {
    /// With the new units, if there are any, placed as well as was found.
    Priced {
        total: Cost,
        /// No such layout costs less.
        bound: Cost,
    },
    /// There is at least one.
    Breaks(Vec<Breach>),
    /// The new units cannot be placed.
    NoLayout,
    Unknown,
}

impl Plant {
    /// `None` for a new unit.
    pub fn todays_poses(&self) -> Vec<Option<Pose>> {
        self.units.iter().map(|unit| Some(unit.existing?.pose)).collect()
    }
}

impl Today {
    /// `None` if no unit is `existing`. `unmoved` is from `Session::without_moves`.
    pub fn of(answer @ Answer { plant, poses, .. }: Answer, unmoved: Option<&Solved>) -> Option<Self> {
        let existing = Some(plant.problem.existing().count()).filter(|&count| count > 0)?;
        let today = plant.todays_poses();
        let relocation = |unit: usize| {
            let from = today[unit].filter(|_| plant.problem.has_moved(unit, poses[unit]))?;
            let before = Some(plant.own_cost(unit, from)).filter(|&cost| cost != FORBIDDEN);
            Some(Relocation { unit, from, cost: plant.own_cost(unit, poses[unit]) - before.unwrap_or(0) })
        };
        let moves = Vec::from_iter((0..poses.len()).filter_map(relocation));
        let bound = unmoved.map_or(answer.bound, |unmoved| unmoved.bound.max(answer.bound));
        let baseline = match (judge(plant, &today), unmoved) {
            ((Some(total), _), _) => Baseline::Priced { total, bound: total },
            _ if moves.is_empty() => Baseline::Priced { total: answer.total, bound },
            ((_, breaches), _) if !breaches.is_empty() => Baseline::Breaks(breaches),
            (_, Some(Solved { status: Status::Infeasible, .. })) => Baseline::NoLayout,
            (_, Some(unmoved)) => {
                // The longer search may have found better places for the new units, which is no merit of the moves.
                let stays =
                    Vec::from_iter(today.iter().zip(poses).map(|(today, &pose)| today.unwrap_or(pose)));
                let totals = unmoved.best.iter().map(|best| best.total).chain(plant.problem.total(&stays));
                totals.min().map_or(Baseline::Unknown, |total| Baseline::Priced { total, bound })
            }
            (_, None) => Baseline::Unknown,
        };
        Some(Self { existing, new: poses.len() - existing, moves, baseline })
    }

    pub fn total(&self) -> Option<Cost> {
        if let Baseline::Priced { total, .. } = self.baseline { Some(total) } else { None }
    }
}

impl Session {
    /// The best layout in which only the new units are placed. `None` unless some are new and some are not. It gets a
    /// quarter of the time at most.
    pub fn without_moves(&self, plant: &Plant) -> Option<Solved> {
        let (problem, today) = (&plant.problem, plant.todays_poses());
        if today.iter().all(Option::is_some) || today.iter().all(Option::is_none) {
            return None;
        }
        let stay = |(unit, pose): (usize, &Option<Pose>)| {
            let (pose, existing) = ((*pose)?, problem.units()[unit].existing.as_ref()?);
            let place = match problem.floors() {
                Some(_) => Restriction::at_points(unit, [problem.site().point(pose)?].into()),
                None => Restriction::new(unit, false, existing.positions.clone().into()),
            };
            Some(Rule::Positions(Restriction { orientation: Some(pose.orientation), ..place }))
        };
        let stays = today.iter().enumerate().filter_map(stay);
        let problem = &problem.with_rules(problem.rules().iter().cloned().chain(stays));
        let control = &self.control.share_of_the_time(0.25).sooner(Instant::now() + SIDE_TIME);
        let outcome = self.work(plant, Task::Baseline, |job| solve::solve(Job { problem, control, ..job }));
        Some(Solved::new(plant, outcome, |_| Orientation::Unturned))
    }
}
