//! Finding the top and the side of a matrix.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::{normalised, ticked};
use crate::base::source::Span;
use crate::sheet::grid::{Column, Grid, Row};
use crate::sheet::header::title::without_unit;
use crate::sheet::header::{Header, TITLE_ROWS};
use crate::sheet::summary::{Skip, Summary};
use crate::sheet::tables::{Fit, Match, Sought};
use crate::sheet::values::{Values, is_number};
use crate::sheet::words::folded;

/// How far from the left the side is looked for.
const SIDE_COLUMNS: usize = 8;

/// The names that a matrix is expected to have, each with its number.
pub(crate) struct Labels<'n> {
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
    /// Whether the names are to the right of the values.
    pub is_mirrored: bool,
}

impl Sought for Labels<'_> {
    fn matched(&self, grid: &Grid) -> Match {
        let Some(frame) = Frame::around(grid, self) else { return Match::default() };
        let top = self.count(frame.top().map(|(_, title)| title));
        let side = self.count(frame.header.body().iter().map(|row| grid.text_at(row, frame.side)));
        let fit = if top.min(side) >= self.names.len().min(2) { Fit::Sure } else { Fit::Possible };
        frame.as_match(fit, frame.top().map(|(column, _)| column).collect())
    }

    fn is_data(&self, text: &str) -> bool {
        self.get(text).is_some()
    }
}

impl<'a> Frame<'a> {
    /// The side is the first column with many of the names, and the top the row with the most that is not below the
    /// first of those.
    pub fn around(grid: &'a Grid, labels: &Labels) -> Option<Self> {
        let left = grid.rows.iter().map(|row| row.cells[0].column).min()?;
        let down = |column| labels.count(grid.rows.iter().map(|row| grid.text_at(row, column)));
        // Where names are numbers, a column of values may have as many of them.
        let right = grid.rows.iter().map(Row::last_column).max()?;
        let counts: Vec<(Column, usize)> =
            (left..left + SIDE_COLUMNS).chain([right]).map(|column| (column, down(column))).collect();
        let most = counts.iter().map(|&(_, count)| count).max()?;
        let &(side, _) = counts.iter().find(|&&(_, count)| 2 * count >= most)?;
        let is_labelled = |row: &Row| row.width() > 1 && labels.get(grid.text_at(row, side)).is_some();
        let first = grid.rows.iter().position(is_labelled);
        let across = |index: usize| {
            let cells = grid.rows[index].seen().filter(|cell| cell.column >= side || side == right);
            labels.count(cells.map(|cell| grid.text(cell)))
        };
        let above = 0..first.unwrap_or(grid.rows.len()).min(TITLE_ROWS);
        let is_wide = |&index: &usize| grid.rows[index].last_column() > side || side == right;
        let named = above
            .clone()
            .filter(is_wide)
            .min_by_key(|&index| Reverse(across(index)))
            .filter(|&top| across(top) > 0);
        // With no corner, or with a name in it, the top itself starts with one.
        let starts_with_name = first.filter(|&first| named.is_none() && across(first) > 1);
        let numbered = || above.clone().rfind(|&index| grid.rows[index].last_column() > side + 1);
        Some(Self::at(grid, named.or(starts_with_name).or_else(numbered).or(first).unwrap_or(0), side))
    }

    pub fn at(grid: &'a Grid, top: usize, side: Column) -> Self {
        let shift = usize::from(lacks_corner(grid, top, side));
        let header = Header::new(grid, top..top + 1, top, shift);
        let is_mirrored = header.titles.range(side + 1..).next().is_none();
        Self { grid, header, side, is_mirrored }
    }

    pub fn as_match(&self, fit: Fit, values: Vec<Column>) -> Match {
        let header = Some(self.header.main.number).filter(|_| !self.header.titles.is_empty());
        Match { fit, header, keys: vec![self.side], values }
    }

    /// Whether a column is on the side of the names that the values are on.
    pub fn is_inside(&self, column: Column) -> bool {
        if self.is_mirrored { column < self.side } else { column > self.side }
    }

    /// The titles of those columns.
    pub fn top(&self) -> impl Iterator<Item = (Column, &str)> {
        let titles = self.header.titles.iter().map(|(&column, title)| (column, title.text.as_str()));
        titles.filter(|&(column, _)| self.is_inside(column))
    }

    pub fn values(&self) -> Values<'a> {
        Values::new(self.grid, vec![self.side], self.header.texts())
    }

    /// Settles the decimal mark and the unit from the cells that are read, and says what they are.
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
        values.learn_unit(rows, &read);
        values.warn_of_unseen(rows, &read, diagnostics);
        let roles = [(self.side, "name")].into_iter().chain(columns.iter().copied());
        let mut summary = self.header.summary(rows, roles.map(|(column, role)| (column, role.to_owned())));
        summary.skipped.extend(skipped);
        summary.skipped.sort_by_key(|skipped| skipped.0);
        Summary { decimal_marks: values.decimal_marks(), ..summary }
    }
}

/// R's `write.table` puts no cell above the names, so the top starts with a name and is one short of the rows.
fn lacks_corner(grid: &Grid, top: usize, side: Column) -> bool {
    let (row, body) = (&grid.rows[top], &grid.rows[top + 1..]);
    let (corner, last) = (grid.text_at(row, side), row.last_column());
    let is_longer =
        |below: &Row| below.last_column() == last + 1 || (row.fields, below.fields) == (last + 1, last + 2);
    let is_at_side = |text: &str| body.iter().any(|below| grid.text_at(below, side) == text);
    let stands_once = row.seen().filter(|cell| grid.text(cell) == corner).count() == 1;
    // Where the top and the side are of different kinds, only the rows can tell.
    let ends_in_number = |below: &Row| below.cell(last + 1).is_some_and(|cell| is_number(grid, cell));
    let is_shifted =
        || last > side && !is_at_side(grid.text_at(row, side + 1)) && body.iter().all(ends_in_number);
    !corner.is_empty() && body.iter().any(is_longer) && (is_at_side(corner) && stands_once || is_shifted())
}

/// `what` is "rows" or "columns".
pub(super) fn twice(name: &str, what: &str, first: Span, second: Span) -> Diagnostic {
    Diagnostic::new(Code::Duplicate, format!("{} has two {what}", ticked(name)))
        .label(second, "again here")
        .label(first, "first here")
        .help("remove or rename one of them")
}
