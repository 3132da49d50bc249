//! A first layout, one unit at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::meter::Meter;
use super::plot::{Plot, Pose, placement};
use crate::problem::{Cost, FORBIDDEN, Placement, add};
use crate::solve::work::Work;

/// What makes one pose better than another.
#[derive(Clone, Copy)]
enum Aim<'a> {
    /// Its position in the start, or else the least cost with the units so far.
    Cheap { start: &'a [Option<usize>] },
    /// The nearest to one side of the floor, which wastes the least room.
    Tight,
}

/// Follows the links and puts each unit where it adds least. If one then finds no room, packs them by size instead.
/// A `start` that is allowed is taken as it is. Otherwise its units go first, each to its position if that is free.
pub(in crate::solve) fn construct(
    plot: &Plot,
    start: &[Option<usize>],
    meter: &mut Meter,
) -> Option<Placement> {
    let is_open =
        |(unit, at): (usize, &Option<usize>)| at.filter(|&at| plot.poses(unit).any(|pose| pose.at() == at));
    let whole: Option<Placement> = start.iter().enumerate().map(is_open).collect();
    let is_allowed = |whole: &Placement| {
        !whole.is_empty() && plot.instance.cost(whole) != FORBIDDEN && plot.instance.fits(whole)
    };
    if let Some(whole) = whole.filter(is_allowed) {
        return Some(whole);
    }
    let mut order = along_links(plot);
    order.sort_by_key(|&unit| (plot.choice[unit] > 1, start.get(unit).is_none_or(Option::is_none)));
    let poses = place(plot, &order, Aim::Cheap { start }, meter)
        .or_else(|| place(plot, &by_size(plot), Aim::Tight, meter))?;
    Some(placement(&poses))
}

/// The units with the least choice first, which are the obstacles and then the largest.
fn by_size(plot: &Plot) -> Vec<usize> {
    let mut order: Vec<usize> = (0..plot.unit_count()).collect();
    order.sort_by_cached_key(|&unit| {
        let [x, y] = plot.site.half(unit, false);
        let choice = plot.stances[unit].iter().map(|stance| stance.positions.len()).max();
        (choice, Reverse((x + y, plot.instance.sizes[unit])))
    });
    order
}

/// Obstacles first; then always the unit with the dearest link to one that is placed.
fn along_links(plot: &Plot) -> Vec<usize> {
    let is_fixed = |&unit: &usize| plot.stances[unit].iter().all(|stance| stance.positions.len() == 1);
    let starts = by_size(plot);
    let mut next: BinaryHeap<_> =
        starts.iter().copied().filter(is_fixed).map(|unit| (Cost::MAX, Reverse(unit))).collect();
    let (mut order, mut is_listed) = (Vec::new(), vec![false; starts.len()]);
    for start in starts {
        next.push((Cost::MIN, Reverse(start)));
        while let Some((_, Reverse(unit))) = next.pop() {
            if !std::mem::replace(&mut is_listed[unit], true) {
                order.push(unit);
                let arcs = plot.instance.arcs[unit].iter();
                next.extend(arcs.map(|arc| (arc.costs.extent().range(), Reverse(arc.other))));
            }
        }
    }
    order
}

fn place(plot: &Plot, order: &[usize], aim: Aim, meter: &mut Meter) -> Option<Vec<Pose>> {
    let instance = plot.instance;
    let (mut poses, mut spare) = (vec![None::<Pose>; order.len()], instance.rooms.clone());
    let mut standing: Vec<(usize, Pose)> = Vec::new();
    for &unit in order {
        let links: Vec<_> =
            instance.arcs[unit].iter().filter_map(|arc| Some((&arc.costs, poses[arc.other]?.at()))).collect();
        meter.spend(Work((plot.pose_count(unit) * (10 + 5 * links.len())) as f64)).ok()?;
        let mut best = None;
        for pose in plot.poses(unit).filter(|pose| spare[pose.at()] >= instance.sizes[unit]) {
            let links = links.iter().map(|&(costs, other)| costs.at(pose.at(), other));
            let cost = links.fold(instance.units[unit][pose.at()], add);
            let [x, y] = plot.site.points[pose.at()].map_or([0; 2], |point| point.at);
            let rank = match aim {
                Aim::Cheap { start } if start.get(unit) == Some(&Some(pose.at())) => [Cost::MIN, x, y],
                Aim::Cheap { .. } => [cost, x, y],
                Aim::Tight => [x, y, cost],
            };
            if cost == FORBIDDEN || best.is_some_and(|(least, _)| least <= rank) {
                continue;
            }
            match standing.iter().position(|&(other, at)| plot.collide([unit, other], [pose, at])) {
                // What blocks one pose is likely to block the next.
                Some(blocker) => standing[..=blocker].rotate_right(1),
                None => best = Some((rank, pose)),
            }
        }
        let (_, pose) = best?;
        poses[unit] = Some(pose);
        spare[pose.at()] -= instance.sizes[unit];
        if plot.takes_room[unit] {
            standing.push((unit, pose));
        }
    }
    poses.into_iter().collect()
}
