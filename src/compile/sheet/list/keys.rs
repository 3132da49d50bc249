//! Which columns hold the names.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::request::{Holds, Keys, Request};
use super::sample;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::name::normalised;
use crate::compile::sheet::grid::{Column, Grid, Place, Row};
use crate::compile::sheet::header::Header;
use crate::compile::sheet::route;
use crate::compile::sheet::values::is_number;
use crate::compile::sheet::words::{FROM, NAME, ROUTE, SERIAL, TO, folded, words};

/// Names are looked for in this many columns.
const MOST_CANDIDATES: usize = 200;

/// Where names usually are.
pub(super) fn leftmost(header: &Header, count: usize) -> Vec<Column> {
    let first_row = sample(header).iter().find(|row| row.width() > 1).or(header.body().first());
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
    let rows = sample(header).iter().filter(|row| row.width() > 1 || header.titles.len() < 2).collect();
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
    found.ok_or_else(|| Box::new(missing().label(header.span(), "the header").help(help)))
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
                |key: Column| [FROM, TO, NAME].iter().any(|words| words.occur_in(header.text(key)));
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

/// Which end of a link a title speaks of.
#[derive(Clone, Copy, PartialEq)]
enum End {
    From,
    To,
}

impl End {
    fn of(word: &str) -> Option<Self> {
        FROM.has(word).then_some(Self::From).or(TO.has(word).then_some(Self::To))
    }

    /// By its first word that is too long to be anything else, as `de` or `A` may be.
    fn plainly(title: &str) -> Option<Self> {
        words(&folded(title)).filter(|word| word.len() > 2 || *word == "to").find_map(Self::of)
    }

    fn perhaps(title: &str) -> Option<Self> {
        Self::of(words(&folded(title)).next()?)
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
        let title = folded(self.header.text(column));
        title.is_empty()
            || SERIAL.spell(&title)
            || words(&title).next().is_some()
                && words(&title).all(|word| SERIAL.has(word) || word == "0" || word == "s")
    }

    /// Whether most rows have a text of their own.
    fn could_be_names(&self, column: Column) -> bool {
        let cells =
            self.rows.iter().filter_map(|row| row.cell(column)).filter(|cell| !is_number(self.grid, cell));
        self.is_most(cells.map(|cell| self.grid.text(cell)).collect::<FxHashSet<_>>().len())
            && !self.repeats(column)
    }

    fn repeats(&self, column: Column) -> bool {
        let distinct = self.texts(column).collect::<FxHashSet<_>>().len();
        4 * distinct < 3 * self.texts(column).count()
    }

    /// The first column, unless it is read as a value, counts the rows, or gives way to one that is headed as names.
    fn names(&self, first: Column, textual: &FxHashSet<Column>) -> Option<Column> {
        let is_headed = |column: Column| NAME.occur_in(self.header.text(column));
        let rivals: Vec<Column> = self
            .candidates
            .iter()
            .copied()
            .filter(|&column| column != first && self.could_be_names(column))
            .collect();
        let is_candidate = self.candidates.contains(&first);
        if rivals.is_empty() {
            let headed = self.candidates.iter().copied().find(|&column| is_headed(column));
            return if is_candidate { Some(first) } else { headed };
        }
        let known = |column| self.count(column, &|name| self.request.knows(name));
        let rival = rivals
            .iter()
            .copied()
            .min_by_key(|&column| (Reverse(known(column)), !is_headed(column), textual.contains(&column)))?;
        let gives_way = if !is_candidate {
            true
        } else if self.is_running_number(first) {
            // Departments are often known by their numbers.
            self.count(first, self.request.is_named) == 0
                && (known(rival) > 0 || known(first) == 0 && self.is_headed_as_serial(first))
        } else if known(first) > 0 && !self.repeats(first) {
            false
        } else {
            let is_unfit = self.repeats(first)
                || !self.is_most(self.texts(first).count())
                || textual.contains(&first) && !is_headed(first);
            is_headed(rival) && (is_unfit || known(rival) > 0) || is_unfit && known(rival) > 0
        };
        Some(if gives_way { rival } else { first })
    }

    /// The columns that are headed as the two ends; or else the first two that hold units, in their order.
    fn ends(&self, usual: &[Column]) -> Option<Vec<Column>> {
        let units = |column| self.count(column, self.request.is_named);
        let mut holding: Vec<Column> =
            self.candidates.iter().copied().filter(|&column| units(column) > 0).collect();
        // Where units are numbered, a running number seems to hold them too.
        if holding.len() > 2 && self.is_running_number(holding[0]) && self.is_headed_as_serial(holding[0]) {
            holding.remove(0);
        }
        let title = |column| self.header.text(column);
        let headed = |end: End| {
            let among = if holding.len() < 2 { &self.candidates } else { &holding };
            let alike = among
                .iter()
                .copied()
                .filter(|&column| End::plainly(title(column)).or(End::perhaps(title(column))) == Some(end));
            alike.min_by_key(|&column| Reverse(units(column)))
        };
        if let (Some(from), Some(to)) = (headed(End::From), headed(End::To))
            && title(from).len() + title(to).len() > 2
        {
            return Some(vec![from, to]);
        }
        if holding.len() < 2 {
            holding.clone_from(&self.candidates);
        } else if !usual.iter().all(|column| holding.contains(column)) {
            holding.sort_by_key(|&column| Reverse(units(column)));
        }
        let mut pair = holding.get(..2)?.to_vec();
        pair.sort_unstable();
        if matches!(
            [pair[0], pair[1]].map(|column| End::plainly(title(column))),
            [Some(End::To), None] | [None, Some(End::From)]
        ) {
            pair.reverse();
        }
        Some(pair)
    }

    /// The column that is headed as a route, or those that have one title and a number, in the order of that.
    fn stops(&self) -> Option<Vec<Column>> {
        let mut groups: IndexMap<String, Vec<(u32, Column)>> = IndexMap::new();
        let mut options: Vec<Vec<Column>> = Vec::new();
        for &column in &self.candidates {
            let title = folded(
                self.header
                    .titles
                    .get(&column)
                    .and_then(|title| title.spellings.last())
                    .map_or("", |text| text),
            );
            let is_digit = |letter: char| letter.is_ascii_digit();
            let stem = words(&title.replace(is_digit, " "))
                .filter(|word| !["st", "nd", "rd", "th"].contains(word))
                .collect();
            let number = title
                .split(|letter| !is_digit(letter))
                .find(|digits| !digits.is_empty())
                .and_then(|digits| digits.parse().ok());
            if let Some(number) = number {
                groups.entry(stem).or_default().push((number, column));
            }
            if ROUTE.occur_in(&title) {
                // A title that is merged over several columns has a stop in each.
                let is_part = |next: &Column| {
                    !self.header.titles.contains_key(next) && self.header.main.cell(*next).is_some()
                        || !self.header.titles.contains_key(next)
                            && self.count(*next, self.request.is_named) > 0
                };
                options.push([column].into_iter().chain((column + 1..).take_while(is_part)).collect());
            }
        }
        for mut group in groups.into_values().filter(|group| group.len() > 1) {
            group.sort_unstable();
            options.push(group.into_iter().map(|entry| entry.1).collect());
        }
        // A routing may have a number too, and a step a time, so the cells decide.
        let is_unit = self.request.is_named;
        let stops = |text: &str| {
            route::stops(text, is_unit)
                .unwrap_or_default()
                .into_iter()
                .filter(|stop| is_unit(&normalised(&text[stop.clone()])))
                .count()
        };
        let units = |columns: &Vec<Column>| {
            columns.iter().flat_map(|&column| self.texts(column)).map(stops).sum::<usize>()
        };
        options.into_iter().min_by_key(|columns| Reverse(units(columns)))
    }
}
