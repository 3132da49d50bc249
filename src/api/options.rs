use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::base::number::Decimal;

/// What a solve is to find, and within what limits. By default it finds one cheapest layout, and has all the time
/// that it needs and half of the machine's memory.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) time_limit: Option<Duration>,
    pub(super) memory: Option<u64>,
    pub(super) best: Option<usize>,
    pub(super) regrets: bool,
    pub(super) cancel: Arc<AtomicBool>,
    pub(super) watcher: Option<Watcher>,
}

/// `Options` is promised to be unwind-safe, and a solve leaves nothing of its own half changed in a watcher.
pub(super) struct Watcher(pub AssertUnwindSafe<Arc<dyn Fn(Progress) + Send + Sync>>);

impl Clone for Watcher {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.0.clone()))
    }
}

impl fmt::Debug for Watcher {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Watcher")
    }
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

    /// Also ranks the `count` cheapest layouts, for [`Solution::ranking`](crate::Solution::ranking).
    ///
    /// ```
    /// let problem = weberc::compile("position a, b, c\nunit pump { a: 3, b: 1, c: 2 }")?;
    /// let solution = problem.solve(&weberc::Options::default().best(2));
    /// let places: Vec<_> = solution.ranking().iter().map(|layout| layout.position_of("pump")).collect();
    /// assert_eq!(places, [Some("b"), Some("c")]);
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn best(self, count: usize) -> Self {
        Self { best: Some(count).filter(|&count| count > 0), ..self }
    }

    /// Also works out every unit's regrets, for [`Solution::regrets`](crate::Solution::regrets).
    ///
    /// ```
    /// let problem = weberc::compile("position a, b, c\nunit pump { a: 3, b: 1, c: forbidden }")?;
    /// let solution = problem.solve(&weberc::Options::default().regrets());
    /// let regrets = solution.regrets("pump").map(|(position, regret)| (position, regret.map(|regret| regret.digits())));
    /// assert_eq!(regrets.collect::<Vec<_>>(), [("a", Some(2)), ("b", Some(0)), ("c", None)]);
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn regrets(self) -> Self {
        Self { regrets: true, ..self }
    }

    /// Stops, with the best layout so far, soon after any thread sets `flag`.
    ///
    /// ```
    /// use std::sync::{Arc, atomic::AtomicBool};
    ///
    /// let problem = weberc::Model::file("examples/refinery-train.weber").compile()?;
    /// let solution = problem.solve(&weberc::Options::default().cancel_on(Arc::new(AtomicBool::new(true))));
    /// assert_eq!(solution.status(), weberc::Status::Stopped);
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: flag, ..self }
    }

    /// Calls `watcher` about ten times a second from another thread, and once more at the end.
    ///
    /// ```
    /// let (sender, totals) = std::sync::mpsc::channel();
    /// let options = weberc::Options::default().on_progress(move |progress| {
    ///     let _ = sender.send((progress.total(), progress.lower_bound()));
    /// });
    /// let solution = weberc::compile("position a\nunit pump: 7")?.solve(&options);
    /// assert_eq!(totals.try_iter().last(), Some((solution.total(), solution.total())));
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn on_progress(self, watcher: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Watcher(AssertUnwindSafe(Arc::new(watcher)))), ..self }
    }
}

/// How a running solve is going. See [`Options::on_progress`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub(super) total: Option<Decimal>,
    pub(super) lower_bound: Option<Decimal>,
}

impl Progress {
    /// Of the best layout so far.
    pub fn total(&self) -> Option<Decimal> {
        self.total
    }

    /// No layout costs less.
    pub fn lower_bound(&self) -> Option<Decimal> {
        self.lower_bound
    }
}
