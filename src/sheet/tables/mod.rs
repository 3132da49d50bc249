//! Which of a sheet's tables a statement reads. The sheet is cut into `blocks`, and the one that fits is picked. Its
//! `sections` are then put under one header, its older `versions` are dropped, and the `asides` among
//! its rows are marked.

mod asides;
mod blocks;
mod sections;
mod versions;

use rustc_hash::FxHashSet;

use self::blocks::Block;
use super::area::{Area, overlap};
use super::grid::{Column, Grid, Row};
use super::header::title::without_unit;
use super::words::is_superseded;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::joined;

/// How many rows of a block are searched for a name that the model uses.
const SAMPLE_ROWS: usize = 200;
/// How many tables a message lists.
const MOST_LISTED: usize = 6;

/// How well a table suits a statement.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    #[default]
    No,
    /// It is a table, and nothing more can be said.
    Possible,
    /// It has some of the titles or names.
    Likely,
    Sure,
}

/// How a statement would read a grid.
#[derive(Clone, Default)]
pub(crate) struct Match {
    pub(super) fit: Fit,
    /// The number of the header's main row.
    pub(super) header: Option<usize>,
    /// The columns of names, and those of values.
    pub(super) keys: Vec<Column>,
    pub(super) values: Vec<Column>,
}

/// What a statement looks for.
pub(crate) trait Sought {
    fn matched(&self, grid: &Grid) -> Match;

    /// Whether the model uses this name for what the rows name.
    fn is_data(&self, text: &str) -> bool;

    /// Whether two rows may have the same names, as links may.
    fn may_repeat(&self) -> bool {
        false
    }
}

/// A table right under the one that is read, which a person may have meant as more of it.
pub(crate) struct Neighbour {
    pub sheet: Option<String>,
    pub area: Area,
    pub warning: Diagnostic,
}

/// One block, or several that are read as one.
#[derive(Clone)]
struct Candidate {
    block: Block,
    found: Match,
    /// Whether it has a name that the model uses.
    is_known: bool,
    is_superseded: bool,
    /// The titles of its columns of values, and of names but for the first.
    titles: FxHashSet<String>,
    /// The numbers of the header rows of the blocks that were joined below it.
    later_headers: Vec<usize>,
}

impl Match {
    fn columns(&self) -> impl Iterator<Item = Column> {
        self.keys.iter().chain(&self.values).copied()
    }

    fn header_in<'a>(&self, grid: &'a Grid) -> Option<&'a Row> {
        grid.rows.iter().find(|row| Some(row.number) == self.header)
    }
}

impl Candidate {
    fn new(sheet: &Grid, block: Block, sought: &dyn Sought) -> Self {
        let grid = sheet.cropped(&block.area);
        let found = sought.matched(&grid);
        let below = &grid.rows[grid.rows.partition_point(|row| Some(row.number) < found.header)..];
        let has_name = |row: &Row| found.keys.iter().any(|&key| sought.is_data(grid.text_at(row, key)));
        let title = |column| Some(without_unit(grid.text_at(found.header_in(&grid)?, column)).0);
        Self {
            is_known: below.iter().take(SAMPLE_ROWS).any(has_name),
            is_superseded: is_titled_old(sheet, &block),
            titles: found.columns().skip(1).filter_map(title).collect(),
            later_headers: Vec::new(),
            block,
            found,
        }
    }

    fn rank(&self) -> (Fit, bool, bool) {
        (self.found.fit, self.is_known, !self.is_superseded)
    }

    /// Whether `lower` is more of this table, under a header that differs only in what is not read.
    fn goes_on_in(&self, lower: &Self) -> bool {
        let (own, other) = (&self.block.area, &lower.block.area);
        own.rows.end == other.rows.start
            && overlap(&own.columns, &other.columns)
            && (self.found.fit, lower.rank()) == (Fit::Sure, self.rank())
            && !lower.titles.is_empty()
            && lower.titles.is_subset(&self.titles)
    }
}

/// That of the sheet as a whole, or of its best block.
pub(super) fn best_fit(sheet: &Grid, sought: &dyn Sought) -> Fit {
    let whole = sought.matched(sheet).fit;
    let blocks = if whole == Fit::Sure { Vec::new() } else { blocks::cut(sheet, sought) };
    blocks.iter().map(|block| sought.matched(&sheet.cropped(&block.area)).fit).fold(whole, Fit::max)
}

/// If the model has `said` where the table ends, the sheet is all one table.
pub(super) fn pick(
    sheet: Grid,
    sought: &dyn Sought,
    said: bool,
    diagnostics: &mut Diagnostics,
) -> Fallible<(Grid, Option<Neighbour>)> {
    let blocks = if said { Vec::new() } else { blocks::cut(&sheet, sought) };
    let best = if blocks.len() > 1 { best_block(&sheet, &blocks, sought, diagnostics)? } else { None };
    let (mut grid, found, later_headers, neighbour) = match best {
        Some(Candidate { block, found, later_headers, .. }) => {
            let left = blocks.iter().filter(|other| !other.area.meets(&block.area));
            let below = left.clone().find(|other| {
                other.table.rows.start >= block.table.rows.end
                    && overlap(&other.table.columns, &block.table.columns)
            });
            let left = left.map(|other| other.table.clone()).collect();
            let below = below.filter(|below| !is_titled_old(&sheet, below));
            let neighbour = below.map(|below| neighbour(&sheet, &block, below));
            (Grid { left, ..sheet.cropped(&block.area) }, found, later_headers, neighbour)
        }
        None => {
            let found = sought.matched(&sheet);
            let tables = blocks.iter().filter(|_| blocks.len() > 1 && found.fit == Fit::No);
            (
                Grid { left: tables.map(|block| block.table.clone()).collect(), ..sheet },
                found,
                Vec::new(),
                None,
            )
        }
    };
    sections::join(&mut grid, &found, &later_headers, sought, said, diagnostics)?;
    asides::mark(&mut grid, &found, sought, diagnostics);
    Ok((grid, neighbour))
}

/// `None` if none fits as well as the whole sheet does.
fn best_block(
    sheet: &Grid,
    blocks: &[Block],
    sought: &dyn Sought,
    diagnostics: &mut Diagnostics,
) -> Fallible<Option<Candidate>> {
    let mut all: Vec<Candidate> = Vec::new();
    for block in blocks {
        let next = Candidate::new(sheet, block.clone(), sought);
        match all.last_mut().filter(|last| last.goes_on_in(&next)) {
            Some(last) => {
                last.block = last.block.with(&next.block);
                last.later_headers.extend(next.found.header);
            }
            None => all.push(next),
        }
    }
    let rank = all.iter().map(Candidate::rank).max().unwrap_or_default();
    let tied: Vec<&Candidate> = all.iter().filter(|candidate| candidate.rank() == rank).collect();
    let Some(&best) = tied
        .first()
        .filter(|_| rank.0 == Fit::Sure || rank.0 > Fit::No && rank.0 >= sought.matched(sheet).fit)
    else {
        return Ok(None);
    };
    let is_passed_over = |other: &&Candidate| other.rank() == (Fit::Sure, best.is_known, false) && rank.2;
    diagnostics.extend(
        all.iter().find(is_passed_over).map(|old| superseded(sheet, &old.block.table, &best.block.table)),
    );
    let is_above = |other: &&Candidate| {
        other.found.fit == Fit::Sure
            && other.rank() < rank
            && !other.is_superseded
            && other.block.area.rows.end == best.block.area.rows.start
            && other.titles.intersection(&best.titles).next().is_some()
    };
    diagnostics
        .extend(all.iter().find(is_above).map(|above| neighbour(sheet, &best.block, &above.block).warning));
    let best = widened(sheet, best.clone(), &all, sought, diagnostics);
    if rank.0 == Fit::Sure && !tied.iter().all(|tied| tied.block.area.meets(&best.block.area)) {
        return Err(Box::new(several_fit(sheet, tied.iter().map(|tied| &tied.block.table))));
    }
    Ok(Some(best))
}

/// An empty column may part a table from a few more columns of its own.
fn widened(
    sheet: &Grid,
    mut best: Candidate,
    all: &[Candidate],
    sought: &dyn Sought,
    diagnostics: &mut Diagnostics,
) -> Candidate {
    let own = best.block.clone();
    let is_beside = |other: &&Candidate| {
        let (rows, other) = (&own.table.rows, &other.block);
        !other.area.meets(&own.area)
            && rows.start <= other.table.rows.start
            && other.table.rows.end <= rows.end
    };
    for other in all.iter().filter(is_beside).take(MOST_LISTED) {
        let both = Candidate::new(sheet, best.block.with(&other.block), sought);
        if both.found.fit >= best.found.fit
            && both.found.keys == best.found.keys
            && both.found.values.len() > best.found.values.len()
        {
            let message = format!(
                "{} of `{}` is read as more columns of the table beside it",
                other.block.table, sheet.name
            );
            let help = format!(
                "add {} if it is, or {} if it is not",
                both.block.table.in_words(),
                best.block.table.in_words()
            );
            diagnostics.push(
                at(sheet, &other.block.table, Code::DoubtfulSheet, message, "past an empty column")
                    .help(help),
            );
            best = Candidate { later_headers: best.later_headers, ..both };
        }
    }
    best
}

fn is_titled_old(sheet: &Grid, block: &Block) -> bool {
    let above = sheet.rows_in(&(block.area.rows.start..block.table.rows.start));
    above
        .iter()
        .flat_map(|row| row.cells_in(&block.area.columns))
        .any(|cell| is_superseded(sheet.text(cell), false))
}

/// A diagnostic that points at the first row of an area.
fn at(sheet: &Grid, area: &Area, code: Code, message: String, label: &str) -> Diagnostic {
    let top = sheet.cropped(&Area { rows: area.rows.start..area.rows.start + 1, ..area.clone() });
    Diagnostic::new(code, message).labels(top.rows.first().map(|row| (top.row_span(row), label)))
}

fn neighbour(sheet: &Grid, read: &Block, other: &Block) -> Neighbour {
    let message = format!("the table at {} of `{}` is not read", other.table, sheet.name);
    let help = format!(
        "if that is right, add {}; if they are one table, give both the same header",
        read.table.in_words()
    );
    let warning = at(sheet, &other.table, Code::DoubtfulSheet, message, "another header").help(help);
    Neighbour { sheet: sheet.tab.clone(), area: other.table.clone(), warning }
}

/// "`range "A1:C6"` or `range "E1:G9"`".
pub(super) fn either<'a>(tables: impl IntoIterator<Item = &'a Area>) -> String {
    joined(tables.into_iter().take(MOST_LISTED).map(Area::in_words).collect(), "or")
}

fn several_fit<'a>(sheet: &Grid, tables: impl Iterator<Item = &'a Area>) -> Diagnostic {
    let tables: Vec<&Area> = tables.collect();
    let message = format!("`{}` has {} tables that fit", sheet.name, tables.len());
    let error = at(sheet, tables[1], Code::BadSheet, message, "the second");
    let first = at(sheet, tables[0], Code::BadSheet, String::new(), "the first").labels;
    error.labels(first).help(format!("say which, with {}", either(tables)))
}

fn superseded(sheet: &Grid, old: &Area, read: &Area) -> Diagnostic {
    let message =
        format!("the table at {old} of `{}` is not read, since its title calls it out of date", sheet.name);
    let help = format!("add {} if that is right, or {} to read this one", read.in_words(), old.in_words());
    at(sheet, old, Code::DoubtfulSheet, message, "left out").help(help)
}
