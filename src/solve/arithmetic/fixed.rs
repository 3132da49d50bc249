//! The fixed-point numbers of all bounds, and the only arithmetic on them that goes unchecked in release builds.
//! Overflow checks would keep the loops over tables from being vectorised.

/// A scaled cost, or `LARGE` or more for forbidden.
///
/// Every cost, cell, offset and message that a bound stores is within `±INFINITE`, so seven add up without
/// overflow. Debug builds check every sum here.
///
/// - From above: a sum is stored only through `shifted`, which saturates, or after a comparison with the slack.
///   Saturating loses no layout, since a term of `LARGE` is far past any slack.
/// - From below: moves leave no term negative, and prices take at most `PRICE_TOTAL` from one. An offset is zero or
///   minus a minimum that was below `LARGE`, plus what nodes have given it. A triangle stops at `MOST_SENT`.
pub(crate) type Fixed = i64;

/// Forbidden.
pub(crate) const INFINITE: Fixed = 1 << 60;

/// Allowed values are below this, and `INFINITE` less any of them is not.
pub(crate) const LARGE: Fixed = INFINITE / 2;

#[inline(always)]
fn in_range(value: Fixed) -> Fixed {
    debug_assert!(value.unsigned_abs() <= INFINITE as u64, "a fixed-point value is out of range");
    value
}

#[inline(always)]
pub(crate) fn negated(value: Fixed) -> Fixed {
    in_range(value).wrapping_neg()
}

#[inline(always)]
pub(crate) fn magnitude(value: Fixed) -> Fixed {
    in_range(value).wrapping_abs()
}

/// Adds to a value that may be infinite.
#[inline(always)]
pub(crate) fn shifted(value: Fixed, change: Fixed) -> Fixed {
    if value >= LARGE || change >= LARGE { INFINITE } else { plus(in_range(value), in_range(change)) }
}

/// The sum of the values, each held to `most` and then divided by 256.
#[inline(always)]
pub(crate) fn coarse_total(values: &[Fixed], most: Fixed) -> i128 {
    // Each part is within 2^52, so this many fit one integer.
    const RUN: usize = 1024;
    let add = |total: i64, &value: &Fixed| total.wrapping_add(in_range(value.min(most)) >> 8);
    values.chunks(RUN).map(|run| i128::from(run.iter().fold(0, add))).sum()
}

/// A sum of values within a few times `INFINITE`.
#[inline(always)]
pub(crate) fn plus(a: Fixed, b: Fixed) -> Fixed {
    debug_assert!(a.checked_add(b).is_some());
    a.wrapping_add(b)
}

#[inline(always)]
pub(crate) fn minus(a: Fixed, b: Fixed) -> Fixed {
    debug_assert!(a.checked_sub(b).is_some());
    a.wrapping_sub(b)
}

/// Makes a value that has drifted from `INFINITE` exactly that again.
#[inline(always)]
pub(crate) fn settled(value: Fixed) -> Fixed {
    if value >= LARGE { INFINITE } else { value }
}

#[inline(always)]
pub(crate) fn add_to(sums: &mut [Fixed], values: &[Fixed]) {
    for (sum, &value) in sums.iter_mut().zip(values) {
        *sum = settled(plus(*sum, value));
    }
}

#[inline(always)]
pub(crate) fn least(values: &[Fixed]) -> Fixed {
    values.iter().copied().fold(INFINITE, Fixed::min)
}
