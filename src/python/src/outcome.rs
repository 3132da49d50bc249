//! What a command comes to: a solution, whose outputs are made when they are asked for, or an exception.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use weberc::{Diagnostic, Error, Solution};

use crate::worker;

#[derive(IntoPyObject)]
pub struct Outcome {
    pub outputs: Outputs,
    pub json: String,
    /// Each of the JSON's diagnostics, as the command shows it.
    pub rendered: Vec<String>,
    pub interrupted: bool,
}

impl Outcome {
    pub fn of(solution: Solution, threads: Option<usize>) -> Self {
        let (json, rendered) =
            (solution.json(), solution.diagnostics().iter().map(ToString::to_string).collect());
        Self {
            outputs: Outputs { solution: Arc::new(solution), threads },
            json,
            rendered,
            interrupted: false,
        }
    }
}

#[pyclass(frozen, module = "weberc._native")]
pub struct Outputs {
    solution: Arc<Solution>,
    threads: Option<usize>,
}

impl Outputs {
    fn ask<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Solution) -> T + Send + 'static,
    ) -> PyResult<T> {
        let solution = self.solution.clone();
        worker::call(py, self.threads, move || work(&solution))
    }
}

#[pymethods]
impl Outputs {
    fn text(&self, py: Python) -> PyResult<String> {
        self.ask(py, Solution::to_string)
    }

    fn layout_file(&self, py: Python) -> PyResult<Option<String>> {
        self.ask(py, Solution::layout_file)
    }

    fn svg(&self, py: Python) -> PyResult<Option<String>> {
        self.ask(py, Solution::svg)
    }

    fn dxf(&self, py: Python) -> PyResult<Option<String>> {
        self.ask(py, Solution::dxf)
    }

    fn html(&self, py: Python) -> PyResult<Option<String>> {
        self.ask(py, Solution::html)
    }

    fn inputs(&self) -> Vec<PathBuf> {
        self.solution.inputs().to_vec()
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        self.ask(py, move |solution| solution.save(path))?.map_err(unwritten)
    }
}

/// Writes whole or not at all, and never over one of the `inputs`.
#[pyfunction]
pub fn write_file(py: Python, path: PathBuf, text: &str, inputs: Vec<PathBuf>) -> PyResult<()> {
    py.detach(|| weberc::write_file(path, text, &inputs)).map_err(unwritten)
}

fn unwritten(error: Error) -> PyErr {
    PyOSError::new_err(error.to_string())
}

#[derive(IntoPyObject)]
struct Label<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    message: &'a str,
}

/// A diagnostic as the JSON has it.
#[derive(IntoPyObject)]
struct Fields<'a> {
    severity: &'a str,
    code: &'a str,
    message: &'a str,
    file: Option<&'a str>,
    line: Option<usize>,
    column: Option<usize>,
    help: &'a str,
    labels: Vec<Label<'a>>,
}

fn fields(found: &Diagnostic) -> Fields<'_> {
    Fields {
        severity: if found.is_error() { "error" } else { "warning" },
        code: found.code(),
        message: found.message(),
        file: found.file(),
        line: found.line(),
        column: found.column(),
        help: found.help(),
        labels: found
            .labels()
            .map(|(file, line, column, message)| Label { file, line, column, message })
            .collect(),
    }
}

pub fn model_error(py: Python, error: &Error) -> PyErr {
    let arguments = (error.to_string(), Vec::from_iter(error.diagnostics().iter().map(fields)));
    let made = py.import("weberc._errors").and_then(|errors| errors.call_method1("ModelError", arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
