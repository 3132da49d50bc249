//! Cells that a program hands in, in place of a file.

use super::draft::Draft;
use crate::base::diagnostic::Fallible;
use crate::sheet::grid::{Content, Grid};

#[derive(Clone, Debug)]
pub(crate) enum Given {
    /// Empty for an empty cell.
    Text(String),
    /// Finite. It is read as a workbook's number is.
    Float(f64),
    /// An exact number, as `Number::parse` reads it.
    Digits(String),
}

pub(crate) type GivenRows = [Vec<Given>];

pub(in crate::sheet) fn read(name: &str, rows: &GivenRows) -> Fallible<Grid> {
    let mut draft = Draft::default();
    for (row, cells) in (0..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Given::Text(text) => draft.push((row, column), text, Content::Text),
                Given::Float(number) => draft.push_number((row, column), *number),
                Given::Digits(digits) => draft.push((row, column), digits, Content::Number),
            }?;
        }
    }
    Ok(Grid { name: name.into(), ..draft.finish(&|_| false)? })
}
