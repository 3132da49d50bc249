//! The canonical form. It moves white space and the commas between entries, and nothing else.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::matrix::Lines;
use super::parser::{Node, Rule, Text};
use super::tree::Kind;
use crate::base::diagnostic::Diagnostics;
use crate::base::source::FileId;

/// A statement longer than this puts each of its entries or names on a line of its own.
const WIDTH: usize = 100;
const INDENT: &str = "  ";

/// `None` if the text does not parse.
pub(crate) fn format(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Option<String> {
    let errors = diagnostics.errors();
    let statements = super::parse(file, text, diagnostics);
    if diagnostics.errors() > errors {
        return None;
    }
    let text = Text { file, text };
    let mut printer = Printer { text, out: String::new(), done: 0, depth: 0, tall: false, glued: false };
    for statement in statements {
        let range = statement.span.range();
        printer.between_statements(range.start);
        let node = diagnostics.note(text.parse(Rule::statement, range.clone()))?.next()?;
        let (start, mut comments) = (printer.out.len(), false);
        printer.tall = false;
        printer.node(&node, Rule::statement, &mut comments);
        let is_long = printer.out[start..].lines().next().is_some_and(|line| line.width() > WIDTH);
        if (comments || is_long) && has_list(&statement.kind) {
            printer.out.truncate(start);
            (printer.tall, printer.done) = (true, range.start);
            printer.node(&node, Rule::statement, &mut comments);
        }
    }
    printer.between_statements(text.text.len());
    let formatted = printer.out.trim_matches('\n');
    Some(if formatted.is_empty() { String::new() } else { format!("{formatted}\n") })
}

/// Whether a statement may have names or entries to put on lines of their own.
fn has_list(kind: &Kind) -> bool {
    match kind {
        Kind::Positions(_)
        | Kind::Grid(_)
        | Kind::Units(_)
        | Kind::UnitsFrom(_)
        | Kind::RequireAt(_)
        | Kind::Lookup(_) => true,
        Kind::PositionsFrom(_)
        | Kind::Link(_)
        | Kind::LinkEach(_)
        | Kind::LinksFrom(_)
        | Kind::RequirePair(_)
        | Kind::RequireEach(_)
        | Kind::Clearance(_)
        | Kind::ClearancePair(_)
        | Kind::ClearanceEach(_)
        | Kind::Boundary(_)
        | Kind::Shape(_)
        | Kind::Precision(_)
        | Kind::Distance(_)
        | Kind::Table(_)
        | Kind::Let(_)
        | Kind::Broken { .. }
        | Kind::Unreadable => false,
    }
}

struct Printer<'a> {
    text: Text<'a>,
    out: String,
    /// How much of the source has been printed.
    done: usize,
    /// The indentation of a line that starts now.
    depth: usize,
    tall: bool,
    /// Whether the next token follows with no space.
    glued: bool,
}

impl Printer<'_> {
    /// Copies comments, and blank lines one at a time.
    fn between_statements(&mut self, end: usize) {
        let lines: Vec<&str> = self.text.text[self.done..end].split('\n').map(str::trim).collect();
        for (index, line) in lines.iter().enumerate() {
            if !line.is_empty() {
                self.word(line);
            }
            if index + 1 < lines.len() && !self.out.ends_with("\n\n") {
                self.out.push('\n');
            }
        }
        self.done = end;
    }

    /// Copies the comments up to `end`, each ending its line. Returns whether there were any.
    fn comments(&mut self, end: usize) -> bool {
        let mut found = false;
        for (index, line) in self.text.text[self.done..end].split('\n').enumerate() {
            if let Some(start) = line.find('#') {
                if index > 0 {
                    self.end_line();
                }
                self.glued = false;
                self.word(line[start..].trim_end());
                self.end_line();
                found = true;
            }
        }
        self.done = end;
        found
    }

    fn end_line(&mut self) {
        if !self.out.ends_with('\n') {
            self.out.push('\n');
        }
    }

    fn word(&mut self, word: &str) {
        if self.out.is_empty() || self.out.ends_with('\n') {
            self.out += &INDENT.repeat(self.depth);
        } else if !self.glued {
            self.out.push(' ');
        }
        self.out += word;
        self.glued = false;
    }

    /// Prints a node, and sets `commented` if there are comments in it.
    fn node(&mut self, node: &Node, parent: Rule, commented: &mut bool) {
        let (rule, range) = (node.rule(), node.range());
        let in_braces = parent.holds_items();
        if rule == Rule::comma && in_braces {
            return;
        }
        if rule == Rule::matrix_body {
            return self.matrix(range);
        }
        let starts_item = rule.is_item() || (rule == Rule::name && parent == Rule::names);
        if !self.tall && in_braces && starts_item && !self.out.ends_with('{') {
            self.out.push(',');
        }
        *commented |= self.comments(range.start);
        if self.tall
            && ((starts_item && (in_braces || self.out.ends_with(',')))
                || (rule == Rule::close_brace && in_braces))
        {
            self.end_line();
        }
        if node.children().next().is_some() {
            let depth = self.depth;
            for (index, child) in node.children().enumerate() {
                // Whatever runs on is indented one step beyond the line on which its statement or entry starts.
                let indents = index > 0 && (parent == Rule::statement || in_braces);
                self.depth = if child.rule() == Rule::close_brace {
                    depth.max(1)
                } else {
                    depth + usize::from(indents)
                };
                self.node(&child, rule, commented);
            }
            self.depth = depth;
            return;
        }
        self.depth -= usize::from(rule == Rule::close_brace);
        self.glued |= matches!(
            rule,
            Rule::comma | Rule::colon | Rule::dot | Rule::close | Rule::open_square | Rule::close_square
        ) || (rule == Rule::open && parent == Rule::call);
        self.word(node.as_str());
        self.glued = matches!(rule, Rule::open | Rule::open_square | Rule::dot | Rule::negate);
        self.done = range.end;
    }

    /// Row names go left, and every other column right.
    fn matrix(&mut self, body: Range<usize>) {
        let source = self.text.text;
        let (mut lines, mut words, mut rows) = (Lines::new(self.text, body.clone()), Vec::new(), Vec::new());
        while lines.next_row(&mut words) {
            if rows.is_empty() {
                words.insert(0, words[0].start..words[0].start);
            }
            rows.push(words.clone());
        }
        let width = |word: &Range<usize>| source[word.clone()].width();
        let widths: Vec<usize> = (0..rows[0].len())
            .map(|column| rows.iter().map(|row| width(&row[column])).fold(0, usize::max))
            .collect();
        for row in rows {
            self.comments(row[0].start);
            self.end_line();
            self.word(&source[row[0].clone()]);
            let mut padding = widths[0] - width(&row[0]);
            for (word, column_width) in row.iter().zip(&widths).skip(1) {
                self.out.extend(std::iter::repeat_n(
                    ' ',
                    std::mem::take(&mut padding) + 2 + column_width - width(word),
                ));
                self.out += &source[word.clone()];
                self.done = word.end;
            }
        }
        self.comments(body.end);
        self.end_line();
    }
}
