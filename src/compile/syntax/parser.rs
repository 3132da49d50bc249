//! pest, and its pairs with spans in the whole file.

use std::ops::Range;

use pest::Parser;
use pest::iterators::{Pair, Pairs};

use super::mistakes;
use super::tree::{Literal, Name};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::DIGITS;
use crate::base::name::normalised;
use crate::base::number::Number;
use crate::base::source::{FileId, Span};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/weber.pest"]
struct Grammar;

impl Rule {
    /// Whether it is one of the comma-parted items in a pair of braces.
    pub(super) fn is_item(self) -> bool {
        matches!(self, Self::entry | Self::attribute | Self::property | Self::key)
    }

    /// Whether it is a pair of braces with such items.
    pub(super) fn holds_items(self) -> bool {
        matches!(self, Self::entries | Self::attributes | Self::properties | Self::keys)
    }
}

/// A whole file.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub file: FileId,
    pub text: &'a str,
}

impl<'a> Text<'a> {
    pub fn parse(self, rule: Rule, range: Range<usize>) -> Fallible<Nodes<'a>> {
        match Grammar::parse(rule, &self.text[range.clone()]) {
            Ok(pairs) => Ok(Nodes { pairs, text: self, offset: range.start }),
            Err(error) => Err(Box::new(mistakes::explain(self, range, &error))),
        }
    }

    /// The name, bare or quoted, that fills a range.
    pub fn name(self, range: Range<usize>) -> Name {
        Name { text: unquoted(&self.text[range.clone()]), span: self.file.span(range) }
    }
}

/// The length of the match of an atomic rule at the start of `text`.
pub(super) fn matched(rule: Rule, text: &str) -> Option<usize> {
    Some(Grammar::parse(rule, text).ok()?.next()?.as_str().len())
}

pub(crate) fn is_identifier(text: &str) -> bool {
    matched(Rule::identifier, text) == Some(text.len())
}

/// The name that a bare or quoted token stands for.
pub(crate) fn unquoted(token: &str) -> String {
    if token.starts_with('"') { normalised(&unescaped(token)) } else { normalised(token) }
}

pub(super) fn unescaped(quoted: &str) -> String {
    let mut letters = quoted[1..].strip_suffix('"').unwrap_or(quoted).chars();
    std::iter::from_fn(|| {
        letters.next().and_then(|letter| if letter == '\\' { letters.next() } else { Some(letter) })
    })
    .collect()
}

#[derive(Clone)]
pub(super) struct Node<'a> {
    pair: Pair<'a, Rule>,
    pub text: Text<'a>,
    offset: usize,
}

#[derive(Clone)]
pub(super) struct Nodes<'a> {
    pairs: Pairs<'a, Rule>,
    text: Text<'a>,
    offset: usize,
}

impl<'a> Iterator for Nodes<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        Some(Node { pair: self.pairs.next()?, text: self.text, offset: self.offset })
    }
}

impl<'a> Nodes<'a> {
    /// Skips to the next node of a rule that the grammar guarantees.
    pub fn expect(&mut self, rule: Rule) -> Node<'a> {
        self.find(|node| node.rule() == rule).expect("the grammar has this part")
    }

    /// The next node of a rule, if there is one. Nothing is skipped.
    pub fn peek(&self, rule: Rule) -> Option<Node<'a>> {
        self.clone().all_of(rule).next()
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.peek(rule).is_some()
    }

    pub fn all_of(self, rule: Rule) -> impl Iterator<Item = Node<'a>> {
        self.filter(move |node| node.rule() == rule)
    }
}

impl<'a> Node<'a> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    /// For a rule that ends in an optional part, this takes in the white space after it.
    pub fn range(&self) -> Range<usize> {
        self.offset + self.pair.as_span().start()..self.offset + self.pair.as_span().end()
    }

    pub fn span(&self) -> Span {
        self.text.file.span(self.range())
    }

    pub fn as_str(&self) -> &'a str {
        &self.text.text[self.range()]
    }

    pub fn children(&self) -> Nodes<'a> {
        Nodes { pairs: self.pair.clone().into_inner(), text: self.text, offset: self.offset }
    }

    pub fn last_token(&self) -> Self {
        let mut pair = self.pair.clone();
        while let Some(last) = pair.clone().into_inner().next_back() {
            pair = last;
        }
        Self { pair, ..*self }
    }

    pub fn name(&self) -> Fallible<Name> {
        let name = self.text.name(self.range());
        if name.text.is_empty() {
            let error = Diagnostic::new(Code::Syntax, "a name cannot be empty")
                .label(name.span, "nothing between the quotes");
            return Err(Box::new(error.help("write the name inside the quotes")));
        }
        Ok(name)
    }

    pub fn literal(&self) -> Fallible<Literal> {
        let span = self.span();
        let value =
            Number::parse(self.as_str()).ok_or_else(|| DIGITS.exceeded().label(span, "this number"))?;
        Ok(Literal { value, span })
    }
}

#[test]
fn a_name_is_bare_exactly_when_the_grammar_says_so() {
    let letters = (0..0x2_0000).step_by(7).filter_map(char::from_u32).map(|letter| format!("a{letter}"));
    for name in letters.chain(["", "-", "a-", "-a", "a--b", "P-101", "007"].map(String::from)) {
        let parses = matched(Rule::bare, &name) == Some(name.len());
        assert_eq!(crate::base::name::is_bare_name(&name), parses, "{name:?}");
    }
}
