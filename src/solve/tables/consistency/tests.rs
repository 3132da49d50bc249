use std::sync::atomic::AtomicU64;

use rand::RngExt;

use super::*;
use crate::problem::random::{self, chain_links, seeded, with_costs};
use crate::problem::sketch::{Sketch, optimum};
use crate::problem::{FORBIDDEN, Link, PairCosts};
use crate::solve::driver::Control;
use crate::solve::tests::{assert_proves, plain_optimum, with_run};

/// Searches with no first layout, in rounds of a few nodes. Returns whether it took enough of them to be shared.
fn check(problem: &Sketch, expected: Option<Cost>, case: &str) -> bool {
    let is_shared = with_run(problem, 2e-4, |mut run| {
        assert_proves(&mut ArcSearch::new(run.solver), &mut run, problem, expected, case);
        run.spent(Method::ArcConsistency) > Work(1e4)
    });
    is_shared == Some(true)
}

#[test]
fn the_search_equals_brute_force_and_its_bound_holds_throughout() {
    let mut shared = 0;
    for seed in 0..1000 {
        let problem = random::small(seed);
        shared += usize::from(check(&problem, optimum(&problem), &format!("seed {seed}")));
    }
    assert!(shared > 200, "{shared}");
}

#[test]
fn margins_on_many_positions_equal_the_plain_recurrence() {
    for seed in 0..45 {
        let random = &mut seeded(seed);
        let (units, positions, n) = [(4, 128, 2), (7, 40, 3), (8, 17, 4)][seed as usize % 3];
        let mut problem = with_costs(units, positions, &[], || match random.random_range(0..20) {
            0 => FORBIDDEN,
            cost => cost,
        });
        for (from, to) in chain_links(units, n) {
            let margin = random.random_range(positions / 4..positions * 3 / 4);
            let penalty = [3, 100, 1 << 16, FORBIDDEN][random.random_range(0..2 + seed as usize / 15)];
            let costs =
                PairCosts::from_fn(
                    positions,
                    positions,
                    |p, q| if p.abs_diff(q) < margin { penalty } else { 0 },
                );
            problem.links.push(Link { from, to, costs });
        }
        check(&problem, plain_optimum(&problem), &format!("seed {seed}"));
    }
}

#[test]
fn a_stop_within_a_long_node_leaves_that_node_open() {
    let random = &mut seeded(0);
    let problem = with_costs(2000, 2, &chain_links(2000, 2), || random.random_range(0..100));
    with_run(&problem, 1.0, |mut run| {
        let (least, mut search, mut stopping) =
            (run.lower_bound(), ArcSearch::new(run.solver), Control::default());
        search.advance(&mut run, Work::ZERO).unwrap();
        let (tree, mut frontier) = search.search.take().unwrap();
        stopping.checks_left = Some(AtomicU64::new(1).into());
        let (tree, round) = (ArcTree { control: &stopping, ..tree }, Round::of(1, Work(1e6)));
        frontier.advance(&tree, &mut run.incumbent, round, &stopping);
        assert_eq!((frontier.bound(), frontier.len()), (least, 1));
        frontier.advance(
            &ArcTree { control: run.solver.control, ..tree },
            &mut run.incumbent,
            round,
            run.solver.control,
        );
        let bound = frontier.bound().min(run.incumbent.cutoff);
        assert!(least < bound && bound <= plain_optimum(&problem).unwrap());
    });
}
