//! A count of work that no stage has to remember: the steps that all of them are made of count themselves. Tests use it
//! to show that no stage runs long without looking at the stop. Other builds have none of it.

/// Counts steps that each take about as long as reading a cost from a table.
#[cfg(not(test))]
#[inline(always)]
pub(crate) fn touch(_steps: usize) {}

#[cfg(test)]
pub(crate) use self::counting::*;

#[cfg(test)]
mod counting {
    use std::cell::Cell;

    /// A look stands for this many, so that loops which count nothing else still come to their stop.
    const LOOK: usize = 300;

    thread_local! {
        static STEPS: Cell<usize> = const { Cell::new(0) };
        /// The count by which the next look is due.
        static DUE: Cell<usize> = const { Cell::new(usize::MAX) };
        static AUDIT: Cell<Option<Audit>> = const { Cell::new(None) };
    }

    /// In steps.
    #[derive(Clone, Copy)]
    pub(crate) struct Audit {
        pub most_between_looks: usize,
        pub stop_after: usize,
    }

    impl Audit {
        /// Returns the steps that some work took, all of which must be on this thread. A stage that goes on too long
        /// panics there and then, so that a backtrace shows it.
        pub fn of<T>(self, work: impl FnOnce() -> T) -> (T, usize) {
            STEPS.set(0);
            DUE.set(self.most_between_looks);
            AUDIT.set(Some(self));
            let result = work();
            DUE.set(usize::MAX);
            AUDIT.set(None);
            (result, STEPS.get())
        }
    }

    #[inline]
    pub(crate) fn touch(steps: usize) {
        STEPS.set(STEPS.get() + steps);
        assert!(STEPS.get() <= DUE.get(), "a stage ran long without looking at the stop");
    }

    /// Takes note of a look, and says whether an audit's stop has come.
    pub(crate) fn look() -> bool {
        AUDIT.get().is_some_and(|audit| {
            STEPS.set(STEPS.get() + LOOK);
            DUE.set(STEPS.get() + audit.most_between_looks);
            STEPS.get() > audit.stop_after
        })
    }

    #[test]
    #[should_panic(expected = "without looking")]
    fn work_that_does_not_look_fails_an_audit() {
        Audit { most_between_looks: 10, stop_after: 1000 }.of(|| (0..3).for_each(|_| touch(4)));
    }
}
