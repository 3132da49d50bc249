//! From the places in a layout file to poses. A place may leave a choice open: the floor of a point on an edge, or the
//! turn of a unit that is left out.

use crate::base::name::natural_order;
use crate::base::number::{Number, Rounding};
use crate::geometry::{Denominator, Orientation, Point, Rect};
use crate::plant::Plant;
use crate::problem::formula::Measure;
use crate::problem::{Measures, Pose, Problem};

/// Units that have a choice are settled together, as many at a time as have so many choices between them.
const MOST_COMBINATIONS: usize = 64;

/// Why a place is none of the model's.
pub(super) enum Lost {
    NoPosition,
    OffTheFloors,
    /// It is finer than any place on this floor.
    OffTheStep(usize),
}

/// At a position, or at a landmark.
pub(super) fn at_name(plant: &Plant, name: &str) -> Result<Vec<Pose>, Lost> {
    if !plant.is_on_floors() {
        return Ok(vec![Pose::unturned(plant.find_position(name).ok_or(Lost::NoPosition)?)]);
    }
    let landmark = plant.landmarks.binary_search_by(|landmark| natural_order(&landmark.name, name)).ok();
    at_point(
        plant,
        landmark.and_then(|landmark| plant.landmarks[landmark].at.as_ref()).ok_or(Lost::NoPosition)?,
    )
}

pub(super) fn at_point(plant: &Plant, point @ [x, y, z]: &[Number; 3]) -> Result<Vec<Pose>, Lost> {
    let Some(floors) = plant.problem.floors() else {
        let there = (0..plant.positions.len()).filter(|&at| plant.positions[at].at.as_ref() == Some(point));
        return Some(Vec::from_iter(there.map(Pose::unturned)))
            .filter(|poses| !poses.is_empty())
            .ok_or(Lost::NoPosition);
    };
    let on_level = (0..plant.floors.len()).filter(|&floor| plant.floors[floor].level == *z);
    let ticks = |length: &Number| {
        length.scaled(floors.tick_places, Rounding::Down).filter(|scaled| scaled.1)?.0.try_into().ok()
    };
    let (Some(x), Some(y)) = (ticks(x), ticks(y)) else {
        let floor =
            on_level.into_iter().find(|&floor| Denominator::holds(&plant.floors[floor].region, [x, y]));
        return Err(floor.map_or(Lost::OffTheFloors, Lost::OffTheStep));
    };
    let holds = |floor: &usize| floors.all[*floor].region.contains(Rect::at([x, y]).lengths(floors.tick));
    let poses = Vec::from_iter(on_level.filter(holds).map(|position| Pose {
        position,
        at: [x, y],
        ..Pose::default()
    }));
    if poses.is_empty() { Err(Lost::OffTheFloors) } else { Ok(poses) }
}

/// For each unit, whether a condition on it, or on the number of moves, keeps it as it stands today.
fn stays(problem: &Problem) -> Vec<bool> {
    let mut counts =
        problem.layout_terms().iter().filter(|term| term.reads_only_moves() && term.reads(Measure::Moves));
    let most = problem.existing().count();
    let all_stay = counts
        .any(|term| (1..=most).all(|moves| term.exact(&Measures { moves, ..Measures::default() }).is_none()));
    let mut stays = Vec::from_iter(problem.units().iter().map(|unit| all_stay && unit.existing.is_some()));
    for term in problem.terms().iter().filter(|term| term.link().is_none()) {
        let Some(formula) = term.formula().filter(|formula| formula.existing(0).is_some()) else { continue };
        let mut moved = (0..formula.floor_count())
            .flat_map(|floor| Orientation::ALL.map(|way| [Pose::elsewhere(floor, way); 2]));
        stays[term.units()[0]] |=
            moved.all(|poses| formula.enclose(poses, &formula.everywhere(poses)).is_none());
    }
    stays
}

/// For each unit that can stand at only one place, its poses there. For the others, none.
pub(super) fn only_places(plant: &Plant) -> Vec<Vec<Pose>> {
    let (problem, stays) = (&plant.problem, stays(&plant.problem));
    let only = |unit: usize| {
        let rules = Vec::from_iter(problem.restrictions(unit));
        if let Some(existing) = problem.units()[unit].existing.as_ref().filter(|_| stays[unit]) {
            return Some(existing.poses().collect());
        }
        let ways = || Orientation::ALL.into_iter().filter(|&way| problem.may_face(unit, way));
        let fits = |&at: &usize| {
            problem.capacities()[at].is_none_or(|most| problem.units()[unit].size <= most)
                && ways().any(|way| problem.site().is_clear(unit, Pose::new(at, way)))
        };
        let places: Vec<Pose> = match plant.is_on_floors() {
            false => Some(Vec::from_iter(problem.allowed(unit).filter(fits).take(2).map(Pose::unturned)))
                .filter(|all| all.len() == 1)?,
            true => {
                let is_open = |point: &&Point| {
                    rules.iter().all(|rule| rule.points.is_empty() || rule.points.contains(point))
                };
                let mut points = rules.iter().flat_map(|rule| rule.points.iter()).filter(is_open);
                let point = points.next().filter(|first| points.all(|other| other == *first))?;
                let floor = problem
                    .positions()
                    .points
                    .iter()
                    .position(|origin| origin.is_some_and(|it| it.level == point.level))?;
                at_point(plant, &plant.point(Pose { position: floor, at: point.at, ..Pose::default() })?)
                    .ok()?
            }
        };
        // Units are settled a few at a time, so each starts from the turn that is no move.
        let today = problem.units()[unit].existing.as_ref().map(|existing| existing.orientation);
        let others = ways().filter(|&way| Some(way) != today);
        Some(
            today
                .into_iter()
                .chain(others)
                .flat_map(|orientation| places.iter().map(move |&pose| Pose { orientation, ..pose }))
                .collect(),
        )
    };
    (0..plant.units.len()).map(|unit| only(unit).unwrap_or_default()).collect()
}

/// One of each unit's choices, so that the fewest rules are broken and then the total is least. Of equals, the first.
pub(super) fn cheapest(problem: &Problem, mut choices: Vec<Vec<Pose>>) -> Vec<Option<Pose>> {
    let (site, floors) = (problem.site(), problem.floors());
    for (unit, poses) in choices.iter_mut().enumerate().filter(|(_, poses)| poses.len() > 1) {
        let is_on_step = |pose: Pose| {
            floors.is_none_or(|floors| pose.at.iter().all(|at| at % floors.all[pose.position].step == 0))
                || problem.restrictions(unit).any(|rule| !rule.points.is_empty())
                || problem.units()[unit].existing.as_ref().is_some_and(|existing| existing.is_place_of(pose))
        };
        let is_allowed = |&pose: &Pose| {
            site.is_clear(unit, pose)
                && is_on_step(pose)
                && problem.restrictions(unit).all(|rule| rule.allows_pose(pose, site.point(pose)))
        };
        if poses.iter().any(is_allowed) {
            poses.retain(is_allowed);
        }
    }
    let mut layout: Vec<Option<Pose>> = choices.iter().map(|poses| poses.first().copied()).collect();
    let groups = groups(&choices);
    // A group is settled against the others as they stand, so each is looked at again once those have been.
    for (group, combinations) in groups.iter().chain(groups.iter().filter(|_| groups.len() > 1)) {
        let terms = Vec::from_iter(
            problem.terms().iter().filter(|term| term.units().iter().any(|unit| group.contains(unit))),
        );
        let choose = |layout: &mut [Option<Pose>], mut combination: usize| {
            for &unit in group.iter().rev() {
                layout[unit] = Some(choices[unit][combination % choices[unit].len()]);
                combination /= choices[unit].len();
            }
        };
        let score = |&combination: &usize| {
            choose(&mut layout, combination);
            let poses = |[a, b]: [usize; 2]| Some([layout[a]?, layout[b]?]);
            let pairs = group.iter().flat_map(|&unit| site.occupants.iter().map(move |&other| [unit, other]));
            let collisions = pairs
                .filter(|&[a, b]| a != b && poses([a, b]).is_some_and(|poses| site.collide([a, b], poses)));
            let costs = terms.iter().filter_map(|term| Some(term.exact(poses(term.units())?)));
            let is_measured = !problem.layout_terms().is_empty() && layout.iter().all(Option::is_some);
            let measures =
                is_measured.then(|| problem.measures(layout.iter().flatten().copied().enumerate()));
            // At named positions the other terms are in the last decimal place.
            let of_layout = measures.iter().flat_map(|measures| {
                problem.layout_terms().iter().map(|term| {
                    term.exact(measures).map(|exact| {
                        if floors.is_some() { exact } else { Number::decimal(term.cost(measures), 0) }
                    })
                })
            });
            costs.chain(of_layout).fold(
                (collisions.count(), Number::ZERO),
                |(broken, sum), cost| match cost {
                    Some(cost) => (broken, sum.plus(&cost)),
                    None => (broken + 1, sum),
                },
            )
        };
        let best = (0..*combinations).min_by_key(score).unwrap_or(0);
        choose(&mut layout, best);
    }
    layout
}

/// The units that have a choice, with how many choices each group has between them.
fn groups(choices: &[Vec<Pose>]) -> Vec<(Vec<usize>, usize)> {
    let mut groups: Vec<(Vec<usize>, usize)> = Vec::new();
    for (unit, count) in choices.iter().map(Vec::len).enumerate().filter(|entry| entry.1 > 1) {
        match groups.last_mut().filter(|group| group.1 * count <= MOST_COMBINATIONS) {
            Some((group, combinations)) => {
                group.push(unit);
                *combinations *= count;
            }
            None => groups.push((vec![unit], count)),
        }
    }
    groups
}
