//! The names that a sheet seems to refer to, told before its table is read.

use rustc_hash::FxHashSet;

use super::grid::{Cell, Column, Grid};
use super::header::TITLE_ROWS;
use super::route;
use super::values::is_number;
use super::words::{ROUTE, is_marked_as_note};
use crate::base::name::normalised;

/// The texts that stand as the ends of a link do: next to another of their kind, or along a route.
pub(super) fn names_in(grid: &Grid) -> Vec<String> {
    let (mut names, is_number) = (Vec::new(), |cell: &Cell| is_number(grid, cell));
    let top = grid.rows.iter().find(|row| row.width() > 2).map(|row| row.number);
    let titles = grid.rows.iter().take(TITLE_ROWS).flat_map(|row| row.seen());
    let routes: FxHashSet<Column> =
        titles.filter(|cell| ROUTE.occur_in(grid.text(cell))).map(|cell| cell.column).collect();
    for row in &grid.rows {
        // Two files may well end in the same note.
        if is_marked_as_note(grid.text(&row.cells[0])) && !row.cells.iter().any(is_number) {
            continue;
        }
        // After a text, numbers are amounts, unless they head columns.
        let has_numbered_names = is_number(&row.cells[0]) || top == Some(row.number);
        for [left, right] in row.cells.array_windows() {
            let is_alike = is_number(left) == is_number(right) && (has_numbered_names || !is_number(left));
            if left.column + 1 == right.column && left.text != right.text && is_alike {
                names.extend([left, right].map(|cell| normalised(grid.text(cell))));
            }
        }
        for text in row.seen().filter(|cell| routes.contains(&cell.column)).map(|cell| grid.text(cell)) {
            let stops = route::stops(text, &|_| false).unwrap_or_default();
            names.extend(stops.into_iter().map(|stop| normalised(&text[stop])));
        }
    }
    names
}
