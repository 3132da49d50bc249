//! The library's public items: a client of the engine. Each is a promise, so there are few.

mod builder;
#[cfg(feature = "report")]
mod check;
mod commands;
mod diagnostic;
mod layout_file;
mod model;
mod options;
#[cfg(feature = "report")]
mod outputs;
mod problem;
mod reading;
#[cfg(feature = "report")]
mod results;
mod run;
mod solution;
mod tables;

pub use self::builder::Builder;
#[cfg(feature = "report")]
pub use self::check::Check;
pub use self::diagnostic::{Diagnostic, Error};
pub use self::layout_file::LayoutFile;
pub use self::model::{Model, compile};
pub use self::options::{Options, Progress};
#[cfg(feature = "report")]
pub use self::outputs::write_file;
pub use self::problem::Problem;
#[cfg(feature = "report")]
pub use self::results::{BindingRule, Link, Unit};
pub use self::solution::{Layout, Solution, Status};
pub use self::tables::Cell;
