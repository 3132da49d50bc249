//! Rules against sharing a position, taken as capacities.

use super::*;
use crate::problem::random::grids;
use crate::problem::{FORBIDDEN, Link, PairCosts};

/// Adds a rule between every two of the first `members` units: by itself, both ways round, or with a cost.
fn kept_apart(mut problem: Sketch, members: usize, seed: u64) -> Sketch {
    let (random, count) = (&mut seeded(seed), problem.position_count());
    let rule = match &problem.lattice {
        Some(lattice) => {
            let shares = |number| (0..count).any(|at| lattice.between(at, at) == number);
            let codes = (0..lattice.offset_count()).map(|number| u32::from(shares(number))).collect();
            PairCosts::by_offset(lattice.clone(), codes, vec![0, FORBIDDEN])
        }
        None => PairCosts::from_fn(count, count, |from, to| if from == to { FORBIDDEN } else { 0 }),
    };
    for (from, to) in chain_links(members, members) {
        let costs = if random.random_bool(0.2) {
            rule.map(|cost| crate::problem::add(cost, 3))
        } else {
            rule.clone()
        };
        problem.links.push(Link { from, to, costs });
        problem.links.extend(random.random_bool(0.3).then(|| Link {
            from: to,
            to: from,
            costs: rule.clone(),
        }));
    }
    problem
}

#[test]
fn rules_taken_as_capacities_equal_brute_force() {
    let mut recognised = [0, 0];
    for seed in 0..360 {
        let problem = [random::small, random::small_with_capacities, grids::small][seed as usize % 3](seed);
        let spared = seed as usize / 6 % 2;
        let members = problem.units.len() - spared;
        let problem = kept_apart(problem, members, seed);
        let instance = Instance::within(&problem.typed(), 0.0, &mut instance::unlimited(&Control::default()));
        let outcome = with_job(&problem, 1e9, |job| {
            Solver::new(job, &instance).solve(&instance.domains(), Incumbent::below(&instance, None))
        });
        assert_eq!(proved_total(&problem, outcome), optimum(&problem), "seed {seed}");
        recognised[spared] += usize::from(instance.order.is_some());
    }
    assert!(recognised[0] > 80 && recognised[1] > 40, "{recognised:?}");
}

#[test]
fn a_rule_on_every_pair_takes_the_course_of_a_capacity_but_the_plain_recurrence_keeps_it() {
    let random = &mut seeded(1);
    let mut limited = with_costs(12, 14, &chain_links(12, 2), || random.random_range(0..100));
    let mut ruled = limited.clone();
    let rule = PairCosts::from_fn(14, 14, |from, to| if from == to { FORBIDDEN } else { 0 });
    ruled.links.extend(chain_links(12, 12).into_iter().map(|(from, to)| Link {
        from,
        to,
        costs: rule.clone(),
    }));
    limited.capacities.fill(Some(1));
    let (as_ruled, as_limited) = (Instance::new(&ruled.typed()), Instance::new(&limited.typed()));
    assert_eq!((as_ruled.edges.len(), &as_ruled.rooms), (as_limited.edges.len(), &as_limited.rooms));
    let total = |problem| proved_total(problem, with_job(problem, 1e9, solve));
    assert_eq!(total(&ruled), total(&limited));
    assert!(matches!(with_job(&ruled, 1e9, solve_in_order).ending, Ending::NeedsMemory(_)));
}
