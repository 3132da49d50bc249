//! The methods of the quadratic assignment problem.

use super::Method;
use crate::solve::Solver;
use crate::solve::assignment::{FlowSearch, Flows, gilmore_lawler};
use crate::solve::budget::assignment as budget;
use crate::solve::run::{OrEnd, Run, Step, Strategy};
use crate::solve::work::Work;

pub(in crate::solve) struct GilmoreLawler<'a> {
    pub flows: &'a Flows,
}

impl Method for GilmoreLawler<'_> {
    fn apply(self, run: &mut Run) -> Step {
        let Solver { instance, control, .. } = run.solver;
        run.raise_lower_bound(gilmore_lawler(self.flows, instance, run.domains, control).or_end()?);
        run.end_if_closed()
    }
}

/// Breeds the run's population for about `work`, or until it agrees on a best layout.
pub(in crate::solve) struct TabuSearch {
    pub work: Work,
}

impl Method for TabuSearch {
    fn apply(self, run: &mut Run) -> Step {
        let (control, end) = (
            run.solver.control,
            run.heuristic_work + self.work.min(run.solver.most_work * budget::TABU_SHARE),
        );
        while let Some(population) = &mut run.population {
            let (found, work) = population.advance(control);
            let agrees = population.agrees();
            run.heuristic_work += work;
            run.offer(found);
            run.report();
            run.end_if_closed()?;
            control.check().or_end()?;
            if agrees || run.heuristic_work >= end {
                break;
            }
        }
        Step::Continue(())
    }
}

/// Finishes by branching on the Gilmore-Lawler bound, if that is in reach. First the stronger bounds of `rival`
/// have a share of its work.
pub(in crate::solve) struct CheapBranching<'a> {
    pub flows: &'a Flows,
    pub rival: Strategy,
}

impl Method for CheapBranching<'_> {
    fn apply(self, run: &mut Run) -> Step {
        let Some(mut search) = FlowSearch::new(run.solver, self.flows, run.domains, run.lower_bound()) else {
            return Step::Continue(());
        };
        advance(run, &mut search, budget::FIRST_TURN)?;
        let estimate = search.estimate(&run.incumbent);
        if estimate > budget::IN_REACH {
            return Step::Continue(());
        }
        run.for_about(budget::before_search(estimate), self.rival)?;
        advance(run, &mut search, Work::UNLIMITED)
    }
}

fn advance(run: &mut Run, search: &mut FlowSearch, until: Work) -> Step {
    while search.work < until && !run.gives_up(search.work) {
        search.advance(&mut run.incumbent);
        run.raise_lower_bound(search.bound());
        run.end_if_closed()?;
        run.solver.control.check().or_end()?;
    }
    Step::Continue(())
}
