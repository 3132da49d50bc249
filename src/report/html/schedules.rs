//! The report's lists: changes, moves, equipment, links, costs and the site.

use super::table::{MOST_ROWS, Table, of_unit, section};
use crate::base::name::clipped;
use crate::base::number::Number;
use crate::base::source::Sources;
use crate::engine::{Answer, Change, Move, Relocation, Today};
use crate::plant::{LinkShare, Plant, Position, spelled, spelled_region};
use crate::report::citation::LONGEST_QUOTE;
use crate::report::course::has_own_route;
use crate::report::figures::{self, measure, standing};
use crate::report::kinds::Kinds;
use crate::report::markup::escaped;
use crate::report::subject::Before;
use crate::report::today::Fate;

pub(super) fn changes(answer: Answer, before: &Before) -> String {
    let plant = answer.plant;
    let mut moves = Table::new(["Unit", "From", "To"]);
    for Move { unit, from, to } in before.moves {
        let from = from.as_ref().map_or("(new)".into(), |(position, facing)| standing(position, *facing));
        moves.row(of_unit(*unit), [&plant.unit(*unit), &from, &figures::pose(plant, *to)]);
    }
    let mut changes = Table::new(["Kind", "Name", "Change"]);
    for Change { kind, name, what } in before.changes {
        changes.row(String::new(), [&kind.name(), name, what]);
    }
    let more = (before.breaches.len() > MOST_ROWS)
        .then(|| format!("And {} more.", before.breaches.len() - MOST_ROWS));
    let broken =
        before.breaches.iter().take(MOST_ROWS).map(|breach| breach.what.replace('`', "")).chain(more);
    let broken: String = broken.map(|what| format!("<li>{}</li>\n", escaped(&what))).collect();
    let broken = if broken.is_empty() { broken } else { format!("<ul class=\"breaches\">\n{broken}</ul>\n") };
    section("Broken rules", &format!("What the model does not allow in {}.", before.name), &broken)
        + &section("Moves", &format!("From {} to the one drawn.", before.name), &moves.html())
        + &section("Changes to the model", "What differs in meaning.", &changes.html())
}

pub(super) fn relocations(answer @ Answer { plant, poses, .. }: Answer, today: &Today) -> String {
    let mut table = Table::new(["Unit", "From", "To", ">Cost"]);
    for &Relocation { unit, from, cost } in &today.moves {
        let [from, to] = [from, poses[unit]].map(|pose| figures::pose(plant, pose));
        table.row(of_unit(unit), [&plant.unit(unit), &from, &to, &plant.money(cost)]);
    }
    let all = answer.plant.money(today.moves.iter().map(|step| step.cost).sum());
    let lead = format!("The cost of a move is what it adds to the unit’s own cost. That is {all} in all.");
    section("Moves from today", &lead, &table.html())
}

pub(super) fn layout_costs(answer: Answer, sources: &Sources) -> String {
    let (plant, mut table) = (answer.plant, Table::new(["Name", "Statement", ">Cost"]));
    let costs = plant.layout_terms.iter().filter(|term| term.name.is_some());
    for ((name, cost), term) in answer.layout_costs().into_iter().zip(costs) {
        table.row(
            String::new(),
            [&name, &clipped(sources.text(term.span), LONGEST_QUOTE), &plant.money(cost)],
        );
    }
    let lead = figures::layout_box(answer).map_or("They belong to no one unit or link.".into(), |rect| {
        let [[west, south], [east, north]] =
            [&rect.low, &rect.high].map(|corner| corner.each_ref().map(measure));
        format!(
            "The box round all units is {}, from ({west}, {south}) to ({east}, {north}).",
            figures::sides(&rect)
        )
    });
    section("Costs of the whole layout", &lead, &table.html())
}

pub(super) fn equipment(answer: Answer) -> String {
    let plant = answer.plant;
    let (kinds, has_heights) = (Kinds::of(plant), figures::has_heights(plant));
    let (place, turns) = (if plant.is_on_floors() { "Floor" } else { "Position" }, figures::turns(answer));
    let mut table = Table::new([
        "Unit",
        "Kind",
        "Status",
        place,
        ">x",
        ">y",
        ">z",
        ">Footprint",
        ">Height",
        "Turned",
        "Access",
        ">Own cost",
    ]);
    let has_existing = plant.problem.existing().next().is_some();
    let has_costs = answer.units().any(|(.., cost)| cost != 0);
    for (index, unit) in table.room_for(plant.units.iter().enumerate()) {
        let pose = answer.poses[index];
        let [x, y, z] = figures::coordinates(plant, pose, has_heights);
        let (kind, extent) = (kinds.value(unit).unwrap_or_default(), figures::extent(answer, index));
        let cost =
            if has_costs { plant.money(plant.own_cost(index, pose)).to_string() } else { String::new() };
        let (position, turn) = (plant.position(pose.position), &turns[index]);
        let height = unit.height.as_ref().map_or(String::new(), measure);
        let strips = plant.strips(index, pose).into_iter();
        let access =
            Vec::from_iter(strips.map(|it| format!("{} {}", it.side.name(), measure(&it.depth)))).join(", ");
        let fate = if has_existing { Fate::of(answer, index).word() } else { "" };
        table.row(
            of_unit(index),
            [&unit.name, &kind, &fate, &position, &x, &y, &z, &extent, &height, turn, &access, &cost],
        );
    }
    let lead = match plant.units.iter().any(|unit| unit.footprint.is_some()) {
        true => {
            "Coordinates are of the centre. A footprint is along x and then y. All is as the unit stands."
        }
        false => "Where each unit stands.",
    };
    section("Equipment", lead, &table.html())
}

/// `links` are the dearest first.
pub(super) fn pipes(answer: Answer, links: &[LinkShare]) -> String {
    let plant = answer.plant;
    let gross: f64 = links.iter().map(|link| link.cost.max(0) as f64).sum();
    let mut table =
        Table::new(["Label", "From", "To", "Starts at", "Ends at", "By", ">Length", ">Cost", ">Share"]);

    for (rank, link @ LinkShare { from, to, cost, .. }) in table.room_for(links.iter().enumerate()) {
        let length = figures::length(answer, link);
        let share = if *cost > 0 { format!("{:.1}%", 100.0 * *cost as f64 / gross) } else { String::new() };
        let route =
            has_own_route(plant, link.link, answer.poses).then(|| plant.route(link.link, answer.poses));
        let [start, end] =
            route.flatten().map(|route| route.ends.each_ref().map(spelled)).unwrap_or_default();
        table.row(
            format!(r#" data-link="{rank}" data-ends="{from} {to}""#),
            [
                &figures::label(plant, link),
                &plant.unit(*from),
                &plant.unit(*to),
                &start,
                &end,
                &figures::via(answer, link),
                &length.as_ref().map_or(String::new(), measure),
                &plant.money(*cost),
                &share,
            ],
        );
    }
    let whole_length =
        links.iter().try_fold(Number::ZERO, |sum, link| Some(sum.plus(&figures::length(answer, link)?)));
    let length =
        whole_length.map_or(String::new(), |length| format!(", and their length {}", measure(&length)));
    let cost = plant.money(links.iter().map(|link| link.cost).sum());
    section(
        "Pipes and links",
        &format!("The dearest first. Their cost is {cost} in all{length}."),
        &table.html(),
    )
}

/// The floors, zones, obstacles and paths.
pub(super) fn site(plant: &Plant) -> String {
    let mut table = Table::new(["Part", "Name", "Region", ">Level", ">Height", ">Step"]);
    for (floor, Position { name, .. }) in plant.floors.iter().zip(&plant.positions) {
        table.row(
            String::new(),
            [&"floor", name, &spelled_region(&floor.region), &floor.level, &"", &floor.step],
        );
    }
    for area in plant.areas.iter().filter(|area| area.path.is_none()) {
        let level = area.elevation.as_ref().map_or("all".into(), |it| it.level.to_string());
        let height = area.elevation.as_ref().map(|it| &it.height).filter(|&height| *height > Number::ZERO);
        let height = height.map_or(String::new(), measure);
        table.row(
            String::new(),
            [&area.kind(), &area.name, &spelled_region(&area.region), &level, &height, &""],
        );
    }
    for (name, leg) in plant.paths.iter().flat_map(|path| path.legs.iter().map(|leg| (&path.name, leg))) {
        table.row(String::new(), [&"path", name, &leg.spelled(), &"", &"", &""]);
    }
    section("The site", "As the model gives it.", &table.html())
}
