//! The library's public items. Each is a promise, so there are few.

use std::fmt::{self, Write};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::base::bytes::Bytes;
use crate::base::diagnostic::render;
use crate::base::name::{normalised, written};
use crate::base::number::Decimal;
use crate::compile::NoFiles;
use crate::plant::Plant;
use crate::report::{self, Answer};
use crate::solve::Control;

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
    let compiled = crate::compile::compile("model.weber", source.into(), &NoFiles, &Default::default());
    compiled.plant.map(|plant| Problem { plant }).ok_or_else(|| {
        let errors: Vec<_> =
            compiled.diagnostics.shown().into_iter().filter(|found| found.code.is_error()).collect();
        let text = errors.iter().map(|error| render(error, &compiled.sources, false)).collect();
        Error { codes: errors.iter().map(|error| error.code.name()).collect(), text }
    })
}

/// A model's mistakes. It displays as the command line shows them.
#[derive(Clone, Debug)]
pub struct Error {
    codes: Vec<&'static str>,
    text: String,
}

impl Error {
    /// The stable code of each mistake, such as `unknown-name`.
    pub fn codes(&self) -> &[&str] {
        &self.codes
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.text.trim_end())
    }
}

impl std::error::Error for Error {}

/// A checked model, ready to solve.
pub struct Problem {
    plant: Plant,
}

impl Problem {
    /// Starts a problem with these positions, whose links may form any graph.
    pub fn builder<T: AsRef<str>>(positions: impl IntoIterator<Item = T>) -> Builder {
        let positions = positions.into_iter().map(|name| written(name.as_ref()).into_owned()).collect();
        Builder { positions, capacities: IndexMap::new(), statements: String::new() }
    }

    /// Finds a cheapest layout. It runs on rayon's current thread pool, and the result does not depend on its size.
    pub fn solve(&self, options: &Options) -> Solution {
        let plant = &self.plant;
        let control = Control::until(options.time_limit.and_then(|limit| Instant::now().checked_add(limit)));
        let outcome = crate::solve::solve(plant.job(
            options.memory.map_or_else(crate::cli::default_memory, |bytes| Bytes(bytes as f64)),
            &control,
        ));
        let status = match report::Status::of(&outcome) {
            report::Status::Optimal => Status::Optimal,
            report::Status::Infeasible => Status::Infeasible,
            _ => Status::Stopped,
        };
        let answer = Answer::of(plant, &outcome);
        let named = answer
            .iter()
            .flat_map(Answer::units)
            .map(|(unit, at, _)| (plant.unit(unit).to_owned(), plant.position(at).to_owned()));
        let lower_bound = (status != Status::Infeasible).then(|| plant.money(outcome.bound));
        Solution {
            status,
            total: answer.map(|answer| plant.money(answer.total)),
            lower_bound,
            placement: named.collect(),
        }
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Problem({})", report::summary(&self.plant))
    }
}

/// Builds a [`Problem`] in code. Costs are whole numbers, and `None` is forbidden.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    // It writes a model, so that it is checked exactly as one is.
    positions: Vec<String>,
    capacities: IndexMap<String, u64>,
    statements: String,
}

fn cost_text(cost: Option<i64>) -> String {
    cost.map_or("forbidden".into(), |cost| cost.to_string())
}

impl Builder {
    /// Adds a unit of size 1, with its cost at each position in order.
    pub fn unit(self, name: &str, costs: impl IntoIterator<Item = Option<i64>>) -> Self {
        self.sized_unit(name, 1, costs)
    }

    /// Adds a unit that takes `size` of a position's capacity.
    pub fn sized_unit(mut self, name: &str, size: u64, costs: impl IntoIterator<Item = Option<i64>>) -> Self {
        let extra = "\"(one cost too many)\"".to_owned();
        let positions = self.positions.iter().chain([&extra]);
        let entries: String = positions
            .zip(costs)
            .map(|(position, cost)| format!("  {position}: {}\n", cost_text(cost)))
            .collect();
        let _ = writeln!(self.statements, "unit {} size {size} {{\n{entries}}}", written(name));
        self
    }

    /// Adds a link. `cost` takes the indices of the two units' positions.
    pub fn link(mut self, from: &str, to: &str, mut cost: impl FnMut(usize, usize) -> Option<i64>) -> Self {
        let _ = writeln!(
            self.statements,
            "link {} -- {} {{\n  {}",
            written(from),
            written(to),
            self.positions.join(" ")
        );
        for (row, position) in self.positions.iter().enumerate() {
            let cells: Vec<String> =
                (0..self.positions.len()).map(|column| cost_text(cost(row, column))).collect();
            let _ = writeln!(self.statements, "  {position} {}", cells.join(" "));
        }
        self.statements += "}\n";
        self
    }

    /// Limits the sizes of the units at a position.
    pub fn capacity(mut self, position: &str, capacity: u64) -> Self {
        self.capacities.insert(written(position).into_owned(), capacity);
        self
    }

    /// Checks the problem.
    pub fn build(self) -> Result<Problem, Error> {
        if let Some(unknown) = self.capacities.keys().find(|name| !self.positions.contains(name)) {
            let code = crate::base::diagnostic::Code::UnknownName.name();
            return Err(Error {
                codes: vec![code],
                text: format!("error[{code}]: there is no position `{unknown}` to give a capacity"),
            });
        }
        let capacity = |name: &String| {
            self.capacities.get(name).map_or(String::new(), |capacity| format!(" capacity {capacity}"))
        };
        let positions: String =
            self.positions.iter().map(|name| format!("position {name}{}\n", capacity(name))).collect();
        compile(&format!("shape any\n{positions}{}", self.statements))
    }
}

/// Limits on a solve. By default it has all the time it needs, and half of the machine's memory.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    time_limit: Option<Duration>,
    memory: Option<u64>,
}

impl Options {
    /// Stops after this long, with the best layout so far.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Keeps the solver's tables within this many bytes.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The layout is proved to be a cheapest one.
    Optimal,
    /// It is proved that no layout is allowed.
    Infeasible,
    /// A limit was reached before a proof. There may be a layout.
    Stopped,
}

/// The best layout that a solve found, and what is proved about it.
#[derive(Clone, Debug)]
pub struct Solution {
    status: Status,
    total: Option<Decimal>,
    lower_bound: Option<Decimal>,
    placement: IndexMap<String, String>,
}

impl Solution {
    /// How the solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The layout's total, if there is a layout.
    pub fn total(&self) -> Option<Decimal> {
        self.total
    }

    /// No layout costs less. `None` if no layout is allowed.
    pub fn lower_bound(&self) -> Option<Decimal> {
        self.lower_bound
    }

    /// Where a unit stands.
    pub fn position_of(&self, unit: &str) -> Option<&str> {
        self.placement.get(&normalised(unit)).map(String::as_str)
    }

    /// Each unit with its position; empty if there is no layout.
    pub fn placement(&self) -> impl Iterator<Item = (&str, &str)> {
        self.placement.iter().map(|(unit, position)| (unit.as_str(), position.as_str()))
    }
}
