//! Whole-number coordinates. They count in *ticks*, the last decimal place that any coordinate of a model has.

use num_integer::Integer;

/// No coordinate is larger than this, so that sums of a few fit.
pub(crate) const MAX_TICKS: i64 = 1 << 59;

/// A length in equal parts of a tick, since sizes may be finer than coordinates. None is larger than `MAX_LENGTH`.
pub(crate) type Length = i128;
pub(crate) const MAX_LENGTH: Length = 1 << 124;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub at: [i64; 2],
    pub level: Level,
}

/// The rank of a `z` among those of a model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Level(pub u32);

/// A length in whole ticks, rounded up. `tick` is the length of one.
pub(crate) fn ticks_above(length: Length, tick: Length) -> i64 {
    saturated(Integer::div_ceil(&length, &tick))
}

pub(crate) fn ticks_below(length: Length, tick: Length) -> i64 {
    saturated(Integer::div_floor(&length, &tick))
}

/// Cuts a count of ticks to where it still compares rightly with any coordinate or difference of two.
fn saturated(ticks: i128) -> i64 {
    ticks.clamp((-4 * MAX_TICKS).into(), (4 * MAX_TICKS).into()) as i64
}
