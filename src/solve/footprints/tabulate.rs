//! A plot with few positions as a plain problem, which the programme and the networks can solve: each pose is a
//! position of its own, and each two units that could collide get a link that forbids it.

use std::collections::BTreeSet;

use super::plot::{Plot, Pose};
use crate::problem::{FORBIDDEN, Link, PairCosts, Placement, Problem};
use crate::solve::instance::UNLIMITED;

pub(in crate::solve) struct Tabulation {
    /// It has every layout of the plot, at the same total. It has more only where units that stand different ways
    /// share a position with a capacity.
    pub problem: Problem,
    stances: usize,
}

impl Tabulation {
    /// At most so many cells are in its tables.
    pub fn cells(plot: &Plot) -> f64 {
        let occupants = plot.takes_room.iter().filter(|&&takes_room| takes_room).count();
        let tables = plot.instance.edges.len() + occupants * occupants / 2;
        let poses = (plot.site.points.len() * stances(plot)) as f64;
        tables as f64 * poses * poses
    }

    pub fn new(plot: &Plot) -> Self {
        let (instance, stances) = (plot.instance, stances(plot));
        let count = plot.site.points.len() * stances;
        let pose = |label: usize| Pose { position: (label / stances) as u32, turned: label % stances == 1 };
        let unit = |unit: usize| {
            let cost = |pose: Pose| {
                if plot.allows(unit, pose) { instance.units[unit][pose.at()] } else { FORBIDDEN }
            };
            (0..count).map(pose).map(cost).collect()
        };
        let occupants = plot.site.occupants();
        let mut pairs: BTreeSet<[usize; 2]> =
            instance.edges.iter().map(|edge| [edge.first, edge.second]).collect();
        for (index, &b) in occupants.iter().enumerate() {
            let others = occupants[..index].iter().filter(|&&a| plot.site.clearance_between(a, b).is_some());
            pairs.extend(others.map(|&a| [a, b]));
        }
        let link = |[from, to]: [usize; 2]| {
            let arc = instance.arcs[from].iter().find(|arc| arc.other == to);
            let cost = |row, column| match [pose(row), pose(column)] {
                [a, b] if plot.collide([from, to], [a, b]) => FORBIDDEN,
                [a, b] if a.position == b.position && instance.clash(from, to, a.at()) => FORBIDDEN,
                [a, b] => arc.map_or(0, |arc| arc.costs.at(a.at(), b.at())),
            };
            Link { from, to, costs: PairCosts::from_fn(count, count, cost) }
        };
        let room = |label: usize| Some(instance.rooms[label / stances]).filter(|&room| room != UNLIMITED);
        let problem = Problem {
            units: (0..plot.unit_count()).map(unit).collect(),
            sizes: instance.sizes.clone(),
            capacities: (0..count).map(room).collect(),
            links: pairs.into_iter().map(link).collect(),
            ..Problem::default()
        };
        Self { problem, stances }
    }

    /// The plot's positions in a layout of the plain problem.
    pub fn positions(&self, layout: Placement) -> Placement {
        layout.into_iter().map(|label| label / self.stances).collect()
    }
}

fn stances(plot: &Plot) -> usize {
    1 + usize::from(plot.stances.iter().flatten().any(|stance| stance.turned))
}
