//! Telling a note or a heading from a name.

use crate::compile::sheet::words::{NOTE, folded, words};

/// A text with this many words is a sentence, unless the names around it are as long.
const SENTENCE_WORDS: usize = 4;

/// Whether the text starts or ends as notes do: `Note: …`, `* estimated`, `(1) …`, `# …` or `Ground floor:`.
pub(in crate::compile::sheet) fn is_marked(text: &str) -> bool {
    let lower = folded(text);
    let first = lower.split(' ').next().unwrap_or("");
    let has_more = first.len() < lower.len();
    let is_reference = first.ends_with([')', ']']) && first.chars().count() <= 3;
    let is_comment = first.trim_matches(['#', '/', '-', '=', '–']).is_empty();
    let is_keyed = words(&lower).next().is_some_and(|word| NOTE.has(word)) && lower.contains(':');
    text.starts_with(['*', '†', '‡', '¹', '²', '³', '※', '©'])
        || has_more && (is_reference || is_comment)
        || is_keyed
        || lower.ends_with(':')
        || lower.contains(": ")
        || text.contains('：')
}

/// How long the names in a table are, so that a longer text stands out.
#[derive(Default)]
pub(super) struct Names {
    words: usize,
    letters: usize,
    marked: usize,
    count: usize,
}

impl Names {
    pub fn add(&mut self, name: &str) {
        self.words = self.words.max(name.split(' ').count());
        self.letters = self.letters.max(name.chars().count());
        // A few tell whether the names themselves look like notes.
        if self.count < super::SAMPLE_ROWS {
            self.marked += usize::from(is_marked(name));
            self.count += 1;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn would_not_mark(&self, text: &str) -> bool {
        2 * self.marked <= self.count && is_marked(text)
    }

    pub fn are_shorter_than(&self, text: &str) -> bool {
        text.split(' ').count() > self.words + 1 || text.chars().count() > 2 * self.letters + 4
    }

    pub fn have_fewer_words_than(&self, text: &str) -> bool {
        text.split(' ').count() > self.words
    }

    pub fn are_unlike_sentence(&self, text: &str) -> bool {
        text.split(' ').count() >= SENTENCE_WORDS && self.are_shorter_than(text)
    }
}
