//! The column of the names that a list declares.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::Search;
use crate::sheet::grid::Column;
use crate::sheet::values::is_number;
use crate::sheet::words::{NAME, NOTE};

impl Search<'_> {
    /// The first column, unless another is plainly the one. `textual` are those that formulas read as text.
    pub(super) fn names(&self, first: Column, textual: &FxHashSet<Column>) -> Option<Column> {
        let others = || self.candidates.iter().copied().filter(|&column| column != first);
        // The usual case is settled without reading other files.
        let is_plain =
            self.candidates.contains(&first) && !textual.contains(&first) && self.could_be_names(first);
        if is_plain && !others().any(|column| self.is_headed_as_names(column)) {
            return Some(first);
        }
        let rival = others()
            .filter(|&column| self.could_be_names(column) && !NOTE.spell(self.header.text(column)))
            .min_by_key(|&column| {
                (Reverse(self.known(column)), !self.is_headed_as_names(column), textual.contains(&column))
            });
        if !self.candidates.contains(&first) {
            return rival.or_else(|| others().find(|&column| self.is_headed_as_names(column)));
        }
        Some(rival.filter(|&rival| self.gives_way(first, rival, textual.contains(&first))).unwrap_or(first))
    }

    fn gives_way(&self, first: Column, rival: Column, is_read: bool) -> bool {
        if self.is_running_number(first) {
            // Departments are often known by their numbers.
            let is_in_place = self.is_headed_as_names(rival) || rival == first + 1;
            let is_only_a_count = is_in_place && self.known(first) == 0 && self.is_headed_as_serial(first);
            let is_rival_plainer = self.is_headed_as_names(rival) && self.is_headed_as_serial(first);
            let is_in_use = self.count(first, self.request.is_named) > 0
                || self.known(first) > 0 && self.known(first) >= self.known(rival) && !is_rival_plainer;
            return !is_in_use && (self.known(rival) > 0 || is_only_a_count);
        }
        if self.known(first) > 0 && !self.repeats(first) {
            return false;
        }
        let has_gaps = !self.is_most(self.texts(first).count());
        if self.repeats(first) || has_gaps || is_read && !self.is_headed_as_names(first) {
            return self.is_headed_as_names(rival) || self.known(rival) > 0;
        }
        self.known(rival) > 0 && (self.is_headed_as_names(rival) || !self.could_be_names(first))
    }

    fn is_headed_as_names(&self, column: Column) -> bool {
        NAME.occur_in(self.header.text(column))
    }

    fn known(&self, column: Column) -> usize {
        self.count(column, &|name| self.request.knows(name))
    }

    /// Whether most rows have a text of their own.
    fn could_be_names(&self, column: Column) -> bool {
        let cells =
            self.rows.iter().filter_map(|row| row.cell(column)).filter(|cell| !is_number(self.grid, cell));
        self.is_most(cells.map(|cell| self.grid.text(cell)).collect::<FxHashSet<_>>().len())
            && !self.repeats(column)
    }

    /// Whether it repeats itself too often for that to be a slip.
    fn repeats(&self, column: Column) -> bool {
        let distinct = self.texts(column).collect::<FxHashSet<_>>().len();
        4 * distinct < 3 * self.texts(column).count()
    }
}
