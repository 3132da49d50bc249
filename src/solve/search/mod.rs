//! Branch and bound, best first with depth-first dives.
//!
//! It runs in rounds. The dives of a round start from the same incumbent and are merged in a fixed order, so the
//! result does not depend on how many threads share them.

mod automorphisms;
mod dive;
mod lagrange;
mod open;
mod symmetry;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::dive::Dive;
use self::lagrange::Effort;
use self::open::{Open, State};
pub(super) use self::symmetry::Symmetry;
use super::Solver;
use super::bound::{End, Network};
use super::budget::{lagrange as pricing, search as budget};
use super::incumbent::Incumbent;
use super::instance::Domains;
use super::work::Work;
use crate::base::bytes::Bytes;
use crate::problem::Cost;

pub(super) struct Search<'a> {
    solver: Solver<'a>,
    /// Whether the priced programme beat the network at the root, and so is worth running at every node.
    relaxes: bool,
    root: Network,
    /// By bound, then newest first.
    pool: BTreeMap<(Cost, std::cmp::Reverse<u64>), Open>,
    pool_bytes: Bytes,
    count: u64,
    /// The least bound of the nodes that were in hand when the search was stopped.
    lost: Cost,
    pub work: Work,
}

impl<'a> Search<'a> {
    /// `domains` are those of the whole problem, before `root` was pruned.
    pub fn new(
        solver: Solver<'a>,
        mut root: Network,
        domains: &Domains,
        incumbent: &mut Incumbent,
    ) -> Result<Self, End> {
        let mut relaxes = false;
        let (mut bound, mut prices) = (root.bound(), Vec::new());
        if root.capacities_bind() {
            let (open, effort) = (root.domains(), Effort::Root { to_beat: bound });
            if let Some(relaxed) = lagrange::relax(&solver, &open, &mut prices, incumbent, effort)? {
                relaxes = relaxed.bound - bound > (incumbent.cutoff - bound) / pricing::GAP_PARTS
                    || solver.tuning.always_relax;
                bound = bound.max(relaxed.bound);
                relaxed.apply(&mut root, &open, incumbent.cutoff)?;
            }
        }
        let symmetry = solver.symmetry(domains);
        let first = Open { bound, depth: 0, symmetry, prices, state: State::Warm(Box::new(root.clone())) };
        let mut search = Self {
            solver,
            relaxes,
            root,
            pool: BTreeMap::new(),
            pool_bytes: Bytes::ZERO,
            count: 0,
            lost: Cost::MAX,
            work: Work::ZERO,
        };
        search.push(first);
        Ok(search)
    }

    /// No placement that is still to be looked at costs less.
    pub fn bound(&self) -> Cost {
        self.pool.keys().next().map_or(self.lost, |key| key.0.min(self.lost))
    }

    /// Runs one round. The search is over once its bound reaches the incumbent.
    pub fn advance(&mut self, incumbent: &mut Incumbent, most_work: Work) {
        let memory = self.solver.working_memory();
        let worthwhile = (budget::ROUND_CELLS / self.root.cells()).max(2.0);
        let fitting = memory * budget::START_MEMORY / self.root.bytes();
        let count = (worthwhile.min(fitting) as usize).clamp(1, budget::MOST_DIVES);
        // Going deep finds a first layout, and keeps the pool from growing.
        let deep = incumbent.placement.is_none() || self.pool_bytes > memory * budget::POOL_MEMORY;
        let mut keys: Vec<_> =
            self.pool.keys().copied().take(if deep { usize::MAX } else { count }).collect();
        if deep {
            keys.sort_by_cached_key(|key| std::cmp::Reverse(self.pool[key].depth));
            keys.truncate(count);
        }
        let starts: Vec<Open> = keys.iter().filter_map(|key| self.pool.remove(key)).collect();
        self.pool_bytes -= starts.iter().map(Open::bytes).sum::<Bytes>();
        let length = budget::dive(self.work) * self.solver.tuning.dive_work;
        let solver = Solver { memory: memory * budget::STACK_MEMORY / count as f64, ..self.solver };
        let dive = |start: Open| {
            let (relaxes, root) = (self.relaxes, &self.root);
            let mut dive = Dive {
                solver,
                relaxes,
                root,
                incumbent: incumbent.clone(),
                stack: vec![start],
                work: Work::ZERO,
            };
            let lost = dive.run(length, (length * budget::OVERRUN).min(most_work / count as f64));
            (dive.incumbent, dive.stack, dive.work, lost)
        };
        let dives: Vec<_> = starts.into_par_iter().with_max_len(1).map(dive).collect();
        for (found, stack, work, lost) in dives {
            incumbent.merge(found);
            for open in stack {
                self.push(open);
            }
            self.work += work;
            self.lost = self.lost.min(lost.unwrap_or(Cost::MAX));
        }
        let beaten = self.pool.split_off(&(incumbent.cutoff, std::cmp::Reverse(u64::MAX)));
        self.pool_bytes -= beaten.values().map(Open::bytes).sum::<Bytes>();
    }

    fn push(&mut self, mut open: Open) {
        if self.pool_bytes + open.bytes()
            > budget::MOST_WARM.min(self.solver.working_memory() * budget::WARM_MEMORY)
        {
            open.cool(self.solver.instance.rooms.len());
        }
        self.pool_bytes += open.bytes();
        self.count += 1;
        self.pool.insert((open.bound, std::cmp::Reverse(self.count)), open);
    }
}
