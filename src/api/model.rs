use std::path::PathBuf;
use std::sync::Arc;

use super::reading::Reading;
use super::tables::{Table, WithTables};
use super::{Cell, Error, LayoutFile, Problem};
use crate::base::bytes::Bytes;
use crate::base::name::{counted, normalised};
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
    tables: Vec<Table>,
    start: Option<LayoutFile>,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    File(PathBuf),
    Text(String),
}

impl Source {
    pub fn path(&self) -> Option<PathBuf> {
        if let Self::File(path) = self { Some(path.clone()) } else { None }
    }

    pub fn name(&self, of_text: &str) -> PathBuf {
        self.path().unwrap_or_else(|| of_text.into())
    }

    pub fn bytes(&self) -> Result<Vec<u8>, String> {
        match self {
            Self::File(path) => files::read_file(path),
            Self::Text(text) => Ok(text.clone().into()),
        }
    }
}

impl Model {
    fn new(source: Source) -> Self {
        Self { source, overrides: Overrides::default(), tables: Vec::new(), start: None }
    }

    /// A `.weber`, `.wcsp`, `.uai` or QAPLIB `.dat` file. It is read when the model is compiled.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::new(Source::File(path.into()))
    }

    /// Text in the `.weber` language. It has no folder, so it can import only what [`table`](Self::table) gives.
    pub fn text(source: impl Into<String>) -> Self {
        Self::new(Source::Text(source.into()))
    }

    /// Gives a `let` another value: a number or a formula.
    pub fn set(mut self, name: &str, formula: impl ToString) -> Self {
        self.overrides.sets.push((name.into(), formula.to_string()));
        self
    }

    /// Holds a unit to a position, or to a point such as `(12, 40) turned 180`.
    pub fn pin(mut self, unit: &str, position: &str) -> Self {
        self.overrides.pins.push(Pin { text: format!("{unit}={position}"), equals: Some(unit.len()) });
        self
    }

    /// Stands in for the spreadsheet that the model calls `name`. The first row has the titles. Where the model reads
    /// several sheets of one workbook, name one as `plant.xlsx[Lines]`. A name that the model does not read is an error.
    ///
    /// ```
    /// use weberc::{Cell, Model};
    ///
    /// let rows: [[Cell; 2]; 2] = [["Tag".into(), "Rent".into()], ["pump".into(), 0.1.into()]];
    /// let model = Model::text("position yard\nunits from \"units.csv\": row.rent").table("units.csv", rows);
    /// assert_eq!(model.solve(&Default::default())?.total().unwrap().to_string(), "0.1");
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn table<R>(mut self, name: &str, rows: impl IntoIterator<Item = R>) -> Self
    where
        R: IntoIterator<Item: Into<Cell>>,
    {
        let cells = |row: R| row.into_iter().map(|cell| cell.into().0).collect();
        let (name, rows) = (normalised(name), Arc::from_iter(rows.into_iter().map(cells)));
        self.tables.retain(|table| table.name != name);
        self.tables.push(Table { name, rows });
        self
    }

    /// Moves at most so many units from where they stand today.
    pub fn max_moves(mut self, most: usize) -> Self {
        self.overrides.max_moves = Some(most);
        self
    }

    /// Has a solve start from this layout, and never end with a dearer one, unless it is also to work out regrets.
    /// One that breaks a rule or leaves units out is a hint, with a warning.
    pub fn start(self, layout: LayoutFile) -> Self {
        Self { start: Some(layout), ..self }
    }

    /// Reads and checks the model.
    pub fn compile(&self) -> Result<Problem, Error> {
        Problem::new(self.read_with_start(None))
    }

    pub(super) fn name(&self) -> PathBuf {
        self.source.name("model.weber")
    }

    /// What follows its name in a title, as in " with rent=3".
    pub(super) fn changes(&self) -> String {
        let Overrides { sets, pins, max_moves, .. } = &self.overrides;
        let sets = sets.iter().map(|(name, formula)| format!("{name}={formula}"));
        let moves = max_moves.map(|most| format!("at most {}", counted(most, "move")));
        let changes = Vec::from_iter(sets.chain(pins.iter().map(|pin| pin.text.clone())).chain(moves));
        if changes.is_empty() { String::new() } else { format!(" with {}", changes.join(", ")) }
    }

    pub(super) fn within(&self, memory: Option<Bytes>) -> Overrides {
        Overrides { memory, ..self.overrides.clone() }
    }

    pub(super) fn read_with_start(&self, memory: Option<Bytes>) -> Reading {
        let mut reading = self.read(&self.within(memory));
        if let Some(start) = &self.start {
            reading.start_from(start);
        }
        reading
    }

    pub(super) fn read(&self, overrides: &Overrides) -> Reading {
        let (name, folder) = (self.name(), self.source.path().map(|path| Folder::of(&path)));
        let loader = WithTables::new(&self.tables, folder.as_ref().map_or(&NoFiles, |folder| folder));
        let mut compiled =
            files::compile_read(&name.display().to_string(), self.source.bytes(), &loader, overrides);
        loader.review(&mut compiled);
        let inputs = folder.map_or_else(Vec::new, Folder::into_inputs);
        Reading { compiled, name, inputs, start: None, max_moves: overrides.max_moves }
    }
}
