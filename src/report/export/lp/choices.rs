//! The variables of each unit: a flag for each position or floor and each turn, and on floors a whole number of steps.

use std::collections::BTreeMap;

use super::linear::{Claim, Linear, ONE, extremes};
use super::programme::Programme;
use crate::base::diagnostic::Fallible;
use crate::base::number::Number;
use crate::geometry::{Length, Orientation, Rect};
use crate::plant::Plant;
use crate::problem::formula::Node;
use crate::problem::{FORBIDDEN, Floors, Pose, Term};

/// A longer sum of flags gets a variable of its own.
const MOST_FLAGS: usize = 8;

pub(super) struct Choice {
    /// On floors, its point counts only if it has no `steps`.
    pub pose: Pose,
    pub flag: Linear,
    /// The steps within the floor's bounds, unless it stands at one point.
    pub steps: Option<Rect<i64>>,
}

/// A unit's choices, put together where they are alike in some way: one pose of each class, and the class's flag.
pub(super) type Classes = Vec<(Pose, Linear)>;

pub(super) struct Choices {
    pub all: Vec<Choice>,
    pub centre: [Linear; 2],
    pub by_turn: Classes,
    pub by_level: Classes,
}

impl Choices {
    /// `None` if the unit can stand nowhere. `terms` are those on it.
    pub fn of(plant: &Plant, unit: usize, terms: &[&Term], programme: &mut Programme) -> Option<Self> {
        let (problem, site) = (&plant.problem, plant.problem.site());
        let ways = orientations(plant, unit, terms);
        let poses = (0..plant.positions.len()).flat_map(|at| ways.iter().map(move |&way| Pose::new(at, way)));
        let poses: Vec<(Pose, Option<Rect<i64>>)> = match problem.floors() {
            Some(floors) => poses.flat_map(|pose| on_floor(plant, floors, unit, pose)).collect(),
            None => poses
                .filter(|&pose| {
                    problem.pose_costs(unit, pose.orientation)[pose.position] != FORBIDDEN
                        && site.is_clear(unit, pose)
                })
                .map(|pose| (pose, None))
                .collect(),
        };
        let mut all: Vec<Choice> = Vec::new();
        for (pose, steps) in poses {
            let earlier = all.iter().rev().take_while(|it| {
                (it.pose.position, it.pose.orientation) == (pose.position, pose.orientation)
            });
            let point = Some(earlier.count())
                .filter(|&count| count > 0)
                .map_or(String::new(), |count| format!("_{count}"));
            let name = format!("at_{unit}_{}_{}{point}", pose.position, pose.orientation.degrees());
            all.push(Choice { pose, flag: programme.binary(Some(name)), steps });
        }
        programme.equate(&Linear::one_of(all.iter().map(|choice| &choice.flag)), &ONE.into());
        match &mut all[..] {
            [] => return None,
            [only] => only.flag = ONE.into(),
            _ => {}
        }
        let mut choices = Self { all, centre: Default::default(), by_turn: Vec::new(), by_level: Vec::new() };
        if plant.is_on_floors()
            || site.takes_room(unit)
            || problem.layout_terms().iter().any(|it| !it.reads_only_moves())
        {
            choices.centre = [0, 1].map(|axis| choices.coordinate(plant, unit, axis, programme));
            choices.by_turn = choices.classes(programme, |pose| pose.orientation);
            choices.by_level = choices.classes(programme, |pose| site.point(pose).map(|point| point.level));
        }
        Some(choices)
    }

    fn coordinate(&self, plant: &Plant, unit: usize, axis: usize, programme: &mut Programme) -> Linear {
        let (mut sum, mut ends) = (Linear::default(), Vec::new());
        for same_floor in self.all.chunk_by(|a, b| a.pose.position == b.pose.position) {
            let (floor, mut limits, mut range) =
                (same_floor[0].pose.position, <[Linear; 2]>::default(), Vec::new());
            for Choice { pose, flag, steps } in same_floor {
                if let Some(steps) = steps {
                    let counts = steps.span(axis).map(|count| Number::decimal(count, 0));
                    limits.iter_mut().zip(&counts).for_each(|(limit, count)| limit.add_times(flag, count));
                    ends.extend(counts.iter().map(|count| count.times(&plant.floors[floor].step)));
                    range.extend(counts);
                } else if let Some(point) = plant.point(*pose) {
                    sum.add_times(flag, &point[axis]);
                    ends.push(point[axis].clone());
                }
            }
            if !range.is_empty() {
                // It is 0 while the unit is on another floor, or at a point off the step.
                range.extend((range.len() < 2 * self.all.len()).then_some(Number::ZERO));
                let count =
                    programme.integer(Some(format!("{}_{unit}_{floor}", ["i", "j"][axis])), extremes(&range));
                programme.require(Claim::all([
                    Claim::at_most(&limits[0], &count),
                    Claim::at_most(&count, &limits[1]),
                ]));
                sum.add_times(&count, &plant.floors[floor].step);
            }
        }
        programme
            .named(Some(format!("{}_{unit}", ["x", "y"][axis])), &Linear { range: extremes(&ends), ..sum })
    }

    pub fn classes<K: Ord>(&self, programme: &mut Programme, key: impl Fn(Pose) -> K) -> Classes {
        let mut classes = BTreeMap::<K, Vec<&Choice>>::new();
        for choice in &self.all {
            classes.entry(key(choice.pose)).or_default().push(choice);
        }
        let class = |members: Vec<&Choice>| {
            let flag = || Linear::one_of(members.iter().map(|choice| &choice.flag));
            let flag = match members.len() {
                count if count == self.all.len() => ONE.into(),
                ..=MOST_FLAGS => flag(),
                _ => programme.named(None, &flag()),
            };
            (members[0].pose, flag)
        };
        classes.into_values().map(class).collect()
    }

    /// A rectangle that goes with the unit, from its offsets in each orientation.
    pub fn body(&self, plant: &Plant, offsets: impl Fn(Orientation) -> Rect<Length>) -> Rect<Linear> {
        self.body_in(
            plant,
            &Vec::from_iter(self.by_turn.iter().map(|(pose, flag)| (flag, offsets(pose.orientation)))),
        )
    }

    /// The same for some cases. It means something only in one of them.
    pub fn body_in(&self, plant: &Plant, cases: &[(&Linear, Rect<Length>)]) -> Rect<Linear> {
        let corner = |corner: fn(&Rect<Length>) -> [Length; 2]| {
            [0, 1].map(|axis| {
                let offsets =
                    cases.iter().map(|(flag, rect)| (*flag, plant.scale.number(corner(rect)[axis])));
                &self.centre[axis] + &Linear::chosen(offsets)
            })
        };
        Rect { low: corner(|rect| rect.low), high: corner(|rect| rect.high) }
    }
}

/// Those that a unit may have, but for any that is just like a lesser one.
fn orientations(plant: &Plant, unit: usize, terms: &[&Term]) -> Vec<Orientation> {
    let (problem, site) = (&plant.problem, plant.problem.site());
    let reads_turn = problem.units()[unit].existing.is_some()
        || terms.iter().any(|term| {
            let mut nodes = term.formula().into_iter().flat_map(|formula| formula.nodes());
            matches!(term, Term::Pose { .. } | Term::Oriented(..))
                || nodes.any(|node| matches!(node, Node::ByTurn { end, .. } if term.units()[*end] == unit))
        });
    let room = |way| (site.half(unit, way), site.outline_with_access(unit, way));
    let mut ways: Vec<Orientation> = Vec::new();
    for way in Orientation::ALL {
        let is_allowed = problem.may_face(unit, way)
            && problem.restrictions(unit).all(|rule| rule.orientation.is_none_or(|only| only == way));
        if is_allowed && (reads_turn || ways.iter().all(|&lesser| room(lesser) != room(way))) {
            ways.push(way);
        }
    }
    ways
}

/// The points that are required of a unit on a floor and in a turn, or else the steps that it may take there and its
/// place today.
fn on_floor(plant: &Plant, floors: &Floors, unit: usize, pose: Pose) -> Vec<(Pose, Option<Rect<i64>>)> {
    let (site, rules) = (plant.problem.site(), Vec::from_iter(plant.problem.restrictions(unit)));
    let is_allowed = |pose: Pose| rules.iter().all(|rule| rule.allows_pose(pose, site.point(pose)));
    if let Some(rule) = rules.iter().find(|rule| !rule.points.is_empty()) {
        let poses = rule.points.iter().map(|point| Pose { at: point.at, ..pose });
        return poses
            .filter(|&pose| is_allowed(pose) && site.is_clear(unit, pose))
            .map(|pose| (pose, None))
            .collect();
    }
    let floor = &floors.all[pose.position];
    let centres =
        floor.region.bounds().centres_within(site.outline_with_access(unit, pose.orientation), floors.tick);
    let steps = centres.in_steps([0; 2], [floor.step; 2]);
    let today =
        plant.problem.units()[unit].existing.as_ref().filter(|it| it.positions.contains(&pose.position));
    let off_step = today.map(|today| Pose { at: today.at, ..pose }).filter(|&pose| {
        pose.at.iter().any(|at| at % floor.step != 0) && is_allowed(pose) && site.is_clear(unit, pose)
    });
    let on_step = (is_allowed(pose) && !steps.is_empty()).then_some((pose, Some(steps)));
    on_step.into_iter().chain(off_step.map(|pose| (pose, None))).collect()
}

/// That two units are in classes that are `allowed` together.
pub(super) fn pairing([rows, columns]: [&Classes; 2], allowed: impl Fn(usize, usize) -> bool) -> Claim {
    let mut alike = BTreeMap::<Vec<usize>, Vec<usize>>::new();
    for row in 0..rows.len() {
        alike
            .entry((0..columns.len()).filter(|&column| allowed(row, column)).collect())
            .or_default()
            .push(row);
    }
    let flag = |classes: &Classes, some: &[usize]| match some.len() == classes.len() {
        true => ONE.into(),
        false => Linear::one_of(some.iter().map(|&class| &classes[class].1)),
    };
    Claim::all(
        alike.iter().map(|(open, own)| {
            Claim::any([Claim::unless(&flag(rows, own)), Claim::flag(flag(columns, open))])
        }),
    )
}

/// A number that goes by the classes of two units. Unless it is one for each of them added up, each pair of classes
/// gets a variable, as in a transport problem.
pub(super) fn tabulated(
    programme: &mut Programme,
    [rows, columns]: [&Classes; 2],
    value: impl Fn(usize, usize) -> Number,
) -> Fallible<Linear> {
    programme.check_size(rows.len().saturating_mul(columns.len()))?;
    let cells = || (0..rows.len()).flat_map(|row| (0..columns.len()).map(move |column| (row, column)));
    let rise = |column: usize| value(0, column).minus(&value(0, 0));
    if cells().all(|(row, column)| value(row, column) == value(row, 0).plus(&rise(column))) {
        let first = Linear::chosen(rows.iter().enumerate().map(|(row, class)| (&class.1, value(row, 0))));
        return Ok(&first
            + &Linear::chosen(columns.iter().enumerate().map(|(column, class)| (&class.1, rise(column)))));
    }
    programme.check_size(3 * rows.len() * columns.len())?;
    let shares = Vec::from_iter(cells().map(|_| programme.share()));
    for (row, (_, flag)) in rows.iter().enumerate() {
        programme.equate(&Linear::one_of(&shares[row * columns.len()..][..columns.len()]), flag);
    }
    for (column, (_, flag)) in columns.iter().enumerate() {
        programme.equate(&Linear::one_of(shares[column..].iter().step_by(columns.len())), flag);
    }
    Ok(Linear::chosen(shares.iter().zip(cells().map(|(row, column)| value(row, column)))))
}
