//! .xlsx and .xlsm workbooks, as ECMA-376 defines them.

use std::io::Cursor;

use calamine::{DataRef, Reader};
use rustc_hash::{FxHashMap, FxHashSet};

use super::archive::Archive;
use super::draft::{At, Draft};
use super::excel;
use super::workbook::{Fault, Format, Tab, damaged};
use super::xml::{Node, Tag, Xml};
use crate::base::limits::SHEET_CELLS;

pub(super) struct Xlsx<'a> {
    values: calamine::Xlsx<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    /// The part of each sheet, by the sheet's name.
    paths: FxHashMap<String, String>,
    /// Which of the shared strings are partly raised.
    raised: FxHashSet<usize>,
    uncalculated: bool,
}

impl<'a> Xlsx<'a> {
    pub fn open(bytes: &'a [u8], mut archive: Archive<'a>) -> Result<Self, Fault> {
        let values = calamine::Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        let main = archive.relationships("")?.into_iter().find(|part| part.kind.ends_with("/officeDocument"));
        let main = main.map_or("xl/workbook.xml".into(), |part| part.path);
        let parts = archive.relationships(&main)?;
        let by_id: FxHashMap<&str, &String> = parts.iter().map(|part| (&*part.id, &part.path)).collect();
        let (text, mut paths, mut uncalculated) = (archive.text(&main)?, FxHashMap::default(), false);
        let mut xml = Xml::new(&text);
        while let Some(tag) = xml.next_tag()? {
            if tag.name() == "calcPr" {
                uncalculated =
                    tag.flag("fullCalcOnLoad") == Some(true) || tag.flag("calcCompleted") == Some(false);
            } else if let ("sheet", Some(name), Some(id)) = (tag.name(), tag.get("name"), tag.get("id")) {
                paths.extend(by_id.get(&*id).map(|&path| (name.into_owned(), path.clone())));
            }
        }
        let strings = parts.iter().find(|part| part.kind.ends_with("/sharedStrings"));
        let raised =
            raised_strings(&archive.text(strings.map_or("xl/sharedStrings.xml", |part| &part.path))?)?;
        Ok(Self { values, archive, paths, raised, uncalculated })
    }

    fn read_appearance(&self, text: &str, draft: &mut Draft) -> Result<(), Fault> {
        // A row or a cell may leave out its place, and then follows the one before.
        let (mut xml, mut next_row, mut next_column, mut at) = (Xml::new(text), 0, 0, (0, 0));
        let mut is_shared_string = false;
        while let Some(tag) = xml.next_tag()? {
            match tag.name() {
                "col" if is_hidden(&tag, "width") => {
                    let [first, last] = ["min", "max"].map(|end| tag.number(end).unwrap_or(0) as usize);
                    draft.hidden_columns.push(first.saturating_sub(1)..last);
                }
                "row" => {
                    at.0 = tag.number("r").map_or(next_row, |row| row.saturating_sub(1));
                    (next_row, next_column) = (at.0.saturating_add(1), 0);
                    if is_hidden(&tag, "ht") {
                        draft.hidden_rows.push(at.0 as usize..next_row as usize);
                    }
                }
                "c" => {
                    at = tag.get("r").and_then(|text| place(&text)).unwrap_or((at.0, next_column));
                    next_column = at.1.saturating_add(1);
                    is_shared_string =
                        !self.raised.is_empty() && tag.get("t").is_some_and(|kind| kind == "s");
                }
                "v" if is_shared_string => {
                    if let Some(Node::Text(index)) = xml.next()?
                        && index.trim().parse().is_ok_and(|index| self.raised.contains(&index))
                    {
                        draft.raised.insert(at);
                    }
                }
                "vertAlign" if is_raised(&tag) => {
                    draft.raised.insert(at);
                }
                "sheetCalcPr" => draft.uncalculated |= tag.flag("fullCalcOnLoad") == Some(true),
                "mergeCell" => {
                    let area = tag.get("ref").unwrap_or_default();
                    draft
                        .merges
                        .extend(area.split_once(':').and_then(|ends| place(ends.0).zip(place(ends.1))));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl Format for Xlsx<'_> {
    fn tabs(&self) -> Vec<Tab> {
        excel::tabs(self.values.sheets_metadata())
    }

    fn read(&mut self, tab: &str) -> Result<Draft, Fault> {
        let mut draft = Draft::default();
        draft.uncalculated = self.uncalculated;
        let text = self.archive.text(self.paths.get(tab).ok_or_else(|| damaged("a sheet is missing"))?)?;
        self.read_appearance(&text, &mut draft)?;
        let mut cells = self.values.worksheet_cells_reader(tab).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            if cell.formula.is_some() {
                draft.formulas.insert(cell.pos);
                SHEET_CELLS.check(draft.formulas.len())?;
            }
            match cell.value {
                DataRef::Empty if cell.formula.is_some() => draft.push_uncalculated(cell.pos)?,
                value => excel::push(&mut draft, cell.pos, &value.into())?,
            }
        }
        Ok(draft)
    }
}

fn raised_strings(text: &str) -> Result<FxHashSet<usize>, Fault> {
    let (mut xml, mut raised, mut count) = (Xml::new(text), FxHashSet::default(), 0usize);
    while let Some(tag) = xml.next_tag()? {
        match tag.name() {
            "si" => count += 1,
            "vertAlign" if is_raised(&tag) => raised.extend(count.checked_sub(1)),
            _ => {}
        }
    }
    Ok(raised)
}

fn is_raised(alignment: &Tag) -> bool {
    alignment.get("val").is_some_and(|value| value != "baseline")
}

fn is_hidden(tag: &Tag, extent: &str) -> bool {
    tag.flag("hidden") == Some(true) || tag.get(extent).is_some_and(|extent| extent.parse() == Ok(0.0))
}

/// From a reference such as `B7`.
fn place(reference: &str) -> Option<At> {
    let (letters, digits) = reference.split_at(reference.find(|letter: char| letter.is_ascii_digit())?);
    let mut column = 0u32;
    for letter in letters.chars().filter(|&letter| letter != '$') {
        column = column.checked_mul(26)?.checked_add(letter.to_digit(36)? - 9)?;
    }
    Some((digits.parse::<u32>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}
