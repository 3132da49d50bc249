//! Rows of any kind of table that are plainly no data: those that number the columns, and those that are struck out.

use super::{Match, Sought};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::sheet::grid::{Cell, Grid, Row};
use crate::sheet::summary::Skip;
use crate::sheet::values::is_number;

/// How many rows under a header may be the rest of it.
const HEAD_ROWS: usize = 3;
/// How many rows tell what a column holds, and how many a warning points at.
const SHOWN_ROWS: usize = 8;

pub(super) fn mark(grid: &mut Grid, found: &Match, sought: &dyn Sought, diagnostics: &mut Diagnostics) {
    let Some(main) = grid.rows.iter().position(|row| Some(row.number) == found.header) else { return };
    let headers: Vec<usize> = (main..grid.rows.len())
        .filter(|&index| index == main || grid.rows[index].aside == Some(Skip::Header))
        .collect();
    for header in headers {
        let has_numbers =
            |&index: &usize| grid.rows[index].seen().any(|cell| column_number(grid, cell).is_some());
        let first = (header + 1..grid.rows.len()).take(HEAD_ROWS).find(has_numbers);
        if let Some(index) = first.filter(|&index| numbers_columns(grid, index, found, sought, diagnostics)) {
            grid.rows[index].aside = Some(Skip::ColumnNumbers);
        }
    }
    let mut struck = Vec::new();
    for (index, row) in grid.rows.iter_mut().enumerate().skip(main + 1).filter(|(_, row)| row.aside.is_none())
    {
        if row.cells.iter().any(|cell| cell.is_struck) && is_struck_out(row, found) {
            row.aside = Some(Skip::Struck);
            struck.push(index);
        }
    }
    diagnostics.extend(struck_warning(grid, &struck));
}

/// From `3`, `(3)`, `3.`, `3.0`, `[3]` or `3=1*2`.
fn column_number(grid: &Grid, cell: &Cell) -> Option<usize> {
    let text = grid.text(cell).split('=').next()?;
    let text = text.trim_matches(['(', ')', '[', ']', '.', '-', ' ']);
    text.strip_suffix(".0").unwrap_or(text).parse().ok()
}

/// Where the names are numbers, such a row could be data. It then stays, with a warning.
fn numbers_columns(
    grid: &Grid,
    index: usize,
    found: &Match,
    sought: &dyn Sought,
    diagnostics: &mut Diagnostics,
) -> bool {
    let row = &grid.rows[index];
    // Some forms give the columns of names letters, and number only the rest.
    let is_letter = |cell: &&Cell| {
        grid.text(cell).chars().count() == 1 && ["A", "B", "А", "Б"].contains(&grid.text(cell))
    };
    let letters = row.seen().take_while(is_letter).count();
    let Some(numbers) =
        row.seen().skip(letters).map(|cell| column_number(grid, cell)).collect::<Option<Vec<_>>>()
    else {
        return false;
    };
    let is_full = found.values.iter().all(|&column| row.cell(column).is_some()) && numbers.len() > 1;
    // A form that has lost a column keeps the numbers of the rest.
    let steps = || numbers.array_windows().map(|&[a, b]| b.saturating_sub(a));
    let gaps = steps().filter(|&step| step != 1).count();
    if !is_full
        || !steps().all(|step| step == 1 || step == 2 && numbers[0] == 1)
        || 2 * gaps > steps().count()
    {
        return false;
    }
    let below = || grid.rows[index + 1..].iter().filter(|below| below.width() > 1).take(SHOWN_ROWS);
    let is_unlike_below = |cell: &Cell| {
        let mut cells = below().filter_map(|below| below.cell(cell.column)).peekable();
        let is_name =
            |below: &Cell| !is_number(grid, below) && (letters == 0 || grid.text(below).chars().count() > 1);
        cells.peek().is_some() && cells.all(is_name)
    };
    let keys = || found.keys.iter().filter_map(|&key| row.cell(key));
    let is_known = keys().all(|cell| sought.is_data(grid.text(cell)));
    let starts_at_one = numbers[0] == 1;
    let is_named_again = !sought.may_repeat()
        && keys().any(|cell| below().any(|below| grid.text_at(below, cell.column) == grid.text(cell)));
    if starts_at_one && is_named_again
        || !is_known && keys().any(is_unlike_below) && (starts_at_one || numbers.len() > 2)
    {
        return true;
    }
    // The first of some numbered things is called 1, and the next 2.
    let is_counted_on =
        below().next().is_some_and(|next| grid.text(&next.cells[0]) == "2") && !sought.may_repeat();
    if starts_at_one && letters == 0 && numbers.len() > 2 && gaps == 0 && !is_counted_on {
        let message = format!("row {} of `{}` may only number the columns", row.number, grid.name);
        let warning = Diagnostic::new(Code::DoubtfulSheet, message).label(grid.row_span(row), "read as data");
        diagnostics.push(warning.help("remove the row if it does; if it is data, move it further down"));
    }
    false
}

/// In every column that is read. A remark beside it, which says why, is seldom struck out too.
fn is_struck_out(row: &Row, found: &Match) -> bool {
    let mut cells = found.columns().filter_map(|column| row.cell(column)).peekable();
    cells.peek().is_some() && cells.all(|cell| cell.is_struck)
}

fn struck_warning(grid: &Grid, struck: &[usize]) -> Option<Diagnostic> {
    let message = match struck {
        [] => return None,
        [only] => {
            format!("row {} of `{}` is struck out, and is not read", grid.rows[*only].number, grid.name)
        }
        _ => format!("{} rows of `{}` are struck out, and are not read", struck.len(), grid.name),
    };
    let labels = struck.iter().take(SHOWN_ROWS).map(|&index| (grid.row_span(&grid.rows[index]), "skipped"));
    let help = "delete what no longer counts, or take the line through it away";
    Some(Diagnostic::new(Code::DoubtfulSheet, message).labels(labels).help(help))
}
