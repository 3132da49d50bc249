use std::cell::Cell;
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::Solution;
use crate::base::bytes::Bytes;
use crate::base::number::Decimal;
use crate::engine::{Session, Snapshot};
use crate::host::STACK_BYTES;
use crate::host::memory::default_memory;
use crate::solve::Control;

/// What a solve is to find, and within what limits. By default it finds one cheapest layout, and has all the time
/// that it needs and half of the machine's memory.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) time_limit: Option<Duration>,
    pub(super) resources: Resources,
    pub(super) best: Option<usize>,
    pub(super) regrets: bool,
    pub(super) cancel: Arc<AtomicBool>,
    pub(super) watcher: Option<Watcher>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Resources {
    memory: Option<u64>,
    threads: Option<usize>,
}

impl Resources {
    /// If threads cannot be had, rayon's current pool does the work.
    pub fn install<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        let pool =
            |count| rayon::ThreadPoolBuilder::new().num_threads(count).stack_size(STACK_BYTES).build().ok();
        match self.threads.and_then(pool) {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }
}

/// Finding it reads several files, which a loop of small solves would feel.
fn recent_default_memory() -> Bytes {
    const FRESH: Duration = Duration::from_secs(1);
    thread_local!(static KNOWN: Cell<Option<(Instant, Bytes)>> = const { Cell::new(None) });
    let known = KNOWN.get().filter(|(when, _)| when.elapsed() < FRESH);
    let known = known.unwrap_or_else(|| (Instant::now(), default_memory()));
    KNOWN.set(Some(known));
    known.1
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
        Self { resources: Resources { memory: Some(bytes), ..self.resources }, ..self }
    }

    /// Works on so many threads of its own, and with 0 on one for each core, instead of on rayon's current pool.
    pub fn threads(self, count: usize) -> Self {
        Self { resources: Resources { threads: Some(count), ..self.resources }, ..self }
    }

    /// Has a solve also rank the `count` cheapest layouts, for [`Solution::ranking`](crate::Solution::ranking).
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

    /// Has a solve also work out every unit's regrets, for [`Solution::regrets`](crate::Solution::regrets).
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

    /// One whose time starts now, and its memory limit.
    pub(super) fn session(&self) -> (Session, Bytes) {
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let memory = self.resources.memory.map_or_else(recent_default_memory, |bytes| Bytes(bytes as f64));
        (Session::new(Control::until(deadline).stopped_by(self.cancel.clone()), memory), memory)
    }

    /// Does `work` within the limits, and tells the watcher how it goes.
    pub(super) fn run<E: Send>(
        &self,
        work: impl FnOnce(&Session, Bytes) -> Result<Solution, E> + Send,
    ) -> Result<Solution, E> {
        let (session, memory) = self.session();
        let work = || self.resources.install(|| work(&session, memory));
        let Some(watcher) = &self.watcher else { return work() };
        let mut known = Progress::default();
        let watch = |Snapshot { total, bound, .. }| {
            known = Progress { total: total.or(known.total), lower_bound: bound.or(known.lower_bound) };
            watcher.0.0(known);
        };
        let solution = session.watched(watch, work)?;
        watcher.0.0(Progress { total: solution.total(), lower_bound: solution.lower_bound() });
        Ok(solution)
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
