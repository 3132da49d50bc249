//! The statements that read a spreadsheet. Each gives plain rows, and knows nothing of formulas.

mod links;
mod positions;
mod table;
mod units;

use std::sync::Arc;

pub(super) use self::units::UnitColumns;
use super::names::Names;
use super::passes::Context;
use super::survey::Survey;
use super::{Datum, Loader, Record, Text};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::sheet::{self, Column, Records, Row, Sheet};
use crate::compile::syntax::tree::{File, Literal};

pub(super) struct Importer<'a> {
    loader: &'a dyn Loader,
    survey: Survey,
}

/// A column that formulas read.
#[derive(Clone)]
pub(super) struct Wanted {
    pub name: Arc<str>,
    /// Where it is first read.
    pub span: Span,
    /// Whether it is plainly used as a number. Otherwise it may hold text.
    pub numeric: bool,
}

pub(super) struct Found<T> {
    pub rows: Vec<T>,
    /// False if a mistake, which is reported, may have hidden some.
    pub whole: bool,
}

impl<T> Default for Found<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), whole: false }
    }
}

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

impl<'a> Importer<'a> {
    pub fn new(loader: &'a dyn Loader, survey: Survey) -> Self {
        Self { loader, survey }
    }

    /// Takes note of declared names, which help to tell a later file's code page.
    pub fn learn<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        if self.survey.imports {
            self.survey.known.extend(names.map(String::from));
        }
    }

    /// For a statement whose formula has a mistake, so that one in its file is reported in the same run.
    pub fn try_to_open(&self, file: &File, cx: &mut Context) {
        self.open(file, cx);
    }

    fn open(&self, file: &File, cx: &mut Context) -> Option<Sheet> {
        let (name, bytes) = self.loader.load(&file.path.text);
        let unreadable = |cause| {
            let error = Diagnostic::new(Code::Unreadable, format!("cannot read `{name}`: {cause}"));
            Box::new(error.help("check the path, which is relative to the model's folder"))
        };
        let (title, mut notes) =
            (file.sheet.as_ref().map(|sheet| sheet.text.as_str()), Diagnostics::default());
        let sheet = bytes
            .map_err(unreadable)
            .and_then(|bytes| sheet::read(&name, bytes, title, &self.survey.known, cx.sources, &mut notes));
        for note in notes.shown() {
            cx.diagnostics.push(*blame(file)(Box::new(note)));
        }
        cx.diagnostics.note(sheet.map_err(blame(file)))
    }
}

/// The column of each position, in order.
fn position_columns(records: &Records, positions: &Names) -> Fallible<Vec<Column>> {
    let column = |name| records.column(name, |other| positions.get(other).is_some());
    let columns: Vec<Option<Column>> = positions.iter().map(column).collect::<Fallible<_>>()?;
    let missing: Vec<&str> =
        positions.iter().zip(&columns).filter(|entry| entry.1.is_none()).map(|entry| entry.0).collect();
    if !missing.is_empty() {
        return Err(Box::new(records.missing_columns(&missing)));
    }
    // Two positions that differ only in case must not share a column.
    let mut taken = rustc_hash::FxHashSet::default();
    match positions.iter().zip(&columns).find(|entry| !taken.insert(entry.1)) {
        Some((name, _)) => Err(Box::new(records.missing_columns(&[name]))),
        None => Ok(columns.into_iter().flatten().collect()),
    }
}

/// The column of each of `wanted`, which must all be there.
fn formula_columns<'w>(records: &Records, wanted: &'w [Wanted]) -> Fallible<Vec<(&'w Wanted, Column)>> {
    let column = |wanted: &'w Wanted| {
        let missing = || records.missing_columns(&[&wanted.name]).label(wanted.span, "read here");
        Ok((wanted, any_case(records, &wanted.name)?.ok_or_else(missing)?))
    };
    wanted.iter().map(column).collect()
}

fn datum(records: &Records, row: &Row, column: Column, numeric: bool) -> Fallible<Datum> {
    match records.cost(row, column) {
        Ok(None) => Ok(Datum::Forbidden),
        Err(error) if numeric || error.code == Code::AmbiguousCell || records.is_empty(row, column) => {
            Err(error)
        }
        Ok(number) if numeric => Ok(Datum::cost(number)),
        number => {
            let name = records.name(row, column)?;
            Ok(Datum::Text(Arc::new(Text {
                text: name.text,
                number: number.ok().flatten(),
                span: name.span,
            })))
        }
    }
}

/// A row's cells in `columns`, or `None` once the faulty ones are reported.
fn record(
    records: &Records,
    row: &Row,
    columns: &[(&Wanted, Column)],
    diagnostics: &mut Diagnostics,
) -> Option<Record> {
    let all_empty = columns.iter().all(|entry| records.is_empty(row, entry.1));
    let cells = columns.iter().take(if all_empty { 1 } else { columns.len() }).map(|&(wanted, column)| {
        Some((wanted.name.clone(), diagnostics.note(datum(records, row, column, wanted.numeric))?))
    });
    cells.collect::<Vec<_>>().into_iter().collect()
}

/// The columns of those of `wanted` that the table has.
fn attribute_columns<'w>(
    records: &Records,
    wanted: impl Iterator<Item = &'w Wanted>,
) -> Fallible<Vec<(&'w Wanted, Column)>> {
    wanted
        .filter_map(|wanted| {
            any_case(records, &wanted.name).map(|column| Some((wanted, column?))).transpose()
        })
        .collect()
}

/// A row's cells in `columns`, but for the empty and the faulty ones.
fn attributes(
    records: &Records,
    row: &Row,
    columns: &[(&Wanted, Column)],
    diagnostics: &mut Diagnostics,
) -> Record {
    let filled = columns.iter().filter(|entry| !records.is_empty(row, entry.1));
    filled
        .filter_map(|&(wanted, column)| {
            Some((wanted.name.clone(), diagnostics.note(datum(records, row, column, wanted.numeric))?))
        })
        .collect()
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
