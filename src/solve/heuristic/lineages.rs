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

/// Temperatures, as shares of the cost of a step: the range that a region starts in, and where all annealing ends.
const HOT: std::ops::Range<f64> = 0.3..0.6;
const COLD: f64 = 0.05;

/// A lineage is started twice, this factor cooler and hotter than the last one's better start, within these limits.
/// A good guide is best kept, and a poor one melted.
const START_FACTOR: f64 = 1.35;
const STARTS: std::ops::Range<f64> = 0.2..0.7;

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
    /// How many lineages have started, and how the last fresh one did: its temperature and its work.
    count: u64,
    start_heat: f64,
    start_work: Work,
    /// Work done since it was last taken.
    pub work: Work,
}

/// Some units, and how to anneal them.
type Task = (Vec<usize>, Cooling);

struct Lineage {
    layout: Placement,
    total: i128,
    step_cost: f64,
    /// The units of all regions since the total last fell.
    tried_in_vain: usize,
    work: Work,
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
            start_heat: STARTS.start.midpoint(STARTS.end),
            start_work: Work::ZERO,
            work: Work::ZERO,
        }
    }

    /// A quick descent from a layout that fits the capacities.
    pub fn quench(&mut self, layout: &[usize], control: &Control) -> Placement {
        let cold = COLD * self.step_cost(layout);
        let cooling =
            Cooling { hot: 2.0 * cold, cold, stretches_above: f64::INFINITY, sweeps: QUENCH_SWEEPS };
        let mut best = layout.to_vec();
        self.anneal(&mut best, &[(self.units.clone(), cooling)], control);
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
        let mut tasks = Vec::new();
        for _ in 0..budget::REGIONS {
            let hot = self.random.random_range(HOT);
            let cooling = self.cooling(lineage.step_cost, hot, budget::SWEEPS_PER_UNIT * size);
            tasks.push((self.region(&lineage.layout, size), cooling));
        }
        lineage.work += self.work_of(&tasks);
        self.anneal(&mut lineage.layout, &tasks, control);
        let total = self.total(&lineage.layout);
        let tried = lineage.tried_in_vain + size * budget::REGIONS as usize;
        (lineage.tried_in_vain, lineage.total) = (if total < lineage.total { 0 } else { tried }, total);
        let is_stuck = lineage.tried_in_vain as f64 >= budget::PATIENCE * self.units.len() as f64;
        if is_stuck || lineage.work > self.start_work * budget::LIFE {
            return Some(self.retire(lineage.layout));
        }
        Some(self.current.insert(lineage).layout.clone())
    }

    fn found(&mut self, guide: &[usize], control: &Control) -> Lineage {
        let sweep = Walk::sweep_work(&self.moves, &self.units).max(Work(1.0));
        let most = budget::MOST_SWEEPS_PER_UNIT * self.units.len() as f64;
        let first = budget::FIRST_SWEEPS.min(budget::FIRST_WORK / sweep);
        let sweeps = (first * libm::pow(budget::GROWTH, (self.count / 2) as f64)).min(most) as usize + 1;
        let (heats, step_cost) =
            ([self.start_heat / START_FACTOR, self.start_heat * START_FACTOR], self.step_cost(guide));
        let tasks = heats.map(|hot| (self.units.clone(), self.cooling(step_cost, hot, sweeps)));
        let mut layout = guide.to_vec();
        let better = self.anneal(&mut layout, &tasks, control);
        (self.start_heat, self.start_work) =
            (heats[better].clamp(STARTS.start, STARTS.end), self.work_of(&tasks));
        self.lineage(layout)
    }

    fn lineage(&mut self, layout: Placement) -> Lineage {
        Lineage {
            total: self.total(&layout),
            step_cost: self.step_cost(&layout),
            layout,
            tried_in_vain: 0,
            work: Work::ZERO,
        }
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

    /// Anneals each task from the same layout, and crosses the results into it. Returns which was cheapest.
    fn anneal(&mut self, layout: &mut [usize], tasks: &[Task], control: &Control) -> usize {
        self.work += self.work_of(tasks);
        let (seed, start) = (self.random.next_u64() / 2, &*layout);
        let anneal = |(index, (units, cooling)): (usize, &Task)| {
            let result =
                Walk::new(&self.moves, start, units, seed + index as u64).anneal(units, *cooling, control);
            (self.total(&result), result)
        };
        let results: Vec<_> = tasks.par_iter().enumerate().with_max_len(1).map(anneal).collect();
        for (_, result) in &results {
            cross(self.moves.instance, layout, result);
        }
        (0..results.len()).min_by_key(|&index| results[index].0).unwrap_or(0)
    }

    fn work_of(&self, tasks: &[Task]) -> Work {
        let instance = self.moves.instance;
        let setting_up =
            Work((30 * instance.units.len() + 5 * instance.edges.len() + 2 * instance.rooms.len()) as f64);
        tasks
            .iter()
            .map(|(units, cooling)| setting_up + Walk::sweep_work(&self.moves, units) * cooling.sweeps as f64)
            .sum()
    }

    fn cooling(&mut self, step_cost: f64, hot: f64, sweeps: usize) -> Cooling {
        let roominess = self.moves.instance.rooms.len() / self.units.len().max(1) / ROOMY;
        let boost = 1 << self.random.random_range(0..=(roominess + 1).ilog2().div_ceil(2));
        let hot = step_cost * hot * f64::from(boost);
        Cooling { hot, cold: step_cost * COLD, stretches_above: step_cost * STARTS.end, sweeps }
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
