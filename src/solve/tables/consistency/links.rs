//! Moving cost between a link and its two ends, on whole rows at a time.
//!
//! A link's term is its table less what it has moved to each end. Every move leaves each live placement's total as it
//! was, and no live term negative.

use fearless_simd::{Simd, i32x16, prelude::*};

use super::propagate::Propagator;
use super::tables::{Arc, DEAD, Tables, Term, Values};
use crate::solve::arithmetic::block::{Block, LANES, lane, lane_mut, members};
use crate::solve::arithmetic::strided;

/// The least of a vector's lanes takes as long as reading this many rows.
const REDUCTION_ROWS: usize = 3;

impl Propagator {
    // These two are large and have several callers, so each is compiled once for an instruction set.
    #[inline]
    pub fn find_gains<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables,
        index: usize,
        arc: &Arc,
        is_full: bool,
    ) -> bool {
        simd.vectorize(
            #[inline(always)]
            || self.minima(simd, tables, index, arc, is_full),
        )
    }

    #[inline]
    pub fn take_gains<S: Simd>(&mut self, simd: S, tables: &Tables, index: usize, arc: &Arc, is_full: bool) {
        simd.vectorize(
            #[inline(always)]
            || self.take(simd, tables, index, arc, is_full),
        );
    }

    /// Sets `gains` to the least that each live value of a variable pays for the link of `arc`, and if `is_full` for
    /// the other end too. Returns whether any pays something.
    #[inline(always)]
    fn minima<S: Simd>(&mut self, simd: S, tables: &Tables, index: usize, arc: &Arc, is_full: bool) -> bool {
        let (variable, other, blocks) =
            (&tables.variables[index], &tables.variables[arc.other], &self.state.blocks[..]);
        let (back, zero, dead) = (&other.arcs[arc.back], i32x16::splat(simd, 0), i32x16::splat(simd, DEAD));
        let [live, theirs] = [index, arc.other].map(|index| self.state.domains[index].live);
        let count = other.own.len();
        let (costs, moved) = (&blocks[other.start..][..count], &blocks[back.moved..][..count]);
        for ((weights, costs), moved) in self.weights.iter_mut().zip(costs).zip(moved) {
            weights.0 = (if is_full { costs.load(simd) } else { zero } - moved.load(simd)).to_array();
        }
        let (gains, mut any) = (&mut self.gains[..variable.own.len()], false);
        let by_value = live.count_ones() as usize * (count + REDUCTION_ROWS);
        let by_block = theirs.count_ones() as usize * gains.len();
        self.rows += by_value.min(by_block) + 10;
        if by_value < by_block {
            gains.fill(Block::ZERO);
            for value in members(live) {
                let (mut least, own) = (dead, lane(&blocks[arc.moved..], value));
                for ((costs, weights), block) in costs.iter().zip(&self.weights).zip(0..) {
                    let terms = back.costs[strided(value, block, variable.positions.len())].load(simd)
                        + weights.load(simd)
                        - own;
                    least = least.min(costs.load(simd).simd_lt(dead).select(terms, dead));
                }
                let least = least.reduce_min();
                debug_assert!((0..DEAD).contains(&least));
                (*lane_mut(gains, value), any) = (least, any || least > 0);
            }
            return any;
        }
        for (block, gains) in gains.iter_mut().enumerate() {
            let (mut least, moved) = (dead, blocks[arc.moved + block].load(simd));
            if (live >> (block * LANES)) as u16 != 0 {
                let rows = &arc.costs[block * other.positions.len()..];
                for value in members(theirs) {
                    least = least.min(rows[value].load(simd) + lane(&self.weights, value) - moved);
                }
            }
            let least = among(simd, live, block).select(least, zero);
            debug_assert!(least.reduce_min() >= 0 && least.reduce_max() < DEAD);
            any |= least.simd_gt(zero).any_true();
            gains.0 = least.to_array();
        }
        any
    }

    /// Moves the `gains` from a link to a variable, after moving no more than is needed from the other end to the link.
    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, tables: &Tables, index: usize, arc: &Arc, is_full: bool) {
        let (variable, other) = (&tables.variables[index], &tables.variables[arc.other]);
        let (back, count) = (&other.arcs[arc.back], variable.own.len());
        for start in [variable.start, arc.moved] {
            for (costs, gains) in self.state.row_mut(start..start + count).iter_mut().zip(&self.gains) {
                costs.0 = (costs.load(simd) + gains.load(simd)).to_array();
            }
        }
        self.risen.push(index);
        self.last_link = Some(arc.link);
        self.rows += 30;
        if !is_full {
            return;
        }
        let gainers = !at_most(simd, &self.gains[..count], 0) & self.state.domains[index].live;
        let (live, zero) = (self.state.domains[arc.other].live, i32x16::splat(simd, 0));
        let taken = &self.state.blocks[arc.moved..][..count];
        for (block, owed) in self.gains[..other.own.len()].iter_mut().enumerate() {
            let (mut most, moved) = (zero, self.state.blocks[back.moved + block].load(simd));
            let rows = &back.costs[block * variable.positions.len()..];
            for value in members(gainers) {
                most = most.max(moved + lane(taken, value) - rows[value].load(simd));
            }
            owed.0 = among(simd, live, block).select(most, zero).to_array();
        }
        self.rows += other.own.len() * gainers.count_ones() as usize;
        for start in [other.start, back.moved] {
            for (costs, owed) in
                self.state.row_mut(start..start + other.own.len()).iter_mut().zip(&self.gains)
            {
                costs.0 = (costs.load(simd) - owed.load(simd)).to_array();
            }
        }
    }

    #[inline(always)]
    pub fn is_supported<S: Simd>(&mut self, simd: S, tables: &Tables, index: usize) -> bool {
        let (variable, value, blocks) =
            (&tables.variables[index], self.supports[index], &self.state.blocks[..]);
        if lane(&blocks[variable.start..], value) != 0 {
            return false;
        }
        for arc in &variable.arcs[..variable.earlier] {
            let (other, domain) = (&tables.variables[arc.other], self.state.domains[arc.other]);
            if domain.is_settled {
                continue;
            }
            let (back, own, mut free) = (&other.arcs[arc.back], lane(&blocks[arc.moved..], value), false);
            for block in 0..other.own.len() {
                let term = back.costs[strided(value, block, variable.positions.len())].load(simd)
                    - own
                    - blocks[back.moved + block].load(simd);
                free |= (term | blocks[other.start + block].load(simd)).simd_eq(0).any_true();
            }
            self.rows += 4 + 2 * other.own.len();
            if !free {
                return false;
            }
        }
        true
    }
}

/// The lanes of a block that hold some of `values`.
#[inline(always)]
pub(super) fn among<S: Simd>(simd: S, values: Values, block: usize) -> fearless_simd::mask32x16<S> {
    SimdMask::from_bitmask(simd, u64::from((values >> (block * LANES)) as u16))
}

#[inline(always)]
pub(super) fn at_most<S: Simd>(simd: S, row: &[Block], most: Term) -> Values {
    let mut values = 0;
    for costs in row.iter().rev() {
        values = values << LANES | Values::from(costs.load(simd).simd_le(most).to_bitmask());
    }
    values
}
