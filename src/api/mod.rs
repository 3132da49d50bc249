//! The library's public items: a client of the engine. Each is a promise, so there are few.

mod builder;
mod diagnostic;
mod model;
mod options;
mod problem;
mod solution;

pub use self::builder::Builder;
pub use self::diagnostic::{Diagnostic, Error};
pub use self::model::{Model, compile};
pub use self::options::{Options, Progress};
pub use self::problem::Problem;
pub use self::solution::{Layout, Solution, Status};
