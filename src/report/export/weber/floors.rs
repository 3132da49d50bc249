//! A model on floors. Its formulas stay formulas, with the model's own numbers put in.

use std::fmt::Write;

use super::ends::Ends;
use super::formula::{FLOOR_NUMBER, Speller};
use super::{distance, heading, room};
use crate::base::name::written;
use crate::plant::{Plant, spelled, spelled_region};
use crate::problem::Restriction;

pub(super) fn model(plant: &Plant) -> String {
    let (mut speller, mut units, mut rules) = (Speller::new(plant), String::new(), String::new());
    for (index, term) in plant.problem.terms().iter().enumerate() {
        let Some(formula) = term.formula() else { continue };
        let [from, to] = term.units().map(|unit| written(plant.unit(unit)));
        let link = index.checked_sub(plant.unit_terms.len());
        let text = speller.spelled(formula.nodes(), Some(Ends::of(plant, term.units(), link)));
        let _ = match (link, formula.is_condition()) {
            _ if index < plant.units.len() => {
                let cost = if text == "0" { String::new() } else { format!(": {text}") };
                writeln!(units, "unit {from}{}{cost}", room::parts(plant, index))
            }
            (Some(link), false) => {
                writeln!(rules, "link {from} -- {to}{}: {text}", room::fittings(plant, link))
            }
            (Some(_), true) => writeln!(rules, "require {from} -- {to}: {text}"),
            (None, true) => writeln!(rules, "require {from}: {text}"),
            (None, false) => writeln!(rules, "require {from}: ({text}) < forbidden"),
        };
    }
    for restriction in &plant.restrictions {
        rules += &requirements(plant, &restriction.rule, &mut speller);
    }
    rules += &speller.layout_terms();
    let mut site = String::new();
    for (number, (floor, position)) in plant.floors.iter().zip(&plant.positions).enumerate() {
        let number = if speller.reads_floor_numbers {
            format!(" {{ {FLOOR_NUMBER}: {number} }}")
        } else {
            String::new()
        };
        let (name, region) = (written(&position.name), spelled_region(&floor.region));
        let _ = writeln!(site, "floor {name} {region} level {} step {}{number}", floor.level, floor.step);
    }
    for landmark in &plant.landmarks {
        let at = landmark.at.as_ref().map_or(String::new(), |point| format!(" at {}", spelled(point)));
        let _ = writeln!(site, "position {}{at}", written(&landmark.name));
    }
    [heading(plant) + &distance(plant), site + &room::statements(plant), speller.declarations, units, rules]
        .join("\n")
}

fn requirements(plant: &Plant, rule: &Restriction, speller: &mut Speller) -> String {
    let (unit, mut out) = (written(plant.unit(rule.unit)), String::new());
    let turn = rule.orientation.map(|way| way.degrees());
    let mut places = plant.required_points(rule);
    // Only landmarks can be listed, so that is what several points were.
    for place in places.iter_mut().filter(|_| rule.points.len() > 1) {
        let is_there = |at: &Option<_>| at.as_ref().map(spelled).as_ref() == Some(&*place);
        if let Some(landmark) = plant.landmarks.iter().find(|landmark| is_there(&landmark.at)) {
            *place = written(&landmark.name).into();
        }
    }
    let _ = match (places.is_empty(), turn) {
        (false, Some(turn)) => writeln!(out, "require {unit} at {} turned {turn}", places.join(", ")),
        (false, None) => writeln!(out, "require {unit} at {}", places.join(", ")),
        (true, Some(turn)) => writeln!(out, "require {unit}: here.rotation == {turn}"),
        (true, None) => Ok(()),
    };
    for floor in (0..plant.floors.len()).filter(|&floor| !rule.allows(floor)) {
        speller.reads_floor_numbers = true;
        let _ = writeln!(out, "require {unit}: here.{FLOOR_NUMBER} != {floor}");
    }
    out
}
