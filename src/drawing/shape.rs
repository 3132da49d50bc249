//! From closed outlines to regions.

use super::curve::{self, cross, minus};
use super::layer::Layer;
use super::stroke::{Corner, Stroke, in_floats, number};
use super::{Keep, Shape, Summary};
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::{CORNERS, Limit, OBSTACLES, SITE_CORNERS};
use crate::base::source::Span;
use crate::geometry::{Disc, Length, Polygon, Rect, Region};

/// Chords stray from a curve by at most this share of its shape's longer side. A circle takes 64 of them.
const TOLERANCE: f64 = 1.0 / 500.0;

/// A shape, in ticks.
pub(super) struct Figure {
    pub region: Region,
    pub span: Span,
    /// How far its chords may stray, if it has any.
    pub tolerance: Option<f64>,
}

impl Figure {
    pub fn shape(&self) -> Shape {
        Shape { region: self.region.map(|&ticks| number(ticks)), span: self.span }
    }
}

/// In the order of their places, and each once however often it is drawn.
pub(super) fn figures(
    layer: &Layer,
    outlines: &[Stroke],
    keep: Keep,
    summary: &mut Summary,
) -> Fallible<Vec<Figure>> {
    let (mut figures, mut corners) = (Vec::new(), 0);
    for &(ref disc @ Disc { centre, radius }, span) in &layer.discs {
        if radius == 0 {
            return Err(no_area(layer, span, centre));
        }
        figures.push(Figure { region: Region::Disc(disc.clone()), span, tolerance: None });
    }
    for outline in outlines {
        let figure = figure(layer, outline, keep)?;
        if let Region::Polygon(polygon) = &figure.region {
            corners += polygon.corners().len();
            within(SITE_CORNERS, corners, layer, figure.span)?;
        }
        figures.push(figure);
    }
    figures.sort_by_cached_key(|Figure { region, .. }| {
        budget::look();
        (region.bounds().low, Vec::from_iter(region.numbers().into_iter().copied()))
    });
    let drawn = figures.len();
    figures.dedup_by(|a, b| a.region == b.region);
    summary.duplicates += drawn - figures.len();
    for (index, Figure { region, span, .. }) in figures.iter().enumerate() {
        within(OBSTACLES, index + 1, layer, *span)?;
        summary.cover(region.bounds());
        *match region {
            Region::Rectangle(_) => &mut summary.rectangles,
            Region::Polygon(_) => &mut summary.polygons,
            Region::Disc(_) => &mut summary.circles,
        } += 1;
    }
    Ok(figures)
}

fn within(limit: Limit, count: usize, layer: &Layer, span: Span) -> Fallible<()> {
    let label = |error: Box<Diagnostic>| {
        Box::new(error.label(layer.request.layer.span, "read here").label(span, "with this shape"))
    };
    limit.check(count).map_err(label)
}

fn no_area(layer: &Layer, span: Span, at: Corner) -> Box<Diagnostic> {
    let mut error = layer.fault("a shape has no area", span, at);
    error.code = Code::BadRegion;
    Box::new(error.help("delete it, or check `scale`; a wall needs some thickness"))
}

fn figure(layer: &Layer, outline: &Stroke, keep: Keep) -> Fallible<Figure> {
    let (first, is_curved) = (&outline.edges[0], outline.edges.iter().any(|edge| !edge.curve.is_empty()));
    let Rect { low, high } = outline.edges.iter().map(|edge| edge.bounds()).fold(first.bounds(), Rect::union);
    let tolerance = (TOLERANCE * (high[0] - low[0]).max(high[1] - low[1]) as f64).max(2.0);
    // The inside of an outline that runs anticlockwise is on its left.
    let mut corners = flattened(outline, true, tolerance);
    within(SITE_CORNERS, corners.len(), layer, first.span)?;
    let is_anticlockwise = area(&corners) > 0.0;
    if is_curved && is_anticlockwise != (keep == Keep::Within) {
        corners = flattened(outline, false, tolerance);
        within(SITE_CORNERS, corners.len(), layer, first.span)?;
    }
    let mut corners = simplified(corners, is_curved && keep == Keep::Within);
    if corners.len() < 3 {
        return Err(no_area(layer, first.span, first.ends[0]));
    }
    within(CORNERS, corners.len(), layer, first.span)?;
    if !is_anticlockwise {
        corners.reverse();
    }
    let start = (0..corners.len()).min_by_key(|&index| corners[index]).unwrap_or(0);
    corners.rotate_left(start);
    let polygon = Polygon::new(corners.into());
    if let Some(edges) = polygon.fault() {
        let [one, other] = edges.map(|start| {
            let [from, to] = [start, (start + 1) % polygon.corners().len()].map(|end| polygon.corners()[end]);
            format!("from {} to {}", layer.spell(from), layer.spell(to))
        });
        let error = layer.diagnostic(Code::BadRegion, "two edges of a shape cross or touch");
        let error = error.label(first.span, format!("the edges {one} and {other}"));
        return Err(Box::new(error.help("draw it again as an outline that does not meet itself")));
    }
    let is_rectangle = polygon.corners() == polygon.bounds().corners();
    let region = if is_rectangle { Region::Rectangle(*polygon.bounds()) } else { Region::Polygon(polygon) };
    Ok(Figure { region, span: first.span, tolerance: is_curved.then_some(tolerance) })
}

/// It stops once it is past the limit on corners.
fn flattened(outline: &Stroke, is_left: bool, tolerance: f64) -> Vec<Corner> {
    let mut corners = Vec::new();
    for edge in &outline.edges {
        corners.push(edge.ends[0]);
        let Some(room) = SITE_CORNERS.most.checked_sub(corners.len()) else { break };
        let chords = curve::chords(&edge.curve, is_left, tolerance, room + 1);
        corners.extend(chords.into_iter().map(|at| at.map(|ticks| ticks as Length)));
    }
    corners
}

/// Twice its area, which is negative if it runs clockwise.
fn area(corners: &[Corner]) -> f64 {
    let spoke = |corner: Corner| minus(in_floats(corner), in_floats(corners[0]));
    corners.windows(2).map(|pair| cross(spoke(pair[0]), spoke(pair[1]))).sum()
}

/// Without the corners at which it goes straight on. Where a curve ends in a cusp, the chords within it run back along
/// its neighbour, and that spike goes too if it `drops_spikes`.
fn simplified(corners: Vec<Corner>, drops_spikes: bool) -> Vec<Corner> {
    let is_idle = |a: Corner, b: Corner, c: Corner| {
        let ([ux, uy], [vx, vy]) = ([b[0] - a[0], b[1] - a[1]], [c[0] - b[0], c[1] - b[1]]);
        ux * vy == uy * vx && (drops_spikes || ux * vx + uy * vy >= 0)
    };
    let mut kept: Vec<Corner> = Vec::new();
    for corner in corners {
        while matches!(kept[..], [.., a, b] if is_idle(a, b, corner)) {
            kept.pop();
        }
        kept.extend((kept.last() != Some(&corner)).then_some(corner));
    }
    let mut ring = &kept[..];
    loop {
        ring = match *ring {
            [first, .., a, b] if is_idle(a, b, first) => &ring[..ring.len() - 1],
            [first, second, .., last] if is_idle(last, first, second) => &ring[1..],
            _ => return ring.to_vec(),
        };
    }
}
