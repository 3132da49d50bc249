//! What a piece of work takes from the heap, for tests. This is their global allocator.

use std::alloc::System;
use std::cell::Cell;
use std::sync::Once;

use tracking_allocator::{AllocationGroupId, AllocationRegistry, AllocationTracker, Allocator};

#[global_allocator]
static ALLOCATOR: Allocator<System> = Allocator::system();

/// Of one thread, so that other tests do not disturb them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Counts {
    /// In bytes.
    pub in_use: usize,
    peak: usize,
    /// A measure of work that does not depend on the machine.
    pub allocations: usize,
}

thread_local!(static COUNTS: Cell<Counts> = const { Cell::new(Counts { in_use: 0, peak: 0, allocations: 0 }) });

struct Tracker;

impl AllocationTracker for Tracker {
    fn allocated(&self, _: usize, bytes: usize, _: usize, _: AllocationGroupId) {
        let Counts { in_use, peak, allocations } = COUNTS.get();
        COUNTS.set(Counts {
            in_use: in_use + bytes,
            peak: peak.max(in_use + bytes),
            allocations: allocations + 1,
        });
    }

    fn deallocated(&self, _: usize, bytes: usize, _: usize, _: AllocationGroupId, _: AllocationGroupId) {
        let counts = COUNTS.get();
        COUNTS.set(Counts { in_use: counts.in_use.saturating_sub(bytes), ..counts });
    }
}

/// Within `measure`, since it began.
pub(crate) fn so_far() -> Counts {
    COUNTS.get()
}

/// In bytes, above what was in use when the work began.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heap {
    /// The most at any time. A vector that grows counts with both its old and its new room.
    pub peak: usize,
    /// What was still in use at the end, the result included.
    pub kept: usize,
}

/// The work runs in a pool of one thread, so that all of it is counted.
pub(crate) fn measure<T: Send>(work: impl FnOnce() -> T + Send) -> (T, Heap) {
    static TRACKING: Once = Once::new();
    TRACKING.call_once(|| {
        AllocationRegistry::set_global_tracker(Tracker).unwrap();
        AllocationRegistry::enable_tracking();
    });
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(8 << 20).build().unwrap();
    pool.install(|| {
        COUNTS.set(Counts::default());
        let result = work();
        (result, Heap { peak: so_far().peak, kept: so_far().in_use })
    })
}

#[test]
fn counts_parallel_work_and_tells_the_peak_from_what_is_kept() {
    let filled = |bytes: usize| std::hint::black_box(vec![1u8; bytes]);
    let (_, heap) = measure(|| rayon::join(|| filled(1 << 20), || filled(2 << 20)).0);
    assert_eq!((heap.peak >> 20, heap.kept >> 20), (3, 1));
}
