use std::cmp::Ordering;

use num_bigint::BigInt;

use super::{Length, Rect};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Disc<T = Length> {
    pub centre: [T; 2],
    pub radius: T,
}

impl Disc {
    pub(super) fn bounds(&self) -> Rect<Length> {
        Rect::at(self.centre).grown(self.radius)
    }

    /// How a point's distance from the centre compares with the radius.
    pub(super) fn compare(&self, point: [Length; 2]) -> Ordering {
        let [x, y] = [0, 1].map(|axis| point[axis].abs_diff(self.centre[axis]));
        let radius = self.radius.unsigned_abs();
        if x.max(y) > radius {
            return Ordering::Greater;
        }
        if radius < 1 << 63 {
            return (x * x + y * y).cmp(&(radius * radius));
        }
        let [x, y, radius] = [x, y, radius].map(|length| BigInt::from(length).pow(2));
        (x + y).cmp(&radius)
    }

    /// Whether some point of a segment is strictly inside.
    pub(super) fn is_cut_by(&self, ends: [[Length; 2]; 2]) -> bool {
        let from_start = |point: [Length; 2]| [0, 1].map(|axis| BigInt::from(point[axis]) - ends[0][axis]);
        let ([dx, dy], [x, y]) = (from_start(ends[1]), from_start(self.centre));
        let (along, square) = (&x * &dx + &y * &dy, &dx * &dx + &dy * &dy);
        if along <= BigInt::ZERO || along >= square {
            return ends.into_iter().any(|end| self.compare(end).is_lt());
        }
        (x * dy - y * dx).pow(2) < BigInt::from(self.radius).pow(2) * square
    }
}
