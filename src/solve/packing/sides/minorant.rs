//! The envelope of a formula, from its form over a cell. Slopes and kinks are matched exactly. Squares and Euclidean
//! lengths are bounded by their tangents, and anything else by a plane.

use super::curve::{Curve, Piece, pieces_below};
use super::envelope::{Envelope, Extent, Split};
use crate::base::number::{Number, Rounding};
use crate::geometry::Rect;
use crate::problem::Cost;
use crate::problem::formula::{BY_OFFSET, Bend, Cell, Cut, Enclosure, SLOP, Sum, VARIABLES, float};

/// A curve is touched by one more tangent than this, or at every step if it has few.
const TANGENTS: i64 = 8;

/// How a formula's lengths and values become a search's steps and costs.
#[derive(Clone, Copy)]
pub(super) struct Minorant {
    /// As in `FormulaCosts`.
    pub places: u32,
    pub least: Cost,
    pub most: Cost,
    pub is_capped: bool,
    /// In ticks: where 0 steps is for the first end, the second and the offset; and a step.
    pub origins: [[i64; 2]; 3],
    pub step: [i64; 2],
    pub is_edge: bool,
    pub multiplier: [Cost; 2],
}

/// The values that a variable has in a cell: `last + 1` of them, `step` ticks apart, from `first` ticks.
#[derive(Clone, Copy)]
struct Line {
    variable: usize,
    first: i64,
    step: i64,
    last: i64,
}

/// A convex part of a formula along one variable: `rate × (constant + bend²)`, or the root of that bracket.
struct Smooth {
    rate: f64,
    is_root: bool,
    constant: f64,
    square: Bend,
}

/// What is left of a formula's bound once all that varies is in curves, in floats and not yet scaled.
struct Loose {
    constant: f64,
    rises: [f64; VARIABLES],
    smooth: Vec<Smooth>,
}

impl Minorant {
    /// For each rectangle of a cell, its steps, if the extent has them.
    pub fn parts(&self, Extent { area, ends }: Extent) -> [Option<Rect<i64>>; 3] {
        if self.is_edge {
            [ends.map(|ends| ends[0]), ends.map(|ends| ends[1]), Some(area)]
        } else {
            [Some(area), None, None]
        }
    }

    /// A cell with these parts in place of its own.
    pub fn cell(&self, mut cell: Cell, parts: [Option<Rect<i64>>; 3]) -> Cell {
        for (index, part) in parts.into_iter().enumerate() {
            let ticks = |steps: [i64; 2]| {
                [0, 1].map(|axis| self.origins[index][axis] + steps[axis] * self.step[axis])
            };
            cell.rects[index] =
                part.map_or(cell.rects[index], |part| Rect { low: ticks(part.low), high: ticks(part.high) });
        }
        cell
    }

    /// A cost that is not above a value, or above the most that is counted.
    pub fn below(&self, value: f64) -> Cost {
        let cost = value * self.factor();
        ((cost - SLOP * cost.abs() - 1.0) as Cost).clamp(self.least, self.most)
    }

    pub fn envelope(&self, mut enclosure: Enclosure, cell: &Cell, parts: [Option<Rect<i64>>; 3]) -> Envelope {
        let (range, reads) = (enclosure.sum.range(cell), enclosure.reads());
        enclosure.sum = enclosure.sum.with_convex_curves(cell);
        let sloped = self.sloped(&enclosure.sum, cell, parts);
        let is_exact = !enclosure.may_forbid
            && enclosure.sum.is_piecewise_linear()
            && sloped.as_ref().is_some_and(|sloped| sloped.2);
        let (base, curves, _) = sloped.unwrap_or_else(|| self.flat(range[0], cell, parts));

        let held = (0..VARIABLES)
            .filter(|variable| parts[variable / 2].is_some())
            .fold(0, |bits, variable| bits | 1 << variable);
        let concave = enclosure
            .sum
            .kinks
            .iter()
            .filter(|kink| kink.rate < Number::ZERO)
            .filter_map(|kink| cell.cut_at(kink.variable, &kink.at, true));
        let cuts = enclosure.cut.into_iter().chain(concave).filter(|cut| held >> cut.variable & 1 == 1);
        let doubts = enclosure.doubts | enclosure.sum.curved_reads();
        // Past the limit of what is counted, there is nothing more to know.
        let cut = cuts.chain(cell.bisection(doubts & held)).chain(cell.bisection(reads & held)).next();
        let cut = cut
            .filter(|_| !is_exact && (enclosure.may_forbid || range[0] * self.factor() < self.most as f64));
        let split = cut.map(|Cut { variable, last }| {
            let (part, axis) = (variable / 2, variable % 2);
            let last = (last - self.origins[part][axis]).div_euclid(self.step[axis]);
            Split { end: (self.is_edge && BY_OFFSET >> variable & 1 == 0).then_some(part), axis, last }
        });
        let mut curves = curves.map(Some);
        let mut envelope = |part: usize, base, split| {
            let [x, y] = [0, 1].map(|axis| curves[2 * part + axis].take().unwrap_or_default());
            Some(Envelope::new(parts[part]?, base, [x, y], split))
        };
        let ends =
            self.is_edge.then(|| Some(Box::new([envelope(0, 0, None)?, envelope(1, 0, None)?]))).flatten();
        envelope(if self.is_edge { 2 } else { 0 }, base, split)
            .expect("an extent has an area")
            .with_ends(ends)
    }

    fn factor(&self) -> f64 {
        10i128.pow(self.places) as f64
    }

    fn lines(&self, cell: &Cell, parts: [Option<Rect<i64>>; 3]) -> [Line; VARIABLES] {
        std::array::from_fn(|variable| {
            let ([first, end], step) =
                (cell.span(variable), parts[variable / 2].map_or(1, |_| self.step[variable % 2]));
            Line { variable, first, step, last: (end - first) / step }
        })
    }

    /// A level bound, which only the multiplier slopes.
    fn flat(
        &self,
        least: f64,
        cell: &Cell,
        parts: [Option<Rect<i64>>; 3],
    ) -> (Cost, [Vec<Piece>; VARIABLES], bool) {
        let points = self.lines(cell, parts).map(|line| vec![(0, 0), (line.last, 0)]);
        self.curves(self.below(least).into(), points, parts)
            .expect("a level bound within the formula's range fits")
    }

    /// The base, a curve for each variable, and whether they match the sum's slopes and kinks. `None` if too large.
    fn sloped(
        &self,
        sum: &Sum,
        cell: &Cell,
        parts: [Option<Rect<i64>>; 3],
    ) -> Option<(Cost, [Vec<Piece>; VARIABLES], bool)> {
        let (loose, slopes, mut is_exact) = (Loose::of(sum, cell), sum.slopes(), true);
        let mut whole = |exact: &Number| {
            let (whole, is_whole) = exact
                .scaled(self.places, Rounding::Down)
                .filter(|whole| whole.0.unsigned_abs() < 1 << 100)?;
            is_exact &= is_whole;
            Some(whole)
        };
        let below = |value: f64| {
            Some(value * self.factor())
                .filter(|value| value.abs() < 1e30)
                .map(|value| (value - SLOP * value.abs()).floor() as i128)
        };
        let (mut constant, mut points) = (sum.constant.clone(), <[Vec<(i64, i128)>; VARIABLES]>::default());
        for line @ Line { variable, last, .. } in self.lines(cell, parts) {
            if sum.reads() >> variable & 1 == 0 {
                points[variable] = vec![(0, 0), (last, 0)];
                continue;
            }
            let exact = |at: i64| {
                sum.along(
                    variable,
                    &slopes[variable],
                    &Number::decimal(line.first + at * line.step, cell.tick_places),
                )
            };
            let (first, tangents) = (exact(0), Tangents::of(&loose.smooth, line, cell));
            let kinks = sum
                .kinks
                .iter()
                .filter(|kink| kink.variable == variable)
                .flat_map(|kink| line.around(&kink.at, cell));
            let mut stops: Vec<i64> = kinks.chain(tangents.stops.iter().copied()).chain([0, last]).collect();
            stops.sort_unstable();
            stops.dedup();
            for at in stops {
                let rise =
                    loose.rises[variable] * if last == 0 { 0.0 } else { 2.0 * at as f64 / last as f64 - 1.0 };
                points[variable]
                    .push((at, whole(&exact(at).minus(&first))? + below(rise)? + below(tangents.at(at))?));
            }
            constant = constant.plus(&first);
        }
        let constant = whole(&constant)? + below(loose.constant)?;
        self.curves(constant, points, parts).map(|(base, curves, fits)| (base, curves, fits && is_exact))
    }

    /// From the values at some steps of each variable, between which the bound is straight.
    fn curves(
        &self,
        mut base: i128,
        points: [Vec<(i64, i128)>; VARIABLES],
        parts: [Option<Rect<i64>>; 3],
    ) -> Option<(Cost, [Vec<Piece>; VARIABLES], bool)> {
        let [least, most] = [self.least, self.most].map(i128::from);
        let lows = points.each_ref().map(|points| points.iter().map(|point| point.1).min().unwrap_or(0));
        let (room, lowest) = (2 * (most - least).max(1), base + lows.iter().sum::<i128>());
        (least - room..=most).contains(&lowest).then_some(())?;
        // A search takes it that no term is above its `most`, so the curves of one that can be must stay below that.
        let room = if self.is_capped { (most - lowest) / VARIABLES as i128 } else { room };
        let (mut curves, mut is_exact) = (<[Vec<Piece>; VARIABLES]>::default(), true);
        for (variable, mut points) in points.into_iter().enumerate() {
            let Some(part) = parts[variable / 2] else {
                is_exact &= points.iter().all(|point| point.1 == lows[variable]);
                base += lows[variable];
                continue;
            };
            let (first, is_priced) =
                (part.low[variable % 2], variable / 2 == if self.is_edge { 2 } else { 0 });
            let multiplier = if is_priced { self.multiplier[variable % 2] } else { 0 };
            points.dedup_by_key(|point| point.0);
            for (at, value) in &mut points {
                is_exact &= *value <= lows[variable] + room;
                *at += first;
                *value = (*value).min(lows[variable] + room) - i128::from(multiplier) * i128::from(*at);
            }
            let low = points.iter().map(|point| point.1).min()?;
            let points = Vec::from_iter(points.into_iter().map(|(at, value)| (at, (value - low) as Cost)));
            curves[variable] = pieces_below(points.iter().copied());
            let curve = Curve { range: part.span(variable % 2), pieces: &curves[variable] };
            is_exact &= points.iter().all(|&(at, value)| curve.value(at) == value);
            base += low;
        }
        Some((base as Cost, curves, is_exact))
    }
}

impl Line {
    /// The steps on either side of a length, as far as the line goes.
    fn around(self, length: &Number, cell: &Cell) -> [i64; 2] {
        [Rounding::Down, Rounding::Up].map(|way| {
            let ticks = length
                .scaled(cell.tick_places, way)
                .map_or(0, |ticks| ticks.0.saturating_sub(self.first.into()));
            let extra = if way == Rounding::Up { self.step - 1 } else { 0 };
            ticks.saturating_add(extra.into()).div_euclid(self.step.into()).clamp(0, self.last.into()) as i64
        })
    }
}

impl Loose {
    /// The sum's squares and roots must be convex.
    fn of(sum: &Sum, cell: &Cell) -> Self {
        let mut loose = Self { constant: 0.0, rises: [0.0; VARIABLES], smooth: Vec::new() };
        match sum.rest {
            Some(rest) if rest.middle - rest.error > rest.range[0] => {
                let size =
                    rest.middle.abs() + rest.error + rest.rises.iter().map(|rise| rise.abs()).sum::<f64>();
                (loose.constant, loose.rises) = (rest.middle - rest.error - SLOP * size, rest.rises);
            }
            Some(rest) => loose.constant = rest.range[0],
            None => {}
        }
        loose.smooth.extend(sum.squares.iter().map(|square| Smooth {
            rate: 1.0,
            is_root: false,
            constant: 0.0,
            square: square.clone(),
        }));
        for root in &sum.roots {
            let (rate, constant) = (float(&root.rate), float(&root.constant));
            let section = |square: &Bend, constant: f64| Smooth {
                rate,
                is_root: true,
                constant,
                square: square.clone(),
            };
            let reach =
                |square: &Bend| square.reach(cell).map(|reach| float(&square.rate) * float(&reach).powi(2));
            match &root.squares[..] {
                // A length grows less with one leg the longer the other is. So it is at least what it is with the shorter
                // leg at its least, plus what that leg adds with the longer at its greatest.
                [a, b] => {
                    let [long, short] = if reach(a)[0] >= reach(b)[0] { [a, b] } else { [b, a] };
                    let (near, far) = (reach(short)[0], reach(long)[1]);
                    loose.smooth.extend([section(long, constant + near), section(short, constant + far)]);
                    loose.constant -= rate * (constant + near + far).sqrt() * (1.0 + 4.0 * SLOP);
                }
                squares => loose.smooth.extend(squares.iter().map(|square| section(square, constant))),
            }
        }
        loose
    }
}

/// Lines below a convex function of the steps along a variable.
struct Tangents {
    /// Each has the step at which it touches, its value and its slope.
    lines: Vec<(i64, f64, f64)>,
    /// Where each gives way to the next.
    stops: Vec<i64>,
}

impl Tangents {
    fn of(smooth: &[Smooth], line: Line, cell: &Cell) -> Self {
        let own = Vec::from_iter(smooth.iter().filter(|part| part.square.variable == line.variable));
        let Some(first) = own.first() else { return Self { lines: Vec::new(), stops: Vec::new() } };
        let step = float(&Number::decimal(line.step, cell.tick_places));
        let tangent = |at: i64| {
            let length = Number::decimal(line.first + at * line.step, cell.tick_places);
            own.iter().fold(
                (at, 0.0, 0.0),
                |(at, value, slope), Smooth { rate, is_root, constant, square }| {
                    let (away, weight) = (float(&length.minus(&square.at)), float(&square.rate));
                    let (bracket, rise) = (constant + weight * away * away, 2.0 * weight * away * step);
                    match is_root {
                        true if bracket > 0.0 => {
                            (at, value + rate * bracket.sqrt(), slope + rate * rise / (2.0 * bracket.sqrt()))
                        }
                        _ => (at, value + rate * bracket, slope + rate * rise),
                    }
                },
            )
        };
        let count = if line.last <= 2 * TANGENTS { line.last.max(1) } else { TANGENTS };
        let evenly =
            (0..=count).map(|part| (i128::from(line.last) * i128::from(part) / i128::from(count)) as i64);
        let mut steps: Vec<i64> = evenly.chain(line.around(&first.square.at, cell)).collect();
        steps.sort_unstable();
        steps.dedup();
        let lines: Vec<_> = steps.into_iter().map(tangent).collect();
        let crossing = |pair: &[(i64, f64, f64)]| {
            let [(from, value, slope), (to, next, steeper)] = [pair[0], pair[1]];
            let past = (next - value - steeper * (to - from) as f64) / (slope - steeper);
            from + (past as i64).clamp(0, to - from)
        };
        match count >= line.last {
            true => Self { stops: lines.iter().map(|line| line.0).collect(), lines },
            false => Self { stops: lines.windows(2).map(crossing).collect(), lines },
        }
    }

    /// At a stop it is the lower of two tangents, so that what is drawn between such values stays below one.
    fn at(&self, step: i64) -> f64 {
        let on = |&(at, value, slope): &(i64, f64, f64)| {
            let rise = slope * (step - at) as f64;
            value + rise - 4.0 * SLOP * (value + rise.abs())
        };
        if self.stops.len() == self.lines.len() {
            return self.lines.get(step as usize).map_or(0.0, on);
        }
        let (first, last) = (
            self.stops.partition_point(|&stop| stop < step),
            self.stops.partition_point(|&stop| stop <= step),
        );
        self.lines[first..=last].iter().map(on).fold(f64::INFINITY, f64::min)
    }
}
