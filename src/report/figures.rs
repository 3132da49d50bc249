//! A layout's measures as a person reads them, the same at the terminal, on the plan and in the report.

use crate::base::number::Number;
use crate::compile::layout::turned;
use crate::engine::{Answer, Spacing, TightRule};
use crate::geometry::Orientation;
use crate::plant::{LinkShare, Plant};
use crate::problem::Pose;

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
    answer.plant.distance(answer.poses[link.from], answer.poses[link.to])
}

/// Whom a rule holds.
pub(super) fn held(plant: &Plant, rule: &TightRule) -> String {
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
    parts.push(format!("own cost {}", plant.money(plant.own_cost(unit, answer.poses[unit]))));
    parts.join(" · ")
}

pub(super) fn of_link(answer: Answer, link: &LinkShare) -> String {
    let plant = answer.plant;
    let length = length(answer, link).map_or(String::new(), |it| format!(" · length {}", measure(&it)));
    format!("{} → {}{length} · cost {}", plant.unit(link.from), plant.unit(link.to), plant.money(link.cost))
}
