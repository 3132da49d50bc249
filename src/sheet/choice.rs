//! Opening a file, and choosing the sheet of a workbook.

use rustc_hash::FxHashSet;

use super::file::{self, Workbook, bad_sheet};
use super::grid::Grid;
use super::references::names_in;
use super::words::folded;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::{SHEET_CELLS, SHEET_TEXT};
use crate::base::name::{listed, ticked};

/// How many sheets are searched for the table.
const MOST_SHEETS: usize = 32;

/// How well a sheet suits a statement.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fit {
    No,
    /// It is a table, and nothing more can be said.
    Possible,
    /// It has some of the titles or names.
    Likely,
    Sure,
}

/// A file as a statement names it.
pub(crate) struct Source<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub sheet: Option<&'a str>,
    /// Names that the model uses, which tell the code page.
    pub known: &'a FxHashSet<String>,
}

impl Source<'_> {
    /// The sheet that is named; or else the first that is shown, unless one other fits better.
    pub fn grid(&self, fit: &dyn Fn(&Grid) -> Fit, diagnostics: &mut Diagnostics) -> Fallible<Grid> {
        let name = self.name;
        let Some(mut workbook) = Workbook::open(name, self.bytes)? else {
            if self.sheet.is_some() {
                return Err(bad_sheet(
                    name,
                    "it is not a workbook, so it has no sheets",
                    "remove `sheet` and the name after it",
                ));
            }
            return file::read_text(name, self.bytes, self.known, diagnostics);
        };
        let names = listed(workbook.tabs.iter().map(|tab| &tab.name));
        if let Some(sheet) = self.sheet {
            let tab = workbook.tabs.iter().position(|tab| folded(&tab.name) == folded(sheet));
            let missing = || {
                bad_sheet(
                    name,
                    format!("it has no sheet {}", ticked(sheet)),
                    format!("its sheets are {names}"),
                )
            };
            return workbook.grid(tab.ok_or_else(missing)?);
        }
        let (mut first, mut best) = (None, Vec::<(Fit, Grid)>::new());
        for grid in shown(&mut workbook) {
            let grid = match grid {
                Err(_) if first.is_some() => break,
                grid => grid?,
            };
            let fit = fit(&grid);
            if first.is_none() && fit == Fit::Sure {
                return Ok(grid);
            } else if first.is_none() {
                first = Some((fit, grid));
            } else if best.first().is_none_or(|best| fit >= best.0) {
                best.retain(|best| best.0 == fit);
                best.push((fit, grid));
            }
        }
        let Some((first_fit, first)) = first else {
            return Err(bad_sheet(
                name,
                "no sheet that is shown has any cells",
                format!("name one with `sheet`: its sheets are {names}"),
            ));
        };
        best.retain(|best| best.0 > first_fit);
        let tab = |grid: &Grid| grid.tab.clone().unwrap_or_default();
        if best.len() > 1 {
            let cause = format!("the table could be on {}", listed(best.iter().map(|best| tab(&best.1))));
            return Err(bad_sheet(name, cause, format!("say which, as in `sheet \"{}\"`", tab(&best[0].1))));
        }
        let Some((_, grid)) = best.pop() else { return Ok(first) };
        if first_fit == Fit::Likely {
            let message = format!(
                "the sheet {} of `{name}` is read, since it fits better than the first, {}",
                ticked(&tab(&grid)),
                ticked(&tab(&first))
            );
            diagnostics.push(
                Diagnostic::new(Code::DoubtfulSheet, message)
                    .help(format!("say which, as in `sheet \"{}\"`", tab(&grid))),
            );
        }
        Ok(grid)
    }

    /// The names that the file seems to refer to, on the sheet that is named or else on all that are shown.
    pub fn names(&self) -> FxHashSet<String> {
        let grids: Vec<Grid> = match (self.sheet, Workbook::open(self.name, self.bytes)) {
            (None, Ok(Some(mut workbook))) => shown(&mut workbook).map_while(Result::ok).collect(),
            _ => self.grid(&|_| Fit::Sure, &mut Diagnostics::default()).into_iter().collect(),
        };
        grids.iter().flat_map(names_in).collect()
    }
}

/// The sheets that are shown and not empty, for as long as they fit in memory together.
fn shown(workbook: &mut Workbook) -> impl Iterator<Item = Fallible<Grid>> {
    let tabs: Vec<usize> =
        (0..workbook.tabs.len()).filter(|&tab| !workbook.tabs[tab].hidden).take(MOST_SHEETS).collect();
    let (mut bytes, mut cells) = (0, 0);
    let grids = tabs.into_iter().map(move |tab| {
        let grid = workbook.grid(tab)?;
        bytes += grid.text.len();
        cells += grid.rows.iter().map(|row| row.cells.len()).sum::<usize>();
        SHEET_TEXT.check(bytes).and(SHEET_CELLS.check(cells)).map(|()| grid)
    });
    grids.filter(|grid| !grid.as_ref().is_ok_and(|grid| grid.rows.is_empty()))
}
