//! What formulas read off positions: coordinates, attributes, distances and tables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::points::Points;
use crate::base::budget::Held;
use crate::base::number::Number;
use crate::compile::model::{Fault, Metric, Model, Table, Value};
use crate::geometry::distance::{self, COORDINATE_PLACES, Norm};
use crate::geometry::lattice::{Lattice, Offset};

/// How far the nozzle at each end is from the centre, in the places of scaled coordinates.
pub(super) type Shifts = [[i128; 3]; 2];

pub(super) const UNSHIFTED: Shifts = [[0; 3]; 2];

/// That of a place. Only an end has a nozzle.
#[inline]
pub(super) fn shift(place: &Value, shifts: &Shifts) -> [i128; 3] {
    if let Value::End { end, .. } = *place { shifts[end] } else { [0; 3] }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Measure {
    Coordinate(usize),
    Attribute(Arc<str>),
    Distance(Shifts),
    Way(usize, Shifts),
    Table(usize),
    Same(bool),
}

/// All that a measure depends on. Pairs with the same key share one evaluation.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Legs([u128; 3]),
    /// A difference of two coordinates.
    Along(i128),
    Value(Value),
}

pub(super) struct Ruler<'a> {
    model: &'a Model,
    coordinates: Vec<Result<[i128; 3], Fault>>,
    /// What a tick of the lattice is in the places of `coordinates`.
    tick: i128,
    _held: Held,
}

impl<'a> Ruler<'a> {
    pub fn new(model: &'a Model, points: &Points) -> Self {
        let scaled = |(index, position): (usize, &crate::compile::model::Position)| {
            distance::scaled(position.at.as_ref().ok_or(Fault::NoCoordinates(index))?)
                .ok_or(Fault::TooManyDigits)
        };
        let _held = Held::of(model.positions.len() * size_of::<Result<[i128; 3], Fault>>());
        let coordinates = model.positions.iter().enumerate().map(scaled).collect();
        Self { model, coordinates, tick: 10i128.pow(COORDINATE_PLACES - points.places), _held }
    }

    /// Of positions or points. Anything else is a fault, and comes back as it is.
    pub fn of_places(&self, measure: &Measure, a: &Value, b: &Value) -> Result<Key, Fault> {
        let legs = |from: [i128; 3], to: [i128; 3], shifts| {
            let [own, its] = [a, b].map(|place| shift(place, shifts));
            Key::Legs(self.norm().legs([0, 1, 2].map(|axis| to[axis] + its[axis] - from[axis] - own[axis])))
        };
        if let (Some(p), Some(q)) = (a.position(), b.position()) {
            return match (measure, self.model.metric) {
                (Measure::Distance(shifts), Some(Metric::Norm(_))) => {
                    Ok(legs(self.coordinates[p].clone()?, self.coordinates[q].clone()?, shifts))
                }
                _ => self.of_positions(measure, p, q),
            };
        }
        let (from, to) = match (self.point(a)?, self.point(b)?) {
            (Some(from), Some(to)) => (from, to),
            (None, _) => return Ok(Key::Value(a.clone())),
            (_, None) => return Ok(Key::Value(b.clone())),
        };
        Ok(match *measure {
            Measure::Coordinate(axis) => Key::Value(Value::Number(from[axis].clone())),
            Measure::Same(equal) => Key::Value(Value::Truth((from == to) == equal)),
            Measure::Distance(ref shifts) => {
                let scaled = |place: &Value, point| match place.position() {
                    Some(position) => self.coordinates[position].clone(),
                    None => distance::scaled(point).ok_or(Fault::TooManyDigits),
                };
                legs(scaled(a, from)?, scaled(b, to)?, shifts)
            }
            Measure::Attribute(_) | Measure::Table(_) => {
                unreachable!("the checker gives these only positions")
            }
            Measure::Way(..) => unreachable!("ways are tabulated by themselves"),
        })
    }

    /// `None` if it is neither a position nor a point.
    pub fn point<'v>(&self, place: &'v Value) -> Result<Option<&'v [Number; 3]>, Fault>
    where
        'a: 'v,
    {
        match (place, place.position()) {
            (Value::Point(point), _) => Ok(Some(point)),
            (_, Some(at)) => self.model.positions[at].at.as_ref().map(Some).ok_or(Fault::NoCoordinates(at)),
            _ => Ok(None),
        }
    }

    fn of_positions(&self, measure: &Measure, p: usize, q: usize) -> Result<Key, Fault> {
        let (model, position) = (self.model, &self.model.positions[p]);
        Ok(Key::Value(match (measure, model.metric) {
            (Measure::Same(equal), _) => Value::Truth((p == q) == *equal),
            (Measure::Coordinate(axis), _) => {
                Value::Number(position.at.as_ref().ok_or(Fault::NoCoordinates(p))?[*axis].clone())
            }
            (Measure::Attribute(name), _) => {
                position.attributes.get(name).ok_or_else(|| Fault::NoAttribute(p, name.clone()))?.into()
            }
            (&Measure::Table(table), _) | (Measure::Distance(_), Some(Metric::Table(table))) => {
                match &model.tables[table] {
                    Some(Table::Positions(cells)) => cells.get(p * model.positions.len() + q).into(),
                    _ => return Err(Fault::InDoubt),
                }
            }
            (Measure::Distance(_) | Measure::Way(..), _) => unreachable!("these are measured between points"),
        }))
    }

    /// The measure of two `ends`, each 0 or 1, when end 0 stands at x = y = 0 and end 1 at the offset from it.
    pub fn of_offset(
        &self,
        measure: &Measure,
        ends: [usize; 2],
        lattice: &Lattice,
        offset: Offset,
    ) -> Result<Key, Fault> {
        let along = |end: usize, axis: usize| {
            end as i128 * i128::from(lattice.axes[axis].offsets[offset.along[axis]]) * self.tick
        };
        let apart = |axis: usize| along(ends[1], axis) - along(ends[0], axis);
        let [p, q] = ends.map(|end| lattice.layers[offset.layers[end]]);
        match *measure {
            Measure::Coordinate(axis @ (0 | 1)) => Ok(Key::Along(along(ends[0], axis))),
            Measure::Same(equal) => {
                Ok(Key::Value(Value::Truth((p == q && apart(0) == 0 && apart(1) == 0) == equal)))
            }
            Measure::Distance(shifts) => {
                let rise = self.coordinates[q].clone()?[2] - self.coordinates[p].clone()?[2];
                Ok(Key::Legs(self.norm().legs([0, 1, 2].map(|axis| {
                    [apart(0), apart(1), rise][axis] + shifts[ends[1]][axis] - shifts[ends[0]][axis]
                }))))
            }
            _ => self.of_positions(measure, p, q),
        }
    }

    pub fn norm(&self) -> Norm {
        match self.model.metric {
            Some(Metric::Norm(norm)) => norm,
            _ => Norm::Euclidean,
        }
    }
}

/// Lengths that are worked out already. A square root is slow, and a floor has few distinct ones.
#[derive(Default)]
pub(super) struct Lengths(FxHashMap<[u128; 3], Number>, Held);

impl Lengths {
    pub fn value(&mut self, key: Key) -> Value {
        const MOST_KEPT: usize = 100_000;
        match key {
            Key::Value(value) => value,
            Key::Along(difference) => Value::Number(distance::unscaled(difference)),
            Key::Legs(legs) if let Some(length) = self.0.get(&legs) => Value::Number(length.clone()),
            Key::Legs(legs) => {
                let length = distance::length(legs);
                if self.0.len() < MOST_KEPT {
                    self.1.add(2 * size_of::<([u128; 3], Number)>());
                    self.0.insert(legs, length.clone());
                }
                Value::Number(length)
            }
        }
    }
}
