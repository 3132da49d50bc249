//! The language of sites: floors, zones, obstacles, heights, access, and the places that units are given.

mod layouts;
mod limits;
mod meaning;
mod solving;
mod spelling;
