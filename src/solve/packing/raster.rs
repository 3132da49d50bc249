//! The site in floats, so that a move can aim at a spot and find the place that is about there.

use std::collections::VecDeque;

use num_integer::Integer;

use super::floors::{FloorView, Stand};
use super::plot::Plot;
use crate::geometry::{Length, Orientation, Rect};
use crate::problem::{Pose, Site};

/// Scattered positions get coarser cells, until there are at most this many for each position.
const CELLS_PER_POSITION: usize = 4;

/// On floors, no unit is more cells across than the first, nor the site than the second, so that floats hold both exactly.
const MOST_CELLS: [i64; 2] = [1 << 13, 1 << 22];
/// A stride is this part of a typical unit's shorter side, or of the site if nothing takes room.
const STRIDES_PER_UNIT: f32 = 5.0;
const STRIDES_PER_SITE: f32 = 60.0;

/// x, y and the level. A position with no coordinates is on level NaN, which equals no other.
pub(super) type Spot = [f32; 3];

/// Lengths count in the shorter side of a cell, from the first cell.
pub(super) struct Raster {
    /// For each position. On floors a pose adds to that.
    pub spots: Vec<Spot>,
    /// The sides of a cell.
    pub step: [f32; 2],
    /// How many cells make a move that matters. At named positions it is 1.
    pub stride: f32,
    pub levels: usize,
    /// On floors, where the first cell is and how long one is, in ticks.
    floor_cells: Option<([i64; 2], i64)>,
    per_tick: f64,
    floor_step: i64,
    size: [usize; 2],
    /// For each level, column and row, a position in or near that cell.
    cells: Vec<u32>,
    /// One, in the site's lengths.
    one: f64,
}

impl Raster {
    pub fn new(plot: &Plot) -> Self {
        plot.floors
            .as_ref()
            .map_or_else(|| Self::of_positions(plot.site), |floors| Self::of_floors(plot, floors))
    }

    /// A cell is the longest length that all sizes are multiples of, so that units can touch, unless that is too fine.
    fn of_floors(plot: &Plot, floors: &FloorView) -> Self {
        let (site, units) = (plot.site, 0..plot.unit_count());
        let area =
            floors.stands.iter().flatten().map(|stand| stand.area).reduce(Rect::union).unwrap_or_default();
        let span = (area.high[0] - area.low[0]).max(area.high[1] - area.low[1]);
        let outlines = units.clone().map(|unit| site.outline_with_access(unit, Orientation::Unturned));
        let clearances =
            site.clearances.pairs.values().chain(site.clearances.pairs_in_plan.values()).copied();
        let lengths = (outlines.flat_map(|Rect { low, high }| low.into_iter().chain(high)))
            .chain(units.flat_map(|unit| site.half(unit, Orientation::Unturned)))
            .chain(clearances.chain(site.clearances.general_in_plan).chain([site.clearances.general]));
        let (grain, largest) = lengths.fold((0, 0), |(grain, largest): (Length, Length), length| {
            (grain.gcd(&length), largest.max(length.abs()))
        });
        let in_ticks = |length: Length| (length / site.tick).min(span.into()) as i64;
        let mut sides = Vec::from_iter(
            site.occupants
                .iter()
                .filter(|&&unit| plot.choice[unit] > 1)
                .map(|&unit| {
                    let [x, y] = site.half(unit, Orientation::Unturned);
                    in_ticks(2 * x.min(y) + site.clearances.general)
                })
                .filter(|&side| side > 0),
        );
        sides.sort_unstable();
        let stride = sides
            .get(sides.len() / 2)
            .map_or(span as f32 / STRIDES_PER_SITE, |&side| side as f32 / STRIDES_PER_UNIT);
        let finest = (in_ticks(2 * largest) / MOST_CELLS[0])
            .max(span / MOST_CELLS[1])
            .max(stride as i64 / MOST_CELLS[0]);
        let mut cell =
            if grain % site.tick.saturating_mul(floors.step.into()) == 0 { in_ticks(grain) } else { 0 };
        while cell as f32 > 1.5 * stride && cell % (2 * floors.step) == 0 {
            cell /= 2;
        }
        if cell < finest.max(1) || cell % floors.step != 0 || cell as f32 > 1.5 * stride {
            let round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i64.pow(power)));
            cell = round
                .map(|steps| floors.step.saturating_mul(steps))
                .find(|&cell| cell >= finest)
                .unwrap_or(floors.step);
        }
        let levels = site.points.iter().flatten().map(|point| point.level.0);
        Self {
            spots: levels.clone().map(|level| [0.0, 0.0, level as f32]).collect(),
            step: [1.0; 2],
            stride: (stride / cell as f32).round().max(1.0),
            levels: levels.max().unwrap_or(0) as usize + 1,
            floor_cells: Some((area.low.map(|low| low - low.rem_euclid(cell)), cell)),
            per_tick: 1.0 / cell as f64,
            floor_step: floors.step,
            size: [0; 2],
            cells: Vec::new(),
            one: cell as f64 * site.tick as f64,
        }
    }

    fn of_positions(site: &Site) -> Self {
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
            stride: 1.0,
            levels,
            floor_cells: None,
            per_tick: 0.0,
            floor_step: 0,
            size: axes.each_ref().map(|axis| axis.count() as usize),
            cells: Vec::new(),
            one: one * site.tick as f64,
        };
        raster.cells = raster.nearest_positions();
        raster
    }

    pub fn length(&self, length: Length) -> f32 {
        let cells = length as f64 / self.one;
        // Where a cell is far less than a unit, floats would lose a fraction of one. So lengths are a little too long.
        (if self.stride > 64.0 { (2.0 * cells - 1e-6).ceil() / 2.0 } else { cells }) as f32
    }

    /// An overlap no deeper than this may be a rounding error.
    pub fn tolerance(&self) -> f32 {
        let span = (self.size[0] as f32 * self.step[0]).max(self.size[1] as f32 * self.step[1]);
        (span * 1e-6).max(if self.floor_cells.is_some() { 2e-3 } else { 1e-4 })
    }

    #[inline]
    pub fn spot(&self, pose: Pose) -> Spot {
        let spot = self.spots[pose.position];
        let Some((first, _)) = self.floor_cells else { return spot };
        let [x, y] = [0, 1].map(|axis| ((pose.at[axis] - first[axis]) as f64 * self.per_tick) as f32);
        [x, y, spot[2]]
    }

    /// On floors, in ticks.
    #[inline]
    pub fn point_near(&self, spot: Spot) -> [i64; 2] {
        let (first, cell) = self.floor_cells.unwrap_or_default();
        [0, 1].map(|axis| {
            first[axis]
                + i64::from((spot[axis] + 0.5).min(MOST_CELLS[1] as f32 * 2.0) as u32)
                    .saturating_mul(cell)
                    .min(1 << 61)
        })
    }

    /// Whether every cell that is in a stand's area is on its step.
    #[inline]
    pub fn is_on_step(&self, stand: &Stand) -> bool {
        stand.step == self.floor_step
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
