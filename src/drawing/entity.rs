//! What one entity draws, in the coordinates of its block.

use super::curve::{self, Bezier};
use super::record::{EXPORT_AGAIN, Record, Records};
use super::transform::{Point, Rough, Transform, decimal, rough};
use super::{bad_drawing, spline};
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::limits::LAYER_POINTS;
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::Span;

// The flags of a polyline, of a vertex and of a hatch's boundary.
const CLOSED: i64 = 1;
const SPATIAL: i64 = 8;
const MESH: i64 = 16 | 64;
const SPLINE_FRAME: i64 = 16;
const POLYLINE_BOUNDARY: i64 = 2;

pub(super) struct Entity {
    pub form: Form,
    /// Whether it is drawn from below, which mirrors its x.
    pub is_flipped: bool,
    pub span: Span,
}

pub(super) enum Form {
    /// Each corner has the curve that leads to it, which is empty for a straight line and for the first.
    Stroke {
        corners: Vec<(Point, Vec<Bezier>)>,
        is_wide: bool,
    },
    Circle {
        centre: Point,
        radius: Number,
    },
    /// For each of its boundaries, a point that is so near to it.
    Hatch(Vec<(Point, Number)>),
}

/// Where an `INSERT` puts its block: once, or in columns and rows.
pub(super) struct Insertion {
    /// From the block to the array, and from there to the drawing.
    inner: Transform,
    outer: Transform,
    counts: [usize; 2],
    spacing: Point,
}

pub(super) fn too_large(span: Span) -> Box<Diagnostic> {
    bad_drawing(
        "this lies too far out once it is scaled",
        span,
        "check `scale`, and the scales of its blocks",
    )
}

pub(super) fn flip() -> Transform {
    Transform::scaling([-1, 1].map(|factor| Number::decimal(factor, 0)))
}

impl Entity {
    /// `rest` are the records that belong to it.
    pub fn read(record: &Record, rest: Records, layer: &str) -> Fallible<Self> {
        let (form, has_own_axes) = match record.kind {
            "LINE" => {
                let corners = vec![(record.point(10)?, Vec::new()), (record.point(11)?, Vec::new())];
                (Form::Stroke { corners, is_wide: false }, false)
            }
            "LWPOLYLINE" => (light_polyline(record)?, true),
            "POLYLINE" if record.integer(70)? & MESH == 0 => {
                (polyline(record, rest)?, record.integer(70)? & SPATIAL == 0)
            }
            "CIRCLE" => (Form::Circle { centre: record.point(10)?, radius: radius(record)? }, true),
            "ARC" => (curved(arc(record)?, record.span)?, true),
            "ELLIPSE" => (curved(ellipse(record)?, record.span)?, false),
            "SPLINE" => (curved(spline::read(record)?, record.span)?, false),
            // It is only a hint, so a fault in it is no error.
            "HATCH" => match (hatch(record), is_flipped(record)) {
                (Ok(form), Ok(_)) => (form, true),
                _ => (Form::Hatch(Vec::new()), false),
            },
            kind => {
                let kind = if kind == "POLYLINE" { "POLYLINE mesh" } else { kind };
                let message =
                    format!("the layer {} holds a {}, which is not read", ticked(layer), ticked(kind));
                let help = "move it to another layer, or draw it with lines, polylines, arcs and circles";
                return Err(bad_drawing(message, record.span, help));
            }
        };
        Ok(Self { form, is_flipped: has_own_axes && is_flipped(record)?, span: record.span })
    }

    /// The corners and control points that each copy of it adds.
    pub fn points(&self) -> usize {
        let controls = |curve: &[Bezier]| curve.iter().map(|piece| piece.0.len()).sum::<usize>();
        1 + match &self.form {
            Form::Stroke { corners, .. } => {
                corners.iter().skip(1).map(|corner| 1 + controls(&corner.1)).sum()
            }
            Form::Circle { .. } => 0,
            Form::Hatch(samples) => samples.len(),
        }
    }
}

/// Whether its extrusion points down, and not up.
fn is_flipped(record: &Record) -> Fallible<bool> {
    let [x, y, z] = [record.float_or(210, 0.0)?, record.float_or(220, 0.0)?, record.float_or(230, 1.0)?];
    if x.abs().max(y.abs()) > 1e-9 * z.abs() {
        let message = format!("this {} is tilted out of the plan", record.kind);
        return Err(bad_drawing(message, record.span, "flatten it, or move it to another layer"));
    }
    Ok(z < 0.0)
}

fn radius(record: &Record) -> Fallible<Number> {
    let group = record.required(40)?;
    let refusal = || bad_drawing("a radius must be more than 0", group.span, "delete the entity");
    Some(group.number()?).filter(|radius| *radius > Number::ZERO).ok_or_else(refusal)
}

/// The turn from one angle to another, anticlockwise. Equal angles make a whole one.
fn sweep(start: f64, end: f64) -> f64 {
    let sweep = (end - start).rem_euclid(360.0);
    // Some programs write 2π with six places.
    if (1e-4..360.0 - 1e-4).contains(&sweep) || (end - start).abs() < 1e-4 && end > start {
        sweep
    } else {
        360.0
    }
}

pub(super) fn circle(centre: Rough, radius: f64, start: f64, sweep: f64) -> Vec<Bezier> {
    curve::arc(centre, [[radius, 0.0], [0.0, radius]], start, sweep)
}

fn arc(record: &Record) -> Fallible<Vec<Bezier>> {
    let (start, end) = (record.required(50)?.float()?, record.required(51)?.float()?);
    Ok(circle(rough(&record.point(10)?), radius(record)?.approximate(), start, sweep(start, end)))
}

fn ellipse(record: &Record) -> Fallible<Vec<Bezier>> {
    let major @ [x, y] = rough(&record.point(11)?);
    let ratio = record.required(40)?.float()? * if is_flipped(record)? { -1.0 } else { 1.0 };
    let [start, end] = [record.float_or(41, 0.0)?, record.float_or(42, 0.0)?].map(f64::to_degrees);
    Ok(curve::arc(rough(&record.point(10)?), [major, [-y * ratio, x * ratio]], start, sweep(start, end)))
}

fn curved(curve: Vec<Bezier>, span: Span) -> Fallible<Form> {
    let point = |piece: Option<&Bezier>, end: usize| {
        let [x, y] = piece?.ends()[end].map(decimal);
        Some([x?, y?])
    };
    let (from, to) = point(curve.first(), 0).zip(point(curve.last(), 1)).ok_or_else(|| too_large(span))?;
    Ok(Form::Stroke { corners: vec![(from, Vec::new()), (to, curve)], is_wide: false })
}

fn light_polyline(record: &Record) -> Fallible<Form> {
    let mut vertices = Vec::from_iter(record.points(10)?.into_iter().map(|point| (point, 0.0)));
    let (mut seen, mut is_wide) = (0usize, false);
    for group in record.groups() {
        match group.code {
            10 => seen += 1,
            42 if seen > 0 => vertices[seen - 1].1 = group.float()?,
            40 | 41 | 43 => is_wide |= group.float()? != 0.0,
            _ => {}
        }
    }
    if record.group(90).is_some() && record.integer(90)? != seen as i64 {
        return Err(bad_drawing(
            "this polyline has another number of corners than it says",
            record.span,
            EXPORT_AGAIN,
        ));
    }
    Ok(stroke(vertices, record.integer(70)? & CLOSED != 0, is_wide))
}

fn polyline(record: &Record, mut rest: Records) -> Fallible<Form> {
    let has_width = |record: &Record| -> Fallible<bool> {
        Ok(record.float_or(40, 0.0)? != 0.0 || record.float_or(41, 0.0)? != 0.0)
    };
    let (mut vertices, mut is_wide) = (Vec::new(), has_width(record)?);
    while let Some(vertex) = rest.take()?.filter(|vertex| vertex.kind == "VERTEX") {
        if vertex.integer(70)? & SPLINE_FRAME == 0 {
            vertices.push((vertex.point(10)?, vertex.float_or(42, 0.0)?));
            is_wide |= has_width(&vertex)?;
        }
    }
    Ok(stroke(vertices, record.integer(70)? & CLOSED != 0, is_wide))
}

/// Each vertex has the bulge of the edge that leaves it.
fn stroke(mut vertices: Vec<(Point, f64)>, is_closed: bool, is_wide: bool) -> Form {
    vertices.extend(vertices.first().filter(|_| is_closed).cloned());
    let edge = |pair: &[(Point, f64)]| {
        let [(from, bulge), (to, _)] = [&pair[0], &pair[1]];
        // Programs leave such specks of a bulge on straight edges.
        let is_straight = bulge.abs() < 1e-10 || from == to;
        (to.clone(), if is_straight { Vec::new() } else { curve::bulged(rough(from), rough(to), *bulge) })
    };
    let first = vertices.first().map(|vertex| (vertex.0.clone(), Vec::new()));
    Form::Stroke { corners: first.into_iter().chain(vertices.windows(2).map(edge)).collect(), is_wide }
}

/// The first point of a boundary is a corner, or else the centre of an arc, whose radius follows.
fn hatch(record: &Record) -> Fallible<Form> {
    let (mut samples, mut groups) = (Vec::new(), record.groups());
    while let Some(flags) = groups.find(|group| group.code == 92) {
        let Some(first) = groups.find(|group| group.code == 72) else { break };
        let edge = if flags.integer()? & POLYLINE_BOUNDARY == 0 { first.integer()? } else { 0 };
        let mut next =
            |code| groups.find(|group| group.code == code).map_or(Ok(Number::ZERO), |it| it.number());
        let at = [next(10)?, next(20)?];
        let reach = match edge {
            2 => next(40)?.abs(),
            3 => next(11)?.abs().plus(&next(21)?.abs()),
            // A spline's control points may lie far from it.
            4 => continue,
            _ => Number::ZERO,
        };
        samples.push((at, reach));
    }
    Ok(Form::Hatch(samples))
}

impl Insertion {
    /// `block` is the header of the block, which has its base point.
    pub fn read(record: &Record, block: &Record) -> Fallible<Self> {
        let scale = [record.number_or(41, 1)?, record.number_or(42, 1)?];
        if scale.contains(&Number::ZERO) {
            return Err(bad_drawing("this block is inserted at a scale of 0", record.span, "delete it"));
        }
        let base = [block.number_or(10, 0)?.negated(), block.number_or(20, 0)?.negated()];
        let inner = Transform::scaling(scale).after(&Transform::shift(base));
        let shift = Transform::shift(record.point(10)?);
        let outer = Transform::turn(record.float_or(50, 0.0)?).and_then(|turn| shift.after(&turn));
        let outer = if is_flipped(record)? { outer.and_then(|outer| flip().after(&outer)) } else { outer };
        let (inner, outer) = inner.zip(outer).ok_or_else(|| too_large(record.span))?;
        let spacing = [record.number_or(44, 0)?, record.number_or(45, 0)?];
        let count = |axis: usize| -> Fallible<usize> {
            let count = record.integer(70 + axis as i16)?.clamp(1, LAYER_POINTS.most as i64 + 1);
            Ok(if spacing[axis] == Number::ZERO { 1 } else { count as usize })
        };
        Ok(Self { inner, outer, counts: [count(0)?, count(1)?], spacing })
    }

    pub fn copies(&self) -> usize {
        self.counts[0].saturating_mul(self.counts[1])
    }

    /// From the block to where one copy of it is inserted.
    pub fn transform(&self, copy: usize) -> Option<Transform> {
        let cell = [copy % self.counts[0], copy / self.counts[0]];
        let offset = [0, 1].map(|axis| self.spacing[axis].times(&Number::decimal(cell[axis] as i64, 0)));
        self.outer.after(&Transform::shift(offset).after(&self.inner)?)
    }
}
