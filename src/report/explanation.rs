//! What `explain` finds, as text and as CSV.

use std::borrow::Borrow;

use super::citation::Citation;
use super::csv::{name, write};
use super::figures;
use super::table::Table;
use super::text::total;
use crate::base::name::{listed, printable};
use crate::base::source::Sources;
use crate::engine::{Answer, Binding, Bracket, Explanation, Findings, Prospects, RegretTable, Status};
use crate::plant::Plant;
use crate::problem::Cost;

const REGRET_COLUMNS: [&str; 4] = ["unit", "position", "rise", "chosen"];

/// Empty if there is no layout.
pub(crate) fn text(explanation: &Explanation, plant: &Plant, sources: &Sources) -> String {
    let Some(answer) = explanation.solved.answer(plant) else { return String::new() };
    match &explanation.findings {
        Some(Findings::Regrets(table)) => regrets(
            answer,
            table.iter().map(|(unit, rises)| Prospects::exact(*unit, rises, answer.total)),
            explanation,
        ),
        Some(Findings::Ranges(all)) => regrets(answer, all.iter(), explanation),
        Some(Findings::Binding(rules)) => binding(answer, rules, explanation.unit, sources),
        None => String::new(),
    }
}

/// Empty if there is no layout.
pub(crate) fn csv(explanation: &Explanation, plant: &Plant) -> String {
    match explanation.solved.answer(plant).zip(explanation.findings.as_ref()) {
        Some((answer, Findings::Regrets(table))) => regret_rows(answer, table),
        Some((answer, Findings::Ranges(all))) => range_rows(answer, all),
        Some((answer, Findings::Binding(_))) => chosen(answer, explanation.unit),
        None => String::new(),
    }
}

/// A unit with each position that was looked at, its own first and then the best, and last with `None` for all others.
pub(super) fn brackets(
    answer: Answer,
    own: &Prospects,
) -> impl Iterator<Item = (usize, Option<usize>, Bracket)> + use<> {
    let (unit, mut positions) = (own.unit, own.positions.clone());
    positions
        .sort_by_key(|&(at, it)| (at != answer.position(unit), it.total.is_none(), it.total, it.bound, at));
    let rest = own.elsewhere.map(|bound| (unit, None, Bracket { bound, total: None }));
    positions.into_iter().map(move |(at, bracket)| (unit, Some(at), bracket)).chain(rest)
}

/// A number only if it is exact.
fn range(plant: &Plant, (least, most): (Cost, Option<Cost>)) -> String {
    match most {
        Some(most) if most == least => plant.money(least).to_string(),
        Some(most) => format!("{} to {}", plant.money(least), plant.money(most)),
        None => format!("{} or more", plant.money(least)),
    }
}

pub(super) fn rise(answer: Answer, bracket: Bracket) -> String {
    range(answer.plant, answer.regret_range(bracket))
}

fn regrets(
    answer: Answer,
    all: impl ExactSizeIterator<Item: Borrow<Prospects>>,
    explanation: &Explanation,
) -> String {
    let (plant, is_of_one) = (answer.plant, all.len() == 1);
    let is_stopped = explanation.solved.status == Status::Stopped;
    let mut overview = Table::new(["unit", "position", "next best", ">rise", ">total found", ""]);
    let mut detail = String::new();
    for own in all {
        let own = own.borrow();
        let chosen = answer.position(own.unit);
        let (name, position) = (plant.unit(own.unit), plant.position(chosen));
        if let Some((next, bracket)) = own.next_best(chosen) {
            let ties = own.positions.iter().filter(|entry| entry.0 != chosen && is_tie(answer, entry.1));
            let ties = Vec::from_iter(ties.map(|entry| plant.position(entry.0)));
            let note = if ties.is_empty() { String::new() } else { format!("ties with {}", listed(ties)) };
            let found =
                bracket.total.filter(|_| is_stopped).map_or(String::new(), |it| plant.money(it).to_string());
            overview.row([
                &name,
                &position,
                &next.map_or("?", |at| plant.position(at)),
                &rise(answer, bracket),
                &found,
                &note,
            ]);
        } else {
            overview.row([&name, &position, &"-", &"-", &"", &"cannot stand anywhere else"]);
        }
        if is_of_one {
            detail = every_position(answer, own);
        }
    }
    let mut meaning = String::from("The rise is how much more the best layout costs with the unit there.");
    if is_stopped {
        meaning += "\nAfter a stop it may be a range, and the next best is the best that was found. The dearest decisions come first.";
    }
    format!("{}\n{meaning}\n\n{}{detail}{}", plant.summary(), overview.without_empty_columns(), total(answer))
}

fn is_tie(answer: Answer, bracket: Bracket) -> bool {
    answer.regret_range(bracket).1 == Some(0)
}

fn every_position(answer: Answer, own: &Prospects) -> String {
    let (plant, mut table) = (answer.plant, Table::new(["position", ">rise", ">total", ""]));
    for (unit, position, bracket) in brackets(answer, own) {
        let note = match position {
            Some(at) if at == answer.position(unit) => "chosen",
            _ if is_tie(answer, bracket) => "tie",
            _ => "",
        };
        let (position, total) =
            (position.map_or("(any other)", |at| plant.position(at)), (bracket.bound, bracket.total));
        table.row([&position, &rise(answer, bracket), &range(plant, total), &note]);
    }
    let is_barred =
        |at: &usize| own.elsewhere.is_none() && own.positions.binary_search_by_key(at, |it| it.0).is_err();
    for at in (0..plant.positions.len()).filter(is_barred) {
        table.row([&plant.position(at), &"-", &"-", &"not allowed"]);
    }
    table.to_string()
}

/// `binding` has the rules on `unit`, or on all.
fn binding(answer: Answer, binding: &Binding, unit: Option<usize>, sources: &Sources) -> String {
    let plant = answer.plant;
    let mut table = Table::new(["rule", "holds", "where", ">saving"]);
    for tight in &binding.rules {
        let Citation { rule, place, .. } = Citation::of(tight, sources);
        table.row([&rule, &figures::held(plant, tight), &place, &figures::saving(tight)]);
    }
    let meaning = match binding.rules.is_empty() {
        true => "No rule binds.",
        false => {
            "The saving is how much the total falls for each unit of length that the rule is eased by, with the arrangement kept."
        }
    };
    let whom = unit.map_or(String::new(), |unit| format!("{}\n", printable(&figures::of_unit(answer, unit))));
    format!("{}\n{whom}{meaning}\n\n{table}{}", plant.summary(), total(answer))
}

fn regret_rows(answer: Answer, regrets: &RegretTable) -> String {
    let plant = answer.plant;
    let rows = regrets.iter().flat_map(|(unit, rises)| {
        rises.iter().enumerate().map(|(at, rise)| {
            let rise = rise.map_or("forbidden".into(), |rise| plant.money(rise).to_string());
            [
                name(plant.unit(*unit)),
                name(plant.position(at)),
                rise,
                (answer.position(*unit) == at).to_string(),
            ]
        })
    });
    write(REGRET_COLUMNS, rows)
}

/// The row for all of a unit's other positions names none.
fn range_rows(answer: Answer, all: &[Prospects]) -> String {
    let plant = answer.plant;
    let rows = all.iter().flat_map(|own| brackets(answer, own)).map(|(unit, position, bracket)| {
        let is_chosen = position == Some(answer.position(unit));
        let position = position.map_or(String::new(), |at| name(plant.position(at)));
        [name(plant.unit(unit)), position, rise(answer, bracket), is_chosen.to_string()]
    });
    write(REGRET_COLUMNS, rows)
}

/// All that there is of regrets on floors, for one unit or for all.
fn chosen(answer: Answer, only: Option<usize>) -> String {
    let plant = answer.plant;
    let units = plant.shape.order.iter().filter(|&&unit| only.is_none_or(|only| only == unit));
    let row = |&unit: &usize| {
        [
            name(plant.unit(unit)),
            plant.place(answer.poses[unit]),
            rise(answer, Bracket { bound: answer.bound, total: Some(answer.total) }),
            true.to_string(),
        ]
    };
    write(REGRET_COLUMNS, units.map(row))
}
