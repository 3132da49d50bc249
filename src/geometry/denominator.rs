use super::{Length, MAX_LENGTH, Rect, Region};
use crate::base::number::{Number, Rounding};

/// What makes some numbers all whole, so that geometry can test them exactly.
#[derive(Clone, Copy)]
pub(crate) struct Denominator(i128);

impl Denominator {
    pub const ONE: Self = Self(1);

    /// The least that also serves these numbers. `None` if it is too large.
    pub fn serving<'a>(self, numbers: impl IntoIterator<Item = &'a Number>) -> Option<Self> {
        let serve = |own: i128, number: &Number| {
            own.checked_mul(number.times(&Number::decimal(own, 0)).denominator()?)
        };
        numbers.into_iter().try_fold(self.0, serve).map(Self)
    }

    /// `None` if it is too large, or is not served.
    pub fn whole(self, number: &Number) -> Option<Length> {
        let (length, is_exact) = number.times(&Number::decimal(self.0, 0)).scaled(0, Rounding::Down)?;
        (is_exact && length.unsigned_abs() <= MAX_LENGTH as u128).then_some(length)
    }

    /// Whether a point is in a region or on its edge. One with too many digits to tell is not.
    pub fn holds(region: &Region<Number>, [x, y]: [&Number; 2]) -> bool {
        let holds = |own: Self| Some(own.region(region)?.contains(Rect::at([own.whole(x)?, own.whole(y)?])));
        Self::ONE.serving(region.numbers().into_iter().chain([x, y])).and_then(holds) == Some(true)
    }

    pub fn region(self, region: &Region<Number>) -> Option<Region> {
        let fits = region.numbers().into_iter().all(|number| self.whole(number).is_some());
        fits.then(|| region.map(|number| self.whole(number).unwrap_or_default()))
    }
}
