use std::array::from_fn;
use std::ops::RangeInclusive;

use crate::base::number::Number;

/// A rectangle along the axes, with its edge. It is empty if `low` is above `high` on an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rect<T> {
    pub low: [T; 2],
    pub high: [T; 2],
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
