//! The cells of one sheet as a person sees them, whatever the file's format.

use std::ops::Range;

use crate::base::source::{CELL_SEPARATOR, FileId, Origin, Sources, Span};

/// From 0.
pub(crate) type Column = usize;

#[derive(Default)]
pub(crate) struct Grid {
    /// The file's name, and in a workbook the sheet's after it.
    pub name: String,
    /// The sheet's own name in a workbook.
    pub tab: Option<String>,
    /// The source that holds `text`, once the sheet is chosen.
    pub file: FileId,
    /// What errors point into: a line for each row.
    pub(super) text: String,
    /// The rows that are not empty.
    pub(super) rows: Vec<Row>,
    /// `None` for a workbook.
    pub(super) delimiter: Option<u8>,
    pub(super) hidden_rows: Runs,
    pub(super) hidden_columns: Runs,
}

pub(crate) struct Row {
    /// From 1, as a spreadsheet shows it.
    pub number: usize,
    /// From the start of its line in the text to the end of its last cell.
    pub(super) line: Range<usize>,
    /// The cells that are not empty, from left to right. At least one is its own.
    pub(super) cells: Vec<Cell>,
    /// How many fields the row has in a text file, empty ones included.
    pub(super) fields: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub column: Column,
    /// Where its text is, which for a merged cell or a ditto mark is in another cell.
    pub text: (u32, u32),
    pub content: Content,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Text,
    /// A workbook's own number, written with a decimal point.
    Number,
    /// A 0 that may stand in for the value of a formula, though others have theirs.
    DoubtfulZero,
    /// Text with a line break between two digits.
    Stacked,
    /// Text of which a part is raised or lowered.
    Raised,
    Date,
    Error,
    /// A formula with no value, or with a placeholder for one.
    Uncalculated,
}

/// Which part of a merged cell a cell is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Place {
    /// The first, or the only one.
    Own,
    Below,
    /// To the right of the part that is in this column.
    Beside(u32),
}

/// A set of rows or columns, counted from 0.
#[derive(Default)]
pub(super) struct Runs(Vec<Range<usize>>);

impl Runs {
    pub fn new(mut runs: Vec<Range<usize>>) -> Self {
        runs.sort_by_key(|run| run.start);
        let mut reach = 0;
        for run in &mut runs {
            reach = reach.max(run.end);
            run.end = reach;
        }
        Self(runs)
    }

    pub fn contains(&self, index: usize) -> bool {
        self.0[..self.0.partition_point(|run| run.start <= index)].last().is_some_and(|run| index < run.end)
    }
}

impl Row {
    pub(super) fn cell(&self, column: Column) -> Option<&Cell> {
        self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|index| &self.cells[index])
    }

    /// The cells that a person would count: one for each that is merged across columns.
    pub(super) fn seen(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.cells.iter().filter(|cell| !matches!(cell.place, Place::Beside(_)))
    }

    pub(super) fn width(&self) -> usize {
        self.seen().count()
    }

    pub(super) fn last_column(&self) -> Column {
        self.cells.last().map_or(0, |cell| cell.column)
    }
}

impl Grid {
    /// Adds the text to `sources`, so that errors can point into it.
    pub fn register(&mut self, sources: &mut Sources) {
        self.file = sources.add(self.name.clone(), self.text.clone(), Origin::Sheet);
    }

    pub(super) fn text(&self, cell: &Cell) -> &str {
        &self.text[cell.text.0 as usize..cell.text.1 as usize]
    }

    /// Empty for an empty cell.
    pub(super) fn text_at(&self, row: &Row, column: Column) -> &str {
        row.cell(column).map_or("", |cell| self.text(cell))
    }

    pub(super) fn span(&self, cell: &Cell) -> Span {
        self.file.span(cell.text.0 as usize..cell.text.1 as usize)
    }

    pub fn row_span(&self, row: &Row) -> Span {
        self.file.span(row.line.clone())
    }

    /// The cell's text, or the place where it would be.
    pub fn span_at(&self, row: &Row, column: Column) -> Span {
        if let Some(cell) = row.cell(column) {
            return self.span(cell);
        }
        let line = self.text[row.line.start..].split('\n').next().unwrap_or("");
        let before = line.split_inclusive(CELL_SEPARATOR).take(column);
        let start = row.line.start + before.map(str::len).sum::<usize>();
        self.file.span(start..start)
    }
}

/// As a spreadsheet heads the column: `A`, `B`, … `AA`.
pub(crate) fn letters(column: Column) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}
