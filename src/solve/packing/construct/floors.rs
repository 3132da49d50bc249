//! The free place on the floors that is nearest to where a unit would like to be. Rectangles of centres are taken best
//! first, and one whose best centre is taken is split round whatever takes it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Aim, Layout};
use crate::geometry::{Rect, Side};
use crate::problem::{Cost, FORBIDDEN, Pose, add};
use crate::solve::driver::{Meter, Stopped, Work};
use crate::solve::packing::floors::Stand;
use crate::solve::packing::plot::Pipe;

/// A unit that has no place after this many rectangles gets none.
const MOST_RECTANGLES: usize = 50_000;
/// Where a rule forbids a centre, rectangles are halved down to one part in this many of their distance from the aim.
const RESOLUTION: i64 = 8;

/// Some centres of one stand.
struct Centres {
    stand: usize,
    area: Rect<i64>,
    /// The no-fit rectangles of the units that reach into it.
    taken: Vec<Rect<i64>>,
}

impl Layout<'_> {
    pub(super) fn best_on_floors(
        &self,
        unit: usize,
        stands: &[Stand],
        meter: &mut Meter,
    ) -> Result<Option<Pose>, Stopped> {
        let plot = self.plot;
        let links: Vec<(Pipe, Pose)> =
            plot.pipes[unit].iter().filter_map(|&pipe| Some((pipe, self.poses[pipe.other]?))).collect();
        let cost = |pose: Pose| {
            links
                .iter()
                .map(|&(pipe, other)| plot.pipe_cost(pipe, pose, other))
                .fold(plot.cost(unit, pose), add)
        };
        let pricing = Work((20 + 10 * links.len()) as f64);
        let hint = self.hint(unit);
        let aims = Vec::from_iter(stands.iter().map(|stand| match (self.aim, hint) {
            (Aim::Tight, _) => stand.area.low,
            (_, Some(hint)) => stand.nearest(hint.at),
            _ => {
                let middle = [0, 1].map(|axis| stand.area.low[axis].midpoint(stand.area.high[axis]));
                descend(stand, links.first().map_or(middle, |link| link.1.at), |at| cost(stand.pose(at)))
            }
        }));
        meter.spend((pricing * 200.0 + Work(60.0 * self.standing.len() as f64)) * stands.len() as f64)?;
        let rank = |stand: usize, at: [i64; 2], inherited: Cost| match (self.aim, hint) {
            (Aim::Tight, _) => {
                let body = plot.site.outline_with_access(unit, stands[stand].orientation);
                [0, 1].map(|axis| at[axis] + (body.high[axis] / plot.site.tick) as i64)
            }
            (_, Some(hint)) => {
                let is_other = (stands[stand].position, stands[stand].orientation)
                    != (hint.position, plot.orientation(unit, hint.orientation));
                [Rect::at(hint.at).distance(at), is_other.into()]
            }
            _ => [
                Some(cost(stands[stand].pose(at))).filter(|&cost| cost != FORBIDDEN).unwrap_or(inherited),
                Rect::at(aims[stand]).distance(at),
            ],
        };
        let (mut seen, mut open) = (Vec::new(), BinaryHeap::new());
        for (index, stand) in stands.iter().enumerate() {
            let no_fits = self.standing.iter().flat_map(|&(other, pose)| {
                let level = plot.site.point(pose).map_or(stand.level, |point| point.level);
                let no_fit = plot.no_fit_on(
                    [other, unit],
                    [pose.orientation, stand.orientation],
                    [level, stand.level],
                );
                no_fit.rects().map(move |rect| rect.shifted(pose.at))
            });
            open.push(Reverse((rank(index, aims[index], Cost::MIN), seen.len())));
            seen.push(Centres { stand: index, area: stand.area, taken: no_fits.collect() });
        }
        while let Some(Reverse(([inherited, _], index))) = open.pop().filter(|_| seen.len() < MOST_RECTANGLES)
        {
            let (number, area, taken) =
                (seen[index].stand, seen[index].area, std::mem::take(&mut seen[index].taken));
            let (stand, aim) = (&stands[number], aims[number]);
            let at = area.nearest(aim);
            meter.spend(pricing * 4.0 + Work(200.0 + 8.0 * taken.len() as f64))?;
            let hole =
                taken.iter().copied().find(|hole| hole.holds(at)).or_else(|| stand.keepouts.block_at(at));
            let hole = hole.or_else(|| {
                stand.keepouts.hole_at(at, stand.area, stand.step, true).map(|hole| coarser(hole, aim))
            });
            let parts = match hole {
                Some(hole) => Vec::from_iter(area.around(hole).map(|part| part.1)),
                None if cost(stand.pose(at)) != FORBIDDEN => return Ok(Some(stand.pose(at))),
                None => Vec::from_iter(
                    area.around(coarser(Rect::at(at), aim).union(least_hole(stand, at))).map(|part| part.1),
                ),
            };
            for area in
                parts.into_iter().filter(|part| !part.is_empty()).filter_map(|part| stand.within(part))
            {
                open.push(Reverse((rank(number, area.nearest(aim), inherited), seen.len())));
                let taken = taken.iter().copied().filter(|hole| hole.intersection(area).is_some()).collect();
                seen.push(Centres { stand: number, area, taken });
            }
        }
        Ok(None)
    }
}

/// A hole, grown so that a curved edge far from the aim is not followed step by step.
fn coarser(hole: Rect<i64>, aim: [i64; 2]) -> Rect<i64> {
    let far = hole.corners().into_iter().map(|corner| Rect::at(aim).distance(corner)).max().unwrap_or(0);
    let by = if hole.low == hole.high { far / RESOLUTION } else { far / RESOLUTION.pow(2) };
    Rect { low: hole.low.map(|low| low - by), high: hole.high.map(|high| high + by) }
}

/// A small share of a stand round a centre.
fn least_hole(stand: &Stand, at: [i64; 2]) -> Rect<i64> {
    let by = [0, 1].map(|axis| (stand.area.high[axis] - stand.area.low[axis]) / RESOLUTION.pow(3));
    Rect { low: by.map(|by| -by), high: by }.shifted(at)
}

/// Compass search: steps along an axis while that gains, and then half as far.
fn descend(stand: &Stand, from: [i64; 2], cost: impl Fn([i64; 2]) -> Cost) -> [i64; 2] {
    let mut best = stand.nearest(from);
    let (mut least, mut reach) =
        (cost(best), (stand.area.high[0] - stand.area.low[0]).max(stand.area.high[1] - stand.area.low[1]));
    for _ in 0..100 {
        let step = |side: Side| {
            let mut at = best;
            at[side.axis()] += if side.is_high() { reach } else { -reach };
            stand.nearest(at)
        };
        match Side::ALL.map(step).into_iter().map(|at| (cost(at), at)).min().filter(|found| found.0 < least) {
            Some(found) => (least, best) = found,
            None if reach > stand.step => reach /= 2,
            None => break,
        }
    }
    best
}
