//! Excel 2003's XML workbooks, which many programs export under the name .xls.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::draft::{At, Draft};
use super::style::{Font, Rich, Style};
use super::workbook::{Fault, Format, Tab, damaged};
use super::xml::{Node, Tag, Xml};
use crate::sheet::grid::{Content, letters};

pub(super) struct Xml2003 {
    text: String,
    /// Each with where its table is in `text`.
    sheets: Vec<(Tab, Range<usize>)>,
    styles: FxHashMap<String, Style>,
    names: Vec<(String, String)>,
}

impl Xml2003 {
    pub fn open(text: String) -> Result<Self, Fault> {
        let (mut xml, mut sheets, mut names) = (Xml::new(&text), Vec::<(Tab, _)>::new(), Vec::new());
        // Whether each style is struck out, and its number format.
        let (mut styles, mut open) = (FxHashMap::<String, (bool, String)>::default(), String::new());
        while let Some(tag) = xml.next_tag()? {
            let get = |name| tag.get(name).unwrap_or_default().into_owned();
            match (tag.name(), styles.get_mut(&open), sheets.last_mut()) {
                ("Style", ..) => {
                    open = get("ID");
                    styles.insert(open.clone(), styles.get(&get("Parent")).cloned().unwrap_or_default());
                }
                ("Font", Some(style), None) => style.0 = tag.flag("StrikeThrough") == Some(true),
                ("NumberFormat", Some(style), None) => style.1 = get("Format").replace("Euro Currency", "€0"),
                ("NamedRange", ..) => {
                    names.push((get("Name"), reference(&get("RefersTo")).unwrap_or_default()))
                }
                ("Worksheet", ..) => sheets.push((Tab { name: get("Name"), hidden: false }, 0..0)),
                ("Table", _, Some(sheet)) => {
                    let start = xml.offset();
                    xml.skip(&tag)?;
                    sheet.1 = start..xml.offset();
                }
                ("Visible", _, Some(sheet)) => sheet.0.hidden = xml.text()?.contains("Hidden"),
                _ => {}
            }
        }
        let styles = styles
            .into_iter()
            .map(|(id, (is_struck, format))| (id, Style::new(is_struck, &format)))
            .collect();
        Ok(Self { text, sheets, styles, names })
    }

    fn style(&self, tag: &Tag) -> Option<&Style> {
        self.styles.get(&*tag.get("StyleID")?)
    }
}

impl Format for Xml2003 {
    fn tabs(&self) -> Vec<Tab> {
        self.sheets.iter().map(|(tab, _)| Tab { name: tab.name.clone(), ..*tab }).collect()
    }

    fn read(&mut self, tab: &str) -> Result<Draft, Fault> {
        let sheet = self
            .sheets
            .iter()
            .find(|sheet| sheet.0.name == tab)
            .ok_or_else(|| damaged("a sheet is missing"))?;
        let inside = &self.text[sheet.1.clone()];
        let (mut xml, mut draft) = (Xml::new(&inside[..inside.rfind("</").unwrap_or(0)]), Draft::default());
        let (mut rows, mut columns, mut cell) = (0..0, 0..0, 0..0);
        let (mut row_style, mut column_styles) = (None, Vec::new());
        while let Some(tag) = xml.next_tag()? {
            let hidden = |run: &Range<u32>| {
                (tag.flag("Hidden") == Some(true)).then_some(run.start as usize..run.end as usize)
            };
            match tag.name() {
                "Column" => {
                    columns = after(&columns, &tag, "Span");
                    draft.hidden_columns.extend(hidden(&columns));
                    column_styles.push((columns.clone(), self.style(&tag)));
                }
                "Row" => {
                    (rows, cell, row_style) = (after(&rows, &tag, "Span"), 0..0, self.style(&tag));
                    draft.hidden_rows.extend(hidden(&rows));
                }
                "Cell" => {
                    cell = after(&cell, &tag, "MergeAcross");
                    let at = (rows.start, cell.start);
                    let last =
                        (at.0.saturating_add(tag.number("MergeDown").unwrap_or(0)), cell.end.max(1) - 1);
                    draft.merges.extend((last != at).then_some((at, last)));
                    let column = column_styles.get(column_styles.partition_point(|run| run.0.end <= at.1));
                    let column_style = column.filter(|run| run.0.contains(&at.1)).and_then(|run| run.1);
                    draft.set_style(at, self.style(&tag).or(row_style).or(column_style))?;
                    read_cell(&mut xml, at, tag.get("Formula").is_some(), &mut draft)?;
                }
                _ => {}
            }
        }
        Ok(draft)
    }

    fn names(&mut self) -> Result<Vec<(String, String)>, Fault> {
        Ok(self.names.clone())
    }
}

/// The rows or columns of an element: at its index or else right after the `last`, with so many `more`.
fn after(last: &Range<u32>, tag: &Tag, more: &str) -> Range<u32> {
    let start = tag.number("Index").map_or(last.end, |index| index.saturating_sub(1));
    start..start.saturating_add(1).saturating_add(tag.number(more).unwrap_or(0))
}

/// Up to the end of the cell that has just opened.
fn read_cell(xml: &mut Xml, at: At, is_formula: bool, draft: &mut Draft) -> Result<(), Fault> {
    let mut has_value = false;
    while let Some(tag) = xml.next_child()? {
        if tag.name() != "Data" {
            xml.skip(&tag)?;
            continue;
        }
        let rich = runs(xml)?;
        let text = rich.text();
        has_value = true;
        match (&*tag.get("Type").unwrap_or_default(), text.trim().parse()) {
            ("Number", Ok(number)) => draft.push_number(at, number)?,
            ("Boolean", _) => {
                draft.push(at, if text.trim() == "0" { "FALSE" } else { "TRUE" }, Content::Text)?
            }
            ("DateTime", _) => draft.push(at, &text, Content::Date)?,
            ("Error", _) => draft.push(at, &text, Content::Error)?,
            _ => draft.push_rich(at, &rich)?,
        }
    }
    draft.formulas.extend(is_formula.then_some(at));
    Ok(if is_formula && !has_value { draft.push_uncalculated(at) } else { Ok(()) }?)
}

/// The text of the element that has just opened. Its runs are marked as in HTML, and have their whole font there.
fn runs(xml: &mut Xml) -> Result<Rich, Fault> {
    let (mut rich, mut open) = (Rich::default(), Vec::<Font>::new());
    loop {
        let around = open.last().copied().unwrap_or_default();
        match xml.next()?.ok_or_else(|| damaged("a cell is never closed"))? {
            Node::End if open.pop().is_none() => return Ok(rich),
            Node::End => {}
            Node::Text(piece) => rich.push(&piece, around),
            Node::Start(tag) => {
                let is_struck = tag.name() == "S" || around.is_struck == Some(true);
                open.push(
                    Font { is_struck: Some(is_struck), is_raised: matches!(tag.name(), "Sup" | "Sub") }
                        .within(around),
                );
            }
        }
    }
}

/// From a formula such as `=Pipes!R1C1:R9C3` or `=Pipes!C1:C3`.
fn reference(formula: &str) -> Option<String> {
    let corner = |corner: &str| {
        let (row, column) = corner.split_once('C').unwrap_or((corner, ""));
        let column = if column.is_empty() {
            String::new()
        } else {
            letters(column.parse::<u16>().ok()?.checked_sub(1)?.into())
        };
        Some(column + row.trim_start_matches('R'))
    };
    let (sheet, cells) = formula.strip_prefix('=')?.rsplit_once('!')?;
    let (first, last) = cells.split_once(':')?;
    Some(format!("{sheet}!{}:{}", corner(first)?, corner(last)?))
}
