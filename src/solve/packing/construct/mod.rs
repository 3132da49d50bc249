//! A first layout, one unit at a time.

mod floors;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::plot::Plot;
use super::raster::Raster;
use crate::geometry::Orientation;
use crate::problem::{Cost, FORBIDDEN, Pose, add};
use crate::solve::driver::{Meter, Stopped, Work};

/// With more poses than this in all, it looks near a linked unit first, from so many steps.
const MOST_SCANNED_POSES: usize = 2_000_000;
const FIRST_RADIUS: usize = 8;

/// What makes one pose better than another.
#[derive(Clone, Copy)]
enum Aim<'a> {
    /// Its position in the start, or else the least cost with the units so far.
    Cheap { start: &'a [Option<Pose>] },
    /// The nearest to one side of the floor, which wastes the least room.
    Tight,
}

/// Follows the links and puts each unit where it adds least. If one then finds no room, packs them by size instead.
/// A `start` that is allowed is taken as it is. Otherwise its units go first, each to its position if that is free.
pub(super) fn construct(plot: &Plot, start: &[Option<Pose>], meter: &mut Meter) -> Option<Vec<Pose>> {
    let (problem, whole) = (&plot.instance.problem, Vec::from_iter(start.iter().flatten().copied()));
    let preferred = |unit: usize| plot.orientation(unit, whole[unit].orientation);
    let is_allowed = |poses: &Vec<Pose>| {
        problem.total(poses).is_some()
            && plot.draft(poses.clone()).poses.iter().enumerate().all(|(unit, &pose)| plot.allows(unit, pose))
    };
    if whole.len() == plot.unit_count()
        && let Some(given) =
            problem.oriented(&whole, preferred).into_iter().chain([whole.clone()]).find(is_allowed)
    {
        return Some(given);
    }
    let mut order = along_links(plot);
    order.sort_by_key(|&unit| (plot.choice[unit] > 1, start.get(unit).is_none_or(Option::is_none)));
    place(plot, &order, Aim::Cheap { start }, meter)
        .or_else(|| place(plot, &by_size(plot), Aim::Tight, meter))
}

/// The units with the least choice first, which are the obstacles and then the largest.
fn by_size(plot: &Plot) -> Vec<usize> {
    let mut order: Vec<usize> = (0..plot.unit_count()).collect();
    order.sort_by_cached_key(|&unit| {
        let [x, y] = plot.site.half(unit, Orientation::Unturned);
        // On floors nearly every unit has a count of its own, and only its order of size tells.
        let choice = match plot.floors {
            Some(_) => Some(plot.choice[unit].max(1).ilog2() as usize / 3),
            None => plot.facings[unit].iter().map(|facing| facing.places.positions.len()).max(),
        };
        (choice, Reverse((x + y, plot.instance.sizes[unit])))
    });
    order
}

/// Obstacles first; then always the unit with the dearest link to one that is placed.
fn along_links(plot: &Plot) -> Vec<usize> {
    let is_fixed = |&unit: &usize| plot.pose_count(unit) == plot.facings[unit].len();
    let starts = by_size(plot);
    let mut next: BinaryHeap<_> =
        starts.iter().copied().filter(is_fixed).map(|unit| (Cost::MAX, Reverse(unit))).collect();
    let (mut order, mut is_listed) = (Vec::new(), vec![false; starts.len()]);
    for start in starts {
        next.push((Cost::MIN, Reverse(start)));
        while let Some((_, Reverse(unit))) = next.pop() {
            if !std::mem::replace(&mut is_listed[unit], true) {
                order.push(unit);
                next.extend(
                    plot.pipes[unit].iter().map(|pipe| (plot.edges[pipe.edge].range(), Reverse(pipe.other))),
                );
            }
        }
    }
    order
}

fn place(plot: &Plot, order: &[usize], aim: Aim, meter: &mut Meter) -> Option<Vec<Pose>> {
    let is_large = plot.floors.is_none()
        && (0..order.len()).map(|unit| plot.pose_count(unit)).sum::<usize>() > MOST_SCANNED_POSES;
    let raster = (is_large && matches!(aim, Aim::Cheap { .. })).then(|| Raster::new(plot));
    let mut layout = Layout {
        plot,
        aim,
        poses: vec![None; order.len()],
        spare: plot.instance.rooms.clone(),
        standing: Vec::new(),
    };
    for &unit in order {
        let nearby =
            raster.as_ref().map_or(Ok(None), |raster| layout.best_nearby(unit, raster, meter)).ok()?;
        let pose = match &plot.floors {
            Some(floors) => layout.best_on_floors(unit, &floors.stands[unit], meter).ok()??,
            None => nearby.or_else(|| layout.best(unit, plot.poses(unit), meter).ok()?)?,
        };
        layout.poses[unit] = Some(pose);
        layout.spare[pose.position] -= plot.instance.sizes[unit];
        if plot.site.takes_room(unit) {
            layout.standing.push((unit, pose));
        }
    }
    layout.poses.into_iter().collect()
}

/// The units that are placed so far.
struct Layout<'a> {
    plot: &'a Plot<'a>,
    aim: Aim<'a>,
    poses: Vec<Option<Pose>>,
    spare: Vec<i64>,
    /// Those that take room, with the one that was last in the way first.
    standing: Vec<(usize, Pose)>,
}

impl Layout<'_> {
    fn hint(&self, unit: usize) -> Option<Pose> {
        let Aim::Cheap { start } = self.aim else { return None };
        *start.get(unit)?
    }

    /// Looks in ever larger squares about the unit's position in the start, or about a unit that it is linked to.
    fn best_nearby(
        &mut self,
        unit: usize,
        raster: &Raster,
        meter: &mut Meter,
    ) -> Result<Option<Pose>, Stopped> {
        let plot = self.plot;
        let linked = || plot.pipes[unit].iter().find_map(|pipe| self.poses[pipe.other]);
        let Some(Pose { position: centre, .. }) = self.hint(unit).or_else(linked) else { return Ok(None) };
        let mut radius = FIRST_RADIUS;
        while 4 * radius * radius * raster.levels < plot.choice[unit] {
            let turns = |position| {
                plot.facings[unit].iter().map(move |facing| Pose::new(position, facing.orientation))
            };
            let poses = raster.around(raster.spots[centre], radius).flat_map(turns);
            if let Some(pose) = self.best(unit, poses.filter(|&pose| plot.allows(unit, pose)), meter)? {
                return Ok(Some(pose));
            }
            radius *= 2;
        }
        Ok(None)
    }

    fn best(
        &mut self,
        unit: usize,
        poses: impl Iterator<Item = Pose>,
        meter: &mut Meter,
    ) -> Result<Option<Pose>, Stopped> {
        let (plot, instance, hint) = (self.plot, self.plot.instance, self.hint(unit));
        let links =
            Vec::from_iter(plot.pipes[unit].iter().filter_map(|&pipe| Some((pipe, self.poses[pipe.other]?))));
        let mut best = None;
        for pose in poses.filter(|pose| self.spare[pose.position] >= instance.sizes[unit]) {
            meter.spend(Work((10 + 5 * links.len()) as f64))?;
            let links = links.iter().map(|&(pipe, other)| plot.pipe_cost(pipe, pose, other));
            let cost = links.fold(plot.cost(unit, pose), add);
            let [x, y] = plot.site.points[pose.position].map_or([0; 2], |point| point.at);
            let rank = match self.aim {
                Aim::Cheap { .. } if let Some(hint) = hint.filter(|hint| hint.position == pose.position) => {
                    [Cost::MIN, (pose.orientation != plot.orientation(unit, hint.orientation)).into(), 0]
                }
                Aim::Cheap { .. } => [cost, x, y],
                Aim::Tight => [x, y, cost],
            };
            if cost == FORBIDDEN || best.is_some_and(|(least, _)| least <= rank) {
                continue;
            }
            let blocker =
                self.standing.iter().position(|&(other, at)| plot.collide([unit, other], [pose, at]));
            meter.spent += Work(3.0 * blocker.unwrap_or(self.standing.len()) as f64);
            match blocker {
                // What blocks one pose is likely to block the next.
                Some(blocker) => self.standing[..=blocker].rotate_right(1),
                None => best = Some((rank, pose)),
            }
        }
        Ok(best.map(|(_, pose)| pose))
    }
}
