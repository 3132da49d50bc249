//! Seeded random problems on lattices, with links of every kind that goes by offset.

use std::sync::Arc;

use rand::RngExt;

use super::{Random, chain_links, seeded};
use crate::base::number::Number;
use crate::geometry::lattice::Lattice;
use crate::geometry::{Level, Point};
use crate::problem::sketch::Sketch;
use crate::problem::{Cost, FORBIDDEN, Link, PairCosts, Slopes};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// With a rate for each direction, perhaps negative, and a cost between layers.
    Manhattan,
    /// The same, with a cost of its own for sharing a position.
    Stepped,
    Rounded,
    Euclidean,
    Chebyshev,
    KeepOut,
    Noise,
    /// Depends on one end only, or on neither.
    OneEnded,
}

pub(crate) const KINDS: [Kind; 8] = {
    use Kind::*;
    [Manhattan, Stepped, Rounded, Euclidean, Chebyshev, KeepOut, Noise, OneEnded]
};

/// About `most` positions at most, perhaps with holes, uneven lines, storeys and shared points.
pub(crate) fn lattice(random: &mut Random, most: usize) -> Arc<Lattice> {
    loop {
        let storeys = [1, 1, 2][random.random_range(0..3)];
        let columns = random.random_range(1..=most.isqrt() + 1);
        let lines = [most.div_ceil(storeys * columns), columns].map(|count| {
            let (step, is_uneven, mut line) = (random.random_range(1..4), random.random_bool(0.3), -5);
            let mut next = |_| {
                line += step * if is_uneven && random.random_bool(0.3) { 2 } else { 1 };
                line
            };
            (0..count).map(&mut next).collect::<Vec<i64>>()
        });
        let (holes, mut points) = ([0.0, 0.0, 0.2][random.random_range(0..3)], Vec::new());
        for level in (0..storeys as u32).map(Level) {
            for at in lines[0].iter().flat_map(|&x| lines[1].iter().map(move |&y| [x, y])) {
                points.extend((!random.random_bool(holes)).then_some(Some(Point { at, level })));
            }
        }
        if random.random_bool(0.2) && !points.is_empty() {
            points.insert(0, points[points.len() / 2]);
        }
        if let Some(lattice) = (points.len() > 1).then(|| Lattice::new(&points)).flatten() {
            return Arc::new(lattice);
        }
    }
}

/// Its costs, and the slopes that its formula would have.
pub(crate) fn link(random: &mut Random, lattice: &Arc<Lattice>, kind: Kind) -> (PairCosts, Option<Slopes>) {
    let (positions, layers) = (lattice.crossings.len(), lattice.layers.len());
    if kind == Kind::OneEnded {
        let values = (0..positions).map(|_| random.random_range(-9..30)).collect();
        let strides = [[0, 1], [1, 0], [0, 0]][random.random_range(0..3)];
        return (PairCosts::coded(positions, (0..positions as u32).collect(), strides, values), None);
    }
    let rates: [[Cost; 2]; 2] = [0; 2].map(|_| [0; 2].map(|_| random.random_range(-2..8)));
    let mut base = |pair: usize| {
        (pair.is_multiple_of(layers + 1) || random.random_bool(0.8)).then(|| random.random_range(-20..20))
    };
    let bases: Vec<Option<Cost>> = (0..layers * layers).map(&mut base).collect();
    let (rate, reach) = (random.random_range(1..900), random.random_range(1..8));
    let together = [FORBIDDEN, -50, 40][random.random_range(0..3)];
    let cost = |number: usize| {
        let offset = lattice.offset(number);
        let [x, y] = [0, 1].map(|axis| lattice.axes[axis].offsets[offset.along[axis]]);
        let Some(base) = bases[offset.layers[0] * layers + offset.layers[1]] else { return FORBIDDEN };
        let length = x.abs() + y.abs();
        match kind {
            Kind::Stepped if length == 0 && offset.layers[0] == offset.layers[1] => together,
            Kind::Rounded => (rate * length + 37 * base + 50).div_euclid(100),
            Kind::Euclidean => base + (rate * rate * (x * x + y * y)).isqrt() / 30,
            Kind::Chebyshev => base + rates[0][0] * x.abs().max(y.abs()),
            Kind::KeepOut if (length < reach) == (rate % 3 > 0) => FORBIDDEN,
            Kind::Noise if random.random_bool(0.1) => FORBIDDEN,
            Kind::Noise => random.random_range(-30..30),
            _ => base + rates[0][usize::from(x < 0)] * x.abs() + rates[1][usize::from(y < 0)] * y.abs(),
        }
    };
    let count = lattice.offset_count();
    let slopes = match kind {
        Kind::Manhattan | Kind::Stepped | Kind::KeepOut => {
            Some(Slopes(rates.map(|axis| axis.map(|rate| Number::decimal(rate, 0)))))
        }
        Kind::Rounded => Some(Slopes::LEVEL.map(|_| Number::decimal(rate, 2))),
        _ => None,
    };
    (
        PairCosts::by_offset(lattice.clone(), (0..count as u32).collect(), (0..count).map(cost).collect()),
        slopes,
    )
}

/// A cone around a random position, perhaps with noise and forbidden positions.
fn own_costs(random: &mut Random, lattice: &Lattice, is_smooth: bool) -> Vec<Cost> {
    let centre = lattice.crossings[random.random_range(0..lattice.crossings.len())];
    let (rate, noise) =
        (random.random_range(-1..9), if is_smooth { 0 } else { [0, 3, 60][random.random_range(0..3)] });
    let forbidden = [0.0, 0.0, 0.0, 0.0, 0.2, 0.6][random.random_range(0..6)];
    let fixed = random.random_bool(0.1);
    let cost = |crossing: &[u32; 3]| {
        let length: u32 = (0..3).map(|axis| crossing[axis].abs_diff(centre[axis])).sum();
        if length > 0 && (fixed || random.random_bool(forbidden)) {
            return FORBIDDEN;
        }
        rate * Cost::from(length) + random.random_range(-noise..=noise)
    };
    lattice.crossings.iter().map(cost).collect()
}

/// With no capacities. One in three has costs that separate by axis, where it has no holes.
pub(crate) fn problem(seed: u64, units: usize, positions: usize, links: &[(usize, usize)]) -> Sketch {
    let (random, separates) = (&mut seeded(seed), seed.is_multiple_of(3));
    let lattice = lattice(random, positions);
    let factor: Cost = [1, 1, 1, 7, 1 << 38, 1 << 43][random.random_range(0..6)];
    let scaled = |cost: Cost| if cost == FORBIDDEN { cost } else { cost * factor };
    let mut problem = Sketch {
        units: (0..units)
            .map(|_| own_costs(random, &lattice, separates).into_iter().map(scaled).collect())
            .collect(),
        sizes: vec![1; units],
        capacities: vec![None; lattice.crossings.len()],
        lattice: Some(lattice.clone()),
        ..Sketch::default()
    };
    for &(from, to) in links {
        let kinds = if separates { 1 + usize::from(random.random_bool(0.2)) } else { KINDS.len() };
        let kind = KINDS[random.random_range(0..kinds)];
        let (costs, slopes) = link(random, &lattice, kind);
        problem.slopes.extend(slopes.map(|slopes| (problem.links.len(), slopes.scaled(factor))));
        problem.links.push(Link { from, to, costs: costs.map(scaled) });
    }
    problem
}

pub(crate) fn forest(seed: u64, units: usize, positions: usize) -> Sketch {
    let random = &mut seeded(!seed);
    let mut links: Vec<_> = (1..units).map(|unit| (unit, random.random_range(0..unit))).collect();
    links.retain(|_| random.random_bool(0.9));
    problem(seed, units, positions, &links)
}

/// Small enough for brute force, with rings; every other one has capacities.
pub(crate) fn small(seed: u64) -> Sketch {
    let random = &mut seeded(!seed);
    let (units, positions) = [(3, 24), (4, 11), (4, 12)][random.random_range(0..3)];
    let mut links = chain_links(units, units);
    links.retain(|_| random.random_bool(0.85));
    let mut problem = problem(seed, units, positions, &links);
    if seed % 2 == 1 {
        let most = random.random_range(1..4);
        problem.sizes.fill_with(|| random.random_range(most / 2..=most).max(1));
        problem.capacities.fill_with(|| random.random_bool(0.95).then_some(most));
    }
    problem
}
