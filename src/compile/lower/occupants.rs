//! That the units that take room are not too many, and can only stand where there are coordinates.

use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::OCCUPANTS;
use crate::base::name::ticked;
use crate::base::source::Span;
use crate::compile::model::{Model, bad_value};
use crate::plant::{Plant, Position};
use crate::problem::formula::Measure;

/// Those with a footprint are counted before any cost is worked out.
pub(super) fn check_footprints(model: &Model) -> Fallible<()> {
    let first = model.units.iter().filter(|unit| unit.description.footprint.is_some()).nth(OCCUPANTS.most);
    first.map_or(Ok(()), |unit| Err(Box::new(OCCUPANTS.exceeded().label(unit.span, "from here on"))))
}

pub(super) fn check(plant: &Plant, in_doubt: impl Fn(usize) -> bool) -> Fallible<()> {
    let site = plant.problem.site();
    if let Some(&unit) = site.occupants.get(OCCUPANTS.most) {
        return Err(Box::new(OCCUPANTS.exceeded().label(plant.units[unit].span, "from here on")));
    }
    let is_lost = |&at: &usize| site.points[at].is_none() && !in_doubt(at);
    let mut units = site.occupants.clone();
    units.extend(plant.setbacks.iter().map(|setback| setback.unit));
    units.sort_unstable();
    units.dedup();
    if let Some((unit, position)) =
        units.iter().find_map(|&unit| Some((unit, plant.problem.allowed(unit).find(is_lost)?)))
    {
        return Err(nowhere(plant, unit, &plant.positions[position]));
    }
    let mut terms = plant.problem.layout_terms().iter().zip(&plant.layout_terms);
    if let Some((_, term)) = terms.find(|(term, _)| term.reads_outline() || term.reads(Measure::Top))
        && let Some(position) =
            (0..plant.units.len()).find_map(|unit| plant.problem.allowed(unit).find(is_lost))
    {
        return Err(no_coordinates(
            &plant.positions[position],
            "to measure the layout",
            (term.span, "measured here".into()),
        ));
    }
    // An obstacle keeps every unit out, so it must be known which positions are in it.
    let has_obstacles = plant.areas.iter().any(|area| area.is_obstacle && area.path.is_none());
    let mut lost =
        (0..plant.positions.len()).filter(|at| has_obstacles && is_lost(at)).map(|at| &plant.positions[at]);
    lost.find(|position| position.at.is_some()).map_or(Ok(()), |position| Err(too_many_digits(position)))
}

fn too_many_digits(position: &Position) -> Box<Diagnostic> {
    let message = "the coordinates have too many digits to be compared exactly";
    Box::new(bad_value(message, position.span, "round them, or measure from a point nearer the plant"))
}

/// For a unit that takes room and may stand at a position that has no point.
fn nowhere(plant: &Plant, unit: usize, position: &Position) -> Box<Diagnostic> {
    let clearance = || {
        let pair = plant.clearances.iter().find(|rule| rule.between.is_some_and(|pair| pair.contains(&unit)));
        pair.map(|rule| rule.span)
            .or_else(|| Some(plant.setbacks.iter().find(|rule| rule.unit == unit)?.span))
    };
    let footprint = plant.units[unit].footprint.as_ref().map(|footprint| ("footprint", footprint.span));
    let (what, span) = footprint
        .or_else(|| Some(("clearance", clearance()?)))
        .unwrap_or(("footprint", plant.units[unit].span));
    no_coordinates(
        position,
        &format!("for the {what} of {}", ticked(plant.unit(unit))),
        (span, format!("this {what}")),
    )
}

fn no_coordinates(position: &Position, purpose: &str, (span, label): (Span, String)) -> Box<Diagnostic> {
    if position.at.is_some() {
        return too_many_digits(position);
    }
    let message = format!("{} has no coordinates, needed {purpose}", ticked(&position.name));
    Box::new(
        Diagnostic::new(Code::MissingAttribute, message)
            .label(span, label)
            .label(position.span, "this position")
            .help("add `at (x, y)` after its name, or `x` and `y` in its spreadsheet"),
    )
}
