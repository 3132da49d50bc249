//! The order of the units, top to bottom so that long names stay level, with an arc for each link.

use std::fmt::Write;

use super::markup::{escaped, label_width, link_paths, shortened};
use crate::engine::Answer;
use crate::plant::LinkShare;
use crate::shape::ranks;

pub(super) fn arcs(answer: Answer) -> String {
    let plant = answer.plant;
    let places = ranks(&plant.shape.order);
    let row = if places.len() > 20 { 20.0 } else { 36.0 };
    let reach =
        |from: usize, to: usize| (row * (places[from].abs_diff(places[to]) as f64).powf(0.7)).min(200.0);
    let spine = plant.problem.links.iter().map(|link| reach(link.from, link.to)).fold(0.0, f64::max) + 14.0;
    let y = |unit: usize| row * (places[unit] as f64 + 0.5) + 2.0;
    let arc = |&LinkShare { from, to, .. }: &LinkShare| {
        let (top, bottom) = (y(from).min(y(to)), y(from).max(y(to)));
        Some(format!(
            "M{spine:.1} {top}A{:.1} {} 0 0 0 {spine:.1} {bottom}",
            reach(from, to),
            (bottom - top) / 2.0
        ))
    };
    let (mut body, mut width) = (link_paths(answer, arc, 5.0), 0.0f64);
    for (unit, position, _) in answer.units() {
        let (name, place) = (shortened(plant.unit(unit), 36), shortened(plant.position(position), 24));
        width = width.max(spine + 40.0 + label_width(&name, 12.0) + label_width(&place, 11.0));
        let _ = write!(
            body,
            r#"<g class="unit" data-unit="{unit}"><title>{}</title><circle cx="{spine:.1}" cy="{}" r="6"/>"#,
            escaped(plant.unit(unit)),
            y(unit)
        );
        let _ = writeln!(
            body,
            r#"<text x="{:.1}" y="{}">{} <tspan class="faint">at {}</tspan></text></g>"#,
            spine + 12.0,
            y(unit) + 4.0,
            escaped(&name),
            escaped(&place)
        );
    }
    let height = row * places.len() as f64 + 4.0;
    format!(
        r#"<svg class="weberc" role="img" aria-label="Order of the units" width="{width:.0}" height="{height}" viewBox="0 0 {width:.0} {height}">{body}</svg>"#
    )
}
