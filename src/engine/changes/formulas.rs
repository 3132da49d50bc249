//! Changes to formulas on floors. There are too many places to compare them all, so two formulas are the same if their
//! normal forms are, and a change is shown at a place where it makes a difference.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::normal_form::Normaliser;
use super::{Differ, PER_THING};
use crate::base::number::Number;
use crate::compile::layout::turned;
use crate::geometry::Rect;
use crate::problem::{Formula, Pose};
use crate::solve::Stopped;

const SAMPLES: usize = 400;

/// The first samples are at round coordinates: the floor is cut into at least so many parts each way.
const ROUND_SAMPLES: usize = 100;
const ROUND_PARTS: i64 = 8;

/// The formulas on one unit or one pair, in the old plant and the new, each with whether its ends are the other way round.
pub(super) type Formulas<'a> = [Vec<(&'a Formula, bool)>; 2];

impl Differ<'_> {
    /// `units` are the one or two ends, by their number in each plant.
    pub(super) fn formulas(&self, units: &[[usize; 2]], formulas: &Formulas) -> Result<Vec<String>, Stopped> {
        self.spend(PER_THING * formulas.iter().flatten().map(|entry| entry.0.nodes().len()).sum::<usize>())?;
        let of_kind = |are_conditions: bool| {
            let mut own = formulas.clone();
            own.iter_mut().for_each(|side| side.retain(|entry| entry.0.is_condition() == are_conditions));
            self.change(units, &own, are_conditions)
        };
        let found = Vec::from_iter([false, true].into_iter().filter_map(of_kind));
        self.spend(found.len() * SAMPLES * PER_THING)?;
        Ok(found)
    }

    fn change(&self, units: &[[usize; 2]], formulas: &Formulas, are_conditions: bool) -> Option<String> {
        let mut normaliser = Normaliser::default();
        let [old, new] = [0, 1].map(|side| {
            normaliser.sum(self.plants[side], formulas[side].iter().map(|it| (it.0.nodes(), it.1)))
        });
        let has_same_floors = self.plants.iter().all(|plant| plant.floors.len() == self.positions.len());
        let bans = [0, 1].map(|side| {
            let has_bans = are_conditions && units.len() == 1 && formulas.iter().any(|own| !own.is_empty());
            if has_bans {
                self.plants[side].problem.restrictions(units[0][side]).collect()
            } else {
                Vec::new()
            }
        });
        let is_open = |side: usize, floor: usize| bans[side].iter().all(|rule| rule.allows(floor));
        let has_same_bans = self.positions.iter().all(|&[old, new]| is_open(0, old) == is_open(1, new));
        if old == new && has_same_bans && (has_same_floors || !normaliser.reads_floors()) {
            return None;
        }
        let value = |side: usize, poses: &[[Pose; 2]]| {
            let (first, last) = (poses[0][side], poses[poses.len() - 1][side]);
            let start = is_open(side, first.position).then_some(Number::ZERO)?;
            formulas[side].iter().try_fold(start, |sum, &(formula, is_reversed)| {
                Some(sum.plus(&formula.exact(if is_reversed { [last, first] } else { [first, last] })?))
            })
        };
        let (mut random, noun) =
            (Xoshiro256PlusPlus::seed_from_u64(0), if are_conditions { "rule" } else { "cost" });
        let mut samples = (0..SAMPLES).filter_map(|sample| {
            let poses = units.iter().enumerate().map(|(end, &unit)| {
                let stays = sample >= ROUND_SAMPLES && sample >> end & 1 == 0 && sample % 16 < 4;
                self.as_today(unit)
                    .filter(|_| stays)
                    .or_else(|| self.sample(unit, sample < ROUND_SAMPLES, &mut random))
            });
            poses.collect::<Option<Vec<_>>>()
        });
        let differing = samples.find_map(|poses| {
            let values = [0, 1].map(|side| value(side, &poses));
            (values[0] != values[1]).then_some((poses, values))
        });
        let Some((poses, values)) = differing else {
            // Where floors come or go, every formula that reads one is new in form.
            return has_same_floors
                .then(|| format!("{noun} rewritten, with no difference at the places sampled"));
        };
        let [was, is] = values.map(|value| match value {
            None => "forbidden".into(),
            Some(_) if are_conditions => "allowed".into(),
            Some(cost) => cost.brief(),
        });
        let place =
            |[_, pose]: &[Pose; 2]| format!("{}{}", self.plants[1].place(*pose), turned(pose.orientation));
        let how = new
            .ratio_to(&old)
            .filter(|_| has_same_floors)
            .map_or("changed".into(), |ratio| format!("times {}", ratio.brief()));
        Some(format!(
            "{noun} {how}; at {}: {was} → {is}",
            Vec::from_iter(poses.iter().map(place)).join(" -- ")
        ))
    }

    /// Where a unit stands today, if both plants agree. No random place would hit it.
    fn as_today(&self, unit: [usize; 2]) -> Option<[Pose; 2]> {
        let [old, new] = [0, 1].map(|side| Some(self.plants[side].units[unit[side]].existing?.pose));
        let (old, new) = old.zip(new)?;
        (self.plants[0].point(old) == self.plants[1].point(new) && old.orientation == new.orientation)
            .then_some([old, new])
    }

    /// A pose that is the same in both plants, on a floor that both have.
    fn sample(&self, unit: [usize; 2], is_round: bool, random: &mut impl Rng) -> Option<[Pose; 2]> {
        let mut below = |count: usize| (random.next_u64() % count.max(1) as u64) as usize;
        let (floor, ways) = (*self.positions.get(below(self.positions.len()))?, self.orientations(unit));
        let floors = [self.plants[0].problem.floors()?, self.plants[1].problem.floors()?];
        let coarser = usize::from(floors[1].tick_places < floors[0].tick_places);
        let (own, tick) = (&floors[coarser].all[floor[coarser]], floors[coarser].tick);
        let bounds = own.region.bounds().centres_within(Rect::default(), tick);
        let at = [0, 1].map(|axis| {
            let [low, high] = bounds.span(axis);
            let round = 10i64.pow(((high - low) / ROUND_PARTS).max(1).ilog10());
            let step = if is_round { round.max(own.step) } else { own.step };
            (low + below((high - low).max(0) as usize + 1) as i64 + step / 2).div_euclid(step) * step
        });
        let orientation = if is_round { ways[0] } else { ways[below(ways.len())] };
        let pose = |side: usize| {
            let finer = 10i64.checked_pow(floors[side].tick_places - floors[coarser].tick_places)?;
            let at = [at[0].checked_mul(finer)?, at[1].checked_mul(finer)?];
            let region = &floors[side].all[floor[side]].region;
            region.contains(Rect::at(at).lengths(floors[side].tick)).then_some(Pose {
                position: floor[side],
                at,
                orientation,
            })
        };
        Some([pose(0)?, pose(1)?])
    }
}
