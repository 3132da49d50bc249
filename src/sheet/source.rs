//! A file as a statement names it, and the sheet and the cells that the statement means.

use rustc_hash::FxHashSet;

use super::area::Area;
use super::file::memory::{self, GivenRows};
use super::file::{self, Contents, IsName, Workbook, bad_sheet};
use super::grid::Grid;
use super::references::names_in;
use super::tables::{self, Fit, Neighbour, Sought};
use super::words::folded;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible, closest};
use crate::base::limits::{SHEET_CELLS, SHEET_TEXT};
use crate::base::name::{listed, quoted, ticked};
use crate::base::source::{Name, Sources};

/// How many sheets are searched for the table.
const MOST_SHEETS: usize = 32;

const RANGES: &str = "write cells as `range \"H2:J40\"`, or whole columns as `range \"H:J\"`";

pub(crate) struct Source<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
    /// Read in place of the bytes.
    pub given: Option<&'a GivenRows>,
    pub sheet: Option<&'a str>,
    pub range: Option<&'a Name>,
    /// Names that the model uses, which tell the code page, and a tag from the number behind it.
    pub known: &'a FxHashSet<String>,
}

/// The sheets that the statement may mean, each cut to its range.
struct Candidates {
    grids: Vec<Grid>,
    area: Area,
}

impl Source<'_> {
    /// The table that fits what is sought. Its text is added to `sources`.
    pub fn table(
        &self,
        sought: &dyn Sought,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Fallible<(Grid, Option<Neighbour>)> {
        let is_name = |text: &str| self.known.contains(text) || sought.is_data(text);
        let fit = |grid: &Grid| tables::best_fit(grid, sought);
        let Candidates { grids, area } =
            self.candidates(&is_name, &|first| fit(first) == Fit::Sure, diagnostics)?;
        let mut grid = self.best(grids, fit, diagnostics)?;
        if let Some(range) = self.range.filter(|_| grid.rows.is_empty()) {
            let message = format!("the range {} of `{}` is empty", ticked(&range.text), grid.name);
            let error = Diagnostic::new(Code::BadSheet, message).label(range.span, "this range");
            return Err(Box::new(error.help("correct it, or remove it to have the table found")));
        }
        grid.register(sources);
        tables::pick(grid, sought, area.has_last_row(), diagnostics)
    }

    /// That the file can be read, whatever it holds.
    pub fn check(&self) -> Fallible<()> {
        self.candidates(&|_| false, &|_| true, &mut Diagnostics::default()).map(drop)
    }

    /// The names that the file seems to refer to.
    pub fn names(&self) -> FxHashSet<String> {
        let found =
            self.candidates(&|text| self.known.contains(text), &|_| false, &mut Diagnostics::default());
        found.iter().flat_map(|found| &found.grids).flat_map(names_in).collect()
    }

    /// The sheet that is named, or else those that are shown; only the first of them if it `suffices`.
    fn candidates(
        &self,
        is_name: IsName,
        suffices: &dyn Fn(&Grid) -> bool,
        diagnostics: &mut Diagnostics,
    ) -> Fallible<Candidates> {
        let mut contents = match self.given {
            Some(rows) => Contents::Sheet(memory::read(self.name, rows)?),
            None => file::open(self.name, self.bytes, self.known, is_name, diagnostics)?,
        };
        let (sheet, area) = self.place(&mut contents)?;
        let cropped = |grid: Grid| if area == Area::ALL { grid } else { grid.cropped(&area) };
        let grids = match (contents, sheet) {
            (Contents::Sheet(grid), None) => vec![cropped(grid)],
            (Contents::Sheet(_), Some(_)) => {
                let cause = "it is not a workbook, so it has no sheets";
                return Err(bad_sheet(self.name, cause, "remove `sheet` and the name after it"));
            }
            (Contents::Workbook(mut workbook), Some(sheet)) => {
                let tab = workbook.tabs.iter().position(|tab| folded(&tab.name) == folded(&sheet));
                let cause = format!("it has no sheet {}", ticked(&sheet));
                let tab = tab.ok_or_else(|| bad_sheet(self.name, cause, its_sheets(&workbook)))?;
                vec![cropped(workbook.grid(tab, is_name)?)]
            }
            (Contents::Workbook(mut workbook), None) => {
                let (mut grids, is_alone) = (Vec::new(), workbook.tabs.len() == 1);
                for grid in shown(&mut workbook, is_name) {
                    match grid {
                        Err(_) if !grids.is_empty() => break,
                        grid => grids.push(cropped(grid?)),
                    }
                    if grids.len() == 1 && (is_alone || suffices(&grids[0])) {
                        break;
                    }
                }
                if grids.is_empty() {
                    let help = format!("name one with `sheet`: {}", its_sheets(&workbook));
                    return Err(bad_sheet(self.name, "no sheet that is shown has any cells", help));
                }
                grids
            }
        };
        Ok(Candidates { grids, area })
    }

    /// The sheet, if `sheet` or `range` says which, and the cells.
    fn place(&self, contents: &mut Contents) -> Fallible<(Option<String>, Area)> {
        let said = self.sheet.map(String::from);
        let Some(range) = self.range else { return Ok((said, Area::ALL)) };
        let refuse = |cause: String, help: String| {
            Box::new(bad_sheet(self.name, cause, help).label(range.span, "this range"))
        };
        let name = ticked(&range.text);
        let names = match contents {
            Contents::Workbook(workbook) if !range.text.contains(':') => workbook.names()?,
            _ => Vec::new(),
        };
        let named = names.iter().filter(|entry| folded(&entry.0) == folded(&range.text));
        let mut places = Vec::from_iter(Area::parse_with_sheet(&range.text));
        for (_, reference) in named {
            let place = Area::parse_with_sheet(reference);
            places.push(place.ok_or_else(|| {
                refuse(format!("its name {name} is not one block of cells"), RANGES.into())
            })?);
        }
        if places.is_empty() {
            let known = || names.iter().map(|entry| entry.0.as_str()).filter(|name| !name.starts_with('_'));
            let help = match closest(&range.text, known()) {
                Some(near) => format!("did you mean {}?", ticked(near)),
                None if known().next().is_some() => format!("it names {}; or {RANGES}", listed(known())),
                None => RANGES.into(),
            };
            return Err(refuse(format!("it has no table, name or cells {name}"), help));
        }
        let sheets: Vec<String> = places.iter().filter_map(|place| place.0.clone()).collect();
        places.retain(|place| {
            place.0.as_deref().zip(self.sheet).is_none_or(|(own, said)| folded(own) == folded(said))
        });
        places.dedup();
        match <[_; 1]>::try_from(places) {
            Ok([(sheet, area)]) => Ok((sheet.or(said), area)),
            Err(_) => Err(refuse(
                format!("{name} is on {}", listed(&sheets)),
                say_which(sheets.first().map_or("", String::as_str)),
            )),
        }
    }

    /// The first, unless one other fits better.
    fn best(
        &self,
        mut grids: Vec<Grid>,
        fit: impl Fn(&Grid) -> Fit,
        diagnostics: &mut Diagnostics,
    ) -> Fallible<Grid> {
        if grids.len() == 1 {
            return Ok(grids.remove(0));
        }
        let fits: Vec<Fit> = grids.iter().map(fit).collect();
        let best: Vec<usize> =
            (0..fits.len()).filter(|&index| Some(&fits[index]) == fits.iter().max()).collect();
        let tab = |index: usize| grids[index].tab.clone().unwrap_or_default();
        if best[0] > 0 && best.len() > 1 {
            let cause = format!("the table could be on {}", listed(best.iter().map(|&index| tab(index))));
            return Err(bad_sheet(self.name, cause, say_which(&tab(best[0]))));
        }
        if best[0] > 0 && fits[0] == Fit::Likely {
            let (read, first) = (ticked(&tab(best[0])), ticked(&tab(0)));
            let message = format!(
                "the sheet {read} of `{}` is read, since it fits better than the first, {first}",
                self.name
            );
            diagnostics.push(Diagnostic::new(Code::DoubtfulSheet, message).help(say_which(&tab(best[0]))));
        }
        Ok(grids.swap_remove(best[0]))
    }
}

fn say_which(sheet: &str) -> String {
    format!("say which, as in `sheet {}`", quoted(sheet))
}

fn its_sheets(workbook: &Workbook) -> String {
    format!("its sheets are {}", listed(workbook.tabs.iter().map(|tab| &tab.name)))
}

/// The sheets that are shown and not empty, for as long as they fit in memory together.
fn shown(workbook: &mut Workbook, is_name: IsName) -> impl Iterator<Item = Fallible<Grid>> {
    let tabs: Vec<usize> =
        (0..workbook.tabs.len()).filter(|&tab| !workbook.tabs[tab].hidden).take(MOST_SHEETS).collect();
    let (mut bytes, mut cells) = (0, 0);
    let grids = tabs.into_iter().map(move |tab| {
        let grid = workbook.grid(tab, is_name)?;
        bytes += grid.text.len();
        cells += grid.rows.iter().map(|row| row.cells.len()).sum::<usize>();
        SHEET_TEXT.check(bytes).and(SHEET_CELLS.check(cells)).map(|()| grid)
    });
    grids.filter(|grid| !grid.as_ref().is_ok_and(|grid| grid.rows.is_empty()))
}
