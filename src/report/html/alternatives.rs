//! What it would cost to put each unit somewhere else.

use std::fmt::Write;

use super::table::{Table, of_unit, section};
use crate::engine::{Alternatives, Answer, LoneMove, NoRegrets, Prospects, RegretTable};
use crate::problem::Cost;
use crate::report::explanation::rise;
use crate::report::markup::{escaped, shortened};

/// Up to this many positions there is a heat map, and up to this many it has room for its numbers.
const MAPPED_POSITIONS: usize = 150;
const NUMBERED_POSITIONS: usize = 16;

const REGRETS: &str =
    "How much the best total rises if a unit must stand elsewhere, and all the others are placed anew.";

pub(super) fn alternatives(answer: Answer, alternatives: &Alternatives) -> String {
    match alternatives {
        Alternatives::Regrets(regrets) => {
            let next_best = |(unit, rises): &(usize, Vec<Option<Cost>>)| {
                let others = rises.iter().enumerate().filter(|entry| entry.0 != answer.position(*unit));
                let moves = others.filter_map(|(position, rise)| Some(((*rise)?, None, position)));
                (*unit, moves.min())
            };
            let mut body = table(answer, regrets.iter().map(next_best));
            if answer.plant.positions.len() <= MAPPED_POSITIONS {
                body += &heat_map(answer, regrets);
            }
            section("Regrets", REGRETS, &body)
        }
        Alternatives::Ranges(all) => {
            let lead = "The time ran out, so some are ranges, and the next best is the best that was found. The dearest decisions come first.";
            section("Regrets", &format!("{REGRETS} {lead}"), &ranges(answer, all))
        }
        Alternatives::Alone(reason, moves) => {
            let mut lead =
                String::from("The cheapest allowed move of each unit while the others stay where they are. ");
            lead += "These are not full regrets, which let the others move too and can only be lower: ";
            lead += match reason {
                NoRegrets::Unproved => "those are measured from a proved optimum.",
                NoRegrets::TooSlow => "those would take too long here, and weberc explain works them out.",
            };
            if moves.len() < answer.poses.len() {
                lead += &format!(" There was time to try only {} of the units.", moves.len());
            }
            let parts = |LoneMove { rise, partner, position, .. }| (rise, partner, position);
            let moves = moves.iter().map(|&(unit, next)| (unit, next.map(parts)));
            section("Moving each unit alone", &lead, &table(answer, moves))
        }
    }
}

fn ranges(answer: Answer, all: &[Prospects]) -> String {
    let (plant, mut table) = (answer.plant, Table::new(["Unit", "Position", "Next best", ">Rise in total"]));
    for own @ &Prospects { unit, .. } in all {
        let (there, rise) = match own.next_best(answer.position(unit)) {
            Some((next, bracket)) => (next.map_or("?", |at| plant.position(at)), rise(answer, bracket)),
            None => ("nowhere else", String::new()),
        };
        table.row(of_unit(unit), [&plant.unit(unit), &plant.position(answer.position(unit)), &there, &rise]);
    }
    table.html()
}

/// Each unit has the rise, the partner and the position of its next best, if it has one.
fn table(
    answer: Answer,
    moves: impl Iterator<Item = (usize, Option<(Cost, Option<usize>, usize)>)>,
) -> String {
    let (plant, mut moves) = (answer.plant, moves.collect::<Vec<_>>());
    moves.sort_unstable();
    let mut table = Table::new(["Unit", "Position", "Next best", "Changing places with", ">Change in total"]);
    for (unit, next) in moves {
        let there = next.map_or("nowhere else", |next| plant.position(next.2));
        let partner = next.and_then(|next| next.1).map_or("", |partner| plant.unit(partner));
        let rise = next.map_or(String::new(), |next| format!("{:+}", plant.money(next.0)));
        table.row(
            of_unit(unit),
            [&plant.unit(unit), &plant.position(answer.position(unit)), &there, &partner, &rise],
        );
    }
    table.html()
}

fn heat_map(answer: Answer, regrets: &RegretTable) -> String {
    let plant = answer.plant;
    let mut all: Vec<Cost> = regrets.iter().flat_map(|entry| entry.1.iter().flatten().copied()).collect();
    all.sort_unstable();
    let numbered = plant.positions.len() <= NUMBERED_POSITIONS;
    let column = if numbered {
        20.0 + 8.0 * all.last().map_or(1, |&most| plant.money(most).to_string().len()) as f64
    } else {
        12.0
    };
    let zoom = (680.0 / (240.0 + column * plant.positions.len() as f64)).min(1.0);
    let mut html =
        String::from("<p>The same for every position. The stronger the colour, the smaller the rise. ");
    html += "The chosen position is outlined; where a unit cannot stand is hatched.</p>\n";
    let _ = write!(
        html,
        r#"<div class="scroll"><table class="heat{}" style="--print-zoom:{zoom:.2}"><thead><tr><th></th>"#,
        if numbered { "" } else { " dense" }
    );
    for position in &plant.positions {
        let _ = write!(
            html,
            r#"<th title="{}"><span>{}</span></th>"#,
            escaped(&position.name),
            escaped(&shortened(&position.name, 24))
        );
    }
    html += "</tr></thead>\n";
    for (unit, rises) in regrets {
        let _ = write!(
            html,
            r#"<tr data-unit="{unit}"><th title="{}">{}</th>"#,
            escaped(plant.unit(*unit)),
            escaped(&shortened(plant.unit(*unit), 32))
        );
        for (at, rise) in rises.iter().enumerate() {
            let position = escaped(plant.position(at));
            let Some(rise) = *rise else {
                let _ = write!(html, r#"<td class="never" title="{position}: not allowed"></td>"#);
                continue;
            };
            // By rank, so that a few huge rises do not wash out the rest.
            let near = 1.0 - all.partition_point(|&other| other < rise) as f64 / all.len() as f64;
            let strength = 0.03 + near * near * if numbered { 0.5 } else { 0.9 };
            let (class, rise) = (
                if answer.position(*unit) == at { " class=\"chosen\"" } else { "" },
                plant.money(rise).to_string(),
            );
            let _ = write!(
                html,
                r#"<td{class} style="--near:{strength:.2}" title="{position}: +{rise}">{}</td>"#,
                if numbered { &rise } else { "" }
            );
        }
        html += "</tr>\n";
    }
    html + "</table></div>"
}
