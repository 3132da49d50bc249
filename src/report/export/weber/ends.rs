//! The units that a formula is on. In a link's cost `from.x` is that of a nozzle, and the nodes are about centres.

use crate::base::number::Number;
use crate::geometry::{Orientation, Rect, Side, Spot};
use crate::plant::{Plant, turned_nozzle};

pub(super) type ByTurn = [Number; Orientation::ALL.len()];

#[derive(Clone, Copy)]
pub(super) struct Ends<'a> {
    plant: &'a Plant,
    units: [usize; 2],
    nozzles: [Option<&'a Spot>; 2],
}

impl<'a> Ends<'a> {
    pub fn of(plant: &'a Plant, units: [usize; 2], link: Option<usize>) -> Self {
        Self { plant, units, nozzles: [0, 1].map(|end| plant.links[link?].ends[end].as_deref()) }
    }

    pub fn names(self) -> [&'static str; 2] {
        if self.units[0] == self.units[1] { ["here"; 2] } else { ["from", "to"] }
    }

    fn by_turn(self, end: usize, offset: impl Fn(Orientation) -> Number) -> ByTurn {
        let turns = self.plant.may_turn(self.units[end]);
        Orientation::ALL.map(|way| offset(if turns { way } else { Orientation::Unturned }))
    }

    /// How far an end's nozzle is from its centre.
    pub fn shift(self, end: usize, axis: usize) -> ByTurn {
        self.by_turn(end, |way| {
            self.nozzles[end].map_or(Number::ZERO, |it| turned_nozzle(it, way)[axis].clone())
        })
    }

    pub fn height(self, end: usize) -> Number {
        self.nozzles[end].map_or(Number::ZERO, |nozzle| nozzle[2].clone())
    }

    /// The field of an end that is so far from its centre, if one is.
    pub fn field(self, end: usize, axis: usize, offsets: &ByTurn) -> Option<&'static str> {
        if *offsets == self.shift(end, axis) {
            return Some(["x", "y"][axis]);
        }
        let footprint = self.plant.units[self.units[end]].footprint.as_ref()?;
        let offset = |side, way| Rect::centred([&Number::ZERO; 2], footprint.sides(way)).side(side).clone();
        let is_it =
            |&side: &Side| side.axis() == axis && *offsets == self.by_turn(end, |way| offset(side, way));
        Side::ALL.into_iter().find(is_it).map(Side::name)
    }
}
