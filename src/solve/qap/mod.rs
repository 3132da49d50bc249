//! The quadratic assignment problem: one unit a position, and every link a flow times one distance.
//!
//! That form needs no table for each link, so its bound and its heuristic take time and memory that grow with V², and
//! a node of its search takes about a microsecond.

mod branching;
mod descent;
mod fit;
mod flows;
mod gilmore_lawler;
mod node;
mod population;
mod row;
mod search;
mod tabu;
#[cfg(test)]
mod tests;

pub(super) use self::flows::Flows;
pub(super) use self::gilmore_lawler::bound;
pub(super) use self::population::Population;
pub(super) use self::search::FlowSearch;
