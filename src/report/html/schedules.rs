//! The report's lists: changes, equipment, links and the rules that bind.

use super::table::{Table, of_unit, section};
use crate::base::name::{counted, joined};
use crate::base::number::Number;
use crate::engine::{Answer, Change, Move, TightPair, TightRule};
use crate::plant::LinkShare;
use crate::report::figures::{self, measure, standing};
use crate::report::kinds::Kinds;
use crate::report::markup::escaped;
use crate::report::subject::{Before, Subject};

/// Of the units that one rule holds, this many are named.
const NAMED_UNITS: usize = 20;

pub(super) fn changes(answer: Answer, before: &Before) -> String {
    let plant = answer.plant;
    let mut moves = Table::new(["Unit", "From", "To"]);
    for Move { unit, from, to } in before.moves {
        let from = from.as_ref().map_or("(new)".into(), |(position, facing)| standing(position, *facing));
        moves.row(
            of_unit(*unit),
            [&plant.unit(*unit), &from, &standing(plant.position(to.position), to.orientation)],
        );
    }
    let mut changes = Table::new(["Kind", "Name", "Change"]);
    for Change { kind, name, what } in before.changes {
        changes.row(String::new(), [&kind.name(), name, what]);
    }
    let broken: String = (before.breaches.iter())
        .map(|breach| format!("<li>{}</li>\n", escaped(&breach.what.replace('`', ""))))
        .collect();
    let broken = if broken.is_empty() { broken } else { format!("<ul class=\"breaches\">\n{broken}</ul>\n") };
    section("Broken rules", &format!("What the model does not allow in {}.", before.name), &broken)
        + &section("Moves", &format!("From {} to the one drawn.", before.name), &moves.html())
        + &section("Changes to the model", "What differs in meaning.", &changes.html())
}

pub(super) fn equipment(answer: Answer) -> String {
    let plant = answer.plant;
    let (kinds, has_heights) = (Kinds::of(plant), figures::has_heights(plant));
    let mut table =
        Table::new(["Unit", "Kind", "Position", ">x", ">y", ">z", ">Footprint", "Turned", ">Own cost"]);
    let has_costs = answer.units().any(|(.., cost)| cost != 0);
    for (index, unit) in plant.units.iter().enumerate() {
        let position = answer.position(index);
        let [x, y, z] = figures::coordinates(plant, position, has_heights);
        let (kind, extent) = (kinds.value(unit).unwrap_or_default(), figures::extent(answer, index));
        let cost = if has_costs {
            plant.money(plant.own_cost(index, answer.poses[index])).to_string()
        } else {
            String::new()
        };
        let (position, turn) = (plant.position(position), figures::turn(answer, index));
        table.row(of_unit(index), [&unit.name, &kind, &position, &x, &y, &z, &extent, &turn, &cost]);
    }
    let lead = match plant.units.iter().any(|unit| unit.footprint.is_some()) {
        true => "Coordinates are of the centre. A footprint is along x and then y, as the unit stands.",
        false => "Where each unit stands.",
    };
    section("Equipment", lead, &table.html())
}

/// `links` are the dearest first.
pub(super) fn pipes(answer: Answer, links: &[LinkShare]) -> String {
    let plant = answer.plant;
    let gross: f64 = links.iter().map(|link| link.cost.max(0) as f64).sum();
    let mut table = Table::new(["From", "To", ">Length", ">Cost", ">Share"]);
    let mut whole_length = Some(Number::ZERO);
    for (rank, link @ LinkShare { from, to, cost }) in links.iter().enumerate() {
        let length = figures::length(answer, link);
        let share = if *cost > 0 { format!("{:.1}%", 100.0 * *cost as f64 / gross) } else { String::new() };
        table.row(
            format!(r#" data-link="{rank}" data-ends="{from} {to}""#),
            [
                &plant.unit(*from),
                &plant.unit(*to),
                &length.as_ref().map_or(String::new(), measure),
                &plant.money(*cost),
                &share,
            ],
        );
        whole_length = whole_length.zip(length).map(|(sum, length)| sum.plus(&length));
    }
    let length =
        whole_length.map_or(String::new(), |length| format!(", and their length {}", measure(&length)));
    let cost = plant.money(links.iter().map(|link| link.cost).sum());
    section(
        "Pipes and links",
        &format!("The dearest first. Their cost is {cost} in all{length}."),
        &table.html(),
    )
}

pub(super) fn binding(subject: Subject) -> String {
    let (answer, plant) = (subject.answer, subject.answer.plant);
    let mut rules = Table::new(["Rule", "Where", "Holds"]);
    for same in subject.binding.rules.chunk_by(|a, b| a.span == b.span) {
        let held = |rule: &TightRule| {
            rule.units.iter().map(|&unit| plant.unit(unit)).collect::<Vec<_>>().join(" with ")
        };
        let mut names: Vec<String> = same.iter().take(NAMED_UNITS).map(held).collect();
        names.extend((same.len() > NAMED_UNITS).then(|| format!("{} more", same.len() - NAMED_UNITS)));
        let (text, place) = subject.quote(same[0].span);
        rules.row(String::new(), [&text, &place, &joined(names, "and")]);
    }
    let mut clearances = Table::new(["Clearance between", "And", "Along", ">Required", ">Actual"]);
    for TightPair { units: [a, b], gap, least } in &subject.binding.clearances {
        let (along, actual) = (["x", "y"][gap.axis], measure(&gap.length));
        clearances.row(String::new(), [&plant.unit(*a), &plant.unit(*b), &along, &measure(least), &actual]);
    }
    let loads = plant.loads(answer.poses);
    let full = loads.iter().filter(|(_, load, capacity)| load == capacity).count();
    let mut body = rules.html() + &clearances.html();
    if full > 0 {
        body += &format!(
            "<p>Filled to capacity: {full} of {}.</p>\n",
            counted(plant.positions.len(), "position")
        );
    }
    if body.is_empty() {
        body = "<p>None does.</p>\n".into();
    }
    section(
        "Rules that bind",
        "A rule binds if a unit would break it by one step to a neighbouring position.",
        &body,
    )
}
