//! The sparse programme.

use super::Work;

/// A plain programme of less work is as quick or quicker, as measured on random costs.
pub const LEAST_PROGRAMME: Work = Work(1.5e8);
/// Its share of the plain programme's work: little until a pass has had to cut only some of its layers.
pub const TRIAL_SHARE: f64 = 0.1;
pub const FULL_SHARE: f64 = 0.6;
pub const SOME_CUTS: f64 = 0.72;
/// Each pass is this many times as wide as the last. After one with few cuts, a pass that only nearly closes the
/// gap would cost nearly as much as the proof, so the width leaps.
pub const GROWTH: f64 = 8.0;
pub const WORK_GROWTH: f64 = 4.0;
pub const FEW_CUTS: f64 = 0.5;
pub const LEAP: f64 = 256.0;
/// The beam before a leap grows this many times as fast as the work, since the thresholds rest on it.
pub const BEAM_LEAD: f64 = 1.5;
/// What the first passes are taken to need, for each state and for each cell.
pub const STATE: Work = Work(400.0);
pub const TABLES_PER_CELL: Work = Work(6.0);
/// The states' share of the memory, if the links' rows leave that much, and the most states that a layer can number.
pub const MEMORY: f64 = 0.8;
pub const WIDEST: f64 = 1e9;

/// How many times the last round's work a leap takes, as measured on random costs.
pub fn leap_growth(cut: f64) -> f64 {
    1.0 + 20.0 * cut * cut
}
