//! A list whose columns are known, and what its rows may turn out to be.

use super::request::{Holds, Request, Want};
use crate::base::name::normalised;
use crate::sheet::grid::{Cell, Column, Row};
use crate::sheet::header::Header;
use crate::sheet::summary::Skip;
use crate::sheet::values::Values;

pub(super) struct Table<'s, 'a> {
    pub request: &'s Request<'s>,
    pub header: &'s Header<'a>,
    pub keys: &'s [Column],
    /// The other columns that are read.
    pub read: Vec<(Column, Want<'s>)>,
    /// Those that the `where` reads.
    pub tested: &'s [Option<Column>],
}

/// What a row is. Each text completes "row 7 of the file …".
pub(super) enum Verdict {
    Data,
    Skip(Skip),
    ProbablyData(String),
    ProbablyNote(String),
    Refused(String),
}

/// A row that is neither blank nor a note.
pub(super) struct Candidate<'a> {
    pub row: &'a Row,
    /// Whether an empty row, a note or the header comes before it.
    pub starts_block: bool,
}

impl Verdict {
    pub fn is_data(&self) -> bool {
        matches!(self, Self::Data | Self::ProbablyData(_))
    }
}

impl<'a> Table<'_, 'a> {
    /// The names that a row has.
    pub fn names(&self, values: &Values<'a>, row: &Row) -> Vec<&'a str> {
        self.keys.iter().map(|&key| values.text(row, key)).filter(|name| !name.is_empty()).collect()
    }

    pub fn is_named(&self, name: &str) -> bool {
        (self.request.is_named)(&normalised(name))
    }

    /// The columns that are read as numbers.
    pub fn numeric(&self) -> impl Iterator<Item = Column> {
        self.read.iter().filter(|(_, want)| want.holds != Holds::Anything).map(|&(column, _)| column)
    }

    /// The filled cells that are read as values, with what their columns hold.
    pub fn cells<'r>(&self, values: &Values, row: &'r Row) -> impl Iterator<Item = (&'r Cell, Holds)> {
        self.read.iter().filter_map(move |(column, want)| Some((values.cell(row, *column)?, want.holds)))
    }
}
