//! Seeded sites that also have nozzles, a rack, existing units and costs of the whole layout.

use rand::RngExt;

use super::oracle::{Cost, Site, Standing, Whole};
use super::rack::Rack;
use super::random::{self, holds, manhattan, pick};
use crate::problem::random::{Random, seeded};

const MOVE_COSTS: [Cost<Standing>; 3] = [
    ("if here.moved then 4 else 0", |it| Some(if it.has_left[0] { 4.0 } else { 0.0 })),
    ("if here.moved then 1 + here.x else 0", |it| Some(if it.has_left[0] { 1.0 + it.x } else { 0.0 })),
    ("if here.moved then here.z else 3", |it| Some(if it.has_left[0] { it.z } else { 3.0 })),
];
const MOVE_RULES: [Cost<Standing>; 2] =
    [("not here.moved", |it| holds(!it.has_left[0])), ("here.moved", |it| holds(it.has_left[0]))];
const WAYS: [Cost<[Standing; 2]>; 5] = [
    ("rack[from, to]", |[a, _]| Some(a.way)),
    ("rack[to, from] + max(0, to.z - from.z)", |[a, b]| Some(a.way + (b.z - a.z).max(0.0))),
    ("min(rack[from, to], 3 * distance)", |ends| Some(ends[0].way.min(3.0 * manhattan(ends)))),
    ("abs(rack[from, to] - 9)", |[a, _]| Some((a.way - 9.0).abs())),
    ("if from.moved or to.moved then rack[from, to] else 1", |[a, b]| {
        Some(if a.has_left[0] || b.has_left[0] { a.way } else { 1.0 })
    }),
];
/// The last has no value in places.
const WHOLE_COSTS: [Cost<Whole>; 11] = [
    ("layout.width * layout.depth", |it| Some(it.width * it.depth)),
    ("layout.width * layout.depth / 3", |it| Some(it.width * it.depth / 3.0)),
    ("layout.width + 2 * layout.depth", |it| Some(it.width + 2.0 * it.depth)),
    ("layout.east + layout.north", |it| Some(it.edges[2] + it.edges[3])),
    ("layout.west - layout.depth", |it| Some(it.edges[0] - it.depth)),
    ("abs(layout.width - 5.25)", |it| Some((it.width - 5.25).abs())),
    ("(1 + layout.top) * layout.width * layout.depth / 4", |it| {
        Some((1.0 + it.top) * it.width * it.depth / 4.0)
    }),
    ("3 - layout.top", |it| Some(3.0 - it.top)),
    ("layout.moves ^ 2", |it| Some(it.moves * it.moves)),
    ("ceil(layout.width / 2) * (3 - layout.moves)", |it| Some((it.width / 2.0).ceil() * (3.0 - it.moves))),
    ("sqrt(layout.depth - 3)", |it| (it.depth >= 3.0).then(|| (it.depth - 3.0).sqrt())),
];
const WHOLE_RULES: [Cost<Whole>; 8] = [
    ("layout.moves <= 1", |it| holds(it.moves <= 1.0)),
    ("layout.moves <= 1", |it| holds(it.moves <= 1.0)),
    ("layout.moves != 1", |it| holds(it.moves != 1.0)),
    ("layout.width <= 4.25", |it| holds(it.width <= 4.25)),
    ("layout.depth > 3.25", |it| holds(it.depth > 3.25)),
    ("layout.east < 5.75 and layout.south >= 0.25", |it| holds(it.edges[2] < 5.75 && it.edges[1] >= 0.25)),
    ("layout.top == 0 or layout.moves == 0", |it| holds(it.top == 0.0 || it.moves == 0.0)),
    ("layout.width * layout.depth <= 14", |it| holds(it.width * it.depth <= 14.0)),
];

fn offset(random: &mut Random) -> [f64; 3] {
    [
        pick(random, &[-1.0, -0.25, 0.0, 0.5]),
        pick(random, &[-0.5, 0.0, 0.0, 1.0]),
        pick(random, &[0.0, 0.0, 2.0]),
    ]
}

fn rack(random: &mut Random) -> Rack {
    let (z, line) = (pick(random, &[0.0, 2.0]), |corners: &[[f64; 3]]| corners.to_vec());
    let racks = [
        vec![line(&[[1.0, 2.5, z], [6.0, 2.5, z]])],
        vec![line(&[[0.0, 0.0, z], [7.0, 0.0, z]]), line(&[[3.5, 0.0, z], [3.5, 4.0, z]])],
        vec![line(&[[0.0, 3.0, z], [7.0, 3.0, z]]), line(&[[2.0, 0.0, z], [2.0, 5.0, z]])],
        vec![line(&[[0.0, 0.0, z], [6.0, 0.0, z], [6.0, 5.0, z], [0.0, 5.0, z], [0.0, 0.0, z]])],
        vec![line(&[[5.0, 0.5, 0.0], [1.0, 0.5, 0.0], [1.0, 0.5, 3.0], [1.0, 4.5, 3.0], [6.5, 4.5, 3.0]])],
    ];
    Rack::new(pick(random, &racks), pick(random, &[0.0, 0.0, 0.5]))
}

pub(super) fn site(seed: u64, is_named: bool) -> Site {
    let (mut site, random) = (random::site(seed, is_named), &mut seeded(!seed));
    let (has_nozzles, is_revamp, has_near) =
        (random.random_bool(0.6), random.random_bool(0.6), random.random_bool(0.2));
    site.rack = random.random_bool(0.5).then(|| rack(random));
    for unit in &mut site.units {
        for (home, is_wanted) in unit.homes.iter_mut().zip([is_revamp, has_near]) {
            let off_step = if is_named { 0.0 } else { pick(random, &[0.0, 0.0, 0.25]) };
            let at = [f64::from(random.random_range(1..6)) + off_step, f64::from(random.random_range(1..5))];
            let turn = if unit.turns { pick(random, &[0, 90, 180, 270]) } else { 0 };
            *home = (is_wanted
                && site.floors[0].shape.holds([at[0], at[1], at[0], at[1]])
                && random.random_bool(0.8))
            .then_some((at, turn));
        }
        if unit.homes[0].is_some() && random.random_bool(0.7) {
            unit.costs.retain(|cost| cost.0 == 0.0);
            let cost = if random.random_bool(0.2) {
                (0.0, pick(random, &MOVE_RULES))
            } else {
                (f64::from(random.random_range(1..5)), pick(random, &MOVE_COSTS))
            };
            unit.costs.insert(0, cost);
        }
        unit.nozzles = [0; 2].map(|_| if has_nozzles { offset(random) } else { [0.0; 3] });
    }
    // A saved layout has no finer coordinates than its model has.
    if site.units.iter().filter_map(|unit| unit.homes[0]).all(|(at, _)| at[0].fract() == 0.0) {
        site.units
            .iter_mut()
            .filter_map(|unit| unit.homes[1].as_mut())
            .for_each(|(at, _)| at[0] = at[0].floor());
    }
    site.most_strays = if has_near { random.random_range(0..3) } else { site.most_strays };
    for link in site.links.iter_mut().filter(|link| link.factor > 0.0) {
        link.ends = (has_nozzles && random.random_bool(0.2)).then(|| [0; 2].map(|_| offset(random)));
        if site.rack.is_some() && random.random_bool(0.7) {
            let drawn = pick(random, &WAYS);
            link.cost = pick(random, &[WAYS[0], drawn]);
        }
    }
    for _ in 0..pick(random, &[0, 1, 1, 2]) {
        site.wholes.push(match random.random_bool(0.35) {
            true => (0.0, pick(random, &WHOLE_RULES)),
            false => (
                f64::from(random.random_range(1..4)),
                pick(random, &WHOLE_COSTS[..WHOLE_COSTS.len() - usize::from(is_named)]),
            ),
        });
    }
    site
}
