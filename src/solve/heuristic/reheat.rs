//! Simulated annealing of some of a layout's units, by short steps and swaps, while the rest stand still.

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::moves::{Moves, Spot};
use crate::problem::{FORBIDDEN, Placement};
use crate::solve::control::Control;
use crate::solve::instance::UNLIMITED;
use crate::solve::work::Work;

/// Of 256 moves, so many start from a linked unit's position, take a long step, and go anywhere. The first kind
/// cannot be undone as easily as it is made, so more of it would skew the walk.
const BESIDE_A_NEIGHBOUR: u8 = 32;
const LONG: u8 = 30;
const ANYWHERE: u8 = 4;

/// One sweep in this many, at the end, takes no move that costs.
const COLD_ONE_IN: usize = 40;

/// Many units are swept a block at a time, each block several times over, while its costs are in the cache.
const BLOCK: usize = 64;
const BURST: usize = 16;

const MOVES_BETWEEN_CHECKS: usize = 1 << 15;

/// Evenly spaced quantiles of the exponential distribution: how many times the temperature a move may cost.
static TOLERANCES: LazyLock<[f32; 4096]> =
    LazyLock::new(|| std::array::from_fn(|index| -libm::logf((index as f32 + 0.5) / 4096.0)));

/// The temperature falls geometrically. In each sweep, every unit tries one move.
#[derive(Clone, Copy)]
pub(super) struct Cooling {
    pub hot: f64,
    pub cold: f64,
    /// Above this temperature, steps are stretched in proportion.
    pub stretches_above: f64,
    pub sweeps: usize,
}

pub(super) struct Walk<'a> {
    moves: &'a Moves<'a>,
    spots: Vec<Spot>,
    /// For each unit that may move, what it and its links cost.
    costs: Vec<f64>,
    spare: Vec<i64>,
    /// The units that may move, as a list for each limited position: its first, and each one's next.
    first: Vec<Option<u32>>,
    next: Vec<Option<u32>>,
    random: Xoshiro256PlusPlus,
}

impl<'a> Walk<'a> {
    /// The layout must fit the capacities, and have no unit at a position that its own costs forbid.
    pub fn new(moves: &'a Moves<'a>, layout: &[usize], units: &[usize], seed: u64) -> Self {
        let mut walk = Self {
            moves,
            spots: layout.iter().map(|&position| moves.spot(position)).collect(),
            costs: vec![0.0; layout.len()],
            spare: moves.instance.spare(layout),
            first: vec![None; moves.instance.rooms.len()],
            next: vec![None; layout.len()],
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        };
        for &unit in units {
            walk.costs[unit] = moves.cost(unit, &walk.spots);
            walk.enlist(unit, layout[unit]);
        }
        walk
    }

    /// What one sweep of `units` takes.
    pub fn sweep_work(moves: &Moves, units: &[usize]) -> Work {
        units.iter().map(|&unit| Work(14.0 + 4.0 * moves.ties(unit).len() as f64)).sum()
    }

    /// The median cost of a unit's shortest step, with any capacity left aside.
    pub fn step_cost(mut self, units: &[usize]) -> f64 {
        const SAMPLES: usize = 2000;
        let mut changes = Vec::new();
        for index in 0..SAMPLES {
            let Some(&unit) = units.get(below(self.random.next_u64(), units.len())) else { break };
            let (from, bits) = (self.spots[unit], self.random.next_u64());
            let to = match self.moves.has_steps() {
                true => self.moves.step(from.position as usize, index % 8, 1),
                false => Some(self.anywhere(unit, bits)),
            };
            if let Some(to) = to.filter(|&to| self.moves.instance.units[unit][to] != FORBIDDEN) {
                let before = self.moves.cost(unit, &self.spots);
                self.spots[unit] = self.moves.spot(to);
                changes.push((self.moves.cost(unit, &self.spots) - before).abs());
                self.spots[unit] = from;
            }
        }
        let broken_rule = (self.moves.instance.most - self.moves.instance.least) as f64;
        changes.retain(|&change| change > 0.0 && change <= broken_rule);
        changes.sort_by(f64::total_cmp);
        changes.get(changes.len() / 2).copied().unwrap_or(1.0)
    }

    /// Where the units stand at the end, or when it is stopped.
    pub fn anneal(mut self, units: &[usize], cooling: Cooling, control: &Control) -> Placement {
        let burst = if units.len() > 2 * BLOCK { BURST.min(cooling.sweeps.div_ceil(COLD_ONE_IN)) } else { 1 };
        let stages = cooling.sweeps / burst.max(1);
        let warm_stages = stages - stages.div_ceil(COLD_ONE_IN);
        let fall = libm::pow(cooling.cold / cooling.hot, 1.0 / warm_stages.max(1) as f64);
        let (mut temperature, tolerances) = (cooling.hot, &*TOLERANCES);
        let stages_between_checks = MOVES_BETWEEN_CHECKS.div_ceil((units.len() * burst).max(1));
        for stage in 0..stages {
            if stage % stages_between_checks == 0 && control.check().is_err() {
                break;
            }
            temperature = if stage < warm_stages { temperature * fall } else { 0.0 };
            let stride = ((temperature / cooling.stretches_above) as isize).max(1);
            for block in units.chunks(BLOCK).flat_map(|block| std::iter::repeat_n(block, burst)) {
                for &unit in block {
                    let bits = self.random.next_u64();
                    if let Some(to) = self.propose(unit, bits, stride) {
                        self.try_move(unit, to, temperature * f64::from(tolerances[(bits >> 52) as usize]));
                    }
                }
            }
        }
        self.spots.iter().map(|spot| spot.position as usize).collect()
    }

    #[inline(always)]
    fn propose(&self, unit: usize, bits: u64, stride: isize) -> Option<usize> {
        let ([kind, step, ..], ties) = (bits.to_le_bytes(), self.moves.ties(unit));
        if kind > u8::MAX - ANYWHERE || !self.moves.has_steps() {
            return Some(self.anywhere(unit, bits));
        }
        let neighbour = ties.get(below(bits, ties.len())).map_or(unit, |tie| tie.other);
        let origin = if kind < BESIDE_A_NEIGHBOUR { neighbour } else { unit };
        let steps = if kind > u8::MAX - ANYWHERE - LONG { 31 } else { 7 };
        self.moves.step(self.spots[origin].position as usize, usize::from(step & steps), stride)
    }

    #[inline(always)]
    fn anywhere(&self, unit: usize, bits: u64) -> usize {
        let domain = &self.moves.domains[unit];
        domain[below(bits, domain.len())]
    }

    /// Moves the unit, in exchange for one that stands there if there is no room, if that costs at most `tolerance`.
    #[inline(always)]
    fn try_move(&mut self, unit: usize, to: usize, tolerance: f64) {
        let (moves, from) = (self.moves, self.spots[unit]);
        let (sizes, origin) = (&moves.instance.sizes, from.position as usize);
        let partner = self.first[to].filter(|_| self.spare[to] < sizes[unit]).map(|partner| partner as usize);
        let growth = sizes[unit] - partner.map_or(0, |partner| sizes[partner]);
        if to == origin || growth > self.spare[to] || -growth > self.spare[origin] {
            return;
        }
        let (target, mut change) = (moves.spot(to), 0.0);
        self.spots[unit] = target;
        // A link between the two is counted twice, before and after. That is right if it costs the same both ways.
        if let Some(partner) = partner {
            self.spots[partner] = from;
            change = moves.cost(partner, &self.spots) - self.costs[partner];
        }
        change += moves.cost(unit, &self.spots) - self.costs[unit];
        if change <= tolerance
            && self.is_open(unit, to)
            && partner.is_none_or(|other| self.is_open(other, origin))
        {
            self.settle(unit, [origin, to]);
            if let Some(partner) = partner {
                self.settle(partner, [to, origin]);
            }
        } else {
            self.spots[unit] = from;
            if let Some(partner) = partner {
                self.spots[partner] = target;
            }
        }
    }

    fn is_open(&self, unit: usize, position: usize) -> bool {
        let domain = &self.moves.domains[unit];
        domain.len() == self.spare.len() || domain.binary_search(&position).is_ok()
    }

    /// Books a move that `spots` already shows.
    fn settle(&mut self, unit: usize, [from, to]: [usize; 2]) {
        let (moves, size) = (self.moves, self.moves.instance.sizes[unit]);
        let mut earlier = None;
        let mut listed = self.first[from];
        while let Some(other) = listed.map(|other| other as usize).filter(|&other| other != unit) {
            (earlier, listed) = (Some(other), self.next[other]);
        }
        if listed.is_some() {
            let after = self.next[unit];
            *earlier.map_or(&mut self.first[from], |earlier| &mut self.next[earlier]) = after;
        }
        self.enlist(unit, to);
        self.spare[from] += size;
        self.spare[to] -= size;
        for changed in moves.ties(unit).iter().map(|tie| tie.other).chain([unit]) {
            self.costs[changed] = moves.cost(changed, &self.spots);
        }
    }

    /// A unit goes to the end of its list, so that each one there has its turn at being swapped.
    fn enlist(&mut self, unit: usize, position: usize) {
        if self.moves.instance.rooms[position] == UNLIMITED {
            return;
        }
        self.next[unit] = None;
        let last = std::iter::successors(self.first[position], |&other| self.next[other as usize]).last();
        *last.map_or(&mut self.first[position], |last| &mut self.next[last as usize]) = Some(unit as u32);
    }
}

/// A number below `count`, from bits 16 to 47.
#[inline(always)]
fn below(bits: u64, count: usize) -> usize {
    ((u64::from((bits >> 16) as u32) * u64::from(count as u32)) >> 32) as usize
}
