//! A rule of the model, as a reader can find it again.

use crate::base::name::clipped;
use crate::base::source::{CELL_SEPARATOR, Origin, Sources};
use crate::engine::TightRule;

pub(super) const LONGEST_QUOTE: usize = 160;

pub(super) struct Citation<'a> {
    /// Its name, or else the line on which it is written, without its comment.
    pub rule: String,
    pub file: &'a str,
    /// From 1.
    pub line: usize,
    /// As in "line 4".
    pub place: String,
}

impl<'a> Citation<'a> {
    pub fn of(TightRule { span, name, .. }: &TightRule, sources: &'a Sources) -> Self {
        let source = &sources[span.file];
        let index = source.line_of(span.range().start);
        let mut quoted = source.line_range(index);
        if source
            .text
            .get(span.range().end..quoted.end)
            .is_some_and(|rest| rest.trim_start().starts_with('#'))
        {
            quoted.end = span.range().end;
        }
        let quote = || clipped(source.text[quoted].trim(), LONGEST_QUOTE).replace(CELL_SEPARATOR, " | ");
        let line = index + 1;
        let place = match source.origin {
            Origin::Text => format!("line {line}"),
            Origin::Sheet => format!("row {line} of {}", source.name),
            Origin::CommandLine => source.name.clone(),
        };
        Self { rule: name.clone().unwrap_or_else(quote), file: &source.name, line, place }
    }
}
