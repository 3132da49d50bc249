//! The floor plan as an SVG with no script and no outside reference, which is what GitHub will show.

use std::fmt::Write;

use super::floor::{Floor, ROW, Site, floors};
use super::markup::{escaped, label_width, link_paths};
use crate::engine::Answer;
use crate::plant::LinkShare;

pub(super) const STYLE: &str = concat!(include_str!("colours.css"), include_str!("plan.css"));

const LEGEND: &str = "Thicker links cost more.";

/// A file of its own.
pub(crate) fn plan(answer: Answer) -> String {
    let heading = format!("Total {}, {}", answer.plant.money(answer.total), answer.verdict());
    drawing(answer, Some(&heading))
}

/// With no heading it also has no style, and is meant to stand in a page that has both.
pub(super) fn drawing(answer: Answer, heading: Option<&str>) -> String {
    let floors = floors(answer, if heading.is_some() { 38.0 } else { 2.0 });
    let bottom = floors.last().map_or(0.0, |floor| floor.top + floor.size[1]);
    let width = floors
        .iter()
        .map(|floor| floor.size[0] + 24.0)
        .fold(label_width(heading.unwrap_or(""), 15.0).max(380.0), f64::max);
    let height = bottom + 34.0;
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="weberc" role="img" aria-label="Floor plan" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}">"#
    );
    if let Some(heading) = heading {
        let _ = write!(
            svg,
            "\n<style>\n{STYLE}</style>\n<rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n"
        );
        let _ = writeln!(
            svg,
            r#"<text x="12" y="24" font-size="15" font-weight="600">{}</text>"#,
            escaped(heading)
        );
    }
    for Floor { title, top, size, .. } in &floors {
        let _ = writeln!(
            svg,
            r#"<rect class="floor" x="12" y="{top:.1}" width="{:.1}" height="{:.1}" rx="8"/>"#,
            width - 24.0,
            size[1]
        );
        if !title.is_empty() {
            let _ = writeln!(svg, r#"<text x="24" y="{:.1}" font-weight="600">{title}</text>"#, top + 21.0);
        }
    }
    let sites = || floors.iter().flat_map(|floor| &floor.sites);
    let mut anchors = vec![[0.0; 2]; answer.placement.len()];
    for (site, index) in sites().flat_map(|site| (0..site.units.len()).map(move |index| (site, index))) {
        let [left, top, width] = site.chip(index);
        anchors[site.units[index].0] = [left + width / 2.0, top + ROW / 2.0];
    }
    sites().filter(|site| site.units.is_empty()).for_each(|site| draw_site(&mut svg, answer, site));
    let course = |share: &LinkShare| {
        (answer.placement[share.from] != answer.placement[share.to])
            .then(|| curve(anchors[share.from], anchors[share.to]))
    };
    svg += &link_paths(answer, course, 8.0);
    sites().filter(|site| !site.units.is_empty()).for_each(|site| draw_site(&mut svg, answer, site));
    let _ = writeln!(
        svg,
        r#"<text class="faint" x="{:.0}" y="{:.1}" text-anchor="end">{LEGEND}</text>"#,
        width - 12.0,
        bottom + 22.0
    );
    if let Some(scale) = floors.iter().find_map(|floor| floor.scale) {
        let power = (130.0 / scale).log10().floor();
        let digit =
            [5.0, 2.0].into_iter().find(|digit| digit * 10f64.powf(power) * scale <= 130.0).unwrap_or(1.0);
        let (length, places) = (digit * 10f64.powf(power), (-power).max(0.0) as usize);
        let _ =
            writeln!(svg, r#"<path class="rule" d="M12 {:.1}v6h{:.1}v-6"/>"#, bottom + 15.0, length * scale);
        let _ = writeln!(
            svg,
            r#"<text class="faint" x="{:.1}" y="{:.1}">{length:.places$}</text>"#,
            18.0 + length * scale,
            bottom + 22.0
        );
    }
    svg + "</svg>\n"
}

/// Bowed, so that a long link shows beside the boxes that it passes, and a link back shows beside the link out.
fn curve([x1, y1]: [f64; 2], [x2, y2]: [f64; 2]) -> String {
    let length = (x2 - x1).hypot(y2 - y1).max(1.0);
    let bow = (0.1 + length / 2000.0).min(0.25).min(90.0 / length);
    format!(
        "M{x1:.1} {y1:.1}Q{:.1} {:.1} {x2:.1} {y2:.1}",
        (x1 + x2) / 2.0 + (y2 - y1) * bow,
        (y1 + y2) / 2.0 - (x2 - x1) * bow
    )
}

fn draw_site(svg: &mut String, answer: Answer, site: &Site) {
    let (plant, [x, y], [width, height]) = (answer.plant, site.centre, site.size);
    let name = escaped(plant.position(site.position));
    if width == 0.0 {
        let _ = writeln!(
            svg,
            r#"<circle class="site" cx="{x:.1}" cy="{y:.1}" r="2.5"><title>{name}</title></circle>"#
        );
        return;
    }
    if site.spot != site.centre {
        let _ = writeln!(svg, r#"<path class="rule" d="M{x:.1} {:.1}V{y:.1}"/>"#, site.spot[1]);
    }
    let (left, top, class) =
        (x - width / 2.0, y - height / 2.0, if site.units.is_empty() { "site empty" } else { "site" });
    let _ = writeln!(
        svg,
        r#"<g><title>{name}</title><rect class="{class}" x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" rx="5"/>"#
    );
    let _ = writeln!(
        svg,
        r#"<text class="faint" x="{x:.1}" y="{:.1}" text-anchor="middle">{}</text></g>"#,
        top + 15.0,
        escaped(&site.label)
    );
    for (index, (unit, label)) in site.units.iter().enumerate() {
        let [left, top, width] = site.chip(index);
        let title = escaped(&format!(
            "{}: {}",
            plant.unit(*unit),
            plant.money(plant.problem.units[*unit][site.position])
        ));
        let _ = write!(
            svg,
            r#"<g class="unit" data-unit="{unit}"><title>{title}</title><rect x="{:.1}" y="{top:.1}" width="{:.1}" height="18" rx="4"/>"#,
            left + 1.0,
            width - 2.0
        );
        let _ = writeln!(
            svg,
            r#"<text x="{:.1}" y="{:.1}" text-anchor="middle">{}</text></g>"#,
            left + width / 2.0,
            top + 13.0,
            escaped(label)
        );
    }
}
