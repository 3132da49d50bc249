//! What a solve comes to.

use crate::base::diagnostic::Diagnostic;
use crate::plant::{Plant, Stance};
use crate::problem::{Cost, Placement};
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
    pub placement: Placement,
    pub turned: Vec<bool>,
    pub total: Cost,
}

impl Priced {
    /// `None` if the placement breaks a rule. Each unit is turned as `preferred` says, where it can be.
    pub fn new(plant: &Plant, placement: Placement, preferred: impl Fn(usize) -> bool) -> Option<Self> {
        let (total, turned) =
            (plant.problem.total(&placement)?, plant.problem.site.turns(&placement, preferred)?);
        Some(Self { placement, turned, total })
    }

    pub fn answer<'a>(&'a self, plant: &'a Plant, bound: Cost) -> Answer<'a> {
        Answer { plant, placement: &self.placement, turned: &self.turned, total: self.total, bound }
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
    pub(super) fn new(plant: &Plant, outcome: Outcome, preferred: impl Fn(usize) -> bool) -> Self {
        let found = outcome.placement.is_some();
        let best = outcome.placement.and_then(|placement| Priced::new(plant, placement, preferred));
        let status = match &best {
            Some(best) if best.total == outcome.bound => Status::Optimal,
            None if !found && outcome.ending == Ending::Proved => Status::Infeasible,
            _ => Status::Stopped,
        };
        Self { status, best, bound: outcome.bound, notes: Vec::new() }
    }

    pub fn answer<'a>(&'a self, plant: &'a Plant) -> Option<Answer<'a>> {
        Some(self.best.as_ref()?.answer(plant, self.bound))
    }
}

/// An allowed layout, and what is proved about it.
#[derive(Clone, Copy)]
pub(crate) struct Answer<'a> {
    pub plant: &'a Plant,
    pub placement: &'a [usize],
    pub turned: &'a [bool],
    pub total: Cost,
    pub bound: Cost,
}

impl<'a> Answer<'a> {
    pub fn stance(&self, unit: usize) -> Stance {
        Stance { position: self.placement[unit], turned: self.turned[unit] }
    }

    pub fn stances(&self) -> Vec<Stance> {
        (0..self.placement.len()).map(|unit| self.stance(unit)).collect()
    }

    /// For each position, the units that stand there, in their order.
    pub fn tenants(&self) -> Vec<Vec<usize>> {
        let mut tenants = vec![Vec::new(); self.plant.positions.len()];
        for (unit, position, _) in self.units() {
            tenants[position].push(unit);
        }
        tenants
    }

    /// From where `before` says that each named unit stood, and whether turned.
    pub fn moves<'b>(&self, before: impl Fn(&str) -> Option<(&'b str, bool)>) -> Vec<Move> {
        let step = |unit: usize| {
            let (from, to) = (before(self.plant.unit(unit)), self.stance(unit));
            let stays = from == Some((self.plant.position(to.position), to.turned));
            (!stays).then(|| Move {
                unit,
                from: from.map(|(position, turned)| (position.into(), turned)),
                to,
            })
        };
        (0..self.placement.len()).filter_map(step).collect()
    }

    /// Each unit in order, with its position and its cost there.
    pub fn units(&self) -> impl Iterator<Item = (usize, usize, Cost)> + '_ {
        self.plant
            .shape
            .order
            .iter()
            .map(|&unit| (unit, self.placement[unit], self.plant.problem.units[unit][self.placement[unit]]))
    }

    /// What follows the total.
    pub fn verdict(&self) -> String {
        if self.bound == self.total {
            return "proved optimal".into();
        }
        let (gap, money) = (self.total - self.bound, |cost| self.plant.money(cost));
        let share = if self.total == 0 {
            String::new()
        } else {
            format!(" ({:.2}%)", 100.0 * gap as f64 / self.total.abs() as f64)
        };
        format!("not proved optimal: lower bound {}, gap {}{share}", money(self.bound), money(gap))
    }
}

/// A unit that stands otherwise than it did.
pub(crate) struct Move {
    pub unit: usize,
    /// The name of its old position, and whether it was turned. `None` if it is new.
    pub from: Option<(String, bool)>,
    pub to: Stance,
}
