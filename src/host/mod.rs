//! The machine that the clients run on: its files, its git and its memory.

pub(crate) mod files;
#[cfg(feature = "cli")]
pub(crate) mod git;
pub(crate) mod memory;
#[cfg(feature = "report")]
pub(crate) mod outputs;
#[cfg(feature = "report")]
mod platform;
#[cfg(feature = "report")]
pub(crate) mod writing;

/// For a thread that reads or solves a model.
pub(crate) const STACK_BYTES: usize = 8 << 20;

/// As many symbolic links as the system itself follows.
#[cfg(feature = "report")]
const MOST_LINKS: usize = 40;
