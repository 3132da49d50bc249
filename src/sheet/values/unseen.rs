//! Warnings of what a file holds that a person does not see in it.

use super::{RECALCULATE, Values};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::sheet::grid::{Column, Content, Grid, Row, StrayQuote, letters};

const SHOWN_ROWS: usize = 8;

impl Values<'_> {
    /// Warns of what counts in these rows and columns though a person may not see it.
    pub(in crate::sheet) fn warn_of_unseen(
        &self,
        rows: &[&Row],
        columns: &[Column],
        diagnostics: &mut Diagnostics,
    ) {
        let (grid, help) =
            (self.grid, "it counts, as it does in the sheet's own sums: show it, or delete it");
        let hidden: Vec<&&Row> =
            rows.iter().filter(|row| grid.hidden_rows.contains(row.number - 1)).collect();
        if let Some(first) = hidden.first() {
            let message = match hidden.len() {
                1 => format!("row {} of `{}` is hidden, and is read", first.number, grid.name),
                count => format!("{count} rows of `{}` are hidden, and are read", grid.name),
            };
            let labels =
                hidden.iter().take(SHOWN_ROWS).map(|row| (grid.row_span(row), "hidden or filtered out"));
            diagnostics.push(Diagnostic::new(Code::HiddenCells, message).labels(labels).help(help));
        }
        if grid.delimiter.is_some() {
            return diagnostics.extend(grid.stray_quotes.iter().filter_map(|quote| stray_quote(grid, quote)));
        }
        for &column in columns {
            if let Some(row) = rows.first().filter(|_| grid.hidden_columns.contains(column)) {
                let message = format!("column {} of `{}` is hidden, and is read", letters(column), grid.name);
                let warning = Diagnostic::new(Code::HiddenCells, message);
                diagnostics.push(warning.label(self.span(row, column), self.under(column)).help(help));
            }
            let is_doubtful =
                |row: &&&Row| row.cell(column).is_some_and(|cell| cell.content == Content::DoubtfulZero);
            if let Some(row) = rows.iter().find(is_doubtful) {
                let cause = "holds a formula whose 0 may never have been calculated";
                diagnostics.push(*self.fault(Code::DoubtfulSheet, row, column, cause, RECALCULATE));
            }
        }
    }
}

fn stray_quote(grid: &Grid, &StrayQuote { row, is_plain }: &StrayQuote) -> Option<Diagnostic> {
    let span = grid.row_span(grid.rows_in(&(row - 1..row)).first()?);
    let (what, label) = match is_plain {
        true => (
            "would swallow the rows below it, so it is read as a plain character",
            "a cell starts with a quote",
        ),
        false => ("takes in the lines below it, which may be rows", "read as one row"),
    };
    let warning =
        Diagnostic::new(Code::DoubtfulSheet, format!("a quote in row {row} of `{}` {what}", grid.name));
    Some(warning.label(span, label).help("remove the quote, or close it on its own line"))
}
