//! Moving, turning, mirroring and scaling, in decimals, so that a corner is rounded as its digits say.

use crate::base::number::Number;

/// More than a CAD program holds, and few enough that products are mostly quick.
const PLACES: u32 = 20;
const LARGEST: f64 = 1e17;

pub(super) type Point = [Number; 2];
pub(super) type Rough = [f64; 2];

/// An affine map: where it takes a step along x, a step along y, and the origin.
#[derive(Clone)]
pub(super) struct Transform {
    axes: [Point; 2],
    origin: Point,
}

/// `None` if it is too large.
pub(super) fn rounded(number: &Number) -> Option<Number> {
    let decimal = number.shown(PLACES)?;
    let whole_part = decimal.digits().unsigned_abs() / 10u128.pow(decimal.places());
    (whole_part < LARGEST as u128).then(|| Number::decimal(decimal.digits(), decimal.places()))
}

/// `None` if it is too large, or no number.
pub(super) fn decimal(float: f64) -> Option<Number> {
    rounded(&Number::parse(&format!("{float:e}"))?)
}

pub(super) fn rough(point: &Point) -> Rough {
    point.each_ref().map(Number::approximate)
}

/// The cosine and the sine, which are exact at right angles.
pub(super) fn direction(degrees: f64) -> Rough {
    let degrees = degrees.rem_euclid(360.0);
    let (sine, cosine) = libm::sincos((degrees % 90.0).to_radians());
    [[cosine, sine], [-sine, cosine], [-cosine, -sine], [sine, -cosine]][(degrees / 90.0) as usize % 4]
}

impl Transform {
    pub fn scaling([x, y]: Point) -> Self {
        Self { axes: [[x, Number::ZERO], [Number::ZERO, y]], origin: Point::default() }
    }

    pub fn shift(origin: Point) -> Self {
        Self { origin, ..Self::scaling([1, 1].map(|one| Number::decimal(one, 0))) }
    }

    pub fn turn(degrees: f64) -> Option<Self> {
        let [cosine, sine] = direction(degrees).map(decimal);
        let (cosine, sine) = (cosine?, sine?);
        Some(Self {
            axes: [[cosine.clone(), sine.clone()], [sine.negated(), cosine]],
            origin: Point::default(),
        })
    }

    /// `inner` first, and then this one. `None` if a number grows too large.
    pub fn after(&self, inner: &Self) -> Option<Self> {
        let axes = [self.step(&inner.axes[0])?, self.step(&inner.axes[1])?];
        Some(Self { axes, origin: self.point(&inner.origin)? })
    }

    pub fn point(&self, point: &Point) -> Option<Point> {
        let [x, y] = self.step(point)?;
        Some([rounded(&x.plus(&self.origin[0]))?, rounded(&y.plus(&self.origin[1]))?])
    }

    fn step(&self, step: &Point) -> Option<Point> {
        let part = |axis: usize, along: usize| rounded(&self.axes[along][axis].times(&step[along]));
        let [x, y] = [0, 1].map(|axis| Some(part(axis, 0)?.plus(&part(axis, 1)?)));
        Some([x?, y?])
    }

    /// The same map in floats, for curves.
    pub fn in_floats(&self) -> impl Fn(Rough) -> Rough + use<> {
        let ([along_x, along_y], origin) = (self.axes.each_ref().map(rough), rough(&self.origin));
        move |[x, y]| [0, 1].map(|axis| along_x[axis] * x + along_y[axis] * y + origin[axis])
    }

    /// The factor by which it stretches every length, if it has one. Then a circle stays a circle.
    pub fn stretch(&self) -> Option<Number> {
        let [[a, b], [c, d]] = self.axes.each_ref().map(rough);
        let (first, second) = (libm::hypot(a, b), libm::hypot(c, d));
        let is_even =
            (first - second).abs() <= 1e-12 * first && (a * c + b * d).abs() <= 1e-12 * first * second;
        match &self.axes[0] {
            _ if !is_even => None,
            [along, across] | [across, along] if across.is_zero() => Some(along.abs()),
            _ => decimal(first),
        }
    }
}
