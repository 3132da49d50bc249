//! Putting what is written by the names of positions in the order of the positions.

use super::names::{Names, twice};
use crate::base::budget::Held;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::{listed, ticked};
use crate::base::source::Span;
use crate::compile::syntax::tree::{Matrix, Name};
use crate::problem::Cells;

/// The number of each position named, and the positions left out. None count as left out if a name is wrong.
pub(super) fn place_all<'n>(
    names: impl Iterator<Item = &'n Name>,
    positions: &Names,
    diagnostics: &mut Diagnostics,
) -> (Vec<Option<usize>>, Vec<String>) {
    let mut seen: Vec<Option<Span>> = vec![None; positions.len()];
    let mut place = |name: &Name| {
        let position = positions.resolve(name, diagnostics)?;
        let Some(first) = seen[position].replace(name.span) else { return Some(position) };
        diagnostics.push(twice(
            format!("the position {} is named twice", ticked(&name.text)),
            first,
            name.span,
        ));
        None
    };
    let places: Vec<Option<usize>> = names.map(&mut place).collect();
    let missing = positions.iter().zip(seen).filter(|(_, seen)| seen.is_none()).map(|(name, _)| name);
    let missing = if places.contains(&None) { Vec::new() } else { missing.map(String::from).collect() };
    (places, missing)
}

/// A matrix's cells and row spans in the order of the positions.
pub(super) fn arrange(
    matrix: Matrix,
    positions: &Names,
    diagnostics: &mut Diagnostics,
) -> Option<(Cells, Vec<Span>)> {
    let (columns, no_column) = place_all(matrix.columns.iter(), positions, diagnostics);
    let (rows, no_row) = place_all(matrix.rows.iter().map(|row| &row.0), positions, diagnostics);
    let lacks = match (&no_row[..], &no_column[..]) {
        ([], []) => None,
        (rows, []) => Some(format!("no row for {}", listed(rows))),
        ([], columns) => Some(format!("no column for {}", listed(columns))),
        (rows, columns) if rows == columns => Some(format!("no row or column for {}", listed(rows))),
        (rows, columns) => Some(format!("no row for {} and no column for {}", listed(rows), listed(columns))),
    };
    if let Some(lacks) = lacks {
        let error = Diagnostic::new(Code::MissingCost, format!("this matrix has {lacks}"))
            .label(matrix.header, "this matrix");
        diagnostics.push(
            error.help("give every position a row and a column; write `forbidden` where a pair is ruled out"),
        );
        return None;
    }
    let (rows, columns): (Vec<usize>, Vec<usize>) =
        (rows.into_iter().collect::<Option<_>>()?, columns.into_iter().collect::<Option<_>>()?);
    let (rows, columns) = (crate::shape::ranks(&rows), crate::shape::ranks(&columns));
    let spans = rows.iter().map(|&row| matrix.rows[row].1).collect();
    if rows.is_sorted() && columns.is_sorted() {
        return Some((matrix.cells, spans));
    }
    let _copy = Held::of(matrix.cells.bytes());
    let order = rows.iter().flat_map(|row| columns.iter().map(|column| *row * columns.len() + column));
    let cells = match matrix.cells {
        Cells::Fixed { digits, places } => {
            Cells::Fixed { digits: order.map(|cell| digits[cell]).collect(), places }
        }
        Cells::Exact(numbers) => Cells::Exact(order.map(|cell| numbers[cell].clone()).collect()),
    };
    Some((cells, spans))
}
