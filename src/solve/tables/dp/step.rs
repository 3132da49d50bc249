//! One step of the recurrence: the minimum of a sum of tables over one variable.
//!
//! The output's axes are split into outer ones, rows and columns such that no input depends on both rows and
//! columns. For each outer index the inputs then add up to two small matrices, whose min-plus product is a
//! block of the output. Where there are no such rows, the left matrix is a single column.

use std::ops::Range;

use fearless_simd::Level;
use rayon::prelude::*;

use super::kernel::{self, Operands, Rows, VECTOR_BYTES};
use super::lane::Lane;
use super::table::View;
use crate::solve::driver::{Control, Stopped};

/// The most combinations that several axes may have as the rows, or as the columns, of a block.
const BLOCK: usize = 2048;

/// The relaxations that are worth handing to another thread.
const TASK: usize = 1 << 19;

/// How large a task's own matrices and copies may be and still stay in the second-level cache.
const CACHED_BYTES: usize = 160 << 10;

pub(super) struct Step<'a, L> {
    pub variable: usize,
    /// How many values it has.
    pub depth: usize,
    pub axes: &'a [usize],
    pub inputs: &'a [View<'a, L>],
    pub sizes: &'a [usize],
    pub level: Level,
}

impl<L: Lane> Step<'_, L> {
    /// Fills `out` and returns its least cell.
    pub fn run(&self, out: &mut [L], control: &Control) -> Result<L, Stopped> {
        let (outer, rows, columns) = self.split();
        let (right, left): (Vec<_>, Vec<_>) = self.inputs.iter().partition(|input| input.touches(columns));
        let left = Side::new(self, left, outer, rows, 1);
        let right = Side::new(self, right, outer, columns, VECTOR_BYTES / size_of::<L>());
        let depth = self.depth;
        let block_cells = left.length * right.length;
        let shared = out.len() / block_cells / (4 * rayon::current_num_threads());
        let staged = CACHED_BYTES / (depth * left.length.max(right.length) * size_of::<L>());
        let blocks_per_task = (TASK / (block_cells * depth)).max(staged.min(shared)).max(1);
        let task = |buffers: &mut (Buffers<L>, Buffers<L>), (task, out): (usize, &mut [L])| {
            let blocks = task * blocks_per_task..task * blocks_per_task + out.len() / block_cells;
            left.stage(blocks.clone(), &mut buffers.0);
            right.stage(blocks.clone(), &mut buffers.1);
            let mut least = L::INFINITE;
            for (index, out) in blocks.zip(out.chunks_mut(block_cells)) {
                let operands = Operands {
                    left: left.matrix(index, &mut buffers.0),
                    left_stride: left.stride,
                    first_row: 0,
                    right: right.matrix(index, &mut buffers.1),
                    right_stride: right.stride,
                    columns: right.length,
                };
                least = least.least(self.multiply(operands, out, control)?);
            }
            control.check()?;
            control.count_relaxations(out.len() * depth);
            Ok(least)
        };
        if out.len() <= block_cells * blocks_per_task {
            return task(&mut Default::default(), (0, out));
        }
        (out.par_chunks_mut(block_cells * blocks_per_task).enumerate())
            .map_init(Default::default, task)
            .try_reduce(|| L::INFINITE, |a, b| Ok(a.least(b)))
    }

    /// A block of many positions is itself worth sharing out.
    fn multiply(&self, operands: Operands<L>, out: &mut [L], control: &Control) -> Result<L, Stopped> {
        const ROWS: usize = 32;
        if out.len() * self.depth < 16 * TASK {
            return Ok(kernel::min_plus(self.level, operands, out));
        }
        let part = |(index, out): (usize, &mut [L])| {
            control.check()?;
            Ok(kernel::min_plus(self.level, Operands { first_row: index * ROWS, ..operands }, out))
        };
        (out.par_chunks_mut(ROWS * operands.columns).enumerate().map(part))
            .try_reduce(|| L::INFINITE, |a, b| Ok(a.least(b)))
    }

    fn count(&self, axes: &[usize]) -> usize {
        axes.iter().map(|&axis| self.sizes[axis]).product()
    }

    /// The outer, row and column axes that cost least per relaxation.
    fn split(&self) -> (&[usize], &[usize], &[usize]) {
        let fits = |axes: &[usize]| {
            axes.len() <= 1
                || self.count(axes) * self.depth * size_of::<L>() <= CACHED_BYTES && self.count(axes) <= BLOCK
        };
        let with_columns = |first_column: usize| {
            let (rest, columns) = self.axes.split_at(first_column);
            let suits = |&first_row: &usize| {
                let rows = &rest[first_row..];
                fits(rows) && !self.inputs.iter().any(|input| input.touches(rows) && input.touches(columns))
            };
            let (outer, rows) =
                rest.split_at((0..rest.len()).rev().take_while(suits).last().unwrap_or(rest.len()));
            (outer, rows, columns)
        };
        let cost = |&(outer, rows, columns): &(&[usize], &[usize], &[usize])| {
            let packing = |input: &View<L>| match [rows, columns].into_iter().find(|side| input.touches(side))
            {
                _ if !input.touches(outer) => 0,
                Some(side) if is_contiguous(input, side, self.sizes) => 4 + self.count(side) / 4,
                Some(side) => 4 + self.count(side) * 3,
                None => 4,
            };
            let vectors = self.count(columns).div_ceil(32 / size_of::<L>());
            let per_depth = self.inputs.iter().map(packing).sum::<usize>() + self.count(rows) * vectors;
            (per_depth + 400 / self.depth) * self.count(outer)
        };
        let firsts = (0..self.axes.len()).rev().take_while(|&first| fits(&self.axes[first..]));
        firsts.map(with_columns).min_by_key(cost).unwrap_or((&[], &[], &[]))
    }
}

fn is_contiguous<L>(input: &View<L>, axes: &[usize], sizes: &[usize]) -> bool {
    let mut expected = 1;
    axes.iter().rev().all(|&axis| {
        let matches = input.stride(axis) == expected;
        expected *= sizes[axis];
        matches
    })
}

/// The inputs that add up to one operand of the product.
struct Side<'a, L> {
    step: &'a Step<'a, L>,
    outer: &'a [usize],
    length: usize,
    stride: usize,
    /// The sum of the inputs that are the same for every outer index.
    steady: Vec<L>,
    moving: Vec<Term<'a, L>>,
}

struct Term<'a, L> {
    view: &'a View<'a, L>,
    access: Access,
}

enum Access {
    /// The same along the side's axes.
    Uniform,
    Contiguous,
    /// Contiguous from one block to the next as well, and large. Read block by block it would be one short run for
    /// each position, which no prefetcher follows, so each task first copies its share in long runs.
    Staged,
    /// The offset of each combination of the side's axes.
    Gathered(Vec<usize>),
}

struct Buffers<L> {
    matrix: Vec<L>,
    base: Vec<L>,
    gathered: Vec<L>,
    staged: Vec<L>,
    /// The blocks that `staged` holds.
    blocks: Range<usize>,
}

impl<L> Default for Buffers<L> {
    fn default() -> Self {
        Self { matrix: Vec::new(), base: Vec::new(), gathered: Vec::new(), staged: Vec::new(), blocks: 0..0 }
    }
}

impl<'a, L: Lane> Side<'a, L> {
    fn new(
        step: &'a Step<'a, L>,
        inputs: Vec<&'a View<'a, L>>,
        outer: &'a [usize],
        axes: &[usize],
        least_stride: usize,
    ) -> Self {
        let length = step.count(axes);
        let term = |view: &'a View<'a, L>| {
            let access = if !view.touches(axes) {
                Access::Uniform
            } else if is_contiguous(view, axes, step.sizes) {
                Access::Contiguous
            } else {
                Access::Gathered((0..length).map(|index| view.offset(axes, step.sizes, index)).collect())
            };
            Term { view, access }
        };
        let (mut moving, steady): (Vec<_>, Vec<_>) =
            inputs.into_iter().map(term).partition(|term| term.view.touches(outer));
        let streams = |term: &&mut Term<L>| {
            length * size_of::<L>() < 1024
                && size_of_val(term.view.cells) > CACHED_BYTES
                && is_contiguous(term.view, &[outer, axes].concat(), step.sizes)
        };
        if let Some(term) = moving.iter_mut().find(streams) {
            term.access = Access::Staged;
        }
        // Rows a large power of two apart would all fall in the same few cache sets.
        let stride = length.next_multiple_of(least_stride) + if length.is_multiple_of(128) { 32 } else { 0 };
        let mut side = Self { step, outer, length, stride, steady: Vec::new(), moving };
        let mut buffers = Buffers::default();
        side.add_up(&steady, 0, &mut buffers);
        side.steady = buffers.matrix;
        side
    }

    fn stage(&self, blocks: Range<usize>, buffers: &mut Buffers<L>) {
        let Some(Term { view, .. }) = self.moving.iter().find(|term| matches!(term.access, Access::Staged))
        else {
            return;
        };
        let variable = self.step.variable;
        buffers.staged.clear();
        for value in 0..self.step.depth {
            let row = &view.cells[value * view.stride(variable)..];
            buffers.staged.extend_from_slice(&row[blocks.start * self.length..blocks.end * self.length]);
        }
        buffers.blocks = blocks;
    }

    fn matrix<'b>(&'b self, index: usize, buffers: &'b mut Buffers<L>) -> &'b [L] {
        if self.moving.is_empty() {
            return &self.steady;
        }
        self.add_up(&self.moving, index, buffers);
        &buffers.matrix
    }

    /// Puts the sum of `terms` at an outer index, and of `steady` once that is made, in `buffers.matrix`.
    fn add_up(&self, terms: &[Term<L>], index: usize, buffers: &mut Buffers<L>) {
        let Step { variable, depth, sizes, level, .. } = *self.step;
        let zero = L::zeroed();
        let Buffers { matrix, base, gathered, staged, blocks } = buffers;
        matrix.resize(depth * self.stride, L::INFINITE);
        base.clear();
        base.resize(depth, zero);
        gathered.clear();
        let mut rows = Vec::with_capacity(terms.len() + 2);
        for Term { view, access } in terms {
            let cells = &view.cells[view.offset(self.outer, sizes, index)..];
            let (stride, least) = (view.stride(variable), view.least);
            match access {
                Access::Contiguous => rows.push(Rows { cells, stride, least }),
                Access::Staged => {
                    let cells = &staged[(index - blocks.start) * self.length..];
                    rows.push(Rows { cells, stride: blocks.len() * self.length, least });
                }
                Access::Uniform => {
                    for (base, cell) in base.iter_mut().zip(cells.iter().step_by(stride.max(1))) {
                        *base = base.plus(cell.above(least));
                    }
                }
                Access::Gathered(offsets) => {
                    gathered.resize(depth * self.length, zero);
                    for (value, sums) in gathered.chunks_exact_mut(self.length).enumerate() {
                        let cells = &cells[value * stride..];
                        for (sum, &offset) in sums.iter_mut().zip(offsets) {
                            *sum = sum.plus(cells[offset].above(least));
                        }
                    }
                }
            }
        }
        for (cells, stride) in [(&gathered[..], self.length), (&self.steady[..], self.stride)] {
            if !cells.is_empty() {
                rows.push(Rows { cells, stride, least: zero });
            }
        }
        kernel::sum_rows(level, base, &rows, self.length, self.stride, matrix);
    }
}
