//! Rows that show by themselves that they are not data: notes and headings.

use super::request::{Holds, Keys, Need};
use super::table::{Table, Verdict};
use super::{sample, spare};
use crate::base::name::ticked;
use crate::sheet::grid::{Cell, Place, Row};
use crate::sheet::route;
use crate::sheet::summary::Skip;
use crate::sheet::values::{Values, is_amount, is_number};
use crate::sheet::words::{NOTE, TOTAL, is_marked_as_note};

/// A text with this many words is a sentence, unless the names around it are as long.
const SENTENCE_WORDS: usize = 4;

pub(super) struct Notes<'s, 'a> {
    table: &'s Table<'s, 'a>,
    values: &'s Values<'a>,
    /// Those of the first rows that have values; if none has, those so far.
    names: Names,
    has_full_rows: bool,
    /// Whether a row with no values would be of no use.
    needs_values: bool,
    /// Whether empty rows part all rows, and so set none apart.
    is_spaced: bool,
    /// Whether the last row was a note that stood apart, as the next may be.
    in_notes: bool,
    /// For each row of the body, whether it is a template's spare one.
    spare: Vec<bool>,
    /// Whether the first row is a heading, as the like of it further down then are.
    has_headings: bool,
    /// Whether empty rows part the list into runs that each start with a name that nothing uses, above one that is used.
    runs_have_headings: bool,
}

impl<'s, 'a> Notes<'s, 'a> {
    pub fn new(table: &'s Table<'s, 'a>, values: &'s Values<'a>) -> Self {
        let body = table.header.body();
        let gaps = body.windows(2).filter(|pair| pair[0].number + 1 < pair[1].number).count();
        let is_spaced = body.len() > 2 && gaps + 1 == body.len();
        let mut notes = Self {
            table,
            values,
            names: Names::default(),
            has_full_rows: false,
            needs_values: false,
            is_spaced,
            in_notes: false,
            spare: spare::rows(table, values),
            has_headings: false,
            runs_have_headings: false,
        };
        if gaps > 0 && table.header.titles.len() == 1 {
            let is_used = |row: &Row| table.request.knows(values.text(row, table.keys[0]));
            let mut runs = body.chunk_by(|above, below| above.number + 1 == below.number);
            notes.runs_have_headings =
                runs.all(|run| matches!(run, [first, second, ..] if !is_used(first) && is_used(second)));
        }
        let sample = sample(table.header);
        let has_numbers = sample.clone().any(|row| notes.has_numbers(row));
        let is_full = |row: &&Row| match has_numbers {
            true => notes.has_numbers(row),
            false => {
                notes.has_values(row)
                    || table.read.is_empty() && row.width().min(table.header.titles.len()) > 1
            }
        };
        let full: Vec<&Row> = sample.filter(is_full).collect();
        for row in &full {
            notes.names.add(values.text(row, table.keys[0]));
        }
        notes.has_full_rows = !full.is_empty();
        notes.needs_values = table.read.iter().any(|(_, want)| want.need != Need::BuiltIn);
        notes
    }

    /// Whether an empty row sets this one of the body apart.
    pub fn follows_gap(&self, index: usize) -> bool {
        let body = self.table.header.body();
        index > 0 && body[index - 1].number + 1 < body[index].number && !self.is_spaced
    }

    /// The rows of the body must come in order.
    pub fn judge(&mut self, index: usize) -> Verdict {
        let (row, stands_apart) =
            (&self.table.header.body()[index], self.in_notes || self.follows_gap(index));
        let verdict = match (self.reason_to_skip(row), &self.table.names(self.values, row)[..]) {
            (Some(skip), _) => Verdict::Skip(skip),
            _ if self.spare[index] => Verdict::Skip(Skip::Spare),
            (None, []) => Verdict::Data,
            (None, names) if names.iter().any(|name| self.table.is_named(name)) => Verdict::Data,
            (None, &[name, ..]) if self.table.request.keys == Keys::Own => {
                match self.among_names(row, name, stands_apart) {
                    Verdict::Data => self.as_heading(index, name),
                    verdict => verdict,
                }
            }
            (None, &[name, ..]) => self.among_links(row, name, stands_apart),
        };
        self.in_notes =
            stands_apart && matches!(verdict, Verdict::Skip(Skip::Note) | Verdict::ProbablyNote(_));
        if verdict.is_data() && !self.has_full_rows {
            self.names.add(self.values.text(row, self.table.keys[0]));
        }
        verdict
    }

    fn has_values(&self, row: &Row) -> bool {
        self.table.cells(self.values, row).next().is_some()
    }

    fn has_numbers(&self, row: &Row) -> bool {
        self.table.cells(self.values, row).any(|(cell, holds)| match holds {
            Holds::Anything => is_number(self.values.grid, cell),
            _ => is_amount(self.values.grid.text(cell)),
        })
    }

    /// For a row that is otherwise data. A name with nothing beside it, above a row that has more, may head a
    /// section. In a list of names alone, only capitals or empty rows can tell.
    fn as_heading(&mut self, index: usize, name: &str) -> Verdict {
        let (table, key) = (self.table, self.table.keys[0]);
        let body = table.header.body();
        let is_bare = |row: &Row| row.seen().all(|cell| cell.column <= key) && !self.has_values(row);
        if !is_bare(&body[index]) {
            return Verdict::Data;
        }
        let is_in_capitals = |name: &str| {
            name.chars().count() > 3 && name.chars().all(|letter| letter.is_uppercase() || letter == ' ')
        };
        if table.header.titles.len() == 1 && is_in_capitals(name) {
            let in_capitals =
                sample(table.header).filter(|row| is_in_capitals(self.values.text(row, key))).count();
            if 2 * in_capitals < sample(table.header).count()
                && index + 1 < body.len()
                && !table.request.knows(name)
            {
                return may_be_heading(name);
            }
        }
        if self.runs_have_headings && (index == 0 || self.follows_gap(index)) {
            return may_be_heading(name);
        }
        let next = body[index + 1..].iter().find(|row| row.aside.is_none());
        let Some(next) = next.filter(|next| !is_bare(next) && !TOTAL.occur_in(self.values.text(next, key)))
        else {
            return Verdict::Data;
        };
        let (bare, all) =
            sample(table.header).fold((0, 0), |(bare, all), row| (bare + usize::from(is_bare(row)), all + 1));
        if 2 * bare > all || table.request.knows(name) {
            return Verdict::Data;
        }
        let is_first =
            table.header.open_rows().next().is_some_and(|first| first.number == body[index].number);
        self.has_headings |=
            is_first && bare > 1 && (self.needs_values || table.request.knows(self.values.text(next, key)));
        match self.has_headings {
            true => Verdict::ProbablyNote(format!("has only {}, and is taken for a heading", ticked(name))),
            // The cell that it lacks will be an error.
            false if table.read.iter().any(|(_, want)| want.is_required() && !want.may_be_empty) => {
                Verdict::Data
            }
            false => may_be_heading(name),
        }
    }

    /// Whether the row may be all one text. A comma in a note that is not in quotes spreads it over cells.
    fn may_be_prose(&self, row: &Row, stands_apart: bool) -> bool {
        let is_short = row.width() < self.table.header.titles.len();
        let is_misplaced = || self.table.cells(self.values, row).all(|(_, holds)| holds != Holds::Anything);
        !self.has_values(row) || stands_apart && !self.has_numbers(row) && (is_short || is_misplaced())
    }

    /// What needs no look at the name.
    fn reason_to_skip(&self, row: &Row) -> Option<Skip> {
        let (table, values) = (self.table, self.values);
        let columns = || table.keys.iter().copied().chain(table.read.iter().map(|&(column, _)| column));
        let cells = || columns().filter_map(|column| values.cell(row, column));
        // The diagonal of a full from-to list is often left blank.
        let is_diagonal = || {
            table.request.keys == Keys::Ends
                && matches!(table.names(values, row)[..], [from, to] if from == to)
        };
        if cells().next().is_none() {
            Some(Skip::Blank)
        } else if cells().all(|cell| cell.place == Place::Below) {
            Some(Skip::Merged)
        } else {
            (table.read.iter().any(|&(column, _)| values.is_blank(row, column)) && is_diagonal())
                .then_some(Skip::Diagonal)
        }
    }

    /// Whatever is not skipped here is refused as an unknown unit.
    fn among_links(&self, row: &Row, text: &str, stands_apart: bool) -> Verdict {
        let has_stops = || {
            let stops = route::stops(text, self.table.request.is_named);
            stops.is_none_or(|stops| stops.into_iter().any(|stop| self.table.is_named(&text[stop])))
        };
        let reads_as_note = self.names.would_not_mark(text)
            || stands_apart && (self.needs_values || self.names.are_unlike_sentence(text));
        let is_note = row.width() == 1 || reads_as_note && self.may_be_prose(row, stands_apart);
        if is_note && !(self.table.request.keys == Keys::Stops && has_stops()) {
            Verdict::Skip(Skip::Note)
        } else {
            Verdict::Data
        }
    }

    fn among_names(&self, row: &Row, name: &str, stands_apart: bool) -> Verdict {
        let is_value = |cell: &Cell| cell.column > self.table.keys[0] && is_number(self.values.grid, cell);
        let has_any_number = row.seen().any(is_value)
            || self
                .table
                .numeric()
                .any(|column| column > self.table.keys[0] && is_amount(self.values.text(row, column)));
        let is_marked = self.names.would_not_mark(name) && !has_only_a_colon(name);
        let is_prose = self.may_be_prose(row, stands_apart) && (stands_apart || !has_any_number);
        if (is_prose || is_marked && !has_any_number) && !TOTAL.spell(name) {
            return self.with_no_numbers(row, name, stands_apart);
        }
        let is_commented_out =
            name.strip_prefix('#').is_some_and(|rest| !rest.starts_with(|next: char| next.is_ascii_digit()));
        // Such as `Revision,3` under the table.
        let is_remark = stands_apart && (NOTE.spell(name) || is_marked) && !TOTAL.occur_in(name);
        if !is_commented_out && !is_remark || self.table.request.knows(name) {
            Verdict::Data
        } else if is_commented_out {
            Verdict::ProbablyData("starts with `#`, which makes no comment in a spreadsheet".into())
        } else {
            Verdict::Refused(format!(
                "is called {} and stands apart, as a note does, but has values",
                ticked(name)
            ))
        }
    }

    /// For a row that has a text where the names are, and no numbers.
    fn with_no_numbers(&self, row: &Row, name: &str, stands_apart: bool) -> Verdict {
        let header = self.table.header;
        let is_merged_across =
            row.width() == 1 && header.titles.len() > 1 && row.last_column() >= header.main.last_column();
        if is_merged_across && row.cells.len() > 1 {
            return Verdict::Skip(Skip::Note);
        }
        let (is_marked, is_sentence) =
            (self.names.would_not_mark(name), self.names.are_unlike_sentence(name));
        if !(is_marked || is_sentence || stands_apart) || self.table.request.knows(name) {
            return Verdict::Data;
        }
        let may_be_name = !stands_apart && !self.needs_values && is_marked && has_only_a_colon(name);
        if may_be_name {
            let doubt = format!("is called {}, and may be a note", ticked(name));
            return if row.width() > 1 { Verdict::Data } else { Verdict::ProbablyData(doubt) };
        }
        let only = format!("has only {} in the columns that are read", ticked(name));
        let is_bare = stands_apart || !self.has_values(row);
        if is_marked && is_bare || stands_apart && is_sentence && self.has_full_rows {
            Verdict::Skip(Skip::Note)
        } else if is_marked || self.needs_values || stands_apart && is_sentence {
            Verdict::ProbablyNote(format!(
                "starts with {}, has no numbers, and is taken for a note",
                ticked(name)
            ))
        } else if row.width() > 1 {
            Verdict::Data
        } else if self.has_full_rows && self.names.are_shorter_than(name) && !is_numbered_name(name) {
            Verdict::Refused(only + ": it could be a note or a name")
        } else if self.has_full_rows || self.names.are_shorter_than(name) {
            Verdict::ProbablyData(only + ", and may be a note")
        } else {
            Verdict::Data
        }
    }
}

fn may_be_heading(name: &str) -> Verdict {
    Verdict::ProbablyData(format!("has only {}, and may be a heading", ticked(name)))
}

/// Such as `Line 2: saw`, which a name may well be.
fn has_only_a_colon(text: &str) -> bool {
    text.contains(": ") && !NOTE.occur_in(text)
}

/// Such as `level 2`.
fn is_numbered_name(text: &str) -> bool {
    text.split(' ').count() <= 2 && text.ends_with(|last: char| last.is_ascii_digit()) && !NOTE.occur_in(text)
}

/// What the names in a table are like, so that another text stands out.
#[derive(Default)]
struct Names {
    count: usize,
    most_words: usize,
    most_letters: usize,
    /// How many are marked as notes are.
    marked: usize,
}

impl Names {
    fn add(&mut self, name: &str) {
        self.count += 1;
        self.most_words = self.most_words.max(name.split(' ').count());
        self.most_letters = self.most_letters.max(name.chars().count());
        self.marked += usize::from(is_marked_as_note(name));
    }

    fn would_not_mark(&self, text: &str) -> bool {
        self.count > 0 && 2 * self.marked <= self.count && is_marked_as_note(text)
    }

    /// By a word, or by half its letters.
    fn are_shorter_than(&self, text: &str) -> bool {
        text.split(' ').count() > self.most_words || text.chars().count() > 2 * self.most_letters
    }

    fn are_unlike_sentence(&self, text: &str) -> bool {
        self.count > 0 && text.split(' ').count() >= SENTENCE_WORDS.max(self.most_words + 2)
    }
}
