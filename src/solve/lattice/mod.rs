//! Large floors, in time and memory that grow with the positions: no table over pairs of them is ever built.
//!
//! Everything rests on the *transform* of a link: given a cost for each position of one end, the least that it and the
//! link cost together for each position of the other. `forest` and `axes` are exact where they apply. `messages` is
//! a bound for any links, and `split` a search on it.

mod area;
mod axes;
mod floor;
mod forest;
mod messages;
mod minima;
mod prices;
#[cfg(test)]
pub(super) mod random;
mod scale;
mod split;
mod sweeps;
#[cfg(test)]
mod tests;
mod transform;

pub(super) use self::axes::Axes;
pub(super) use self::floor::Floor;
pub(super) use self::forest::Forest;
pub(super) use self::messages::Messages;
pub(super) use self::split::Split;
