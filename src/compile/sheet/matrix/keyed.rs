//! Numbers by one text, from two columns, or by two texts, from a matrix.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::Frame;
use super::square::CROSSES;
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::limits::SHEET_CELLS;
use crate::base::number::Number;
use crate::compile::sheet::choice::Fit;
use crate::compile::sheet::grid::{Column, Grid, Row};
use crate::compile::sheet::header::{Header, TITLE_ROWS, no_header};
use crate::compile::sheet::list::is_note;
use crate::compile::sheet::summary::{Skip, Summary};
use crate::compile::sheet::values::is_number;
use crate::compile::sheet::words::SERIAL;
use crate::compile::syntax::tree::Name;

pub(crate) struct Keyed {
    pub rows: Vec<Name>,
    /// `None` if it takes one text.
    pub columns: Option<Vec<Name>>,
    /// Row by row: nothing, or a cost, which may be forbidden.
    pub cells: Vec<Option<Option<Number>>>,
    pub summary: Summary,
}

impl Keyed {
    pub fn fit(grid: &Grid) -> Fit {
        let Some((frame, columns)) = find(grid) else { return Fit::No };
        let is_entry = |row: &&Row| columns.iter().any(|&column| is_cost(grid, row, column));
        let (entries, body) =
            (frame.header.body().iter().filter(is_entry).count(), frame.header.body().len());
        if entries > 1 && 2 * entries > body { Fit::Sure } else { Fit::Possible }
    }

    /// A fault of one cell is noted.
    pub fn read(grid: &Grid, diagnostics: &mut Diagnostics) -> Fallible<Self> {
        let first =
            grid.rows.first().map(|row| (row, "a lookup needs a column of texts, and numbers beside it"));
        let (frame, columns) = find(grid).ok_or_else(|| no_header(grid, first))?;
        let mut values = frame.values();
        let (mut rows, mut skipped) = (Vec::new(), Vec::new());
        for row in frame.header.body() {
            let (key, has_costs) = (
                values.text(row, frame.side),
                row.cells.iter().any(|cell| cell.column > frame.side && is_cost(grid, row, cell.column)),
            );
            if !has_costs && (row.width() == 1 || key.is_empty() || is_note(key)) {
                skipped.push((row.number, Skip::Note));
            } else {
                rows.push(row);
            }
        }
        let is_matrix = columns.len() > 1
            || frame
                .header
                .titles
                .get(&columns[0])
                .is_some_and(|title| rows.iter().any(|row| values.text(row, frame.side) == title.text));
        let heads: Vec<(Column, &str)> = columns
            .iter()
            .map(|&column| (column, if is_matrix { frame.header.text(column) } else { "value" }))
            .collect();
        let summary = frame.settle(&mut values, &rows, &heads, skipped, diagnostics);
        if rows.is_empty() {
            diagnostics.push(frame.header.no_rows());
        }
        SHEET_CELLS.check(rows.len() * columns.len())?;
        let (mut keys, mut cells) = (Vec::new(), Vec::new());
        for row in rows {
            let Some(key) = diagnostics.note(values.name(row, frame.side)) else { continue };
            for &column in &columns {
                let is_crossed =
                    key.text == frame.header.text(column) && CROSSES.contains(&values.text(row, column));
                let is_given = !is_crossed && !values.is_blank(row, column);
                cells.push(is_given.then(|| diagnostics.note(values.cost(row, column))).flatten());
            }
            keys.push(key);
        }
        let top = |column: &Column| Name {
            text: frame.header.text(*column).into(),
            span: frame.header.titles[column].span,
        };
        let mut keyed = Self {
            rows: keys,
            columns: is_matrix.then(|| columns.iter().map(top).collect()),
            cells,
            summary,
        };
        keyed.complete_triangle()?;
        Ok(keyed)
    }

    /// If the side and the top share texts, and no pair is given both ways, each holds both ways.
    fn complete_triangle(&mut self) -> Fallible<()> {
        let Some(columns) = &self.columns else { return Ok(()) };
        let mut keys = self.rows.clone();
        let mut index: FxHashMap<&str, usize> = self.rows.iter().map(|key| &*key.text).zip(0..).collect();
        let is_distinct = index.len() == keys.len()
            && columns.iter().map(|key| &key.text).collect::<FxHashSet<_>>().len() == columns.len();
        for key in columns {
            index.entry(&key.text).or_insert_with(|| {
                keys.push(key.clone());
                keys.len() - 1
            });
        }
        // A triangle may lack its first row and its last column, and no more.
        let count = keys.len();
        if !is_distinct || count > self.rows.len().min(columns.len()) + 1 {
            return Ok(());
        }
        SHEET_CELLS.check(count * count)?;
        let mut cells = vec![None; count * count];
        for (place, cell) in self.cells.iter().enumerate().filter(|cell| cell.1.is_some()) {
            let (row, column) = (place / columns.len(), index[&*columns[place % columns.len()].text]);
            if cells[row * count + column].is_some() {
                return Ok(());
            }
            cells[row * count + column] = cell.clone();
            cells[column * count + row] = cell.clone();
        }
        (self.rows, self.columns, self.cells) = (keys.clone(), Some(keys), cells);
        Ok(())
    }
}

fn is_cost(grid: &Grid, row: &Row, column: Column) -> bool {
    row.cell(column)
        .is_some_and(|cell| is_number(grid, cell) || grid.text(cell).eq_ignore_ascii_case("forbidden"))
}

/// The frame, and the columns of values.
fn find(grid: &Grid) -> Option<(Frame<'_>, Vec<Column>)> {
    let rows = &grid.rows[..grid.rows.len().min(TITLE_ROWS)];
    let widest = rows.iter().map(Row::width).max().filter(|&widest| widest > 1)?;
    let starts_late = |index: usize| {
        rows.get(index + 1).is_some_and(|next| next.cells[0].column < rows[index].cells[0].column)
    };
    // The top of a matrix repeats the side. Otherwise the header is the first row that is as wide as the table.
    let repeated = |index: usize| {
        let below =
            rows[index + 1..].iter().flat_map(|row| row.seen().take(2)).filter(|cell| !is_number(grid, cell));
        let below: FxHashSet<&str> = below.map(|cell| grid.text(cell)).collect();
        rows[index]
            .seen()
            .map(|cell| grid.text(cell))
            .filter(|text| text.contains(char::is_alphanumeric) && below.contains(text))
            .collect::<FxHashSet<_>>()
            .len()
    };
    let is_wide = |index: usize| {
        rows[index].width() == widest
            || rows[index].width() + 1 == widest
                && (starts_late(index) || widest > 2 && grid.rows[index].fields > 1 && index == 0)
    };
    let top =
        (0..rows.len()).min_by_key(|&index| Reverse(repeated(index))).filter(|&index| repeated(index) > 1);
    let top = top.or_else(|| (0..rows.len()).find(|&index| is_wide(index)))?;
    let first = rows[top].cells[0].column;
    let side = if starts_late(top) { first - 1 } else { first };
    let is_serial = SERIAL.spell(grid.text_at(&rows[top], side))
        && rows.get(top + 1).is_some_and(|row| is_cost(grid, row, side) && !is_cost(grid, row, side + 1));
    let frame = Frame::at(grid, top, side + usize::from(is_serial));
    let body = frame.header.body();
    // A column of descriptions is not part of it.
    let holds_values = |&column: &Column| {
        let mut cells = body
            .iter()
            .filter(|row| row.cell(column).is_some_and(|cell| grid.text(cell).chars().count() > 1))
            .peekable();
        cells.peek().is_none()
            || body.iter().any(|row| is_cost(grid, row, column))
            || body.iter().any(|row| grid.text_at(row, frame.side) == frame.header.text(column))
    };
    let titled: Vec<Column> = frame.header.titles.range(frame.side + 1..).map(|title| *title.0).collect();
    let columns: Vec<Column> = titled.iter().copied().filter(holds_values).collect();
    match columns[..] {
        [] => titled.first().map(|&column| (frame, vec![column])),
        [column] if is_cost(grid, &rows[top], column) && !starts_late(top) => {
            Some((Frame { header: Header::none(grid, top), ..frame }, columns))
        }
        _ => Some((frame, columns)),
    }
}
