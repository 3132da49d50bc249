//! Simulated annealing in which units may overlap, at a price that rises as it cools. Floats only steer it: the
//! incumbent prices and checks what it finds.

mod ground;
mod moves;
mod overlaps;
mod walk;

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

pub(in crate::solve) use self::ground::Ground;
use self::moves::Mover;
use self::walk::{Move, Walk};
use super::meter::Meter;
use super::plot::{Draft, Pose};
use crate::solve::budget::footprints::layouts::{PART, PART_PER_PAIR};
use crate::solve::control::Control;
use crate::solve::work::Work;

/// The last stage is at temperature 0.
const STAGES: usize = 40;
/// From this stage on, the price grows by this factor whenever a stage ends with a rule broken.
const FIRST_SURCHARGE: usize = 28;
const SURCHARGE: f64 = 1.4;

/// A first price below the pull of a link lets a tangled line pass through itself.
const FRESH: Schedule = Schedule { temperature: [4.0, 0.25], price: [0.7, 3.5] };
const REHEATED: Schedule = Schedule { temperature: [1.2, 0.25], price: [1.5, 3.5] };
const REWORKED: Schedule = Schedule { temperature: [2.5, 0.15], price: [0.7, 3.0] };

/// A price that no saving makes up for.
const PROHIBITIVE: f64 = 1e30;

/// Evenly likely rises that a move may make at temperature 1.
static SLACKS: LazyLock<[f64; 1024]> =
    LazyLock::new(|| std::array::from_fn(|index| -libm::log((index as f64 + 0.5) / 1024.0)));

/// The first and the last temperature, and price of a step of overlap, in units of the rate at which costs change.
#[derive(Clone, Copy)]
struct Schedule {
    temperature: [f64; 2],
    price: [f64; 2],
}

/// Anneals all units, from anywhere.
pub(in crate::solve) fn afresh(ground: &Ground, seed: u64, work: Work, control: &Control) -> Option<Draft> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let poses = (0..ground.units.len()).map(|unit| ground.any_pose(unit, &mut random)).collect();
    let free = (0..ground.units.len()).collect();
    cool(&mut Walk::new(ground, poses), free, FRESH, &mut random, &mut Meter::new(control, work))
}

/// Anneals all units from where they are, starting too cool to lose the broad shape of the layout.
pub(in crate::solve) fn reheat(
    ground: &Ground,
    draft: &Draft,
    seed: u64,
    work: Work,
    control: &Control,
) -> Option<Draft> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let free = (0..ground.units.len()).collect();
    cool(&mut Walk::new(ground, draft.poses.clone()), free, REHEATED, random, &mut Meter::new(control, work))
}

/// Anneals one part of a layout after another while the rest stands still, and keeps what is no dearer.
pub(in crate::solve) fn rework(
    ground: &Ground,
    mut draft: Draft,
    seed: u64,
    work: Work,
    control: &Control,
) -> Draft {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut walk = Walk::new(ground, draft.poses.clone());
    let mut meter = Meter::new(control, work);
    loop {
        let size = random.random_range(PART);
        let free = part(&walk, size, random);
        // A move looks at every unit, so on a large plant fewer fit in the same work.
        let mut own = Meter::new(
            control,
            (PART_PER_PAIR * (free.len() * free.len()) as f64 * (1.0 + draft.poses.len() as f64 / 200.0))
                .min(work),
        );
        if let Some(found) =
            cool(&mut walk, free, REWORKED, random, &mut own).filter(|found| found.cost <= draft.cost)
        {
            draft = found;
        }
        if meter.spend(own.spent + Work(1e3 + 20.0 * draft.poses.len() as f64)).is_err() {
            return draft;
        }
        walk.attempt(&difference(&walk.poses, &draft.poses), 1.0, f64::INFINITY);
    }
}

/// `start`, with the changes that each draft makes to it, in turn, if they still fit and pay.
pub(in crate::solve) fn combine(ground: &Ground, start: &Draft, drafts: &[Draft]) -> Draft {
    let mut walk = Walk::new(ground, start.poses.clone());
    for draft in drafts {
        walk.attempt(&difference(&start.poses, &draft.poses), PROHIBITIVE, 0.0);
    }
    Draft { cost: walk.cost, poses: walk.poses }
}

fn difference(from: &[Pose], to: &[Pose]) -> Move {
    to.iter().copied().enumerate().filter(|&(unit, pose)| pose != from[unit]).collect()
}

/// Some units that are near to one, along the links or on the floor.
fn part(walk: &Walk, size: usize, random: &mut Xoshiro256PlusPlus) -> Vec<usize> {
    let count = walk.poses.len();
    let mut part = vec![random.random_range(0..count)];
    let (linked, mut done) = (random.random_range(1..=2 * size).min(size), 0);
    while done < part.len() && part.len() < linked {
        for pipe in &walk.ground.units[part[done]].pipes {
            if !part.contains(&pipe.other) && part.len() < linked {
                part.push(pipe.other);
            }
        }
        done += 1;
    }
    let [x, y, _] = walk.spot(part[0]);
    let mut others: Vec<usize> = (0..count).filter(|unit| !part.contains(unit)).collect();
    others
        .sort_by_cached_key(|&unit| ((walk.spot(unit)[0] - x).abs() + (walk.spot(unit)[1] - y).abs()) as u32);
    part.extend(others.into_iter().take(size - part.len()));
    part
}

/// Cools the free units for as long as the meter allows. Returns the cheapest allowed layout that a move led to.
fn cool(
    walk: &mut Walk,
    mut free: Vec<usize>,
    schedule: Schedule,
    random: &mut Xoshiro256PlusPlus,
    meter: &mut Meter,
) -> Option<Draft> {
    let ground = walk.ground;
    free.retain(|&unit| ground.plot.pose_count(unit) > 1);
    if free.is_empty() {
        return None;
    }
    let rates: Vec<f64> = free.iter().filter_map(|&unit| ground.units[unit].rate).collect();
    let rate = (rates.iter().sum::<f64>() / rates.len().max(1) as f64).max(1.0);
    let mut mover = Mover::new(Xoshiro256PlusPlus::seed_from_u64(random.next_u64()), free, walk.poses.len());
    let (mut best, mut surcharge) = (None::<Draft>, 1.0);
    let slacks = &*SLACKS;
    for stage in 0..STAGES {
        let along = |[first, last]: [f64; 2]| {
            rate * first * libm::pow(last / first, stage as f64 / (STAGES - 1) as f64)
        };
        if stage >= FIRST_SURCHARGE && walk.faults > 0.0 {
            surcharge *= SURCHARGE;
        }
        let temperature = if stage + 1 == STAGES { 0.0 } else { along(schedule.temperature) };
        let (price, end) =
            (along(schedule.price) * surcharge, meter.allowance * ((stage + 1) as f64 / STAGES as f64));
        while meter.spent < end {
            if mover.propose(walk).is_some() {
                let slack = temperature * slacks[mover.random.next_u64() as usize % slacks.len()];
                if walk.attempt(&mover.change, price, slack)
                    && walk.faults == 0.0
                    && best.as_ref().is_none_or(|best| walk.cost < best.cost)
                {
                    best = Some(Draft { cost: walk.cost, poses: walk.poses.clone() });
                }
            }
            if meter.spend(std::mem::take(&mut walk.work)).is_err() {
                return best;
            }
        }
    }
    best
}
