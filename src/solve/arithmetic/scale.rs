//! Between totals and the fixed-point numbers that bounds are worked out in.

use super::{Fixed, INFINITE, LARGE};
use crate::problem::Cost;
use crate::solve::instance::{Instance, excess};

/// The ranges of all tables together are scaled to at most this many bits.
const RANGE_BITS: i32 = 54;

/// Fractions take at most this many bits, and only of those that a range of `ROOMY_BITS` leaves.
const FRACTION_BITS: i32 = 12;
const ROOMY_BITS: i32 = 44;

/// Costs above the least of their table are shifted left by `shift` bits, or right and rounded down, which keeps a
/// bound a bound.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub shift: i32,
    least: Cost,
    grain: Cost,
}

impl Scale {
    pub fn new(instance: &Instance, shift: i32) -> Self {
        Self { shift, least: instance.least, grain: instance.grain }
    }

    /// Whole costs, unless they are too large.
    pub fn whole(instance: &Instance) -> Self {
        Self::new(instance, (RANGE_BITS - range_bits(instance)).min(0))
    }

    /// With fractions where there is room for them, so that a cost can be shared out.
    pub fn fine(instance: &Instance) -> Self {
        let fraction = (ROOMY_BITS - range_bits(instance)).clamp(0, FRACTION_BITS);
        Self::new(instance, Self::whole(instance).shift + fraction)
    }

    /// A shift drops high bits without a check, so `excess` must be within the range that `shift` was chosen for.
    #[inline(always)]
    pub fn apply(self, excess: Cost) -> Fixed {
        debug_assert!(self.shift < 0 || excess < LARGE >> self.shift);
        if self.shift >= 0 { excess << self.shift } else { excess >> -self.shift }
    }

    /// A cost of a table whose least is `least`.
    #[inline(always)]
    pub fn of(self, cost: Cost, least: Cost) -> Fixed {
        excess(cost, least).map_or(INFINITE, |excess| self.apply(excess))
    }

    /// The most that a total below `cutoff` can be above the least; negative if there is no such total.
    pub fn gap(self, cutoff: Cost) -> Cost {
        (cutoff - 1 - self.least).div_euclid(self.grain) * self.grain
    }

    /// The most that the scaled costs of a layout below `cutoff` add up to.
    pub fn limit(self, cutoff: Cost) -> Fixed {
        self.apply(self.gap(cutoff))
    }

    /// The least total of a layout whose scaled costs add up to `scaled`, which is within a `limit`.
    pub fn total(self, scaled: Fixed) -> Cost {
        let scaled = scaled.max(0) as u64;
        let excess = if self.shift >= 0 { scaled.div_ceil(1 << self.shift) } else { scaled << -self.shift };
        self.least + excess.next_multiple_of(self.grain as u64) as Cost
    }
}

fn range_bits(instance: &Instance) -> i32 {
    (Cost::BITS - (instance.most - instance.least).leading_zeros()) as i32
}
