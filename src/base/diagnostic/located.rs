//! A diagnostic as plain data, with lines and columns in place of spans.

use super::{Code, Diagnostic};
use crate::base::source::{Sources, Span};

const MOST_LABELS: usize = 200;

#[derive(Clone, Debug)]
pub(crate) struct Located {
    pub code: Code,
    pub message: String,
    pub file: Option<String>,
    /// A line each.
    pub help: String,
    /// The first is the place of the fault.
    pub labels: Vec<Place>,
}

/// Lines and columns count from 1. In a spreadsheet they are the row and the column.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub message: String,
}

impl Diagnostic {
    pub fn located(&self, sources: &Sources) -> Located {
        let place = |(span, message): &(Span, String)| {
            let (line, column) = sources[span.file].locate(span.range().start);
            Place { file: sources[span.file].name.clone(), line, column, message: message.clone() }
        };
        Located {
            code: self.code,
            message: self.message.clone(),
            file: self.file.map(|file| sources[file].name.clone()),
            help: self.help.join("\n"),
            labels: self.labels.iter().take(MOST_LABELS).map(place).collect(),
        }
    }
}
