//! The table in a sheet: its columns, its rows of data, and what their cells mean.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::header::{Layout, folded, header_index};
use super::numbers::{self, Mark, Reading};
use super::{Cell, Content, Row, Sheet};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible, closest};
use crate::base::name::{listed, normalised, ticked};
use crate::base::number::Number;
use crate::base::source::Sources;
use crate::compile::syntax::tree::Name;

/// From 0.
pub(crate) type Column = usize;

const TOTAL_LABELS: [&str; 16] = [
    "total",
    "totals",
    "sum",
    "subtotal",
    "grand total",
    "summe",
    "gesamt",
    "totaal",
    "totale",
    "suma",
    "razem",
    "итого",
    "итог",
    "всего",
    "合计",
    "合計",
];

pub(crate) struct Records<'a> {
    sheet: &'a Sheet,
    sources: &'a Sources,
    header: &'a Row,
    /// The columns after the names, by their header in lower case.
    titles: FxHashMap<String, Vec<Cell>>,
    body: &'a [Row],
    pub keys: std::ops::Range<Column>,
    /// For each column, and under `None` for all, the decimal marks that its numbers give away.
    marks: OnceCell<FxHashMap<Option<Column>, [bool; 2]>>,
}

impl<'a> Records<'a> {
    pub fn new(sheet: &'a Sheet, sources: &'a Sources, layout: &Layout) -> Fallible<Self> {
        let Some(index) = header_index(sheet, sources, layout) else {
            let error =
                Diagnostic::new(Code::BadSheet, format!("`{}` has no header row", sources[sheet.file].name));
            let first =
                sheet.rows.first().map(|row| (row.span, "this row holds numbers, not the names of columns"));
            return Err(Box::new(
                error.labels(first).help("put a row that names each column above the data"),
            ));
        };
        let (header, body) = (&sheet.rows[index], &sheet.rows[index + 1..]);
        let first = body.iter().take(1).chain([header]).map(|row| row.cells[0].column).min().unwrap_or(0);
        let keys = first..first + layout.keys;
        let mut titles: FxHashMap<String, Vec<Cell>> = FxHashMap::default();
        for cell in header.cells.iter().filter(|cell| cell.column >= keys.end) {
            titles.entry(folded(sources.text(cell.span))).or_default().push(*cell);
        }
        Ok(Self { sheet, sources, header, titles, body, keys, marks: OnceCell::new() })
    }

    pub fn header(&self) -> &Row {
        self.header
    }

    pub fn file_name(&self) -> &str {
        &self.sources[self.sheet.file].name
    }

    /// The column with this header: spelled exactly so, or else in any letter case but not as one of `others`.
    pub fn column(&self, title: &str, others: impl Fn(&str) -> bool) -> Fallible<Option<Column>> {
        let text = |cell: &&Cell| normalised(self.sources.text(cell.span));
        let alike = self.titles.get(&folded(title)).map_or(&[][..], Vec::as_slice);
        let mut found: Vec<&Cell> = alike.iter().filter(|cell| text(cell) == title).collect();
        if found.is_empty() {
            found = alike.iter().filter(|cell| !others(&text(cell))).collect();
        }
        match found[..] {
            [first, second, ..] => Err(Box::new(
                Diagnostic::new(
                    Code::BadSheet,
                    format!("`{}` has two columns headed {}", self.file_name(), ticked(title)),
                )
                .label(second.span, "the second")
                .label(first.span, "the first")
                .help("rename or remove one"),
            )),
            _ => Ok(found.first().map(|cell| cell.column)),
        }
    }

    pub fn missing_columns(&self, titles: &[&str]) -> Diagnostic {
        let headers: Vec<&str> = self.header.cells.iter().map(|cell| self.sources.text(cell.span)).collect();
        let help = match closest(titles[0], headers.iter().copied()) {
            Some(near) if self.titles.contains_key(&folded(near)) && folded(near) != folded(titles[0]) => {
                format!("is {} meant to be {}? Otherwise add the column", ticked(near), ticked(titles[0]))
            }
            _ => format!("add it after the names; the columns are {}", listed(&headers)),
        };
        let message = format!("`{}` has no column for {}", self.file_name(), listed(titles));
        Diagnostic::new(Code::MissingColumn, message).label(self.header.span, "the header").help(help)
    }

    /// The rows of data: not those that are empty in the names and in all of `read`, nor totals.
    pub fn rows(
        &self,
        read: &[Column],
        is_known: impl Fn(&str) -> bool,
        diagnostics: &mut Diagnostics,
    ) -> Vec<&'a Row> {
        let (mut rows, mut section) = (Vec::<&Row>::new(), 0);
        for row in self.body {
            let names: Vec<&str> =
                self.keys.clone().filter_map(|key| Some(self.sources.text(row.cell(key)?.span))).collect();
            let is_total = |name: &&str| {
                TOTAL_LABELS.contains(&folded(name.trim_end_matches(':')).as_str()) && !is_known(name)
            };
            if names.is_empty() && read.iter().all(|&column| row.cell(column).is_none()) {
                continue;
            }
            if names.iter().all(is_total) {
                if names.len() == 1 && self.keys.len() > 1
                    || self.adds_up(row, &rows[section..], read)
                    || self.adds_up(row, &rows, read)
                {
                    section = rows.len();
                    continue;
                }
                if let Some(name) = names.first() {
                    let message = format!(
                        "row {} of `{}` is called {}, but is not the sum of the rows above",
                        row.number,
                        self.file_name(),
                        ticked(name)
                    );
                    let error =
                        Diagnostic::new(Code::AmbiguousCell, message).label(row.span, "a total, or data?");
                    diagnostics.push(error.help("remove the row if it is a total; rename it if it is not"));
                    continue;
                }
            }
            rows.extend(diagnostics.note(self.check_width(row)).map(|()| row));
        }
        rows
    }

    /// Whether each number in `row` is the sum of those above, give or take their rounding for display.
    fn adds_up(&self, row: &Row, above: &[&Row], read: &[Column]) -> bool {
        let value =
            |row: &Row, column| self.number(row, column).ok().flatten().map(|number| number.approximate());
        read.iter().all(|&column| {
            let sum = || above.iter().filter_map(|row| value(row, column)).sum::<f64>();
            value(row, column).is_none_or(|total| (total - sum()).abs() <= 0.002 * total.abs())
        })
    }

    /// An unquoted `1,5` in a comma-separated file makes two cells and shifts the rest.
    fn check_width(&self, row: &Row) -> Fallible<()> {
        let digit = |cell: &Cell, last: bool| {
            let mut letters = self.sources.text(cell.span).chars();
            if last { letters.next_back() } else { letters.next() }
                .is_some_and(|letter| letter.is_ascii_digit())
        };
        let too_wide =
            self.sheet.delimiter == Some(b',') && row.cells[row.cells.len() - 1].column >= self.header.fields;
        let split = |pair: &&[Cell]| {
            pair[0].column >= self.keys.end
                && pair[0].column + 1 == pair[1].column
                && digit(&pair[0], true)
                && digit(&pair[1], false)
        };
        match row.cells.windows(2).filter(|_| too_wide).find(split) {
            None => Ok(()),
            Some(_) => Err(Box::new(
                Diagnostic::new(
                    Code::AmbiguousCell,
                    format!("row {} of `{}` has more cells than the header", row.number, self.file_name()),
                )
                .label(row.span, "a comma inside a number may have split it")
                .help("put such numbers in double quotes, or give the extra column a header"),
            )),
        }
    }

    pub fn is_empty(&self, row: &Row, column: Column) -> bool {
        row.cell(column).is_none()
    }

    pub fn name(&self, row: &Row, column: Column) -> Fallible<Name> {
        let cell = self.usable(row, column)?.ok_or_else(|| self.empty(row, column, "a name"))?;
        Ok(Name { text: normalised(self.sources.text(cell.span)), span: cell.span })
    }

    /// `None` if the cell says `forbidden`.
    pub fn cost(&self, row: &Row, column: Column) -> Fallible<Option<Number>> {
        if row.cell(column).is_some_and(|cell| self.sources.text(cell.span).eq_ignore_ascii_case("forbidden"))
        {
            return Ok(None);
        }
        self.number(row, column)?
            .ok_or_else(|| self.empty(row, column, "a number (0 if it costs nothing) or `forbidden`"))
            .map(Some)
    }

    /// `None` if the cell is empty.
    pub fn number(&self, row: &Row, column: Column) -> Fallible<Option<Number>> {
        let Some(cell) = self.usable(row, column)? else { return Ok(None) };
        let text = self.sources.text(cell.span);
        let reading = if cell.content == Content::Number {
            Number::parse(text).map(|number| Reading::Sure(number, None))
        } else {
            numbers::read(text)
        };
        match reading {
            Some(Reading::Sure(number, _)) => Ok(Some(number)),
            Some(Reading::Either { point, comma }) => match self.mark(column, text) {
                Some(mark) => Ok(Some(if mark == Mark::Point { point } else { comma })),
                None => {
                    let cause = format!(
                        "holds {}, which could be {} or {}",
                        ticked(text),
                        point.approximate(),
                        comma.approximate()
                    );
                    Err(self.fault(
                        Code::AmbiguousCell,
                        row,
                        column,
                        &cause,
                        "write it with no thousands separator, or with a different number of decimals",
                    ))
                }
            },
            None => Err(self.fault(
                Code::BadCell,
                row,
                column,
                &format!("holds {}, which is not a number", ticked(text)),
                "put a number in it",
            )),
        }
    }

    /// The decimal mark, going by the column's other numbers, then the file's, then its kind.
    fn mark(&self, column: Column, text: &str) -> Option<Mark> {
        let marks = self.marks.get_or_init(|| {
            let mut marks: FxHashMap<Option<Column>, [bool; 2]> = FxHashMap::default();
            for cell in self
                .body
                .iter()
                .flat_map(|row| &row.cells)
                .filter(|cell| cell.column >= self.keys.end && cell.content == Content::Text)
            {
                if let Some(Reading::Sure(_, Some(mark))) = numbers::read(self.sources.text(cell.span)) {
                    [Some(cell.column), None]
                        .into_iter()
                        .for_each(|key| marks.entry(key).or_default()[mark as usize] = true);
                }
            }
            marks
        });
        match marks.get(&Some(column)).or(marks.get(&None)) {
            Some([true, false]) => Some(Mark::Point),
            Some([false, true]) => Some(Mark::Comma),
            Some(_) => None,
            // Semicolons are the sign of a locale that groups thousands with a point.
            None => (text.contains('.') && self.sheet.delimiter != Some(b';')).then_some(Mark::Point),
        }
    }

    fn usable(&self, row: &Row, column: Column) -> Fallible<Option<Cell>> {
        match row.cell(column) {
            Some(Cell { content: Content::Unusable(what), .. }) => Err(self.fault(
                Code::BadCell,
                row,
                column,
                &format!("holds {what}"),
                "mend the cell in a spreadsheet program and save again",
            )),
            cell => Ok(cell),
        }
    }

    pub fn empty(&self, row: &Row, column: Column, wanted: &str) -> Box<Diagnostic> {
        self.fault(Code::BadCell, row, column, "is empty", &format!("put {wanted} in it"))
    }

    fn fault(&self, code: Code, row: &Row, column: Column, cause: &str, help: &str) -> Box<Diagnostic> {
        let title = self
            .header
            .cell(column)
            .map_or("this cell".into(), |cell| format!("under {}", ticked(self.sources.text(cell.span))));
        let message = format!("cell {} of `{}` {cause}", row.reference(column), self.file_name());
        Box::new(Diagnostic::new(code, message).label(row.span_at(column), title).help(help))
    }
}
