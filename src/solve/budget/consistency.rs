//! The search by soft arc consistency.

use super::Work;

/// Its work beside that of the other methods, where they bound no better than it does and where far better.
pub const MOST_SHARE: f64 = 6.0;
pub const LEAST_SHARE: f64 = 0.1;
/// At the start they are taken to have done this much, about a fifth of a sweep of triangles. A small problem
/// gets the least turn whatever the share.
pub const HEAD_START_PER_CELL: Work = Work(40.0);
pub const LEAST_TURN: Work = Work(4e7);
/// It has that turn before any pruning, on fewer cells than this, unless the programme is short.
pub const FEW_CELLS: f64 = 3e5;
pub const LONG: Work = Work(2e9);
/// Its share of the programme's work, which is all lost on random costs. Before a long one, it is worth more.
pub fn before_programme(work: Work) -> Work {
    work * if work < LONG { 0.02 } else { 0.1 }
}
/// The share of the memory for its tables, and again for its searchers.
pub const MEMORY: f64 = 0.25;

/// The searchers of a round. One alone learns where the failures are, and finds a good layout for the others.
pub fn searchers(searched: Work) -> usize {
    ((searched / Work(1e7)) as usize).clamp(1, 8)
}
