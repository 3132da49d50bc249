//! Solves that are cut short, or short of memory.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::*;

/// Every unit linked to every other at random costs, so that bounds are weak and a search goes deep.
fn dense(seed: u64) -> Sketch {
    let random = &mut seeded(seed);
    let (units, positions, capacity) = [(9, 3, None), (7, 4, Some(2)), (6, 6, Some(1))][seed as usize % 3];
    let mut problem =
        with_costs(units, positions, &chain_links(units, units), || random.random_range(0..1000));
    problem.capacities.fill(capacity);
    problem
}

/// Asserts that bound <= optimum <= total, with equality under a proof.
pub(super) fn assert_brackets(problem: &Sketch, outcome: &Outcome, optimum: Cost, case: &str) {
    let total = outcome.layout.as_ref().map(|found| problem.total_of(found).expect("the layout is allowed"));
    assert!(outcome.bound <= optimum && total.is_none_or(|total| optimum <= total), "{case}: {outcome:?}");
    if outcome.ending == Ending::Proved {
        assert_eq!((outcome.bound, total), (optimum, Some(optimum)), "{case}");
    }
}

/// The outcome with a stop after `checks` checks, the nodes visited, and the checks made.
pub(super) fn stop_after(problem: &Sketch, tuning: Tuning, checks: u64) -> (Outcome, u64, u64) {
    let mut control = Control::default();
    control.checks_left = Some(AtomicU64::new(checks).into());
    let outcome = with_job(problem, 1e9, |job| run_tuned(Job { control: &control, ..job }, tuning));
    let left = control.checks_left.as_ref().map_or(0, |left| left.load(Relaxed));
    (outcome, control.progress().nodes, checks - left)
}

#[test]
fn a_stop_at_any_point_leaves_the_optimum_between_the_bound_and_the_total() {
    // On one thread, the checks come in the same order in every run.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let mut stops_in_search = 0;
    let relaxing = Tuning { always_relax: true, ..without(&[ArcConsistency, SparseProgramme, Programme]) };
    for seed in 0..36 {
        let problem = if seed < 24 { dense(seed) } else { random::assignment(seed) };
        let Some(expected) = optimum(&problem) else { continue };
        for tuning in [TUNING, BRANCHING, relaxing, SPARSE, ARCS, ASSIGNMENT] {
            let (_, _, all_checks) = pool.install(|| stop_after(&problem, tuning, u64::MAX));
            for checks in (0..all_checks).step_by(1 + all_checks as usize / 20) {
                let (outcome, nodes, _) = pool.install(|| stop_after(&problem, tuning, checks));
                assert_brackets(&problem, &outcome, expected, &format!("seed {seed}, {checks} checks"));
                assert!(outcome.layout.is_some() || seed >= 24, "seed {seed}, {checks} checks");
                stops_in_search += usize::from(outcome.ending == Ending::Stopped && nodes > 1);
            }
        }
    }
    assert!(stops_in_search > 100, "{stops_in_search}");
}

#[test]
fn any_memory_gives_the_optimum_or_a_refusal_that_names_enough() {
    let (mut refusals, mut searches) = (0, 0);
    for seed in 0..90 {
        let problem = [dense, random::small, random::small_with_capacities][seed as usize / 30](seed);
        let Some(expected) = optimum(&problem) else { continue };
        for tuning in [TUNING, BLIND, BRANCHING] {
            let tuning = Tuning { least_working_memory: Bytes::ZERO, ..tuning };
            let mut within = |memory: f64| {
                let (outcome, progress) =
                    with_job(&problem, memory, |job| (run_tuned(job, tuning), job.control.progress()));
                let case = format!("seed {seed}, {memory} bytes");
                assert_brackets(&problem, &outcome, expected, &case);
                assert!(progress.peak_table_bytes as f64 <= memory, "{case}");
                searches += usize::from(progress.nodes > 2);
                outcome.ending
            };
            for memory in [0.0, 300.0, 3e3, 3e4] {
                let mut ending = within(memory);
                if let Ending::NeedsMemory(enough) = ending {
                    refusals += 1;
                    ending = within(enough.0);
                }
                assert_eq!(ending, Ending::Proved, "seed {seed}, {memory} bytes");
            }
        }
    }
    assert!(refusals > 100 && searches > 100, "{refusals} refusals, {searches} searches");
}
