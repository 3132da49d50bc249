//! A unit's open positions, and the rectangle of the lattice that holds them.

use std::borrow::Cow;

use crate::geometry::Rect;
use crate::geometry::lattice::Lattice;
use crate::solve::arithmetic::{Fixed, INFINITE};

/// The lines from `low` up to but not including `high`, along x and y, on every layer. Its *cells* are numbered by
/// layer, then x, then y.
pub(super) type Window = Rect<usize>;

impl Window {
    #[inline]
    pub fn sides(self) -> [usize; 2] {
        [self.high[0] - self.low[0], self.high[1] - self.low[1]]
    }

    /// The cells of one layer.
    pub fn plane(self) -> usize {
        self.sides().iter().product()
    }

    #[inline]
    pub fn cell(self, [x, y, layer]: [u32; 3]) -> usize {
        let [rows, columns] = self.sides();
        (layer as usize * rows + x as usize - self.low[0]) * columns + y as usize - self.low[1]
    }
}

#[derive(Clone)]
pub(super) struct Area<'a> {
    /// In rising order.
    pub positions: Cow<'a, [usize]>,
    /// Empty if there is no lattice.
    pub window: Window,
    /// Whether the positions are the window's cells, in their order.
    is_whole: bool,
}

impl<'a> Area<'a> {
    pub fn new(positions: Cow<'a, [usize]>, lattice: Option<&Lattice>) -> Self {
        let Some(lattice) = lattice.filter(|_| !positions.is_empty()) else {
            return Self { positions, window: Window::default(), is_whole: false };
        };
        let (mut low, mut high) = ([u32::MAX; 2], [0; 2]);
        for &position in positions.iter() {
            let [x, y, _] = lattice.crossings[position];
            (low, high) = ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]);
        }
        let window = Window { low: low.map(|line| line as usize), high: high.map(|line| line as usize + 1) };
        let is_whole = positions.len() == window.plane() * lattice.layers.len()
            && positions.is_sorted_by_key(|&position| window.cell(lattice.crossings[position]));
        Self { positions, window, is_whole }
    }

    /// Lays a value for each position out over the cells of `window`, with `INFINITE` in the others.
    pub fn scatter(&self, values: &[Fixed], lattice: &Lattice, window: Window, cells: &mut Vec<Fixed>) {
        cells.clear();
        if self.is_whole && window == self.window {
            return cells.extend_from_slice(values);
        }
        cells.resize(window.plane() * lattice.layers.len(), INFINITE);
        for (&position, &value) in self.positions.iter().zip(values) {
            cells[window.cell(lattice.crossings[position])] = value;
        }
    }

    /// Reads each position's value from the cells of `window`.
    pub fn gather(&self, cells: &[Fixed], lattice: &Lattice, window: Window, values: &mut Vec<Fixed>) {
        values.clear();
        if self.is_whole && window == self.window {
            return values.extend_from_slice(cells);
        }
        values.extend(self.positions.iter().map(|&position| cells[window.cell(lattice.crossings[position])]));
    }
}
