//! From pest's flat run of operands and operators to postfix order.

use super::parser::{Node, Rule, unquoted};
use super::tree::{Formula, Operator, Term};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::source::Span;

const NOT_LEVEL: u8 = 3;
const COMPARISON_LEVEL: u8 = 4;
const NEGATE_LEVEL: u8 = 7;
const POWER_LEVEL: u8 = 8;

pub(super) fn parse(node: Node) -> Fallible<Formula> {
    let mut builder = Builder::default();
    builder.formula(node)?;
    builder.terms.shrink_to_fit();
    Ok(builder.terms)
}

#[derive(Default)]
struct Builder {
    terms: Formula,
    /// The span of each value that the terms so far leave on the stack.
    values: Vec<Span>,
}

impl Builder {
    fn formula(&mut self, node: Node) -> Fallible<()> {
        let mut waiting: Vec<(Term, u8, Span)> = Vec::new();
        for node in node.children() {
            match node.rule() {
                Rule::negate => waiting.push((Term::Negate, NEGATE_LEVEL, node.span())),
                Rule::NOT_PREFIX => waiting.push((Term::Not, NOT_LEVEL, node.span())),
                Rule::operator => {
                    let (operator, level) = operator(node.as_str());
                    // Nothing binds tighter than a power, and powers group to the right.
                    let binds_first = |earlier: u8| earlier >= level && level != POWER_LEVEL;
                    while let Some((term, earlier, span)) = waiting.pop_if(|entry| binds_first(entry.1)) {
                        if (earlier, level) == (COMPARISON_LEVEL, COMPARISON_LEVEL) {
                            let error = Diagnostic::new(Code::Syntax, "comparisons cannot be chained");
                            let error =
                                error.label(node.span(), "a second comparison").label(span, "the first");
                            return Err(Box::new(
                                error.help("join them with `and`, as in `a < b and b < c`"),
                            ));
                        }
                        self.apply(term, span);
                    }
                    waiting.push((Term::Operator(operator), level, node.span()));
                }
                _ => self.operand(node)?,
            }
        }
        for (term, _, span) in waiting.into_iter().rev() {
            self.apply(term, span);
        }
        Ok(())
    }

    fn apply(&mut self, term: Term, sign: Span) {
        let (last, operands) = (self.values.len() - 1, if matches!(term, Term::Operator(_)) { 2 } else { 1 });
        let first = if operands == 2 { self.values[last - 1] } else { sign };
        self.push(term, operands, first.to(self.values[last]));
    }

    fn push(&mut self, term: Term, operands: usize, span: Span) {
        self.values.truncate(self.values.len() - operands);
        self.values.push(span);
        self.terms.push((term, span));
    }

    fn operand(&mut self, node: Node) -> Fallible<()> {
        let (span, depth) = (node.span(), self.values.len());
        node.children().all_of(Rule::formula).try_for_each(|inner| self.formula(inner))?;
        let inner = self.values.len() - depth;
        let head = || node.children().expect(Rule::identifier).name();
        match node.rule() {
            Rule::number => self.push(Term::Number(node.literal()?.value), 0, span),
            Rule::identifier => self.push(Term::Word(unquoted(node.as_str())), 0, span),
            Rule::quoted => self.push(Term::Quoted(unquoted(node.as_str())), 0, span),
            Rule::call => self.push(Term::Call { function: head()?, arguments: inner }, inner, span),
            Rule::index => self.push(Term::Index { table: head()?, keys: inner }, inner, span),
            Rule::field => {
                let name = node.children().last().expect("a field ends with its name").name()?;
                self.push(Term::Field(name), 1, self.values[depth - 1].to(span));
            }
            Rule::choice => {
                let starts: Vec<Span> =
                    node.children().all_of(Rule::IF).map(|keyword| keyword.span()).collect();
                for start in starts.into_iter().rev() {
                    self.push(Term::Choice, 3, start.to(self.values[self.values.len() - 1]));
                }
            }
            Rule::group if inner > 1 => self.push(Term::Point(inner), inner, span),
            _ => {
                self.values[depth] = span;
                // A name keeps its own span, for errors and for renaming.
                if let Some(last) =
                    self.terms.last_mut().filter(|last| !matches!(last.0, Term::Word(_) | Term::Quoted(_)))
                {
                    last.1 = span;
                }
            }
        }
        Ok(())
    }
}

fn operator(text: &str) -> (Operator, u8) {
    match text {
        "or" => (Operator::Or, 1),
        "and" => (Operator::And, 2),
        "<" => (Operator::Less, COMPARISON_LEVEL),
        "<=" => (Operator::AtMost, COMPARISON_LEVEL),
        ">" => (Operator::Greater, COMPARISON_LEVEL),
        ">=" => (Operator::AtLeast, COMPARISON_LEVEL),
        "==" => (Operator::Equal, COMPARISON_LEVEL),
        "!=" => (Operator::Unequal, COMPARISON_LEVEL),
        "+" => (Operator::Add, 5),
        "-" => (Operator::Subtract, 5),
        "*" => (Operator::Multiply, 6),
        "^" => (Operator::Power, POWER_LEVEL),
        _ => (Operator::Divide, 6),
    }
}
