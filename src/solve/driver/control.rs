use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::Work;

use crate::base::bytes::Bytes;
use crate::problem::Cost;

/// Once a task is stopped, all of its stages together get this much more for a first layout and a first bound.
const GRACE: Work = Work(2e8);
/// How long work that cannot be broken off may go on past the deadline.
const MOST_LATE: Work = Work(3e8);

/// The line between a running solve and its caller: a way to stop it, and what it has done so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Control {
    deadline: Option<Instant>,
    stop: Arc<AtomicBool>,
    /// In nanoseconds, how much sooner than the deadline it stops.
    margin: Arc<AtomicU64>,
    /// The work that has been done on grace.
    graced: Arc<AtomicU64>,
    relaxations: Arc<AtomicU64>,
    nodes: Arc<AtomicU64>,
    report: Arc<Mutex<Progress>>,
    /// Lets a test stop a solve at the same point in every run.
    #[cfg(test)]
    pub(in crate::solve) checks_left: Option<Arc<AtomicU64>>,
}

/// A solve was stopped before it was done.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stopped;

/// Why there is no more to do with a part of a problem.
#[derive(Debug, PartialEq)]
pub(crate) enum End {
    /// It holds no layout below the cutoff.
    Closed,
    Stopped,
}

impl From<Stopped> for End {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    pub relaxations: u64,
    pub nodes: u64,
    /// The relaxation counts at which a long dynamic programme began and should end.
    pub stretch: Option<(u64, u64)>,
    pub best: Option<Cost>,
    pub bound: Option<Cost>,
    /// Set once no proof is in reach: the table memory that a search for one would need to start.
    pub proof_needs: Option<Bytes>,
    pub peak_table_bytes: u64,
    /// The lane type of the largest dynamic programme, and that programme's relaxations.
    pub lane: Option<(&'static str, f64)>,
}

impl Control {
    pub fn until(deadline: Option<Instant>) -> Self {
        Self { deadline, ..Self::default() }
    }

    #[cfg(test)]
    pub fn stopping_after(checks: u64) -> Self {
        Self { checks_left: Some(Arc::new(checks.into())), ..Self::default() }
    }

    /// Also stops once the caller sets `flag`.
    pub fn stopped_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Forgets the total and the bound of an earlier solve.
    pub fn begin(&self) {
        self.renew_grace();
        self.update(|progress| (progress.best, progress.bound, progress.proof_needs) = (None, None, None));
    }

    pub(in crate::solve) fn renew_grace(&self) {
        self.graced.store(0, Relaxed);
    }

    /// The same line for a side task, which also stops at its own deadline.
    pub fn sooner(&self, deadline: Instant) -> Self {
        Self { deadline: Some(self.deadline.map_or(deadline, |own| own.min(deadline))), ..self.clone() }
    }

    /// For the first of two tasks that share the time that is left.
    pub fn half_the_time(&self) -> Self {
        self.share_of_the_time(0.5)
    }

    pub fn share_of_the_time(&self, share: f64) -> Self {
        let now = Instant::now();
        Self {
            deadline: self.deadline.map(|own| now + own.saturating_duration_since(now).mul_f64(share)),
            ..self.clone()
        }
    }

    /// For a last task, which gets until so long after the deadline, or after now if there has been a stop.
    pub fn overtime(&self, grace: Duration) -> Self {
        let later =
            Self { deadline: self.deadline.map(|own| own.checked_add(grace).unwrap_or(own)), ..self.clone() };
        if self.stop.load(Relaxed) {
            later.stopped_by(Arc::default()).sooner(Instant::now() + grace)
        } else {
            later
        }
    }

    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    pub fn check(&self) -> Result<(), Stopped> {
        #[cfg(test)]
        if let Some(left) = &self.checks_left {
            left.try_update(Relaxed, Relaxed, |left| left.checked_sub(1)).map_err(|_| Stopped)?;
        }
        #[cfg(test)]
        if crate::base::audit::look() {
            return Err(Stopped);
        }
        let is_due = |deadline| Instant::now() + Duration::from_nanos(self.margin.load(Relaxed)) >= deadline;
        if self.stop.load(Relaxed) || self.deadline.is_some_and(is_due) {
            return Err(Stopped);
        }
        Ok(())
    }

    /// Takes some work off what is left of the grace, if there is so much.
    pub(super) fn grace(&self, work: Work) -> Result<(), Stopped> {
        let more =
            |graced: u64| Some(graced.saturating_add(work.0 as u64)).filter(|&all| all as f64 <= GRACE.0);
        self.graced.try_update(Relaxed, Relaxed, more).map(drop).map_err(|_| Stopped)
    }

    /// For so much work that cannot be broken off, or that follows a stop. It then stops sooner, so that it ends in time.
    pub(in crate::solve) fn allow_for(&self, work: Work) {
        self.margin.fetch_max((work - MOST_LATE).0 as u64, Relaxed);
    }

    pub fn progress(&self) -> Progress {
        let (relaxations, nodes) = (self.relaxations.load(Relaxed), self.nodes.load(Relaxed));
        self.update(|report| Progress { relaxations, nodes, ..report.clone() })
    }

    pub(in crate::solve) fn update<T>(&self, change: impl FnOnce(&mut Progress) -> T) -> T {
        change(&mut self.report.lock().unwrap_or_else(|poisoned| poisoned.into_inner()))
    }

    pub(in crate::solve) fn count_relaxations(&self, count: usize) {
        self.relaxations.fetch_add(count as u64, Relaxed);
    }

    /// Takes note of a dynamic programme's lane type, relaxations and memory.
    pub(in crate::solve) fn record_programme(&self, lane: &'static str, relaxations: f64, bytes: u64) {
        self.update(|report| {
            report.peak_table_bytes = report.peak_table_bytes.max(bytes);
            report.lane =
                report.lane.filter(|largest| largest.1 >= relaxations).or(Some((lane, relaxations)));
        });
    }

    pub(in crate::solve) fn count_nodes(&self, count: u64) {
        self.nodes.fetch_add(count, Relaxed);
    }
}
