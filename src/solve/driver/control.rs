use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::base::bytes::Bytes;
use crate::problem::Cost;

/// The line between a running solve and its caller: a way to stop it, and what it has done so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Control {
    deadline: Option<Instant>,
    stop: Arc<AtomicBool>,
    relaxations: Arc<AtomicU64>,
    nodes: Arc<AtomicU64>,
    report: Arc<Mutex<Progress>>,
    /// Lets a test stop a solve at the same point in every run.
    #[cfg(test)]
    pub(in crate::solve) checks_left: Option<Arc<AtomicU64>>,
}

/// A solve was stopped before it was done.
#[derive(Debug, PartialEq)]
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
        self.update(|progress| (progress.best, progress.bound, progress.proof_needs) = (None, None, None));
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

    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    pub fn check(&self) -> Result<(), Stopped> {
        #[cfg(test)]
        if let Some(left) = &self.checks_left {
            left.try_update(Relaxed, Relaxed, |left| left.checked_sub(1)).map_err(|_| Stopped)?;
        }
        if self.stop.load(Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Stopped);
        }
        Ok(())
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
