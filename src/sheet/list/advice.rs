//! The words that a statement could add to cure a refusal, or to settle a doubt.

use rustc_hash::FxHashSet;

use super::keys::are_headed_as_ends;
use super::request::{Keys, Request};
use super::{List, sample};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{normalised, quoted};
use crate::sheet::grid::{Column, Grid, Row};
use crate::sheet::header::Header;
use crate::sheet::summary::OtherNames;
use crate::sheet::values::{is_number, numbers};
use crate::sheet::words::NOTE;

/// How many columns are looked through.
const MOST_COLUMNS: usize = 40;
/// A column with more texts than this is no status.
const MOST_STATUSES: usize = 6;

fn titled(header: &Header) -> impl Iterator<Item = Column> {
    header.titles.keys().copied().take(MOST_COLUMNS)
}

/// The columns in which at least this share of the rows name a unit, but for a running number.
fn holding_units(grid: &Grid, header: &Header, request: &Request, share: f64) -> Vec<Column> {
    let rows = || sample(header).filter(|row| row.width() > 1);
    let counts_rows = |column| {
        (1..).zip(rows()).all(|(count, row): (u32, _)| grid.text_at(row, column) == count.to_string())
    };
    let units =
        |column| rows().filter(|row| (request.is_named)(&normalised(grid.text_at(row, column)))).count();
    titled(header)
        .filter(|&column| !counts_rows(column))
        .filter(|&column| units(column) as f64 >= (share * rows().count() as f64).max(1.0))
        .collect()
}

/// How to say which columns hold the names, if others than `keys` might.
pub(super) fn on_keys(grid: &Grid, header: &Header, request: &Request, keys: &[Column]) -> Option<String> {
    if request.said_keys() > 0 {
        return None;
    }
    let holding = holding_units(grid, header, request, 0.5);
    match request.keys {
        Keys::Own if keys.is_empty() => Some(format!(
            "or say which column has them, as in `named {}`",
            header.in_words(titled(header).next()?)
        )),
        Keys::Own => None,
        Keys::Ends => {
            let is_wanted =
                |column: &Column| request.wanted.iter().any(|want| want.title == header.text(*column));
            let among = if keys.is_empty() && holding.len() < 2 { titled(header).collect() } else { holding };
            let among: Vec<Column> = among.into_iter().filter(|column| !is_wanted(column)).collect();
            let [from, to] = among
                .last_chunk()
                .filter(|_| among.iter().any(|column| !keys.contains(column)))?
                .map(|column| header.in_words(column));
            Some(format!("say which columns are the two ends, as in `between {from}, {to}`"))
        }
        Keys::Stops => {
            let is_named = |column: &&Column| {
                sample(header).any(|row| row.cell(**column).is_some_and(|cell| !is_number(grid, cell)))
            };
            of_steps(grid, header, *holding.iter().find(is_named).or(holding.last())?)
        }
    }
}

/// For a sheet that has a row for each step, with its unit in the column `via`.
fn of_steps(grid: &Grid, header: &Header, via: Column) -> Option<String> {
    let rows: Vec<&Row> = sample(header).filter(|row| row.width() > 1).collect();
    let others = || titled(header).filter(move |&column| column != via);
    let distinct = |column| rows.iter().map(|row| grid.text_at(row, column)).collect::<FxHashSet<_>>().len();
    let is_text =
        |&column: &Column| rows.iter().any(|row| row.cell(column).is_some_and(|cell| !is_number(grid, cell)));
    let repeating = || others().filter(|&column| distinct(column) < rows.len());
    let part = repeating().filter(is_text).find(|&column| distinct(column) > 1).or(repeating().next())?;
    let numbers_the_steps = |&column: &Column| {
        let steps: FxHashSet<_> =
            rows.iter().map(|row| [part, column].map(|column| grid.text_at(row, column))).collect();
        steps.len() == rows.len() && steps.iter().all(|step| numbers::is_number(step[1]))
    };
    let order = others().filter(numbers_the_steps).min_by_key(|&column| distinct(column));
    let order = order.map_or(String::new(), |order| format!(" order {}", header.in_words(order)));
    Some(format!(
        "if each row is one step, add `by {} via {}{order}`",
        header.in_words(part),
        header.in_words(via)
    ))
}

impl List<'_> {
    /// Adds to the first of the errors in its rows how the statement could do without those rows.
    pub fn advise(&self, diagnostics: &mut [Diagnostic]) {
        let grid = self.values.grid;
        let row_of = |error: &Diagnostic| {
            grid.row_at(error.span()?)
                .filter(|row| error.code.is_error() && row.number > self.header.main.number)
        };
        let faulty: FxHashSet<usize> = diagnostics.iter().filter_map(row_of).map(|row| row.number).collect();
        let errors = diagnostics.iter_mut().filter_map(|error| Some((row_of(error)?, error)));
        let Some((row, error)) = errors.min_by_key(|(row, _)| row.number) else { return };
        let sound: Vec<&Row> =
            self.rows.iter().copied().filter(|row| !faulty.contains(&row.number)).collect();
        if error.code == Code::UnknownName && 2 * faulty.len() > sound.len() {
            error.help.extend(on_keys(grid, &self.header, self.request, &self.keys));
        }
        let is_whole_row = error.span() == Some(grid.row_span(row));
        let last = sound.last().filter(|last| last.number < row.number);
        if let Some(last) =
            last.filter(|last| faulty.len() > 1 || last.number + 1 < row.number || is_whole_row)
        {
            let area = self.header.area_to(last.number);
            error.help.push(format!("if the table ends above row {}, add {}", row.number, area.in_words()));
        }
        let faulty: Vec<&Row> = self.header.open_rows().filter(|row| faulty.contains(&row.number)).collect();
        error.help.extend(self.unread().find_map(|column| self.status(column, &faulty, &sound)));
    }

    fn unread(&self) -> impl Iterator<Item = Column> {
        let unread = self.summary.columns.iter().filter(|column| column.read_as.is_empty());
        unread.map(|column| column.column).take(MOST_COLUMNS)
    }

    /// A `where`, if a text in this column sets the faulty rows apart.
    fn status(&self, column: Column, faulty: &[&Row], sound: &[&Row]) -> Option<String> {
        let texts =
            |rows: &[&Row]| rows.iter().map(|row| self.values.text(row, column)).collect::<FxHashSet<_>>();
        let (bad, good) = (texts(faulty), texts(sound));
        let text = bad
            .iter()
            .next()
            .filter(|text| bad.len() == 1 && !text.is_empty() && !numbers::is_number(text))?;
        let is_status = good.len() < sound.len().min(MOST_STATUSES)
            && good.len() <= sound.len().div_ceil(2)
            && !good.contains(text);
        is_status.then(|| {
            format!(
                "to leave such rows out, add `where {} != {}`",
                self.header.in_words(column),
                quoted(text)
            )
        })
    }

    /// The other columns in which each row has a text of its own.
    pub(super) fn other_names(&self) -> Vec<OtherNames> {
        if self.request.keys != Keys::Own || self.request.said_keys() > 0 {
            return Vec::new();
        }
        let (grid, rows) = (self.values.grid, &self.rows[..self.rows.len().min(super::SAMPLE_ROWS)]);
        let other = |column: Column| {
            let names: FxHashSet<String> =
                rows.iter().filter_map(|row| Some(normalised(grid.text(row.cell(column)?)))).collect();
            let advice = format!(
                "if the names in `{}` are in another column, add `named {}`",
                grid.name,
                self.header.in_words(column)
            );
            (names.len() == rows.len() && !NOTE.spell(self.header.text(column))).then_some(OtherNames {
                file: grid.file,
                advice,
                names,
            })
        };
        let mut others: Vec<OtherNames> = self.unread().filter_map(other).collect();
        others.sort_by_key(|other| other.names.iter().all(|name| numbers::is_number(name)));
        others
    }

    /// The warning for links whose ends could as well be in another column.
    pub(super) fn doubt_of_ends(&self) -> Option<Diagnostic> {
        let (grid, header, request) = (self.values.grid, &self.header, self.request);
        let titles = self.keys.first_chunk()?.map(|key| header.text(key));
        if request.keys != Keys::Ends || request.said_keys() > 0 || are_headed_as_ends(titles) {
            return None;
        }
        let holding = holding_units(grid, header, request, 1.0);
        let other = self.unread().find(|column| holding.contains(column)).filter(|_| holding.len() > 2)?;
        let [from, to] = [0, 1].map(|end| header.in_words(self.keys[end]));
        let message = format!(
            "more than two columns of `{}` hold units, and the first two are read as the ends",
            grid.name
        );
        let warning =
            Diagnostic::new(Code::DoubtfulSheet, message).label(header.titles[&other].span, "not read");
        let mut warning = warning.help(format!("if that is right, add `between {from}, {to}`"));
        warning.help.extend(on_keys(grid, header, request, &self.keys).map(|advice| format!("or {advice}")));
        Some(warning)
    }
}
