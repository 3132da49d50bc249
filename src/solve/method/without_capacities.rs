use super::Method;
use crate::solve::Solver;
use crate::solve::incumbent::Incumbent;
use crate::solve::run::{Run, Step, Strategy};

/// Solves the problem with its capacities left out. That gives a lower bound, and a layout that may happen to fit.
pub(in crate::solve) struct WithoutCapacities {
    pub strategy: Strategy,
}

impl Method for WithoutCapacities {
    fn apply(self, run: &mut Run) -> Step {
        let instance = run.solver.instance;
        let plain = instance.without_capacities();
        let solver = Solver { instance: &plain, ..run.solver.aside() };
        let mut relaxed = Run::new(solver, run.domains, Incumbent::below(&plain, Some(run.incumbent.cutoff)));
        relaxed.with_capacities = Some(instance);
        let outcome = relaxed.follow(self.strategy);
        run.offer(outcome.placement);
        run.raise_lower_bound(outcome.bound);
        run.end_if_closed()
    }
}
