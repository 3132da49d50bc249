//! Tabu search over swaps (Taillard, 1991), with the change that each swap would make kept up to date in constant time.
//!
//! It only steers, so its arithmetic may wrap in lanes that stand for nothing. In the others, a change is at most four
//! times `PENALTY` and eight times a unit's magnitude.

use fearless_simd::{Level, Simd, dispatch, i32x16, prelude::*};
use rand::RngExt;

use super::Flows;
use crate::solve::arithmetic::block::{Block, LANES, lane, lane_mut};
use crate::solve::driver::{Control, Random, Work};

/// What a unit counts as where it may not stand.
const PENALTY: i32 = 1 << 28;
/// It goes in stretches, between which one unit in so many is swapped at random.
const STRETCH_PER_UNIT: usize = 20;
const LONGEST_STRETCH: usize = 2000;
const SHAKE_ONE_IN: usize = 5;
/// A swap stays tabu for a random number of steps, between the units divided by each of these.
const TENURE: [usize; 2] = [10, 3];

#[derive(Clone)]
struct Matrix {
    blocks: Vec<Block>,
    stride: usize,
}

impl Matrix {
    fn new(count: usize, padding: i32, cell: impl Fn(usize, usize) -> i32) -> Self {
        let stride = count.div_ceil(LANES);
        let mut matrix = Self { blocks: vec![Block([padding; LANES]); count * stride], stride };
        for (row, column) in (0..count).flat_map(|row| (0..count).map(move |column| (row, column))) {
            *lane_mut(matrix.row_mut(row), column) = cell(row, column);
        }
        matrix
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[Block] {
        &self.blocks[row * self.stride..][..self.stride]
    }

    #[inline(always)]
    fn row_mut(&mut self, row: usize) -> &mut [Block] {
        &mut self.blocks[row * self.stride..][..self.stride]
    }

    /// Adds the product of a column and a row, to the first `rows`.
    #[inline(always)]
    fn add_product<S: Simd>(&mut self, simd: S, rows: usize, column: &[Block], row: &[Block]) {
        for index in 0..rows {
            let (cells, factor) = (self.row_mut(index), lane(column, index));
            for (cells, block) in cells.iter_mut().zip(row) {
                cells.0 = (cells.load(simd) + block.load(simd) * factor).to_array();
            }
        }
    }
}

/// A place for each unit, real or not, and its cost.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Layout {
    pub cost: i64,
    pub places: Vec<usize>,
}

pub(super) struct Landscape {
    units: usize,
    count: usize,
    own: Matrix,
    /// The flows and the distances of each part.
    parts: Vec<[Matrix; 2]>,
    /// The step until which each swap is tabu at the start: for ever if it changes nothing.
    tabu: Matrix,
    /// For each block of a row, the least that a change counts as: the most in lanes that are no unit.
    clamps: Matrix,
}

impl Landscape {
    pub fn new(flows: &Flows) -> Self {
        let count = flows.positions.len();
        let matrix = |cells: &[i64]| Matrix::new(count, 0, |row, column| cells[row * count + column] as i32);
        let are_twins = |a: usize, b: usize| {
            let alike = |cells: &[i64]| {
                (0..count).all(|at| at == a || at == b || cells[a * count + at] == cells[b * count + at])
            };
            flows.parts.iter().all(|part| alike(&part.flows))
                && flows.parts[1..].iter().all(|part| part.flows[a * count + b] == 0)
                && flows.own[a * count..][..count] == flows.own[b * count..][..count]
        };
        Self {
            units: flows.units,
            count,
            own: Matrix::new(count, 0, |unit, at| {
                flows.own[unit * count + at].map_or(PENALTY, |own| own as i32)
            }),
            parts: flows.parts.iter().map(|part| [matrix(&part.flows), matrix(&part.distances)]).collect(),
            tabu: Matrix::new(count, 0, |a, b| {
                if a.min(b) >= flows.units || are_twins(a, b) { i32::MAX } else { 0 }
            }),
            clamps: Matrix::new(count, i32::MAX, |_, _| i32::MIN),
        }
    }

    pub fn step_work(&self) -> Work {
        Work((100 + 20 * self.count + 2 * self.units * self.own.stride * (1 + self.parts.len())) as f64)
    }

    /// The best layout met in about `steps` swaps from `places`. Short searches are parted by a few random swaps.
    pub fn improve(
        &self,
        places: Vec<usize>,
        steps: usize,
        random: &mut Random,
        control: &Control,
    ) -> Layout {
        let level = Level::new();
        let mut walk = dispatch!(level, simd => Walk::new(simd, self, places));
        let mut best = walk.layout.clone();
        while (walk.step as usize) < steps && control.check().is_ok() {
            let tenures = 1 + (self.units / TENURE[0]) as i32..=3 + (self.units / TENURE[1]) as i32;
            let shaken = if walk.step == 0 { 0 } else { 1 + self.units / SHAKE_ONE_IN };
            for step in 0..shaken + (STRETCH_PER_UNIT * self.units).min(steps).min(LONGEST_STRETCH) {
                let swap = if step < shaken {
                    Some([self.units, self.count].map(|count| random.random_range(0..count)))
                        .filter(|[a, b]| a != b)
                } else {
                    dispatch!(level, simd => walk.best_swap(simd, best.cost))
                };
                walk.step += 1;
                let Some(swap) = swap else { continue };
                let until = walk.step + random.random_range(tenures.clone());
                dispatch!(level, simd => walk.swap(simd, swap, until));
                if walk.layout.cost < best.cost {
                    best.clone_from(&walk.layout);
                }
            }
        }
        best
    }
}

struct Walk<'a> {
    land: &'a Landscape,
    layout: Layout,
    step: i32,
    /// What each unit would cost at each position, with the others where they are.
    costs: Matrix,
    /// For each real unit, from its own block on: the change that a swap makes, and the step until which it is tabu.
    changes: Matrix,
    tabu: Matrix,
    /// Scratch: the difference of two units' flows, and of their distances by position and by unit.
    differences: [Vec<Block>; 3],
}

impl<'a> Walk<'a> {
    #[inline(always)]
    fn new<S: Simd>(simd: S, land: &'a Landscape, places: Vec<usize>) -> Self {
        let mut costs = land.own.clone();
        for [flows, distances] in &land.parts {
            for (unit, &place) in places[..land.units].iter().enumerate() {
                // In the second part, both factors have the wrong sign.
                costs.add_product(simd, land.units, flows.row(unit), distances.row(place));
            }
        }
        let doubled =
            |unit: usize| [&costs, &land.own].map(|costs| i64::from(lane(costs.row(unit), places[unit])));
        let cost = (0..land.units).flat_map(doubled).sum::<i64>() / 2;
        let (layout, differences) =
            (Layout { cost, places }, std::array::from_fn(|_| vec![Block::ZERO; costs.stride]));
        let mut walk = Self {
            land,
            layout,
            step: 0,
            changes: costs.clone(),
            costs,
            tabu: land.tabu.clone(),
            differences,
        };
        for unit in 0..land.count {
            walk.reprice([unit]);
        }
        walk
    }

    /// Works out every swap of some units afresh.
    #[inline(always)]
    fn reprice<const COUNT: usize>(&mut self, units: [usize; COUNT]) {
        let ([flows, distances], places) = (&self.land.parts[0], &self.layout.places);
        for unit in units {
            let here = places[unit];
            let (own, flows, distances) = (self.costs.row(unit), flows.row(unit), distances.row(here));
            let now = lane(own, here);
            let rows = self
                .costs
                .blocks
                .chunks_exact(self.costs.stride)
                .zip(self.changes.blocks.chunks_exact_mut(self.costs.stride));
            for (other, ((costs, changes), &there)) in rows.zip(places).enumerate() {
                let between = lane(flows, other).wrapping_mul(lane(distances, there));
                let theirs = lane(costs, here).wrapping_sub(lane(costs, there));
                let change =
                    lane(own, there).wrapping_sub(now).wrapping_add(theirs).wrapping_add(between << 1);
                (*lane_mut(changes, unit), *lane_mut(&mut self.differences[0], other)) = (change, change);
            }
            self.changes.row_mut(unit).copy_from_slice(&self.differences[0]);
        }
    }

    /// The best swap that is not tabu, or that leads below `record`.
    #[inline(always)]
    fn best_swap<S: Simd>(&self, simd: S, record: i64) -> Option<[usize; 2]> {
        let aspiration = (record - self.layout.cost).max(i32::MIN.into()) as i32;
        let (stride, none) = (self.changes.stride, i32x16::splat(simd, i32::MAX));
        let (mut least, mut found) = (none, none);
        for (block, clamp) in self.land.clamps.row(0).iter().enumerate() {
            let (clamp, mut index) = (clamp.load(simd), i32x16::splat(simd, block as i32));
            let rows = self.land.units.min((block + 1) * LANES);
            let cells = self.changes.blocks.chunks_exact(stride).zip(self.tabu.blocks.chunks_exact(stride));
            for (changes, tabu) in cells.take(rows) {
                let changes = changes[block].load(simd).max(clamp);
                let changes = (tabu[block].load(simd).simd_le(self.step) | changes.simd_lt(aspiration))
                    .select(changes, none);
                found = changes.simd_lt(least).select(index, found);
                (least, index) = (least.min(changes), index + stride as i32);
            }
        }
        let best = Some(least.reduce_min()).filter(|&best| best < i32::MAX)?;
        let lane = least.simd_eq(best).to_bitmask().trailing_zeros() as usize % LANES;
        let block = found.to_array()[lane] as usize;
        Some([block / stride, block % stride * LANES + lane])
    }

    #[inline(always)]
    fn swap<S: Simd>(&mut self, simd: S, [a, b]: [usize; 2], until: i32) {
        let Self { land, layout, costs, changes, differences: [flow, by_position, by_unit], .. } = self;
        layout.cost += i64::from(lane(changes.row(a.min(b)), a.max(b)));
        layout.places.swap(a, b);
        for [flows, distances] in &land.parts {
            let rows = [[flows.row(a), flows.row(b)], [a, b].map(|unit| distances.row(layout.places[unit]))];
            for (difference, [of_a, of_b]) in [&mut *flow, &mut *by_position].into_iter().zip(rows) {
                for ((difference, of_a), of_b) in difference.iter_mut().zip(of_a).zip(of_b) {
                    difference.0 = (of_a.load(simd) - of_b.load(simd)).to_array();
                }
            }
            for (unit, &place) in layout.places.iter().enumerate() {
                *lane_mut(by_unit, unit) = lane(by_position, place);
            }
            costs.add_product(simd, land.units, flow, by_position);
            for block in 0..changes.stride {
                let (flows, distances) = (flow[block].load(simd), by_unit[block].load(simd));
                let rows =
                    changes.blocks.chunks_exact_mut(changes.stride).take(land.units.min((block + 1) * LANES));
                for (unit, changes) in rows.enumerate() {
                    let change = (flows - lane(flow, unit)) * (distances - lane(by_unit, unit));
                    changes[block].0 = (changes[block].load(simd) - change).to_array();
                }
            }
        }
        self.reprice([a, b]);
        for [row, column] in [[a, b], [b, a]] {
            let tabu = lane_mut(self.tabu.row_mut(row), column);
            *tabu = until.max(*tabu);
        }
    }
}
