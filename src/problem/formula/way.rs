//! The way by a path, over a cell. Once the nearest run of each end is settled, and the junctions between them, it is all
//! slopes and kinks. Until then it is at least the Manhattan distance through what is settled.

use super::affine::{Affine, SLOP, float, widened};
use super::{Cell, Cut, Sum, VARIABLES};
use crate::base::number::Number;
use crate::geometry::{Path, Rect, Run};

/// With more pairs of runs than this that may be nearest, none is looked at by itself.
const MOST_CASES: usize = 4;

/// One end of a way.
struct End<'a> {
    point: [&'a Sum; 3],
    /// The least and the greatest of each coordinate, if they are known exactly.
    extremes: [Option<[Number; 2]>; 3],
    /// The runs that may be nearest, each with the distance to it.
    runs: Vec<(usize, Sum)>,
    /// The greatest distance to the path.
    farthest: f64,
}

/// The length, and where to cut the cell to know more of it.
pub(super) fn enclose(path: &Path, points: [[&Sum; 3]; 2], cell: &Cell) -> (Sum, Option<Cut>) {
    let ends = points.map(|point| End::new(path, point, cell));
    let reads = points.as_flattened().iter().fold(0, |reads, sum| reads | sum.reads());
    let cut = || ends.iter().find_map(|end| end.cut(path, cell));
    let cases = ends[0].runs.len() * ends[1].runs.len();
    if cases <= MOST_CASES && ends.iter().all(|end| end.is_straight(path)) {
        let pairs = ends[0].runs.iter().flat_map(|a| ends[1].runs.iter().map(move |b| [a, b]));
        let mut ways: Vec<Sum> =
            pairs.map(|[a, b]| along(path, [a.0, b.0], &ends, cell).plus(&a.1).plus(&b.1)).collect();
        if let [way] = &ways[..]
            && way.rest.is_none()
        {
            return (ways.remove(0), None);
        }
        let cut = cut().or_else(|| ways.iter().find_map(|way| way.cut_at_a_kink(cell)));
        let either = ways.into_iter().reduce(|a, b| a.either(&b, reads, cell)).expect("some run is nearest");
        let direct = at_least(path, &ends, reads, cell);
        let is_better = either.range(cell)[0] > direct.range(cell)[0];
        return (if is_better { either } else { direct }, cut.or_else(|| cut_at_a_stop(path, &ends, cell)));
    }
    (at_least(path, &ends, reads, cell), cut())
}

/// For an end and a rectangle of lengths, how near to it in plan the end's centre can come. It may say too little.
pub(crate) type Approaches<'a> = dyn Fn(usize, Rect<f64>) -> f64 + 'a;

/// All that is known from how near each end can come to the path.
pub(super) fn by_approaches(
    path: &Path,
    points: [[&Sum; 3]; 2],
    cell: &Cell,
    approaches: &Approaches,
) -> Sum {
    let nearest = |point: [&Sum; 3]| {
        let ranges = point.map(|sum| sum.range(cell));
        let gap = |run: &Run<f64>, axis: usize| {
            (run.low[axis] - ranges[axis][1]).max(ranges[axis][0] - run.high[axis]).max(0.0)
        };
        let end = (0..2)
            .find(|&end| (0..2).all(|axis| point[axis].minus(&Sum::coordinate(end, axis)).is_constant()));
        let distance = |run: &Run<f64>| {
            let centres = |spot: [f64; 3]| [0, 1].map(|axis| spot[axis] - float(&point[axis].constant));
            let in_plan = end
                .map_or(0.0, |end| approaches(end, Rect { low: centres(run.low), high: centres(run.high) }));
            let size: f64 = [run.low, run.high]
                .as_flattened()
                .iter()
                .chain(ranges.as_flattened())
                .map(|at| at.abs())
                .sum();
            in_plan.max(gap(run, 0) + gap(run, 1)) + gap(run, 2) - SLOP * size
        };
        path.rough_runs().iter().map(distance).fold(f64::INFINITY, f64::min).max(0.0)
    };
    let [low, high] = enclose(path, points, cell).0.range(cell);
    Sum::loose(
        Affine::within([low.max(nearest(points[0]) + nearest(points[1])).min(high), high]),
        (1 << VARIABLES) - 1,
    )
}

/// The Manhattan distance through the nearest points that are settled, and a rest for all that the way may add to it.
fn at_least(path: &Path, ends: &[End; 2], reads: u8, cell: &Cell) -> Sum {
    let [(from, out), (to, back)] = ends.each_ref().map(|end| match &end.runs[..] {
        [(run, distance)] if end.is_straight(path) => {
            let run = &path.runs()[*run];
            let nearest = |axis: usize| {
                if axis == run.axis { end.along(run, cell) } else { Sum::of(run.low[axis].clone()) }
            };
            ([0, 1, 2].map(nearest), distance.clone())
        }
        _ => (end.point.map(Sum::clone), Sum::default()),
    });
    let direct = (0..3).fold(out.plus(&back), |sum, axis| sum.plus(&to[axis].minus(&from[axis]).abs(cell)));
    let all: f64 = path
        .rough_runs()
        .iter()
        .map(|run| {
            run.high[run.axis] + run.high[run.axis].abs() * SLOP - run.low[run.axis]
                + run.low[run.axis].abs() * SLOP
        })
        .sum();
    let most = widened([0.0, (ends[0].farthest + ends[1].farthest + all) * (1.0 + 1e-9)])[1];
    let nearest = |end: &End| end.runs.iter().map(|run| run.1.range(cell)[0]).fold(f64::INFINITY, f64::min);
    let (least, [low, high]) = (widened([nearest(&ends[0]) + nearest(&ends[1]); 2])[0], direct.range(cell));
    match least > (low + high) / 2.0 {
        true => Sum::loose(Affine::within([least, most]), reads),
        false => direct.plus(&Sum::loose(Affine::within([0.0, most]), reads)),
    }
}

/// Between the nearest points of two runs.
fn along(path: &Path, runs: [usize; 2], ends: &[End; 2], cell: &Cell) -> Sum {
    let [from, to] = [0, 1].map(|end| ends[end].along(&path.runs()[runs[end]], cell));
    if runs[0] == runs[1] {
        return to.minus(&from).abs(cell);
    }
    let [exits, entries] =
        [(runs[0], &from), (runs[1], &to)].map(|(run, along)| exits(&path.runs()[run], along, cell));
    let mut pairs =
        Vec::from_iter(exits.iter().flat_map(|exit| entries.iter().map(move |entry| [exit, entry])));
    let between = |[exit, entry]: [&(Number, usize); 2]| path.between([exit.1, entry.1]);
    pairs.sort_by_key(|&pair| between(pair));
    // A way between two stops that goes by two others need not be looked at.
    let mut needed: Vec<[&(Number, usize); 2]> = Vec::new();
    for pair in pairs {
        let goes_by = |&other: &[&(Number, usize); 2]| {
            (0..2).fold(between(other).clone(), |sum, end| sum.plus(&pair[end].0.minus(&other[end].0).abs()))
                <= *between(pair)
        };
        if !needed.iter().any(goes_by) {
            needed.push(pair);
        }
    }
    let apart = |along: &Sum, stop: &Number| along.less(stop).abs(cell);
    let ways = needed.into_iter().map(|pair| {
        apart(&from, &pair[0].0).plus(&apart(&to, &pair[1].0)).plus(&Sum::of(between(pair).clone()))
    });
    ways.reduce(|a, b| a.extreme(&b, false, cell)).expect("runs that are not alone have stops")
}

fn exits<'a>(run: &'a Run<Number>, along: &Sum, cell: &Cell) -> &'a [(Number, usize)] {
    along.extremes(cell).map_or(&run.stops, |[low, high]| run.exits([&low, &high]))
}

fn cut_at_a_stop(path: &Path, ends: &[End; 2], cell: &Cell) -> Option<Cut> {
    ends.iter().find_map(|end| {
        let run = &path.runs()[end.runs[0].0];
        let stops = exits(run, end.point[run.axis], cell);
        end.cut_at(run.axis, &stops.get(stops.len() / 2)?.0, cell)
    })
}

impl<'a> End<'a> {
    fn new(path: &Path, point: [&'a Sum; 3], cell: &Cell) -> Self {
        let extremes = point.map(|sum| sum.extremes(cell));
        let ranges = [0, 1, 2].map(|axis| {
            extremes[axis]
                .as_ref()
                .map_or_else(|| point[axis].range(cell), |ends| widened(ends.each_ref().map(float)))
        });
        let reach = |run: &Run<f64>| {
            let (mut reach, mut size) = ([0.0; 2], 0.0);
            for (axis, [low, high]) in ranges.into_iter().enumerate() {
                reach[0] += (run.low[axis] - high).max(low - run.high[axis]).max(0.0);
                reach[1] += (run.low[axis] - low).max(high - run.high[axis]).max(0.0);
                size += run.low[axis].abs() + run.high[axis].abs() + low.abs() + high.abs();
            }
            [reach[0] - SLOP * size, reach[1] + SLOP * size]
        };
        let reaches = Vec::from_iter(path.rough_runs().iter().map(reach));
        let farthest = reaches.iter().map(|reach| reach[1]).fold(f64::INFINITY, f64::min);
        let mut near = Vec::from_iter(
            (0..reaches.len()).filter(|&run| reaches[run][0] <= farthest || farthest.is_nan()),
        );
        let mut end = Self { point, extremes, runs: Vec::new(), farthest };
        // A run whose nearest point is on another is no nearer than that, and if as near, at the same point.
        for run in near.clone() {
            let own = &path.runs()[run];
            let foot = end.fixed_foot(own).map(|foot| own.at(&foot));
            if foot
                .is_some_and(|foot| near.iter().any(|&other| other != run && path.runs()[other].holds(&foot)))
            {
                near.retain(|&other| other != run);
            }
        }
        end.runs = near.into_iter().map(|run| (run, end.distance(&path.runs()[run], cell))).collect();
        if (2..=2 * MOST_CASES).contains(&end.runs.len()) {
            let ranges = Vec::from_iter(end.runs.iter().map(|run| run.1.range(cell)));
            let is_farther = |own: usize, other: usize| {
                own != other
                    && ranges[own][0] >= ranges[other][0]
                    && end.runs[own].1.minus(&end.runs[other].1).signs(cell) == [false, false, true]
            };
            let mut is_kept = Vec::from_iter(
                (0..ranges.len()).map(|own| !(0..ranges.len()).any(|other| is_farther(own, other))),
            )
            .into_iter();
            end.runs.retain(|_| is_kept.next() == Some(true));
        }
        end
    }

    /// Where along a run its nearest point is, if that is the same throughout the cell.
    fn fixed_foot(&self, run: &Run<Number>) -> Option<Number> {
        let [low, high] = self.extremes[run.axis]
            .clone()?
            .map(|own| own.clamp(run.low[run.axis].clone(), run.high[run.axis].clone()));
        (low == high).then_some(low)
    }

    fn is_beside(&self, run: &Run<Number>) -> bool {
        self.extremes[run.axis]
            .as_ref()
            .is_some_and(|[low, high]| run.low[run.axis] <= *low && *high <= run.high[run.axis])
    }

    fn along(&self, run: &Run<Number>, cell: &Cell) -> Sum {
        let ([low, high], own) =
            ([&run.low, &run.high].map(|end| Sum::of(end[run.axis].clone())), self.point[run.axis]);
        if self.is_beside(run) {
            own.clone()
        } else {
            own.extreme(&low, true, cell).extreme(&high, false, cell)
        }
    }

    fn distance(&self, run: &Run<Number>, cell: &Cell) -> Sum {
        let apart = |axis: usize, end: &Number| self.point[axis].less(end).abs(cell);
        let (low, high) = (&run.low[run.axis], &run.high[run.axis]);
        let beyond = match self.is_beside(run) {
            true => Sum::default(),
            false => apart(run.axis, low)
                .plus(&apart(run.axis, high))
                .less(&high.minus(low))
                .scaled(&Number::decimal(5, 1)),
        };
        (0..3)
            .filter(|&axis| axis != run.axis)
            .fold(beyond, |sum, axis| sum.plus(&apart(axis, &run.low[axis])))
    }

    /// Whether, for each run that may be nearest, it stays beside that run or stays beyond one end of it.
    fn is_straight(&self, path: &Path) -> bool {
        self.runs.iter().all(|&(run, _)| {
            let run = &path.runs()[run];
            let is_within = |end: &Number| {
                self.extremes[run.axis].as_ref().is_some_and(|[low, high]| low < end && end < high)
            };
            !is_within(&run.low[run.axis]) && !is_within(&run.high[run.axis])
        })
    }

    /// A cut where a coordinate passes a value.
    fn cut_at(&self, axis: usize, at: &Number, cell: &Cell) -> Option<Cut> {
        self.extremes[axis].as_ref().filter(|[low, high]| low < at && at < high)?;
        let line = self.point[axis].less(at).line(cell)?;
        cell.cut_at(line.variable, &line.at, true)
    }

    /// A cut on the way to settling its nearest point.
    fn cut(&self, path: &Path, cell: &Cell) -> Option<Cut> {
        if self.runs.len() > 2 * MOST_CASES {
            return cell.bisection(self.point.iter().fold(0, |reads, sum| reads | sum.reads()));
        }
        let runs = || self.runs.iter().map(|run| &path.runs()[run.0]);
        let at_an_end = |run: &Run<Number>| {
            [&run.low, &run.high].into_iter().find_map(|end| self.cut_at(run.axis, &end[run.axis], cell))
        };
        let [first, second, ..] = &self.runs[..] else { return runs().find_map(at_an_end) };
        let beside = |run: &Run<Number>| {
            (0..2).filter(|&axis| axis != run.axis).find_map(|axis| self.cut_at(axis, &run.low[axis], cell))
        };
        let difference = first.1.minus(&second.1);
        runs().find_map(beside).or_else(|| runs().find_map(at_an_end)).or_else(|| {
            let line = difference.line(cell);
            let cut = line.and_then(|line| {
                [true, false].into_iter().find_map(|is_lower| cell.cut_at(line.variable, &line.at, is_lower))
            });
            cut.or_else(|| cell.bisection(difference.reads()))
        })
    }
}
