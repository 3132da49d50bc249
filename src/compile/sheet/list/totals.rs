//! Rows that sum others, whatever their label.

use std::collections::VecDeque;

use super::request::{Holds, Keys};
use super::rows::{Candidate, Sieve, Verdict};
use crate::base::name::{normalised, ticked};
use crate::compile::sheet::grid::{Column, Row};
use crate::compile::sheet::summary::Skip;
use crate::compile::sheet::values::{Values, is_number};
use crate::compile::sheet::words::{ALL, TOTAL};

/// How far a total may be off, as a share of itself, because its parts are rounded for display.
const ROUNDING: f64 = 0.002;
/// The same for a row that only its numbers show to be a total.
const EXACT: f64 = 1e-9;
/// Small whole numbers, such as sizes, add up by chance.
const TELLING_SUM: f64 = 10.0;
/// How many groups back a subtotal may start.
const GROUPS: usize = 12;
/// How many columns that nothing reads are summed too, as evidence.
const UNREAD_COLUMNS: usize = 16;

pub(in crate::compile::sheet) fn is_near(total: f64, sum: f64) -> bool {
    (total - sum).abs() <= ROUNDING * total.abs()
}

pub(super) struct Totals<'s, 'a> {
    sieve: &'s Sieve<'s, 'a>,
    values: &'s Values<'a>,
    /// Those that are read as numbers, and then others.
    columns: Vec<Column>,
    read: usize,
    /// Of all data so far.
    tally: Tally,
    /// The tally at the start of each of the last groups, the latest first.
    starts: VecDeque<Tally>,
    /// The largest number of each column in the latest group.
    largest: Vec<f64>,
}

#[derive(Clone)]
struct Tally {
    rows: usize,
    /// For each column, the sum and how many of its parts are not 0.
    sums: Vec<(f64, usize)>,
}

/// How well a row's numbers agree with the sums of a run of rows.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Agreement {
    /// How many columns have exactly the sum of two or more numbers.
    columns: usize,
    rows: usize,
    is_telling: bool,
}

impl<'s, 'a> Totals<'s, 'a> {
    pub fn new(sieve: &'s Sieve<'s, 'a>, values: &'s Values<'a>) -> Self {
        let mut columns: Vec<Column> =
            sieve.read.iter().filter(|read| read.1.holds != Holds::Anything).map(|read| read.0).collect();
        columns.sort_unstable();
        columns.dedup();
        let is_other =
            |column: &Column| columns.binary_search(column).is_err() && !sieve.keys.contains(column);
        let others: Vec<Column> =
            sieve.header.titles.keys().copied().filter(is_other).take(UNREAD_COLUMNS).collect();
        let read = columns.len();
        // A link is told from a total by its names.
        columns.extend(others.into_iter().filter(|_| sieve.request.keys == Keys::Own));
        let tally = Tally { rows: 0, sums: vec![(0.0, 0); columns.len()] };
        Self {
            sieve,
            values,
            largest: vec![0.0; columns.len()],
            columns,
            read,
            tally,
            starts: VecDeque::new(),
        }
    }

    /// Rows must come in order. `rest` are those after this one.
    pub fn judge(&mut self, candidate: &Candidate, rest: &[Candidate]) -> Verdict {
        if candidate.starts_block {
            self.start_group();
        }
        let numbers = self.numbers(candidate.row);
        let verdict = match self.sieve.request.keys {
            Keys::Own => self.among_names(candidate.row, &numbers, rest),
            Keys::Ends | Keys::Stops => self.among_links(candidate.row, &numbers),
        };
        if matches!(verdict, Verdict::Data | Verdict::Doubtful(None, _)) {
            self.tally.rows += 1;
            for (index, number) in numbers.into_iter().map(Option::unwrap_or_default).enumerate() {
                let (sum, parts) = self.tally.sums[index];
                self.tally.sums[index] = (sum + number, parts + usize::from(number != 0.0));
                self.largest[index] = self.largest[index].max(number);
            }
        } else {
            self.start_group();
        }
        verdict
    }

    fn numbers(&self, row: &Row) -> Vec<Option<f64>> {
        self.columns.iter().map(|&column| self.values.roughly(row, column)).collect()
    }

    fn start_group(&mut self) {
        if self.starts.front().is_none_or(|start| start.rows < self.tally.rows) {
            self.starts.push_front(self.tally.clone());
            self.starts.truncate(GROUPS);
            self.largest.fill(0.0);
        }
    }

    /// The best of the runs that end here and of which each number that is read is the sum.
    fn agreement(&self, numbers: &[Option<f64>]) -> Option<Agreement> {
        let since = |start: Option<&Tally>| {
            let mut agreement = Agreement {
                rows: self.tally.rows - start.map_or(0, |start| start.rows),
                ..Agreement::default()
            };
            for (index, number) in numbers.iter().enumerate() {
                let Some(number) = *number else { continue };
                let (before, now) =
                    (start.map_or((0.0, 0), |start| start.sums[index]), self.tally.sums[index]);
                let (sum, parts) = (now.0 - before.0, now.1 - before.1);
                if parts > 1 && number != 0.0 && (number - sum).abs() <= EXACT * number.abs() {
                    agreement.columns += 1;
                    agreement.is_telling |= number.abs() >= TELLING_SUM;
                } else if index < self.read && !is_near(number, sum) {
                    return None;
                }
            }
            Some(agreement)
        };
        let runs = self.starts.iter().map(Some).chain([None]).filter_map(since);
        runs.reduce(|best, run| if run > best { run } else { best })
    }

    /// Whether each number that is read is the sum or the mean of all rows so far. Nobody sums a rate.
    fn summarises(&self, numbers: &[Option<f64>]) -> bool {
        let fits = |(number, &(sum, _)): (&Option<f64>, &(f64, usize))| {
            number.is_none_or(|number| is_near(number, sum) || is_near(number, sum / self.tally.rows as f64))
        };
        self.tally.rows > 1 && numbers[..self.read].iter().zip(&self.tally.sums).all(fits)
    }

    /// Whether a number is there that could not be read, and so cannot be tested.
    fn has_unclear_number(&self, row: &Row, numbers: &[Option<f64>]) -> bool {
        let cells = self.columns[..self.read].iter().zip(numbers).filter(|entry| entry.1.is_none());
        cells.filter_map(|entry| row.cell(*entry.0)).any(|cell| is_number(self.values.grid, cell))
    }

    fn has_text(&self, row: &Row) -> bool {
        let texts = self
            .sieve
            .read
            .iter()
            .filter(|read| read.1.holds == Holds::Anything && !self.sieve.keys.contains(&read.0));
        texts.filter_map(|read| self.values.cell(row, read.0)).any(|cell| {
            !is_number(self.values.grid, cell) && !super::notes::is_marked(self.values.grid.text(cell))
        })
    }

    fn unnamed(&self, row: &Row, numbers: &[Option<f64>]) -> Verdict {
        let is_labelled = row.seen().any(|cell| TOTAL.occur_in(self.values.grid.text(cell)));
        let has_numbers = numbers[..self.read].iter().any(Option::is_some);
        // The part of a routing has a name, though not where its stops are.
        let is_part = self.sieve.request.keys == Keys::Stops
            && row.seen().any(|cell| !is_number(self.values.grid, cell));
        if is_labelled
            && (self.sieve.request.keys != Keys::Own
                || self.summarises(numbers)
                || self.agreement(numbers).is_some())
        {
            Verdict::Skip(Skip::Total)
        } else if self.has_unclear_number(row, numbers)
            || self.has_text(row)
            || self.agreement(numbers).is_none_or(|sums| is_part && has_numbers && sums.columns == 0)
        {
            Verdict::Data
        } else {
            Verdict::Skip(if has_numbers { Skip::Total } else { Skip::Note })
        }
    }

    /// A name that is no unit is an error anyway, so this only spares the user one.
    fn among_links(&self, row: &Row, numbers: &[Option<f64>]) -> Verdict {
        let mut unknown = self.sieve.names(self.values, row);
        let filled = unknown.len();
        unknown.retain(|name| !(self.sieve.request.is_named)(&normalised(name)));
        if filled == 0 {
            return self.unnamed(row, numbers);
        }
        if unknown.is_empty() {
            return Verdict::Data;
        }
        let is_alone = filled == 1 && self.sieve.request.keys == Keys::Ends;
        let is_labelled = unknown.iter().any(|name| TOTAL.occur_in(name) || ALL.occur_in(name));
        let is_total = match self.agreement(numbers).filter(|_| !self.has_unclear_number(row, numbers)) {
            _ if filled == 1 && (TOTAL.spell(unknown[0]) || is_alone && is_labelled) => true,
            Some(agreement) => {
                is_labelled && self.read > 0
                    || unknown.iter().all(|name| TOTAL.spell(name))
                    || is_alone && agreement.columns > 0
            }
            None => false,
        };
        if is_total { Verdict::Skip(Skip::Total) } else { Verdict::Data }
    }

    fn among_names(&self, row: &Row, numbers: &[Option<f64>], rest: &[Candidate]) -> Verdict {
        let Some(&name) = self.sieve.names(self.values, row).first() else {
            return self.unnamed(row, numbers);
        };
        if (self.sieve.request.is_named)(&normalised(name)) {
            return Verdict::Data;
        }
        let agreement = self.agreement(numbers).filter(|_| !self.has_unclear_number(row, numbers));
        let not_the_sum =
            || Verdict::Refused(format!("is called {}, but is not the sum of the rows above", ticked(name)));
        if TOTAL.spell(name) {
            return if agreement.is_some() || self.summarises(numbers) {
                Verdict::Skip(Skip::Total)
            } else {
                not_the_sum()
            };
        }
        let (says_total, sums) = (TOTAL.occur_in(name), agreement.unwrap_or_default());
        let is_labelled = says_total || ALL.occur_in(name);
        if is_labelled
            && sums.columns > 0
            && (says_total || sums.is_telling || !self.sieve.request.knows(name))
        {
            return Verdict::Skip(Skip::Total);
        }
        let has_place = self
            .sieve
            .read
            .iter()
            .any(|read| read.1.holds == Holds::Coordinate && !self.values.is_empty(row, read.0));
        if !is_labelled && (sums.columns == 0 || has_place) || self.sieve.request.knows(name) {
            return Verdict::Data;
        }
        let has_numbers = numbers[..self.read].iter().any(Option::is_some);
        if is_labelled {
            let is_summary = agreement.is_some() && sums.rows > 0 || self.summarises(numbers);
            return if has_numbers && is_summary && (says_total || ALL.spell(name)) {
                Verdict::Skip(Skip::Total)
            } else if has_place || self.has_text(row) {
                Verdict::Data
            } else if (says_total || ALL.spell(name)) && self.is_large(numbers, rest) {
                not_the_sum()
            } else {
                Verdict::Data
            };
        }
        let ends_block = rest.first().is_none_or(|next| next.starts_block);
        let is_sum = format!("is called {}, but is the sum of the rows above", ticked(name));
        match (sums.columns, sums.rows, sums.is_telling) {
            (2.., 3.., _) | (2.., _, true) => Verdict::Refused(is_sum),
            (_, 3.., true) if ends_block => Verdict::Refused(is_sum),
            (_, 3.., _) | (_, _, true) if ends_block => Verdict::Doubtful(None, is_sum),
            (_, _, true) => Verdict::Doubtful(None, is_sum),
            _ => Verdict::Data,
        }
    }

    /// Whether the row is as a total would be that is out of date, or that stands above its parts: no smaller than
    /// those next to it.
    fn is_large(&self, numbers: &[Option<f64>], rest: &[Candidate]) -> bool {
        let starts_group = self.starts.front().is_some_and(|start| start.rows == self.tally.rows);
        let below = rest.first().filter(|_| starts_group).map(|next| self.numbers(next.row));
        let floor =
            |index: usize| below.as_ref().map_or(self.largest[index], |below| below[index].unwrap_or(0.0));
        (0..self.read).all(|index| numbers[index].is_none_or(|number| number >= floor(index)))
    }
}
