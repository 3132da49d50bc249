//! From a plant and its solution to text, JSON, CSV, SVG and HTML. Knows nothing of how it was solved.

mod arcs;
pub(crate) mod csv;
pub(crate) mod export;
mod floor;
pub(crate) mod html;
pub(crate) mod json;
mod markup;
pub(crate) mod plan;
mod table;
pub(crate) mod text;

use crate::base::name::counted;
use crate::plant::Plant;
use crate::problem::Cost;
use crate::shape::Kind;
use crate::solve::{Ending, Outcome, Regrets};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Optimal,
    Valid,
    Invalid,
    Infeasible,
    Stopped,
}

impl Status {
    pub fn of(outcome: &Outcome) -> Self {
        match (outcome.ending, &outcome.placement) {
            (Ending::Proved, Some(_)) => Self::Optimal,
            (Ending::Proved, None) => Self::Infeasible,
            _ => Self::Stopped,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Infeasible => "infeasible",
            Self::Stopped => "stopped",
        }
    }
}

/// An allowed layout, and what is proved about it.
#[derive(Clone, Copy)]
pub(crate) struct Answer<'a> {
    pub plant: &'a Plant,
    pub placement: &'a [usize],
    pub total: Cost,
    pub bound: Cost,
}

impl<'a> Answer<'a> {
    pub fn of(plant: &'a Plant, outcome: &'a Outcome) -> Option<Self> {
        let placement = outcome.placement.as_deref()?;
        Some(Self { plant, placement, total: plant.problem.total(placement)?, bound: outcome.bound })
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

/// Some units, each with its rise at every position.
pub(crate) type RegretTable = [(usize, Regrets)];

/// A unit that stands elsewhere than it did. It has no `from` if it is new.
pub(crate) struct Move<'a> {
    pub unit: &'a str,
    pub from: Option<&'a str>,
    pub to: &'a str,
}

/// The moves to `placement` from where `before` says each named unit stood.
pub(crate) fn moves<'a>(
    plant: &'a Plant,
    placement: &[usize],
    before: impl Fn(&str) -> Option<&'a str>,
) -> Vec<Move<'a>> {
    let all = placement.iter().enumerate().map(|(unit, &at)| Move {
        unit: plant.unit(unit),
        from: before(plant.unit(unit)),
        to: plant.position(at),
    });
    all.filter(|step| step.from != Some(step.to)).collect()
}

/// As in "3 units, 3 positions, 2 links; a 1-chain".
pub(crate) fn summary(plant: &Plant) -> String {
    let links = plant.links.iter().filter(|link| link.kind == crate::plant::LinkKind::Cost).count();
    let n = plant.shape.n;
    let shape = match plant.shape.kind {
        Kind::Chain => format!("chain, n = {n}"),
        Kind::Band => format!(
            "band, n = {n} ({})",
            if plant.shape.proved_least { "proved least" } else { "not proved least" }
        ),
        Kind::Any => format!("any, n = {n}"),
    };
    format!(
        "{}, {}, {}; shape {shape}",
        counted(plant.units.len(), "unit"),
        counted(plant.positions.len(), "position"),
        counted(links, "link")
    )
}
