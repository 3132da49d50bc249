//! .xls workbooks. The records and their fields are named as in [MS-XLS].

use std::borrow::Cow;
use std::io::{Cursor, Read, Write};

use calamine::{Reader, XlsError, XlsOptions};

use super::draft::Draft;
use super::excel::{self, cut_short, field};
use super::protection;
use super::style::{Font, Rich, Style, StyleTables};
use super::workbook::{Fault, Format, Tab, damaged};
use crate::base::limits::{SHEET_CELLS, WORKBOOK_BYTES};

const FORMULA: u32 = 0x06;
const EOF: u32 = 0x0A;
const FONT: u32 = 0x31;
const CONTINUE: u32 = 0x3C;
const UNCALCED: u32 = 0x5E;
const COL_INFO: u32 = 0x7D;
const BOUND_SHEET: u32 = 0x85;
const MUL_RK: u32 = 0xBD;
const R_STRING: u32 = 0xD6;
const XF: u32 = 0xE0;
const MERGE_CELLS: u32 = 0xE5;
const SST: u32 = 0xFC;
const LABEL_SST: u32 = 0xFD;
const RECALC_ID: u32 = 0x1C1;
const NUMBER: u32 = 0x203;
const BOOL_ERR: u32 = 0x205;
const ROW: u32 = 0x208;
const RK: u32 = 0x27E;
const FORMAT: u32 = 0x41E;
const BOF: u32 = 0x809;

pub(super) struct Xls<'a> {
    values: calamine::Xls<Cursor<Cow<'a, [u8]>>>,
    stream: Vec<u8>,
    globals: Globals,
}

#[derive(Default)]
struct Globals {
    /// Where each sheet starts in the stream.
    starts: Vec<usize>,
    strings: Vec<SharedString>,
    styles: Vec<Style>,
    /// Whether a spreadsheet program has left the mark of its calculation.
    calculated: bool,
}

struct SharedString {
    length: usize,
    /// If it has runs.
    rich: Option<Rich>,
}

impl<'a> Xls<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        let mut file = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
        if file.exists("EncryptedPackage") {
            return Err(Fault::Password);
        }
        let source = file.open_stream("Workbook").or_else(|_| file.open_stream("Book")).map_err(damaged)?;
        let mut stream = Vec::new();
        source.take(WORKBOOK_BYTES.most as u64 + 1).read_to_end(&mut stream).map_err(damaged)?;
        let bytes = if protection::lift(&mut stream)? {
            Cow::Owned(compound_file(&stream).map_err(damaged)?)
        } else {
            bytes.into()
        };
        let globals = Globals::read(&stream)?;
        // calamine reads every sheet at once, and copies a shared string for each cell that shows it.
        let mut unpacked = stream.len();
        WORKBOOK_BYTES.check(unpacked)?;
        let mut read = 0;
        for &start in &globals.starts {
            for_each_record(&stream, start, |kind, record| {
                read += 4 + record.len();
                if kind == LABEL_SST {
                    unpacked += globals.string(record)?.map_or(0, |string| string.length);
                }
                Ok(WORKBOOK_BYTES.check(unpacked.max(read))?)
            })?;
        }
        let mut options = XlsOptions::default();
        options.max_cells = SHEET_CELLS.most;
        let values =
            calamine::Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
                XlsError::CellLimitExceeded { .. } => Fault::Limit(Box::new(SHEET_CELLS.exceeded())),
                error => damaged(error),
            })?;
        Ok(Self { values, stream, globals })
    }

    fn read_appearance(&self, start: usize, draft: &mut Draft) -> Result<(), Fault> {
        for_each_record(&self.stream, start, |kind, record| {
            let word = |index: usize| field(record, 2 * index, 2);
            let mut set_style = |column, style: u32| {
                draft
                    .set_style((word(0)?, column), self.globals.styles.get(style as usize))
                    .map_err(Fault::from)
            };
            match kind {
                FORMULA | R_STRING | LABEL_SST | NUMBER..=BOOL_ERR | RK => set_style(word(1)?, word(2)?)?,
                MUL_RK => {
                    for index in 0..record.len().saturating_sub(6) / 6 {
                        set_style(word(1)? + index as u32, word(2 + 3 * index)?)?;
                    }
                }
                _ => {}
            }
            match kind {
                UNCALCED => draft.uncalculated = true,
                FORMULA => {
                    draft.formulas.insert((word(0)?, word(1)?));
                }
                // fDyZero
                ROW if word(6)? & 0x20 != 0 => {
                    draft.hidden_rows.push(word(0)? as usize..word(0)? as usize + 1)
                }
                COL_INFO if word(4)? & 1 != 0 => {
                    draft.hidden_columns.push(word(0)? as usize..word(1)? as usize + 1)
                }
                LABEL_SST => {
                    let rich = self.globals.string(record)?.and_then(|string| string.rich.as_ref());
                    excel::push_if_it_matters(draft, (word(0)?, word(1)?), rich)?;
                }
                MERGE_CELLS => {
                    for area in (0..word(0)? as usize).map(|index| 1 + 4 * index) {
                        draft
                            .merges
                            .push(((word(area)?, word(area + 2)?), (word(area + 1)?, word(area + 3)?)));
                    }
                }
                _ => {}
            }
            Ok(())
        })
    }
}

impl Format for Xls<'_> {
    fn tabs(&self) -> Vec<Tab> {
        excel::tabs(self.values.sheets_metadata())
    }

    fn read(&mut self, tab: &str) -> Result<Draft, Fault> {
        let mut draft = Draft::default();
        draft.uncalculated = !self.globals.calculated;
        let mut sheets = self.values.sheets_metadata().iter().zip(&self.globals.starts);
        let (_, &start) =
            sheets.rfind(|sheet| sheet.0.name == tab).ok_or_else(|| damaged("a sheet is missing"))?;
        self.read_appearance(start, &mut draft)?;
        let range = self.values.worksheet_range(tab).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            excel::push(&mut draft, (top + row as u32, left + column as u32), value)?;
        }
        Ok(draft)
    }

    fn names(&mut self) -> Result<Vec<(String, String)>, Fault> {
        Ok(self.values.defined_names().to_vec())
    }
}

/// A file that holds only this stream, for calamine to read.
fn compound_file(stream: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new()))?;
    file.create_stream("Workbook")?.write_all(stream)?;
    file.flush()?;
    Ok(file.into_inner().into_inner())
}

impl Globals {
    fn read(stream: &[u8]) -> Result<Self, Fault> {
        let (mut globals, mut tables, mut table, mut last) =
            (Self::default(), StyleTables::default(), Vec::new(), BOF);
        let is_biff8 = field(stream, 4, 2)? == 0x600;
        for_each_record(stream, 0, |kind, record| {
            last = if kind == CONTINUE { last } else { kind };
            match kind {
                RECALC_ID => globals.calculated = true,
                BOUND_SHEET => globals.starts.push(field(record, 0, 4)? as usize),
                FONT => {
                    // No font has the index 4.
                    tables.fonts.extend((tables.fonts.len() == 4).then(Font::default));
                    tables.fonts.push(excel::font(record, 8)?);
                }
                XF => tables.styles.push((field(record, 0, 2)?, field(record, 2, 2)?)),
                FORMAT if is_biff8 => {
                    let id = field(record, 0, 2)?;
                    let mut code = Pieces { piece: &record[2..], rest: Vec::new() };
                    let (length, flags) = (code.number(2)?, code.number(1)?);
                    tables.formats.insert(id, String::from_utf16_lossy(&code.characters(length, flags)?));
                }
                SST | CONTINUE if last == SST => table.push(record),
                _ => {}
            }
            Ok(())
        })?;
        table.reverse();
        let mut table = Pieces { piece: &[], rest: table };
        if table.has_more() {
            table.skip(8)?;
        }
        while table.has_more() {
            globals.strings.push(table.string(&tables)?);
        }
        globals.styles = tables.resolved();
        Ok(globals)
    }

    fn string(&self, label: &[u8]) -> Result<Option<&SharedString>, Fault> {
        Ok(self.strings.get(field(label, 6, 4)? as usize))
    }
}

/// The records of the substream at `start`, without those of the charts in it.
fn for_each_record<'a>(
    stream: &'a [u8],
    start: usize,
    mut visit: impl FnMut(u32, &'a [u8]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut rest, mut depth) = (stream.get(start..).ok_or_else(cut_short)?, 0);
    loop {
        let (kind, length) = (field(rest, 0, 2)?, field(rest, 2, 2)? as usize);
        let record = &rest.split_off(..4 + length).ok_or_else(cut_short)?[4..];
        match kind {
            BOF => depth += 1,
            EOF if depth <= 1 => return Ok(()),
            EOF => depth -= 1,
            _ if depth <= 1 => visit(kind, record)?,
            _ => {}
        }
    }
}

/// A record and those that continue it.
struct Pieces<'a> {
    piece: &'a [u8],
    /// The last first.
    rest: Vec<&'a [u8]>,
}

impl Pieces<'_> {
    fn has_more(&mut self) -> bool {
        while self.piece.is_empty()
            && let Some(next) = self.rest.pop()
        {
            self.piece = next;
        }
        !self.piece.is_empty()
    }

    fn number(&mut self, bytes: usize) -> Result<usize, Fault> {
        let mut number = 0;
        for index in 0..bytes {
            self.has_more();
            number |= usize::from(*self.piece.split_off_first().ok_or_else(cut_short)?) << (8 * index);
        }
        Ok(number)
    }

    fn skip(&mut self, bytes: usize) -> Result<(), Fault> {
        (0..bytes).try_for_each(|_| self.number(1).map(drop))
    }

    /// In UTF-16.
    fn characters(&mut self, count: usize, mut flags: usize) -> Result<Vec<u16>, Fault> {
        let mut character = |_| {
            // Each piece says anew whether a character has one byte or two.
            if self.piece.is_empty() {
                flags = self.number(1)?;
            }
            Ok(self.number(1 + (flags & 1))? as u16)
        };
        (0..count).map(&mut character).collect()
    }

    /// An XLUnicodeRichExtendedString.
    fn string(&mut self, tables: &StyleTables) -> Result<SharedString, Fault> {
        let (length, flags) = (self.number(2)?, self.number(1)?);
        let count = if flags & 8 != 0 { self.number(2)? } else { 0 };
        let phonetic_bytes = if flags & 4 != 0 { self.number(4)? } else { 0 };
        let characters = self.characters(length, flags)?;
        let run = |_| Ok((self.number(2)?, tables.font(self.number(2)?)));
        let runs: Vec<_> = (0..count).map(run).collect::<Result<_, Fault>>()?;
        self.skip(phonetic_bytes)?;
        Ok(SharedString { length, rich: (count > 0).then(|| Rich::of_runs(&characters, &runs)) })
    }
}
