//! Writing a plant in another format. docs/formats.md states what each keeps.

mod lp;
mod wcsp;
mod weber;

use std::io;

use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::Limit;
use crate::compile::formats::Format;
use crate::plant::Plant;
use crate::problem::{Cost, Problem, Rule, Term};

/// A conversion that has passed every check.
pub(crate) struct Written<'a> {
    /// Writes the file, holding little of it at a time.
    pub write: Writing<'a>,
    /// What does not survive as it was.
    pub notes: Vec<Diagnostic>,
}

type Writing<'a> = Box<dyn FnOnce(&mut dyn io::Write) -> io::Result<()> + 'a>;

/// `None` for a format that can only be read.
pub(crate) fn writer(format: Format) -> Option<fn(&Plant) -> Fallible<Written<'_>>> {
    match format {
        Format::Weber => Some(weber::prepare),
        Format::Wcsp => Some(wcsp::prepare),
        Format::Lp => Some(lp::prepare),
        Format::Uai | Format::Qaplib => None,
    }
}

/// For the formats that know only tables of costs. `domains` has the number of values that is written for each unit.
fn check_fits_tables(plant: &Plant, format: &str, domains: &[usize], limit: Limit) -> Fallible<()> {
    let problem = &plant.problem;
    if !is_tabular(problem) {
        let first = problem.site().occupants.first();
        let footprint = first.and_then(|&unit| Some(plant.units[unit].footprint.as_ref()?.span));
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
    limit.check(problem.links().map(|link| domains[link.from] * domains[link.to]).sum())
}

/// Whether costs over positions, capacities and a ceiling say all that the problem does.
fn is_tabular(problem: &Problem) -> bool {
    let term = |term: &Term| match term {
        Term::Position { .. } | Term::Rectilinear(..) | Term::Offset(_) | Term::Pairs(_) => true,
        Term::Pose { .. } | Term::Oriented(..) | Term::UnitFormula { .. } | Term::LinkFormula(..) => false,
    };
    let rule = |rule: &Rule| match rule {
        Rule::Positions(_) | Rule::Capacities(_) | Rule::Ceiling(_) => true,
        Rule::Boundary(_) | Rule::Floors(_) | Rule::Clearances(_) | Rule::Obstacles(_) => false,
    };
    problem.terms().iter().all(term) && problem.rules().iter().all(rule)
}

/// The plant's ceiling, unless no layout can reach it.
fn binding_ceiling(plant: &Plant) -> Option<Cost> {
    plant
        .problem
        .ceiling()
        .filter(|&ceiling| ceiling <= plant.problem.extents().map(|extent| extent.most).sum())
}
