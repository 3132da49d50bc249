//! Seeded sites that mix every feature.

use rand::RngExt;

use super::oracle::{Cost, Floor, Link, Obstacle, Shape, Site, Standing, Unit};
use crate::problem::random::{Random, seeded};

pub(super) fn holds(condition: bool) -> Option<f64> {
    condition.then_some(0.0)
}

pub(super) fn manhattan([a, b]: [Standing; 2]) -> f64 {
    (a.x - b.x).abs() + (a.y - b.y).abs() + (a.z - b.z).abs()
}

fn squared([a, b]: [Standing; 2]) -> f64 {
    (a.x - b.x).powi(2) + (a.y - b.y).powi(2) + (a.z - b.z).powi(2)
}

/// The last two have no value in places, which only floors allow.
const UNIT_COSTS: [Cost<Standing>; 14] = [
    ("distance(here, (1.25, 4, 0))", |it| Some((it.x - 1.25).abs() + (it.y - 4.0).abs() + it.z)),
    ("distance(here, (6, 0))", |it| Some((it.x - 6.0).abs() + it.y.abs() + it.z)),
    ("here.rent + here.z", |it| Some(it.rent + it.z)),
    ("here.x - 2 * here.y", |it| Some(it.x - 2.0 * it.y)),
    ("here.east + here.rotation / 90", |it| Some(it.edges[2] + f64::from(it.rotation) / 90.0)),
    ("if inside(here, area) then 0 else 2 + here.south", |it| {
        Some(if it.is_inside { 0.0 } else { 2.0 + it.edges[1] })
    }),
    ("(here.x - 2.5) ^ 2 - here.x * here.y / 4", |it| Some((it.x - 2.5).powi(2) - it.x * it.y / 4.0)),
    ("floor(here.x / 2) + ceil(here.y / 4)", |it| Some((it.x / 2.0).floor() + (it.y / 4.0).ceil())),
    ("-abs(here.x - 3)", |it| Some(-(it.x - 3.0).abs())),
    ("min(abs(here.y - 1), 1.5, if here.x > 3 then forbidden else 0.5)", |it| {
        Some((it.y - 1.0).abs().min(if it.x > 3.0 { 1.5 } else { 0.5 }))
    }),
    ("2 ^ (here.y / 2) - (here.x - 3) ^ 3 / 8", |it| {
        Some(2f64.powf(it.y / 2.0) - (it.x - 3.0).powi(3) / 8.0)
    }),
    ("if outside(here, area) then here.y else forbidden", |it| it.is_outside.then_some(it.y)),
    ("1 / (here.x - 2)", |it| (it.x != 2.0).then(|| 1.0 / (it.x - 2.0))),
    ("sqrt(here.y - 2)", |it| (it.y >= 2.0).then(|| (it.y - 2.0).sqrt())),
];
const UNIT_RULES: [Cost<Standing>; 5] = [
    ("inside(here, area)", |it| holds(it.is_inside)),
    ("outside(here, area)", |it| holds(it.is_outside)),
    ("here.x > 2 or here.z > 0", |it| holds(it.x > 2.0 || it.z > 0.0)),
    ("here.x + here.north <= 7", |it| holds(it.x + it.edges[3] <= 7.0)),
    ("here.y != 2 and not here.rotation == 0 or here.x == 3", |it| {
        holds(it.y != 2.0 && it.rotation != 0 || it.x == 3.0)
    }),
];
/// The last has no value in places.
const LINK_COSTS: [Cost<[Standing; 2]>; 13] = [
    ("distance / 0.3048", |ends| Some(manhattan(ends) / 0.3048)),
    ("distance + 2 * max(0, to.z - from.z) + max(0, to.x - from.x)", |ends @ [a, b]| {
        Some(manhattan(ends) + 2.0 * (b.z - a.z).max(0.0) + (b.x - a.x).max(0.0))
    }),
    ("sqrt((to.x - from.x) ^ 2 + (to.y - from.y) ^ 2 + (to.z - from.z) ^ 2)", |ends| {
        Some(squared(ends).sqrt())
    }),
    ("max(abs(to.x - from.x), abs(to.y - from.y))", |[a, b]| Some((a.x - b.x).abs().max((a.y - b.y).abs()))),
    ("distance ^ 1.5", |ends| Some(manhattan(ends).powf(1.5))),
    ("max(0, 5 - distance)", |ends| Some((5.0 - manhattan(ends)).max(0.0))),
    ("if distance > 3 then 2 * distance else 5", |ends| {
        Some(if manhattan(ends) > 3.0 { 2.0 * manhattan(ends) } else { 5.0 })
    }),
    ("abs(to.west - from.east) + abs(to.y - from.y)", |[a, b]| {
        Some((b.edges[0] - a.edges[2]).abs() + (b.y - a.y).abs())
    }),
    ("(1 + from.x / 4) * distance", |ends| Some((1.0 + ends[0].x / 4.0) * manhattan(ends))),
    ("if inside(to, area) then distance else 3 + from.rent", |ends @ [a, b]| {
        Some(if b.is_inside { manhattan(ends) } else { 3.0 + a.rent })
    }),
    ("abs(from.y - 2) + abs(to.y - 2) + abs(to.x - from.x)", |[a, b]| {
        Some((a.y - 2.0).abs() + (b.y - 2.0).abs() + (b.x - a.x).abs())
    }),
    ("-sqrt((to.x - from.x) ^ 2 + (to.y - from.y) ^ 2 + (to.z - from.z) ^ 2) + distance", |ends| {
        Some(manhattan(ends) - squared(ends).sqrt())
    }),
    ("6 / distance", |ends| (manhattan(ends) > 0.0).then(|| 6.0 / manhattan(ends))),
];
const LINK_RULES: [Cost<[Standing; 2]>; 4] = [
    ("distance >= 3", |ends| holds(manhattan(ends) >= 3.0)),
    ("from.y == to.y or from.z < to.z", |[a, b]| holds(a.y == b.y || a.z < b.z)),
    ("from.x + to.x < 7", |[a, b]| holds(a.x + b.x < 7.0)),
    ("from != to and from.rotation <= to.rotation", |ends @ [a, b]| {
        holds(manhattan(ends) > 0.0 && a.rotation <= b.rotation)
    }),
];

pub(super) fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())].clone()
}

fn small_shape(random: &mut Random, size: f64) -> Shape {
    let [x, y] = [5, 3].map(|most| f64::from(random.random_range(0..=2 * most)) / 2.0);
    match random.random_range(0..5) {
        0 => Shape::Circle([x, y], size),
        1 => Shape::Convex(vec![[x, y], [x + 2.0 * size, y + 0.5], [x + 0.5, y + 1.5 * size]]),
        2 => Shape::Notched(
            [x, y, x + 2.0 * size, y + 2.0 * size],
            [x + size, y + size, x + 2.0 * size, y + 2.0 * size],
        ),
        _ => Shape::Rectangle([x - size / 2.0, y - size / 2.0, x + size, y + size / 2.0]),
    }
}

pub(super) fn site(seed: u64, is_named: bool) -> Site {
    let random = &mut seeded(seed);
    let (count, whole) = (pick(random, &[2, 3, 3]), [0.0, 0.0, 7.0, 5.0]);
    let grounds = [
        Shape::Rectangle(whole),
        Shape::Rectangle(whole),
        Shape::Notched(whole, [4.0, 2.5, 7.0, 5.0]),
        Shape::Convex(vec![[0.0, 0.0], [7.0, 0.0], [7.0, 2.0], [4.0, 5.5], [0.5, 5.0]]),
        Shape::Circle([3.5, 3.0], 3.5),
    ];
    let step = if count == 2 && !is_named { pick(random, &[0.25, 0.5, 1.0]) } else { 1.0 };
    let mut floors = vec![Floor {
        shape: pick(random, &grounds[..if is_named { 1 } else { 5 }]),
        level: 0.0,
        step,
        rent: 2.0,
    }];
    if random.random_bool(0.5) {
        let (shape, level) = pick(
            random,
            &[([1.0, 1.0, 5.0, 4.0], 3.0), ([2.0, 0.0, 6.0, 3.0], 1.0), ([7.0, 0.0, 10.0, 4.0], 0.0)]
                [..if is_named { 2 } else { 3 }],
        );
        floors.push(Floor {
            shape: Shape::Rectangle(shape),
            level,
            step: if is_named { 1.0 } else { pick(random, &[1.0, 1.0, 0.75, 1.5]) },
            rent: 0.5,
        });
    }
    let obstacles = Vec::from_iter((0..pick(random, &[0, 0, 1, 1, 2])).map(|_| Obstacle {
        shape: small_shape(random, 1.0),
        elevation: pick(random, &[None, Some([0.0, 0.0]), Some([0.0, 3.0]), Some([1.0, 4.0])]),
    }));
    let landmark = random.random_bool(0.25).then(|| pick(random, &[[3.25, 2.5], [2.0, 1.75]]));
    let mut units = Vec::from_iter((0..count).map(|_| unit(random, is_named, !obstacles.is_empty())));
    units[0].required = landmark.filter(|_| random.random_bool(0.7)).map(|at| {
        (at, Some(pick(random, &[0, 90, 180])).filter(|_| units[0].turns && random.random_bool(0.4)))
    });
    let (mut links, mut clearances) = (Vec::new(), Vec::new());
    for pair in [[0, 1], [0, 2], [1, 2]].into_iter().filter(|pair| pair[1] < count) {
        for _ in 0..pick(random, &[0, 1, 1, 1, 2]) {
            let ends = pick(random, &[pair, [pair[1], pair[0]]]);
            let plain: Cost<[Standing; 2]> = ("distance", |ends| Some(manhattan(ends)));
            let (units, factor, cost) = match random.random_range(0..8) {
                0 => (ends, 0.0, pick(random, &LINK_RULES)),
                kind => (
                    ends,
                    f64::from(random.random_range(1..9)),
                    if kind < 4 {
                        plain
                    } else {
                        pick(random, &LINK_COSTS[..LINK_COSTS.len() - usize::from(is_named)])
                    },
                ),
            };
            links.push(Link { units, factor, cost, ends: None });
        }
        clearances.extend(
            random
                .random_bool(0.2)
                .then(|| (Some(pair), pick(random, &[0.0, 0.75, 2.0]), random.random_bool(0.5))),
        );
    }
    clearances.extend(
        random.random_bool(0.3).then(|| (None, pick(random, &[0.0, 0.5, 1.0]), random.random_bool(0.3))),
    );
    Site {
        is_named,
        floors,
        landmark,
        zone: small_shape(random, 2.5),
        obstacles,
        units,
        links,
        clearances,
        rack: None,
        wholes: Vec::new(),
        most_strays: count,
    }
}

fn unit(random: &mut Random, is_named: bool, has_obstacles: bool) -> Unit {
    let mut unit = Unit::default();
    if random.random_bool(0.85) {
        unit.footprint = Some([0; 2].map(|_| pick(random, &[0.5, 1.0, 1.0, 2.0, 2.0, 2.5, 3.0])));
        (unit.turns, unit.height) = (random.random_bool(0.6), pick(random, &[0.0, 0.0, 1.0, 4.0]));
        unit.access = unit.access.map(|_| pick(random, &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5, 1.5]));
    }
    if random.random_bool(0.6) {
        unit.costs.push((
            f64::from(random.random_range(1..5)),
            pick(random, &UNIT_COSTS[..UNIT_COSTS.len() - 2 * usize::from(is_named)]),
        ));
    }
    unit.costs.extend(random.random_bool(0.2).then(|| (0.0, pick(random, &UNIT_RULES))));
    unit.setback = (has_obstacles && random.random_bool(0.3))
        .then(|| (pick(random, &[0.25, 1.0]), random.random_bool(0.5)));
    unit
}
