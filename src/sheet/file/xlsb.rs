//! .xlsb workbooks. The records and their fields are named as in [MS-XLSB].

use std::io::Cursor;

use calamine::Reader;
use rustc_hash::FxHashMap;

use super::archive::Archive;
use super::draft::Draft;
use super::excel::{self, cut_short, field};
use super::style::{Rich, Style, StyleTables};
use super::workbook::{Fault, Format, Tab, damaged};
use crate::base::limits::SHEET_CELLS;
use crate::sheet::area::Area;

const ROW_HDR: u32 = 0;
const CELL_BLANK: u32 = 1;
const CELL_ISST: u32 = 7;
const FMLA_STRING: u32 = 8;
const FMLA_ERROR: u32 = 11;
/// From here to `SHORT_ISST`, cells that leave out their column and follow the one before.
const SHORT_BLANK: u32 = 12;
const SHORT_ISST: u32 = 18;
const SST_ITEM: u32 = 19;
const FONT: u32 = 43;
const FMT: u32 = 44;
const XF: u32 = 47;
const COL_INFO: u32 = 60;
const CELL_RSTRING: u32 = 62;
const BUNDLE_SH: u32 = 156;
const CALC_PROP: u32 = 157;
const MERGE_CELL: u32 = 176;
const BEGIN_LIST: u32 = 343;
const BEGIN_CELL_XFS: u32 = 617;

pub(super) struct Xlsb<'a> {
    values: calamine::Xlsb<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    /// The part of each sheet, by the sheet's name.
    paths: FxHashMap<String, String>,
    tables: StyleTables,
    styles: Vec<Style>,
    /// The shared strings that have runs, by their numbers.
    rich: FxHashMap<u32, Rich>,
    uncalculated: bool,
}

impl<'a> Xlsb<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive<'a>) -> Result<Self, Fault> {
        let parts = archive.relationships("xl/workbook.bin")?;
        let by_id: FxHashMap<&str, &String> = parts.iter().map(|part| (&*part.id, &part.path)).collect();
        // Excel always says how a workbook is calculated.
        let (mut paths, mut uncalculated) = (FxHashMap::default(), true);
        for_each_record(&archive.bytes("xl/workbook.bin")?, |kind, record| {
            if kind == CALC_PROP {
                uncalculated = field(record, 24, 1)? & 1 != 0; // fFullCalcOnLoad
            } else if kind == BUNDLE_SH && field(record, 8, 4)? != u32::MAX {
                let (id, rest) = wide_string(&record[8..])?;
                let name = wide_string(rest)?.0;
                paths.extend(by_id.get(&*id).map(|&path| (name, path.clone())));
            }
            Ok(())
        })?;
        let mut tables = StyleTables::default();
        for_each_record(&archive.bytes("xl/styles.bin")?, |kind, record| {
            match kind {
                FONT => tables.fonts.push(excel::font(record, 6)?),
                FMT => drop(tables.formats.insert(field(record, 0, 2)?, wide_string(&record[2..])?.0)),
                // Those before are of named styles.
                BEGIN_CELL_XFS => tables.styles.clear(),
                XF => tables.styles.push((field(record, 4, 2)?, field(record, 2, 2)?)),
                _ => {}
            }
            Ok(())
        })?;
        let (mut rich, mut count) = (FxHashMap::default(), 0);
        for_each_record(&archive.bytes("xl/sharedStrings.bin")?, |kind, record| {
            if kind == SST_ITEM {
                rich.extend(Some((count, rich_string(record, &tables)?)).filter(|entry| entry.1.0.len() > 1));
                count += 1;
            }
            Ok(())
        })?;
        let values = calamine::Xlsb::new(Cursor::new(bytes)).map_err(damaged)?;
        Ok(Self { values, archive, paths, styles: tables.resolved(), tables, rich, uncalculated })
    }

    fn read_appearance(&self, part: &[u8], draft: &mut Draft) -> Result<(), Fault> {
        let (mut row, mut next_column) = (0, 0u32);
        for_each_record(part, |kind, record| {
            let (column, value) = match kind {
                CELL_BLANK..=FMLA_ERROR | CELL_RSTRING => (field(record, 0, 4)?, 8),
                SHORT_BLANK..=SHORT_ISST => (next_column, 4),
                ROW_HDR => {
                    (row, next_column) = (field(record, 0, 4)?, 0);
                    let zero_height = field(record, 11, 1)? & 0x10 != 0; // fDyZero
                    draft.hidden_rows.extend(zero_height.then_some(row as usize..row as usize + 1));
                    return Ok(());
                }
                COL_INFO if field(record, 16, 1)? & 1 != 0 => {
                    draft
                        .hidden_columns
                        .push(field(record, 0, 4)? as usize..field(record, 4, 4)? as usize + 1);
                    return Ok(());
                }
                MERGE_CELL => {
                    let corner =
                        |offset| Ok::<_, Fault>((field(record, offset, 4)?, field(record, offset + 8, 4)?));
                    draft.merges.push((corner(0)?, corner(4)?));
                    return Ok(());
                }
                _ => return Ok(()),
            };
            next_column = column.saturating_add(1);
            if !matches!(kind, CELL_BLANK | SHORT_BLANK) {
                draft.set_style((row, column), self.styles.get(field(record, value - 4, 3)? as usize))?;
            }
            match kind {
                FMLA_STRING..=FMLA_ERROR => {
                    draft.formulas.insert((row, column));
                }
                CELL_ISST | SHORT_ISST => {
                    excel::push_if_it_matters(
                        draft,
                        (row, column),
                        self.rich.get(&field(record, value, 4)?),
                    )?;
                }
                // calamine passes over these.
                CELL_RSTRING => {
                    draft.push_rich(
                        (row, column),
                        &rich_string(record.get(value..).ok_or_else(cut_short)?, &self.tables)?,
                    )?;
                }
                _ => {}
            }
            Ok(SHEET_CELLS.check(draft.formulas.len())?)
        })
    }
}

impl Format for Xlsb<'_> {
    fn tabs(&self) -> Vec<Tab> {
        excel::tabs(self.values.sheets_metadata())
    }

    fn read(&mut self, tab: &str) -> Result<Draft, Fault> {
        let mut draft = Draft::default();
        draft.uncalculated = self.uncalculated;
        let part = self.archive.bytes(self.paths.get(tab).ok_or_else(|| damaged("a sheet is missing"))?)?;
        self.read_appearance(&part, &mut draft)?;
        let mut cells = self.values.worksheet_cells_reader(tab).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            excel::push(&mut draft, cell.get_position(), &cell.get_value().clone().into())?;
        }
        Ok(draft)
    }

    fn names(&mut self) -> Result<Vec<(String, String)>, Fault> {
        let mut names = self.values.defined_names().to_vec();
        for (sheet, part) in self.archive.tables(&self.paths)? {
            for_each_record(&part, |kind, record| {
                if kind == BEGIN_LIST {
                    let span = |offset| {
                        Ok::<_, Fault>(
                            field(record, offset, 4)? as usize..field(record, offset + 4, 4)? as usize + 1,
                        )
                    };
                    let (area, totals) = (Area { rows: span(0)?, columns: span(8)? }, field(record, 28, 4)?);
                    // stName may be null, and stDisplayName follows it.
                    let rest = match field(record, 64, 4)? {
                        u32::MAX => &record[68..],
                        _ => wide_string(&record[64..])?.1,
                    };
                    names.push((wide_string(rest)?.0, excel::table_cells(&sheet, area, totals)));
                }
                Ok(())
            })?;
        }
        Ok(names)
    }
}

fn for_each_record(
    mut part: &[u8],
    mut visit: impl FnMut(u32, &[u8]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    while !part.is_empty() {
        let (kind, length) = (variable_length(&mut part, 2)?, variable_length(&mut part, 4)?);
        visit(kind, part.split_off(..length as usize).ok_or_else(cut_short)?)?;
    }
    Ok(())
}

/// Seven bits a byte, for as long as the eighth is set.
fn variable_length(bytes: &mut &[u8], most: u32) -> Result<u32, Fault> {
    let mut number = 0;
    for index in 0..most {
        let byte = bytes.split_off_first().ok_or_else(cut_short)?;
        number |= u32::from(byte & 0x7F) << (7 * index);
        if byte & 0x80 == 0 {
            break;
        }
    }
    Ok(number)
}

/// An XLWideString, and what follows it.
fn wide_string(bytes: &[u8]) -> Result<(String, &[u8]), Fault> {
    let length = 2 * field(bytes, 0, 4)? as usize;
    let (units, rest) = bytes[4..].split_at_checked(length).ok_or_else(cut_short)?;
    Ok((encoding_rs::UTF_16LE.decode_without_bom_handling(units).0.into_owned(), rest))
}

/// A RichStr.
fn rich_string(bytes: &[u8], tables: &StyleTables) -> Result<Rich, Fault> {
    let has_runs = field(bytes, 0, 1)? & 1 != 0;
    let (text, rest) = wide_string(&bytes[1..])?;
    let count = if has_runs { field(rest, 0, 4)? as usize } else { 0 };
    let run = |run: usize| {
        Ok((field(rest, 4 + 4 * run, 2)? as usize, tables.font(field(rest, 6 + 4 * run, 2)? as usize)))
    };
    let runs: Vec<_> = (0..count).map(run).collect::<Result<_, Fault>>()?;
    Ok(Rich::of_runs(&Vec::from_iter(text.encode_utf16()), &runs))
}
