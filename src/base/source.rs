//! The texts that a model was read from, and places in them.

use std::sync::OnceLock;

use crate::base::budget;

/// Parts the cells of a row in the text that stands for a spreadsheet.
pub(crate) const CELL_SEPARATOR: char = '\u{1f}';

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(u32);

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    start: u32,
    end: u32,
}

/// A name and where it is written. It is in NFC, without its quotes.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl FileId {
    pub fn span(self, range: std::ops::Range<usize>) -> Span {
        Span { file: self, start: range.start as u32, end: range.end as u32 }
    }
}

impl Span {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn holds(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    Text,
    /// One line a row, with `CELL_SEPARATOR` between cells.
    Sheet,
    CommandLine,
}

#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    /// With `\n` line ends.
    pub text: String,
    pub origin: Origin,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    fn line_starts(&self) -> &[u32] {
        let ends = memchr::memchr_iter(b'\n', self.text.as_bytes());
        self.line_starts.get_or_init(|| [0].into_iter().chain(ends.map(|end| end as u32 + 1)).collect())
    }

    /// The line, from 0, that holds a byte.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start as usize <= offset) - 1
    }

    /// A line's bytes, without its end. Lines past the last are empty.
    pub fn line_range(&self, line: usize) -> std::ops::Range<usize> {
        let start = |line: usize| self.line_starts().get(line).map(|&start| start as usize);
        start(line).unwrap_or(self.text.len())..start(line + 1).map_or(self.text.len(), |next| next - 1)
    }

    /// Line and column from 1. A column is a character, or a cell in a spreadsheet.
    pub fn locate(&self, offset: usize) -> (usize, usize) {
        let line = self.line_of(offset);
        let before = self.text[self.line_range(line).start..offset].chars();
        (
            line + 1,
            1 + before.filter(|&letter| self.origin != Origin::Sheet || letter == CELL_SEPARATOR).count(),
        )
    }
}

#[derive(Debug, Default)]
pub(crate) struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: String, origin: Origin) -> FileId {
        // An error needs the start of each line.
        budget::hold(text.len() + size_of::<u32>() * memchr::memchr_iter(b'\n', text.as_bytes()).count());
        self.0.push(Source { name: name.into(), text, origin, line_starts: OnceLock::new() });
        FileId(self.0.len() as u32 - 1)
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|source| source.text.len()).sum()
    }

    /// The name of a spreadsheet that has a cell with this text.
    pub fn sheet_holding(&self, cell: &str) -> Option<&str> {
        let holds = |source: &&Source| {
            source.origin == Origin::Sheet
                && source.text.split(['\n', CELL_SEPARATOR]).any(|text| text == cell)
        };
        self.0.iter().find(holds).map(|source| source.name.as_str())
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.0[file.0 as usize]
    }
}
