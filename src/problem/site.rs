//! The view of what takes room: how near two units may come, and where the boundary lets one stand.

use std::sync::Arc;

use super::{Clearances, Footprint, Pose, Problem, Rule, Unit};
use crate::geometry::{Length, Orientation, Point, Rect, Region, ticks_above};

#[derive(Debug)]
pub(crate) struct Site {
    /// One for each position. A unit that takes room is forbidden where there is none.
    pub points: Arc<[Option<Point>]>,
    pub tick: Length,
    pub clearances: Arc<Clearances>,
    /// The units that have a footprint or a clearance, in rising order.
    pub occupants: Vec<usize>,
    units: Arc<[Unit]>,
    boundary: Option<Region>,
    /// For each unit, a reach in ticks. No two need to be farther apart than the sum of theirs.
    radii: Vec<i64>,
}

impl Site {
    pub(super) fn of(problem: &Problem) -> Self {
        let (mut boundary, mut clearances) = (None, Arc::<Clearances>::default());
        for rule in problem.rules() {
            match rule {
                Rule::Boundary(region) => boundary = Some(*region),
                Rule::Clearances(given) => clearances = given.clone(),
                Rule::Positions(_) | Rule::Capacities(_) | Rule::Ceiling(_) => {}
            }
        }
        let (units, tick) = (problem.units.clone(), problem.positions.tick);
        let mut largest: Vec<_> =
            units.iter().map(|unit| unit.footprint.map(|_| clearances.general)).collect();
        for (pair, &clearance) in &clearances.pairs {
            for &unit in pair {
                largest[unit] = largest[unit].max(Some(clearance));
            }
        }
        let radius = |(unit, clearance): (&Unit, &Option<Length>)| {
            let [x, y] = unit.footprint.map_or([0; 2], |footprint| footprint.half);
            clearance.map_or(0, |clearance| ticks_above(x.max(y) + clearance / 2 + 1, tick))
        };
        Self {
            points: problem.positions.points.clone(),
            occupants: (0..units.len()).filter(|&unit| largest[unit].is_some()).collect(),
            radii: units.iter().zip(&largest).map(radius).collect(),
            tick,
            clearances,
            units,
            boundary,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.occupants.is_empty()
    }

    pub fn takes_room(&self, unit: usize) -> bool {
        self.radii[unit] > 0
    }

    pub fn footprint(&self, unit: usize) -> Option<Footprint> {
        self.units[unit].footprint
    }

    pub fn half(&self, unit: usize, orientation: Orientation) -> [Length; 2] {
        orientation.sides(self.footprint(unit).map_or([0; 2], |footprint| footprint.half))
    }

    /// How far apart two units must be, edge to edge. `None` if they may overlap.
    pub fn clearance_between(&self, a: usize, b: usize) -> Option<Length> {
        let general = self.footprint(a).and(self.footprint(b)).map(|_| self.clearances.general);
        general.max(self.clearances.pairs.get(&[a.min(b), a.max(b)]).copied())
    }

    /// Where two units meet, their centres must differ by this many ticks along x, or by this many along y.
    pub fn reach(&self, [a, b]: [usize; 2], orientations: [Orientation; 2]) -> [i64; 2] {
        let Some(clearance) = self.clearance_between(a, b) else { return [0; 2] };
        let (a, b) = (self.half(a, orientations[0]), self.half(b, orientations[1]));
        [0, 1].map(|axis| ticks_above(a[axis] + b[axis] + clearance, self.tick))
    }

    /// Where the boundary lets a unit's centre be, if it binds the unit.
    pub fn centres(&self, unit: usize, orientation: Orientation) -> Option<Rect<i64>> {
        Some(self.footprint(unit).and(self.boundary)?.centres_for(self.half(unit, orientation), self.tick))
    }

    pub fn is_inside(&self, unit: usize, pose: Pose) -> bool {
        let Some(centres) = self.centres(unit, pose.orientation) else { return true };
        self.points[pose.position].is_none_or(|point| centres.holds(point.at))
    }

    #[inline]
    pub fn collide(&self, units: [usize; 2], poses: [Pose; 2]) -> bool {
        self.collide_at(units, poses, || self.reach(units, poses.map(|pose| pose.orientation)))
    }

    /// The same, for a caller that has the units' `reach` at hand.
    #[inline]
    pub fn collide_at(&self, units: [usize; 2], poses: [Pose; 2], reach: impl FnOnce() -> [i64; 2]) -> bool {
        let [Some(a), Some(b)] = poses.map(|pose| self.points[pose.position]) else { return false };
        a.is_within([self.radii[units[0]] + self.radii[units[1]]; 2], b) && a.is_within(reach(), b)
    }

    /// The pairs that are too close, among the units that have a pose.
    pub(super) fn collisions<'a>(&'a self, layout: &'a [Option<Pose>]) -> impl Iterator<Item = [usize; 2]> {
        let later = |(index, &a): (usize, &usize)| self.occupants[index + 1..].iter().map(move |&b| [a, b]);
        self.occupants.iter().enumerate().flat_map(later).filter(|&[a, b]| {
            layout[a].zip(layout[b]).is_some_and(|poses| self.collide([a, b], poses.into()))
        })
    }
}
