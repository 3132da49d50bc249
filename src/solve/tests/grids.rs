//! Whole solves on lattices.

use std::sync::atomic::AtomicU64;

use super::limits::{assert_brackets, stop_after};
use super::*;
use crate::problem::random::grids;

const LARGE: Tuning = Tuning { large_grid: 0.0, ..TUNING };

#[test]
fn every_floor_taken_as_large_equals_brute_force() {
    for seed in 0..200 {
        let problem = grids::small(seed);
        let expected = optimum(&problem);
        for tuning in [LARGE, Tuning { without: &[Annealing], ..LARGE }] {
            assert_eq!(proved_total(&problem, solve_tuned(&problem, 1e9, tuning)), expected, "seed {seed}");
        }
    }
}

#[test]
fn a_stop_on_a_large_floor_leaves_the_optimum_between_the_bound_and_the_total() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut raised = 0;
    for seed in 0..60 {
        let problem = grids::small(seed);
        let Some(expected) = optimum(&problem) else { continue };
        let (_, _, all_checks) = pool.install(|| stop_after(&problem, LARGE, u64::MAX));
        for checks in (0..all_checks).step_by(1 + all_checks as usize / 12) {
            let (outcome, ..) = pool.install(|| stop_after(&problem, LARGE, checks));
            assert_brackets(&problem, &outcome, expected, &format!("seed {seed}, {checks} checks"));
            raised += usize::from(
                outcome.ending == Ending::Stopped && outcome.bound > Instance::new(&problem.typed()).least,
            );
        }
    }
    assert!(raised > 100, "{raised}");
}

/// The same problem with a table for every link.
fn tabulated(problem: &Sketch) -> Sketch {
    let (mut plain, count) =
        (Sketch { lattice: None, slopes: Default::default(), ..problem.clone() }, problem.position_count());
    for link in &mut plain.links {
        link.costs = crate::problem::PairCosts::from_fn(count, count, |from, to| link.costs.at(from, to));
    }
    plain
}

#[test]
fn totals_regrets_and_rankings_on_large_floors_equal_those_by_tables() {
    let mut large = 0;
    for seed in 0..12 {
        let mut links = chain_links(if seed % 4 == 1 { 6 } else { 12 }, 1);
        links.extend((seed % 2 == 0).then_some((0, 2)));
        let problem = grids::problem(seed, links.len() + seed as usize % 2, 700, &links);
        let answers = |job: Job| {
            let (outcome, regrets) = explain(job, &job.order[3..5]);
            let ranked = outcome.layout.as_ref().map(|optimal| cheapest_layouts(job, optimal, 4).unwrap());
            let totals: Vec<_> =
                ranked.iter().flatten().map(|layout| problem.total_of(layout).unwrap()).collect();
            (proved_total(&problem, outcome), regrets.filter(|_| !totals.is_empty()), totals)
        };
        assert_eq!(
            with_job(&problem, 1e9, answers),
            with_job(&tabulated(&problem), 1e9, answers),
            "seed {seed}"
        );
        let instance = Instance::new(&problem.typed());
        large += with_job(&problem, 1e9, |job| {
            usize::from(grid::is_large(Solver::new(job, &instance), &instance.domains()))
        });
    }
    assert!(large >= 3, "{large}");
}

#[test]
fn where_no_proof_fits_only_the_main_solve_goes_on_until_it_is_stopped() {
    let random = &mut seeded(1);
    let problem = with_costs(40, 90, &chain_links(40, 6), || random.random_range(0..1000));
    let aside = with_job(&problem, 1e3, |job| solve_as(job, Role::Aside(Work(1e9))));
    assert!(aside.ending != Ending::Proved && aside.layout.is_some());

    let mut control = Control::default();
    control.checks_left = Some(AtomicU64::new(12_000).into());
    let main = with_job(&problem, 1e3, |job| solve(Job { control: &control, ..job }));
    assert_eq!(main.ending, Ending::Stopped);
    assert!(main.bound > 2 * Instance::new(&problem.typed()).least && main.layout.is_some());
    assert!(control.progress().proof_needs.is_some_and(|bytes| bytes > TUNING.least_working_memory));
}
