//! A node of the search and its Gilmore-Lawler bound. All costs are doubled, since each link is counted from both ends.

use fearless_simd::{Simd, i32x16, prelude::*};

use super::Flows;
use super::row::{Row, Slots, lanewise};
use crate::solve::arithmetic::block::members;

/// The own cost of a unit where it may not stand, or need not be tried. It is more than any real one.
pub(super) const BANNED: i32 = 1 << 25;

/// The flows and distances among what was open at some node, which its descendants share.
pub(super) struct Frame<const N: usize> {
    /// What each lane stands for.
    pub units: Vec<usize>,
    pub places: Vec<usize>,
    flows: [Row<N>; N],
    distances: [Row<N>; N],
}

#[derive(Clone)]
pub(super) struct Node<const N: usize> {
    pub units: Slots,
    pub places: Slots,
    /// What the placed units cost, and the bound.
    fixed: i64,
    pub bound: i64,
    /// For each open unit, its own cost and its links to the placed ones.
    pub own: [Row<N>; N],
    /// Row k holds each unit's k-th largest flow to an open unit, and each place's k-th shortest distance.
    flows: [Row<N>; N],
    distances: [Row<N>; N],
    /// For each open unit, how much the bound rises at least if it takes each place.
    pub rises: [Row<N>; N],
    prices: Row<N>,
}

impl<const N: usize> Node<N> {
    pub fn blank() -> Self {
        let rows = [Row::splat(0); N];
        Self {
            units: 0,
            places: 0,
            fixed: 0,
            bound: 0,
            own: rows,
            flows: rows,
            distances: rows,
            rises: rows,
            prices: Row::splat(0),
        }
    }

    /// The node at which the units of `path` are placed, and each unit is kept from its set of `banned` places.
    pub fn at(problem: &Flows, path: &[[u8; 2]], banned: &[Slots]) -> (Frame<N>, Self) {
        let (part, count) = (&problem.parts[0], problem.positions.len());
        let open = |side: usize, count: usize| -> Vec<usize> {
            (0..count).filter(|&index| path.iter().all(|step| usize::from(step[side]) != index)).collect()
        };
        let (units, places, mut node) = (open(0, problem.units), open(1, count), Self::blank());
        let cost = |unit: usize, place: usize, path: &[[u8; 2]]| {
            let link = |step: &[u8; 2]| {
                part.flows[unit * count + usize::from(step[0])]
                    * part.distances[place * count + usize::from(step[1])]
            };
            Some(2 * (problem.own[unit * count + place]? + path.iter().map(link).sum::<i64>()))
        };
        let placed = |index: usize| cost(path[index][0].into(), path[index][1].into(), &path[..index]);
        node.fixed = (0..path.len()).filter_map(placed).sum();
        for (row, &unit) in node.own.iter_mut().zip(&units) {
            for (own, &place) in row.0.iter_mut().zip(&places) {
                *own = cost(unit, place, path)
                    .filter(|_| banned[unit] >> place & 1 == 0)
                    .map_or(BANNED, |cost| cost as i32);
            }
        }
        let among = |matrix: &[i64], open: &[usize], sorted: &mut [Row<N>; N], sign: i32| {
            let mut rows = [Row::splat(0); N];
            for (lane, (row, &from)) in rows.iter_mut().zip(open).enumerate() {
                for (cell, &to) in row.0.iter_mut().zip(open) {
                    *cell = matrix[from * count + to] as i32;
                }
                let mut others = row.0;
                others[lane] = others[open.len() - 1];
                others[..open.len() - 1].sort_unstable_by_key(|&cell| sign * cell);
                for (sorted, cell) in sorted.iter_mut().zip(others) {
                    sorted.0[lane] = cell;
                }
            }
            rows
        };
        let flows = among(&part.flows, &units, &mut node.flows, -1);
        let distances = among(&part.distances, &places, &mut node.distances, 1);
        [node.units, node.places] = [&units, &places].map(|open| ((1u64 << open.len()) - 1) as Slots);
        (Frame { units, places, flows, distances }, node)
    }

    /// Becomes the child of `parent` in which a unit takes a place.
    #[inline(always)]
    pub fn descend<S: Simd>(&mut self, simd: S, frame: &Frame<N>, parent: &Self, [unit, place]: [usize; 2]) {
        (self.units, self.places) = (parent.units & !(1 << unit), parent.places & !(1 << place));
        (self.fixed, self.prices) = (parent.fixed + i64::from(parent.own[unit].0[place]), parent.prices);
        let (flows, distances) = (&frame.flows[unit], &frame.distances[place]);
        for other in members(self.units) {
            let flow = flows.0[other % N] << 1;
            self.own[other % N] =
                lanewise!(simd, own in parent.own[other % N], distance in distances => own + distance * flow);
        }
        // Each lane loses one entry, and those after it move up.
        for (row, pair) in
            self.flows.iter_mut().zip(parent.flows.windows(2)).take(self.units.count_ones() as usize)
        {
            *row = lanewise!(simd, here in pair[0], next in pair[1], gone in flows =>
                here.simd_gt(gone).select(here, next));
        }
        for (row, pair) in
            self.distances.iter_mut().zip(parent.distances.windows(2)).take(self.units.count_ones() as usize)
        {
            *row = lanewise!(simd, here in pair[0], next in pair[1], gone in distances =>
                here.simd_lt(gone).select(here, next));
        }
    }

    /// Works out `bound` and `rises`, and returns true; or false as soon as the bound passes `limit`.
    #[inline(always)]
    pub fn is_within<S: Simd>(&mut self, simd: S, limit: i64) -> bool {
        let (open, others) = (self.places, (self.units.count_ones() as usize).saturating_sub(1));
        // With places to spare, an empty one must end with no price, so all start without.
        let is_square = self.units.count_ones() == open.count_ones();
        let mut prices = if is_square { self.prices.only(simd, open, 0) } else { Row::splat(0) };
        let (mut bound, mut spare) = (self.fixed - prices.sum(), Row::splat(i32::MAX));
        for unit in members(self.units).map(|unit| unit % N) {
            let mut costs = lanewise!(simd, own in self.own[unit], price in prices => own + price);
            for (flows, distances) in self.flows.iter().zip(&self.distances).take(others) {
                costs =
                    lanewise!(simd, cost in costs, distance in distances => cost + distance * flows.0[unit]);
            }
            let least = costs.only(simd, open, i32::MAX).least(simd);
            self.rises[unit] = lanewise!(simd, cost in costs => cost - least);
            spare = lanewise!(simd, spare in spare, rise in self.rises[unit] => spare.min(rise));
            bound += i64::from(least);
        }
        let spare = spare.only(simd, if is_square { open } else { 0 }, 0);
        self.bound = bound + spare.sum();
        let mut extra = lanewise!(simd, spare in spare => -spare);
        if self.bound > limit || !self.assign(simd, &mut extra, limit) {
            return false;
        }
        prices = lanewise!(simd, price in prices, extra in extra => price + extra);
        let least = prices.only(simd, open, i32::MAX).least(simd);
        self.prices = lanewise!(simd, price in prices => price - least);
        true
    }

    /// The linear assignment problem on `rises` plus `prices`, by shortest augmenting paths. Each path raises the bound.
    #[inline(always)]
    fn assign<S: Simd>(&mut self, simd: S, prices: &mut Row<N>, limit: i64) -> bool {
        let (mut owners, mut held, mut free, mut waiting) = ([0; N], [0; N], self.places, 0);
        for unit in members(self.units).map(|unit| unit % N) {
            let costs = lanewise!(simd, rise in self.rises[unit], price in prices => rise + price);
            match members(costs.at_most(simd, 0) & free).next() {
                Some(place) => (owners[place % N], held[unit], free) = (unit, place, free & !(1 << place)),
                None => waiting |= 1 << unit,
            }
        }
        for start in members(waiting).map(|unit| unit % N) {
            let mut distances = lanewise!(simd, rise in self.rises[start], price in prices => rise + price);
            let (mut via, mut unseen) = (Row::<N>::splat(start as i32), self.places);
            let (length, mut place) = loop {
                let length = distances.only(simd, unseen, i32::MAX).least(simd);
                debug_assert!((0..1 << 30).contains(&length));
                if self.bound + i64::from(length) > limit {
                    return false;
                }
                let nearest = distances.at_most(simd, length) & unseen;
                if let Some(place) = members(nearest & free).next() {
                    break (length, place % N);
                }
                for place in members(nearest).map(|place| place % N) {
                    let unit = owners[place] % N;
                    let base = length.wrapping_sub(self.rises[unit].0[place]).wrapping_sub(prices.0[place]);
                    let onward =
                        lanewise!(simd, rise in self.rises[unit], price in prices => rise + price + base);
                    via = lanewise!(simd, new in onward, old in distances, via in via =>
                        new.simd_lt(old).select(i32x16::splat(simd, unit as i32), via));
                    distances = lanewise!(simd, new in onward, old in distances => new.min(old));
                }
                unseen &= !nearest;
            };
            (self.bound, free) = (self.bound + i64::from(length), free & !(1 << place));
            *prices = lanewise!(simd, price in prices, distance in distances =>
                price - distance.min(length) + length);
            loop {
                let unit = via.0[place] as usize % N;
                owners[place] = unit;
                place = std::mem::replace(&mut held[unit], place) % N;
                if unit == start {
                    break;
                }
            }
        }
        for unit in members(self.units).map(|unit| unit % N) {
            let paid = self.rises[unit].0[held[unit] % N].wrapping_add(prices.0[held[unit] % N]);
            self.rises[unit] =
                lanewise!(simd, rise in self.rises[unit], price in prices => rise + price - paid);
            debug_assert!(self.rises[unit].only(simd, self.places, 0).least(simd) == 0);
        }
        true
    }
}
