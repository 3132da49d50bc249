//! A table of text for the page.

use std::iter::Take;

use crate::report::markup::escaped;

/// Nobody reads more rows than this on a page.
pub(super) const MOST_ROWS: usize = 2000;

pub(super) struct Table<const COLUMNS: usize> {
    titles: [&'static str; COLUMNS],
    /// Each with the attributes of its element.
    rows: Vec<(String, [String; COLUMNS])>,
    left_out: usize,
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// A title that starts with `>` heads a column of numbers.
    pub fn new(titles: [&'static str; COLUMNS]) -> Self {
        Self { titles, rows: Vec::new(), left_out: 0 }
    }

    /// Those of the items that there is room for, so that no work goes into the rest.
    pub fn room_for<Items: ExactSizeIterator>(&mut self, items: Items) -> Take<Items> {
        self.left_out += items.len().saturating_sub(MOST_ROWS);
        items.take(MOST_ROWS)
    }

    pub fn row(&mut self, attributes: String, cells: [&dyn ToString; COLUMNS]) {
        match self.rows.len() < MOST_ROWS {
            true => self.rows.push((attributes, cells.map(|cell| cell.to_string()))),
            false => self.left_out += 1,
        }
    }

    /// Without the columns that are empty; nothing at all if it has no rows.
    pub fn html(&self) -> String {
        if self.rows.is_empty() {
            return String::new();
        }
        let columns: Vec<usize> =
            (0..COLUMNS).filter(|&it| self.rows.iter().any(|row| !row.1[it].is_empty())).collect();
        let cell = |tag: &str, column: usize, text: &str| {
            let class = if self.titles[column].starts_with('>') { r#" class="amount""# } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escaped(text))
        };
        let titles: String =
            columns.iter().map(|&it| cell("th", it, self.titles[it].trim_start_matches('>'))).collect();
        let mut html = format!("<table class=\"list\">\n<thead><tr>{titles}</tr></thead>\n");
        for (attributes, cells) in &self.rows {
            let cells: String = columns.iter().map(|&column| cell("td", column, &cells[column])).collect();
            html += &format!("<tr{attributes}>{cells}</tr>\n");
        }
        html += "</table>\n";
        if self.left_out > 0 {
            html += &format!("<p>And {} more rows.</p>\n", self.left_out);
        }
        html
    }
}

/// Makes a row light up with its unit.
pub(super) fn of_unit(unit: usize) -> String {
    format!(r#" data-unit="{unit}""#)
}

/// Nothing if it has no body.
pub(super) fn section(heading: &str, lead: &str, body: &str) -> String {
    match body {
        "" => String::new(),
        _ => format!("<section>\n<h2>{heading}</h2>\n<p>{}</p>\n{body}</section>\n", escaped(lead)),
    }
}
