//! The titles of a table's columns, and matching them with what a statement reads.

mod find;
pub(super) mod title;
mod width;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

pub(super) use self::find::{Expected, TITLE_ROWS};
use self::title::{fits_a_row_of_units, without_unit};
use super::area::Area;
use super::grid::{Cell, Column, Grid, Place, Row, extent};
use super::summary::{ColumnUse, Skip, Summary};
use super::tables::either;
use super::words::folded;
use crate::base::diagnostic::{Code, Diagnostic, Fallible, closest};
use crate::base::name::{is_bare_name, listed, normalised, quoted, ticked};
use crate::base::source::Span;

pub(crate) struct Header<'a> {
    grid: &'a Grid,
    /// Indexes of the grid's rows.
    rows: Range<usize>,
    pub(super) main: &'a Row,
    pub(super) titles: BTreeMap<Column, Title>,
    /// The columns by each way to spell their title, folded; and then with no unit as well.
    by_title: [FxHashMap<String, Vec<Column>>; 2],
    /// Whether all rows have more fields than it, as when a program ends each with a comma.
    has_padded_rows: OnceCell<bool>,
}

pub(super) struct Title {
    /// The text of all its rows.
    pub text: String,
    /// The text of the last of them.
    pub lowest: String,
    pub span: Span,
    /// What it answers to: the text of each row that is its own, and `text`.
    pub spellings: Vec<String>,
}

impl<'a> Header<'a> {
    /// `shift` is 1 if the header has no cell above the names, so that each title is one column too far left.
    pub(super) fn new(grid: &'a Grid, rows: Range<usize>, main: usize, shift: usize) -> Self {
        let mut parts: BTreeMap<Column, Vec<_>> = BTreeMap::new();
        for index in rows.clone() {
            for cell in grid.rows[index].cells.iter() {
                let above = parts.entry(cell.column + shift).or_default();
                if above.last().is_none_or(|(_, last): &(usize, &Cell)| last.text != cell.text) {
                    above.push((index, cell));
                }
            }
        }
        // The further columns of a merged title have none, unless another row gives them one.
        parts.retain(|_, parts| parts.iter().any(|part| !matches!(part.1.place, Place::Beside(_))));
        let mut header = Self {
            grid,
            rows,
            main: &grid.rows[main],
            titles: BTreeMap::new(),
            by_title: Default::default(),
            has_padded_rows: OnceCell::new(),
        };
        for (column, parts) in parts {
            let texts: Vec<String> = parts.iter().map(|part| normalised(grid.text(part.1))).collect();
            // The title of a group above does not stand for any one column in it.
            let own = parts
                .iter()
                .zip(&texts)
                .position(|(part, text)| part.0 >= main && !fits_a_row_of_units(text));
            let own = own.filter(|&own| parts[own].0 == main).unwrap_or(0);
            let (text, mut spellings) = (texts.join(" "), texts[own..].to_vec());
            spellings.extend((texts.len() > 1).then(|| text.clone()));
            for spelling in &spellings {
                for (index, key) in
                    header.by_title.iter_mut().zip([folded(spelling), without_unit(spelling).0])
                {
                    let columns = index.entry(key).or_default();
                    columns.extend((columns.last() != Some(&column)).then_some(column));
                }
            }
            header.titles.insert(
                column,
                Title {
                    text,
                    lowest: texts[texts.len() - 1].clone(),
                    span: grid.span(parts[own].1),
                    spellings,
                },
            );
        }
        header
    }

    /// For a table that starts with its data.
    pub(super) fn none(grid: &'a Grid, first_row: usize) -> Self {
        Self::new(grid, first_row..first_row, first_row, 0)
    }

    /// The rows under it.
    pub(super) fn body(&self) -> &'a [Row] {
        &self.grid.rows[self.rows.end..]
    }

    /// Those of them that are not set aside.
    pub(super) fn open_rows(&self) -> impl Iterator<Item = &'a Row> + Clone + use<'a> {
        self.body().iter().filter(|row| row.aside.is_none())
    }

    /// From itself down to the row of this number.
    pub(super) fn area_to(&self, last: usize) -> Area {
        let rows = self.grid.rows[self.rows.start..]
            .iter()
            .take_while(|row| row.number <= last.max(self.main.number));
        extent(rows, &Area::ALL.columns).unwrap_or_default()
    }

    /// A column as a formula names it.
    pub(super) fn in_words(&self, column: Column) -> String {
        let title = self.text(column);
        let is_bare = is_bare_name(title)
            && !title.contains('-')
            && !title.starts_with(|first: char| first.is_ascii_digit());
        format!("row.{}", if is_bare { title.into() } else { quoted(title) })
    }

    pub(super) fn above(&self) -> &'a [Row] {
        &self.grid.rows[..self.rows.start]
    }

    pub fn span(&self) -> Span {
        self.grid.row_span(self.main)
    }

    /// Empty if the column has no title.
    pub(super) fn text(&self, column: Column) -> &str {
        self.titles.get(&column).map_or("", |title| &title.text)
    }

    pub(super) fn texts(&self) -> Vec<(Column, String)> {
        self.titles.iter().map(|(&column, title)| (column, title.text.clone())).collect()
    }

    /// Of the columns that are `eligible`, the one with this title: spelled exactly so, or else in any letter case, or
    /// else with a unit. A title that `is_taken` matches only exactly.
    pub(super) fn column(
        &self,
        title: &str,
        eligible: impl Fn(Column) -> bool,
        is_taken: impl Fn(&str) -> bool,
    ) -> Fallible<Option<Column>> {
        let key = folded(title);
        let spellings = |column: Column| self.titles[&column].spellings.iter();
        let having = |index: usize, exactly: bool| -> Vec<Column> {
            let alike = self.by_title[index]
                .get(&key)
                .into_iter()
                .flatten()
                .copied()
                .filter(|&column| eligible(column));
            let fits = |&column: &Column| match exactly {
                true => spellings(column).any(|spelling| spelling == title),
                false => !spellings(column).any(|spelling| is_taken(spelling)),
            };
            alike.filter(fits).collect()
        };
        let tiers =
            [(0, true), (0, false), (1, false)].into_iter().map(|(index, exactly)| having(index, exactly));
        let is_struck = |column: Column| self.main.cell(column).is_some_and(|cell| cell.is_struck);
        let is_shown = |&column: &Column| !self.grid.hidden_columns.contains(column) && !is_struck(column);
        // A column that is hidden or struck out is often the older copy of another.
        let shown = tiers.clone().map(|tier| tier.into_iter().filter(is_shown).collect::<Vec<_>>());
        match shown.chain(tiers).find(|tier| !tier.is_empty()).unwrap_or_default()[..] {
            [first, second, ..] => Err(Box::new(
                Diagnostic::new(
                    Code::BadSheet,
                    format!("`{}` has two columns headed {}", self.grid.name, ticked(title)),
                )
                .label(self.titles[&second].span, "the second")
                .label(self.titles[&first].span, "the first")
                .help("rename or remove one")
                .help(self.how_to_part(first, second)),
            )),
            ref found => Ok(found.first().copied()),
        }
    }

    /// For two columns with one title, which may belong to two tables.
    fn how_to_part(&self, first: Column, second: Column) -> String {
        let all = self.area_to(usize::MAX);
        // Tables of one shape start as far apart as their like columns stand.
        let edge = (all.columns.start + second - first).clamp(first + 1, second);
        let halves = [all.columns.start..edge, edge..all.columns.end];
        let rows = || self.grid.rows_in(&all.rows);
        format!(
            "if they are of two tables, add {}",
            either(&Vec::from_iter(halves.iter().filter_map(|half| extent(rows(), half))))
        )
    }

    /// A title that `is_taken` is not suggested as a slip.
    pub fn missing(&self, titles: &[&str], is_taken: impl Fn(&str) -> bool) -> Diagnostic {
        let own = self.titles.values().map(|title| title.text.as_str());
        let help = match closest(titles[0], own.clone()) {
            Some(near) if !is_taken(near) && folded(near) != folded(titles[0]) => {
                format!("is {} meant to be {}? Otherwise add the column", ticked(near), ticked(titles[0]))
            }
            _ => format!("add it after the names; the columns are {}", listed(own)),
        };
        let message = format!("`{}` has no column for {}", self.grid.name, listed(titles));
        let mut error =
            Diagnostic::new(Code::MissingColumn, message).label(self.span(), "the header").help(help);
        error.help.extend(other_tables(self.grid));
        error
    }

    pub fn no_rows(&self) -> Diagnostic {
        Diagnostic::new(Code::NoRows, format!("`{}` gives nothing under its header", self.grid.name))
            .label(self.span(), "the header")
            .help("check that this is the right file and sheet; `weberc check` shows what was skipped")
    }

    /// All but the decimal mark, and the rows that its reader skips.
    pub(super) fn summary(&self, data: &[&Row], uses: impl IntoIterator<Item = (Column, String)>) -> Summary {
        let mut columns: BTreeMap<Column, Vec<String>> =
            self.titles.keys().map(|&column| (column, Vec::new())).collect();
        for (column, role) in uses {
            let roles = columns.entry(column).or_default();
            roles.extend((!roles.contains(&role)).then_some(role));
        }
        let column_use = |(column, read_as)| ColumnUse { column, header: self.text(column).into(), read_as };
        let titles = self.above().iter().map(|row| (row.number, Skip::Title));
        let asides = self.body().iter().filter_map(|row| Some((row.number, row.aside?)));
        Summary {
            sheet: self.grid.tab.clone(),
            header_rows: self.grid.rows[self.rows.clone()].iter().map(|row| row.number).collect(),
            columns: columns.into_iter().map(column_use).collect(),
            area: self.area_to(data.last().map_or(0, |row| row.number)),
            left: self.grid.left.clone(),
            rows: data.len(),
            skipped: titles.chain(asides).collect(),
            ..Summary::default()
        }
    }
}

/// `row` is the one that would have to be the header, with what shows that it is not.
pub(super) fn no_header(grid: &Grid, row: Option<(&Row, &str)>) -> Box<Diagnostic> {
    let error = Diagnostic::new(Code::BadSheet, format!("`{}` has no header row", grid.name));
    let label = row.map(|(row, label)| (grid.row_span(row), label));
    let mut error = error.labels(label).help("put a row that names each column above the data");
    error.help.extend(other_tables(grid));
    Box::new(error)
}

fn other_tables(grid: &Grid) -> Option<String> {
    (!grid.left.is_empty())
        .then(|| format!("the sheet has several tables; say which, with {}", either(&grid.left)))
}
