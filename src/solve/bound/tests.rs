use rand::RngExt;

use super::{End, Network, Sweep};
use crate::base::bytes::Bytes;
use crate::problem::random::{self, brute_force, seeded};
use crate::problem::{Cost, Placement, Problem};
use crate::solve::control::Control;
use crate::solve::instance::Instance;
use crate::solve::work::Work;

/// Tightens and splits at random, and checks after each move that nothing below the cutoff was lost.
fn keeps_every_wanted_placement(problem: &Problem, seed: u64) -> usize {
    let random = &mut seeded(seed);
    let instance = Instance::new(problem);
    let mut wanted: Vec<(Cost, Placement)> = brute_force(problem);
    let rank = random.random_range(0..12);
    let cutoff = wanted.get(rank).map_or(instance.most, |entry| entry.0) + 1;
    wanted.retain(|entry| entry.0 < cutoff);
    let order: Vec<usize> = (0..problem.units.len()).rev().collect();
    let control = Control::default();
    let mut dropped = 0;
    let mut explore = || -> Result<(), End> {
        let mut network = Network::new(&instance, &instance.domains(), &order, cutoff, &control)?;
        network.dense = seed.is_multiple_of(2);
        for round in 0..12 {
            match random.random_range(0..5) {
                0 => network.add_triangles(Work::UNLIMITED, Bytes::UNLIMITED),
                1 => network.sweep_triangles(round % 2 == 0, &control)?,
                2 if !network.nodes.is_empty() && !wanted.is_empty() => {
                    let unit = network.nodes[random.random_range(0..network.nodes.len())].unit;
                    let position = wanted[random.random_range(0..wanted.len())].1[unit];
                    wanted.retain(|entry| entry.1[unit] == position);
                    network.retain(|other, at| other != unit || at == position)?;
                }
                _ => network.sweep(Sweep::PairsOnly, &control)?,
            }
            network.shrink()?;
            let domains = network.domains();
            dropped += usize::from(domains != instance.domains());
            for (total, placement) in &wanted {
                assert!(network.bound() <= *total, "seed {seed}");
                assert!(
                    placement.iter().zip(&domains).all(|(at, domain)| domain.contains(at)),
                    "seed {seed}"
                );
            }
        }
        Ok(())
    };
    assert!(explore().is_ok() || wanted.is_empty(), "seed {seed}");
    dropped
}

#[test]
fn bounds_never_pass_a_total_and_pruning_never_loses_a_wanted_placement() {
    for family in [random::small, random::small_with_capacities, random::symmetric] {
        let dropped: usize = (0..500).map(|seed| keeps_every_wanted_placement(&family(seed), seed)).sum();
        assert!(dropped > 500, "pruning should be at work in these cases");
    }
}
