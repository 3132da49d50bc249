//! The language of sites: floors, zones, obstacles, paths, heights, access, nozzles, and the places that units have or are given.

mod layouts;
mod limits;
mod meaning;
mod pricing;
mod solving;
mod spelling;
