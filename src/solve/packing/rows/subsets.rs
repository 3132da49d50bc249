//! The best order of one row, by a programme over the sets of units that come first (Picard and Queyranne, 1981).
//!
//! A unit that follows a set costs its length times the mean of the flows that cross its two ends, and its own cost at the
//! best place that the spare room allows. Every cost here is doubled, so that it is whole.

use super::Rows;
use crate::base::bytes::Bytes;
use crate::problem::{Cost, FORBIDDEN, MAX_TOTAL};
use crate::solve::driver::{Meter, Work};

const MOST_UNITS: usize = 30;
/// A set's sums are those of its first so many units plus those of the rest.
const LOW_BITS: usize = 10;
const NEVER: Cost = 2 * MAX_TOTAL;

pub(super) struct Subsets<'a> {
    rows: &'a Rows<'a>,
    /// For each set of the first units: each unit's flow to it.
    low_flows: Vec<Vec<Cost>>,
    degrees: Vec<Cost>,
    /// For each set so far, by its bits: the least that its units cost as the first of the row.
    values: Vec<Cost>,
}

impl<'a> Subsets<'a> {
    pub fn new(rows: &'a Rows<'a>, memory: Bytes) -> Option<Self> {
        let count =
            Some(rows.lengths.len()).filter(|&count| count <= MOST_UNITS && rows.lane_count() == 1)?;

        let low_flows = (0..1 << count.min(LOW_BITS)).map(|set| flows_to(rows, set)).collect();
        let subsets = Self { rows, low_flows, degrees: flows_to(rows, (1 << count) - 1), values: Vec::new() };
        (subsets.bytes() < memory).then_some(subsets)
    }

    pub fn bytes(&self) -> Bytes {
        Bytes(size_of::<Cost>() as f64 * (1u64 << self.degrees.len()) as f64)
    }

    pub fn work(&self) -> Work {
        Work(2.0 * self.degrees.len() as f64 * (1u64 << self.degrees.len()) as f64)
    }

    /// Goes on while the meter allows. At the end it gives a bound, and the order with each unit's centre.
    pub fn advance(&mut self, meter: &mut Meter) -> Option<(Cost, Vec<(usize, i64)>)> {
        let (rows, count) = (self.rows, self.rows.lengths.len());
        self.values.reserve_exact((1 << count) - self.values.len());
        while self.values.len() < 1 << count {
            let (high, mut flows) = (flows_to(rows, self.values.len()), vec![0; count]);
            for low in &self.low_flows {
                flows.iter_mut().zip(high.iter().zip(low)).for_each(|(flow, (high, low))| *flow = high + low);
                let value = self.best_last(self.values.len(), &flows).0;
                self.values.push(value);
            }
            meter.spend(Work((2 * count * self.low_flows.len()) as f64)).ok()?;
        }
        let (mut set, mut order) = (self.values.len() - 1, Vec::new());
        while set > 0 {
            let unit = self.best_last(set, &flows_to(rows, set)).1;
            order.push((unit, (rows.ends[0] + 2 * length_of(rows, set) - rows.lengths[unit]) / 2));
            set ^= 1 << unit;
        }
        order.reverse();
        let least = self.values[self.values.len() - 1];
        Some((
            if least >= NEVER || rows.slack() < 0 {
                FORBIDDEN
            } else {
                rows.constant + (least + 1).div_euclid(2)
            },
            order,
        ))
    }

    /// The value of a set, and the unit that is then its last. `flows` are each unit's to the set.
    #[inline]
    fn best_last(&self, set: usize, flows: &[Cost]) -> (Cost, usize) {
        let rows = self.rows;
        let cut: Cost =
            members(set).map(|unit| self.degrees[unit].wrapping_sub(flows[unit])).fold(0, Cost::wrapping_add);
        let value = |unit: usize| {
            // The view has made sure that no sum of flows times lengths is near the limit.
            let links = rows.lengths[unit].wrapping_mul(2 * (cut + flows[unit]) - self.degrees[unit]);
            let value = self.values[set ^ 1 << unit].wrapping_add(links);
            (
                if rows.is_tied[unit] { value.saturating_add(self.own_cost(unit, set)) } else { value }
                    .min(NEVER),
                unit,
            )
        };
        members(set).map(value).min().unwrap_or((0, 0))
    }

    /// Above its least, as the last of a set.
    fn own_cost(&self, unit: usize, set: usize) -> Cost {
        let rows = self.rows;
        let first = rows.ends[0] + 2 * length_of(rows, set) - rows.lengths[unit];
        match rows.tables.least_within(unit, rows.axis, [(first + 1) >> 1, (first + rows.slack()) >> 1]) {
            FORBIDDEN => NEVER,
            cost => 2 * (cost - rows.least_own[unit]).max(0),
        }
    }
}

#[inline]
fn members(set: usize) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest > 0).map(|rest| rest.trailing_zeros() as usize)
}

fn length_of(rows: &Rows, set: usize) -> i64 {
    members(set).map(|unit| rows.lengths[unit]).sum()
}

fn flows_to(rows: &Rows, set: usize) -> Vec<Cost> {
    rows.flows.iter().map(|row| members(set).map(|unit| row[unit]).sum()).collect()
}
