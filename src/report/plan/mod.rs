//! The plot plan as SVG with no script and no outside reference, which is what GitHub will show.

mod axes;
mod bays;
mod budget;
mod canvas;
mod changes;
mod dimensions;
mod equipment;
mod hatching;
mod legend;
mod link_labels;
mod paint;
mod paths;
mod pipes;
mod room;
mod router;
mod routes;
mod scene;
mod sheet;
mod site;
mod svg;

use self::axes::Axes;
use self::legend::{EDGE, Key, Strip};
use self::routes::Route;
use self::sheet::Sheet;
use super::course::Tracer;
use super::figures;
use super::markup::{escaped, shortened};
use super::selection::Selection;
use super::site::{Level, Role};
use super::subject::{Shifts, Subject, boundary};
use crate::base::name::counted;
use crate::plant::LinkShare;

pub(super) const STYLE: &str = include_str!("plan.css");

/// The legend and the heading need this much.
const LEAST_WIDTH: f64 = 560.0;

/// A file of its own.
pub(crate) fn file(subject: Subject) -> String {
    let Drawing { width, patterns, strips } = Drawing::of(subject, &figures::dearest_links(subject.answer));
    let (mut heading, answer) = (Strip::new(width, 12.0), subject.answer);
    heading.write("title", 16.0, subject.title);
    heading.write(
        "total",
        13.0,
        &format!("Total {}, {}", answer.plant.money(answer.total), answer.verdict()),
    );
    heading.write("total", 13.0, &subject.change().unwrap_or_default());
    heading.write("total", 13.0, &subject.against_today().unwrap_or_default());
    let (mut body, mut height) = (String::new(), 0.0);
    for strip in [heading].into_iter().chain(strips) {
        body += &format!("<g transform=\"translate(0 {height:.0})\">\n{}</g>\n", strip.body);
        height += strip.height.ceil();
    }
    let paper = r#"<rect class="paper" width="100%" height="100%"/>"#;
    let body = format!("<defs>{patterns}</defs>\n{paper}\n{body}");
    // LibreOffice would heed some rules, the dark ones too, but it knows no attribute selectors.
    let style = STYLE.replace(".weberc ", "[class=weberc] ");
    element(subject.title, [width, height], &format!("<style>\n{style}</style>\n"), &body)
}

/// For a page that has the style and a heading. Each storey is an element, so that printing can part them.
/// `links` are the dearest first.
pub(super) fn inline(subject: Subject, links: &[LinkShare]) -> String {
    let Drawing { width, patterns, mut strips } = Drawing::of(subject, links);
    strips[0].body += &format!("<defs>{patterns}</defs>");
    strips.iter().map(|strip| element(subject.title, [width, strip.height], "", &strip.body)).collect()
}

fn element(title: &str, [width, height]: [f64; 2], style: &str, body: &str) -> String {
    let size = format!(r#"width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}""#);
    let label = format!(r#"role="img" aria-label="Plan of {}""#, escaped(title));
    let (font, body) = (r#"font-family="Helvetica, Arial, sans-serif""#, paint::painted(body));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"weberc\" {label} {size} {font}>\n{style}{body}</svg>\n"
    )
}

/// Nothing for the ground of a plan that has no floors and no other storey.
fn heading(level: &Level, storeys: usize) -> String {
    const MOST_NAMES: usize = 6;
    let floors = Vec::from_iter(
        level.features.iter().filter(|it| it.role == Role::Floor).map(|it| shortened(it.name, 40)),
    );
    let names = if floors.len() > MOST_NAMES { counted(floors.len(), "floor") } else { floors.join(", ") };
    let height = (level.z != 0.0 || storeys > 1).then(|| format!("z = {}", level.z));
    Vec::from_iter(height.into_iter().chain((!names.is_empty()).then_some(names))).join(": ")
}

struct Drawing {
    width: f64,
    patterns: String,
    /// The storeys, then the legend.
    strips: Vec<Strip>,
}

impl Drawing {
    /// What is drawn first has the first choice of room.
    fn of(subject: Subject, links: &[LinkShare]) -> Self {
        let (Shifts { mut traces, fates, before }, answer) = (subject.shifts(), subject.answer);
        let (selection, tracer) = (Selection::of(answer, &mut traces), Tracer::new(answer, links));
        let routes = Route::all(answer, links, &selection, &tracer);
        let mut sheet = Sheet::blank(subject, selection, &traces, &routes);
        sheet.budget.renew();
        sheet.draw_positions();
        sheet.draw_units(&fates);
        let mut unnamed = sheet.draw_site();
        unnamed.extend(sheet.draw_layout_box());
        sheet.budget.renew();
        sheet.draw_links(links, &routes, &tracer);
        match before {
            Some(_) => {
                for canvas in &mut sheet.canvases {
                    canvas.lines = format!("<g class=\"muted\">\n{}</g>\n", canvas.lines);
                }
            }
            None => sheet.draw_rules(),
        }
        let old_places = sheet.old_places(&traces);
        sheet.draw_changes(before.map_or(&[], |before| before.breaches), &old_places);
        sheet.budget.renew();
        sheet.name_units(&fates);
        sheet.budget.renew();
        sheet.label_links();
        sheet.name_old_places(&old_places);
        if before.is_none() {
            sheet.draw_dimensions(routes.iter().flatten().any(|route| route.is_own));
        }
        sheet.name_site(unnamed);
        Self::framed(sheet)
    }

    fn framed(Sheet { subject, selection, budget, kinds, scene, canvases, mut legend, .. }: Sheet) -> Self {
        let (plant, levels) = (subject.answer.plant, &scene.levels.all);
        let axes =
            Vec::from_iter(scene.storeys[..levels.len()].iter().map(|it| Axes::new(scene.map, it.frame)));
        let [left, right] =
            [0, 1].map(|side| axes.iter().map(|it| it.margins()[side]).fold(0.0, f64::max) + EDGE);
        let width =
            canvases.iter().map(|it| left + it.frame.size()[0] + right).fold(LEAST_WIDTH, f64::max).ceil();
        let mut strips = Vec::new();
        for (index, canvas) in canvases.into_iter().enumerate() {
            let mut strip = Strip::new(width, 4.0);
            match levels.get(index) {
                Some(level) => strip.write("title", 12.0, &heading(level, scene.storeys.len())),
                None => strip.write("note", 12.0, "Positions with no coordinates: not to scale"),
            }
            let (mut under, mut depth, mut top) =
                (svg::rect("floor", canvas.frame), 10.0, strip.height + 2.0);
            if let Some(axes) = axes.get(index) {
                let [plot, fence] = boundary(plant).map(|it| axes.boundary(it)).unwrap_or_default();
                legend.keys.extend((!fence.is_empty()).then_some(Key::Boundary));
                let [floors, site] = [canvas.floors, canvas.site].map(|shapes| svg::clipped(index, &shapes));
                let clip = if floors.is_empty() && site.is_empty() {
                    String::new()
                } else {
                    svg::clip(index, canvas.frame)
                };
                under += &[clip, plot, floors, axes.draw(), site, fence].concat();
                (depth, top) = (axes::DEPTH, top + 12.0);
            }
            let [x, y] = [left - canvas.frame.low[0], top - canvas.frame.low[1]];
            let layers = [under, canvas.ground, canvas.equipment, canvas.lines, canvas.labels].join("\n");
            strip.body +=
                &format!("<g class=\"storey\" transform=\"translate({x:.1} {y:.1})\">\n{layers}</g>\n");
            strip.height = top + canvas.frame.size()[1] + depth;
            strips.push(strip);
        }
        legend.notes.extend(scene.is_cut.then(|| "Empty storeys or parts of the plot are left out.".into()));
        legend.notes.extend(selection.note().into_iter().chain(scene.levels.note()));
        let hurried = "The plan is too crowded to arrange in full, so some marks may overlap or be missing.";
        legend.notes.extend(budget.has_refused().then(|| hurried.into()));
        strips.push(legend.strip(&kinds, plant.units.iter().any(|unit| kinds.colour(unit).is_none()), width));
        let solid = if legend.keys.contains(&Key::Obstacle) { hatching::solid() } else { String::new() };
        Self { width, patterns: hatching::patterns(kinds.values.len()) + &solid, strips }
    }
}
