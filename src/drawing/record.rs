//! The grammar of DXF. A group is two lines, a code and a value. A record is a group of code 0 and those up to the next.

use super::bad_drawing;
use super::text::HOW_TO_EXPORT;
use super::transform::{Point, rounded};
use crate::base::budget;
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::limits::LAYER_POINTS;
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::{Sources, Span};

pub(super) const EXPORT_AGAIN: &str = "the file is damaged; export it again from the CAD program";

const COMMENT: i16 = 999;
/// Opens and closes a run of groups that mean something only to the program that wrote them.
const PRIVATE: i16 = 102;

#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    pub code: i16,
    pub value: &'a str,
    /// That of the value.
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub kind: &'a str,
    /// That of the kind.
    pub span: Span,
    /// From its first code to its last value.
    pub whole: Span,
    body: Records<'a>,
}

/// The records in a stretch of a file.
#[derive(Clone, Copy)]
pub(super) struct Records<'a> {
    text: &'a str,
    rest: Span,
}

impl<'a> Records<'a> {
    pub fn within(span: Span, sources: &'a Sources) -> Self {
        Self { text: &sources[span.file].text, rest: span }
    }

    pub fn take(&mut self) -> Fallible<Option<Record<'a>>> {
        let start = self.rest.range().start;
        let Some(first) = self.group()? else { return Ok(None) };
        if first.code != 0 {
            return Err(bad_drawing(
                "this is no DXF drawing, which starts with `SECTION`",
                first.span,
                HOW_TO_EXPORT,
            ));
        }
        let (mut body, mut ahead) = (*self, *self);
        // Anything may follow the end, such as the end-of-file mark of DOS.
        while first.value != "EOF" && ahead.group()?.is_some_and(|group| group.code != 0) {
            *self = ahead;
        }
        let (file, end) = (self.rest.file, self.rest.range().start);
        body.rest = file.span(body.rest.range().start..end);
        Ok(Some(Record { kind: first.value, span: first.span, whole: file.span(start..end), body }))
    }

    fn group(&mut self) -> Fallible<Option<Group<'a>>> {
        loop {
            budget::look();
            if self.text[self.rest.range()].trim_start().is_empty() {
                return Ok(None);
            }
            let (code, code_span) = self.line();
            let Ok(code) = code.parse() else {
                let found = if code.is_empty() { "an empty line".into() } else { ticked(code) };
                let message =
                    format!("a DXF file has a group code on every second line, but here is {found}");
                return Err(bad_drawing(message, code_span, HOW_TO_EXPORT));
            };
            let (value, span) = self.line();
            if code != COMMENT {
                return Ok(Some(Group { code, value, span }));
            }
        }
    }

    /// Without the white space round it.
    fn line(&mut self) -> (&'a str, Span) {
        let (file, range) = (self.rest.file, self.rest.range());
        let rest = &self.text[range.clone()];
        let line = rest.split_once('\n').map_or(rest, |parts| parts.0);
        self.rest = file.span((range.start + line.len() + 1).min(range.end)..range.end);
        let (text, start) = (line.trim(), range.start + line.len() - line.trim_start().len());
        (text, file.span(start..start + text.len()))
    }
}

impl<'a> Record<'a> {
    pub fn groups(&self) -> impl Iterator<Item = Group<'a>> + use<'a> {
        let (mut body, mut is_private) = (self.body, false);
        // The body was checked when the record was taken.
        std::iter::from_fn(move || body.group().ok()?).filter(move |group| {
            is_private = if group.code == PRIVATE { group.value.starts_with('{') } else { is_private };
            !is_private
        })
    }

    pub fn group(&self, code: i16) -> Option<Group<'a>> {
        self.groups().find(|group| group.code == code)
    }

    pub fn required(&self, code: i16) -> Fallible<Group<'a>> {
        let message = || format!("this {} lacks its group {code}", self.kind);
        self.group(code).ok_or_else(|| bad_drawing(message(), self.span, EXPORT_AGAIN))
    }

    pub fn number_or(&self, code: i16, default: i32) -> Fallible<Number> {
        self.group(code).map_or(Ok(Number::decimal(default, 0)), Group::number)
    }

    pub fn float_or(&self, code: i16, default: f64) -> Fallible<f64> {
        self.group(code).map_or(Ok(default), Group::float)
    }

    /// 0 if it is not given.
    pub fn integer(&self, code: i16) -> Fallible<i64> {
        self.group(code).map_or(Ok(0), Group::integer)
    }

    /// The x at this code, and the y at ten more.
    pub fn point(&self, code: i16) -> Fallible<Point> {
        Ok([self.required(code)?.number()?, self.required(code + 10)?.number()?])
    }

    pub fn points(&self, code: i16) -> Fallible<Vec<Point>> {
        let all = |code| self.groups().filter(move |group| group.code == code);
        if all(code).count() != all(code + 10).count() {
            let message = format!("a point of this {} lacks its x or its y", self.kind);
            return Err(bad_drawing(message, self.span, EXPORT_AGAIN));
        }
        LAYER_POINTS.check(all(code).count()).map_err(|error| error.label(self.span, "with this"))?;
        all(code).zip(all(code + 10)).map(|(x, y)| Ok([x.number()?, y.number()?])).collect()
    }

    pub fn floats(&self, code: i16) -> Fallible<Vec<f64>> {
        self.groups().filter(|group| group.code == code).map(Group::float).collect()
    }
}

impl Group<'_> {
    pub fn number(self) -> Fallible<Number> {
        let number = Number::parse(self.value).filter(|_| !self.value.contains('_'));
        let number = number.ok_or_else(|| self.is_no("number"))?;
        rounded(&number).ok_or_else(|| bad_drawing("this number is too large", self.span, EXPORT_AGAIN))
    }

    pub fn float(self) -> Fallible<f64> {
        self.value.parse().ok().filter(|float: &f64| float.is_finite()).ok_or_else(|| self.is_no("number"))
    }

    pub fn integer(self) -> Fallible<i64> {
        self.value.trim_end_matches(".0").parse().map_err(|_| self.is_no("whole number"))
    }

    fn is_no(self, what: &str) -> Box<Diagnostic> {
        let help = match self.value.contains(',') {
            true => "DXF has a decimal point in every country; export the file again with that setting",
            false => EXPORT_AGAIN,
        };
        bad_drawing(format!("{} is not a {what}", ticked(self.value)), self.span, help)
    }
}
