//! Spreadsheets as people save them: from the bytes of a CSV, TSV or .xlsx file to a header and rows.

mod delimited;
mod header;
mod numbers;
mod records;
mod workbook;

use rustc_hash::FxHashSet;

pub(crate) use self::header::Layout;
pub(crate) use self::records::{Column, Records};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::{FILE_BYTES, SHEET_CELLS};
use crate::base::source::{CELL_SEPARATOR, FileId, Origin, Sources, Span};

pub(crate) struct Sheet {
    file: FileId,
    /// The rows that are not empty.
    rows: Vec<Row>,
    /// `None` for a workbook.
    delimiter: Option<u8>,
}

pub(crate) struct Row {
    /// From 1, as a spreadsheet shows it.
    number: usize,
    pub span: Span,
    /// The cells that are not empty.
    cells: Vec<Cell>,
    /// How many fields the row has in a text file, empty ones included.
    fields: usize,
}

#[derive(Clone, Copy)]
struct Cell {
    column: usize,
    span: Span,
    content: Content,
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Text,
    /// A workbook's own number, written with a decimal point.
    Number,
    /// What a workbook holds that is neither a name nor a number.
    Unusable(&'static str),
}

/// Reads a file into `sources`. `known` are names that the model uses, which tell its code page.
pub(crate) fn read(
    name: &str,
    bytes: Vec<u8>,
    sheet: Option<&str>,
    known: &FxHashSet<String>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Fallible<Sheet> {
    let mut grid = Grid::default();
    let (name, delimiter) = if bytes.starts_with(b"PK\x03\x04") {
        (format!("{name}[{}]", workbook::read(name, &bytes, sheet, &mut grid)?), None)
    } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(bad_sheet(
            name,
            "it is an old .xls workbook, or has a password",
            "save it as .xlsx with no password, or as CSV",
        ));
    } else if sheet.is_some() {
        return Err(bad_sheet(
            name,
            "it is not an .xlsx workbook, so it has no sheets",
            "remove `sheet` and the name after it",
        ));
    } else {
        let text = delimited::decode(name, bytes, known, diagnostics)?;
        (name.to_owned(), Some(delimited::read(name, &text, &mut grid)?))
    };
    let file = sources.add(name, grid.text, Origin::Sheet);
    for row in &mut grid.rows {
        row.span.file = file;
        row.cells.iter_mut().for_each(|cell| cell.span.file = file);
    }
    Ok(Sheet { file, rows: grid.rows, delimiter })
}

fn bad_sheet(name: &str, cause: impl std::fmt::Display, help: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::BadSheet, format!("cannot read `{name}`: {cause}")).help(help))
}

/// Collects cells, and writes the text that errors point into.
#[derive(Default)]
struct Grid {
    text: String,
    rows: Vec<Row>,
    cells: usize,
}

impl Grid {
    /// Cells must come row by row, left to right; any other is left out. Both numbers count from 0.
    fn push(&mut self, row: usize, column: usize, text: &str, content: Content) -> Fallible<()> {
        let text = tidy(text);
        let last = self.rows.last().map(|last| (last.number - 1, last.cells[last.cells.len() - 1].column));
        if text.is_empty() || last.is_some_and(|last| last >= (row, column)) {
            return Ok(());
        }
        let (last_row, last_column) = last.unwrap_or_default();
        let separators = if row == last_row { column - last_column } else { column };
        self.cells += separators.max(1) + row - last_row;
        SHEET_CELLS.check(self.cells)?;
        FILE_BYTES.check(self.text.len() + text.len())?;
        self.text.extend(std::iter::repeat_n('\n', row - last_row));
        let span = |range| FileId::default().span(range);
        if last.is_none() || row > last_row {
            self.rows.push(Row {
                number: row + 1,
                span: span(self.text.len()..self.text.len()),
                cells: Vec::new(),
                fields: 0,
            });
        }
        self.text.extend(std::iter::repeat_n(CELL_SEPARATOR, separators));
        let span = span(self.text.len()..self.text.len() + text.len());
        self.text += &text;
        if let Some(row) = self.rows.last_mut() {
            row.cells.push(Cell { column, span, content });
            row.span = row.span.to(span);
        }
        Ok(())
    }
}

/// Without padding, on one line, and with plain spaces for no-break ones.
fn tidy(text: &str) -> std::borrow::Cow<'_, str> {
    fn trimmed(text: &str) -> &str {
        text.trim_matches(|letter: char| {
            letter.is_whitespace() || matches!(letter, '\u{200B}' | '\u{FEFF}' | '\u{1A}')
        })
    }
    let breaks = ['\n', '\r', '\0', '\u{A0}', CELL_SEPARATOR];
    if !text.contains(breaks) {
        return trimmed(text).into();
    }
    text.split(breaks).map(trimmed).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ").into()
}

impl Row {
    fn cell(&self, column: usize) -> Option<Cell> {
        self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|index| self.cells[index])
    }

    /// The cell's text, or the place where it would be.
    pub fn span_at(&self, column: Column) -> Span {
        let before = self.cells.iter().rfind(|cell| cell.column <= column);
        let start = match before {
            Some(cell) if cell.column == column => return cell.span,
            Some(cell) => cell.span.range().end + column - cell.column,
            None => self.span.range().start + column,
        };
        let start = start.min(self.span.range().end);
        self.span.file.span(start..start)
    }

    /// As in `B7`.
    fn reference(&self, column: Column) -> String {
        fn letters(column: usize) -> String {
            let last = char::from(b'A' + (column % 26) as u8);
            if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
        }
        format!("{}{}", letters(column), self.number)
    }
}
