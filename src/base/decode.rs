//! From bytes to text with `\n` line ends.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::base::budget::Held;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::source::{FileId, Origin, Sources};

/// Bytes that are not UTF-8 or UTF-16.
pub(crate) enum NotUnicode {
    /// Text in a code page, with the likeliest one.
    Legacy(Vec<u8>, &'static Encoding),
    /// Anything else, by what it is.
    Other(&'static str),
}

/// Adds a text file to `sources`. It must be UTF-8 or UTF-16.
pub(crate) fn decode(sources: &mut Sources, name: &str, bytes: Vec<u8>) -> Fallible<FileId> {
    let (text, what) = match unicode_text(bytes) {
        Ok(text) if text.contains('\0') => {
            (String::new(), "it holds a zero byte, as binary data does".into())
        }
        Ok(text) => return Ok(sources.add(name, text, Origin::Text)),
        Err(NotUnicode::Other(what)) => (String::new(), format!("it is {what}")),
        Err(NotUnicode::Legacy(bytes, guess)) => (
            with_plain_line_ends(String::from_utf8_lossy(&bytes).into_owned()),
            format!("it looks like {}", guess.name()),
        ),
    };
    let first = text.find(char::REPLACEMENT_CHARACTER);
    let file = sources.add(name, text, Origin::Text);
    let error = Diagnostic::new(Code::Encoding, format!("`{name}` is not UTF-8 or UTF-16 text: {what}"))
        .help("save the file as plain text with the encoding UTF-8");
    Err(Box::new(match first {
        Some(start) => error.label(file.span(start..start + 3), "the first byte that is not UTF-8"),
        None => error.in_file(file),
    }))
}

pub(crate) fn unicode_text(mut bytes: Vec<u8>) -> Result<String, NotUnicode> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(NotUnicode::Other("UTF-32"));
    }
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    bytes.drain(..mark);
    let text = if encoding == UTF_8 {
        String::from_utf8(bytes).map_err(|error| legacy(error.into_bytes()))?
    } else {
        let _both = Held::of(3 * bytes.len());
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        text.filter(|text| !text.contains('\0'))
            .ok_or(NotUnicode::Other("binary data, UTF-32 or damaged UTF-16"))?
            .into_owned()
    };
    Ok(with_plain_line_ends(text))
}

/// UTF-16 with no mark shows as zero bytes in every second place.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |offset: usize| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if (even + odd) * 20 <= start.len() || even + odd < 2 => UTF_8,
        (even, odd) if odd >= even => UTF_16LE,
        _ => UTF_16BE,
    }
}

fn legacy(bytes: Vec<u8>) -> NotUnicode {
    if bytes.contains(&0) {
        return NotUnicode::Other("binary data");
    }
    // The text that is made of them may be larger.
    drop(Held::of(3 * bytes.len()));
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let start = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(16);
    detector.feed(&bytes[start..bytes.len().min(start + 100_000)], true);
    NotUnicode::Legacy(bytes, detector.guess(None, Utf8Detection::Deny))
}

pub(crate) fn with_plain_line_ends(text: String) -> String {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return text;
    }
    // In place, since the text may be most of the memory.
    let (mut bytes, mut follows_return) = (text.into_bytes(), false);
    bytes.retain_mut(|byte| {
        let is_second = std::mem::replace(&mut follows_return, *byte == b'\r') && *byte == b'\n';
        *byte = if follows_return { b'\n' } else { *byte };
        !is_second
    });
    String::from_utf8(bytes).expect("only line ends have changed")
}

#[test]
fn every_line_end_becomes_one() {
    assert_eq!(with_plain_line_ends("ä\r\n\rb\n\r\r\n\n\r".into()), "ä\n\nb\n\n\n\n\n");
}
