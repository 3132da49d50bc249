//! A caller's layout, as the least that a solve gives back.

use super::{Ending, Job, Outcome};
use crate::problem::Placement;

/// The outcome, with the job's start in place of a layout that is missing, dearer or not allowed.
pub(super) fn or_better(job: Job, outcome: Outcome) -> Outcome {
    let start: Option<Placement> = job.start.and_then(|start| start.iter().copied().collect());
    let total = |placement: &Option<Placement>| job.problem.total(placement.as_ref()?);
    match total(&start) {
        Some(start_total)
            if outcome.ending != Ending::Proved
                && total(&outcome.placement).is_none_or(|found| start_total < found) =>
        {
            Outcome { placement: start, ..outcome }
        }
        _ => outcome,
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use rand::RngExt;

    use crate::base::bytes::Bytes;
    use crate::problem::random::{self, brute_force, seeded};
    use crate::solve::{Control, Ending, Job, solve, solve_in_order};

    #[test]
    fn a_start_is_never_lost_and_a_hint_changes_no_total() {
        for seed in 0..200 {
            let problem = [random::small, random::small_with_capacities][seed as usize % 2](seed);
            let Some((best, optimal)) = brute_force(&problem).into_iter().next() else { continue };
            let order: Vec<usize> = (0..optimal.len()).collect();
            let (control, stopped) = (&Control::default(), &Control::until(Some(Instant::now())));
            let job = Job { problem: &problem, order: &order, memory: Bytes(1e9), control, start: None };

            let start: Vec<_> = optimal.iter().copied().map(Some).collect();
            let outcome = solve(Job { control: stopped, start: Some(&start), ..job });
            assert_eq!(problem.total(&outcome.placement.unwrap()), Some(best), "seed {seed}");
            let outcome = solve_in_order(Job { control: stopped, start: Some(&start), ..job });
            if outcome.ending != Ending::Proved {
                assert_eq!(problem.total(&outcome.placement.unwrap()), Some(best), "seed {seed}");
            }

            let random = &mut seeded(seed);
            let anywhere =
                |_| random.random_bool(0.7).then(|| random.random_range(0..problem.position_count()));
            let hint: Vec<_> = order.iter().map(anywhere).collect();
            let outcome = solve(Job { start: Some(&hint), ..job });
            assert_eq!((outcome.ending, outcome.bound), (Ending::Proved, best), "seed {seed}");
            assert_eq!(problem.total(&outcome.placement.unwrap()), Some(best), "seed {seed}");
        }
    }
}
