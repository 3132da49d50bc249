//! The sections of one table, which headings and repeats of its header part. Each is more of the table, or else an
//! older version of it.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Match, Sought, at, several_fit, superseded};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::ticked;
use crate::sheet::area::Area;
use crate::sheet::grid::{Cell, Column, Grid, Place, Row, extent};
use crate::sheet::header::title::without_unit;
use crate::sheet::summary::Skip;
use crate::sheet::values::is_number;
use crate::sheet::words::{folded, is_superseded};

/// The most rows of a header on either side of its main one, and the most of a section's title.
const MORE_ROWS: usize = 3;

/// Each is a range of the grid's rows.
struct Section {
    title: Range<usize>,
    /// Empty if it has only a heading.
    header: Range<usize>,
    body: Range<usize>,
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
        grid.rows[repeat + 1..end].iter_mut().for_each(|row| rearrange(row, &moved, titles.end));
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
        let old = Versions { grid, sections: &sections, found, later_headers }.old(sought, diagnostics)?;
        grid.left.extend(old.iter().map(|old| old.1.clone()));
        let mut is_old = vec![false; grid.rows.len()];
        old.into_iter().for_each(|(rows, _)| is_old[rows].fill(true));
        let mut is_old = is_old.into_iter();
        grid.rows.retain(|_| is_old.next() == Some(false));
    }
    Ok(())
}

fn follows_gap(grid: &Grid, index: usize) -> bool {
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
    let mut all = vec![Section { title: 0..main, header: main..main + 1, body: main + 1..rows.len() }];
    let mut index = main + 1;
    while index < rows.len() {
        let floor = all[all.len() - 1].body.start;
        let header = match repeats.binary_search(&index) {
            Ok(_) => {
                let start = (floor..index).rev().take_while(is_head).last().unwrap_or(index);
                start..(index + 1..rows.len()).take_while(is_head).last().unwrap_or(index) + 1
            }
            Err(_) if index > floor + 1 && rows[index - 1].width() == 1 && rows[index].width() > 1 => {
                index..index
            }
            Err(_) => {
                index += 1;
                continue;
            }
        };
        // A title has one cell, or a few if it stands between a gap and a header.
        let near = || (floor..header.start).rev().take(MORE_ROWS);
        let is_narrow = |&above: &usize| !header.is_empty() && rows[above].width() < rows[index].width();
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

/// A cell with no title stays where it is, if no other is moved there; or else goes past the `end`.
fn rearrange(row: &mut Row, moves: &Rc<[(Column, Column)]>, end: Column) {
    let is_kept = |cell: &Cell| {
        moves.binary_search_by_key(&cell.column, |pair| pair.1).is_ok_and(|index| moves[index].0 < end)
    };
    // A heading or a note stands at the left, whatever the order of the columns.
    if row.width() == 1 || !row.cells.iter().any(is_kept) {
        return;
    }
    let taken: FxHashSet<Column> = moves.iter().map(|pair| pair.0).collect();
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

struct Versions<'a> {
    grid: &'a Grid,
    sections: &'a [Section],
    found: &'a Match,
    later_headers: &'a [usize],
}

impl Versions<'_> {
    fn area(&self, rows: Range<usize>) -> Area {
        let rows = &self.grid.rows[rows];
        let end = rows.iter().rposition(|row| row.width() > 1).map_or(rows.len(), |last| last + 1);
        extent(&rows[..end], &Area::ALL.columns).unwrap_or_default()
    }

    fn table(&self, section: &Section) -> Area {
        self.area(section.header.start..section.body.end)
    }

    fn is_titled_old(&self, section: &Section, repeats: bool) -> bool {
        self.grid.rows[section.title.clone()]
            .iter()
            .flat_map(Row::seen)
            .any(|cell| is_superseded(self.grid.text(cell), repeats))
    }

    /// For each section, whether most of its rows have the names of an earlier section's.
    fn repeating(&self) -> Vec<bool> {
        let mut seen = FxHashSet::default();
        let repeats = |section: &Section| {
            let names = |row: &Row| {
                self.found.keys.iter().map(|&key| self.grid.text_at(row, key)).collect::<Vec<_>>()
            };
            let own: Vec<_> = self.grid.rows[section.body.clone()]
                .iter()
                .filter(|row| row.width() > 1)
                .map(names)
                .collect();
            let repeated = own.iter().filter(|names| seen.contains(*names)).count();
            let is_most = 2 * repeated > own.len().min(seen.len());
            seen.extend(own);
            is_most
        };
        self.sections.iter().map(repeats).collect()
    }

    /// The rows and the area of each section that is out of date. Warns of the first that may be so but is read.
    fn old(&self, sought: &dyn Sought, diagnostics: &mut Diagnostics) -> Fallible<Vec<(Range<usize>, Area)>> {
        let (grid, first, repeating) = (self.grid, &self.sections[0], self.repeating());
        let (mut old, mut doubt) = (Vec::new(), None);
        let mut current = first;
        for (index, (section, &repeats)) in self.sections.iter().zip(&repeating).enumerate().skip(1) {
            let (has_title, has_header) = (!section.title.is_empty(), !section.header.is_empty());
            let is_renamed = || {
                grid.rows[section.header.clone()]
                    .iter()
                    .any(|row| self.later_headers.binary_search(&row.number).is_ok())
            };
            if self.is_titled_old(section, repeats) && (has_header || repeats) {
                diagnostics.push(superseded(grid, &self.table(section), &self.table(current)));
                old.push((section.title.start..section.body.end, self.table(section)));
            } else if index == 1 && has_title && has_header && repeats && self.is_titled_old(first, true) {
                diagnostics.push(superseded(grid, &self.table(first), &self.table(section)));
                // The first header stays, since every row is now arranged under it.
                let is_data = |&index: &usize| {
                    grid.rows[index]
                        .seen()
                        .any(|cell| is_number(grid, cell) || sought.is_data(grid.text(cell)))
                };
                let start = first.body.clone().find(is_data).unwrap_or(first.body.start);
                old.push((start..first.body.end, self.table(first)));
                current = section;
            } else if has_header && repeats && !sought.may_repeat() {
                return Err(Box::new(several_fit(grid, [self.table(current), self.table(section)].iter())));
            } else if has_title && (has_header || repeats || self.is_titled_old(section, false))
                || has_header && (is_renamed() || repeats && follows_gap(grid, section.header.start))
            {
                doubt = doubt.or(Some(section));
            }
        }
        if let Some(section) = doubt {
            let (table, all) = (self.table(section), self.area(current.header.start..grid.rows.len()));
            let above = self.area(current.header.start..section.title.start);
            let message = format!("the table at {table} of `{}` is read as more of the one above", grid.name);
            let help = format!("add {} if it is, or {} if it is not", all.in_words(), above.in_words());
            diagnostics
                .push(at(grid, &table, Code::DoubtfulSheet, message, "added to the rows above").help(help));
        }
        Ok(old)
    }
}
