//! Running the library on threads of our own, while the caller's thread lets go of the interpreter and heeds signals.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use weberc::{Options, Progress};

/// As much as the command has. A Python thread may have far less.
const STACK_BYTES: usize = 8 << 20;

/// How often signals are looked for. Work that ends sooner is not kept waiting.
const POLL: Duration = Duration::from_millis(50);

/// A pool serves one call at a time, since a worker that stole a part of another call's work could overrun its own
/// time limit.
struct Pool {
    threads: ThreadPool,
    asked: Option<usize>,
    process: u32,
}

/// Kept because on many cores, starting the threads takes longer than a small solve.
static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());
const MOST_IDLE: usize = 4;

/// It is locked only while attached to the interpreter, so Python never forks with it locked.
fn idle(_: Python) -> MutexGuard<'static, Vec<Pool>> {
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pool {
    fn take(py: Python, asked: Option<usize>) -> PyResult<Self> {
        let (process, mut idle) = (std::process::id(), idle(py));
        // A fork leaves the threads behind, and dropping their pool would take locks that they may hold.
        idle.extract_if(.., |pool| pool.process != process).for_each(std::mem::forget);
        if let Some(index) = idle.iter().rposition(|pool| pool.asked == asked) {
            return Ok(idle.remove(index));
        }
        let threads =
            ThreadPoolBuilder::new().num_threads(asked.unwrap_or(0)).stack_size(STACK_BYTES).build();
        let threads =
            threads.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
        Ok(Self { threads, asked, process })
    }

    fn put_back(self, py: Python) {
        let mut idle = idle(py);
        if idle.len() == MOST_IDLE {
            idle.remove(0);
        }
        idle.push(self);
    }
}

enum Event<T> {
    Progress(Progress),
    Done(std::thread::Result<T>),
}

/// Does work that has no point at which to stop. Ctrl-C leaves it behind.
pub fn call<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    let (sender, events) = mpsc::channel();
    run(py, threads, (sender, events), work, |_| py.check_signals())
}

/// Does work that stops on Ctrl-C, and also tells whether that came. A second one leaves the work behind, as does any
/// other exception from a signal handler or from `on_progress`. That is called on the caller's thread.
pub fn solve<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    options: Options,
    on_progress: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Options) -> T + Send + 'static,
) -> PyResult<(T, bool)> {
    let ((sender, events), stop) = (mpsc::channel(), Arc::<AtomicBool>::default());
    let mut options = options.cancel_on(stop.clone());
    if on_progress.is_some() {
        let sender = sender.clone();
        options = options.on_progress(move |progress| drop(sender.send(Event::Progress(progress))));
    }
    let tell = |(callback, progress): (&Bound<PyAny>, Progress)| {
        let [total, bound] = [progress.total(), progress.lower_bound()].map(|it| it.map(|it| it.to_string()));
        callback.call1((total, bound)).map(drop)
    };
    let heed =
        |progress| match py.check_signals().and_then(|()| on_progress.zip(progress).map_or(Ok(()), tell)) {
            Ok(()) => Ok(()),
            Err(error) => {
                let is_first = !stop.swap(true, Ordering::Relaxed);
                if is_first && error.is_instance_of::<PyKeyboardInterrupt>(py) { Ok(()) } else { Err(error) }
            }
        };
    let result = run(py, threads, (sender, events), move || work(&options), heed)?;
    Ok((result, stop.load(Ordering::Relaxed)))
}

/// Calls `heed` now and then until the work is done, with the latest progress if there is any.
fn run<T: Send + 'static>(
    py: Python,
    threads: Option<usize>,
    (sender, mut events): (mpsc::Sender<Event<T>>, mpsc::Receiver<Event<T>>),
    work: impl FnOnce() -> T + Send + 'static,
    mut heed: impl FnMut(Option<Progress>) -> PyResult<()>,
) -> PyResult<T> {
    let pool = Pool::take(py, threads)?;
    pool.threads.spawn(move || drop(sender.send(Event::Done(catch_unwind(AssertUnwindSafe(work))))));
    loop {
        let events = &mut events;
        let (progress, done) = py.detach(move || wait(events));
        if done.is_none() || progress.is_some() {
            heed(progress)?;
        }
        if let Some(result) = done {
            pool.put_back(py);
            return result.map_err(|panic| bug(&*panic));
        }
    }
}

/// Until the work is done or it is time to look for signals. Of the progress that came meanwhile, only the last counts.
fn wait<T>(events: &mpsc::Receiver<Event<T>>) -> (Option<Progress>, Option<std::thread::Result<T>>) {
    let (until, mut latest) = (Instant::now() + POLL, None);
    loop {
        match events.recv_timeout(until.saturating_duration_since(Instant::now())) {
            Ok(Event::Progress(progress)) => latest = Some(progress),
            Ok(Event::Done(result)) => return (latest, Some(result)),
            Err(RecvTimeoutError::Timeout) => return (latest, None),
            Err(RecvTimeoutError::Disconnected) => unreachable!("the work always sends its end"),
        }
    }
}

fn bug(panic: &(dyn Any + Send)) -> PyErr {
    let message =
        panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    PyRuntimeError::new_err(format!("a bug in weberc: {}", message.unwrap_or("a panic")))
}

#[test]
fn a_panic_becomes_an_exception_and_the_threads_go_on() {
    Python::initialize();
    Python::attach(|py| {
        let error = call(py, Some(1), || panic!("{} is out of range", 7)).unwrap_err();
        assert_eq!(error.to_string(), "RuntimeError: a bug in weberc: 7 is out of range");
        assert_eq!(call(py, Some(1), || 3).unwrap(), 3);
    });
}
