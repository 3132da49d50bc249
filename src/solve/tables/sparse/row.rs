//! Rows of coarse costs, one for each position of a unit. Sums saturate, so each is still a lower bound.

use fearless_simd::{Simd, prelude::*, u16x32};

use crate::solve::arithmetic::block::members;
use crate::solve::arithmetic::{next_if, strided};

pub(super) const LANES: usize = 32;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Block(pub [u16; LANES]);

impl Block {
    pub const ZERO: Self = Self([0; LANES]);
    pub const FULL: Self = Self([u16::MAX; LANES]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> u16x32<S> {
        u16x32::load_array_ref(simd, &self.0)
    }
}

/// The costs as a row of `blocks`. Lanes past them are full.
pub(super) fn padded(costs: &[u16], blocks: usize) -> impl Iterator<Item = Block> {
    let mut chunks = costs.chunks(LANES);
    (0..blocks).map(move |_| {
        let (mut block, chunk) = (Block::FULL, chunks.next().unwrap_or_default());
        block.0[..chunk.len()].copy_from_slice(chunk);
        block
    })
}

#[inline(always)]
pub(super) fn lane(row: &[Block], index: usize) -> u16 {
    row[index / LANES].0[index % LANES]
}

/// `out = a + b`.
#[inline(always)]
pub(super) fn add<S: Simd>(simd: S, a: &[Block], b: &[Block], out: &mut [Block]) {
    for ((out, a), b) in out.iter_mut().zip(a).zip(b) {
        out.0 = a.load(simd).saturating_add(b.load(simd)).to_array();
    }
}

/// `out += row`.
#[inline(always)]
pub(super) fn add_to<S: Simd>(simd: S, row: &[Block], out: &mut [Block]) {
    for (out, block) in out.iter_mut().zip(row) {
        out.0 = out.load(simd).saturating_add(block.load(simd)).to_array();
    }
}

/// `out = row + cost`.
#[inline(always)]
pub(super) fn add_to_all<S: Simd>(simd: S, row: &[Block], cost: u16, out: &mut [Block]) {
    for (out, block) in out.iter_mut().zip(row) {
        out.0 = block.load(simd).saturating_add(cost).to_array();
    }
}

/// `least = min(least, row + cost)`.
#[inline(always)]
pub(super) fn relax<S: Simd>(simd: S, row: &[Block], cost: u16, least: &mut [Block]) {
    for (least, block) in least.iter_mut().zip(row) {
        least.0 = least.load(simd).min(block.load(simd).saturating_add(cost)).to_array();
    }
}

#[inline(always)]
pub(super) fn least<S: Simd>(simd: S, row: &[Block]) -> u16 {
    let mut least = Block::FULL.load(simd);
    for block in row {
        least = least.min(block.load(simd));
    }
    least.reduce_min()
}

/// The least lane of `a + b`.
#[inline(always)]
pub(super) fn least_sum<S: Simd>(simd: S, a: &[Block], b: &[Block]) -> u16 {
    let mut least = Block::FULL.load(simd);
    for (a, b) in a.iter().zip(b) {
        least = least.min(a.load(simd).saturating_add(b.load(simd)));
    }
    least.reduce_min()
}

/// Lists each lane of `a + b` that is at most `most`, with that sum. Returns their number.
#[inline(always)]
pub(super) fn within<S: Simd>(
    simd: S,
    a: &[Block],
    b: &[Block],
    most: u16,
    found: &mut [(u16, u16)],
) -> usize {
    let mut count = 0;
    for (block, (a, b)) in a.iter().zip(b).enumerate() {
        let sums = a.load(simd).saturating_add(b.load(simd));
        let (lanes, sums) = (sums.simd_le(most).to_bitmask() as u32, sums.to_array());
        for lane in members(lanes) {
            found[count] = (strided(lane, block, LANES) as u16, sums[lane % LANES]);
            count = next_if(count, true);
        }
    }
    count
}
