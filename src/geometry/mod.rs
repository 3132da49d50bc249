//! Points, rectangles, regions, levels, orientations and grids. Every test is exact, and nothing here knows of units,
//! costs or search.

pub(crate) mod distance;
pub(crate) mod lattice;
mod orientation;
mod point;
mod rect;
mod region;

pub(crate) use self::orientation::Orientation;
pub(crate) use self::point::{Length, Level, MAX_LENGTH, MAX_TICKS, Point, ticks_above, ticks_below};
pub(crate) use self::rect::{Gap, Rect};
pub(crate) use self::region::Region;
