//! Convex functions of one whole number, with whole slopes.

use crate::problem::{Cost, FORBIDDEN};

/// The slope at the ends of a curve. It is far above any real one, and can still be added to one.
pub(super) const WALL: Cost = 1 << 62;

/// A straight part, which lasts until the next begins.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub from: i64,
    value: Cost,
    pub slope: Cost,
}

/// Its least value is 0. It is forbidden outside its range.
#[derive(Clone, Copy, Debug)]
pub(super) struct Curve<'a> {
    pub range: [i64; 2],
    /// With rising slopes. The first also covers all before it.
    pub pieces: &'a [Piece],
}

impl Curve<'_> {
    pub fn flat(range: [i64; 2]) -> Self {
        Self { range, pieces: &[Piece { from: 0, value: 0, slope: 0 }] }
    }

    #[inline]
    fn piece(&self, at: i64) -> &Piece {
        &self.pieces[self.pieces[1..].partition_point(|piece| piece.from <= at)]
    }

    #[inline]
    pub fn value(&self, at: i64) -> Cost {
        let piece = self.piece(at);
        piece.value + piece.slope * (at - piece.from)
    }

    /// From `at` to the next number.
    #[inline]
    pub fn slope(&self, at: i64) -> Cost {
        match self.range {
            [low, _] if at < low => -WALL,
            [_, high] if at >= high => WALL,
            _ => self.piece(at).slope,
        }
    }

    /// The first and the last number at which a line of this slope touches it from below.
    #[inline]
    pub fn touching(&self, slope: Cost) -> [i64; 2] {
        let start = |index: usize| match index {
            0 => self.range[0],
            _ => self.pieces.get(index).map_or(self.range[1], |piece| piece.from),
        };
        let first = self.pieces.partition_point(|piece| piece.slope < slope);
        let is_along = self.pieces.get(first).is_some_and(|piece| piece.slope == slope);
        [start(first), start(first + usize::from(is_along))]
    }
}

/// The pieces of a curve that is nowhere above the straight lines between some values, by rising number. Their least
/// must be 0, and neither end may be forbidden.
pub(super) fn pieces_below(values: impl Iterator<Item = (i64, Cost)>) -> Vec<Piece> {
    let mut hull: Vec<(i64, Cost)> = Vec::new();
    for (at, value) in values.filter(|entry| entry.1 != FORBIDDEN) {
        while let [.., a, b] = hull[..]
            && i128::from(b.1 - a.1) * i128::from(at - b.0) >= i128::from(value - b.1) * i128::from(b.0 - a.0)
        {
            hull.pop();
        }
        hull.push((at, value));
    }
    // Slopes that are rounded towards 0 keep it below the hull on both sides of its least value.
    let (mut pieces, mut value, mut least) = (Vec::<Piece>::new(), 0, 0);
    for pair in hull.windows(2) {
        let (from, length) = (pair[0].0, pair[1].0 - pair[0].0);
        let slope = (pair[1].1 - pair[0].1) / length;
        if pieces.last().is_none_or(|last| last.slope != slope) {
            pieces.push(Piece { from, value, slope });
        }
        value += slope * length;
        least = least.min(value);
    }
    if pieces.is_empty() {
        pieces.push(Piece { from: 0, value: 0, slope: 0 });
    }
    for piece in &mut pieces {
        piece.value -= least;
    }
    pieces
}
