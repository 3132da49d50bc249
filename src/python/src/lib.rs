//! The native part of the Python package. It passes plain values to the public library and hands back its texts; the
//! package's own modules check the arguments and give the results their shape.

mod model;
mod outcome;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::outcome::{Outputs, write_file};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `weberc` command, and returns its exit code.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| weberc::run_command(arguments))
    }
}
