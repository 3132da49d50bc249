//! Rows that are longer than their header, because an unquoted `1,5` may have made two cells.

use super::Header;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::sheet::grid::{Cell, Column, Row};

impl Header<'_> {
    /// How many fields it has in a text file, a missing corner included.
    pub(in crate::sheet) fn fields(&self) -> usize {
        self.main.fields.max(self.titles.keys().last().map_or(0, |last| last + 1))
    }

    /// Whether the row may be read, if its numbers start at `first_value`. Where only empty cells lie past the header,
    /// a stray comma is as likely as a split number, so that is a warning.
    pub(in crate::sheet) fn admits_width(
        &self,
        row: &Row,
        first_value: Column,
        diagnostics: &mut Diagnostics,
    ) -> bool {
        let (grid, is_digit) = (self.grid, |letter: char| letter.is_ascii_digit());
        let could_be_one = |pair: &[Cell]| {
            pair[0].column >= first_value
                && pair[0].column + 1 == pair[1].column
                && grid.text(&pair[0]).ends_with(is_digit)
                && grid.text(&pair[1]).starts_with(is_digit)
        };
        let runs_past = self.is_overrun_by(row);
        if grid.delimiter == Some(b',')
            && (runs_past || row.fields > self.fields() && !self.has_padded_rows())
            && row.cells.windows(2).any(could_be_one)
        {
            let (code, remedy) = match runs_past {
                true => (Code::AmbiguousCell, "give the extra column a header"),
                false => (Code::DoubtfulSheet, "remove the comma at the end"),
            };
            let message = format!("row {} of `{}` has more cells than the header", row.number, grid.name);
            let doubt = Diagnostic::new(code, message)
                .label(grid.row_span(row), "a comma inside a number may have split it");
            diagnostics.push(doubt.help(format!("put such numbers in double quotes, or {remedy}")));
            return !runs_past;
        }
        true
    }

    pub(in crate::sheet) fn is_overrun_by(&self, row: &Row) -> bool {
        row.last_column() >= self.fields()
    }

    fn has_padded_rows(&self) -> bool {
        let is_padded = |row: &Row| row.cells.len() < 2 || row.fields > self.fields();
        *self.has_padded_rows.get_or_init(|| self.body().len() > 1 && self.body().iter().all(is_padded))
    }
}
