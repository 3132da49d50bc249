//! .xlsx and .xlsm workbooks, as ECMA-376 defines them.

use std::io::Cursor;

use calamine::{DataRef, Reader};
use rustc_hash::FxHashMap;

use super::archive::Archive;
use super::draft::{At, Draft};
use super::excel;
use super::style::{Font, Rich, Style, StyleTables};
use super::workbook::{Fault, Format, Tab, damaged};
use super::xml::{Node, Tag, Xml};
use crate::base::limits::SHEET_CELLS;
use crate::sheet::area::{Area, corner};

pub(super) struct Xlsx<'a> {
    values: calamine::Xlsx<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    /// The part of each sheet, by the sheet's name.
    paths: FxHashMap<String, String>,
    /// The shared strings that have runs, by their numbers.
    rich: FxHashMap<usize, Rich>,
    styles: Vec<Style>,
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
        let mut part = |kind: &str| {
            let found = parts.iter().find(|part| part.kind.rsplit('/').next() == Some(kind));
            archive.text(&found.map_or(format!("xl/{kind}.xml"), |part| part.path.clone()))
        };
        let (rich, styles) = (rich_strings(&part("sharedStrings")?)?, styles(&part("styles")?)?);
        Ok(Self { values, archive, paths, rich, styles, uncalculated })
    }

    fn read_appearance(&self, text: &str, draft: &mut Draft) -> Result<(), Fault> {
        // A row or a cell may leave out its place, and then follows the one before.
        let (mut xml, mut next_row, mut next_column, mut at) = (Xml::new(text), 0, 0, (0, 0));
        let (mut is_shared_string, mut style) = (false, None);
        let has_styles = self.styles.iter().any(|style| !style.is_plain());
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
                    is_shared_string = !self.rich.is_empty() && tag.get("t").is_some_and(|kind| kind == "s");
                    style = tag
                        .number("s")
                        .filter(|_| has_styles)
                        .and_then(|style| self.styles.get(style as usize));
                }
                "v" => {
                    draft.set_style(at, style)?;
                    if is_shared_string && let Some(Node::Text(index)) = xml.next()? {
                        excel::push_if_it_matters(
                            draft,
                            at,
                            index.trim().parse().ok().and_then(|index| self.rich.get(&index)),
                        )?;
                    }
                }
                "is" => {
                    draft.set_style(at, style)?;
                    excel::push_if_it_matters(draft, at, runs(&mut xml)?.as_ref())?;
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

    fn names(&mut self) -> Result<Vec<(String, String)>, Fault> {
        let mut names = self.values.defined_names().to_vec();
        for (sheet, part) in self.archive.tables(&self.paths)? {
            let text = String::from_utf8_lossy(&part);
            if let Some(tag) = Xml::new(&text).next_tag()?
                && let Some(area) = tag.get("ref").and_then(|cells| Area::parse(&cells))
            {
                let name = tag.get("displayName").or(tag.get("name")).unwrap_or_default();
                names.push((
                    name.into(),
                    excel::table_cells(&sheet, area, tag.number("totalsRowCount").unwrap_or(0)),
                ));
            }
        }
        Ok(names)
    }
}

fn rich_strings(text: &str) -> Result<FxHashMap<usize, Rich>, Fault> {
    let (mut xml, mut rich, mut count) = (Xml::new(text), FxHashMap::default(), 0);
    while let Some(tag) = xml.next_tag()? {
        if tag.name() == "si" {
            rich.extend(runs(&mut xml)?.map(|runs| (count, runs)));
            count += 1;
        }
    }
    Ok(rich)
}

/// Those of the string that has just opened, if it has any.
fn runs(xml: &mut Xml) -> Result<Option<Rich>, Fault> {
    let mut rich = None;
    while let Some(tag) = xml.next_child()? {
        if tag.name() != "r" {
            xml.skip(&tag)?;
            continue;
        }
        let mut own = Font::default();
        while let Some(tag) = xml.next_child()? {
            match tag.name() {
                "rPr" => own = font(xml)?,
                _ => rich.get_or_insert_with(Rich::default).push(&xml.text()?.replace("_x000D_", ""), own),
            }
        }
    }
    Ok(rich)
}

/// The one that has just opened.
fn font(xml: &mut Xml) -> Result<Font, Fault> {
    let mut font = Font { is_struck: Some(false), is_raised: false };
    while let Some(tag) = xml.next_child()? {
        match tag.name() {
            "strike" => font.is_struck = Some(tag.flag("val") != Some(false)),
            "vertAlign" => font.is_raised = tag.get("val").is_some_and(|value| value != "baseline"),
            _ => {}
        }
        xml.skip(&tag)?;
    }
    Ok(font)
}

fn styles(text: &str) -> Result<Vec<Style>, Fault> {
    let (mut xml, mut tables) = (Xml::new(text), StyleTables::default());
    while let Some(tag) = xml.next_tag()? {
        let number = |name| tag.number(name).unwrap_or(0);
        match tag.name() {
            "font" => tables.fonts.push(font(&mut xml)?),
            "numFmt" => {
                tables.formats.extend(tag.get("formatCode").map(|code| (number("numFmtId"), code.into())))
            }
            "xf" => tables.styles.push((number("fontId"), number("numFmtId"))),
            // Named styles and conditional formats have elements of the same names.
            "cellStyleXfs" | "dxfs" | "extLst" => xml.skip(&tag)?,
            _ => {}
        }
    }
    Ok(tables.resolved())
}

fn is_hidden(tag: &Tag, extent: &str) -> bool {
    tag.flag("hidden") == Some(true) || tag.get(extent).is_some_and(|extent| extent.parse() == Ok(0.0))
}

/// From a reference such as `B7`.
fn place(reference: &str) -> Option<At> {
    let (row, column) = corner(reference)?;
    Some((row? as u32, column? as u32))
}
