//! Names are text. This is how they are compared, ordered and written.

use std::borrow::Cow;
use std::cmp::Ordering;

use pest::unicode::{ALPHABETIC, MARK, NUMBER};
use unicode_normalization::UnicodeNormalization;

use super::direction::{ISOLATES, right_to_left_names};

pub(crate) fn normalised(text: &str) -> String {
    if text.is_ascii() { text.to_owned() } else { text.nfc().collect() }
}

/// Orders runs of digits by value, so that `bay_2` comes before `bay_10`.
pub(crate) fn natural_order(a: &str, b: &str) -> Ordering {
    fn pieces(text: &str) -> impl Iterator<Item = (u8, usize, &[u8])> {
        text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(|piece| {
            let digits = &piece[piece.iter().take_while(|&&byte| byte == b'0').count()..];
            if piece[0].is_ascii_digit() { (b'0', digits.len(), digits) } else { (piece[0], 0, piece) }
        })
    }
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

/// Whether the grammar takes the name without quotes. It uses the parser's own Unicode tables, so the two agree.
pub(crate) fn is_bare_name(name: &str) -> bool {
    let is_letter = |letter: char| match letter.is_ascii() {
        true => letter.is_ascii_alphanumeric() || letter == '_',
        false => ALPHABETIC(letter) || MARK(letter) || NUMBER(letter),
    };
    name.split('-').all(|part| !part.is_empty() && part.chars().all(is_letter))
}

/// The name as it must be typed in a model or a layout.
pub(crate) fn written(name: &str) -> Cow<'_, str> {
    if is_bare_name(name) && !matches!(name, "else" | "here" | "from" | "to") {
        return Cow::Borrowed(name);
    }
    Cow::Owned(quoted(name))
}

pub(crate) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Whether a character could move the cursor, recolour a terminal, end a line or reorder the text around it.
pub(crate) fn is_unsafe(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// For a person to read: harmless, and with each right-to-left name isolated from its neighbours.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let text = harmless(text);
    let (mut isolated, mut done) = (String::new(), 0);
    for name in right_to_left_names(&text) {
        isolated +=
            &format!("{}{}{}{}", &text[done..name.start], ISOLATES[0], &text[name.clone()], ISOLATES[1]);
        done = name.end;
    }
    if isolated.is_empty() { text } else { Cow::Owned(isolated + &text[done..]) }
}

/// For a program to read: with each unsafe character spelled out.
pub(crate) fn harmless(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return Cow::Borrowed(text);
    }
    text.chars()
        .map(|letter| if is_unsafe(letter) { letter.escape_unicode().to_string() } else { letter.into() })
        .collect()
}

/// The text cut to `most` characters, ending in an ellipsis if it was longer.
pub(crate) fn clipped(text: &str, most: usize) -> Cow<'_, str> {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most - 1).chain(['…']).collect(),
        None => Cow::Borrowed(text),
    }
}

/// The name as a message shows it.
pub(crate) fn ticked(name: &str) -> String {
    format!("`{}`", clipped(name, 60))
}

/// "`a`, `b` and `c`", or the first few and a count.
pub(crate) fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 8;
    let mut names = names.into_iter();
    let mut shown: Vec<String> = names.by_ref().take(SHOWN).map(|name| ticked(name.as_ref())).collect();
    shown.extend(Some(names.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    joined(shown, "and")
}

/// "a, b or c".
pub(crate) fn joined(mut items: Vec<String>, word: &str) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {word} {last}", items.join(", ")) }
}

/// "1 unit", "2 units".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// In full if it is short, else as in "9.7e9".
pub(crate) fn roughly(count: f64) -> String {
    match count {
        // A sum of no floats is -0.
        ..1e6 => format!("{:.0}", count.abs()),
        ..1e300 => format!("{count:.1e}"),
        _ => "over 1e300".into(),
    }
}
