//! From-to charts.

use rustc_hash::FxHashMap;

use super::direction::direction;
use super::edges::Edges;
use super::frame::{Frame, Labels, twice};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::number::Number;
use crate::base::source::Name;
use crate::base::source::Span;
use crate::sheet::grid::{Column, Grid, Row};
use crate::sheet::header::no_header;
use crate::sheet::header::title::without_unit;
use crate::sheet::summary::Summary;
use crate::sheet::values::{Values, numbers};

const HALVING: &str =
    "if a cell is the flow both ways together, divide the formula by 2, or empty one half of the chart";

pub(crate) struct Chart<'a> {
    pub values: Values<'a>,
    /// The filled cells off the diagonal, each with the numbers of the names that it runs from and to.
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
        for row in frame.header.open_rows() {
            match labels.get(values.text(row, frame.side)) {
                Some(from) => rows.push((from, row)),
                None => other_rows.push(row),
            }
        }
        let columns = columns(&frame, &labels, &rows);
        if columns.is_empty() && frame.top().all(|(_, title)| is_value(title)) {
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
            has_words: Default::default(),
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
            // A value past the header has been reported as one with no name above it.
            if !frame.header.is_overrun_by(row) {
                frame.header.admits_width(row, frame.side + 1, diagnostics);
            }
            let filled = row.cells.iter().filter(|cell| !values.is_blank(row, cell.column));
            let linked = filled.filter_map(|cell| Some(([from, *tops.get(&cell.column)?], row, cell.column)));
            cells.extend(linked.filter(|cell| cell.0[0] != cell.0[1]));
        }
        if cells.is_empty() && unknown.is_empty() {
            diagnostics.push(frame.header.no_rows());
        }
        let direction = direction(&frame, &labels)?;
        summary.is_transposed = direction.is_transposed;
        diagnostics.extend(direction.doubt);
        cells.iter_mut().filter(|_| summary.is_transposed).for_each(|cell| cell.0.reverse());
        summary.skipped.sort_by_key(|skipped| skipped.0);
        Ok(Self { values, cells, unknown, summary })
    }

    /// The warning for a chart in which each cell equals its mirror.
    pub fn counted_twice(&self) -> Option<Diagnostic> {
        let value = |row, column| self.values.number(row, column).map_err(|_| self.values.text(row, column));
        let is_zero = |row, column| value(row, column) == Ok(Some(Number::ZERO));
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
    numbers::is_number(title) || numbers::is_dash(title)
}

/// The number of the name at the top of each column that has one. The top may have, in place of names, the running
/// numbers that stand before them at the side.
fn columns(frame: &Frame, labels: &Labels, rows: &[(usize, &Row)]) -> Vec<(usize, Column)> {
    let named = |text: &str| labels.get(text).or_else(|| labels.get(&without_unit(text).0));
    let by_name: Vec<(usize, Column)> =
        frame.top().filter_map(|(column, text)| Some((named(text)?, column))).collect();
    let Some(before) = frame.side.checked_sub(1).filter(|_| by_name.is_empty()) else { return by_name };
    let numbers: FxHashMap<&str, usize> =
        rows.iter().map(|&(from, row)| (frame.grid.text_at(row, before), from)).collect();
    frame.top().filter_map(|(column, text)| Some((*numbers.get(text)?, column))).collect()
}

fn report_twice(
    labels: &Labels,
    what: &str,
    found: impl Iterator<Item = (usize, Span)>,
    diagnostics: &mut Diagnostics,
) {
    let mut seen = FxHashMap::default();
    for (index, span) in found {
        if let Some(first) = seen.insert(index, span) {
            diagnostics.push(twice(labels.names[index], what, first, span));
        }
    }
}
