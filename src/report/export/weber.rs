//! A plant as one self-contained model, with every formula and import worked out.

use std::fmt::Write;

use super::{Written, binding_ceiling, check_size};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::FILE_BYTES;
use crate::base::name::written;
use crate::base::source::FileId;
use crate::plant::{Boundary, Clearance, Footprint, LinkKind, Plant};
use crate::problem::{Cost, FORBIDDEN};
use crate::shape::Kind;

pub(super) fn write(plant: &Plant) -> Fallible<Written> {
    let problem = &plant.problem;
    check_size(problem.links.iter().map(|_| plant.positions.len().pow(2)))?;
    let names: Vec<_> = plant.positions.iter().map(|position| written(&position.name)).collect();
    let cost = |cost: Cost| {
        if cost == FORBIDDEN { "forbidden".into() } else { plant.money(cost).trimmed().to_string() }
    };
    // Written out one by one, the rules of an `each` count as links.
    let has_rules = plant.links.iter().any(|link| link.kind == LinkKind::EachRule);
    let shape = if has_rules { Kind::Any } else { plant.shape.kind };
    let mut out = format!("shape {}\nprecision {}\n\n", shape.name(), plant.places);
    for ((position, name), capacity) in plant.positions.iter().zip(&names).zip(&problem.capacities) {
        let at = position.at.as_ref().map_or(String::new(), |[x, y, z]| format!(" at ({x}, {y}, {z})"));
        let capacity =
            capacity.map_or(String::new(), |capacity| format!(" capacity {}", plant.amount(capacity)));
        let _ = writeln!(out, "position {name}{at}{capacity}");
    }
    out.push('\n');
    for (unit, costs) in problem.units.iter().enumerate() {
        let size = Some(plant.amount(problem.sizes[unit]).to_string())
            .filter(|size| size != "1")
            .map_or(String::new(), |size| format!(" size {size}"));
        let mut entries: String =
            problem.allowed(unit).map(|at| format!("{}: {}\n", names[at], cost(costs[at]))).collect();
        entries += if costs.contains(&FORBIDDEN) { "else: forbidden\n" } else { "" };
        let costs =
            if costs.iter().all(|&cost| cost == 0) { String::new() } else { format!(" {{\n{entries}}}") };
        let footprint = plant.units[unit].footprint.as_deref().map_or(
            String::new(),
            |Footprint { extent: [x, y], turns, .. }| {
                format!(" footprint ({x}, {y}){}", if *turns { " turns" } else { "" })
            },
        );
        let _ = writeln!(out, "unit {}{size}{footprint}{costs}", written(plant.unit(unit)));
    }
    out += &spacing(plant);
    out.push('\n');
    for link in &problem.links {
        let _ = writeln!(
            out,
            "link {} -- {} {{\n{}",
            written(plant.unit(link.from)),
            written(plant.unit(link.to)),
            names.join(" ")
        );
        // Beyond its own domain a unit is forbidden already.
        let (rows, columns) = link.costs.dimensions();
        for (row, name) in names.iter().enumerate() {
            out += name;
            for column in 0..names.len() {
                out.extend([
                    " ",
                    &cost(if row < rows && column < columns { link.costs.at(row, column) } else { 0 }),
                ]);
            }
            out.push('\n');
            FILE_BYTES.check(out.len())?;
        }
        out += "}\n";
    }
    let note = |ceiling| {
        let message = format!("the upper bound of {} on the total is not kept", plant.money(ceiling));
        Diagnostic::new(Code::Converted, message)
            .help("the optimum is the same, unless it is that high, in which case the original has no layout")
    };
    let formatted = crate::compile::syntax::format(FileId::default(), &out, &mut Diagnostics::default());
    Ok((
        formatted.filter(|text| text.len() <= FILE_BYTES.most).unwrap_or(out),
        binding_ceiling(plant).map(note).into_iter().collect(),
    ))
}

fn spacing(plant: &Plant) -> String {
    let mut out = String::new();
    if let Some(Boundary { corners: [[left, near], [right, far]], .. }) = &plant.boundary {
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
