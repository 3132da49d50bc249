//! Quotients whose terms fit a machine word, as after `/ 0.3048`. Big integers are many times slower at them.

use std::cmp::Ordering;
use std::sync::Arc;

use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::{Number, POWERS};

/// A numerator and a positive denominator, perhaps not in lowest terms. Any two have products that fit an `i128`.
#[derive(Clone, Copy)]
pub(super) struct Fraction(i64, i64);

impl Fraction {
    pub fn of(number: &Number) -> Option<Self> {
        Some(match number {
            Number::Decimal { digits, places } => Self(digits.to_i64()?, POWERS[*places as usize].to_i64()?),
            Number::Ratio(ratio) => Self(ratio.numer().to_i64()?, ratio.denom().to_i64()?),
        })
    }

    pub fn terms(self) -> [i128; 2] {
        [self.0.into(), self.1.into()]
    }

    pub fn plus(self, other: Self) -> Option<Number> {
        let ([a, b], [c, d]) = (self.terms(), other.terms());
        quotient((a * d).checked_add(c * b)?, b * d)
    }

    pub fn times(self, other: Self) -> Option<Number> {
        let ([a, b], [c, d]) = (self.terms(), other.terms());
        quotient(a * c, b * d)
    }

    /// `other` is not 0.
    pub fn over(self, other: Self) -> Option<Number> {
        let ([a, b], [c, d]) = (self.terms(), other.terms());
        quotient(a * d * c.signum(), b * c.abs())
    }

    pub fn compare(self, other: Self) -> Ordering {
        let ([a, b], [c, d]) = (self.terms(), other.terms());
        (a * d).cmp(&(c * b))
    }
}

/// A decimal if it is one. `None` if the terms are too large for this to be quick, or sure.
fn quotient(numerator: i128, denominator: i128) -> Option<Number> {
    let (numerator, denominator) = (numerator.to_i64()?, denominator.to_i64()?);
    let common = numerator.unsigned_abs().gcd(&denominator.unsigned_abs()).to_i64()?;
    let (numerator, denominator) = (numerator / common, denominator / common);
    let twos = denominator.trailing_zeros();
    let (mut rest, mut fives) = (denominator >> twos, 0);
    while rest % 5 == 0 {
        (rest, fives) = (rest / 5, fives + 1);
    }
    if rest > 1 {
        return Some(Number::Ratio(Arc::new(BigRational::new_raw(numerator.into(), denominator.into()))));
    }
    let places = twos.max(fives);
    let factor = POWERS.get(places as usize)? / i128::from(denominator);
    Some(Number::decimal(factor.checked_mul(numerator.into())?, places))
}
