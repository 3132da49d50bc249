//! Finding the table of a lookup, whose keys are not known beforehand.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::frame::Frame;
use crate::sheet::grid::{Cell, Column, Grid, Row};
use crate::sheet::header::title::fits_a_row_of_units;
use crate::sheet::header::{Header, TITLE_ROWS};
use crate::sheet::values::{is_forbidden, is_number};
use crate::sheet::words::{SERIAL, folded};

pub(super) fn is_cost(grid: &Grid, row: &Row, column: Column) -> bool {
    row.cell(column).is_some_and(|cell| is_number(grid, cell) || is_forbidden(grid.text(cell)))
}

/// The frame, and the columns of values.
pub(super) fn find(grid: &Grid) -> Option<(Frame<'_>, Vec<Column>)> {
    let top = top(grid)?;
    let (row, next) = (&grid.rows[top], grid.rows.get(top + 1));
    let side = row.cells[0].column - usize::from(has_empty_corner(grid, top));
    let counts_rows = SERIAL.spell(grid.text_at(row, side))
        && next.is_some_and(|next| is_cost(grid, next, side) && !is_cost(grid, next, side + 1));
    let frame = Frame::at(grid, top, side_at_the_right(grid, top).unwrap_or(side + usize::from(counts_rows)));
    // A column of descriptions is not part of it, but an empty one of a triangle is.
    let holds_values = |&column: &Column| {
        let is_its_key = |row: &Row| grid.text_at(row, frame.side) == frame.header.text(column);
        frame.header.body().iter().any(|row| is_cost(grid, row, column) || is_its_key(row))
    };
    let titled: Vec<Column> = frame.top().map(|(column, _)| column).collect();
    let mut columns: Vec<Column> = titled.iter().copied().filter(holds_values).collect();
    if columns.is_empty() {
        columns.push(*titled.first()?);
    }
    let starts_with_data =
        columns.len() == 1 && is_cost(grid, row, columns[0]) && !has_empty_corner(grid, top);
    Some((if starts_with_data { Frame { header: Header::none(grid, top), ..frame } } else { frame }, columns))
}

/// The last column, if it alone has texts and is no description beside numbers for keys.
fn side_at_the_right(grid: &Grid, top: usize) -> Option<Column> {
    let (row, body) = (&grid.rows[top], &grid.rows[top + 1..]);
    let last = body.first()?.last_column();
    let is_text = |cell: &Cell| {
        grid.text(cell).chars().count() > 1 && !is_number(grid, cell) && !is_forbidden(grid.text(cell))
    };
    let has_key_last = |below: &Row| {
        below.last_column() == last
            && !is_cost(grid, below, last)
            && !below.cells.iter().any(|cell| cell.column < last && is_text(cell))
    };
    let is_pair =
        || body.iter().all(|below| below.width() == 2 && is_cost(grid, below, below.cells[0].column));
    let is_repeated = || {
        body.iter().any(|below| {
            row.seen().any(|cell| cell.column < last && grid.text(cell) == grid.text_at(below, last))
        })
    };
    (body.iter().all(has_key_last) && (is_pair() || is_repeated())).then_some(last)
}

fn has_empty_corner(grid: &Grid, top: usize) -> bool {
    grid.rows.get(top + 1).is_some_and(|next| next.cells[0].column < grid.rows[top].cells[0].column)
}

/// The row that repeats the side; or else the first that is about as wide as the table.
fn top(grid: &Grid) -> Option<usize> {
    let rows = &grid.rows[..grid.rows.len().min(TITLE_ROWS)];
    let texts = |row: &Row| -> Vec<String> {
        let cells = row.seen().filter(|cell| !is_number(grid, cell));
        cells
            .map(|cell| grid.text(cell))
            .filter(|text| text.contains(char::is_alphanumeric))
            .map(folded)
            .collect()
    };
    let repeated = |index: usize| {
        // A row's first text is its key.
        let sides: FxHashSet<String> =
            rows[index + 1..].iter().flat_map(|row| texts(row).into_iter().take(1)).collect();
        texts(&rows[index]).into_iter().filter(|text| sides.contains(text)).collect::<FxHashSet<_>>().len()
    };
    let widest = rows.iter().map(Row::width).max().filter(|&widest| widest > 1)?;
    let may_lack_corner = |index: usize| {
        has_empty_corner(grid, index)
            || widest > 2 && rows[index + 1..].iter().all(|row| is_cost(grid, row, row.last_column()))
    };
    let is_wide = |&index: &usize| {
        rows[index].width() == widest || rows[index].width() + 1 == widest && may_lack_corner(index)
    };
    let repeating =
        (0..rows.len()).min_by_key(|&index| Reverse(repeated(index))).filter(|&index| repeated(index) > 1);
    // Of a header on two rows, the lower one has the titles.
    let has_costs = |row: &Row| row.cells.iter().any(|cell| is_cost(grid, row, cell.column));
    let has_lower = |index: usize| {
        let is_titles = |next: &Row| {
            next.width() == widest
                && !has_costs(next)
                && !next.seen().all(|cell| fits_a_row_of_units(grid.text(cell)))
        };
        !has_costs(&rows[index])
            && rows.get(index + 1).is_some_and(is_titles)
            && rows.get(index + 2).is_some_and(has_costs)
    };
    repeating.or_else(|| (0..rows.len()).find(is_wide).map(|index| index + usize::from(has_lower(index))))
}
