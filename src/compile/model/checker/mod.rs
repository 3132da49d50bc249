//! Resolving the names in a formula and checking its types, term by term.

mod operands;
mod words;

use super::formula::{Expression, Function, Operator, Step};
use super::passes::Context;
use super::scope::{Scope, Usage};
use super::typing::{Checked, Needs, Origin, Signature, Type, mismatch};
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::ticked;
use crate::base::source::Span;
use crate::compile::syntax::tree::{Formula, Term};
use crate::compile::syntax::walk::is_zone;

pub(super) struct Checker<'a, 'scope, 'cx> {
    scope: &'a mut Scope<'scope>,
    cx: &'a mut Context<'cx>,
    usage: Usage<'a>,
    stack: Vec<Operand>,
    steps: Expression,
    needs: Needs,
    sound: bool,
}

/// What a term comes to.
struct Found {
    of: Type,
    origin: Origin,
}

impl From<Type> for Found {
    fn from(of: Type) -> Self {
        Self { of, origin: Origin::Computed }
    }
}

struct Operand {
    of: Type,
    origin: Origin,
    span: Span,
    /// How many steps there were once its own were done. A conversion goes there.
    end: usize,
}

impl<'a, 'scope, 'cx> Checker<'a, 'scope, 'cx> {
    /// `None` if a name or a type inside the formula is wrong.
    pub fn run(
        formula: &Formula,
        usage: Usage<'a>,
        scope: &'a mut Scope<'scope>,
        cx: &'a mut Context<'cx>,
    ) -> Option<Checked> {
        let steps = Vec::with_capacity(formula.len() + 2);
        let mut checker =
            Self { scope, cx, usage, stack: Vec::new(), steps, needs: Needs::default(), sound: true };
        for (index, (term, span)) in formula.iter().enumerate() {
            let has_field = matches!(formula.get(index + 1), Some((Term::Field(_), _)));
            let found = match term {
                Term::Word(name) | Term::Quoted(name) if is_zone(formula, index) => {
                    checker.zone(term, name, *span)
                }
                _ => checker.term(term, *span, has_field),
            };
            let Found { of, origin } = found.unwrap_or(Type::Unknown.into());
            checker.sound &= of != Type::Unknown;
            checker.stack.push(Operand { of, origin, span: *span, end: checker.steps.len() });
        }
        let result = checker.pop();
        if matches!(result.of, Type::Row | Type::Unit(_)) {
            checker.fail(mismatch(usage.wanted.unwrap_or(Type::Number), result.of, result.span));
        }
        if !checker.sound {
            return None;
        }
        // A wrong type of the whole is reported together with what is out of place in it.
        if let Some(wanted) = usage.wanted {
            checker.convert(&result, wanted);
        }
        if checker.steps.iter().any(|(step, _)| step.is_guard()) {
            checker.needs.columns.values_mut().for_each(|column| column.guarded = true);
        }
        checker.steps.shrink_to_fit();
        budget::hold(size_of_val(&checker.steps[..]) + 3 * budget::ALLOCATION);
        let signature = Signature { of: result.of, origin: result.origin, needs: checker.needs };
        Some(Checked { expression: checker.steps, signature })
    }

    fn fail(&mut self, mut error: Diagnostic) -> Option<Found> {
        if let Some(subject) = self.usage.subject.filter(|_| error.code == Code::TypeMismatch) {
            error.message += &format!(", in the formula for {}", ticked(self.cx.sources.text(subject)));
        }
        self.cx.diagnostics.push(error);
        self.sound = false;
        None
    }

    fn emit(&mut self, step: Step, span: Span, found: impl Into<Found>) -> Option<Found> {
        self.steps.push((step, span));
        Some(found.into())
    }

    fn term(&mut self, term: &Term, span: Span, has_field: bool) -> Option<Found> {
        let (step, operands, from, to) = match term {
            Term::Number(number) => return self.emit(Step::Number(number.clone()), span, Type::Number),
            Term::Word(word) => return self.word(word, span, has_field),
            Term::Quoted(text) => return self.quoted(text, span),
            Term::Field(name) => return self.field(name, span),
            Term::Call { function, arguments } => return self.call(function, *arguments, span),
            Term::Index { table, keys } => return self.index(table, *keys, span),
            Term::Choice => return self.choice(span),
            &Term::Point(count) => (Step::Point(count), count, Type::Number, Type::Point),
            Term::Negate => (Step::Function(Function::Negate), 1, Type::Number, Type::Number),
            Term::Not => (Step::Function(Function::Not), 1, Type::Truth, Type::Truth),
            &Term::Operator(operator) => match operator {
                Operator::Equal | Operator::Unequal => return self.equality(operator, span),
                Operator::And | Operator::Or => (Step::Operator(operator), 2, Type::Truth, Type::Truth),
                Operator::Less | Operator::AtMost | Operator::Greater | Operator::AtLeast => {
                    (Step::Operator(operator), 2, Type::Number, Type::Truth)
                }
                Operator::Add
                | Operator::Subtract
                | Operator::Multiply
                | Operator::Divide
                | Operator::Power => (Step::Operator(operator), 2, Type::Number, Type::Number),
            },
        };
        self.take(operands, from);
        self.emit(step, span, to)
    }
}
