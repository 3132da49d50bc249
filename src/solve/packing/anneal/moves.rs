//! The moves that annealing tries.

use rand::Rng;

use super::landscape::Landscape;
use super::walk::{Move, PoseWalk};
use crate::geometry::Orientation;
use crate::problem::Pose;
use crate::solve::driver::anneal::Dice;
use crate::solve::driver::{Random, Work};
use crate::solve::packing::raster::Spot;
use crate::solve::packing::whole::TALLIES;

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
    /// A unit and one beside it change places, within the room that they take together.
    Pass,
    /// A unit goes a step, and so do all that are in its way.
    Push,
    /// A linked group goes a step.
    Drag,
    /// A linked group is mirrored or turned about a unit that it hangs on.
    Pivot,
    /// A linked group follows a unit's jump, mirrored or turned.
    Carry,
    /// A unit goes home, and perhaps so do those that stand there.
    Return,
    /// A unit goes to the position of one that it is linked to.
    Join,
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
/// The same where links are dense. No group then hangs on one unit.
const MIX_DENSE: [(Kind, usize); 6] = [
    (Kind::Shift, 45),
    (Kind::Turn, 8),
    (Kind::Jump, 5),
    (Kind::Swap, 20),
    (Kind::Pass, 12),
    (Kind::Push, 10),
];
/// The same where no position has coordinates, and for units that have a home.
const MIX_APART: [(Kind, usize); 3] = [(Kind::Leap, 50), (Kind::Swap, 35), (Kind::Join, 15)];
const RETURNS: usize = 8;
/// A group has 2 to 64 units, and each doubling of its size is as likely.
const GROUP_SCALES: usize = 6;
const MOST_PUSHED: usize = 12;
const MOST_TRIES: usize = 30;

pub(super) struct Mover {
    random: Random,
    pub change: Move,
    free: Vec<usize>,
    /// Whether each unit is free and not yet in `group`.
    is_available: Vec<bool>,
    group: Vec<usize>,
    kinds: Vec<Kind>,
}

impl Mover {
    /// Only the `free` units move. There must be some.
    pub fn new(random: Random, free: Vec<usize>, landscape: &Landscape) -> Self {
        let mut is_available = vec![false; landscape.units.len()];
        for &unit in &free {
            is_available[unit] = true;
        }
        let without = landscape.raster.spots.iter().filter(|spot| spot[2].is_nan()).count();
        let near = if landscape.is_dense { &MIX_DENSE[..] } else { &MIX }
            .iter()
            .copied()
            .filter(|_| without < landscape.raster.spots.len());
        let has_homes = free.iter().any(|&unit| !landscape.units[unit].homes.is_empty());
        let mix = near
            .chain(MIX_APART.into_iter().filter(|_| without > 0))
            .chain(has_homes.then_some((Kind::Return, RETURNS)));
        let kinds = mix.flat_map(|(kind, share)| std::iter::repeat_n(kind, share)).collect();
        Self { random, change: Vec::new(), free, is_available, group: Vec::new(), kinds }
    }

    /// Fills `change`. `None` if the move that was drawn cannot be made.
    pub fn propose(&mut self, walk: &mut PoseWalk, bits: u64) -> Option<()> {
        self.change.clear();
        let mut dice = Dice(bits << 12);
        let mut unit = dice.pick(&self.free);
        let is_limited = (0..TALLIES).any(|tally| walk.landscape.limits(tally));
        if is_limited && dice.below(4) > 0 {
            unit = self
                .any_free(|unit| {
                    walk.landscape.units[unit].homes.iter().all(|home| home.1 != walk.poses[unit])
                })
                .unwrap_or(unit);
            walk.work += Work(2.0 * self.free.len() as f64);
        }
        let outcome = self.build(dice.pick(&self.kinds), unit, walk, &mut dice);
        walk.work += Work((30 + 15 * self.group.len()) as f64);
        for member in self.group.drain(..) {
            self.is_available[member] = true;
        }
        if is_limited { outcome.and_then(|()| self.make_up_for_moves(walk)) } else { outcome }
    }

    fn any_free(&mut self, suits: impl Fn(usize) -> bool) -> Option<usize> {
        let (early, late) = self.free.split_at(Dice(self.random.next_u64()).below(self.free.len()));
        late.iter().chain(early).copied().find(|&unit| suits(unit))
    }

    /// Sends a unit home. If that is full, one that is there takes its place.
    fn evict(&mut self, walk: &PoseWalk, unit: usize, home: Pose) -> Option<()> {
        let pose = |other: usize| {
            self.change.iter().find(|own| own.0 == other).map_or(walk.poses[other], |own| own.1)
        };
        let (plot, others) = (walk.landscape.plot, (0..walk.poses.len()).filter(|_| walk.has_capacities()));
        let tenant = others.filter(|&other| other != unit).find(|&other| {
            pose(other).position == home.position && plot.instance.clash(unit, other, home.position)
        });
        if let Some(tenant) = tenant {
            let pose = Some(Pose { position: walk.poses[unit].position, ..pose(tenant) })
                .filter(|&pose| plot.allows(tenant, pose))?;
            self.change.retain(|own| own.0 != tenant);
            self.change.push((tenant, pose));
        }
        self.change.push((unit, home));
        Some(())
    }

    /// Sends other units home, until the change takes no more moves than are allowed.
    fn make_up_for_moves(&mut self, walk: &mut PoseWalk) -> Option<()> {
        let whole = walk.landscape.plot.whole.as_ref()?;
        for tally in 0..TALLIES {
            let most = whole.most_moves[tally].unwrap_or(0).max(walk.tally.moves[tally]);
            while walk.tally.moves_after(whole, &self.change, &walk.poses)[tally] > most {
                let home = |unit: usize| {
                    walk.landscape.units[unit].homes.iter().find(|home| home.0 == tally).map(|home| home.1)
                };
                let change = std::mem::take(&mut self.change);
                let is_away = |unit: usize| {
                    home(unit).is_some_and(|home| home != walk.poses[unit])
                        && change.iter().all(|own| own.0 != unit)
                };
                let unit = self.any_free(is_away);
                self.change = change;
                self.evict(walk, unit?, home(unit?)?)?;
                walk.work += Work(2.0 * self.free.len() as f64);
            }
        }
        Some(())
    }

    fn build(&mut self, kind: Kind, unit: usize, walk: &mut PoseWalk, dice: &mut Dice) -> Option<()> {
        let (spot, facing) = (walk.spot(unit), walk.poses[unit].orientation);
        match kind {
            Kind::Shift => self.send(walk, unit, plus(spot, step(walk, dice)), facing),
            Kind::Turn => {
                let [x, y] = walk.landscape.half(unit, facing);
                let shift = [0; 2].map(|_| (x - y) * (dice.below(3) as f32 - 1.0));
                let turn = if walk.landscape.has_a_front(unit) {
                    dice.pick(&Orientation::ALL[1..])
                } else {
                    Orientation::Quarter
                };
                self.send(
                    walk,
                    unit,
                    plus(spot, if turn.is_crosswise() { shift } else { [0.0; 2] }),
                    facing.then(turn),
                )
            }
            Kind::Jump => {
                let (other, facing) = (self.partner(walk, unit, dice), any_orientation(walk, unit, dice));
                let facing = walk.landscape.plot.orientation(unit, facing);
                self.send(walk, unit, beside(walk, unit, facing, other, dice), facing)
            }
            Kind::Leap => {
                let pose = walk.landscape.any_pose(unit, &mut self.random);
                walk.landscape.plot.allows(unit, pose).then(|| self.change.push((unit, pose)))
            }
            Kind::Swap => {
                let mut other = self.partner(walk, unit, dice);
                if dice.flip() {
                    other = if walk.landscape.is_dense {
                        self.neighbour(walk, unit)
                    } else {
                        self.partner(walk, other, dice)
                    };
                }
                (other != unit && self.is_available[other]).then_some(())?;
                let (mut own, mut its) =
                    (any_orientation(walk, unit, dice), any_orientation(walk, other, dice));
                // In a crowd, each mostly lies as the other did.
                if walk.landscape.is_dense && dice.below(5) > 0 {
                    let is_wide =
                        |unit: usize, way| matches!(walk.landscape.half(unit, way), [x, y] if x > y);
                    let like = |unit: usize, way: Orientation, other: usize| {
                        if is_wide(unit, way) == is_wide(other, walk.poses[other].orientation) {
                            way
                        } else {
                            way.then(Orientation::Quarter)
                        }
                    };
                    (own, its) = (like(unit, own, other), like(other, its, unit));
                }
                self.send_to(walk, unit, other, own)?;
                self.send_to(walk, other, unit, its)
            }
            Kind::Pass => {
                let other = Some(self.neighbour(walk, unit)).filter(|&other| other != unit)?;
                let (mut spots, ways) = ([walk.spot(other), spot], [facing, walk.poses[other].orientation]);
                let halves = [walk.landscape.half(unit, ways[0]), walk.landscape.half(other, ways[1])];
                let gap =
                    |axis: usize| (spots[0][axis] - spots[1][axis]).abs() - halves[0][axis] - halves[1][axis];
                let axis = usize::from(gap(1) > gap(0));
                let shift = (halves[1][axis] - halves[0][axis]) * (spots[0][axis] - spots[1][axis]).signum();
                spots.iter_mut().for_each(|spot| spot[axis] += shift);
                if dice.flip() {
                    (spots[0][1 - axis], spots[1][1 - axis]) = (spots[1][1 - axis], spots[0][1 - axis]);
                }
                self.send(walk, unit, spots[0], ways[0])?;
                self.send(walk, other, spots[1], ways[1])
            }
            Kind::Join => {
                let other = self.partner(walk, unit, dice);
                self.send_to(walk, unit, other, facing)
            }
            Kind::Return => self.send_home(walk, unit, dice),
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
                let facing = walk.landscape.plot.orientation(unit, symmetry.turn(facing));
                self.send_group(walk, symmetry, spot, beside(walk, unit, facing, held, dice))
            }
        }
    }

    /// The nearest of some free units.
    fn neighbour(&mut self, walk: &mut PoseWalk, unit: usize) -> usize {
        let (tries, [x, y, _]) = ((self.free.len() / 5).clamp(3, MOST_TRIES), walk.spot(unit));
        walk.work += Work(5.0 * tries as f64);
        let first = Dice(self.random.next_u64()).below(self.free.len());
        let others = self.free[first..]
            .iter()
            .chain(&self.free[..first])
            .copied()
            .filter(|&other| other != unit)
            .take(tries);
        others
            .min_by_key(|&other| ((walk.spot(other)[0] - x).abs() + (walk.spot(other)[1] - y).abs()) as u32)
            .unwrap_or(unit)
    }

    /// Mostly a unit that is linked to this one.
    fn partner(&mut self, walk: &PoseWalk, unit: usize, dice: &mut Dice) -> usize {
        let pipes = &walk.landscape.plot.pipes[unit];
        if pipes.is_empty() || dice.below(16) == 0 {
            Dice(self.random.next_u64()).pick(&self.free)
        } else {
            pipes[dice.below(pipes.len())].other
        }
    }

    #[inline]
    fn send(&mut self, walk: &PoseWalk, unit: usize, spot: Spot, facing: Orientation) -> Option<()> {
        self.change.push((unit, walk.landscape.pose_near(unit, spot, facing)?));
        Some(())
    }

    /// To where another unit stands.
    fn send_to(&mut self, walk: &PoseWalk, unit: usize, other: usize, facing: Orientation) -> Option<()> {
        let plot = walk.landscape.plot;
        if plot.floors.is_some() {
            return self.send(walk, unit, walk.spot(other), facing);
        }
        let pose = Pose::new(walk.poses[other].position, plot.orientation(unit, facing));
        plot.allows(unit, pose).then(|| self.change.push((unit, pose)))
    }

    fn send_home(&mut self, walk: &mut PoseWalk, unit: usize, dice: &mut Dice) -> Option<()> {
        let homes = |unit: usize| &walk.landscape.units[unit].homes;
        let &(tally, _) = homes(unit).get(dice.below(homes(unit).len()))?;
        let (is_alone, mut done) = (dice.flip(), 0);
        self.enlist(unit);
        while let Some(&unit) = self.group.get(done).filter(|_| done < MOST_PUSHED) {
            done += 1;
            let Some(&(_, home)) =
                homes(unit).iter().find(|home| home.0 == tally && home.1 != walk.poses[unit])
            else {
                continue;
            };
            self.change.push((unit, home));
            if !is_alone {
                walk.overlaps.hit_by(walk.body(unit, home), |other| self.enlist(other));
                for other in (0..walk.poses.len()).filter(|_| walk.has_capacities()) {
                    if walk.poses[other].position == home.position {
                        self.enlist(other);
                    }
                }
                walk.work += Work(10.0 + walk.poses.len() as f64);
            }
        }
        (!self.change.is_empty()).then_some(())
    }

    /// Moves the group as one body, so that `from` comes to `to`.
    fn send_group(&mut self, walk: &PoseWalk, symmetry: Symmetry, from: Spot, to: Spot) -> Option<()> {
        for index in 0..self.group.len() {
            let unit = self.group[index];
            let [x, y, level] = walk.spot(unit);
            let mut spot = plus(to, symmetry.apply([x - from[0], y - from[1]]));
            if level != from[2] {
                spot[2] = level;
            }
            self.send(walk, unit, spot, symmetry.turn(walk.poses[unit].orientation))?;
        }
        Some(())
    }

    fn enlist(&mut self, unit: usize) {
        if std::mem::take(&mut self.is_available[unit]) {
            self.group.push(unit);
        }
    }

    /// Makes a group of a unit and the nearest that are linked to it, but not through `held`.
    fn gather(&mut self, walk: &PoseWalk, unit: usize, held: usize, dice: &mut Dice) {
        let scale = 1 << dice.below(GROUP_SCALES);
        let size = 1 + scale + dice.below(scale);
        self.enlist(unit);
        let mut done = 0;
        while done < self.group.len() && self.group.len() < size {
            for pipe in walk.landscape.plot.pipes[self.group[done]].iter().filter(|pipe| pipe.other != held) {
                self.enlist(pipe.other);
            }
            done += 1;
        }
    }

    fn push(&mut self, walk: &mut PoseWalk, unit: usize, shift: [f32; 2]) -> Option<()> {
        self.enlist(unit);
        while let Some(&unit) = self.group.get(self.change.len()).filter(|_| self.change.len() < MOST_PUSHED)
        {
            self.send(walk, unit, plus(walk.spot(unit), shift), walk.poses[unit].orientation)?;
            let (_, pose) = *self.change.last()?;
            let is_ahead = |other: usize| {
                (0..2).map(|axis| (walk.spot(other)[axis] - walk.spot(unit)[axis]) * shift[axis]).sum::<f32>()
                    > 0.0
            };
            walk.overlaps.hit_by(walk.body(unit, pose), |other| {
                if is_ahead(other) {
                    self.enlist(other);
                }
            });
            walk.work += Work(10.0 + walk.poses.len() as f64);
        }
        Some(())
    }
}

fn plus([x, y, level]: Spot, shift: [f32; 2]) -> Spot {
    [x + shift[0], y + shift[1], level]
}

/// Mostly one step along one axis.
fn step(walk: &PoseWalk, dice: &mut Dice) -> [f32; 2] {
    let steps = dice
        .pick(&[[1, 0], [1, 0], [1, 0], [1, 0], [1, 1], [1, 1], [2, 0], [3, 0]])
        .map(|steps: u8| f32::from(steps));
    let steps = Symmetry(dice.below(8)).apply(steps);
    let raster = &walk.landscape.raster;
    // On floors a step is a stride or a part of one, and a small part less often.
    let cells = if raster.stride > 1.0 {
        (raster.stride * dice.pick(&[1.0, 1.0, 0.7, 0.5, 0.3, 0.15, 0.06, 0.02])).round().max(1.0)
    } else {
        1.0
    };
    [0, 1].map(|axis| steps[axis] * raster.step[axis] * cells)
}

/// A spot at which a unit just clears another: on one of its sides, or on another level.
fn beside(walk: &PoseWalk, unit: usize, facing: Orientation, other: usize, dice: &mut Dice) -> Spot {
    let (landscape, mut spot) = (walk.landscape, walk.spot(other));
    let clearance = landscape.clearances(unit).as_flattened()[other];
    if landscape.raster.levels > 1 && dice.below(4) == 0 {
        spot[2] = dice.below(landscape.raster.levels) as f32;
    } else if clearance >= 0.0 {
        let halves = [landscape.half(unit, facing), landscape.half(other, walk.poses[other].orientation)];
        let (axis, step, is_ahead) = (dice.below(2), landscape.raster.step, !dice.flip());
        let reach = |axis: usize| halves[0][axis] + halves[1][axis] + clearance - landscape.tolerance;
        let strip = |unit: usize, way: Orientation, is_high: bool| {
            landscape.units[unit].strips[way as usize][2 * axis + usize::from(is_high)]
        };
        let strips =
            strip(unit, facing, !is_ahead).max(strip(other, walk.poses[other].orientation, is_ahead));
        let cells = ((reach(axis) + (strips - clearance).max(0.0)) / step[axis]) as u32 as f32 + 1.0;
        spot[axis] += cells * step[axis] * if is_ahead { 1.0 } else { -1.0 };
        // Where cells are fine, chance alone would seldom put the two in line.
        let aside = if landscape.raster.stride > 1.0 && dice.below(3) == 0 {
            0.0
        } else {
            dice.below(64) as f32 / 31.5 - 1.0
        };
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

    fn turn(self, orientation: Orientation) -> Orientation {
        orientation.then(Orientation::ALL[[0, 2, 0, 2, 1, 1, 3, 3][self.0]])
    }

    fn apply(self, [x, y]: [f32; 2]) -> [f32; 2] {
        let [x, y] = if self.swaps_axes() { [y, x] } else { [x, y] };
        [x * [1.0, -1.0][self.0 & 1], y * [1.0, -1.0][self.0 >> 1 & 1]]
    }
}

fn any_orientation(walk: &PoseWalk, unit: usize, dice: &mut Dice) -> Orientation {
    dice.pick(&Orientation::ALL[..if walk.landscape.has_a_front(unit) { 4 } else { 2 }])
}
