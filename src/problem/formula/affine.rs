//! Affine arithmetic (Comba and Stolfi): a quantity over a cell, as a plane with an error. Floats are rounded outwards,
//! so what it says is true.

use std::array::from_fn;

use super::VARIABLES;
use crate::base::number::Number;

/// Far more than the relative error of a few operations on floats, or of a power.
pub(crate) const SLOP: f64 = 1e-14;
/// More than what is cut off an irrational root.
const CUT_OFF: f64 = 1e-23;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Affine {
    /// The plane's value in the middle of the cell, and its rise from there to each high side.
    pub middle: f64,
    pub rises: [f64; VARIABLES],
    pub error: f64,
    /// Known apart from the plane, and never wider than it allows.
    pub range: [f64; 2],
}

/// Within `SLOP` of the number.
pub(crate) fn float(number: &Number) -> f64 {
    match *number {
        Number::Decimal { digits, places } => digits as f64 / 10i128.pow(places) as f64,
        Number::Ratio(_) => number.approximate(),
    }
}

/// It keeps 0 and signs, so that a divisor or a root that cannot be negative does not seem to be.
pub(super) fn widened([low, high]: [f64; 2]) -> [f64; 2] {
    let outwards = |value: f64, sign: f64| match value {
        _ if value.is_nan() => sign * f64::INFINITY,
        _ if value.is_infinite() && value * sign < 0.0 => value.signum() * f64::MAX,
        _ => value + sign * SLOP * value.abs(),
    };
    [outwards(low, -1.0), outwards(high, 1.0)]
}

fn hull<const COUNT: usize>(values: [f64; COUNT]) -> [f64; 2] {
    [values.into_iter().fold(f64::INFINITY, f64::min), values.into_iter().fold(f64::NEG_INFINITY, f64::max)]
}

/// 0 times anything is 0, since an infinite end is never reached.
fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Affine {
    /// Anything in a range.
    pub fn within(range @ [low, high]: [f64; 2]) -> Self {
        let (middle, error) = (low / 2.0 + high / 2.0, high / 2.0 - low / 2.0);
        let (middle, error) = if error.is_finite() {
            (middle, error + SLOP * (middle.abs() + error))
        } else {
            (0.0, f64::INFINITY)
        };
        Self { middle, rises: [0.0; VARIABLES], error, range }
    }

    /// `size` is that of the terms from which the plane was worked out.
    pub fn new(middle: f64, rises: [f64; VARIABLES], error: f64, size: f64, range: [f64; 2]) -> Self {
        let plane = Self { middle, rises, error: error + SLOP * (size + error), range };
        let reach = plane.radius() * (1.0 + SLOP);
        if !(middle.is_finite() && reach.is_finite()) {
            return Self::within(range);
        }
        let [low, high] = widened([middle - reach, middle + reach]);
        Self { range: [low.max(range[0]), high.min(range[1])], ..plane }
    }

    fn radius(&self) -> f64 {
        self.rises.iter().map(|rise| rise.abs()).sum::<f64>() + self.error
    }

    fn size(&self) -> f64 {
        self.middle.abs() + self.radius()
    }

    pub fn limited_to(self, [low, high]: [f64; 2]) -> Self {
        Self { range: [self.range[0].max(low), self.range[1].min(high)], ..self }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let (rises, range) =
            (from_fn(|at| self.rises[at] + other.rises[at]), from_fn(|at| self.range[at] + other.range[at]));
        Self::new(
            self.middle + other.middle,
            rises,
            self.error + other.error,
            self.size() + other.size(),
            widened(range),
        )
    }

    pub fn scaled(&self, factor: f64) -> Self {
        let range = widened(hull(self.range.map(|end| product(end, factor))));
        let (rises, size) = (self.rises.map(|rise| rise * factor), self.size() * factor.abs());
        Self::new(self.middle * factor, rises, self.error * factor.abs(), size, range)
    }

    pub fn times(&self, other: &Self) -> Self {
        let ([a, b], [c, d]) = (self.range, other.range);
        let range = widened(hull([product(a, c), product(a, d), product(b, c), product(b, d)]));
        let rises = from_fn(|at| self.rises[at] * other.middle + other.rises[at] * self.middle);
        let error = self.radius() * other.radius()
            + self.error * other.middle.abs()
            + other.error * self.middle.abs();
        Self::new(self.middle * other.middle, rises, error, self.size() * other.size(), range)
    }

    /// A function that is convex or concave over the range lies between a tangent and a parallel line through an end.
    fn through(&self, function: impl Fn(f64) -> f64, at: f64, slope: f64, range: [f64; 2]) -> Self {
        let points = [self.range[0], at, self.range[1]];
        let rests = points.map(|point| function(point) - slope * point);
        if !rests.iter().all(|rest| rest.is_finite()) {
            return Self::within(range);
        }
        let [low, high] = hull(rests);
        let size = points.iter().map(|&point| function(point).abs() + (slope * point).abs()).sum::<f64>();
        let rest = Self::within([low - SLOP * size - CUT_OFF, high + SLOP * size + CUT_OFF]);
        self.scaled(slope).plus(&rest).limited_to(range)
    }

    pub fn abs(&self) -> Self {
        match self.range {
            [low, _] if low >= 0.0 => *self,
            [_, high] if high <= 0.0 => self.scaled(-1.0),
            [low, high] => self.through(f64::abs, 0.0, (high + low) / (high - low), [0.0, high.max(-low)]),
        }
    }

    /// Where it is not negative. `None` if it always is.
    pub fn power_of_positive(&self, exponent: f64) -> Option<Self> {
        let base = Some(self.limited_to([0.0, f64::INFINITY])).filter(|base| base.range[1] >= 0.0)?;
        let (power, at) =
            (|base: f64| libm::pow(base.abs(), exponent), base.range[0] / 2.0 + base.range[1] / 2.0);
        // The exponent is itself rounded, and the logarithm of the power magnifies that.
        let doubt = |power: f64| {
            if power > 0.0 && power.is_finite() { power * SLOP * libm::log(power).abs() } else { 0.0 }
        };
        let [low, high] = widened(hull(base.range.map(power)));
        let range = [(low - doubt(low) - CUT_OFF).max(0.0), high + doubt(high)];
        let exact = base.through(power, at, exponent * power(at) / at, range);
        let most = doubt(low).max(doubt(high)) + SLOP * high.min(1.0);
        Some(Self { error: exact.error + most, ..exact })
    }

    /// `None` if it has no value anywhere. `is_odd` is `None` unless the exponent is whole.
    pub fn power(&self, exponent: f64, is_odd: Option<bool>) -> Option<Self> {
        let of_negative = || Some(self.scaled(-1.0).power_of_positive(exponent)?.scaled(-1.0));
        match (is_odd, self.range) {
            (None, _) => self.power_of_positive(exponent),
            (Some(false), _) => self.abs().power_of_positive(exponent),
            (_, [low, _]) if low >= 0.0 => self.power_of_positive(exponent),
            (_, [_, high]) if high <= 0.0 => of_negative(),
            _ => Some(Self::within([of_negative()?.range[0], self.power_of_positive(exponent)?.range[1]])),
        }
    }

    /// For an exponent that varies too.
    pub fn raised_to(&self, exponent: &Self) -> Self {
        let ([a, b], [c, d]) = (self.abs().range, exponent.range);
        let [low, high] = hull([libm::pow(a, c), libm::pow(a, d), libm::pow(b, c), libm::pow(b, d)]);
        let [low, high] = widened([(low - CUT_OFF).max(0.0), high]);
        Self::within([if self.range[0] < 0.0 { -high } else { low }, high])
    }
}
