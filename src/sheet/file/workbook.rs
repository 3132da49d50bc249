//! Files of several sheets, whatever their format.

use super::archive::Archive;
use super::draft::Draft;
use super::ods::Ods;
use super::xls::Xls;
use super::xlsb::Xlsb;
use super::xlsx::Xlsx;
use super::xml2003::Xml2003;
use super::{IsName, bad_sheet, excel};
use crate::base::budget::Held;
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::sheet::grid::Grid;

/// calamine reads every sheet of an .xls file at once, into about so many times its size.
const XLS_GROWTH: usize = 8;

pub(in crate::sheet) struct Workbook<'a> {
    name: &'a str,
    format: Box<dyn Format + 'a>,
    /// The sheets that have cells, which charts do not.
    pub tabs: Vec<Tab>,
    _held: Held,
}

pub(in crate::sheet) struct Tab {
    pub name: String,
    pub hidden: bool,
}

pub(super) trait Format {
    fn tabs(&self) -> Vec<Tab>;
    fn read(&mut self, tab: &str) -> Result<Draft, Fault>;
    /// The tables and defined names, each with its cells as a formula would write them: `Pipes!A1:C9`.
    fn names(&mut self) -> Result<Vec<(String, String)>, Fault>;
}

/// Why a workbook cannot be read.
pub(super) enum Fault {
    Damaged(String),
    Password,
    Limit(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Fault {
    fn from(limit: Box<Diagnostic>) -> Self {
        Self::Limit(limit)
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Fault {
    Fault::Damaged(cause.to_string())
}

impl<'a> Workbook<'a> {
    /// `None` if the bytes are no workbook.
    pub fn open(name: &'a str, bytes: &'a [u8]) -> Fallible<Option<Self>> {
        let mut held = Held::default();
        let format = if bytes.starts_with(b"PK\x03\x04") {
            excel::guarded(|| zipped(bytes))
        } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            held.add(XLS_GROWTH * bytes.len());
            excel::guarded(|| Ok(Box::new(Xls::open(bytes)?) as Box<dyn Format>))
        } else {
            return Ok(None);
        };
        Self::new(name, format, held).map(Some)
    }

    pub(super) fn of_xml(name: &'a str, text: String) -> Fallible<Self> {
        let held = Held::of(text.len());
        Self::new(name, Xml2003::open(text).map(|format| Box::new(format) as Box<dyn Format>), held)
    }

    fn new(name: &'a str, format: Result<Box<dyn Format + 'a>, Fault>, held: Held) -> Fallible<Self> {
        let format = format.map_err(|fault| fault.in_file(name))?;
        Ok(Self { name, tabs: format.tabs(), format, _held: held })
    }

    pub fn names(&mut self) -> Fallible<Vec<(String, String)>> {
        self.format.names().map_err(|fault| fault.in_file(self.name))
    }

    pub fn grid(&mut self, tab: usize, is_name: IsName) -> Fallible<Grid> {
        let tab = &self.tabs[tab].name;
        let draft = excel::guarded(|| self.format.read(tab)).map_err(|fault| fault.in_file(self.name))?;
        Ok(Grid { name: format!("{}[{tab}]", self.name), tab: Some(tab.clone()), ..draft.finish(is_name)? })
    }
}

fn zipped(bytes: &[u8]) -> Result<Box<dyn Format + '_>, Fault> {
    let archive = Archive::open(bytes)?;
    Ok(if archive.has("content.xml") || archive.has("encrypted-package") {
        Box::new(Ods::open(archive)?)
    } else if archive.has("xl/workbook.bin") {
        Box::new(Xlsb::open(bytes, archive)?)
    } else {
        Box::new(Xlsx::open(bytes, archive)?)
    })
}

impl Fault {
    fn in_file(self, name: &str) -> Box<Diagnostic> {
        match self {
            Self::Damaged(cause) => bad_sheet(
                name,
                format!("it is not a sound workbook ({cause})"),
                "save it again as .xlsx or CSV",
            ),
            Self::Password => bad_sheet(name, "it has a password", "save it with no password, or as CSV"),
            Self::Limit(limit) => limit,
        }
    }
}
