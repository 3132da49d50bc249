//! Warnings, for where a drawing may not mean what was read from it.

use super::file::Drawing;
use super::layer::Layer;
use super::shape::Figure;
use super::stroke::{Corner, Edge, MEETING};
use super::{Keep, Request};
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{counted, ticked};
use crate::base::source::Span;
use crate::geometry::{Disc, Length, Rect, RectIndex, Region};

/// A search among shapes gives up after so many that only their bounds suggest, so that it cannot take long.
const MOST_TRIES: usize = 32;

/// A gap that is so many times shorter than the whole path is not seen on a screen.
const NEAR_MISS: Length = 500;

fn doubt(message: String, request: Request) -> Diagnostic {
    Diagnostic::new(Code::DoubtfulDrawing, message).label(request.layer.span, "read here")
}

pub(super) fn units(drawing: &Drawing, request: Request) -> Option<Diagnostic> {
    let (code, span) = drawing.units.filter(|_| request.scale.is_none())?;
    let (units, advice) = match code {
        1 => ("inches", "`scale 0.0254` for metres, `scale 1 / 12` for feet"),
        4 => ("millimetres", "`scale 0.001` for metres"),
        5 => ("centimetres", "`scale 0.01` for metres"),
        _ => return None,
    };
    let warning = doubt(format!("the drawing is in {units}, and is read with no `scale`"), request);
    Some(warning.label(span, "its `$INSUNITS`").help(format!("add {advice}, or `scale 1` to keep {units}")))
}

pub(super) fn hidden(request: Request, (span, layer): (Span, &str)) -> Diagnostic {
    doubt(format!("the layer {} is frozen or off, but what is on it is read", ticked(layer)), request)
        .label(span, "not shown in the drawing")
        .help("turn the layer on, and delete what is out of date")
}

pub(super) fn astray(request: Request, (span, layer): (Span, &str)) -> Diagnostic {
    let (wanted, other) = (ticked(&request.layer.text), ticked(layer));
    doubt(
        format!("a block is inserted on the layer {wanted} but draws on {other}, so it gives nothing"),
        request,
    )
    .label(span, "this block")
    .help(format!("read the layer {other} too, or put the block's outline on layer 0"))
}

pub(super) fn wide_line(layer: &Layer) -> Option<Diagnostic> {
    let (at, span) = layer.wide?;
    let warning =
        layer.diagnostic(Code::DoubtfulDrawing, "a polyline has a width, and only its middle is read");
    let warning = warning.label(span, format!("at {} in the drawing", layer.spell(at)));
    Some(warning.help("if the width is that of a wall, draw the wall's face; otherwise set the width to 0"))
}

pub(super) fn chords(layer: &Layer, figures: &[Figure], keep: Keep) -> Option<Diagnostic> {
    let curved = || figures.iter().filter_map(|figure| Some((figure.tolerance?, figure)));
    let (tolerance, worst) = curved().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let side = if keep == Keep::Within { "within" } else { "round" };
    let message = format!("the curves of {} became chords {side} them", counted(curved().count(), "shape"));
    let help = format!(
        "they stray by up to about {} of the drawing's units; straight lines and whole circles are read exactly",
        layer.spell_roughly(tolerance)
    );
    let warning = layer.diagnostic(Code::Chords, &message);
    Some(warning.label(worst.span, layer.spell_bounds(worst.region.bounds())).help(help))
}

pub(super) fn of_obstacles(layer: &Layer, figures: &[Figure]) -> impl Iterator<Item = Diagnostic> {
    stray_hatch(layer, figures).into_iter().chain(nested(layer, figures))
}

/// A column is often drawn as a filled hatch and nothing else.
pub(super) fn stray_hatch(layer: &Layer, figures: &[Figure]) -> Option<Diagnostic> {
    let index = (!layer.hatches.is_empty()).then(|| index(figures))?;
    let is_stray = |near: Rect<Length>| search(&index, near, |figure| figure.region.overlaps(near)).is_none();
    let (near, span) = layer.hatches.iter().find(|hatch| is_stray(hatch.0.grown(MEETING)))?;
    let middle = [0, 1].map(|axis| near.low[axis].midpoint(near.high[axis]));
    let warning = layer.diagnostic(Code::DoubtfulDrawing, "a hatch has no outline, so it blocks nothing");
    let warning = warning.label(*span, format!("at {} in the drawing", layer.spell(middle)));
    Some(warning.help("if it is an obstacle, draw a closed polyline round it"))
}

/// The two faces of a wall look like this, and so does a courtyard.
fn nested(layer: &Layer, figures: &[Figure]) -> Option<Diagnostic> {
    let index = index(figures);
    let (inner, outer) = figures.iter().find_map(|inner| {
        let (bounds, points) = (inner.region.bounds(), rim(&inner.region));
        let surrounds = |outer: &Figure| {
            !std::ptr::eq(inner, outer)
                && outer.region.bounds().contains(bounds.grown(1))
                && points.iter().all(|&point| outer.region.contains(Rect::at(point)))
        };
        Some((inner, search(&index, bounds, surrounds)?))
    })?;
    let warning =
        layer.diagnostic(Code::DoubtfulDrawing, "one shape lies inside another, and makes no hole in it");
    let warning = warning.labels([inner, outer].map(|it| (it.span, layer.spell_bounds(it.region.bounds()))));
    Some(warning.help("all of the outer shape is blocked; draw walls round free space as several shapes"))
}

/// A leg that stops just short of another. If the two are joined some other way, nothing else would tell of the detour.
pub(super) fn near_miss(layer: &Layer) -> Option<Diagnostic> {
    let legs = Vec::from_iter(layer.strokes.iter().flat_map(|stroke| &stroke.edges));
    let Rect { low, high } = legs.iter().map(|leg| leg.bounds()).reduce(Rect::union)?;
    let reach = (high[0] - low[0]).max(high[1] - low[1]) / NEAR_MISS;
    let index = RectIndex::new(legs.iter().map(|&leg| (narrowed(leg.bounds()), leg)).collect());
    let misses = |leg: &Edge, end: Corner| {
        let is_apart = |other: &Edge| other.bounds().intersection(leg.bounds()).is_none();
        search(&index, Rect::at(end), |other| other.bounds() != leg.bounds()).is_none()
            && search(&index, Rect::at(end).grown(reach), is_apart).is_some()
    };
    let (leg, end) =
        legs.iter().find_map(|leg| Some((leg, leg.ends.into_iter().find(|&end| misses(leg, end))?)))?;
    let warning =
        layer.diagnostic(Code::DoubtfulDrawing, "a line ends just short of another, and is not joined to it");
    let warning = warning.label(leg.span, format!("at {} in the drawing", layer.spell(end)));
    Some(warning.help("if there is a way through, extend the line"))
}

fn rim(region: &Region) -> Vec<Corner> {
    match *region {
        Region::Rectangle(rect) => rect.corners().into(),
        Region::Polygon(ref polygon) => polygon.corners().into(),
        Region::Disc(Disc { centre: [x, y], radius }) => {
            vec![[x - radius, y], [x + radius, y], [x, y - radius], [x, y + radius]]
        }
    }
}

/// No coordinate of a drawing is too large for this.
fn narrowed(rect: Rect<Length>) -> Rect<i64> {
    rect.map(|&ticks| ticks as i64)
}

fn index(figures: &[Figure]) -> RectIndex<&Figure> {
    RectIndex::new(figures.iter().map(|figure| (narrowed(figure.region.bounds()), figure)).collect())
}

fn search<'a, T>(index: &RectIndex<&'a T>, near: Rect<Length>, fits: impl Fn(&T) -> bool) -> Option<&'a T> {
    budget::look();
    let mut tries = 0;
    let visit = |_, &item: &&'a T| {
        tries += 1;
        if fits(item) { Some(Some(item)) } else { (tries == MOST_TRIES).then_some(None) }
    };
    index.find(narrowed(near), visit)?
}
