//! The tables of a web page, which many programs export under the name .xls. As in a spreadsheet program, they stand
//! one under another on one sheet, with the text between them in rows of its own.

use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};
use rustc_hash::FxHashMap;

use super::draft::{At, Draft};
use super::style::{Font, Rich};
use super::{IsName, bad_sheet};
use crate::base::diagnostic::Fallible;
use crate::base::limits::SHEET_CELLS;
use crate::sheet::grid::Grid;
use crate::sheet::values::is_amount;

/// What the HTML standard allows a cell to span.
const MOST_COLUMNS: u32 = 1000;
const MOST_ROWS: u32 = 65_534;
/// Elements that are nested deeper have the look of their parents.
const MOST_DEPTH: usize = 64;
/// The elements that start a line.
const BLOCKS: [&str; 8] = ["br", "p", "div", "li", "h1", "h2", "h3", "h4"];

pub(super) fn read(name: &str, text: &str, is_name: IsName) -> Fallible<Grid> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut page = Page::default();
    for token in Tokenizer::new_with_emitter(text, emitter).flatten() {
        match token {
            Token::StartTag(tag) => page.start(&tag)?,
            Token::EndTag(tag) => page.end(&String::from_utf8_lossy(&tag.name))?,
            Token::String(text) => page.text(&String::from_utf8_lossy(&text)),
            _ => {}
        }
    }
    page.end_cell()?;
    if !page.has_table {
        return Err(bad_sheet(name, "it is a web page with no table", "save it as .xlsx or CSV"));
    }
    Ok(Grid { name: name.into(), ..page.draft.finish(is_name)? })
}

#[derive(Clone, Copy, Default)]
struct Look {
    font: Font,
    is_hidden: bool,
}

impl Look {
    /// From declarations of CSS.
    fn of(style: &str) -> Self {
        let style = style.to_ascii_lowercase().replace(char::is_whitespace, "");
        let is_raised = style.contains("vertical-align:super") || style.contains("vertical-align:sub");
        let is_struck = style.contains("line-through") && !style.contains("line-through:none");
        Self {
            font: Font { is_struck: is_struck.then_some(true), is_raised },
            is_hidden: style.contains("display:none"),
        }
    }

    fn within(self, outer: Self) -> Self {
        Self { font: self.font.within(outer.font), is_hidden: self.is_hidden || outer.is_hidden }
    }
}

#[derive(Default)]
struct Page {
    draft: Draft,
    has_table: bool,
    classes: FxHashMap<String, Look>,
    /// The elements that are open, with the look inside each.
    open: Vec<(String, Look)>,
    /// The row in hand, and its next column.
    row: u32,
    column: u32,
    /// For each column, the row that the last cell in it spans down to.
    spanned: Vec<u32>,
    /// The cell that is open, with the number that a spreadsheet program gives for it.
    cell: Option<(At, Option<f64>)>,
    rich: Rich,
}

fn attribute(tag: &StartTag<()>, name: &str) -> Option<String> {
    Some(String::from_utf8_lossy(tag.attributes.get(name.as_bytes())?).into_owned())
}

impl Page {
    fn start(&mut self, tag: &StartTag<()>) -> Fallible<()> {
        let name = String::from_utf8_lossy(&tag.name).into_owned();
        match &*name {
            "table" => {
                self.end_row()?;
                self.has_table = true;
            }
            "tr" => self.end_row()?,
            "td" | "th" => self.start_cell(tag)?,
            other if BLOCKS.contains(&other) => self.break_line()?,
            _ => {}
        }
        let font = match &*name {
            "s" | "strike" | "del" => Font { is_struck: Some(true), is_raised: false },
            other => Font { is_struck: None, is_raised: matches!(other, "sup" | "sub") },
        };
        let classes = attribute(tag, "class").unwrap_or_default();
        let classes = classes.split_whitespace().filter_map(|class| self.classes.get(class).copied());
        let own = classes.chain(attribute(tag, "style").map(|style| Look::of(&style)));
        let own = own.fold(Look { font, is_hidden: attribute(tag, "hidden").is_some() }, Look::within);
        match (&*name, self.cell) {
            ("tr", _) if own.is_hidden => {
                self.draft.hidden_rows.push(self.row as usize..self.row as usize + 1)
            }
            ("td" | "th", Some(((_, column), _))) if own.is_hidden => {
                self.draft.hidden_columns.push(column as usize..column as usize + 1)
            }
            _ => {}
        }
        // A row or a cell that is hidden still counts, but hidden text in a cell, such as a key to sort by, does not.
        let own = Look { is_hidden: own.is_hidden && !matches!(&*name, "table" | "tr" | "td" | "th"), ..own };
        let is_void = tag.self_closing
            || matches!(&*name, "br" | "img" | "input" | "col" | "meta" | "link" | "hr" | "wbr");
        if !is_void && self.open.len() < MOST_DEPTH {
            self.open.push((name, own.within(self.look())));
        }
        Ok(())
    }

    fn end(&mut self, name: &str) -> Fallible<()> {
        match name {
            "td" | "th" => self.end_cell()?,
            "tr" | "caption" => self.end_row()?,
            "table" => {
                self.end_row()?;
                self.spanned.clear();
                // An empty row parts it from what follows.
                self.row += 1;
            }
            _ if BLOCKS.contains(&name) => self.break_line()?,
            _ => {}
        }
        if let Some(index) = self.open.iter().rposition(|open| open.0 == name) {
            self.open.truncate(index);
        }
        Ok(())
    }

    fn break_line(&mut self) -> Fallible<()> {
        if self.cell.is_none() {
            return self.end_cell();
        }
        self.rich.push("\n", Font::default());
        Ok(())
    }

    fn look(&self) -> Look {
        self.open.last().map(|open| open.1).unwrap_or_default()
    }

    fn text(&mut self, text: &str) {
        match self.open.last().map(|open| open.0.as_str()) {
            Some("style") => {
                for (selectors, style) in text.split('}').filter_map(|rule| rule.rsplit_once('{')) {
                    let classes =
                        selectors.split(',').filter_map(|selector| Some(selector.trim().rsplit_once('.')?.1));
                    self.classes.extend(classes.map(|class| (class.to_owned(), Look::of(style))));
                }
            }
            Some("script" | "title" | "xml" | "noscript") => {}
            _ if self.look().is_hidden || self.cell.is_none() && self.column > 0 => {}
            _ => {
                let spaced = text.replace(|letter: char| letter.is_ascii_whitespace(), " ");
                let mut letters: Vec<char> = spaced.chars().collect();
                letters.dedup_by(|a, b| (*a, *b) == (' ', ' '));
                self.rich.push(&String::from_iter(letters), self.look().font);
            }
        }
    }

    fn start_cell(&mut self, tag: &StartTag<()>) -> Fallible<()> {
        self.end_cell()?;
        while self.spanned.get(self.column as usize).is_some_and(|&end| end > self.row) {
            self.column += 1;
        }
        let span = |name, most| {
            attribute(tag, name).and_then(|count| count.trim().parse().ok()).unwrap_or(1).clamp(1, most)
        };
        let (rows, columns) = (span("rowspan", MOST_ROWS), span("colspan", MOST_COLUMNS));
        let (at, end) = ((self.row, self.column), self.column + columns);
        SHEET_CELLS.check(end as usize)?;
        if (rows, columns) != (1, 1) {
            self.draft.merges.push((at, (self.row + rows - 1, end - 1)));
            self.spanned.resize(self.spanned.len().max(end as usize), 0);
            self.spanned[at.1 as usize..end as usize].fill(self.row + rows);
        }
        let number =
            attribute(tag, "x:num").or(attribute(tag, "sdval")).and_then(|number| number.parse().ok());
        (self.cell, self.column) = (Some((at, number)), end);
        Ok(())
    }

    /// Text outside any cell takes a row of its own.
    fn end_cell(&mut self) -> Fallible<()> {
        let (rich, cell) = (std::mem::take(&mut self.rich), self.cell.take());
        if let Some(index) = self.open.iter().position(|open| matches!(&*open.0, "td" | "th")) {
            self.open.truncate(index);
        }
        let text = rich.text();
        match cell {
            Some((at, Some(number))) if is_amount(text.trim()) && !rich.matters(false) => {
                self.draft.push_shown_number(at, number, &text)
            }
            Some((at, _)) => self.draft.push_rich(at, &rich),
            None if text.trim().is_empty() => Ok(()),
            None => {
                self.row += 1;
                self.draft.push_rich((self.row - 1, 0), &rich)
            }
        }
    }

    fn end_row(&mut self) -> Fallible<()> {
        self.end_cell()?;
        let row = self.open.iter().position(|open| open.0 == "tr");
        self.row += u32::from(row.is_some() || self.column > 0);
        self.open.truncate(row.unwrap_or(self.open.len()));
        self.column = 0;
        Ok(())
    }
}
