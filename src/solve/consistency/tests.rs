use std::sync::atomic::AtomicU64;

use rand::RngExt;

use super::*;
use crate::problem::random::{self, chain_links, optimum, seeded, with_costs};
use crate::problem::{FORBIDDEN, Link, PairCosts, Problem};
use crate::solve::budget::{TUNING, Tuning};
use crate::solve::control::Control;
use crate::solve::instance::Instance;
use crate::solve::tests::{plain_optimum, with_job};

/// Searches with no first layout, in rounds of a few nodes. Returns the most searchers at once.
fn check(problem: &Problem, expected: Option<Cost>, case: &str) -> usize {
    let instance = &Instance::new(problem);
    let (domains, mut incumbent) = (&instance.domains(), Incumbent::below(instance, None));
    if domains.iter().any(Vec::is_empty) {
        return 0;
    }
    with_job(problem, 1e9, |job| {
        let solver = &Solver { tuning: Tuning { dive_work: 2e-4, ..TUNING }, ..Solver::new(job, instance) };
        let (mut search, mut searchers) =
            (ArcSearch::new(Tables::new(instance, domains, incumbent.cutoff)), 0);
        while search.bound() < incumbent.cutoff {
            assert!(
                search.bound() <= expected.unwrap_or(FORBIDDEN) || Some(incumbent.cutoff) == expected,
                "{case}"
            );
            search.advance(&mut incumbent, solver);
            searchers = searchers.max(search.searchers.len());
        }
        assert_eq!(incumbent.placement.and_then(|found| problem.total(&found)), expected, "{case}");
        searchers
    })
}

#[test]
fn the_search_equals_brute_force_and_its_bound_holds_throughout() {
    let mut shared = 0;
    for seed in 0..1000 {
        let problem = random::small(seed);
        shared += usize::from(check(&problem, optimum(&problem), &format!("seed {seed}")) > 1);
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
    let instance = &Instance::new(&problem);
    let mut incumbent = Incumbent::below(instance, None);
    let mut search = ArcSearch::new(Tables::new(instance, &instance.domains(), incumbent.cutoff));
    with_job(&problem, 1e9, |job| {
        let (solver, mut stopping) = (Solver::new(job, instance), Control::default());
        stopping.checks_left = Some(AtomicU64::new(1).into());
        search.advance(&mut incumbent, &Solver { control: &stopping, ..solver });
        assert_eq!(search.bound(), instance.least);
        search.advance(&mut incumbent, &solver);
    });
    let bound = search.bound().min(incumbent.cutoff);
    assert!(instance.least < bound && bound <= plain_optimum(&problem).unwrap());
}
