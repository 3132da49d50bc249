//! A problem whose costs are all a sum of one along x, one along y and one by layer is three small problems.
//!
//! Holes, forbidden positions, capacities and rules against sharing a position are left out. Without them the parts
//! are exact; with them, they give a bound and a layout that may happen to be allowed.

use std::sync::Arc;

use super::view::{Choices, Grid, Pair};
use crate::base::bytes::Bytes;
use crate::base::number::Number;
use crate::geometry::lattice::Lattice;
use crate::geometry::{Level, Point};
use crate::problem::{
    Cost, FORBIDDEN, Link, MAX_TOTAL, PairCosts, Pose, Positions, Problem, Slopes, Term, Unit,
};
use crate::solve::arithmetic::{LARGE, Scale};
use crate::solve::driver::{Control, Stopped};
use crate::solve::instance::Placement;
use crate::solve::method::{Method, Support};
use crate::solve::tables::dp::Regrets;

/// A unit's parts are found in this many passes over its positions, unless those are a maze.
const MOST_PASSES: usize = 12;

pub(crate) struct Axes<'a> {
    grid: &'a Grid<'a>,
    lattice: &'a Lattice,
    /// Their units are the grid's nodes, in order, and their positions the lines along x, along y, and the layers.
    pub parts: [Problem; 3],
    /// What the whole costs more than the parts together.
    pub constant: Cost,
    /// Whether nothing was left out.
    pub is_exact: bool,
}

impl<'a> Axes<'a> {
    /// About what the parts take, with an instance of one.
    pub fn bytes(grid: &Grid) -> Bytes {
        let [columns, rows, layers] = grid.lattice.map_or([0; 3], Lattice::sides);
        let offsets =
            grid.lattice.map_or(0, |lattice| lattice.axes.iter().map(|axis| axis.offsets.len()).sum());
        let (each_pair, each_unit) =
            (2000 + 12 * offsets + 8 * layers * layers, 1000 + 16 * (columns + rows + layers));
        Bytes((each_pair * grid.pairs.len() + each_unit * grid.units.len()) as f64)
    }

    pub fn of(grid: &'a Grid<'a>, control: &Control) -> Result<Option<Self>, Stopped> {
        let scale = Scale::whole(grid.instance);
        let has_parts = |lattice: &&Lattice| lattice.sides().iter().filter(|&&side| side > 1).count() > 1;
        let (Some(lattice), constant) = (grid.lattice.filter(has_parts), grid.constant(scale)) else {
            return Ok(None);
        };
        if scale.shift != 0 || constant >= LARGE {
            return Ok(None);
        }
        grid.find_rates(control)?;
        let (constant, is_exact) =
            (grid.instance.least + constant, grid.instance.support(Method::Axes) == Support::Exact);
        let (mut axes, mut terms) =
            (Self { grid, lattice, parts: Default::default(), constant, is_exact }, Default::default());
        let positions = [0, 1, 2].map(|axis| positions_along(lattice, axis));
        let separates = grid
            .pairs
            .iter()
            .all(|pair| control.check().is_ok() && axes.add_link(pair, &positions, &mut terms).is_some())
            && (0..grid.units.len()).all(|node| {
                control.check().is_ok()
                    && axes.add_unit(node, &grid.choices(node, scale), &mut terms).is_some()
            });
        control.check()?;
        let units: Arc<[Unit]> = vec![Unit { size: 1, ..Unit::default() }; grid.units.len()].into();
        for ((part, positions), terms) in axes.parts.iter_mut().zip(positions).zip(terms) {
            *part = Problem::new(positions, units.clone(), terms, Vec::new());
        }
        let magnitude: u128 =
            axes.parts.iter().flat_map(Problem::extents).map(|extent| u128::from(extent.magnitude())).sum();
        Ok((separates && magnitude <= MAX_TOTAL as u128).then_some(axes))
    }

    fn add_link(
        &mut self,
        pair: &Pair,
        positions: &[Positions; 3],
        terms: &mut [Vec<Term>; 3],
    ) -> Option<()> {
        let (Pair { nodes: [from, to], costs: [costs, _], .. }, lattice) = (pair, self.lattice);
        let (link, rates) =
            (|costs| Link { from: *from, to: *to, costs }, pair.rates(0).filter(|rates| rates.divisor == 1)?);
        let (layers, least) = (lattice.layers.len(), costs.extent().least);
        for (layer, &position) in lattice.layers.iter().enumerate() {
            let (together, base) = (costs.at(position, position), rates.bases[layer * (layers + 1)]);
            if together < base.unwrap_or(FORBIDDEN) {
                return None;
            }
            self.is_exact &= together == base.unwrap_or(FORBIDDEN);
        }
        for (axis, Positions { count, lattice: line, .. }) in positions[..2].iter().enumerate() {
            let (costs, lines) = (rates.lengthwise(lattice, axis)?, &lattice.axes[axis]);
            let per_tick = |rate| Number::decimal(rate, 0).over(&Number::decimal(lines.pitch, 0));
            let slopes = Slopes([
                [per_tick(rates.along[axis][0])?, per_tick(rates.along[axis][1])?],
                [Number::ZERO; 2],
            ]);
            terms[axis].push(match line {
                Some(line) => Term::Rectilinear(
                    link(PairCosts::by_offset(line.clone(), (0..costs.len() as u32).collect(), costs)),
                    Box::new(slopes),
                ),
                None => Term::Pairs(link(PairCosts::from_fn(*count, *count, |from, to| {
                    costs[lines.offset(from, to)]
                }))),
            });
        }
        let bases = rates.bases.iter().map(|base| base.map_or(FORBIDDEN, |base| base - least));
        terms[2].push(Term::Pairs(link(PairCosts::dense(layers, layers, bases.collect()))));
        Some(())
    }

    /// Each position whose cost has one unknown part gives that part. Where none has, one unknown is set to 0.
    fn add_unit(&mut self, unit: usize, choices: &Choices, terms: &mut [Vec<Term>; 3]) -> Option<()> {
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
        for (terms, part) in terms.iter_mut().zip(parts) {
            terms.push(Term::Position { unit, costs: part.into() });
        }
        open.is_empty().then_some(())
    }

    /// The layout that placements of the three parts make, as far as there are positions where they meet.
    pub fn joined(&self, placements: &[Placement]) -> Vec<Option<usize>> {
        let (mut layout, origin) = (self.grid.placed(), self.lattice.crossings[0]);
        for (node, &unit) in self.grid.units.iter().enumerate() {
            let by = [0, 1, 2].map(|axis| placements[axis][node] as isize - origin[axis] as isize);
            layout[unit] = self.lattice.shifted(0, by);
        }
        layout
    }

    /// A layout's part along one axis.
    pub fn projected(&self, layout: &[Pose], axis: usize) -> Vec<Pose> {
        let line = |&unit: &usize| self.lattice.crossings[layout[unit].position][axis] as usize;
        self.grid.units.iter().map(line).map(Pose::unturned).collect()
    }

    /// A unit's number in the parts, if it has a choice.
    pub fn node(&self, unit: usize) -> Option<usize> {
        self.grid.units.iter().position(|&other| other == unit)
    }

    /// A unit's regret at every position, from those in the three parts, which must be exact.
    pub fn regrets(&self, parts: [&Regrets; 3]) -> Regrets {
        let sum = |crossing: &[u32; 3]| (0..3).map(|axis| parts[axis][crossing[axis] as usize]).sum();
        self.lattice.crossings.iter().map(sum).collect()
    }
}

/// The lines of an axis stand on a lattice of their own, so that a long one needs no tables either.
fn positions_along(lattice: &Lattice, axis: usize) -> Positions {
    let lines = lattice.axes.get(axis).and_then(|axis| {
        Lattice::new(
            &axis
                .lines
                .iter()
                .map(|&line| Some(Point { at: [line, 0], level: Level::default() }))
                .collect::<Vec<_>>(),
        )
    });
    Positions { count: lattice.sides()[axis], lattice: lines.map(Arc::new), ..Positions::default() }
}
