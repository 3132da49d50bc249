//! Reading other tools' formats. docs/formats.md states what each keeps.

mod network;
mod qaplib;
mod tokens;
mod uai;
mod wcsp;

use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::source::FileId;
use crate::compile::model::{Loader, Model};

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

/// Refuses a file that is plainly not one that can be read, and says what it is.
pub(crate) fn refuse_foreign(name: &str, bytes: &[u8]) -> Fallible<()> {
    const PACKED: [(&[u8], &str, &str); 5] = [
        (b"\x1F\x8B", "gzip", "gunzip"),
        (b"\xFD7zXZ\0", "xz", "unxz"),
        (b"BZh91AY", "bzip2", "bunzip2"),
        (b"\x28\xB5\x2F\xFD", "zstd", "unzstd"),
        (b"7z\xBC\xAF", "7-Zip", "7z x"),
    ];
    let extension = name.rsplit_once('.').map_or(String::new(), |parts| parts.1.to_ascii_lowercase());
    let (what, help) = match (PACKED.iter().find(|packed| bytes.starts_with(packed.0)), extension.as_str()) {
        (Some((_, method, tool)), _) => {
            (format!("is compressed with {method}"), format!("unpack it first, as with `{tool}`"))
        }
        (_, "cfn") => ("is in toulbar2's JSON format, which weberc does not read".into(), TO_WCSP.into()),
        (_, "lg") => (
            "is a .uai network with logarithms for entries, which weberc does not read".into(),
            TO_WCSP.into(),
        ),
        (_, "xlsx" | "xls" | "xlsb" | "ods") => (
            "is a spreadsheet, not a model".into(),
            "write a .weber file that imports it, with `units from`, `links from` or `positions from`".into(),
        ),
        _ => return Ok(()),
    };
    Err(Box::new(Diagnostic::new(Code::Unsupported, format!("`{name}` {what}")).help(help)))
}

const TO_WCSP: &str = "have toulbar2 write it as .wcsp: `toulbar2 FILE -z=FILE.wcsp`";

/// The warning for a network that has evidence beside it.
pub(crate) fn ignored_evidence(name: &str, loader: &dyn Loader) -> Option<Diagnostic> {
    let file = name.rsplit(['/', '\\', ':']).next().filter(|_| Format::of(name) == Some(Format::Uai))?;
    let (evidence, bytes) = loader.load(&format!("{file}.evid"));
    // A file of zeros says that there is none.
    let has_any = bytes.ok()?.iter().any(|byte| matches!(byte, b'1'..=b'9'));
    has_any.then(|| {
        Diagnostic::new(
            Code::Unused,
            format!("the evidence in `{evidence}` is not read, so no variable is fixed"),
        )
        .help("to fix variable 3 at value 1, pass `--pin x3=1`")
    })
}

fn refuse_lp(file: FileId, _: &str) -> Fallible<Model> {
    let error = Diagnostic::new(Code::Unsupported, "an .lp file can be written, but not read").in_file(file);
    Err(Box::new(error.help("give a .weber, .wcsp, .uai or QAPLIB .dat file")))
}
