//! Costs as fixed-point numbers above the least of their table, small enough to add up unchecked.

use crate::problem::Cost;
use crate::solve::bound::{Fixed, INFINITE};
use crate::solve::instance::{Instance, excess};

/// Allowed values are within this of 0, and `INFINITE` less any of them is not.
pub(super) const LARGE: Fixed = INFINITE / 2;

/// The ranges of all tables together are scaled to at most this many bits.
const RANGE_BITS: i32 = 54;

/// Fractions take at most this many bits, and only of those that a range of `ROOMY_BITS` leaves.
const FRACTION_BITS: i32 = 12;
const ROOMY_BITS: i32 = 44;

/// Costs are shifted left by `shift` bits, or right and rounded down, which keeps a bound a bound.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub shift: i32,
    least: Cost,
    grain: Cost,
}

impl Scale {
    /// Whole costs, unless they are too large.
    pub fn whole(instance: &Instance) -> Self {
        Self {
            shift: (RANGE_BITS - range_bits(instance)).min(0),
            least: instance.least,
            grain: instance.grain,
        }
    }

    /// With fractions where there is room for them, so that a cost can be shared out.
    pub fn fine(instance: &Instance) -> Self {
        let whole = Self::whole(instance);
        Self { shift: whole.shift + (ROOMY_BITS - range_bits(instance)).clamp(0, FRACTION_BITS), ..whole }
    }

    /// A cost of a table whose least is `least`.
    #[inline(always)]
    pub fn of(self, cost: Cost, least: Cost) -> Fixed {
        excess(cost, least).map_or(INFINITE, |excess| self.apply(excess))
    }

    #[inline(always)]
    fn apply(self, excess: Cost) -> Fixed {
        if self.shift >= 0 { excess << self.shift } else { excess >> -self.shift }
    }

    /// The most that the scaled costs of a layout below `cutoff` add up to.
    pub fn limit(self, cutoff: Cost) -> Fixed {
        self.apply((cutoff - 1 - self.least).div_euclid(self.grain) * self.grain)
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

/// A sum of values within a few times `INFINITE`. Only debug builds check it, so that loops of it are vectorised.
#[inline(always)]
pub(super) fn plus(a: Fixed, b: Fixed) -> Fixed {
    debug_assert!(a.checked_add(b).is_some());
    a.wrapping_add(b)
}

#[inline(always)]
pub(super) fn minus(a: Fixed, b: Fixed) -> Fixed {
    debug_assert!(a.checked_sub(b).is_some());
    a.wrapping_sub(b)
}

/// Makes a value that has drifted from `INFINITE` exactly that again.
#[inline(always)]
pub(super) fn settled(value: Fixed) -> Fixed {
    if value >= LARGE { INFINITE } else { value }
}

#[inline(always)]
pub(super) fn add_to(sums: &mut [Fixed], values: &[Fixed]) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum = settled(plus(*sum, value));
    }
}

#[inline(always)]
pub(super) fn least(values: &[Fixed]) -> Fixed {
    values.iter().copied().fold(INFINITE, Fixed::min)
}
