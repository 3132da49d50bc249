//! The methods that a strategy chooses from. A new one is a file here, its budgets in `budget`, and a line in
//! `strategy`.

mod arc_consistency;
mod assignment;
mod branch_and_bound;
mod footprints;
mod heuristics;
mod improvement;
mod message_passing;
mod programme;
mod root_pruning;
mod sparse_programme;
mod transforms;
mod without_capacities;

pub(super) use self::arc_consistency::ArcConsistency;
pub(super) use self::assignment::{CheapBranching, GilmoreLawler, TabuSearch};
pub(super) use self::branch_and_bound::BranchAndBound;
pub(super) use self::footprints::{ChooseSides, Enumerate, FirstBound, FirstLayout, Improve, Tabulate};
pub(super) use self::heuristics::Heuristics;
pub(super) use self::message_passing::MessagePassing;
pub(super) use self::programme::Programme;
pub(super) use self::root_pruning::RootPruning;
pub(super) use self::sparse_programme::SparseProgramme;
pub(super) use self::transforms::{AlongAxes, AlongTrees};
pub(super) use self::without_capacities::WithoutCapacities;
use super::run::{Run, Step};

/// A heuristic, a bound or an exact method. Its fields are its budget.
pub(super) trait Method {
    /// Offers layouts, raises the lower bound or prunes positions. It breaks with `Proved` only if no layout beats
    /// the incumbent, and continues if it did not settle the problem.
    fn apply(self, run: &mut Run) -> Step;
}
