//! `require … at` and `--pin` as restrictions, and the places that units have today.

use std::sync::Arc;

use super::points::Points;
use super::units::Described;
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::{Floor, Model, Placing, Spot, Unit, bad_value, check_decimal};
use crate::geometry::{Denominator, Orientation, Point};
use crate::plant::{Restriction, spelled};
use crate::problem::{self, Existing, Pose};

/// On floors, it leaves out those with `not`, which are conditions there.
pub(super) fn restrictions(
    model: &Model,
    units: &[Described],
    points: &Points,
    diagnostics: &mut Diagnostics,
) -> Vec<Restriction> {
    let restriction = |placing: &Placing| {
        budget::look();
        let rule = match model.site.is_floored {
            true if placing.negated => return None,
            true => on_floors(model, placing, points, diagnostics)?,
            false => at_positions(model, placing, diagnostics)?,
        };
        let (unit, turns) = (&model.units[placing.unit], units[placing.unit].stance().turns);
        if !turns && !unit.in_doubt && placing.orientation.is_some_and(|way| way != Orientation::Unturned) {
            let help = "give it a footprint and `turns`, or leave `turned` out";
            let error =
                bad_value(format!("{} cannot be turned", ticked(&unit.name.text)), placing.span, help);
            diagnostics.push(error.label(unit.name.span, "this unit has no `turns`"));
        }
        let orientation = placing.orientation.filter(|_| turns);
        Some(Restriction { rule: problem::Restriction { orientation, ..rule }, span: placing.span })
    };
    model.relations.placings.iter().filter_map(restriction).collect()
}

fn at_positions(
    model: &Model,
    placing: &Placing,
    diagnostics: &mut Diagnostics,
) -> Option<problem::Restriction> {
    let mut positions = Vec::new();
    for (spot, span) in &placing.spots {
        positions.extend(positions_at(model, spot, *span, diagnostics)?);
    }
    positions.sort_unstable();
    Some(problem::Restriction::new(placing.unit, placing.negated, positions.into()))
}

/// `None` once it is reported that there is none.
fn positions_at(model: &Model, spot: &Spot, span: Span, diagnostics: &mut Diagnostics) -> Option<Vec<usize>> {
    let point = match spot {
        Spot::Position(position) => return Some(vec![*position]),
        Spot::Point(point) => point,
    };
    budget::look();
    let there = Vec::from_iter(
        (0..model.positions.len()).filter(|&at| model.positions[at].at.as_ref() == Some(point)),
    );
    if there.is_empty() && model.positions.iter().all(|position| !position.in_doubt) {
        diagnostics.push(no_position(model, point, span));
    }
    Some(there).filter(|there| !there.is_empty())
}

/// `None` for a new unit, or once its fault is reported.
pub(super) fn existing(
    model: &Model,
    unit: &Unit,
    points: &Points,
    diagnostics: &mut Diagnostics,
) -> Option<Existing> {
    let existing = unit.fittings.existing.as_ref()?;
    let (spot, span, orientation) = (&existing.spot, existing.span, existing.orientation);
    if !model.site.is_floored {
        return Some(Existing {
            positions: positions_at(model, spot, span, diagnostics)?,
            at: [0; 2],
            orientation,
        });
    }
    let Point { at, level } = point_on_floor(model, unit, (spot, span), points, diagnostics)?;
    let is_on_level = |&floor: &usize| points.all[floor].is_some_and(|origin| origin.level == level);
    Some(Existing { positions: (0..points.all.len()).filter(is_on_level).collect(), at, orientation })
}

/// One of the poses that a unit has today: on floors, that on the floor which holds its centre.
pub(super) fn existing_pose(model: &Model, unit: &Unit, existing: &Existing) -> Option<Pose> {
    let point = unit.fittings.existing.as_ref()?.spot.point(model).filter(|_| model.site.is_floored);
    let holds = |pose: &Pose| {
        point.is_none_or(|[x, y, _]| Denominator::holds(&model.site.floors[pose.position].region, [x, y]))
    };
    existing.poses().find(holds)
}

fn no_position(model: &Model, point: &[Number; 3], span: Span) -> Diagnostic {
    let apart = |at: &[Number; 3]| {
        (0..3).fold(Number::ZERO, |sum, axis| sum.plus(&at[axis].minus(&point[axis]).abs()))
    };
    let located =
        model.positions.iter().filter_map(|position| Some((&position.name.text, position.at.as_ref()?)));
    let help = match located.min_by_key(|(_, at)| apart(at)) {
        Some((name, at)) => {
            format!("the nearest is {}, at {}; to stand anywhere, use a `floor`", ticked(name), spelled(at))
        }
        None => "name a position, or give the positions coordinates".into(),
    };
    Diagnostic::new(Code::OffTheFloor, format!("there is no position at {}", spelled(point)))
        .label(span, "here")
        .help(help)
}

fn on_floors(
    model: &Model,
    placing: &Placing,
    points: &Points,
    diagnostics: &mut Diagnostics,
) -> Option<problem::Restriction> {
    let point = |(spot, span): &(Spot, Span)| {
        point_on_floor(model, &model.units[placing.unit], (spot, *span), points, diagnostics)
    };
    let found: Vec<Option<Point>> = placing.spots.iter().map(point).collect();
    Some(problem::Restriction::at_points(placing.unit, found.into_iter().collect::<Option<Arc<_>>>()?))
}

fn point_on_floor(
    model: &Model,
    unit: &Unit,
    (spot, span): (&Spot, Span),
    points: &Points,
    diagnostics: &mut Diagnostics,
) -> Option<Point> {
    let at = spot.point(model)?;
    diagnostics.note(at.iter().try_for_each(|coordinate| check_decimal(coordinate, "a coordinate", span)))?;
    diagnostics.note(check_on_floor(model, unit, at, span))?;
    points.point(at)
}

fn check_on_floor(model: &Model, unit: &Unit, point @ [x, y, z]: &[Number; 3], span: Span) -> Fallible<()> {
    let is_under = |floor: &&Floor| Denominator::holds(&floor.region, [x, y]);
    let under: Vec<&Floor> = model.site.floors.iter().filter(is_under).collect();
    if model.site.in_doubt || under.iter().any(|floor| floor.level == *z) {
        return Ok(());
    }
    let message =
        format!("{} is placed at {}, which is on no floor", ticked(&unit.name.text), spelled(point));
    let error = Diagnostic::new(Code::OffTheFloor, message).label(span, "here");
    Err(Box::new(match under.first() {
        Some(floor) => error
            .label(floor.name.span, format!("this floor is there, on level {}", floor.level))
            .help(format!("write `{}`", spelled(&[x.clone(), y.clone(), floor.level.clone()]))),
        None => error
            .labels(model.site.floors.iter().map(|floor| (floor.span, "outside this")))
            .help("a place is the centre of a footprint; move it onto a floor, or enlarge the floor"),
    }))
}
