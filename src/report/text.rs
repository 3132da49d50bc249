//! Results for a person at a terminal.

use std::fmt::Write;

use super::citation::Citation;
use super::figures::{self, standing};
use super::table::Table;
use super::today::{self, Fate};
use crate::base::bytes::Bytes;
use crate::base::name::{counted, listed, printable, roughly, written};
use crate::base::source::Sources;
use crate::engine::{Answer, Binding, Change, Move, Priced, RegretTable, Relocation, Stats, Today};
use crate::plant::Plant;
use crate::problem::Cost;
use crate::solve::Needs;

/// A change to one spreadsheet can touch every link; this many of a kind are listed.
const LISTED_CHANGES: usize = 40;

fn names<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.map(written).collect::<Vec<_>>().join(", ")
}

pub(crate) fn solution(answer: Answer, today: Option<&Today>) -> String {
    let plant = answer.plant;
    let place = if plant.is_on_floors() { "floor" } else { "position" };
    let mut units = Table::new(["unit", place, ">x", ">y", ">z", "turned", "status", ">cost"]);
    let (has_heights, turns) = (figures::has_heights(plant), figures::turns(answer));
    for (unit, position, cost) in answer.units() {
        let ([x, y, z], turned) =
            (figures::coordinates(plant, answer.poses[unit], has_heights), &turns[unit]);
        let fate = today.map_or("", |_| Fate::of(answer, unit).word());
        units.row([
            &plant.unit(unit),
            &plant.position(position),
            &x,
            &y,
            &z,
            turned,
            &fate,
            &plant.money(cost),
        ]);
    }
    let mut links = Table::new(["link", "label", "by", ">length", ">cost"]);
    for share in plant.link_shares(answer.poses) {
        links.row([
            &format!("{} -- {}", plant.unit(share.from), plant.unit(share.to)),
            &figures::label(plant, &share),
            &figures::via(answer, &share),
            &figures::length(answer, &share).as_ref().map_or(String::new(), figures::measure),
            &plant.money(share.cost),
        ]);
    }
    let (units, links) = (units.without_empty_columns(), links.without_empty_columns());
    let mut loads = Table::new(["position", ">load", ">capacity"]);
    for (position, load, capacity) in plant.loads(answer.poses) {
        loads.row([&plant.position(position), &load, &capacity]);
    }
    let mut costs = Table::new(["whole layout", ">cost"]);
    for (name, cost) in answer.layout_costs() {
        costs.row([&name, &plant.money(cost)]);
    }
    let mut moves = Table::new(["move", "from", "to", ">adds"]);
    for &Relocation { unit, from, cost } in today.iter().flat_map(|today| &today.moves) {
        let [from, to] = [from, answer.poses[unit]].map(|pose| figures::pose(plant, pose));
        moves.row([&plant.unit(unit), &from, &to, &plant.money(cost)]);
    }
    let today = today.map_or(String::new(), |today| against(answer, today));
    format!("{}\n\n{units}{links}{costs}{loads}{moves}{today}{}", plant.summary(), total(answer))
}

fn against(answer: Answer, today: &Today) -> String {
    today::clauses(answer, today).iter().map(|clause| format!("{}\n", printable(clause))).collect()
}

fn total(answer: Answer) -> String {
    format!("total {}, {}\n", answer.plant.money(answer.total), answer.verdict())
}

pub(crate) fn ranking(answer: Answer, layouts: &[Priced]) -> String {
    let plant = answer.plant;
    let mut table = Table::new([">rank", ">total", ">rise", "differs from the best in"]);
    for (index, Priced { poses, total }) in layouts.iter().enumerate() {
        let moved = answer.units().filter(|&(unit, ..)| poses[unit] != answer.poses[unit]);
        let moved: Vec<String> = moved
            .map(|(unit, ..)| {
                format!(
                    "{}: {}",
                    written(plant.unit(unit)),
                    standing(&plant.written_place(poses[unit]), poses[unit].orientation)
                )
            })
            .collect();
        table.row([
            &(index + 1),
            &plant.money(*total),
            &plant.money(total - answer.total),
            &moved.join(", "),
        ]);
    }
    format!("\n{}\n", table.to_string().trim_end())
}

pub(crate) fn regrets(answer: Answer, regrets: &RegretTable) -> String {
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
pub(crate) fn binding(answer: Answer, binding: &Binding, unit: Option<usize>, sources: &Sources) -> String {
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

pub(crate) fn check(name: &str, plant: &Plant, needs: Option<Needs>) -> String {
    let order = names(plant.shape.order.iter().map(|&unit| plant.unit(unit)));
    let mut text =
        format!("{}: valid\n  {}\n  order: {}\n", printable(name), plant.summary(), printable(&order));
    let (existing, costs) =
        (plant.problem.existing().count(), plant.layout_terms.iter().flat_map(|it| &it.name));
    if existing > 0 {
        let _ = writeln!(text, "  existing: {existing} of {}", counted(plant.units.len(), "unit"));
    }
    if !plant.layout_terms.is_empty() {
        let mut terms = Vec::from_iter(costs.map(|name| format!("cost {}", written(name))));
        let rules = plant.layout_terms.len() - terms.len();
        terms.extend((rules > 0).then(|| counted(rules, "rule")));
        let _ = writeln!(text, "  whole layout: {}", printable(&terms.join(", ")));
    }
    if plant.is_on_floors() {
        return text;
    }
    let _ = match needs.filter(|needs| needs.least_bytes < Bytes::BEYOND_ANY_MACHINE) {
        Some(Needs { relaxations, bytes: all, least_bytes: least, lane }) => {
            let work = roughly(relaxations);
            let memory = match all < Bytes::BEYOND_ANY_MACHINE {
                true => format!("{all} of tables, or {least}"),
                false => format!("{least} of tables"),
            };
            writeln!(
                text,
                "  work: at most {work} relaxations in {lane} lanes\n  memory: at most {memory} with recomputation"
            )
        }
        None => writeln!(
            text,
            "  work and memory: too much for the dynamic programme alone, so a solve will branch"
        ),
    };
    if plant.problem.capacities().iter().any(Option::is_some) {
        text += "  capacities that bind add a search, whose work cannot be told beforehand\n";
    }
    if !plant.problem.site().is_empty() {
        text += "  footprints and clearances add a search, whose work cannot be told beforehand\n";
    }
    if !plant.layout_terms.is_empty() {
        text += "  costs and rules of the whole layout add a search, whose work cannot be told beforehand\n";
    }
    text
}

fn move_table(plant: &Plant, moves: &[Move]) -> String {
    let mut table = Table::new(["unit", "from", "to"]);
    for Move { unit, from, to } in moves {
        let from = from.as_ref().map_or("(new)".into(), |(position, facing)| standing(position, *facing));
        table.row([&plant.unit(*unit), &from, &figures::pose(plant, *to)]);
    }
    table.to_string()
}

/// `current` is the saved layout's total, if it is whole and allowed.
pub(crate) fn comparison(
    answer: Answer,
    today: Option<&Today>,
    current: Option<Cost>,
    moves: &[Move],
) -> String {
    let money = |cost| answer.plant.money(cost);
    let saved = current
        .map_or("none, since it breaks a rule or leaves a unit out".into(), |total| money(total).to_string());
    let ending = match current {
        _ if moves.is_empty() && answer.bound == answer.total => {
            format!("the saved layout is optimal{}", answer.scope())
        }
        _ if moves.is_empty() => "no better layout was found".into(),
        Some(current) => {
            format!("moving {} saves {}", counted(moves.len(), "unit"), money(current - answer.total))
        }
        None => format!("{} to move or place", counted(moves.len(), "unit")),
    };
    let today = today.map_or(String::new(), |today| {
        format!("today:       {}\n", printable(&today::clauses(answer, today).join("; ")))
    });
    format!(
        "saved total: {saved}\nbest total:  {}, {}\n{today}\n{}{ending}\n",
        money(answer.total),
        answer.verdict(),
        move_table(answer.plant, moves)
    )
}

/// Each side is `None` if it has no layout.
pub(crate) fn difference(changes: &[Change], sides: [Option<Answer>; 2], moves: &[Move]) -> String {
    let mut text = String::new();
    for same_kind in changes.chunk_by(|a, b| a.kind == b.kind) {
        for Change { kind, name, what } in same_kind.iter().take(LISTED_CHANGES) {
            let _ = writeln!(
                text,
                "{}",
                printable(&format!("{}: {what}", format!("{} {name}", kind.name()).trim_end()))
            );
        }
        if same_kind.len() > LISTED_CHANGES {
            let _ = writeln!(
                text,
                "and {} more {} changes",
                same_kind.len() - LISTED_CHANGES,
                same_kind[0].kind.name()
            );
        }
    }
    text += if changes.is_empty() { "no change in meaning\n\n" } else { "\n" };
    text += &if moves.is_empty() && sides.iter().all(Option::is_some) {
        "no unit moves\n".into()
    } else {
        sides[1].map_or(String::new(), |answer| move_table(answer.plant, moves))
    };
    let totals = sides.map(|side| side.map(|answer| answer.plant.money(answer.total)));
    let [old, new] = totals.map(|total| total.map_or("no layout".into(), |total| total.to_string()));
    let change = totals[0].zip(totals[1]).map_or(String::new(), |(old, new)| {
        if old == new { " (no change)".into() } else { format!(" ({:+})", new.minus(old)) }
    });
    let unproved = if sides.iter().flatten().any(|answer| answer.bound < answer.total) {
        ", not proved optimal"
    } else {
        ""
    };
    text + &format!("total {old} → {new}{change}{unproved}\n")
}

pub(crate) fn stats(Stats { times, progress, threads }: &Stats) -> String {
    let times: Vec<String> =
        times.iter().map(|(stage, time)| format!("{stage} {:.3} s", time.as_secs_f64())).collect();
    format!(
        "time: {}\nrelaxations: {}\nsearch nodes: {}\nlane type: {}\npeak table memory: {}\nthreads: {threads}",
        times.join(", "),
        progress.relaxations,
        progress.nodes,
        progress.lane.map_or("none", |lane| lane.0),
        Bytes(progress.peak_table_bytes as f64),
    )
}
