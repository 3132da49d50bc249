//! The methods that hold a table of costs for each link. A *cell* is one entry of a table, so a number of cells
//! measures one pass over a problem.

mod ascent;
mod beam;
mod branching;
mod consistency;
pub(crate) mod dp;
mod lagrange;
mod network;
pub(crate) mod programme;
mod sparse;

pub(crate) use self::ascent::DualAscent;
pub(crate) use self::branching::Branching;
pub(crate) use self::consistency::ArcSearch;
pub(crate) use self::network::{Network, Until};
pub(crate) use self::sparse::SparseProgramme;
use crate::base::bytes::Bytes;
use crate::solve::driver::counted;
use crate::solve::instance::Instance;

/// A search holds a few copies of the tables.
pub(crate) fn least_memory(instance: &Instance, cells: f64) -> Bytes {
    Bytes(4.0 * 8.0 * cells) + counted(Bytes(800.0 * (instance.edges.len() + instance.units.len()) as f64))
}
