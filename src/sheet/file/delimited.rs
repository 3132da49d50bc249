//! Text files of cells, and their delimiter.

use std::collections::BTreeMap;

use super::bad_sheet;
use super::draft::Draft;
use super::quotes::with_strict_quotes;
use crate::base::budget;
use crate::base::diagnostic::Fallible;
use crate::sheet::grid::{Content, Grid, StrayQuote};

/// In order of preference when they fit equally well, since commas also turn up inside numbers.
const DELIMITERS: [u8; 4] = *b"\t;,|";

pub(super) fn read(name: &str, text: &str) -> Fallible<Grid> {
    let (first_line, rest) = text.split_once('\n').unwrap_or((text, ""));
    // A spreadsheet program does not show a line `sep=;`, so it is no row of a range.
    let (delimiter, text) = match first_line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..] if delimiter.is_ascii() => {
            (*delimiter, rest)
        }
        _ => (likeliest_delimiter(text), text),
    };
    let (text, strays) = with_strict_quotes(text, char::from(delimiter));
    let (mut strays, mut stray_quotes) = (strays.into_iter().peekable(), Vec::new());
    let (mut reader, mut record) = (reader(&text, delimiter), csv::StringRecord::new());
    let (mut draft, mut start, mut row) = (Draft::default(), 0, 0);
    while reader.read_record(&mut record).map_err(|error| bad_sheet(name, error, "save it again as CSV"))? {
        let end = reader.position().byte() as usize;
        let raw = &text[start..end];
        row += raw.bytes().take_while(|&byte| byte == b'\n').count() as u32;
        if record.iter().any(|field| field.contains('\n')) && raw.matches('"').count() % 2 == 1 {
            return Err(bad_sheet(
                name,
                format!("a quote in row {} is never closed", row + 1),
                "close the quote, or double it",
            ));
        }
        let own = std::iter::from_fn(|| strays.next_if(|stray| stray.0 < end)).last();
        stray_quotes.extend(own.map(|(_, is_plain)| StrayQuote { row: row as usize + 1, is_plain }));
        for (column, field) in (0..).zip(&record) {
            // `="007"` is how a CSV file keeps a spreadsheet from reading a name as a number.
            let field = field.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(field);
            draft.push((row, column), field, Content::Text)?;
        }
        if record.iter().any(|field| !field.trim().is_empty()) {
            draft.fields.insert(row, record.len());
        }
        (start, row) = (end, row + 1);
    }
    let (name, delimiter, stray_quotes) = (name.into(), Some(delimiter), stray_quotes.into());
    Ok(Grid { name, delimiter, stray_quotes, ..draft.finish(&|_| false)? })
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// The delimiter that cuts the most rows into the same number of fields.
fn likeliest_delimiter(text: &str) -> u8 {
    let sample = &text[..text.floor_char_boundary(2_000_000)];
    let score = |&delimiter: &u8| {
        budget::look();
        let mut widths: BTreeMap<usize, usize> = BTreeMap::new();
        let records = reader(sample, delimiter).into_byte_records().take(200).flatten();
        for record in records.filter(|record| record.len() > 1) {
            *widths.entry(record.len()).or_default() += 1;
        }
        (
            widths.values().sum::<usize>() + widths.into_values().max().unwrap_or(0),
            delimiter == b',' && !sample.contains(['\t', ';']),
        )
    };
    DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}
