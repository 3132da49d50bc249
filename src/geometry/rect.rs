use std::array::from_fn;
use std::ops::RangeInclusive;

use super::{Length, ticks_above, ticks_below};
use crate::base::number::Number;

/// A rectangle along the axes, with its edge. It is empty if `low` is above `high` on an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rect<T> {
    pub low: [T; 2],
    pub high: [T; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Side {
    West,
    East,
    South,
    North,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::West, Self::East, Self::South, Self::North];

    pub fn name(self) -> &'static str {
        ["west", "east", "south", "north"][self as usize]
    }

    pub fn axis(self) -> usize {
        self as usize / 2
    }

    /// Whether it is the side with the greater coordinate.
    pub fn is_high(self) -> bool {
        self as usize % 2 == 1
    }
}

/// From the edge of one rectangle to the edge of another, along the axis on which they are farther apart.
pub(crate) struct Gap {
    pub axis: usize,
    /// Negative if they overlap.
    pub length: Number,
}

impl<T: Clone + PartialOrd> Rect<T> {
    pub fn at(point: [T; 2]) -> Self {
        Self { low: point.clone(), high: point }
    }

    /// The least rectangle that holds both.
    pub fn union(self, other: Self) -> Self {
        Self {
            low: from_fn(|axis| ordered(&self.low[axis], &other.low[axis])[0].clone()),
            high: from_fn(|axis| ordered(&self.high[axis], &other.high[axis])[1].clone()),
        }
    }

    /// `None` if they have no point in common.
    pub fn intersection(self, other: Self) -> Option<Self> {
        let common = Self {
            low: from_fn(|axis| ordered(&self.low[axis], &other.low[axis])[1].clone()),
            high: from_fn(|axis| ordered(&self.high[axis], &other.high[axis])[0].clone()),
        };
        (0..2).all(|axis| common.low[axis] <= common.high[axis]).then_some(common)
    }

    /// Whether they overlap, and do not merely touch.
    pub fn meets(self, other: Self) -> bool {
        (0..2).all(|axis| self.low[axis] < other.high[axis] && other.low[axis] < self.high[axis])
    }

    #[inline]
    pub fn holds(&self, point: [T; 2]) -> bool {
        (0..2).all(|axis| self.low[axis] <= point[axis] && point[axis] <= self.high[axis])
    }

    pub fn has_area(&self) -> bool {
        (0..2).all(|axis| self.low[axis] < self.high[axis])
    }

    pub fn is_empty(&self) -> bool {
        (0..2).any(|axis| self.low[axis] > self.high[axis])
    }

    /// Anticlockwise from the south-west.
    pub fn corners(&self) -> [[T; 2]; 4] {
        let (low, high) = (&self.low, &self.high);
        [(low, low), (high, low), (high, high), (low, high)].map(|(x, y)| [x[0].clone(), y[1].clone()])
    }

    pub fn side(&self, side: Side) -> &T {
        &(if side.is_high() { &self.high } else { &self.low })[side.axis()]
    }

    pub fn side_mut(&mut self, side: Side) -> &mut T {
        &mut (if side.is_high() { &mut self.high } else { &mut self.low })[side.axis()]
    }

    pub fn contains(&self, other: Self) -> bool {
        self.holds(other.low) && self.holds(other.high)
    }

    /// Its point that is nearest to another. It must not be empty.
    #[inline]
    pub fn nearest(&self, point: [T; 2]) -> [T; 2] {
        from_fn(|axis| ordered(ordered(&point[axis], &self.low[axis])[1], &self.high[axis])[0].clone())
    }

    #[inline]
    pub fn range(&self, axis: usize) -> RangeInclusive<T> {
        self.low[axis].clone()..=self.high[axis].clone()
    }

    /// Its ends along an axis.
    #[inline]
    pub fn span(&self, axis: usize) -> [T; 2] {
        [self.low[axis].clone(), self.high[axis].clone()]
    }

    /// The same rectangle in other numbers. `convert` must keep their order.
    pub fn map<U>(&self, convert: impl Fn(&T) -> U) -> Rect<U> {
        Rect { low: self.low.each_ref().map(&convert), high: self.high.each_ref().map(&convert) }
    }
}

/// Sums stop at the end of the range, where they still compare rightly with any region.
impl Rect<Length> {
    pub fn about_origin(half: [Length; 2]) -> Self {
        Self { low: half.map(|half| -half), high: half }
    }

    pub fn grown(self, by: Length) -> Self {
        self.swept_by(Self::about_origin([by; 2]))
    }

    /// Each side goes in by so much, but no further than the middle.
    pub fn shrunk(self, by: Length) -> Self {
        let by: [Length; 2] = from_fn(|axis| by.min((self.high[axis] - self.low[axis]) / 2));
        self.swept_by(Self { low: by, high: by.map(|by| -by) })
    }

    /// All that a `body`, given by its offsets from its centre, covers with its centre in this rectangle.
    #[inline]
    pub fn swept_by(self, body: Self) -> Self {
        Self {
            low: from_fn(|axis| self.low[axis].saturating_add(body.low[axis])),
            high: from_fn(|axis| self.high[axis].saturating_add(body.high[axis])),
        }
    }

    /// The centres, in whole ticks, at which a `body` lies within this rectangle.
    pub fn centres_within(self, body: Self, tick: Length) -> Rect<i64> {
        Rect {
            low: from_fn(|axis| ticks_above(self.low[axis] - body.low[axis], tick)),
            high: from_fn(|axis| ticks_below(self.high[axis] - body.high[axis], tick)),
        }
    }

    /// The centres, in whole ticks, at which a `body` overlaps this rectangle: their no-fit rectangle.
    pub fn centres_meeting(self, body: Self, tick: Length) -> Rect<i64> {
        Rect {
            low: from_fn(|axis| ticks_below(self.low[axis] - body.high[axis], tick) + 1),
            high: from_fn(|axis| ticks_above(self.high[axis] - body.low[axis], tick) - 1),
        }
    }
}

impl Rect<i64> {
    #[inline]
    pub fn shifted(self, by: [i64; 2]) -> Self {
        Self {
            low: from_fn(|axis| self.low[axis] + by[axis]),
            high: from_fn(|axis| self.high[axis] + by[axis]),
        }
    }

    /// The offsets from its points to those of another.
    pub fn offsets_to(self, other: Self) -> Self {
        Self {
            low: from_fn(|axis| other.low[axis] - self.high[axis]),
            high: from_fn(|axis| other.high[axis] - self.low[axis]),
        }
    }

    /// Its points that are not in `hole`: those east, west, north and south of it. The first two have the corners, and
    /// each may be empty. Each comes with the axis along which it is beside the hole.
    #[inline]
    pub fn around(self, hole: Self) -> [(usize, Self); 4] {
        let Self { low: [left, bottom], high: [right, top] } = self;
        let (from, to) = (left.max(hole.low[0]), right.min(hole.high[0]));
        [
            (0, Self { low: [left.max(hole.high[0] + 1), bottom], high: [right, top] }),
            (0, Self { low: [left, bottom], high: [right.min(hole.low[0] - 1), top] }),
            (1, Self { low: [from, bottom.max(hole.high[1] + 1)], high: [to, top] }),
            (1, Self { low: [from, bottom], high: [to, top.min(hole.low[1] - 1)] }),
        ]
    }

    /// How far a point is from it, along x and y together.
    #[inline]
    pub fn distance(self, point: [i64; 2]) -> i64 {
        (0..2).map(|axis| (self.low[axis] - point[axis]).max(point[axis] - self.high[axis]).max(0)).sum()
    }

    /// How far a point must go along x or y to leave it; 0 or less if it is outside.
    #[inline]
    pub fn depth(self, point: [i64; 2]) -> i64 {
        let along = |axis: usize| (point[axis] - self.low[axis]).min(self.high[axis] - point[axis]);
        along(0).min(along(1)) + 1
    }

    /// Its lines up to `last` along an axis, and the others.
    pub fn split(self, axis: usize, last: i64) -> [Self; 2] {
        let (mut lower, mut upper) = (self, self);
        (lower.high[axis], upper.low[axis]) = (last, last + 1);
        [lower, upper]
    }

    /// The whole numbers `n` for which `origin + n * step` is within it.
    pub fn in_steps(self, origin: [i64; 2], step: [i64; 2]) -> Self {
        Self {
            low: from_fn(|axis| -(origin[axis] - self.low[axis]).div_euclid(step[axis])),
            high: from_fn(|axis| (self.high[axis] - origin[axis]).div_euclid(step[axis])),
        }
    }

    /// The rectangle of its points that are whole steps from `through`, if it has any.
    pub fn on_step(self, through: [i64; 2], step: i64) -> Option<Self> {
        let steps = self.in_steps(through, [step; 2]);
        (!steps.is_empty()).then(|| steps.map(|steps| steps * step).shifted(through))
    }

    /// `tick` is the length of one.
    #[inline]
    pub fn lengths(self, tick: Length) -> Rect<Length> {
        self.map(|&ticks| Length::from(ticks).saturating_mul(tick))
    }
}

impl Rect<Number> {
    pub fn centred(centre: [&Number; 2], sides: [&Number; 2]) -> Self {
        let corner = |share: Number| from_fn(|axis| centre[axis].plus(&sides[axis].times(&share)));
        Self { low: corner(Number::decimal(-5, 1)), high: corner(Number::decimal(5, 1)) }
    }

    pub fn gap(&self, other: &Self) -> Gap {
        let [x, y] = from_fn(|axis| {
            self.low[axis].minus(&other.high[axis]).max(other.low[axis].minus(&self.high[axis]))
        });
        if x >= y { Gap { axis: 0, length: x } } else { Gap { axis: 1, length: y } }
    }

    /// How far it reaches past the edge of `outer`, where that is farthest.
    pub fn overhang(&self, outer: &Self) -> Number {
        let [x, y] = from_fn(|axis| {
            outer.low[axis].minus(&self.low[axis]).max(self.high[axis].minus(&outer.high[axis]))
        });
        x.max(y)
    }
}

#[inline]
fn ordered<'a, T: PartialOrd>(a: &'a T, b: &'a T) -> [&'a T; 2] {
    if b < a { [b, a] } else { [a, b] }
}

#[test]
fn rectangles_that_touch_share_points_but_do_not_meet() {
    let square = |x: i64, y: i64| Rect { low: [x, y], high: [x + 2, y + 2] };
    assert_eq!(square(0, 0).intersection(square(2, 1)), Some(Rect { low: [2, 1], high: [2, 2] }));
    assert_eq!(square(0, 0).intersection(square(3, 1)), None);
    assert!(!square(0, 0).meets(square(2, 1)) && square(0, 0).meets(square(1, 1)));
    assert_eq!(square(0, 3).union(square(4, 0)), Rect { low: [0, 0], high: [6, 5] });
    assert_eq!(square(0, 0).nearest([-4, 1]), [0, 1]);

    let exact = |rect: Rect<i64>| rect.map(|&at| Number::decimal(at, 0));
    let gap = exact(square(0, 0)).gap(&exact(square(1, 5)));
    assert_eq!((gap.axis, gap.length), (1, Number::decimal(3, 0)));
    assert_eq!(exact(square(-3, 1)).overhang(&exact(square(0, 0))), Number::decimal(3, 0));
}
