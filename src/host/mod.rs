//! The machine that the clients run on: its files, its git and its memory.

pub(crate) mod files;
pub(crate) mod git;
