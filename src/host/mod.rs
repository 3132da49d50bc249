//! The machine that the clients run on: its files, its git and its memory.

pub(crate) mod files;
#[cfg(feature = "cli")]
pub(crate) mod git;
pub(crate) mod memory;
#[cfg(feature = "cli")]
pub(crate) mod outputs;
#[cfg(feature = "cli")]
mod platform;
#[cfg(feature = "cli")]
pub(crate) mod writing;

/// As many symbolic links as the system itself follows.
#[cfg(feature = "cli")]
const MOST_LINKS: usize = 40;
