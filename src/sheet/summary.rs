//! What an import read, for a person to hold against the sheet.

use rustc_hash::FxHashSet;

use super::area::Area;
use super::grid::Column;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::{FileId, Sources, Span};

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// Where the model names the file.
    pub statement: Span,
    /// What the statement takes from it, such as "units".
    pub subject: &'static str,
    pub file: String,
    pub sheet: Option<String>,
    /// From the header to the last row of data.
    pub area: Area,
    /// The tables on the sheet that were not read.
    pub left: Vec<Area>,
    /// From 1. Empty if the table has no header.
    pub header_rows: Vec<usize>,
    /// Those that have a header or are read.
    pub columns: Vec<ColumnUse>,
    /// The marks of the numbers that are written as text: none, one, or both if columns differ.
    pub decimal_marks: Vec<char>,
    /// Whether the captions of a chart say that it runs from its top to its side.
    pub is_transposed: bool,
    /// How many rows were data.
    pub rows: usize,
    /// Each row that is neither empty, header nor data, from 1.
    pub skipped: Vec<(usize, Skip)>,
    /// The columns that could hold the names as well as the one that was taken for them.
    pub(super) other_names: Vec<OtherNames>,
}

#[derive(Clone, Debug)]
pub(super) struct OtherNames {
    pub file: FileId,
    /// What to add to the statement to read them.
    pub advice: String,
    /// Those in the first rows.
    pub names: FxHashSet<String>,
}

impl Summary {
    /// Adds help to the first error that the wrong column of names would explain.
    pub fn advise_on_names(&self, diagnostics: &mut [Diagnostic], sources: &Sources) {
        for error in diagnostics {
            let Some(span) = error.span() else { continue };
            let explains = |other: &&OtherNames| match error.code {
                Code::Duplicate => span.file == other.file,
                Code::UnknownName => other.names.contains(sources.text(span).trim_matches('"')),
                _ => false,
            };
            if let Some(other) = self.other_names.iter().find(explains) {
                return error.help.push(other.advice.clone());
            }
        }
    }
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
    Filtered,
    Struck,
    ColumnNumbers,
    Spare,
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
            Self::Filtered => "where",
            Self::Struck => "struck",
            Self::ColumnNumbers => "column-numbers",
            Self::Spare => "spare",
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
            Self::Filtered => "left out by `where`",
            Self::Struck => "struck out",
            Self::ColumnNumbers => "the numbers of the columns",
            Self::Spare => "a template's spare row",
        }
    }
}
