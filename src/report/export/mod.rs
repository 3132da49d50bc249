//! Writing a plant in another format. docs/formats.md states what each keeps.

mod lp;
mod wcsp;
mod weber;

use std::io;

use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::source::Span;
use crate::compile::formats::Format;
use crate::plant::Plant;
use crate::problem::{Cost, Rule, Term};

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

/// `domains` has the number of values that is written for each unit.
fn link_cells(plant: &Plant, domains: &[usize]) -> usize {
    plant.problem.links().map(|link| domains[link.from] * domains[link.to]).sum()
}

/// The first kind of thing that costs over positions, capacities and a ceiling cannot say, and where one is.
fn beyond_tables(plant: &Plant) -> Option<(&'static str, Option<Span>)> {
    let of_rule = |rule: &Rule| match rule {
        Rule::Positions(_) | Rule::Capacities(_) | Rule::Unlike(_) | Rule::Near { .. } | Rule::Ceiling(_) => {
            None
        }
        Rule::Floors(_) => Some((0, "floors", Some(plant.positions[0].span))),
        Rule::Obstacles(_) => {
            let obstacle = plant.areas.iter().find(|area| area.is_obstacle).map(|area| area.span);
            let span = obstacle.or(plant.setbacks.first().map(|rule| rule.span));
            span.map(|span| (1, "obstacles and clearances from zones", Some(span)))
        }
        Rule::Boundary(_) | Rule::Clearances(_) => {
            let footprint = plant.units[*plant.problem.site().occupants.first()?].footprint.as_ref();
            let clearance = plant.clearances.iter().find(|rule| rule.between.is_some());
            Some((
                2,
                "footprints and clearances",
                footprint.map(|it| it.span).or(clearance.map(|rule| rule.span)),
            ))
        }
    };
    let of_term = |(index, term): (usize, &Term)| match term {
        Term::Position { .. } | Term::Rectilinear(..) | Term::Offset(_) | Term::Pairs(_) => None,
        Term::Pose { .. } | Term::Oriented(..) | Term::UnitFormula { .. } | Term::LinkFormula(..) => {
            Some(("costs that depend on turns", Some(plant.term_span(index))))
        }
    };
    let rule = plant.problem.rules().iter().filter_map(of_rule).min().map(|(_, what, span)| (what, span));
    let whole =
        plant.layout_terms.first().map(|term| ("costs and rules of the whole layout", Some(term.span)));
    rule.or(whole).or_else(|| plant.problem.terms().iter().enumerate().find_map(of_term))
}

/// For a format that has only costs and rules.
fn todays_places_lost(plant: &Plant) -> Option<Diagnostic> {
    let first = plant.units.iter().find_map(|unit| unit.existing)?;
    let note = Diagnostic::new(Code::Converted, "the file does not say where units stand today");
    Some(
        note.label(first.span, "such as this")
            .help("what a move costs is in it, so its optimum is the model's"),
    )
}

/// The plant's ceiling, unless no layout can reach it.
fn binding_ceiling(plant: &Plant) -> Option<Cost> {
    plant
        .problem
        .ceiling()
        .filter(|&ceiling| ceiling <= plant.problem.extents().map(|extent| extent.most).sum())
}
