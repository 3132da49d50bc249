//! The code page of a text file of cells.

use encoding_rs::*;
use rustc_hash::FxHashSet;

use super::bad_sheet;
use crate::base::decode::{NotUnicode, unicode_text, with_plain_line_ends};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::normalised;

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
    if let Some(encoding) = declared(&bytes).filter(|encoding| encoding.output_encoding() != UTF_8) {
        return Ok(with_plain_line_ends(encoding.decode_without_bom_handling(&bytes).0.into_owned()));
    }
    let sample = &bytes[..bytes.len().min(200_000)];
    let confirmed = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling(sample).0;
        let cells =
            text.split(['\t', ';', ',', '|', '\n', '\r', '"', '>', '<']).filter(|cell| !cell.is_ascii());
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

/// The one that HTML or XML names near its start.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(2000)]).to_ascii_lowercase();
    let (_, rest) = start.split_once("charset=").or(start.split_once("encoding="))?;
    let label = rest.trim_start_matches(['"', '\'']).split(['"', '\'', '>', ' ', ';', '/']).next()?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|_| start.trim_start().starts_with('<'))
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
