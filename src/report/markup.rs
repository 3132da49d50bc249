//! Text as the SVG and HTML outputs need it.

use unicode_width::UnicodeWidthChar;

use crate::base::name::{harmless, printable};

/// Text as it can stand in an element or a quoted attribute.
pub(super) fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// The reader's font is not known, so this errs on the wide side of the usual sans-serif ones.
pub(super) fn label_width(text: &str, size: f64) -> f64 {
    let em = |letter: char| match letter {
        'i' | 'j' | 'l' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '·' => 0.32,
        'f' | 'r' | 't' | '-' | '(' | ')' | '/' => 0.39,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.0,
        'a'..='z' | '0'..='9' | '_' => 0.61,
        _ if letter.is_ascii() => 0.76,
        _ if letter.is_lowercase() => 0.8,
        _ => 1.05 * letter.width().unwrap_or(1).min(1) as f64 + 0.1 * letter.width().unwrap_or(1) as f64,
    };
    harmless(text).chars().map(em).sum::<f64>() * size
}

/// The name cut in the middle, since long names tend to differ at their ends.
pub(super) fn shortened(name: &str, most: usize) -> String {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() <= most {
        return name.into();
    }
    letters[..most / 2].iter().chain(&['…']).chain(&letters[letters.len() - (most - 1) / 2..]).collect()
}

/// Lines that end at a space, a hyphen or an underscore. One with a word that is too long is wider than `width`.
pub(super) fn wrapped(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_inclusive([' ', '-', '_']) {
        match lines.last_mut() {
            Some(line) if label_width(format!("{line}{word}").trim_end(), size) <= width => *line += word,
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

/// Lines that are never wider than `width`, even if a word must be cut.
pub(super) fn paragraph(text: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines = Vec::new();
    for whole in wrapped(text, size, width) {
        let mut line = String::new();
        for letter in whole.chars() {
            if label_width(&format!("{line}{letter}"), size) > width {
                lines.push(std::mem::take(&mut line));
            }
            line.push(letter);
        }
        lines.push(line);
    }
    lines
}
