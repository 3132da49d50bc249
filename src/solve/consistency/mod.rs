//! Depth-first search with soft arc consistency: weak bounds, but nodes so cheap that it wins where dual ascent gains
//! little, as with margins between values. It leaves capacities out.
//!
//! Searchers run in rounds from the same incumbent. Between rounds an idle one takes over the shallowest open branch of
//! another, in a fixed order, so the result does not depend on the number of threads.

mod branching;
mod links;
mod propagate;
mod searcher;
mod state;
mod tables;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::searcher::Searcher;
pub(super) use self::tables::Tables;
use super::Solver;
use super::budget::consistency as budget;
use super::incumbent::Incumbent;
use super::work::Work;
use crate::problem::Cost;

pub(super) struct ArcSearch<'a> {
    tables: Tables<'a>,
    searchers: Vec<Searcher>,
    work: Work,
    root_bound: Option<Cost>,
}

impl<'a> ArcSearch<'a> {
    pub fn new(tables: Tables<'a>) -> Self {
        Self { searchers: vec![Searcher::new(&tables)], work: Work::ZERO, root_bound: None, tables }
    }

    /// No placement that is still to be looked at costs less.
    pub fn bound(&self) -> Cost {
        self.searchers.iter().map(|searcher| searcher.bound(&self.tables)).min().unwrap_or(Cost::MAX)
    }

    /// The bound after the first round.
    pub fn root_bound(&self) -> Option<Cost> {
        self.root_bound
    }

    /// Whether tables made for `cutoff` would round costs less.
    pub fn is_coarse_for(&self, cutoff: Cost) -> bool {
        self.tables.is_coarse_for(cutoff)
    }

    /// Runs one round, and returns its work. The search is over once its bound reaches the incumbent.
    pub fn advance(&mut self, incumbent: &mut Incumbent, solver: &Solver) -> Work {
        let before = self.work;
        let (control, length) =
            (solver.control, super::budget::search::dive(self.work) * solver.tuning.dive_work);
        let tables = &self.tables;
        let search = |searcher: &mut Searcher| {
            let mut found = incumbent.clone();
            let work = searcher.run(tables, &mut found, length, control);
            (found, work)
        };
        for (found, work) in self.searchers.par_iter_mut().with_max_len(1).map(search).collect::<Vec<_>>() {
            incumbent.merge(found);
            self.work += work;
        }
        self.searchers.retain(|searcher| !searcher.is_done());
        let fitting = solver.working_memory() * budget::MEMORY / self.tables.searcher_bytes();
        let wanted = budget::searchers(self.work / solver.tuning.dive_work).min(fitting as usize);
        while self.searchers.len() < wanted {
            let open =
                self.searchers.iter_mut().filter_map(|searcher| Some((searcher.open_depth()?, searcher)));
            let Some((_, busy)) = open.min_by_key(|entry| entry.0) else { break };
            let other = busy.hand_over();
            self.searchers.push(other);
        }
        self.root_bound = self.root_bound.or(Some(self.bound()));
        self.work - before
    }
}
