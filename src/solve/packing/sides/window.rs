//! How far the search of one window has got.
//!
//! It goes in passes, each of which looks for an excess below some target. A pass that finds none raises the lower
//! bound to its target, so a window that is too large to finish still gives a bound.

use super::search::{Goal, Path};
use crate::problem::Cost;
use crate::solve::driver::Work;
use crate::solve::driver::branch::Frontier;

/// The first pass goes one part in this many of the way to the upper bound.
const FIRST_STRIDES: i64 = 8;
/// An envelope is split at once if it is too cheap by one part in this many of the target.
const TOLERANCE_PARTS: i64 = 10;

/// A stretch is only a bound, so one part in this many of it is not worth a search.
const SLACK_PARTS: i64 = 500;

#[derive(Clone)]
pub(super) struct Window {
    /// No layout that beats the incumbent has less excess in the window.
    pub lower: Cost,
    /// A search for more than this would be in vain.
    pub upper: Cost,
    pub spent: Work,
    /// What is left of the pass.
    pub open: Frontier<Path>,
    target: Cost,
    stride: Cost,
    tolerance: Cost,
    /// What had been spent when the pass began.
    spent_before: Work,
}

impl Window {
    pub const NEW: Self = Self {
        lower: 0,
        upper: Cost::MAX,
        spent: Work::ZERO,
        open: Frontier::EMPTY,
        target: 0,
        stride: 0,
        tolerance: 0,
        spent_before: Work::ZERO,
    };

    pub fn in_one_pass() -> Self {
        Self { stride: Cost::MAX, ..Self::NEW }
    }

    pub fn is_settled(&self) -> bool {
        self.lower >= self.upper
    }

    /// The goal of the pass, which begins now if none is under way.
    pub fn goal(&mut self, is_whole: bool) -> Goal {
        if self.open.is_empty() || self.lower >= self.target {
            let gap = self.upper - self.lower;
            self.stride = if self.stride == 0 { gap / FIRST_STRIDES + 1 } else { self.stride.min(gap) };
            // A pass that ends just short of the top would cost nearly as much as the last one.
            self.target =
                if gap - self.stride < self.stride / 2 { self.upper } else { self.lower + self.stride };
            (self.open, self.spent_before, self.tolerance) =
                (Frontier::new(self.lower, Path::new()), self.spent, self.target / TOLERANCE_PARTS);
        }
        Goal {
            cutoff: self.target.min(self.upper),
            lower: self.lower,
            tolerance: self.tolerance,
            slack: (!is_whole).then_some(self.target / SLACK_PARTS),
        }
    }

    /// To be called once all searches of a batch have handed back what they left open.
    pub fn end_batch(&mut self) {
        if self.open.is_empty() {
            self.lower = self.lower.max(self.target.min(self.upper));
            // The stride doubles after a pass that did not double the work.
            if self.spent < self.spent_before * 2.0 {
                self.stride = self.stride.saturating_mul(2);
            }
        }
    }
}
