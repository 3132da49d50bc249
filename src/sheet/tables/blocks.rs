//! Cutting a sheet into blocks, one for each table: a recursive X-Y cut, at empty columns and above headers.
//!
//! An empty row or column alone parts nothing, since people space out one table with both.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Sought;
use crate::sheet::area::Area;
use crate::sheet::grid::{Cell, Column, Content, Grid, Place, Row, extent};
use crate::sheet::values::is_amount;
use crate::sheet::words::{FROM, NAME, PLACEHOLDER, TO, TOTAL, folded, is_marked_as_note};

/// How many times a block is cut again the other way.
const DEPTH: usize = 3;
/// A sheet with more runs of filled columns is one table with spacers.
const MOST_STRIPS: usize = 40;
/// How many rows tell whether two strips belong together.
const SAMPLE_ROWS: usize = 1000;
/// How many of a block's first rows may be its header.
const HEAD_ROWS: usize = 8;

#[derive(Clone)]
pub(super) struct Block {
    /// With its titles, its notes and the space around it.
    pub area: Area,
    /// From its header to its last row.
    pub table: Area,
}

impl Block {
    pub fn with(&self, other: &Self) -> Self {
        Self { area: self.area.with(&other.area), table: self.table.with(&other.table) }
    }
}

/// Those that are stacked come in order from the top.
pub(super) fn cut(grid: &Grid, sought: &dyn Sought) -> Vec<Block> {
    let mut areas = vec![Area::ALL];
    for _ in 0..DEPTH {
        let count = areas.len();
        areas = areas.iter().flat_map(|area| View::of(grid, area).side_by_side()).collect();
        areas = areas.iter().flat_map(|area| View::of(grid, area).stacked(sought)).collect();
        if areas.len() == count {
            break;
        }
    }
    areas.into_iter().filter_map(|area| Some(Block { table: View::of(grid, &area).table()?, area })).collect()
}

/// The part of a row that lies in some columns.
#[derive(Clone, Copy)]
struct Line<'a> {
    grid: &'a Grid,
    row: &'a Row,
    cells: &'a [Cell],
}

impl<'a> Line<'a> {
    fn seen(self) -> impl Iterator<Item = &'a Cell> {
        self.cells.iter().filter(|cell| !matches!(cell.place, Place::Beside(_)))
    }

    /// Whether it has more than a title or a note would.
    fn is_wide(self) -> bool {
        self.seen().nth(1).is_some()
    }

    fn is_value(self, cell: &Cell) -> bool {
        matches!(cell.content, Content::Date | Content::Error | Content::Uncalculated)
            || is_amount(self.grid.text(cell))
    }

    fn has_values(self) -> bool {
        self.seen().any(|cell| self.is_value(cell))
    }

    /// Whether its only values are years in a row, as titles may be.
    fn has_years(self) -> bool {
        let year =
            |cell: &Cell| self.grid.text(cell).parse().ok().filter(|year: &u32| (1900..2200).contains(year));
        let years: Option<Vec<u32>> = self.seen().filter(|cell| self.is_value(cell)).map(year).collect();
        years.is_some_and(|years| years.len() > 1 && years.array_windows().all(|&[a, b]| a + 1 == b))
    }

    fn has_value_at(self, column: Column) -> bool {
        self.row.cell(column).is_some_and(|cell| self.is_value(cell))
    }

    /// `None` unless it may be a header.
    fn titles(self) -> Option<BTreeSet<String>> {
        (self.is_wide() && (!self.has_values() || self.has_years()))
            .then(|| self.seen().map(|cell| folded(self.grid.text(cell))).collect())
    }

    fn within(self, columns: &Range<Column>) -> Self {
        Self { cells: self.row.cells_in(columns), ..self }
    }
}

struct View<'a> {
    area: Area,
    /// Those that are not empty.
    lines: Vec<Line<'a>>,
}

impl<'a> View<'a> {
    fn of(grid: &'a Grid, area: &Area) -> Self {
        let lines =
            grid.rows_in(&area.rows).iter().map(|row| Line { grid, row, cells: row.cells_in(&area.columns) });
        Self { area: area.clone(), lines: lines.filter(|line| !line.cells.is_empty()).collect() }
    }

    fn follows_gap(&self, index: usize) -> bool {
        index > 0 && self.lines[index - 1].row.number + 1 < self.lines[index].row.number
    }

    /// Without the titles above it, and the notes past a gap below.
    fn table(&self) -> Option<Area> {
        let first = self.lines.iter().position(|line| line.is_wide()).unwrap_or(0);
        let last = self.lines.iter().rposition(|line| line.is_wide()).unwrap_or(self.lines.len());
        let end =
            (last + 1..self.lines.len()).find(|&index| self.follows_gap(index)).unwrap_or(self.lines.len());
        extent(self.lines[first..end].iter().map(|line| line.row), &self.area.columns)
    }

    fn side_by_side(&self) -> Vec<Area> {
        let wide = self.lines.iter().filter(|line| line.is_wide());
        let mut filled = BTreeSet::new();
        for cell in wide.flat_map(|line| line.cells) {
            filled.insert(cell.column);
        }
        let filled = Vec::from_iter(filled);
        let strips: Vec<&[Column]> = filled.chunk_by(|a, b| a + 1 == *b).collect();
        let mut starts = vec![self.area.columns.start];
        for strip in strips.iter().skip(1).filter(|_| strips.len() <= MOST_STRIPS) {
            if self.are_two_tables(
                &(starts[starts.len() - 1]..strip[0]),
                &(strip[0]..strip[strip.len() - 1] + 1),
            ) {
                starts.push(strip[0]);
            }
        }
        starts.push(self.area.columns.end);
        starts
            .array_windows()
            .map(|&[start, end]| Area { columns: start..end, ..self.area.clone() })
            .collect()
    }

    /// The columns of one table have different titles, in one row, and run down together.
    fn are_two_tables(&self, left: &Range<Column>, right: &Range<Column>) -> bool {
        let sample = self.lines.iter().take(SAMPLE_ROWS);
        let pairs: Vec<[Line; 2]> = sample.map(|line| [line.within(left), line.within(right)]).collect();
        let wide =
            |side: usize| (0..pairs.len()).filter(|&index| pairs[index][side].is_wide()).collect::<Vec<_>>();
        let wide = [wide(0), wide(1)];
        if wide.iter().any(|rows| rows.len() < 2) {
            return false;
        }
        let header = |side: usize| {
            wide[side].iter().take(HEAD_ROWS).find_map(|&index| Some((index, pairs[index][side].titles()?)))
        };
        let headers = [header(0), header(1)];
        let repeat_a_title = matches!(&headers, [Some(left), Some(right)] if !left.1.is_disjoint(&right.1));
        let is_apart = |side: usize| {
            let other = 1 - side;
            let alone = wide[side].iter().filter(|&&index| {
                index > wide[other][0]
                    && pairs[index][other].cells.is_empty()
                    && pairs[index][side].has_values()
            });
            let starts_beside_data = headers[side]
                .as_ref()
                .is_some_and(|&(index, _)| wide[other][0] < index && pairs[index][other].has_values());
            alone.count() > 1 || starts_beside_data
        };
        repeat_a_title || is_apart(0) || is_apart(1)
    }

    fn stacked(&self, sought: &dyn Sought) -> Vec<Area> {
        let (mut starts, mut above) = (vec![self.area.rows.start], Above::default());
        for (index, &line) in self.lines.iter().enumerate().filter(|(_, line)| line.is_wide()) {
            if above.is_table() && self.starts_table(index, &above, sought) {
                starts.push(self.lines[self.first_title(index)].row.number - 1);
                above = Above::default();
            }
            above.add(line);
        }
        starts.push(self.area.rows.end);
        starts.array_windows().map(|&[start, end]| Area { rows: start..end, ..self.area.clone() }).collect()
    }

    /// Whether a line is the header of another table. The same header again is none.
    fn starts_table(&self, index: usize, above: &Above, sought: &dyn Sought) -> bool {
        let (line, grid) = (self.lines[index], self.lines[index].grid);
        let shares_titles = || {
            let texts: Vec<String> = line.seen().map(|cell| folded(grid.text(cell))).collect();
            above.headers.iter().any(|header| texts.iter().filter(|text| header.contains(*text)).count() > 1)
        };
        let is_parted = self.follows_gap(index)
            || !self.lines[index - 1].is_wide()
            || !line.has_values() && shares_titles();
        if !is_parted || line.titles().is_none_or(|titles| above.headers.contains(&titles)) {
            return false;
        }
        let below: Vec<Line> =
            self.lines[index + 1..].iter().take(2).copied().take_while(|line| line.is_wide()).collect();
        let is_word = |cell: &Cell| {
            !PLACEHOLDER.spell(grid.text(cell)) && grid.text(cell).contains(char::is_alphabetic)
        };
        let words = || line.seen().filter(|cell| is_word(cell));
        let heads_values = |cell: &Cell| below.iter().any(|below| below.has_value_at(cell.column));
        let Some(next) = below.first() else { return false };
        // A table of texts shows only by having them where the one above has values.
        let replaces_values = |cell: &Cell| {
            above.last_values.is_some_and(|last| last.has_value_at(cell.column))
                && next.row.cell(cell.column).is_some()
        };
        let is_common_title =
            |cell: &Cell| [&FROM, &TO, &NAME].iter().any(|words| words.spell(grid.text(cell)));
        let is_name = |cell: &Cell| {
            !is_common_title(cell)
                && !heads_values(cell)
                && next.row.cell(cell.column).is_some_and(is_word)
                && sought.is_data(grid.text(cell))
        };
        // A heading with a remark beside it leaves columns without a title, and the rows under it are as those above.
        let is_heading = || {
            let lacks_title = |cell: &Cell| line.row.cell(cell.column).is_none();
            next.has_values()
                && !line.seen().any(is_common_title)
                && next.seen().skip(1).any(lacks_title)
                && above.last_values.is_some_and(|last| {
                    next.seen().all(|cell| last.has_value_at(cell.column) == next.is_value(cell))
                })
        };
        let first = grid.text(&line.cells[0]);
        (words().any(|cell| heads_values(cell) || replaces_values(cell)) || line.has_years())
            && !is_heading()
            && !is_marked_as_note(first)
            && !TOTAL.spell(first)
            && !line.seen().any(is_name)
    }

    /// Of the lines of one cell above a header. Those that hang on the table above, and not on this one, are its notes.
    fn first_title(&self, header: usize) -> usize {
        let lone =
            (0..header).rev().take_while(|&index| !self.lines[index].is_wide()).last().unwrap_or(header);
        (lone..=header).find(|&index| self.follows_gap(index)).unwrap_or(lone)
    }
}

/// What the wide lines of a block have shown so far.
#[derive(Default)]
struct Above<'a> {
    lines: usize,
    /// The texts in each of the first lines that have no values.
    headers: Vec<BTreeSet<String>>,
    last_values: Option<Line<'a>>,
}

impl<'a> Above<'a> {
    fn add(&mut self, line: Line<'a>) {
        self.lines += 1;
        if line.has_values() {
            self.last_values = Some(line);
        } else if self.headers.len() < HEAD_ROWS {
            self.headers.extend(line.titles());
        }
    }

    /// Anything less may be the titles of what follows.
    fn is_table(&self) -> bool {
        self.lines > if self.last_values.is_some() { 1 } else { 2 }
    }
}
