//! What all annealing runs on one plot share.

use rand::RngExt;

use super::overlaps::{LANES, Lanes};
use crate::base::bytes::Bytes;
use crate::geometry::Orientation;
use crate::problem::{FORBIDDEN, PairCosts, Pose};
use crate::solve::driver::{Random, seeded};
use crate::solve::instance::Arc;
use crate::solve::packing::plot::Plot;
use crate::solve::packing::raster::Raster;

/// The clearance of two units that may overlap.
const NO_CLEARANCE: f32 = -1e30;
/// Steps that are tried for each unit, to see how steep its costs are.
const SAMPLES: usize = 24;

pub(crate) struct Landscape<'a> {
    pub plot: &'a Plot<'a>,
    pub(super) raster: Raster,
    pub(super) units: Vec<Unit<'a>>,
    /// Rows of clearances to every unit. Units with no clearance of their own share the first two.
    clearances: Vec<Vec<Lanes>>,
    /// An overlap no deeper than this is taken for a rounding error.
    pub(super) tolerance: f32,
}

pub(super) struct Unit<'a> {
    /// Unturned.
    pub half: [f32; 2],
    pub pipes: Vec<Pipe<'a>>,
    /// What one step typically changes one of its costs by; `None` if no cost was seen to change.
    pub rate: Option<f64>,
    row: usize,
}

/// An edge, seen from one end.
pub(super) struct Pipe<'a> {
    pub other: usize,
    pub edge: usize,
    pub costs: &'a PairCosts,
}

impl<'a> Landscape<'a> {
    pub fn bytes(plot: &Plot) -> Bytes {
        let rows = 2 + plot.unit_count().min(2 * plot.site.clearances.pairs.len());
        Bytes((rows * plot.unit_count() * size_of::<f32>()) as f64)
    }

    pub fn new(plot: &'a Plot<'a>) -> Self {
        let (site, instance, count) = (plot.site, plot.instance, plot.unit_count());
        let raster = Raster::new(site);
        let mut clearances = vec![vec![[NO_CLEARANCE; LANES]; count.div_ceil(LANES)]; 2];
        let mut units = Vec::new();
        for unit in 0..count {
            let pipe = |arc: &'a Arc| {
                let ends = (unit.min(arc.other), unit.max(arc.other));
                let edge = instance.edges.partition_point(|edge| (edge.first, edge.second) < ends);
                Pipe { other: arc.other, edge, costs: &arc.costs }
            };
            let row = usize::from(site.footprint(unit).is_some());
            if row == 1 {
                clearances[1].as_flattened_mut()[unit] = raster.length(site.clearances.general);
            }
            let half = site.half(unit, Orientation::Unturned).map(|half| raster.length(half));
            units.push(Unit { half, pipes: instance.arcs[unit].iter().map(pipe).collect(), rate: None, row });
        }
        for (&[a, b], &clearance) in &site.clearances.pairs {
            for (unit, other) in [(a, b), (b, a)] {
                if units[unit].row < 2 {
                    clearances.push(clearances[units[unit].row].clone());
                    units[unit].row = clearances.len() - 1;
                }
                let largest = &mut clearances[units[unit].row].as_flattened_mut()[other];
                *largest = largest.max(raster.length(clearance));
            }
        }
        let tolerance = (raster.span() * 1e-6).max(1e-4);
        let mut landscape = Self { plot, raster, units, clearances, tolerance };
        let random = &mut seeded(0);
        for unit in 0..count {
            landscape.units[unit].rate = landscape.rate(unit, random);
        }
        landscape
    }

    #[inline]
    pub(super) fn clearances(&self, unit: usize) -> &[Lanes] {
        &self.clearances[self.units[unit].row]
    }

    #[inline]
    pub(super) fn half(&self, unit: usize, orientation: Orientation) -> [f32; 2] {
        orientation.sides(self.units[unit].half)
    }

    pub(super) fn any_pose(&self, unit: usize, random: &mut Random) -> Pose {
        let facings = &self.plot.facings[unit];
        let facing = &facings[random.random_range(0..facings.len())];
        Pose::new(
            facing.places.positions[random.random_range(0..facing.places.positions.len())],
            facing.orientation,
        )
    }

    fn rate(&self, unit: usize, random: &mut Random) -> Option<f64> {
        let (mut sum, mut count) = (0.0, 0);
        for sample in 0..SAMPLES {
            let here = self.any_pose(unit, random).position;
            let mut spot = self.raster.spots[here];
            spot[sample % 2] += self.raster.step[sample % 2] * [1.0, -1.0][sample / 2 % 2];
            let ends = [here, self.raster.position_near(spot)];
            let links = self.units[unit].pipes.iter().map(|pipe| {
                let other = self.any_pose(pipe.other, random).position;
                ends.map(|at| pipe.costs.at(at, other))
            });
            for [before, after] in links.chain([ends.map(|at| self.plot.instance.units[unit][at])]) {
                if before != after && before.max(after) != FORBIDDEN {
                    (sum, count) = (sum + before.abs_diff(after) as f64, count + 1);
                }
            }
        }
        (count > 0).then(|| sum / f64::from(count))
    }
}
