use rand::RngExt;

use super::moves::Moves;
use super::*;
use crate::problem::add;
use crate::problem::random::{self, grids, seeded};
use crate::problem::sketch::optimum;
use crate::solve::driver::Search;
use crate::solve::tests::with_run;

#[test]
fn a_move_is_priced_as_the_tables_price_it() {
    for seed in 0..100 {
        let (problem, random) = (grids::problem(seed, 4, 60, &random::chain_links(4, 3)), &mut seeded(seed));
        let instance = Instance::new(&problem.typed());
        let domains = instance.domains();
        let moves = Moves::new(&instance, &domains, &Default::default());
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
fn annealing_finds_small_optima() {
    let (mut solved, mut solvable) = (0, 0);
    for seed in 0..120 {
        let problem = [grids::small, random::small_with_capacities][seed as usize / 2 % 2](seed);
        let Some(best) = optimum(&problem) else { continue };
        let found = with_run(&problem, 1.0, |mut run| {
            let mut annealing = Annealing::new(&run);
            for _ in 0..20 {
                let owed = annealing.least_turn(&run);
                annealing.advance(&mut run, owed).unwrap();
            }
            run.incumbent.layout
        });
        let is_solved = found.flatten().is_some_and(|found| problem.total_of(&found).unwrap() == best);
        (solved, solvable) = (solved + usize::from(is_solved), solvable + 1);
    }
    assert!(solved * 10 > solvable * 8, "{solved} of {solvable}");
}
