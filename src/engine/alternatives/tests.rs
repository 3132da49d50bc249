use rand::RngExt;

use super::*;
use crate::compile::model::Overrides;
use crate::compile::{NoFiles, compile};
use crate::engine::Priced;
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::random::seeded;
use crate::problem::{Cost, Pose};
use crate::solve::Control;

const UNITS: usize = 4;

/// The least rise over every move and turn, each priced as a whole layout.
fn by_trying(plant: &Plant, poses: &[Pose], unit: usize) -> Option<Cost> {
    let mut totals = Vec::new();
    for position in (0..plant.positions.len()).filter(|&position| position != poses[unit].position) {
        let there: Vec<usize> = (0..UNITS).filter(|&other| poses[other].position == position).collect();
        let load: i64 = there.iter().chain([&unit]).map(|&it| plant.problem.units()[it].size).sum();
        let is_full = plant.problem.capacities()[position].is_some_and(|capacity| load > capacity);
        for orientation in Orientation::ALL {
            let mut moved = poses.to_vec();
            moved[unit] = Pose::new(position, orientation);
            totals.push(plant.problem.total(&moved));
            for (&other, orientation) in
                there.iter().filter(|_| is_full).flat_map(|it| Orientation::ALL.map(|way| (it, way)))
            {
                let mut swapped = moved.clone();
                swapped[other] = Pose::new(poses[unit].position, orientation);
                totals.push(plant.problem.total(&swapped));
            }
        }
    }
    Some(totals.into_iter().flatten().min()? - plant.problem.total(poses)?)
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
            let positions: Vec<_> = (0..UNITS).map(|_| Pose::unturned(draw(5))).collect();
            let preferred = |unit: usize| Orientation::ALL[(unit + 1) % 2];
            let poses = plant.problem.oriented(&positions, preferred);
            let Some(layout) = poses.and_then(|poses| Priced::new(&plant, poses, preferred)) else {
                continue;
            };
            let answer = layout.answer(&plant, 0);
            for (unit, found) in
                lone_moves(&plant.problem, answer.poses, &plant.shape.order, &Control::default())
            {
                assert_eq!(found.map(|it| it.rise), by_trying(&plant, answer.poses, unit), "seed {seed}");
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
