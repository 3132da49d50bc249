//! From the bytes of a drawing to its text, and from a name as DXF spells it to the name.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS};

use crate::base::decode::{NotUnicode, unicode_text, with_plain_line_ends};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::name::normalised;

pub(super) const HOW_TO_EXPORT: &str =
    "in the CAD program, choose Save As and an ASCII DXF type, R12 or later";

pub(super) fn decode(name: &str, bytes: Vec<u8>) -> Fallible<String> {
    let refuse = |what: &str| {
        let message = format!("`{name}` is {what}, and only ASCII DXF is read");
        Err(Box::new(Diagnostic::new(Code::BadDrawing, message).help(HOW_TO_EXPORT)))
    };
    match &bytes[..] {
        [b'A', b'C', b'1' | b'2', b'0' | b'.', ..] => return refuse("a DWG file"),
        bytes if bytes.starts_with(b"AutoCAD Binary DXF") => return refuse("a binary DXF file"),
        bytes if bytes.starts_with(b"%PDF") => return refuse("a PDF file"),
        _ => {}
    }
    match unicode_text(bytes) {
        Ok(text) => Ok(text),
        Err(NotUnicode::Other(what)) => refuse(what),
        Err(NotUnicode::Legacy(bytes, guess)) => {
            // From R2007 on the text is UTF-8, whichever code page the header names.
            let is_damaged_utf8 = variable(&bytes, "$ACADVER").is_some_and(|version| version >= "AC1021")
                && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
            let text = match is_damaged_utf8 {
                true => String::from_utf8_lossy(&bytes),
                false => {
                    let declared = variable(&bytes, "$DWGCODEPAGE").and_then(code_page);
                    declared.unwrap_or(guess).decode_without_bom_handling(&bytes).0
                }
            };
            Ok(with_plain_line_ends(text.into_owned()))
        }
    }
}

/// A value of the header, which is needed before the file can be decoded.
fn variable<'a>(bytes: &'a [u8], name: &str) -> Option<&'a str> {
    let rest = &bytes[memchr::memmem::find(bytes, name.as_bytes())?..];
    let mut lines = rest.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    str::from_utf8(lines.nth(2)?).ok().map(str::trim)
}

fn code_page(name: &str) -> Option<&'static Encoding> {
    let name = name.to_ascii_lowercase();
    match name.trim_start_matches("ansi_").trim_start_matches("dos") {
        "932" => Some(SHIFT_JIS),
        "936" => Some(GBK),
        "949" => Some(EUC_KR),
        "950" => Some(BIG5),
        page => [page.to_owned(), format!("windows-{page}")]
            .iter()
            .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
            .filter(|encoding| encoding.is_ascii_compatible()),
    }
}

/// With the letters that `\U+00C4` and `\M+18C9A` stand for.
pub(super) fn name(written: &str) -> String {
    let (mut name, mut rest) = (String::new(), written);
    while let Some(start) = rest.find('\\') {
        name += &rest[..start];
        let (letters, length) = escape(&rest[start..]).unwrap_or(("\\".into(), 1));
        name += &letters;
        rest = &rest[start + length..];
    }
    normalised(&(name + rest))
}

/// What the escape at the start of a text stands for, and its length.
fn escape(text: &str) -> Option<(String, usize)> {
    let hex = |start: usize| u16::from_str_radix(text.get(start..start + 4)?, 16).ok();
    match text.get(..3)? {
        "\\U+" | "\\u+" => String::from_utf16(&[hex(3)?]).ok().map(|letter| (letter, 7)).or_else(|| {
            let second = hex(10).filter(|_| text.get(7..10) == text.get(..3))?;
            Some((String::from_utf16(&[hex(3)?, second]).ok()?, 14))
        }),
        "\\M+" | "\\m+" => {
            let pages = [("1", SHIFT_JIS), ("2", BIG5), ("3", EUC_KR), ("5", GBK)];
            let (_, encoding) = pages.into_iter().find(|page| text.get(3..4) == Some(page.0))?;
            Some((encoding.decode_without_bom_handling(&hex(4)?.to_be_bytes()).0.into_owned(), 8))
        }
        _ => None,
    }
}
