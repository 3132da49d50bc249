//! The floor in floats, so that a move can aim at a spot and find the position that is about there.

use std::collections::VecDeque;

use crate::geometry::Length;
use crate::problem::Site;

/// Scattered positions get coarser cells, until there are at most this many for each position.
const CELLS_PER_POSITION: usize = 4;

/// x, y and the level. A position with no coordinates is on level NaN, which equals no other.
pub(super) type Spot = [f32; 3];

/// Lengths count in the shorter side of a cell, from the first cell.
pub(super) struct Raster {
    pub spots: Vec<Spot>,
    /// The sides of a cell.
    pub step: [f32; 2],
    pub levels: usize,
    size: [usize; 2],
    /// For each level, column and row, a position in or near that cell.
    cells: Vec<u32>,
    /// One, in the site's lengths.
    one: f64,
}

impl Raster {
    pub fn new(site: &Site) -> Self {
        let points = || site.points.iter().flatten();
        let levels = points().map(|point| point.level.0 as usize + 1).max().unwrap_or(1);
        let mut axes = [0, 1].map(|axis| Spacing::of(points().map(|point| point.at[axis]).collect()));
        let most = (CELLS_PER_POSITION * site.points.len() / levels).max(4) as f64;
        while axes[0].count() * axes[1].count() > most {
            axes[usize::from(axes[1].count() > axes[0].count())].step *= 2;
        }
        let one =
            axes.iter().filter(|axis| axis.count() > 1.0).map(|axis| axis.step).min().unwrap_or(1) as f64;
        let spot = |at: [i64; 2], level: u32| {
            let [x, y] = [0, 1].map(|axis| ((at[axis] - axes[axis].first()) as f64 / one) as f32);
            [x, y, level as f32]
        };
        let spots = site.points.iter().map(|point| point.map(|point| spot(point.at, point.level.0)));
        let mut raster = Self {
            spots: spots.map(|spot| spot.unwrap_or([0.0, 0.0, f32::NAN])).collect(),
            step: axes.each_ref().map(|axis| (axis.step as f64 / one).max(1.0) as f32),
            levels,
            size: axes.each_ref().map(|axis| axis.count() as usize),
            cells: Vec::new(),
            one: one * site.tick as f64,
        };
        raster.cells = raster.nearest_positions();
        raster
    }

    pub fn length(&self, length: Length) -> f32 {
        (length as f64 / self.one) as f32
    }

    /// The longer side of the floor.
    pub fn span(&self) -> f32 {
        (self.size[0] as f32 * self.step[0]).max(self.size[1] as f32 * self.step[1])
    }

    /// A spot beyond the floor counts as at its edge.
    #[inline]
    pub fn position_near(&self, spot: Spot) -> usize {
        self.cells[self.cell(spot)] as usize
    }

    /// The positions of the cells within so many steps of a spot, on every level. Some may come twice.
    pub fn around(&self, spot: Spot, steps: usize) -> impl Iterator<Item = usize> + '_ {
        let ([columns, rows], cell) = (self.size, self.cell(spot));
        let near = |line: usize, count: usize| line.saturating_sub(steps)..count.min(line + steps + 1);
        let (near_columns, near_rows) = (near(cell / rows % columns, columns), near(cell % rows, rows));
        let columns =
            (0..self.levels).flat_map(move |level| near_columns.clone().map(move |x| level * columns + x));
        columns
            .flat_map(move |column| &self.cells[column * rows..][near_rows.clone()])
            .map(|&position| position as usize)
    }

    #[inline]
    fn cell(&self, spot: Spot) -> usize {
        let line =
            |axis: usize| ((spot[axis] / self.step[axis] + 0.5) as u32 as usize).min(self.size[axis] - 1);
        (spot[2] as u32 as usize * self.size[0] + line(0)) * self.size[1] + line(1)
    }

    /// Floods the empty cells from those that hold a position.
    fn nearest_positions(&self) -> Vec<u32> {
        let [columns, rows] = self.size;
        let (mut cells, mut edge) = (vec![None; self.levels * columns * rows], VecDeque::new());
        for (position, &spot) in self.spots.iter().enumerate().filter(|(_, spot)| !spot[2].is_nan()) {
            cells[self.cell(spot)].get_or_insert(position as u32);
            edge.push_back(self.cell(spot));
        }
        while let Some(cell) = edge.pop_front() {
            let (column, row) = (cell / rows % columns, cell % rows);
            let beside = [
                (row > 0).then(|| cell - 1),
                (row + 1 < rows).then(|| cell + 1),
                (column > 0).then(|| cell - rows),
                (column + 1 < columns).then(|| cell + rows),
            ];
            for next in beside.into_iter().flatten() {
                if cells[next].is_none() {
                    cells[next] = cells[cell];
                    edge.push_back(next);
                }
            }
        }
        cells.into_iter().map(Option::unwrap_or_default).collect()
    }
}

/// Evenly spaced lines that cover some coordinates. The step is their median gap, so a stray one does not sway it.
struct Spacing {
    range: [i64; 2],
    through: i64,
    step: i64,
}

impl Spacing {
    fn of(mut lines: Vec<i64>) -> Self {
        lines.sort_unstable();
        lines.dedup();
        let mut gaps: Vec<(i64, i64)> = lines.windows(2).map(|pair| (pair[1] - pair[0], pair[0])).collect();
        gaps.sort_unstable();
        let range = [lines.first(), lines.last()].map(|line| line.copied().unwrap_or(0));
        let (step, through) = gaps.get(gaps.len() / 2).copied().unwrap_or((1, range[0]));
        Self { range, through, step }
    }

    fn first(&self) -> i64 {
        self.range[0] - (self.range[0] - self.through).rem_euclid(self.step)
    }

    fn count(&self) -> f64 {
        ((self.range[1] - self.first()) / self.step + 1) as f64
    }
}
