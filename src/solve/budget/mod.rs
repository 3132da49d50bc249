//! The solver's budgets, each with its reason. What one operation costs is estimated beside its loop.
//!
//! A *cell* is one entry of a cost table, so a number of cells measures one pass over a problem.

pub(super) mod assignment;
pub(super) mod consistency;
pub(super) mod footprints;
pub(super) mod sparse;

use super::work::Work;
use crate::base::bytes::Bytes;

/// When each method takes over. Tests change these to force a method on problems small enough for brute force.
#[derive(Clone, Copy)]
pub(super) struct Tuning {
    /// Scales the sizes from which pruning and the sparse programme are tried.
    pub least_pruning: f64,
    /// How many times a node's own work the dynamic programme may take to finish it.
    pub leaf_work: f64,
    /// Scales the length of a dive.
    pub dive_work: f64,
    /// Bounds and search may use this much whatever the memory limit.
    pub least_working_memory: Bytes,
    /// Scales the size from which tables are avoided.
    pub large_floor: f64,
    /// The least share of all pairs that are linked in a model for the methods of assignment problems.
    pub assignment_density: f64,
    /// Scales the share of the search by arc consistency.
    pub arc_share: f64,
    /// The width of the sparse programme's first pass.
    pub first_width: f64,
    pub sparse: bool,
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
    large_floor: 1.0,
    assignment_density: 0.2,
    arc_share: 1.0,
    first_width: 512.0,
    sparse: true,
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
    /// Units with no more layouts than this take it a moment, even if all of them are linked.
    pub const FEW_LAYOUTS: f64 = 1e9;
    /// Below this much, separate lines are not worth solving separately.
    pub const SMALL: Work = Work(1e7);
}

pub(super) mod separate {
    use super::Work;

    /// What each group gets before any gets more. Most are solved in it, and the others lose little.
    pub const FIRST_TURN: Work = Work(3e8);
}

pub(super) mod without_capacities {
    use super::Work;

    /// While the best layout breaks the capacities, more than this would only buy a weak bound.
    pub const MOST: Work = Work(2e8);
}

pub(super) mod floors {
    use super::Work;

    /// A floor is large if its tables have more cells than this, and this many for each position of each unit.
    pub const LEAST_CELLS: f64 = 3e6;
    pub const LEAST_CELLS_PER_CHOICE: f64 = 50.0;
    /// Without a lattice, a message takes as long as a table does, so it pays only on this few links for each unit.
    pub const MOST_SCANNED_LINKS: usize = 5;
    /// What the problem along one axis may take, before the other methods have their turn.
    pub const AXIS: Work = Work(5e9);
    /// The share of the memory for messages. The rest is for blocks, and for the domains that are handed over.
    pub const MESSAGE_MEMORY: f64 = 0.6;
    /// Messages have stalled once this many rounds close less than this share of the gap, and keep this share of
    /// the cells.
    pub const STALL_ROUNDS: usize = 8;
    pub const SLOW_GAIN: f64 = 0.03;
    pub const SLOW_SHRINKING: f64 = 0.8;
    /// Their share of all work after that. On a crowded floor, better prices still lead to better layouts.
    pub const STALLED_SHARE: f64 = 0.03;
    pub const CROWDED_STALLED_SHARE: f64 = 0.12;
    /// What tables are taken to need for each cell. They take over once as much has been spent without them.
    pub const TABLES_PER_CELL: Work = Work(30.0);
    pub const CAPACITY_TABLES_PER_CELL: Work = Work(100.0);
    pub const CROWDED_TABLES_PER_CELL: Work = Work(4000.0);
    /// With more units than this, splitting blocks seldom ends in a proof; with capacities it then gets little.
    pub const FEW_UNITS: usize = 30;
    pub const CROWDED_SPLIT_SHARE: f64 = 0.02;
    /// The share of all work for heuristics, unless nothing else is due.
    pub const HEURISTIC_SHARE: f64 = 0.2;
    pub const CROWDED_HEURISTIC_SHARE: f64 = 0.7;
    /// After this many rounds, messages are a good guide to where the units belong.
    pub const GUIDING_ROUNDS: usize = 16;
    /// The largest programme over the positions near a layout.
    pub const NUDGE: Work = Work(2e8);
    /// A block with no more cells than this is given to the tables, for this much.
    pub const LEAF_CELLS: f64 = 1e5;
    pub const LEAF: Work = Work(1e8);
    /// Its share of the memory, since several run at once beside the messages.
    pub const LEAF_MEMORY: f64 = 0.125;
    /// One that the tables finish is taken to have cost this many times their least work.
    pub const FINISHED_LEAF: f64 = 3.0;
}

pub(super) mod lineages {
    use std::ops::RangeInclusive;

    use super::Work;

    /// The first lineage anneals all units for this many sweeps, or this much if that is less. Each later one takes
    /// this many times as long, up to so many sweeps for each unit that there is.
    pub const FIRST_SWEEPS: f64 = 4000.0;
    pub const FIRST_WORK: Work = Work(5e7);
    pub const GROWTH: f64 = 2.0;
    pub const MOST_SWEEPS_PER_UNIT: f64 = 200.0;
    /// The regions of one round. Fixed, so that threads change nothing.
    pub const REGIONS: u64 = 8;
    /// The units of a region, and its sweeps for each of them.
    pub const REGION_UNITS: RangeInclusive<usize> = 24..=56;
    pub const SWEEPS_PER_UNIT: usize = 50;
    /// A lineage ends once its regions have covered each unit this often with no gain, or have taken this many
    /// times the work of its start.
    pub const PATIENCE: f64 = 12.0;
    pub const LIFE: f64 = 1.3;
    /// The best layouts of this many ended lineages are crossed with the next.
    pub const ANCESTORS: usize = 12;
}

pub(super) mod split {
    use super::Bytes;

    /// The blocks that a round splits. Fixed, so that threads change nothing.
    pub const AT_ONCE: usize = 2;
    /// The memory must hold this many copies of the root.
    pub const LEAST_COPIES: f64 = 8.0;
    /// Past the first share of the memory, or this much, the search goes deep. Past the second it stands still.
    pub const POOL_MEMORY: f64 = 0.25;
    pub const MOST_POOL: Bytes = Bytes(256e6);
    pub const FULL_MEMORY: f64 = 0.75;
    /// A block is split after this many rounds, or once one closes less than this share of its gap.
    pub const MOST_ROUNDS: usize = 20;
    pub const LEAST_GAIN: f64 = 0.05;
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
    /// Triangles that were too dear are tried again once only this share of the cells is left.
    pub const TRIANGLES_AGAIN: f64 = 0.5;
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
    /// The layouts kept as head starts for later solves hold at most this many positions together.
    pub const MOST_KNOWN: usize = 1_000_000;
}

pub(super) mod ranking {
    use super::Work;

    /// The first cutoff is sure to hold this many layouts, and each later one this many times those ranked.
    pub const FIRST_SURE: usize = 100;
    pub const SURE_GROWTH: usize = 4;
    /// Up to this much work, exact regrets are the best way to find the positions worth keeping.
    pub const MOST_PASSES: Work = Work(3e9);
    /// Moves of this many units are enough for a first cutoff on a long chain.
    pub const SAMPLED_UNITS: usize = 200;
    /// Pruning is done once for many solves: these rounds on pairs, and the rest with triangles that fit.
    pub const PAIR_ROUNDS: usize = 4;
    pub const ROUNDS: usize = 12;
    pub const TRIANGLES: Work = Work(1e8);
    pub const TRIANGLE_MEMORY: f64 = 0.5;
    /// On a large floor, messages prune first, for at most this many rounds.
    pub const MESSAGE_ROUNDS: usize = 60;
}

pub(super) mod conflict {
    use super::Work;

    /// One trial, and all of them. A conflict that is not minimal is still true, so it is worth only seconds.
    pub const TRIAL: Work = Work(1e8);
    pub const ALL: Work = Work(3e9);
}

pub(super) mod nearest {
    use super::Work;

    /// On a large floor the second solve can be far harder than the first, so it gets only this.
    pub const ON_LARGE_FLOORS: Work = Work(5e9);
    /// After a solve that took more than this, a second one is not worth the wait.
    pub const MOST_RELAXATIONS: u64 = 20_000_000_000;
    pub const MOST_NODES: u64 = 20_000;
}
