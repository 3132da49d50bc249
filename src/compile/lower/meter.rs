//! Counting the cells and the operations that lowering takes.
//!
//! A model may pass their limits only after many seconds of work. So a first go at it turns to samples as soon as the work
//! grows large: it counts every table in full, but fills only a few of its cells. Its counts are no more than the true ones.

use crate::base::budget;
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::{FORMULA_STEPS, TABLE_CELLS};
use crate::problem::Cost;

/// Costs may take this much whatever the memory limit, as the solver's bounds may.
const ALWAYS_ALLOWED: Bytes = Bytes(32e6);

/// Values are sampled once so many operations or cells are counted. Most models never come that far.
const LARGE_STEPS: usize = 4_000_000;
const LARGE_CELLS: usize = 12_000_000;
/// So many values stand for those of a field that has at least so many.
const SAMPLE: [usize; 2] = [8, 256];
/// A go that samples values is given up after so many operations that it did not only count: a few tenths of a second.
const MOST_EFFORT: usize = 12_000_000;

#[derive(Default)]
pub(super) struct Meter {
    cells: usize,
    steps: usize,
    effort: usize,
    pub may_sample: bool,
    /// If so, the costs are wrong.
    pub has_sampled: bool,
    samples_values: bool,
    /// Whether the values in hand may not be sampled.
    pub needs_all: bool,
    /// If so, the error that ended the go means nothing.
    pub has_given_up: bool,
}

impl Meter {
    /// Counts cells that will be held until the end.
    pub fn hold(&mut self, cells: usize) -> Fallible<()> {
        self.count(cells)?;
        budget::hold(cells * size_of::<Cost>());
        Ok(())
    }

    /// The same for those that take their memory already.
    pub fn count(&mut self, cells: usize) -> Fallible<()> {
        self.cells += cells;
        TABLE_CELLS.check(self.cells)?;
        let (needed, limit) = (Bytes((self.cells * size_of::<Cost>()) as f64), budget::memory_limit());
        if needed <= limit.max(ALWAYS_ALLOWED) {
            return Ok(());
        }
        let message = format!("the model's costs need at least {needed}, and the memory limit is {limit}");
        Err(Box::new(
            Diagnostic::new(Code::NeedsMemory, message).help("raise `--memory`, or use fewer positions"),
        ))
    }

    /// Counts operations against their limit.
    pub fn work(&mut self, steps: usize) -> Fallible<()> {
        self.steps += steps;
        FORMULA_STEPS.check(self.steps)
    }

    /// Takes note of operations that are done even in a sample.
    pub fn exert(&mut self, steps: usize) -> Fallible<()> {
        self.effort += steps;
        budget::look();
        if self.samples_values && self.effort > MOST_EFFORT { Err(self.give_up()) } else { Ok(()) }
    }

    pub fn give_up(&mut self) -> Box<Diagnostic> {
        self.has_given_up = true;
        Box::new(FORMULA_STEPS.exceeded())
    }

    /// How many of a field's values to work out.
    pub fn sample(&mut self, values: usize) -> usize {
        let [sample, least] = SAMPLE;
        if !self.may_sample || self.needs_all || values < least {
            return values;
        }
        self.samples_values |=
            (self.steps > LARGE_STEPS || self.cells > LARGE_CELLS) && self.effort < MOST_EFFORT / 2;
        self.has_sampled |= self.samples_values;
        if self.samples_values { sample } else { values }
    }
}
