use std::collections::BTreeMap;
use std::sync::Arc;

use super::Cost;
use crate::geometry::{Length, Region};

/// A condition that a layout must meet. A problem has at most one of each kind but `Positions`.
#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Positions(Restriction),
    /// For each position, the most that the sizes of its units may add up to.
    Capacities(Arc<[Option<i64>]>),
    /// Every footprint lies within it.
    Boundary(Region),
    /// Footprints do not overlap, and units keep these distances from each other.
    Clearances(Arc<Clearances>),
    /// The total is below it.
    Ceiling(Cost),
}

/// Where one unit may stand, or may not.
#[derive(Clone, Debug)]
pub(crate) struct Restriction {
    pub unit: usize,
    pub negated: bool,
    /// Sorted.
    pub positions: Arc<[usize]>,
}

impl Restriction {
    pub fn allows(&self, position: usize) -> bool {
        self.positions.binary_search(&position).is_ok() != self.negated
    }
}

/// From edge to edge, along x or along y.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clearances {
    /// Between any two footprints.
    pub general: Length,
    /// For a pair of units, the lower first. A unit with no footprint is a point.
    pub pairs: BTreeMap<[usize; 2], Length>,
}
