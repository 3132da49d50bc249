//! The positions' coordinates as whole numbers, for footprints and for large grids.

use std::sync::Arc;

use crate::base::budget;
use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::compile::model::formula::{LayoutMeasure, Step};
use crate::compile::model::{Effect, Model};
use crate::geometry::distance::COORDINATE_PLACES;
use crate::geometry::lattice::Lattice;
use crate::geometry::{Level, MAX_TICKS, Point};

/// On fewer positions than this, a table of every pair is small, and quicker to read than one by offset.
const LEAST_LATTICE: usize = 256;

#[derive(Default)]
pub(super) struct Points {
    /// A tick is the last of so many decimal places.
    pub places: u32,
    /// For a floor, its origin. `None` where a position has no coordinates, or has too many digits in them. Empty if nothing needs them.
    pub all: Arc<[Option<Point>]>,
    pub levels: Arc<[Number]>,
    pub lattice: Option<Arc<Lattice>>,
}

impl Points {
    pub fn of(model: &Model) -> Self {
        if model.site.is_floored {
            return Self::of_floors(model);
        }
        let takes_room = !model.relations.clearances.is_empty()
            || !model.site.obstacles.is_empty()
            || !model.site.zones.is_empty()
            || model.site.paths.iter().flat_map(|path| &path.legs).any(|leg| leg.width.is_some())
            || model.relations.eaches.iter().any(|each| matches!(each.effect, Effect::Clearance(_)))
            || model.units.iter().any(|unit| unit.description.footprint.is_some());
        let formulas = model
            .relations
            .layout_terms
            .iter()
            .map(|term| &term.expression)
            .chain(model.lets.iter().flatten());
        let is_measured = formulas
            .flatten()
            .any(|(step, _)| matches!(step, Step::Layout(LayoutMeasure::Side(_) | LayoutMeasure::Top)));
        if !takes_room && !is_measured && model.positions.len() < LEAST_LATTICE {
            return Self::default();
        }
        let located = || model.positions.iter().filter_map(|position| position.at.as_ref());
        let mut points =
            Self::without_positions(located().flat_map(|at| &at[..2]), located().map(|at| &at[2]));
        budget::hold(model.positions.len() * size_of::<Option<Point>>());
        points.all = model.positions.iter().map(|position| points.point(position.at.as_ref()?)).collect();
        points.lattice = Lattice::new(&points.all).map(Arc::new);
        points
    }

    /// A tick is fine enough for every step, and for every place that a unit is given or has today.
    fn of_floors(model: &Model) -> Self {
        let (floors, given) = (&model.site.floors, given_coordinates(model).map(|(number, _)| number));
        let steps = floors.iter().map(|floor| &floor.step.value);
        let mut points = Self::without_positions(steps.chain(given), floors.iter().map(|floor| &floor.level));
        points.all = floors
            .iter()
            .map(|floor| points.point(&[Number::ZERO, Number::ZERO, floor.level.clone()]))
            .collect();
        points
    }

    fn without_positions<'a>(
        coordinates: impl Iterator<Item = &'a Number>,
        levels: impl Iterator<Item = &'a Number>,
    ) -> Self {
        let mut levels: Vec<&Number> = levels.collect();
        levels.dedup();
        levels.sort();
        levels.dedup();
        let places = coordinates.fold(0, |places, number| number.places(places, COORDINATE_PLACES));
        Self { places, levels: levels.into_iter().cloned().collect(), ..Self::default() }
    }

    /// `None` if it is no whole number of them, or too many.
    pub fn ticks(&self, length: &Number) -> Option<i64> {
        let (ticks, exact) = length.scaled(self.places, Rounding::Down)?;
        (exact && ticks.unsigned_abs() <= MAX_TICKS as u128).then_some(ticks as i64)
    }

    pub fn point(&self, [x, y, z]: &[Number; 3]) -> Option<Point> {
        Some(Point {
            at: [self.ticks(x)?, self.ticks(y)?],
            level: Level(self.levels.binary_search(z).ok()? as u32),
        })
    }
}

/// Each x and y of the places that units are given or have today, if it is a decimal.
pub(super) fn given_coordinates(model: &Model) -> impl Iterator<Item = (&Number, Span)> {
    let placings = model.relations.placings.iter().filter(|placing| !placing.negated);
    let required = placings.flat_map(|placing| &placing.spots).map(|(spot, span)| (spot, *span));
    let existing =
        model.units.iter().filter_map(|unit| unit.fittings.existing.as_ref()).map(|it| (&it.spot, it.span));
    let points = required.chain(existing).filter_map(|(spot, span)| Some((spot.point(model)?, span)));
    points
        .flat_map(|([x, y, _], span)| [(x, span), (y, span)])
        .filter(|(number, _)| number.places(0, COORDINATE_PLACES + 1) <= COORDINATE_PLACES)
}
