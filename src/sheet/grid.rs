//! The cells of one sheet as a person sees them, whatever the file's format.

use std::ops::Range;
use std::rc::Rc;

use super::area::Area;
use super::summary::Skip;
use crate::base::budget::{self, Held};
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
    pub(super) text: Rc<str>,
    /// The rows that are not empty.
    pub(super) rows: Vec<Row>,
    /// `None` for a workbook.
    pub(super) delimiter: Option<u8>,
    pub(super) hidden_rows: Runs,
    pub(super) hidden_columns: Runs,
    /// The currencies and units of measure that number formats show.
    pub(super) units: Rc<[String]>,
    /// The rows of a text file in which a quote may have been misread.
    pub(super) stray_quotes: Rc<[StrayQuote]>,
    /// The sheet's other tables.
    pub(super) left: Vec<Area>,
    /// Where the area starts that the rows were cut to.
    pub(super) first_column: Column,
    pub(super) held: Held,
}

/// A quote that opens a cell, and whose match is on a later line, past what look like rows.
pub(super) struct StrayQuote {
    /// From 1.
    pub row: usize,
    /// Whether it was read as a plain character, and those lines as rows.
    pub is_plain: bool,
}

#[derive(Clone)]
pub(crate) struct Row {
    /// From 1, as a spreadsheet shows it.
    pub number: usize,
    /// From the start of its line in the text to the end of its last cell.
    pub(super) line: Range<usize>,
    /// The cells that are not empty, from left to right. At least one is its own.
    pub(super) cells: Vec<Cell>,
    /// How many fields the row has in a text file, empty ones included.
    pub(super) fields: usize,
    /// Why it is no data, if that was plain before its cells were read.
    pub(super) aside: Option<Skip>,
    /// Under a repeated header in another order: each column as it is read, and as it is on the sheet.
    pub(super) moved: Option<Rc<[(Column, Column)]>>,
}

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub column: Column,
    /// Where its text is, which for a merged cell or a ditto mark is in another cell.
    pub text: (u32, u32),
    pub content: Content,
    pub place: Place,
    pub is_struck: bool,
    pub is_formula: bool,
    /// Which of the grid's `units` its number format shows.
    pub unit: Option<u8>,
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
#[derive(Clone, Default)]
pub(super) struct Runs(Rc<[Range<usize>]>);

impl Runs {
    pub fn new(mut runs: Vec<Range<usize>>) -> Self {
        runs.sort_by_key(|run| run.start);
        let mut reach = 0;
        for run in &mut runs {
            reach = reach.max(run.end);
            run.end = reach;
        }
        Self(runs.into())
    }

    pub fn contains(&self, index: usize) -> bool {
        self.0[..self.0.partition_point(|run| run.start <= index)].last().is_some_and(|run| index < run.end)
    }
}

impl Row {
    /// About what one with so many cells takes, with what is noted of it and of them while the table is found and read.
    pub(super) fn bytes(cells: usize) -> usize {
        size_of::<Self>() + 120 + cells * (size_of::<Cell>() + 16)
    }

    pub(super) fn cell(&self, column: Column) -> Option<&Cell> {
        self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|index| &self.cells[index])
    }

    pub(super) fn cells_in(&self, columns: &Range<Column>) -> &[Cell] {
        let [start, end] =
            [columns.start, columns.end].map(|edge| self.cells.partition_point(|cell| cell.column < edge));
        &self.cells[start..end]
    }

    /// Where a column that is read is on the sheet.
    pub(super) fn on_sheet(&self, column: Column) -> Column {
        let moved = self.moved.as_deref().and_then(|moved| moved.iter().find(|pair| pair.0 == column));
        moved.map_or(column, |pair| pair.1)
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
        self.file = sources.add(self.name.clone(), self.text.to_string(), Origin::Sheet);
    }

    /// Those that have more than a title or a note would.
    pub fn wide_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| row.width() > 1)
    }

    pub(super) fn rows_in(&self, rows: &Range<usize>) -> &[Row] {
        let [start, end] =
            [rows.start, rows.end].map(|edge| self.rows.partition_point(|row| row.number <= edge));
        &self.rows[start..end]
    }

    /// The cells in an area. They keep their rows and columns.
    pub(super) fn cropped(&self, area: &Area) -> Self {
        let mut held = Held::default();
        let crop = |row: &Row| {
            let cells = row.cells_in(&area.columns);
            held.add(if cells.is_empty() { 0 } else { size_of::<Row>() + size_of_val(cells) });
            let own = cells
                .iter()
                .filter(|cell| cell.place == Place::Own)
                .map(|cell| cell.text.1 as usize)
                .max()?;
            let end =
                if cells.last()?.column < row.last_column() { own.max(row.line.start) } else { row.line.end };
            let (fields, moved) = (row.fields.min(area.columns.end), row.moved.clone());
            Some(Row { line: row.line.start..end, cells: cells.into(), fields, moved, ..*row })
        };
        Self {
            name: self.name.clone(),
            tab: self.tab.clone(),
            text: self.text.clone(),
            rows: self.rows_in(&area.rows).iter().filter_map(crop).collect(),
            hidden_rows: self.hidden_rows.clone(),
            hidden_columns: self.hidden_columns.clone(),
            units: self.units.clone(),
            stray_quotes: self.stray_quotes.clone(),
            left: Vec::new(),
            first_column: self.first_column.max(area.columns.start),
            held,
            ..*self
        }
    }

    /// The row in which a place in the text lies.
    pub(super) fn row_at(&self, span: Span) -> Option<&Row> {
        let before = &self.rows[..self.rows.partition_point(|row| row.line.start <= span.range().start)];
        before.last().filter(|_| span.file == self.file)
    }

    /// All that is done with a sheet reads its cells, so this looks at the stop.
    pub(super) fn text(&self, cell: &Cell) -> &str {
        budget::look();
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
        self.file.span(self.place_of(row, self.first_column).min(row.line.end)..row.line.end)
    }

    /// The cell's text, or the place where it would be.
    pub fn span_at(&self, row: &Row, column: Column) -> Span {
        if let Some(cell) = row.cell(column) {
            return self.span(cell);
        }
        let start = self.place_of(row, row.on_sheet(column));
        self.file.span(start..start)
    }

    /// Where a column starts in the text of a row.
    fn place_of(&self, row: &Row, column: Column) -> usize {
        let line = self.text[row.line.start..].split('\n').next().unwrap_or("");
        row.line.start + line.split_inclusive(CELL_SEPARATOR).take(column).map(str::len).sum::<usize>()
    }
}

/// The smallest area that holds the rows' cells in these columns.
pub(super) fn extent<'a>(rows: impl IntoIterator<Item = &'a Row>, columns: &Range<Column>) -> Option<Area> {
    let of_row = |row: &Row| {
        let sheet = row.cells_in(columns).iter().map(|cell| row.on_sheet(cell.column));
        Some(Area { rows: row.number - 1..row.number, columns: sheet.clone().min()?..sheet.max()? + 1 })
    };
    rows.into_iter().filter_map(of_row).reduce(|all, row| all.with(&row))
}

/// As a spreadsheet heads the column: `A`, `B`, … `AA`.
pub(crate) fn letters(column: Column) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}
