//! Rows of the search's matrices, a lane for each open unit or position.
//!
//! A unit's magnitude is at most 2^23, so an entry of a node's assignment problem is below 2^27 even if it is banned,
//! and prices stay within twice that of each other. So no sum of a few wraps, except in lanes that are closed.

use fearless_simd::{Simd, i32x16, prelude::*};

use crate::solve::arithmetic::block::LANES;

/// A set of lanes.
pub(super) type Slots = u32;

/// A set of positions has 32 bits. No proof is in reach past that anyway.
pub(super) const MOST_SEARCHED: usize = Slots::BITS as usize;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row<const N: usize>(pub [i32; N]);

/// The row of a vector expression, in which each name stands for the same lanes of its row. `N` must be in scope.
macro_rules! lanewise {
    ($simd:expr, $($name:ident in $row:expr),+ => $lanes:expr) => {{
        let mut out = Row::<N>::splat(0);
        for (block, out) in out.0.as_chunks_mut::<{ crate::solve::arithmetic::block::LANES }>().0.iter_mut().enumerate() {
            let ($($name,)+) = ($($row.block($simd, block),)+);
            *out = $lanes.to_array();
        }
        out
    }};
}
pub(super) use lanewise;

impl<const N: usize> Row<N> {
    #[inline(always)]
    pub fn splat(value: i32) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    pub fn block<S: Simd>(&self, simd: S, block: usize) -> i32x16<S> {
        i32x16::load_array_ref(simd, &self.0.as_chunks::<LANES>().0[block])
    }

    /// `self` in the lanes of `slots`, and `rest` in the others.
    #[inline(always)]
    pub fn only<S: Simd>(&self, simd: S, slots: Slots, rest: i32) -> Self {
        let mut out = *self;
        for (block, out) in out.0.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let mask =
                fearless_simd::mask32x16::from_bitmask(simd, u64::from(slots >> (block * LANES) & 0xffff));
            *out = mask.select(self.block(simd, block), i32x16::splat(simd, rest)).to_array();
        }
        out
    }

    #[inline(always)]
    pub fn least<S: Simd>(&self, simd: S) -> i32 {
        let mut least = self.block(simd, 0);
        for block in 1..N / LANES {
            least = least.min(self.block(simd, block));
        }
        least.reduce_min()
    }

    /// The sum of the lanes, which must not wrap.
    #[inline(always)]
    pub fn sum(&self) -> i64 {
        self.0.iter().fold(0, |sum: i64, &lane| sum.wrapping_add(lane.into()))
    }

    #[inline(always)]
    pub fn at_most<S: Simd>(&self, simd: S, most: i32) -> Slots {
        let mut slots = 0;
        for block in 0..N / LANES {
            slots |= (self.block(simd, block).simd_le(most).to_bitmask() as Slots) << (block * LANES);
        }
        slots
    }
}
