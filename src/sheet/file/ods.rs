//! .ods workbooks, as OpenDocument 1.3 defines them. calamine has no merged or hidden cells for these, and takes memory
//! for every repeated cell, so they are read here.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::archive::Archive;
use super::draft::Draft;
use super::ods_fonts::Fonts;
use super::style::{Font, Rich, Style};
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
    fonts: Fonts,
    uncalculated: bool,
}

/// A cell that is not empty, which may stand for several in a row.
struct Run {
    columns: Range<u32>,
    /// How many rows and columns it is merged over.
    extent: (u32, u32),
    is_formula: bool,
    /// `None` if it has the style of its row or column.
    font: Option<Font>,
    value: Value,
}

enum Value {
    /// With how it is shown.
    Number(f64, String),
    Rich(Rich),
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
        let (mut hidden, mut fonts, common) =
            (FxHashSet::default(), Fonts::default(), archive.text("styles.xml")?);
        let mut xml = Xml::new(&common);
        while let Some(tag) = xml.next_tag()? {
            if tag.name().ends_with("-style") { xml.skip(&tag)? } else { fonts.note(&tag) }
        }
        let (mut xml, mut sheets) = (Xml::new(&content), Vec::new());
        while let Some(tag) = xml.next_tag()? {
            fonts.note(&tag);
            match tag.name() {
                "table-properties" if tag.flag("display") == Some(false) => {
                    hidden.insert(fonts.open.clone());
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
        Ok(Self { content, sheets, fonts, uncalculated })
    }

    /// Reads up to the end of the row that has just opened.
    fn row(&self, xml: &mut Xml) -> Result<Vec<Run>, Fault> {
        let (mut runs, mut column) = (Vec::new(), 0u32);
        while let Some(tag) = xml.next_child()? {
            let columns = column..column.saturating_add(count(&tag, "number-columns-repeated"));
            column = columns.end;
            if tag.name() != "table-cell" {
                xml.skip(&tag)?;
                continue;
            }
            let rich = self.paragraphs(xml)?;
            let text = rich.text();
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
                _ if is("boolean") => {
                    let truth = tag.flag("boolean-value").map_or(text, |truth| truth.to_string());
                    Value::Text(truth.to_uppercase(), Content::Text)
                }
                Some(number) if !is("string") => Value::Number(number, text),
                _ if is_formula && self.uncalculated && !is("string") && text.is_empty() => {
                    Value::Uncalculated
                }
                // Some programs save an error as an empty string that shows the error's name.
                _ if is_formula
                    && text.starts_with('#')
                    && tag.get("string-value").is_some_and(|it| it.is_empty()) =>
                {
                    Value::Text(text, Content::Error)
                }
                _ => match tag.get("string-value").filter(|stored| *stored != text) {
                    Some(stored) => Value::Text(stored.into(), Content::Text),
                    None if text.trim().is_empty() => Value::Text(text, Content::Text),
                    None => Value::Rich(rich),
                },
            };
            if is_formula || !matches!(&value, Value::Text(text, _) if text.trim().is_empty()) {
                let extent = (count(&tag, "number-rows-spanned"), count(&tag, "number-columns-spanned"));
                runs.push(Run {
                    columns,
                    extent,
                    is_formula,
                    font: self.fonts.of(&tag, "style-name"),
                    value,
                });
            }
        }
        Ok(runs)
    }

    /// The text of the cell that has just opened, without the comments and drawings that hang on it.
    fn paragraphs(&self, xml: &mut Xml) -> Result<Rich, Fault> {
        // The font of each element that is open.
        let (mut rich, mut open) = (Rich::default(), Vec::<Font>::new());
        loop {
            let around = open.last().copied();
            match xml.next()?.ok_or_else(|| damaged("a cell is never closed"))? {
                Node::End if open.pop().is_none() => return Ok(rich),
                Node::End => {}
                Node::Text(piece) => rich.0.extend(around.map(|font| (piece.into(), font))),
                Node::Start(tag) if tag.name() == "annotation" || around.is_none() && tag.name() != "p" => {
                    xml.skip(&tag)?
                }
                Node::Start(tag) => {
                    let font = self
                        .fonts
                        .of(&tag, "style-name")
                        .unwrap_or_default()
                        .within(around.unwrap_or_default());
                    open.push(font);
                    match tag.name() {
                        "p" | "line-break" if !rich.0.is_empty() => rich.push("\n", font),
                        "s" => rich.push(&" ".repeat(count(&tag, "c").min(16) as usize), font),
                        "tab" => rich.push("\t", font),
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
        // Where each run of columns ends, and the font of its cells.
        let mut column_fonts: Vec<(u32, Option<Font>)> = Vec::new();
        while let Some(tag) = xml.next_tag()? {
            let is_hidden = tag.get("visibility").is_some_and(|visibility| visibility != "visible");
            match tag.name() {
                "table-column" => {
                    let end = column.saturating_add(count(&tag, "number-columns-repeated"));
                    draft.hidden_columns.extend(is_hidden.then_some(column as usize..end as usize));
                    column_fonts.push((end, self.fonts.of(&tag, "default-cell-style-name")));
                    column = end;
                }
                "table-row" => {
                    let rows = row..row.saturating_add(count(&tag, "number-rows-repeated"));
                    draft.hidden_rows.extend(is_hidden.then_some(rows.start as usize..rows.end as usize));
                    let row_font = self.fonts.of(&tag, "default-cell-style-name");
                    let around = |column: u32| {
                        row_font.or_else(|| {
                            column_fonts.get(column_fonts.partition_point(|run| run.0 <= column))?.1
                        })
                    };
                    for run in self.row(&mut xml)? {
                        cells = cells.saturating_add(rows.len().saturating_mul(run.columns.len().max(1)));
                        SHEET_CELLS.check(cells)?;
                        run.write(rows.clone(), around, &mut draft)?;
                    }
                    row = rows.end;
                }
                "shapes" => xml.skip(&tag)?,
                _ => {}
            }
        }
        Ok(draft)
    }

    fn names(&mut self) -> Result<Vec<(String, String)>, Fault> {
        let (mut xml, mut names) = (Xml::new(&self.content), Vec::new());
        while let Some(tag) = xml.next_tag()? {
            if matches!(tag.name(), "named-range" | "database-range" | "named-expression") {
                let address = tag.get("cell-range-address").or(tag.get("target-range-address"));
                let cells = address.and_then(|address| reference(&address)).unwrap_or_default();
                names.extend(tag.get("name").map(|name| (name.into(), cells)));
            }
        }
        Ok(names)
    }
}

impl Run {
    fn write(
        &self,
        rows: Range<u32>,
        around: impl Fn(u32) -> Option<Font>,
        draft: &mut Draft,
    ) -> Result<(), Fault> {
        for at in rows.flat_map(|row| self.columns.clone().map(move |column| (row, column))) {
            let is_struck =
                self.font.or_else(|| around(at.1)).is_some_and(|font| font.is_struck == Some(true));
            draft.set_style(at, Some(&Style::new(is_struck, "")))?;
            match &self.value {
                Value::Number(number, shown) => draft.push_shown_number(at, *number, shown)?,
                Value::Rich(rich) => draft.push_rich(at, rich)?,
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

/// From a range such as `$'Line list'.$A$1:.$C$9`.
fn reference(address: &str) -> Option<String> {
    let (first, last) = address.rsplit_once(':')?;
    let (sheet, first) = first.rsplit_once('.')?;
    Some(format!("{}!{first}:{}", sheet.trim_start_matches('$'), last.rsplit('.').next()?))
}
