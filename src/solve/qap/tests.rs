use rand::RngExt;
use rand::seq::SliceRandom;

use super::gilmore_lawler::gilmore_lawler;
use super::search::FlowSearch;
use super::tabu::Landscape;
use super::*;
use crate::base::bytes::Bytes;
use crate::problem::random::{self, chain_links, with_costs};
use crate::problem::sketch::Sketch;
use crate::problem::{Cost, FORBIDDEN, Link, PairCosts};
use crate::solve::driver::{Control, Run, seeded};
use crate::solve::instance::Domains;
use crate::solve::instance::{Instance, unturned};
use crate::solve::tests::{assert_proves, with_job, with_run};
use crate::solve::{cheapest_layouts, regrets};

/// Tries every way to put the units on different positions.
fn optimum(problem: &Sketch) -> Option<Cost> {
    fn least(problem: &Sketch, placed: &mut Vec<usize>) -> Option<Cost> {
        if placed.len() == problem.units.len() {
            return problem.total(placed);
        }
        let free: Vec<usize> = problem.allowed(placed.len()).filter(|at| !placed.contains(at)).collect();
        let totals = free.into_iter().filter_map(|at| {
            placed.push(at);
            let total = least(problem, placed);
            placed.pop();
            total
        });
        totals.min()
    }
    least(problem, &mut Vec::new())
}

fn prepared<T>(problem: &Sketch, test: impl FnOnce(&Instance, &Domains, &Flows) -> T) -> Option<T> {
    let instance = &Instance::new(&problem.typed());
    let domains =
        &Some(instance.domains()).filter(|domains| domains.iter().all(|domain| !domain.is_empty()))?;
    Some(test(instance, domains, &Flows::of(instance, domains, Bytes::UNLIMITED, &Control::default())?))
}

/// Searches with no first layout, in short rounds. Returns whether the search applies.
fn check(problem: &Sketch, case: &str) -> Option<bool> {
    prepared(problem, |instance, domains, flows| {
        let bound = gilmore_lawler(flows, instance, domains, &Control::default()).unwrap();
        let expected = optimum(problem);
        assert!(bound <= expected.unwrap_or(FORBIDDEN), "{case}");
        let search = |mut run: Run| {
            FlowSearch::new(&run, flows)
                .map(|mut search| assert_proves(&mut search, &mut run, problem, expected, case))
        };
        with_run(problem, 0.02, search).flatten().is_some()
    })
}

#[test]
fn the_bound_and_the_search_agree_with_brute_force() {
    let outcomes: Vec<_> =
        (0..500).map(|seed| check(&random::assignment(seed), &format!("seed {seed}"))).collect();
    let count = |outcome| outcomes.iter().filter(|&&other| other == outcome).count();
    assert!(count(Some(true)) > 200 && count(Some(false)) > 100, "{outcomes:?}");
}

#[test]
fn symmetric_floors_and_twins_equal_brute_force() {
    let searched =
        (0..400).filter(|&seed| check(&random::symmetric(seed), &format!("seed {seed}")) == Some(true));
    assert!(searched.count() > 80);
}

/// Each unit has only a few positions, so that brute force can follow the search through wide and narrow frames.
#[test]
fn many_units_with_few_positions_each_equal_brute_force() {
    for seed in 0..12 {
        let (random, units) = (&mut seeded(seed), 17 + seed as usize % 4);
        let positions = units + seed as usize % 3 / 2;
        let mut problem = flows_on_a_grid(units, positions, seed);
        let mut homes: Vec<usize> = (0..positions).collect();
        homes.shuffle(random);
        for (unit, costs) in problem.units.iter_mut().enumerate() {
            for (step, &at) in homes.iter().enumerate() {
                costs[at] = if step.abs_diff(unit) <= 1 { random.random_range(0..20) } else { FORBIDDEN };
            }
        }
        assert_eq!(check(&problem, &format!("seed {seed}")), Some(true));
    }
}

fn flows_on_a_grid(units: usize, positions: usize, seed: u64) -> Sketch {
    let (random, mut problem) = (&mut seeded(seed), with_costs(units, positions, &[], || 0));
    problem.capacities.fill(Some(1));
    for (from, to) in chain_links(units, units) {
        let (flow, distance) = (random.random_range(0..6), |p: usize, q: usize| {
            (p / 5).abs_diff(q / 5) + (p % 5).abs_diff(q % 5)
        });
        let costs = PairCosts::from_fn(positions, positions, |p, q| flow * distance(p, q) as Cost);
        problem.links.push(Link { from, to, costs });
    }
    problem
}

#[test]
fn the_bound_is_exact_where_every_layout_costs_the_same() {
    let mut problem = flows_on_a_grid(10, 10, 0);
    let costs = PairCosts::from_fn(10, 10, |p, q| 7 + 3 * p.abs_diff(q) as Cost);
    for link in &mut problem.links {
        link.costs = costs.clone();
    }
    let bound = prepared(&problem, |instance, domains, flows| {
        gilmore_lawler(flows, instance, domains, &Control::default())
    });
    assert_eq!(bound.unwrap().ok(), problem.total(&Vec::from_iter(0..10)));
}

#[test]
fn tabu_search_keeps_its_cost_exact_and_finds_small_optima() {
    let small = (0..200).filter(|seed| seed % 5 < 3).map(random::assignment);
    let (mut exact, mut found) = (0, 0);
    for problem in small.chain([flows_on_a_grid(35, 35, 1), flows_on_a_grid(20, 37, 2)]) {
        prepared(&problem, |_, _, flows| {
            let (start, random) = ((0..flows.positions.len()).collect(), &mut seeded(0));
            let best = Landscape::new(flows).improve(start, 600, random, &Control::default());
            let Some(total) = problem.total(&flows.placement(best.places)) else { return };
            assert_eq!(flows.total(2 * best.cost), total);
            exact += 1;
            found += usize::from(problem.units.len() < 10 && optimum(&problem) == Some(total));
        });
    }
    assert!(exact > 100 && found > exact * 9 / 10, "{found} of {exact}");
}

#[test]
fn links_that_share_no_distance_do_not_fit() {
    let random = &mut seeded(0);
    let mut problem = with_costs(6, 6, &chain_links(6, 6), || random.random_range(0..100));
    problem.capacities.fill(Some(1));
    assert!(prepared(&problem, |_, _, _| ()).is_none());
}

/// Each unit stands at home or one further round a ring, so there are two layouts. The second costs more than the tabu
/// search charges for leaving a domain.
#[test]
fn regrets_and_rankings_keep_to_their_domains_however_dear() {
    let count = 34;
    let mut problem = flows_on_a_grid(count, count, 0);
    let [home, further] = [0, 1].map(|step| Vec::from_iter((0..count).map(|unit| (unit + step) % count)));
    for (unit, costs) in problem.units.iter_mut().enumerate() {
        costs.fill(FORBIDDEN);
        (costs[home[unit]], costs[further[unit]]) = (0, 16_000_000);
    }
    let regret = problem.total(&further).unwrap() - problem.total(&home).unwrap();
    let [home, further] = [home, further].map(|placement| unturned(&placement));
    with_job(&problem, 1e9, |job| {
        assert_eq!(regrets(job, &home, &[0]).unwrap()[0][..3], [Some(0), Some(regret), None]);
        assert_eq!(cheapest_layouts(job, &home, 2), Ok(vec![home.clone(), further]));
    });
}
