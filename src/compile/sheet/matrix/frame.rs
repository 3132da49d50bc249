//! Finding the top and the side of a matrix.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::{normalised, ticked};
use crate::base::source::Span;
use crate::compile::sheet::choice::Fit;
use crate::compile::sheet::grid::{Column, Grid, Row};
use crate::compile::sheet::header::title::without_unit;
use crate::compile::sheet::header::{Header, TITLE_ROWS};
use crate::compile::sheet::summary::{Skip, Summary};
use crate::compile::sheet::values::Values;
use crate::compile::sheet::words::folded;

/// How far from the left the side is looked for.
const SIDE_COLUMNS: usize = 8;

/// The names that a matrix is expected to have, each with its number.
pub(super) struct Labels<'n> {
    pub names: &'n [&'n str],
    exact: FxHashMap<&'n str, usize>,
    /// `None` where two names differ only in letter case.
    folded: FxHashMap<String, Option<usize>>,
}

impl<'n> Labels<'n> {
    pub fn new(names: &'n [&'n str]) -> Self {
        let mut by_folded = FxHashMap::default();
        for (index, name) in names.iter().enumerate() {
            by_folded.entry(folded(name)).and_modify(|found| *found = None).or_insert(Some(index));
        }
        Self { names, exact: names.iter().copied().zip(0..).collect(), folded: by_folded }
    }

    pub fn exactly(&self, text: &str) -> Option<usize> {
        self.exact.get(&*normalised(text)).copied()
    }

    pub fn get(&self, text: &str) -> Option<usize> {
        self.exactly(text).or_else(|| *self.folded.get(&folded(text))?)
    }

    fn count<'t>(&self, texts: impl Iterator<Item = &'t str>) -> usize {
        let found = texts.filter_map(|text| self.get(text).or_else(|| self.get(&without_unit(text).0)));
        found.collect::<FxHashSet<_>>().len()
    }
}

pub(super) struct Frame<'a> {
    pub grid: &'a Grid,
    pub header: Header<'a>,
    /// The column of names.
    pub side: Column,
}

/// How well a sheet suits a matrix of these names.
pub(crate) fn fit(grid: &Grid, names: &[&str]) -> Fit {
    let labels = Labels::new(names);
    let Some(frame) = Frame::around(grid, &labels) else { return Fit::No };
    let top = labels.count(frame.header.titles.range(frame.side + 1..).map(|title| &*title.1.text));
    let side = labels.count(frame.header.body().iter().map(|row| grid.text_at(row, frame.side)));
    if top.min(side) >= names.len().min(2) { Fit::Sure } else { Fit::Possible }
}

impl<'a> Frame<'a> {
    /// The side is the first column with many of the names, and the top the row with the most that is not below the
    /// first of those.
    pub fn around(grid: &'a Grid, labels: &Labels) -> Option<Self> {
        let left = grid.rows.iter().map(|row| row.cells[0].column).min()?;
        let down = |column| labels.count(grid.rows.iter().map(|row| grid.text_at(row, column)));
        // Where names are numbers, a column of values may have as many of them.
        let counts: Vec<usize> = (left..left + SIDE_COLUMNS).map(down).collect();
        let most = *counts.iter().max()?;
        let side = left + counts.iter().position(|count| 2 * count >= most)?;
        let is_labelled = |row: &Row| row.width() > 1 && labels.get(grid.text_at(row, side)).is_some();
        let first = grid.rows.iter().position(is_labelled);
        let across = |index: usize| {
            let cells = grid.rows[index].seen().filter(|cell| cell.column >= side);
            labels.count(cells.map(|cell| grid.text(cell)))
        };
        let above = 0..first.unwrap_or(grid.rows.len()).min(TITLE_ROWS);
        let top = above.clone().min_by_key(|&index| Reverse(across(index))).filter(|&index| {
            across(index) > 0 && (grid.rows[index].width() > 1 || grid.rows[index].cells[0].column > side)
        });
        // With no corner, or with a name in it, the top itself starts with one.
        let starts_with_name = first.filter(|&first| {
            across(first) > 1
                && (top.is_none()
                    || across(first) > grid.rows[first].width() / 2
                        && first > 0
                        && top.is_some_and(|top| across(top) == 1))
        });
        let numbered = || above.clone().rfind(|&index| grid.rows[index].last_column() > side + 1);
        Some(Self::at(grid, starts_with_name.or(top).or_else(numbered).or(first).unwrap_or(0), side))
    }

    pub fn at(grid: &'a Grid, top: usize, side: Column) -> Self {
        let (row, body) = (&grid.rows[top], &grid.rows[top + 1..]);
        let (corner, last) = (grid.text_at(row, side), row.last_column());
        // R's `write.table` puts no cell above the names, so the rows are one longer than the top.
        let is_longer = |below: &Row| {
            below.last_column() == last + 1 || below.fields == last + 2 && row.fields == last + 1
        };
        let is_a_name = body.iter().any(|below| grid.text_at(below, side) == corner)
            && row.seen().filter(|cell| grid.text(cell) == corner).count() == 1;
        let all_longer = || {
            body.iter().all(|below| {
                below.last_column() == last + 1
                    && below
                        .cell(last + 1)
                        .is_some_and(|cell| crate::compile::sheet::values::is_number(grid, cell))
            })
        };
        let lacks_corner = !corner.is_empty()
            && body.iter().any(is_longer)
            && (is_a_name
                || body.len() == row.width()
                    && all_longer()
                    && body.iter().all(|below| grid.text_at(below, side) != grid.text_at(row, side + 1)));
        Self { grid, header: Header::new(grid, top..top + 1, top, usize::from(lacks_corner)), side }
    }

    pub fn values(&self) -> Values<'a> {
        Values::new(self.grid, vec![self.side], self.header.texts())
    }

    /// Settles the decimal mark from the cells that are read, and says what they are.
    pub fn settle(
        &self,
        values: &mut Values,
        rows: &[&Row],
        columns: &[(Column, &str)],
        skipped: Vec<(usize, Skip)>,
        diagnostics: &mut Diagnostics,
    ) -> Summary {
        let read: Vec<Column> = columns.iter().map(|column| column.0).collect();
        values.learn_marks(rows, &read.iter().copied().collect());
        values.warn_of_unseen(rows, &read, diagnostics);
        let roles = [(self.side, "name")].into_iter().chain(columns.iter().copied());
        let mut summary = self.header.summary(roles.map(|(column, role)| (column, role.to_owned())));
        summary.skipped.extend(skipped);
        Summary { rows: rows.len(), decimal_marks: values.decimal_marks(), ..summary }
    }
}

/// `what` is "rows" or "columns".
pub(super) fn twice(name: &str, what: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::new(Code::Duplicate, format!("{} has two {what}", ticked(name)))
        .label(second, "again here")
        .label(first, "first here")
        .help("remove or rename one of them")
}
