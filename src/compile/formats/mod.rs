//! Reading other tools' formats. docs/formats.md states what each keeps.

mod network;
mod qaplib;
mod tokens;
mod uai;
mod wcsp;

use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::source::FileId;
use crate::compile::model::Model;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Weber,
    Wcsp,
    Uai,
    Qaplib,
    Lp,
}

impl Format {
    pub fn of(name: &str) -> Option<Self> {
        Some(match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "weber" => Self::Weber,
            "wcsp" => Self::Wcsp,
            "uai" => Self::Uai,
            "dat" => Self::Qaplib,
            "lp" => Self::Lp,
            _ => return None,
        })
    }

    /// `None` for what the language's own parser is to read.
    pub fn reader(self) -> Option<fn(FileId, &str) -> Fallible<Model>> {
        match self {
            Self::Wcsp => Some(wcsp::read),
            Self::Uai => Some(uai::read),
            Self::Qaplib => Some(qaplib::read),
            Self::Lp => Some(refuse_lp),
            Self::Weber => None,
        }
    }
}

fn refuse_lp(file: FileId, _: &str) -> Fallible<Model> {
    let error = Diagnostic::new(Code::Unsupported, "an .lp file can be written, but not read").in_file(file);
    Err(Box::new(error.help("give a .weber, .wcsp, .uai or QAPLIB .dat file")))
}
