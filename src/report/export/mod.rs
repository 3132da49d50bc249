//! Writing a plant in another format. docs/formats.md states what each keeps.

mod lp;
mod wcsp;
mod weber;

use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::WRITTEN_CELLS;
use crate::compile::formats::Format;
use crate::plant::Plant;
use crate::problem::Cost;

/// A file's text, and what did not survive as it was.
pub(crate) type Written = (String, Vec<Diagnostic>);

/// `None` for a format that can only be read.
pub(crate) fn writer(format: Format) -> Option<fn(&Plant) -> Fallible<Written>> {
    match format {
        Format::Weber => Some(weber::write),
        Format::Wcsp => Some(wcsp::write),
        Format::Lp => Some(lp::write),
        Format::Uai | Format::Qaplib => None,
    }
}

/// Refuses, before any is made, more cells than a file can sensibly hold.
fn check_size(cells: impl Iterator<Item = usize>) -> Fallible<()> {
    WRITTEN_CELLS.check(cells.fold(0, usize::saturating_add))
}

/// For the formats that know only tables of costs.
fn check_fits_tables(plant: &Plant, format: &str) -> Fallible<()> {
    let problem = &plant.problem;
    if let Some(&unit) = problem.site.occupants().first() {
        let footprint = plant.units[unit].footprint.as_ref().map(|footprint| footprint.span);
        let span =
            footprint.or(plant.clearances.iter().find(|rule| rule.between.is_some()).map(|rule| rule.span));
        let error = Diagnostic::new(
            Code::Unsupported,
            format!("footprints and clearances cannot be written to {format} file"),
        );
        return Err(Box::new(
            error.labels(span.map(|span| (span, "such as this"))).help("convert to .weber, which keeps them"),
        ));
    }
    let choices: Vec<usize> = (0..plant.units.len()).map(|unit| problem.allowed(unit).count()).collect();
    check_size(problem.links.iter().map(|link| choices[link.from] * choices[link.to]))
}

/// The plant's ceiling, unless no layout can reach it.
fn binding_ceiling(plant: &Plant) -> Option<Cost> {
    plant
        .problem
        .ceiling
        .filter(|&ceiling| ceiling <= plant.problem.extents().map(|extent| extent.most).sum())
}
