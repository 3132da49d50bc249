//! Distances between coordinates.

use crate::base::number::{Decimal, Number, Rounding};

/// Distances are measured between coordinates at this many decimal places.
pub(crate) const COORDINATE_PLACES: u32 = 18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Norm {
    Manhattan,
    Euclidean,
    Chebyshev,
}

impl Norm {
    /// The sides, shortest first, of a box whose diagonal is as long as these differences are in this norm.
    pub fn legs(self, differences: [i128; 3]) -> [u128; 3] {
        let mut legs = differences.map(i128::unsigned_abs);
        legs.sort_unstable();
        match self {
            Self::Manhattan => [0, 0, legs.iter().sum()],
            Self::Chebyshev => [0, 0, legs[2]],
            Self::Euclidean => legs,
        }
    }
}

/// Coordinates as whole numbers, small enough that three differences add up. `None` if one is too large.
pub(crate) fn scaled(at: &[Number; 3]) -> Option<[i128; 3]> {
    let [x, y, z] = at.each_ref().map(|number| {
        let (digits, _) = number.scaled(COORDINATE_PLACES, Rounding::Nearest)?;
        (digits.unsigned_abs() < i128::MAX as u128 / 8).then_some(digits)
    });
    Some([x?, y?, z?])
}

pub(crate) fn unscaled(digits: i128) -> Number {
    let short = Decimal::new(digits, COORDINATE_PLACES).trimmed();
    Number::decimal(short.digits(), short.places())
}

/// The diagonal of a box.
pub(crate) fn length(legs: [u128; 3]) -> Number {
    let [a, b, c] = legs.map(|leg| unscaled(leg as i128));
    if legs[1] == 0 {
        return c;
    }
    a.times(&a).plus(&b.times(&b)).plus(&c.times(&c)).sqrt().expect("a sum of squares is not negative")
}
