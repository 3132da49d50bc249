//! Bounds and proofs on a grid, by branching on which side of each other units stand.
//!
//! Once the sides are chosen, the offset of a link lies in a rectangle, where a `patch` bounds its cost by a convex
//! function of x plus one of y. Each axis is then a `tension` problem, which is solved exactly. `search` branches,
//! and `windows` runs it on ever longer stretches of the plant, whose optima add up to a bound.

mod atlas;
mod frame;
mod line;
mod partial;
mod patch;
mod plan;
mod polish;
mod ramp;
mod search;
mod tension;
mod tilt;
mod window;
mod windows;

pub(in crate::solve) use self::atlas::Atlas;
pub(in crate::solve) use self::polish::Polisher;
pub(in crate::solve) use self::windows::Windows;
