//! What stands around the named rows and columns of a chart: totals, descriptions, notes, and misspelt names.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::frame::Frame;
use crate::base::diagnostic::{Code, Diagnostics};
use crate::base::source::Name;
use crate::sheet::grid::{Cell, Column, Place, Row};
use crate::sheet::list::is_near;
use crate::sheet::summary::Skip;
use crate::sheet::values::{Values, is_forbidden, is_number};
use crate::sheet::words::{NOTE, TOTAL, is_marked_as_note};

/// A longer text is a description, not a rating.
const RATING_LETTERS: usize = 3;

pub(super) struct Edges<'e, 'a> {
    pub frame: &'e Frame<'a>,
    pub values: &'e Values<'a>,
    /// Those that have a name, in order.
    pub rows: &'e [&'a Row],
    pub columns: Vec<Column>,
    /// Whether the chart's own ratings are words, so that no text is surely a description.
    pub has_words: OnceCell<bool>,
}

impl Edges<'_, '_> {
    fn is_named(&self, cell: &Cell) -> bool {
        self.columns.binary_search(&cell.column).is_ok()
    }

    /// Whether a cell is a text that is unlike the chart's ratings.
    fn is_prose(&self, cell: &Cell) -> bool {
        let grid = self.frame.grid;
        let is_word =
            |cell: &Cell| !is_number(grid, cell) && grid.text(cell).chars().count() > RATING_LETTERS;
        let has_words =
            || self.rows.iter().flat_map(|row| &row.cells).any(|cell| self.is_named(cell) && is_word(cell));
        is_word(cell) && !is_forbidden(grid.text(cell)) && !*self.has_words.get_or_init(has_words)
    }

    /// The titles of the other columns that have values.
    pub fn unknown_columns(&self, diagnostics: &mut Diagnostics) -> Vec<Name> {
        // The rows in which each is filled, with their sums.
        let mut others: BTreeMap<Column, Vec<(&Row, f64)>> = BTreeMap::new();
        for &row in self.rows {
            let named = row.cells.iter().filter(|cell| self.is_named(cell));
            let sum = named.filter_map(|cell| self.values.roughly(row, cell.column)).sum();
            for cell in row.seen().filter(|cell| self.frame.is_inside(cell.column) && !self.is_named(cell)) {
                if !self.values.is_blank(row, cell.column) {
                    others.entry(cell.column).or_default().push((row, sum));
                }
            }
        }
        let mut unknown = Vec::new();
        for (&column, rows) in others.iter().filter(|&(&column, rows)| !self.is_aside(column, rows)) {
            let (cause, help) = ("has no unit above it", "put the unit's name at the top of its column");
            match self.frame.header.titles.get(&column) {
                Some(title) => unknown.push(Name { text: title.text.clone(), span: title.span }),
                None => diagnostics.push(*self.values.fault(Code::BadCell, rows[0].0, column, cause, help)),
            }
        }
        unknown
    }

    /// Whether a column holds totals or descriptions.
    fn is_aside(&self, column: Column, rows: &[(&Row, f64)]) -> bool {
        let (values, title) = (self.values, self.frame.header.text(column));
        let is_sum =
            |&(row, sum): &(&Row, f64)| values.roughly(row, column).is_some_and(|total| is_near(total, sum));
        let is_prose = |&(row, _): &(&Row, f64)| row.cell(column).is_some_and(|cell| self.is_prose(cell));
        let is_outside =
            [0, self.columns.len()].contains(&self.columns.partition_point(|&named| named < column));
        let is_total = rows.len() > 1 && rows.iter().all(is_sum);
        TOTAL.occur_in(title) || NOTE.spell(title) || is_outside && (is_total || rows.iter().all(is_prose))
    }

    /// For a row whose name is no unit's.
    pub fn reason_to_skip(&self, row: &Row) -> Option<Skip> {
        let Frame { grid, side, .. } = self.frame;
        let (values, name) = (self.values, self.values.text(row, *side));
        let is_filled = |cell: &&Cell| {
            cell.place == Place::Own && self.is_named(cell) && !values.is_blank(row, cell.column)
        };
        let filled: Vec<&Cell> = row.cells.iter().filter(is_filled).collect();
        let is_sum = |cell: &&Cell| {
            let sum = || self.rows.iter().filter_map(|row| values.roughly(row, cell.column)).sum();
            values.roughly(row, cell.column).is_some_and(|total| is_near(total, sum()))
        };
        let is_below = self.rows.last().is_some_and(|last| last.number < row.number);
        let is_under_top =
            name.is_empty() && self.rows.first().is_some_and(|first| row.number < first.number);
        let is_text = !filled.iter().any(|cell| is_number(grid, cell));
        let is_labelled = row.seen().any(|cell| cell.column <= *side && TOTAL.occur_in(grid.text(cell)));
        let is_spread_note = is_marked_as_note(name) && filled.iter().any(|cell| self.is_prose(cell));
        if filled.is_empty() || is_text && (is_spread_note || is_under_top) {
            Some(Skip::Note)
        } else {
            (is_labelled || is_below && filled.len() > 1 && filled.iter().all(is_sum)).then_some(Skip::Total)
        }
    }
}
