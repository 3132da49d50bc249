//! What an import read, for a person to hold against the sheet.

use super::grid::Column;
use crate::base::source::Span;

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// Where the model names the file.
    pub statement: Span,
    /// What the statement takes from it, such as "units".
    pub subject: &'static str,
    pub file: String,
    pub sheet: Option<String>,
    /// From 1. Empty if the table has no header.
    pub header_rows: Vec<usize>,
    /// Those that have a header or are read.
    pub columns: Vec<ColumnUse>,
    /// The marks of the numbers that are written as text: none, one, or both if columns differ.
    pub decimal_marks: Vec<char>,
    /// How many rows were data.
    pub rows: usize,
    /// Each row that is neither empty, header nor data, from 1.
    pub skipped: Vec<(usize, Skip)>,
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnUse {
    pub column: Column,
    pub header: String,
    /// What it became. Empty if nothing reads it.
    pub read_as: Vec<String>,
}

/// Why a row is not data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Skip {
    Title,
    Blank,
    Header,
    Merged,
    Note,
    Total,
    Diagonal,
    NotInModel,
}

impl Skip {
    /// For programs. Later releases keep it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Title => "title",
            Self::Blank => "blank",
            Self::Header => "header",
            Self::Merged => "merged",
            Self::Note => "note",
            Self::Total => "total",
            Self::Diagonal => "diagonal",
            Self::NotInModel => "not-in-model",
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::Title => "above the header",
            Self::Blank => "empty in every column that is read",
            Self::Header => "the header again",
            Self::Merged => "merged with the row above",
            Self::Note => "a note or a heading",
            Self::Total => "a total",
            Self::Diagonal => "from a unit to itself, with no value",
            Self::NotInModel => "not a position of the model",
        }
    }
}
