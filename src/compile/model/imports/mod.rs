//! The statements that read a spreadsheet. Each gives plain rows, and knows nothing of formulas.

mod cells;
mod links;
mod positions;
mod table;
mod units;

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(super) use self::units::UnitColumns;
use super::Loader;
use super::passes::Context;
use super::survey::Survey;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::source::Span;
use crate::compile::syntax::tree::File;
use crate::sheet::{Fit, Grid, Holds, Need, Source, Summary, Want};

pub(super) struct Importer<'a> {
    loader: &'a dyn Loader,
    survey: Survey,
    /// The names in the files that refer to units, and in those that refer to positions.
    referred_units: OnceCell<FxHashSet<String>>,
    referred_positions: OnceCell<FxHashSet<String>>,
    /// What each statement has read.
    pub summaries: Vec<Summary>,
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
        Want { need: Need::Formula(self.span), ..self.optional() }
    }

    fn optional(&self) -> Want<'_> {
        let holds = if self.numeric { Holds::Amount } else { Holds::Anything };
        Want { title: &self.name, holds, need: Need::Attribute }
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
        }
    }

    /// Takes note of declared names, which help to tell a later file's code page.
    pub fn learn<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        if self.survey.imports {
            self.survey.known.extend(names.map(String::from));
        }
    }

    /// For a statement whose formula has a mistake, so that one in its file is reported in the same run.
    pub fn try_to_open(&self, file: &File, cx: &mut Context) {
        self.open(file, &|_| Fit::Sure, cx);
    }

    fn with_source<T>(&self, file: &File, read: impl FnOnce(Source) -> Fallible<T>) -> Fallible<T> {
        let (name, bytes) = self.loader.load(&file.path.text);
        let bytes = bytes.map_err(|cause| {
            let error = Diagnostic::new(Code::Unreadable, format!("cannot read `{name}`: {cause}"));
            Box::new(error.help("check the path, which is relative to the model's folder"))
        })?;
        let sheet = file.sheet.as_ref().map(|sheet| sheet.text.as_str());
        read(Source { name: &name, bytes: &bytes, sheet, known: &self.survey.known })
    }

    fn open(&self, file: &File, fit: &dyn Fn(&Grid) -> Fit, cx: &mut Context) -> Option<Grid> {
        let mut warnings = Diagnostics::default();
        let grid = self.with_source(file, |source| source.grid(fit, &mut warnings));
        for warning in warnings.shown() {
            cx.diagnostics.push(blame(file, warning));
        }
        let mut grid = noted(grid, file, cx.diagnostics)?;
        grid.register(cx.sources);
        Some(grid)
    }

    /// A fault in these files is reported when their own statements read them.
    fn names_in(&self, files: &[File]) -> FxHashSet<String> {
        files
            .iter()
            .filter_map(|file| self.with_source(file, |source| Ok(source.names())).ok())
            .flatten()
            .collect()
    }

    fn add_summary(&mut self, subject: &'static str, file: &File, summary: Summary) {
        self.summaries.push(Summary {
            statement: file.path.span,
            subject,
            file: file.path.text.clone(),
            ..summary
        });
    }
}
