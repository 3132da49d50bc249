//! The statements that read a spreadsheet or a drawing. Each gives plain rows or shapes, and knows nothing of formulas.

mod cells;
mod drawings;
mod filter;
mod links;
mod obstacles;
mod positions;
mod routes;
mod selection;
mod table;
mod units;

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

pub(crate) use self::drawings::LayerImport;
pub(super) use self::obstacles::ObstacleRow;
pub(super) use self::selection::Selection;
pub(super) use self::units::UnitColumns;
use super::Loader;
use super::passes::Context;
use super::survey::Survey;
use crate::base::budget::{self, ALLOCATION, Held};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::source::Span;
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::File;
use crate::drawing::Drawing;
use crate::sheet::matrix::drop_statuses;
use crate::sheet::{Grid, Holds, Keys, List, Need, Neighbour, Request, Sought, Source, Summary, Want};

pub(super) struct Importer<'a> {
    loader: &'a dyn Loader,
    survey: Survey,
    /// The names in the files that refer to units, and in those that refer to positions.
    referred_units: OnceCell<FxHashSet<String>>,
    referred_positions: OnceCell<FxHashSet<String>>,
    /// What each statement has read.
    pub summaries: Vec<Summary>,
    pub layers: Vec<LayerImport>,
    /// By their paths. `None` if it could not be opened.
    drawings: IndexMap<String, Option<Drawing>>,
    /// The tables that stand right under one that is read, with their files. Another statement may read them.
    neighbours: RefCell<Vec<(String, Neighbour)>>,
}

/// A column that formulas read.
#[derive(Clone)]
pub(super) struct Wanted {
    pub name: Arc<str>,
    /// Where it is first read.
    pub span: Span,
    /// Whether it is plainly used as a number. Otherwise it may hold text.
    pub numeric: bool,
    /// Whether a formula may do without its value, as in one branch of an `if`.
    pub guarded: bool,
}

impl Wanted {
    pub fn new(name: Arc<str>, span: Span) -> Self {
        Self { name, span, numeric: false, guarded: false }
    }

    /// As `row.NAME`, which the file must have.
    fn required(&self) -> Want<'_> {
        Want { need: Need::Formula(self.span), may_be_empty: self.guarded, ..self.optional() }
    }

    fn optional(&self) -> Want<'_> {
        let holds = if self.numeric { Holds::Amount } else { Holds::Anything };
        Want::new(&self.name, holds, Need::Attribute)
    }
}

pub(super) struct Found<T> {
    pub rows: Vec<T>,
    /// False if a mistake, which is reported, may have hidden some.
    pub whole: bool,
}

impl<T> Default for Found<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), whole: false }
    }
}

/// For one that goes into a set.
pub(super) fn hold_name(name: &str) {
    budget::hold(2 * size_of::<String>() + ALLOCATION + name.len());
}

/// Points a diagnostic that has no place of its own at the statement that names the file.
fn blame(file: &File, diagnostic: Diagnostic) -> Diagnostic {
    if diagnostic.labels.is_empty() { diagnostic.label(file.path.span, "imported here") } else { diagnostic }
}

/// The value, or `None` once the error is noted.
fn noted<T>(result: Fallible<T>, file: &File, diagnostics: &mut Diagnostics) -> Option<T> {
    diagnostics.note(result.map_err(|error| Box::new(blame(file, *error))))
}

impl<'a> Importer<'a> {
    pub fn new(loader: &'a dyn Loader, survey: Survey) -> Self {
        Self {
            loader,
            survey,
            referred_units: OnceCell::new(),
            referred_positions: OnceCell::new(),
            summaries: Vec::new(),
            layers: Vec::new(),
            drawings: IndexMap::new(),
            neighbours: RefCell::default(),
        }
    }

    /// Takes note of declared names, which help to tell a later file's code page.
    pub fn learn<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        if self.survey.imports {
            self.survey.known.extend(names.inspect(|name| hold_name(name)).map(String::from));
        }
    }

    /// For a statement whose formula has a mistake, so that one in its file is reported in the same run.
    pub fn try_to_open(&self, file: &File, cx: &mut Context) {
        noted(self.with_source(file, |source| source.check()), file, cx.diagnostics);
    }

    /// Its name for messages, and its bytes.
    fn load(&self, file: &File) -> Fallible<(String, Vec<u8>)> {
        let (name, bytes) = self.loader.load(&file.path.text);
        let bytes = bytes.map_err(|cause| {
            let error = Diagnostic::new(Code::Unreadable, format!("cannot read `{name}`: {cause}"));
            Box::new(error.help("check the path, which is relative to the model's folder"))
        })?;
        Ok((name, bytes))
    }

    fn with_source<T>(&self, file: &File, read: impl FnOnce(Source) -> Fallible<T>) -> Fallible<T> {
        let part @ [_, range] = [PartWord::Sheet, PartWord::Range].map(|word| file.parts.text(word));
        let (part @ [sheet, _], known) = (part.map(|text| Some(text?.text.as_str())), &self.survey.known);
        if let Some((name, rows)) = self.loader.table(&file.path.text, part) {
            return read(Source { name, bytes: &[], given: Some(rows), sheet: None, range: None, known });
        }
        let (name, bytes) = self.load(file)?;
        let _bytes = Held::of(bytes.len());
        read(Source { name: &name, bytes: &bytes, given: None, sheet, range, known })
    }

    fn open(&self, file: &File, sought: &dyn Sought, cx: &mut Context) -> Option<Grid> {
        let mut warnings = Diagnostics::default();
        let table = self.with_source(file, |source| source.table(sought, cx.sources, &mut warnings));
        for warning in warnings.shown() {
            cx.diagnostics.push(blame(file, warning));
        }
        let (grid, neighbour) = noted(table, file, cx.diagnostics)?;
        self.neighbours.borrow_mut().extend(neighbour.map(|neighbour| (file.path.text.clone(), neighbour)));
        Some(grid)
    }

    /// Finds a matrix or a lookup's table, with only the rows that the statement selects.
    fn matrix(&self, selection: &Selection, sought: &dyn Sought, cx: &mut Context) -> Option<Grid> {
        let mut grid = self.open(selection.file, sought, cx)?;
        let Some(filter) = &selection.filter else { return Some(grid) };
        let (said, is_named) = (selection.wants(), &|name: &str| sought.is_data(name));
        let request =
            Request { keys: Keys::Own, wanted: Vec::new(), said, is_named, is_referred_to: &|_| false };
        let (undecided, tested) =
            noted(filter.apply(&mut grid, &request, cx.diagnostics), selection.file, cx.diagnostics)?;
        filter.refuse(&undecided, &mut grid.wide_rows().collect(), &grid, cx);
        drop_statuses(&mut grid, &tested);
        Some(grid)
    }

    /// Finds a list, and hands `read` the rows that the statement selects. An error in them gets the words that would
    /// leave its row out.
    fn list<T>(
        &self,
        Selection { file, filter }: &Selection,
        request: &Request,
        cx: &mut Context,
        read: impl FnOnce(&List, &mut Diagnostics) -> Fallible<T>,
    ) -> Option<(T, Summary)> {
        let mut grid = self.open(file, request, cx)?;
        let filtered = filter.as_ref().map(|filter| filter.apply(&mut grid, request, cx.diagnostics));
        let filtered = noted(filtered.transpose(), file, cx.diagnostics)?;
        let earlier = cx.diagnostics.kept().len();
        let mut list = noted(List::read(&grid, request, cx.diagnostics), file, cx.diagnostics)?;
        if let Some((filter, (undecided, _))) = filter.as_ref().zip(filtered) {
            filter.refuse(&undecided, &mut list.rows, &grid, cx);
        }
        let found = noted(read(&list, cx.diagnostics), file, cx.diagnostics)?;
        list.advise(&mut cx.diagnostics.kept()[earlier..]);
        Some((found, list.summary))
    }

    /// Says what could be said only once every file is read.
    pub fn finish(&self, Context { sources, diagnostics }: &mut Context) {
        for (file, Neighbour { area, sheet, warning }) in self.neighbours.take() {
            let reads_it =
                |read: &Summary| read.file == file && read.sheet == sheet && read.area.meets(&area);
            diagnostics.extend((!self.summaries.iter().any(reads_it)).then_some(warning));
        }
        diagnostics.extend(self.mixed_scales());
        for summary in &self.summaries {
            summary.advise_on_names(diagnostics.kept(), sources);
        }
    }

    /// A fault in these files is reported when their own statements read them.
    fn names_in(&self, files: &[File]) -> FxHashSet<String> {
        files
            .iter()
            .filter_map(|file| self.with_source(file, |source| Ok(source.names())).ok())
            .flatten()
            .inspect(|name| hold_name(name))
            .collect()
    }

    fn add_summary(&mut self, subject: &'static str, file: &File, mut summary: Summary) {
        (summary.statement, summary.subject, summary.file) =
            (file.path.span, subject, file.path.text.clone());
        self.summaries.push(summary);
    }
}
