//! Points, rectangles, regions, paths, levels, orientations and grids. Every test is exact, and nothing here knows of units,
//! costs or search.

mod denominator;
mod disc;
pub(crate) mod distance;
mod elevation;
mod index;
pub(crate) mod lattice;
mod orientation;
mod path;
mod point;
mod polygon;
mod rect;
mod region;
#[cfg(test)]
mod tests;

pub(crate) use self::denominator::Denominator;
pub(crate) use self::disc::Disc;
pub(crate) use self::elevation::Elevation;
pub(crate) use self::index::RectIndex;
pub(crate) use self::orientation::Orientation;
pub(crate) use self::path::{Approach, Path, PathFault, Run, Spot};
pub(crate) use self::point::{Length, Level, MAX_LENGTH, MAX_TICKS, Point, ticks_above, ticks_below};
pub(crate) use self::polygon::Polygon;
pub(crate) use self::rect::{Gap, Rect, Side};
pub(crate) use self::region::{Part, Region};
