//! A layout's measures as a person reads them, the same at the terminal, on the plan and in the report.

use crate::base::number::Number;
use crate::engine::Answer;
use crate::geometry::Orientation;
use crate::plant::{LinkShare, Plant};

/// A millimetre, where lengths are metres.
const PLACES: u32 = 3;

/// Rounded, but never to 0.
pub(super) fn measure(number: &Number) -> String {
    number
        .shown(PLACES)
        .filter(|shown| shown.digits() != 0)
        .map_or_else(|| number.brief(), |it| it.to_string())
}

/// A position's name, as a layout file has it for a unit that may be turned.
pub(super) fn standing(position: &str, orientation: Orientation) -> String {
    if orientation.is_crosswise() { format!("{position} turned") } else { position.into() }
}

pub(super) fn has_heights(plant: &Plant) -> bool {
    plant.positions.iter().filter_map(|position| position.at.as_ref()).any(|at| at[2] != Number::ZERO)
}

/// Each is empty if there is none to tell.
pub(super) fn coordinates(plant: &Plant, position: usize, has_heights: bool) -> [String; 3] {
    let Some([x, y, z]) = &plant.positions[position].at else { return Default::default() };
    [x.brief(), y.brief(), if has_heights { z.brief() } else { String::new() }]
}

/// Empty for a unit that cannot turn.
pub(super) fn turn(answer: Answer, unit: usize) -> &'static str {
    match answer.poses[unit].orientation.is_crosswise() {
        true => "yes",
        false if answer.plant.may_turn(unit) => "no",
        false => "",
    }
}

/// Along x and y, as it stands. Empty for a unit with no footprint.
pub(super) fn extent(answer: Answer, unit: usize) -> String {
    let footprint = answer.plant.units[unit].footprint.as_ref();
    footprint.map_or(String::new(), |it| it.sides(answer.poses[unit].orientation).map(measure).join(" × "))
}

pub(super) fn length(answer: Answer, link: &LinkShare) -> Option<Number> {
    answer.plant.distance(answer.position(link.from), answer.position(link.to))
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
    let mut parts = vec![format!("{} at {}", plant.unit(unit), plant.position(position))];
    if let Some([x, y, z]) = &plant.positions[position].at {
        parts.push(format!("x {}, y {}", x.brief(), y.brief()));
        parts.extend((*z != Number::ZERO).then(|| format!("z {}", z.brief())));
    }
    parts.extend(
        Some(standing(&extent(answer, unit), answer.poses[unit].orientation)).filter(|it| !it.is_empty()),
    );
    parts.push(format!("own cost {}", plant.money(plant.own_cost(unit, answer.poses[unit]))));
    parts.join(" · ")
}

pub(super) fn of_link(answer: Answer, link: &LinkShare) -> String {
    let plant = answer.plant;
    let length = length(answer, link).map_or(String::new(), |it| format!(" · length {}", measure(&it)));
    format!("{} → {}{length} · cost {}", plant.unit(link.from), plant.unit(link.to), plant.money(link.cost))
}
