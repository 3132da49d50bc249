//! What each level of a drawing shows besides the units that stand on it.

use std::ops::Range;

use super::geometry::{Point, Rect, Region};
use super::subject::{BEYOND_ANY_PLOT, boundary, drawable, in_plan, unit_outline};
use crate::base::number::Number;
use crate::engine::Answer;
use crate::geometry::Elevation;
use crate::plant::{Leg, Plant};

/// Things are drawn again on further levels until that comes to this many rectangles.
const MOST_REPEATS: usize = 10_000;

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

#[derive(Clone)]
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
#[derive(Clone, Copy)]
pub(super) struct Track {
    pub ends: [Point; 2],
    pub strip: Rect,
    /// Whether its strip keeps footprints off on this level.
    pub blocks: bool,
}

impl Track {
    /// The strip reaches past its ends, but is not drawn past the `plot` for that.
    fn of(leg: &Leg, plot: Option<Rect>) -> Option<Self> {
        let ends @ [from, to] = [in_plan(&leg.ends[0])?, in_plan(&leg.ends[1])?];
        let mut strip = approximate(&crate::geometry::Region::Rectangle(leg.strip()))?.outline();
        let line = Rect::between(from, to);
        let plot = plot.map_or(strip, |plot| plot.union(line));
        for axis in (0..2).filter(|&axis| line.size()[axis] > 0.0) {
            [strip.low[axis], strip.high[axis]] = [strip.low, strip.high].map(|it| plot.nearest(it)[axis]);
        }
        Some(Self { ends, strip, blocks: leg.width.is_some() })
    }
}

/// One of the levels that are drawn.
#[derive(Default)]
pub(super) struct Level<'a> {
    pub z: f64,
    /// In the order of their roles.
    pub features: Vec<Feature<'a>>,
    /// Every path is on every level, since a link from any may go by it.
    pub paths: Vec<(&'a str, Vec<Track>)>,
    /// Those from this level up to the next. The lowest takes all that are below it too.
    pub landmarks: Vec<(&'a str, Point)>,
    /// The tall units that reach it from below.
    pub upper_parts: Vec<(usize, Rect)>,
    pub access_strips: Vec<(usize, Rect)>,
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

/// The box round the floors, or else the boundary.
pub(super) fn plot(plant: &Plant) -> Option<Rect> {
    floor_bounds(plant).or(boundary(plant))
}

/// The boxes round the obstacles and paths, and the landmarks.
pub(super) fn fixtures(plant: &Plant) -> impl Iterator<Item = Rect> {
    let obstacles = plant.areas.iter().filter(|area| area.is_obstacle && area.path.is_none());
    let landmarks = plant.landmarks.iter().filter_map(|landmark| in_plan(landmark.at.as_ref()?));
    let obstacles = obstacles.filter_map(|area| Some(approximate(&area.region)?.outline()));
    let (plot, legs) = (plot(plant), plant.paths.iter().flat_map(|path| &path.legs));
    let strips = legs.filter_map(move |leg| Some(Track::of(leg, plot)?.strip));
    obstacles.chain(strips).chain(landmarks.map(Rect::at))
}

/// The levels of a drawing, the highest first.
pub(super) struct Levels<'a> {
    pub all: Vec<Level<'a>>,
    /// The same as the model gave them, which are a float's shortest digits.
    planes: Vec<Elevation>,
    /// As many as were asked for.
    repeats: usize,
}

impl<'a> Levels<'a> {
    /// One for each of the heights, which must fall.
    pub fn new(answer: Answer<'a>, heights: &[f64]) -> Self {
        let plane = |z: &f64| Elevation {
            level: Number::parse(&z.to_string()).unwrap_or_default(),
            height: Number::ZERO,
        };
        let mut levels = Self {
            all: heights.iter().map(|&z| Level { z, ..Level::default() }).collect(),
            planes: heights.iter().map(plane).collect(),
            repeats: 0,
        };
        if !heights.is_empty() {
            levels.add_units(answer);
            levels.add_paths(answer.plant);
            levels.add_features(answer.plant);
            levels.add_landmarks(answer.plant);
        }
        levels
    }

    pub fn at(&self, z: f64) -> Option<usize> {
        Some(self.above(z)).filter(|&index| self.all.get(index).is_some_and(|level| level.z == z))
    }

    /// What is left out, for the reader.
    pub fn note(&self) -> Option<String> {
        let note = "Some of what reaches several storeys is drawn on only one.";
        (self.repeats > MOST_REPEATS).then(|| note.into())
    }

    /// Those of the `reached` that show a thing of some `weight`: all of them, or past the limit only the lowest.
    fn showing(&mut self, reached: Range<usize>, weight: usize) -> Range<usize> {
        let again = reached.len().saturating_sub(1);
        self.repeats = self.repeats.saturating_add(again * weight);
        if self.repeats <= MOST_REPEATS { reached } else { reached.start + again..reached.end }
    }

    /// How many are higher than `z`.
    fn above(&self, z: f64) -> usize {
        self.all.partition_point(|level| level.z > z)
    }

    /// Those that something reaches. With no elevation, it reaches them all.
    fn cut_by(&self, elevation: Option<&Elevation>) -> Range<usize> {
        let Some(elevation) = elevation else { return 0..self.all.len() };
        let z = elevation.level.approximate();
        let above = self.above(z);
        self.planes[..above].partition_point(|plane| !elevation.meets(plane))
            ..above + usize::from(self.at(z).is_some())
    }

    fn add_features(&mut self, plant: &'a Plant) {
        for (floor, position) in plant.floors.iter().zip(&plant.positions) {
            let (Some(region), z) = (approximate(&floor.region), floor.level.approximate()) else { continue };
            let (count, own) = (self.all.len(), self.above(z).min(self.all.len() - 1));
            let is_on_all = self.showing(0..count, region.weight()).len() == count;
            for level in &mut self.all[if is_on_all { 0..count } else { own..own + 1 }] {
                let role = [Role::FloorBelow, Role::Floor, Role::FloorAbove]
                    [usize::from(z >= level.z) + usize::from(z > level.z)];
                level.features.push(Feature {
                    role,
                    name: &position.name,
                    region: region.clone(),
                    level: Some(z),
                });
            }
        }
        for area in plant.areas.iter().filter(|area| area.path.is_none()) {
            let Some(region) = approximate(&area.region) else { continue };
            let z = area.elevation.as_ref().map(|elevation| elevation.level.approximate());
            let feature = |role| Feature { role, name: &area.name, region: region.clone(), level: z };
            let role = if area.is_obstacle { Role::Obstacle } else { Role::Zone };
            let reached = self.cut_by(area.elevation.as_ref().filter(|_| area.is_obstacle));
            for index in self.showing(reached, region.weight()) {
                self.all[index].features.push(feature(role));
            }
            let under = z.filter(|&z| area.is_obstacle && self.at(z).is_none()).map(|z| self.above(z));
            if let Some(level) = under.and_then(|index| self.all.get_mut(index)) {
                level.features.push(feature(Role::ObstacleAbove));
            }
        }
        self.all.iter_mut().for_each(|level| level.features.sort_by_key(|feature| feature.role));
    }

    fn add_paths(&mut self, plant: &'a Plant) {
        let plot = plot(plant);
        for path in &plant.paths {
            let track = |leg: &Leg| Some((Track::of(leg, plot)?, self.cut_by(leg.elevation.as_ref())));
            let tracks = Vec::from_iter(path.legs.iter().filter_map(track));
            for index in self.showing(0..self.all.len(), tracks.len()) {
                let own =
                    tracks.iter().map(|(it, cut)| Track { blocks: it.blocks && cut.contains(&index), ..*it });
                self.all[index].paths.push((&path.name, own.collect()));
            }
        }
    }

    fn add_landmarks(&mut self, plant: &'a Plant) {
        for landmark in &plant.landmarks {
            let Some([x, y, z]) = landmark.at.as_ref().and_then(drawable) else { continue };
            let index = self.above(z).min(self.all.len() - 1);
            self.all[index].landmarks.push((&landmark.name, [x, y]));
        }
    }

    fn add_units(&mut self, answer @ Answer { plant, poses, .. }: Answer) {
        for unit in (0..poses.len()).filter(|&unit| plant.units[unit].footprint.is_some()) {
            let Some((outline, elevation)) =
                unit_outline(answer, unit).zip(plant.elevation(unit, poses[unit]))
            else {
                continue;
            };
            let strips = plant.strips(unit, poses[unit]);
            for index in self.showing(self.cut_by(Some(&elevation)), 1 + strips.len()) {
                let level = &mut self.all[index];
                level
                    .upper_parts
                    .extend((level.z != elevation.level.approximate()).then_some((unit, outline)));
                level
                    .access_strips
                    .extend(strips.iter().map(|it| (unit, it.outline.map(Number::approximate))));
            }
        }
    }
}
