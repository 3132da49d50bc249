//! Index arithmetic for inner loops, unchecked in release builds. Each result is at most the length of a slice,
//! which is at most `isize::MAX`. Debug builds assert that.

const MOST: u128 = isize::MAX as u128;

/// The place of item `index` in a line that begins at `start`.
#[inline(always)]
pub(crate) fn strided(start: usize, index: usize, stride: usize) -> usize {
    debug_assert!(start as u128 + index as u128 * stride as u128 <= MOST);
    start.wrapping_add(index.wrapping_mul(stride))
}

/// Where to write next when compacting a slice: past `index` only if its item is `kept`.
#[inline(always)]
pub(crate) fn next_if(index: usize, kept: bool) -> usize {
    strided(index, usize::from(kept), 1)
}
