//! Which columns hold the names.

mod ends;
mod own;
mod stops;

use rustc_hash::FxHashSet;

pub(super) use self::ends::are_headed_as_ends;
use super::request::{Holds, Keys, Request};
use super::{advice, sample};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::name::normalised;
use crate::sheet::grid::{Column, Grid, Place, Row};
use crate::sheet::header::Header;
use crate::sheet::words::{FROM, NAME, SERIAL, TO, folded, words};

/// Names are looked for in this many columns.
const MOST_CANDIDATES: usize = 200;

/// Where names usually are.
pub(super) fn leftmost(header: &Header, count: usize) -> Vec<Column> {
    let first_row = sample(header).find(|row| row.width() > 1).or(header.body().first());
    let starts =
        first_row.map(|row| row.cells[0].column).into_iter().chain(header.titles.keys().next().copied());
    let is_own = |column: &Column| {
        header.titles.contains_key(column)
            || header.main.cell(*column).is_none_or(|cell| !matches!(cell.place, Place::Beside(_)))
    };
    (starts.min().unwrap_or(0)..).filter(is_own).take(count).collect()
}

pub(super) fn find(
    grid: &Grid,
    header: &Header,
    request: &Request,
    columns: &[Option<Column>],
    usual: Vec<Column>,
) -> Fallible<Vec<Column>> {
    let wanted = |numeric: bool| -> FxHashSet<Column> {
        let alike =
            request.wanted.iter().zip(columns).filter(|entry| (entry.0.holds != Holds::Anything) == numeric);
        alike.filter_map(|entry| *entry.1).collect()
    };
    let (numeric, textual) = (wanted(true), wanted(false));
    let mut candidates = leftmost(header, MOST_CANDIDATES + numeric.len());
    let last = header.titles.keys().chain(&usual).max().copied().unwrap_or(0);
    candidates.retain(|column| *column <= last && !numeric.contains(column));
    let rows = sample(header).filter(|row| row.width() > 1 || header.titles.len() < 2).collect();
    let search = Search { grid, header, request, rows, candidates };
    let (found, what, help) = match request.keys {
        Keys::Own => (
            search.names(usual[0], &textual).map(|key| vec![key]),
            "names",
            "put the names in the first column",
        ),
        Keys::Ends => (search.ends(&usual), "the two units of a link", "head two columns `from` and `to`"),
        Keys::Stops => (
            search.stops(),
            "routes",
            "head the column of stops `route`, or give each stop a column: `Op 1`, `Op 2`",
        ),
    };
    let missing =
        || Diagnostic::new(Code::MissingColumn, format!("`{}` has no column for {what}", grid.name));
    found.ok_or_else(|| {
        let mut error = missing().label(header.span(), "the header").help(help);
        error.help.extend(advice::on_keys(grid, header, request, &[]));
        Box::new(error)
    })
}

/// A row of data that was taken for the header or for a title, because the table has no header.
pub(super) fn lost_row<'a>(
    grid: &Grid,
    header: &Header<'a>,
    request: &Request,
    keys: &[Column],
    columns: &[Option<Column>],
) -> Option<&'a Row> {
    let has_titles = columns.iter().any(Option::is_some);
    let is_unit = |row: &Row, key: Column| (request.is_named)(&normalised(grid.text_at(row, key)));
    match *keys {
        [from, to] if request.keys == Keys::Ends => {
            let is_link = |row: &&Row| is_unit(row, from) && is_unit(row, to);
            let is_worded =
                |key: Column| [&FROM, &TO, &NAME].iter().any(|words| words.occur_in(header.text(key)));
            let is_half = !has_titles
                && !is_worded(from)
                && !is_worded(to)
                && keys.iter().any(|&key| is_unit(header.main, key) && header.text(key).len() > 1);
            let above = header.above().iter().filter(|_| !has_titles);
            above.chain([header.main]).find(is_link).or(is_half.then_some(header.main))
        }
        // `bay 1` over `bay 2`.
        [key] if request.keys == Keys::Own && !has_titles => {
            let pattern = |text: &str| text.replace(|letter: char| letter.is_ascii_digit(), "");
            let (title, below) = (header.text(key), grid.text_at(header.body().first()?, key));
            (pattern(title) != title && pattern(title) == pattern(below)).then_some(header.main)
        }
        _ => None,
    }
}

struct Search<'a> {
    grid: &'a Grid,
    header: &'a Header<'a>,
    request: &'a Request<'a>,
    /// The first rows of the table.
    rows: Vec<&'a Row>,
    /// The columns that are not read as numbers.
    candidates: Vec<Column>,
}

impl Search<'_> {
    fn texts(&self, column: Column) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.cell(column)).map(|cell| self.grid.text(cell))
    }

    fn count(&self, column: Column, test: &dyn Fn(&str) -> bool) -> usize {
        self.texts(column).filter(|text| test(&normalised(text))).count()
    }

    fn is_most(&self, count: usize) -> bool {
        2 * count > self.rows.len()
    }

    /// Whole numbers that go up by one, or, under a title such as `No.`, by any step.
    fn is_running_number(&self, column: Column) -> bool {
        let numbers: Vec<u64> =
            self.texts(column).filter_map(|text| text.trim_end_matches(['.', ')']).parse().ok()).collect();
        let steps_by_one = numbers.first().is_some_and(|&first| first <= 1)
            && numbers.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        self.is_most(numbers.len()) && (steps_by_one || self.is_headed_as_serial(column))
    }

    fn is_headed_as_serial(&self, column: Column) -> bool {
        // pandas heads it `Unnamed: 0`.
        words(&folded(self.header.text(column))).all(|word| SERIAL.has(word) || word == "0")
    }
}
