use std::borrow::Cow;

use rand::RngExt;

use super::area::Area;
use super::sweeps::Sweeps;
use super::transform::{Passage, Transformer, Way};
use super::*;
use crate::base::bytes::Bytes;
use crate::problem::random::grids::{self as random, KINDS, Kind};
use crate::problem::random::{chain_links, seeded};
use crate::problem::sketch::{Sketch, brute_force, optimum};
use crate::problem::{Cost, Link, Rates, Slopes, positions_of};
use crate::solve::arithmetic::{Fixed, INFINITE, Scale};
use crate::solve::driver::{End, Incumbent, Tuning, Work};
use crate::solve::instance::{Domains, Instance, Placement, unturned};
use crate::solve::tables::dp::{Order, Plan, Terms};
use crate::solve::tests::{assert_proves, with_run};
use crate::solve::{Control, Regrets};

fn with_grid<T>(problem: &Sketch, test: impl FnOnce(Grid) -> T) -> T {
    let instance = Instance::new(&problem.typed());
    test(Grid::new(&instance, &instance.domains(), &Vec::from_iter(0..problem.units.len())))
}

/// The optimum by the programme over tables, and the regrets of the units with a choice, by unit.
fn by_tables(
    instance: &Instance,
    domains: &Domains,
    order: &[usize],
) -> Option<(Placement, Vec<(usize, Regrets)>)> {
    let (terms, control) = (Terms::new(instance, domains, &Default::default()).unwrap(), &Control::default());
    let plan = Plan::within(&terms, Order::Given(order), Work::UNLIMITED, Bytes::UNLIMITED).unwrap();
    let optimal = plan.run(Bytes(1e9), control).unwrap()?;
    let mut regrets = plan.regrets(Bytes(1e9), control).unwrap().unwrap();
    regrets.sort();
    Some((optimal, regrets))
}

#[test]
fn rates_are_found_exactly_where_a_link_has_them() {
    for seed in 0..200 {
        let random = &mut seeded(seed);
        let lattice = random::lattice(random, 150);
        let mut divisor = |kind, slopes: Option<Slopes>| {
            let (costs, own) = random::link(random, &lattice, kind);
            Rates::of(&own.or(slopes).unwrap(), &costs).map(|rates| rates.divisor)
        };
        assert_eq!(
            [divisor(Kind::Manhattan, None), divisor(Kind::Stepped, None)],
            [Some(1); 2],
            "seed {seed}"
        );
        assert!(divisor(Kind::Rounded, None).is_some(), "seed {seed}");
        assert_eq!(divisor(Kind::Noise, Some(Slopes::LEVEL)), None, "seed {seed}");
    }
}

#[test]
fn every_transform_equals_trying_all_pairs() {
    let mut swept = 0;
    for seed in 0..400 {
        let (random, kind) = (&mut seeded(seed), KINDS[seed as usize % 7]);
        let mut problem = random::problem(seed, 2, 130, &[]);
        let (lattice, count) = (problem.lattice.clone().unwrap(), problem.position_count());
        let values = std::mem::replace(&mut problem.units, vec![vec![0; count]; 2]).remove(0);
        let (costs, slopes) = random::link(random, &lattice, kind);
        problem.slopes.extend(slopes.map(|slopes| (0, slopes)));
        problem.links.push(Link { from: seed as usize / 7 % 2, to: 1 - seed as usize / 7 % 2, costs });
        problem.capacities.fill_with(|| (seed % 5 < 2 && random.random_bool(0.7)).then_some(1));
        let [from, to] = [0; 2].map(|_| {
            let (start, share) = (random.random_range(0..count / 2), [1.0, 0.7][random.random_range(0..2)]);
            let range = if random.random_bool(0.5) { 0..count } else { start..start + count / 2 };
            Area::new(Cow::Owned(range.filter(|_| random.random_bool(share)).collect()), Some(&lattice))
        });
        let values: Vec<Fixed> = from.positions.iter().map(|&at| values[at].min(INFINITE)).collect();
        with_grid(&problem, |grid| {
            let scale = if seed % 4 == 0 { Scale::fine(grid.instance) } else { Scale::whole(grid.instance) };
            let control = Control::default();
            let mut transformer = Transformer::new(&grid, scale, &control);
            for (pair, side) in grid.pairs.iter().flat_map(|pair| [(pair, 0), (pair, 1)]) {
                let plain = |&target: &usize| {
                    let sources = from.positions.iter().zip(&values).filter(|source| *source.1 < INFINITE);
                    let links =
                        sources.map(|(&at, value)| (value, transformer.link(pair, side, [at, target])));
                    links
                        .filter(|link| link.1 < INFINITE)
                        .map(|(value, link)| value + link)
                        .min()
                        .unwrap_or(INFINITE)
                };
                let expected: Vec<Fixed> = to.positions.iter().map(plain).collect();
                let passage = Passage { pair, side, from: &from, values: &values, to: &to };
                let sweeps = Sweeps::suit(passage, scale).then_some(Way::Sweeps);
                swept += usize::from(sweeps.is_some());
                for way in [Way::Scan, Way::Minima].into_iter().chain(sweeps) {
                    let mut found = Vec::new();
                    transformer.apply_by(way, passage, &mut found).unwrap();
                    assert_eq!(found, expected, "seed {seed}, {kind:?}, {way:?}");
                }
            }
        });
    }
    assert!(swept > 250, "{swept}");
}

#[test]
fn a_forest_equals_the_plain_programme_ties_and_regrets_included() {
    let mut solved = 0;
    for seed in 0..150 {
        let problem = random::forest(seed, 7, 90);
        with_grid(&problem, |grid| {
            let (Some(forest), control) = (Forest::of(&grid), &Control::default()) else { return };
            let regrets = forest.regrets(control).unwrap().map(|mut regrets| {
                regrets.sort();
                regrets
            });
            let expected = by_tables(grid.instance, grid.domains, &grid.units);
            assert_eq!(forest.solve(control).unwrap().zip(regrets), expected, "seed {seed}");
            solved += usize::from(expected.is_some());
        });
    }
    assert!(solved > 100, "{solved}");
}

#[test]
fn the_axes_bound_the_plain_programme_and_equal_it_where_exact() {
    let mut counts = [0, 0];
    for seed in (0..1500).step_by(3) {
        let problem = random::problem(seed, 4, 30, &chain_links(4, 2));
        with_grid(&problem, |grid| {
            let Some(axes) = Axes::of(&grid, &Control::default()).unwrap() else { return };
            let Some((optimal, regrets)) = by_tables(grid.instance, grid.domains, &grid.units) else {
                return;
            };
            let parts = axes.parts.each_ref().map(explained);
            let bound = axes.constant + parts.iter().map(|part| part.0).sum::<Cost>();
            assert!(bound <= grid.instance.cost(&optimal), "seed {seed}");
            counts[usize::from(axes.is_exact)] += 1;
            if axes.is_exact {
                let layout: Option<Placement> =
                    axes.joined(&parts.clone().map(|part| part.1)).into_iter().collect();
                assert_eq!(problem.total(&layout.unwrap()), Some(bound), "seed {seed}");
                for (unit, expected) in regrets {
                    let found = axes.regrets(parts.each_ref().map(|part| &part.2[axes.node(unit).unwrap()]));
                    assert!(found.into_iter().flatten().eq(expected.into_iter().flatten()), "seed {seed}");
                }
            }
        });
    }
    assert!(counts[0] > 30 && counts[1] > 15, "{counts:?}");
}

/// The optimum, its placement and every unit's regrets.
fn explained(problem: &crate::problem::Problem) -> (Cost, Placement, Vec<Regrets>) {
    let (order, control) = (&Vec::from_iter(0..problem.units().len()), &Control::default());
    let job = crate::solve::Job {
        problem,
        order,
        memory: Bytes(1e9),
        spare: Bytes::UNLIMITED,
        control,
        start: None,
    };
    let (outcome, regrets) = crate::solve::explain(job, order);
    (outcome.bound, positions_of(&outcome.layout.unwrap()), regrets.unwrap())
}

#[test]
fn messages_keep_every_layout_below_the_cutoff_and_bound_them() {
    let (mut dropped, mut tight) = (0, 0);
    for seed in 0..240 {
        let problem = random::small(seed);
        let all = brute_force(&problem);
        let Some(last) = all.get(seed as usize % 5 * 3) else { continue };
        with_grid(&problem, |mut grid| {
            grid.thin_to(Bytes(if seed % 7 == 0 { 1300.0 } else { 1e9 }));
            let incumbent =
                Incumbent { cutoff: last.0 + 1, layout: Some(unturned(&last.1)), unrounded: None };
            let mut messages = Messages::new(&grid, &Control::default()).unwrap();
            for _ in 0..12 {
                assert_ne!(
                    messages.tighten(&incumbent, &Control::default()),
                    Err(End::Closed),
                    "seed {seed}"
                );
                assert!(messages.bound() <= all[0].0, "seed {seed}");
            }
            let domains = messages.domains();
            for (_, layout) in all.iter().take_while(|entry| entry.0 <= last.0) {
                assert!(domains.iter().zip(layout).all(|(domain, at)| domain.contains(at)), "seed {seed}");
            }
            dropped += usize::from(messages.cells() < grid.instance.cells(grid.domains) / 2.0);
            tight += usize::from(messages.bound() == all[0].0);
        });
    }
    assert!(dropped > 120 && tight > 100, "{dropped} pruned, {tight} tight");
}

#[test]
fn splitting_alone_equals_brute_force() {
    let mut nodes = 0;
    for seed in 0..160 {
        let problem = random::small(seed);
        with_run(&problem, 1.0, |mut run| {
            let (solver, grid) = (run.solver, &Grid::fitting(run.solver, run.domains));
            let root = Messages::new(grid, solver.control).unwrap();
            let memory = root.bytes() * [40.0, 1e6][seed as usize / 2 % 2];
            let solver = Solver {
                memory,
                tuning: Tuning { large_grid: 0.0, least_working_memory: memory, ..solver.tuning },
                ..solver
            };
            let only_layout = |run: &mut Run| {
                run.offer_unturned([run.domains.concat()]);
                run.settle(None)
            };
            let search = &mut Splitting::new(solver, Some(&root), only_layout);
            assert_proves(search, &mut run, &problem, optimum(&problem), &format!("seed {seed}"));
            nodes += solver.control.progress().nodes;
        });
    }
    assert!(nodes > 300, "{nodes}");
}
