use fearless_simd::Level;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::width::Width;
use super::{Plan, Stretch, Terms};
use crate::base::bytes::Bytes;
use crate::problem::random::{self, chain_links, seeded, with_costs};
use crate::problem::sketch::Sketch;
use crate::problem::sketch::{brute_force, optimum};
use crate::problem::{Cost, FORBIDDEN};
use crate::solve::driver::{Control, Work};
use crate::solve::instance::{Instance, Placement};

const WIDTHS: [Width; 4] = [Width::U16, Width::U32, Width::F64, Width::U64];

fn with_plan<T>(problem: &Sketch, order: &[usize], test: impl FnOnce(Plan) -> T) -> T {
    let instance = Instance::new(&problem.typed());
    let domains = instance.domains();
    let terms = Terms::new(&instance, &domains, &Default::default()).unwrap();
    test(Plan::in_order(&terms, order, Work::UNLIMITED).unwrap())
}

fn in_sequence(problem: &Sketch) -> Vec<usize> {
    (0..problem.units.len()).collect()
}

/// Runs every safe lane with the scalar and each vector kernel, and returns the placement that all agree on.
fn solve_every_way(problem: &Sketch, order: &[usize]) -> Option<Placement> {
    with_plan(problem, order, |mut plan| {
        let expected = plan.run(Bytes::UNLIMITED, &Control::default()).unwrap();
        let narrowest = plan.programme.width;
        for width in WIDTHS.into_iter().filter(|&width| width >= narrowest) {
            for level in [Level::fallback(), Level::baseline(), Level::new()] {
                (plan.programme.width, plan.level) = (width, level);
                assert_eq!(
                    plan.run(Bytes::UNLIMITED, &Control::default()).unwrap(),
                    expected,
                    "{width:?} {level:?}"
                );
            }
        }
        expected
    })
}

fn total(problem: &Sketch, placement: Option<Placement>) -> Option<Cost> {
    placement.map(|placement| problem.total(&placement).expect("the placement is allowed"))
}

#[test]
fn any_order_lane_and_kernel_equals_brute_force() {
    for seed in 0..400 {
        let problem = random::small(seed);
        let mut order = in_sequence(&problem);
        order.shuffle(&mut seeded(seed));
        assert_eq!(total(&problem, solve_every_way(&problem, &order)), optimum(&problem), "seed {seed}");
    }
}

#[test]
fn whole_and_partial_vectors_equal_brute_force() {
    for (units, positions, n) in
        [(3, 16, 2), (3, 17, 2), (3, 49, 2), (3, 65, 1), (4, 19, 3), (2, 130, 1), (5, 9, 3)]
    {
        let random = &mut seeded(positions as u64);
        let cost = || if random.random_bool(0.1) { FORBIDDEN } else { random.random_range(-99..999) };
        let problem = with_costs(units, positions, &chain_links(units, n), cost);
        assert_eq!(total(&problem, solve_every_way(&problem, &in_sequence(&problem))), optimum(&problem));
    }
}

#[test]
fn each_lane_is_used_to_the_edge_of_its_range_and_no_further() {
    for (index, infinite) in [(1 << 15) - 1, (1 << 31) - 1, 1 << 52].into_iter().enumerate() {
        for (range, width) in [(infinite - 1, WIDTHS[index]), (infinite, WIDTHS[index + 1])] {
            // The only allowed placement is the dearest, so its sum is exactly the range.
            let mut problem = with_costs(2, 20, &[(0, 1)], || 0);
            problem.units[0][19] = range;
            problem.links[0].costs =
                crate::problem::PairCosts::from_fn(
                    20,
                    20,
                    |p, q| if (p, q) == (19, 3) { 0 } else { FORBIDDEN },
                );
            assert_eq!(with_plan(&problem, &[0, 1], |plan| plan.programme.width), width);
            assert_eq!(solve_every_way(&problem, &[0, 1]), Some(vec![19, 3]));
        }
    }
}

#[test]
fn extreme_costs_near_each_edge_equal_brute_force() {
    for seed in 0..200 {
        let random = &mut seeded(seed);
        let edge: Cost = [1 << 15, 1 << 31, 1 << 52, 1 << 58][seed as usize % 4];
        let most = edge / random.random_range(2..9) - random.random_range(0..2);
        let costs = [0, 1, most - 1, most, most, if seed % 3 == 0 { FORBIDDEN } else { most }];
        let problem =
            with_costs(6, 3, &chain_links(6, 1 + seed as usize / 4 % 2), || costs[random.random_range(0..6)]);
        assert_eq!(total(&problem, solve_every_way(&problem, &in_sequence(&problem))), optimum(&problem));
    }
}

#[test]
fn a_long_chain_stays_in_a_narrow_lane() {
    let random = &mut seeded(1);
    let problem = with_costs(2000, 3, &chain_links(2000, 2), || random.random_range(1..=1000));
    assert_eq!(with_plan(&problem, &in_sequence(&problem), |plan| plan.programme.width), Width::U16);
    assert!(solve_every_way(&problem, &in_sequence(&problem)).is_some());
}

#[test]
fn recomputation_stays_in_its_budget_and_changes_nothing() {
    for seed in 0..150 {
        let random = &mut seeded(seed);
        let mut links = chain_links(40, random.random_range(1..5));
        let kept = if seed % 2 == 0 { 1.0 } else { 0.6 };
        links.retain(|_| random.random_bool(kept));
        let problem = with_costs(40, 3, &links, || random.random_range(0..4));
        with_plan(&problem, &in_sequence(&problem), |plan| {
            let expected = plan.run(Bytes::UNLIMITED, &Control::default()).unwrap();
            let least = Stretch::new(&plan.programme, 0..40).least_bytes();
            for budget in [least, least * 1.6, least * 2.5, least * 5.0] {
                let control = Control::default();
                assert_eq!(plan.run(budget, &control).unwrap(), expected, "seed {seed}");
                assert!(control.progress().peak_table_bytes as f64 <= budget.0, "seed {seed}");
            }
        });
    }
}

#[test]
fn threads_share_large_tables_without_changing_ties() {
    for (units, positions, n) in [(7, 40, 3), (4, 210, 2)] {
        let random = &mut seeded(7);
        let problem = with_costs(units, positions, &chain_links(units, n), || random.random_range(0..3));
        let solve = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                with_plan(&problem, &in_sequence(&problem), |plan| plan.run(Bytes(1e9), &Control::default()))
            })
        };
        assert_eq!(total(&problem, solve(1).unwrap()), Some(0));
        assert_eq!(solve(1), solve(3));
    }
}

#[test]
fn regrets_equal_brute_force_in_any_memory() {
    for seed in 0..400 {
        // A hub with many branches.
        let hub = [
            (0, 11),
            (1, 11),
            (2, 11),
            (3, 11),
            (4, 11),
            (5, 11),
            (6, 11),
            (7, 11),
            (8, 11),
            (9, 11),
            (10, 11),
            (0, 10),
            (1, 10),
            (2, 3),
        ];
        let random = &mut seeded(seed);
        let cost = || if random.random_bool(0.02) { FORBIDDEN } else { random.random_range(0..9000) };
        let problem = if seed % 10 > 0 { random::small(seed) } else { with_costs(12, 2, &hub, cost) };
        let all = brute_force(&problem);
        let Some(&(best, _)) = all.first() else { continue };
        with_plan(&problem, &in_sequence(&problem), |plan| {
            let roomy = plan.regrets(Bytes::UNLIMITED, &Control::default()).unwrap().unwrap();
            for (unit, regrets) in &roomy {
                let regret = |at| {
                    all.iter().find(|(_, placement)| placement[*unit] == at).map(|(total, _)| total - best)
                };
                assert_eq!(*regrets, problem.allowed(*unit).map(regret).collect::<Vec<_>>(), "seed {seed}");
            }
            let tight = plan.regrets(plan.needs().least_bytes * 2.0, &Control::default()).unwrap();
            assert!(tight.is_none_or(|tight| tight == roomy), "seed {seed}");
        });
    }
}
