//! Whether a section is more of the table above it, or another version of that.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::sections::{Section, follows_gap};
use super::{Match, Sought, at, several_fit, superseded};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::sheet::area::Area;
use crate::sheet::grid::{Grid, Row, extent};
use crate::sheet::values::is_number;
use crate::sheet::words::{is_superseded, sets_apart};

/// Takes out the sections that are out of date, and warns of the first that may be no part of the table.
pub(super) fn drop_old(
    grid: &mut Grid,
    sections: &[Section],
    found: &Match,
    later_headers: &[usize],
    sought: &dyn Sought,
    diagnostics: &mut Diagnostics,
) -> Fallible<()> {
    let old = Versions { grid, sections, found, later_headers, sought }.old(diagnostics)?;
    let mut is_old = vec![false; grid.rows.len()];
    for (rows, table) in old {
        is_old[rows].fill(true);
        grid.left.push(table);
    }
    let mut is_old = is_old.into_iter();
    grid.rows.retain(|_| is_old.next() == Some(false));
    Ok(())
}

struct Versions<'a> {
    grid: &'a Grid,
    sections: &'a [Section],
    found: &'a Match,
    later_headers: &'a [usize],
    sought: &'a dyn Sought,
}

impl Versions<'_> {
    /// The rows and the area of each table that is out of date.
    fn old(&self, diagnostics: &mut Diagnostics) -> Fallible<Vec<(Range<usize>, Area)>> {
        let (grid, first, repeating) = (self.grid, &self.sections[0], self.repeating());
        let (mut old, mut doubt, mut index) = (Vec::new(), None, 1);
        let second = self.end_of_table(0);
        let (mut current, mut top) = (self.table(0, second), first.header.start);
        while let Some(section) = self.sections.get(index) {
            let (has_title, has_header) = (!section.title.is_empty(), !section.header.is_empty());
            let (repeats, mut next) = (repeating[index], index + 1);
            if self.is_titled_old(section, repeats) && (has_header || repeats) {
                next = self.end_of_table(index);
                let table = self.table(index, next);
                current = if old.is_empty() { self.area(top..section.title.start) } else { current };
                diagnostics.push(superseded(grid, &table, &current));
                old.push((section.title.start..self.sections[next - 1].body.end, table));
            } else if index == second && has_title && repeats && self.is_titled_old(first, true) {
                let table = self.table(index, self.end_of_table(index));
                diagnostics.push(superseded(grid, &current, &table));
                // The first header stays, since every row is now arranged under it.
                let start = first.body.clone().find(|&row| self.has_data(&grid.rows[row]));
                old.push((start.unwrap_or(first.body.start)..section.title.start, current));
                (current, top, doubt) = (table, section.header.start, None);
            } else if has_header && repeats && !self.sought.may_repeat() {
                let other = self.table(index, self.end_of_table(index));
                return Err(Box::new(several_fit(grid, [current, other].iter())));
            } else if doubt.is_none() && self.is_in_doubt(section, repeats) {
                doubt = Some(index);
            }
            index = next;
        }
        diagnostics.extend(doubt.map(|index| self.added(top, index)));
        Ok(old)
    }

    /// The number of the first section that is not under the header, or else the title, of this one.
    fn end_of_table(&self, index: usize) -> usize {
        let has_header = !self.sections[index].header.is_empty();
        let is_under = |next: &&Section| next.header.is_empty() && (has_header || next.title.is_empty());
        index + 1 + self.sections[index + 1..].iter().take_while(is_under).count()
    }

    /// Without the notes at its end.
    fn area(&self, rows: Range<usize>) -> Area {
        let rows = &self.grid.rows[rows];
        let end = rows.iter().rposition(|row| row.width() > 1).map_or(rows.len(), |last| last + 1);
        extent(&rows[..end], &Area::ALL.columns).unwrap_or_default()
    }

    /// Of the sections from `first` up to `end`.
    fn table(&self, first: usize, end: usize) -> Area {
        self.area(self.sections[first].header.start..self.sections[end - 1].body.end)
    }

    fn has_data(&self, row: &Row) -> bool {
        row.seen().any(|cell| is_number(self.grid, cell) || self.sought.is_data(self.grid.text(cell)))
    }

    fn is_titled_old(&self, section: &Section, repeats: bool) -> bool {
        let mut cells = self.grid.rows[section.title.clone()].iter().flat_map(Row::seen);
        cells.any(|cell| is_superseded(self.grid.text(cell), repeats))
    }

    /// A header that only comes again, as on each printed page, raises no doubt.
    fn is_in_doubt(&self, section: &Section, repeats: bool) -> bool {
        let (has_title, header) = (!section.title.is_empty(), &self.grid.rows[section.header.clone()]);
        let is_renamed = header.iter().any(|row| self.later_headers.binary_search(&row.number).is_ok());
        let mut title = self.grid.rows[section.title.clone()].iter().flat_map(Row::seen);
        let is_parted = || {
            has_title
                || follows_gap(self.grid, section.header.start)
                || !header.is_empty() && self.starts_without_repeats()
        };
        has_title && (!header.is_empty() || title.any(|cell| sets_apart(self.grid.text(cell))))
            || repeats && self.sought.may_repeat() && is_parted()
            || is_renamed
    }

    /// Whether no two rows of the first section have the same names, so that repeats are not this list's habit.
    fn starts_without_repeats(&self) -> bool {
        let mut seen = FxHashSet::default();
        let mut rows = self.grid.rows[self.sections[0].body.clone()].iter().filter(|row| self.has_data(row));
        rows.all(|row| {
            seen.insert(Vec::from_iter(self.found.keys.iter().map(|&key| self.grid.text_at(row, key))))
        })
    }

    /// For each section, whether most of its rows have the names of earlier ones.
    fn repeating(&self) -> Vec<bool> {
        let mut seen = FxHashSet::default();
        let names =
            |row: &Row| Vec::from_iter(self.found.keys.iter().map(|&key| self.grid.text_at(row, key)));
        let repeats = |section: &Section| {
            let rows = self.grid.rows[section.body.clone()]
                .iter()
                .filter(|row| row.width() > 1 && self.has_data(row))
                .map(names);
            let own: Vec<_> = rows.filter(|names| names.iter().any(|name| !name.is_empty())).collect();
            let is_most =
                2 * own.iter().filter(|names| seen.contains(*names)).count() > own.len().min(seen.len());
            seen.extend(own);
            is_most
        };
        self.sections.iter().map(repeats).collect()
    }

    /// The warning for a section that is read under the header in the row `top`.
    fn added(&self, top: usize, index: usize) -> Diagnostic {
        let (grid, table) = (self.grid, self.table(index, self.end_of_table(index)));
        let (all, above) =
            (self.area(top..grid.rows.len()), self.area(top..self.sections[index].title.start));
        let message = format!("the table at {table} of `{}` is read as more of the one above", grid.name);
        let help = format!("add {} if it is, or {} if it is not", all.in_words(), above.in_words());
        at(grid, &table, Code::DoubtfulSheet, message, "added to the rows above").help(help)
    }
}
