//! A row's cells as the model holds them.

use std::sync::Arc;

use super::Wanted;
use crate::base::diagnostic::{Code, Diagnostics, Fallible};
use crate::compile::model::record::BadCell;
use crate::compile::model::{Datum, Record, Text};
use crate::compile::syntax::tree::Literal;
use crate::sheet::{Column, Row, Values};

/// Those of `wanted` that the table has, with their columns.
pub(super) fn paired<'w>(
    wanted: impl IntoIterator<Item = &'w Wanted>,
    columns: &[Option<Column>],
) -> Vec<(&'w Wanted, Column)> {
    wanted.into_iter().zip(columns).filter_map(|(wanted, column)| Some((wanted, (*column)?))).collect()
}

pub(super) fn literal(values: &Values, row: &Row, column: Option<Column>) -> Fallible<Option<Literal>> {
    let Some(column) = column else { return Ok(None) };
    Ok(values.number(row, column)?.map(|value| Literal { value, span: values.span(row, column) }))
}

fn datum(values: &Values, row: &Row, column: Column, numeric: bool) -> Fallible<Datum> {
    match values.cost(row, column) {
        Err(_) if numeric && values.is_empty(row, column) => Err(values.empty(row, column, "a number")),
        cost if numeric => cost.map(Datum::cost),
        Ok(None) => Ok(Datum::Forbidden),
        Err(error) if error.code == Code::AmbiguousCell => Err(error),
        Err(_) if values.is_empty(row, column) => Err(values.empty(row, column, "a value")),
        number => {
            let name = values.name(row, column)?;
            Ok(Datum::Text(Arc::new(Text {
                text: name.text,
                number: number.ok().flatten(),
                span: name.span,
            })))
        }
    }
}

/// What `read` makes of each of a row's cells, or `None` once the faulty ones are reported. A row with all of them
/// empty has one fault, not many.
pub(super) fn read_all<C, T>(
    values: &Values,
    row: &Row,
    columns: &[(C, Column)],
    diagnostics: &mut Diagnostics,
    read: impl Fn(&C, Column) -> Fallible<T>,
) -> Option<Vec<T>> {
    let all_empty = columns.iter().all(|entry| values.is_empty(row, entry.1));
    let columns = &columns[..columns.len().min(if all_empty { 1 } else { usize::MAX })];
    let cells: Vec<Option<T>> =
        columns.iter().map(|(what, column)| diagnostics.note(read(what, *column))).collect();
    cells.into_iter().collect()
}

/// The cells that a formula reads, or `None` once the faulty ones are reported.
pub(super) fn record(
    values: &Values,
    row: &Row,
    columns: &[(&Wanted, Column)],
    diagnostics: &mut Diagnostics,
) -> Option<Record> {
    let entry = |wanted: &Wanted, column| {
        let datum = match datum(values, row, column, wanted.numeric) {
            Err(error) if wanted.guarded => {
                Datum::Bad(Arc::new(BadCell { error: *error, is_empty: values.is_empty(row, column) }))
            }
            datum => datum?,
        };
        Ok((wanted.name.clone(), datum))
    };
    if columns.iter().all(|(wanted, _)| !wanted.guarded) {
        return read_all(values, row, columns, diagnostics, |wanted, column| entry(wanted, column))
            .map(Record::from_iter);
    }
    let cells = columns.iter().map(|&(wanted, column)| diagnostics.note(entry(wanted, column)));
    cells.collect::<Vec<_>>().into_iter().collect()
}

/// A row's cells in `columns`, but for the empty and the faulty ones.
pub(super) fn attributes(
    values: &Values,
    row: &Row,
    columns: &[(&Wanted, Column)],
    diagnostics: &mut Diagnostics,
) -> Record {
    let filled = columns.iter().filter(|entry| !values.is_empty(row, entry.1));
    let entry = |&(wanted, column): &(&Wanted, Column)| {
        Some((wanted.name.clone(), diagnostics.note(datum(values, row, column, wanted.numeric))?))
    };
    filled.filter_map(entry).collect()
}
