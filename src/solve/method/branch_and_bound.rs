use super::{ArcConsistency, Heuristics, Method};
use crate::solve::Ending;
use crate::solve::budget::{self, heuristics};
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::search::Search;
use crate::solve::work::Work;

/// Branches from the run's root, or from a fresh one, with heuristics in between.
pub(in crate::solve) struct BranchAndBound {
    pub allowance: Work,
}

impl Method for BranchAndBound {
    fn apply(self, run: &mut Run) -> Step {
        let root = run.take_root()?;
        if self.allowance < budget::search::LEAST_PER_CELL * root.cells() || run.gives_up(Work::ZERO) {
            return Step::Continue(());
        }
        let mut search = Search::new(run.solver, root, run.domains, &mut run.incumbent).or_end()?;
        run.raise_lower_bound(search.bound());
        while search.work < self.allowance && !run.gives_up(search.work) {
            search.advance(&mut run.incumbent, self.allowance - search.work);
            run.raise_lower_bound(search.bound());
            if search.bound() >= run.incumbent.cutoff {
                return Step::Break(Ending::Proved);
            }
            run.solver.control.check().or_end()?;
            ArcConsistency { others: run.work + search.work }.apply(run)?;
            let is_unsure = run.population.as_ref().is_some_and(|population| !population.agrees());
            if run.heuristic_work
                < if is_unsure { search.work } else { heuristics::during_search(search.work) }
            {
                Heuristics { work: run.heuristic_work.min(heuristics::MOST) }.apply(run)?;
            }
        }
        Step::Continue(())
    }
}
