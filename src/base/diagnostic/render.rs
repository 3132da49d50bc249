//! Drawing a diagnostic with ariadne.
//!
//! ariadne gets an excerpt, not the source: only the labelled lines, clipped and with control characters replaced.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, Fmt, IndexType, Label, Report, ReportKind};

use super::Diagnostic;
use crate::base::direction::{ISOLATES, right_to_left_names};
use crate::base::name::{clipped, is_unsafe, printable};
use crate::base::source::{CELL_SEPARATOR, FileId, Origin, Source, Sources, Span};

const MOST_LABELS: usize = 16;

/// The bytes of a long line that are shown on either side of where a label starts.
const CONTEXT: usize = 70;

pub(crate) fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let tint = if diagnostic.code.is_error() { Color::Red } else { Color::Yellow };
    let kind = format!("{}[{}]:", diagnostic.code.severity(), diagnostic.code.name());
    let mut text = format!("{} {}\n", kind.fg(colour.then_some(tint)), safe(&diagnostic.message));
    let mut files: indexmap::IndexMap<FileId, Vec<(Span, &str, Color)>> = indexmap::IndexMap::new();
    for (index, (span, label)) in diagnostic.labels.iter().take(MOST_LABELS).enumerate() {
        files.entry(span.file).or_default().push((*span, label, if index == 0 { tint } else { Color::Cyan }));
    }
    for (file, labels) in files {
        text += &snippet(&sources[file], labels, colour);
    }
    if let Some(more) = diagnostic.labels.len().checked_sub(MOST_LABELS).filter(|&more| more > 0) {
        let _ = writeln!(text, "  and {more} more places");
    }
    for help in &diagnostic.help {
        let _ = writeln!(text, "  {} {}", "help:".fg(colour.then_some(Color::Green)), safe(help));
    }
    text
}

fn safe(text: &str) -> String {
    printable(&clipped(text, 1000)).into_owned()
}

fn snippet(source: &Source, mut labels: Vec<(Span, &str, Color)>, colour: bool) -> String {
    let (line, column) = source.locate(labels[0].0.range().start);
    labels.sort_by_key(|label| label.0);
    let excerpt = Excerpt::new(source, labels.iter().map(|label| label.0));
    let config = Config::default().with_color(colour).with_index_type(IndexType::Byte);
    let label = |(index, (span, text, tint)): (usize, &(Span, &str, Color))| {
        Label::new(("", excerpt.range(*span)))
            .with_message(safe(text))
            .with_color(*tint)
            .with_order(index as i32)
    };
    let report = Report::build(ReportKind::Error, ("", 0..0))
        .with_config(config)
        .with_labels(labels.iter().enumerate().map(label));
    let mut drawn = Vec::new();
    let lines = ariadne::Source::from(&excerpt.text[..]);
    report.finish().write(("", lines), &mut drawn).expect("writing to memory cannot fail");
    // The headline is ours, and so is the place, since the excerpt's columns are not the source's.
    let drawn = String::from_utf8_lossy(&drawn);
    let place = format!(" {}:{line}:{column} ", safe(&source.name));
    let mut text = String::new();
    for (index, line) in excerpt.renumbered(drawn.lines().skip(1)).enumerate() {
        match line.split_once(" :").filter(|_| index == 0) {
            Some((before, after)) => {
                text.extend([before, &place, after.split_once(' ').map_or("", |parts| parts.1)])
            }
            None => text += line.trim_end(),
        }
        text.push('\n');
    }
    text
}

#[derive(Default)]
struct Excerpt {
    text: String,
    /// Where each character that is shown, and the end of each piece, went.
    offsets: BTreeMap<usize, usize>,
    line_ends: Vec<usize>,
    /// The number of each line that is shown, from 0: here, and in the source. A run of others is one empty line.
    lines: Vec<(usize, usize)>,
}

impl Excerpt {
    /// `spans` are sorted.
    fn new(source: &Source, spans: impl Iterator<Item = Span>) -> Self {
        let starts: Vec<(usize, usize)> =
            spans.map(|span| span.range().start).map(|start| (source.line_of(start), start)).collect();
        let mut excerpt = Self::default();
        for on_line in starts.chunk_by(|a, b| a.0 == b.0) {
            let (next, next_in_source) = excerpt.lines.last().map_or((0, 0), |last| (last.0 + 1, last.1 + 1));
            let follows_gap = on_line[0].0 > next_in_source;
            excerpt.text.extend(follows_gap.then_some('\n'));
            excerpt.lines.push((next + usize::from(follows_gap), on_line[0].0));
            let line = source.line_range(on_line[0].0);
            let reach = if line.len() <= 3 * CONTEXT { line.len() } else { CONTEXT };
            let mut done = line.start;
            for &(_, start) in on_line {
                let from = source.text.floor_char_boundary(start.saturating_sub(reach)).max(done);
                excerpt.text.extend((from > done).then_some('…'));
                done = source.text.floor_char_boundary((start + reach).min(line.end));
                excerpt.copy(source, from..done);
            }
            excerpt.text += if done < line.end { "…\n" } else { " \n" };
            excerpt.line_ends.push(line.end);
        }
        excerpt
    }

    /// The lines that were drawn of it, with the source's numbers in a margin that is wide enough for them.
    fn renumbered<'a>(
        &'a self,
        drawn: impl Iterator<Item = &'a str> + 'a,
    ) -> impl Iterator<Item = String> + 'a {
        let digits = |line: usize| (line + 1).to_string().len();
        let (narrow, wide) = self.lines.last().map_or((0, 0), |last| (digits(last.0), digits(last.1)));
        let (margin, mut numbers) =
            (|line: usize, width| format!("{:width$} │", line + 1), self.lines.iter().peekable());
        drawn.map(move |line| {
            let start = line.split_inclusive('│').next().unwrap_or_default();
            match numbers.next_if(|next| start.ends_with(&margin(next.0, narrow))) {
                Some(&(own, number)) => line.replacen(&margin(own, narrow), &margin(number, wide), 1),
                None if start.contains('╯') => line.replacen('─', &"─".repeat(1 + wide - narrow), 1),
                None => " ".repeat(wide - narrow) + line,
            }
        })
    }

    fn copy(&mut self, source: &Source, range: Range<usize>) {
        let names = right_to_left_names(&source.text[range.clone()]);
        for (offset, letter) in source.text[range.clone()].char_indices() {
            self.text.extend(names.iter().any(|name| name.start == offset).then_some(ISOLATES[0]));
            self.offsets.insert(range.start + offset, self.text.len());
            self.text.push(match letter {
                CELL_SEPARATOR if source.origin == Origin::Sheet => '¦',
                '\t' => ' ',
                _ if is_unsafe(letter) => char::REPLACEMENT_CHARACTER,
                _ => letter,
            });
            self.text.extend(
                names.iter().any(|name| name.end == offset + letter.len_utf8()).then_some(ISOLATES[1]),
            );
        }
        self.offsets.insert(range.end, self.text.len());
    }

    /// The part of a span that is shown on its first line; one character if that is empty.
    fn range(&self, span: Span) -> Range<usize> {
        let Range { start, end } = span.range();
        let line_end = self.line_ends.iter().copied().find(|&line_end| line_end >= start).unwrap_or(end);
        let moved = |offset: usize| self.offsets.range(..=offset).next_back().map_or(0, |entry| *entry.1);
        moved(start)..moved(end.min(line_end)).max(self.text.ceil_char_boundary(moved(start) + 1))
    }
}

#[test]
fn lines_far_apart_have_their_numbers_and_take_little_memory() {
    let mut sources = Sources::default();
    let file = sources.add("m", format!("one\ntwo{}last", "\n".repeat(200_000)), Origin::Text);
    let labels = [0..3, 4..7, 200_007..200_011].map(|range| (file.span(range), "here"));
    let error = Diagnostic::new(super::Code::Syntax, "wrong").labels(labels);
    for colour in [false, true] {
        let (text, heap) = crate::base::heap::measure(|| render(&error, &sources, colour));
        assert!(["     1 │", "     2 │", "200002 │"].iter().all(|margin| text.contains(margin)), "{text}");
        assert!(heap.peak < 2_000_000, "{heap:?}");
    }
}
