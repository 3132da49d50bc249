//! The problem as the search reads it: rows of 32-bit costs, a lane for each position of a unit.

use rayon::prelude::*;

use super::branching::Likeness;
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Extent};
use crate::solve::arithmetic::Scale;
use crate::solve::arithmetic::block::{Block, LANES};
use crate::solve::driver::Work;
use crate::solve::instance::{Domains, Instance, Placement, excess};

/// A cost above the least of its table, cut off just above the gap, and shifted right until the largest of all tables
/// add up to less than `2^SUM_BITS`. Cost is only moved, and no live term is negative, so the live terms of any one
/// placement add up to less than that too. What has been moved may wrap, since only terms are ever compared.
pub(super) type Term = i32;
const SUM_BITS: u32 = 29;
/// The unit cost of a position that has been dropped, and of a lane that is no position.
pub(super) const DEAD: Term = 1 << 30;

/// A set of a unit's values.
pub(super) type Values = u128;

/// What an arc takes besides its table.
const ARC_BLOCKS: usize = 4;

pub(super) struct Tables<'a> {
    pub(super) instance: &'a Instance,
    /// The units, those with the most at stake first. Cost flows towards the front.
    pub(super) variables: Vec<Variable>,
    /// The blocks of a state: each variable's costs, then what each arc has moved.
    pub(super) state_blocks: usize,
    shift: u32,
}

pub(super) struct Variable {
    unit: usize,
    pub positions: Vec<usize>,
    pub own: Vec<Block>,
    /// Where its costs start in a state.
    pub start: usize,
    /// To its neighbours, in their order. The first `earlier` come before it.
    pub arcs: Vec<Arc>,
    pub earlier: usize,
    pub likeness: Option<Likeness>,
}

/// A link seen from one end.
pub(super) struct Arc {
    pub other: usize,
    /// The index of the same link among the other end's arcs, and among all links.
    pub back: usize,
    pub link: usize,
    /// Where, in a state, the costs start that it has moved to this end.
    pub moved: usize,
    /// For each block of this end's values, a row for each value of the other end.
    pub costs: Vec<Block>,
}

impl<'a> Tables<'a> {
    /// The memory and the work that the tables take, if no unit has too many positions.
    pub fn needs(instance: &Instance, domains: &Domains) -> Option<(Bytes, Work)> {
        let fits = domains.iter().all(|domain| domain.len() <= Values::BITS as usize);
        let blocks = |[lanes, rows]: [usize; 2]| domains[lanes].len().div_ceil(LANES) * domains[rows].len();
        let arcs =
            instance.edges.iter().flat_map(|edge| [[edge.first, edge.second], [edge.second, edge.first]]);
        let blocks = arcs.map(|arc| blocks(arc) + ARC_BLOCKS).sum::<usize>() as f64;
        fits.then_some((Bytes(size_of::<Block>() as f64 * blocks), Work(60.0 * blocks)))
    }

    /// For the placements within `domains` that cost less than `cutoff`, which is above `instance.least`.
    pub fn new(instance: &'a Instance, domains: &Domains, cutoff: Cost) -> Self {
        let (gap, shift) = (cutoff - 1 - instance.least, shift_for(instance, cutoff));
        let term = move |least: Cost| {
            move |cost| {
                excess(cost, least)
                    .filter(|&cost| cost <= gap)
                    .map_or((gap >> shift) + 1, |cost| cost >> shift) as Term
            }
        };
        let table = |unit: usize, arc: &crate::solve::instance::Arc| {
            let cells = arc.costs.transposed().gather(
                &domains[arc.other],
                &domains[unit],
                term(arc.costs.extent().least),
            );
            let mut blocks =
                Vec::with_capacity(domains[unit].len().div_ceil(LANES) * domains[arc.other].len());
            for first in (0..domains[unit].len()).step_by(LANES) {
                blocks.extend(cells.chunks(domains[unit].len()).map(|row| block(&row[first..], 0)));
            }
            blocks
        };
        let mut tables: Vec<Vec<Vec<Block>>> = (instance.arcs.par_iter().enumerate())
            .map(|(unit, arcs)| arcs.iter().map(|arc| table(unit, arc)).collect())
            .collect();
        let stakes: Vec<f64> = (tables.iter().zip(instance.arcs.iter()).enumerate())
            .map(|(unit, (tables, arcs))| {
                let mean = |(table, arc): (&Vec<Block>, &crate::solve::instance::Arc)| {
                    let sum: i64 = table
                        .iter()
                        .map(|block| block.0.iter().fold(0, |sum: i64, &term| sum.wrapping_add(term.into())))
                        .sum();
                    sum as f64 / (domains[unit].len() * domains[arc.other].len()) as f64
                };
                tables.iter().zip(arcs).map(mean).sum()
            })
            .collect();
        let mut order: Vec<usize> = (0..domains.len()).collect();
        order.sort_by(|&a, &b| stakes[b].total_cmp(&stakes[a]));
        let (ranks, mut state_blocks) = (crate::shape::ranks(&order), 0);
        let mut variables: Vec<Variable> = Vec::new();
        for unit in order {
            let (own, positions) = (&instance.units[unit], domains[unit].to_vec());
            let terms: Vec<Term> =
                positions.iter().map(|&at| own[at]).map(term(Extent::of(own).least)).collect();
            let own: Vec<Block> = terms.chunks(LANES).map(|terms| block(terms, DEAD)).collect();
            let mut room = || {
                state_blocks += own.len();
                state_blocks - own.len()
            };
            let start = room();
            let mut arcs: Vec<Arc> = (instance.arcs[unit].iter().zip(std::mem::take(&mut tables[unit])))
                .map(|(arc, costs)| Arc { other: ranks[arc.other], back: 0, link: 0, moved: room(), costs })
                .collect();
            arcs.sort_by_key(|arc| arc.other);
            let earlier = arcs.partition_point(|arc| arc.other < variables.len());
            variables.push(Variable { unit, positions, own, start, arcs, earlier, likeness: None });
        }
        pair_arcs(&mut variables);
        variables.par_iter_mut().for_each(|variable| variable.likeness = Likeness::of(variable));
        Self { instance, variables, state_blocks, shift }
    }

    /// A state, and a trail that is taken to save it a few times over.
    pub(super) fn searcher_bytes(&self) -> Bytes {
        Bytes((8 * size_of::<Block>() * self.state_blocks) as f64)
    }

    pub(super) fn is_coarse_for(&self, cutoff: Cost) -> bool {
        self.shift > 0 && cutoff > self.instance.least && shift_for(self.instance, cutoff) < self.shift
    }

    /// The most that the terms of a placement below `cutoff` add up to.
    pub(super) fn limit(&self, cutoff: Cost) -> Term {
        Scale::new(self.instance, -(self.shift as i32)).limit(cutoff).clamp(-1, 1 << SUM_BITS) as Term
    }

    /// The least total of a placement whose terms add up to `sum` or more.
    pub(super) fn total(&self, sum: Term) -> Cost {
        self.instance.least.saturating_add(Cost::from(sum).saturating_mul(1 << self.shift))
    }

    pub(super) fn placement(&self, value: impl Fn(usize) -> usize) -> Placement {
        let mut placement = vec![0; self.variables.len()];
        for (index, variable) in self.variables.iter().enumerate() {
            placement[variable.unit] = variable.positions[value(index)];
        }
        placement
    }
}

fn block(terms: &[Term], padding: Term) -> Block {
    Block(
        terms
            .first_chunk()
            .copied()
            .unwrap_or_else(|| std::array::from_fn(|lane| terms.get(lane).copied().unwrap_or(padding))),
    )
}

fn shift_for(instance: &Instance, cutoff: Cost) -> u32 {
    let gap = (cutoff - instance.least) as u128;
    let extents = (instance.units.iter().map(|costs| Extent::of(costs)))
        .chain(instance.edges.iter().map(|edge| edge.costs.extent()));
    let largest = |extent: Extent| if extent.forbids { gap } else { gap.min(extent.range() as u128) };
    // One more bit, since each table may be rounded up by one.
    (u128::BITS - extents.map(largest).sum::<u128>().leading_zeros()).saturating_sub(SUM_BITS - 1).min(62)
}

fn pair_arcs(variables: &mut [Variable]) {
    let mut link = 0;
    for index in 0..variables.len() {
        for slot in 0..variables[index].earlier {
            let other = variables[index].arcs[slot].other;
            let back = variables[other].arcs.partition_point(|arc| arc.other < index);
            (variables[index].arcs[slot].back, variables[index].arcs[slot].link) = (back, link);
            (variables[other].arcs[back].back, variables[other].arcs[back].link) = (slot, link);
            link += 1;
        }
    }
}
