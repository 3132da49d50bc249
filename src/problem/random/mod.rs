//! Seeded random problems, most of them small enough for brute force.

pub(crate) mod grids;
pub(crate) mod sites;

use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::sketch::Sketch;
use super::{Cost, FORBIDDEN, Link, PairCosts};

pub(crate) type Random = Xoshiro256PlusPlus;

pub(crate) fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub(crate) fn chain_links(units: usize, n: usize) -> Vec<(usize, usize)> {
    (0..units).flat_map(|a| (a + 1..units.min(a + n + 1)).map(move |b| (a, b))).collect()
}

/// A problem on the given links, with no capacities.
pub(crate) fn with_costs(
    units: usize,
    positions: usize,
    links: &[(usize, usize)],
    mut cost: impl FnMut() -> Cost,
) -> Sketch {
    Sketch {
        units: (0..units).map(|_| (0..positions).map(|_| cost()).collect()).collect(),
        sizes: vec![1; units],
        capacities: vec![None; positions],
        links: (links.iter())
            .map(|&(from, to)| Link {
                from,
                to,
                costs: PairCosts::from_fn(positions, positions, |_, _| cost()),
            })
            .collect(),
        ..Sketch::default()
    }
}

/// A problem small enough for brute force: any graph, with ties, negative, huge and forbidden costs.
pub(crate) fn small(seed: u64) -> Sketch {
    let random = &mut seeded(seed);
    let (units, positions) =
        [(1, 3), (3, 1), (4, 6), (5, 5), (6, 4), (7, 3), (10, 2)][random.random_range(0..7)];
    let density = random.random_range(0.2..1.2);
    let mut links = chain_links(units, units);
    links.retain(|_| random.random::<f64>() < density);
    let recycles: Vec<_> = links.iter().filter(|_| random.random_bool(0.1)).map(|&(a, b)| (b, a)).collect();
    links.extend(recycles);
    let spread = [1, 3, 100, 1 << 20, 1 << 40, 1 << 54][random.random_range(0..6)];
    let forbidden = [0.0, 0.0, 0.05, 0.25][random.random_range(0..4)];
    with_costs(units, positions, &links, || match random.random_bool(forbidden) {
        true => FORBIDDEN,
        false => random.random_range(-spread..=spread),
    })
}

/// Like `small`, with capacities: tight or roomy, with equal or unequal sizes.
pub(crate) fn small_with_capacities(seed: u64) -> Sketch {
    let mut problem = small(seed);
    let random = &mut seeded(!seed);
    if random.random_bool(0.5) {
        for size in &mut problem.sizes {
            *size = random.random_range(0..5);
        }
    }
    let share = problem.sizes.iter().sum::<i64>() / problem.position_count() as i64;
    for capacity in &mut problem.capacities {
        *capacity = random.random_bool(0.9).then(|| share + random.random_range(0..3));
    }
    problem
}

/// Units that all want to be close on a regular floor, so that symmetries and twins abound.
pub(crate) fn symmetric(seed: u64) -> Sketch {
    let random = &mut seeded(seed);
    let (units, width, positions) =
        [(4, 2, 4), (5, 3, 6), (6, 3, 6), (4, 3, 9), (6, 2, 4)][random.random_range(0..5)];
    let mut problem = with_costs(units, positions, &[], || 0);
    problem.capacities.fill(Some(units.div_ceil(positions) as i64));
    // In halls, the positions of a row are all alike.
    let halls = random.random_bool(0.3);
    for (from, to) in chain_links(units, units) {
        let flow = [0, 0, 1, 1, 3][random.random_range(0..5)];
        let distance = |p: usize, q: usize| {
            (p / width).abs_diff(q / width)
                + if halls { usize::from(p == q) } else { (p % width).abs_diff(q % width) }
        };
        if flow > 0 {
            let costs = PairCosts::from_fn(positions, positions, |p, q| flow * distance(p, q) as Cost);
            problem.links.push(Link { from, to, costs });
        }
    }
    if random.random_bool(0.3) {
        for size in &mut problem.sizes {
            *size = random.random_range(2..5);
        }
        problem.capacities.fill(Some(5));
    }
    if random.random_bool(0.3) {
        problem.units[0][random.random_range(0..positions)] = -2;
    }
    problem
}

/// One unit a position, and each link a flow times one distance. For three seeds in five that is exact; the others'
/// costs are rounded, or too large for 32 bits. Some have spare positions, one-way distances or negative flows.
pub(crate) fn assignment(seed: u64) -> Sketch {
    let random = &mut seeded(seed);
    let (units, positions) = [(4, 4), (5, 5), (6, 6), (4, 7), (5, 6)][random.random_range(0..5)];
    let (size, divisor) = [(1, 1), (1, 1), (30, 1), (1000, 7), (1 << 44, 1)][seed as usize % 5];
    let (own, forbidden) =
        ([0, 20 * size][random.random_range(0..2)], [0.0, 0.15][random.random_range(0..2)]);
    let mut problem = with_costs(units, positions, &[], || match random.random_bool(forbidden) {
        true => FORBIDDEN,
        false => random.random_range(-own..=own),
    });
    problem.capacities.fill(Some(1));
    let (is_one_way, least_flow) = (random.random_bool(0.25), if random.random_bool(0.15) { -2 } else { 0 });
    let distances: Vec<Cost> = (0..positions * positions).map(|_| random.random_range(0..30)).collect();
    let cell =
        |p: usize, q: usize| if is_one_way { p * positions + q } else { p.min(q) * positions + p.max(q) };
    let codes: Arc<[u32]> =
        (0..positions * positions).map(|at| cell(at / positions, at % positions) as u32).collect();
    for (from, to) in chain_links(units, units).into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
        if random.random_bool(0.6) {
            let (flow, fixed) =
                (random.random_range(least_flow * size..=5 * size), random.random_range(-3..3));
            let values = distances.iter().map(|distance| fixed + flow * distance / divisor).collect();
            let costs = PairCosts::coded(positions, codes.clone(), [positions, 1], values);
            problem.links.push(Link { from, to, costs });
        }
    }
    problem
}
