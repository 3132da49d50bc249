//! .ods workbooks, as OpenDocument 1.3 defines them. calamine has no merged or hidden cells for these, and takes memory
//! for every repeated cell, so they are read here.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::archive::Archive;
use super::draft::Draft;
use super::workbook::{Fault, Format, Tab, damaged};
use super::xml::{Node, Tag, Xml};
use crate::base::limits::SHEET_CELLS;
use crate::sheet::grid::Content;

/// The programs that calculate what they save, as a document names them.
const CALCULATORS: [&str; 4] = ["Office", "Gnumeric", "Calligra", "Collabora"];

pub(super) struct Ods {
    content: String,
    /// Each sheet's name, whether it is hidden, and where its rows are in `content`.
    sheets: Vec<(String, bool, Range<usize>)>,
    /// The styles of raised or lowered text.
    raised: FxHashSet<String>,
    uncalculated: bool,
}

/// A cell that is not empty, which may stand for several in a row.
struct Run {
    columns: Range<u32>,
    /// How many rows and columns it is merged over.
    extent: (u32, u32),
    is_formula: bool,
    value: Value,
}

enum Value {
    Number(f64),
    Text(String, Content),
    Uncalculated,
}

impl Ods {
    pub fn open(mut archive: Archive) -> Result<Self, Fault> {
        if archive.text("META-INF/manifest.xml")?.contains("encryption-data") {
            return Err(Fault::Password);
        }
        let (content, about) = (archive.text("content.xml")?, archive.text("meta.xml")?);
        let generator = about.split("generator>").nth(1).unwrap_or("");
        let uncalculated = !CALCULATORS.iter().any(|name| generator.contains(name));
        let (mut hidden, mut raised) = (FxHashSet::default(), FxHashSet::default());
        let (mut xml, mut style, mut sheets) = (Xml::new(&content), String::new(), Vec::new());
        while let Some(tag) = xml.next_tag()? {
            match tag.name() {
                "style" => style = tag.get("name").unwrap_or_default().into(),
                "table-properties" if tag.flag("display") == Some(false) => {
                    hidden.insert(style.clone());
                }
                "text-properties"
                    if tag.get("text-position").is_some_and(|height| !height.starts_with('0')) =>
                {
                    raised.insert(style.clone());
                }
                "text" | "presentation" | "drawing" => return Err(damaged("it is no spreadsheet")),
                "table" => {
                    let start = xml.offset();
                    xml.skip(&tag)?;
                    let is_hidden = tag.get("style-name").is_some_and(|style| hidden.contains(&*style));
                    sheets.push((tag.get("name").unwrap_or_default().into(), is_hidden, start..xml.offset()));
                }
                name if name.ends_with("-style") => xml.skip(&tag)?,
                _ => {}
            }
        }
        Ok(Self { content, sheets, raised, uncalculated })
    }

    /// Reads up to the end of the row that has just opened.
    fn row(&self, xml: &mut Xml) -> Result<Vec<Run>, Fault> {
        let (mut runs, mut column) = (Vec::new(), 0u32);
        while let Some(tag) = next_child(xml)? {
            let columns = column..column.saturating_add(count(&tag, "number-columns-repeated"));
            column = columns.end;
            if tag.name() != "table-cell" {
                xml.skip(&tag)?;
                continue;
            }
            let (text, content) = self.paragraphs(xml)?;
            let is_formula = tag.get("formula").is_some();
            // LibreOffice adds a second type, in a namespace of its own, that tells an error from text.
            let kinds: Vec<_> = tag.all("value-type").collect();
            let is = |kind: &str| kinds.iter().any(|own| own == kind);
            let or_else =
                |key| if text.is_empty() { tag.get(key).unwrap_or_default().into() } else { text.clone() };
            let value = match tag.get("value").and_then(|value| value.trim().parse().ok()) {
                _ if is("error") => Value::Text(text, Content::Error),
                _ if is("date") => Value::Text(or_else("date-value"), Content::Date),
                _ if is("time") => Value::Text(or_else("time-value"), Content::Date),
                _ if is("boolean") => Value::Text(or_else("boolean-value").to_uppercase(), Content::Text),
                Some(number) if !is("string") => Value::Number(number),
                _ if is_formula && self.uncalculated && !is("string") && text.is_empty() => {
                    Value::Uncalculated
                }
                _ => Value::Text(or_else("string-value"), content),
            };
            if is_formula || !matches!(&value, Value::Text(text, _) if text.trim().is_empty()) {
                let extent = (count(&tag, "number-rows-spanned"), count(&tag, "number-columns-spanned"));
                runs.push(Run { columns, extent, is_formula, value });
            }
        }
        Ok(runs)
    }

    /// The text of the cell that has just opened, without the comments and drawings that hang on it.
    fn paragraphs(&self, xml: &mut Xml) -> Result<(String, Content), Fault> {
        let (mut text, mut content, mut depth) = (String::new(), Content::Text, 0);
        loop {
            match xml.next()?.ok_or_else(|| damaged("a cell is never closed"))? {
                Node::End if depth == 0 => return Ok((text, content)),
                Node::End => depth -= 1,
                Node::Text(piece) if depth > 0 => text += &piece,
                Node::Text(_) => {}
                Node::Start(tag) if tag.name() == "annotation" || depth == 0 && tag.name() != "p" => {
                    xml.skip(&tag)?
                }
                Node::Start(tag) => {
                    depth += 1;
                    match tag.name() {
                        "p" | "line-break" if !text.is_empty() => text.push('\n'),
                        "s" => text.extend(std::iter::repeat_n(' ', count(&tag, "c").min(16) as usize)),
                        "tab" => text.push('\t'),
                        "span"
                            if tag.get("style-name").is_some_and(|style| self.raised.contains(&*style)) =>
                        {
                            content = Content::Raised;
                        }
                        _ => {}
                    }
                }
            }
        }
    }
}

impl Format for Ods {
    fn tabs(&self) -> Vec<Tab> {
        self.sheets.iter().map(|(name, hidden, _)| Tab { name: name.clone(), hidden: *hidden }).collect()
    }

    fn read(&mut self, tab: &str) -> Result<Draft, Fault> {
        let sheet =
            self.sheets.iter().find(|sheet| sheet.0 == tab).ok_or_else(|| damaged("a sheet is missing"))?;
        let inside = &self.content[sheet.2.clone()];
        let mut xml = Xml::new(&inside[..inside.rfind("</").unwrap_or(0)]);
        let (mut draft, mut row, mut column, mut cells) = (Draft::default(), 0u32, 0u32, 0usize);
        draft.uncalculated = self.uncalculated;
        while let Some(tag) = xml.next_tag()? {
            let is_hidden = tag.get("visibility").is_some_and(|visibility| visibility != "visible");
            match tag.name() {
                "table-column" => {
                    let end = column.saturating_add(count(&tag, "number-columns-repeated"));
                    draft.hidden_columns.extend(is_hidden.then_some(column as usize..end as usize));
                    column = end;
                }
                "table-row" => {
                    let rows = row..row.saturating_add(count(&tag, "number-rows-repeated"));
                    draft.hidden_rows.extend(is_hidden.then_some(rows.start as usize..rows.end as usize));
                    for run in self.row(&mut xml)? {
                        cells = cells.saturating_add(rows.len().saturating_mul(run.columns.len().max(1)));
                        SHEET_CELLS.check(cells)?;
                        run.write(rows.clone(), &mut draft)?;
                    }
                    row = rows.end;
                }
                "shapes" => xml.skip(&tag)?,
                _ => {}
            }
        }
        Ok(draft)
    }
}

impl Run {
    fn write(&self, rows: Range<u32>, draft: &mut Draft) -> Result<(), Fault> {
        for at in rows.flat_map(|row| self.columns.clone().map(move |column| (row, column))) {
            match &self.value {
                Value::Number(number) => draft.push_number(at, *number)?,
                Value::Text(text, content) => draft.push(at, text, *content)?,
                Value::Uncalculated => draft.push_uncalculated(at)?,
            }
            draft.formulas.extend(self.is_formula.then_some(at));
            if self.extent != (1, 1) {
                let last = (at.0.saturating_add(self.extent.0 - 1), at.1.saturating_add(self.extent.1 - 1));
                draft.merges.push((at, last));
            }
        }
        Ok(())
    }
}

fn count(tag: &Tag, attribute: &str) -> u32 {
    tag.number(attribute).unwrap_or(1).max(1)
}

/// `None` at the end of the element that is open.
fn next_child<'a>(xml: &mut Xml<'a>) -> Result<Option<Tag<'a>>, Fault> {
    loop {
        match xml.next()? {
            Some(Node::Start(tag)) => return Ok(Some(tag)),
            Some(Node::Text(_)) => {}
            Some(Node::End) | None => return Ok(None),
        }
    }
}
