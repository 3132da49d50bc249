//! From the bytes of a file to grids. calamine gives the values of Excel's formats, but not what is hidden, struck
//! out or uncalculated, so each format's module looks that up.

mod archive;
mod delimited;
mod draft;
mod encoding;
mod excel;
mod html;
pub(super) mod memory;
mod ods;
mod ods_fonts;
mod protection;
mod quotes;
mod style;
mod tags;
mod workbook;
mod xls;
mod xlsb;
mod xlsx;
mod xml;
mod xml2003;

use rustc_hash::FxHashSet;

pub(crate) use self::excel::catches_panics;
pub(super) use self::workbook::Workbook;
use super::grid::Grid;
use crate::base::budget::Held;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};

/// Whether the model or another of its files uses a name.
pub(super) type IsName<'a> = &'a dyn Fn(&str) -> bool;

pub(super) enum Contents<'a> {
    Sheet(Grid),
    Workbook(Workbook<'a>),
}

/// The bytes tell the format, since an extension may be wrong. `known` names tell the code page of a text.
pub(super) fn open<'a>(
    name: &'a str,
    bytes: &'a [u8],
    known: &FxHashSet<String>,
    is_name: IsName,
    diagnostics: &mut Diagnostics,
) -> Fallible<Contents<'a>> {
    if let Some(workbook) = Workbook::open(name, bytes)? {
        return Ok(Contents::Workbook(workbook));
    }
    // The text, and a copy of it with its quotes mended.
    let _text = Held::of(2 * bytes.len());
    let text = encoding::decode(name, bytes.to_vec(), known, diagnostics)?;
    let start = text.trim_start();
    let start = start[..start.floor_char_boundary(4000)].to_ascii_lowercase();
    let has_tag = |tags: &[&str]| start.starts_with('<') && tags.iter().any(|tag| start.contains(tag));
    if has_tag(&["<workbook", ":workbook"]) && !has_tag(&["<html"]) {
        Workbook::of_xml(name, text).map(Contents::Workbook)
    } else if has_tag(&["<html", "<table", "<!doctype html", "<meta", "<style", "<head", "<body"]) {
        html::read(name, &text, is_name).map(Contents::Sheet)
    } else if start.starts_with("mime-version:") || start.starts_with("<?xml") {
        Err(bad_sheet(name, "it is a web archive, or XML that is no workbook", "save it as .xlsx or CSV"))
    } else {
        delimited::read(name, &text).map(Contents::Sheet)
    }
}

pub(super) fn bad_sheet(
    name: &str,
    cause: impl std::fmt::Display,
    help: impl Into<String>,
) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::BadSheet, format!("cannot read `{name}`: {cause}")).help(help))
}
