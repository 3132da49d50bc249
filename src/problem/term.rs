use super::{Cost, Extent, FORBIDDEN, PairCosts, Pose, Row, Slopes};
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
}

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

    /// The units that it depends on. A term of one unit names it twice.
    pub fn units(&self) -> [usize; 2] {
        match self {
            Self::Position { unit, .. } | Self::Pose { unit, .. } => [*unit; 2],
            Self::Rectilinear(link, _) | Self::Offset(link) | Self::Pairs(link) => [link.from, link.to],
        }
    }

    /// What it costs with its `units` in these poses.
    #[inline]
    pub fn cost(&self, [first, second]: [Pose; 2]) -> Cost {
        match self {
            Self::Position { costs, .. } => costs[first.position],
            Self::Pose { costs, .. } => costs[first.orientation as usize][first.position],
            Self::Rectilinear(link, _) | Self::Offset(link) | Self::Pairs(link) => {
                link.costs.at(first.position, second.position)
            }
        }
    }

    pub fn cost_in(&self, layout: &[Pose]) -> Cost {
        self.cost(self.units().map(|unit| layout[unit]))
    }

    pub fn link(&self) -> Option<&Link> {
        match self {
            Self::Position { .. } | Self::Pose { .. } => None,
            Self::Rectilinear(link, _) | Self::Offset(link) | Self::Pairs(link) => Some(link),
        }
    }

    /// The greatest magnitude of a cost that it allows.
    pub fn magnitude(&self) -> u64 {
        match self {
            Self::Position { costs, .. } => Extent::of(costs).magnitude(),
            Self::Pose { costs, .. } => {
                costs.iter().map(|costs| Extent::of(costs).magnitude()).fold(0, u64::max)
            }
            Self::Rectilinear(link, _) | Self::Offset(link) | Self::Pairs(link) => {
                link.costs.extent().magnitude()
            }
        }
    }

    /// The same term times a factor, which must keep it within `MAX_TOTAL`. What it forbids stays forbidden.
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
        }
    }

    /// The same term for units that have other numbers.
    pub fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        let mut term = self.clone();
        match &mut term {
            Self::Position { unit, .. } | Self::Pose { unit, .. } => *unit = number(*unit),
            Self::Rectilinear(link, _) | Self::Offset(link) | Self::Pairs(link) => {
                (link.from, link.to) = (number(link.from), number(link.to));
            }
        }
        term
    }
}
