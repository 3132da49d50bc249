//! A walk for capacities that are nearly full. Few moves then keep to them, so it crosses overfull placements at a price
//! that adapts (Cordeau, Gaudioso, Laporte and Moccia, 2006). A table of what each unit would cost at each position makes
//! a move that is refused cost next to nothing.

use rand::RngExt;

use crate::problem::{Cost, PairCosts};
use crate::solve::driver::anneal::Walk;
use crate::solve::driver::{Random, Work};
use crate::solve::instance::{Domains, Instance, Placement, UNLIMITED};

/// It is used where units of different sizes fill this share of the room, and up to so many units times positions.
const LEAST_FILL: f64 = 0.6;
const MOST_CELLS: usize = 40_000;
/// After so many moves for each unit, the price rises by this factor if too few of them ended within the capacities, and
/// else falls.
const MOVES_PER_PRICE: usize = 30;
const PRICE_FACTOR: f64 = 1.08;
const WITHIN_SHARE: f64 = 0.15;

const MOST_EXCHANGED: usize = 8;

pub(super) fn is_crowded(instance: &Instance, domains: &Domains) -> bool {
    let sum = |amounts: &[i64]| {
        amounts.iter().filter(|&&amount| amount != UNLIMITED).map(|&amount| amount as f64).sum::<f64>()
    };
    instance.has_capacities()
        && instance.sizes.iter().any(|&size| size > 1)
        && sum(&instance.sizes) >= LEAST_FILL * sum(&instance.rooms)
        && domains.len() * instance.rooms.len().max(domains.len() / 10) <= MOST_CELLS
}

pub(super) struct CrowdedWalk<'a> {
    instance: &'a Instance,
    domains: &'a Domains,
    placement: Placement,
    /// By unit and position: what it and its links would cost there. It is infinite outside its domain.
    costs: Vec<f64>,
    /// By both units.
    links: Vec<Option<&'a PairCosts>>,
    /// What a broken rule counts as.
    breach: Cost,
    spare: Vec<i64>,
    /// The sum of all that positions are overfull by, and the price of one of it.
    excess: i64,
    price: f64,
    /// From the start's.
    total: f64,
    /// The moves since the price changed, and those of them that ended within the capacities.
    counts: [usize; 2],
    pub best: Option<(f64, Placement)>,
}

impl<'a> CrowdedWalk<'a> {
    /// The placement must lie within the domains.
    pub fn new(instance: &'a Instance, domains: &'a Domains, placement: Placement) -> Self {
        let (count, positions, spare) = (domains.len(), instance.rooms.len(), instance.spare(&placement));
        let mut walk = Self {
            instance,
            domains,
            costs: vec![f64::INFINITY; count * positions],
            links: vec![None; count * count],
            breach: instance.most.saturating_add(instance.most - instance.least + 1).max(1),
            excess: spare.iter().map(|&spare| (-spare).max(0)).sum(),
            spare,
            placement,
            price: 0.0,
            total: 0.0,
            counts: [0; 2],
            best: None,
        };
        for (unit, arcs) in instance.arcs.iter().enumerate() {
            arcs.iter().for_each(|arc| walk.links[unit * count + arc.other] = Some(&arc.costs));
            for &at in domains[unit].iter() {
                let links = arcs.iter().map(|arc| walk.link(&arc.costs, at, walk.placement[arc.other]));
                walk.costs[unit * positions + at] = instance.units[unit][at] as f64 + links.sum::<f64>();
            }
        }
        walk
    }

    /// The median of what a unit's leaps change.
    pub fn leap_cost(&self, random: &mut Random) -> f64 {
        let leap = |_| {
            let unit = random.random_range(0..self.domains.len());
            let [from, to] =
                [0; 2].map(|_| self.domains[unit][random.random_range(0..self.domains[unit].len())]);
            (self.cost(unit, to) - self.cost(unit, from)).abs()
        };
        let mut changes = Vec::from_iter(
            (0..500).map(leap).filter(|&change| change > 0.0 && change < self.breach as f64 / 2.0),
        );
        changes.sort_by(f64::total_cmp);
        changes.get(changes.len() / 2).copied().unwrap_or(1.0)
    }

    #[inline(always)]
    fn link(&self, costs: &PairCosts, own: usize, other: usize) -> f64 {
        costs.at(own, other).min(self.breach) as f64
    }

    #[inline(always)]
    fn cost(&self, unit: usize, position: usize) -> f64 {
        self.costs[unit * self.spare.len() + position]
    }

    /// How much the excess grows if so much goes from one position to another.
    #[inline(always)]
    fn growth(&self, [from, to]: [usize; 2], size: i64) -> i64 {
        let over = |position: usize, added: i64| {
            (added - self.spare[position]).max(0) - (-self.spare[position]).max(0)
        };
        over(from, -size) + over(to, size)
    }

    /// What it adds to the sum of their own changes if two units move at once, each from and to a position.
    #[inline(always)]
    fn together(&self, units: [usize; 2], [from, to]: [usize; 2], [other_from, other_to]: [usize; 2]) -> f64 {
        self.links[units[0] * self.domains.len() + units[1]].map_or(0.0, |costs| {
            let link = |own, other| self.link(costs, own, other);
            link(to, other_to) + link(from, other_from) - link(to, other_from) - link(from, other_to)
        })
    }

    /// The units of two positions change places, each unless its bit of `staying` is set.
    fn exchange(&mut self, positions: [usize; 2], staying: u64, tolerance: f64) -> Work {
        let tenants = (0..self.domains.len()).filter(|&unit| positions.contains(&self.placement[unit]));
        let way = |unit: usize| {
            if self.placement[unit] == positions[0] { positions } else { [positions[1], positions[0]] }
        };
        let moves = Vec::from_iter(
            tenants
                .filter(|unit| staying >> (unit % 64) & 1 == 0)
                .take(MOST_EXCHANGED)
                .map(|unit| (unit, way(unit))),
        );
        let (mut change, mut size) = (0.0, 0);
        for (index, &(unit, own @ [from, to])) in moves.iter().enumerate() {
            change += self.cost(unit, to) - self.cost(unit, from);
            change += moves[..index]
                .iter()
                .map(|&(other, its)| self.together([unit, other], own, its))
                .sum::<f64>();
            size += if own == positions { self.instance.sizes[unit] } else { -self.instance.sizes[unit] };
        }
        let looking = Work((40 + self.domains.len() + 5 * moves.len().pow(2)) as f64);
        let is_taken = change + self.price * self.growth(positions, size) as f64 <= tolerance;
        looking + moves.into_iter().filter(|_| is_taken).map(|(unit, [_, to])| self.shift(unit, to)).sum()
    }

    fn shift(&mut self, unit: usize, to: usize) -> Work {
        let (instance, from, positions) = (self.instance, self.placement[unit], self.spare.len());
        self.total += self.cost(unit, to) - self.cost(unit, from);
        self.excess += self.growth([from, to], instance.sizes[unit]);
        self.spare[from] += instance.sizes[unit];
        self.spare[to] -= instance.sizes[unit];
        self.placement[unit] = to;
        for arc in &instance.arcs[unit] {
            for at in 0..positions {
                self.costs[arc.other * positions + at] +=
                    self.link(&arc.costs, to, at) - self.link(&arc.costs, from, at);
            }
        }
        Work(10.0 + 3.0 * (instance.arcs[unit].len() * positions) as f64)
    }
}

impl Walk for CrowdedWalk<'_> {
    fn cool_to(&mut self, temperature: f64, progress: f64) {
        if progress == 0.0 {
            self.price =
                temperature * self.domains.len() as f64 / self.instance.sizes.iter().sum::<i64>() as f64;
        }
    }

    #[inline]
    fn step(&mut self, bits: u64, tolerance: f64) -> Work {
        let below = |bits: u64, count: usize| (((bits & 0xff_ffff) * count as u64) >> 24) as usize;
        let (count, sizes, mut work) = (self.domains.len(), &self.instance.sizes, Work(14.0));
        let unit = below(bits, count);
        let partner = (bits >> 48 & 3 != 0).then(|| below(bits >> 24, count));
        let from = self.placement[unit];
        let to = partner.map_or_else(
            || self.domains[unit][below(bits >> 24, self.domains[unit].len())],
            |other| self.placement[other],
        );
        let (mut change, mut size) = (self.cost(unit, to) - self.cost(unit, from), sizes[unit]);
        if let Some(other) = partner {
            (change, size) = (change + self.cost(other, from) - self.cost(other, to), size - sizes[other]);
            change += self.together([unit, other], [from, to], [to, from]);
        }
        if from != to && bits >> 48 & 15 == 15 {
            let mixed = bits.wrapping_mul(0x9e37_79b9_7f4a_7c15);
            work +=
                self.exchange([from, to], if mixed >> 63 == 0 { 0 } else { mixed & mixed >> 21 }, tolerance);
        } else if from != to && change + self.price * self.growth([from, to], size) as f64 <= tolerance {
            work += self.shift(unit, to) + partner.map_or(Work::ZERO, |other| self.shift(other, from));
        }
        if self.excess == 0 && self.best.as_ref().is_none_or(|best| self.total < best.0) {
            self.best = Some((self.total, self.placement.clone()));
        }
        self.counts = [self.counts[0] + 1, self.counts[1] + usize::from(self.excess == 0)];
        if self.counts[0] >= MOVES_PER_PRICE * count {
            let is_low = (self.counts[1] as f64) < WITHIN_SHARE * self.counts[0] as f64;
            self.price =
                (self.price * if is_low { PRICE_FACTOR } else { 1.0 / PRICE_FACTOR }).clamp(1e-30, 1e30);
            self.counts = [0; 2];
        }
        work
    }
}
