//! Telling the header of a list from the titles above it and the data below.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::title::{fits_a_row_of_units, is_measure, without_unit};
use crate::sheet::grid::{Cell, Grid, Place, Row};
use crate::sheet::values::is_number;
use crate::sheet::values::numbers::is_dash;
use crate::sheet::words::{NAME, folded};

/// How far down the header is looked for.
pub(in crate::sheet) const TITLE_ROWS: usize = 50;

/// The most rows of a header on either side of its main one.
const MORE_ROWS: usize = 2;

/// What a statement expects of a header.
pub(in crate::sheet) struct Expected<'a> {
    /// How many columns of names there are.
    pub keys: usize,
    /// Both are folded.
    pub required: FxHashSet<String>,
    pub optional: FxHashSet<String>,
    /// Whether a cell is a name that only a row of data would hold.
    pub is_data: &'a dyn Fn(&str) -> bool,
}

/// The title that a cell gives, if it is one of these.
fn among(titles: &dyn Fn(&str) -> bool, text: &str) -> Option<String> {
    Some(folded(text))
        .filter(|title| titles(title))
        .or_else(|| Some(without_unit(text).0).filter(|title| titles(title)))
}

impl Expected<'_> {
    pub fn is_title(&self, text: &str) -> bool {
        among(&|title| self.required.contains(title) || self.optional.contains(title), text).is_some()
    }

    /// The first row with the most of the expected titles; failing that, the first that does not look like a title.
    pub fn main_row(&self, grid: &Grid) -> Option<usize> {
        let rows = &grid.rows[..grid.rows.len().min(TITLE_ROWS)];
        let has_numbers = |row: &Row| row.seen().skip(self.keys).any(|cell| is_number(grid, cell));
        let best = |titles: &dyn Fn(&str) -> bool, eligible: &dyn Fn(&Row) -> bool| {
            let score = |row: &Row| {
                let found: FxHashSet<String> =
                    row.seen().filter_map(|cell| among(titles, grid.text(cell))).collect();
                // Of `Cost (draft)` above `cost`, the second is the header.
                (found.len(), row.seen().any(|cell| titles(&folded(grid.text(cell)))))
            };
            let scores = (0..rows.len())
                .filter(|&index| eligible(&rows[index]))
                .map(|index| (score(&rows[index]), index));
            scores
                .filter(|entry| entry.0.0 > 0)
                .max_by_key(|&(score, index)| (score, !index))
                .map(|entry| entry.1)
        };
        let mut widths: Vec<usize> = rows.iter().map(Row::width).collect();
        widths.sort_unstable();
        let usual = *widths.get(widths.len() / 2)?;
        let is_title = |index: usize| {
            let (row, next) = (&rows[index], rows.get(index + 1));
            let before_header = next.is_some_and(|next| !has_numbers(next) && next.width() >= usual);
            let before_gap = next.is_some_and(|next| next.number > row.number + 1);
            let narrow = row.width() < usual && (row.width() == 1 || has_numbers(row) || before_header);
            narrow || (before_gap && before_header)
        };
        let plain =
            (0..rows.len()).find(|&index| !is_title(index)).filter(|&index| !has_numbers(&rows[index]));
        // A row of data may happen to hold a common header word, so those count only above the first number.
        let first_numbers = rows
            .iter()
            .find(|row| has_numbers(row) && row.width() >= usual)
            .map_or(usize::MAX, |row| row.number);
        let is_wide = |row: &Row| row.width() >= usual.min(2);
        let could_head = |row: &Row| is_wide(row) && !has_numbers(row) && row.number < first_numbers;
        let is_year =
            |cell: &Cell| grid.text(cell).parse().is_ok_and(|year: u32| (1900..2200).contains(&year));
        let has_amounts =
            |row: &Row| row.seen().skip(self.keys).any(|cell| is_number(grid, cell) && !is_year(cell));
        let names = |title: &str| NAME.has(title) || title == "from" || title == "to";
        let left = rows.iter().map(|row| row.cells[0].column).min()?;
        let has_empty_corner = |row: &Row| row.cells[0].column > left;
        let lone_title = |row: &Row| self.required.len() == 1 && has_empty_corner(row);
        best(&|title| self.required.contains(title), &|row| is_wide(row) || lone_title(row))
            .or_else(|| {
                best(&|title| self.optional.contains(title), &|row| {
                    (is_wide(row) || has_empty_corner(row)) && !has_amounts(row)
                })
            })
            .or_else(|| {
                best(&names, &could_head).filter(|&index| plain.is_none_or(|plain| index <= plain + 2))
            })
            .or(plain)
            // Titles may be numbers, such as sizes of pipe, if the rest of the row leaves no doubt.
            .or_else(|| {
                best(&|title| self.optional.contains(title) || names(title), &|row| {
                    is_wide(row) && row.number <= first_numbers
                })
            })
    }

    /// The main row with those around it that complete it: groups above, and parts or units below.
    pub fn rows_around(&self, grid: &Grid, main: usize) -> Range<usize> {
        let (rows, mut range) = (&grid.rows, main..main + 1);
        while range.start > main.saturating_sub(MORE_ROWS)
            && heads_groups(grid, &rows[range.start - 1], &rows[range.start])
        {
            range.start -= 1;
        }
        while range.end < rows.len().min(main + 1 + MORE_ROWS)
            && self.continues(grid, &rows[main], &rows[range.end], rows.get(range.end + 1))
        {
            range.end += 1;
        }
        range
    }

    fn continues(&self, grid: &Grid, main: &Row, row: &Row, next: Option<&Row>) -> bool {
        let mut own = row.cells.iter().filter(|cell| cell.place == Place::Own);
        if row.cells.iter().any(|cell| {
            cell.place == Place::Below && main.cell(cell.column).is_some_and(|above| above.text == cell.text)
        }) {
            return true;
        }
        if own.clone().any(|cell| is_number(grid, cell) || (self.is_data)(grid.text(cell))) {
            return false;
        }
        let is_unit = |cell: &Cell| fits_a_row_of_units(grid.text(cell));
        let is_label =
            |cell: &Cell| ["einheit", "unité", "unidad", "uom", "text"].contains(&&*folded(grid.text(cell)));
        let is_over_number = |cell: &Cell| {
            next.and_then(|next| next.cell(cell.column)).is_some_and(|below| is_number(grid, below))
        };
        if own.clone().all(|cell| is_unit(cell) || is_label(cell)) {
            let is_telling = |cell: &Cell| is_over_number(cell) || row.cells[0].column > main.cells[0].column;
            return own
                .any(|cell| (is_measure(grid.text(cell)) || !is_dash(grid.text(cell))) && is_telling(cell));
        }
        let is_in_group =
            |cell: &Cell| main.cell(cell.column).is_none() || main.cell(cell.column + 1).is_none();
        let splits_groups = row.width() > 1 && own.clone().all(is_in_group);
        let is_under_names = |cell: &Cell| NAME.spell(grid.text_at(main, cell.column));
        row.cells[0].column >= main.cells[0].column + self.keys.max(1)
            && !own.clone().any(is_under_names)
            && (splits_groups || own.any(|cell| self.is_title(grid.text(cell)) || is_over_number(cell)))
    }
}

/// Whether a row gives the titles that the one below lacks.
fn heads_groups(grid: &Grid, row: &Row, below: &Row) -> bool {
    let fills_a_gap = |cell: &Cell| below.cell(cell.column).is_none_or(|under| under.place == Place::Below);
    row.number + 1 == below.number
        && row.width() > 1
        && !row.seen().any(|cell| is_number(grid, cell))
        && row.seen().any(fills_a_gap)
}
