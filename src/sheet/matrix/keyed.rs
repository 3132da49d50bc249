//! Numbers by one text, from two columns, or by two texts, from a matrix.

use rustc_hash::{FxHashMap, FxHashSet};

use super::frame::{Frame, Labels};
use super::keyed_frame::{find, is_cost};
use super::square::CROSSES;
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::limits::SHEET_CELLS;
use crate::base::number::Number;
use crate::base::source::Name;
use crate::sheet::grid::{Column, Grid, Row};
use crate::sheet::header::no_header;
use crate::sheet::header::title::fits_a_row_of_units;
use crate::sheet::summary::{Skip, Summary};
use crate::sheet::tables::{Fit, Match, Sought};
use crate::sheet::words::{folded, is_marked_as_note};

pub(crate) struct Keyed {
    pub rows: Vec<Name>,
    /// `None` if it takes one text.
    pub columns: Option<Vec<Name>>,
    /// Row by row: nothing, or a cost, which may be forbidden.
    pub cells: Vec<Option<Option<Number>>>,
    pub summary: Summary,
}

/// What a lookup looks for. It holds the texts that the model uses.
pub(crate) struct AnyKeys<'a>(pub &'a FxHashSet<String>);

impl Sought for AnyKeys<'_> {
    fn matched(&self, grid: &Grid) -> Match {
        let Some((frame, columns)) = find(grid) else { return Match::default() };
        let is_entry = |row: &&Row| columns.iter().any(|&column| is_cost(grid, row, column));
        let (entries, body) =
            (frame.header.body().iter().filter(is_entry).count(), frame.header.body().len());
        frame.as_match(if entries > 1 && 2 * entries > body { Fit::Sure } else { Fit::Possible }, columns)
    }

    fn is_data(&self, text: &str) -> bool {
        self.0.contains(text)
    }
}

impl Keyed {
    /// A fault of one cell is noted.
    pub fn read(grid: &Grid, diagnostics: &mut Diagnostics) -> Fallible<Self> {
        let first =
            grid.rows.first().map(|row| (row, "a lookup needs a column of texts, and numbers beside it"));
        let (frame, columns) = find(grid).ok_or_else(|| no_header(grid, first))?;
        let mut values = frame.values();
        let (mut rows, mut skipped) = (Vec::new(), Vec::new());
        for row in frame.header.open_rows() {
            let (key, has_costs) = (
                values.text(row, frame.side),
                row.cells.iter().any(|cell| frame.is_inside(cell.column) && is_cost(grid, row, cell.column)),
            );
            let is_units = || rows.is_empty() && row.seen().all(|cell| fits_a_row_of_units(grid.text(cell)));
            if !has_costs && (row.width() == 1 || key.is_empty() || is_marked_as_note(key) || is_units()) {
                skipped.push((row.number, Skip::Note));
            } else {
                rows.push(row);
            }
        }
        let is_matrix = columns.len() > 1
            || frame
                .header
                .titles
                .get(&columns[0])
                .is_some_and(|title| rows.iter().any(|row| values.text(row, frame.side) == title.text));
        let heads: Vec<(Column, &str)> = columns
            .iter()
            .map(|&column| (column, if is_matrix { frame.header.text(column) } else { "value" }))
            .collect();
        let summary = frame.settle(&mut values, &rows, &heads, skipped, diagnostics);
        if rows.is_empty() {
            diagnostics.push(frame.header.no_rows());
        }
        SHEET_CELLS.check(rows.len() * columns.len())?;
        let (mut keys, mut cells) = (Vec::new(), Vec::new());
        for row in rows {
            frame.header.admits_width(row, frame.side + 1, diagnostics);
            let Some(key) = diagnostics.note(values.name(row, frame.side)) else { continue };
            for &column in &columns {
                let is_crossed = CROSSES.contains(&values.text(row, column))
                    && folded(&key.text) == folded(frame.header.text(column));
                let is_given = !is_crossed && !values.is_blank(row, column);
                cells.push(is_given.then(|| diagnostics.note(values.cost(row, column))).flatten());
            }
            keys.push(key);
        }
        let columns = is_matrix.then(|| top_keys(&frame, &columns, &keys));
        let mut keyed = Self { rows: keys, columns, cells, summary };
        keyed.complete_triangle()?;
        Ok(keyed)
    }

    /// If the side and the top share texts, and no pair is given both ways, each holds both ways.
    fn complete_triangle(&mut self) -> Fallible<()> {
        let Some(columns) = &self.columns else { return Ok(()) };
        let mut keys = self.rows.clone();
        let mut index: FxHashMap<&str, usize> = self.rows.iter().map(|key| &*key.text).zip(0..).collect();
        let is_distinct = index.len() == keys.len()
            && columns.iter().map(|key| &key.text).collect::<FxHashSet<_>>().len() == columns.len();
        for key in columns {
            index.entry(&key.text).or_insert_with(|| {
                keys.push(key.clone());
                keys.len() - 1
            });
        }
        // A triangle may lack its first row and its last column, and no more.
        let count = keys.len();
        if !is_distinct || count > self.rows.len().min(columns.len()) + 1 {
            return Ok(());
        }
        SHEET_CELLS.check(count * count)?;
        let mut cells = vec![None; count * count];
        for (place, cell) in self.cells.iter().enumerate().filter(|cell| cell.1.is_some()) {
            let (row, column) = (place / columns.len(), index[&*columns[place % columns.len()].text]);
            if cells[row * count + column].is_some() {
                return Ok(());
            }
            cells[row * count + column] = cell.clone();
            cells[column * count + row] = cell.clone();
        }
        (self.rows, self.columns, self.cells) = (keys.clone(), Some(keys), cells);
        Ok(())
    }
}

/// A title that differs from one key at the side only in letter case is that key.
fn top_keys(frame: &Frame, columns: &[Column], side: &[Name]) -> Vec<Name> {
    let side: Vec<&str> = side.iter().map(|key| key.text.as_str()).collect();
    let labels = Labels::new(&side);
    let key = |column: &Column| {
        let title = &frame.header.titles[column];
        Name {
            text: labels.get(&title.text).map_or(title.text.as_str(), |key| side[key]).into(),
            span: title.span,
        }
    };
    columns.iter().map(key).collect()
}
