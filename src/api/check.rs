use std::fmt;

use super::{Diagnostic, Error, Model, Options};
use crate::report::json::{self, Document, schema};
use crate::report::{imports, text};

/// What a model holds, and what was read from its files. It displays as `weberc check` shows it.
#[derive(Clone, Debug)]
pub struct Check {
    text: String,
    json: String,
    warnings: Vec<Diagnostic>,
}

impl Model {
    /// Reads and checks the model, and solves nothing.
    ///
    /// ```
    /// let check = weberc::Model::file("examples/steel-line/steel-line.weber").check()?;
    /// assert!(check.to_string().contains("equipment.csv") && check.warnings().is_empty());
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn check(&self) -> Result<Check, Error> {
        let (session, memory) = Options::default().session();
        let mut reading = self.read_with_start(Some(memory));
        let read = std::mem::take(&mut reading.compiled.imports);
        let model = reading.finish()?;
        let (name, needs) = (model.name.display().to_string(), session.needs(&model.plant));
        let text = text::check(&name, &model.plant, needs) + &imports::text(&read);
        let diagnostics = model.warnings.iter().map(Diagnostic::json).collect();
        let mut document = Document { diagnostics, ..Document::default() };
        document.add_checked(vec![schema::Model::checked(name, Some((&model.plant, needs)), read)]);
        Ok(Check { text, json: json::text(&document), warnings: model.warnings })
    }
}

impl Check {
    /// What is odd about the model, though not wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// What `--format json` prints.
    pub fn json(&self) -> String {
        self.json.clone()
    }
}

impl fmt::Display for Check {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.text.trim_end())
    }
}
