//! A `SPLINE` as Bézier pieces: from its control points, or else through its fit points.

use super::bad_drawing;
use super::curve::{Bezier, Control, length, minus};
use super::record::{EXPORT_AGAIN, Record};
use super::transform::{Rough, rough};
use crate::base::diagnostic::Fallible;
use crate::base::limits::SPLINE_DEGREE;

const CLOSED: i64 = 1;

/// Each sweep at least halves the error, so these leave none that a float can show.
const SWEEPS: usize = 60;

/// At least one piece.
pub(super) fn read(record: &Record) -> Fallible<Vec<Bezier>> {
    let points = |code| record.points(code).map(|points| Vec::from_iter(points.iter().map(rough)));
    let controls = points(10)?;
    let pieces = if controls.is_empty() {
        let tangents = [points(12)?.first().copied(), points(13)?.first().copied()];
        through(points(11)?, tangents, record.integer(70)? & CLOSED != 0)
    } else {
        let degree = usize::try_from(record.required(71)?.integer()?).unwrap_or(0);
        SPLINE_DEGREE.check(degree).map_err(|error| error.label(record.span, "this spline"))?;
        controlled(&controls, record.floats(41)?, record.floats(40)?, degree)
    };
    let message = "the points, knots and weights of this spline make no curve";
    pieces.filter(|pieces| !pieces.is_empty()).ok_or_else(|| bad_drawing(message, record.span, EXPORT_AGAIN))
}

/// The control points of each span are values of the spline's blossom.
fn controlled(
    points: &[Rough],
    mut weights: Vec<f64>,
    mut knots: Vec<f64>,
    degree: usize,
) -> Option<Vec<Bezier>> {
    let count = points.len();
    if degree == 0 || count <= degree {
        return None;
    }
    if weights.is_empty() {
        weights = vec![1.0; count];
    }
    if knots.is_empty() {
        knots = (0..=count + degree).map(|index| index.clamp(degree, count) as f64).collect();
    }
    let are_weights_sound =
        weights.len() == count && weights.iter().all(|weight| (1e-9..1e9).contains(weight));
    if !are_weights_sound || knots.len() != count + degree + 1 || !knots.is_sorted() {
        return None;
    }
    let blossom = |span: usize, highs: usize| {
        let first = span - degree;
        let mut row =
            Vec::from_iter((first..=span).map(|at| Control { at: points[at], weight: weights[at] }));
        for step in 1..=degree {
            let argument = knots[span + usize::from(step <= highs)];
            for index in (step..=degree).rev() {
                let (low, high) = (knots[first + index], knots[span + 1 + index - step]);
                row[index] = row[index - 1].towards(row[index], (argument - low) / (high - low));
            }
        }
        row[degree]
    };
    let spans = (degree..count).filter(|&span| knots[span] < knots[span + 1]);
    Some(spans.map(|span| Bezier((0..=degree).map(|highs| blossom(span, highs)).collect())).collect())
}

/// The cubic that CAD programs draw through fit points: it is parametrised by the chords' lengths, and has no curvature
/// at an end with no tangent. Its slopes are found by Gauss-Seidel.
fn through(mut points: Vec<Rough>, tangents: [Option<Rough>; 2], is_closed: bool) -> Option<Vec<Bezier>> {
    points.extend(points.first().copied().filter(|_| is_closed));
    points.dedup();
    let chords = Vec::from_iter(points.windows(2).map(|pair| minus(pair[1], pair[0])));
    let (lengths, last) = (Vec::from_iter(chords.iter().copied().map(length)), chords.len().checked_sub(1)?);
    let unit = |step: Rough| Some(step.map(|part| part / length(step))).filter(|_| length(step) > 0.0);
    let tangents = tangents.map(|tangent| tangent.and_then(unit));
    let mut slopes = vec![[0.0; 2]; points.len()];
    for index in (0..SWEEPS).flat_map(|_| 0..points.len()) {
        let wraps = is_closed && tangents == [None; 2];
        let before = index.checked_sub(1).or(wraps.then_some(last));
        let after = (index <= last).then_some(index).or(wraps.then_some(0));
        let pull = |chord: usize, neighbour: usize, axis: usize| {
            (3.0 * chords[chord][axis] / lengths[chord] - slopes[neighbour][axis]) / 2.0
        };
        slopes[index] = match (before, after) {
            (Some(before), Some(after)) => [0, 1].map(|axis| {
                (lengths[after] * pull(before, before, axis) + lengths[before] * pull(after, after + 1, axis))
                    / (lengths[before] + lengths[after])
            }),
            (None, _) => tangents[0].unwrap_or([0, 1].map(|axis| pull(0, 1, axis))),
            (_, None) => tangents[1].unwrap_or([0, 1].map(|axis| pull(last, last, axis))),
        };
    }
    let piece = |chord: usize| {
        let handle = |end: usize, by: f64| [0, 1].map(|axis| points[end][axis] + slopes[end][axis] * by);
        let third = lengths[chord] / 3.0;
        let controls = [points[chord], handle(chord, third), handle(chord + 1, -third), points[chord + 1]];
        Bezier(controls.map(Control::plain).into())
    };
    Some((0..=last).map(piece).collect())
}
