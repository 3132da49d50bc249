//! What a solve comes to.

use std::collections::BTreeMap;

use super::session::stopped_before;
use crate::base::diagnostic::Diagnostic;
use crate::base::name::counted;
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::{Cost, Pose};
use crate::solve::{Ending, Outcome};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Optimal,
    /// The method that was asked for cannot solve the model.
    Invalid,
    Infeasible,
    Stopped,
}

/// An allowed layout, priced again from the plant itself.
#[derive(Clone)]
pub(crate) struct Priced {
    pub poses: Vec<Pose>,
    pub total: Cost,
}

impl Priced {
    /// `None` if the layout breaks a rule. Where it costs nothing, each unit faces as `preferred` says if it can, so that
    /// what is reported does not depend on which method found it.
    pub fn new(plant: &Plant, poses: Vec<Pose>, preferred: impl Fn(usize) -> Orientation) -> Option<Self> {
        let total = plant.problem.total(&poses)?;
        Some(Self { poses: plant.problem.tidied(poses, preferred), total })
    }

    pub fn answer<'a>(&'a self, plant: &'a Plant, bound: Cost) -> Answer<'a> {
        Answer { plant, poses: &self.poses, total: self.total, bound }
    }
}

pub(crate) struct Solved {
    pub status: Status,
    pub best: Option<Priced>,
    /// No layout costs less.
    pub bound: Cost,
    /// Why there is no layout, or what is odd about it.
    pub notes: Vec<Diagnostic>,
}

impl Solved {
    pub(super) fn new(plant: &Plant, outcome: Outcome, preferred: impl Fn(usize) -> Orientation) -> Self {
        let found = outcome.layout.is_some();
        let best = outcome.layout.and_then(|layout| Priced::new(plant, layout, preferred));
        let status = match &best {
            Some(best) if best.total == outcome.bound => Status::Optimal,
            None if !found && outcome.ending == Ending::Proved => Status::Infeasible,
            _ => Status::Stopped,
        };
        Self { status, best, bound: outcome.bound, notes: Vec::new() }
    }

    /// Something else that was asked for was not done, so the run counts as stopped.
    pub(super) fn stop_before(&mut self, what: &str) {
        self.status = Status::Stopped;
        self.notes.push(stopped_before(what));
    }

    pub fn answer<'a>(&'a self, plant: &'a Plant) -> Option<Answer<'a>> {
        Some(self.best.as_ref()?.answer(plant, self.bound))
    }
}

/// An allowed layout, and what is proved about it.
#[derive(Clone, Copy)]
pub(crate) struct Answer<'a> {
    pub plant: &'a Plant,
    pub poses: &'a [Pose],
    pub total: Cost,
    pub bound: Cost,
}

impl<'a> Answer<'a> {
    pub fn position(&self, unit: usize) -> usize {
        self.poses[unit].position
    }

    /// The units that stand at each place that is taken, in their order. A place is a pose with no turn.
    pub fn places(&self) -> BTreeMap<Pose, Vec<usize>> {
        let mut places = BTreeMap::<_, Vec<_>>::new();
        for &unit in &self.plant.shape.order {
            places.entry(self.place(unit)).or_default().push(unit);
        }
        places
    }

    pub fn place(&self, unit: usize) -> Pose {
        Pose { orientation: Orientation::Unturned, ..self.poses[unit] }
    }

    /// From the `current` poses. `stood` gives a unit's old place in words, which this plant may no longer have.
    pub(super) fn moves(
        &self,
        current: &[Option<Pose>],
        stood: impl Fn(usize) -> Option<(String, Orientation)>,
    ) -> Vec<Move> {
        let spelling = |pose: Pose| (self.plant.place(pose), pose.orientation);
        let step = |unit: usize| {
            let to = self.poses[unit];
            (current[unit].map(spelling) != Some(spelling(to))).then(|| Move { unit, from: stood(unit), to })
        };
        (0..self.poses.len()).filter_map(step).collect()
    }

    /// Each unit in order, with its position and its cost there.
    pub fn units(&self) -> impl Iterator<Item = (usize, usize, Cost)> + '_ {
        self.plant
            .shape
            .order
            .iter()
            .map(|&unit| (unit, self.position(unit), self.plant.own_cost(unit, self.poses[unit])))
    }

    /// The name of each `cost`, and what it comes to.
    pub fn layout_costs(&self) -> Vec<(&'a str, Cost)> {
        let terms = self.plant.layout_terms.iter().zip(self.plant.problem.layout_costs(self.poses));
        terms.filter_map(|(term, cost)| Some((term.name.as_deref()?, cost))).collect()
    }

    /// What limits a claim to be the best, after a space. It is empty but for `compare --max-moves`.
    pub fn scope(&self) -> String {
        self.plant
            .problem
            .near()
            .map_or(String::new(), |(_, most)| format!(" within {}", counted(most, "move")))
    }

    /// What follows the total.
    pub fn verdict(&self) -> String {
        if self.bound == self.total {
            return format!("proved optimal{}", self.scope());
        }
        let (gap, money) = (self.total - self.bound, |cost| self.plant.money(cost));
        let share = if self.total == 0 {
            String::new()
        } else {
            format!(" ({:.2}%)", 100.0 * gap as f64 / self.total.abs() as f64)
        };
        format!(
            "not proved optimal{}: lower bound {}, gap {}{share}",
            self.scope(),
            money(self.bound),
            money(gap)
        )
    }
}

/// A unit that stands otherwise than it did.
pub(crate) struct Move {
    pub unit: usize,
    /// Its old place, and its old orientation. `None` if it is new.
    pub from: Option<(String, Orientation)>,
    pub to: Pose,
}
