use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;

use super::reading::{Checked, Reading};
use super::run::Run;
use super::{Builder, Diagnostic, Error, Options, Solution};

/// A checked model, ready to solve.
pub struct Problem(Arc<Checked>);

impl Problem {
    pub(super) fn new(reading: Reading) -> Result<Self, Error> {
        reading.finish().map(|model| Self(Arc::new(model)))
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
        &self.0.warnings
    }

    /// Finds a cheapest layout. Unless [`Options::threads`] is set it runs on rayon's current thread pool. The result
    /// does not depend on the number of threads.
    pub fn solve(&self, options: &Options) -> Solution {
        let Ok(solution) = options.run::<Infallible>(|session, _| {
            Ok(Solution::new(Run::solve(self.0.clone(), session, options), Vec::new()))
        });
        solution
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Problem({})", self.0.plant.summary())
    }
}
