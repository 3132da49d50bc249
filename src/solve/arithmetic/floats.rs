//! Floats for loops that become vector code.

/// They are held in blocks of this many.
pub(crate) const LANES: usize = 8;
pub(crate) type Lanes = [f32; LANES];

/// These compile to one instruction each, which `f32::min` and `max` do not.
#[inline(always)]
pub(crate) fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The nearest whole number, for a magnitude below 2²². `f32::round` is a call on most CPUs.
#[inline(always)]
pub(crate) fn rounded(value: f32) -> f32 {
    const ROUNDER: f32 = 12_582_912.0;
    value + ROUNDER - ROUNDER
}

#[inline(always)]
pub(crate) fn total(lanes: Lanes) -> f32 {
    let [a, b, c, d] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + LANES / 2]);
    (a + c) + (b + d)
}
