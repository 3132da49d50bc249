//! Rows of 32-bit numbers for vector loops, and sets of their lanes. The width is fixed, so that no result depends on
//! the CPU.

use fearless_simd::{Simd, i32x16, prelude::*};
use num_traits::PrimInt;

pub(crate) const LANES: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Block(pub [i32; LANES]);

impl Block {
    pub const ZERO: Self = Self([0; LANES]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> i32x16<S> {
        i32x16::load_array_ref(simd, &self.0)
    }
}

#[inline(always)]
pub(crate) fn lane(row: &[Block], index: usize) -> i32 {
    row[index / LANES].0[index % LANES]
}

#[inline(always)]
pub(crate) fn lane_mut(row: &mut [Block], index: usize) -> &mut i32 {
    &mut row[index / LANES].0[index % LANES]
}

/// The bits that are set, the lowest first.
#[inline(always)]
pub(crate) fn members<T: PrimInt>(mut set: T) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (!set.is_zero()).then(|| set.trailing_zeros() as usize)?;
        set = set & (set - T::one());
        Some(first)
    })
}
