//! Between totals and the fixed-point numbers that bounds are worked out in.

use super::bound::{Fixed, INFINITE, LARGE};
use super::instance::{Instance, excess};
use crate::problem::Cost;

/// Costs above the least of their table are shifted left by `shift` bits, or right and rounded down, which keeps a
/// bound a bound.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub shift: i32,
    least: Cost,
    grain: Cost,
}

impl Scale {
    pub fn new(instance: &Instance, shift: i32) -> Self {
        Self { shift, least: instance.least, grain: instance.grain }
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
