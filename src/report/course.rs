//! Every corner of the way by which a link is priced. The price leaves open where a Manhattan way bends, so it is made to
//! keep on the site, then out of obstacles, then clear of units.

use rustc_hash::FxHashSet;

use super::geometry::{Point, Rect, Region, distance, edges, towards};
use super::site::approximate;
use super::staircase::{self, Toll};
use super::subject::in_plan;
use crate::base::name::counted;
use crate::base::number::Number;
use crate::engine::Answer;
use crate::geometry::distance::Norm;
use crate::geometry::{self, Elevation, Spot};
use crate::plant::{LinkShare, Metric, Plant};
use crate::problem::Pose;

/// For each unit of length.
const OFF_SITE: f64 = 1e7;
const IN_OBSTACLE: f64 = 1e4;
const IN_UNIT: f64 = 20.0;
const OFF_FLOOR: f64 = 10.0;
const GRAZING: f64 = 2.0;

/// The berth that is kept round things is about this part of the layout's side, and a bend costs so many berths.
const BERTH: f64 = 1.0 / 150.0;
const BEND: f64 = 4.0;

/// So many links, the dearest, are those that a plan may show.
pub(super) const DEAREST: usize = 200;

/// Those share this much work equally, and so do all the others: about a tenth of a second each. So a link takes the same
/// way in every output. A unit is one look at a rectangle.
const WORK: usize = 40_000_000;

/// The work of setting up a link's grid, and of one crossing in it.
const GRID_WORK: usize = 3000;
const CROSSING_WORK: usize = 20;

/// The fewest and the most lines that a grid may have along an axis.
const LINES: [usize; 2] = [6, 80];

/// Where an edge slopes or curves, a way may also bend at each such part of its length.
const STEPS: i64 = 16;

pub(super) struct Course {
    /// From end to end.
    pub corners: Vec<Spot>,
    pub path: Option<usize>,
    /// Whether no way of its length keeps on the site, as across the gap of a U.
    pub leaves_site: bool,
    /// Whether its share of the work was too small to heed all that is in its way.
    pub is_hurried: bool,
}

/// A floor, an obstacle or a unit.
struct Shape {
    exact: geometry::Region<Number>,
    rough: Region,
    elevation: Option<Elevation>,
}

pub(super) struct Tracer<'a> {
    answer: Answer<'a>,
    /// The floors, or the boundary.
    site: Vec<Shape>,
    off_site: Toll,
    obstacles: Vec<Shape>,
    units: Vec<(usize, Shape)>,
    berth: Number,
    dearest: FxHashSet<usize>,
    /// For each of the others, and each of those.
    shares: [usize; 2],
}

/// For the reader of a drawing that has so many hurried courses.
pub(super) fn hurried_note(count: usize) -> Option<String> {
    (count > 0)
        .then(|| format!("Routed in haste: {}, which may cross what is in the way.", counted(count, "link")))
}

/// Whether a link has ends or goes by a path, so that more than its units' places decides its way.
pub(super) fn has_own_route(plant: &Plant, link: usize, layout: &[Pose]) -> bool {
    plant.links[link].ends.iter().any(Option::is_some)
        || !plant.paths.is_empty() && plant.route(link, layout).is_some_and(|route| route.path.is_some())
}

/// Whether the model measures as the crow flies.
pub(super) fn is_straight(plant: &Plant) -> bool {
    matches!(plant.metric, Some(Metric::Norm(Norm::Euclidean | Norm::Chebyshev)))
}

impl Shape {
    fn new(exact: geometry::Region<Number>, elevation: Option<Elevation>) -> Option<Self> {
        Some(Self { rough: approximate(&exact)?, exact, elevation })
    }

    /// The x's or y's of its corners, or of the box round a disc.
    fn edges(&self, axis: usize) -> Vec<Number> {
        match &self.exact {
            geometry::Region::Rectangle(rect) => vec![rect.low[axis].clone(), rect.high[axis].clone()],
            geometry::Region::Polygon(polygon) => {
                polygon.corners().iter().map(|it| it[axis].clone()).collect()
            }
            geometry::Region::Disc(disc) => {
                vec![disc.centre[axis].minus(&disc.radius), disc.centre[axis].plus(&disc.radius)]
            }
        }
    }

    fn is_square(&self) -> bool {
        match &self.rough {
            Region::Rectangle(_) => true,
            Region::Polygon(polygon) => edges(polygon.corners()).all(|(a, b)| a[0] == b[0] || a[1] == b[1]),
            Region::Disc(_) => false,
        }
    }
}

impl<'a> Tracer<'a> {
    /// `links` are the dearest first.
    pub fn new(answer @ Answer { plant, poses, .. }: Answer<'a>, links: &[LinkShare]) -> Self {
        let floors = plant.floors.iter().map(|floor| (floor.region.clone(), Some(flat(&floor.level))));
        let boundary =
            plant.boundary.iter().map(|it| (geometry::Region::Rectangle(it.outline.clone()), None));
        let obstacles = plant.areas.iter().filter(|area| area.is_obstacle && area.path.is_none());
        let unit = |unit: usize| {
            let outline = plant.units[unit].footprint.as_ref().and(plant.outline(unit, poses[unit]))?;
            Some((
                unit,
                Shape::new(geometry::Region::Rectangle(outline), plant.elevation(unit, poses[unit]))?,
            ))
        };
        let units = Vec::from_iter((0..poses.len()).filter_map(unit));
        let site =
            Vec::from_iter(floors.chain(boundary).filter_map(|(region, level)| Shape::new(region, level)));
        let points = poses.iter().filter_map(|&pose| in_plan(&plant.point(pose)?)).map(Rect::at);
        let whole = points.chain(units.iter().map(|unit| unit.1.rough.outline())).reduce(Rect::union);
        let berth = Number::parse(&format!("{:.0e}", BERTH * whole.unwrap_or_default().longer_side()));
        Self {
            answer,
            off_site: Toll {
                regions: site.iter().map(|it| it.rough.clone()).collect(),
                is_outside: true,
                rate: OFF_SITE,
            },
            site,
            obstacles: obstacles
                .filter_map(|area| Shape::new(area.region.clone(), area.elevation.clone()))
                .collect(),
            units,
            berth: berth.unwrap_or_default().max(Number::decimal(1, geometry::distance::COORDINATE_PLACES)),
            dearest: links.iter().take(DEAREST).map(|link| link.link).collect(),
            shares: [links.len().saturating_sub(DEAREST), links.len().min(DEAREST)]
                .map(|count| WORK / count.max(1)),
        }
    }

    /// `None` if one of its units has no coordinates.
    pub fn course(&self, link: &LinkShare) -> Option<Course> {
        let Answer { plant, poses, .. } = self.answer;
        let route = plant.route(link.link, poses)?;
        let [from, to] = [link.from, link.to].map(|unit| plant.point(poses[unit]).map(|[.., z]| z));
        let (level, [start, end]) = (flat(&from.min(to)?), &route.ends);
        let legs = match &route.along[..] {
            [first, .., last] | [first @ last] => vec![[start, first], [last, end]],
            [] => vec![[start, end]],
        };
        let work = self.shares[usize::from(self.dearest.contains(&link.link))] / legs.len();
        let mut course =
            Course { corners: Vec::new(), path: route.path, leaves_site: false, is_hurried: false };
        for (index, ends) in legs.into_iter().enumerate() {
            let (corners, is_hurried) = match route.path.is_none() && is_straight(plant) {
                true => (ends.map(Spot::clone).into(), false),
                false => self.square(ends, link, &level, work),
            };
            course.is_hurried |= is_hurried;
            course.leaves_site |= self.leaves_site(&corners, work);
            course
                .corners
                .extend(corners.into_iter().chain(route.along.iter().filter(|_| index == 0).cloned()));
        }
        course.corners = without_needless(course.corners);
        Some(course)
    }

    /// It runs at the height of its lower end, among what stands on a `level`. Also returns whether it is hurried.
    fn square(
        &self,
        [from, to]: [&Spot; 2],
        link: &LinkShare,
        level: &Elevation,
        work: usize,
    ) -> (Vec<Spot>, bool) {
        let ends = [from, to].map(|[x, y, _]| [x.clone(), y.clone()]);
        let one_bend = || vec![ends[0].clone(), [to[0].clone(), from[1].clone()], ends[1].clone()];
        let (plan, is_hurried) = match in_plan(from).zip(in_plan(to)) {
            Some((a, b)) if (0..2).all(|axis| from[axis] != to[axis]) => self
                .staircase(ends.each_ref(), Rect::between(a, b), link, level, work)
                .unwrap_or_else(|| (one_bend(), true)),
            _ => (one_bend(), false),
        };
        let run = plan.into_iter().map(|[x, y]| [x, y, (&from[2]).min(&to[2]).clone()]);
        ([from.clone()].into_iter().chain(run).chain([to.clone()]).collect(), is_hurried)
    }

    /// For want of `work` it takes a coarser grid, then overlooks units, then obstacles, and then gives up.
    fn staircase(
        &self,
        ends: [&[Number; 2]; 2],
        within: Rect,
        link: &LinkShare,
        level: &Elevation,
        work: usize,
    ) -> Option<(Vec<[Number; 2]>, bool)> {
        let work = work.checked_sub(self.setting_up())?;
        let berth = self.berth.approximate();
        let is_near = |shape: &&Shape| shape.rough.outline().meets(within.grown(berth));
        let is_met =
            |shape: &&Shape| is_near(shape) && shape.elevation.as_ref().is_none_or(|it| it.meets(level));
        // A way from a centre has to cross its own unit, and any side will do.
        let nozzles = &self.answer.plant.links[link.link].ends;
        let is_start =
            |unit: usize| (0..2).any(|end| [link.from, link.to][end] == unit && nozzles[end].is_none());
        let mut units =
            Vec::from_iter(self.units.iter().filter(|it| !is_start(it.0)).map(|it| &it.1).filter(is_met));
        let site = Vec::from_iter(self.site.iter().filter(is_near));
        let [floors, mut obstacles] =
            [&self.site, &self.obstacles].map(|all| Vec::from_iter(all.iter().filter(is_met)));
        let most_lines = |shapes: &[&[&Shape]]| {
            let weight = shapes.iter().copied().flatten().map(|shape| shape.rough.weight()).sum();
            (LINES[0]..=LINES[1]).rev().find(|&lines| grid_work(lines, weight) <= work)
        };
        let with_all = most_lines(&[&site, &obstacles, &units]);
        let most_lines = with_all
            .or_else(|| {
                units.clear();
                most_lines(&[&site, &obstacles])
            })
            .or_else(|| {
                obstacles.clear();
                most_lines(&[&site])
            })?;
        let toll = |shapes: &[&Shape], is_outside, rate| Toll {
            regions: shapes.iter().map(|shape| shape.rough.clone()).collect(),
            is_outside,
            rate,
        };
        // Most ways lie within one rectangular floor, and then no line needs a test against it.
        let off = |shapes: &[&Shape], rate| {
            let holds_it =
                |shape: &&Shape| matches!(shape.rough, Region::Rectangle(rect) if rect.contains(within));
            toll(if shapes.iter().any(holds_it) { &[] } else { shapes }, true, rate)
        };
        let verges =
            units.iter().chain(&obstacles).map(|it| Region::Rectangle(it.rough.outline().grown(0.9 * berth)));
        let tolls = [
            off(&site, OFF_SITE),
            toll(&obstacles, false, IN_OBSTACLE),
            toll(&units, false, IN_UNIT),
            off(&floors, OFF_FLOOR),
            Toll { regions: verges.collect(), is_outside: false, rate: GRAZING },
        ];
        let has_slopes = site.iter().chain(&obstacles).any(|shape| !shape.is_square());
        let lines = [0, 1].map(|axis| {
            let (low, high) = ((&ends[0][axis]).min(&ends[1][axis]), (&ends[0][axis]).max(&ends[1][axis]));
            let beside = |edge: Number| [edge.minus(&self.berth), edge.plus(&self.berth)];
            let fixed = || site.iter().chain(&obstacles).flat_map(|shape| shape.edges(axis));
            let part = |step: i64| {
                let way =
                    high.minus(low).times(&Number::decimal(step, 0)).over(&Number::decimal(STEPS, 0))?;
                let rounded = low.plus(&way).shown(geometry::distance::COORDINATE_PLACES)?;
                Some(Number::decimal(rounded.digits(), rounded.places()))
            };
            let lines = (fixed().chain((1..STEPS).filter(|_| has_slopes).filter_map(part)))
                .chain(fixed().chain(units.iter().flat_map(|unit| unit.edges(axis))).flat_map(beside));
            let mut known = std::collections::BTreeSet::new();
            Vec::from_iter(
                lines.filter(|it| low < it && it < high && known.insert(it.clone())).take(most_lines),
            )
        });
        let is_coarse = most_lines < LINES[1] && lines.iter().any(|own| own.len() == most_lines);
        Some((staircase::cheapest(ends, lines, &tolls, BEND * berth), is_coarse || with_all.is_none()))
    }

    /// The work of finding what is near a link.
    fn setting_up(&self) -> usize {
        GRID_WORK + self.site.len() + self.obstacles.len() + self.units.len()
    }

    pub fn is_on_site(&self, point: Point) -> bool {
        let hair = self.berth.approximate() / 1e3;
        let covers =
            |shape: &Shape| Rect::at(point).grown(hair).corners().iter().any(|&it| shape.rough.covers(it));
        self.site.is_empty() || self.site.iter().any(covers)
    }

    /// For each stretch between two `stops` of the line along an axis at `across`, whether it leaves the site.
    pub fn strays(&self, axis: usize, across: f64, stops: &[f64]) -> impl Iterator<Item = bool> {
        self.off_site
            .liable(axis, across, stops)
            .into_iter()
            .map(|length| length > 0.0 && !self.site.is_empty())
    }

    /// An end that is itself off the site is the model's own wish. False too if it takes more than that `work` to tell.
    fn leaves_site(&self, corners: &[Spot], work: usize) -> bool {
        const SAMPLES: u32 = 64;
        // With less, the way was chosen without a look at the site.
        let weight: usize = self.site.iter().map(|shape| shape.rough.weight()).sum();
        if work < self.setting_up() + grid_work(LINES[0], weight) {
            return false;
        }
        let points = Vec::from_iter(corners.iter().filter_map(in_plan));
        let leaves = |leg: &[Point]| {
            let along = |sample: u32| distance(leg[0], leg[1]) * f64::from(sample) / f64::from(SAMPLES);
            match (0..2).find(|axis| leg[0][1 - axis] == leg[1][1 - axis]) {
                Some(axis) => {
                    self.strays(axis, leg[0][1 - axis], &[leg[0][axis], leg[1][axis]]).any(|strays| strays)
                }
                None => (0..SAMPLES).any(|it| !self.is_on_site(towards(leg[0], leg[1], along(it), 0.0))),
            }
        };
        [points.first(), points.last()].into_iter().flatten().all(|&end| self.is_on_site(end))
            && points.windows(2).any(leaves)
    }
}

/// With so many `lines` along each axis besides those of its ends. Each is tried on both its sides, against the shapes
/// and their verges.
fn grid_work(lines: usize, weight: usize) -> usize {
    (lines + 2) * (8 * weight + (lines + 2) * CROSSING_WORK)
}

fn flat(level: &Number) -> Elevation {
    Elevation { level: level.clone(), height: Number::ZERO }
}

/// Leaves out each corner that lies on the way from the one before it to the one after, along an axis. Both ends stay.
pub(super) fn without_needless<T: PartialOrd, const AXES: usize>(corners: Vec<[T; AXES]>) -> Vec<[T; AXES]> {
    let mut kept: Vec<[T; AXES]> = Vec::new();
    for next in corners {
        if let [.., before, own] = &kept[..] {
            let is_between = (0..AXES).all(|axis| {
                let [a, b, c] = [before, own, &next].map(|corner| &corner[axis]);
                a <= b && b <= c || c <= b && b <= a
            });
            let is_straight = (0..AXES).filter(|&axis| before[axis] != next[axis]).count() <= 1;
            if own == before || *own == next || is_between && is_straight {
                kept.pop();
            }
        }
        kept.push(next);
    }
    kept
}

impl Course {
    /// As it is seen from above. `None` if it is too far out to draw.
    pub fn in_plan(&self) -> Option<Vec<Point>> {
        self.corners.iter().map(in_plan).collect::<Option<_>>().map(without_needless)
    }
}
