//! A plain simulated annealer on one thread, as a peer on the models of tests/floors.
//!
//! It takes its seconds as an argument and a model from `floor_models.py` on standard input, and prints each better
//! total. A move shifts, turns or swaps. Footprints may overlap at a price for each metre, which rises as it cools.

use std::time::Instant;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

#[derive(Clone, Copy)]
struct Unit {
    at: [i64; 2],
    extent: [i64; 2],
    pull: i64,
    anchor: [i64; 2],
}

struct Floor {
    side: i64,
    clearance: i64,
    units: Vec<Unit>,
    /// Each unit's neighbours, with the cost of a metre to each.
    links: Vec<Vec<(usize, i64)>>,
    /// Who stands at each position; empty if the units have footprints.
    occupants: Vec<Option<usize>>,
}

fn distance(a: [i64; 2], b: [i64; 2]) -> i64 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

impl Floor {
    fn read(text: &str) -> Self {
        let numbers: Vec<i64> = text.split_whitespace().map(|word| word.parse().unwrap()).collect();
        let (side, count) = (numbers[0], numbers[2] as usize);
        let (units, links) = numbers[3..].split_at(5 * count);
        let unit = |(row, index): (&[i64], i64)| Unit {
            at: [index / side, index % side],
            extent: [row[0], row[1]],
            pull: row[2],
            anchor: [row[3], row[4]],
        };
        let units: Vec<Unit> = units.chunks(5).zip(0..).map(unit).collect();
        let cells = if units[0].extent == [0, 0] { (side * side) as usize } else { 0 };
        let occupants = (0..cells).map(|cell| (cell < count).then_some(cell)).collect();
        let mut floor =
            Self { side, clearance: numbers[1], units, links: vec![Vec::new(); count], occupants };
        for link in links.chunks(3) {
            floor.links[link[0] as usize].push((link[1] as usize, link[2]));
            floor.links[link[1] as usize].push((link[0] as usize, link[2]));
        }
        floor
    }

    /// A unit's cost, and the half metres by which it overlaps others or the boundary. Only `others` count.
    fn share(&self, index: usize, others: impl Fn(usize) -> bool) -> [i64; 2] {
        let Unit { at, extent, pull, anchor } = self.units[index];
        let links = self.links[index].iter().filter(|link| others(link.0));
        let cost = pull * distance(at, anchor)
            + links.map(|&(other, rate)| rate * distance(at, self.units[other].at)).sum::<i64>();
        if !self.occupants.is_empty() {
            return [cost, 0];
        }
        let outside = |axis: usize| (extent[axis] - 2 * at[axis].min(self.side - 1 - at[axis])).max(0);
        let depth = |other: &Unit, axis: usize| {
            extent[axis] + other.extent[axis] + 2 * self.clearance - 2 * (at[axis] - other.at[axis]).abs()
        };
        let near = self.units.iter().enumerate().filter(|&(other, _)| other != index && others(other));
        [
            cost,
            outside(0)
                + outside(1)
                + near.map(|(_, other)| depth(other, 0).min(depth(other, 1)).max(0)).sum::<i64>(),
        ]
    }

    fn shares(&self, a: usize, b: Option<usize>) -> [i64; 2] {
        let (first, second) =
            (self.share(a, |_| true), b.map_or([0; 2], |b| self.share(b, |other| other != a)));
        [first[0] + second[0], first[1] + second[1]]
    }

    fn cell(&self, at: [i64; 2]) -> usize {
        (at[0] * self.side + at[1]) as usize
    }

    /// A unit's new state, and any unit that takes its old place.
    fn propose(&self, index: usize, random: &mut Xoshiro256PlusPlus) -> (Unit, Option<usize>) {
        let mut unit = self.units[index];
        let reach = [1, 1, 1, 2, 2, 3, 6, self.side][random.random_range(0..8)];
        unit.at = unit.at.map(|along| (along + random.random_range(-reach..=reach)).clamp(0, self.side - 1));
        let partner = match (self.occupants.get(self.cell(unit.at)), random.random_range(0..10)) {
            (Some(&occupant), _) => occupant,
            (None, 0) => Some(random.random_range(0..self.units.len())),
            (None, kind) => {
                unit.extent.rotate_left(usize::from(kind <= 2));
                None
            }
        };
        unit.at = partner.map_or(unit.at, |partner| self.units[partner].at);
        (unit, partner.filter(|&partner| partner != index))
    }
}

fn main() {
    let Some(limit) = std::env::args().find_map(|argument| argument.parse::<f64>().ok()) else { return };
    let mut floor = Floor::read(&std::io::read_to_string(std::io::stdin()).unwrap());
    let (start, random) = (Instant::now(), &mut Xoshiro256PlusPlus::seed_from_u64(1));
    let rates = floor.links.iter().flatten().map(|link| link.1 as f64);
    let rate = rates.clone().sum::<f64>() / rates.count() as f64;
    let mut sums = [0, 1].map(|part| {
        (0..floor.units.len()).map(|unit| floor.share(unit, |other| other < unit)[part]).sum::<i64>()
    });
    let (mut best, mut told) = (i64::MAX, i64::MAX);
    while start.elapsed().as_secs_f64() < limit {
        let done = start.elapsed().as_secs_f64() / limit;
        let (temperature, price) = (5.0 * rate * 0.01f64.powf(done), 0.5 * rate * 100f64.powf(done));
        for _ in 0..10_000 {
            let index = random.random_range(0..floor.units.len());
            let (old, (new, partner)) = (floor.units[index], floor.propose(index, random));
            let before = floor.shares(index, partner);
            let place = |floor: &mut Floor, unit: Unit, other: [i64; 2]| {
                floor.units[index] = unit;
                if let Some(partner) = partner {
                    floor.units[partner].at = other;
                }
            };
            place(&mut floor, new, old.at);
            let after = floor.shares(index, partner);
            let rise = (after[0] - before[0]) as f64 + price * (after[1] - before[1]) as f64;
            if rise > 0.0 && random.random::<f64>() > (-rise / temperature).exp() {
                place(&mut floor, old, new.at);
                continue;
            }
            if !floor.occupants.is_empty() {
                let (from, to) = (floor.cell(old.at), floor.cell(new.at));
                floor.occupants.swap(from, to);
            }
            sums = [0, 1].map(|part| sums[part] + after[part] - before[part]);
            best = if sums[1] == 0 { best.min(sums[0]) } else { best };
        }
        if best < std::mem::replace(&mut told, best) {
            println!("{} total {best}", start.elapsed().as_secs_f64());
        }
    }
}
