use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use crate::base::name::printable;

/// One long name pads no further than this, so that it does not push every row aside.
const WIDEST: usize = 60;

/// Ends each cell. No printable text holds it.
const END: char = '\0';

/// Aligned columns of text for a terminal.
pub(super) struct Table<const COLUMNS: usize> {
    /// Row by row from the titles on, in one piece, since there may be millions.
    cells: String,
    has_rows: bool,
    widths: [usize; COLUMNS],
    to_the_right: [bool; COLUMNS],
    is_filled: [bool; COLUMNS],
    is_shown: [bool; COLUMNS],
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// A title that starts with `>` heads a column of numbers.
    pub fn new(titles: [&str; COLUMNS]) -> Self {
        let words = titles.map(|title| title.trim_start_matches('>'));
        Self {
            cells: words.iter().map(|title| format!("{title}{END}")).collect(),
            has_rows: false,
            widths: words.map(UnicodeWidthStr::width),
            to_the_right: titles.map(|title| title.starts_with('>')),
            is_filled: [false; COLUMNS],
            is_shown: [true; COLUMNS],
        }
    }

    pub fn row(&mut self, cells: [&dyn fmt::Display; COLUMNS]) {
        let mut text = String::new();
        for (column, cell) in cells.into_iter().enumerate() {
            text.clear();
            let _ = write!(text, "{cell}");
            let cell = printable(&text);
            self.widths[column] = self.widths[column].max(cell.width().min(WIDEST));
            self.is_filled[column] |= !cell.is_empty();
            self.cells += &cell;
            self.cells.push(END);
        }
        self.has_rows = true;
    }

    pub fn without_empty_columns(self) -> Self {
        Self { is_shown: self.is_filled, ..self }
    }
}

/// With a blank line after it; nothing at all if it has no rows.
impl<const COLUMNS: usize> fmt::Display for Table<COLUMNS> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.has_rows {
            return Ok(());
        }
        let (mut line, spaces) = (String::new(), " ".repeat(WIDEST));
        for (cell, column) in self.cells.split_terminator(END).zip((0..COLUMNS).cycle()) {
            if self.is_shown[column] {
                let padding = &spaces[..self.widths[column].saturating_sub(cell.width())];
                line.extend(if self.to_the_right[column] {
                    [padding, cell, "  "]
                } else {
                    [cell, padding, "  "]
                });
            }
            if column + 1 == COLUMNS {
                writeln!(out, "{}", line.trim_end())?;
                line.clear();
            }
        }
        writeln!(out)
    }
}
