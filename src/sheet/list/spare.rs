//! The rows that a template brings with it: an example at the top, and formulas that run on below the data.

use super::request::Keys;
use super::table::{Table, Verdict};
use crate::base::name::ticked;
use crate::sheet::grid::{Cell, Content, Row};
use crate::sheet::values::{Values, is_amount, numbers};
use crate::sheet::words::{EXAMPLE, TOTAL, folded, words};

/// For one of the first rows, which is otherwise data.
pub(super) fn as_example(table: &Table, values: &Values, row: &Row) -> Verdict {
    let says_so = |text: &&str| {
        let lower = folded(text);
        // A sample cooler is equipment.
        let is_sample = words(&lower).eq(["sample"]);
        let is_abbreviated =
            ["e.g", "z.b", "z. b"].iter().any(|start| lower.trim_start_matches('(').starts_with(start));
        EXAMPLE.occur_in(text) && !lower.contains("for example") || is_sample || is_abbreviated
    };
    let Some(mark) = row.seen().map(|cell| values.grid.text(cell)).find(says_so) else {
        return Verdict::Data;
    };
    let (names, doubt) =
        (table.names(values, row), format!("says {}, and may be a template's example", ticked(mark)));
    let has_faults =
        table.numeric().any(|column| values.cost(row, column).is_err() && !values.is_empty(row, column));
    if names.contains(&mark) && table.request.knows(mark) {
        Verdict::Data
    } else if has_faults || table.request.keys == Keys::Ends && !names.iter().all(|name| table.is_named(name))
    {
        Verdict::ProbablyNote(doubt)
    } else {
        Verdict::ProbablyData(doubt)
    }
}

/// For each row of the body, whether it is spare. Among the data, such a row is rather a formula that is broken.
pub(super) fn rows(table: &Table, values: &Values) -> Vec<bool> {
    let (body, grid) = (table.header.body(), values.grid);
    let mut spare = vec![false; body.len()];
    let mut is_past_data = true;
    for (index, row) in body.iter().enumerate().rev() {
        if is_void(table, values, row) {
            spare[index] = is_past_data;
        } else {
            is_past_data = row.width() == 1
                || row.seen().take(2).any(|cell| TOTAL.occur_in(grid.text(cell)))
                || row.aside.is_some() && is_past_data;
        }
        is_past_data |= index > 0 && body[index - 1].number + 1 < row.number;
    }
    // With no data above them, nothing shows that they are spare.
    let first = body.iter().position(|row| !is_void(table, values, row)).unwrap_or(body.len());
    spare[..first].fill(false);
    spare
}

/// Whether it has no name, and no value but what a formula makes of empty cells.
fn is_void(table: &Table, values: &Values, row: &Row) -> bool {
    let is_nothing = |cell: &Cell| {
        let text = values.grid.text(cell);
        // In a text file, an error is its name in the language of the program: `#N/A`, `#NV` or `#DIV/0!`.
        let is_error_name =
            |name: &str| name.starts_with(char::is_uppercase) && !name.contains(char::is_lowercase);
        let is_error = cell.content == Content::Error || text.strip_prefix('#').is_some_and(is_error_name);
        let is_zero = is_amount(text) && values.roughly(row, cell.column) == Some(0.0);
        is_error || is_zero || numbers::is_dash(text) || text == "FALSE"
    };
    let is_no_name =
        |cell: &Cell| is_nothing(cell) && (cell.is_formula || !table.request.knows(values.grid.text(cell)));
    let is_no_value =
        |cell: &Cell| is_nothing(cell) || cell.is_formula && cell.content != Content::Uncalculated;
    let names = || table.keys.iter().filter_map(|&key| values.cell(row, key));
    let cells = || table.cells(values, row).map(|(cell, _)| cell);
    // Formulas beside no name at all may be totals, and a lone 0 may be a name.
    names().all(is_no_name)
        && cells().all(|cell| if names().next().is_some() { is_no_value(cell) } else { is_nothing(cell) })
        && (cells().next().is_some() || names().any(|cell| cell.is_formula || values.grid.text(cell) != "0"))
}
