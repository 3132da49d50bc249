use rand::RngExt;
use rand::seq::IndexedRandom;

use super::crossing::cross;
use super::moves::Moves;
use super::*;
use crate::problem::random::{self, brute_force, seeded};
use crate::problem::{Problem, add};
use crate::solve::control::Control;
use crate::solve::lattice::random as floors;

#[test]
fn a_crossing_is_allowed_and_no_dearer_than_either_layout() {
    let mut better = 0;
    for seed in 0..300 {
        let problem = [random::small, random::small_with_capacities][seed as usize % 2](seed);
        let (instance, all, random) = (Instance::new(&problem), brute_force(&problem), &mut seeded(seed));
        for _ in 0..all.len().min(10) {
            let (a, b) = (all.choose(random).unwrap(), all.choose(random).unwrap());
            let mut crossed = a.1.clone();
            cross(&instance, &mut crossed, &b.1);
            let total = problem.total(&crossed).expect("the crossing is allowed");
            assert!(total <= a.0.min(b.0), "seed {seed}");
            better += usize::from(total < a.0.min(b.0));
        }
    }
    assert!(better > 100, "{better}");
}

#[test]
fn a_move_is_priced_as_the_tables_price_it() {
    for seed in 0..100 {
        let (problem, random) = (floors::problem(seed, 4, 60, &random::chain_links(4, 3)), &mut seeded(seed));
        let instance = Instance::new(&problem);
        let domains = instance.domains();
        let moves = Moves::new(&instance, &domains);
        for unit in (0..4).cycle().take(20) {
            let layout: Placement =
                domains.iter().map(|domain| domain[random.random_range(0..domain.len())]).collect();
            let links = instance.arcs[unit].iter().map(|arc| arc.costs.at(layout[unit], layout[arc.other]));
            let expected = links.fold(problem.units[unit][layout[unit]], add);
            let found = moves.cost(unit, &layout.iter().map(|&at| moves.spot(at)).collect::<Vec<_>>());
            assert!(
                expected == FORBIDDEN || (found - expected as f64).abs() <= 1e-9 * found.abs(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn lineages_keep_to_the_capacities_and_find_small_optima() {
    let (mut solved, mut solvable) = (0, 0);
    for seed in 0..120 {
        let problem: Problem = [floors::small, random::small_with_capacities][seed as usize / 2 % 2](seed);
        let (instance, order) = (Instance::new(&problem), Vec::from_iter(0..problem.units.len()));
        let (domains, Some(best)) = (instance.domains(), random::optimum(&problem)) else { continue };
        let (mut lineages, mut is_solved) = (Lineages::new(&instance, &domains), false);
        for _ in 0..6 {
            if let Some(found) =
                lineages.advance(|| greedy(&instance, &domains, &order), None, &Control::default())
            {
                assert!(instance.fits(&found), "seed {seed}");
                is_solved |= problem.total(&found) == Some(best);
            }
        }
        (solved, solvable) = (solved + usize::from(is_solved), solvable + 1);
    }
    assert!(solved * 10 > solvable * 8, "{solved} of {solvable}");
}
