//! The time, the memory and the progress that the tasks of one run share.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::number::Decimal;
use crate::compile::Stages;
use crate::plant::Plant;
use crate::solve::{Control, Job, Progress};

/// How often a watcher is told how the work is going.
const TICK: Duration = Duration::from_millis(100);

/// How far past the memory limit a solve may go for what it cannot do without, and what tables may count on.
const OVERDRAFT: Bytes = Bytes(64e6);
pub(super) const LEAST_TABLES: Bytes = Bytes(32e6);

const PROGRAM_BYTES: usize = 16 << 20;

/// Every task goes through `work`, so none can miss the time limit, a stop or the memory limit.
pub(crate) struct Session {
    pub(super) control: Control,
    pub(super) memory: Bytes,
    /// By other plants than the one in hand.
    held: Bytes,
    log: Arc<Mutex<Log>>,
}

#[derive(Default)]
struct Log {
    times: IndexMap<&'static str, Duration>,
    /// The task in hand, with the decimal places of its plant's costs.
    task: Option<(Task, u32)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Task {
    Solve,
    /// Bringing the layout of a solve near to another.
    Nearest,
    /// Placing new units while the others stay.
    Baseline,
    Conflict,
    Rank,
    Explain,
    Regrets,
    Savings,
}

impl Task {
    fn name(self) -> &'static str {
        match self {
            Self::Solve | Self::Nearest => "solve",
            Self::Baseline => "baseline",
            Self::Conflict => "conflict",
            Self::Rank => "rank",
            Self::Explain => "explain",
            Self::Regrets => "regrets",
            Self::Savings => "savings",
        }
    }
}

/// How the task in hand is going.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Snapshot {
    pub task: &'static str,
    /// Of the best layout so far.
    pub total: Option<Decimal>,
    pub bound: Option<Decimal>,
    /// The share that is done of a long dynamic programme.
    pub done: Option<f64>,
    /// Whether no proof fits in the memory, so that the solve may not end unless it is stopped.
    pub lacks_memory: bool,
}

pub(crate) struct Stats {
    pub times: IndexMap<&'static str, Duration>,
    pub progress: Progress,
    pub threads: usize,
}

impl Session {
    pub fn new(control: Control, memory: Bytes) -> Self {
        Self { control, memory, held: Bytes::ZERO, log: Arc::default() }
    }

    /// For a task that has a stop of its own.
    pub(super) fn under(&self, control: Control) -> Self {
        Self { control, log: self.log.clone(), ..*self }
    }

    /// For tasks that run while another plant is in memory too.
    pub(super) fn beside(&self, other: &Plant) -> Self {
        Self {
            held: self.held + resident(other) - Bytes(PROGRAM_BYTES as f64),
            ..self.under(self.control.clone())
        }
    }

    /// For a task that must leave some of the time to others.
    pub(super) fn share(&self, share: f64) -> Self {
        self.under(self.control.share_of_the_time(share))
    }

    pub fn is_stopped(&self) -> bool {
        self.control.check().is_err()
    }

    fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn count(&self, stages: Stages) {
        for (stage, time) in stages.0 {
            *self.log().times.entry(stage).or_default() += time;
        }
    }

    pub fn stats(&self) -> Stats {
        Stats {
            times: self.log().times.clone(),
            progress: self.control.progress(),
            threads: rayon::current_num_threads(),
        }
    }

    pub(super) fn work<T>(&self, plant: &Plant, task: Task, work: impl FnOnce(Job) -> T) -> T {
        // Tables get what the model itself leaves, and of a small limit never less than half.
        let left = self.memory - self.held - resident(plant);
        let (memory, spare) =
            (left.max((self.memory / 2.0).min(LEAST_TABLES)), (left + OVERDRAFT).max(Bytes::ZERO));
        if task != Task::Nearest {
            self.control.begin();
        }
        self.log().task = Some((task, plant.places));
        let started = Instant::now();
        let result = work(Job {
            problem: &plant.problem,
            order: &plant.shape.order,
            memory,
            spare,
            control: &self.control,
            start: None,
        });
        let mut log = self.log();
        *log.times.entry(task.name()).or_default() += started.elapsed();
        log.task = None;
        result
    }

    fn snapshot(&self) -> Option<Snapshot> {
        let (log, progress) = (self.log(), self.control.progress());
        let (task, places) = log.task?;
        // Other tasks solve problems of their own making, whose totals would mislead.
        let money = |cost| matches!(task, Task::Solve | Task::Explain).then(|| Decimal::new(cost, places));
        let done = |(start, end): (u64, u64)| {
            progress.relaxations.saturating_sub(start) as f64 / (end - start).max(1) as f64
        };
        Some(Snapshot {
            task: task.name(),
            total: progress.best.and_then(money),
            bound: progress.bound.and_then(money),
            done: progress.stretch.map(done),
            lacks_memory: progress.proof_needs.is_some(),
        })
    }

    /// Runs `work`, and meanwhile tells `watcher` how it is going, from another thread.
    pub fn watched<T>(&self, mut watcher: impl FnMut(Snapshot) + Send, work: impl FnOnce() -> T) -> T {
        let (running, ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            // With no thread to be had, the work goes unwatched.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    if let Some(snapshot) = self.snapshot() {
                        watcher(snapshot);
                    }
                }
            });
            let _running = running;
            work()
        })
    }
}

/// About what the process holds besides the solver's tables.
pub(super) fn resident(plant: &Plant) -> Bytes {
    Bytes(PROGRAM_BYTES as f64) + plant.bytes
}

pub(crate) fn stopped_before(what: &str) -> Diagnostic {
    Diagnostic::new(Code::Stopped, format!("stopped before {what}"))
        .help("allow more time with `--time-limit`")
}
