//! Finding a place that nothing has taken.

use rustc_hash::FxHashMap;

use super::budget::Budget;
use crate::report::geometry::Rect;

/// The side of the squares by which what is taken is filed.
const SQUARE: f64 = 64.0;

/// The work of looking in a square, and of filing a rectangle there, which takes memory too.
const LOOKING: usize = 8;
const FILING: usize = 40;

pub(super) struct Room {
    budget: Budget,
    taken: FxHashMap<[i32; 2], Vec<Rect>>,
}

fn squares(rect: Rect) -> impl Iterator<Item = [i32; 2]> {
    let [[left, top], [right, bottom]] =
        [rect.low, rect.high].map(|it| it.map(|at| (at / SQUARE).floor() as i32));
    (left..=right).flat_map(move |x| (top..=bottom).map(move |y| [x, y]))
}

impl Room {
    pub fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), taken: FxHashMap::default() }
    }

    pub fn take(&mut self, rect: Rect) {
        for square in squares(rect) {
            self.budget.spend(FILING);
            self.taken.entry(square).or_default().push(rect);
        }
    }

    pub fn is_free(&self, rect: Rect) -> bool {
        squares(rect).all(|square| {
            let others = self.taken.get(&square).map_or(&[][..], Vec::as_slice);
            let met = others.iter().position(|other| other.meets(rect));
            self.budget.spend(LOOKING + met.unwrap_or(others.len()));
            met.is_none()
        })
    }
}

/// Places of a size all round `anchor`, at a gap from it and about `stride` apart. Those that face the middle of a
/// side come first.
pub(super) fn ring(anchor: Rect, size: [f64; 2], gap: f64, stride: f64) -> impl Iterator<Item = Rect> {
    let ([x, y], extent) = (anchor.centre(), anchor.size());
    let [across, down] = [0, 1].map(|axis| (extent[axis] + size[axis]) / 2.0 + gap);
    let strides = (across.max(down) / stride).ceil().max(1.0) as i32;
    let shares =
        (1..=2 * strides + 1).map(move |turn| f64::from(turn / 2 * (turn % 2 * 2 - 1)) / f64::from(strides));
    let centres = shares.flat_map(move |share| {
        let (along, beside) = (x + share * across, y + share * down);
        [[along, y - down], [along, y + down], [x + across, beside], [x - across, beside]]
    });
    centres.map(move |centre| Rect::around(centre, size))
}
