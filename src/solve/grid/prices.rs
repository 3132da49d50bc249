//! Capacities as prices. Any prices from zero up give a valid bound, so floats may steer them.
//!
//! Each unit spreads its size over its positions by how little they lift the bound, and a price moves with the
//! logarithm of its position's load over its room, as in Sinkhorn's scaling. The spread narrows as the gap closes.

use super::view::Grid;
use crate::solve::arithmetic::Fixed;
use crate::solve::instance::UNLIMITED;

/// What all prices together may add to a term or take from the bound.
const PRICE_TOTAL: f64 = (1u64 << 55) as f64;

/// The spread, as a share of the gap for each unit: at first, its fall with each step, and at last.
const FIRST_SPREAD: f64 = 1.6;
const NARROWING: f64 = 0.99;
const LAST_SPREAD: f64 = 0.15;

/// A position that lifts the bound by more than this many spreads gets no load.
const REACH: f64 = 8.0;

/// The length of a step, the share of the last one that it keeps, and the least load over room that it heeds.
const STRIDE: f64 = 0.5;
const MOMENTUM: f64 = 0.5;
const LEAST_FILL: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Prices {
    /// For each position, the price of one unit of size.
    pub prices: Vec<Fixed>,
    /// What the prices of all the room come to.
    pub refund: Fixed,
    loads: Vec<f32>,
    speeds: Vec<f32>,
    share: f64,
    spread: f64,
}

impl Prices {
    pub fn new(positions: usize) -> Self {
        let (loads, speeds) = (vec![0.0; positions], vec![0.0; positions]);
        Self { prices: vec![0; positions], refund: 0, loads, speeds, share: FIRST_SPREAD, spread: 0.0 }
    }

    /// Moves the prices by the loads since the last step, and sets the spread for the next.
    pub fn step(&mut self, grid: &Grid, gap_per_unit: f64) {
        let total_size = grid.instance.sizes.iter().sum::<i64>().max(1) as f64;
        let stride = STRIDE * self.spread * grid.instance.sizes.len() as f64 / total_size;
        let ceiling = PRICE_TOTAL / self.prices.len() as f64 / total_size;
        self.refund = 0;
        for (position, &room) in grid.rooms.iter().enumerate() {
            let (price, speed) = (&mut self.prices[position], &mut self.speeds[position]);
            let fill = f64::from(std::mem::take(&mut self.loads[position])) / room as f64;
            if room == UNLIMITED || room <= 0 || (*price == 0 && fill <= 1.0) {
                *speed = 0.0;
                continue;
            }
            let change = MOMENTUM * f64::from(*speed) + stride * libm::log(fill.max(LEAST_FILL));
            let wanted = (*price as f64 + change).clamp(0.0, ceiling).round() as Fixed;
            (*speed, *price) = ((wanted - *price) as f32, wanted);
            self.refund += wanted * room;
        }
        self.spread = (self.share * gap_per_unit).max(1.0);
        self.share = (self.share * NARROWING).max(LAST_SPREAD);
    }

    /// Spreads a unit's size over its positions, whose least `lifts` is 0.
    pub fn load(&mut self, size: i64, positions: &[usize], lifts: &[Fixed]) {
        let reach = (REACH * self.spread) as Fixed;
        let weight = |lift: Fixed| libm::expf((-lift as f64 / self.spread) as f32);
        let near = positions.iter().zip(lifts).filter(|entry| *entry.1 <= reach);
        let weights: Vec<(usize, f32)> = near.map(|(&position, &lift)| (position, weight(lift))).collect();
        let each = size as f32 / weights.iter().map(|entry| entry.1).sum::<f32>();
        for (position, weight) in weights {
            self.loads[position] += each * weight;
        }
    }
}
