//! Cells in the order that a file stores them, on their way to a grid.

use std::borrow::Cow;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::IsName;
use super::style::{Rich, Style};
use super::tags::{self, Tag};
use crate::base::budget::Held;
use crate::base::diagnostic::Fallible;
use crate::base::limits::{SHEET_CELLS, SHEET_TEXT};
use crate::base::source::CELL_SEPARATOR;
use crate::sheet::grid::{Cell, Content, Grid, Place, Row, Runs};
use crate::sheet::values::has_unit;

/// Each stands for the cell above.
const DITTO_MARKS: [&str; 13] =
    ["\"", "''", "”", "“", "„", "″", "〃", "-\"-", "-„-", "-//-", "ditto", "dito", "同上"];

/// How many empty cells at the end of a row are written out.
const EMPTY_ENDS: u32 = 16;

/// A number that is shown at greater length is no tag, and has no unit.
const SHOWN_BYTES: usize = 60;

/// About what a cell takes besides its text: its entry with room to sort it, and its part in the sets beside that.
const ENTRY_BYTES: usize = 48;
/// The same for one that has a style, or that a merged cell covers.
const MARK_BYTES: usize = 72;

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
    /// Those that are not plain. A cell's style is set before its value.
    styles: FxHashMap<At, Style>,
    /// The entries that may be tags, each with what its format shows.
    tags: Vec<(usize, String)>,
    /// For each currency or unit that a format shows, a number with it.
    units: IndexMap<String, String>,
    pub formulas: FxHashSet<At>,
    /// Whether the file shows that no spreadsheet program has calculated it.
    pub uncalculated: bool,
    /// For each row of a text file, how many fields it has.
    pub fields: FxHashMap<u32, usize>,
    held: Held,
}

#[derive(Clone, Copy)]
struct Entry {
    at: At,
    text: (u32, u32),
    content: Content,
    is_struck: bool,
    unit: Option<u8>,
}

impl Draft {
    pub fn set_style(&mut self, at: At, style: Option<&Style>) -> Fallible<()> {
        if let Some(style) = style.filter(|style| !style.is_plain()) {
            self.held.add(MARK_BYTES);
            self.styles.insert(at, style.clone());
        }
        SHEET_CELLS.check(self.styles.len())
    }

    pub fn is_struck(&self, at: At) -> bool {
        self.styles.get(&at).is_some_and(|style| style.is_struck)
    }

    /// Of two values for one cell, the first stands.
    pub fn push(&mut self, at: At, text: &str, content: Content) -> Fallible<()> {
        let content =
            if content == Content::Text && stacks_digits(text) { Content::Stacked } else { content };
        let text = tidy(text);
        SHEET_CELLS.check(self.entries.len() + usize::from(!text.is_empty()))?;
        if text.is_empty() {
            return Ok(());
        }
        let text = self.keep(&text)?;
        self.entries.push(Entry { at, text, content, is_struck: self.is_struck(at), unit: None });
        Ok(())
    }

    fn keep(&mut self, text: &str) -> Fallible<(u32, u32)> {
        SHEET_TEXT.check(self.texts.len() + text.len())?;
        self.held.add(ENTRY_BYTES + text.len());
        let start = self.texts.len() as u32;
        self.texts += text;
        Ok((start, self.texts.len() as u32))
    }

    /// What is struck out of a text is left out, unless that is all of it.
    pub fn push_rich(&mut self, at: At, rich: &Rich) -> Fallible<()> {
        let (is_cell_struck, count) = (self.is_struck(at), self.entries.len());
        let standing = || rich.0.iter().filter(|(_, font)| !font.is_struck.unwrap_or(is_cell_struck));
        let text: String = standing().map(|run| run.0.as_str()).collect();
        let is_raised = standing().any(|(text, font)| font.is_raised && !text.trim().is_empty());
        let is_struck = text.trim().is_empty();
        self.push(
            at,
            &if is_struck { rich.text() } else { text },
            if is_raised { Content::Raised } else { Content::Text },
        )?;
        self.entries[count..].iter_mut().for_each(|entry| entry.is_struck = is_struck);
        Ok(())
    }

    pub fn push_number(&mut self, at: At, number: f64) -> Fallible<()> {
        let shown = self.styles.get(&at).and_then(|style| style.shown(number));
        self.push_shown_number(at, number, shown.as_deref().unwrap_or(""))
    }

    /// To the 15 digits that a spreadsheet holds, so that its `=0.1+0.2` is 0.3. `shown` may be empty.
    pub fn push_shown_number(&mut self, at: At, number: f64, shown: &str) -> Fallible<()> {
        let held =
            if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) };
        let (held, shown) = (held.to_string(), tidy(shown));
        self.push(at, &held, Content::Number)?;
        if shown.is_empty() || shown == held || shown.len() > SHOWN_BYTES {
            return Ok(());
        }
        let index = self.entries.len() - 1;
        let sign = shown.replace(|letter: char| letter.is_ascii_digit() || ".,-() ".contains(letter), "");
        if number != 0.0
            && !sign.is_empty()
            && !self.units.contains_key(&sign)
            && self.units.len() < 256
            && has_unit(&shown)
        {
            self.units.insert(sign.clone(), shown.to_string());
        }
        self.entries[index].unit = self.units.get_index_of(&sign).map(|unit| unit as u8);
        self.tags.extend(tags::may_be_tag(number, &shown).then(|| (index, shown.into_owned())));
        Ok(())
    }

    pub fn push_uncalculated(&mut self, at: At) -> Fallible<()> {
        self.push(at, "=…", Content::Uncalculated)
    }

    pub fn finish(mut self, is_name: IsName) -> Fallible<Grid> {
        self.show_tags(is_name)?;
        if self.uncalculated {
            self.doubt_placeholders()?;
        }
        self.entries.sort_by_key(|entry| entry.at);
        self.entries.dedup_by_key(|entry| entry.at);
        let (covered, held) = self.covered_cells()?;
        self.entries.retain(|entry| !covered.contains_key(&entry.at));
        let mut grid = self.written()?;
        grid.held.add(covered.len() * size_of::<Cell>());
        spread_merged_cells(&mut grid, covered);
        drop(held);
        repeat_dittos(&mut grid);
        grid.hidden_rows = Runs::new(self.hidden_rows);
        grid.hidden_columns = Runs::new(self.hidden_columns);
        grid.units = self.units.into_values().collect();
        Ok(grid)
    }

    fn show_tags(&mut self, is_name: IsName) -> Fallible<()> {
        let found = std::mem::take(&mut self.tags);
        let tags = found.iter().map(|(index, shown)| {
            let entry = &self.entries[*index];
            Tag { column: entry.at.1, number: self.text(entry), shown }
        });
        let are_names = tags::are_names(&Vec::from_iter(tags), is_name);
        for ((index, shown), _) in found.iter().zip(are_names).filter(|(_, is_name)| *is_name) {
            self.entries[*index] =
                Entry { text: self.keep(shown)?, content: Content::Text, ..self.entries[*index] };
        }
        Ok(())
    }

    fn text(&self, entry: &Entry) -> &str {
        &self.texts[entry.text.0 as usize..entry.text.1 as usize]
    }

    /// A program that writes formulas saves 0 or nothing for each, unless it was told their values.
    fn doubt_placeholders(&mut self) -> Fallible<()> {
        let is_value = |entry: &Entry| entry.content != Content::Uncalculated && self.text(entry) != "0";
        let told = self.entries.iter().any(|entry| self.formulas.contains(&entry.at) && is_value(entry));
        let mut formulas = self.formulas.clone();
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
    fn covered_cells(&self) -> Fallible<(FxHashMap<At, At>, Held)> {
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
        let (mut covered, held) = (FxHashMap::default(), Held::of(MARK_BYTES * (cells - self.entries.len())));
        for (first, rows, columns) in areas() {
            for row in rows {
                let cells = columns.clone().map(|column| (row, column)).filter(|&at| at != first);
                covered.extend(cells.map(|at| (at, first)));
            }
        }
        Ok((covered, held))
    }

    /// The grid of the entries, which are in order.
    fn written(&self) -> Fallible<Grid> {
        let (mut text, mut rows, mut line, mut size, mut widest) = (String::new(), Vec::new(), 0, 0, 0);
        // The text is copied once it is whole.
        let mut held = Held::of(2 * self.texts.len());
        for entries in self.entries.chunk_by(|a, b| a.at.0 == b.at.0) {
            let (row, last_column) = entries[entries.len() - 1].at;
            size += (row - line) as usize + (last_column as usize).max(1);
            SHEET_CELLS.check(size)?;
            held.add(Row::bytes(entries.len()) + 2 * last_column as usize);
            text.extend(std::iter::repeat_n('\n', (row - line) as usize));
            let (start, mut column, mut cells) = (text.len(), 0, Vec::with_capacity(entries.len()));
            for entry in entries {
                text.extend(std::iter::repeat_n(CELL_SEPARATOR, (entry.at.1 - column) as usize));
                let from = text.len() as u32;
                text += self.text(entry);
                column = entry.at.1;
                cells.push(Cell {
                    column: column as usize,
                    text: (from, text.len() as u32),
                    content: entry.content,
                    place: Place::Own,
                    is_struck: entry.is_struck,
                    is_formula: self.formulas.contains(&entry.at),
                    unit: entry.unit,
                });
            }
            let fields = self.fields.get(&row).copied().unwrap_or(0);
            rows.push(Row {
                number: row as usize + 1,
                line: start..text.len(),
                cells,
                fields,
                aside: None,
                moved: None,
            });
            // An error about an empty cell at the end of a row needs a place to point at.
            widest = widest.max(column);
            text.extend(std::iter::repeat_n(CELL_SEPARATOR, (widest - column).min(EMPTY_ENDS) as usize));
            line = row;
        }
        Ok(Grid { text: text.into(), rows, held, ..Grid::default() })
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
                grid.rows[index].cells[place] =
                    Cell { place: cell.place, is_struck: cell.is_struck, ..above };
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
