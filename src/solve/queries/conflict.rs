//! Why there is no layout: a set of rules that cannot all hold, from which none can be left out.

use super::instance_in_time;
use crate::base::minimal::minimal_subset;
use crate::problem::Problem;
use crate::shape::any;
use crate::solve::driver::{Incumbent, Solver, Work};
use crate::solve::method::Method;
use crate::solve::{Ending, Job, grid};

/// One trial, and all of them. A conflict that is not minimal is still true, so it is worth only seconds.
const TRIAL: Work = Work(1.5e8);
const ALL: Work = Work(4e9);

/// Shrinks rules `0..count`, which together allow no layout. `problem_with` builds the problem that has only the
/// given rules. A rule stays unless it is proved needless, so the result is always a true conflict.
pub(crate) fn minimal_conflict(
    count: usize,
    problem_with: impl Fn(&[usize]) -> Problem,
    job: Job,
) -> Vec<usize> {
    let mut work = Work::ZERO;
    minimal_subset((0..count).collect(), |rules| {
        if work > ALL || job.control.check().is_err() {
            return None;
        }
        let problem = problem_with(rules);
        let instance = instance_in_time(Job { problem: &problem, ..job })?;
        let order = any(&problem.graph(), &vec![1; problem.units().len()]).order;
        let solver = Solver {
            most_work: TRIAL,
            ..Solver::new(Job { problem: &problem, order: &order, start: None, ..job }, &instance)
        };
        let domains = instance.domains();
        let outcome = solver.solve(&domains, Incumbent::below(&instance, None));
        let proved = outcome.ending == Ending::Proved;
        // With footprints or on a large floor, no table over pairs of positions is built.
        let cells = match !solver.suits(Method::DualAscent) || grid::is_large(solver, &domains) {
            true => 10.0 * domains.iter().map(|domain| domain.len()).sum::<usize>() as f64,
            false => instance.cells(&domains),
        };
        work += if proved {
            Work(3.0 * cells + 300.0 * (order.len() + problem.terms().len()) as f64)
        } else {
            TRIAL
        };
        Some(outcome.has_no_layout())
    })
}
