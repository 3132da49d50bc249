//! Results for a person at a terminal.

use std::fmt::Write;

use super::figures::{self, standing};
use super::table::Table;
use super::today::{self, Fate};
use crate::base::bytes::Bytes;
use crate::base::name::{counted, printable, roughly, written};
use crate::engine::{Answer, Priced, Relocation, Stats, Today};
use crate::plant::Plant;
use crate::solve::Needs;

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

pub(super) fn total(answer: Answer) -> String {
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
