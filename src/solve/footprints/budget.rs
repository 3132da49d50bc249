//! The budgets of the methods for footprints, each with its reason.

use crate::solve::work::Work;

/// Reading the clock this seldom costs nothing, and a stop is still prompt.
pub const BETWEEN_CHECKS: Work = Work(2e5);
/// A solve that is stopped at once still gets this much for a first layout, and as much for a first bound.
pub const GRACE: Work = Work(1e8);
/// The first round settles a small model. Each later one is this many times longer, up to the last.
pub const FIRST_ROUND: Work = Work(1e6);
pub const GROWTH: f64 = 2.0;
pub const LONGEST_ROUND: Work = Work(2e9);
/// Up to this many units, the reach of every pair is worked out beforehand.
pub const MOST_TABULATED_UNITS: usize = 200;
/// A link that is not held by offset is read pair by pair only up to this many.
pub const MOST_PAIRS: usize = 30_000_000;
/// Areas are compared in this many of the regions that units are held to.
pub const MOST_REGIONS: usize = 64;
