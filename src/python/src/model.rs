//! A model as the package describes it, and the commands on it.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};
use weberc::{Cell, Error, LayoutFile, Options, Solution};

use crate::outcome::{Outcome, model_error};
use crate::worker;

#[pyclass(frozen, module = "weberc._native")]
pub struct Model(weberc::Model);

/// The path of a file, or else its text.
#[derive(FromPyObject)]
struct Source {
    path: Option<PathBuf>,
    text: String,
}

impl From<Source> for LayoutFile {
    fn from(Source { path, text }: Source) -> Self {
        path.map_or_else(|| Self::text(text), Self::file)
    }
}

#[derive(FromPyObject)]
struct Limits<'py> {
    time_limit: Option<f64>,
    memory: Option<u64>,
    threads: Option<usize>,
    on_progress: Option<Bound<'py, PyAny>>,
}

/// `None`, a text, a float, or the digits of an exact number in a tuple.
fn cell(value: &Bound<PyAny>) -> PyResult<Cell> {
    Ok(if value.is_none() {
        None::<&str>.into()
    } else if let Ok(number) = value.cast::<PyFloat>() {
        number.value().into()
    } else if let Ok(text) = value.cast::<PyString>() {
        text.to_str()?.into()
    } else {
        let (digits,): (String,) = value.extract()?;
        Cell::decimal(&digits).unwrap_or_else(|| digits.into())
    })
}

#[pymethods]
impl Model {
    #[new]
    fn new(
        source: Source,
        sets: Vec<(String, String)>,
        pins: Vec<(String, String)>,
        tables: Vec<(String, Vec<Vec<Bound<PyAny>>>)>,
        max_moves: Option<usize>,
    ) -> PyResult<Self> {
        let model = source.path.map_or_else(|| weberc::Model::text(source.text), weberc::Model::file);
        let model = sets.iter().fold(model, |model, (name, formula)| model.set(name, formula));
        let mut model = pins.iter().fold(model, |model, (unit, place)| model.pin(unit, place));
        for (name, rows) in tables {
            let rows = rows.iter().map(|row| row.iter().map(cell).collect());
            model = model.table(&name, rows.collect::<PyResult<Vec<Vec<Cell>>>>()?);
        }
        Ok(Self(max_moves.into_iter().fold(model, weberc::Model::max_moves)))
    }

    /// Its text, its JSON and its warnings.
    fn check(&self, py: Python) -> PyResult<(String, String, Vec<String>)> {
        let model = self.0.clone();
        let check =
            worker::call(py, None, move || model.check())?.map_err(|error| model_error(py, &error))?;
        Ok((check.to_string(), check.json(), check.warnings().iter().map(ToString::to_string).collect()))
    }

    fn solve(&self, py: Python, limits: Limits, best: usize, start: Option<Source>) -> PyResult<Outcome> {
        let model = start.into_iter().map(Into::into).fold(self.0.clone(), weberc::Model::start);
        limits.run(py, move |options| model.solve(&options.clone().best(best)))
    }

    fn explain(&self, py: Python, limits: Limits, unit: Option<String>) -> PyResult<Outcome> {
        let model = self.0.clone();
        limits.run(py, move |options| model.explain(unit.as_deref(), options))
    }

    fn compare(&self, py: Python, limits: Limits, saved: Source) -> PyResult<Outcome> {
        let model = self.0.clone();
        limits.run(py, move |options| model.compare(&saved.into(), options))
    }

    fn diff(&self, py: Python, limits: Limits, new: &Self) -> PyResult<Outcome> {
        let (old, new) = (self.0.clone(), new.0.clone());
        limits.run(py, move |options| old.diff(&new, options))
    }
}

impl Limits<'_> {
    fn run(
        self,
        py: Python,
        work: impl FnOnce(&Options) -> Result<Solution, Error> + Send + 'static,
    ) -> PyResult<Outcome> {
        // A time too long to hold is no limit.
        let time = self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let options = time.into_iter().fold(Options::default(), Options::time_limit);
        let options = self.memory.into_iter().fold(options, Options::memory);
        let threads = self.threads;
        let work = move |options: &Options| work(options).map(|solution| Outcome::of(solution, threads));
        let (outcome, interrupted) = worker::solve(py, threads, options, self.on_progress.as_ref(), work)?;
        match outcome {
            Ok(outcome) => Ok(Outcome { interrupted, ..outcome }),
            Err(_) if interrupted => Err(pyo3::exceptions::PyKeyboardInterrupt::new_err(())),
            Err(error) => Err(model_error(py, &error)),
        }
    }
}
