//! The view of what takes room: how near two units may come, and what each must keep out of.

use std::sync::Arc;

use super::{Breach, Clearances, Floors, Footprint, Obstacles, Pose, Problem, Rule, Unit};
use crate::base::audit;
use crate::base::number::Number;
use crate::geometry::{Elevation, Length, Level, Orientation, Part, Point, Rect, Region, Side, ticks_above};

#[derive(Debug)]
pub(crate) struct Site {
    /// One for each position. A unit that takes room is forbidden where there is none.
    pub points: Arc<[Option<Point>]>,
    pub tick: Length,
    pub floors: Option<Arc<Floors>>,
    pub clearances: Arc<Clearances>,
    pub obstacles: Arc<Obstacles>,
    /// The units that have a footprint, or a clearance from another unit, in rising order.
    pub occupants: Vec<usize>,
    units: Arc<[Unit]>,
    levels: Arc<[Number]>,
    boundary: Option<Region>,
    /// For each unit, a reach in ticks. No two need to be farther apart than the sum of theirs.
    radii: Vec<i64>,
    /// For each obstacle, a rectangle that holds it with its largest setback.
    surroundings: Vec<Rect<Length>>,
}

/// The offsets, in ticks, at which the second of two units may not stand from the first. Each rectangle may be empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NoFit {
    /// Where the footprints are too close.
    pub core: Rect<i64>,
    /// Where an access strip along x is blocked, and one along y.
    pub strips: [Rect<i64>; 2],
}

/// A part of a region that some rectangle of a unit must keep out of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hazard<'a> {
    pub region: &'a Region,
    pub part: Part,
    /// By its offsets from the unit's centre.
    pub body: Rect<Length>,
    /// `None` for the edge of the floor, or the boundary.
    pub obstacle: Option<usize>,
    /// Whether the body is the footprint with two of its access strips.
    pub is_access: bool,
}

const NOWHERE: Rect<i64> = Rect { low: [1; 2], high: [-1; 2] };

impl NoFit {
    pub const NONE: Self = Self { core: NOWHERE, strips: [NOWHERE; 2] };

    #[inline]
    pub fn holds(&self, offset: [i64; 2]) -> bool {
        self.core.holds(offset) || self.strips.iter().any(|strip| strip.holds(offset))
    }

    /// Those that are not empty.
    pub fn rects(self) -> impl Iterator<Item = Rect<i64>> {
        [self.core, self.strips[0], self.strips[1]].into_iter().filter(|rect| !rect.is_empty())
    }
}

impl Hazard<'_> {
    pub fn breach(&self, unit: usize) -> Breach {
        match self.obstacle {
            Some(obstacle) => Breach::Obstructed { unit, obstacle, is_access: self.is_access },
            None => Breach::Outside { unit, is_access: self.is_access },
        }
    }

    #[inline]
    pub fn is_met_at(&self, centre: [i64; 2], tick: Length) -> bool {
        self.region.is_entered(self.part, Rect::at(centre).lengths(tick).swept_by(self.body))
    }
}

impl Site {
    pub(super) fn of(problem: &Problem) -> Self {
        let (mut boundary, mut floors) = (None, None);
        let (mut clearances, mut obstacles) = (Arc::<Clearances>::default(), Arc::<Obstacles>::default());
        for rule in problem.rules() {
            match rule {
                Rule::Boundary(outline) => boundary = Some(Region::Rectangle(*outline)),
                Rule::Floors(given) => floors = Some(given.clone()),
                Rule::Clearances(given) => clearances = given.clone(),
                Rule::Obstacles(given) => obstacles = given.clone(),
                Rule::Positions(_)
                | Rule::Capacities(_)
                | Rule::Unlike(_)
                | Rule::Near { .. }
                | Rule::Ceiling(_) => {}
            }
        }
        let (units, tick) = (problem.units.clone(), problem.positions.tick);
        let general = clearances.general.max(clearances.general_in_plan.unwrap_or(0));
        let mut largest: Vec<_> = units.iter().map(|unit| unit.footprint.map(|_| general)).collect();
        for (pair, &clearance) in clearances.pairs.iter().chain(&clearances.pairs_in_plan) {
            for &unit in pair {
                largest[unit] = largest[unit].max(Some(clearance));
            }
        }
        let radius = |(unit, clearance): (&Unit, &Option<Length>)| {
            let Footprint { half: [x, y], access } = unit.footprint.unwrap_or_default();
            let beyond = |clearance: Length| access.into_iter().fold(clearance / 2 + 1, Length::max);
            clearance.map_or(0, |clearance| ticks_above(x.max(y) + beyond(clearance), tick))
        };
        let mut setbacks = vec![0; obstacles.all.len()];
        for (&[_, obstacle], &setback) in obstacles.setbacks.iter().chain(&obstacles.setbacks_in_plan) {
            setbacks[obstacle] = setbacks[obstacle].max(setback);
        }
        let surroundings = obstacles
            .all
            .iter()
            .zip(setbacks)
            .map(|(obstacle, setback)| obstacle.region.bounds().grown(setback));
        Self {
            surroundings: surroundings.collect(),
            points: match &problem.positions.points {
                points if points.is_empty() => vec![None; problem.positions.count].into(),
                points => points.clone(),
            },
            levels: problem.positions.levels.clone(),
            occupants: (0..units.len()).filter(|&unit| largest[unit].is_some()).collect(),
            radii: units.iter().zip(&largest).map(radius).collect(),
            tick,
            floors,
            clearances,
            obstacles,
            units,
            boundary,
        }
    }

    /// Whether units may stand at any of their positions, as far as room goes.
    pub fn is_empty(&self) -> bool {
        self.occupants.is_empty() && self.obstacles.all.is_empty() && self.floors.is_none()
    }

    pub fn takes_room(&self, unit: usize) -> bool {
        self.radii[unit] > 0
    }

    #[inline]
    pub fn point(&self, pose: Pose) -> Option<Point> {
        let Point { at: [x, y], level } = (*self.points.get(pose.position)?)?;
        Some(Point { at: [x + pose.at[0], y + pose.at[1]], level })
    }

    pub fn footprint(&self, unit: usize) -> Option<Footprint> {
        self.units[unit].footprint
    }

    pub fn half(&self, unit: usize, orientation: Orientation) -> [Length; 2] {
        orientation.sides(self.footprint(unit).unwrap_or_default().half)
    }

    /// The footprint where it stands, or the point itself.
    #[inline]
    pub fn outline(&self, unit: usize, at: [i64; 2], orientation: Orientation) -> Rect<Length> {
        Rect::at(at).lengths(self.tick).swept_by(Rect::about_origin(self.half(unit, orientation)))
    }

    /// The footprint with its access strips on all four sides, by its offsets from the centre.
    pub fn outline_with_access(&self, unit: usize, orientation: Orientation) -> Rect<Length> {
        let Footprint { half: [x, y], access: [west, east, south, north] } =
            self.footprint(unit).unwrap_or_default();
        orientation.turn_rect(Rect { low: [-x - west, -y - south], high: [x + east, y + north] })
    }

    /// The footprint with its access strips along x, and with those along y. `None` where there are none.
    fn bars(&self, unit: usize, orientation: Orientation) -> [Option<Rect<Length>>; 2] {
        let (own, whole) =
            (Rect::about_origin(self.half(unit, orientation)), self.outline_with_access(unit, orientation));
        [0, 1].map(|axis| {
            let mut bar = own;
            [bar.low[axis], bar.high[axis]] = whole.span(axis);
            (bar != own).then_some(bar)
        })
    }

    pub fn elevation(&self, unit: usize, level: Level) -> Elevation {
        Elevation { level: self.levels[level.0 as usize].clone(), height: self.units[unit].height.clone() }
    }

    /// The highest level that a unit takes.
    #[inline]
    pub fn top(&self, unit: usize, level: Level) -> Level {
        let height = &self.units[unit].height;
        if self.levels.len() < 2 || *height == Number::ZERO {
            return level;
        }
        let roof = self.levels[level.0 as usize].plus(height);
        Level(self.levels.partition_point(|own| *own < roof) as u32 - 1)
    }

    /// Whether two units on these levels can be in each other's way.
    #[inline]
    pub fn meet(&self, [a, b]: [usize; 2], [first, second]: [Level; 2]) -> bool {
        first == second
            || if first < second { self.top(a, first) >= second } else { self.top(b, second) >= first }
    }

    /// How far apart two units must be, edge to edge, if they `meet` or if not. `None` if they may overlap.
    pub fn clearance_between(&self, a: usize, b: usize, meet: bool) -> Option<Length> {
        let (Clearances { general, pairs, general_in_plan, pairs_in_plan }, pair) =
            (&*self.clearances, [a.min(b), a.max(b)]);
        audit::touch(1);
        let both = self.footprint(a).and(self.footprint(b));
        let in_plan = both.and(*general_in_plan).max(pairs_in_plan.get(&pair).copied());
        if meet { in_plan.max(both.map(|_| *general)).max(pairs.get(&pair).copied()) } else { in_plan }
    }

    pub fn no_fit(&self, units @ [a, b]: [usize; 2], orientations: [Orientation; 2], meet: bool) -> NoFit {
        audit::touch(4);
        let Some(clearance) = self.clearance_between(a, b, meet) else { return NoFit::NONE };
        let [first, second] = [0, 1].map(|end| Rect::about_origin(self.half(units[end], orientations[end])));
        let mut no_fit =
            NoFit { core: first.grown(clearance).centres_meeting(second, self.tick), ..NoFit::NONE };
        let footprints = self.footprint(a).zip(self.footprint(b));
        if meet && footprints.is_some_and(|(a, b)| a.access != [0; 4] || b.access != [0; 4]) {
            let [own, its] = [0, 1].map(|end| self.bars(units[end], orientations[end]));
            for axis in 0..2 {
                let blocked = own[axis].unwrap_or(first).centres_meeting(second, self.tick);
                let strip = blocked.union(first.centres_meeting(its[axis].unwrap_or(second), self.tick));
                no_fit.strips[axis] = if no_fit.core.contains(strip) { NOWHERE } else { strip };
            }
        }
        no_fit
    }

    /// Where the boundary lets a unit's centre be, if it binds the unit.
    pub fn centres(&self, unit: usize, orientation: Orientation) -> Option<Rect<i64>> {
        let boundary = self.footprint(unit).and(self.boundary.as_ref())?;
        Some(boundary.bounds().centres_within(self.outline_with_access(unit, orientation), self.tick))
    }

    /// What a unit must keep out of at a position, or anywhere on a floor.
    pub fn hazards(
        &self,
        unit: usize,
        position: usize,
        orientation: Orientation,
    ) -> impl Iterator<Item = Hazard<'_>> {
        self.hazards_among(0..self.surroundings.len(), unit, position, orientation)
    }

    /// The same, with only some of the obstacles.
    fn hazards_among(
        &self,
        obstacles: impl Iterator<Item = usize>,
        unit: usize,
        position: usize,
        orientation: Orientation,
    ) -> impl Iterator<Item = Hazard<'_>> {
        let (own, bars) = (Rect::about_origin(self.half(unit, orientation)), self.bars(unit, orientation));
        let hazards = move |region, part, obstacle, body: Option<Rect<Length>>, keeps_access: bool| {
            let strips = bars.into_iter().flatten().filter(move |_| keeps_access).map(|bar| (bar, true));
            let bodies = body.map(|body| (body, false)).into_iter().chain(strips);
            bodies.map(move |(body, is_access)| Hazard { region, part, body, obstacle, is_access })
        };
        let floor = self.floors.as_ref().map(|floors| &floors.all[position].region);
        let within = floor.or(self.footprint(unit).and(self.boundary.as_ref()));
        let level = self.points.get(position).copied().flatten().map(|point| point.level);
        let Obstacles { all, setbacks, setbacks_in_plan } = &*self.obstacles;
        let obstacles = obstacles.flat_map(move |index| {
            audit::touch(4);
            let obstacle = &all[index];
            let elevations = obstacle.elevation.as_ref().zip(level);
            let meets = elevations.is_none_or(|(its, level)| its.meets(&self.elevation(unit, level)));
            let blocks = obstacle.blocks && (!obstacle.is_path || self.footprint(unit).is_some());
            let setback = setbacks.get(&[unit, index]).copied().max(blocks.then_some(0)).filter(|_| meets);
            let body =
                setback.max(setbacks_in_plan.get(&[unit, index]).copied()).map(|setback| own.grown(setback));
            hazards(&obstacle.region, Part::Inside, Some(index), body, meets && blocks && !obstacle.is_path)
        });
        within
            .into_iter()
            .flat_map(move |region| hazards(region, Part::Outside, None, Some(own), true))
            .chain(obstacles)
    }

    /// Those that a unit is in. There are none at a position with no coordinates.
    pub fn hazards_at(&self, unit: usize, pose: Pose) -> impl Iterator<Item = Hazard<'_>> {
        let point = self.point(pose);
        let reach = point.map(|point| {
            Rect::at(point.at).lengths(self.tick).swept_by(self.outline_with_access(unit, pose.orientation))
        });
        let is_near = move |&obstacle: &usize| {
            reach.is_some_and(|reach| reach.intersection(self.surroundings[obstacle]).is_some())
        };
        self.hazards_among(
            (0..self.surroundings.len()).filter(is_near),
            unit,
            pose.position,
            pose.orientation,
        )
        .filter(move |hazard| {
            point.is_some_and(|point| match self.centres(unit, pose.orientation) {
                // A released model's coordinates may be past the range of lengths, but not of ticks.
                Some(centres) if hazard.obstacle.is_none() && centres.holds(point.at) => false,
                _ => hazard.is_met_at(point.at, self.tick),
            })
        })
    }

    /// Whether a unit is within the floor or the boundary, and clear of every obstacle.
    pub fn is_clear(&self, unit: usize, pose: Pose) -> bool {
        self.hazards_at(unit, pose).next().is_none()
    }

    #[inline]
    pub fn collide(&self, units: [usize; 2], poses: [Pose; 2]) -> bool {
        self.collide_at(units, poses, |meet| self.no_fit(units, poses.map(|pose| pose.orientation), meet))
    }

    /// The same, for a caller that has the units' `no_fit` at hand.
    #[inline]
    pub fn collide_at(
        &self,
        units: [usize; 2],
        poses: [Pose; 2],
        no_fit: impl FnOnce(bool) -> NoFit,
    ) -> bool {
        audit::touch(1);
        let (Some(a), Some(b)) = (self.point(poses[0]), self.point(poses[1])) else { return false };
        let (offset, reach) =
            ([b.at[0] - a.at[0], b.at[1] - a.at[1]], self.radii[units[0]] + self.radii[units[1]]);
        offset[0].abs() < reach
            && offset[1].abs() < reach
            && no_fit(self.meet(units, [a.level, b.level])).holds(offset)
    }

    /// The sides of the first unit on which the second stands. `None` if they need not keep clear of each other.
    pub fn sides(&self, units: [usize; 2], poses: [Pose; 2]) -> Option<[bool; 4]> {
        let (a, b) = (self.point(poses[0])?, self.point(poses[1])?);
        let core =
            self.no_fit(units, poses.map(|pose| pose.orientation), self.meet(units, [a.level, b.level])).core;
        let is_beyond = |side: Side| {
            (b.at[side.axis()] - a.at[side.axis()] - core.side(side)).signum()
                == if side.is_high() { 1 } else { -1 }
        };
        (!core.is_empty()).then(|| Side::ALL.map(is_beyond))
    }

    /// Whether two layouts have the same floors and orientations, and every two units a side of each other in common.
    pub fn is_arranged_alike(&self, layouts: [&[Pose]; 2]) -> bool {
        let shares_a_side = |units: [usize; 2]| match layouts
            .map(|layout| self.sides(units, units.map(|unit| layout[unit])))
        {
            [Some(own), Some(its)] => (0..4).any(|side| own[side] && its[side]),
            _ => true,
        };
        layouts[0]
            .iter()
            .zip(layouts[1])
            .all(|(a, b)| (a.position, a.orientation) == (b.position, b.orientation))
            && self.pairs().all(shares_a_side)
    }

    /// Every two occupants.
    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let later = |(index, &a): (usize, &usize)| self.occupants[index + 1..].iter().map(move |&b| [a, b]);
        self.occupants.iter().enumerate().flat_map(later)
    }

    /// False if two units on floors cannot collide even when one is moved by so many ticks.
    pub(super) fn are_within(&self, [a, b]: [usize; 2], layout: &[Pose], slack: i64) -> bool {
        (0..2).all(|axis| {
            (layout[a].at[axis] - layout[b].at[axis]).abs() - slack < self.radii[a] + self.radii[b]
        })
    }

    /// What is wrong with two units that collide.
    pub(super) fn breach(&self, units @ [a, b]: [usize; 2], poses: [Pose; 2]) -> Breach {
        match self.blocked_access(units, poses) {
            Some(blocked) => Breach::InAccess { units: if blocked == a { units } else { [b, a] } },
            None => Breach::TooClose { units },
        }
    }

    /// For two units that collide: the one whose access strip is blocked, unless the footprints are too close.
    pub fn blocked_access(&self, units: [usize; 2], poses: [Pose; 2]) -> Option<usize> {
        let ([a, b], orientations) =
            ([self.point(poses[0])?, self.point(poses[1])?], poses.map(|pose| pose.orientation));
        let offset = [b.at[0] - a.at[0], b.at[1] - a.at[1]];
        let other = Rect::about_origin(self.half(units[1], orientations[1]));
        let mut bars = self.bars(units[0], orientations[0]).into_iter().flatten();
        let is_first = bars.any(|bar| bar.centres_meeting(other, self.tick).holds(offset));
        (!self.no_fit(units, orientations, self.meet(units, [a.level, b.level])).core.holds(offset))
            .then_some(units[usize::from(!is_first)])
    }

    /// The pairs that collide, among the units that have a pose.
    pub(super) fn collisions<'a>(&'a self, layout: &'a [Option<Pose>]) -> impl Iterator<Item = [usize; 2]> {
        self.pairs().filter(|&[a, b]| {
            layout[a].zip(layout[b]).is_some_and(|poses| self.collide([a, b], poses.into()))
        })
    }
}
