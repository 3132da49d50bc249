//! In a comma-separated file, an unquoted `1,5` or `1,250` makes two cells and shifts the rest.

use rustc_hash::FxHashSet;

use super::table::Table;
use crate::base::diagnostic::{Code, Diagnostics, Fallible};
use crate::base::name::ticked;
use crate::sheet::grid::{Column, Grid, Row};
use crate::sheet::header::Header;
use crate::sheet::values::{Values, is_number, numbers};
use crate::sheet::words::NOTE;

#[derive(Default)]
pub(super) struct Spills {
    /// The columns of numbers that have, to their right, one in which a number is out of place.
    before_strays: Vec<Column>,
    /// The first column that is no name.
    first_value: Column,
}

impl Spills {
    pub fn of(table: &Table, grid: &Grid, rows: &[&Row]) -> Self {
        if grid.delimiter != Some(b',') {
            return Self::default();
        }
        let read: FxHashSet<Column> = table.read.iter().map(|&(column, _)| column).collect();
        let fields = table.header.fields();
        let shortest = rows.iter().map(|row| row.fields).min().unwrap_or(0);
        let is_stray = |column: Column| {
            let holding =
                || rows.iter().filter(|row| row.cell(column).is_some_and(|cell| is_number(grid, cell)));
            // Where a program wrote the file, all rows have as many fields, and it would have quoted a comma.
            let is_exception = 2 * holding().count() <= rows.len()
                && holding().all(|row| row.fields > shortest && joined(grid, row, column - 1).is_some());
            let title = table.header.text(column);
            !read.contains(&column)
                && !table.tested.contains(&Some(column))
                && !table.keys.contains(&column)
                && (is_exception
                    || NOTE.occur_in(title) && holding().all(|row| joined(grid, row, column - 1).is_some()))
        };
        let mut before_strays: Vec<Column> =
            read.iter().copied().filter(|column| column + 1 < fields && is_stray(column + 1)).collect();
        before_strays.sort_unstable();
        let first_value = (0..)
            .find(|column| read.contains(column) || table.keys.iter().all(|key| key < column))
            .unwrap_or(0);
        Self { before_strays, first_value }
    }

    pub fn admit(&self, header: &Header, values: &Values, row: &Row, diagnostics: &mut Diagnostics) -> bool {
        // A row that runs past the header has its own error; within it, a split number is the likelier cause.
        let strays = if header.is_overrun_by(row) { Ok(()) } else { self.check_strays(values, row) };
        diagnostics.note(strays).is_some() && header.admits_width(row, self.first_value, diagnostics)
    }

    fn check_strays(&self, values: &Values, row: &Row) -> Fallible<()> {
        for &column in &self.before_strays {
            if let Some(number) = joined(values.grid, row, column) {
                let cause =
                    format!("and the next may be one number, {}, that its comma has split", ticked(&number));
                let help = "put the number in double quotes; if they are two, put a word before the second";
                return Err(values.fault(Code::AmbiguousCell, row, column, &cause, help));
            }
        }
        Ok(())
    }
}

/// The number that this cell and the next make with a comma between them.
fn joined(grid: &Grid, row: &Row, column: Column) -> Option<String> {
    let (left, right) = (grid.text(row.cell(column)?), grid.text(row.cell(column + 1)?));
    let digits = right.bytes().take_while(u8::is_ascii_digit).count();
    Some(format!("{left},{right}")).filter(|text| (1..=3).contains(&digits) && numbers::is_number(text))
}
