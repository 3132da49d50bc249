//! Each colour has a hatching of its own, so that kinds can be told apart in grey and by a reader who is colour-blind.

use super::svg;
use crate::report::geometry::Rect;
use crate::report::kinds::COLOURS;
use crate::report::today::Fate;

/// Path data for a tile of 8 by 8. The colours are in plan.css.
const HATCHES: [&str; COLOURS] = [
    "",
    "M-1 9L9-1M-1 1L1-1M7 9L9 7",
    "M1.5 2h1M5.5 6h1",
    "M0 4H8",
    "M-1-1L9 9M-1 7L1 9M7-1L9 1",
    "M4 0V8",
    "M0 0L8 8M0 8L8 0",
    "M0 4H8M4 0V8",
    "M0 6L4 2L8 6",
    "M2.5 2.5h3v3h-3z",
    "M0 2H4M4 6H8",
    "M2 0V4M6 4V8",
];

pub(super) fn patterns(colours: usize) -> String {
    (1..colours).map(|colour| pattern(&format!("hatch-{colour}"), 8, HATCHES[colour])).collect()
}

/// The section lines of an obstacle, which are closer than those of any unit.
pub(super) fn solid() -> String {
    pattern("solid", 4, "M-1 5L5-1M-1 1L1-1M3 5L5 3")
}

/// Without the style sheet its lines are opaque, since LibreOffice washes out any others in a pattern.
fn pattern(id: &str, side: u8, lines: &str) -> String {
    let lines = format!(r##"<path class="hatch" stroke="#8793a1" stroke-opacity="1" d="{lines}"/>"##);
    format!(
        "<pattern id=\"{id}\" width=\"{side}\" height=\"{side}\" patternUnits=\"userSpaceOnUse\">{lines}</pattern>\n"
    )
}

/// The class that gives a shape its fill.
pub(super) fn class(colour: Option<usize>) -> String {
    colour.map_or("plain".into(), |colour| format!("kind-{colour}"))
}

/// A unit, or its sample in the legend.
pub(super) fn block(rect: Rect, colour: Option<usize>) -> String {
    let hatched = |colour| format!(r#"<g fill="url(#hatch-{colour})">{}</g>"#, svg::rect("hatched", rect));
    svg::rect(&format!("body {}", class(colour)), rect)
        + &colour.filter(|&it| it > 0).map_or(String::new(), hatched)
}

/// Laid over a unit. One that stays is paled, and a new one has a corner filled in, which shows in grey too.
pub(super) fn fate(rect: Rect, fate: Fate, is_tinted: bool) -> String {
    let ([x, y], side) = (rect.low, (rect.size()[0].min(rect.size()[1]) / 2.5).min(9.0));
    let corner = svg::path("corner", &(svg::course(&[[x, y], [x + side, y], [x, y + side]]) + "Z"));
    let tint = if is_tinted { " tinted" } else { "" };
    svg::rect(&format!("fate {}{tint}", fate.word()), rect) + if fate == Fate::New { &corner } else { "" }
}

/// `shape` draws it with a class.
pub(super) fn obstacle(shape: impl Fn(&str) -> String) -> String {
    format!(r#"{}<g fill="url(#solid)">{}</g>"#, shape("obstacle"), shape("hatched"))
}

/// The part of a tall unit that comes up through a level, crossed as an opening in a floor is.
pub(super) fn upper_part(rect: Rect, colour: Option<usize>) -> String {
    let [a, b, c, d] = rect.corners();
    svg::rect(&format!("upper {}", class(colour)), rect)
        + &svg::path("opening", &(svg::course(&[a, c]) + &svg::course(&[b, d])))
}
