//! A unit's size, footprint and attributes, worked out.

use std::sync::Arc;

use super::costs::{Owner, Pricer};
use super::placings;
use super::points::Points;
use super::stance::Stance;
use super::steps::Bindings;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::name::ticked;
use crate::base::number::{Number, Rounding};
use crate::compile::model::{Datum, Model, Record, Unit, Value, bad_value};
use crate::compile::syntax::tree::Literal;
use crate::plant::{Footprint, Nozzle};
use crate::problem::{Existing, MAX_TOTAL};

/// The most decimal places of a size or capacity. Beyond them they are rounded.
const SIZE_PLACES: u32 = 9;

pub(super) struct Described {
    pub size: Option<Literal>,
    pub footprint: Option<Box<Footprint>>,
    pub height: Option<Number>,
    pub existing: Option<Arc<Existing>>,
    /// With its `name`, if the model has an `each` to read it.
    pub attributes: Record,
}

impl Described {
    /// Unturned.
    pub fn stance(&self) -> Stance<'_> {
        let footprint = self.footprint.as_deref();
        Stance {
            extent: footprint.map(|it| &it.extent),
            turns: footprint.is_some_and(|it| it.turns),
            existing: self.existing.as_ref(),
            ..Stance::default()
        }
    }
}

/// Of the units at the ends of a link.
pub(super) fn stances<'a>(
    units: &'a [Described],
    ends: [usize; 2],
    nozzles: [Option<&'a Nozzle>; 2],
) -> [Stance<'a>; 2] {
    [0, 1].map(|end| Stance { nozzle: nozzles[end], ..units[ends[end]].stance() })
}

pub(super) fn describe(unit: &Unit, points: &Points, pricer: &mut Pricer) -> Fallible<Described> {
    let (description, bindings) =
        (&*unit.description, Bindings { row: Some(&unit.row), ..Bindings::default() });
    let owner = &Owner { statement: unit.span, name: &|| ticked(&unit.name.text) };
    let size = match (&description.size, &unit.size) {
        (Some(size), _) => {
            pricer.amount("a size", size, bindings, owner)?.map(|value| Literal { value, span: size.span })
        }
        (None, Some(cell)) if cell.value < Number::ZERO => {
            pricer.faults.diagnostics.push(bad_value(
                "a size cannot be negative",
                cell.span,
                "write 0 or more",
            ));
            None
        }
        (None, cell) => cell.clone(),
    };
    let mut footprint = None;
    if let Some(written) = &description.footprint {
        let [x, y] =
            written.extent.each_ref().map(|length| pricer.amount("a footprint", length, bindings, owner));
        // An imported unit's footprint is told of on its own row.
        let span = if written.span.file == unit.span.file { written.span } else { unit.span };
        let mut access = <[Number; 4]>::default();
        for (side, depth) in &written.access {
            access[*side as usize] =
                pricer.amount("an access strip", depth, bindings, owner)?.unwrap_or_default();
        }
        footprint = x?
            .zip(y?)
            .map(|(x, y)| Box::new(Footprint { extent: [x, y], turns: written.turns, access, span }));
    }
    let height = description.height.as_ref().map(|height| pricer.amount("a height", height, bindings, owner));
    let height = height.transpose()?.flatten();
    let existing = placings::existing(pricer.model, unit, points, pricer.faults.diagnostics).map(Arc::new);
    let is_read = !pricer.model.relations.eaches.is_empty();
    if !is_read && description.with.is_empty() {
        return Ok(Described { size, footprint, height, existing, attributes: unit.attributes.clone() });
    }
    let mut attributes =
        Vec::from_iter(is_read.then(|| ("name".into(), Datum::text(&unit.name.text, unit.name.span))));
    for (name, value) in &description.with {
        let datum = match pricer.constant(&value.expression, bindings, owner)? {
            Some(Value::Number(number)) => Datum::Number(number),
            Some(Value::Text(text)) => Datum::Text(text),
            _ => Datum::Forbidden,
        };
        attributes.push((name.clone(), datum));
    }
    Ok(Described {
        size,
        footprint,
        height,
        existing,
        attributes: attributes.into_iter().chain(unit.attributes.iter().cloned()).collect(),
    })
}

/// The sizes and capacities as whole numbers, and their places.
pub(super) fn amounts(model: &Model, units: &[Described]) -> Fallible<(Vec<i64>, Vec<Option<i64>>, u32)> {
    let sizes = || units.iter().map(|unit| unit.size.as_ref());
    let capacities = || model.positions.iter().map(|position| position.capacity.as_ref());
    let places = sizes()
        .chain(capacities())
        .flatten()
        .fold(0, |places, literal| literal.value.places(places, SIZE_PLACES));
    let whole = |literal: &Literal, most: i64| -> Fallible<i64> {
        let scaled = literal.value.scaled(places, Rounding::Nearest).filter(|scaled| scaled.0 <= most.into());
        let error = || {
            Diagnostic::new(Code::BadValue, "this is too large to add up exactly")
                .label(literal.span, "here")
                .help("use a larger unit of measure")
        };
        Ok(scaled.ok_or_else(error)?.0 as i64)
    };
    let most_size = MAX_TOTAL / model.units.len().max(1) as i64;
    let sizes = sizes()
        .map(|size| size.map_or(Ok(10i64.pow(places)), |size| whole(size, most_size)))
        .collect::<Fallible<_>>()?;
    let capacities = capacities()
        .map(|capacity| capacity.map(|capacity| whole(capacity, MAX_TOTAL)).transpose())
        .collect::<Fallible<_>>()?;
    Ok((sizes, capacities, places))
}
