//! What the cells of a table mean, and the errors that point at one.

mod marks;
pub(super) mod numbers;
mod units;
mod unseen;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::marks::Marks;
use self::numbers::{Mark, Reading};
use self::units::{Unit, Usual, is_nothing, measured};
use super::grid::{Cell, Column, Content, Grid, Place, Row, letters};
use super::words::UNIT;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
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
    /// For the columns that are read, if their numbers show a unit.
    units: FxHashMap<Column, Rc<Usual>>,
}

/// Whether the cell is a number under either decimal mark.
pub(super) fn is_number(grid: &Grid, cell: &Cell) -> bool {
    numbers::read(grid.text(cell)).is_some()
}

/// Whether the text is a number, perhaps with a unit of measure.
pub(super) fn is_amount(text: &str) -> bool {
    text.contains(|letter: char| letter.is_numeric() || numbers::DASHES.contains(&letter))
        && (numbers::is_number(text) || measured(text).is_some())
}

/// Whether the text shows a currency or a unit of measure beside its number.
pub(super) fn has_unit(text: &str) -> bool {
    Unit::of(text).is_some()
}

/// In any letter case, since spreadsheets capitalise what is typed.
pub(crate) fn is_forbidden(text: &str) -> bool {
    text.eq_ignore_ascii_case("forbidden")
}

impl<'a> Values<'a> {
    pub(super) fn new(grid: &'a Grid, keys: Vec<Column>, titles: Vec<(Column, String)>) -> Self {
        Self { grid, keys, titles, marks: Marks::default(), units: FxHashMap::default() }
    }

    /// Only what is read decides the decimal mark.
    pub(super) fn learn_marks(&mut self, rows: &[&Row], numeric: &FxHashSet<Column>) {
        self.marks = Marks::of(self.grid, rows, numeric, &self.keys);
    }

    /// The numbers in `columns` are all to be in one unit.
    pub(super) fn learn_unit(&mut self, rows: &[&Row], columns: &[Column]) {
        let wanted: FxHashSet<Column> = columns.iter().copied().collect();
        let cells = rows.iter().flat_map(|row| match columns {
            [only] => row.cells_in(&(*only..only + 1)),
            _ => &row.cells,
        });
        if let Some(usual) =
            Usual::of(self.grid, cells.filter(|cell| wanted.contains(&cell.column))).map(Rc::new)
        {
            self.units.extend(columns.iter().map(|&column| (column, usual.clone())));
        }
    }

    /// The one that a column's cells show.
    pub(super) fn unit(&self, column: Column) -> Option<&str> {
        Some(&self.units.get(&column)?.unit.text)
    }

    /// Of a column that holds only currencies or units: the first row, one that differs, and whether they are money.
    pub(super) fn other_unit_in<'r>(
        &self,
        rows: &[&'r Row],
        column: Column,
    ) -> Option<(&'r Row, &'r Row, bool)> {
        let filled = rows.iter().filter(|row| !self.is_blank(row, column));
        let units: Vec<(&Row, Unit)> =
            filled.map(|&row| Some((row, Unit::named(self.text(row, column))?))).collect::<Option<_>>()?;
        let (first, usual) = units.first()?;
        let (odd, _) = units.iter().find(|(_, unit)| !unit.is_alike(usual))?;
        // Ratings such as A, L and H are units too, so those need a title that says so.
        (usual.is_money || self.title(column).is_some_and(|title| UNIT.spell(title))).then_some((
            first,
            odd,
            usual.is_money,
        ))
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
        let cell = self.usable(row, column)?.ok_or_else(|| self.no_name(row, column))?;
        Ok(Name { text: normalised(self.grid.text(cell)), span: self.grid.span(cell) })
    }

    fn no_name(&self, row: &Row, column: Column) -> Box<Diagnostic> {
        let earlier = self.grid.rows_in(&(0..row.number - 1)).iter().rev().take(REPEATED_ROWS);
        let above = earlier
            .take_while(|above| above.aside.is_none())
            .map(|above| self.text(above, column))
            .find(|text| !text.is_empty());
        let is_in_title = |text: &str| {
            self.title(column).is_some_and(|title| format!(" {title} ").contains(&format!(" {text} ")))
        };
        match above.filter(|above| !is_in_title(above) && !numbers::is_dash(above)) {
            Some(above) => {
                let help =
                    format!("if it repeats {} above, as in a pivot table, fill that down", ticked(above));
                Box::new(self.empty(row, column, "a name").help(help))
            }
            None => self.empty(row, column, "a name"),
        }
    }

    /// `None` if the cell says `forbidden`.
    pub fn cost(&self, row: &Row, column: Column) -> Fallible<Option<Number>> {
        if is_forbidden(self.text(row, column)) {
            return self.usable(row, column).map(|_| None);
        }
        self.number(row, column)?
            .ok_or_else(|| self.empty(row, column, "a number (0 if it costs nothing) or `forbidden`"))
            .map(Some)
    }

    /// `None` if the cell is empty.
    pub fn number(&self, row: &Row, column: Column) -> Fallible<Option<Number>> {
        let Some(cell) = self.usable(row, column)? else { return Ok(None) };
        let text = self.grid.text(cell);
        let reading = self.reading(cell);
        if reading.is_some() {
            self.check_unit(row, cell)?;
        }
        match reading {
            Some(Reading::Sure(number, _)) => Ok(Some(number)),
            Some(Reading::Either { point, comma }) => match self.marks.mark(self.grid, column, text) {
                Some(mark) => Ok(Some(if mark == Mark::Point { point } else { comma })),
                None => {
                    let (point, comma) = (point.approximate(), comma.approximate());
                    let cause = format!("holds {}, which could be {point} or {comma}", ticked(text));
                    let help = "write it with no thousands separator, or with a different number of decimals";
                    // With a unit it may serve as a text, and is then no fault.
                    let code = if measured(text).is_some() { Code::BadCell } else { Code::AmbiguousCell };
                    Err(self.fault(code, row, column, &cause, help))
                }
            },
            None => {
                let (cause, help) = why_no_number(text, cell.content);
                Err(self.fault(Code::BadCell, row, column, &format!("holds {}, {cause}", ticked(text)), help))
            }
        }
    }

    fn check_unit(&self, row: &Row, cell: &Cell) -> Fallible<()> {
        let (text, column) = (self.grid.text(cell), cell.column);
        let Some(usual) = self.units.get(&column).filter(|_| !is_nothing(text)) else { return Ok(()) };
        // A number that shows no unit has that of its title.
        let titled = || usual.unit.like_it_in(self.title(column)?);
        let (cause, example) = match Unit::of_cell(self.grid, cell) {
            Some(own) if let Some((other, example)) = usual.at_odds_with(&own) => (
                format!("is in {}, but others are in {}", ticked(&own.text), ticked(&other.text)),
                Some(example),
            ),
            Some(own) => {
                match usual.has_bare.then(titled).flatten().filter(|titled| !titled.is_alike(&own)) {
                    Some(_) => (format!("is in {}, but its title says otherwise", ticked(&own.text)), None),
                    None => return Ok(()),
                }
            }
            None if usual.is_typed && titled().is_none() => {
                (format!("has no unit, but others are in {}", ticked(&usual.unit.text)), Some(&usual.example))
            }
            None => return Ok(()),
        };
        let error = self.fault(
            Code::BadCell,
            row,
            column,
            &cause,
            "nothing is converted: give all these numbers in one unit",
        );
        Err(Box::new(error.labels(example.map(|example| (self.grid.span(example), "such as this one")))))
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
            Content::Text => numbers::read(text).or_else(|| numbers::read(measured(text)?.0)),
            _ => None,
        }
    }

    fn usable<'r>(&self, row: &'r Row, column: Column) -> Fallible<Option<&'r Cell>> {
        let cell = self.cell(row, column);
        let (cause, help) = match cell.map(|cell| cell.content) {
            _ if cell.is_some_and(|cell| cell.is_struck) => {
                ("is struck out", "type what holds now after it, or strike out the whole row")
            }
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

    pub fn empty(&self, row: &Row, column: Column, wanted: &str) -> Box<Diagnostic> {
        self.fault(Code::BadCell, row, column, "is empty", &format!("put {wanted} in it"))
    }

    pub fn fault(&self, code: Code, row: &Row, column: Column, cause: &str, help: &str) -> Box<Diagnostic> {
        let message =
            format!("cell {}{} of `{}` {cause}", letters(row.on_sheet(column)), row.number, self.grid.name);
        Box::new(Diagnostic::new(code, message).label(self.span(row, column), self.under(column)).help(help))
    }

    fn title(&self, column: Column) -> Option<&str> {
        Some(&self.titles[self.titles.binary_search_by_key(&column, |title| title.0).ok()?].1)
    }

    fn under(&self, column: Column) -> String {
        self.title(column).map_or("this cell".into(), |title| format!("under {}", ticked(title)))
    }
}

/// How far up a name is looked for that an empty cell may repeat.
const REPEATED_ROWS: usize = 200;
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
