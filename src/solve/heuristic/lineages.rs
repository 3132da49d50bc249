//! Large-neighbourhood search for large floors, which can be stopped after any round.
//!
//! A *lineage* starts by annealing all units. Each later round anneals a few regions of the floor or stretches of the
//! line afresh, side by side, and keeps every part that came out no dearer. Once that stops helping, the lineage is
//! crossed with the earlier ones. The best layout then has another turn, and a new lineage starts.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rayon::prelude::*;

use super::crossing::{cross, weight};
use super::moves::Moves;
use super::reheat::{Cooling, Walk};
use crate::problem::Placement;
use crate::solve::budget::lineages as budget;
use crate::solve::control::Control;
use crate::solve::instance::{Domains, Instance};
use crate::solve::work::Work;

/// Temperatures, as shares of the cost of a step: the range that an annealing starts in, and where it ends.
const HOT: std::ops::Range<f64> = 0.3..0.6;
const COLD: f64 = 0.06;

/// With this many positions for each unit, whole groups have far to go, and an annealing may start much hotter.
const ROOMY: usize = 16;

/// The share of regions that follow the links rather than the floor.
const BY_LINKS: f64 = 0.4;

/// Enough to mend the worst of a layout.
const QUENCH_SWEEPS: usize = 40;

pub(in crate::solve) struct Lineages<'a> {
    moves: Moves<'a>,
    /// Those that have a choice.
    units: Vec<usize>,
    random: Xoshiro256PlusPlus,
    current: Option<Lineage>,
    /// The layouts that lineages ended with, cheapest first.
    ancestors: Vec<(i128, Placement)>,
    /// How many lineages have started, and how much longer the next is than the first.
    count: u64,
    growth: f64,
    /// Work done since it was last taken.
    pub work: Work,
}

struct Lineage {
    layout: Placement,
    total: i128,
    step_cost: f64,
    /// The units of all regions since the total last fell.
    tried_in_vain: usize,
}

impl<'a> Lineages<'a> {
    pub fn new(instance: &'a Instance<'a>, domains: &'a Domains) -> Self {
        Self {
            moves: Moves::new(instance, domains),
            units: (0..domains.len()).filter(|&unit| domains[unit].len() > 1).collect(),
            random: Xoshiro256PlusPlus::seed_from_u64(0),
            current: None,
            ancestors: Vec::new(),
            count: 0,
            growth: 1.0,
            work: Work::ZERO,
        }
    }

    /// A quick descent from a layout that fits the capacities.
    pub fn quench(&mut self, layout: &[usize], control: &Control) -> Placement {
        let cold = COLD * self.step_cost(layout);
        let cooling =
            Cooling { hot: 2.0 * cold, cold, stretches_above: f64::INFINITY, sweeps: QUENCH_SWEEPS };
        let mut best = layout.to_vec();
        self.anneal(&mut best, vec![(self.units.clone(), cooling)], control);
        best
    }

    /// One round. A new lineage starts from `guide`, and every other one goes on from `best`. Both must fit the
    /// capacities. The result does too, but may break a rule.
    pub fn advance(
        &mut self,
        guide: impl FnOnce() -> Option<Placement>,
        best: Option<&Placement>,
        control: &Control,
    ) -> Option<Placement> {
        let Some(mut lineage) = self.current.take() else {
            self.count += 1;
            let lineage = match best.filter(|_| self.count.is_multiple_of(2)) {
                Some(best) => self.lineage(best.clone()),
                None => self.found(&guide().or(best.cloned())?, control),
            };
            return Some(self.current.insert(lineage).layout.clone());
        };
        let size = self.random.random_range(budget::REGION_UNITS).min(self.units.len());
        let tasks = (0..budget::REGIONS)
            .map(|_| {
                (
                    self.region(&lineage.layout, size),
                    self.cooling(lineage.step_cost, budget::SWEEPS_PER_UNIT * size),
                )
            })
            .collect();
        self.anneal(&mut lineage.layout, tasks, control);
        let total = self.total(&lineage.layout);
        let tried = lineage.tried_in_vain + size * budget::REGIONS as usize;
        (lineage.tried_in_vain, lineage.total) = (if total < lineage.total { 0 } else { tried }, total);
        if lineage.tried_in_vain as f64 >= budget::PATIENCE * self.growth.sqrt() * self.units.len() as f64 {
            return Some(self.retire(lineage.layout));
        }
        Some(self.current.insert(lineage).layout.clone())
    }

    fn found(&mut self, guide: &[usize], control: &Control) -> Lineage {
        let sweeps =
            budget::FIRST_SWEEPS.min(budget::FIRST_WORK / Walk::sweep_work(&self.moves, &self.units));
        let (sweeps, step_cost) = ((sweeps * self.growth) as usize + 1, self.step_cost(guide));
        self.growth = (self.growth * budget::GROWTH).min(budget::MOST_GROWTH);
        let tasks =
            (0..budget::STARTS).map(|_| (self.units.clone(), self.cooling(step_cost, sweeps))).collect();
        let mut layout = guide.to_vec();
        self.anneal(&mut layout, tasks, control);
        self.lineage(layout)
    }

    fn lineage(&mut self, layout: Placement) -> Lineage {
        Lineage { total: self.total(&layout), step_cost: self.step_cost(&layout), layout, tried_in_vain: 0 }
    }

    /// Keeps a lineage's layout, and returns the best that crossing it with the others gives.
    fn retire(&mut self, layout: Placement) -> Placement {
        let mut crossed = layout.clone();
        for (_, ancestor) in &self.ancestors {
            cross(self.moves.instance, &mut crossed, ancestor);
        }
        self.ancestors.push((self.total(&layout), layout));
        self.ancestors.sort();
        self.ancestors.dedup_by_key(|ancestor| ancestor.0);
        self.ancestors.truncate(budget::ANCESTORS);
        crossed
    }

    /// Anneals each set of units from the same layout, and crosses the results into it.
    fn anneal(&mut self, layout: &mut [usize], tasks: Vec<(Vec<usize>, Cooling)>, control: &Control) {
        let (moves, seed, start) = (&self.moves, self.random.next_u64() / 2, &*layout);
        let setting_up = Work((20 * start.len() + 2 * moves.instance.rooms.len()) as f64);
        for (units, cooling) in &tasks {
            self.work += setting_up + Walk::sweep_work(moves, units) * cooling.sweeps as f64;
        }
        let anneal = |(index, (units, cooling)): (usize, &(Vec<usize>, Cooling))| {
            Walk::new(moves, start, units, seed + index as u64).anneal(units, *cooling, control)
        };
        let results: Vec<Placement> = tasks.par_iter().enumerate().with_max_len(1).map(anneal).collect();
        for result in results {
            cross(moves.instance, layout, &result);
        }
    }

    fn cooling(&mut self, step_cost: f64, sweeps: usize) -> Cooling {
        let roominess = self.moves.instance.rooms.len() / self.units.len().max(1) / ROOMY;
        let boost = 1 << self.random.random_range(0..=(roominess + 1).ilog2().div_ceil(2));
        let hot = step_cost * self.random.random_range(HOT) * f64::from(boost);
        Cooling { hot, cold: step_cost * COLD, stretches_above: step_cost * HOT.end, sweeps }
    }

    /// The `size` units that are nearest to a random one: on the floor, or by links and then on the floor.
    fn region(&mut self, layout: &[usize], size: usize) -> Vec<usize> {
        let Some(&centre) = self.units.get(self.random.random_range(0..self.units.len().max(1))) else {
            return Vec::new();
        };
        let (mut linked, mut ranks) = (vec![centre], vec![usize::MAX; layout.len()]);
        let (wanted, mut done) = (if self.random.random_bool(BY_LINKS) { size } else { 0 }, 0);
        ranks[centre] = 0;
        while let Some(&unit) = linked.get(done).filter(|_| linked.len() < wanted) {
            for tie in self.moves.ties(unit) {
                if ranks[tie.other] == usize::MAX {
                    ranks[tie.other] = ranks[unit] + 1;
                    linked.push(tie.other);
                }
            }
            done += 1;
        }
        let key = |&unit: &usize| (ranks[unit], self.moves.remoteness(layout[centre], layout[unit]), unit);
        let mut keys: Vec<_> = self.units.iter().map(key).collect();
        if size < keys.len() {
            keys.select_nth_unstable(size);
        }
        let mut region: Vec<usize> = keys.iter().take(size).map(|key| key.2).collect();
        region.sort_unstable();
        region
    }

    fn step_cost(&mut self, layout: &[usize]) -> f64 {
        Walk::new(&self.moves, layout, &[], self.random.next_u64()).step_cost(&self.units)
    }

    fn total(&self, layout: &[usize]) -> i128 {
        let Instance { units, edges, .. } = self.moves.instance;
        let links = edges.iter().map(|edge| edge.costs.at(layout[edge.first], layout[edge.second]));
        units.iter().zip(layout).map(|(costs, &position)| costs[position]).chain(links).map(weight).sum()
    }
}
