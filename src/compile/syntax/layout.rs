//! Reading a `.layout` file.

use super::parser::{Rule, Text};
use super::split::{check_line_lengths, next_token};
use super::tree::Name;
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::source::{FileId, Span};

pub(crate) struct LayoutLine {
    pub unit: Name,
    pub position: Name,
    /// The word `turned`, if the line has it.
    pub turned: Option<Span>,
}

pub(crate) fn parse_layout(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<LayoutLine> {
    let text = Text { file, text };
    let (mut lines, mut start) = (Vec::new(), 0);
    if diagnostics.note(check_line_lengths(text)).is_none() {
        return lines;
    }
    for line in text.text.split('\n') {
        if next_token(line, 0).is_some() {
            lines.extend(diagnostics.note(parse_line(text, start..start + line.len())));
        }
        start += line.len() + 1;
    }
    lines
}

fn parse_line(text: Text, range: std::ops::Range<usize>) -> Fallible<LayoutLine> {
    let mut parts = text.parse(Rule::layout_line, range).map_err(|mut error| {
        if error.message.starts_with("expected") {
            error.help = vec!["write one `unit: position` a line; quote a name with spaces".into()];
        }
        error
    })?;
    let (unit, position) = (parts.expect(Rule::name).name()?, parts.expect(Rule::name).name()?);
    Ok(LayoutLine { unit, position, turned: parts.peek(Rule::TURNED).map(|node| node.span()) })
}
