use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::base::name::printable;

/// One long name pads no further than this, so that it does not push every row aside.
const WIDEST: usize = 60;

/// Aligned columns of text for a terminal.
pub(super) struct Table<const COLUMNS: usize> {
    rows: Vec<[String; COLUMNS]>,
    to_the_right: [bool; COLUMNS],
    is_shown: [bool; COLUMNS],
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// A title that starts with `>` heads a column of numbers.
    pub fn new(titles: [&str; COLUMNS]) -> Self {
        Self {
            rows: vec![titles.map(|title| title.trim_start_matches('>').into())],
            to_the_right: titles.map(|title| title.starts_with('>')),
            is_shown: [true; COLUMNS],
        }
    }

    pub fn row(&mut self, cells: [&dyn fmt::Display; COLUMNS]) {
        self.rows.push(cells.map(|cell| printable(&cell.to_string()).into_owned()));
    }

    pub fn without_empty_columns(self) -> Self {
        let is_shown = std::array::from_fn(|column| self.rows[1..].iter().any(|row| !row[column].is_empty()));
        Self { is_shown, ..self }
    }
}

/// With a blank line after it; nothing at all if it has no rows.
impl<const COLUMNS: usize> fmt::Display for Table<COLUMNS> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.rows.len() == 1 {
            return Ok(());
        }
        let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
            self.rows.iter().map(|row| row[column].width().min(WIDEST)).fold(0, usize::max)
        });
        for row in &self.rows {
            let mut line = String::new();
            for (column, cell) in row.iter().enumerate().filter(|entry| self.is_shown[entry.0]) {
                let padding = " ".repeat(widths[column].saturating_sub(cell.width()));
                line.extend(if self.to_the_right[column] {
                    [padding.as_str(), cell, "  "]
                } else {
                    [cell.as_str(), &padding, "  "]
                });
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        writeln!(out)
    }
}
