use rand::RngExt;

use super::*;
use crate::problem::FORBIDDEN;
use crate::problem::random::{self, chain_links, seeded, with_costs};
use crate::problem::sketch::Sketch;
use crate::problem::sketch::optimum;
use crate::solve::instance::Instance;
use crate::solve::tests::plain_optimum;

/// Passes of each width, and then wide ones until the gap is closed. Returns how many bounds fell short.
fn check(problem: &Sketch, expected: Option<Cost>, widths: &[usize], case: &str) -> usize {
    let (instance, control) = (&Instance::new(&problem.typed()), &Control::default());
    let (domains, order) = (&instance.domains(), &Vec::from_iter(0..problem.units.len()));
    if domains.iter().any(|domain| domain.is_empty()) {
        return 0;
    }
    let mut best = instance.most + 1;
    let n = Band::span(instance, domains, order).unwrap();
    let scale = expected.map_or(best, |optimum| optimum + 1);
    let mut sparse = Sparse::new(Band::new(instance, domains, order, n, scale), best);
    for (round, &width) in widths.iter().chain(&[1 << 20; 40]).enumerate() {
        let found = sparse.beam(width.min(1 + round), control).unwrap();
        let pass = sparse.bound(width, control).unwrap();
        for placement in found.iter().chain(&pass.placement) {
            best = best.min(problem.total(placement).expect("the layout is allowed"));
        }
        assert!(pass.bound <= expected.unwrap_or(FORBIDDEN), "{case}, width {width}");
        if pass.bound >= best {
            assert_eq!(Some(best).filter(|&best| best <= instance.most), expected, "{case}");
            return round;
        }
    }
    panic!("{case}: no proof");
}

#[test]
fn a_pass_of_any_width_bounds_and_a_wide_one_proves_what_brute_force_finds() {
    let mut short = 0;
    for seed in 0..600 {
        let problem = random::small(seed);
        short += check(&problem, optimum(&problem), &[1, 2, 5, 20], &format!("seed {seed}"));
    }
    assert!(short > 300, "{short}");
}

#[test]
fn chains_and_bands_of_many_positions_equal_the_plain_recurrence() {
    for seed in 0..24 {
        let random = &mut seeded(seed);
        let (positions, n) = [(70, 2), (33, 3), (12, 4), (7, 5)][seed as usize % 4];
        let mut links = chain_links(14, n);
        links.retain(|_| seed % 3 > 0 || random.random_bool(0.7));
        // Some costs are past what a coarse cost holds, and some models need a coarser scale.
        let spread = [3, 1000, 1_000_000][seed as usize / 8];
        let problem = with_costs(14, positions, &links, || match random.random_range(0..50) {
            0 => FORBIDDEN,
            1 => 100_000 * spread,
            _ => random.random_range(-spread..spread),
        });
        check(&problem, plain_optimum(&problem), &[30, 3000], &format!("seed {seed}"));
    }
}

#[test]
fn a_band_counts_every_row_at_the_length_of_the_largest_domain() {
    let mut problem = with_costs(3, 320, &chain_links(3, 2), || 0);
    for costs in &mut problem.units[1..] {
        costs[2..].fill(FORBIDDEN);
    }
    let instance = &Instance::new(&problem.typed());
    // Each link both ways, the units' own costs, and the table that stands for no link.
    let rows = f64::from(2 * (321 + 3) + (3 + 3) + 3 + 321);
    let bytes = Band::bytes(instance, &instance.domains(), 2).0;
    assert!((0.0..2000.0).contains(&(bytes - rows * 640.0)), "{bytes}");
}
