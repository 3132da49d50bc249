//! Branch and bound on the Gilmore-Lawler bound, in rounds of dives that are merged in a fixed order.

use std::cmp::Reverse;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::Flows;
use super::dive::{Dive, Open};
use crate::problem::Cost;
use crate::solve::Solver;
use crate::solve::budget::assignment::{self as budget, MOST_SEARCHED};
use crate::solve::budget::search;
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Domains;
use crate::solve::work::Work;

pub(in crate::solve) struct FlowSearch<'a> {
    solver: Solver<'a>,
    flows: &'a Flows,
    root: Open,
    root_bound: i64,
    pool: Vec<Open>,
    pub work: Work,
}

impl<'a> FlowSearch<'a> {
    /// `None` unless the positions are few, distances count the same both ways, and no flow is negative.
    /// `bound`, the Gilmore-Lawler bound, only steers.
    pub fn new(solver: Solver<'a>, flows: &'a Flows, domains: &Domains, bound: Cost) -> Option<Self> {
        let [part] = &flows.parts[..] else { return None };
        if flows.positions.len() > MOST_SEARCHED || part.flows.iter().any(|&flow| flow < 0) {
            return None;
        }
        let symmetry = solver.symmetry(domains);
        let root = Open { bound: 0, path: Vec::new(), banned: [0; MOST_SEARCHED], symmetry };
        Some(Self {
            solver,
            flows,
            pool: vec![root.clone()],
            root,
            root_bound: flows.limit(bound),
            work: Work::ZERO,
        })
    }

    /// No placement that is still to be looked at costs less.
    pub fn bound(&self) -> Cost {
        self.pool.iter().map(|open| open.bound).min().map_or(Cost::MAX, |bound| self.flows.total(bound))
    }

    fn dive(&self, incumbent: &Incumbent, stack: Vec<Open>) -> Dive<'a> {
        let Solver { instance, control, .. } = self.solver;
        let (incumbent, root_bound) = (incumbent.clone(), self.root_bound);
        Dive { instance, flows: self.flows, control, incumbent, root_bound, stack, work: Work::ZERO }
    }

    /// About how much work the whole search is, if nothing beats the incumbent.
    pub fn estimate(&self, incumbent: &Incumbent) -> Work {
        let probe = |seed| {
            self.dive(incumbent, Vec::new())
                .probe(self.root.clone(), &mut Xoshiro256PlusPlus::seed_from_u64(seed))
        };
        (0..budget::PROBES).into_par_iter().map(probe).collect::<Vec<_>>().into_iter().sum::<Work>()
            / budget::PROBES as f64
    }

    /// Runs one round. The search is over once its bound reaches the incumbent.
    pub fn advance(&mut self, incumbent: &mut Incumbent) {
        // The best nodes raise the bound. The deepest keep the pool from growing.
        if self.pool.len() < budget::MOST_OPEN {
            self.pool.sort_by_key(|open| Reverse(open.bound));
        } else {
            self.pool.sort_by_key(|open| open.path.len());
        }
        let taken =
            self.pool.split_off(self.pool.len().saturating_sub(budget::DIVES * budget::NODES_PER_DIVE));
        let mut stacks = vec![Vec::new(); budget::DIVES];
        for (index, open) in taken.into_iter().enumerate() {
            stacks[index % budget::DIVES].push(open);
        }
        let length = search::dive(self.work) * self.solver.tuning.dive_work;
        let mut dives: Vec<Dive> = stacks.into_iter().map(|stack| self.dive(incumbent, stack)).collect();
        dives.par_iter_mut().with_max_len(1).for_each(|dive| dive.run(length));
        for dive in dives {
            incumbent.merge(dive.incumbent);
            self.pool.extend(dive.stack);
            self.work += dive.work;
        }
        let limit = self.flows.limit(incumbent.cutoff);
        self.pool.retain(|open| open.bound <= limit);
    }
}
