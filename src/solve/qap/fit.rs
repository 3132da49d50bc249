//! Finding the distance that all links share, and each link's flow.

use indexmap::{IndexMap, IndexSet};
use num_integer::Integer;
use rayon::prelude::*;

use crate::problem::{FORBIDDEN, PairCosts};
use crate::solve::driver::Control;
use crate::solve::instance::Instance;

/// The links fit if what their flows leave unexplained is at most one part in this many of their ranges.
const TOLERANCE: i128 = 50;

/// A distance is taken as a part that is the same both ways and one that changes its sign.
pub(super) const SIGNS: [i128; 2] = [1, -1];

/// A link, scaled, costs at least `offset` plus each flow times its part of the distance, and at most `spread` more.
#[derive(Clone, Copy)]
pub(super) struct Fitted {
    pub flows: [i128; 2],
    pub offset: i128,
    pub spread: i128,
}

/// Multiplies by a power of two, rounding down.
pub(super) fn scaled(cost: i128, bits: i32) -> i128 {
    if bits >= 0 { cost << bits } else { cost >> -bits }
}

pub(super) struct Distances<'a> {
    instance: &'a Instance,
    positions: &'a [usize],
    /// Each part, for each two of `positions`. The diagonal is 0, and so is the least of the first part.
    pub parts: [Vec<i128>; 2],
}

impl<'a> Distances<'a> {
    /// Takes each part from the link in which it varies most. `None` if one of those forbids two different positions.
    pub fn new(instance: &'a Instance, positions: &'a [usize]) -> Option<Self> {
        let mut distances = Self { instance, positions, parts: [Vec::new(), Vec::new()] };
        let widest = instance.edges.iter().max_by_key(|edge| edge.costs.extent().range())?;
        distances.parts[0] = distances.part_of(&widest.costs, SIGNS[0])?;
        let samples = distances.samples();
        let lopsidedness = |costs: &PairCosts| {
            let cells = distances.cells(costs, &samples);
            cells
                .map(|cell| {
                    distances.cost(costs, cell).abs_diff(distances.cost(costs, distances.mirror(cell)))
                })
                .max()
        };
        let most_lopsided = instance
            .edges
            .par_iter()
            .enumerate()
            .max_by_key(|(index, edge)| (lopsidedness(&edge.costs), *index))?
            .1;
        distances.parts[1] = distances.part_of(&most_lopsided.costs, SIGNS[1])?;
        Some(distances)
    }

    fn part_of(&self, costs: &PairCosts, sign: i128) -> Option<Vec<i128>> {
        let mut part = vec![0; self.positions.len().pow(2)];
        for cell in self.apart() {
            let cost = Some(self.cost(costs, cell)).filter(|&cost| cost != FORBIDDEN.into())?;
            part[cell] = cost + sign * self.cost(costs, self.mirror(cell));
        }
        let least = if sign > 0 { self.apart().map(|cell| part[cell]).min()? } else { 0 };
        let factor = self.apart().fold(0, |factor, cell| (part[cell] - least).gcd(&factor)).max(1);
        for cell in self.apart() {
            part[cell] = (part[cell] - least) / factor;
        }
        Some(part)
    }

    /// Divides each part by as much as brings it within `bits`.
    pub fn round_to(&mut self, bits: u32) {
        for part in &mut self.parts {
            let divisor = 1 + (part.iter().max().unwrap_or(&0) >> bits);
            for distance in part {
                *distance /= divisor;
            }
        }
    }

    /// The cells of two different positions.
    fn apart(&self) -> impl Iterator<Item = usize> + use<> {
        let count = self.positions.len();
        (0..count * count).filter(move |cell| cell % (count + 1) != 0)
    }

    fn mirror(&self, cell: usize) -> usize {
        cell % self.positions.len() * self.positions.len() + cell / self.positions.len()
    }

    fn cost(&self, costs: &PairCosts, cell: usize) -> i128 {
        costs
            .at(self.positions[cell / self.positions.len()], self.positions[cell % self.positions.len()])
            .into()
    }

    /// For tables that share their codes: one cell of each kind, which stands for all in either direction.
    fn samples(&self) -> Samples {
        let mut samples = IndexMap::new();
        for costs in self.instance.edges.iter().map(|edge| &edge.costs) {
            let Some((codes, _)) = costs.identity() else { continue };
            samples.entry(codes as usize).or_insert_with(|| {
                let (mut numbers, mut seen) = (0.., IndexSet::new());
                let codes = costs.map(|_| numbers.next().unwrap_or(0));
                let kind = |cell: usize| {
                    let distances = self.parts.each_ref().map(|part| part.get(cell).copied());
                    (distances, [cell, self.mirror(cell)].map(|cell| self.cost(&codes, cell)))
                };
                self.apart().filter(|&cell| seen.insert(kind(cell))).collect()
            });
        }
        samples
    }

    fn cells<'b>(&self, costs: &PairCosts, samples: &'b Samples) -> Box<dyn Iterator<Item = usize> + 'b> {
        match costs.identity().and_then(|(codes, _)| samples.get(&(codes as usize))) {
            Some(cells) => Box::new(cells.iter().copied()),
            None => Box::new(self.apart()),
        }
    }

    /// Each link's flows with its costs scaled by `bits`; `None` if they do not fit, or on a stop.
    pub fn fit(&self, bits: i32, control: &Control) -> Option<Vec<Fitted>> {
        let ends = self.parts.each_ref().map(|part| {
            let distance = |&cell: &usize| part[cell];
            [self.apart().min_by_key(distance), self.apart().max_by_key(distance)]
                .map(Option::unwrap_or_default)
        });
        let (samples, edges) = (self.samples(), &self.instance.edges);
        let ranges: i128 = edges.iter().map(|edge| scaled(edge.costs.extent().range().into(), bits)).sum();
        let fit = |costs: &PairCosts| {
            control.check().ok()?;
            let cost = |cell| {
                Some(self.cost(costs, cell))
                    .filter(|&cost| cost != FORBIDDEN.into())
                    .map(|cost| scaled(cost, bits))
            };
            let mut flows = [0; 2];
            for (((flow, part), [near, far]), sign) in flows.iter_mut().zip(&self.parts).zip(ends).zip(SIGNS)
            {
                let both_ways = |cell| Some(cost(cell)? + sign * cost(self.mirror(cell))?);
                let (rise, run) = (both_ways(far)? - both_ways(near)?, part[far] - part[near]);
                *flow = if run == 0 { 0 } else { (rise + run).div_euclid(2 * run) };
            }
            let (mut least, mut most) = (i128::MAX, i128::MIN);
            for cell in self.cells(costs, &samples) {
                let rest = cost(cell)? - flows[0] * self.parts[0][cell] - flows[1] * self.parts[1][cell];
                (least, most) = (least.min(rest), most.max(rest));
            }
            Some(Fitted { flows, offset: least, spread: most - least })
                .filter(|fitted| fitted.spread * TOLERANCE <= ranges)
        };
        let fitted: Vec<Fitted> = edges.par_iter().map(|edge| fit(&edge.costs)).collect::<Option<_>>()?;
        (fitted.iter().map(|fitted| fitted.spread).sum::<i128>() * TOLERANCE <= ranges).then_some(fitted)
    }
}

/// By the address of the codes.
type Samples = IndexMap<usize, Vec<usize>>;
