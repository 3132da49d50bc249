//! Simulated annealing over moves and swaps. Floats only steer it: the caller prices the result exactly.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::problem::{FORBIDDEN, Placement};
use crate::solve::control::Control;
use crate::solve::instance::{Domains, Instance, UNLIMITED};
use crate::solve::work::Work;

const STAGES: usize = 64;

/// The best placement met in about `work`, starting from one that fits the capacities.
pub(in crate::solve) fn anneal(
    instance: &Instance,
    domains: &Domains,
    start: Placement,
    seed: u64,
    work: Work,
    control: &Control,
) -> Placement {
    let mut walk = Walk::new(instance, domains, start, seed);
    let degree = 2.0 * instance.edges.len() as f64 / domains.len() as f64;
    let moves = (work / Work(40.0 + 8.0 * degree)) as usize / STAGES;
    let mut temperature = walk.typical_change() * walk.random.random_range(0.1..0.5);
    let cooling = libm::pow(0.02, 1.0 / STAGES as f64);
    let (mut best, mut energy, mut least) = (walk.placement.clone(), 0.0, 0.0);
    let mut unsaved = false;
    'cooling: for _ in 0..STAGES {
        temperature *= cooling;
        for step in 0..moves {
            if step % 1024 == 0 && control.check().is_err() {
                break 'cooling;
            }
            let Some(change) = walk.propose() else { continue };
            let delta = walk.delta(change);
            if delta > 0.0 {
                if delta > 12.0 * temperature || libm::exp(-delta / temperature) < walk.random.random::<f64>()
                {
                    continue;
                }
                if std::mem::take(&mut unsaved) {
                    best.clone_from(&walk.placement);
                }
            }
            walk.apply(change);
            energy += delta;
            if energy < least {
                (least, unsaved) = (energy, true);
            }
        }
    }
    if unsaved { walk.placement } else { best }
}

/// A unit goes to a position, and perhaps a unit there takes its place.
#[derive(Clone, Copy)]
struct Change {
    unit: usize,
    to: usize,
    partner: Option<usize>,
}

struct Walk<'a> {
    instance: &'a Instance<'a>,
    domains: &'a Domains,
    placement: Placement,
    spare: Vec<i64>,
    occupants: Vec<Vec<usize>>,
    /// What a broken rule counts as.
    penalty: f64,
    random: Xoshiro256PlusPlus,
}

impl<'a> Walk<'a> {
    fn new(instance: &'a Instance<'a>, domains: &'a Domains, placement: Placement, seed: u64) -> Self {
        let mut occupants = vec![Vec::new(); instance.rooms.len()];
        for (unit, &position) in placement.iter().enumerate() {
            occupants[position].push(unit);
        }
        let penalty = 1.0 + (instance.most - instance.least) as f64;
        let (spare, random) = (instance.spare(&placement), Xoshiro256PlusPlus::seed_from_u64(seed));
        Self { instance, domains, placement, spare, occupants, penalty, random }
    }

    /// The mean size of a change that breaks or mends no rule.
    fn typical_change(&mut self) -> f64 {
        let changes: Vec<Change> = (0..200).filter_map(|_| self.propose()).collect();
        let penalty = self.penalty;
        let deltas = changes.into_iter().map(|change| self.delta(change).abs());
        let deltas: Vec<f64> = deltas.filter(|&delta| delta > 0.0 && delta < penalty / 2.0).collect();
        if deltas.is_empty() { 1.0 } else { deltas.iter().sum::<f64>() / deltas.len() as f64 }
    }

    fn propose(&mut self) -> Option<Change> {
        let sizes = &self.instance.sizes;
        let unit = self.random.random_range(0..self.placement.len());
        let (from, to) =
            (self.placement[unit], self.domains[unit][self.random.random_range(0..self.domains[unit].len())]);
        if from == to {
            return None;
        }
        if self.spare[to] >= sizes[unit] {
            return Some(Change { unit, to, partner: None });
        }
        let partner = self.occupants[to][self.random.random_range(0..self.occupants[to].len())];
        let growth = sizes[unit] - sizes[partner];
        let open = self.domains[partner].len() == self.spare.len()
            || self.domains[partner].binary_search(&from).is_ok();
        (open && growth <= self.spare[to] && -growth <= self.spare[from]).then_some(Change {
            unit,
            to,
            partner: Some(partner),
        })
    }

    fn delta(&mut self, Change { unit, to, partner }: Change) -> f64 {
        let from = self.placement[unit];
        let mut delta = self.delta_of_move(unit, to);
        if let Some(partner) = partner {
            self.placement[unit] = to;
            delta += self.delta_of_move(partner, from);
            self.placement[unit] = from;
        }
        delta
    }

    fn delta_of_move(&self, unit: usize, to: usize) -> f64 {
        let (from, own) = (self.placement[unit], &self.instance.units[unit]);
        let (mut sum, mut broken) = (own[to] - own[from], 0i32);
        for arc in &self.instance.arcs[unit] {
            let at = self.placement[arc.other];
            match (arc.costs.at(to, at), arc.costs.at(from, at)) {
                (FORBIDDEN, FORBIDDEN) => {}
                (FORBIDDEN, old) => (sum, broken) = (sum - old, broken + 1),
                (new, FORBIDDEN) => (sum, broken) = (sum + new, broken - 1),
                (new, old) => sum += new - old,
            }
        }
        sum as f64 + f64::from(broken) * self.penalty
    }

    fn apply(&mut self, Change { unit, to, partner }: Change) {
        let from = self.placement[unit];
        for (unit, to) in [(unit, to)].into_iter().chain(partner.map(|partner| (partner, from))) {
            let from = std::mem::replace(&mut self.placement[unit], to);
            if self.instance.rooms[from] != UNLIMITED {
                self.spare[from] += self.instance.sizes[unit];
                self.occupants[from].retain(|&other| other != unit);
            }
            if self.instance.rooms[to] != UNLIMITED {
                self.spare[to] -= self.instance.sizes[unit];
                self.occupants[to].push(unit);
            }
        }
    }
}
