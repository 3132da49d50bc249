//! A walk over placements, by short steps and swaps.

use rand::Rng;

use super::moves::{Moves, Spot};
use crate::problem::FORBIDDEN;
use crate::solve::driver::anneal::Walk;
use crate::solve::driver::{Meter, Random, Stopped, Work};
use crate::solve::instance::{Placement, UNLIMITED};

/// Of 256 moves, so many start from a linked unit's position, take a long step, and go anywhere. The first kind
/// cannot be undone as easily as it is made, so more of it would skew the walk.
const BESIDE_A_NEIGHBOUR: u8 = 32;
const LONG: u8 = 30;
const ANYWHERE: u8 = 4;

/// Many units are swept a block at a time, each block several times over, while its costs are in the cache.
const BLOCK: usize = 64;
const BURST: usize = 16;

pub(super) struct PositionWalk<'a> {
    moves: &'a Moves<'a>,
    spots: Vec<Spot>,
    /// For each unit that may move, what it and its links cost. It is NaN until that is needed.
    costs: Vec<f64>,
    spare: Vec<i64>,
    /// For each limited position, the units there that may move.
    tenants: Vec<Vec<u32>>,
    /// The units in the order in which they try a move, round and round, and whose turn it is.
    turns: Vec<u32>,
    turn: usize,
    step_work: Work,
    /// Above this temperature, steps are stretched in proportion.
    stretches_above: f64,
    stride: isize,
}

/// What it takes for each of `units` to try one move.
pub(super) fn sweep_work(moves: &Moves, units: &[usize]) -> Work {
    let slowness = if moves.has_keys() { 1.0 } else { 1.5 };
    units.iter().map(|&unit| Work(14.0 + 4.0 * moves.ties(unit).len() as f64) * slowness).sum()
}

/// The median cost of a unit's shortest step, with any capacity left aside. Where there are no steps, that of the
/// cheapest quarter of all moves stands in.
pub(super) fn step_cost(
    moves: &Moves,
    placement: &[usize],
    units: &[usize],
    random: &mut Random,
    meter: &mut Meter,
) -> Result<f64, Stopped> {
    let (mut spots, mut changes) = (Vec::from_iter(placement.iter().map(|&at| moves.spot(at))), Vec::new());
    for index in 0..(8 * units.len()).clamp(200, 2000) {
        let unit = units[below(random.next_u64(), units.len())];
        meter.spend(Work(20.0 + 8.0 * moves.ties(unit).len() as f64))?;
        let (from, bits) = (spots[unit], random.next_u64());
        let to = if moves.has_steps() {
            moves.step(from.position as usize, index % 8, 1)
        } else {
            Some(anywhere(moves, unit, bits))
        };
        if let Some(to) = to.filter(|&to| moves.instance.units[unit][to] != FORBIDDEN) {
            let before = moves.cost(unit, &spots);
            spots[unit] = moves.spot(to);
            changes.push((moves.cost(unit, &spots) - before).abs());
            spots[unit] = from;
        }
    }
    let broken_rule = (moves.instance.most - moves.instance.least) as f64;
    changes.retain(|&change| change > 0.0 && change <= broken_rule);
    changes.sort_by(f64::total_cmp);
    Ok(changes.get(changes.len() / if moves.has_steps() { 2 } else { 8 }).copied().unwrap_or(1.0))
}

impl Walk for PositionWalk<'_> {
    fn cool_to(&mut self, temperature: f64, _: f64) {
        self.stride = ((temperature / self.stretches_above) as isize).max(1);
    }

    #[inline(always)]
    fn step(&mut self, bits: u64, tolerance: f64) -> Work {
        self.turn = if self.turn + 1 < self.turns.len() { self.turn + 1 } else { 0 };
        let unit = self.turns[self.turn] as usize;
        if let Some(to) = self.propose(unit, bits, self.stride) {
            self.try_move(unit, to, (bits >> 48) as usize % 16, tolerance);
        }
        self.step_work
    }
}

impl<'a> PositionWalk<'a> {
    /// The placement must fit the capacities, and lie within the domains. Only `units` move, and there must be some.
    pub fn new(
        moves: &'a Moves<'a>,
        placement: &[usize],
        units: &[usize],
        sweeps: f64,
        stretches_above: f64,
    ) -> Self {
        // Each block must have its turn at each temperature.
        let burst = if units.len() > 2 * BLOCK { (sweeps as usize / BLOCK).clamp(1, BURST) } else { 1 };
        let turns = units.chunks(BLOCK).flat_map(|block| std::iter::repeat_n(block, burst)).flatten();
        let mut walk = Self {
            moves,
            spots: placement.iter().map(|&position| moves.spot(position)).collect(),
            costs: vec![f64::NAN; placement.len()],
            spare: moves.instance.spare(placement),
            tenants: vec![Vec::new(); moves.instance.rooms.len()],
            turns: turns.map(|&unit| unit as u32).collect(),
            turn: 0,
            step_work: sweep_work(moves, units) / units.len() as f64,
            stretches_above,
            stride: 1,
        };
        for &unit in units {
            walk.enlist(unit, placement[unit]);
        }
        walk
    }

    pub fn placement(&self) -> Placement {
        self.spots.iter().map(|spot| spot.position as usize).collect()
    }

    #[inline(always)]
    fn propose(&self, unit: usize, bits: u64, stride: isize) -> Option<usize> {
        let ([kind, step, ..], ties) = (bits.to_le_bytes(), self.moves.ties(unit));
        if kind > u8::MAX - ANYWHERE || !self.moves.has_steps() {
            return Some(anywhere(self.moves, unit, bits));
        }
        let neighbour = ties.get(below(bits, ties.len())).map_or(unit, |tie| tie.other);
        let origin = if kind < BESIDE_A_NEIGHBOUR { neighbour } else { unit };
        let steps = if kind > u8::MAX - ANYWHERE - LONG { 31 } else { 7 };
        self.moves.step(self.spots[origin].position as usize, usize::from(step & steps), stride)
    }

    /// Moves the unit if that costs at most `tolerance`. If there is no room, it changes places with one of the units
    /// there, chosen by `draw`.
    #[inline(always)]
    fn try_move(&mut self, unit: usize, to: usize, draw: usize, tolerance: f64) {
        let (moves, from) = (self.moves, self.spots[unit]);
        let (sizes, origin) = (&moves.instance.sizes, from.position as usize);
        let tenants = &self.tenants[to];
        let partner = (self.spare[to] < sizes[unit] && !tenants.is_empty())
            .then(|| tenants[(draw * tenants.len()) >> 4] as usize);
        let growth = sizes[unit] - partner.map_or(0, |partner| sizes[partner]);
        if to == origin || growth > self.spare[to] || -growth > self.spare[origin] {
            return;
        }
        for own in partner.into_iter().chain([unit]) {
            if self.costs[own].is_nan() {
                self.costs[own] = moves.cost(own, &self.spots);
            }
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
        self.tenants[from].retain(|&other| other as usize != unit);
        self.enlist(unit, to);
        self.spare[from] += size;
        self.spare[to] -= size;
        for changed in moves.ties(unit).iter().map(|tie| tie.other).chain([unit]) {
            self.costs[changed] = f64::NAN;
        }
    }

    fn enlist(&mut self, unit: usize, position: usize) {
        if self.moves.instance.rooms[position] != UNLIMITED {
            self.tenants[position].push(unit as u32);
        }
    }
}

#[inline(always)]
fn anywhere(moves: &Moves, unit: usize, bits: u64) -> usize {
    let domain = &moves.domains[unit];
    domain[below(bits, domain.len())]
}

/// A number below `count`, from bits 16 to 47.
#[inline(always)]
fn below(bits: u64, count: usize) -> usize {
    ((u64::from((bits >> 16) as u32) * u64::from(count as u32)) >> 32) as usize
}
