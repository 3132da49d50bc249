//! Lines and curves where they finally lie, in ticks of the model's sixth decimal place.

use super::curve::{self, Bezier};
use super::transform::{Point, Rough};
use crate::base::budget;
use crate::base::number::{Decimal, Number, Rounding};
use crate::base::source::Span;
use crate::geometry::{Length, Rect};

const PLACES: u32 = 6;
pub(super) const TICKS_PER_UNIT: f64 = 1e6;

/// Cross products of such coordinates fit.
pub(super) const FARTHEST: Length = 100_000_000_000_000_000;

/// Ends that are at most so many ticks apart along each axis meet. An arc's end is worked out from numbers that were
/// rounded when the file was written.
pub(super) const MEETING: Length = 3;

pub(super) type Corner = [Length; 2];

#[derive(Clone)]
pub(super) struct Edge {
    pub ends: [Corner; 2],
    /// Empty if it is straight.
    pub curve: Vec<Bezier>,
    /// Its entity, or the insertion in model space that brought it.
    pub span: Span,
}

/// At least one edge. Each starts where the last one ends.
#[derive(Clone)]
pub(super) struct Stroke {
    pub edges: Vec<Edge>,
}

/// `None` if it is too large.
pub(super) fn ticks(length: &Number) -> Option<Length> {
    Some(length.scaled(PLACES, Rounding::Nearest)?.0).filter(|ticks| ticks.abs() <= FARTHEST)
}

pub(super) fn corner([x, y]: &Point) -> Option<Corner> {
    Some([ticks(x)?, ticks(y)?])
}

pub(super) fn number(ticks: Length) -> Number {
    budget::look();
    let decimal = Decimal::new(ticks, PLACES).trimmed();
    Number::decimal(decimal.digits(), decimal.places())
}

pub(super) fn in_floats(corner: Corner) -> Rough {
    corner.map(|ticks| ticks as f64)
}

pub(super) fn meet(a: Corner, b: Corner) -> bool {
    (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= MEETING
}

impl Edge {
    pub fn reversed(&self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], curve: curve::reversed(&self.curve), span: self.span }
    }

    pub fn controls(&self) -> impl Iterator<Item = Rough> {
        self.curve.iter().flat_map(|piece| &piece.0).map(|control| control.at)
    }

    /// Of a curve, those of its control points.
    pub fn bounds(&self) -> Rect<Length> {
        let controls = self.controls().map(|at| Rect::at(at.map(|ticks| ticks as Length)));
        controls.fold(Rect::at(self.ends[0]).union(Rect::at(self.ends[1])), Rect::union)
    }
}

impl Stroke {
    pub fn is_closed(&self) -> bool {
        meet(self.edges[0].ends[0], self.edges[self.edges.len() - 1].ends[1])
    }
}
