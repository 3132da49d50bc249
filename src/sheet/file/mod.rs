//! From the bytes of a file to grids. calamine gives the values of Excel's formats, but not what is hidden, raised or
//! uncalculated, so each format's module looks that up.

mod archive;
mod delimited;
mod draft;
mod encoding;
mod excel;
mod ods;
mod workbook;
mod xls;
mod xlsb;
mod xlsx;
mod xml;

use rustc_hash::FxHashSet;

pub(crate) use self::excel::catches_panics;
pub(super) use self::workbook::Workbook;
use super::grid::Grid;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};

/// `known` are names that the model uses, which tell the code page.
pub(super) fn read_text(
    name: &str,
    bytes: &[u8],
    known: &FxHashSet<String>,
    diagnostics: &mut Diagnostics,
) -> Fallible<Grid> {
    delimited::read(name, &encoding::decode(name, bytes.to_vec(), known, diagnostics)?)
}

pub(super) fn bad_sheet(
    name: &str,
    cause: impl std::fmt::Display,
    help: impl Into<String>,
) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::BadSheet, format!("cannot read `{name}`: {cause}")).help(help))
}
