//! One pass over a sum of tables, which gives its minimum along every axis.

use rayon::prelude::*;

use super::lane::Lane;
use super::table::View;
use crate::solve::driver::{Control, Stopped};

/// Marks a value that no allowed placement has.
pub(super) const NEVER: u64 = u64::MAX;

/// For each axis and value, the least sum of `views`.
pub(super) fn axis_minima<L: Lane>(
    views: &[View<L>],
    axes: &[usize],
    sizes: &[usize],
    control: &Control,
) -> Result<Vec<Vec<u64>>, Stopped> {
    // Forward tables are contiguous in the last axis and backward ones in the first, so tiles span both.
    let (rest, column_axis) = axes.split_at(axes.len() - 1);
    let (row_axis, middle) = rest.split_at(rest.len().min(1));
    let count = |axes: &[usize]| axes.iter().map(|&axis| sizes[axis]).product::<usize>();
    let (rows, columns) = (count(row_axis), count(column_axis));
    let unseen = || axes.iter().map(|&axis| vec![NEVER; sizes[axis]]).collect::<Vec<_>>();
    let wide = |cell: L| if cell < L::INFINITE { cell.whole() } else { NEVER };
    let tile = |mut minima: Vec<Vec<u64>>, index: usize| {
        control.check()?;
        let (mut by_row, mut by_column, mut by_both) = (vec![0u64; rows], vec![0u64; columns], Vec::new());
        for view in views {
            let cells = &view.cells[view.offset(middle, sizes, index)..];
            let (down, across) = (view.offset(row_axis, sizes, 1), view.stride(column_axis[0]));
            let (sums, stride) = match (down, across) {
                (_, 0) => (&mut by_row, down),
                (0, _) => (&mut by_column, across),
                _ => {
                    by_both.push((cells, down, across, view.least));
                    continue;
                }
            };
            for (value, sum) in sums.iter_mut().enumerate() {
                *sum = sum.saturating_add(wide(cells[value * stride].above(view.least)));
            }
        }
        let (mut sums, mut tile_least) = (vec![0; columns], NEVER);
        for (row, base) in by_row.into_iter().enumerate() {
            for (sum, column) in sums.iter_mut().zip(&by_column) {
                *sum = column.saturating_add(base);
            }
            for &(cells, down, across, least) in &by_both {
                for (sum, &cell) in sums.iter_mut().zip(cells[row * down..].iter().step_by(across)) {
                    *sum = sum.saturating_add(wide(cell.above(least)));
                }
            }
            let mut row_least = NEVER;
            for (least, &sum) in minima[axes.len() - 1].iter_mut().zip(&sums) {
                (*least, row_least) = (sum.min(*least), sum.min(row_least));
            }
            if !row_axis.is_empty() {
                minima[0][row] = minima[0][row].min(row_least);
            }
            tile_least = tile_least.min(row_least);
        }
        let mut remaining = index;
        for (place, &axis) in middle.iter().enumerate().rev() {
            let least = &mut minima[place + 1][remaining % sizes[axis]];
            *least = tile_least.min(*least);
            remaining /= sizes[axis];
        }
        Ok(minima)
    };
    (0..count(middle)).into_par_iter().try_fold(unseen, tile).try_reduce(unseen, |mut a, b| {
        for (a, b) in a.iter_mut().flatten().zip(b.into_iter().flatten()) {
            *a = b.min(*a);
        }
        Ok(a)
    })
}
