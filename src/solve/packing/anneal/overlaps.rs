//! How deep units stand in each other. Depths are whole cells, so their sums are exact in any order.

use super::landscape::Landscape;
use crate::solve::arithmetic::floats::{LANES, Lanes, greater, lesser, rounded, total};
use crate::solve::packing::raster::Spot;

/// The clearance of two units that may overlap.
pub(super) const NO_CLEARANCE: f32 = -1e30;

/// A unit, as it stands or might.
#[derive(Clone, Copy)]
pub(super) struct Body {
    pub unit: usize,
    pub spot: Spot,
    pub half: [f32; 2],
    pub way: usize,
}

#[derive(Clone, Copy)]
struct Block {
    spots: [Lanes; 3],
    halves: [Lanes; 2],
}

/// What only some plants have.
#[derive(Clone, Copy, Default)]
struct Extras {
    /// The highest level that each takes.
    tops: Lanes,
    /// The depth of the access strip on each side.
    strips: [Lanes; 4],
    /// 0 with a footprint, and else `NO_CLEARANCE`.
    solid: Lanes,
}

#[derive(Clone)]
pub(super) struct Overlaps<'a> {
    landscape: &'a Landscape<'a>,
    blocks: Vec<Block>,
    /// Empty if the landscape is plain.
    extras: Vec<Extras>,
    /// For each unit, the sum of its depths in the others.
    depths: Vec<Lanes>,
}

impl<'a> Overlaps<'a> {
    /// With no unit on the floor.
    pub fn new(landscape: &'a Landscape<'a>) -> Self {
        let count = landscape.units.len().div_ceil(LANES);
        let block =
            Block { spots: [[0.0; LANES], [0.0; LANES], [f32::NAN; LANES]], halves: [[0.0; LANES]; 2] };
        let extras = vec![Extras::default(); if landscape.is_plain { 0 } else { count }];
        Self { landscape, blocks: vec![block; count], extras, depths: vec![[0.0; LANES]; count] }
    }

    #[inline]
    pub fn depth(&self, unit: usize) -> f32 {
        self.depths.as_flattened()[unit]
    }

    /// Makes a unit count in `probe`, without any change to the depths.
    #[inline]
    pub fn show(&mut self, body @ Body { unit, spot, half, .. }: Body) {
        let (block, lane) = (&mut self.blocks[unit / LANES], unit % LANES);
        [block.spots[0][lane], block.spots[1][lane], block.spots[2][lane]] = spot;
        [block.halves[0][lane], block.halves[1][lane]] = half;
        if let Some(extras) = self.extras.get_mut(unit / LANES) {
            let strips;
            (extras.tops[lane], strips, extras.solid[lane]) = self.landscape.extras(body);
            (0..4).for_each(|side| extras.strips[side][lane] = strips[side]);
        }
    }

    #[inline]
    pub fn hide(&mut self, unit: usize) {
        self.blocks[unit / LANES].spots[2][unit % LANES] = f32::NAN;
    }

    /// Hands over a body's depths in each block of the units that show.
    #[inline(always)]
    fn scan(
        landscape: &Landscape,
        blocks: &[Block],
        extras: &[Extras],
        body: Body,
        mut take: impl FnMut(usize, Lanes),
    ) {
        let rows = blocks.iter().zip(landscape.clearances(body.unit)).enumerate();
        if landscape.is_plain {
            return rows.for_each(|(index, (block, clearances))| {
                take(index, block.depths(body, clearances, landscape.tolerance, landscape.spread))
            });
        }
        let own = landscape.extras(body);
        for ((index, (block, clearances)), (extras, in_plan)) in
            rows.zip(extras.iter().zip(landscape.clearances_in_plan(body.unit)))
        {
            take(
                index,
                block.depths_with(
                    extras,
                    body,
                    own,
                    [clearances, in_plan],
                    landscape.tolerance,
                    landscape.spread,
                ),
            );
        }
    }

    /// The sum of a hidden body's depths in the units that show.
    #[inline]
    pub fn probe(&self, body: Body) -> f32 {
        let mut sums = [0.0; LANES];
        Self::scan(self.landscape, &self.blocks, &self.extras, body, |_, depths| {
            sums = std::array::from_fn(|lane| sums[lane] + depths[lane])
        });
        total(sums)
    }

    /// The other units that a body stands in.
    pub fn hit_by(&self, body: Body, mut hit: impl FnMut(usize)) {
        Self::scan(self.landscape, &self.blocks, &self.extras, body, |index, depths| {
            if total(depths) > 0.0 {
                for lane in (0..LANES).filter(|&lane| depths[lane] > 0.0 && index * LANES + lane != body.unit)
                {
                    hit(index * LANES + lane);
                }
            }
        });
    }

    /// Puts a hidden unit on the floor, and returns its depth.
    pub fn put(&mut self, body: Body) -> f32 {
        let depth = self.share(body, 1.0);
        self.depths.as_flattened_mut()[body.unit] = depth;
        self.show(body);
        depth
    }

    /// Takes a unit off the floor, and returns the depth that it had.
    pub fn lift(&mut self, body: Body) -> f32 {
        self.hide(body.unit);
        if self.depth(body.unit) == 0.0 { 0.0 } else { self.share(body, -1.0) }
    }

    /// Adds a hidden body's depths, times `sign`, to those of the others.
    fn share(&mut self, body: Body, sign: f32) -> f32 {
        let (mut sums, all) = ([0.0; LANES], &mut self.depths[..self.blocks.len()]);
        Self::scan(self.landscape, &self.blocks, &self.extras, body, |index, depths| {
            all[index] = std::array::from_fn(|lane| all[index][lane] + sign * depths[lane]);
            sums = std::array::from_fn(|lane| sums[lane] + depths[lane]);
        });
        total(sums)
    }
}

#[inline(always)]
fn in_cells(depth: f32, tolerance: f32) -> f32 {
    greater(rounded(depth + (0.5 - tolerance)), 0.0)
}

/// A whole number, and 0 only for a depth of 0.
#[inline(always)]
fn weighted(depth: f32, length: f32, [base, per_cell]: [f32; 2]) -> f32 {
    rounded(depth * (base + per_cell * greater(length, 0.0)) + 0.49)
}

impl Block {
    /// How many cells along x or y would free a body from each of the block's units.
    #[inline(always)]
    fn depths(
        &self,
        Body { spot, half, .. }: Body,
        clearances: &Lanes,
        tolerance: f32,
        spread: [f32; 2],
    ) -> Lanes {
        let mut depths = [0.0; LANES];
        for lane in 0..LANES {
            let x = half[0] + self.halves[0][lane] - (spot[0] - self.spots[0][lane]).abs();
            let y = half[1] + self.halves[1][lane] - (spot[1] - self.spots[1][lane]).abs();
            let depth = in_cells(lesser(x, y) + clearances[lane], tolerance);
            depths[lane] = if spot[2] == self.spots[2][lane] {
                weighted(depth, greater(x, y) + clearances[lane], spread)
            } else {
                0.0
            };
        }
        depths
    }

    /// The same with heights, access strips and clearances in plan.
    #[inline(always)]
    fn depths_with(
        &self,
        extras: &Extras,
        body: Body,
        (top, strips, solid): (f32, [f32; 4], f32),
        clearances: [&Lanes; 2],
        tolerance: f32,
        spread: [f32; 2],
    ) -> Lanes {
        let (Body { spot, half, .. }, mut depths) = (body, [0.0; LANES]);
        for lane in 0..LANES {
            let along = |axis: usize| {
                let (reach, ahead) =
                    (half[axis] + self.halves[axis][lane], self.spots[axis][lane] - spot[axis]);
                let forwards = greater(strips[2 * axis + 1], extras.strips[2 * axis][lane]);
                let backwards = greater(strips[2 * axis], extras.strips[2 * axis + 1][lane]);
                (reach - ahead.abs(), lesser(reach + forwards - ahead, reach + backwards + ahead))
            };
            let ((x, strip_x), (y, strip_y), level) = (along(0), along(1), self.spots[2][lane]);
            let blocked = greater(lesser(strip_x, y), lesser(x, strip_y)) + (solid + extras.solid[lane]);
            let meeting = greater(lesser(x, y) + clearances[0][lane], blocked);
            let depth = if (spot[2] <= extras.tops[lane]) & (level <= top) {
                meeting
            } else {
                lesser(x, y) + clearances[1][lane]
            };
            // A level of NaN is that of a unit that is hidden, or has no coordinates.
            depths[lane] = if (level + spot[2]).is_nan() {
                0.0
            } else {
                weighted(in_cells(depth, tolerance), greater(x, y) + clearances[0][lane], spread)
            };
        }
        depths
    }
}
