//! Cells in the order that a file stores them, on their way to a grid.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Fallible;
use crate::base::limits::{SHEET_CELLS, SHEET_TEXT};
use crate::base::source::CELL_SEPARATOR;
use crate::sheet::grid::{Cell, Content, Grid, Place, Row, Runs};

/// Each stands for the cell above.
const DITTO_MARKS: [&str; 13] =
    ["\"", "''", "”", "“", "„", "″", "〃", "-\"-", "-„-", "-//-", "ditto", "dito", "同上"];

/// How many empty cells at the end of a row are written out.
const EMPTY_ENDS: u32 = 16;

/// A row and a column, from 0.
pub(super) type At = (u32, u32);

#[derive(Default)]
pub(super) struct Draft {
    texts: String,
    entries: Vec<Entry>,
    /// The first and the last cell of each.
    pub merges: Vec<(At, At)>,
    pub hidden_rows: Vec<Range<usize>>,
    pub hidden_columns: Vec<Range<usize>>,
    /// The cells with text that is partly raised or lowered.
    pub raised: FxHashSet<At>,
    pub formulas: FxHashSet<At>,
    /// Whether the file shows that no spreadsheet program has calculated it.
    pub uncalculated: bool,
    /// For each row of a text file, how many fields it has.
    pub fields: FxHashMap<u32, usize>,
}

#[derive(Clone, Copy)]
struct Entry {
    at: At,
    text: (u32, u32),
    content: Content,
}

impl Draft {
    pub fn push(&mut self, at: At, text: &str, content: Content) -> Fallible<()> {
        let content =
            if content == Content::Text && stacks_digits(text) { Content::Stacked } else { content };
        let text = tidy(text);
        if text.is_empty() {
            return Ok(());
        }
        SHEET_CELLS.check(self.entries.len() + 1)?;
        SHEET_TEXT.check(self.texts.len() + text.len())?;
        let start = self.texts.len() as u32;
        self.texts += &text;
        self.entries.push(Entry { at, text: (start, self.texts.len() as u32), content });
        Ok(())
    }

    /// To the 15 digits that a spreadsheet shows, so that its `=0.1+0.2` is 0.3.
    pub fn push_number(&mut self, at: At, number: f64) -> Fallible<()> {
        let shown =
            if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) };
        self.push(at, &shown.to_string(), Content::Number)
    }

    pub fn push_uncalculated(&mut self, at: At) -> Fallible<()> {
        self.push(at, "=…", Content::Uncalculated)
    }

    pub fn finish(mut self) -> Fallible<Grid> {
        if self.uncalculated {
            self.doubt_placeholders()?;
        }
        self.entries.sort_by_key(|entry| entry.at);
        self.entries.dedup_by_key(|entry| entry.at);
        let covered = self.covered_cells()?;
        self.entries.retain(|entry| !covered.contains_key(&entry.at));
        let mut grid = self.written()?;
        spread_merged_cells(&mut grid, covered);
        repeat_dittos(&mut grid);
        grid.hidden_rows = Runs::new(self.hidden_rows);
        grid.hidden_columns = Runs::new(self.hidden_columns);
        Ok(grid)
    }

    fn text(&self, entry: &Entry) -> &str {
        &self.texts[entry.text.0 as usize..entry.text.1 as usize]
    }

    /// A program that writes formulas saves 0 or nothing for each, unless it was told their values.
    fn doubt_placeholders(&mut self) -> Fallible<()> {
        let is_value = |entry: &Entry| entry.content != Content::Uncalculated && self.text(entry) != "0";
        let told = self.entries.iter().any(|entry| self.formulas.contains(&entry.at) && is_value(entry));
        let mut formulas = std::mem::take(&mut self.formulas);
        for index in 0..self.entries.len() {
            let entry = self.entries[index];
            if formulas.remove(&entry.at) && self.text(&entry) == "0" {
                self.entries[index].content =
                    if told { Content::DoubtfulZero } else { Content::Uncalculated };
            }
        }
        if !told {
            for at in formulas {
                self.push_uncalculated(at)?;
            }
        }
        Ok(())
    }

    /// For each cell that a merged one covers, the first cell of that.
    fn covered_cells(&self) -> Fallible<FxHashMap<At, At>> {
        let last_row = self.entries.last().map_or(0, |entry| entry.at.0);
        let last_column = self.entries.iter().map(|entry| entry.at.1).max().unwrap_or(0);
        let areas = || {
            let clipped = |&(first, last): &(At, At)| {
                (first, first.0..=last.0.min(last_row), first.1..=last.1.min(last_column))
            };
            self.merges.iter().map(clipped)
        };
        let mut cells = self.entries.len();
        for (_, rows, columns) in areas() {
            cells = cells.saturating_add(rows.size_hint().0.saturating_mul(columns.size_hint().0.max(1)));
        }
        SHEET_CELLS.check(cells)?;
        let mut covered = FxHashMap::default();
        for (first, rows, columns) in areas() {
            for row in rows {
                let cells = columns.clone().map(|column| (row, column)).filter(|&at| at != first);
                covered.extend(cells.map(|at| (at, first)));
            }
        }
        Ok(covered)
    }

    /// The grid of the entries, which are in order.
    fn written(&self) -> Fallible<Grid> {
        let (mut grid, mut line, mut size, mut widest) = (Grid::default(), 0, 0, 0);
        for entries in self.entries.chunk_by(|a, b| a.at.0 == b.at.0) {
            let (row, last_column) = entries[entries.len() - 1].at;
            size += (row - line) as usize + (last_column as usize).max(1);
            SHEET_CELLS.check(size)?;
            grid.text.extend(std::iter::repeat_n('\n', (row - line) as usize));
            let (start, mut column, mut cells) = (grid.text.len(), 0, Vec::with_capacity(entries.len()));
            for entry in entries {
                grid.text.extend(std::iter::repeat_n(CELL_SEPARATOR, (entry.at.1 - column) as usize));
                let from = grid.text.len() as u32;
                grid.text += self.text(entry);
                let raised = entry.content == Content::Text && self.raised.contains(&entry.at);
                column = entry.at.1;
                cells.push(Cell {
                    column: column as usize,
                    text: (from, grid.text.len() as u32),
                    content: if raised { Content::Raised } else { entry.content },
                    place: Place::Own,
                });
            }
            let fields = self.fields.get(&row).copied().unwrap_or(0);
            grid.rows.push(Row { number: row as usize + 1, line: start..grid.text.len(), cells, fields });
            // An error about an empty cell at the end of a row needs a place to point at.
            widest = widest.max(column);
            grid.text.extend(std::iter::repeat_n(CELL_SEPARATOR, (widest - column).min(EMPTY_ENDS) as usize));
            line = row;
        }
        Ok(grid)
    }
}

/// A row that has nothing of its own stays empty: it only makes the row above taller.
fn spread_merged_cells(grid: &mut Grid, covered: FxHashMap<At, At>) {
    let index_of = |row: u32| grid.rows.binary_search_by_key(&(row as usize + 1), |row| row.number).ok();
    let copy = |(at, first): (At, At)| {
        let cell = grid.rows[index_of(first.0)?].cell(first.1 as usize)?;
        let place = if at.1 == first.1 { Place::Below } else { Place::Beside(first.1) };
        Some((index_of(at.0)?, Cell { column: at.1 as usize, place, ..*cell }))
    };
    let copies: Vec<(usize, Cell)> = covered.into_iter().filter_map(copy).collect();
    if copies.is_empty() {
        return;
    }
    for (index, cell) in copies {
        grid.rows[index].cells.push(cell);
    }
    for row in &mut grid.rows {
        row.cells.sort_by_key(|cell| cell.column);
    }
}

fn repeat_dittos(grid: &mut Grid) {
    for index in 1..grid.rows.len() {
        for place in 0..grid.rows[index].cells.len() {
            let cell = grid.rows[index].cells[place];
            if DITTO_MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(grid.text(&cell)))
                && let Some(&above) = grid.rows[index - 1].cell(cell.column)
            {
                grid.rows[index].cells[place] = Cell { place: cell.place, ..above };
            }
        }
    }
}

/// On one line, `12` over `500` would read as twelve and a half thousand.
fn stacks_digits(text: &str) -> bool {
    let lines =
        || text.split(['\n', '\r']).filter(|line| line.contains(|letter: char| letter.is_ascii_digit()));
    text.contains(['\n', '\r']) && lines().count() > 1
}

/// Without padding, on one line, and with plain spaces for no-break ones.
fn tidy(text: &str) -> Cow<'_, str> {
    fn trimmed(text: &str) -> &str {
        text.trim_matches(|letter: char| {
            letter.is_whitespace() || matches!(letter, '\u{200B}' | '\u{FEFF}' | '\u{1A}')
        })
    }
    let breaks = ['\n', '\r', '\0', '\u{A0}', CELL_SEPARATOR];
    if !text.contains(breaks) {
        return trimmed(text).into();
    }
    text.split(breaks).map(trimmed).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ").into()
}
