//! Layouts to start from.

use std::time::Instant;

use super::*;

#[test]
fn a_start_is_never_lost_and_a_hint_changes_no_total() {
    for seed in 0..200 {
        let problem = [random::small, random::small_with_capacities][seed as usize % 2](seed);
        let Some((best, optimal)) = brute_force(&problem).into_iter().next() else { continue };
        let order: Vec<usize> = (0..optimal.len()).collect();
        let (control, stopped) = (&Control::default(), &Control::until(Some(Instant::now())));
        let job = Job {
            problem: &problem.typed(),
            order: &order,
            memory: Bytes(1e9),
            spare: Bytes::UNLIMITED,
            control,
            start: None,
        };

        let start: Vec<_> = unturned(&optimal).into_iter().map(Some).collect();
        let outcome = solve(Job { control: stopped, start: Some(&start), ..job });
        assert_eq!(problem.total_of(&outcome.layout.unwrap()), Some(best), "seed {seed}");
        let outcome = solve_in_order(Job { control: stopped, start: Some(&start), ..job });
        if outcome.ending != Ending::Proved {
            assert_eq!(problem.total_of(&outcome.layout.unwrap()), Some(best), "seed {seed}");
        }

        let random = &mut seeded(seed);
        let anywhere = |_| {
            random.random_bool(0.7).then(|| Pose::unturned(random.random_range(0..problem.position_count())))
        };
        let hint: Vec<_> = order.iter().map(anywhere).collect();
        let outcome = solve(Job { start: Some(&hint), ..job });
        assert_eq!((outcome.ending, outcome.bound), (Ending::Proved, best), "seed {seed}");
        assert_eq!(problem.total_of(&outcome.layout.unwrap()), Some(best), "seed {seed}");
    }
}
