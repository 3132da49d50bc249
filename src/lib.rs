//! Decides where each unit of a plant should stand, and proves that no layout costs less.
//!
//! [`compile`] a model written in the `.weber` language, or build one with [`Problem::builder`]; then
//! [`solve`](Problem::solve) it and read the [`Solution`].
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

mod api;
mod base;
mod cli;
mod compile;
mod engine;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod host;
mod lsp;
mod plant;
mod problem;
mod report;
mod shape;
mod solve;

pub use api::{Builder, Error, Options, Problem, Solution, Status, compile};
pub use base::number::Decimal;

/// The binary's entry point. It is not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
