//! The moves that annealing tries.

use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;

use super::walk::{Move, Walk};
use crate::solve::footprints::plot::Pose;
use crate::solve::footprints::raster::Spot;
use crate::solve::work::Work;

#[derive(Clone, Copy)]
enum Kind {
    /// A unit goes a step or two.
    Shift,
    /// A unit turns, and perhaps keeps one edge where it is.
    Turn,
    /// A unit goes next to one that it is linked to.
    Jump,
    /// A unit goes anywhere.
    Leap,
    /// Two units change places.
    Swap,
    /// A unit goes a step, and so do all that are in its way.
    Push,
    /// A linked group goes a step.
    Drag,
    /// A linked group is mirrored or turned about a unit that it hangs on.
    Pivot,
    /// A linked group follows a unit's jump, mirrored or turned.
    Carry,
}

/// How often each kind is drawn.
const MIX: [(Kind, usize); 9] = [
    (Kind::Shift, 30),
    (Kind::Turn, 8),
    (Kind::Jump, 25),
    (Kind::Leap, 1),
    (Kind::Swap, 6),
    (Kind::Push, 2),
    (Kind::Drag, 10),
    (Kind::Pivot, 5),
    (Kind::Carry, 10),
];
/// A group has 2 to 64 units, and each doubling of its size is as likely.
const GROUP_SCALES: usize = 6;
const MOST_PUSHED: usize = 12;

pub(super) struct Mover {
    pub random: Xoshiro256PlusPlus,
    pub change: Move,
    free: Vec<usize>,
    /// Whether each unit is free and not yet in `group`.
    is_available: Vec<bool>,
    group: Vec<usize>,
    kinds: Vec<Kind>,
}

impl Mover {
    /// Only the `free` units move. There must be some.
    pub fn new(random: Xoshiro256PlusPlus, free: Vec<usize>, units: usize) -> Self {
        let mut is_available = vec![false; units];
        for &unit in &free {
            is_available[unit] = true;
        }
        let kinds = MIX.into_iter().flat_map(|(kind, share)| std::iter::repeat_n(kind, share)).collect();
        Self { random, change: Vec::new(), free, is_available, group: Vec::new(), kinds }
    }

    /// Fills `change`. `None` if the move that was drawn cannot be made.
    pub fn propose(&mut self, walk: &mut Walk) -> Option<()> {
        self.change.clear();
        let mut dice = Dice(self.random.next_u64());
        let unit = dice.pick(&self.free);
        let outcome = self.build(dice.pick(&self.kinds), unit, walk, &mut dice);
        walk.work += Work((30 + 15 * self.group.len()) as f64);
        for member in self.group.drain(..) {
            self.is_available[member] = true;
        }
        outcome
    }

    fn build(&mut self, kind: Kind, unit: usize, walk: &mut Walk, dice: &mut Dice) -> Option<()> {
        let (spot, turned) = (walk.spot(unit), walk.poses[unit].turned);
        match kind {
            Kind::Shift => self.send(walk, unit, plus(spot, step(walk, dice)), turned),
            Kind::Turn => {
                let [x, y] = walk.ground.half(unit, turned);
                let shift = [0; 2].map(|_| (x - y) * (dice.below(3) as f32 - 1.0));
                self.send(walk, unit, plus(spot, shift), !turned)
            }
            Kind::Jump => {
                let (other, turned) = (self.partner(walk, unit, dice), dice.flip());
                let turned = stance(walk, unit, turned);
                self.send(walk, unit, beside(walk, unit, turned, other, dice), turned)
            }
            Kind::Leap => {
                self.change.push((unit, walk.ground.any_pose(unit, &mut self.random)));
                Some(())
            }
            Kind::Swap => {
                let mut other = self.partner(walk, unit, dice);
                if dice.flip() {
                    other = self.partner(walk, other, dice);
                }
                (other != unit && self.is_available[other]).then_some(())?;
                self.send(walk, unit, walk.spot(other), dice.flip())?;
                self.send(walk, other, spot, dice.flip())
            }
            Kind::Push => self.push(walk, unit, step(walk, dice)),
            Kind::Drag => {
                let (held, shift) = (self.partner(walk, unit, dice), step(walk, dice));
                self.gather(walk, unit, held, dice);
                self.send_group(walk, Symmetry::NONE, spot, plus(spot, shift))
            }
            Kind::Pivot => {
                let held = self.partner(walk, unit, dice);
                self.gather(walk, unit, held, dice);
                let [x, y, _] = if dice.flip() { spot } else { walk.spot(held) };
                self.send_group(walk, Symmetry(1 + dice.below(7)), [x, y, spot[2]], [x, y, spot[2]])
            }
            Kind::Carry => {
                let held = self.partner(walk, unit, dice);
                self.gather(walk, unit, held, dice);
                let symmetry = if dice.flip() { Symmetry::NONE } else { Symmetry(dice.below(8)) };
                let turned = stance(walk, unit, turned != symmetry.swaps_axes());
                self.send_group(walk, symmetry, spot, beside(walk, unit, turned, held, dice))
            }
        }
    }

    /// Mostly a unit that is linked to this one.
    fn partner(&mut self, walk: &Walk, unit: usize, dice: &mut Dice) -> usize {
        let pipes = &walk.ground.units[unit].pipes;
        if pipes.is_empty() || dice.below(16) == 0 {
            Dice(self.random.next_u64()).pick(&self.free)
        } else {
            pipes[dice.below(pipes.len())].other
        }
    }

    #[inline]
    fn send(&mut self, walk: &Walk, unit: usize, spot: Spot, turned: bool) -> Option<()> {
        let pose =
            Pose { position: walk.ground.raster.position_near(spot), turned: stance(walk, unit, turned) };
        walk.ground.plot.allows(unit, pose).then(|| self.change.push((unit, pose)))
    }

    /// Moves the group as one body, so that `from` comes to `to`.
    fn send_group(&mut self, walk: &Walk, symmetry: Symmetry, from: Spot, to: Spot) -> Option<()> {
        for index in 0..self.group.len() {
            let unit = self.group[index];
            let [x, y, storey] = walk.spot(unit);
            let mut spot = plus(to, symmetry.apply([x - from[0], y - from[1]]));
            if storey != from[2] {
                spot[2] = storey;
            }
            self.send(walk, unit, spot, walk.poses[unit].turned != symmetry.swaps_axes())?;
        }
        Some(())
    }

    fn enlist(&mut self, unit: usize) {
        if std::mem::take(&mut self.is_available[unit]) {
            self.group.push(unit);
        }
    }

    /// Makes a group of a unit and the nearest that are linked to it, but not through `held`.
    fn gather(&mut self, walk: &Walk, unit: usize, held: usize, dice: &mut Dice) {
        let scale = 1 << dice.below(GROUP_SCALES);
        let size = 1 + scale + dice.below(scale);
        self.enlist(unit);
        let mut done = 0;
        while done < self.group.len() && self.group.len() < size {
            for pipe in walk.ground.units[self.group[done]].pipes.iter().filter(|pipe| pipe.other != held) {
                self.enlist(pipe.other);
            }
            done += 1;
        }
    }

    fn push(&mut self, walk: &mut Walk, unit: usize, shift: [f32; 2]) -> Option<()> {
        self.enlist(unit);
        while let Some(&unit) = self.group.get(self.change.len()).filter(|_| self.change.len() < MOST_PUSHED)
        {
            self.send(walk, unit, plus(walk.spot(unit), shift), walk.poses[unit].turned)?;
            let (_, pose) = *self.change.last()?;
            walk.overlaps.hit_by(walk.body(unit, pose), |other| self.enlist(other));
            walk.work += Work(10.0 + walk.poses.len() as f64);
        }
        Some(())
    }
}

/// The turn that was asked for, if the unit has a choice.
#[inline]
fn stance(walk: &Walk, unit: usize, turned: bool) -> bool {
    match &walk.ground.plot.stances[unit][..] {
        [only] => only.turned,
        _ => turned,
    }
}

fn plus([x, y, storey]: Spot, shift: [f32; 2]) -> Spot {
    [x + shift[0], y + shift[1], storey]
}

/// Mostly one step along one axis.
fn step(walk: &Walk, dice: &mut Dice) -> [f32; 2] {
    let steps = dice
        .pick(&[[1, 0], [1, 0], [1, 0], [1, 0], [1, 1], [1, 1], [2, 0], [3, 0]])
        .map(|steps: u8| f32::from(steps));
    let steps = Symmetry(dice.below(8)).apply(steps);
    [0, 1].map(|axis| steps[axis] * walk.ground.raster.step[axis])
}

/// A spot at which a unit just clears another: on one of its sides, or on another storey.
fn beside(walk: &Walk, unit: usize, turned: bool, other: usize, dice: &mut Dice) -> Spot {
    let (ground, mut spot) = (walk.ground, walk.spot(other));
    let clearance = ground.clearances(unit).as_flattened()[other];
    if ground.raster.storeys > 1 && dice.below(4) == 0 {
        spot[2] = dice.below(ground.raster.storeys) as f32;
    } else if clearance >= 0.0 {
        let halves = [ground.half(unit, turned), ground.half(other, walk.poses[other].turned)];
        let reach = |axis: usize| halves[0][axis] + halves[1][axis] + clearance - ground.tolerance;
        let (axis, step) = (dice.below(2), ground.raster.step);
        spot[axis] += ((reach(axis) / step[axis]) as u32 as f32 + 1.0) * step[axis] * dice.pick(&[1.0, -1.0]);
        let aside = dice.below(64) as f32 / 31.5 - 1.0;
        spot[1 - axis] += aside * aside.abs() * reach(1 - axis);
    }
    spot
}

/// One of the eight ways to mirror or turn the floor.
#[derive(Clone, Copy)]
struct Symmetry(usize);

impl Symmetry {
    const NONE: Self = Self(0);

    fn swaps_axes(self) -> bool {
        self.0 & 4 != 0
    }

    fn apply(self, [x, y]: [f32; 2]) -> [f32; 2] {
        let [x, y] = if self.swaps_axes() { [y, x] } else { [x, y] };
        [x * [1.0, -1.0][self.0 & 1], y * [1.0, -1.0][self.0 >> 1 & 1]]
    }
}

/// Many small draws from one random number, read as a fraction.
struct Dice(u64);

impl Dice {
    #[inline]
    fn below(&mut self, count: usize) -> usize {
        let product = u128::from(self.0) * count as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }

    fn flip(&mut self) -> bool {
        self.below(2) == 1
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
