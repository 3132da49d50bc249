//! What a piece of work takes from the heap, for tests. `allocation_counter` is their global allocator.

/// In bytes, above what was in use when the work began.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heap {
    /// The most at any time. A vector that grows counts with both its old and its new room.
    pub peak: usize,
    /// What was still in use at the end, the result included.
    pub kept: usize,
}

/// Counts are kept by thread, so that other tests do not disturb them. The work therefore runs in a pool of one thread.
pub(crate) fn measure<T: Send>(work: impl FnOnce() -> T + Send) -> (T, Heap) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(8 << 20).build().unwrap();
    pool.install(|| {
        let mut result = None;
        let counts = allocation_counter::measure(|| result = Some(work()));
        let heap = Heap { peak: counts.bytes_max as usize, kept: counts.bytes_current.max(0) as usize };
        (result.unwrap(), heap)
    })
}

#[test]
fn counts_parallel_work_and_tells_the_peak_from_what_is_kept() {
    let filled = |bytes: usize| std::hint::black_box(vec![1u8; bytes]);
    let (_, heap) = measure(|| rayon::join(|| filled(1 << 20), || filled(2 << 20)).0);
    assert_eq!((heap.peak >> 20, heap.kept >> 20), (3, 1));
}
