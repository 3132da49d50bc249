use std::cmp::Ordering;
use std::sync::Arc;

use num_bigint::BigInt;

use super::{Length, Part, Rect};
use crate::base::budget;

type Corner = [Length; 2];
type Edge = [Corner; 2];

const EDGES_PER_RUN: usize = 32;

/// Its corners go either way round. The tests hold only if it has no `fault`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polygon<T = Length> {
    corners: Arc<[[T; 2]]>,
    bounds: Rect<T>,
    /// The rectangle round each run of edges, so that a test can pass over most of a long outline.
    runs: Arc<[Rect<T>]>,
}

impl<T: Clone + PartialOrd> Polygon<T> {
    /// There must be a corner. None may be the same as the next, nor the last as the first.
    pub fn new(corners: Arc<[[T; 2]]>) -> Self {
        budget::look();
        let run = |first: usize| {
            let own = corners[first..].iter().chain(&corners[..1]).take(EDGES_PER_RUN + 1);
            own.cloned().map(Rect::at).reduce(Rect::union)
        };
        let runs: Arc<[_]> = (0..corners.len()).step_by(EDGES_PER_RUN).filter_map(run).collect();
        Self { bounds: runs.iter().cloned().reduce(Rect::union).expect("it has a corner"), corners, runs }
    }

    pub fn corners(&self) -> &[[T; 2]] {
        &self.corners
    }

    pub fn bounds(&self) -> &Rect<T> {
        &self.bounds
    }
}

impl Polygon {
    /// Edge `n` goes from corner `n` to the next.
    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        let next = self.corners[1..].iter().chain(&self.corners[..1]);
        self.corners.iter().zip(next).map(|(&from, &to)| [from, to])
    }

    /// The numbers of at least those that have a point in a rectangle, rising.
    fn numbers_near(&self, rect: Rect<Length>) -> impl Iterator<Item = usize> + '_ {
        let runs = self.runs.iter().enumerate().filter(move |(_, run)| run.intersection(rect).is_some());
        runs.flat_map(|(run, _)| run * EDGES_PER_RUN..self.corners.len().min((run + 1) * EDGES_PER_RUN))
    }

    fn edges_near(&self, rect: Rect<Length>) -> impl Iterator<Item = Edge> + '_ {
        let next = |start: usize| if start + 1 < self.corners.len() { start + 1 } else { 0 };
        self.numbers_near(rect).map(move |start| [self.corners[start], self.corners[next(start)]])
    }

    /// Two edges that cross, touch or run back over each other, by the corners at which they start.
    pub fn fault(&self) -> Option<[usize; 2]> {
        let edges: Vec<Edge> = self.edges().collect();
        let folds = |[a, b]: Edge, [_, c]: Edge| lies_on(c, [a, b]) || lies_on(a, [b, c]);
        let earlier = |second: usize| {
            budget::look();
            let near = self.numbers_near(span(edges[second]));
            near.take_while(move |&first| first < second).map(move |first| [first, second])
        };
        (1..edges.len()).flat_map(earlier).find(|&[a, b]| match (b - a == 1, b - a == edges.len() - 1) {
            (true, _) => folds(edges[a], edges[b]),
            (_, true) => folds(edges[b], edges[a]),
            _ => touch(edges[a], edges[b]),
        })
    }

    /// Where the point half-way between two others lies. `None` if it is on an edge.
    pub(super) fn part_at(&self, [a, b]: [Corner; 2]) -> Option<Part> {
        let (point, mut is_inside) = ([a[0] + b[0], a[1] + b[1]], false);
        let eastwards = span([a, b]).union(Rect::at([self.bounds.high[0], a[1]]));
        for edge in self.edges_near(eastwards) {
            let [from, to] = edge.map(|corner| corner.map(|length| 2 * length));
            if lies_on(point, [from, to]) {
                return None;
            }
            if (from[1] > point[1]) != (to[1] > point[1]) {
                is_inside ^= turn([from, to], point).is_gt() == (to[1] > from[1]);
            }
        }
        Some(if is_inside { Part::Inside } else { Part::Outside })
    }

    /// Whether a rectangle within its bounds has a point in that part. The rectangle may be a line or a point.
    pub(super) fn is_entered(&self, part: Part, rect: Rect<Length>) -> bool {
        if self.edges_near(rect).any(|edge| cuts(edge, rect)) {
            return true;
        }
        let ends = [rect.low, rect.high];
        if rect.has_area() {
            return self.part_at(ends) == Some(part);
        }
        self.parts_along(ends).any(|own| own == Some(part))
    }

    /// Where each stretch of a segment lies, if no edge crosses it.
    fn parts_along(&self, ends: Edge) -> impl Iterator<Item = Option<Part>> + '_ {
        let mut stops: Vec<Corner> = self
            .edges_near(span(ends))
            .map(|edge| edge[0])
            .filter(|&corner| lies_on(corner, ends))
            .chain(ends)
            .collect();
        stops.sort_unstable();
        (1..stops.len()).map(move |next| self.part_at([stops[next - 1], stops[next]]))
    }

    /// Whether every point of a rectangle is in that part, and none on an edge.
    pub(super) fn surrounds(&self, part: Part, rect: Rect<Length>) -> bool {
        let Some(common) = rect.intersection(self.bounds) else { return part == Part::Outside };
        let touches = |edge: Edge| {
            let turns = || common.corners().map(|corner| turn(edge, corner));
            span(edge).intersection(common).is_some()
                && ![[Ordering::Less; 4], [Ordering::Greater; 4]].contains(&turns())
        };
        !self.edges_near(common).any(touches) && self.part_at([common.low; 2]) == Some(part)
    }

    /// Whether one edge cuts all of these rectangles.
    pub(super) fn has_edge_through(&self, rects: [Rect<Length>; 4]) -> bool {
        let is_cut = |edge, rect: Rect<Length>| rect.meets(span(edge)) && cuts(edge, self.near(rect));
        self.edges_near(rects[0]).any(|edge| rects.into_iter().all(|rect| is_cut(edge, rect)))
    }

    /// As much of a rectangle as matters, so that its differences from the corners are in range.
    fn near(&self, rect: Rect<Length>) -> Rect<Length> {
        let around = self.bounds.grown(1);
        Rect { low: around.nearest(rect.low), high: around.nearest(rect.high) }
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        if !self.bounds.meets(other.bounds) {
            return false;
        }
        let parts = |a: &Self, b: &Self| Vec::from_iter(a.edges().flat_map(|edge| b.parts_along(edge)));
        self.edges().any(|a| other.edges_near(span(a)).any(|b| cross(a, b))) || {
            let [own, its] = [parts(self, other), parts(other, self)];
            own.iter().chain(&its).any(|&part| part == Some(Part::Inside)) || own.iter().all(Option::is_none)
        }
    }

    /// The rectangles round its sloping edges.
    pub(super) fn slopes(&self) -> impl Iterator<Item = Rect<Length>> + '_ {
        self.edges().map(span).filter(|rect| rect.has_area())
    }

    /// Rectangles in that part which, with its `slopes`, cover all of it that is within the bounds.
    pub(super) fn blocks(&self, part: Part) -> Vec<Rect<Length>> {
        let mut lines: Vec<Length> = self.corners.iter().map(|corner| corner[0]).collect();
        lines.sort_unstable();
        lines.dedup();
        let (mut done, mut growing) = (Vec::new(), Vec::<Rect<Length>>::new());
        for slab in lines.windows(2) {
            let spans = self.edges().map(span).filter(|edge| edge.low[0] < slab[1] && slab[0] < edge.high[0]);
            let mut taken: Vec<[Length; 2]> = spans.map(|edge| edge.span(1)).collect();
            taken.sort_unstable();
            let (mut bottom, mut found) = (self.bounds.low[1], Vec::new());
            for [low, high] in taken.into_iter().chain([[self.bounds.high[1]; 2]]) {
                let gap = Rect { low: [slab[0], bottom], high: [slab[1], low] };
                if gap.has_area() {
                    let before = growing.iter().position(|block| block.span(1) == gap.span(1));
                    if self.part_at([gap.low, gap.high]) == Some(part) {
                        found.push(before.map_or(gap, |before| growing.swap_remove(before).union(gap)));
                    }
                }
                bottom = bottom.max(high);
            }
            done.extend(std::mem::replace(&mut growing, found));
        }
        done.extend(growing);
        done
    }
}

fn span([from, to]: Edge) -> Rect<Length> {
    Rect::at(from).union(Rect::at(to))
}

/// Greater if the point is to the left of the edge's line.
fn turn([from, to]: Edge, point: Corner) -> Ordering {
    let lengths = [to[0] - from[0], point[1] - from[1], to[1] - from[1], point[0] - from[0]];
    if let [Ok(a), Ok(b), Ok(c), Ok(d)] = lengths.map(|length| i64::try_from(length).map(i128::from)) {
        return (a * b).cmp(&(c * d));
    }
    let [a, b, c, d] = lengths.map(BigInt::from);
    (a * b).cmp(&(c * d))
}

fn lies_on(point: Corner, edge: Edge) -> bool {
    span(edge).holds(point) && turn(edge, point).is_eq()
}

/// Whether they meet at one point that is an end of neither.
fn cross(a: Edge, b: Edge) -> bool {
    let parts = |edge: Edge, [from, to]: Edge| turn(edge, from) as i8 * turn(edge, to) as i8 == -1;
    span(a).intersection(span(b)).is_some() && parts(a, b) && parts(b, a)
}

fn touch(a: Edge, b: Edge) -> bool {
    cross(a, b) || a.into_iter().any(|end| lies_on(end, b)) || b.into_iter().any(|end| lies_on(end, a))
}

/// Whether the rectangle has points on both sides of the edge, and next to it.
fn cuts(edge: Edge, rect: Rect<Length>) -> bool {
    rect.meets(span(edge)) && {
        let turns = rect.corners().map(|corner| turn(edge, corner));
        turns.contains(&Ordering::Less) && turns.contains(&Ordering::Greater)
    }
}
