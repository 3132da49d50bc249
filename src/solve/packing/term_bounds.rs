//! The first bound: each unit at its cheapest position, and each link as cheap as its own two units can make it.
//! On floors each is only as cheap as its formula can be, and the search on sides does better.

use super::plot::{Edge, Plot};
use crate::geometry::lattice::{Lattice, Offset};
use crate::problem::{Cost, Extent, FORBIDDEN, MAX_TOTAL, PairCosts, add};
use crate::solve::driver::{Meter, Stopped, Work};

/// A link that is not held by offset is read pair by pair only up to this many.
const MOST_PAIRS: usize = 30_000_000;

/// Where links are dense this bound is weak, and not worth more.
const MOST_WHERE_DENSE: Work = Work(3e7);

pub(crate) struct TermBounds {
    pub(super) units: Vec<Cost>,
    /// `FORBIDDEN` for an edge whose units cannot both stand.
    pub(super) edges: Vec<Cost>,
    pub(super) whole: Cost,
}

impl TermBounds {
    /// Once the meter runs out, the remaining terms count at the least of their tables.
    pub fn new(plot: &Plot, meter: &mut Meter) -> Self {
        let whole = plot.whole.as_ref().map_or(0, |whole| whole.least);
        if let Some(floors) = &plot.floors {
            let own = floors.own.iter().zip(&plot.level_costs).map(|(own, level)| level.unwrap_or(own.least));
            return Self {
                units: own.collect(),
                edges: plot.edges.iter().map(|edge| edge.least).collect(),
                whole,
            };
        }
        let unit = |unit: usize| {
            if plot.level_costs[unit].is_none()
                && meter.spend(Work(2.0 * plot.pose_count(unit) as f64)).is_err()
            {
                return Some(Extent::of(&plot.instance.units[unit]).least);
            }
            plot.level_costs[unit].or_else(|| plot.poses(unit).map(|pose| plot.cost(unit, pose)).min())
        };
        let units = (0..plot.unit_count()).map(unit).map(|least| least.unwrap_or(FORBIDDEN)).collect();
        let before = meter.spent;
        let mut edge = |(edge, least): (&Edge, &PairCosts)| {
            let pairs = edge.ends.map(|unit| plot.pose_count(unit)).iter().product();
            let lattice = least.lattice().filter(|lattice| lattice.offset_count() < pairs);
            let cells = lattice.map_or(pairs, |lattice| lattice.offset_count());
            let is_too_dear = plot.has_dense_links() && meter.spent - before > MOST_WHERE_DENSE;
            if (lattice.is_none() && pairs > MOST_PAIRS)
                || is_too_dear
                || meter.spend(Work(lattice.map_or(0.0, |_| 4.0 * cells as f64))).is_err()
            {
                return edge.least;
            }
            lattice.map_or_else(
                || over_pairs(plot, edge, meter).unwrap_or(edge.least),
                |lattice| over_offsets(plot, edge.ends, least, lattice),
            )
        };
        Self {
            units,
            edges: plot
                .edges
                .iter()
                .zip(plot.instance.edges.iter().map(|edge| &edge.costs))
                .map(&mut edge)
                .collect(),
            whole,
        }
    }

    /// `FORBIDDEN` if there is no layout.
    pub fn total(&self) -> Cost {
        self.units
            .iter()
            .chain(&self.edges)
            .copied()
            .fold(self.whole, |sum, cost| add(sum, cost).max(-MAX_TOTAL))
    }
}

fn over_pairs(plot: &Plot, edge: &Edge, meter: &mut Meter) -> Result<Cost, Stopped> {
    let [first, second] = edge.ends;
    let mut least = FORBIDDEN;
    for a in plot.poses(first) {
        meter.spend(Work(4.0 * plot.pose_count(second) as f64))?;
        for b in plot.poses(second) {
            let cost = edge.cost([a, b]);
            if cost < least && !plot.collide([first, second], [a, b]) {
                least = cost;
            }
        }
    }
    Ok(least)
}

fn over_offsets(
    plot: &Plot,
    units @ [first, second]: [usize; 2],
    costs: &PairCosts,
    lattice: &Lattice,
) -> Cost {
    // An offset is clear in some orientations if it is clear of the least reach along x, or of the least along y.
    let reach = |meet: bool| {
        let ways = plot.facings[first]
            .iter()
            .flat_map(|a| plot.facings[second].iter().map(|b| [a.orientation, b.orientation]));
        ways.map(|ways| plot.no_fit(units, ways, meet).core.high)
            .fold([i64::MAX; 2], |a, b| [a[0].min(b[0]), a[1].min(b[1])])
    };
    let level = |layer: usize| plot.site.points[lattice.layers[layer]].map(|point| point.level);
    let (count, mut least) = (lattice.layers.len(), FORBIDDEN);
    for layers in (0..count).flat_map(|from| (0..count).map(move |to| [from, to])) {
        let reach = level(layers[0])
            .zip(level(layers[1]))
            .map_or([-1; 2], |levels| reach(plot.site.meet(units, levels.into())));
        for (column, x) in lattice.axes[0].offsets.iter().enumerate() {
            for (row, y) in lattice.axes[1].offsets.iter().enumerate() {
                let offset = Offset { along: [column, row], layers };
                if let Some(cost) = costs.at_offset(offset).filter(|&cost| cost < least)
                    && !(x.abs() <= reach[0] && y.abs() <= reach[1])
                    && lattice.may_occur(lattice.number(offset))
                {
                    least = cost;
                }
            }
        }
    }
    least
}
