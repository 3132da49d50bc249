//! Powers. They use whole numbers only, so an irrational one is the same on every machine.

use std::sync::LazyLock;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Number, POWERS, ROOT_PLACES};
use crate::base::limits::DIGITS;

/// The binary places of a logarithm: some 60 decimal digits, of which `ROOT_PLACES` are kept.
const BITS: usize = 200;

/// More bits than this are past the limit on digits.
const MOST_BITS: u64 = 4 * DIGITS.most as u64;

static LN_2: LazyLock<BigInt> = LazyLock::new(|| ln_near_one(&(BigInt::from(2) << BITS)));

#[derive(Debug, PartialEq)]
pub(crate) enum NoPower {
    ZeroToNegative,
    NegativeToFraction,
    TooManyDigits,
}

impl Number {
    /// Exact if the power is rational, and otherwise cut short like a square root.
    pub fn power(&self, exponent: &Self) -> Result<Self, NoPower> {
        if let Some(count @ 0..=8) = exponent.count() {
            return Ok((0..count).fold(Self::decimal(1, 0), |product, _| product.times(self)));
        }
        let (base, exponent) = (self.ratio(), exponent.ratio());
        if base.is_zero() {
            return if exponent.is_negative() { Err(NoPower::ZeroToNegative) } else { Ok(Self::ZERO) };
        }
        if base.is_negative() && !exponent.is_integer() {
            return Err(NoPower::NegativeToFraction);
        }
        let power = match exact_root(&base, exponent.denom()) {
            Some(root) => whole_power(root, exponent.numer())?,
            None => irrational_power(&base, &exponent)?,
        };
        Ok(Self::from_ratio(power))
    }
}

fn exact_root(base: &BigRational, degree: &BigInt) -> Option<BigRational> {
    if degree.is_one() || base.is_one() {
        return Some(base.clone());
    }
    let degree = degree.to_u32().filter(|&degree| u64::from(degree) <= bits(base))?;
    let root = |whole: &BigInt| Some(whole.nth_root(degree)).filter(|root| root.pow(degree) == *whole);
    Some(BigRational::new(root(base.numer())?, root(base.denom())?))
}

fn bits(ratio: &BigRational) -> u64 {
    ratio.numer().bits().max(ratio.denom().bits())
}

fn whole_power(base: BigRational, exponent: &BigInt) -> Result<BigRational, NoPower> {
    if base.abs().is_one() {
        return Ok(if exponent.is_even() { base.abs() } else { base });
    }
    let fits = |exponent: &i32| (bits(&base) - 1) * u64::from(exponent.unsigned_abs()) <= MOST_BITS;
    Ok(base.pow(exponent.to_i32().filter(fits).ok_or(NoPower::TooManyDigits)?))
}

/// For a positive base.
fn irrational_power(base: &BigRational, exponent: &BigRational) -> Result<BigRational, NoPower> {
    let logarithm = (ln(base.numer()) - ln(base.denom())) * exponent.numer() / exponent.denom();
    let (doublings, rest) = logarithm.div_mod_floor(&LN_2);
    let scale = BigInt::from(POWERS[ROOT_PLACES as usize]);
    let digits = match doublings.to_i64().filter(|doublings| doublings.unsigned_abs() <= MOST_BITS) {
        None if doublings.is_negative() => BigInt::zero(),
        None => return Err(NoPower::TooManyDigits),
        Some(doublings) => (exp(&rest) * &scale) << doublings.max(0) >> (BITS as i64 - doublings.min(0)),
    };
    Ok(BigRational::new(digits, scale))
}

/// Of a whole number from 1 up, in fixed point.
fn ln(whole: &BigInt) -> BigInt {
    let doublings = whole.bits() - 1;
    ln_near_one(&((whole << BITS) >> doublings)) + &*LN_2 * doublings
}

/// From 1 to 2, both in fixed point: twice the inverse hyperbolic tangent of (x - 1) / (x + 1).
fn ln_near_one(x: &BigInt) -> BigInt {
    let one = BigInt::one() << BITS;
    let mut term = ((x - &one) << BITS) / (x + &one);
    let (square, mut sum, mut odd) = ((&term * &term) >> BITS, BigInt::zero(), 1u32);
    while !term.is_zero() {
        sum += &term / odd;
        (term, odd) = ((term * &square) >> BITS, odd + 2);
    }
    sum * 2
}

/// From 0 to 1, both in fixed point, by the Taylor series.
fn exp(x: &BigInt) -> BigInt {
    let (mut term, mut sum, mut index) = (BigInt::one() << BITS, BigInt::zero(), 1u32);
    while !term.is_zero() {
        sum += &term;
        (term, index) = (((term * x) >> BITS) / index, index + 1);
    }
    sum
}

#[test]
fn powers_are_exact_or_right_to_24_places() {
    let number = |text: &str| Number::parse(text).unwrap();
    let power = |base, exponent| number(base).power(&number(exponent));
    for (base, exponent, expected) in [
        ("-1.5", "3", "-3.375"),
        ("0", "0", "1"),
        ("2", "-2", "0.25"),
        ("2", "64", "18446744073709551616"),
        ("-1", "1e30", "1"),
        ("6.25", "1.5", "15.625"),
        ("32", "0.6", "8"),
        ("0.5", "1000000.123456789", "0"),
    ] {
        assert_eq!(power(base, exponent), Ok(number(expected)), "{base} ^ {exponent}");
    }
    for base in 2..200u32 {
        // The fifth root of the cube, cut short, by whole numbers alone.
        let digits = (BigInt::from(base).pow(3) * BigInt::from(10).pow(5 * ROOT_PLACES)).nth_root(5);
        let expected = Number::decimal(digits.to_i128().unwrap(), ROOT_PLACES);
        assert_eq!(Number::decimal(base, 0).power(&number("0.6")), Ok(expected));
        assert_eq!(Number::decimal(base, 3).power(&number("0.5")).ok(), Number::decimal(base, 3).sqrt());
    }
    assert_eq!(power("0", "-1"), Err(NoPower::ZeroToNegative));
    assert_eq!(power("-8", "0.5"), Err(NoPower::NegativeToFraction));
    assert_eq!(power("9", "1e9"), Err(NoPower::TooManyDigits));
    assert_eq!(power("3", "100000.5"), Err(NoPower::TooManyDigits));
}
