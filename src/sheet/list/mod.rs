//! Tables with a row for each thing: finding the header, then the columns, then the rows of data.

mod advice;
mod columns;
mod keys;
mod notes;
mod request;
mod routes;
mod rows;
mod spare;
mod spill;
mod sums;
mod table;
mod totals;

use rustc_hash::FxHashSet;

pub(crate) use self::request::{Holds, Keys, Need, Request, Want};
pub(super) use self::sums::is_near;
use self::table::Table;
use super::grid::{Column, Grid, Row};
use super::header::{Expected, Header, no_header};
use super::summary::{Skip, Summary};
use super::tables::{Fit, Match, Sought};
use super::values::{Values, is_number};
use super::words::{NAME, ROUTE, SERIAL, folded};
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::name::normalised;

/// How many rows tell what a column holds.
const SAMPLE_ROWS: usize = 200;

pub(crate) struct List<'a> {
    pub values: Values<'a>,
    pub header: Header<'a>,
    /// The columns of names: for a link, where it comes from and then where it goes.
    pub keys: Vec<Column>,
    /// The column of each thing that the request wants.
    pub columns: Vec<Option<Column>>,
    pub rows: Vec<&'a Row>,
    pub summary: Summary,
    request: &'a Request<'a>,
}

/// A header, and what its columns are to a request.
struct Layout<'a> {
    header: Header<'a>,
    keys: Vec<Column>,
    columns: Vec<Option<Column>>,
    /// Those that the `where` reads.
    tested: Vec<Option<Column>>,
}

impl<'a> List<'a> {
    /// Sets aside the rows that `admits` does not. It is given the columns that the `where` reads, which are returned.
    pub fn filter(
        grid: &mut Grid,
        request: &Request,
        mut admits: impl FnMut(&Values, &Row, &[Option<Column>]) -> bool,
    ) -> Fallible<Vec<Column>> {
        let Layout { header, keys, tested, .. } = Layout::find(grid, request)?;
        let (mut values, rows) =
            (Values::new(grid, keys, header.texts()), Vec::from_iter(header.open_rows()));
        values.learn_marks(&rows, &tested.iter().flatten().copied().collect());
        tested.iter().flatten().for_each(|&column| values.learn_unit(&rows, &[column]));
        let dropped: FxHashSet<usize> =
            rows.iter().filter(|row| !admits(&values, row, &tested)).map(|row| row.number).collect();
        for row in grid.rows.iter_mut().filter(|row| dropped.contains(&row.number)) {
            row.aside = Some(Skip::Filtered);
        }
        Ok(tested.into_iter().flatten().collect())
    }

    /// A fault of one row is noted, and the row left out.
    pub fn read(grid: &'a Grid, request: &'a Request, diagnostics: &mut Diagnostics) -> Fallible<Self> {
        let Layout { header, keys, mut columns, tested } = Layout::find(grid, request)?;
        columns::drop_texts(grid, &header, request, &mut columns, diagnostics);
        let read: Vec<(Column, Want)> = columns
            .iter()
            .zip(&request.wanted)
            .filter_map(|(column, want)| Some(((*column)?, *want)))
            .collect();
        let (mut values, errors, mut skipped) =
            (Values::new(grid, keys.clone(), header.texts()), diagnostics.errors(), Vec::new());
        let others = read.iter().copied().filter(|(column, _)| !keys.contains(column)).collect();
        let table = Table { request, header: &header, keys: &keys, read: others, tested: &tested };
        let rows = rows::data(&table, &mut values, &mut skipped, diagnostics);
        if rows.is_empty() && diagnostics.errors() == errors {
            diagnostics.push(header.no_rows());
        }
        let key_roles = keys.iter().enumerate().map(|(index, &key)| match request.keys {
            Keys::Own => (key, "name"),
            Keys::Ends => (key, ["from", "to"][index]),
            Keys::Stops => (key, "route"),
        });
        let roles = key_roles.chain(read.iter().map(|(column, want)| (*column, want.title)));
        let roles = roles.chain(tested.iter().flatten().map(|&column| (column, "where")));
        let mut summary = header.summary(&rows, roles.map(|(column, role)| (column, role.to_owned())));
        let used: Vec<Column> =
            summary.columns.iter().filter(|it| !it.read_as.is_empty()).map(|it| it.column).collect();
        values.warn_of_unseen(&rows, &used, diagnostics);
        columns::warn_of_lookalikes(grid, &header, request, &columns, &used, diagnostics);
        columns::warn_of_units(&values, &header, &read, diagnostics);
        diagnostics.extend(columns::mixed_units_beside(&values, &header, &rows, &read, &used));
        summary.skipped.extend(skipped);
        summary.skipped.sort_by_key(|skipped| skipped.0);
        summary.decimal_marks = values.decimal_marks();
        let mut list = Self { values, header, keys, columns, rows, summary, request };
        list.summary.other_names = list.other_names();
        diagnostics.extend(list.doubt_of_ends());
        Ok(list)
    }

    /// A column that was not asked for, so that it has had no say in how the table is read.
    pub fn spare_column(&self, title: &str) -> Option<Column> {
        self.header.column(title, |column| !self.keys.contains(&column), |_| false).ok()?
    }
}

impl Sought for Request<'_> {
    fn is_data(&self, text: &str) -> bool {
        self.knows(text)
    }

    fn may_repeat(&self) -> bool {
        self.keys != Keys::Own
    }

    fn matched(&self, grid: &Grid) -> Match {
        let Ok(layout) = Layout::find(grid, self) else { return Match::default() };
        let (fit, header) = (layout.fit(grid, self), Some(layout.header.main.number));
        let mut keys = layout.keys;
        // Steps have the same units over and over, and differ in their part and their number.
        if self.keys == Keys::Stops && self.said_keys() > 0 {
            let texts =
                layout.columns.iter().zip(&self.wanted).filter(|(_, want)| want.holds == Holds::Anything);
            keys.extend(texts.filter_map(|(column, _)| *column));
        }
        Match { fit, header, keys, values: layout.columns.into_iter().flatten().collect() }
    }
}

fn sample<'a>(header: &Header<'a>) -> impl Iterator<Item = &'a Row> + Clone + use<'a> {
    header.open_rows().take(SAMPLE_ROWS)
}

impl<'a> Layout<'a> {
    fn fit(&self, grid: &Grid, request: &Request) -> Fit {
        let Self { header, keys, columns, tested } = self;
        let has_names = |&key: &Column| sample(header).any(|row| request.knows(grid.text_at(row, key)));
        let has_titles = columns.iter().chain(tested).any(Option::is_some) || request.said_keys() > 0;
        match request.keys {
            Keys::Own if has_titles && !header.body().is_empty() => Fit::Sure,
            Keys::Own if NAME.spell(header.text(keys[0])) && has_names(&keys[0]) => Fit::Sure,
            Keys::Own if has_names(&keys[0]) => Fit::Likely,
            // A cover may have a line for a name too.
            Keys::Own
                if NAME.occur_in(header.text(keys[0])) && header.above().len() < header.body().len() =>
            {
                Fit::Likely
            }
            Keys::Ends if keys.iter().all(has_names) => Fit::Sure,
            Keys::Stops => Fit::Sure,
            _ if has_titles => Fit::Likely,
            _ if header.body().is_empty() => Fit::No,
            _ => Fit::Possible,
        }
    }

    fn find(grid: &'a Grid, request: &Request) -> Fallible<Self> {
        let titles = |required: bool| -> FxHashSet<String> {
            request
                .all()
                .filter(|want| want.is_required() == required)
                .map(|want| folded(want.title))
                .collect()
        };
        let is_data = |text: &str| request.keys != Keys::Own && (request.is_named)(&normalised(text));
        let key_count = if request.keys == Keys::Ends { 2 } else { 1 };
        let mut expected =
            Expected { keys: key_count, required: titles(true), optional: titles(false), is_data: &is_data };
        if request.keys == Keys::Stops {
            expected.optional.extend(ROUTE.iter().map(String::from));
        }
        let Some(main) = expected.main_row(grid) else {
            let first =
                grid.rows.first().map(|row| (row, "this row holds numbers, not the names of columns"));
            return Err(no_header(grid, first));
        };
        let shift = usize::from(lacks_corner(grid, main, &expected));
        let header = Header::new(grid, expected.rows_around(grid, main), main, shift);
        let usual_keys = keys::leftmost(&header, key_count);
        let mut columns = columns::matched(grid, &header, request, &usual_keys)?;
        let required = columns::check_required(&header, request, &columns);
        let mut said = columns.split_off(request.wanted.len());
        let tested = said.split_off(request.said_keys());
        let keys = match said.is_empty() {
            true => keys::find(grid, &header, request, &columns, usual_keys),
            false => Ok(said.into_iter().flatten().collect()),
        };
        let guessed = keys.as_ref().ok().filter(|_| request.said_keys() == 0);
        if let Some(row) = guessed.and_then(|keys| keys::lost_row(grid, &header, request, keys, &columns)) {
            return Err(no_header(grid, Some((row, "this row holds data, not the names of columns"))));
        }
        required?;
        Ok(Self { header, keys: keys?, columns, tested })
    }
}

/// R's `write.table` puts no title above the names of rows. It shows in a header that is one short of every row, and
/// that starts with a title that belongs further right.
fn lacks_corner(grid: &Grid, main: usize, expected: &Expected) -> bool {
    let (header, body) = (&grid.rows[main], &grid.rows[main + 1..]);
    let first = grid.text(&header.cells[0]);
    let is_one_short = grid.delimiter.is_some()
        && header.cells[0].column == 0
        && body.iter().all(|row| row.fields == header.fields + 1)
        && body.iter().any(|row| row.last_column() == header.fields);
    let counts_rows =
        || (1..).zip(body).all(|(number, row): (u32, _)| grid.text_at(row, 0) == number.to_string());
    let is_text = |row: &Row| row.cell(1).is_some_and(|cell| !is_number(grid, cell));
    let starts_with_value = expected.is_title(first) && !NAME.spell(first);
    is_one_short && (starts_with_value || !SERIAL.spell(first) && counts_rows() && body.iter().all(is_text))
}
