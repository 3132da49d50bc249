//! What each level of a drawing shows besides the units that stand on it.

use super::geometry::{Point, Rect, Region};
use super::subject::{BEYOND_ANY_PLOT, boundary, drawable, unit_outline};
use crate::base::number::Number;
use crate::engine::Answer;
use crate::geometry::Elevation;
use crate::plant::{Leg, Plant};

/// In the order in which they are drawn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    FloorBelow,
    Floor,
    Zone,
    FloorAbove,
    /// It starts above this level, and below the next that is drawn.
    ObstacleAbove,
    Obstacle,
}

pub(super) struct Feature<'a> {
    pub role: Role,
    pub name: &'a str,
    pub region: Region,
    /// `None` for what holds at every level.
    pub level: Option<f64>,
}

impl Feature<'_> {
    pub fn is_floor(&self) -> bool {
        matches!(self.role, Role::FloorBelow | Role::Floor | Role::FloorAbove)
    }
}

/// One leg of a path, in plan.
pub(super) struct Track {
    pub ends: [Point; 2],
    pub strip: Rect,
    /// Whether its strip keeps footprints off on this level.
    pub blocks: bool,
}

impl Track {
    /// The strip reaches past its ends, but is not drawn past the plot for that.
    fn of(leg: &Leg, plant: &Plant) -> Option<Self> {
        let [from, to] = leg.ends.each_ref().map(|end| drawable(end).map(|[x, y, _]| [x, y]));
        let mut strip = approximate(&crate::geometry::Region::Rectangle(leg.strip()))?.outline();
        let line = Rect::between(from?, to?);
        let plot = floor_bounds(plant).or(boundary(plant)).map_or(strip, |plot| plot.union(line));
        for axis in (0..2).filter(|&axis| line.size()[axis] > 0.0) {
            [strip.low[axis], strip.high[axis]] = [strip.low, strip.high].map(|it| plot.nearest(it)[axis]);
        }
        Some(Self { ends: [from?, to?], strip, blocks: leg.width.is_some() })
    }
}

/// One of the levels that are drawn.
#[derive(Clone, Copy)]
pub(super) struct Level<'a> {
    answer: Answer<'a>,
    pub z: f64,
    /// What lies between this level and the next is drawn on this one. The lowest takes all that is below it too.
    next: f64,
    is_lowest: bool,
}

pub(super) fn approximate(region: &crate::geometry::Region<Number>) -> Option<Region> {
    Some(region.map(Number::approximate))
        .filter(|region| region.numbers().iter().all(|it| it.abs() < BEYOND_ANY_PLOT))
}

pub(super) fn floor_levels(plant: &Plant) -> impl Iterator<Item = f64> {
    plant.floors.iter().map(|floor| floor.level.approximate())
}

/// The box round the floors.
pub(super) fn floor_bounds(plant: &Plant) -> Option<Rect> {
    plant.floors.iter().filter_map(|floor| Some(approximate(&floor.region)?.outline())).reduce(Rect::union)
}

/// The boxes round the obstacles and paths, and the landmarks.
pub(super) fn fixtures(plant: &Plant) -> impl Iterator<Item = Rect> {
    let obstacles = plant.areas.iter().filter(|area| area.is_obstacle && area.path.is_none());
    let landmarks = plant.landmarks.iter().filter_map(|landmark| drawable(landmark.at.as_ref()?));
    let obstacles = obstacles.filter_map(|area| Some(approximate(&area.region)?.outline()));
    let legs =
        plant.paths.iter().flat_map(|path| &path.legs).filter_map(|leg| Some(Track::of(leg, plant)?.strip));
    obstacles.chain(legs).chain(landmarks.map(|[x, y, _]| Rect::at([x, y])))
}

impl<'a> Level<'a> {
    /// One for each of the heights, which must fall.
    pub fn all(answer: Answer<'a>, heights: &[f64]) -> Vec<Self> {
        let level = |(index, &z): (usize, &f64)| {
            let next = heights[..index].last().copied().unwrap_or(f64::INFINITY);
            Self { answer, z, next, is_lowest: index + 1 == heights.len() }
        };
        heights.iter().enumerate().map(level).collect()
    }

    /// Whether something reaches this level. A float's shortest digits are those that the model gave.
    fn cuts(&self) -> impl Fn(&Elevation) -> bool {
        let plane =
            Elevation { level: Number::parse(&self.z.to_string()).unwrap_or_default(), height: Number::ZERO };
        move |elevation| elevation.level.approximate() == self.z || elevation.meets(&plane)
    }

    fn is_nearest_to(&self, z: f64) -> bool {
        (self.is_lowest || self.z <= z) && z < self.next
    }

    pub fn features(&self) -> Vec<Feature<'a>> {
        let (plant, cuts) = (self.answer.plant, self.cuts());
        let floors = plant.floors.iter().zip(&plant.positions).map(|(floor, position)| {
            let level = floor.level.approximate();
            let role = [Role::FloorBelow, Role::Floor, Role::FloorAbove]
                [usize::from(level >= self.z) + usize::from(level > self.z)];
            (role, &position.name, &floor.region, Some(level))
        });
        let areas = plant.areas.iter().filter(|area| area.path.is_none()).filter_map(|area| {
            let level = area.elevation.as_ref().map(|elevation| elevation.level.approximate());
            let role = match area.is_obstacle {
                false => Role::Zone,
                true if area.elevation.as_ref().is_none_or(&cuts) => Role::Obstacle,
                true => {
                    level.filter(|&level| level > self.z && level < self.next).map(|_| Role::ObstacleAbove)?
                }
            };
            Some((role, &area.name, &area.region, level))
        });
        let feature = |(role, name, region, level): (_, &'a String, _, _)| {
            Some(Feature { role, name, region: approximate(region)?, level })
        };
        let mut features = Vec::from_iter(floors.chain(areas).filter_map(feature));
        features.sort_by_key(|feature| feature.role);
        features
    }

    /// Every path is on every level, since a link from any may go by it.
    pub fn paths(&self) -> Vec<(&'a str, Vec<Track>)> {
        let cuts = self.cuts();
        let track = |leg: &Leg| {
            Track::of(leg, self.answer.plant)
                .map(|it| Track { blocks: it.blocks && leg.elevation.as_ref().is_none_or(&cuts), ..it })
        };
        let paths = self.answer.plant.paths.iter();
        paths.map(|path| (path.name.as_str(), path.legs.iter().filter_map(track).collect())).collect()
    }

    pub fn landmarks(&self) -> Vec<(&'a str, Point)> {
        let all = self
            .answer
            .plant
            .landmarks
            .iter()
            .filter_map(|it| Some((it.name.as_str(), drawable(it.at.as_ref()?)?)));
        all.filter(|entry| self.is_nearest_to(entry.1[2])).map(|(name, [x, y, _])| (name, [x, y])).collect()
    }

    /// The units with a footprint that take room on it, each with whether it stands lower.
    fn occupants(&self) -> impl Iterator<Item = (usize, bool)> {
        let (Answer { plant, poses, .. }, cuts) = (self.answer, self.cuts());
        (0..poses.len()).filter(|&unit| plant.units[unit].footprint.is_some()).filter_map(move |unit| {
            Some((unit, plant.elevation(unit, poses[unit]).filter(&cuts)?.level.approximate() != self.z))
        })
    }

    /// The tall units that reach it from below.
    pub fn upper_parts(&self) -> Vec<(usize, Rect)> {
        let tall = self.occupants().filter(|occupant| occupant.1);
        tall.filter_map(|(unit, _)| Some((unit, unit_outline(self.answer, unit)?))).collect()
    }

    pub fn access_strips(&self) -> Vec<(usize, Rect)> {
        let Answer { plant, poses, .. } = self.answer;
        let drawn = self.occupants().filter(|&(unit, _)| unit_outline(self.answer, unit).is_some());
        let strips = |unit| {
            plant
                .strips(unit, poses[unit])
                .into_iter()
                .map(move |it| (unit, it.outline.map(Number::approximate)))
        };
        drawn.flat_map(|(unit, _)| strips(unit)).collect()
    }
}
