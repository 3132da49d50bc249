//! Costs as fixed-point numbers above the least of their table, small enough to add up unchecked.

use crate::problem::Cost;
pub(super) use crate::solve::bound::LARGE;
use crate::solve::bound::{Fixed, INFINITE};
use crate::solve::instance::Instance;
pub(super) use crate::solve::scale::Scale;

/// The ranges of all tables together are scaled to at most this many bits.
const RANGE_BITS: i32 = 54;

/// Fractions take at most this many bits, and only of those that a range of `ROOMY_BITS` leaves.
const FRACTION_BITS: i32 = 12;
const ROOMY_BITS: i32 = 44;

impl Scale {
    /// Whole costs, unless they are too large.
    pub(super) fn whole(instance: &Instance) -> Self {
        Self::new(instance, (RANGE_BITS - range_bits(instance)).min(0))
    }

    /// With fractions where there is room for them, so that a cost can be shared out.
    pub(super) fn fine(instance: &Instance) -> Self {
        let fraction = (ROOMY_BITS - range_bits(instance)).clamp(0, FRACTION_BITS);
        Self::new(instance, Self::whole(instance).shift + fraction)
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
