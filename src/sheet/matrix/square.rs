//! A value for every two positions, given in full or as a triangle.

use rustc_hash::FxHashSet;

use super::direction::direction;
use super::frame::{Frame, Labels, twice};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::listed;
use crate::base::number::Number;
use crate::sheet::grid::{Column, Grid, Row};
use crate::sheet::header::no_header;
use crate::sheet::summary::{Skip, Summary};
use crate::sheet::values::{Values, is_number};

/// What people put on a diagonal besides a dash.
pub(super) const CROSSES: [&str; 6] = ["x", "X", "×", "х", "Х", "\\"];

pub(crate) struct Square {
    /// Row by row, in the order of the names. `None` is forbidden.
    pub cells: Vec<Option<Number>>,
    pub summary: Summary,
}

struct Axes<'a> {
    values: Values<'a>,
    /// Of each name.
    rows: Vec<Option<&'a Row>>,
    columns: Vec<Option<Column>>,
}

impl Square {
    /// A fault of one cell is noted.
    pub fn read(grid: &Grid, names: &[&str], diagnostics: &mut Diagnostics) -> Fallible<Self> {
        let labels = Labels::new(names);
        refuse_pairs(grid, &labels)?;
        let frame = Frame::around(grid, &labels).ok_or_else(|| no_header(grid, None))?;
        let (mut values, mut columns) = (frame.values(), Vec::new());
        let mut taken = FxHashSet::default();
        for name in names {
            let is_free = |column| frame.is_inside(column) && !taken.contains(&column);
            let column = frame.header.column(name, is_free, |title| labels.exactly(title).is_some())?;
            taken.extend(column);
            columns.push(column);
        }
        let (mut rows, mut skipped): (Vec<Option<&Row>>, _) = (vec![None; names.len()], Vec::new());
        let body = frame.header.open_rows();
        let exact: FxHashSet<usize> =
            body.clone().filter_map(|row| labels.exactly(values.text(row, frame.side))).collect();
        for row in body {
            let name = values.text(row, frame.side);
            // A table may cover more positions than this model has.
            let Some(index) =
                labels.exactly(name).or_else(|| labels.get(name).filter(|index| !exact.contains(index)))
            else {
                skipped.push((
                    row.number,
                    if row.width() > 1 && !name.is_empty() { Skip::NotInModel } else { Skip::Note },
                ));
                continue;
            };
            // In a triangle, the name with no column may have its diagonal beyond the header.
            if columns[index].is_some() {
                frame.header.admits_width(row, frame.side + 1, diagnostics);
            }
            if let Some(first) = rows[index].replace(row) {
                diagnostics.push(twice(
                    name,
                    "rows",
                    values.span(first, frame.side),
                    values.span(row, frame.side),
                ));
            }
        }
        let mut read: Vec<&Row> = rows.iter().flatten().copied().collect();
        read.sort_by_key(|row| row.number);
        let heads: Vec<(Column, &str)> =
            columns.iter().zip(names).filter_map(|(column, name)| Some(((*column)?, *name))).collect();
        let mut summary = frame.settle(&mut values, &read, &heads, skipped, diagnostics);
        let direction = direction(&frame, &labels)?;
        summary.is_transposed = direction.is_transposed;
        let axes = Axes { values, rows, columns };
        let is_triangle = axes.is_triangle();
        axes.check_names(&frame, names, is_triangle)?;
        let mut cells = Vec::with_capacity(names.len() * names.len());
        for from in 0..names.len() {
            for to in 0..names.len() {
                let (row, column) = if summary.is_transposed { (to, from) } else { (from, to) };
                cells.push(diagnostics.note(axes.cost(row, column, is_triangle)).flatten());
            }
        }
        let count = names.len();
        let is_one_way = |cell: usize| cells[cell] != cells[cell % count * count + cell / count];
        diagnostics.extend(direction.doubt.filter(|_| (0..cells.len()).any(is_one_way)));
        if !is_triangle && has_half_of_zeros(&cells, &axes.rows) {
            let message =
                format!("one half of `{}` is all 0, so one way between two positions is free", grid.name);
            let warning =
                Diagnostic::new(Code::DoubtfulSheet, message).label(frame.header.span(), "this table");
            diagnostics.push(warning.help("if each pair is given once, leave the other half empty"));
        }
        Ok(Self { cells, summary })
    }
}

impl Axes<'_> {
    /// The cell, unless it is missing, empty or a dash.
    fn given(&self, from: usize, to: usize) -> Option<(&Row, Column)> {
        self.rows[from].zip(self.columns[to]).filter(|&(row, column)| !self.values.is_blank(row, column))
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.rows.len()).flat_map(|from| (0..from).map(move |to| (from, to)))
    }

    /// Whether no pair is given both ways.
    fn is_triangle(&self) -> bool {
        self.pairs().all(|(from, to)| self.given(from, to).is_none() || self.given(to, from).is_none())
    }

    /// A triangle needs no row for one of the names, and no column for another.
    fn check_names(&self, frame: &Frame, names: &[&str], is_triangle: bool) -> Fallible<()> {
        let is_whole = is_triangle
            && names.len() > 1
            && self.pairs().all(|(from, to)| self.given(from, to).or(self.given(to, from)).is_some());
        let lacking = |has: &dyn Fn(usize) -> bool| -> Vec<&str> {
            (0..names.len()).filter(|&index| !is_whole && !has(index)).map(|index| names[index]).collect()
        };
        let (columns, rows) =
            (lacking(&|index| self.columns[index].is_some()), lacking(&|index| self.rows[index].is_some()));
        if !columns.is_empty() {
            return Err(Box::new(frame.header.missing(&columns, |title| names.contains(&title))));
        }
        if !rows.is_empty() {
            let error = Diagnostic::new(
                Code::MissingCost,
                format!("`{}` has no row for {}", frame.grid.name, listed(rows)),
            );
            return Err(Box::new(
                error
                    .label(frame.header.span(), "this table")
                    .help("give every position a row, with its name first"),
            ));
        }
        Ok(())
    }

    /// A fault in a triangle is reported where the cell is, and not again at its mirror.
    fn cost(&self, from: usize, to: usize, is_triangle: bool) -> Fallible<Option<Number>> {
        let is_cross = |(row, column)| CROSSES.contains(&self.values.text(row, column));
        match (self.given(from, to), self.given(to, from).filter(|_| is_triangle)) {
            (own, _) if from == to && own.is_none_or(is_cross) => Ok(Some(Number::ZERO)),
            (Some((row, column)), _) => self.values.cost(row, column),
            (None, Some((row, column))) => Ok(self.values.cost(row, column).unwrap_or(None)),
            (None, None) => match self.rows[from].zip(self.columns[to]) {
                Some((row, column)) if !is_triangle || from < to => self.values.cost(row, column),
                _ => Ok(None),
            },
        }
    }
}

/// Refuses a list with a row for each pair of positions.
fn refuse_pairs(grid: &Grid, labels: &Labels) -> Fallible<()> {
    /// Two names and a value, and room for a running number and a remark.
    const MOST_COLUMNS: usize = 5;
    let pair = |row: &Row| {
        let mut names =
            row.seen().filter_map(|cell| Some((labels.get(grid.text(cell))?, is_number(grid, cell))));
        let ((from, _), (to, may_be_value)) = (names.next()?, names.next()?);
        (from != to).then_some((from, may_be_value))
    };
    let narrow = grid.wide_rows().filter(|row| row.width() <= MOST_COLUMNS);
    let pairs = Vec::from_iter(narrow.filter_map(|row| Some((row, pair(row)?))));
    // Where names are numbers, a matrix's values look like them. But it has each name at its side only once, and at its top.
    let starts: FxHashSet<usize> = pairs.iter().map(|(_, (from, _))| *from).collect();
    let is_plain = pairs.iter().all(|(_, (_, may_be_value))| !may_be_value);
    if pairs.len() < 2
        || 2 * pairs.len() <= grid.wide_rows().count()
        || !is_plain && starts.len() + 1 >= pairs.len()
    {
        return Ok(());
    }
    let message = format!("`{}` is a list of pairs, and a `table` needs a matrix", grid.name);
    let error = Diagnostic::new(Code::BadSheet, message).label(grid.row_span(pairs[0].0), "one pair");
    Err(Box::new(error.help("put the positions along the top and down the side, with each pair's value where they cross").help(
        "a pivot table does that: take the first names as its rows, the second as its columns, and the sum as its values",
    )))
}

/// Whether all cells on one side of the diagonal are 0, and none on the other.
fn has_half_of_zeros(cells: &[Option<Number>], rows: &[Option<&Row>]) -> bool {
    let (count, place) = (rows.len(), |index: usize| rows[index].map(|row| row.number));
    let is_zero = |from: usize, to: usize| cells[from * count + to] == Some(Number::ZERO);
    let pairs = || {
        (0..count)
            .flat_map(|from| (0..count).map(move |to| (from, to)))
            .filter(|&(from, to)| place(from) < place(to))
    };
    count > 2
        && [true, false]
            .into_iter()
            .any(|upper| pairs().all(|(from, to)| is_zero(from, to) == upper && is_zero(to, from) != upper))
}
