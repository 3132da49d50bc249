//! Every column of a matrix means something, so those that only a `where` reads must go before it is read.

use rustc_hash::FxHashSet;

use crate::sheet::grid::{Column, Grid};

/// Takes the `tested` columns out, but for the side, one headed as a row is, and the last two.
pub(crate) fn drop_statuses(grid: &mut Grid, tested: &[Column]) {
    for &column in tested {
        let rows = || grid.wide_rows();
        let texts = || rows().filter_map(|row| row.cell(column)).map(|cell| grid.text(cell));
        let is_side = rows().all(|row| row.cells[0].column >= column)
            && texts().collect::<FxHashSet<_>>().len() == texts().count();
        if !is_side
            && rows().any(|row| row.width() > 2)
            && !texts()
                .next()
                .is_some_and(|title| rows().skip(1).any(|row| grid.text(&row.cells[0]) == title))
        {
            grid.rows.iter_mut().for_each(|row| row.cells.retain(|cell| cell.column != column));
            grid.rows.retain(|row| !row.cells.is_empty());
        }
    }
}
