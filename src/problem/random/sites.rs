//! Seeded problems with footprints, small enough for brute force.

use std::sync::Arc;

use rand::RngExt;

use super::{Random, chain_links, seeded, with_costs};
use crate::geometry::lattice::Lattice;
use crate::geometry::{Level, Point};
use crate::problem::sketch::{Footprint, SiteSketch, Sketch};
use crate::problem::{Cost, FORBIDDEN, Link, PairCosts};

/// A mix of everything: grids, storeys and scattered positions; points and obstacles; any kind of cost.
pub(crate) fn mixed(seed: u64) -> Sketch {
    let random = &mut seeded(seed);
    let (units, size) =
        [(2, [6, 5, 2]), (3, [5, 5, 1]), (3, [4, 3, 2]), (4, [4, 3, 1]), (3, [3, 7, 1]), (5, [3, 2, 1])]
            [random.random_range(0..6)];
    let points = points(random, size);
    let mut problem = with_costs(units, points.len(), &[], || 0);
    problem.lattice = Lattice::new(&points).map(Arc::new);
    let site = site(random, units, points);
    let scale = [1, 1, 1, 1000, 1 << 48][random.random_range(0..5)];
    for unit in 0..units {
        problem.units[unit] = unit_costs(random, &site, scale);
    }
    problem.site = Some(site.clone());
    for (a, b) in chain_links(units, units) {
        for _ in 0..[0, 1, 1, 1, 2][random.random_range(0..5)] {
            let (from, to) = if random.random_bool(0.5) { (a, b) } else { (b, a) };
            problem.links.push(Link { from, to, costs: link_costs(random, &problem, scale) });
        }
    }
    if random.random_bool(0.25) {
        problem.sizes.fill_with(|| random.random_range(0..3));
        problem.capacities.fill_with(|| random.random_bool(0.8).then(|| random.random_range(1..4)));
    }
    // In one problem in three, costs depend on orientations.
    for unit in (0..units).filter(|&unit| seed % 3 == 1 && site.footprints[unit].is_some_and(|it| it.turns)) {
        let (toll, cheapest) = (scale * random.random_range(-9..9), unit_costs(random, &site, scale));
        problem
            .turning
            .insert(unit, if random.random_bool(0.5) { vec![toll; cheapest.len()] } else { cheapest });
    }
    problem
}

/// A line of equipment with recycles on a square grid, with pipes at a rate for each metre along x and y.
pub(crate) fn line(seed: u64, units: usize, side: i64) -> Sketch {
    let random = &mut seeded(seed);
    let points = grid([side, side, 1], [1, 1]);
    let mut problem = with_costs(units, points.len(), &[], || 0);
    problem.lattice = Lattice::new(&points).map(Arc::new);
    let mut footprint = || Footprint { half: [0; 2].map(|_| random.random_range(1..=3)), turns: true };
    problem.site = Some(SiteSketch {
        footprints: (0..units).map(|_| Some(footprint())).collect(),
        boundary: Some([[-1; 2], [2 * i128::from(side) - 1; 2]]),
        points: points.clone(),
        tick: 2,
        ..SiteSketch::default()
    });
    for unit in (0..units).filter(|_| !seed.is_multiple_of(3)).step_by(3) {
        let (rate, source) =
            (random.random_range(1..30), [unit as i64 % 2 * side, random.random_range(0..side)]);
        let cost = |[x, y]: [i64; 2]| rate * ((x - source[0]).abs() + (y - source[1]).abs());
        problem.units[unit] = points.iter().flatten().map(|point| cost(point.at)).collect();
    }
    for to in 1..units {
        let recycle = random.random_bool(0.4).then(|| random.random_range(0..to));
        for from in [to - 1].into_iter().chain(recycle) {
            let rate = random.random_range(1..20);
            let costs = match seed % 4 {
                0 => by_offset(&problem, |[x, y, _]| rate * (100 * (x * x + y * y)).isqrt()),
                _ => by_offset(&problem, |[x, y, _]| rate * (x.abs() + y.abs())),
            };
            problem.links.push(Link { from, to, costs });
        }
    }
    problem
}

fn grid([columns, rows, storeys]: [i64; 3], step: [i64; 2]) -> Vec<Option<Point>> {
    let point = |index: i64| Point {
        at: [index % columns * step[0], index / columns % rows * step[1]],
        level: Level((index / columns / rows) as u32),
    };
    (0..columns * rows * storeys).map(|index| Some(point(index))).collect()
}

fn points(random: &mut Random, size: [i64; 3]) -> Vec<Option<Point>> {
    let mut points = grid(size, [0; 2].map(|_| random.random_range(1..=3)));
    let odd = random.random_range(0..points.len());
    match random.random_range(0..12) {
        0 | 1 => {
            for point in points.iter_mut().flatten() {
                point.at = [0; 2].map(|_| random.random_range(-3..12));
            }
        }
        2 => points.retain(|_| random.random_bool(0.85)),
        3 => points[odd] = points[0],
        4 => points[odd] = Some(Point { at: [-5, 0], level: Level(0) }),
        5 => points[odd] = None,
        _ => {}
    }
    points
}

fn site(random: &mut Random, units: usize, points: Vec<Option<Point>>) -> SiteSketch {
    let far = [0, 1].map(|axis| points.iter().flatten().map(|point| point.at[axis]).max().unwrap_or(0));
    let largest = random.random_range(2..9);
    let mut site = SiteSketch { points, tick: 4, ..SiteSketch::default() };
    for unit in 0..units {
        let half = [0; 2].map(|_| random.random_range(0..=largest));
        let footprint = Footprint { half, turns: random.random_bool(0.7) };
        site.footprints.push((unit == 0 || random.random_bool(0.8)).then_some(footprint));
    }
    if random.random_bool(0.5) {
        let low = [0; 2].map(|_| random.random_range(-6..=0));
        site.boundary = Some([low, far.map(|far| 4 * i128::from(far) + random.random_range(0..=6))]);
    }
    site.clearance = [0, 0, 1, 4][random.random_range(0..4)];
    for (a, b) in chain_links(units, units) {
        if random.random_bool(0.2) {
            site.clearances.insert([a, b], random.random_range(0..14));
        }
    }
    site
}

fn unit_costs(random: &mut Random, site: &SiteSketch, scale: Cost) -> Vec<Cost> {
    let (kind, rate) = (random.random_range(0..10), random.random_range(1..9));
    let (source, only) =
        ([0; 2].map(|_| random.random_range(0..6)), random.random_range(0..site.points.len()));
    let cost = |(position, point): (usize, &Option<Point>)| {
        let Point { at, level } = point.unwrap_or(Point { at: source, level: Level(0) });
        let [x, y] = [0, 1].map(|axis| at[axis] - source[axis]);
        match kind {
            0 if position != only => FORBIDDEN,
            1 if x < -2 || (x, y) == (0, 0) => FORBIDDEN,
            2 if random.random_bool(0.2) => FORBIDDEN,
            2 => scale * random.random_range(-30..30),
            3 | 4 => scale * rate * (x.abs() + y.abs() + i64::from(level.0)),
            5 => scale * (rate * x * x - x * y),
            _ => 0,
        }
    };
    site.points.iter().enumerate().map(cost).collect()
}

fn link_costs(random: &mut Random, problem: &Sketch, scale: Cost) -> PairCosts {
    let (kind, rate, count) =
        (random.random_range(0..12), random.random_range(1..9), problem.position_count());
    let mut noise = || if random.random_bool(0.1) { FORBIDDEN } else { scale * random.random_range(-20..20) };
    if kind == 0 {
        return PairCosts::from_fn(count, count, |_, _| noise());
    }
    by_offset(problem, |[x, y, z]| match (kind, x.abs() + y.abs() + 2 * z.abs()) {
        (1, _) => noise(),
        (2, length) if length > rate || z < 0 => FORBIDDEN,
        (3, length) if length < 3 => FORBIDDEN,
        (4, length) => -scale * length,
        (5, length) => scale * (rate * length + 3 * x.max(0)),
        (6 | 7, _) => scale * (rate * 20 * (x * x + y * y + z * z)).isqrt(),
        (_, length) => scale * rate * length,
    })
}

/// A cost for each difference in x, y and storey. It is held by offset if the problem has a lattice.
fn by_offset(problem: &Sketch, mut cost: impl FnMut([i64; 3]) -> Cost) -> PairCosts {
    let place = |position: usize| {
        let point = problem.site.as_ref().and_then(|site| site.points[position]);
        point.map_or([0; 3], |Point { at: [x, y], level }| [x, y, level.0.into()])
    };
    let Some(lattice) = &problem.lattice else {
        let count = problem.position_count();
        return PairCosts::from_fn(count, count, |a, b| {
            cost([0, 1, 2].map(|axis| place(b)[axis] - place(a)[axis]))
        });
    };
    let values = (0..lattice.offset_count()).map(|number| {
        let offset = lattice.offset(number);
        let [x, y] = [0, 1].map(|axis| lattice.axes[axis].offsets[offset.along[axis]]);
        let [from, to] = offset.layers.map(|layer| place(lattice.layers[layer])[2]);
        cost([x, y, to - from])
    });
    PairCosts::by_offset(lattice.clone(), (0..lattice.offset_count() as u32).collect(), values.collect())
}
