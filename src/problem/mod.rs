//! The problem in indices and integers: what `lower` gives and `solve` takes.

mod cells;
pub(crate) mod lattice;
mod pair_costs;
#[cfg(test)]
pub(crate) mod random;
pub(crate) mod rates;
pub(crate) mod site;

use std::sync::Arc;

pub(crate) use self::cells::Cells;
use self::lattice::Lattice;
pub(crate) use self::pair_costs::{ByOffset, PairCosts};
use self::site::{Point, Site};
use crate::shape::Graph;

/// A cost, in the model's smallest decimal place.
pub(crate) type Cost = i64;

/// The cost of a choice that is ruled out.
pub(crate) const FORBIDDEN: Cost = Cost::MAX;

/// The most that the largest magnitudes of all tables may add up to. Twice this fits a `Cost`, so
/// neither a total nor the difference of two totals can overflow.
pub(crate) const MAX_TOTAL: Cost = 4_000_000_000_000_000_000;

/// A position for each unit.
pub(crate) type Placement = Vec<usize>;

#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    /// The cost of each unit at each position.
    pub units: Vec<Vec<Cost>>,
    pub sizes: Vec<i64>,
    pub capacities: Vec<Option<i64>>,
    pub links: Vec<Link>,
    /// Totals at or above this are forbidden.
    pub ceiling: Option<Cost>,
    pub site: Site,
    /// On a large floor, or one with footprints, the grid that the positions stand on, if they do.
    pub lattice: Option<Arc<Lattice>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub costs: PairCosts,
}

impl Link {
    pub fn cost(&self, placement: &[usize]) -> Cost {
        self.costs.at(placement[self.from], placement[self.to])
    }
}

impl Problem {
    pub fn position_count(&self) -> usize {
        self.capacities.len()
    }

    pub fn graph(&self) -> Graph {
        Graph::new(self.units.len(), self.links.iter().map(|link| (link.from, link.to)))
    }

    /// The extent of each unit's costs, then of each link's.
    pub fn extents(&self) -> impl Iterator<Item = Extent> + '_ {
        self.units
            .iter()
            .map(|costs| Extent::of(costs))
            .chain(self.links.iter().map(|link| link.costs.extent()))
    }

    /// The positions that a unit's own costs allow.
    pub fn allowed(&self, unit: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.position_count()).filter(move |&position| self.units[unit][position] != FORBIDDEN)
    }

    pub fn loads(&self, placement: &[usize]) -> Vec<i64> {
        let mut loads = vec![0; self.position_count()];
        for (&position, size) in placement.iter().zip(&self.sizes) {
            loads[position] += size;
        }
        loads
    }

    pub fn overfull(&self, placement: &[usize]) -> impl Iterator<Item = usize> + '_ {
        let loads = self.loads(placement);
        (0..loads.len()).filter(move |&at| self.capacities[at].is_some_and(|capacity| loads[at] > capacity))
    }

    /// The total of a placement, or `None` if it breaks a rule.
    pub fn total(&self, placement: &[usize]) -> Option<Cost> {
        let units = self.units.iter().zip(placement).map(|(costs, &position)| costs[position]);
        let total = units.chain(self.links.iter().map(|link| link.cost(placement))).fold(0, add);
        (total < self.ceiling.unwrap_or(FORBIDDEN)
            && self.overfull(placement).next().is_none()
            && self.site.admits(placement))
        .then_some(total)
    }
}

/// The sum of two costs, either of which may be forbidden.
pub(crate) fn add(a: Cost, b: Cost) -> Cost {
    if a == FORBIDDEN || b == FORBIDDEN { FORBIDDEN } else { a + b }
}

/// The extent of a table's costs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    /// The least and greatest allowed cost; both 0 if there is none.
    pub least: Cost,
    pub most: Cost,
    pub forbids: bool,
}

impl Extent {
    pub fn of(costs: &[Cost]) -> Self {
        let (mut least, mut most, mut forbids) = (FORBIDDEN, Cost::MIN, false);
        for &cost in costs {
            forbids |= cost == FORBIDDEN;
            least = least.min(cost);
            most = most.max(if cost == FORBIDDEN { Cost::MIN } else { cost });
        }
        if least == FORBIDDEN { Self { least: 0, most: 0, forbids } } else { Self { least, most, forbids } }
    }

    pub fn range(self) -> Cost {
        self.most - self.least
    }

    pub fn magnitude(self) -> u64 {
        self.least.unsigned_abs().max(self.most.unsigned_abs())
    }
}
