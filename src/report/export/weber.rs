//! A plant as one self-contained model, with every formula and import worked out.

use std::fmt::Write;
use std::io;

use super::{Written, binding_ceiling};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::{FILE_BYTES, LINE_BYTES, WRITTEN_CELLS};
use crate::base::name::written;
use crate::base::source::FileId;
use crate::geometry::Rect;
use crate::plant::{Boundary, Clearance, Footprint, LinkKind, Plant};
use crate::problem::{Cost, FORBIDDEN, Link};
use crate::shape::Kind;

pub(super) fn prepare(plant: &Plant) -> Fallible<Written<'_>> {
    let (problem, count) = (&plant.problem, plant.positions.len());
    WRITTEN_CELLS.check(problem.links().count() * count * count)?;
    // The file must be one that can be read again.
    let names: usize = plant.positions.iter().map(|position| written(&position.name).len() + 1).sum();
    let width = |cost: Cost| plant.money(cost).trimmed().to_string().len() + 1;
    let link_bytes = |link: &Link| {
        2 * names + count * count * width(link.costs.extent().least).min(width(link.costs.extent().most))
    };
    let unit_bytes = problem
        .unit_costs()
        .iter()
        .filter(|costs| costs.iter().any(|&cost| cost != 0 && cost != FORBIDDEN))
        .count()
        * (names + 3 * count);
    FILE_BYTES.check(problem.links().map(link_bytes).sum::<usize>() + unit_bytes)?;
    LINE_BYTES.check(if problem.links().next().is_none() { 0 } else { names })?;
    let note = |ceiling| {
        let message = format!("the upper bound of {} on the total is not kept", plant.money(ceiling));
        Diagnostic::new(Code::Converted, message)
            .help("the optimum is the same, unless it is that high, in which case the original has no layout")
    };
    let notes = binding_ceiling(plant).map(note).into_iter().collect();
    Ok(Written { write: Box::new(|out| write(plant, out)), notes })
}

fn write(plant: &Plant, out: &mut dyn io::Write) -> io::Result<()> {
    // Lining a matrix up can double it.
    let is_small = plant.problem.links().count() * plant.positions.len().pow(2) < FILE_BYTES.most / 32;
    let names: Vec<String> = plant.positions.iter().map(|position| written(&position.name).into()).collect();
    let canonical = |text: String| {
        let formatted = is_small
            .then(|| crate::compile::syntax::format(FileId::default(), &text, &mut Diagnostics::default()));
        formatted.flatten().unwrap_or(text)
    };
    writeln!(out, "{}", positions(plant, &names))?;
    for index in 0..plant.units.len() {
        out.write_all(canonical(unit(plant, index, &names)).as_bytes())?;
    }
    write!(out, "{}{}", spacing(plant), if plant.problem.links().next().is_none() { "" } else { "\n" })?;
    for each in plant.problem.links() {
        out.write_all(canonical(link(plant, each, &names)).as_bytes())?;
    }
    Ok(())
}

fn cost(plant: &Plant, cost: Cost) -> String {
    if cost == FORBIDDEN { "forbidden".into() } else { plant.money(cost).trimmed().to_string() }
}

fn positions(plant: &Plant, names: &[String]) -> String {
    // Written out one by one, the rules of an `each` count as links.
    let has_rules = plant.links.iter().any(|link| link.kind == LinkKind::EachRule);
    let shape = if has_rules { Kind::Any } else { plant.shape.kind };
    let mut out = format!("shape {}\nprecision {}\n\n", shape.name(), plant.places);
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
    let mut entries: String =
        problem.allowed(unit).map(|at| format!("{}: {}\n", names[at], cost(plant, costs[at]))).collect();
    entries += if costs.contains(&FORBIDDEN) { "else: forbidden\n" } else { "" };
    let costs = if costs.iter().all(|&cost| cost == 0) { String::new() } else { format!(" {{\n{entries}}}") };
    let footprint = plant.units[unit].footprint.as_deref().map_or(
        String::new(),
        |Footprint { extent: [x, y], turns, .. }| {
            format!(" footprint ({x}, {y}){}", if *turns { " turns" } else { "" })
        },
    );
    format!("unit {}{size}{footprint}{costs}\n", written(plant.unit(unit)))
}

fn link(plant: &Plant, link: &Link, names: &[String]) -> String {
    let [from, to] = [link.from, link.to].map(|unit| written(plant.unit(unit)));
    let mut out = format!("link {from} -- {to} {{\n{}\n", names.join(" "));
    // Beyond its own domain a unit is forbidden already.
    let (rows, columns) = link.costs.dimensions();
    for (row, name) in names.iter().enumerate() {
        out += name;
        for column in 0..names.len() {
            out.extend([
                " ",
                &cost(plant, if row < rows && column < columns { link.costs.at(row, column) } else { 0 }),
            ]);
        }
        out.push('\n');
    }
    out + "}\n"
}

fn spacing(plant: &Plant) -> String {
    let mut out = String::new();
    if let Some(Boundary { outline: Rect { low: [left, near], high: [right, far] }, .. }) = &plant.boundary {
        let _ = writeln!(out, "boundary ({left}, {near}) to ({right}, {far})");
    }
    for Clearance { between, length, .. } in &plant.clearances {
        let _ = match between.map(|pair| pair.map(|unit| written(plant.unit(unit)))) {
            Some([a, b]) => writeln!(out, "clearance {a} -- {b}: {length}"),
            None => writeln!(out, "clearance {length}"),
        };
    }
    out
}
