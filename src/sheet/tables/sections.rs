//! The sections of one table, which gaps, headings and repeats of its header part.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Match, Sought, versions};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::ticked;
use crate::sheet::grid::{Cell, Column, Grid, Place, Row};
use crate::sheet::header::title::without_unit;
use crate::sheet::summary::Skip;
use crate::sheet::values::is_number;
use crate::sheet::words::folded;

/// The most rows of a header on either side of its main one, and the most of a section's title.
const MORE_ROWS: usize = 3;

/// Each is a range of the grid's rows.
pub(super) struct Section {
    pub title: Range<usize>,
    /// Empty if it has none of its own.
    pub header: Range<usize>,
    pub body: Range<usize>,
}

/// Puts every row under the first header, and takes out the sections that are out of date.
pub(super) fn join(
    grid: &mut Grid,
    found: &Match,
    later_headers: &[usize],
    sought: &dyn Sought,
    said: bool,
    diagnostics: &mut Diagnostics,
) -> Fallible<()> {
    let Some(main) = grid.rows.iter().position(|row| Some(row.number) == found.header) else { return Ok(()) };
    let titles = Titles::of(grid, main);
    let is_repeat = |row: &Row| {
        later_headers.binary_search(&row.number).is_ok() || titles.are_repeated_in(grid, row, sought)
    };
    let repeats: Vec<usize> =
        (main + 1..grid.rows.len()).filter(|&index| is_repeat(&grid.rows[index])).collect();
    let sections = sections(grid, main, &repeats);
    for (number, &repeat) in repeats.iter().enumerate() {
        let moved = titles.moves(grid, &grid.rows[repeat])?;
        let end = repeats.get(number + 1).copied().unwrap_or(grid.rows.len());
        let taken: FxHashSet<Column> = moved.iter().map(|pair| pair.0).collect();
        grid.rows[repeat + 1..end].iter_mut().for_each(|row| rearrange(row, &moved, &taken, titles.end));
    }
    for section in sections.iter().skip(1).filter(|section| !section.header.is_empty()) {
        grid.rows[section.header.clone()].iter_mut().for_each(|row| row.aside = Some(Skip::Header));
        if follows_gap(grid, section.title.start) {
            for index in section.title.clone() {
                let is_title = !sought.is_data(grid.text(&grid.rows[index].cells[0]));
                grid.rows[index].aside = is_title.then_some(Skip::Note);
            }
        }
    }
    if !said && sections.len() > 1 {
        versions::drop_old(grid, &sections, found, later_headers, sought, diagnostics)?;
    }
    Ok(())
}

pub(super) fn follows_gap(grid: &Grid, index: usize) -> bool {
    index > 0 && grid.rows[index - 1].number + 1 < grid.rows[index].number
}

fn sections(grid: &Grid, main: usize, repeats: &[usize]) -> Vec<Section> {
    let rows = &grid.rows;
    let texts = |index: usize| rows[index].seen().map(|cell| grid.text(cell)).collect::<FxHashSet<_>>();
    let has_numbers = |index: usize| rows[index].seen().any(|cell| is_number(grid, cell));
    // The other rows of a header, such as its units, may come again with it.
    let head = main.saturating_sub(MORE_ROWS)..rows.len().min(main + MORE_ROWS);
    let has_values = (main + 1..head.end + 1).take_while(|&index| index < rows.len()).position(has_numbers);
    let head: Vec<_> =
        (head.start..main + 1 + has_values.unwrap_or(0)).filter(|&index| index != main).map(texts).collect();
    let is_head = |&index: &usize| head.contains(&texts(index)) && repeats.binary_search(&index).is_err();
    let is_wide = |index: usize| rows.get(index).is_some_and(|row| row.width() > 1);
    let starts_run = |index: usize| {
        let is_run = is_wide(index + 1)
            && !follows_gap(grid, index + 1)
            && repeats.binary_search(&(index + 1)).is_err();
        is_wide(index) && (!is_wide(index - 1) || follows_gap(grid, index) && is_run)
    };
    let mut all = vec![Section { title: 0..main, header: main..main + 1, body: main + 1..rows.len() }];
    let mut index = main + 1;
    while index < rows.len() {
        let floor = all[all.len() - 1].body.start;
        let header = match repeats.binary_search(&index) {
            Ok(_) => {
                let start = (floor..index).rev().take_while(is_head).last().unwrap_or(index);
                start..(index + 1..rows.len()).take_while(is_head).last().unwrap_or(index) + 1
            }
            Err(_) if index > floor + 1 && starts_run(index) => index..index,
            Err(_) => {
                index += 1;
                continue;
            }
        };
        // A title has one cell, or a date too if it stands between a gap and a header.
        let near = || (floor..header.start).rev().take(MORE_ROWS);
        let is_narrow = |&above: &usize| {
            let width = rows[above].width();
            !header.is_empty() && (width == 1 || width == 2 && rows[index].width() > 2 && !has_numbers(above))
        };
        let past_gap = near().take_while(is_narrow).find(|&above| follows_gap(grid, above));
        let start =
            past_gap.or(near().take_while(|&above| rows[above].width() == 1).last()).unwrap_or(header.start);
        let last = all.len() - 1;
        all[last].body.end = start;
        index = header.end.max(index + 1);
        all.push(Section { title: start..header.start, body: header.end..rows.len(), header });
    }
    all
}

/// The main row of the first header.
struct Titles {
    /// The columns of each, folded.
    columns: FxHashMap<String, Vec<Column>>,
    cells: Vec<Cell>,
    /// Past the last column.
    end: Column,
}

impl Titles {
    fn of(grid: &Grid, main: usize) -> Self {
        let (cells, mut columns) =
            (Vec::from_iter(grid.rows[main].seen().copied()), FxHashMap::<_, Vec<_>>::default());
        for cell in &cells {
            columns.entry(folded(grid.text(cell))).or_default().push(cell.column);
        }
        Self { columns, cells, end: grid.rows.iter().map(Row::last_column).max().unwrap_or(0) + 1 }
    }

    fn are_repeated_in(&self, grid: &Grid, row: &Row, sought: &dyn Sought) -> bool {
        let is_title =
            |cell: &&Cell| cell.place == Place::Own && self.columns.contains_key(&folded(grid.text(cell)));
        if row.seen().any(|cell| is_number(grid, cell) && !is_title(&cell)) {
            return false;
        }
        let matched: Vec<&Cell> = row.seen().filter(is_title).collect();
        let distinct = matched.iter().map(|cell| folded(grid.text(cell))).collect::<FxHashSet<_>>().len();
        let are_words =
            || matched.iter().all(|cell| !is_number(grid, cell) && !sought.is_data(grid.text(cell)));
        // Titles that are numbers or names, as along a chart, could be data unless they stand just as the first do.
        let is_alike = distinct == self.columns.len()
            && row.seen().map(|cell| cell.column).eq(self.cells.iter().map(|cell| cell.column))
            && (matched.iter().any(|cell| !is_number(grid, cell))
                || row.cells[0].column > 0
                    && row.seen().zip(&self.cells).all(|(a, b)| grid.text(a) == grid.text(b)));
        is_alike || distinct > 1 && 2 * matched.len() >= row.width() && are_words()
    }

    /// For each column under a repeat of the header, where it is read and where it is. Empty if all are in place.
    fn moves(&self, grid: &Grid, repeat: &Row) -> Fallible<Rc<[(Column, Column)]>> {
        let mut moves: FxHashMap<Column, Column> = FxHashMap::default();
        let mut others = Vec::new();
        for cell in repeat.seen() {
            let alike = self.columns.get(&folded(grid.text(cell))).into_iter().flatten();
            match alike.copied().find(|column| !moves.contains_key(column)) {
                Some(column) => drop(moves.insert(column, cell.column)),
                None => others.push(cell),
            }
        }
        for cell in others.into_iter().take(MOST_RENAMED) {
            let (title, unit) = without_unit(grid.text(cell));
            let mut free = self.cells.iter().filter(|first| !moves.contains_key(&first.column));
            let column = match free.find(|first| without_unit(grid.text(first)).0 == title) {
                Some(first)
                    if unit.is_some()
                        && without_unit(grid.text(first)).1.is_some_and(|own| Some(own) != unit) =>
                {
                    return Err(other_unit(grid, first, cell));
                }
                Some(first) => first.column,
                // A section's name may stand over the names.
                None if cell.column == repeat.cells[0].column && !moves.contains_key(&cell.column) => {
                    cell.column
                }
                None => self.end + cell.column,
            };
            moves.insert(column, cell.column);
        }
        let is_in_place = moves.iter().all(|(read, own)| read == own);
        let mut moves = Vec::from_iter(moves.into_iter().filter(|_| !is_in_place));
        moves.sort_unstable_by_key(|pair| pair.1);
        Ok(moves.into())
    }
}

/// A repeated header's other new titles are not matched.
const MOST_RENAMED: usize = 100;

fn other_unit(grid: &Grid, first: &Cell, again: &Cell) -> Box<Diagnostic> {
    let message =
        format!("`{}` goes on under {}, which is in another unit", grid.name, ticked(grid.text(again)));
    let error = Diagnostic::new(Code::AmbiguousCell, message)
        .label(grid.span(again), "here")
        .label(grid.span(first), "first here");
    Box::new(error.help("units are never converted: give the whole column in one"))
}

/// A cell with no title stays where it is, unless that is `taken`. Those that would go past the `end` are dropped.
fn rearrange(row: &mut Row, moves: &Rc<[(Column, Column)]>, taken: &FxHashSet<Column>, end: Column) {
    let is_kept = |cell: &Cell| {
        moves.binary_search_by_key(&cell.column, |pair| pair.1).is_ok_and(|index| moves[index].0 < end)
    };
    // A heading or a note stands at the left, whatever the order of the columns.
    if row.width() == 1 || !row.cells.iter().any(is_kept) {
        return;
    }
    for cell in &mut row.cells {
        cell.column = match moves.binary_search_by_key(&cell.column, |pair| pair.1) {
            Ok(index) => moves[index].0,
            Err(_) if taken.contains(&cell.column) => end + cell.column,
            Err(_) => cell.column,
        };
    }
    row.cells.retain(|cell| cell.column < end);
    row.cells.sort_by_key(|cell| cell.column);
    row.moved = Some(moves.clone());
}
