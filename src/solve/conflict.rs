//! Why there is no layout: a set of rules that cannot all hold, from which none can be left out.

use super::best::Best;
use super::instance::Instance;
use super::{Control, Ending, Job, Solver};
use crate::base::bytes::Bytes;
use crate::base::minimal::minimal_subset;
use crate::problem::Problem;
use crate::shape::any;

/// The work of one trial, and of all of them.
const TRIAL_WORK: f64 = 1e8;
const ALL_WORK: f64 = 3e9;

/// Shrinks rules `0..count`, which together allow no layout. `problem_with` builds the problem that has only the
/// given rules. A rule stays unless it is proved needless, so the result is always a true conflict.
pub(crate) fn minimal_conflict(
    count: usize,
    problem_with: impl Fn(&[usize]) -> Problem,
    memory: Bytes,
    control: &Control,
) -> Vec<usize> {
    let mut work = 0.0;
    minimal_subset((0..count).collect(), |rules| {
        if work > ALL_WORK || control.check().is_err() {
            return false;
        }
        let problem = problem_with(rules);
        let (instance, order) =
            (Instance::new(&problem), any(&problem.graph(), &vec![1; problem.units.len()]).order);
        let solver = Solver {
            most_work: TRIAL_WORK,
            ..Solver::new(Job { problem: &problem, order: &order, memory, control }, &instance)
        };
        let domains = instance.domains();
        let outcome = solver.run(&domains, Best::below(&instance, None));
        let proved = outcome.ending == Ending::Proved;
        work += if proved { 3.0 * instance.cells(&domains) + 300.0 * order.len() as f64 } else { TRIAL_WORK };
        proved && outcome.placement.is_none()
    })
}
