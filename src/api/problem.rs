use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use super::{Builder, Diagnostic, Error, Options, Progress, Solution};
use crate::base::bytes::Bytes;
use crate::base::source::Sources;
use crate::compile::Compiled;
use crate::engine::{Request, Session, Snapshot};
use crate::host::memory::default_memory;
use crate::plant::Plant;
use crate::solve::Control;

/// A checked model, ready to solve.
pub struct Problem {
    plant: Arc<Plant>,
    sources: Sources,
    warnings: Vec<Diagnostic>,
}

impl Problem {
    pub(super) fn new(Compiled { sources, diagnostics, plant, .. }: Compiled) -> Result<Self, Error> {
        let warnings = Diagnostic::all(&diagnostics.shown(), &sources);
        match plant {
            Some(plant) => Ok(Self { plant: Arc::new(plant), sources, warnings }),
            None => Err(Error::new(warnings)),
        }
    }

    /// Starts a problem with these positions, whose links may form any graph.
    pub fn builder<T: AsRef<str>>(positions: impl IntoIterator<Item = T>) -> Builder {
        Builder::new(positions)
    }

    /// What is odd about the model, though not wrong.
    ///
    /// ```
    /// let problem = weberc::compile("position a\nunit pump\nlet spare = 1")?;
    /// assert_eq!(problem.warnings()[0].code(), "unused");
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Finds a cheapest layout. It runs on rayon's current thread pool, and the result does not depend on its size.
    pub fn solve(&self, options: &Options) -> Solution {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let memory = options.memory.map_or_else(default_memory, |bytes| Bytes(bytes as f64));
        let session = Session::new(Control::until(deadline).stopped_by(options.cancel.clone()), memory);
        let Some(watcher) = &options.watcher else { return self.solve_in(&session, options) };
        let mut known = Progress::default();
        let watch = |Snapshot { total, bound, .. }| {
            known = Progress { total: total.or(known.total), lower_bound: bound.or(known.lower_bound) };
            watcher.0.0(known);
        };
        let solution = session.watched(watch, || self.solve_in(&session, options));
        watcher.0.0(Progress { total: solution.total(), lower_bound: solution.lower_bound() });
        solution
    }

    fn solve_in(&self, session: &Session, options: &Options) -> Solution {
        let plant = &self.plant;
        let (mut solved, regrets) = match options.regrets && !plant.is_on_floors() {
            true => session.explain(plant, &Vec::from_iter(0..plant.units.len())),
            false => (session.solve(plant, Request::default()), None),
        };
        let ranked = options.best.and_then(|count| session.rank(plant, &mut solved, count));
        let diagnostics = Diagnostic::all(&solved.notes, &self.sources);
        Solution::new(plant, solved, ranked.unwrap_or_default(), regrets.unwrap_or_default(), diagnostics)
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Problem({})", self.plant.summary())
    }
}
