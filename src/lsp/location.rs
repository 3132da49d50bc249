//! Places in the document and in the files that it reads, as the editor counts them.

use lsp_types::{Position, Range};
use serde::Serialize;

use crate::base::decode::{NotUnicode, unicode_text, with_plain_line_ends};
use crate::base::source::{CELL_SEPARATOR, Source, Span};

#[derive(Serialize)]
pub(super) struct Location {
    pub uri: String,
    pub range: Range,
}

/// For a source that is the text of its file, as a drawing's is. Columns count UTF-16 units.
pub(super) fn in_source(source: &Source, bytes: std::ops::Range<usize>) -> Range {
    let position = |offset: usize| {
        let line = source.line_of(offset);
        Position::new(
            line as u32,
            source.text[source.line_range(line).start..offset].encode_utf16().count() as u32,
        )
    };
    Range::new(position(bytes.start), position(bytes.end))
}

/// Where a span of a spreadsheet's cells stands in the text of its file, which has quotes and padding besides.
pub(super) fn in_text_file(sheet: &Source, span: Span, bytes: Vec<u8>) -> Option<Range> {
    let text = match unicode_text(bytes) {
        Ok(text) => text,
        Err(NotUnicode::Legacy(bytes, guess)) => with_plain_line_ends(guess.decode(&bytes).0.into_owned()),
        Err(NotUnicode::Other(_)) => return None,
    };
    let (row, wanted) = (sheet.line_of(span.range().start), span.range());
    let (mut offset, line) = (row_start(&text, row)?, sheet.line_range(row));
    let (mut start, mut cell_start) = (None, line.start);
    for cell in sheet.text[line].split(CELL_SEPARATOR) {
        if cell_start > wanted.end {
            break;
        }
        cell_start += cell.len() + 1;
        let is_wanted = cell_start > wanted.start;
        for word in cell.split([' ', '"']).filter(|word| !word.is_empty()) {
            let Some(found) = text[offset..].find(word) else { continue };
            start = start.or(is_wanted.then_some(offset + found));
            offset += found + word.len();
        }
    }
    let position = |offset: usize| {
        let line = text[..offset].rsplit('\n').next().unwrap_or("");
        Position::new(text[..offset].matches('\n').count() as u32, line.encode_utf16().count() as u32)
    };
    Some(Range::new(position(start.unwrap_or(offset)), position(offset)))
}

/// A line end inside a quoted cell starts no row.
fn row_start(text: &str, row: usize) -> Option<usize> {
    let (mut is_quoted, mut last) = (false, '\n');
    let ends = text.char_indices().filter(|&(_, letter)| {
        if letter == '"' && (is_quoted || !last.is_alphanumeric()) {
            is_quoted = !is_quoted;
        }
        last = letter;
        letter == '\n' && !is_quoted
    });
    [0].into_iter().chain(ends.map(|(end, _)| end + 1)).nth(row)
}
