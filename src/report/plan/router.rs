//! Courses for pipes that keep clear of equipment and of each other, by A* search on a coarse raster of one storey.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::budget::Budget;
use crate::report::geometry::{Point, Rect, distance, towards};

/// The least distance between parallel pipes, in pixels.
const LANE: f64 = 7.0;

/// What a course pays for each cell, and on top of that for what it does there.
const STEP: u32 = 10;
const BEND: u32 = 60;
const BEND_UNSEEN: u32 = 12;
const CROSSING: u32 = 14;
const SHARING: u32 = 90;
const GRAZING: u32 = 8;
const THROUGH: u32 = 160;
const OFF_SITE: u32 = 2000;

/// The work of reading or marking a cell, and of settling a state of the search.
const CELL_WORK: usize = 3;
const STATE_WORK: usize = 30;

/// An arrowhead needs this much straight pipe beside a unit.
pub(super) const VERGE: f64 = 9.0;

#[derive(Clone, Copy, Default)]
struct Cell {
    toll: u32,
    /// Whether a line runs through it along x, and along y.
    is_used: [bool; 2],
}

pub(super) struct Router {
    origin: Point,
    side: f64,
    counts: [usize; 2],
    cells: Vec<Cell>,
    budget: Budget,
}

impl Router {
    pub fn new(frame: Rect, most_cells: usize, budget: &Budget) -> Self {
        let [width, height] = frame.size();
        let side = LANE.max((width * height / most_cells.max(1) as f64).sqrt());
        let counts = [width, height].map(|length| ((length / side) as usize).max(1));
        let cells = vec![Cell::default(); counts[0] * counts[1]];
        Self { origin: frame.low, side, counts, cells, budget: budget.clone() }
    }

    fn lines(&self, point: Point) -> [usize; 2] {
        [0, 1]
            .map(|axis| (((point[axis] - self.origin[axis]) / self.side) as usize).min(self.counts[axis] - 1))
    }

    fn cell(&self, point: Point) -> usize {
        let [column, row] = self.lines(point);
        row * self.counts[0] + column
    }

    fn centre(&self, cell: usize) -> Point {
        let along = |axis: usize, line: usize| self.origin[axis] + (line as f64 + 0.5) * self.side;
        [along(0, cell % self.counts[0]), along(1, cell / self.counts[0])]
    }

    /// Every cell that a rectangle touches.
    fn under(&self, rect: Rect) -> impl Iterator<Item = usize> + use<> {
        let ([left, top], [right, bottom], columns) =
            (self.lines(rect.low), self.lines(rect.high), self.counts[0]);
        self.budget.spend(CELL_WORK * (top..=bottom).count() * (left..=right).count());
        (top..=bottom).flat_map(move |row| (left..=right).map(move |column| row * columns + column))
    }

    pub fn block(&mut self, rect: Rect) {
        for cell in self.under(rect.grown(VERGE)) {
            let centre = self.centre(cell);
            let toll = match rect.grown(2.0).holds(centre) {
                true => THROUGH,
                false => GRAZING * u32::from(rect.grown(VERGE).holds(centre)),
            };
            self.cells[cell].toll = self.cells[cell].toll.max(toll);
        }
    }

    /// Makes courses go round a rectangle if that is not far.
    pub fn discourage(&mut self, rect: Rect) {
        for cell in self.under(rect.grown(LANE)) {
            self.cells[cell].toll = self.cells[cell].toll.max(GRAZING);
        }
    }

    /// `strays` tells, for the line at a y, which of the stretches between some x's leave the site.
    pub fn keep_off(&mut self, strays: impl Fn(f64, &[f64]) -> Vec<bool>) {
        let [columns, rows] = self.counts;
        let xs = Vec::from_iter((0..=columns).map(|column| self.origin[0] + column as f64 * self.side));
        for first in (0..rows).map(|row| row * columns) {
            for (column, _) in strays(self.centre(first)[1], &xs).into_iter().enumerate().filter(|it| it.1) {
                self.cells[first + column].toll = OFF_SITE;
            }
        }
    }

    /// The cells that a course passes, each with the axis along which it mainly runs.
    fn along(&self, course: &[Point]) -> Vec<(usize, usize)> {
        let mut cells = Vec::new();
        for leg in course.windows(2) {
            let (length, axis) = (distance(leg[0], leg[1]), main_axis(leg[0], leg[1]));
            let steps = (length / self.side).ceil().max(1.0);
            let point = |step: u32| towards(leg[0], leg[1], length * f64::from(step) / steps, 0.0);
            cells.extend((0..=steps as u32).map(|step| (self.cell(point(step)), axis)));
        }
        self.budget.spend(CELL_WORK * cells.len());
        cells
    }

    pub fn occupy(&mut self, course: &[Point]) {
        for (cell, axis) in self.along(course) {
            self.cells[cell].is_used[axis] = true;
        }
    }

    fn traffic(&self, cell: usize, axis: usize) -> u32 {
        let is_used = self.cells[cell].is_used;
        SHARING * u32::from(is_used[axis]) + CROSSING * u32::from(is_used[1 - axis])
    }

    /// How much a line would be in the way, other than of the units at its ends.
    pub fn hindrance(&self, course: &[Point], ends: [Rect; 2]) -> u32 {
        let toll = |(cell, axis): (usize, usize)| {
            let is_at_an_end = ends.iter().any(|end| end.grown(VERGE).holds(self.centre(cell)));
            self.traffic(cell, axis) + if is_at_an_end { 0 } else { self.cells[cell].toll }
        };
        self.along(course).into_iter().map(toll).sum()
    }

    /// How many cells of line a label would cover.
    pub fn lines_under(&self, rect: Rect) -> usize {
        let is_covered = |cell: usize| rect.grown(2.0).holds(self.centre(cell));
        self.under(rect).filter(|&cell| self.cells[cell].is_used.contains(&true) && is_covered(cell)).count()
    }

    /// A straight line from edge to edge, bent once if something is in its way.
    pub fn direct(&self, [from, to]: [Rect; 2]) -> Vec<Point> {
        let (start, end) = (from.centre(), to.centre());
        let bent = |aside: f64| {
            let middle = towards(start, end, distance(start, end) / 2.0, aside);
            vec![from.exit(middle), middle, to.exit(middle)]
        };
        let raster = Rect { low: self.origin, high: self.centre(self.cells.len() - 1) };
        let bends =
            [16.0, -16.0, 36.0, -36.0, 60.0, -60.0].map(|aside: f64| (bent(aside), aside.abs() as u32));
        let bends = bends.into_iter().filter(|(it, aside)| {
            raster.holds(it[1])
                && 3.0 * f64::from(*aside) < distance(from.exit(end), to.exit(start))
                && !from.holds(it[1])
                && !to.holds(it[1])
                && self.budget.allows_more()
        });
        let price = |(course, aside): &(Vec<Point>, u32)| {
            self.hindrance(course, [from, to]) + aside + THROUGH * u32::from(*aside > 0)
        };
        let straight = (vec![from.exit(end), to.exit(start)], 0);
        [straight].into_iter().chain(bends).min_by_key(price).unwrap_or_default().0
    }

    /// A course at right angles from edge to edge. `None` if the two are too close for the raster to tell apart, or
    /// the work is spent.
    pub fn square(&self, ends: [Rect; 2]) -> Option<Vec<Point>> {
        let wide = ends.map(|end| end.at_least(self.side + 0.1));
        let cells: Vec<Point> = self.search(wide).into_iter().map(|cell| self.centre(cell)).collect();
        let last = cells.iter().position(|&cell| wide[1].holds(cell))?;
        let first = cells[..last].iter().rposition(|&cell| wide[0].holds(cell))?;
        let seen = &cells[first..=last];
        let is_bend = |three: &&[Point]| main_axis(three[0], three[1]) != main_axis(three[1], three[2]);
        let on_edge = |end: Rect, mut inside: Point, outside: Point| {
            let axis = main_axis(inside, outside);
            inside[axis] = if outside[axis] > inside[axis] { end.high[axis] } else { end.low[axis] };
            inside
        };
        let mut course = vec![on_edge(ends[0], seen[0], seen[1])];
        course.extend(seen.windows(3).filter(is_bend).map(|three| three[1]));
        course.push(on_edge(ends[1], cells[last], cells[last - 1]));
        // Between units that touch, it must reach into them to be seen at all.
        if let [start, end] = course[..]
            && distance(start, end) < LANE
        {
            let ahead = [0, 1].map(|axis| start[axis] + seen[1][axis] - seen[0][axis]);
            course = vec![towards(start, ahead, -4.0, 0.0), towards(start, ahead, VERGE, 0.0)];
        }
        Some(course)
    }

    /// The cells of the cheapest course from centre to centre. A state is a cell and the axis of the step into it.
    fn search(&self, ends: [Rect; 2]) -> Vec<usize> {
        let ([start, goal], [columns, rows]) = (ends.map(|end| self.cell(end.centre())), self.counts);
        let ahead = |cell: usize| {
            STEP * ((cell % columns).abs_diff(goal % columns) + (cell / columns).abs_diff(goal / columns))
                as u32
        };
        if !self.budget.allows_more() {
            return Vec::new();
        }
        self.budget.spend(self.cells.len() / 4);
        let mut came_from: Vec<Option<u32>> = vec![None; 2 * self.cells.len()];
        let mut open =
            BinaryHeap::from([0, 1].map(|axis| (Reverse(0), 0, 2 * start + axis, 2 * start + axis)));
        while let Some((_, cost, mut state, previous)) = open.pop() {
            if came_from[state].is_some() {
                continue;
            }
            came_from[state] = Some(previous as u32);
            self.budget.spend(STATE_WORK);
            let cell = state / 2;
            if cell == goal {
                let mut cells = vec![goal];
                while let Some(previous) = came_from[state].map(|it| it as usize).filter(|&it| it != state) {
                    cells.push(previous / 2);
                    state = previous;
                }
                cells.reverse();
                return cells;
            }
            let (column, row, centre) = (cell % columns, cell / columns, self.centre(cell));
            let bend = match ends.iter().any(|end| end.holds(centre)) {
                true => BEND_UNSEEN,
                false => BEND + if self.cells[cell].toll > 0 { BEND } else { 0 },
            };
            let steps = [
                (column > 0).then(|| (cell - 1, 0)),
                (column + 1 < columns).then_some((cell + 1, 0)),
                (row > 0).then(|| (cell - columns, 1)),
                (row + 1 < rows).then_some((cell + columns, 1)),
            ];
            for (next, axis) in steps.into_iter().flatten().filter(|it| came_from[2 * it.0 + it.1].is_none())
            {
                let cost =
                    cost + STEP + self.toll(next, axis, ends) + if axis == state % 2 { 0 } else { bend };
                open.push((Reverse(cost + ahead(next)), cost, 2 * next + axis, state));
            }
        }
        Vec::new()
    }

    /// Within its own ends a course is not seen, but it should not leave them at a corner.
    fn toll(&self, cell: usize, axis: usize, ends: [Rect; 2]) -> u32 {
        let (centre, across) = (self.centre(cell), 1 - axis);
        let toll = match ends.iter().find(|end| end.grown(2.0).holds(centre)) {
            Some(end) => {
                let reach = (end.size()[across] / 2.0 - 4.0).max(self.side / 2.0);
                BEND * u32::from((centre[across] - end.centre()[across]).abs() > reach)
            }
            None => self.cells[cell].toll,
        };
        toll + self.traffic(cell, axis)
    }
}

fn main_axis(from: Point, to: Point) -> usize {
    usize::from((to[1] - from[1]).abs() > (to[0] - from[0]).abs())
}
