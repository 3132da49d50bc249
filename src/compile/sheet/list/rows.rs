//! Which rows under a header are data.

use rustc_hash::FxHashSet;

use super::notes::Names;
use super::request::{Holds, Keys, Request, Want};
use super::spill::Spills;
use super::totals::Totals;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::{normalised, ticked};
use crate::compile::sheet::grid::{Column, Place, Row};
use crate::compile::sheet::header::Header;
use crate::compile::sheet::summary::Skip;
use crate::compile::sheet::values::{Values, is_number};
use crate::compile::sheet::words::{TOTAL, folded};

pub(super) struct Sieve<'s, 'a> {
    pub request: &'s Request<'s>,
    pub header: &'s Header<'a>,
    pub keys: &'s [Column],
    pub read: &'s [(Column, Want<'s>)],
}

/// What a row is. Where that is in doubt, the text completes "row 7 of the file …".
pub(super) enum Verdict {
    Data,
    Skip(Skip),
    /// Probably this, with a warning.
    Doubtful(Option<Skip>, String),
    Refused(String),
}

/// A row that is neither blank nor a note.
pub(super) struct Candidate<'a> {
    pub row: &'a Row,
    /// Whether an empty row, a note or the header comes before it.
    pub starts_block: bool,
}

impl<'a> Sieve<'_, 'a> {
    pub fn data(
        &self,
        values: &mut Values<'a>,
        skipped: &mut Vec<(usize, Skip)>,
        diagnostics: &mut Diagnostics,
    ) -> Vec<&'a Row> {
        let grid = values.grid;
        let mut keeps = |row: &Row, verdict: Verdict, diagnostics: &mut Diagnostics| {
            let about = |code, what: String, label| {
                Diagnostic::new(code, format!("row {} of `{}` {what}", row.number, grid.name))
                    .label(grid.row_span(row), label)
            };
            let skip = match verdict {
                Verdict::Data => None,
                Verdict::Skip(skip) => Some(skip),
                Verdict::Doubtful(skip, what) => {
                    let warning = about(
                        Code::DoubtfulSheet,
                        what,
                        if skip.is_some() { "skipped" } else { "read as data" },
                    );
                    diagnostics.push(warning.help("remove the row if it is not data; fill it in, or use its name in the model, if it is"));
                    skip
                }
                Verdict::Refused(what) => {
                    let error = about(Code::AmbiguousCell, what, "data, or not?");
                    diagnostics.push(error.help(
                        "remove the row if it is not data; rename it, or use its name in the model, if it is",
                    ));
                    return false;
                }
            };
            skipped.extend(skip.map(|skip| (row.number, skip)));
            skip.is_none()
        };
        let body = self.header.body();
        let mut shape = Shape::of(self, values);
        let (mut candidates, mut last_kept) = (Vec::new(), None);
        for (index, row) in body.iter().enumerate() {
            let after_gap = index > 0 && body[index - 1].number + 1 < row.number && !shape.is_spaced;
            // Notes come in runs.
            let set_apart = after_gap || shape.in_notes;
            let verdict = self.by_itself(values, row, &shape, set_apart);
            shape.in_notes =
                set_apart && matches!(verdict, Verdict::Skip(Skip::Note) | Verdict::Doubtful(Some(_), _));
            if keeps(row, verdict, diagnostics) {
                if !shape.has_full_rows {
                    shape.names.add(values.text(row, self.keys[0]));
                }
                candidates.push(Candidate {
                    row,
                    starts_block: after_gap || last_kept.is_none_or(|last| last + 1 < index),
                });
                last_kept = Some(index);
            }
        }
        let rows: Vec<&Row> = candidates.iter().map(|candidate| candidate.row).collect();
        let numeric: FxHashSet<Column> =
            self.read.iter().filter(|read| read.1.holds != Holds::Anything).map(|read| read.0).collect();
        values.learn_marks(&rows, &numeric);
        let spills = Spills::of(self, grid, &rows);
        let (mut totals, mut data) = (Totals::new(self, values), Vec::new());
        for (index, candidate) in candidates.iter().enumerate() {
            let verdict = totals.judge(candidate, &candidates[index + 1..]);
            if keeps(candidate.row, verdict, diagnostics)
                && diagnostics.note(spills.check(values, candidate.row)).is_some()
            {
                data.push(candidate.row);
            }
        }
        data
    }

    /// The names in a row.
    pub fn names(&self, values: &Values<'a>, row: &Row) -> Vec<&'a str> {
        self.keys.iter().map(|&key| values.text(row, key)).filter(|name| !name.is_empty()).collect()
    }

    fn has_values(&self, values: &Values, row: &Row) -> bool {
        self.read.iter().any(|read| !self.keys.contains(&read.0) && !values.is_empty(row, read.0))
    }

    fn has_numbers(&self, values: &Values, row: &Row) -> bool {
        let cells = self
            .read
            .iter()
            .filter(|read| !self.keys.contains(&read.0))
            .filter_map(|read| values.cell(row, read.0));
        cells.into_iter().any(|cell| is_number(values.grid, cell))
    }

    /// What can be told with no sums.
    fn by_itself(&self, values: &Values<'a>, row: &Row, shape: &Shape, set_apart: bool) -> Verdict {
        let grid = values.grid;
        let columns = || self.keys.iter().copied().chain(self.read.iter().map(|read| read.0));
        let cells = || columns().filter_map(|column| values.cell(row, column));
        if cells().next().is_none() {
            return Verdict::Skip(Skip::Blank);
        }
        if cells().all(|cell| cell.place == Place::Below) {
            return Verdict::Skip(Skip::Merged);
        }
        let repeats_title =
            |column| folded(grid.text_at(row, column)) == folded(grid.text_at(self.header.main, column));
        if columns().all(repeats_title) {
            return Verdict::Skip(Skip::Header);
        }
        let names = self.names(values, row);
        let is_named = |name: &&str| (self.request.is_named)(&normalised(name));
        if self.request.keys == Keys::Ends && names.len() == 2 && names[0] == names[1] {
            // The diagonal of a full from-to list is often left blank.
            let is_blank = self.read.iter().any(|read| values.is_blank(row, read.0));
            return if is_blank { Verdict::Skip(Skip::Diagonal) } else { Verdict::Data };
        }
        let Some(&name) = names.first().filter(|_| !names.iter().any(is_named)) else { return Verdict::Data };
        if self.has_numbers(values, row) {
            let is_commented_out = self.request.keys == Keys::Own
                && name.starts_with('#')
                && !name[1..].starts_with(|next: char| next.is_ascii_digit())
                && !self.request.knows(name);
            return if is_commented_out {
                Verdict::Doubtful(None, "starts with `#`, which makes no comment in a spreadsheet".into())
            } else {
                Verdict::Data
            };
        }
        let has_values = self.has_values(values, row);
        // A comma in a note that is not in quotes spreads it over cells.
        let is_prose = row.width() == 1
            || !has_values
            || set_apart && row.width() < self.header.titles.len()
            || !self.read.is_empty()
                && self.read.iter().all(|read| read.1.holds != Holds::Anything)
                && set_apart;
        if self.request.keys != Keys::Own {
            let is_route = self.request.keys == Keys::Stops
                && crate::compile::sheet::route::stops(name, self.request.is_named)
                    .is_none_or(|stops| stops.iter().any(|stop| is_named(&&name[stop.clone()])));
            let is_note = row.width() == 1
                || is_prose
                    && (shape.names.would_not_mark(name)
                        || set_apart && shape.names.are_unlike_sentence(name));
            return if is_note && !is_route { Verdict::Skip(Skip::Note) } else { Verdict::Data };
        }
        let has_other_numbers = row.seen().any(|cell| cell.column > self.keys[0] && is_number(grid, cell));
        if !is_prose || has_other_numbers && !set_apart || TOTAL.spell(name) {
            return Verdict::Data;
        }
        self.note_or_name(row, name, shape, set_apart)
    }

    /// For a row that has a text where the names are, and no values.
    fn note_or_name(&self, row: &Row, name: &str, shape: &Shape, set_apart: bool) -> Verdict {
        let is_banner = row.width() == 1
            && row.last_column() >= self.header.main.last_column()
            && row.cells.len() > 1
            && self.header.titles.len() > 1;
        if shape.names.would_not_mark(name) && !shape.names.is_empty() || is_banner {
            return Verdict::Skip(Skip::Note);
        }
        let is_sentence = !shape.names.is_empty() && shape.names.are_unlike_sentence(name);
        if !set_apart && !is_sentence || self.request.knows(name) {
            return Verdict::Data;
        }
        let only = format!("has only {} in the columns that are read", ticked(name));
        if set_apart && shape.names.are_shorter_than(name) {
            Verdict::Skip(Skip::Note)
        } else if shape.needs_values {
            Verdict::Doubtful(Some(Skip::Note), only + ", and is taken for a note")
        } else if row.width() > 1 {
            Verdict::Data
        } else if shape.has_full_rows && (is_sentence || shape.names.have_fewer_words_than(name)) {
            Verdict::Refused(only + ": it could be a note or a name")
        } else if shape.has_full_rows || is_sentence {
            Verdict::Doubtful(None, only + ", and may be a note")
        } else {
            Verdict::Data
        }
    }
}

/// What the rows of a table are like.
struct Shape {
    /// Those of the rows that have values; if none has, those so far.
    names: Names,
    has_full_rows: bool,
    /// Whether a row with no values would be of no use.
    needs_values: bool,
    /// Whether empty rows part most rows, and so set none apart.
    is_spaced: bool,
    in_notes: bool,
}

impl Shape {
    fn of(sieve: &Sieve, values: &Values) -> Self {
        let (body, mut names) = (sieve.header.body(), Names::default());
        let is_full =
            |row: &&Row| if sieve.read.is_empty() { row.width() > 1 } else { sieve.has_values(values, row) };
        let full = || body.iter().take(super::SAMPLE_ROWS).filter(is_full);
        let has_numbers = full().any(|row| sieve.has_numbers(values, row));
        for row in full().filter(|row| !has_numbers || sieve.has_numbers(values, row)) {
            names.add(values.text(row, sieve.keys[0]));
        }
        let gaps = body.windows(2).filter(|pair| pair[0].number + 1 < pair[1].number).count();
        Self {
            has_full_rows: !names.is_empty(),
            names,
            needs_values: sieve.read.iter().any(|read| read.1.is_required()),
            is_spaced: body.len() > 2 && gaps + 1 == body.len(),
            in_notes: false,
        }
    }
}
