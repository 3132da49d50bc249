//! The parts of the solver for units that take room. Every two of them exclude each other, so nothing here has a
//! table for a pair: an exclusion is four comparisons.

pub(super) mod anneal;
mod construct;
mod crowding;
mod enumerate;
mod least;
mod meter;
mod places;
mod plot;
#[cfg(test)]
mod random;
mod raster;
mod sides;
mod tabulate;
#[cfg(test)]
mod tests;

pub(super) use self::anneal::Ground;
pub(super) use self::construct::construct;
pub(super) use self::crowding::is_overcrowded;
pub(super) use self::enumerate::Enumeration;
pub(super) use self::least::Least;
pub(super) use self::meter::Meter;
pub(super) use self::plot::{Draft, Plot};
pub(super) use self::sides::{Atlas, Polisher, Windows};
pub(super) use self::tabulate::Tabulation;
