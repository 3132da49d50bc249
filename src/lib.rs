//! Decides where each unit of a plant should stand, and proves that no layout costs less.
//!
//! Read a [`Model`] written in the `.weber` language, or build one with [`Problem::builder`]; then
//! [`solve`](Problem::solve) it with some [`Options`] and read the [`Solution`]. A `Model` also explains, compares and diffs.
//! The default features, `cli` and `lsp`, carry the `weberc` command. A program that needs only the library can turn them
//! off, and turn on `report` for poses and routes, text, JSON, plans, reports and saving.
//!
//! ```
//! use weberc::{Options, Problem, Status};
//!
//! let problem = Problem::builder(["north", "south"])
//!     .unit("pump", [Some(4), Some(1)])
//!     .unit("tank", [Some(2), None]) // the tank cannot stand in the south
//!     .link("pump", "tank", |from, to| Some(if from == to { 0 } else { 5 }))
//!     .build()?;
//! let solution = problem.solve(&Options::default());
//!
//! assert_eq!(solution.status(), Status::Optimal);
//! assert_eq!(solution.total().unwrap().to_string(), "6");
//! assert_eq!(solution.position_of("pump"), Some("north"));
//! # Ok::<(), weberc::Error>(())
//! ```

// Without the command, the parts of the engine that only it and the language server call go unused.
#![cfg_attr(not(feature = "lsp"), allow(dead_code, unused_imports))]

mod api;
mod base;
#[cfg(feature = "cli")]
mod cli;
mod compile;
mod drawing;
mod engine;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod geometry;
mod host;
#[cfg(feature = "lsp")]
mod lsp;
mod plant;
mod problem;
#[cfg(feature = "report")]
mod report;
mod shape;
mod sheet;
mod solve;

#[cfg(feature = "report")]
pub use api::{BindingRule, Check, Link, Unit, write_file};
pub use api::{
    Builder, Cell, Diagnostic, Error, Layout, LayoutFile, Model, Options, Problem, Progress, Solution,
    Status, compile,
};
pub use base::number::Decimal;

/// The binary's entry point. It is not part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    // On Windows the shell leaves wildcards to the program.
    run_command(wild::args_os().collect()).into()
}

/// The same for a program that holds the command, such as the Python package. Returns the exit code.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn run_command(arguments: Vec<std::ffi::OsString>) -> u8 {
    #[cfg(feature = "lsp")]
    return cli::main(arguments, Some(lsp::serve));
    #[cfg(not(feature = "lsp"))]
    cli::main(arguments, None)
}
