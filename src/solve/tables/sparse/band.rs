//! The units in a row in which no link spans more than n, with their costs in the forms that a pass reads.

use rayon::prelude::*;

use super::row::{Block, LANES, lane, padded};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Extent, PairCosts};
use crate::solve::instance::{Domains, Instance, Placement, excess};

/// A sum of costs, each taken above the least of its table. Any layout's is at most twice `MAX_TOTAL`, and so is any
/// threshold. Sums saturate, at `NEVER`.
pub(super) type Excess = u64;
pub(super) const NEVER: Excess = Excess::MAX;

/// One more than the index of a position in its unit's domain. 0 is a unit that the state has forgotten.
pub(super) type Code = u16;

/// Coarse costs are scaled so that n units of the incumbent come to at most this many bits.
const TYPICAL_BITS: u32 = 14;

pub(crate) struct Band<'a> {
    instance: &'a Instance,
    domains: &'a Domains,
    order: &'a [usize],
    pub(super) n: usize,
    /// The bits of a code in a state's key.
    pub(super) bits: usize,
    pub(super) blocks: usize,
    /// A coarse cost is an excess shifted right by this, and cut off at `u16::MAX`.
    pub(super) shift: u32,
    stages: Vec<Stage<'a>>,
    no_link: Table<'a>,
}

struct Stage<'a> {
    own: Vec<Excess>,
    coarse_own: Vec<Block>,
    /// The links to the stages from n before to n after.
    links: Vec<Option<Table<'a>>>,
}

/// A link's costs, with a row for each code of one end.
pub(super) struct Table<'a> {
    coarse: Vec<Block>,
    blocks: usize,
    is_unscaled: bool,
    /// The costs, and the positions of the rows and of the columns.
    exact: Option<(&'a PairCosts, [&'a [usize]; 2])>,
}

impl Table<'_> {
    /// The positions that its rows stand for; none where there is no link.
    pub fn positions(&self) -> usize {
        self.exact.map_or(0, |(_, [rows, _])| rows.len())
    }

    #[inline(always)]
    pub fn row(&self, code: usize) -> &[Block] {
        &self.coarse[code * self.blocks..][..self.blocks]
    }

    #[inline(always)]
    pub fn cost(&self, code: usize, column: usize) -> Excess {
        let coarse = lane(self.row(code), column);
        if self.is_unscaled && coarse < u16::MAX { coarse.into() } else { self.exact_cost(code, column) }
    }

    fn exact_cost(&self, code: usize, column: usize) -> Excess {
        let Some((costs, [rows, columns])) = self.exact.filter(|_| code > 0) else { return 0 };
        above(costs.at(rows[code - 1], columns[column]), costs.extent().least)
    }
}

fn above(cost: Cost, least: Cost) -> Excess {
    excess(cost, least).map_or(NEVER, Cost::unsigned_abs)
}

#[inline(always)]
pub(super) fn coarse(excess: Excess, shift: u32) -> u16 {
    (excess >> shift).min(u16::MAX.into()) as u16
}

impl<'a> Band<'a> {
    /// The most that a link spans in `order`, if a state of that many units fits in a key.
    pub fn span(instance: &Instance, domains: &Domains, order: &[usize]) -> Option<usize> {
        let ranks = crate::shape::ranks(order);
        let spans = instance.edges.iter().map(|edge| ranks[edge.first].abs_diff(ranks[edge.second]));
        let (n, bits) = (spans.max().unwrap_or(0).max(2), code_bits(domains));
        (bits <= Code::BITS as usize && n * bits <= u64::BITS as usize).then_some(n)
    }

    /// What `new` takes. Every row is as long as the largest domain, so that can be far more than the tables' cells.
    pub fn bytes(instance: &Instance, domains: &Domains, n: usize) -> Bytes {
        let (codes, most) = (|unit: usize| 1 + domains[unit].len(), most_positions(domains));
        let link_rows: usize = instance.edges.iter().map(|edge| codes(edge.first) + codes(edge.second)).sum();
        let blocks = (link_rows + domains.len() + 1 + most) * most.div_ceil(LANES);
        Bytes((blocks * size_of::<Block>() + domains.len() * (2 * n + 1) * size_of::<Table>()) as f64)
    }

    /// `n` is what `span` gave. `cutoff` only sets the scale.
    pub fn new(
        instance: &'a Instance,
        domains: &'a Domains,
        order: &'a [usize],
        n: usize,
        cutoff: Cost,
    ) -> Self {
        let most = most_positions(domains);
        let (most_codes, blocks) = (1 + most, most.div_ceil(LANES));
        let typical = cutoff.abs_diff(instance.least) / (order.len() / n).max(1) as u64;
        let shift = (u64::BITS - typical.leading_zeros()).saturating_sub(TYPICAL_BITS);
        let ranks = crate::shape::ranks(order);
        let table = |costs: &'a PairCosts, ends: [&'a [usize]; 2]| {
            let least = costs.extent().least;
            let cells = costs.gather(ends[0], ends[1], |cost| coarse(above(cost, least), shift));
            let mut coarse = vec![Block::ZERO; blocks];
            coarse.extend(cells.chunks(ends[1].len()).flat_map(|row| padded(row, blocks)));
            Table { coarse, blocks, is_unscaled: shift == 0, exact: Some((costs, ends)) }
        };
        let stage = |&unit: &usize| {
            let (costs, least) = (&instance.units[unit], Extent::of(&instance.units[unit]).least);
            let own: Vec<Excess> = domains[unit].iter().map(|&at| above(costs[at], least)).collect();
            let coarse_own: Vec<u16> = own.iter().map(|&cost| coarse(cost, shift)).collect();
            let mut links: Vec<_> = (0..=2 * n).map(|_| None).collect();
            for arc in &instance.arcs[unit] {
                links[n + ranks[arc.other] - ranks[unit]] =
                    Some(table(&arc.costs, [&domains[unit], &domains[arc.other]]));
            }
            Stage { own, coarse_own: padded(&coarse_own, blocks).collect(), links }
        };
        let no_link =
            Table { coarse: vec![Block::ZERO; most_codes * blocks], blocks, is_unscaled: true, exact: None };
        let (stages, bits) = (order.par_iter().map(stage).collect(), code_bits(domains));
        Self { instance, domains, order, n, bits, blocks, shift, stages, no_link }
    }

    pub(super) fn len(&self) -> usize {
        self.stages.len()
    }

    pub(super) fn excess_of(&self, total: Cost) -> Excess {
        total.abs_diff(self.instance.least)
    }

    pub(super) fn total_of(&self, excess: Excess) -> Cost {
        self.instance.least.saturating_add_unsigned(excess)
    }

    /// The placement, if there is a code for every stage.
    pub(super) fn placement(&self, codes: &[Code]) -> Option<Placement> {
        let mut placement = Some(vec![0; self.len()]).filter(|_| codes.len() == self.len())?;
        for (&unit, &code) in self.order.iter().zip(codes) {
            placement[unit] = self.domains[unit][usize::from(code) - 1];
        }
        Some(placement)
    }

    /// From the codes of the last stages: what each adds to those after it, the last one first.
    pub(super) fn steps_back(&self, codes: &[Code]) -> impl Iterator<Item = Excess> {
        let course = Course::backward(self);
        let code = |stage: usize| usize::from(codes[codes.len() - 1 - stage]);
        (0..codes.len()).map(move |stage| {
            let links = (1..=self.n.min(stage)).map(|back| {
                course.link(stage, -(back as isize), 0).cost(code(stage - back), code(stage) - 1)
            });
            links.fold(course.own(stage).0[code(stage) - 1], Excess::saturating_add)
        })
    }
}

fn most_positions(domains: &Domains) -> usize {
    domains.iter().map(|domain| domain.len()).max().unwrap_or(1)
}

fn code_bits(domains: &Domains) -> usize {
    (usize::BITS - most_positions(domains).leading_zeros()) as usize
}

/// A band as a pass meets it, from one end or the other.
#[derive(Clone, Copy)]
pub(super) struct Course<'a> {
    pub band: &'a Band<'a>,
    is_backward: bool,
}

impl<'a> Course<'a> {
    pub fn forward(band: &'a Band<'a>) -> Self {
        Self { band, is_backward: false }
    }

    pub fn backward(band: &'a Band<'a>) -> Self {
        Self { band, is_backward: true }
    }

    fn stage(self, stage: usize, offset: isize) -> Option<&'a Stage<'a>> {
        let (stages, stage) = (&self.band.stages, stage.checked_add_signed(offset)?);
        stages.get(if self.is_backward { (stages.len() - 1).checked_sub(stage)? } else { stage })
    }

    pub fn own(self, stage: usize) -> (&'a [Excess], &'a [Block]) {
        self.stage(stage, 0).map_or((&[], &[]), |stage| (&stage.own, &stage.coarse_own))
    }

    /// The link between the stages at two offsets from `stage`, at most n apart. Its rows belong to the first.
    pub fn link(self, stage: usize, rows: isize, columns: isize) -> &'a Table<'a> {
        let span = if self.is_backward { rows - columns } else { columns - rows };
        let link = |stage: &'a Stage| stage.links[self.band.n.strict_add_signed(span)].as_ref();
        self.stage(stage, rows).and_then(link).unwrap_or(&self.band.no_link)
    }
}
