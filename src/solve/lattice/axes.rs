//! A problem whose costs are all a sum of one along x, one along y and one by layer is three small problems.
//!
//! Holes, forbidden positions, capacities and rules against sharing a position are left out. Without them the parts
//! are exact; with them, they give a bound and a layout that may happen to be allowed.

use std::sync::Arc;

use super::floor::{Choices, Floor};
use super::scale::{LARGE, Scale};
use crate::problem::lattice::Lattice;
use crate::problem::site::Point;
use crate::problem::{Cost, FORBIDDEN, Link, MAX_TOTAL, PairCosts, Placement, Problem};
use crate::solve::control::{Control, Stopped};
use crate::solve::dp::Regrets;

/// A unit's parts are found in this many passes over its positions, unless those are a maze.
const MOST_PASSES: usize = 12;

pub(in crate::solve) struct Axes<'a> {
    floor: &'a Floor<'a>,
    lattice: &'a Lattice,
    /// Their units are the floor's nodes, in order, and their positions the lines along x, along y, and the layers.
    pub parts: [Problem; 3],
    /// What the whole costs more than the parts together.
    pub constant: Cost,
    /// Whether nothing was left out.
    pub is_exact: bool,
}

impl<'a> Axes<'a> {
    pub fn of(floor: &'a Floor<'a>, control: &Control) -> Result<Option<Self>, Stopped> {
        let scale = Scale::whole(floor.instance);
        let has_parts = |lattice: &&Lattice| lattice.sides().iter().filter(|&&side| side > 1).count() > 1;
        let (Some(lattice), constant) = (floor.lattice.filter(has_parts), floor.constant(scale)) else {
            return Ok(None);
        };
        if scale.shift != 0 || constant >= LARGE {
            return Ok(None);
        }
        floor.fit_rates(control)?;
        let (constant, is_exact) = (floor.instance.least + constant, !floor.instance.has_capacities());
        let parts = [0, 1, 2].map(|axis| empty_part(lattice, axis, floor.units.len()));
        let mut axes = Self { floor, lattice, parts, constant, is_exact };
        let separates = floor.pairs.iter().all(|pair| axes.add_link(pair.nodes, &pair.costs[0]).is_some())
            && (0..floor.units.len())
                .all(|node| control.check().is_ok() && axes.add_unit(&floor.choices(node, scale)).is_some());
        control.check()?;
        let magnitude: u128 =
            axes.parts.iter().flat_map(Problem::extents).map(|extent| u128::from(extent.magnitude())).sum();
        Ok((separates && magnitude <= MAX_TOTAL as u128).then_some(axes))
    }

    fn add_link(&mut self, [from, to]: [usize; 2], costs: &PairCosts) -> Option<()> {
        let (lattice, rates) = (self.lattice, costs.rates().filter(|rates| rates.divisor == 1)?);
        let (layers, least) = (lattice.layers.len(), costs.extent().least);
        for (layer, &position) in lattice.layers.iter().enumerate() {
            let (together, base) = (costs.at(position, position), rates.bases[layer * (layers + 1)]);
            if together < base.unwrap_or(FORBIDDEN) {
                return None;
            }
            self.is_exact &= together == base.unwrap_or(FORBIDDEN);
        }
        for (axis, part) in self.parts.iter_mut().enumerate() {
            let costs = if axis == 2 {
                let bases = rates.bases.iter().map(|base| base.map_or(FORBIDDEN, |base| base - least));
                PairCosts::dense(layers, layers, bases.collect())
            } else {
                let (costs, lines) = (rates.lengthwise(lattice, axis)?, part.position_count());
                match &part.lattice {
                    Some(line) => {
                        PairCosts::by_offset(line.clone(), (0..costs.len() as u32).collect(), costs)
                    }
                    None => PairCosts::from_fn(lines, lines, |from, to| {
                        costs[lattice.axes[axis].offset(from, to)]
                    }),
                }
            };
            part.links.push(Link { from, to, costs });
        }
        Some(())
    }

    /// Each position whose cost has one unknown part gives that part. Where none has, one unknown is set to 0.
    fn add_unit(&mut self, choices: &Choices) -> Option<()> {
        let mut parts = self.lattice.sides().map(|side| vec![FORBIDDEN; side]);
        let mut open: Vec<([usize; 3], Cost)> = (choices.area.positions.iter().zip(&choices.costs))
            .filter(|entry| *entry.1 < LARGE)
            .map(|(&position, &cost)| (self.lattice.crossings[position].map(|index| index as usize), cost))
            .collect();
        let (count, mut is_stuck) = (open.len(), true);
        for _ in 0..MOST_PASSES {
            let mut left = Vec::new();
            for &(crossing, cost) in &open {
                let known =
                    [0, 1, 2].map(|axis| Some(parts[axis][crossing[axis]]).filter(|&part| part != FORBIDDEN));
                let mut rest = cost - known.iter().flatten().sum::<Cost>();
                if known.iter().flatten().count() < 2 && !std::mem::take(&mut is_stuck) {
                    left.push((crossing, cost));
                    continue;
                }
                for axis in (0..3).filter(|&axis| known[axis].is_none()) {
                    parts[axis][crossing[axis]] =
                        Some(std::mem::take(&mut rest)).filter(|part| part.abs() < LARGE)?;
                }
                if rest != 0 {
                    return None;
                }
            }
            (is_stuck, open) = (left.len() == open.len(), left);
        }
        let allowed = |part: &Vec<Cost>| part.iter().filter(|&&cost| cost != FORBIDDEN).count();
        self.is_exact &= parts.iter().map(allowed).product::<usize>() == count;
        for (problem, part) in self.parts.iter_mut().zip(parts) {
            problem.units.push(part);
        }
        open.is_empty().then_some(())
    }

    /// The layout that placements of the three parts make, as far as there are positions where they meet.
    pub fn joined(&self, placements: &[Placement]) -> Vec<Option<usize>> {
        let (mut layout, origin) = (self.floor.placed(), self.lattice.crossings[0]);
        for (node, &unit) in self.floor.units.iter().enumerate() {
            let by = [0, 1, 2].map(|axis| placements[axis][node] as isize - origin[axis] as isize);
            layout[unit] = self.lattice.shifted(0, by);
        }
        layout
    }

    /// A layout's placement of one part.
    pub fn projected(&self, layout: &[usize], axis: usize) -> Placement {
        self.floor.units.iter().map(|&unit| self.lattice.crossings[layout[unit]][axis] as usize).collect()
    }

    /// A unit's number in the parts, if it has a choice.
    pub fn node(&self, unit: usize) -> Option<usize> {
        self.floor.units.iter().position(|&other| other == unit)
    }

    /// A unit's regret at every position, from those in the three parts, which must be exact.
    pub fn regrets(&self, parts: [&Regrets; 3]) -> Regrets {
        let sum = |crossing: &[u32; 3]| (0..3).map(|axis| parts[axis][crossing[axis] as usize]).sum();
        self.lattice.crossings.iter().map(sum).collect()
    }
}

/// The lines of an axis stand on a lattice of their own, so that a long one needs no tables either.
fn empty_part(lattice: &Lattice, axis: usize, units: usize) -> Problem {
    let lines = lattice.axes.get(axis).and_then(|axis| {
        Lattice::new(
            &axis.lines.iter().map(|&line| Some(Point { at: [line, 0], storey: 0 })).collect::<Vec<_>>(),
        )
    });
    let (sizes, capacities) = (vec![1; units], vec![None; lattice.sides()[axis]]);
    Problem { sizes, capacities, lattice: lines.map(Arc::new), ..Problem::default() }
}
