//! Text files of cells: their code page and their delimiter.

use std::collections::BTreeMap;

use encoding_rs::*;
use rustc_hash::FxHashSet;

use super::{Content, Grid, bad_sheet};
use crate::base::decode::{NotUnicode, unicode_text, with_plain_line_ends};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::normalised;

/// In order of preference when they fit equally well, since commas also turn up inside numbers.
const DELIMITERS: [u8; 4] = *b"\t;,|";

const CODE_PAGES: [&Encoding; 17] = [
    WINDOWS_1252,
    WINDOWS_1251,
    WINDOWS_1250,
    WINDOWS_1253,
    WINDOWS_1254,
    WINDOWS_1255,
    WINDOWS_1256,
    WINDOWS_1257,
    WINDOWS_1258,
    WINDOWS_874,
    SHIFT_JIS,
    GBK,
    BIG5,
    EUC_KR,
    IBM866,
    KOI8_R,
    MACINTOSH,
];

/// A code page leaves no mark, so the one is taken in which most cells are names that the model knows.
pub(super) fn decode(
    name: &str,
    bytes: Vec<u8>,
    known: &FxHashSet<String>,
    diagnostics: &mut Diagnostics,
) -> Fallible<String> {
    let (bytes, guess) = match unicode_text(bytes) {
        Ok(text) => return Ok(text),
        Err(NotUnicode::Other(what)) => {
            return Err(bad_sheet(name, format!("it is {what}"), "save it as CSV UTF-8, or as .xlsx"));
        }
        Err(NotUnicode::Legacy(bytes, guess)) => (bytes, guess),
    };
    let sample = &bytes[..bytes.len().min(200_000)];
    let confirmed = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling(sample).0;
        let cells = text.split(['\t', ';', ',', '|', '\n', '\r', '"']).filter(|cell| !cell.is_ascii());
        cells.filter(|cell| known.contains(&normalised(cell.trim()))).count()
    };
    // With no letters to go by, the odd bytes are currency signs and spaces, which the Western page has.
    let western = WINDOWS_1252.decode_without_bom_handling(sample).0;
    let has_letters = western.contains(|letter: char| !letter.is_ascii() && letter.is_alphabetic());
    let guess = if has_letters { guess } else { WINDOWS_1252 };
    let scores = CODE_PAGES.into_iter().rev().chain([guess]).map(|encoding| (confirmed(encoding), encoding));
    let (matches, encoding) = scores.max_by_key(|score| score.0).unwrap_or((0, guess));
    if matches == 0 && has_letters {
        refuse_damaged_utf8(name, &bytes)?;
        let message =
            format!("`{name}` is not UTF-8, and was read as {}, its likeliest code page", encoding.name());
        diagnostics.push(
            Diagnostic::new(Code::GuessedEncoding, message)
                .help("check the names in the result, or save the file as CSV UTF-8"),
        );
    }
    Ok(with_plain_line_ends(encoding.decode_without_bom_handling(&bytes).0.into_owned()))
}

/// Read as a code page, such a file would turn every other name to nonsense.
fn refuse_damaged_utf8(name: &str, bytes: &[u8]) -> Fallible<()> {
    let tally = |(sound, stray), chunk: std::str::Utf8Chunk| {
        (
            sound + chunk.valid().chars().filter(|letter| !letter.is_ascii()).count(),
            stray + usize::from(!chunk.invalid().is_empty()),
        )
    };
    let (sound, stray) = bytes.utf8_chunks().fold((0, 0), tally);
    if sound > stray {
        let row = 1 + bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().matches('\n').count());
        return Err(bad_sheet(
            name,
            format!("it is UTF-8, but line {row} has a byte that is not"),
            "type that cell again, and save the file as CSV UTF-8",
        ));
    }
    Ok(())
}

/// Returns the delimiter.
pub(super) fn read(name: &str, text: &str, grid: &mut Grid) -> Fallible<u8> {
    let (first_line, rest) = text.split_once('\n').unwrap_or((text, ""));
    let (delimiter, text, mut row) = match first_line.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter, ..] if delimiter.is_ascii() => {
            (*delimiter, rest, 1)
        }
        _ => (likeliest_delimiter(text), text, 0),
    };
    let text = without_space_before_quotes(text, delimiter);
    let (mut reader, mut record) = (reader(&text, delimiter), csv::StringRecord::new());
    let mut start = 0;
    while reader.read_record(&mut record).map_err(|error| bad_sheet(name, error, "save it again as CSV"))? {
        let end = reader.position().byte() as usize;
        let raw = &text[start..end];
        row += raw.bytes().take_while(|&byte| byte == b'\n').count();
        if record.iter().any(|field| field.contains('\n')) && raw.matches('"').count() % 2 == 1 {
            return Err(bad_sheet(
                name,
                format!("a quote in row {} is never closed", row + 1),
                "close the quote, or double it",
            ));
        }
        for (column, field) in record.iter().enumerate() {
            // `="007"` is how a CSV file keeps a spreadsheet from reading a name as a number.
            let field = field.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(field);
            grid.push(row, column, field, Content::Text)?;
        }
        if let Some(last) = grid.rows.last_mut().filter(|last| last.number == row + 1) {
            last.fields = record.len();
        }
        (start, row) = (end, row + 1);
    }
    Ok(delimiter)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// People type `a, "b, c"`, where the csv crate takes a quote after a space as plain text.
fn without_space_before_quotes(text: &str, delimiter: u8) -> String {
    let (mut out, mut quoted) = (String::with_capacity(text.len()), false);
    for piece in text.split_inclusive('"') {
        let before = piece.strip_suffix('"').map(|before| before.trim_end_matches(' '));
        match before.filter(|before| {
            !quoted && (before.is_empty() || before.ends_with([char::from(delimiter), '\n']))
        }) {
            Some(before) => {
                out.extend([before, "\""]);
                quoted = true;
            }
            None => {
                out += piece;
                quoted = false;
            }
        }
    }
    out
}

/// The delimiter that cuts the most rows into the same number of fields.
fn likeliest_delimiter(text: &str) -> u8 {
    let sample = &text[..text.floor_char_boundary(2_000_000)];
    let score = |&delimiter: &u8| {
        let mut widths: BTreeMap<usize, usize> = BTreeMap::new();
        let records = reader(sample, delimiter).into_byte_records().take(200).flatten();
        records
            .filter(|record| record.len() > 1)
            .for_each(|record| *widths.entry(record.len()).or_default() += 1);
        (
            widths.values().sum::<usize>() + widths.into_values().max().unwrap_or(0),
            delimiter == b',' && !sample.contains(['\t', ';']),
        )
    };
    DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(b',')
}
