use super::Method;
use crate::solve::budget::programme::{FREE_PASSES, MOST};
use crate::solve::dp::{Order, Plan, Terms};
use crate::solve::instance::Domains;
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::work::Work;
use crate::solve::{Ending, Solver};

/// Finishes by the dynamic programme, if the run has an estimate for it.
pub(in crate::solve) struct Programme;

impl Programme {
    /// The work of solving within `domains`, if the programme applies and fits.
    pub fn estimate(solver: Solver, domains: &Domains) -> Option<Work> {
        let Solver { instance, order, memory, tuning, .. } = solver;
        if instance.has_capacities() || tuning.always_branch {
            return None;
        }
        let terms = Terms::new(instance, domains);
        let plan = Plan::within(&terms, Order::Cheapest(order), MOST, memory)?;
        Some(plan.work() * (plan.passes(memory) / FREE_PASSES).max(1.0))
    }
}

impl Method for Programme {
    fn apply(self, run: &mut Run) -> Step {
        if run.programme_work.is_none() {
            return Step::Continue(());
        }
        let Solver { instance, order, memory, .. } = run.solver;
        // The plan counts on all of the memory.
        run.arc_search = None;
        // Fewer positions can favour an order that takes more memory. Then the estimate was for all of them.
        for domains in run.pruned_domains.take().iter().chain([run.domains]) {
            let terms = Terms::new(instance, domains);
            let Some(plan) = Plan::within(&terms, Order::Cheapest(order), MOST, memory) else { continue };
            if run.gives_up(plan.work()) {
                break;
            }
            let found = run.solver.run_plan(&plan).or_end()?;
            run.offer(found);
            return Step::Break(Ending::Proved);
        }
        Step::Continue(())
    }
}
