//! What a plan or a report is of.

use super::geometry::{Point, Rect};
use super::today::{self, Fate};
use crate::base::number::Number;
use crate::base::source::Sources;
use crate::engine::{Answer, Binding, Breach, Change, Move, Relocation, Today};
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::{Cost, Pose};

/// Arithmetic on floats is safe up to this. A position farther out is drawn as one with no coordinates.
pub(super) const BEYOND_ANY_PLOT: f64 = 1e40;

#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub title: &'a str,
    pub answer: Answer<'a>,
    pub sources: &'a Sources,
    pub binding: &'a Binding,
    /// `None` if no unit is `existing`.
    pub today: Option<&'a Today>,
    pub before: Option<&'a Before<'a>>,
}

/// The layout that `compare` or `diff` holds the answer against.
pub(crate) struct Before<'a> {
    /// As in "the saved layout".
    pub name: &'a str,
    /// Its own model, to which `poses` and `total` belong.
    pub plant: &'a Plant,
    pub poses: &'a [Option<Pose>],
    pub total: Option<Cost>,
    /// These belong to the answer's model.
    pub breaches: &'a [Breach],
    pub moves: &'a [Move],
    pub changes: &'a [Change],
    /// How far the change in total may be from that in the optimum.
    pub doubt: Option<String>,
}

/// Where a unit stood, if it has moved, turned, changed its size, gone, or broke a rule there.
pub(super) struct Trace<'a> {
    pub name: &'a str,
    pub place: String,
    pub point: Option<[f64; 3]>,
    /// `None` if it had no footprint.
    pub extent: Option<[f64; 2]>,
    /// In the answer's model, unless it is gone.
    pub unit: Option<usize>,
    pub has_moved: bool,
    pub is_broken: bool,
}

/// A unit's footprint as it stands, near enough to draw.
pub(super) fn extent(plant: &Plant, unit: usize, orientation: Orientation) -> Option<[f64; 2]> {
    Some(plant.units[unit].footprint.as_ref()?.sides(orientation).map(|length| length.approximate()))
}

/// A pose's coordinates, unless it has none that can be drawn.
pub(super) fn point(plant: &Plant, pose: Pose) -> Option<[f64; 3]> {
    drawable(&plant.point(pose)?)
}

pub(super) fn drawable(point: &[Number; 3]) -> Option<[f64; 3]> {
    Some(point.each_ref().map(Number::approximate))
        .filter(|point| point.iter().all(|it| it.abs() < BEYOND_ANY_PLOT))
}

/// As it is seen from above.
pub(super) fn in_plan(point: &[Number; 3]) -> Option<Point> {
    drawable(point).map(|[x, y, _]| [x, y])
}

/// The coordinates of each position at which units may stand. There are none on floors.
pub(super) fn position_points(plant: &Plant) -> impl Iterator<Item = [f64; 3]> {
    plant.positions.iter().filter_map(|position| drawable(position.at.as_ref()?))
}

/// Of a unit as it stands, which is a point if it has no footprint.
pub(super) fn outline([x, y, _]: [f64; 3], extent: Option<[f64; 2]>) -> Rect {
    Rect::around([x, y], extent.unwrap_or_default())
}

/// `None` for a unit whose position cannot be drawn.
pub(super) fn unit_outline(Answer { plant, poses, .. }: Answer, unit: usize) -> Option<Rect> {
    Some(outline(point(plant, poses[unit])?, extent(plant, unit, poses[unit].orientation)))
}

/// Whether a unit is drawn as its footprint, and not as a tag.
pub(super) fn is_to_scale(Answer { plant, poses, .. }: Answer, unit: usize) -> bool {
    plant.units[unit].footprint.is_some() && point(plant, poses[unit]).is_some()
}

pub(super) fn boundary(plant: &Plant) -> Option<Rect> {
    Some(plant.boundary.as_ref()?.outline.map(Number::approximate))
        .filter(|rect| Rect::default().grown(BEYOND_ANY_PLOT).contains(*rect))
}

/// What is drawn of the difference from an earlier layout.
#[derive(Default)]
pub(super) struct Shifts<'a> {
    pub traces: Vec<Trace<'a>>,
    /// One for each unit, unless there is no earlier layout.
    pub fates: Vec<Fate>,
    /// `None` if they are from today's.
    pub before: Option<&'a Before<'a>>,
}

impl<'a> Subject<'a> {
    /// From the layout that the answer is held against, or from today's if that is the answer itself or there is none.
    pub(super) fn shifts(&self) -> Shifts<'a> {
        let (answer, plant) = (self.answer, self.answer.plant);
        if let Some(before) = self.before
            && let traces = self.traces(before)
            && !(traces.is_empty() && before.moves.is_empty())
        {
            let mut fates = vec![Fate::Stays; answer.poses.len()];
            for Move { unit, from, .. } in before.moves {
                fates[*unit] = if from.is_some() { Fate::Moves } else { Fate::New };
            }
            return Shifts { traces, fates, before: Some(before) };
        }
        let Some(today) = self.today else { return Shifts::default() };
        let trace = |&Relocation { unit, from, .. }: &Relocation| Trace {
            name: plant.unit(unit),
            place: plant.place(from),
            point: point(plant, from),
            extent: extent(plant, unit, from.orientation),
            unit: Some(unit),
            has_moved: plant.place(from) != plant.place(answer.poses[unit]),
            is_broken: false,
        };
        let fates = (0..answer.poses.len()).map(|unit| Fate::of(answer, unit)).collect();
        Shifts { traces: today.moves.iter().map(trace).collect(), fates, before: None }
    }

    /// What the answer changes of the plant as it stands.
    pub(super) fn against_today(&self) -> Option<String> {
        Some(today::sentence(self.answer, self.today?))
    }

    fn traces(&self, before: &Before<'a>) -> Vec<Trace<'a>> {
        let answer = self.answer;
        let mut is_broken = vec![false; answer.poses.len()];
        for &unit in before.breaches.iter().flat_map(|breach| &breach.units) {
            is_broken[unit] = true;
        }
        let trace = |(old, pose): (usize, &Option<Pose>)| {
            let (pose, name) = ((*pose)?, before.plant.unit(old));
            let (at, size) = (point(before.plant, pose), extent(before.plant, old, pose.orientation));
            let (place, unit) = (before.plant.place(pose), answer.plant.find_unit(name));
            let by_name = !before.plant.is_on_floors() && !answer.plant.is_on_floors();
            let now = unit.map(|unit| answer.poses[unit]);
            let has_moved = now.is_some_and(|now| {
                by_name && answer.plant.place(now) != place || point(answer.plant, now) != at
            });
            let is_broken = unit.is_some_and(|unit| is_broken[unit]);
            let is_alike = unit.zip(now).is_some_and(|(unit, now)| {
                now.orientation == pose.orientation && extent(answer.plant, unit, now.orientation) == size
            });
            (has_moved || is_broken || !is_alike).then_some(Trace {
                name,
                place,
                point: at,
                extent: size,
                unit,
                has_moved,
                is_broken,
            })
        };
        before.poses.iter().enumerate().filter_map(trace).collect()
    }
}
