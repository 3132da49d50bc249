//! A plant as one self-contained model, with every formula and import worked out.

use std::fmt::Write;

use super::{Written, binding_ceiling};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::FILE_BYTES;
use crate::base::name::written;
use crate::base::source::FileId;
use crate::plant::Plant;
use crate::problem::{Cost, FORBIDDEN};

pub(super) fn write(plant: &Plant) -> Fallible<Written> {
    let problem = &plant.problem;
    let names: Vec<_> = plant.positions.iter().map(|position| written(&position.name)).collect();
    let cost = |cost: Cost| {
        if cost == FORBIDDEN { "forbidden".into() } else { plant.money(cost).trimmed().to_string() }
    };
    let mut out = format!("shape {}\nprecision {}\n\n", plant.shape.kind.name(), plant.places);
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
        let _ = writeln!(out, "unit {}{size}{costs}", written(plant.unit(unit)));
    }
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
