//! The first bound: each unit at its cheapest position, and each link as cheap as its own two units can make it.

use super::plot::Plot;
use crate::geometry::lattice::{Lattice, Offset};
use crate::problem::{Cost, FORBIDDEN, add};
use crate::solve::driver::{Meter, Work};
use crate::solve::instance::Edge;

/// A link that is not held by offset is read pair by pair only up to this many.
const MOST_PAIRS: usize = 30_000_000;

pub(crate) struct TermBounds {
    pub(super) units: Vec<Cost>,
    /// `FORBIDDEN` for an edge whose units cannot both stand.
    pub(super) edges: Vec<Cost>,
}

impl TermBounds {
    /// Once the meter runs out, the remaining links count at the least of their tables.
    pub fn new(plot: &Plot, meter: &mut Meter) -> Self {
        let instance = plot.instance;
        let unit = |unit: usize| {
            plot.level_costs[unit].or_else(|| plot.poses(unit).map(|pose| plot.cost(unit, pose)).min())
        };
        let mut edge = |edge: &Edge| {
            let pairs = plot.pose_count(edge.first) * plot.pose_count(edge.second);
            let lattice = edge.costs.lattice().filter(|lattice| lattice.offset_count() < pairs);
            let cells = lattice.map_or(pairs, |lattice| lattice.offset_count());
            if (lattice.is_none() && pairs > MOST_PAIRS) || meter.spend(Work(4.0 * cells as f64)).is_err() {
                return edge.costs.extent().least;
            }
            lattice.map_or_else(|| over_pairs(plot, edge), |lattice| over_offsets(plot, edge, lattice))
        };
        Self {
            units: (0..plot.unit_count()).map(|index| unit(index).unwrap_or(FORBIDDEN)).collect(),
            edges: instance.edges.iter().map(&mut edge).collect(),
        }
    }

    /// `FORBIDDEN` if there is no layout.
    pub fn total(&self) -> Cost {
        self.units.iter().chain(&self.edges).copied().fold(0, add)
    }
}

fn over_pairs(plot: &Plot, &Edge { first, second, ref costs, .. }: &Edge) -> Cost {
    let mut least = FORBIDDEN;
    for a in plot.poses(first) {
        for b in plot.poses(second) {
            let cost = costs.at(a.position, b.position);
            if cost < least && !plot.collide([first, second], [a, b]) {
                least = cost;
            }
        }
    }
    least
}

fn over_offsets(plot: &Plot, &Edge { first, second, ref costs, .. }: &Edge, lattice: &Lattice) -> Cost {
    // An offset is clear in some orientations if it is clear of the least reach along x, or of the least along y.
    let mut reach = [i64::MAX; 2];
    for a in &plot.facings[first] {
        for b in &plot.facings[second] {
            let own = plot.reach([first, second], [a.orientation, b.orientation]);
            reach = [0, 1].map(|axis| reach[axis].min(own[axis]));
        }
    }
    let level = |layer: usize| plot.site.points[lattice.layers[layer]].map(|point| point.level);
    let (count, mut least) = (lattice.layers.len(), FORBIDDEN);
    for layers in (0..count).flat_map(|from| (0..count).map(move |to| [from, to])) {
        let share_a_level = level(layers[0]).zip(level(layers[1])).is_some_and(|(a, b)| a == b);
        for (column, x) in lattice.axes[0].offsets.iter().enumerate() {
            for (row, y) in lattice.axes[1].offsets.iter().enumerate() {
                let offset = Offset { along: [column, row], layers };
                if let Some(cost) = costs.at_offset(offset).filter(|&cost| cost < least)
                    && !(share_a_level && x.abs() < reach[0] && y.abs() < reach[1])
                    && lattice.may_occur(lattice.number(offset))
                {
                    least = cost;
                }
            }
        }
    }
    least
}
