//! Annealing over the orders of the rows and the gaps in them. A unit that is taken out or put in pushes the others along,
//! and over whatever is fixed. They may be pushed past the end, at a price.

use rand::{Rng, RngExt};

use super::Rows;
use super::view::Slot;
use crate::problem::FORBIDDEN;
use crate::solve::arithmetic::floats::LANES;
use crate::solve::driver::anneal::{Dice, Walk, anneal, between};
use crate::solve::driver::{Meter, Random, Work, seeded};
use crate::solve::packing::sides::Hold;

/// The range that annealing starts in and where it ends, as shares of the cost of moving a unit by its length; and the
/// first price of a step of overhang, as a share of that of a step.
const HOT: std::ops::Range<f64> = 0.5..1.5;
const COLD: f64 = 0.03;
const FIRST_PRICE: f64 = 2.0;

#[derive(Clone, Copy)]
struct Stop {
    unit: usize,
    /// The room before it, beyond what it must keep.
    gap: i64,
}

#[derive(Clone)]
struct State {
    lanes: Vec<Vec<Stop>>,
    /// For each unit.
    lane: Vec<usize>,
    along: Vec<i64>,
    rough: Vec<f32>,
    /// For each lane, how far its units are pushed past their ends.
    overhang: Vec<i64>,
}

struct LaneWalk<'a> {
    rows: &'a Rows<'a>,
    /// Those that are in a lane's order. The others have only one place.
    free: Vec<usize>,
    /// By a unit and its lane, twice over: how far the second must be past the first, and what their link costs besides
    /// its flow.
    reaches: Vec<i64>,
    across: Vec<f32>,
    flows: Vec<Vec<f32>>,
    now: State,
    tried: State,
    moved: Vec<usize>,
    /// 1 for each unit, but a half while it moves: a link between two that do is met twice.
    weights: Vec<f32>,
    random: Random,
    /// For each step of overhang: first, last and now.
    prices: [f64; 3],
    total: f64,
    best: Option<(f64, State)>,
}

/// From the centres of one row, by rising place.
pub(super) fn arrange(
    rows: &Rows,
    order: &[(usize, i64)],
    random: &mut Random,
    meter: &mut Meter,
) -> Vec<Option<Hold>> {
    let mut walk = LaneWalk::new(rows, order, seeded(random.next_u64()));
    let count = rows.lengths.len() as f64;
    let length = rows.lengths.iter().sum::<i64>() as f64 / count;
    // What it typically costs to move a unit by its length against its neighbours' pull.
    let pull = walk
        .flows
        .iter()
        .map(|row| row.iter().map(|&flow| f64::from(flow).powi(2)).sum::<f64>().sqrt())
        .sum::<f64>()
        / count;
    walk.prices = [FIRST_PRICE * pull, pull * count, 0.0];
    let heat = random.random_range(HOT);
    if !walk.free.is_empty() {
        anneal(&mut walk, [heat, COLD].map(|share| share * pull * length), random, meter);
    }
    let State { lane, along, .. } = walk.best.as_ref().map_or(&walk.now, |best| &best.1);
    let hold = |unit: usize| {
        let slot = rows.slots[unit][lane[unit]].as_ref()?;
        Some(Hold { mode: slot.mode, crossing: slot.crossing(rows.axis, along[unit]) })
    };
    (0..lane.len()).map(hold).collect()
}

impl<'a> LaneWalk<'a> {
    fn new(rows: &'a Rows<'a>, order: &[(usize, i64)], random: Random) -> Self {
        let (plot, count, lanes) = (rows.tables.plot, rows.lengths.len(), rows.lane_count());
        let slots = || {
            rows.slots
                .iter()
                .enumerate()
                .flat_map(|(unit, own)| own.iter().map(move |slot| (unit, slot.as_ref())))
        };
        let pairs = || {
            slots()
                .flat_map(|a| slots().map(move |b| Some([(a.0, a.1?), (b.0, b.1?)]).filter(|_| a.0 != b.0)))
        };
        let reach = |[(a, first), (b, second)]: [(usize, &Slot); 2]| {
            let holes = rows
                .tables
                .no_fit([a, b], [first.mode, second.mode])
                .into_iter()
                .filter(|hole| !hole.is_empty());
            holes.map(|hole| hole.high[rows.axis] + 1).max().unwrap_or(0)
        };
        let across = |[(a, first), (b, second)]: [(usize, &Slot); 2]| {
            let (pipe, [from, to]) = (plot.pipe_between(a, b)?, [first.range[0], second.range[1]]);
            let cost = Some(plot.pipe_cost(pipe, rows.pose(a, first, from)?, rows.pose(b, second, to)?))
                .filter(|&cost| cost != FORBIDDEN)?;
            Some((cost - rows.flows[a][b] * (to - from).abs()) as f32)
        };
        let padded = count.next_multiple_of(LANES);
        let mut now = State {
            lanes: vec![Vec::new(); lanes],
            lane: vec![0; count],
            along: vec![0; count],
            rough: vec![0.0; padded],
            overhang: vec![0; lanes],
        };
        // Each unit goes to the lane that ends first. Rows that nothing ties begin in the middle of their room.
        let spare = (rows.ends[1] - rows.ends[0]) / 2 - rows.lengths.iter().sum::<i64>() / lanes as i64;
        let (mut ends, shift) =
            (vec![rows.ends[0] / 2; lanes], if rows.is_tied.contains(&true) { 0 } else { spare.max(0) / 2 });
        for &(unit, centre) in order {
            let lane = (0..lanes)
                .filter(|&lane| rows.slots[unit][lane].is_some())
                .min_by_key(|&lane| ends[lane])
                .unwrap_or(0);
            let gap = (centre + shift - rows.lengths[unit] / 2 - ends[lane]).max(0);
            let gap = if now.lanes[lane].is_empty() || gap > rows.lengths[unit] { gap } else { 0 };
            (now.lane[unit], ends[lane]) = (lane, ends[lane] + gap + rows.lengths[unit]);
            match &rows.slots[unit][lane] {
                Some(slot) if plot.choice[unit] == 1 => {
                    (now.along[unit], now.rough[unit]) = (slot.range[0], slot.range[0] as f32)
                }
                _ => now.lanes[lane].push(Stop { unit, gap }),
            }
        }
        let mut walk = Self {
            rows,
            free: (0..count).filter(|&unit| plot.choice[unit] > 1).collect(),
            reaches: pairs().map(|pair| pair.map_or(0, reach)).collect(),
            across: pairs().filter(|_| lanes > 1).map(|pair| pair.and_then(across).unwrap_or(0.0)).collect(),
            flows: rows
                .flows
                .iter()
                .map(|row| (0..padded).map(|other| row.get(other).map_or(0.0, |&flow| flow as f32)).collect())
                .collect(),
            tried: now.clone(),
            now,
            moved: Vec::new(),
            weights: vec![1.0; padded],
            random,
            prices: [0.0; 3],
            total: 0.0,
            best: None,
        };
        (0..lanes).for_each(|lane| walk.lay_out(lane));
        walk.now = walk.tried.clone();
        walk.moved.clear();
        walk.note_best();
        walk
    }

    #[inline]
    fn index(&self, [(a, first), (b, second)]: [(usize, usize); 2]) -> usize {
        let lanes = self.now.lanes.len();
        (a * lanes + first) * self.now.lane.len() * lanes + b * lanes + second
    }

    /// Works out where the units of a lane that is tried stand, and notes those that have moved.
    fn lay_out(&mut self, lane: usize) {
        let (mut last, mut overhang) = (None, 0);
        for index in 0..self.tried.lanes[lane].len() {
            let Stop { unit, gap } = self.tried.lanes[lane][index];
            let Some(slot) = &self.rows.slots[unit][lane] else { continue };
            let after =
                |(before, at): (usize, i64)| at + self.reaches[self.index([(before, lane), (unit, lane)])];
            let mut along = (last.map_or((self.rows.ends[0] + self.rows.lengths[unit] + 1) >> 1, after)
                + gap)
                .max(slot.range[0]);
            for block in &slot.blocks {
                along = if block[0] <= along && along <= block[1] { block[1] + 1 } else { along };
            }
            (last, overhang) = (Some((unit, along)), overhang.max(along - slot.range[1]));
            if (along, lane) != (self.now.along[unit], self.now.lane[unit]) {
                (self.tried.along[unit], self.tried.rough[unit], self.tried.lane[unit]) =
                    (along, along as f32, lane);
                self.moved.push(unit);
            }
        }
        self.tried.overhang[lane] = overhang;
    }

    fn own_cost(&self, unit: usize, state: &State) -> f64 {
        let pose = self.rows.slots[unit][state.lane[unit]]
            .as_ref()
            .and_then(|slot| self.rows.pose(unit, slot, state.along[unit]));
        let cost = pose.map(|pose| self.rows.tables.plot.cost(unit, pose)).filter(|&cost| cost != FORBIDDEN);
        cost.map_or(self.prices[1] * self.rows.lengths[unit] as f64, |cost| cost as f64)
    }

    /// What the move that is tried adds to the total.
    fn change(&mut self) -> f64 {
        self.moved.iter().for_each(|&unit| self.weights[unit] = 0.5);
        let (now, tried, mut sums, mut change) = (&self.now, &self.tried, [0f32; LANES], 0.0);
        for &unit in &self.moved {
            let (before, after) = (now.rough[unit], tried.rough[unit]);
            let [flows, weights, olds, news] = [&self.flows[unit], &self.weights, &now.rough, &tried.rough]
                .map(|all| all.as_chunks::<LANES>().0);
            for (((flows, weights), olds), news) in flows.iter().zip(weights).zip(olds).zip(news) {
                for lane in 0..LANES {
                    sums[lane] += flows[lane]
                        * weights[lane]
                        * ((after - news[lane]).abs() - (before - olds[lane]).abs());
                }
            }
            if self.rows.tables.plot.level_costs[unit].is_none() {
                change += self.own_cost(unit, tried) - self.own_cost(unit, now);
            }
            for other in (0..now.lane.len()).filter(|_| now.lane[unit] != tried.lane[unit]) {
                let [old, new] = [now, tried]
                    .map(|state| self.across[self.index([unit, other].map(|own| (own, state.lane[own])))]);
                change += f64::from(new - old) * if now.lane[other] == tried.lane[other] { 1.0 } else { 0.5 };
            }
        }
        self.moved.iter().for_each(|&unit| self.weights[unit] = 1.0);
        change + f64::from(sums.iter().sum::<f32>())
    }

    fn note_best(&mut self) {
        if self.now.overhang.iter().all(|&overhang| overhang == 0)
            && self.best.as_ref().is_none_or(|best| self.total < best.0)
        {
            self.best = Some((self.total, self.now.clone()));
        }
    }

    /// The index in a lane that is tried of its first unit that is now past a place.
    fn index_at(&self, lane: usize, along: i64) -> usize {
        self.tried.lanes[lane].partition_point(|stop| self.now.along[stop.unit] < along)
    }

    /// Makes up for a length that a lane gains before an index: from the gap there, or by the units before it giving way,
    /// or by those after it.
    fn make_room(&mut self, lane: usize, index: usize, length: i64, dice: &mut Dice) {
        let stops = &mut self.tried.lanes[lane];
        let giver = match dice.below(3) {
            0 => Some(0),
            1 if length > 0 => (index..stops.len()).find(|&later| stops[later].gap > 0),
            1 => Some(index).filter(|_| dice.below(4) == 0),
            _ => None,
        };
        if let Some(stop) = giver.and_then(|giver| stops.get_mut(giver)) {
            stop.gap = (stop.gap - length).max(0);
        }
    }

    /// Takes a unit out, and leaves the gap before it.
    fn take(&mut self, unit: usize) -> (usize, usize) {
        let (lane, stops) = (self.now.lane[unit], &mut self.tried.lanes[self.now.lane[unit]]);
        let index = stops.iter().position(|stop| stop.unit == unit).expect("it is in its lane");
        let gap = stops.remove(index).gap;
        stops[index..].iter_mut().take(1).for_each(|next| next.gap += gap);
        (lane, index)
    }

    fn put(&mut self, unit: usize, lane: usize, index: usize, is_after_gap: bool) -> Option<()> {
        self.rows.slots[unit][lane].as_ref()?;
        let stops = &mut self.tried.lanes[lane];
        let gap = stops
            .get_mut(index)
            .filter(|_| is_after_gap || index == 0)
            .map_or(0, |next| std::mem::take(&mut next.gap));
        stops.insert(index.min(stops.len()), Stop { unit, gap });
        Some(())
    }

    /// Changes the lanes that are tried. `None` if the move that was drawn cannot be made.
    fn propose(&mut self, dice: &mut Dice) -> Option<()> {
        let (lengths, lanes, unit) = (&self.rows.lengths, self.now.lanes.len(), dice.pick(&self.free));
        let (lane, other_lane) = (self.now.lane[unit], dice.below(lanes));
        // Near places are tried most.
        let reach = lengths[unit].max(1) << dice.pick(&[0, 0, 1, 1, 1, 2, 2, 3, 4, 6]);
        let aim =
            self.now.along[unit] + reach / 32 * (dice.below(65) as i64 - 32) + (dice.below(3) as i64 - 1);
        let (index, target) = (self.index_at(lane, self.now.along[unit]), self.index_at(other_lane, aim));
        match dice.below(10) {
            0..=3 => {
                let target = target.min(self.tried.lanes[other_lane].len().checked_sub(1)?);
                let other = self.tried.lanes[other_lane][target].unit;
                (other != unit
                    && self.rows.slots[unit][other_lane].is_some()
                    && self.rows.slots[other][lane].is_some())
                .then_some(())?;
                (self.tried.lanes[lane][index].unit, self.tried.lanes[other_lane][target].unit) =
                    (other, unit);
                if lane != other_lane {
                    self.make_room(lane, index + 1, lengths[other] - lengths[unit], dice);
                    self.make_room(other_lane, target + 1, lengths[unit] - lengths[other], dice);
                }
            }
            4..=5 => {
                self.take(unit);
                let target = self.index_at(other_lane, aim);
                self.put(unit, other_lane, target, dice.flip())?;
                if lane != other_lane {
                    self.make_room(lane, index, -lengths[unit], dice);
                    self.make_room(other_lane, target + 1, lengths[unit], dice);
                }
            }
            // A unit and one abreast of it go together, so that all between stay abreast.
            6..=7 if lanes > 1 => {
                let beside = (lane + 1 + dice.below(lanes - 1)) % lanes;
                let abreast = self.index_at(beside, self.now.along[unit]).checked_sub(dice.below(2))?;
                let (other, crosses) = (self.tried.lanes[beside].get(abreast)?.unit, dice.flip());
                self.take(unit);
                self.take(other);
                for (own, lane) in [
                    (unit, if crosses { beside } else { lane }),
                    (other, if crosses { lane } else { beside }),
                ] {
                    self.put(own, lane, self.index_at(lane, aim), false)?;
                }
            }
            8 if lane != other_lane => {
                let ends = [
                    (lane, index),
                    (other_lane, self.index_at(other_lane, self.now.along[unit] - lengths[unit] / 2)),
                ];
                let [own, its] = ends.map(|(lane, index)| self.tried.lanes[lane].split_off(index));
                let fits = |stops: &[Stop], lane: usize| {
                    stops.iter().all(|stop| self.rows.slots[stop.unit][lane].is_some())
                };
                (fits(&own, other_lane) && fits(&its, lane)).then_some(())?;
                self.tried.lanes[lane].extend(its);
                self.tried.lanes[other_lane].extend(own);
            }
            _ => {
                // The units from this one on, or from the first, go so that it closes up or stands abreast of another.
                let (stops, first) = (&self.tried.lanes[lane], if dice.flip() { 0 } else { index });
                let abreast = self.tried.lanes[other_lane]
                    .get(target)
                    .map(|stop| self.now.along[stop.unit] - self.now.along[unit]);
                let by = abreast.filter(|&by| lane != other_lane && by.abs() < lengths[unit]).unwrap_or(
                    if dice.flip() { -stops[first].gap } else { (aim - self.now.along[unit]) / 4 },
                );
                let (by, next) = (
                    by.max(-stops[first].gap),
                    (first + 1..stops.len())
                        .find(|&later| stops[later].gap > 0 || (later > index && dice.below(8) == 0)),
                );
                (by != 0).then_some(())?;
                self.tried.lanes[lane][first].gap += by;
                if let Some(next) = next.filter(|_| dice.flip()) {
                    self.tried.lanes[lane][next].gap = (self.tried.lanes[lane][next].gap - by).max(0);
                }
            }
        }
        Some(())
    }
}

impl Walk for LaneWalk<'_> {
    fn cool_to(&mut self, _: f64, progress: f64) {
        self.prices[2] = between([self.prices[0], self.prices[1]], progress);
    }

    fn step(&mut self, _: u64, tolerance: f64) -> Work {
        let (count, mut dice) = (self.now.lane.len(), Dice(self.random.next_u64()));
        let mut is_taken = self.propose(&mut dice).is_some();
        if is_taken {
            (0..self.now.lanes.len()).for_each(|lane| self.lay_out(lane));
            let (change, overhang) =
                (self.change(), |state: &State| state.overhang.iter().sum::<i64>() as f64);
            is_taken = change + self.prices[2] * (overhang(&self.tried) - overhang(&self.now)) <= tolerance;
            self.total += if is_taken { change } else { 0.0 };
        }
        let (from, to) = if is_taken { (&self.tried, &mut self.now) } else { (&self.now, &mut self.tried) };
        to.lanes.clone_from(&from.lanes);
        to.overhang.clone_from(&from.overhang);
        for &unit in &self.moved {
            (to.lane[unit], to.along[unit], to.rough[unit]) =
                (from.lane[unit], from.along[unit], from.rough[unit]);
        }
        if is_taken {
            self.note_best();
        }
        let work = Work(80.0 + (5 * count) as f64 + self.moved.len() as f64 * (8.0 + 0.3 * count as f64));
        self.moved.clear();
        work
    }
}
