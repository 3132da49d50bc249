//! How deep units stand in each other. Depths are whole steps, so their sums are exact in any order.

use super::landscape::Landscape;
use crate::solve::packing::raster::Spot;

/// Units are held in blocks of this many, so that a loop over a block becomes vector code.
pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f32; LANES];

/// Adding this to an `f32` and taking it off again rounds to a whole number.
const ROUNDER: f32 = 12_582_912.0;

/// A unit, as it stands or might.
#[derive(Clone, Copy)]
pub(super) struct Body {
    pub unit: usize,
    pub spot: Spot,
    pub half: [f32; 2],
}

#[derive(Clone, Copy)]
struct Block {
    spots: [Lanes; 3],
    halves: [Lanes; 2],
}

#[derive(Clone)]
pub(super) struct Overlaps<'a> {
    landscape: &'a Landscape<'a>,
    blocks: Vec<Block>,
    /// For each unit, the sum of its depths in the others.
    depths: Vec<Lanes>,
}

impl<'a> Overlaps<'a> {
    /// With no unit on the floor.
    pub fn new(landscape: &'a Landscape<'a>) -> Self {
        let count = landscape.units.len().div_ceil(LANES);
        let block =
            Block { spots: [[0.0; LANES], [0.0; LANES], [f32::NAN; LANES]], halves: [[0.0; LANES]; 2] };
        Self { landscape, blocks: vec![block; count], depths: vec![[0.0; LANES]; count] }
    }

    #[inline]
    pub fn depth(&self, unit: usize) -> f32 {
        self.depths.as_flattened()[unit]
    }

    /// Makes a unit count in `probe`, without any change to the depths.
    #[inline]
    pub fn show(&mut self, Body { unit, spot, half }: Body) {
        let (block, lane) = (&mut self.blocks[unit / LANES], unit % LANES);
        [block.spots[0][lane], block.spots[1][lane], block.spots[2][lane]] = spot;
        [block.halves[0][lane], block.halves[1][lane]] = half;
    }

    #[inline]
    pub fn hide(&mut self, unit: usize) {
        self.blocks[unit / LANES].spots[2][unit % LANES] = f32::NAN;
    }

    /// The sum of a hidden body's depths in the units that show.
    #[inline]
    pub fn probe(&self, body: Body) -> f32 {
        let mut sums = [0.0; LANES];
        for (block, clearances) in self.blocks.iter().zip(self.landscape.clearances(body.unit)) {
            let depths = block.depths(body, clearances, self.landscape.tolerance);
            sums = std::array::from_fn(|lane| sums[lane] + depths[lane]);
        }
        total(sums)
    }

    /// The other units that a body stands in.
    pub fn hit_by(&self, body: Body, mut hit: impl FnMut(usize)) {
        for (index, (block, clearances)) in
            self.blocks.iter().zip(self.landscape.clearances(body.unit)).enumerate()
        {
            let depths = block.depths(body, clearances, self.landscape.tolerance);
            if total(depths) > 0.0 {
                for lane in (0..LANES).filter(|&lane| depths[lane] > 0.0 && index * LANES + lane != body.unit)
                {
                    hit(index * LANES + lane);
                }
            }
        }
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
        let mut sums = [0.0; LANES];
        let rows = self.blocks.iter().zip(self.landscape.clearances(body.unit)).zip(&mut self.depths);
        for ((block, clearances), own) in rows {
            let depths = block.depths(body, clearances, self.landscape.tolerance);
            *own = std::array::from_fn(|lane| own[lane] + sign * depths[lane]);
            sums = std::array::from_fn(|lane| sums[lane] + depths[lane]);
        }
        total(sums)
    }
}

impl Block {
    /// How many steps along x or y would free a body from each of the block's units.
    #[inline(always)]
    fn depths(&self, Body { spot, half, .. }: Body, clearances: &Lanes, tolerance: f32) -> Lanes {
        let mut depths = [0.0; LANES];
        for lane in 0..LANES {
            let x = half[0] + self.halves[0][lane] - (spot[0] - self.spots[0][lane]).abs();
            let y = half[1] + self.halves[1][lane] - (spot[1] - self.spots[1][lane]).abs();
            let depth =
                (if x < y { x } else { y }) + clearances[lane] + (0.5 - tolerance) + ROUNDER - ROUNDER;
            let depth = if depth > 0.0 { depth } else { 0.0 };
            depths[lane] = if spot[2] == self.spots[2][lane] { depth } else { 0.0 };
        }
        depths
    }
}

#[inline(always)]
fn total(lanes: Lanes) -> f32 {
    let [a, b, c, d] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + LANES / 2]);
    (a + c) + (b + d)
}
