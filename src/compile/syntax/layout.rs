//! Reading a `.layout` file, and a pose that is written as in one.

use super::parser::{Nodes, Rule, Text};
use super::split::{check_line_lengths, next_token};
use super::tree::Name;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::number::Number;
use crate::base::source::{FileId, Span};
use crate::geometry::Orientation;

pub(crate) struct LayoutLine {
    pub unit: Name,
    pub pose: WrittenPose,
}

pub(crate) struct WrittenPose {
    pub place: Place,
    /// `None` without the word `turned`.
    pub orientation: Option<Orientation>,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum Place {
    Named(Name),
    Point([Number; 3], Span),
}

impl Place {
    pub fn span(&self) -> Span {
        match self {
            Self::Named(name) => name.span,
            Self::Point(_, span) => *span,
        }
    }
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

/// Parses a pose that stands alone, such as the value of `--pin`.
pub(crate) fn parse_pose(span: Span, text: &str) -> Fallible<WrittenPose> {
    let nodes = Text { file: span.file, text }.parse(Rule::lone_pose, span.range());
    pose(nodes.map_err(advise("write `(12, 40)`, `(12, 40, 6) turned 90` or a position's name"))?)
}

fn parse_line(text: Text, range: std::ops::Range<usize>) -> Fallible<LayoutLine> {
    let help = "write one `unit: position` or `unit: (12.5, 4)` a line; quote a name with spaces";
    let mut nodes = text.parse(Rule::layout_line, range).map_err(advise(help))?;
    let unit = nodes.expect(Rule::name).name()?;
    nodes.expect(Rule::colon);
    Ok(LayoutLine { unit, pose: pose(nodes)? })
}

fn advise(help: &str) -> impl Fn(Box<Diagnostic>) -> Box<Diagnostic> {
    move |mut error| {
        if error.message.starts_with("expected") {
            error.help = vec![help.into()];
        }
        error
    }
}

fn pose(mut nodes: Nodes) -> Fallible<WrittenPose> {
    let first = nodes.next().expect("a pose starts with its place");
    let place = match first.rule() {
        Rule::name => Place::Named(first.name()?),
        _ => {
            let mut point = [Number::ZERO; 3];
            for (coordinate, node) in point.iter_mut().zip(first.children().all_of(Rule::signed)) {
                *coordinate = node.literal()?.value;
            }
            Place::Point(point, first.span())
        }
    };
    let (orientation, last) = match (nodes.peek(Rule::TURNED), nodes.peek(Rule::signed)) {
        (_, Some(angle)) => (Some(orientation(&angle.literal()?.value, angle.span())?), angle),
        (Some(word), None) => (Some(Orientation::Quarter), word),
        (None, None) => (None, first.clone()),
    };
    Ok(WrittenPose { place, orientation, span: first.span().to(last.span()) })
}

/// The orientation that `turned` means with so many degrees.
pub(crate) fn orientation(degrees: &Number, span: Span) -> Fallible<Orientation> {
    let found = degrees.count().and_then(|degrees| Orientation::of_degrees(degrees.try_into().ok()?));
    found.ok_or_else(|| {
        let error =
            Diagnostic::new(Code::BadValue, format!("a unit cannot be turned by {}", degrees.brief()));
        Box::new(error.label(span, "here").help("write 0, 90, 180 or 270, in degrees anticlockwise"))
    })
}
