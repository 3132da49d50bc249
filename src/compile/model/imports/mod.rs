//! The statements that read a spreadsheet, and what they share.

mod links;
mod positions;
mod table;
mod units;

use super::builder::Builder;
use super::typing::Checked;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::sheet::{self, Column, Records, Row, Sheet};
use crate::compile::syntax::tree::{File, Literal};

/// Points an error that has no place of its own at the statement that names the file.
fn blame(file: &File) -> impl Fn(Box<Diagnostic>) -> Box<Diagnostic> {
    move |error| {
        if error.labels.is_empty() { Box::new(error.label(file.path.span, "imported here")) } else { error }
    }
}

fn any_case(records: &Records, title: &str) -> Fallible<Option<Column>> {
    records.column(title, |_| false)
}

fn literal(records: &Records, row: &Row, column: Option<Column>) -> Fallible<Option<Literal>> {
    let Some(column) = column else { return Ok(None) };
    Ok(records.number(row, column)?.map(|value| Literal { value, span: row.span_at(column) }))
}

impl Builder<'_> {
    fn open(&mut self, file: &File) -> Option<Sheet> {
        let (name, bytes) = self.loader.load(&file.path.text);
        let unreadable = |cause| {
            let error = Diagnostic::new(Code::Unreadable, format!("cannot read `{name}`: {cause}"));
            Box::new(error.help("check the path, which is relative to the model's folder"))
        };
        let (title, mut notes) =
            (file.sheet.as_ref().map(|sheet| sheet.text.as_str()), Diagnostics::default());
        let sheet = bytes
            .map_err(unreadable)
            .and_then(|bytes| sheet::read(&name, bytes, title, &self.known, self.sources, &mut notes));
        notes.shown().into_iter().for_each(|note| self.diagnostics.push(*blame(file)(Box::new(note))));
        self.diagnostics.note(sheet.map_err(blame(file)))
    }

    /// The column of each position, in order.
    fn position_columns(&self, records: &Records) -> Fallible<Vec<Column>> {
        let column = |name| records.column(name, |other| self.positions.get(other).is_some());
        let columns: Vec<Option<Column>> = self.positions.iter().map(column).collect::<Fallible<_>>()?;
        let missing: Vec<&str> = self
            .positions
            .iter()
            .zip(&columns)
            .filter(|entry| entry.1.is_none())
            .map(|entry| entry.0)
            .collect();
        if !missing.is_empty() {
            return Err(Box::new(records.missing_columns(&missing)));
        }
        // Two positions that differ only in case must not share a column.
        let mut taken = rustc_hash::FxHashSet::default();
        match self.positions.iter().zip(&columns).find(|entry| !taken.insert(entry.1)) {
            Some((name, _)) => Err(Box::new(records.missing_columns(&[name]))),
            None => Ok(columns.into_iter().flatten().collect()),
        }
    }

    /// For each name that a formula reads, its number and its column.
    fn formula_columns(&self, records: &Records, checked: &Checked) -> Fallible<Vec<(usize, Column)>> {
        let column = |(number, span): (usize, Span)| {
            let title = self.row_names[number].as_str();
            let column = any_case(records, title)?
                .ok_or_else(|| records.missing_columns(&[title]).label(span, "read here"))?;
            Ok((number, column))
        };
        checked.columns().map(column).collect()
    }
}

/// The costs in a row's columns, or `None` once the faulty ones are reported.
fn costs(
    records: &Records,
    row: &Row,
    columns: &[Column],
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Option<Number>>> {
    if let Some(&first) =
        columns.first().filter(|_| columns.iter().all(|&column| records.is_empty(row, column)))
    {
        return diagnostics.note(records.cost(row, first)).and(None);
    }
    let cells: Vec<_> = columns.iter().map(|&column| diagnostics.note(records.cost(row, column))).collect();
    cells.into_iter().collect()
}

/// Puts each cell at the number of its column's name.
fn by_number(numbers: &[usize], cells: Vec<Option<Number>>) -> Vec<Option<Number>> {
    let mut row = vec![None; numbers.last().map_or(0, |last| last + 1)];
    numbers.iter().zip(cells).for_each(|(&number, cell)| row[number] = cell);
    row
}
