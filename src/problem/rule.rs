use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Cost, MAX_TOTAL, Pose};
use crate::base::number::{Number, Rounding};
use crate::geometry::{Elevation, Length, Orientation, Point, Rect, Region};

/// A condition that a layout must meet. A problem has at most one of each kind but `Positions` and `Unlike`.
#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Positions(Restriction),
    /// For each position, the most that the sizes of its units may add up to.
    Capacities(Arc<[Option<i64>]>),
    /// Every footprint and access strip lies within it.
    Boundary(Rect<Length>),
    /// Each position is a floor. A unit lies within its floor, and stands on its step or at a point that is required of it.
    Floors(Arc<Floors>),
    /// Footprints overlap neither each other nor access strips, and units keep these distances from each other.
    Clearances(Arc<Clearances>),
    Obstacles(Arc<Obstacles>),
    /// On floors, the arrangement is not this layout's: a unit has another floor or orientation, or two units stand on no
    /// side of each other that they do here. No model says this; it is how the next best is found.
    Unlike(Arc<[Pose]>),
    /// At most so many units stand or are turned otherwise than in this layout. One that it leaves out does not count. On
    /// floors a unit may have its place there, with any turn, though that is off the step.
    Near {
        layout: Arc<[Option<Pose>]>,
        most: usize,
    },
    /// The total is below it.
    Ceiling(Cost),
}

impl Rule {
    pub fn restriction(&self) -> Option<&Restriction> {
        if let Self::Positions(restriction) = self { Some(restriction) } else { None }
    }
}

/// Where one unit may stand, or may not.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Restriction {
    pub unit: usize,
    pub negated: bool,
    /// Sorted.
    pub positions: Arc<[usize]>,
    /// On floors, if there are any: the unit also stands at one of these, though it be off the step.
    pub points: Arc<[Point]>,
    /// The one way that it may face, if that is required.
    pub orientation: Option<Orientation>,
}

impl Restriction {
    pub fn new(unit: usize, negated: bool, positions: Arc<[usize]>) -> Self {
        Self { unit, negated, positions, points: Arc::default(), orientation: None }
    }

    /// On whichever floor holds the unit there.
    pub fn at_points(unit: usize, points: Arc<[Point]>) -> Self {
        Self { points, ..Self::new(unit, true, Arc::default()) }
    }

    pub fn allows(&self, position: usize) -> bool {
        self.positions.binary_search(&position).is_ok() != self.negated
    }

    /// `point` is where the pose is.
    pub fn allows_pose(&self, pose: Pose, point: Option<Point>) -> bool {
        self.allows(pose.position)
            && self.orientation.is_none_or(|only| only == pose.orientation)
            && (self.points.is_empty() || point.is_some_and(|point| self.points.contains(&point)))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Floors {
    /// One for each position. That position's point is the origin, on the floor's level.
    pub all: Vec<Floor>,
    /// A tick is the last of so many decimal places, and has this `Length`. Every floor lies within `MAX_TICKS / 4`.
    pub tick_places: u32,
    pub tick: Length,
    /// A total is rounded once, to so many.
    pub cost_places: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Floor {
    pub region: Region,
    /// In ticks.
    pub step: i64,
}

impl Floors {
    pub fn length(&self, ticks: i64) -> Number {
        Number::decimal(ticks, self.tick_places)
    }

    /// In ticks.
    pub fn bounds(&self, floor: usize) -> Rect<i64> {
        self.all[floor].region.bounds().centres_within(Rect::default(), self.tick)
    }

    /// `None` if it is past what totals can hold.
    pub fn rounded(&self, cost: &Number) -> Option<Cost> {
        let (cost, _) = cost.scaled(self.cost_places, Rounding::Nearest)?;
        (cost.unsigned_abs() <= MAX_TOTAL as u128).then_some(cost as Cost)
    }
}

/// From edge to edge, along x or along y. A pair has its lower unit first, and in it a unit with no footprint is a point.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clearances {
    /// Between any two footprints that meet, and for a pair that meets.
    pub general: Length,
    pub pairs: BTreeMap<[usize; 2], Length>,
    /// The same whatever their levels.
    pub general_in_plan: Option<Length>,
    pub pairs_in_plan: BTreeMap<[usize; 2], Length>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Obstacles {
    pub all: Vec<Obstacle>,
    /// The clearance of a unit from an obstacle: where the two meet, and whatever their levels.
    pub setbacks: BTreeMap<[usize; 2], Length>,
    pub setbacks_in_plan: BTreeMap<[usize; 2], Length>,
}

#[derive(Clone, Debug)]
pub(crate) struct Obstacle {
    pub region: Region,
    /// With none, it meets every unit.
    pub elevation: Option<Elevation>,
    /// A zone does not: it keeps off only the units that have a setback from it.
    pub blocks: bool,
    /// The strip of a path blocks only footprints: neither access strips, nor a unit that has no footprint.
    pub is_path: bool,
}
