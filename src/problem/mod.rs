//! The problem in indices and integers: what `lower` gives and `solve` takes.
//!
//! It is a list of typed [`Term`]s and [`Rule`]s, and `evaluate` says what they mean. All else is a *view*: a form of
//! the same problem that suits some method, made when it is first asked for.

mod by_unit;
mod cells;
mod contacts;
mod evaluate;
pub(crate) mod formula;
mod orient;
mod pair_costs;
#[cfg(test)]
pub(crate) mod random;
mod rates;
mod rule;
mod site;
#[cfg(test)]
pub(crate) mod sketch;
mod term;
#[cfg(test)]
mod tests;
mod unit_costs;
mod whole;

use std::sync::{Arc, OnceLock};

pub(crate) use self::cells::Cells;
pub(crate) use self::evaluate::Breach;
pub(crate) use self::formula::Formula;
pub(crate) use self::pair_costs::{ByOffset, PairCosts, Sums};
pub(crate) use self::rates::{Rates, Slopes};
pub(crate) use self::rule::{Clearances, Floor, Floors, Obstacle, Obstacles, Restriction, Rule};
pub(crate) use self::site::{Hazard, NoFit, Site};
pub(crate) use self::term::{ByTurns, Link, Term};
use self::unit_costs::UnitCosts;
pub(crate) use self::whole::{LayoutTerm, Measures};
use crate::base::audit;
use crate::base::number::Number;
use crate::geometry::lattice::Lattice;
use crate::geometry::{Length, Orientation, Point};
use crate::shape::Graph;

/// A cost, in the model's smallest decimal place. On floors, costs are added as exact numbers and only then become one.
pub(crate) type Cost = i64;

/// The cost of a choice that is ruled out.
pub(crate) const FORBIDDEN: Cost = Cost::MAX;

/// The most that the largest magnitudes of all terms may add up to. Twice this fits a `Cost`, so
/// neither a total nor the difference of two totals can overflow.
pub(crate) const MAX_TOTAL: Cost = 4_000_000_000_000_000_000;

/// A cost for each position.
pub(crate) type Row = Arc<[Cost]>;

/// Where a unit stands, and which way. A layout is a pose for each unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pose {
    /// On floors, the floor.
    pub position: usize,
    /// On floors, its x and y in ticks. It is 0 at a named position.
    pub at: [i64; 2],
    pub orientation: Orientation,
}

impl Pose {
    /// At a named position.
    #[inline]
    pub fn new(position: usize, orientation: Orientation) -> Self {
        Self { position, at: [0; 2], orientation }
    }

    /// On a floor, but at no place that any unit has today.
    pub fn elsewhere(position: usize, orientation: Orientation) -> Self {
        Self { position, at: [i64::MIN; 2], orientation }
    }

    pub fn unturned(position: usize) -> Self {
        Self::new(position, Orientation::Unturned)
    }
}

pub(crate) fn positions_of(layout: &[Pose]) -> Vec<usize> {
    layout.iter().map(|pose| pose.position).collect()
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    /// What it takes of a position's capacity.
    pub size: i64,
    pub footprint: Option<Footprint>,
    /// Whether it may face any of the four ways. Only a footprint does.
    pub turns: bool,
    /// It also takes its room on the levels that are less than this above its own.
    pub height: Number,
    pub existing: Option<Arc<Existing>>,
}

/// Where a unit stands today. On floors it may have that place, with any turn, though it is off the step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Existing {
    /// Those that have the place, sorted: on floors, each floor of its level. With none, the unit must move.
    pub positions: Vec<usize>,
    /// As a pose has them.
    pub at: [i64; 2],
    pub orientation: Orientation,
}

impl Existing {
    /// Whether a pose is at its place, however turned.
    #[inline]
    pub fn is_place_of(&self, pose: Pose) -> bool {
        pose.at == self.at && self.positions.contains(&pose.position)
    }

    #[inline]
    pub fn is_kept_by(&self, pose: Pose) -> bool {
        pose.orientation == self.orientation && self.is_place_of(pose)
    }

    pub fn poses(&self) -> impl Iterator<Item = Pose> {
        self.positions.iter().map(|&position| Pose { position, at: self.at, orientation: self.orientation })
    }
}

/// As it stands unturned.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Footprint {
    /// From its centre to its edge, along x and y.
    pub half: [Length; 2],
    /// The depth of the strip that is kept free on each `Side`.
    pub access: [Length; 4],
}

/// Where units may stand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Positions {
    pub count: usize,
    /// One for each position; empty if nothing needs coordinates.
    pub points: Arc<[Option<Point>]>,
    /// The `z` of each level that the points have, rising.
    pub levels: Arc<[Number]>,
    /// The `Length` of a tick.
    pub tick: Length,
    /// With many positions, or with footprints, the grid that they stand on, if they do.
    pub lattice: Option<Arc<Lattice>>,
}

/// Cheap to clone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    positions: Positions,
    units: Arc<[Unit]>,
    terms: Arc<Vec<Term>>,
    layout_terms: Arc<[LayoutTerm]>,
    rules: Arc<Vec<Rule>>,
    views: Arc<Views>,
}

#[derive(Debug, Default)]
struct Views {
    /// Problems that differ only in other rules than restrictions share it.
    unit_costs: Arc<OnceLock<UnitCosts>>,
    by_unit: OnceLock<by_unit::ByUnit>,
    floors: OnceLock<Option<Arc<Floors>>>,
    site: OnceLock<Site>,
    capacities: OnceLock<Arc<[Option<i64>]>>,
    near: OnceLock<Vec<Option<Existing>>>,
}

impl Problem {
    pub fn new(positions: Positions, units: Arc<[Unit]>, terms: Vec<Term>, rules: Vec<Rule>) -> Self {
        Self { positions, units, terms: Arc::new(terms), rules: Arc::new(rules), ..Self::default() }
    }

    /// The same problem with other terms of the whole layout.
    pub fn with_layout_terms(&self, terms: impl IntoIterator<Item = LayoutTerm>) -> Self {
        Self { layout_terms: terms.into_iter().collect(), ..self.clone() }
    }

    /// The same problem, whose views go when it does.
    pub fn without_views(&self) -> Self {
        Self { views: Arc::default(), ..self.clone() }
    }

    /// The same problem with other rules.
    pub fn with_rules(&self, rules: impl IntoIterator<Item = Rule>) -> Self {
        let rules = Vec::from_iter(rules);
        let restrictions = |rules| <[Rule]>::iter(rules).filter_map(Rule::restriction);
        let is_alike = restrictions(&rules).eq(restrictions(&self.rules));
        let unit_costs = if is_alike { self.views.unit_costs.clone() } else { Arc::default() };
        Self {
            rules: Arc::new(rules),
            views: Arc::new(Views { unit_costs, ..Views::default() }),
            ..self.clone()
        }
    }

    pub fn positions(&self) -> &Positions {
        &self.positions
    }

    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn layout_terms(&self) -> &[LayoutTerm] {
        &self.layout_terms
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub fn links(&self) -> impl Iterator<Item = &Link> + Clone {
        self.terms.iter().filter_map(Term::link)
    }

    pub fn graph(&self) -> Graph {
        Graph::new(self.units.len(), self.links().map(|link| (link.from, link.to)))
    }

    /// For each unit, the least that its own terms cost at each position, or `FORBIDDEN` where a rule keeps it off.
    pub fn unit_costs(&self) -> &[Row] {
        &self.views.unit_costs.get_or_init(|| UnitCosts::of(self)).least
    }

    /// The same for one unit in one orientation.
    pub fn pose_costs(&self, unit: usize, orientation: Orientation) -> &Row {
        self.views.unit_costs.get_or_init(|| UnitCosts::of(self)).facing(unit, orientation)
    }

    /// The positions that a unit's own terms and rules allow.
    pub fn allowed(&self, unit: usize) -> impl Iterator<Item = usize> + '_ {
        let costs = &self.unit_costs()[unit];
        (0..costs.len()).filter(move |&position| costs[position] != FORBIDDEN)
    }

    pub fn site(&self) -> &Site {
        self.views.site.get_or_init(|| Site::of(self))
    }

    /// `None` if units stand at named positions.
    pub fn floors(&self) -> Option<&Arc<Floors>> {
        let given = |rule: &Rule| if let Rule::Floors(floors) = rule { Some(floors.clone()) } else { None };
        self.views.floors.get_or_init(|| self.rules.iter().find_map(given)).as_ref()
    }

    /// One for each position.
    pub fn capacities(&self) -> &[Option<i64>] {
        self.views.capacities.get_or_init(|| {
            let given = self.rules.iter().find_map(|rule| match rule {
                Rule::Capacities(capacities) => Some(capacities.clone()),
                _ => None,
            });
            given.unwrap_or_else(|| vec![None; self.positions.count].into())
        })
    }

    /// Totals at or above this are forbidden.
    pub fn ceiling(&self) -> Option<Cost> {
        self.rules
            .iter()
            .find_map(|rule| if let Rule::Ceiling(ceiling) = rule { Some(*ceiling) } else { None })
    }

    /// No layout costs less, by the least of each term alone.
    pub fn least_total(&self) -> Cost {
        let whole = self.layout_terms.iter().map(|term| term.cost_range()[0]);
        let terms = self.extents().map(|extent| extent.least).chain(whole);
        if self.floors().is_some() {
            -MAX_TOTAL
        } else {
            terms.fold(0, |sum, least| (sum + least).max(-MAX_TOTAL))
        }
    }

    /// The extent of each unit's costs, then of each link's.
    pub fn extents(&self) -> impl Iterator<Item = Extent> + '_ {
        let units = self.unit_costs().iter().map(|costs| Extent::of(costs));
        units.chain(self.links().map(|link| link.costs.extent()))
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
        audit::touch(costs.len() / 8);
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
