//! Tests that run the `weberc` binary as a user would.
//!
//! Those marked `ignore` need tools or data beyond Rust. `.ci/run` provides them and runs those too.

mod cases;
mod commands;
mod convert;
mod convert_sites;
mod dense;
mod diagnostics;
mod drawings;
#[cfg(unix)]
mod files;
mod floors;
mod footprints;
mod formatting;
mod formulas;
mod git;
mod jobs;
mod layouts;
mod limits;
mod lsp;
mod manual;
mod messages;
mod names;
mod pictures;
mod plants;
mod progress;
mod public_data;
mod released;
mod rules;
mod sheets;
mod site;
mod site_commands;
mod site_diagnostics;
#[cfg(unix)]
mod stopped_results;
mod stopping;
mod support;
mod today;
mod what_if;
