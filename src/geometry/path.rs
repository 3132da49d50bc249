//! A pipe rack, an aisle or a road: a network of legs that each run along one axis.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::sync::OnceLock;

use crate::base::budget;
use crate::base::number::Number;

/// Floats that differ by less than this share count as equally near.
const TIE: f64 = 1e-12;

/// An x, a y and a z.
pub(crate) type Spot<T = Number> = [T; 3];

#[derive(Debug)]
pub(crate) struct Path {
    runs: Vec<Run<Number>>,
    /// The same in floats, to steer a search.
    rough: Vec<Run<f64>>,
    junctions: Vec<Junction>,
    /// From each junction to every other, worked out when first asked for.
    ways: Vec<OnceLock<Vec<Way>>>,
}

/// As many legs as lie on one straight line without a gap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run<T> {
    pub axis: usize,
    /// Its ends. They differ only along `axis`.
    pub low: Spot<T>,
    pub high: Spot<T>,
    /// Where along it other runs meet it, rising, each with the number of that junction.
    pub stops: Vec<(T, usize)>,
}

#[derive(Debug)]
struct Junction {
    at: Spot,
    neighbours: Vec<usize>,
}

/// The shortest way to a junction.
#[derive(Clone, Debug)]
struct Way {
    length: Number,
    rough: f64,
    last_but_one: usize,
}

/// A run, and a place along it.
type Foot<T = Number> = (usize, T);

/// How a point comes to a path.
#[derive(Clone, Debug)]
pub(crate) struct Approach<T = Number> {
    pub distance: T,
    /// Each run that has a nearest point, and where along it that is.
    pub nearest: Vec<(usize, T)>,
}

/// Why some legs make no path. Legs are told by their number.
#[derive(Debug, PartialEq)]
pub(crate) enum PathFault {
    /// No leg has a length.
    Empty,
    Slanting(usize),
    /// No way leads from the first to the second.
    Parted([usize; 2]),
    /// There are more junctions than the caller allows.
    Junctions,
}

/// The numbers that a way is measured in.
trait Scalar: Clone + PartialOrd + Default {
    fn runs(path: &Path) -> &[Run<Self>];
    fn of(way: &Way) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn apart(&self, other: &Self) -> Self;
}

impl Scalar for Number {
    fn runs(path: &Path) -> &[Run<Self>] {
        &path.runs
    }

    fn of(way: &Way) -> Self {
        way.length.clone()
    }

    fn plus(&self, other: &Self) -> Self {
        Number::plus(self, other)
    }

    fn apart(&self, other: &Self) -> Self {
        self.minus(other).abs()
    }
}

impl Scalar for f64 {
    fn runs(path: &Path) -> &[Run<Self>] {
        &path.rough
    }

    fn of(way: &Way) -> Self {
        way.rough
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn apart(&self, other: &Self) -> Self {
        (self - other).abs()
    }
}

#[inline]
fn manhattan<T: Scalar>(a: &Spot<T>, b: &Spot<T>) -> T {
    a[0].apart(&b[0]).plus(&a[1].apart(&b[1])).plus(&a[2].apart(&b[2]))
}

impl<T: Clone + PartialOrd> Run<T> {
    #[inline]
    pub fn at(&self, along: &T) -> Spot<T> {
        std::array::from_fn(|axis| if axis == self.axis { along } else { &self.low[axis] }.clone())
    }

    /// Where along it it is nearest to a point.
    #[inline]
    pub fn nearest(&self, point: &Spot<T>) -> T {
        let [low, own, high] = [&self.low, point, &self.high].map(|spot| &spot[self.axis]);
        (if own < low {
            low
        } else if own > high {
            high
        } else {
            own
        })
        .clone()
    }

    pub fn holds(&self, point: &Spot<T>) -> bool {
        (0..3).all(|axis| self.low[axis] <= point[axis] && point[axis] <= self.high[axis])
    }

    /// The stops by which a way from anywhere in a stretch of it may leave.
    #[inline]
    pub fn exits(&self, [low, high]: [&T; 2]) -> &[(T, usize)] {
        let first = self.stops.partition_point(|stop| stop.0 <= *low).saturating_sub(1);
        let last = first + self.stops[first..].partition_point(|stop| stop.0 < *high);
        &self.stops[first..(last + 1).min(self.stops.len())]
    }
}

/// Paths are the same if they cover the same points.
impl PartialEq for Path {
    fn eq(&self, other: &Self) -> bool {
        self.runs == other.runs
    }
}

impl Path {
    /// Legs join wherever they meet. Those of no length are passed over. The work is the square of the number of legs.
    pub fn new(legs: &[[Spot; 2]], most_junctions: usize) -> Result<Self, PathFault> {
        let (mut runs, firsts): (Vec<_>, Vec<_>) = straight_runs(legs)?.into_iter().unzip();
        let mut meetings = BTreeMap::<Spot, BTreeSet<usize>>::new();
        for (b, second) in runs.iter().enumerate() {
            for (a, first) in runs[..b].iter().enumerate().filter(|(_, first)| first.axis != second.axis) {
                let crossing = first.at(&second.low[first.axis]);
                if first.holds(&crossing) && second.holds(&crossing) {
                    meetings.entry(crossing).or_default().extend([a, b]);
                }
            }
            budget::look();
            if meetings.len() > most_junctions {
                return Err(PathFault::Junctions);
            }
        }
        let mut junctions = Vec::new();
        for (at, own) in meetings {
            let (junction, mut neighbours) = (junctions.len(), Vec::new());
            for run in own {
                let run: &mut Run<Number> = &mut runs[run];
                neighbours.extend(run.stops.last().map(|stop| stop.1));
                run.stops.push((at[run.axis].clone(), junction));
            }
            for &earlier in &neighbours {
                let earlier: &mut Junction = &mut junctions[earlier];
                earlier.neighbours.push(junction);
            }
            junctions.push(Junction { at, neighbours });
        }
        let rough = |run: &Run<Number>| Run {
            axis: run.axis,
            low: run.low.each_ref().map(Number::approximate),
            high: run.high.each_ref().map(Number::approximate),
            stops: run.stops.iter().map(|(along, junction)| (along.approximate(), *junction)).collect(),
        };
        let ways = junctions.iter().map(|_| OnceLock::new()).collect();
        let path = Self { rough: runs.iter().map(rough).collect(), runs, junctions, ways };
        let first = (0..firsts.len()).min_by_key(|&run| firsts[run]).ok_or(PathFault::Empty)?;
        let reached = path.runs[first].stops.first().map(|stop| path.search(stop.1)).unwrap_or_default();
        let is_reached = |run: usize| {
            run == first
                || path.runs[run].stops.iter().any(|stop| reached.get(stop.1).is_some_and(Option::is_some))
        };
        match (0..firsts.len()).filter(|&run| !is_reached(run)).map(|run| firsts[run]).min() {
            Some(apart) => Err(PathFault::Parted([firsts[first], apart])),
            None => Ok(path),
        }
    }

    /// In an order that does not depend on how the legs were given.
    pub fn runs(&self) -> &[Run<Number>] {
        &self.runs
    }

    pub fn rough_runs(&self) -> &[Run<f64>] {
        &self.rough
    }

    /// About what it takes once every way has been asked for.
    pub fn bytes(&self) -> usize {
        const JUNCTION_BYTES: usize = 400;
        let junctions = self.junctions.len();
        size_of_val(&self.runs[..])
            + size_of_val(&self.rough[..])
            + junctions * (JUNCTION_BYTES + junctions * size_of::<Way>())
    }

    /// By Dijkstra's method. A junction that cannot be reached has `None`.
    fn search(&self, from: usize) -> Vec<Option<Way>> {
        let mut ways = vec![None; self.junctions.len()];
        let mut open = BinaryHeap::from([Reverse((Number::ZERO, from, from))]);
        while let Some(Reverse((length, junction, last_but_one))) = open.pop() {
            if ways[junction].is_none() {
                let Junction { at, neighbours } = &self.junctions[junction];
                let further = |next: usize| length.plus(&manhattan(at, &self.junctions[next].at));
                open.extend(neighbours.iter().map(|&next| Reverse((further(next), next, junction))));
                ways[junction] = Some(Way { rough: length.approximate(), length, last_but_one });
            }
        }
        ways
    }

    #[inline]
    fn ways_from(&self, junction: usize) -> &[Way] {
        self.ways[junction].get_or_init(|| {
            budget::hold(self.junctions.len() * size_of::<Way>());
            self.search(junction).into_iter().flatten().collect()
        })
    }

    /// The shortest way between two junctions.
    pub fn between(&self, [from, to]: [usize; 2]) -> &Number {
        &self.ways_from(from)[to].length
    }

    /// The shortest way along the path between a point of one run and a point of another, with the junctions by which it
    /// leaves the one and enters the other.
    #[inline]
    fn along<T: Scalar>(&self, (a, from): &Foot<T>, (b, to): &Foot<T>) -> (T, Option<[usize; 2]>) {
        let mut best = (from.apart(to), None);
        if a != b {
            let (exits, entries) = (T::runs(self)[*a].exits([from; 2]), T::runs(self)[*b].exits([to; 2]));
            for (exit, first) in exits {
                for (entry, last) in entries {
                    let length =
                        from.apart(exit).plus(&T::of(&self.ways_from(*first)[*last])).plus(&entry.apart(to));
                    if best.1.is_none() || length < best.0 {
                        best = (length, Some([*first, *last]));
                    }
                }
            }
        }
        best
    }

    pub fn approach(&self, point: &Spot) -> Approach {
        budget::look();
        let all = Vec::from_iter(self.runs.iter().map(|run| manhattan(point, &run.at(&run.nearest(point)))));
        let distance = all.iter().min().expect("a path has a run").clone();
        let nearest = (0..all.len()).filter(|&run| all[run] == distance);
        Approach { nearest: nearest.map(|run| (run, self.runs[run].nearest(point))).collect(), distance }
    }

    /// Of the points that are equally near, those that give the shortest way.
    fn best<'a>(&self, [from, to]: [&'a Approach; 2]) -> (Number, Option<[usize; 2]>, [&'a Foot; 2]) {
        let pairs = from.nearest.iter().flat_map(|a| to.nearest.iter().map(move |b| [a, b]));
        let ways = pairs.map(|[a, b]| (self.along(a, b), [a, b]));
        let ((length, junctions), ends) =
            ways.min_by(|a, b| a.0.0.cmp(&b.0.0)).expect("some point is nearest");
        (length, junctions, ends)
    }

    /// To the nearest point of the path, along it, and from the point that is nearest to the other end.
    pub fn way(&self, ends: [&Approach; 2]) -> Number {
        self.best(ends).0.plus(&ends[0].distance).plus(&ends[1].distance)
    }

    /// The corners of that way from where it joins the path to where it leaves. Two that follow each other may be the same.
    pub fn corners(&self, ends: [&Approach; 2]) -> Vec<Spot> {
        let (_, junctions, [from, to]) = self.best(ends);
        let mut corners = vec![self.runs[to.0].at(&to.1)];
        if let Some([first, last]) = junctions {
            let before =
                |&junction: &usize| (junction != first).then(|| self.ways_from(first)[junction].last_but_one);
            corners.extend(std::iter::successors(Some(last), before).map(|at| self.junctions[at].at.clone()));
        }
        corners.push(self.runs[from.0].at(&from.1));
        corners.reverse();
        corners
    }

    /// About what `way` is, quickly.
    #[inline]
    pub fn rough_way(&self, [from, to]: [Spot<f64>; 2]) -> f64 {
        let distance = |run: &Run<f64>, point: &Spot<f64>| {
            let beyond =
                |axis: usize| (run.low[axis] - point[axis]).max(point[axis] - run.high[axis]).max(0.0);
            beyond(0) + beyond(1) + beyond(2)
        };
        // The nearest run, how far it is, and how far a run may be that ties with it, if one does.
        let nearest = |point: &Spot<f64>| {
            let (mut best, mut least, mut second) = (0, f64::INFINITY, f64::INFINITY);
            for (index, own) in self.rough.iter().map(|run| distance(run, point)).enumerate() {
                (best, least, second) =
                    if own < least { (index, own, least) } else { (best, least, second.min(own)) };
            }
            let near = least + TIE * (1.0 + least + point[0].abs() + point[1].abs());
            (if second <= near { 0..self.rough.len() } else { best..best + 1 }, least, near)
        };
        let ((firsts, out, near_from), (lasts, back, near_to)) = (nearest(&from), nearest(&to));
        let mut least = f64::INFINITY;
        for a in firsts.filter(|&run| distance(&self.rough[run], &from) <= near_from) {
            for b in lasts.clone().filter(|&run| distance(&self.rough[run], &to) <= near_to) {
                least = least
                    .min(self.along(&(a, self.rough[a].nearest(&from)), &(b, self.rough[b].nearest(&to))).0);
            }
        }
        out + least + back
    }
}

/// Each with the first of its legs.
fn straight_runs(legs: &[[Spot; 2]]) -> Result<Vec<(Run<Number>, usize)>, PathFault> {
    let mut pieces = Vec::new();
    for (leg, [a, b]) in legs.iter().enumerate() {
        match Vec::from_iter((0..3).filter(|&axis| a[axis] != b[axis]))[..] {
            [] => {}
            [axis] => pieces
                .push((Run { axis, low: a.min(b).clone(), high: a.max(b).clone(), stops: Vec::new() }, leg)),
            _ => return Err(PathFault::Slanting(leg)),
        }
    }
    pieces.sort_by_cached_key(|(run, _)| (run.axis, run.at(&Number::ZERO), run.low.clone()));
    pieces.dedup_by(|(next, leg), (run, first)| {
        let goes_on = next.axis == run.axis && run.holds(&next.low);
        if goes_on {
            (run.high, *first) = (next.high.clone().max(run.high.clone()), *leg.min(first));
        }
        goes_on
    });
    Ok(pieces)
}
