use std::path::PathBuf;

use super::{Error, Problem};
use crate::compile::NoFiles;
use crate::compile::model::{Overrides, Pin};
use crate::host::files::{self, Folder};

/// Checks a model written in the `.weber` language. It cannot import spreadsheets, as it has no folder.
///
/// ```
/// let problem = weberc::compile("position a, b\nunit pump { a: 2.5, b: 4 }")?;
/// assert_eq!(problem.solve(&Default::default()).total().unwrap().to_string(), "2.5");
///
/// let error = weberc::compile("position a\nunit pump { b: 1 }").unwrap_err();
/// assert_eq!(error.codes(), ["unknown-name"]);
/// # Ok::<(), weberc::Error>(())
/// ```
pub fn compile(source: &str) -> Result<Problem, Error> {
    Model::text(source).compile()
}

/// A model to compile, with any changes for a "what if".
///
/// ```
/// use weberc::Model;
///
/// // Its spreadsheets are read from the same folder.
/// let problem = Model::file("examples/steel-line/steel-line.weber").compile()?;
/// assert_eq!(problem.solve(&Default::default()).total().unwrap().to_string(), "2189");
///
/// let model = Model::text("position a, b\nlet rent = 2\nunit pump { a: rent, b: 3 * rent }");
/// let problem = model.set("rent", "3.5").pin("pump", "b").compile()?;
/// assert_eq!(problem.solve(&Default::default()).total().unwrap().to_string(), "10.5");
/// # Ok::<(), weberc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Model {
    source: Source,
    overrides: Overrides,
}

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    Text(String),
}

impl Model {
    /// A `.weber`, `.wcsp`, `.uai` or QAPLIB `.dat` file. It is read when the model is compiled.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { source: Source::File(path.into()), overrides: Overrides::default() }
    }

    /// Text in the `.weber` language. It cannot import spreadsheets, as it has no folder.
    pub fn text(source: impl Into<String>) -> Self {
        Self { source: Source::Text(source.into()), overrides: Overrides::default() }
    }

    /// Gives a `let` another value: a number or a formula.
    pub fn set(mut self, name: &str, formula: impl ToString) -> Self {
        self.overrides.sets.push((name.into(), formula.to_string()));
        self
    }

    /// Holds a unit to a position.
    pub fn pin(mut self, unit: &str, position: &str) -> Self {
        self.overrides.pins.push(Pin { text: format!("{unit}={position}"), equals: Some(unit.len()) });
        self
    }

    /// Reads and checks the model.
    pub fn compile(&self) -> Result<Problem, Error> {
        Problem::new(match &self.source {
            Source::Text(text) => {
                crate::compile::compile("model.weber", text.clone().into(), &NoFiles, &self.overrides)
            }
            Source::File(path) => files::compile_read(
                &path.display().to_string(),
                files::read_file(path),
                &Folder::of(path),
                &self.overrides,
            ),
        })
    }
}
