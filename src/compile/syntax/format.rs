//! The canonical form. It moves white space and the commas between entries, and nothing else.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::PartWord;
use super::matrix::Lines;
use super::parser::{Node, Rule, Text};
use crate::base::diagnostic::Diagnostics;
use crate::base::source::FileId;

/// A statement that is wider than this goes over lines.
const WIDTH: usize = 100;
const INDENT: &str = "  ";

/// What starts a line of its own.
#[derive(Clone, Copy, Default)]
struct Breaks {
    /// Each entry in braces, each name of a list, and each corner of a polygon or a path.
    items: bool,
    /// Each part, and the colon after them.
    parts: bool,
    /// Each `then` and `else` outside brackets.
    branches: bool,
}

/// A statement takes the first that fits, or else the last.
const LAYOUTS: [Breaks; 5] = [
    Breaks { items: false, parts: false, branches: false },
    Breaks { items: true, parts: false, branches: false },
    Breaks { items: false, parts: true, branches: false },
    Breaks { items: true, parts: true, branches: false },
    Breaks { items: true, parts: true, branches: true },
];

/// `None` if the text does not parse.
pub(crate) fn format(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Option<String> {
    let errors = diagnostics.errors();
    let statements = super::parse(file, text, diagnostics);
    if diagnostics.errors() > errors {
        return None;
    }
    let text = Text { file, text };
    let mut printer = Printer::new(text);
    for statement in statements {
        let range = statement.span.range();
        printer.between_statements(range.start);
        let node = diagnostics.note(text.parse(Rule::statement, range.clone()))?.next()?;
        printer.statement(&node);
    }
    printer.between_statements(text.text.len());
    let formatted = printer.out.trim_matches('\n');
    Some(if formatted.is_empty() { String::new() } else { format!("{formatted}\n") })
}

fn word_of(part: &Node) -> Option<PartWord> {
    PartWord::of(part.children().next()?.as_str())
}

/// Whether this statement, or the file that it imports, has an `access` part.
fn has_access(node: &Node) -> bool {
    node.children().any(|child| match child.rule() {
        Rule::part => word_of(&child) == Some(PartWord::Access),
        Rule::file => has_access(&child),
        _ => false,
    })
}

struct Printer<'a> {
    text: Text<'a>,
    out: String,
    /// How much of the source has been printed.
    done: usize,
    /// The indentation of a line that starts now.
    depth: usize,
    breaks: Breaks,
    /// Of the statement in hand: how many brackets are open, the last part, and whether a comment parts two.
    brackets: usize,
    last_part: Option<PartWord>,
    has_commented_part: bool,
    /// Whether the next token follows with no space.
    glued: bool,
}

impl<'a> Printer<'a> {
    fn new(text: Text<'a>) -> Self {
        let (out, breaks) = (String::new(), Breaks::default());
        Self {
            text,
            out,
            done: 0,
            depth: 0,
            breaks,
            brackets: 0,
            last_part: None,
            has_commented_part: false,
            glued: false,
        }
    }

    fn statement(&mut self, node: &Node) {
        let (start, done, has_matrix) = (self.out.len(), self.done, node.children().has(Rule::matrix));
        // Strips, and most paths, are a short list among other parts, so those go over lines first.
        let is_short =
            has_access(node) || node.children().has(Rule::course) && node.children().has(Rule::part);
        for breaks in LAYOUTS.into_iter().filter(|breaks| !is_short || breaks.parts || !breaks.items) {
            self.out.truncate(start);
            (self.breaks, self.done, self.last_part, self.has_commented_part) = (breaks, done, None, false);
            let mut commented = false;
            self.node(node, Rule::statement, &mut commented);
            let fits = self.out[start..].lines().all(|line| line.width() <= WIDTH);
            if has_matrix
                || fits && (breaks.items || !commented) && (breaks.parts || !self.has_commented_part)
            {
                return;
            }
        }
    }

    /// Whether the layout starts a line with this node, which is not an item.
    fn breaks_before(&self, node: &Node) -> bool {
        let group = |part: Option<PartWord>| part.map(PartWord::leader);
        self.brackets == 0
            && match node.rule() {
                Rule::part => self.breaks.parts && group(word_of(node)) != group(self.last_part),
                Rule::colon | Rule::region => self.breaks.parts && self.last_part.is_some(),
                Rule::THEN | Rule::ELSE => self.breaks.branches,
                _ => false,
            }
    }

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

    /// Prints a node, and sets `commented` if a comment in it ends a line that the layout would not.
    fn node(&mut self, node: &Node, parent: Rule, commented: &mut bool) {
        let (rule, range) = (node.rule(), node.range());
        let in_braces = parent.holds_items();
        if rule == Rule::comma && in_braces {
            return;
        }
        if rule == Rule::matrix_body {
            return self.matrix(range);
        }
        let starts_item = rule.is_item()
            || matches!(
                (parent, rule),
                (Rule::names, Rule::name) | (Rule::region, Rule::corner) | (Rule::course, Rule::point)
            );
        if !self.breaks.items && in_braces && starts_item && !self.out.ends_with('{') {
            self.out.push(',');
        }
        let follows_comment = self.comments(range.start);
        *commented |= follows_comment && !self.breaks_before(node);
        let is_listed = starts_item && (in_braces || self.out.ends_with([',', '-']))
            || rule == Rule::close_brace && in_braces;
        if self.breaks.items && is_listed || self.breaks_before(node) {
            self.end_line();
        }
        if rule == Rule::part {
            self.last_part = word_of(node);
            self.has_commented_part |= follows_comment;
        }
        if node.children().next().is_some() {
            let depth = self.depth;
            for (index, child) in node.children().enumerate() {
                // Whatever runs on is indented one step beyond the line on which its statement, part or entry starts.
                let is_own_line = rule == Rule::part && self.breaks.parts;
                let indents = index > 0 && (parent == Rule::statement || in_braces || is_own_line);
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
        self.brackets += usize::from(matches!(rule, Rule::open | Rule::open_square | Rule::open_brace));
        self.brackets -= usize::from(matches!(rule, Rule::close | Rule::close_square | Rule::close_brace));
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
