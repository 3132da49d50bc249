//! Tables with a row for each thing: finding the header, then the columns, then the rows of data.

mod columns;
mod keys;
mod notes;
mod request;
mod rows;
mod spill;
mod sums;
mod table;
mod totals;

use rustc_hash::FxHashSet;

pub(crate) use self::request::{Holds, Keys, Need, Request, Want};
pub(super) use self::sums::is_near;
use self::table::Table;
use super::choice::Fit;
use super::grid::{Column, Grid, Row};
use super::header::{Expected, Header, no_header};
use super::summary::Summary;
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
}

/// A header, and what its columns are to a request.
struct Layout<'a> {
    header: Header<'a>,
    keys: Vec<Column>,
    columns: Vec<Option<Column>>,
}

impl<'a> List<'a> {
    /// A fault of one row is noted, and the row left out.
    pub fn read(grid: &'a Grid, request: &Request, diagnostics: &mut Diagnostics) -> Fallible<Self> {
        let Layout { header, keys, mut columns } = Layout::find(grid, request)?;
        columns::drop_texts(grid, &header, request, &mut columns, diagnostics);
        let read: Vec<(Column, Want)> = columns
            .iter()
            .zip(&request.wanted)
            .filter_map(|(column, want)| Some(((*column)?, *want)))
            .collect();
        let mut values = Values::new(grid, keys.clone(), header.texts());
        let roles = keys.iter().enumerate().map(|(index, &key)| {
            let role = match request.keys {
                Keys::Own => "name",
                Keys::Ends => ["from", "to"][index],
                Keys::Stops => "route",
            };
            (key, role.to_owned())
        });
        let mut summary =
            header.summary(roles.chain(read.iter().map(|(column, want)| (*column, want.title.into()))));
        let errors = diagnostics.errors();
        let read = read.into_iter().filter(|(column, _)| !keys.contains(column)).collect();
        let table = Table { request, header: &header, keys: &keys, read };
        let rows = rows::data(&table, &mut values, &mut summary.skipped, diagnostics);
        if rows.is_empty() && diagnostics.errors() == errors {
            diagnostics.push(header.no_rows());
        }
        let used: Vec<Column> =
            summary.columns.iter().filter(|it| !it.read_as.is_empty()).map(|it| it.column).collect();
        values.warn_of_unseen(&rows, &used, diagnostics);
        columns::warn_of_lookalikes(grid, &header, request, &columns, &used, diagnostics);
        columns::warn_of_mixed_units(grid, &header, request, &columns, diagnostics);
        summary.skipped.sort_by_key(|skipped| skipped.0);
        (summary.rows, summary.decimal_marks) = (rows.len(), values.decimal_marks());
        Ok(Self { values, header, keys, columns, rows, summary })
    }

    /// A column that was not asked for, so that it has had no say in how the table is read.
    pub fn spare_column(&self, title: &str) -> Option<Column> {
        self.header.column(title, |column| !self.keys.contains(&column), |_| false).ok()?
    }

    pub fn fit(grid: &Grid, request: &Request) -> Fit {
        let Ok(Layout { header, keys, columns }) = Layout::find(grid, request) else { return Fit::No };
        let has_names =
            |&key: &Column| sample(&header).iter().any(|row| request.knows(grid.text_at(row, key)));
        let has_titles = columns.iter().any(Option::is_some);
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
}

fn sample<'a>(header: &Header<'a>) -> &'a [Row] {
    &header.body()[..header.body().len().min(SAMPLE_ROWS)]
}

impl<'a> Layout<'a> {
    fn find(grid: &'a Grid, request: &Request) -> Fallible<Self> {
        let titles = |required: bool| -> FxHashSet<String> {
            request
                .wanted
                .iter()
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
        let columns = columns::matched(grid, &header, request, &usual_keys)?;
        let keys = keys::find(grid, &header, request, &columns, usual_keys);
        if let Some(row) =
            keys.as_ref().ok().and_then(|keys| keys::lost_row(grid, &header, request, keys, &columns))
        {
            return Err(no_header(grid, Some((row, "this row holds data, not the names of columns"))));
        }
        columns::check_required(&header, request, &columns)?;
        Ok(Self { header, keys: keys?, columns })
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
