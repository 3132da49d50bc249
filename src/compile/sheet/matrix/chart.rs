//! From-to charts.

use rustc_hash::FxHashMap;

use super::frame::{Frame, Labels, twice};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::compile::sheet::grid::{Column, Grid, Place, Row};
use crate::compile::sheet::header::no_header;
use crate::compile::sheet::header::title::without_unit;
use crate::compile::sheet::list::{is_near, is_note};
use crate::compile::sheet::summary::{Skip, Summary};
use crate::compile::sheet::values::{Values, is_number};
use crate::compile::sheet::words::{FROM, NOTE, TO, TOTAL, folded, words};
use crate::compile::syntax::tree::Name;

const HALVING: &str =
    "if a cell is the flow both ways together, divide the formula by 2, or empty one half of the chart";

pub(crate) struct Chart<'a> {
    pub values: Values<'a>,
    /// The filled cells off the diagonal, each with the numbers of the names at its side and its top.
    pub cells: Vec<([usize; 2], &'a Row, Column)>,
    /// What heads a row or a column of values, and is neither one of the names nor a total.
    pub unknown: Vec<Name>,
    pub summary: Summary,
}

impl<'a> Chart<'a> {
    pub fn read(grid: &'a Grid, names: &[&str], diagnostics: &mut Diagnostics) -> Fallible<Self> {
        let labels = Labels::new(names);
        let frame = Frame::around(grid, &labels).ok_or_else(|| no_header(grid, None))?;
        let mut values = frame.values();
        let (mut rows, mut other_rows) = (Vec::new(), Vec::new());
        for row in frame.header.body() {
            match labels.get(values.text(row, frame.side)) {
                Some(from) => rows.push((from, row)),
                None => other_rows.push(row),
            }
        }
        let columns = columns(&frame, &labels, &rows);
        if columns.is_empty()
            && frame.header.titles.range(frame.side + 1..).all(|title| is_value(title.1.text.as_str()))
        {
            return Err(no_header(
                grid,
                Some((frame.header.main, "this row does not name the units that flows go to")),
            ));
        }
        report_twice(
            &labels,
            "rows",
            rows.iter().map(|(from, row)| (*from, values.span(row, frame.side))),
            diagnostics,
        );
        report_twice(
            &labels,
            "columns",
            columns.iter().map(|(to, column)| (*to, frame.header.titles[column].span)),
            diagnostics,
        );
        let read: Vec<&Row> = rows.iter().map(|row| row.1).collect();
        let heads: Vec<(Column, &str)> = columns.iter().map(|&(to, column)| (column, names[to])).collect();
        let mut summary = frame.settle(&mut values, &read, &heads, Vec::new(), diagnostics);
        let edges = Edges {
            frame: &frame,
            values: &values,
            rows: &read,
            columns: columns.iter().map(|column| column.1).collect(),
        };
        let mut unknown = edges.unknown_columns(diagnostics);
        for row in other_rows {
            match edges.reason_to_skip(row) {
                Some(skip) => summary.skipped.push((row.number, skip)),
                None => unknown.extend(diagnostics.note(values.name(row, frame.side))),
            }
        }
        let tops: FxHashMap<Column, usize> = columns.iter().map(|&(to, column)| (column, to)).collect();
        let mut cells = Vec::new();
        for &(from, row) in &rows {
            let filled = row.cells.iter().filter(|cell| !values.is_blank(row, cell.column));
            let linked = filled.filter_map(|cell| Some(([from, *tops.get(&cell.column)?], row, cell.column)));
            cells.extend(linked.filter(|cell| cell.0[0] != cell.0[1]));
        }
        if cells.is_empty() && unknown.is_empty() {
            diagnostics.push(frame.header.no_rows());
        }
        warn_of_direction(&frame, diagnostics);
        Ok(Self { values, cells, unknown, summary })
    }

    /// The warning for a chart in which each cell equals its mirror.
    pub fn counted_twice(&self) -> Option<Diagnostic> {
        let value = |row, column| self.values.number(row, column).map_err(|_| self.values.text(row, column));
        let is_zero = |row, column| value(row, column) == Ok(Some(crate::base::number::Number::ZERO));
        let cells = || self.cells.iter().filter(|&&(_, row, column)| !is_zero(row, column));
        let by_ends: FxHashMap<[usize; 2], (&Row, Column)> =
            cells().map(|&(ends, row, column)| (ends, (row, column))).collect();
        let mirror = |[from, to]: [usize; 2]| by_ends.get(&[to, from]).copied();
        let is_symmetric = cells().all(|&(ends, row, column)| {
            mirror(ends).is_some_and(|other| value(other.0, other.1) == value(row, column))
        });
        let &(ends, row, column) = cells().next().filter(|_| is_symmetric)?;
        let other = mirror(ends)?;
        let message =
            format!("`{}` is symmetric, so each pair of units is counted twice", self.values.grid.name);
        let warning =
            Diagnostic::new(Code::SymmetricChart, message).label(self.values.span(row, column), "one link");
        Some(warning.label(self.values.span(other.0, other.1), "and another").help(HALVING))
    }
}

fn is_value(title: &str) -> bool {
    crate::compile::sheet::values::numbers::is_number(title)
        || crate::compile::sheet::values::numbers::is_dash(title)
}

/// The number of the name at the top of each column that has one. The top may have, in place of names, the running
/// numbers that stand before them at the side.
fn columns(frame: &Frame, labels: &Labels, rows: &[(usize, &Row)]) -> Vec<(usize, Column)> {
    let titles =
        || frame.header.titles.range(frame.side + 1..).map(|(&column, title)| (column, &*title.text));
    let named = |text: &str| labels.get(text).or_else(|| labels.get(&without_unit(text).0));
    let by_name: Vec<(usize, Column)> =
        titles().filter_map(|(column, text)| Some((named(text)?, column))).collect();
    let Some(before) = frame.side.checked_sub(1).filter(|_| by_name.is_empty()) else { return by_name };
    let numbers: FxHashMap<&str, usize> =
        rows.iter().map(|&(from, row)| (frame.grid.text_at(row, before), from)).collect();
    titles().filter_map(|(column, text)| Some((*numbers.get(text)?, column))).collect()
}

fn report_twice(
    labels: &Labels,
    what: &str,
    found: impl Iterator<Item = (usize, crate::base::source::Span)>,
    diagnostics: &mut Diagnostics,
) {
    let mut seen = FxHashMap::default();
    for (index, span) in found {
        if let Some(first) = seen.insert(index, span) {
            diagnostics.push(twice(labels.names[index], what, first, span));
        }
    }
}

/// Warns if the corner says that the side is where flows go.
fn warn_of_direction(frame: &Frame, diagnostics: &mut Diagnostics) {
    let Some(corner) = frame.header.titles.get(&frame.side) else { return };
    let text = folded(&corner.text);
    let [from, to] = [FROM, TO].map(|list| words(&text).position(|word| list.has(word)));
    if to.is_some() && to < from && text.contains('\\')
        || to == Some(0) && from.is_none() && text.len() > 1 && text.contains('↓')
    {
        let message = format!(
            "`{}` is read from the side to the top, though its corner says otherwise",
            frame.grid.name
        );
        let warning = Diagnostic::new(Code::DoubtfulSheet, message).label(corner.span, "the corner");
        diagnostics.push(warning.help("transpose the chart, or swap `from` and `to` in the formula"));
    }
}

/// What stands around the rows and columns that have names.
struct Edges<'e, 'a> {
    frame: &'e Frame<'a>,
    values: &'e Values<'a>,
    rows: &'e [&'a Row],
    columns: Vec<Column>,
}

impl Edges<'_, '_> {
    fn sum<'r>(&self, cells: impl Iterator<Item = (&'r Row, Column)>) -> f64 {
        cells.filter_map(|(row, column)| self.values.roughly(row, column)).sum()
    }

    fn unknown_columns(&self, diagnostics: &mut Diagnostics) -> Vec<Name> {
        let (grid, mut unknown) = (self.frame.grid, Vec::new());
        let mut others: std::collections::BTreeMap<Column, Vec<&Row>> = Default::default();
        for row in self.rows {
            for cell in row.seen().filter(|cell| {
                cell.column > self.frame.side && self.columns.binary_search(&cell.column).is_err()
            }) {
                others
                    .entry(cell.column)
                    .or_default()
                    .extend((!self.values.is_blank(row, cell.column)).then_some(*row));
            }
        }
        let sums: FxHashMap<usize, f64> = self
            .rows
            .iter()
            .filter(|_| !others.is_empty())
            .map(|row| {
                let own = row.cells.iter().filter(|cell| self.columns.binary_search(&cell.column).is_ok());
                (row.number, self.sum(own.map(|cell| (*row, cell.column))))
            })
            .collect();
        for (column, rows) in others.into_iter().filter(|other| !other.1.is_empty()) {
            let title = self.frame.header.titles.get(&column);
            let is_sum = |row: &&Row| {
                self.values.roughly(row, column).is_some_and(|total| is_near(total, sums[&row.number]))
            };
            let is_outside = self.columns.first().is_some_and(|&first| column < first)
                || self.columns.last().is_some_and(|&last| column > last);
            // Ratings are a letter or two; a description is longer.
            let is_prose = |row: &&Row| {
                row.cell(column)
                    .is_some_and(|cell| !is_number(grid, cell) && grid.text(cell).chars().count() > 3)
            };
            let is_worded = title.is_some_and(|title| TOTAL.occur_in(&title.text) || NOTE.spell(&title.text));
            if is_worded
                || is_outside && (rows.len() > 1 && rows.iter().all(is_sum) || rows.iter().all(is_prose))
            {
                continue;
            }
            match title {
                Some(title) => unknown.push(Name { text: title.text.clone(), span: title.span }),
                None => diagnostics.push(*self.values.fault(
                    Code::BadCell,
                    rows[0],
                    column,
                    "has no unit above it",
                    "put the unit's name at the top of its column",
                )),
            }
        }
        unknown
    }

    fn reason_to_skip(&self, row: &Row) -> Option<Skip> {
        let (grid, name) = (self.frame.grid, self.values.text(row, self.frame.side));
        let is_value = |cell: &&crate::compile::sheet::grid::Cell| {
            self.columns.binary_search(&cell.column).is_ok() && !self.values.is_blank(row, cell.column)
        };
        let filled = || row.cells.iter().filter(|cell| cell.place == Place::Own).filter(is_value);
        let is_sum = |column| {
            self.values
                .roughly(row, column)
                .is_some_and(|total| is_near(total, self.sum(self.rows.iter().map(|row| (*row, column)))))
        };
        let is_below = self.rows.last().is_some_and(|last| last.number < row.number);
        if filled().next().is_none()
            || (is_note(name) || name.is_empty() && !is_below) && !filled().any(|cell| is_number(grid, cell))
        {
            Some(Skip::Note)
        } else if filled().all(|cell| grid.text(cell) == grid.text_at(self.frame.header.main, cell.column)) {
            Some(Skip::Header)
        } else if row.seen().any(|cell| cell.column <= self.frame.side && TOTAL.occur_in(grid.text(cell)))
            || is_below && filled().count() > 1 && filled().all(|cell| is_sum(cell.column))
        {
            Some(Skip::Total)
        } else {
            None
        }
    }
}
