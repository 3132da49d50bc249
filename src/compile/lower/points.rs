//! The positions' coordinates as whole numbers, for footprints and for large grids.

use std::sync::Arc;

use crate::base::number::{Number, Rounding};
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
    /// `None` where a position has no coordinates, or has too many digits in them. Empty if nothing needs them.
    pub all: Arc<[Option<Point>]>,
    pub levels: Arc<[Number]>,
    pub lattice: Option<Arc<Lattice>>,
}

impl Points {
    pub fn of(model: &Model) -> Self {
        let takes_room = !model.relations.clearances.is_empty()
            || model.relations.eaches.iter().any(|each| each.effect == Effect::Clearance)
            || model.units.iter().any(|unit| unit.description.footprint.is_some());
        if !takes_room && model.positions.len() < LEAST_LATTICE {
            return Self::default();
        }
        let located = || model.positions.iter().filter_map(|position| position.at.as_ref());
        let places = located()
            .flat_map(|at| &at[..2])
            .fold(0, |places, number| number.places(places, COORDINATE_PLACES));
        let mut heights: Vec<&Number> = located().map(|at| &at[2]).collect();
        heights.dedup();
        heights.sort();
        heights.dedup();
        let ticks = |number: &Number| {
            let (ticks, exact) = number.scaled(places, Rounding::Down)?;
            (exact && ticks.unsigned_abs() <= MAX_TICKS as u128).then_some(ticks as i64)
        };
        let point = |[x, y, z]: &[Number; 3]| {
            Some(Point {
                at: [ticks(x)?, ticks(y)?],
                level: Level(heights.partition_point(|&height| height < z) as u32),
            })
        };
        let points: Arc<[_]> = model.positions.iter().map(|position| point(position.at.as_ref()?)).collect();
        Self {
            places,
            lattice: Lattice::new(&points).map(Arc::new),
            all: points,
            levels: heights.into_iter().cloned().collect(),
        }
    }
}
