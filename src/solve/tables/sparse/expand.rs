//! The inner loop: from a run of states to those of their children that score below a threshold.
//!
//! The unit being placed is at offset 0, a state's units at -1 to -n, and the units ahead at 1 to n. Sums over the
//! newest `depth` units of a state are kept until one of them changes. The unit at `n - depth` has no link to any older
//! one, so its part of the score is settled at that depth, but for its link to the unit being placed.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};

use super::band::{Course, Excess, NEVER, Table, coarse};
use super::row::{self, Block, LANES};
use crate::solve::arithmetic::next_if;
use crate::solve::driver::Work;

/// Where this many states share a depth's sums, its part of the score is worked out for all children at once.
const PRODUCT_RUN: usize = 24;

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    /// The codes of the last n units, the newest in the highest bits.
    pub key: u64,
    pub cost: Excess,
}

pub(super) struct Child {
    pub key: u64,
    pub cost: Excess,
    pub parent: u32,
    /// The least that its links ahead can cost, coarsely.
    pub ahead: u16,
}

impl Child {
    /// The state that has forgotten every unit.
    pub fn fresh(cost: Excess) -> Self {
        Self { key: 0, cost, parent: 0, ahead: 0 }
    }

    pub fn score(&self, shift: u32) -> Excess {
        self.cost.saturating_add(Excess::from(self.ahead).saturating_mul(1 << shift))
    }
}

pub(super) struct Offspring {
    pub children: Vec<Child>,
    /// The cost of the cheapest child, kept or not, if that beats what was asked.
    pub cheapest: Excess,
    /// The rows that were added up.
    pub rows: usize,
}

impl Offspring {
    pub fn work(&self, blocks: usize) -> Work {
        Work(2000.0 + self.rows as f64 * (2.0 + 0.75 * blocks as f64) + 40.0 * self.children.len() as f64)
    }
}

/// `range` holds whole groups of states that differ only in their oldest unit.
pub(super) fn expand(
    course: Course,
    stage: usize,
    states: &[State],
    range: Range<usize>,
    threshold: Excess,
    cheapest: Excess,
) -> Offspring {
    let offspring = Offspring { children: Vec::with_capacity(2 * range.len()), cheapest, rows: 0 };
    let mut expansion = Expansion::new(course, stage, threshold, offspring);
    dispatch!(Level::new(), simd => expansion.run(simd, states, range));
    expansion.offspring.children.shrink_to_fit();
    expansion.offspring
}

struct Expansion<'a> {
    n: usize,
    bits: usize,
    blocks: usize,
    shift: u32,
    own: &'a [Excess],
    threshold: Excess,
    depths: Vec<Depth<'a>>,
    /// For each column of the unit being placed, the least that it costs from the group in hand.
    costs: Vec<Block>,
    /// Columns that may still score low enough, with their coarse scores so far.
    candidates: Vec<(u16, u16)>,
    offspring: Offspring,
}

struct Depth<'a> {
    /// The links from the unit at `-depth` to those at 0 to `n - depth`.
    links: Vec<&'a Table<'a>>,
    /// The link from the unit being placed to the one that settles here, and back.
    settling: [&'a Table<'a>; 2],
    /// A row for each of the units at 0 to `n - depth`: what its links to the newest `depth` units cost.
    sums: Vec<Block>,
    /// For each column of the unit being placed, the least that the units settled so far cost.
    ahead: Vec<Block>,
    /// What `ahead` counts for the unit that settles here, if that is only a first estimate.
    estimate: Option<u16>,
}

impl<'a> Expansion<'a> {
    fn new(course: Course<'a>, stage: usize, threshold: Excess, offspring: Offspring) -> Self {
        let (band, (own, coarse_own)) = (course.band, course.own(stage));
        let (n, blocks) = (band.n as isize, band.blocks);
        let depth = |depth: isize| Depth {
            links: (0..=n - depth).map(|offset| course.link(stage, -depth, offset)).collect(),
            settling: [course.link(stage, 0, n - depth), course.link(stage, n - depth, 0)],
            sums: vec![Block::ZERO; (n - depth + 1) as usize * blocks],
            ahead: vec![Block::ZERO; blocks],
            estimate: None,
        };
        let mut depths: Vec<Depth> = (0..=n).map(depth).collect();
        depths[0].sums[..blocks].copy_from_slice(coarse_own);
        let (costs, candidates) = (vec![Block::ZERO; blocks], vec![(0, 0); blocks * LANES]);
        Self {
            n: band.n,
            bits: band.bits,
            blocks,
            shift: band.shift,
            own,
            threshold,
            depths,
            costs,
            candidates,
            offspring,
        }
    }

    #[inline(always)]
    fn code(&self, key: u64, depth: usize) -> usize {
        ((key >> (self.bits * (self.n - depth))) & !(u64::MAX << self.bits)) as usize
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, states: &[State], range: Range<usize>) {
        let (n, bits) = (self.n, self.bits);
        // The number of bits in which two keys differ gives the first depth at which they do.
        let first_change: [usize; 65] =
            std::array::from_fn(|length| (n + 1).saturating_sub(length.div_ceil(bits)));
        let Depth { settling, ahead, .. } = &mut self.depths[0];
        ahead.copy_from_slice(settling[1].row(1));
        for code in 2..=settling[1].positions() {
            row::relax(simd, settling[1].row(code), 0, ahead);
        }
        let (mut start, mut changed) = (range.start, 1);
        while start < range.end {
            let key = states[start].key;
            let differs = |index: usize| {
                let other = states[..range.end].get(index).map(|other| other.key);
                other.map_or(0, |other| first_change[(u64::BITS - (key ^ other).leading_zeros()) as usize])
            };
            let shared = differs(start + PRODUCT_RUN);
            for depth in changed..n {
                self.descend(simd, depth, self.code(key, depth), depth < shared);
            }
            let mut end = start + 1;
            while differs(end) == n {
                end += 1;
            }
            self.place(simd, &states[start..end], start);
            (start, changed) = (end, differs(end));
        }
    }

    /// Adds the unit at `-depth` to the sums.
    #[inline(always)]
    fn descend<S: Simd>(&mut self, simd: S, depth: usize, code: usize, is_shared: bool) {
        let blocks = self.blocks;
        let [above, here] = &mut self.depths[depth - 1..=depth] else { return };
        let (mut before, mut after, mut settled) = (&above.sums[..], &mut here.sums[..], &[][..]);
        for link in &here.links {
            let (sums, rest) = after.split_at_mut(blocks);
            row::add(simd, before, link.row(code), sums);
            (before, after, settled) = (&before[blocks..], rest, sums);
        }
        self.offspring.rows += here.links.len() + 2;
        let positions = here.settling[1].positions();
        if is_shared && positions > 0 {
            self.costs.fill(Block::FULL);
            for at in 0..positions {
                row::relax(simd, here.settling[1].row(at + 1), row::lane(settled, at), &mut self.costs);
            }
            self.offspring.rows += positions / 2;
            row::add(simd, &above.ahead, &self.costs, &mut here.ahead);
            here.estimate = None;
        } else {
            let least = row::least(simd, settled);
            row::add_to_all(simd, &above.ahead, least, &mut here.ahead);
            here.estimate = Some(least);
        }
    }

    /// Finds the children of a group, whose first state has the index `first`.
    #[inline(always)]
    fn place<S: Simd>(&mut self, simd: S, group: &[State], first: usize) {
        let base = group.iter().map(|state| state.cost).min().unwrap_or(0);
        let (deepest, oldest) = (&self.depths[self.n - 1], self.depths[self.n].links[0]);
        let oldest_code = |state: &State| (state.key & !(u64::MAX << self.bits)) as usize;
        if let [state] = group {
            row::add(simd, oldest.row(oldest_code(state)), &deepest.sums, &mut self.costs);
        } else {
            self.costs.fill(Block::FULL);
            for state in group {
                let cost = coarse(state.cost - base, self.shift);
                row::relax(simd, oldest.row(oldest_code(state)), cost, &mut self.costs);
            }
            row::add_to(simd, &deepest.sums, &mut self.costs);
        }
        self.offspring.rows += group.len() + 4;
        if let Some(most) = self.most_below(self.offspring.cheapest, base) {
            let count = row::within(simd, &self.costs, oldest.row(0), most, &mut self.candidates);
            for &(column, _) in self.candidates[..count].iter().filter(|c| usize::from(c.0) < self.own.len())
            {
                self.offspring.cheapest =
                    self.offspring.cheapest.min(self.exactly(group, base, column.into()).0);
            }
        }
        let Some(most) = self.most_below(self.threshold, base) else { return };
        let mut count = row::within(simd, &self.costs, &deepest.ahead, most, &mut self.candidates);
        if most == u16::MAX {
            count = self.own.len();
        }
        for depth in self.depths[1..self.n].iter().rev() {
            let Some(estimate) = depth.estimate else { continue };
            let (settled, mut kept) = (&depth.sums[depth.sums.len() - self.blocks..], 0);
            for index in 0..count {
                let (column, score) = self.candidates[index];
                let least = row::least_sum(simd, settled, depth.settling[0].row(usize::from(column) + 1));
                let score = score.saturating_add(least.saturating_sub(estimate));
                self.candidates[kept] = (column, score);
                kept = next_if(kept, score <= most);
            }
            self.offspring.rows += count;
            count = kept;
        }
        for &(column, score) in &self.candidates[..count] {
            let (column, (cost, parent)) = (usize::from(column), self.exactly(group, base, column.into()));
            let key = group[0].key >> self.bits | (column as u64 + 1) << (self.bits * (self.n - 1));
            let ahead = score - row::lane(&self.costs, column);
            let child = Child { key, cost, parent: (first + parent) as u32, ahead };
            if child.score(self.shift) < self.threshold {
                self.offspring.children.push(child);
            }
        }
    }

    /// The largest coarse cost that leaves `base` below `limit`.
    #[inline(always)]
    fn most_below(&self, limit: Excess, base: Excess) -> Option<u16> {
        (base < limit).then(|| coarse(limit - 1 - base, self.shift))
    }

    /// The exact cost of a group's child, and which state it comes from.
    #[inline(always)]
    fn exactly(&self, group: &[State], base: Excess, column: usize) -> (Excess, usize) {
        let (mut cost, mut parent) = (NEVER, 0);
        let coarse = row::lane(&self.costs, column);
        let is_exact = self.shift == 0 && coarse < u16::MAX;
        if group.len() > 1 || !is_exact {
            let oldest = self.depths[self.n].links[0];
            for (index, state) in group.iter().enumerate() {
                let via = state.cost.saturating_add(oldest.cost(self.code(state.key, self.n), column));
                (cost, parent) = if via < cost { (via, index) } else { (cost, parent) };
            }
        }
        if is_exact {
            return (base.saturating_add(coarse.into()), parent);
        }
        let links =
            (1..self.n).map(|depth| self.depths[depth].links[0].cost(self.code(group[0].key, depth), column));
        (links.fold(cost.saturating_add(self.own[column]), Excess::saturating_add), parent)
    }
}
