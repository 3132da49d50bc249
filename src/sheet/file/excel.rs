//! What Excel's three formats share: their values come through calamine.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use calamine::{Data, Sheet, SheetType, SheetVisible};

use super::draft::{At, Draft};
use super::style::{Font, Rich};
use super::workbook::{Fault, Tab, damaged};
use crate::base::budget::Halt;
use crate::base::diagnostic::Fallible;
use crate::sheet::area::Area;
use crate::sheet::grid::Content;

pub(super) fn tabs(sheets: &[Sheet]) -> Vec<Tab> {
    let tab =
        |sheet: &Sheet| Tab { name: sheet.name.clone(), hidden: sheet.visible != SheetVisible::Visible };
    sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(tab).collect()
}

pub(super) fn push(draft: &mut Draft, at: At, value: &Data) -> Fallible<()> {
    match value {
        Data::Empty => Ok(()),
        Data::Int(whole) => draft.push_number(at, *whole as f64),
        Data::Float(number) => draft.push_number(at, *number),
        Data::String(text) => draft.push(at, text, Content::Text),
        Data::Bool(truth) => draft.push(at, &truth.to_string().to_uppercase(), Content::Text),
        Data::Error(error) => draft.push(at, &error.to_string(), Content::Error),
        Data::DateTime(date) => draft.push(at, &date.to_string(), Content::Date),
        Data::DateTimeIso(text) | Data::DurationIso(text) => draft.push(at, text, Content::Date),
    }
}

/// calamine knows nothing of runs, so a text is put in ahead of it where they change its meaning.
pub(super) fn push_if_it_matters(draft: &mut Draft, at: At, rich: Option<&Rich>) -> Fallible<()> {
    rich.filter(|rich| rich.matters(draft.is_struck(at))).map_or(Ok(()), |rich| draft.push_rich(at, rich))
}

/// A reference to a table without its row of totals.
pub(super) fn table_cells(sheet: &str, mut area: Area, totals: u32) -> String {
    area.rows.end = area.rows.end.saturating_sub(totals as usize).max(area.rows.start + 1);
    format!("'{}'!{area}", sheet.replace('\'', "''"))
}

/// From a Font record of .xls or a BrtFont of .xlsb, which differ only in where `sss` is.
pub(super) fn font(record: &[u8], sss: usize) -> Result<Font, Fault> {
    let is_struck = field(record, 2, 1)? & 0x08 != 0; // fStrikeOut
    Ok(Font { is_struck: Some(is_struck), is_raised: field(record, sss, 2)? != 0 })
}

/// The little-endian number in `length` bytes of a binary record.
pub(super) fn field(record: &[u8], offset: usize, length: usize) -> Result<u32, Fault> {
    let bytes = record.get(offset..offset.saturating_add(length)).ok_or_else(cut_short)?;
    Ok(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

pub(super) fn cut_short() -> Fault {
    damaged("a record is cut short")
}

thread_local!(static GUARDED: Cell<bool> = const { Cell::new(false) });

/// calamine indexes some records without checking their length. Such a panic becomes an error.
pub(super) fn guarded<T>(read: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    GUARDED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(read));
    GUARDED.set(false);
    match result {
        Err(cause) if cause.is::<Halt>() => panic::resume_unwind(cause),
        result => result.unwrap_or_else(|_| Err(damaged("a record is malformed"))),
    }
}

/// Whether a panic on this thread would now become an error. A program's panic hook need not print such a one.
pub(crate) fn catches_panics() -> bool {
    GUARDED.get()
}
