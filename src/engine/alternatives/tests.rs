use rand::RngExt;

use super::*;
use crate::compile::model::Overrides;
use crate::compile::{NoFiles, compile};
use crate::engine::Priced;
use crate::plant::{Plant, Stance};
use crate::problem::random::seeded;

const UNITS: usize = 4;

/// The least rise over every move and turn, each priced as a whole layout.
fn by_trying(plant: &Plant, stances: &[Stance], unit: usize) -> Option<Cost> {
    let mut totals = Vec::new();
    for position in (0..plant.positions.len()).filter(|&position| position != stances[unit].position) {
        let there: Vec<usize> = (0..UNITS).filter(|&other| stances[other].position == position).collect();
        let load: i64 = there.iter().chain([&unit]).map(|&it| plant.problem.sizes[it]).sum();
        let is_full = plant.problem.capacities[position].is_some_and(|capacity| load > capacity);
        for turned in [false, true] {
            let mut moved = stances.to_vec();
            moved[unit] = Stance { position, turned };
            totals.push(plant.total(&moved));
            for (&other, turned) in there.iter().filter(|_| is_full).flat_map(|it| [(it, false), (it, true)])
            {
                let mut swapped = moved.clone();
                swapped[other] = Stance { position: stances[unit].position, turned };
                totals.push(plant.total(&swapped));
            }
        }
    }
    Some(totals.into_iter().flatten().min()? - plant.total(stances)?)
}

#[test]
fn lone_moves_equal_pricing_every_layout() {
    let (mut swaps, mut stuck, mut moves) = (0, 0, 0);
    for seed in 0..150 {
        let random = &mut seeded(seed);
        let mut draw = |most: usize| random.random_range(0..=most);
        let mut text =
            format!("shape any\ndistance manhattan\ngrid p 3 x 2 step (3, 3) capacity {}\n", 1 + draw(1));
        text += "boundary (-2, -1) to (8, 5)\nrequire u0 -- u1: distance <= 6\n";
        for unit in 0..UNITS {
            let footprint =
                if draw(2) > 0 { format!("footprint ({}, 2) turns", 1 + draw(3)) } else { String::new() };
            text += &format!("unit u{unit} size 1.0 - 0.5 * {} {footprint}: {} * here.x\n", draw(1), draw(3));
            text += &format!("link u{unit} -- u{}: {} * distance - to.y\n", (unit + 1) % UNITS, draw(9));
        }
        let plant = compile("m.weber", text.into_bytes(), &NoFiles, &Overrides::default()).plant.unwrap();
        for _ in 0..20 {
            let placement = (0..UNITS).map(|_| draw(5)).collect();
            let Some(layout) = Priced::new(&plant, placement, |unit| unit % 2 == 0) else {
                continue;
            };
            let answer = layout.answer(&plant, 0);
            for unit in 0..UNITS {
                let found = Mover::new(answer).cheapest(unit);
                assert_eq!(
                    found.map(|it| it.rise),
                    by_trying(&plant, &answer.stances(), unit),
                    "seed {seed}"
                );
                match found {
                    Some(LoneMove { partner: Some(_), .. }) => swaps += 1,
                    Some(_) => moves += 1,
                    None => stuck += 1,
                }
            }
        }
    }
    assert!(swaps > 50 && moves > 50 && stuck > 0, "{swaps} {moves} {stuck}");
}
