//! Iterated local search for the order of one row with no gaps.
//!
//! A unit's *lean* is its flow to the right less its flow to the left. With it, two neighbours change places in constant
//! time, so all places for one unit are priced in one pass. Spare room takes part as a few units with no flow.

use rand::RngExt;

use super::Rows;
use crate::problem::FORBIDDEN;
use crate::solve::driver::{Meter, Random, Work};

/// A kick moves up to one part in this many of the units.
const KICK_PARTS: usize = 4;
/// After so many kicks for each unit with no gain, it starts afresh.
const PATIENCE: usize = 4;
/// The shares of the spare room that take part.
const SPACERS: [f64; 5] = [0.5, 0.25, 0.125, 0.0625, 0.0625];
/// A unit's own cost is looked up at so many places.
const SAMPLES: usize = 256;

struct Row {
    lengths: Vec<f64>,
    flows: Vec<Vec<f64>>,
    /// For each unit that is tied, its cost at even places from one end of the row to the other.
    own: Vec<Option<Vec<f64>>>,
    samples_per_length: f64,
}

#[derive(Clone)]
struct Order {
    units: Vec<usize>,
    leans: Vec<f64>,
    total: f64,
}

/// The units of the best order that is found within the meter's allowance, each with its centre in steps.
pub(super) fn search(rows: &Rows, random: &mut Random, meter: &mut Meter) -> Vec<(usize, i64)> {
    let row = Row::new(rows);
    let (count, mut stale) = (row.lengths.len(), 0);
    let mut current = row.priced((0..count).collect());
    let mut best = current.clone();
    while meter.spend(Work::ZERO).is_ok() {
        let is_fresh = stale % (PATIENCE * count) == 0;
        let mut tried = current.clone();
        for _ in 0..if is_fresh { 2 * count } else { random.random_range(2..=2 + count / KICK_PARTS) } {
            row.carry(&mut tried, [0; 2].map(|_| random.random_range(0..count)));
        }
        row.descend(&mut tried, meter);
        stale = if is_fresh || tried.total < current.total { 1 } else { stale + 1 };
        if is_fresh || tried.total <= current.total {
            current = row.priced(tried.units);
            meter.spent += Work((2 * count * count) as f64);
        }
        if current.total < best.total {
            best = current.clone();
        }
    }
    let mut end = rows.ends[0] as f64 / 2.0;
    let centre = |&unit: &usize| {
        end += row.lengths[unit];
        (unit < rows.lengths.len()).then_some((unit, (end - row.lengths[unit] / 2.0).round() as i64))
    };
    best.units.iter().filter_map(centre).collect()
}

impl Row {
    /// Several rows count as one in which each unit is as much shorter.
    fn new(rows: &Rows) -> Self {
        let (span, lanes) = ((rows.ends[1] - rows.ends[0]) as f64 / 2.0, rows.lane_count() as f64);
        let mut lengths = Vec::from_iter(rows.lengths.iter().map(|&length| length as f64 / lanes));
        let spare = span - lengths.iter().sum::<f64>();
        lengths.extend(
            SPACERS
                .into_iter()
                .filter(|_| spare > 0.0 && rows.is_tied.contains(&true))
                .map(|share| share * spare),
        );
        let flow = |a: usize, b: usize| {
            rows.flows.get(a).and_then(|row| row.get(b)).map_or(0.0, |&flow| flow as f64)
        };
        let flows = Vec::from_iter(
            (0..lengths.len()).map(|a| Vec::from_iter((0..lengths.len()).map(|b| flow(a, b)))),
        );
        // To be a step from where it may stand costs a unit more than its own links could gain.
        let steep = 4.0 * flows.iter().map(|row| row.iter().sum::<f64>()).fold(0.0, f64::max);
        let own = |unit: usize| {
            let slots = rows.slots.get(unit).filter(|_| rows.is_tied[unit])?;
            let cost = |sample: usize| {
                let along = (rows.ends[0] as f64 / 2.0 + span * sample as f64 / SAMPLES as f64) as i64;
                let costs = slots.iter().flatten().filter_map(|slot| {
                    let cost = rows
                        .pose(unit, slot, along)
                        .map(|pose| rows.tables.plot.cost(unit, pose))
                        .filter(|&cost| cost != FORBIDDEN)?;
                    Some(
                        cost as f64
                            + steep * (along - along.clamp(slot.range[0], slot.range[1])).abs() as f64,
                    )
                });
                costs.reduce(f64::min).unwrap_or(steep * span)
            };
            Some((0..=SAMPLES).map(cost).collect())
        };
        Self {
            own: (0..lengths.len()).map(own).collect(),
            samples_per_length: SAMPLES as f64 / span,
            lengths,
            flows,
        }
    }

    /// With its low end so far along the row.
    #[inline]
    fn own_cost(&self, unit: usize, start: f64) -> f64 {
        let Some(costs) = &self.own[unit] else { return 0.0 };
        let at = ((start + self.lengths[unit] / 2.0) * self.samples_per_length).max(0.0);
        let sample = (at as usize).min(SAMPLES - 1);
        costs[sample] + (costs[sample + 1] - costs[sample]) * (at - sample as f64)
    }

    fn priced(&self, units: Vec<usize>) -> Order {
        let (mut leans, mut total, mut start, mut cut) = (vec![0.0; units.len()], 0.0, 0.0, 0.0);
        for (index, &unit) in units.iter().enumerate() {
            let flow = |others: &[usize]| others.iter().map(|&other| self.flows[unit][other]).sum::<f64>();
            leans[unit] = flow(&units[index + 1..]) - flow(&units[..index]);
            total += self.lengths[unit] * (cut + leans[unit] / 2.0) + self.own_cost(unit, start);
            (start, cut) = (start + self.lengths[unit], cut + leans[unit]);
        }
        Order { units, leans, total }
    }

    /// What it changes if `a`, which begins at `start`, and `b` after it change places.
    #[inline(always)]
    fn exchange(&self, [a, b]: [usize; 2], leans: [f64; 2], start: f64) -> f64 {
        let flow = self.flows[a][b];
        let links = self.lengths[a] * (leans[1] + flow) - self.lengths[b] * (leans[0] - flow);
        if self.own[a].is_none() && self.own[b].is_none() {
            return links;
        }
        links + self.exchange_own([a, b], start)
    }

    #[inline(never)]
    fn exchange_own(&self, [a, b]: [usize; 2], start: f64) -> f64 {
        self.own_cost(b, start) + self.own_cost(a, start + self.lengths[b])
            - self.own_cost(a, start)
            - self.own_cost(b, start + self.lengths[a])
    }

    /// Moves a unit from one index to another.
    fn carry(&self, order: &mut Order, [mut from, to]: [usize; 2]) {
        let mut start: f64 = order.units[..from].iter().map(|&unit| self.lengths[unit]).sum();
        while from != to {
            let (first, is_rising) = (if from < to { from } else { from - 1 }, from < to);
            let pair @ [a, b] = [order.units[first], order.units[first + 1]];
            start -= if is_rising { 0.0 } else { self.lengths[a] };
            order.total += self.exchange(pair, pair.map(|unit| order.leans[unit]), start);
            order.leans[a] -= 2.0 * self.flows[a][b];
            order.leans[b] += 2.0 * self.flows[a][b];
            order.units.swap(first, first + 1);
            (from, start) = if is_rising { (from + 1, start + self.lengths[b]) } else { (first, start) };
        }
    }

    /// Moves one unit after another to its best place, until none gains.
    fn descend(&self, order: &mut Order, meter: &mut Meter) {
        let (count, mut from, mut start, mut idle) = (order.units.len(), 0, 0.0, 0);
        while idle < count && meter.spend(Work(20.0 + 3.0 * count as f64)).is_ok() {
            let (unit, mut best) = (order.units[from], (-1e-12 * order.total.abs(), from));
            let (mut change, mut lean, mut at) = (0.0, order.leans[unit], start);
            for (to, &other) in order.units.iter().enumerate().skip(from + 1) {
                change += self.exchange([unit, other], [lean, order.leans[other]], at);
                (lean, at) = (lean - 2.0 * self.flows[unit][other], at + self.lengths[other]);
                best = if change < best.0 { (change, to) } else { best };
            }
            (change, lean, at) = (0.0, order.leans[unit], start);
            for (to, &other) in order.units[..from].iter().enumerate().rev() {
                at -= self.lengths[other];
                change += self.exchange([other, unit], [order.leans[other], lean], at);
                lean += 2.0 * self.flows[unit][other];
                best = if change < best.0 { (change, to) } else { best };
            }
            idle += 1;
            if best.1 != from {
                self.carry(order, [from, best.1]);
                meter.spent += Work(3.0 * count as f64);
                (idle, start) = (0, order.units[..from].iter().map(|&unit| self.lengths[unit]).sum());
            }
            (from, start) =
                if from + 1 < count { (from + 1, start + self.lengths[order.units[from]]) } else { (0, 0.0) };
        }
    }
}
