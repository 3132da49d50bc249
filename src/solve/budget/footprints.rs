//! The budgets of the methods for footprints, each with its reason.

use crate::base::bytes::Bytes;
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
/// With more poses than this in all, a first layout looks near a linked unit first, from so many steps.
pub const MOST_SCANNED_POSES: usize = 2_000_000;
pub const FIRST_RADIUS: usize = 8;
/// A link that is not held by offset is read pair by pair only up to this many.
pub const MOST_PAIRS: usize = 30_000_000;
/// Areas are compared in this many of the regions that units are held to.
pub const MOST_REGIONS: usize = 64;
/// A search over poses that needs more than this has far too many to finish.
pub const MOST_ENUMERATED: Bytes = Bytes(128e6);
/// A plot is tabulated up to this many cells, and solved so once a solve may take this much for each.
pub const MOST_CELLS: f64 = 1e7;
pub const PER_CELL: Work = Work(20.0);
/// After a solve of more nodes than this, a second one for the nearest optimum is not worth the wait.
pub const NEAREST_NODES: u64 = 5_000_000;

/// What bounds and proofs get, for each unit of work on layouts. On a large plant the bound soon stalls, while
/// layouts still gain.
pub fn proving_share(units: usize) -> f64 {
    (16.0 / units as f64).clamp(0.2, 1.5)
}

/// The share of that for the searches that suit any plot. Beside a search on sides that can finish, they are worth a
/// little where units have few poses, since it does badly on costs with no pattern.
pub fn general_share(sides_may_prove: bool, most_poses: usize) -> f64 {
    match (sides_may_prove, most_poses) {
        (false, ..=1000) => 1.0,
        (true, ..=1000) | (false, _) => 0.125,
        (true, _) => 0.0,
    }
}

pub mod layouts {
    use super::Work;

    /// The tasks of a round: fixed, so that threads change nothing.
    pub const LEAST_TASKS: u64 = 4;
    pub const MOST_TASKS: u64 = 32;
    /// The share of a task that goes into polishing what it annealed.
    pub const POLISH_SHARE: f64 = 0.25;

    /// A part that is annealed again has this many units, and gets this much for each pair of them.
    pub const PART: std::ops::RangeInclusive<usize> = 4..=14;
    pub const PART_PER_PAIR: Work = Work(1e4);

    /// With less than this, annealing from scratch ends worse than the first layout.
    pub fn shortest(units: usize) -> Work {
        Work(2e3) * (units * units) as f64
    }

    /// With more than this, fresh starts do better than longer ones.
    pub fn longest(units: usize) -> Work {
        Work(2e5) * (units * units) as f64
    }
}

pub mod sides {
    use super::Work;

    /// The most terms in a stretch. Longer ones are beyond any search.
    pub const LONGEST: usize = 32;
    /// The whole plant is searched only up to this size, which also bounds the depth of the recursion.
    pub const MOST_UNITS: usize = 48;
    pub const MOST_TERMS: usize = 400;
    /// A stretch that is tied to the floor keeps clear of this many obstacles.
    pub const MOST_OBSTACLES: usize = 12;
    /// Held units that are more than this many steps from touching are compared only when all else stands.
    pub const NEAR_STEPS: i64 = 4;
    /// The first pass goes one part in this many of the way to the upper bound.
    pub const FIRST_STRIDES: i64 = 8;
    /// The stride doubles after a pass that did not multiply the window's work by this.
    pub const PASS_GROWTH: f64 = 2.0;
    /// A patch is split at once if it is too cheap by one part in this many of the target.
    pub const TOLERANCE_PARTS: i64 = 10;
    /// One more term is guessed to take this many times the work.
    pub const TERM_GROWTH: f64 = 2.0;
    /// A batch has the stretches whose rank is within this factor of the best.
    pub const BATCH_SPREAD: f64 = 2.0;
    /// The share of the whole plant's search, which is hopeless until the stretches are long.
    pub const WHOLE_SHARE: f64 = 0.25;
    /// The tasks of a window in one batch: fixed, so that threads change nothing.
    pub const TASKS: usize = 16;
    /// About what setting up a task takes; the least that is worth sharing; and the most.
    pub const LEAST_TASK: Work = Work(1e4);
    pub const SHARED_TASK: Work = Work(2e6);
    pub const MOST_TASK: Work = Work(2e7);
    /// The bound is shown this often, and a batch makes no more patches than this pays for.
    pub const BETWEEN_REPORTS: Work = Work(1e8);
    /// Tilts are looked for with this much, at so many scales, and kept if they add this share to the minima.
    pub const TILT: Work = Work(1e9);
    pub const TILT_SCALES: u32 = 10;
    pub const LEAST_TILT_GAIN: f64 = 0.02;
}

pub mod polish {
    use super::Work;

    /// One search takes this many times the work of planning it, and at least so much. Many short ones do better
    /// than a few long ones.
    pub const SEARCH_PER_PLAN: f64 = 20.0;
    pub const LEAST_SEARCH: Work = Work(1e6);
    /// A patch is split at once if it is too cheap by one part in this many of the layout's excess.
    pub const TOLERANCE_PARTS: i64 = 50;
    /// Every node looks at the whole plant, so on a larger one annealing does more in the time.
    pub const MOST_UNITS: usize = 150;
    pub const MOST_TERMS: usize = 400;
}
