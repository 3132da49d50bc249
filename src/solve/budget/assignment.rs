//! The methods of quadratic assignment problems.

use super::{Bytes, Work};

/// With more positions, a step of the tabu search is too slow for it to be the best heuristic.
pub const MOST_POSITIONS: usize = 1000;
/// What the flows and a generation's searches hold for each pair of positions.
pub const PAIR_BYTES: Bytes = Bytes(200.0);
/// What tabu search may take before any search for a proof, if its population does not agree sooner.
pub const FIRST_TABU: Work = Work(2e10);
/// Of a solve with a limit on its work, one turn takes at most this share, so that a proof keeps most.
pub const TABU_SHARE: f64 = 0.25;
/// The population, and the children of a generation. Fixed, so that threads change nothing.
pub const MEMBERS: usize = 16;
pub const CHILDREN: u64 = 8;
/// It starts again after this many generations in which no child joined.
pub const STALE_GENERATIONS: usize = 4;
/// It agrees once this many searches have each come to the best layout.
pub const AGREEING: usize = 3;
/// A child's tabu search: its steps for each unit, and its most work.
pub const STEPS_PER_UNIT: usize = 100;
pub const MOST_CHILD: Work = Work(3e8);
/// It goes in stretches, between which one unit in so many is swapped at random.
pub const STRETCH_PER_UNIT: usize = 20;
pub const STEPS_PER_CHECK: usize = 2000;
pub const SHAKE_ONE_IN: usize = 5;
/// A swap stays tabu for a random number of steps, between the units divided by each of these.
pub const TENURE: [usize; 2] = [10, 3];

/// The search holds a set of positions in 32 bits. No proof is in its reach past that anyway.
pub const MOST_SEARCHED: usize = 32;
/// Small problems end in this, and others are then estimated from this many probes.
pub const FIRST_TURN: Work = Work(2e7);
pub const PROBES: u64 = 64;
/// A search of more than this, about a day, is left to the stronger bounds.
pub const IN_REACH: Work = Work(1e14);
/// Every child is bounded before branching at a node that has this share of the root's slack, and more units.
pub const STRONG_SHARE: f64 = 0.5;
pub const STRONG_UNITS: u32 = 10;
/// The dives of a round, and the open nodes that each is dealt. Past the most, the search goes deep.
pub const DIVES: usize = 16;
pub const NODES_PER_DIVE: usize = 256;
pub const MOST_OPEN: usize = 30_000;

/// What the stronger bounds get before a search of this much. Where they win, they mostly do so in a moment.
pub fn before_search(work: Work) -> Work {
    (work * 0.3).min(Work(1e9)).max(work * 0.03)
}
