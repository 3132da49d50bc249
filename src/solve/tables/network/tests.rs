use rand::RngExt;

use super::{End, Network, Sweep};
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::problem::random::{self, seeded};
use crate::problem::sketch::Sketch;
use crate::problem::sketch::brute_force;
use crate::solve::arithmetic::{INFINITE, LARGE, Transport, coarse_total};
use crate::solve::driver::{Control, Work};
use crate::solve::instance::{Instance, Placement};

/// Tightens and splits at random, and checks after each move that nothing below the cutoff was lost.
fn keeps_every_wanted_placement(problem: &Sketch, seed: u64) -> usize {
    let random = &mut seeded(seed);
    let instance = Instance::new(&problem.typed());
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

#[test]
fn the_total_of_a_large_table_does_not_wrap() {
    assert_eq!(coarse_total(&vec![INFINITE; 1 << 16], 1 << 56), 1 << 64);
}

#[test]
fn a_long_path_of_dear_moves_keeps_prices_in_range() {
    // The last row pushes each of the others one position on, and each push costs the same.
    for (push, first_price) in [(1000, 64_000), (LARGE / 2, 0)] {
        let mut transport = Transport::default();
        transport.reset(&[1; 65]);
        for row in 0..64 {
            transport.add_row(1, [(row, 0), (row + 1, push)].into_iter(), &[0; 65]);
        }
        transport.add_row(1, [(0, 0)].into_iter(), &[0; 65]);
        assert_eq!(transport.solve(&Control::default()), Ok(true));
        assert_eq!(transport.prices[0], first_price);
    }
}

#[test]
fn a_cutoff_at_the_least_total_closes_a_network_of_any_grain() {
    let mut problem = random::with_costs(1, 3, &[], || 0);
    problem.units[0][2] = 1 << 50;
    let instance = Instance::new(&problem.typed());
    let mut network = Network::new(&instance, &instance.domains(), &[0], 1, &Control::default()).unwrap();
    assert_eq!(network.lower_cutoff(0), Err(End::Closed));
}

#[test]
fn huge_costs_and_sizes_stay_in_range() {
    for seed in 0..300 {
        let random = &mut seeded(seed);
        let mut problem =
            random::with_costs(5, 4, &random::chain_links(5, 5), || random.random_range(0..1 << 57));
        let large = 1 << random.random_range(1..56);
        for size in &mut problem.sizes {
            *size = [1, 2, large - 1, large][random.random_range(0..4)];
        }
        for capacity in &mut problem.capacities {
            *capacity = Some(large + random.random_range(0..4));
        }
        keeps_every_wanted_placement(&problem, seed);
    }
}
