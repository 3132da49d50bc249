//! Dense links that cost a rate times the Manhattan distance, as rows of rates. All of a unit's are then priced in one
//! vector loop. They are told by sampling and summed in floats, so they only steer.

use super::landscape::Landscape;
use crate::problem::FORBIDDEN;
use crate::solve::arithmetic::floats::{LANES, Lanes, total};
use crate::solve::driver::Random;
use crate::solve::packing::plot::Edge;
use crate::solve::packing::raster::Spot;

/// A link must cost as its rate says in so many pairs of poses, to within this share.
const SAMPLES: usize = 8;
const TOLERANCE: f64 = 1e-4;

/// The x and the y of each unit.
#[derive(Clone)]
pub(super) struct Centres([Vec<Lanes>; 2]);

/// What a cell of distance costs an edge, if that is all that changes.
pub(super) fn rate(landscape: &Landscape, edge: &Edge, random: &mut Random) -> Option<f32> {
    (landscape.raster.levels == 1 && !edge.may_forbid()).then_some(())?;
    let mut samples = [0; SAMPLES].map(|_| {
        let poses = edge.ends.map(|unit| landscape.any_pose(unit, random));
        let [a, b] = poses.map(|pose| landscape.raster.spot(pose));
        (f64::from((a[0] - b[0]).abs() + (a[1] - b[1]).abs() + (a[2] - b[2]).abs()), edge.cost(poses))
    });
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [near, .., far] = samples.map(|(length, cost)| (length, cost as f64));
    let rate = (far.1 - near.1) / (far.0 - near.0);
    let fits = |&(length, cost): &(f64, i64)| {
        cost != FORBIDDEN
            && (near.1 + rate * (length - near.0) - cost as f64).abs() <= TOLERANCE * rate * far.0
    };
    samples.iter().all(fits).then_some(rate as f32)
}

impl Centres {
    pub fn new(spots: impl ExactSizeIterator<Item = Spot>) -> Self {
        let mut centres = Self([0; 2].map(|_| vec![[0.0; LANES]; spots.len().div_ceil(LANES)]));
        spots.enumerate().for_each(|(unit, spot)| centres.put(unit, spot));
        centres
    }

    #[inline]
    pub fn put(&mut self, unit: usize, spot: Spot) {
        (0..2).for_each(|axis| self.0[axis].as_flattened_mut()[unit] = spot[axis]);
    }

    /// Moves a unit that has these rates, and returns what that adds.
    #[inline]
    pub fn shift(&mut self, unit: usize, to: Spot, rates: &[Lanes]) -> f32 {
        let (from, mut sums) = (self.0.each_ref().map(|axis| axis.as_flattened()[unit]), [0.0; LANES]);
        for ((rates, xs), ys) in rates.iter().zip(&self.0[0]).zip(&self.0[1]) {
            for lane in 0..LANES {
                let longer = |axis: usize, other: f32| (to[axis] - other).abs() - (from[axis] - other).abs();
                sums[lane] += rates[lane] * (longer(0, xs[lane]) + longer(1, ys[lane]));
            }
        }
        self.put(unit, to);
        total(sums)
    }
}
