//! The few SVG elements that a plan is made of.

use crate::report::geometry::{Point, Rect, arrowhead};
use crate::report::markup::{escaped, label_width};

/// The height of a line of text, for each pixel of its font's size.
pub(super) const LINE: f64 = 1.2;

pub(super) fn rect(class: &str, rect: Rect) -> String {
    let ([x, y], [width, height]) = (rect.low, rect.size());
    format!(r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}"/>"#)
}

pub(super) fn circle(class: &str, [x, y]: Point, radius: f64) -> String {
    format!(r#"<circle class="{class}" cx="{x:.1}" cy="{y:.1}" r="{radius}"/>"#)
}

/// Path data for a line through some points.
pub(super) fn course(points: &[Point]) -> String {
    let points: Vec<String> = points.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
    format!("M{}", points.join("L"))
}

pub(super) fn path(class: &str, data: &str) -> String {
    format!(r#"<path class="{class}" d="{data}"/>"#)
}

pub(super) fn line(class: &str, points: &[Point]) -> String {
    path(class, &course(points))
}

pub(super) fn head(from: Point, tip: Point, length: f64) -> String {
    path("head", &(course(&arrowhead(from, tip, length)) + "Z"))
}

/// A dimension's line, with a slash at each end as on a builder's drawing.
pub(super) fn measure_line(ends: [Point; 2]) -> String {
    let slashes = ends.map(|[x, y]| course(&[[x - 3.0, y + 3.0], [x + 3.0, y - 3.0]]));
    path("measure", &(course(&ends) + &slashes.concat()))
}

/// Shapes that show `title` when they are pointed at.
pub(super) fn group(class: &str, data: &str, title: &str, shapes: &str) -> String {
    format!("<g class=\"{class}\"{data}><title>{}</title>{shapes}</g>\n", escaped(title))
}

pub(super) fn text_size(text: &str, size: f64) -> [f64; 2] {
    [label_width(text, size), LINE * size]
}

fn anchored(class: &str, [x, y]: Point, anchor: &str, size: f64, text: &str) -> String {
    let (baseline, text) = (y + 0.35 * size, escaped(text));
    format!(
        "<text class=\"{class}\" x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\"{anchor}>{text}</text>\n"
    )
}

pub(super) fn centred(class: &str, centre: Point, size: f64, text: &str) -> String {
    anchored(class, centre, r#" text-anchor="middle""#, size, text)
}

/// Text that starts at a point, which is halfway up it.
pub(super) fn starting(class: &str, left: Point, size: f64, text: &str) -> String {
    anchored(class, left, "", size, text)
}

/// Text that is turned about a point to read upwards.
pub(super) fn upright([x, y]: Point, text: &str) -> String {
    format!("<g transform=\"rotate(-90 {x:.1} {y:.1})\">{text}</g>\n")
}

pub(super) fn ending(class: &str, right: Point, size: f64, text: &str) -> String {
    anchored(class, right, r#" text-anchor="end""#, size, text)
}

/// The frame at which the `clipped` shapes of a storey are cut off.
pub(super) fn clip(storey: usize, frame: Rect) -> String {
    format!("<clipPath id=\"frame-{storey}\">{}</clipPath>", rect("frame", frame))
}

pub(super) fn clipped(storey: usize, shapes: &str) -> String {
    if shapes.is_empty() {
        String::new()
    } else {
        format!("<g clip-path=\"url(#frame-{storey})\">\n{shapes}</g>")
    }
}

pub(super) fn landmark(centre @ [x, y]: Point) -> String {
    circle("landmark", centre, 3.5)
        + &path("landmark", &(course(&[[x - 6.0, y], [x + 6.0, y]]) + &course(&[[x, y - 6.0], [x, y + 6.0]])))
}
