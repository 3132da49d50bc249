//! Lines that would lie on each other are drawn side by side.

use super::geometry::{Point, Rect, distance, towards};
use super::subject::in_plan;
use crate::plant::Path;

/// How much of a path's width its lines may take.
const USED_WIDTH: f64 = 0.85;

/// A line goes this many lanes further out rather than lie on the side that it would have to cross the others from.
const CROSSING: i64 = 2;

pub(super) struct Line {
    pub points: Vec<Point>,
    /// For each leg, the width that its bundle may take. With `None` it stays where it is.
    pub rooms: Vec<Option<f64>>,
    /// From it to its neighbours, where it is most crowded.
    pub spacing: f64,
}

#[derive(Clone, Copy)]
struct Leg {
    line: usize,
    index: usize,
    axis: usize,
    across: f64,
    span: [f64; 2],
    room: f64,
    /// Whether it comes from, and goes to, the low side or the high.
    side: i64,
}

/// For each leg of a course in plan that runs along a path, the width that lines may take there. It is infinite where
/// the path has no width.
pub(super) fn rooms_on(path: Option<&Path>, points: &[Point]) -> Vec<Option<f64>> {
    let room = |own: &[Point]| {
        let axis = axis_of(own[0], own[1])?;
        let own = Rect::between(own[0], own[1]);
        let widths = path?.legs.iter().filter_map(|leg| {
            let its = Rect::between(in_plan(&leg.ends[0])?, in_plan(&leg.ends[1])?);
            let overlaps = its.low[axis] < own.high[axis] && own.low[axis] < its.high[axis];
            (overlaps && its.span(1 - axis) == own.span(1 - axis))
                .then(|| leg.width.as_ref().map_or(f64::INFINITY, |width| USED_WIDTH * width.approximate()))
        });
        widths.reduce(f64::min)
    };
    points.windows(2).map(room).collect()
}

fn axis_of(a: Point, b: Point) -> Option<usize> {
    (0..2).find(|&axis| a[axis] != b[axis] && a[1 - axis] == b[1 - axis])
}

/// Moves legs aside by up to `spacing` a lane. Each line keeps its ends. A bundle goes to one side of its place if it
/// is not `allowed` on the other.
pub(super) fn spread(lines: &mut [Line], spacing: f64, allowed: impl Fn(Point) -> bool) {
    let mut shifts = Vec::from_iter(lines.iter().map(|line| vec![[0.0; 2]; line.rooms.len()]));
    for mut bundle in bundles(legs(lines), spacing / 2.0).into_iter().filter(|bundle| bundle.len() > 1) {
        bundle.sort_by(|a, b| (b.span[1] - b.span[0]).total_cmp(&(a.span[1] - a.span[0])));
        let (lanes, first) = (lanes(&bundle, spacing / 2.0), bundle[0]);
        let [low, high] =
            [lanes.iter().min(), lanes.iter().max()].map(|lane| lane.map_or(0.0, |&it| it as f64));
        let spacing = bundle.iter().map(|leg| leg.room / (high - low + 1.0)).fold(spacing, f64::min);
        let place = |lane: i64, middle: f64| first.across + (lane as f64 - middle) * spacing;
        let fits = |middle: &f64| {
            bundle.iter().zip(&lanes).all(|(leg, &lane)| {
                let mut point = [place(lane, *middle); 2];
                point[leg.axis] = leg.span[0].midpoint(leg.span[1]);
                allowed(point)
            })
        };
        let middle = [low.midpoint(high), low, high].into_iter().find(fits).unwrap_or(low.midpoint(high));
        for (leg, &lane) in bundle.iter().zip(&lanes) {
            shifts[leg.line][leg.index][1 - leg.axis] = place(lane, middle) - leg.across;
            lines[leg.line].spacing = lines[leg.line].spacing.min(spacing);
        }
    }
    for (line, shifts) in lines.iter_mut().zip(shifts) {
        line.points = shifted(&line.points, &shifts, spacing);
    }
}

fn legs(lines: &[Line]) -> Vec<Leg> {
    let mut legs = Vec::new();
    for (line, Line { points, rooms, .. }) in lines.iter().enumerate() {
        for (index, (ends, room)) in points.windows(2).zip(rooms).enumerate() {
            let Some((axis, room)) = axis_of(ends[0], ends[1]).zip(*room) else { continue };
            let (across, span) = (ends[0][1 - axis], Rect::between(ends[0], ends[1]).span(axis));
            let neighbours =
                [index.checked_sub(1), Some(index + 2)].into_iter().filter_map(|at| points.get(at?));
            let side =
                neighbours.map(|point| point[1 - axis].total_cmp(&across) as i64).sum::<i64>().signum();
            legs.push(Leg { line, index, axis, across, span, room, side });
        }
    }
    legs
}

/// Legs that lie within `near` of one straight line, and overlap along it.
fn bundles(mut legs: Vec<Leg>, near: f64) -> Vec<Vec<Leg>> {
    legs.sort_by(|a, b| a.axis.cmp(&b.axis).then(a.across.total_cmp(&b.across)));
    let (mut rest, mut bundles) = (&mut legs[..], Vec::<Vec<Leg>>::new());
    while let Some(&first) = rest.first() {
        let count = rest.partition_point(|leg| leg.axis == first.axis && leg.across <= first.across + near);
        let (own, later) = rest.split_at_mut(count);
        own.sort_by(|a, b| a.span[0].total_cmp(&b.span[0]));
        let mut reach = f64::NEG_INFINITY;
        for &leg in own.iter() {
            match bundles.last_mut().filter(|_| leg.span[0] < reach) {
                Some(bundle) => bundle.push(leg),
                None => bundles.push(vec![leg]),
            }
            reach = reach.max(leg.span[1]);
        }
        rest = later;
    }
    bundles
}

/// Each leg in turn takes the free lane nearest the middle, so the short ones lie outside and cross few others.
fn lanes(bundle: &[Leg], gap: f64) -> Vec<i64> {
    let mut lanes: Vec<i64> = Vec::new();
    for leg in bundle {
        let beside = bundle
            .iter()
            .zip(&lanes)
            .filter(|(it, _)| it.span[0] < leg.span[1] + gap && leg.span[0] < it.span[1] + gap);
        let taken = rustc_hash::FxHashSet::from_iter(beside.map(|entry| *entry.1));
        let free = |side: i64| (0..).map(|lane| side * lane).find(|lane| !taken.contains(lane)).unwrap_or(0);
        let price = |lane: &i64| lane.abs() + CROSSING * i64::from(lane * leg.side < 0);
        lanes.push([free(1), free(-1)].into_iter().min_by_key(price).unwrap_or(0));
    }
    lanes
}

/// A leg at an end fans out from it over the length `fan`.
fn shifted(points: &[Point], shifts: &[Point], fan: f64) -> Vec<Point> {
    let plus = |a: Point, b: Point| [a[0] + b[0], a[1] + b[1]];
    let mut line = vec![points[0]];
    for (index, (leg, &shift)) in points.windows(2).zip(shifts).enumerate() {
        let fanned = |end: usize| {
            plus(towards(leg[end], leg[1 - end], fan.min(distance(leg[0], leg[1]) / 3.0), 0.0), shift)
        };
        line.extend((index == 0 && shift != [0.0; 2]).then(|| fanned(0)));
        match points.get(index + 2).map(|&next| (axis_of(leg[1], next), shifts[index + 1])) {
            None => line.extend((shift != [0.0; 2]).then(|| fanned(1)).into_iter().chain([leg[1]])),
            Some((axis, next)) if axis == axis_of(leg[0], leg[1]) => {
                line.extend([plus(leg[1], shift), plus(leg[1], next)])
            }
            Some((_, next)) => line.push(plus(plus(leg[1], shift), next)),
        }
    }
    line.dedup();
    line
}

#[test]
fn lines_that_share_a_stretch_get_a_lane_each_within_its_width() {
    let line = |from: f64, to: f64| Line {
        points: vec![[from, 9.0], [from, 0.0], [to, 0.0], [to, -9.0]],
        rooms: vec![None, Some(3.0), None],
        spacing: f64::INFINITY,
    };
    let mut lines = [line(0.0, 50.0), line(10.0, 40.0), line(30.0, 20.0), line(60.0, 70.0)];
    spread(&mut lines, 2.0, |_| true);
    assert_eq!(lines.each_ref().map(|line| line.points[1][1]), [0.0, 1.0, -1.0, 0.0]);
    assert_eq!(lines[1].points, [[10.0, 9.0], [10.0, 1.0], [40.0, 1.0], [40.0, -9.0]]);

    let mut lines = [line(0.0, 50.0), line(10.0, 40.0)];
    spread(&mut lines, 1.0, |[_, y]| y <= 0.0);
    assert_eq!(lines.each_ref().map(|line| line.points[1][1]), [-1.0, 0.0]);
}
