//! Every budget of the solver, with its reason. What one operation costs is estimated beside its loop instead.
//!
//! A *cell* is one entry of a cost table, so a number of cells measures one pass over a problem.

use super::work::Work;
use crate::base::bytes::Bytes;

/// When each method takes over. Tests change these to force a method on problems small enough for brute force.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// Scales the size from which pruning is tried.
    pub least_pruning: f64,
    /// How many times a node's own work the dynamic programme may take to finish it.
    pub leaf_work: f64,
    /// Scales the length of a dive.
    pub dive_work: f64,
    /// Bounds and search may use this much whatever the memory limit.
    pub least_working_memory: Bytes,
    pub always_branch: bool,
    pub always_relax: bool,
    pub heuristics: bool,
    pub symmetry: bool,
}

pub(super) const TUNING: Tuning = Tuning {
    least_pruning: 1.0,
    leaf_work: 5.0,
    dive_work: 1.0,
    least_working_memory: Bytes(32e6),
    always_branch: false,
    always_relax: false,
    heuristics: true,
    symmetry: true,
};

pub(super) mod programme {
    use super::Work;

    /// A programme of more work than this, some days, is never run.
    pub const MOST: Work = Work(1e15);
    /// This many forward passes count as one, so that the course of a solve seldom depends on the memory.
    pub const FREE_PASSES: f64 = 4.0;
    /// Below this much for each term, looking for a better order costs more than it could save.
    pub const ORDERING_PER_TERM: Work = Work(20_000.0);
    /// Another order must cut the work to this share, since estimates are no finer.
    pub const BETTER_ORDER: f64 = 0.9;
    /// Below this much, separate lines are not worth solving separately.
    pub const SMALL: Work = Work(1e7);
}

pub(super) mod without_capacities {
    use super::Work;

    /// While the best layout breaks the capacities, more than this would only buy a weak bound.
    pub const MOST: Work = Work(2e8);
}

pub(super) mod heuristics {
    use super::Work;

    /// The first run, for each cell: about what building a network and sweeping it takes.
    pub const FIRST_PER_CELL: Work = Work(20.0);
    /// The longest run. Fresh starts do better than longer ones.
    pub const MOST: Work = Work(2e9);
    /// Any run counts as this much, so that doubling gets somewhere.
    pub const LEAST: Work = Work(1e5);
    /// Fixed, so that the result does not depend on the number of threads.
    pub const ANNEALING_RUNS: u64 = 4;
    /// A network of its own pays for a beam from this much for each cell, and is ready after this many sweeps.
    pub const FRESH_BEAM_PER_CELL: Work = Work(100.0);
    pub const FRESH_BEAM_SWEEPS: usize = 5;
    /// A beam's share of the memory, which leaves room for two networks.
    pub const BEAM_MEMORY: f64 = 0.25;
    /// The programme runs on the first of these numbers of positions for each unit that it can afford.
    pub const FAVOURITES: [usize; 4] = [6, 4, 3, 2];

    /// The share of a search's work so far that goes to heuristics. It falls off, since the longer an incumbent
    /// stands, the likelier it is optimal.
    pub fn during_search(searched: Work) -> Work {
        searched * (0.15 / (1.0 + searched / Work(2e10)))
    }
}

pub(super) mod pruning {
    use super::{Bytes, Work};

    /// The share of the programme's work that may go into making it smaller: little while that may all be lost, as
    /// it is on random costs, and more once bounds are seen to prune well.
    pub const TRIAL_SHARE: f64 = 0.03;
    pub const FULL_SHARE: f64 = 0.5;
    /// Bounds prune well if they leave less than this share of all cells, or of a sample's.
    pub const WELL_PRUNED: f64 = 0.5;
    pub const WELL_PRUNED_SAMPLE: f64 = 0.1;
    /// A sample frees one unit in this many. With too few units it would say nothing.
    pub const SAMPLE_ONE_IN: usize = 10;
    pub const LEAST_UNITS_TO_SAMPLE: usize = 60;
    /// Past its share, pruning goes on while a round saves the programme this many times its own work.
    pub const PAYBACK: f64 = 2.0;
    /// A backstop: slow gains end it long before.
    pub const MOST_ROUNDS: usize = 200;
    /// A round has stalled if it closes less than this share of the gap, and keeps this share of the cells.
    pub const SLOW_GAIN: f64 = 0.03;
    pub const SLOW_SHRINKING: f64 = 0.9;
    /// Below this share of the gap for a round, branching gains more.
    pub const LEAST_GAIN: f64 = 0.008;
    /// Heuristics get this share of the work so far, each time that has grown by this factor.
    pub const HEURISTIC_SHARE: f64 = 0.5;
    pub const HEURISTIC_GROWTH: f64 = 1.5;
    /// What a sweep of triangles may take for each cell of the pairs. Where pairs already prune well, branching
    /// closes the gap sooner than dear triangles do.
    pub const CHEAP_TRIANGLES: Work = Work(40.0);
    pub const DEAR_TRIANGLES: Work = Work(200.0);
    /// Triangles need several sweeps, so one is held to this, and to this share of the allowance.
    pub const MOST_TRIANGLES: Work = Work(1e9);
    pub const TRIANGLE_SHARE: f64 = 0.25;
    /// A network with triangles stays within this share of the memory, so that a search can copy it.
    pub const TRIANGLE_MEMORY: f64 = 0.125;

    /// What a network and a few sweeps of it take.
    pub fn least_work(cells: f64, units: usize) -> Work {
        Work(10.0 * cells + 2000.0 * units as f64)
    }

    /// A search holds a few copies of the network.
    pub fn least_memory(cells: f64) -> Bytes {
        Bytes(4.0 * 8.0 * cells)
    }
}

pub(super) mod search {
    use super::{Bytes, Work};

    /// With less for each cell, a few hundred sweeps, it would not get far enough to spare the programme.
    pub const LEAST_PER_CELL: Work = Work(500.0);
    /// The dives of a round: fixed, so that threads change nothing, and fewer where their networks have more cells
    /// together than this.
    pub const MOST_DIVES: usize = 16;
    pub const ROUND_CELLS: f64 = 2e7;
    /// Shares of the memory: for the networks that a round's dives start from, for their stacks, for open nodes
    /// that keep their networks, and for all open nodes before the search turns to going deep.
    pub const START_MEMORY: f64 = 0.125;
    pub const STACK_MEMORY: f64 = 0.25;
    pub const WARM_MEMORY: f64 = 0.25;
    pub const POOL_MEMORY: f64 = 0.5;
    /// More warm nodes than this would save little.
    pub const MOST_WARM: Bytes = Bytes(256e6);
    /// A dive may run this many times its length to reach a first dead end, since that is where layouts are found.
    pub const OVERRUN: f64 = 100.0;
    /// A node is branched on after this many rounds, or once one closes less than this share of its gap.
    pub const MOST_ROUNDS: usize = 50;
    pub const LEAST_GAIN: f64 = 0.1;
    /// What branching on costs at least, for each unit with a choice.
    pub const LEAF_PER_UNIT: Work = Work(3000.0);
    /// A leaf is not even planned if its tables have more cells than this for each unit of its allowance.
    pub const LEAF_CELLS_PER_WORK: f64 = 3.0;

    /// Short dives at first spread a better layout quickly; long ones later keep the threads busy.
    pub fn dive(searched: Work) -> Work {
        (searched / 100.0).max(Work(1e6)).min(Work(3e7))
    }
}

pub(super) mod lagrange {
    use super::Work;

    /// The largest programme that is run again and again.
    pub const MOST_PROGRAMME: Work = Work(3e8);
    /// Subgradient steps. A node starts from its parent's prices, so a few are enough.
    pub const ROOT_STEPS: usize = 100;
    pub const NODE_STEPS: usize = 8;
    /// It is dropped if it has not passed the network's bound after this much.
    pub const ROOT_TRIAL: Work = Work(2e7);
    /// It is worth running at every node if at the root it closes more than one part in this many of the gap.
    pub const GAP_PARTS: i64 = 4;
}

pub(super) mod symmetry {
    /// A floor has a handful of automorphisms, and any subset of them is safe to use.
    pub const MOST_AUTOMORPHISMS: usize = 128;
    /// Some hundredths of a second, which a search of any length repays.
    pub const STEPS: usize = 5_000_000;
    /// A unit is compared with this many classes of twins, which keeps the time linear.
    pub const TWIN_CLASSES: usize = 200;
}

pub(super) mod regrets {
    use super::Work;

    /// With more work than this for the passes, a pruned solve for each unit and position is likely the quicker.
    pub const MOST_PASSES: Work = Work(3e11);
    /// The solves that share the memory. Fixed, so that threads change nothing.
    pub const AT_ONCE: usize = 4;
}

pub(super) mod ranking {
    use super::Work;

    /// Up to this much work, exact regrets are the best way to find the positions worth keeping.
    pub const MOST_PASSES: Work = Work(3e9);
    /// Moves of this many units are enough for a first cutoff on a long chain.
    pub const SAMPLED_UNITS: usize = 200;
    /// Pruning is done once for many solves: these rounds on pairs, and the rest with triangles that fit.
    pub const PAIR_ROUNDS: usize = 4;
    pub const ROUNDS: usize = 12;
    pub const TRIANGLES: Work = Work(1e8);
    pub const TRIANGLE_MEMORY: f64 = 0.5;
}

pub(super) mod conflict {
    use super::Work;

    /// One trial, and all of them. A conflict that is not minimal is still true, so it is worth only seconds.
    pub const TRIAL: Work = Work(1e8);
    pub const ALL: Work = Work(3e9);
}

pub(super) mod nearest {
    /// After a solve that took more than this, a second one is not worth the wait.
    pub const MOST_RELAXATIONS: u64 = 20_000_000_000;
    pub const MOST_NODES: u64 = 20_000;
}
