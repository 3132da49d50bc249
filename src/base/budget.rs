//! The memory that reading a model may take, and the stop that it must heed.
//!
//! A budget is in force on a thread while `Budget::run` runs, so no stage has to pass it on. Every check of a `Limit`,
//! every `Diagnostics::note` and every count of bytes looks at the stop. Stages go on past errors, so a stop or a lack of
//! memory is no error: it unwinds to `run`, as rust-analyzer's cancellation does. With no budget, all of this does nothing.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::base::bytes::Bytes;

/// Reading may take this much beyond the limit. Most of it is let go before the solve.
const LEEWAY: Bytes = Bytes((64 << 20) as f64);

/// About what a short text or list takes from the allocator besides its own bytes.
pub(crate) const ALLOCATION: usize = 24;

pub(crate) struct Budget {
    memory: Bytes,
    is_stopped: Box<dyn Fn() -> bool + Send + Sync>,
    held: AtomicUsize,
}

/// What unwinds.
#[derive(Debug, PartialEq)]
pub(crate) enum Halt {
    Stopped,
    Memory { needed: Bytes, limit: Bytes },
}

thread_local!(static IN_FORCE: RefCell<Option<Arc<Budget>>> = const { RefCell::new(None) });

impl Budget {
    /// `is_stopped` is asked very often.
    pub fn new(memory: Bytes, is_stopped: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { memory, is_stopped: Box::new(is_stopped), held: AtomicUsize::new(0) }
    }

    pub fn run<T>(self, work: impl FnOnce() -> T) -> Result<T, Halt> {
        let result = panic::catch_unwind(AssertUnwindSafe(|| Share(Some(Arc::new(self))).enter(work)));
        result.map_err(|cause| match cause.downcast::<Halt>() {
            Ok(halt) => *halt,
            Err(panic) => panic::resume_unwind(panic),
        })
    }
}

/// The budget in force, for work on other threads.
pub(crate) struct Share(Option<Arc<Budget>>);

impl Share {
    pub fn of_this_thread() -> Self {
        Self(IN_FORCE.with_borrow(Option::clone))
    }

    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Outer(Option<Arc<Budget>>);
        impl Drop for Outer {
            fn drop(&mut self) {
                IN_FORCE.set(self.0.take());
            }
        }
        let _outer = Outer(IN_FORCE.replace(self.0.clone()));
        work()
    }
}

#[inline]
fn in_force<T>(read: impl FnOnce(&Budget) -> T) -> Option<T> {
    IN_FORCE.with_borrow(|budget| budget.as_deref().map(read))
}

#[cold]
fn halt(halt: Halt) -> ! {
    panic::resume_unwind(Box::new(halt))
}

/// Ends the work if it is stopped.
#[inline]
pub(crate) fn look() {
    if in_force(|budget| (budget.is_stopped)()) == Some(true) {
        halt(Halt::Stopped);
    }
}

/// Counts bytes that are about to be taken for the rest of the work, and ends it if they do not fit.
pub(crate) fn hold(bytes: usize) {
    let add =
        |budget: &Budget| (Bytes((budget.held.fetch_add(bytes, Relaxed) + bytes) as f64), budget.memory);
    if let Some((needed, limit)) = in_force(add).filter(|&(needed, limit)| needed > limit + LEEWAY) {
        halt(Halt::Memory { needed, limit });
    }
    look();
}

/// Of what was counted.
pub(crate) fn release(bytes: usize) {
    in_force(|budget| budget.held.update(Relaxed, Relaxed, |held| held.saturating_sub(bytes)));
}

pub(crate) fn held() -> usize {
    in_force(|budget| budget.held.load(Relaxed)).unwrap_or(0)
}

pub(crate) fn memory_limit() -> Bytes {
    in_force(|budget| budget.memory).unwrap_or(Bytes::UNLIMITED)
}

/// Bytes that count until this is dropped.
#[derive(Debug, Default)]
#[must_use]
pub(crate) struct Held(usize);

impl Held {
    pub fn of(bytes: usize) -> Self {
        let mut held = Self(0);
        held.add(bytes);
        held
    }

    pub fn add(&mut self, bytes: usize) {
        self.0 += bytes;
        hold(bytes);
    }

    pub fn bytes(&self) -> usize {
        self.0
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        if self.0 > 0 {
            release(self.0);
        }
    }
}

#[test]
fn only_what_is_held_at_one_time_counts() {
    let run = |work: fn()| Budget::new(Bytes(1e8), || false).run(work);
    let too_much = Err(Halt::Memory { needed: Bytes(2e8), limit: Bytes(1e8) });
    assert_eq!(run(|| (0..9).for_each(|_| drop(Held::of(100_000_000)))), Ok(()));
    assert_eq!(run(|| (0..2).for_each(|_| hold(100_000_000))), too_much);
    let elsewhere = || {
        let share = Share::of_this_thread();
        rayon::scope(|scope| scope.spawn(|_| share.enter(|| hold(200_000_000))));
    };
    assert_eq!(run(elsewhere), too_much);
    assert_eq!(Budget::new(Bytes(1e8), || true).run(look), Err(Halt::Stopped));
    assert_eq!((held(), memory_limit()), (0, Bytes::UNLIMITED));
}
