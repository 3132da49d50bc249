//! Files of several sheets, whatever their format.

use super::archive::Archive;
use super::draft::Draft;
use super::ods::Ods;
use super::xls::Xls;
use super::xlsb::Xlsb;
use super::xlsx::Xlsx;
use super::{bad_sheet, excel};
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::sheet::grid::Grid;

pub(in crate::sheet) struct Workbook<'a> {
    name: &'a str,
    format: Box<dyn Format + 'a>,
    /// The sheets that have cells, which charts do not.
    pub tabs: Vec<Tab>,
}

pub(in crate::sheet) struct Tab {
    pub name: String,
    pub hidden: bool,
}

pub(super) trait Format {
    fn tabs(&self) -> Vec<Tab>;
    fn read(&mut self, tab: &str) -> Result<Draft, Fault>;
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
    /// `None` if the bytes are no workbook. They tell the format, since an extension may be wrong.
    pub fn open(name: &'a str, bytes: &'a [u8]) -> Fallible<Option<Self>> {
        let format = if bytes.starts_with(b"PK\x03\x04") {
            excel::guarded(|| zipped(bytes))
        } else if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            excel::guarded(|| Ok(Box::new(Xls::open(bytes)?) as Box<dyn Format>))
        } else {
            return Ok(None);
        };
        let format = format.map_err(|fault| fault.in_file(name))?;
        Ok(Some(Self { name, tabs: format.tabs(), format }))
    }

    pub fn grid(&mut self, tab: usize) -> Fallible<Grid> {
        let tab = &self.tabs[tab].name;
        let draft = excel::guarded(|| self.format.read(tab)).map_err(|fault| fault.in_file(self.name))?;
        Ok(Grid { name: format!("{}[{tab}]", self.name), tab: Some(tab.clone()), ..draft.finish()? })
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
