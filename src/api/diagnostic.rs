use std::fmt;

use crate::base::diagnostic::{self, Located, render};
use crate::base::source::Sources;

/// An error or a warning, as data. It displays as the command line shows it.
///
/// ```
/// let error = weberc::compile("position north\nunit pump { nroth: 1 }").unwrap_err();
/// let found = &error.diagnostics()[0];
/// assert_eq!((found.code(), found.is_error()), ("unknown-name", true));
/// assert_eq!((found.file(), found.line(), found.column()), (Some("model.weber"), Some(2), Some(13)));
/// assert_eq!(found.message(), "there is no position `nroth`");
/// assert_eq!(found.help(), "did you mean `north`?");
/// assert_eq!(found.labels().collect::<Vec<_>>(), [("model.weber", 2, 13, "not declared")]);
/// ```
#[derive(Clone, Debug)]
pub struct Diagnostic {
    located: Located,
    text: String,
}

impl Diagnostic {
    pub(super) fn all(found: &[diagnostic::Diagnostic], sources: &Sources) -> Vec<Self> {
        found
            .iter()
            .map(|found| Self { located: found.located(sources), text: render(found, sources, false) })
            .collect()
    }

    #[cfg(feature = "report")]
    pub(super) fn json(&self) -> crate::report::json::schema::Diagnostic {
        self.located.clone().into()
    }

    /// Its stable code, such as `unknown-name`.
    pub fn code(&self) -> &str {
        self.located.code.name()
    }

    /// Otherwise it is a warning.
    pub fn is_error(&self) -> bool {
        self.located.code.is_error()
    }

    /// What is wrong. The wording may change.
    pub fn message(&self) -> &str {
        &self.located.message
    }

    /// What to do about it.
    pub fn help(&self) -> &str {
        &self.located.help
    }

    /// The model or spreadsheet that it is about.
    pub fn file(&self) -> Option<&str> {
        self.located.file.as_deref()
    }

    /// From 1. In a spreadsheet, the row.
    pub fn line(&self) -> Option<usize> {
        self.located.labels.first().map(|place| place.line)
    }

    /// From 1, in characters. In a spreadsheet, the column.
    pub fn column(&self) -> Option<usize> {
        self.located.labels.first().map(|place| place.column)
    }

    /// Each place that it points at: the file, the line, the column, and what is said of it.
    pub fn labels(&self) -> impl Iterator<Item = (&str, usize, usize, &str)> {
        self.located
            .labels
            .iter()
            .map(|place| (place.file.as_str(), place.line, place.column, place.message.as_str()))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.text.trim_end())
    }
}

/// A model's mistakes, or why a file was not written. It displays as the command line shows them.
#[derive(Clone, Debug)]
pub struct Error {
    codes: Vec<&'static str>,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(super) fn new(diagnostics: Vec<Diagnostic>) -> Self {
        let errors = diagnostics.iter().filter(|found| found.is_error());
        Self { codes: errors.map(|error| error.located.code.name()).collect(), diagnostics }
    }

    /// The stable code of each mistake, such as `unknown-name`.
    pub fn codes(&self) -> &[&str] {
        &self.codes
    }

    /// The mistakes, and any warnings, in the order of the source.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let errors = self.diagnostics.iter().filter(|found| found.is_error());
        out.write_str(errors.map(|error| error.text.as_str()).collect::<String>().trim_end())
    }
}

impl std::error::Error for Error {}
