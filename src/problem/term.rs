use std::sync::Arc;

use super::{Breach, Cost, Extent, FORBIDDEN, Formula, PairCosts, Pose, Row, Slopes};
use crate::base::number::Number;
use crate::geometry::Orientation;

/// A part of the total, typed by what its formula depends on. A term may also forbid a choice, so a `require` on two
/// units is a link that costs 0 where it holds.
#[derive(Clone, Debug)]
pub(crate) enum Term {
    /// A unit's cost at each position.
    Position { unit: usize, costs: Row },
    /// A unit's cost at each position, for each orientation.
    Pose { unit: usize, costs: [Row; Orientation::ALL.len()] },
    /// A link that costs a rate for each length along x and y, plus a rest that depends only on the offset.
    Rectilinear(Link, Box<Slopes>),
    /// Any other link that depends only on the offset between its ends.
    Offset(Link),
    /// A link that depends on both positions in any way, as a matrix does.
    Pairs(Link),
    /// A link that depends on how its units are turned. The link's own table has the least over all turns.
    Oriented(Link, Arc<ByTurns>),
    /// On floors, a unit's cost or a condition on it. A unit may have several.
    UnitFormula { unit: usize, formula: Arc<Formula> },
    /// On floors, a link or a condition on two units. The link's table is all 0.
    LinkFormula(Link, Arc<Formula>),
}

/// A table for each orientation of a link's first unit, and each of its second. Where an orientation makes no
/// difference, or a unit cannot have it, the table is a clone of that for a lesser turn.
pub(crate) type ByTurns = [[PairCosts; Orientation::ALL.len()]; Orientation::ALL.len()];

#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    pub costs: PairCosts,
}

impl Term {
    /// A link of which nothing is known but how its table is held.
    pub fn of_table(link: Link) -> Self {
        if link.costs.lattice().is_some() { Self::Offset(link) } else { Self::Pairs(link) }
    }

    pub fn of_tables([from, to]: [usize; 2], tables: ByTurns) -> Self {
        let all = tables.as_flattened();
        let least = match all.iter().all(PairCosts::has_every_pair) {
            true => PairCosts::least_of(all),
            false => all.iter().fold(all[0].clone(), |least, table| least.least_with(table)),
        };
        Self::Oriented(Link { from, to, costs: least }, Arc::new(tables))
    }

    /// A term of one unit names it twice.
    pub fn of_formula([from, to]: [usize; 2], formula: Formula) -> Self {
        if from == to {
            return Self::UnitFormula { unit: from, formula: Arc::new(formula) };
        }
        let costs = PairCosts::level(formula.floor_count(), 0);
        Self::LinkFormula(Link { from, to, costs }, Arc::new(formula))
    }

    /// The units that it depends on. A term of one unit names it twice.
    pub fn units(&self) -> [usize; 2] {
        match self {
            Self::Position { unit, .. } | Self::Pose { unit, .. } | Self::UnitFormula { unit, .. } => {
                [*unit; 2]
            }
            Self::Rectilinear(link, _)
            | Self::Offset(link)
            | Self::Pairs(link)
            | Self::Oriented(link, _)
            | Self::LinkFormula(link, _) => [link.from, link.to],
        }
    }

    /// What it costs with its `units` in these poses. On floors this is rounded for show.
    #[inline]
    pub fn cost(&self, poses @ [first, second]: [Pose; 2]) -> Cost {
        match self {
            Self::Position { costs, .. } => costs[first.position],
            Self::Pose { costs, .. } => costs[first.orientation as usize][first.position],
            Self::Rectilinear(link, _) | Self::Offset(link) | Self::Pairs(link) => {
                link.costs.at(first.position, second.position)
            }
            Self::Oriented(_, tables) => tables[first.orientation as usize][second.orientation as usize]
                .at(first.position, second.position),
            Self::UnitFormula { formula, .. } | Self::LinkFormula(_, formula) => formula.cost(poses),
        }
    }

    /// The same, not rounded: a formula's value, or a table's `Cost`. `None` if it is forbidden.
    pub fn exact(&self, poses: [Pose; 2]) -> Option<Number> {
        match self.formula() {
            Some(formula) => formula.exact(poses),
            None => {
                Some(self.cost(poses)).filter(|&cost| cost != FORBIDDEN).map(|cost| Number::decimal(cost, 0))
            }
        }
    }

    pub fn cost_in(&self, layout: &[Pose]) -> Cost {
        self.cost(self.units().map(|unit| layout[unit]))
    }

    pub fn link(&self) -> Option<&Link> {
        match self {
            Self::Position { .. } | Self::Pose { .. } | Self::UnitFormula { .. } => None,
            Self::Rectilinear(link, _)
            | Self::Offset(link)
            | Self::Pairs(link)
            | Self::Oriented(link, _)
            | Self::LinkFormula(link, _) => Some(link),
        }
    }

    /// What it is to break it, if it is the problem's term with this number and so many links come up to it.
    pub fn breach(&self, term: usize, links: usize) -> Breach {
        match self.link() {
            Some(_) => Breach::ForbiddenPair { link: links - 1, units: self.units() },
            None => Breach::Forbidden { unit: self.units()[0], term },
        }
    }

    pub fn formula(&self) -> Option<&Arc<Formula>> {
        if let Self::UnitFormula { formula, .. } | Self::LinkFormula(_, formula) = self {
            Some(formula)
        } else {
            None
        }
    }

    /// Of each of its tables.
    fn extents(&self) -> Vec<Extent> {
        match self {
            Self::Position { costs, .. } => vec![Extent::of(costs)],
            Self::Pose { costs, .. } => costs.iter().map(|costs| Extent::of(costs)).collect(),
            Self::Rectilinear(link, _) | Self::Offset(link) | Self::Pairs(link) => vec![link.costs.extent()],
            Self::Oriented(_, tables) => tables.as_flattened().iter().map(PairCosts::extent).collect(),
            Self::UnitFormula { .. } | Self::LinkFormula(..) => Vec::new(),
        }
    }

    /// The greatest magnitude of a cost in its tables.
    pub fn magnitude(&self) -> u64 {
        self.extents().into_iter().map(Extent::magnitude).fold(0, u64::max)
    }

    /// False only if it rules no pose out.
    pub fn may_forbid(&self) -> bool {
        self.formula().is_some_and(|formula| formula.may_forbid())
            || self.extents().iter().any(|extent| extent.forbids)
    }

    /// The same term times a factor, which must keep it within `MAX_TOTAL`. What it forbids stays forbidden, so with 0
    /// it is only its rules.
    pub fn scaled(&self, factor: Cost) -> Self {
        let scale = |cost: Cost| if cost == FORBIDDEN { cost } else { cost * factor };
        let row = |costs: &Row| costs.iter().copied().map(scale).collect();
        let link = |link: &Link| Link { costs: link.costs.map(scale), ..*link };
        match self {
            Self::Position { unit, costs } => Self::Position { unit: *unit, costs: row(costs) },
            Self::Pose { unit, costs } => Self::Pose { unit: *unit, costs: costs.each_ref().map(row) },
            Self::Rectilinear(own, slopes) => Self::Rectilinear(link(own), Box::new(slopes.scaled(factor))),
            Self::Offset(own) => Self::Offset(link(own)),
            Self::Pairs(own) => Self::Pairs(link(own)),
            Self::Oriented(own, tables) => Self::Oriented(
                link(own),
                Arc::new(tables.each_ref().map(|row| row.each_ref().map(|costs| costs.map(scale)))),
            ),
            Self::UnitFormula { formula, .. } | Self::LinkFormula(_, formula) => {
                Self::of_formula(self.units(), formula.scaled(factor))
            }
        }
    }

    /// The same term for units that have other numbers.
    pub fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        let mut term = self.clone();
        match &mut term {
            Self::Position { unit, .. } | Self::Pose { unit, .. } | Self::UnitFormula { unit, .. } => {
                *unit = number(*unit)
            }
            Self::Rectilinear(link, _)
            | Self::Offset(link)
            | Self::Pairs(link)
            | Self::Oriented(link, _)
            | Self::LinkFormula(link, _) => {
                (link.from, link.to) = (number(link.from), number(link.to));
            }
        }
        term
    }
}
