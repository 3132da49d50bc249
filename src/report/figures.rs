//! A layout's measures as a person reads them, the same at the terminal, on the plan and in the report.

use crate::base::number::Number;
use crate::compile::layout::turned;
use crate::engine::{Answer, Spacing, TightRule};
use crate::geometry::{Orientation, Rect, Side};
use crate::plant::{LinkShare, Plant};
use crate::problem::Pose;
use crate::problem::formula::Measure;

/// A millimetre, where lengths are metres.
const PLACES: u32 = 3;

/// Rounded, but never to 0.
pub(super) fn measure(number: &Number) -> String {
    number
        .shown(PLACES)
        .filter(|shown| shown.digits() != 0)
        .map_or_else(|| number.brief(), |it| it.to_string())
}

/// A place and a turn, as a layout file has them.
pub(super) fn standing(place: &str, orientation: Orientation) -> String {
    format!("{place}{}", turned(orientation))
}

pub(super) fn has_heights(plant: &Plant) -> bool {
    let heights = plant.positions.iter().filter_map(|position| Some(&position.at.as_ref()?[2]));
    heights.chain(plant.floors.iter().map(|floor| &floor.level)).any(|z| *z != Number::ZERO)
}

/// Each is empty if there is none to tell. On floors nothing else says where a unit is, so they are in full.
pub(super) fn coordinates(plant: &Plant, pose: Pose, has_heights: bool) -> [String; 3] {
    let Some(point) = plant.point(pose) else { return Default::default() };
    let [x, y, z] =
        point.each_ref().map(if plant.is_on_floors() { Number::to_string } else { Number::brief });
    [x, y, if has_heights { z } else { String::new() }]
}

/// For each unit, "yes" or "no" where that says it all, and else degrees. Empty for a unit that cannot turn.
pub(super) fn turns(Answer { plant, poses, .. }: Answer) -> Vec<String> {
    let in_degrees = plant.is_on_floors() || poses.iter().any(|pose| pose.orientation > Orientation::Quarter);
    let turn = |(unit, pose): (usize, &Pose)| match pose.orientation {
        _ if !plant.may_turn(unit) => String::new(),
        way if in_degrees => way.degrees().to_string(),
        way => if way.is_crosswise() { "yes" } else { "no" }.into(),
    };
    poses.iter().enumerate().map(turn).collect()
}

/// Along x and y, as it stands. Empty for a unit with no footprint.
pub(super) fn extent(answer: Answer, unit: usize) -> String {
    let footprint = answer.plant.units[unit].footprint.as_ref();
    footprint.map_or(String::new(), |it| it.sides(answer.poses[unit].orientation).map(measure).join(" × "))
}

pub(super) fn length(answer: Answer, link: &LinkShare) -> Option<Number> {
    let Answer { plant, poses, .. } = answer;
    plant
        .route(link.link, poses)
        .map_or_else(|| plant.distance(poses[link.from], poses[link.to]), |it| it.length)
}

/// Empty if it has none.
pub(super) fn label<'a>(plant: &'a Plant, link: &LinkShare) -> &'a str {
    plant.links[link.link].label.as_deref().unwrap_or_default()
}

/// The name of the path that it goes by, or nothing.
pub(super) fn via<'a>(Answer { plant, poses, .. }: Answer<'a>, link: &LinkShare) -> &'a str {
    let route = (!plant.paths.is_empty()).then(|| plant.route(link.link, poses)).flatten();
    route.and_then(|route| route.path).map_or("", |path| &plant.paths[path].name)
}

/// A place and a turn.
pub(super) fn pose(plant: &Plant, pose: Pose) -> String {
    standing(&plant.place(pose), pose.orientation)
}

/// Round all footprints and points, if a `cost` or a `require:` reads it.
pub(super) fn layout_box(Answer { plant, poses, .. }: Answer) -> Option<Rect<Number>> {
    let term = plant.problem.layout_terms().iter().find(|term| term.reads_outline())?;
    let measures = plant.problem.measures(poses.iter().copied().enumerate());
    let [west, east, south, north] = Side::ALL.map(|side| term.measure(Measure::Side(side), &measures));
    Some(Rect { low: [west, south], high: [east, north] })
}

/// As in "40 × 25".
pub(super) fn sides(rect: &Rect<Number>) -> String {
    [0, 1].map(|axis| measure(&rect.high[axis].minus(&rect.low[axis]))).join(" × ")
}

/// Whom a rule holds.
pub(super) fn held(plant: &Plant, rule: &TightRule) -> String {
    if rule.units.is_empty() {
        return "the whole layout".into();
    }
    Vec::from_iter(rule.units.iter().map(|&unit| plant.unit(unit))).join(" with ")
}

/// "?" if it was not worked out.
pub(super) fn saving(rule: &TightRule) -> String {
    rule.saving.as_ref().map_or("?".into(), measure)
}

/// The names of the two things that are kept apart.
pub(super) fn parted<'a>(plant: &'a Plant, units: &[usize], spacing: &Spacing) -> [&'a str; 2] {
    [plant.unit(units[0]), spacing.area.map_or_else(|| plant.unit(units[1]), |area| &plant.areas[area].name)]
}

/// The links that carry a cost, the dearest first.
pub(super) fn dearest_links(answer: Answer) -> Vec<LinkShare> {
    let mut links = answer.plant.link_shares(answer.poses);
    links.sort_by_key(|link| std::cmp::Reverse(link.cost));
    links
}

/// All that is worth knowing of a unit, on one line.
pub(super) fn of_unit(answer: Answer, unit: usize) -> String {
    let (plant, position) = (answer.plant, answer.position(unit));
    let preposition = if plant.is_on_floors() { "on" } else { "at" };
    let mut parts = vec![format!("{} {preposition} {}", plant.unit(unit), plant.position(position))];
    if let Some([x, y, z]) = &plant.point(answer.poses[unit]) {
        parts.push(format!("x {}, y {}", x.brief(), y.brief()));
        parts.extend((*z != Number::ZERO).then(|| format!("z {}", z.brief())));
    }
    parts.extend(
        Some(standing(&extent(answer, unit), answer.poses[unit].orientation)).filter(|it| !it.is_empty()),
    );
    parts.extend(plant.units[unit].height.as_ref().map(|height| format!("height {}", measure(height))));
    parts.extend(plant.units[unit].existing.map(|today| {
        match plant.problem.has_moved(unit, answer.poses[unit]) {
            true => format!("moves from {}", pose(plant, today.pose)),
            false => "stays".into(),
        }
    }));
    parts.push(format!("own cost {}", plant.money(plant.own_cost(unit, answer.poses[unit]))));
    parts.join(" · ")
}

pub(super) fn of_link(answer: Answer, link: &LinkShare) -> String {
    let plant = answer.plant;
    let length = length(answer, link).map_or(String::new(), |it| format!(" · length {}", measure(&it)));
    let label = plant.links[link.link].label.as_ref().map_or(String::new(), |label| format!("{label}: "));
    let via =
        Some(via(answer, link)).filter(|it| !it.is_empty()).map_or(String::new(), |it| format!(" by {it}"));
    let (from, to) = (plant.unit(link.from), plant.unit(link.to));
    format!("{label}{from} → {to}{via}{length} · cost {}", plant.money(link.cost))
}
