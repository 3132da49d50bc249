//! The evenly spaced grid on which all poses lie. Its crossings are counted from 0 along each axis.

use std::sync::Arc;

use num_integer::Integer;
use rustc_hash::FxHashSet;

use crate::geometry::Rect;
use crate::geometry::lattice::{Lattice, Offset};
use crate::solve::packing::plot::Plot;

/// With more crossings than this for each position, most of a search would go into avoiding the empty ones.
const MOST_CROSSINGS: f64 = 16.0;

pub(super) struct Frame<'a> {
    lattice: &'a Lattice,
    origin: [i64; 2],
    step: [i64; 2],
    pub size: [i64; 2],
    /// By layer, x and y.
    positions: Vec<Option<u32>>,
    /// For each axis and difference of two crossings, from the least up, its index among the lattice's offsets.
    offsets: [Vec<Option<usize>>; 2],
}

impl<'a> Frame<'a> {
    pub fn new(plot: &Plot, lattice: &'a Lattice) -> Option<Self> {
        let mut is_used = vec![false; lattice.crossings.len()];
        let mut seen = FxHashSet::default();
        for facing in plot.facings.iter().flatten().filter(|facing| seen.insert(Arc::as_ptr(&facing.places)))
        {
            for &position in &facing.places.positions {
                is_used[position] = true;
            }
        }
        let used = || (0..is_used.len()).filter(|&position| is_used[position]);
        let (mut origin, mut step, mut size) = ([0; 2], [1; 2], [1; 2]);
        for axis in 0..2 {
            let lines = || used().map(|at| lattice.axes[axis].lines[lattice.crossings[at][axis] as usize]);
            let first = lines().min()?;
            origin[axis] = first;
            step[axis] = lines().fold(0, |step: i64, line| step.gcd(&(line - first))).max(1);
            size[axis] = (lines().max()? - first) / step[axis] + 1;
        }
        let crossings = size[0] as f64 * size[1] as f64 * lattice.layers.len() as f64;
        if crossings > MOST_CROSSINGS * is_used.len() as f64 {
            return None;
        }
        let offsets = [0, 1].map(|axis| {
            let index = |steps: i64| lattice.axes[axis].offsets.binary_search(&(steps * step[axis])).ok();
            (1 - size[axis]..size[axis]).map(index).collect()
        });
        let mut frame =
            Self { lattice, origin, step, size, positions: vec![None; crossings as usize], offsets };
        for position in used() {
            let index = frame.index(frame.layer(position), frame.crossing(position));
            frame.positions[index] = Some(position as u32);
        }
        Some(frame)
    }

    pub fn layer_count(&self) -> usize {
        self.lattice.layers.len()
    }

    pub fn layer(&self, position: usize) -> usize {
        self.lattice.crossings[position][2] as usize
    }

    pub fn crossing(&self, position: usize) -> [i64; 2] {
        let line =
            |axis: usize| self.lattice.axes[axis].lines[self.lattice.crossings[position][axis] as usize];
        [0, 1].map(|axis| (line(axis) - self.origin[axis]) / self.step[axis])
    }

    pub fn position(&self, layer: usize, crossing: [i64; 2]) -> Option<usize> {
        self.positions[self.index(layer, crossing)].map(|position| position as usize)
    }

    /// `None` if no two positions lie so.
    #[inline]
    pub fn offset(&self, layers: [usize; 2], steps: [i64; 2]) -> Option<Offset> {
        let along = |axis: usize| self.offsets[axis][(steps[axis] + self.size[axis] - 1) as usize];
        Some(Offset { along: [along(0)?, along(1)?], layers })
            .filter(|&offset| self.lattice.may_occur(self.lattice.number(offset)))
    }

    /// The fewest steps that span some ticks, or more than the frame has.
    pub fn steps(&self, ticks: [i64; 2]) -> [i64; 2] {
        let steps = |ticks: i64, step: i64| if step == 1 { ticks } else { Integer::div_ceil(&ticks, &step) };
        [0, 1].map(|axis| steps(ticks[axis], self.step[axis]).min(self.size[axis]))
    }

    pub fn has_square_cells(&self) -> bool {
        self.step[0] == self.step[1]
    }

    pub fn all_crossings(&self) -> Rect<i64> {
        Rect { low: [0; 2], high: self.size.map(|size| size - 1) }
    }

    pub fn all_offsets(&self) -> Rect<i64> {
        Rect { low: self.size.map(|size| 1 - size), high: self.size.map(|size| size - 1) }
    }

    /// The offsets at which two units are clear of each other, in rectangles that do not overlap. Each comes with
    /// the axis along which it separates them, and may be empty.
    pub fn sides(&self, [x, y]: [i64; 2]) -> [(usize, Rect<i64>); 4] {
        let Rect { low: [left, bottom], high: [right, top] } = self.all_offsets();
        [
            (0, Rect { low: [x, bottom], high: [right, top] }),
            (0, Rect { low: [left, bottom], high: [-x, top] }),
            (1, Rect { low: [1 - x, y], high: [x - 1, top] }),
            (1, Rect { low: [1 - x, bottom], high: [x - 1, -y] }),
        ]
    }

    fn index(&self, layer: usize, [x, y]: [i64; 2]) -> usize {
        ((layer as i64 * self.size[0] + x) * self.size[1] + y) as usize
    }
}
