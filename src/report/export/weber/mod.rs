//! A plant as one self-contained model, with every formula and import worked out.

mod ends;
mod floors;
mod formula;
mod room;

use std::fmt::Write;
use std::io;

use self::formula::Speller;
use super::{Written, binding_ceiling};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::{FILE_BYTES, LINE_BYTES, WRITTEN_CELLS};
use crate::base::name::written;
use crate::base::source::FileId;
use crate::geometry::Orientation;
use crate::plant::{LinkKind, Metric, Plant, Via};
use crate::problem::{Cost, FORBIDDEN, PairCosts, Term};
use crate::shape::Kind;

pub(super) fn prepare(plant: &Plant) -> Fallible<Written<'_>> {
    let shadow =
        plant.positions[plant.floors.len()..].iter().chain(&plant.landmarks).find(|it| it.name == "layout");
    if let Some(position) = shadow.filter(|_| !plant.layout_terms.is_empty()) {
        let error = Diagnostic::new(
            Code::Unsupported,
            "a rule of the whole layout cannot be written to this .weber file",
        );
        return Err(Box::new(
            error.label(position.span, "`layout` means this there").help("rename the position"),
        ));
    }
    if plant.is_on_floors() {
        let text = floors::model(plant);
        FILE_BYTES.check(text.len())?;
        LINE_BYTES.check(text.lines().map(str::len).fold(0, usize::max))?;
        return Ok(Written {
            write: Box::new(move |out| out.write_all(canonical(text).as_bytes())),
            notes: Vec::new(),
        });
    }
    let (problem, count) = (&plant.problem, plant.positions.len());
    WRITTEN_CELLS
        .check(problem.terms().iter().map(|term| tables(term).len()).sum::<usize>() * count * count)?;
    // The file must be one that can be read again.
    let names: usize = plant.positions.iter().map(|position| written(&position.name).len() + 1).sum();
    let width = |cost: Cost| plant.money(cost).trimmed().to_string().len() + 1;
    let link_bytes = |costs: &PairCosts| {
        2 * names + count * count * width(costs.extent().least).min(width(costs.extent().most))
    };
    let unit_bytes = problem
        .unit_costs()
        .iter()
        .filter(|costs| costs.iter().any(|&cost| cost != 0 && cost != FORBIDDEN))
        .count()
        * (names + 3 * count);
    FILE_BYTES.check(problem.terms().iter().flat_map(tables).map(link_bytes).sum::<usize>() + unit_bytes)?;
    LINE_BYTES.check(if problem.links().next().is_none() { 0 } else { names })?;
    let note = |ceiling| {
        let message = format!("the upper bound of {} on the total is not kept", plant.money(ceiling));
        Diagnostic::new(Code::Converted, message)
            .help("the optimum is the same, unless it is that high, in which case the original has no layout")
    };
    let routed = plant.links.iter().find(|link| !matches!(link.via, Via::Distance)).map(|link| {
        Diagnostic::new(Code::Converted, "links keep their costs, but not which path they go by")
            .label(link.span, "such as this")
            .help("the totals are the same, though plans and lengths may differ")
    });
    let notes = binding_ceiling(plant).map(note).into_iter().chain(routed).collect();
    Ok(Written { write: Box::new(|out| write(plant, out)), notes })
}

fn write(plant: &Plant, out: &mut dyn io::Write) -> io::Result<()> {
    // Lining a matrix up can double it.
    let is_small = plant.problem.links().count() * plant.positions.len().pow(2) < FILE_BYTES.most / 32;
    let names: Vec<String> = plant.positions.iter().map(|position| written(&position.name).into()).collect();
    let canonical = |text: String| if is_small { canonical(text) } else { text };
    writeln!(out, "{}", positions(plant, &names))?;
    for index in 0..plant.units.len() {
        out.write_all(canonical(unit(plant, index, &names)).as_bytes())?;
    }
    write!(
        out,
        "{}{}",
        room::statements(plant),
        if plant.problem.links().next().is_none() { "" } else { "\n" }
    )?;
    for (index, term) in plant.problem.terms().iter().filter(|term| term.link().is_some()).enumerate() {
        out.write_all(canonical(link(plant, index, term, &names)).as_bytes())?;
    }
    let mut speller = Speller::new(plant);
    let terms = speller.layout_terms();
    out.write_all(canonical(speller.declarations + &terms).as_bytes())
}

/// Its statement, unless it is a table.
fn distance(plant: &Plant) -> String {
    match plant.metric {
        Some(Metric::Norm(norm)) => format!("distance {}\n", format!("{norm:?}").to_lowercase()),
        Some(Metric::Path(path)) => format!("distance {}\n", plant.paths[path].name),
        Some(Metric::Table(_)) | None => String::new(),
    }
}

fn canonical(text: String) -> String {
    crate::compile::syntax::format(FileId::default(), &text, &mut Diagnostics::default()).unwrap_or(text)
}

fn heading(plant: &Plant) -> String {
    // Written out one by one, the rules of an `each` count as links.
    let has_rules = plant.links.iter().any(|link| link.kind == LinkKind::EachRule);
    let shape = if has_rules { Kind::Any } else { plant.shape.kind };
    format!("shape {}\nprecision {}\n", shape.name(), plant.places)
}

/// A link's tables, each once.
fn tables(term: &Term) -> Vec<&PairCosts> {
    let Term::Oriented(_, by_turns) = term else {
        return term.link().map(|link| &link.costs).into_iter().collect();
    };
    let mut distinct: Vec<&PairCosts> = Vec::new();
    for table in by_turns.as_flattened() {
        if !distinct.iter().any(|known| known.is_shared_with(table)) {
            distinct.push(table);
        }
    }
    distinct
}

fn cost(plant: &Plant, cost: Cost) -> String {
    if cost == FORBIDDEN { "forbidden".into() } else { plant.money(cost).trimmed().to_string() }
}

fn positions(plant: &Plant, names: &[String]) -> String {
    let has_routes =
        !plant.paths.is_empty() || plant.links.iter().any(|link| link.ends.iter().any(Option::is_some));
    let mut out = heading(plant) + &if has_routes { distance(plant) } else { String::new() } + "\n";
    for ((position, name), capacity) in plant.positions.iter().zip(names).zip(plant.problem.capacities()) {
        let at = position.at.as_ref().map_or(String::new(), |[x, y, z]| format!(" at ({x}, {y}, {z})"));
        let capacity =
            capacity.map_or(String::new(), |capacity| format!(" capacity {}", plant.amount(capacity)));
        let _ = writeln!(out, "position {name}{at}{capacity}");
    }
    out
}

fn unit(plant: &Plant, unit: usize, names: &[String]) -> String {
    let (problem, costs) = (&plant.problem, &plant.problem.unit_costs()[unit]);
    let size = Some(plant.amount(problem.units()[unit].size).to_string())
        .filter(|size| size != "1")
        .map_or(String::new(), |size| format!(" size {size}"));
    let ways = if plant.may_turn(unit) { &Orientation::ALL[..] } else { &Orientation::ALL[..1] };
    let by_turn = |at: usize| {
        let case = |&way: &Orientation| {
            (format!("here.rotation == {}", way.degrees()), cost(plant, problem.pose_costs(unit, way)[at]))
        };
        formula::by_case(ways.iter().map(case).collect())
    };
    let is_free = ways.iter().all(|&way| problem.pose_costs(unit, way).iter().all(|&cost| cost == 0));
    let mut entries: String =
        problem.allowed(unit).map(|at| format!("{}: {}\n", names[at], by_turn(at))).collect();
    entries += if costs.contains(&FORBIDDEN) { "else: forbidden\n" } else { "" };
    let costs = if is_free { String::new() } else { format!(" {{\n{entries}}}") };
    let footprint = room::parts(plant, unit);
    format!("unit {}{size}{footprint}{costs}\n", written(plant.unit(unit)))
}

/// One that depends on turns chooses among tables.
fn link(plant: &Plant, index: usize, term: &Term, names: &[String]) -> String {
    let ([from, to], tables) = (term.units().map(|unit| written(plant.unit(unit))), tables(term));
    let head = format!("link {from} -- {to}{}", room::fittings(plant, index));
    let Term::Oriented(_, by_turns) = term else {
        return format!("{head} {}", matrix(plant, tables[0], names));
    };
    let case = |[first, second]: [Orientation; 2]| {
        let own = &by_turns[first as usize][second as usize];
        let number = tables.iter().take_while(|table| !table.is_shared_with(own)).count();
        let test = format!("from.rotation == {} and to.rotation == {}", first.degrees(), second.degrees());
        (test, format!("link_{index}_{number}[from, to]"))
    };
    let cases =
        Orientation::ALL.into_iter().flat_map(|first| Orientation::ALL.map(|second| case([first, second])));
    let table = |(number, costs): (usize, &&PairCosts)| {
        format!("table link_{index}_{number} {}", matrix(plant, costs, names))
    };
    let declarations: String = tables.iter().enumerate().map(table).collect();
    format!("{declarations}{head}: {}\n", formula::by_case(cases.collect()))
}

fn matrix(plant: &Plant, costs: &PairCosts, names: &[String]) -> String {
    let mut out = format!("{{\n{}\n", names.join(" "));
    // Beyond its own domain a unit is forbidden already.
    let (rows, columns) = costs.dimensions();
    for (row, name) in names.iter().enumerate() {
        out += name;
        for column in 0..names.len() {
            out.extend([
                " ",
                &cost(plant, if row < rows && column < columns { costs.at(row, column) } else { 0 }),
            ]);
        }
        out.push('\n');
    }
    out + "}\n"
}
