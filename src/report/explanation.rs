//! What `explain` finds, as text and as CSV.

use super::citation::Citation;
use super::csv::{name, write};
use super::figures;
use super::table::Table;
use super::text::{solution, total};
use crate::base::name::{listed, printable};
use crate::base::source::Sources;
use crate::engine::{Answer, Binding, Explanation, Findings, RegretTable};
use crate::plant::Plant;

const REGRET_COLUMNS: [&str; 4] = ["unit", "position", "rise", "chosen"];

/// Empty if there is no layout.
pub(crate) fn text(explanation: &Explanation, plant: &Plant, sources: &Sources) -> String {
    let Some(answer) = explanation.solved.answer(plant) else { return String::new() };
    match &explanation.findings {
        Some(Findings::Regrets(table)) => regrets(answer, table),
        Some(Findings::Binding(rules)) => binding(answer, rules, explanation.unit, sources),
        None => solution(answer, None),
    }
}

/// Empty if there is no layout.
pub(crate) fn csv(explanation: &Explanation, plant: &Plant) -> String {
    match explanation.solved.answer(plant).zip(explanation.findings.as_ref()) {
        Some((answer, Findings::Regrets(table))) => regret_rows(answer, table),
        Some((answer, Findings::Binding(_))) => chosen(answer, explanation.unit),
        None => String::new(),
    }
}

fn regrets(answer: Answer, regrets: &RegretTable) -> String {
    let plant = answer.plant;
    let mut overview = Table::new(["unit", "position", "next best", ">rise", ""]);
    let mut detail = Table::new(["position", ">rise", ">total", ""]);
    for (unit, rises) in regrets {
        let chosen = answer.position(*unit);
        let mut others: Vec<_> = rises
            .iter()
            .enumerate()
            .filter(|entry| entry.0 != chosen)
            .filter_map(|(at, rise)| Some(((*rise)?, at)))
            .collect();
        others.sort_unstable();
        let ties: Vec<&str> =
            others.iter().take_while(|other| other.0 == 0).map(|other| plant.position(other.1)).collect();
        let (name, position) = (plant.unit(*unit), plant.position(chosen));
        let note = if ties.is_empty() { String::new() } else { format!("ties with {}", listed(ties)) };
        match others.first() {
            Some(&(rise, at)) => {
                overview.row([&name, &position, &plant.position(at), &plant.money(rise), &note])
            }
            None => overview.row([&name, &position, &"-", &"-", &"cannot stand anywhere else"]),
        }
        for (rise, at) in [(0, chosen)].into_iter().chain(others).filter(|_| regrets.len() == 1) {
            let note = if at == chosen {
                "chosen"
            } else if rise == 0 {
                "tie"
            } else {
                ""
            };
            detail.row([&plant.position(at), &plant.money(rise), &plant.money(answer.total + rise), &note]);
        }
        for at in (0..rises.len()).filter(|&at| regrets.len() == 1 && rises[at].is_none()) {
            detail.row([&plant.position(at), &"-", &"-", &"not allowed"]);
        }
    }
    let meaning = "The rise is how much more the best layout costs with the unit there.";
    format!("{}\n{meaning}\n\n{overview}{detail}{}", plant.summary(), total(answer))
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

/// All that there is of regrets on floors, for one unit or for all.
fn chosen(answer: Answer, only: Option<usize>) -> String {
    let plant = answer.plant;
    let units = plant.shape.order.iter().filter(|&&unit| only.is_none_or(|only| only == unit));
    let row = |&unit: &usize| {
        [
            name(plant.unit(unit)),
            plant.place(answer.poses[unit]),
            plant.money(0).to_string(),
            true.to_string(),
        ]
    };
    write(REGRET_COLUMNS, units.map(row))
}
