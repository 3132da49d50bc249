//! What the cells of a table mean, and the errors that point at one.

mod marks;
pub(super) mod numbers;

use rustc_hash::FxHashSet;

use self::marks::Marks;
use self::numbers::{Mark, Reading};
use super::grid::{Cell, Column, Content, Grid, Place, Row, letters};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::{normalised, ticked};
use crate::base::number::Number;
use crate::base::source::Name;
use crate::base::source::Span;

pub(crate) struct Values<'a> {
    pub grid: &'a Grid,
    /// The columns of names.
    keys: Vec<Column>,
    /// The header of each column that has one, in order.
    titles: Vec<(Column, String)>,
    marks: Marks,
}

/// Whether the cell is a number under either decimal mark.
pub(super) fn is_number(grid: &Grid, cell: &Cell) -> bool {
    numbers::read(grid.text(cell)).is_some()
}

/// In any letter case, since spreadsheets capitalise what is typed.
pub(crate) fn is_forbidden(text: &str) -> bool {
    text.eq_ignore_ascii_case("forbidden")
}

impl<'a> Values<'a> {
    pub(super) fn new(grid: &'a Grid, keys: Vec<Column>, titles: Vec<(Column, String)>) -> Self {
        Self { grid, keys, titles, marks: Marks::default() }
    }

    /// Only what is read decides the decimal mark.
    pub(super) fn learn_marks(&mut self, rows: &[&Row], numeric: &FxHashSet<Column>) {
        self.marks = Marks::of(self.grid, rows, numeric, &self.keys);
    }

    pub(super) fn decimal_marks(&self) -> Vec<char> {
        self.marks.used()
    }

    /// A name that is merged over other columns is no value of theirs.
    pub(super) fn cell<'r>(&self, row: &'r Row, column: Column) -> Option<&'r Cell> {
        row.cell(column).filter(|cell| match cell.place {
            Place::Beside(first) => self.keys.iter().all(|&key| key < first as usize || key > column),
            Place::Own | Place::Below => true,
        })
    }

    pub fn is_empty(&self, row: &Row, column: Column) -> bool {
        self.cell(row, column).is_none()
    }

    /// Empty for an empty cell.
    pub fn text(&self, row: &Row, column: Column) -> &'a str {
        self.cell(row, column).map_or("", |cell| self.grid.text(cell))
    }

    /// Whether the cell is empty or a dash.
    pub fn is_blank(&self, row: &Row, column: Column) -> bool {
        self.is_empty(row, column) || numbers::is_dash(self.text(row, column))
    }

    pub fn span(&self, row: &Row, column: Column) -> Span {
        self.grid.span_at(row, column)
    }

    pub fn name(&self, row: &Row, column: Column) -> Fallible<Name> {
        let cell = self.usable(row, column)?.ok_or_else(|| self.empty(row, column, "a name"))?;
        Ok(Name { text: normalised(self.grid.text(cell)), span: self.grid.span(cell) })
    }

    /// `None` if the cell says `forbidden`.
    pub fn cost(&self, row: &Row, column: Column) -> Fallible<Option<Number>> {
        if is_forbidden(self.text(row, column)) {
            return Ok(None);
        }
        self.number(row, column)?
            .ok_or_else(|| self.empty(row, column, "a number (0 if it costs nothing) or `forbidden`"))
            .map(Some)
    }

    /// `None` if the cell is empty.
    pub fn number(&self, row: &Row, column: Column) -> Fallible<Option<Number>> {
        let Some(cell) = self.usable(row, column)? else { return Ok(None) };
        let text = self.grid.text(cell);
        match self.reading(cell) {
            Some(Reading::Sure(number, _)) => Ok(Some(number)),
            Some(Reading::Either { point, comma }) => match self.marks.mark(self.grid, column, text) {
                Some(mark) => Ok(Some(if mark == Mark::Point { point } else { comma })),
                None => {
                    let (point, comma) = (point.approximate(), comma.approximate());
                    let cause = format!("holds {}, which could be {point} or {comma}", ticked(text));
                    let help = "write it with no thousands separator, or with a different number of decimals";
                    Err(self.fault(Code::AmbiguousCell, row, column, &cause, help))
                }
            },
            None => {
                let (cause, help) = why_no_number(text, cell.content);
                Err(self.fault(Code::BadCell, row, column, &format!("holds {}, {cause}", ticked(text)), help))
            }
        }
    }

    /// Near enough to test a sum. `None` if the cell is not surely a number.
    pub(super) fn roughly(&self, row: &Row, column: Column) -> Option<f64> {
        let cell = self.cell(row, column)?;
        let number = match self.reading(cell)? {
            Reading::Sure(number, _) => number,
            Reading::Either { point, comma } => {
                match self.marks.mark(self.grid, column, self.grid.text(cell))? {
                    Mark::Point => point,
                    Mark::Comma => comma,
                }
            }
        };
        Some(match number {
            Number::Decimal { digits, places } => digits as f64 / 10f64.powi(places as i32),
            ratio => ratio.approximate(),
        })
    }

    fn reading(&self, cell: &Cell) -> Option<Reading> {
        let text = self.grid.text(cell);
        match cell.content {
            Content::Number | Content::DoubtfulZero => Some(Reading::Sure(Number::parse(text)?, None)),
            // Among amounts of money, the accounting format leaves the currency off some zeros.
            Content::Text if numbers::is_dash(text) && self.marks.holds_money(cell.column) => {
                Some(Reading::Sure(Number::ZERO, None))
            }
            Content::Text => numbers::read(text),
            _ => None,
        }
    }

    fn usable<'r>(&self, row: &'r Row, column: Column) -> Fallible<Option<&'r Cell>> {
        let cell = self.cell(row, column);
        let (cause, help) = match cell.map(|cell| cell.content) {
            Some(Content::Error) => {
                ("holds a formula's error", "mend the cell in a spreadsheet program and save again")
            }
            Some(Content::Date) => {
                ("holds a date or time", "format the cell as text or as a number, and type it again")
            }
            Some(Content::Uncalculated) => ("holds a formula that was never calculated", RECALCULATE),
            _ => return Ok(cell),
        };
        Err(self.fault(Code::BadCell, row, column, cause, help))
    }

    /// Warns of what counts in these rows and columns though a person may not see it.
    pub(super) fn warn_of_unseen(&self, rows: &[&Row], columns: &[Column], diagnostics: &mut Diagnostics) {
        let (grid, help) =
            (self.grid, "it counts, as it does in the sheet's own sums: show it, or delete it");
        let hidden: Vec<&&Row> =
            rows.iter().filter(|row| grid.hidden_rows.contains(row.number - 1)).collect();
        if let Some(first) = hidden.first() {
            let message = match hidden.len() {
                1 => format!("row {} of `{}` is hidden, and is read", first.number, grid.name),
                count => format!("{count} rows of `{}` are hidden, and are read", grid.name),
            };
            let labels =
                hidden.iter().take(SHOWN_ROWS).map(|row| (grid.row_span(row), "hidden or filtered out"));
            diagnostics.push(Diagnostic::new(Code::HiddenCells, message).labels(labels).help(help));
        }
        if grid.delimiter.is_some() {
            return;
        }
        for &column in columns {
            if let Some(row) = rows.first().filter(|_| grid.hidden_columns.contains(column)) {
                let message = format!("column {} of `{}` is hidden, and is read", letters(column), grid.name);
                let warning = Diagnostic::new(Code::HiddenCells, message);
                diagnostics.push(warning.label(self.span(row, column), self.under(column)).help(help));
            }
            let is_doubtful =
                |row: &&&Row| row.cell(column).is_some_and(|cell| cell.content == Content::DoubtfulZero);
            if let Some(row) = rows.iter().find(is_doubtful) {
                let cause = "holds a formula whose 0 may never have been calculated";
                diagnostics.push(*self.fault(Code::DoubtfulSheet, row, column, cause, RECALCULATE));
            }
        }
    }

    pub fn empty(&self, row: &Row, column: Column, wanted: &str) -> Box<Diagnostic> {
        self.fault(Code::BadCell, row, column, "is empty", &format!("put {wanted} in it"))
    }

    pub fn fault(&self, code: Code, row: &Row, column: Column, cause: &str, help: &str) -> Box<Diagnostic> {
        let message = format!("cell {}{} of `{}` {cause}", letters(column), row.number, self.grid.name);
        Box::new(Diagnostic::new(code, message).label(self.span(row, column), self.under(column)).help(help))
    }

    fn under(&self, column: Column) -> String {
        match self.titles.binary_search_by_key(&column, |title| title.0) {
            Ok(index) => format!("under {}", ticked(&self.titles[index].1)),
            Err(_) => "this cell".into(),
        }
    }
}

const SHOWN_ROWS: usize = 8;
const RECALCULATE: &str = "open the workbook in a spreadsheet program, recalculate it and save it";

/// The cause and the help.
fn why_no_number(text: &str, content: Content) -> (&'static str, &'static str) {
    let is_mark = |letter: char| "*†‡¹²³⁰⁴⁵⁶⁷⁸⁹⁾⁽ᵃᵇᶜ ".contains(letter);
    let unmarked = text.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let unmarked =
        unmarked.filter(|parts| parts.1.len() == 1).map_or(text.trim_end_matches(is_mark), |parts| parts.0);
    let pieces = text.split([' ', '/', ';', '+', '-', '–']).filter(|piece| numbers::read(piece).is_some());
    match content {
        Content::Stacked => ("two values on two lines", "leave one number in it"),
        _ if numbers::read(unmarked.trim()).is_some() => (
            "a number with a footnote mark or a power",
            "leave only the number, and move the note to another column",
        ),
        _ if pieces.count() > 1 => ("which is more than one number", "leave one number in it"),
        _ => ("which is not a number", "put a number in it"),
    }
}
