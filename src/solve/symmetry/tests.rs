use std::collections::BTreeSet;

use super::Symmetry;
use crate::problem::Cost;
use crate::problem::random::{self};
use crate::problem::sketch::brute_force;
use crate::solve::instance::{Domains, Instance, Placement};

/// Branches as a dive does, but with no bounds, and lists the placements that it reaches.
fn reach(mut domains: Domains, symmetry: &Symmetry, unit: usize, reached: &mut Vec<Placement>) {
    if unit == domains.len() {
        return reached.push(domains.concat());
    }
    while let Some(&position) = domains[unit].first() {
        let mut fixed = domains.clone();
        fixed[unit] = [position].into();
        reach(fixed, &symmetry.fixing(unit, position), unit + 1, reached);
        let (units, positions) = symmetry.orbit(unit, position);
        for twin in units {
            domains[twin] = domains[twin].iter().copied().filter(|at| !positions.contains(at)).collect();
        }
    }
}

#[test]
fn orbital_branching_skips_placements_but_reaches_every_total() {
    let (mut found, mut all_count, mut reached_count) = ([0; 3], 0, 0);
    for seed in 0..150 {
        let problem = random::symmetric(seed);
        let instance = Instance::new(&problem.typed());
        let symmetry = Symmetry::find(&instance, &instance.domains());
        let kinds = [symmetry.automorphisms.len(), symmetry.twins.len(), symmetry.copies.len()];
        for (found, count) in found.iter_mut().zip(kinds) {
            *found += usize::from(count > 0);
        }
        let mut reached = Vec::new();
        reach(instance.domains(), &symmetry, 0, &mut reached);
        let reached: Vec<Cost> = reached.iter().filter_map(|placement| problem.total(placement)).collect();
        let all: Vec<Cost> = brute_force(&problem).into_iter().map(|entry| entry.0).collect();
        (all_count, reached_count) = (all_count + all.len(), reached_count + reached.len());
        assert_eq!(BTreeSet::from_iter(reached), BTreeSet::from_iter(all), "seed {seed}");
    }
    assert!(found.iter().all(|&floors| floors >= 15), "each kind of symmetry should occur: {found:?}");
    assert!(reached_count < all_count / 3, "{reached_count} of {all_count}");
}
