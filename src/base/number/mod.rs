//! Exact numbers, for evaluating formulas before each cost is rounded once.

mod decimal;
mod fraction;
mod power;

use std::cmp::Ordering;
use std::sync::Arc;

pub use decimal::Decimal;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use self::fraction::Fraction;
pub(crate) use self::power::NoPower;
use crate::base::limits::DIGITS;

/// The decimal places to which an irrational root or power is held.
const ROOT_PLACES: u32 = 24;

const POWERS: [i128; 39] = {
    let mut powers = [1; 39];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

#[derive(Clone, Debug)]
pub(crate) enum Number {
    /// `digits / 10^places`, where `places` is an index of `POWERS`.
    Decimal { digits: i128, places: u32 },
    /// Slow, and used only where a decimal cannot hold the value.
    Ratio(Arc<BigRational>),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rounding {
    /// Halves go away from zero.
    Nearest,
    Down,
    Up,
}

/// `None` if it overflows. Most factors are small, and need no check.
#[inline]
fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a).wrapping_mul(b.into())),
        _ => a.checked_mul(b),
    }
}

impl Number {
    pub const ZERO: Self = Self::Decimal { digits: 0, places: 0 };

    pub fn decimal(digits: impl Into<i128>, places: u32) -> Self {
        Self::Decimal { digits: digits.into(), places }
    }

    /// Reads `-1_000.5e3`. `None` if it is not a number or has too many digits.
    pub fn parse(text: &str) -> Option<Self> {
        if let Ok(whole) = text.parse::<i64>() {
            return Some(Self::decimal(whole, 0));
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits: String = whole.chars().chain(fraction.chars()).filter(|&letter| letter != '_').collect();
        let places = fraction.bytes().filter(|&byte| byte != b'_').count() as i64
            - i64::from(exponent.parse::<i32>().ok()?);
        let length = (digits.len() as i64 - places.min(0)).max(places);
        if digits.is_empty()
            || !digits.bytes().all(|byte| byte.is_ascii_digit())
            || length > DIGITS.most as i64
        {
            return None;
        }
        let value = match digits.parse::<i128>() {
            Ok(digits) if (0..POWERS.len() as i64).contains(&places) => Self::decimal(digits, places as u32),
            _ => {
                let digits = BigRational::from(digits.parse::<BigInt>().ok()?);
                Self::from_ratio(digits / BigRational::from(BigInt::from(10)).pow(places as i32))
            }
        };
        Some(if mantissa.starts_with('-') { value.negated() } else { value })
    }

    fn from_ratio(ratio: BigRational) -> Self {
        let decimal = || {
            let (numerator, denominator) = (ratio.numer().to_i128()?, ratio.denom().to_i128()?);
            let places = POWERS.iter().position(|power| power % denominator == 0)?;
            Some(Self::decimal(numerator.checked_mul(POWERS[places] / denominator)?, places as u32))
        };
        decimal().unwrap_or_else(|| Self::Ratio(Arc::new(ratio)))
    }

    fn ratio(&self) -> BigRational {
        match self {
            Self::Decimal { digits, places } => {
                BigRational::new((*digits).into(), POWERS[*places as usize].into())
            }
            Self::Ratio(ratio) => (**ratio).clone(),
        }
    }

    /// Both numbers' digits at the same number of places.
    #[inline]
    fn aligned(&self, other: &Self) -> Option<(i128, i128, u32)> {
        let (&Self::Decimal { digits: a, places: p }, &Self::Decimal { digits: b, places: q }) =
            (self, other)
        else {
            return None;
        };
        let widened = |digits: i128, by: u32| {
            if by == 0 { Some(digits) } else { product(digits, POWERS[by as usize]) }
        };
        Some((widened(a, q.saturating_sub(p))?, widened(b, p.saturating_sub(q))?, p.max(q)))
    }

    /// What `operation` makes of two small numbers.
    fn as_fractions<T>(
        &self,
        other: &Self,
        operation: impl Fn(Fraction, Fraction) -> Option<T>,
    ) -> Option<T> {
        operation(Fraction::of(self)?, Fraction::of(other)?)
    }

    /// About how many plain operations one on this number takes.
    pub fn weight(&self) -> usize {
        match self {
            Self::Decimal { .. } => 1,
            Self::Ratio(_) if Fraction::of(self).is_some() => 20,
            Self::Ratio(_) => 100,
        }
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        let quick =
            self.aligned(other).and_then(|(a, b, places)| Some(Self::decimal(a.checked_add(b)?, places)));
        quick
            .or_else(|| self.as_fractions(other, Fraction::plus))
            .unwrap_or_else(|| Self::from_ratio(self.ratio() + other.ratio()))
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub fn times(&self, other: &Self) -> Self {
        if let (&Self::Decimal { digits: a, places: p }, &Self::Decimal { digits: b, places: q }) =
            (self, other)
            && let Some(digits) = product(a, b).filter(|_| ((p + q) as usize) < POWERS.len())
        {
            return Self::decimal(digits, p + q);
        }
        self.as_fractions(other, Fraction::times)
            .unwrap_or_else(|| Self::from_ratio(self.ratio() * other.ratio()))
    }

    /// `None` for a division by zero.
    pub fn over(&self, other: &Self) -> Option<Self> {
        (*other != Self::ZERO).then(|| {
            self.as_fractions(other, Fraction::over)
                .unwrap_or_else(|| Self::from_ratio(self.ratio() / other.ratio()))
        })
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Decimal { digits, places } if *digits != i128::MIN => Self::decimal(-digits, *places),
            _ => self
                .as_fractions(&Self::decimal(-1, 0), Fraction::times)
                .unwrap_or_else(|| Self::from_ratio(-self.ratio())),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Decimal { digits: 0, .. })
    }

    pub fn abs(&self) -> Self {
        if *self < Self::ZERO { self.negated() } else { self.clone() }
    }

    /// Exact if the root is rational. `None` for a negative number.
    pub fn sqrt(&self) -> Option<Self> {
        let ratio = Some(self.ratio()).filter(|ratio| !ratio.is_negative())?;
        let square = ratio.numer() * ratio.denom();
        let (root, scale) = (square.sqrt(), BigInt::from(POWERS[ROOT_PLACES as usize]));
        if &root * &root == square {
            return Some(Self::from_ratio(BigRational::new(root, ratio.denom().clone())));
        }
        let digits = (ratio.numer() * &scale * &scale / ratio.denom()).sqrt();
        Some(digits.to_i128().map_or_else(
            || Self::from_ratio(BigRational::new(digits, scale)),
            |digits| Self::decimal(digits, ROOT_PLACES),
        ))
    }

    pub fn whole(&self, rounding: Rounding) -> Self {
        self.scaled(0, rounding).map_or_else(
            || Self::from_ratio(round(&self.ratio(), rounding)),
            |(digits, _)| Self::decimal(digits, 0),
        )
    }

    /// The number times `10^places`, rounded, and whether that is exact. `None` if it is too large.
    pub fn scaled(&self, places: u32, rounding: Rounding) -> Option<(i128, bool)> {
        match *self {
            Self::Decimal { digits, places: own } if own <= places => {
                Some((digits.checked_mul(POWERS[(places - own) as usize])?, true))
            }
            Self::Decimal { digits, places: own } => {
                Some(divided(digits, POWERS[(own - places) as usize], rounding))
            }
            Self::Ratio(_)
                if let Some([numerator, denominator]) = Fraction::of(self).map(Fraction::terms)
                    && let Some(digits) = numerator.checked_mul(POWERS[places as usize]) =>
            {
                Some(divided(digits, denominator, rounding))
            }
            Self::Ratio(ref ratio) => {
                let exact = &**ratio * BigInt::from(POWERS[places as usize]);
                Some((round(&exact, rounding).numer().to_i128()?, exact.is_integer()))
            }
        }
    }

    /// The fewest decimal places that hold the number, up to `most`; at least `known`.
    pub fn places(&self, known: u32, most: u32) -> u32 {
        (known..most)
            .find(|&places| self.scaled(places, Rounding::Down).is_none_or(|scaled| scaled.1))
            .unwrap_or(most)
    }

    /// The number as a count, if it is a whole one.
    pub fn count(&self) -> Option<usize> {
        self.scaled(0, Rounding::Down).filter(|scaled| scaled.1)?.0.try_into().ok()
    }

    pub fn is_past_the_limit(&self) -> bool {
        matches!(self, Self::Ratio(ratio) if ratio.numer().bits().max(ratio.denom().bits()) * 3 > DIGITS.most as u64 * 10)
    }

    pub fn approximate(&self) -> f64 {
        match *self {
            // Both are exact as floats, so the quotient is the nearest float.
            Self::Decimal { digits, places } if digits.unsigned_abs() < 1 << 53 && places <= 22 => {
                digits as f64 / POWERS[places as usize] as f64
            }
            _ => self.ratio().to_f64().unwrap_or(0.0),
        }
    }

    /// The number for a reader, rounded to at most `places`. `None` if it is too large.
    pub fn shown(&self, places: u32) -> Option<Decimal> {
        let places = self.places(0, places);
        Some(Decimal::new(self.scaled(places, Rounding::Nearest)?.0, places).trimmed())
    }

    /// For a message: in full if it is a short decimal, and else rounded but never to 0.
    pub fn brief(&self) -> String {
        let shown = self.shown(6).filter(|shown| shown.digits() != 0);
        shown.map_or_else(|| self.to_string(), |shown| shown.to_string())
    }

    /// In lowest terms. `None` if it is too large.
    pub fn denominator(&self) -> Option<i128> {
        match *self {
            Self::Decimal { digits, places } => {
                let power = POWERS[places as usize];
                Some(power / power.gcd(&(digits % power)))
            }
            Self::Ratio(ref ratio) => ratio.denom().to_i128(),
        }
    }
}

/// The rounded quotient by a positive `unit`, and whether that is exact.
fn divided(digits: i128, unit: i128, rounding: Rounding) -> (i128, bool) {
    let (quotient, rest) = (digits / unit, digits % unit);
    let away = match rounding {
        Rounding::Nearest => rest.abs() >= unit - rest.abs(),
        Rounding::Down => rest < 0,
        Rounding::Up => rest > 0,
    };
    (quotient + if away { rest.signum() } else { 0 }, rest == 0)
}

fn round(ratio: &BigRational, rounding: Rounding) -> BigRational {
    match rounding {
        Rounding::Nearest => ratio.round(),
        Rounding::Down => ratio.floor(),
        Rounding::Up => ratio.ceil(),
    }
}

/// Exactly, as a formula would have it: a decimal, or else a quotient.
impl std::fmt::Display for Number {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Decimal { digits, places } => Decimal::new(*digits, *places).trimmed().fmt(out),
            Self::Ratio(ratio) => {
                let power = |places| BigInt::from(10).pow(places);
                match (0..=DIGITS.most as u32).find(|&places| power(places).is_multiple_of(ratio.denom())) {
                    Some(0) => ratio.numer().fmt(out),
                    Some(places) => {
                        write!(out, "{}e-{places}", ratio.numer() * power(places) / ratio.denom())
                    }
                    None => write!(out, "{} / {}", ratio.numer(), ratio.denom()),
                }
            }
        }
    }
}

impl Default for Number {
    fn default() -> Self {
        Self::ZERO
    }
}

impl std::ops::Neg for Number {
    type Output = Self;

    fn neg(self) -> Self {
        self.negated()
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        let quick = self.aligned(other).map(|(a, b, _)| a.cmp(&b));
        let quick = quick.or_else(|| self.as_fractions(other, |a, b| Some(a.compare(b))));
        quick.unwrap_or_else(|| self.ratio().cmp(&other.ratio()))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl std::hash::Hash for Number {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.scaled(12, Rounding::Down).hash(state);
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap()
    }

    #[test]
    fn arithmetic_is_exact() {
        assert_eq!(number("0.1").plus(&number("0.2")), number("0.3"));
        assert_eq!(number("1").over(&number("3")).unwrap().times(&number("3")), number("1"));
        assert_eq!(number("1_2.25e2").sqrt(), Some(number("35")));
        assert_eq!(
            number("2").sqrt().unwrap().scaled(12, Rounding::Nearest),
            Some((1_414_213_562_373, false))
        );
        assert_eq!(number("-2.5").whole(Rounding::Nearest), number("-3"));
        assert_eq!(Number::parse("1e999999999"), None);
    }

    #[test]
    fn small_quotients_equal_big_ratios() {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(2);
        let mut any = || {
            let mut term = || BigInt::from(random.random::<i64>() >> random.random_range(0..64));
            Number::from_ratio(BigRational::new(term(), term().abs() + 1))
        };
        let same = |quick: Number, exact| {
            assert_eq!(format!("{quick:?}"), format!("{:?}", Number::from_ratio(exact)))
        };
        for _ in 0..5000 {
            let (a, b) = (any(), any());
            assert_eq!(a.minus(&b).ratio(), a.ratio() - b.ratio());
            assert_eq!(a.times(&b).ratio(), a.ratio() * b.ratio());
            assert_eq!(a.cmp(&b), a.ratio().cmp(&b.ratio()));
            if let Some(quotient) = a.over(&b) {
                same(quotient, a.ratio() / b.ratio());
            }
            for rounding in [Rounding::Nearest, Rounding::Down, Rounding::Up] {
                let exact = a.ratio() * BigInt::from(100);
                let expected = round(&exact, rounding).to_i128().map(|digits| (digits, exact.is_integer()));
                assert_eq!(a.scaled(2, rounding), expected);
            }
        }
    }

    #[test]
    fn decimals_equal_big_ratios() {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        let mut any = || {
            Number::decimal(
                random.random::<i128>() >> random.random_range(0..128),
                random.random_range(0..39),
            )
        };
        for _ in 0..2000 {
            let (a, b) = (any(), any());
            assert_eq!(a.minus(&b).ratio(), a.ratio() - b.ratio());
            assert_eq!(a.times(&b).ratio(), a.ratio() * b.ratio());
            assert_eq!(a.cmp(&b), a.ratio().cmp(&b.ratio()));
            for rounding in [Rounding::Nearest, Rounding::Down, Rounding::Up] {
                assert_eq!(a.scaled(3, rounding), Number::Ratio(Arc::new(a.ratio())).scaled(3, rounding));
            }
        }
    }
}
