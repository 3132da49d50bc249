//! One run of annealing, of all units or of some at a time.

use std::ops::RangeInclusive;

use rand::{Rng, RngExt};

use super::Landscape;
use super::moves::Mover;
use super::walk::{Move, PoseWalk};
use crate::problem::Pose;
use crate::solve::driver::anneal::{Walk, anneal, between};
use crate::solve::driver::{Control, Meter, Random, Work, seeded};
use crate::solve::packing::plot::Draft;

/// From this far on, or in a crowd from that far, the price grows by this factor whenever a stage ends with a rule broken.
const FIRST_SURCHARGE: [f64; 2] = [0.7, 0.84];
const SURCHARGE: f64 = 1.4;
/// A first price below the pull of a link lets a tangled line pass through itself.
const FRESH: Schedule = Schedule { temperature: [4.0, 0.25], price: [0.7, 3.5] };
const REWORKED: Schedule = Schedule { temperature: [2.5, 0.15], price: [0.7, 3.0] };
/// The schedules are for units with up to so many links. In a crowd, the first and the last price are so many times higher.
const USUAL_LINKS: f64 = 3.0;
const DENSE_PRICES: [f64; 2] = [2.4, 5.0];
/// A part that is annealed again has this many units, and gets this much for each pair of them.
const PART: RangeInclusive<usize> = 4..=14;
const PART_PER_PAIR: Work = Work(1e4);

/// The first and the last temperature, and price of overlap, in units of the rate at which costs change over a stride.
#[derive(Clone, Copy)]
struct Schedule {
    temperature: [f64; 2],
    price: [f64; 2],
}

/// Anneals all units, from anywhere. Returns the best layout that is allowed, and the poses that it ended with.
pub(in crate::solve::packing) fn afresh(
    landscape: &Landscape,
    seed: u64,
    work: Work,
    control: &Control,
) -> (Option<Draft>, Vec<Pose>) {
    let mut random = seeded(seed);
    // Where only some may move, all start at home.
    let home = |unit: usize| {
        landscape.units[unit].homes.iter().rfind(|home| landscape.limits(home.0)).map(|home| home.1)
    };
    let poses = (0..landscape.units.len())
        .map(|unit| home(unit).unwrap_or_else(|| landscape.any_pose(unit, &mut random)))
        .collect();
    let free = (0..landscape.units.len()).collect();
    let mut walk = PoseWalk::new(landscape, poses);
    (cool(&mut walk, free, FRESH, &mut random, &mut Meter::new(control, work)), walk.poses)
}

/// Anneals one part of a layout after another while the rest stands still, and keeps what is no dearer.
pub(in crate::solve::packing) fn rework(
    landscape: &Landscape,
    mut draft: Draft,
    seed: u64,
    work: Work,
    control: &Control,
) -> Draft {
    let random = &mut seeded(seed);
    let mut walk = PoseWalk::new(landscape, draft.poses.clone());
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

fn difference(from: &[Pose], to: &[Pose]) -> Move {
    to.iter().copied().enumerate().filter(|&(unit, pose)| pose != from[unit]).collect()
}

/// Some units that are near to one, along the links or on the floor.
fn part(walk: &PoseWalk, size: usize, random: &mut Random) -> Vec<usize> {
    let count = walk.poses.len();
    let mut part = vec![random.random_range(0..count)];
    let (linked, mut done) = (random.random_range(1..=2 * size).min(size), 0);
    while done < part.len() && part.len() < linked {
        for pipe in &walk.landscape.plot.pipes[part[done]] {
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
    walk: &mut PoseWalk,
    mut free: Vec<usize>,
    schedule: Schedule,
    random: &mut Random,
    meter: &mut Meter,
) -> Option<Draft> {
    let landscape = walk.landscape;
    free.retain(|&unit| landscape.plot.pose_count(unit) > 1);
    if free.is_empty() {
        return None;
    }
    let rates: Vec<f64> = free.iter().filter_map(|&unit| landscape.units[unit].rate).collect();
    let rate = (rates.iter().sum::<f64>() / rates.len().max(1) as f64).max(1.0);
    // A unit with many links is pulled harder, and so are those that press on it.
    let links =
        free.iter().map(|&unit| landscape.plot.pipes[unit].len()).sum::<usize>() as f64 / free.len() as f64;
    let rate = rate * (links / USUAL_LINKS).max(1.0);
    let mover = Mover::new(seeded(random.next_u64()), free, landscape);
    let prices = [0, 1]
        .map(|end| schedule.price[end] * rate * if landscape.is_dense { DENSE_PRICES[end] } else { 1.0 });
    let mut cooling = Cooling { walk, mover, prices, surcharge: 1.0, price: 0.0, best: None };
    anneal(
        &mut cooling,
        schedule.temperature.map(|temperature| temperature * rate * f64::from(landscape.raster.stride)),
        random,
        meter,
    );
    cooling.best.map(|best| landscape.plot.draft(best.poses))
}

struct Cooling<'a, 'b> {
    walk: &'a mut PoseWalk<'b>,
    mover: Mover,
    prices: [f64; 2],
    surcharge: f64,
    price: f64,
    best: Option<Draft>,
}

impl Walk for Cooling<'_, '_> {
    fn cool_to(&mut self, _: f64, progress: f64) {
        if progress >= FIRST_SURCHARGE[usize::from(self.walk.landscape.is_dense)] && self.walk.faults > 0.0 {
            self.surcharge *= SURCHARGE;
        }
        self.price = between(self.prices, progress) * self.surcharge;
    }

    #[inline]
    fn step(&mut self, bits: u64, tolerance: f64) -> Work {
        let Self { walk, mover, best, .. } = self;
        if mover.propose(walk, bits).is_some()
            && walk.attempt(&mover.change, self.price, tolerance)
            && walk.faults == 0.0
            && best.as_ref().is_none_or(|best| walk.cost < best.cost)
        {
            *best = Some(Draft { cost: walk.cost, poses: walk.poses.clone() });
        }
        std::mem::take(&mut walk.work)
    }
}
