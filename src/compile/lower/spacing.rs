//! Clearances and the boundary, worked out, and the scale that makes them whole numbers.

use super::costs::{Owner, Pricer};
use super::evaluate::Bindings;
use super::points::Points;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::OCCUPANTS;
use crate::base::name::{listed, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::{Value, bad_value};
use crate::geometry::Rect;
use crate::plant::{Boundary, Clearance, Plant, Scale, Unit};

/// Those that are written one by one.
pub(super) fn clearances(pricer: &mut Pricer) -> Fallible<Vec<Clearance>> {
    let (model, mut found) = (pricer.model, Vec::new());
    for rule in &model.relations.clearances {
        let name = || {
            rule.between
                .map_or("the clearance".into(), |pair| listed(pair.map(|unit| &model.units[unit].name.text)))
        };
        let length = pricer.amount(
            "a clearance",
            &rule.length,
            Bindings::default(),
            &Owner { statement: rule.span, name: &name },
        )?;
        found.extend(length.map(|length| Clearance {
            between: rule.between,
            length,
            in_plan: false,
            span: rule.span,
        }));
    }
    Ok(found)
}

pub(super) fn boundary(pricer: &mut Pricer) -> Fallible<Option<Boundary>> {
    let Some((corners, span)) = &pricer.model.relations.boundary else { return Ok(None) };
    let (owner, mut numbers) = (Owner { statement: *span, name: &|| "the boundary".into() }, Vec::new());
    for quantity in corners.iter().flatten() {
        match pricer.constant(&quantity.expression, Bindings::default(), &owner)? {
            Some(Value::Number(number)) => numbers.push(number),
            Some(_) => pricer.faults.diagnostics.push(bad_value(
                "a corner cannot be `forbidden`",
                quantity.span,
                "write a number",
            )),
            None => {}
        }
    }
    let [left, near, right, far] = &numbers[..] else { return Ok(None) };
    let corner = |x: &Number, y: &Number| Rect::at([x.clone(), y.clone()]);
    Ok(Some(Boundary { outline: corner(left, near).union(corner(right, far)), span: *span }))
}

/// `None` if nothing takes room.
pub(super) fn scale(
    units: &[Unit],
    clearances: &[Clearance],
    boundary: Option<&Boundary>,
    points: &Points,
) -> Fallible<Option<Scale>> {
    let footprints = || units.iter().filter_map(|unit| unit.footprint.as_deref());
    if footprints().next().is_none() && clearances.iter().all(|clearance| clearance.between.is_none()) {
        return Ok(None);
    }
    let lengths = || {
        let extents =
            footprints().flat_map(|footprint| footprint.extent.iter().map(|length| (length, footprint.span)));
        let corners = boundary.iter().flat_map(|Boundary { outline, span }| {
            outline.low.iter().chain(&outline.high).map(|length| (length, *span))
        });
        extents.chain(corners).chain(clearances.iter().map(|clearance| (&clearance.length, clearance.span)))
    };
    let mut scale = Scale::new(points.places);
    for (length, span) in lengths() {
        scale = scale.fitting(length).ok_or_else(|| too_fine(span))?;
    }
    lengths()
        .find(|(length, _)| !scale.holds(length))
        .map_or(Ok(Some(scale)), |(_, span)| Err(too_fine(span)))
}

/// That the units that take room are not too many, and can only stand where there are coordinates.
pub(super) fn check_occupants(plant: &Plant, in_doubt: impl Fn(usize) -> bool) -> Fallible<()> {
    let site = plant.problem.site();
    if let Some(&unit) = site.occupants.get(OCCUPANTS.most) {
        return Err(Box::new(OCCUPANTS.exceeded().label(plant.units[unit].span, "from here on")));
    }
    let is_lost = |&at: &usize| site.points[at].is_none() && !in_doubt(at);
    match site.occupants.iter().find_map(|&unit| Some((unit, plant.problem.allowed(unit).find(is_lost)?))) {
        Some((unit, position)) => Err(nowhere(plant, unit, position)),
        None => Ok(()),
    }
}

fn too_fine(span: Span) -> Box<Diagnostic> {
    let help = "round it, as in `ceil(1000 * x) / 1000`, or use a larger unit of length";
    Box::new(bad_value("this length has too many digits to be compared exactly with the others", span, help))
}

/// For a unit that takes room and may stand at a position that has no point.
fn nowhere(plant: &Plant, unit: usize, position: usize) -> Box<Diagnostic> {
    let (name, position) = (ticked(plant.unit(unit)), &plant.positions[position]);
    if position.at.is_some() {
        let message = "the coordinates have too many digits to be compared exactly";
        return Box::new(bad_value(
            message,
            position.span,
            "round them, or measure from a point nearer the plant",
        ));
    }
    let clearance =
        || plant.clearances.iter().find(|rule| rule.between.is_some_and(|pair| pair.contains(&unit)));
    let footprint = plant.units[unit].footprint.as_ref().map(|footprint| ("footprint", footprint.span));
    let (what, span) = footprint
        .or_else(|| Some(("clearance", clearance()?.span)))
        .unwrap_or(("footprint", plant.units[unit].span));
    Box::new(
        Diagnostic::new(
            Code::MissingAttribute,
            format!("{} has no coordinates, needed for the {what} of {name}", ticked(&position.name)),
        )
        .label(span, format!("this {what}"))
        .label(position.span, "this position")
        .help("add `at (x, y)` after its name, or `x` and `y` in its spreadsheet"),
    )
}
