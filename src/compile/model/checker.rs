//! Resolving the names in a formula and checking its types, term by term.

use super::builder::Builder;
use super::formula::{Expression, FUNCTIONS, Function, Operator, Step};
use super::names::unknown_name;
use super::positions::AXES;
use super::typing::{Checked, Need, Needs, Signature, Type, mismatch};
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::name::counted;
use crate::base::source::Span;
use crate::compile::syntax::tree::{Formula, Name, Term};

impl Builder<'_> {
    /// Checks a formula wherever it may stand. `None` if it, or something that it uses, has a mistake.
    pub fn infer(&mut self, formula: &Formula) -> Option<Checked> {
        let mut checker = Checker {
            builder: self,
            stack: Vec::new(),
            steps: Vec::with_capacity(formula.len() + 2),
            needs: Needs::default(),
            sound: true,
        };
        for (term, span) in formula {
            let of = checker.term(term, *span).unwrap_or(Type::Unknown);
            checker.sound &= of != Type::Unknown;
            checker.stack.push((of, *span));
        }
        if let Some(&(Type::Row, span)) = checker.stack.last() {
            checker.fail(mismatch(Type::Number, Type::Row, span));
        }
        let (of, _) = checker.stack.pop().filter(|_| checker.sound)?;
        Some(Checked { expression: checker.steps, of, needs: checker.needs })
    }
}

struct Checker<'a, 'b> {
    builder: &'a mut Builder<'b>,
    stack: Vec<(Type, Span)>,
    steps: Expression,
    needs: Needs,
    sound: bool,
}

impl Checker<'_, '_> {
    fn fail(&mut self, error: Diagnostic) -> Option<Type> {
        self.builder.report(error);
        self.sound = false;
        None
    }

    fn pop(&mut self) -> (Type, Span) {
        self.stack.pop().expect("a term comes after its operands")
    }

    /// Takes `count` operands of one type.
    fn take(&mut self, count: usize, wanted: Type) {
        for (found, span) in self.stack.split_off(self.stack.len() - count) {
            if found != wanted && found != Type::Unknown {
                self.fail(mismatch(wanted, found, span));
            }
        }
    }

    /// Takes two operands that may be of any one type.
    fn take_alike(&mut self) -> Option<Type> {
        match (self.pop(), self.pop()) {
            ((Type::Unknown, _), _) | (_, (Type::Unknown, _)) => None,
            ((Type::Row, span), _) => self.fail(mismatch(Type::Number, Type::Row, span)),
            ((second, _), (first, _)) if first == second => Some(first),
            ((second, span), (first, other)) => {
                self.fail(mismatch(first, second, span).label(other, first.name()))
            }
        }
    }

    fn emit(&mut self, step: Step, span: Span, of: Type) -> Option<Type> {
        self.steps.push((step, span));
        Some(of)
    }

    fn term(&mut self, term: &Term, span: Span) -> Option<Type> {
        let (step, operands, from, to) = match term {
            Term::Number(number) => (Step::Number(number.clone()), 0, Type::Number, Type::Number),
            Term::Word(word) => return self.word(word, span),
            Term::Quoted(text) => {
                let position = self
                    .builder
                    .positions
                    .resolve(&Name { text: text.clone(), span }, self.builder.diagnostics)?;
                (Step::Position(position), 0, Type::Position, Type::Position)
            }
            Term::Field(name) => return self.field(name, span),
            Term::Call { function, arguments } => return self.call(function, *arguments, span),
            Term::Lookup(name) => {
                self.take(2, Type::Position);
                let table = self.builder.tables.resolve(name, self.builder.diagnostics)?;
                self.builder.model.tables[table].as_ref()?;
                (Step::Lookup(table), 0, Type::Position, Type::Number)
            }
            Term::Negate => (Step::Function(Function::Negate), 1, Type::Number, Type::Number),
            Term::Not => (Step::Function(Function::Not), 1, Type::Truth, Type::Truth),
            Term::Choice => {
                let of = self.take_alike();
                (Step::Choice, 1, Type::Truth, of.unwrap_or(Type::Unknown))
            }
            &Term::Operator(operator) => match operator {
                Operator::Equal | Operator::Unequal => {
                    (Step::Operator(operator), 0, self.take_alike()?, Type::Truth)
                }
                Operator::And | Operator::Or => (Step::Operator(operator), 2, Type::Truth, Type::Truth),
                Operator::Less | Operator::AtMost | Operator::Greater | Operator::AtLeast => {
                    (Step::Operator(operator), 2, Type::Number, Type::Truth)
                }
                _ => (Step::Operator(operator), 2, Type::Number, Type::Number),
            },
        };
        self.take(operands, from);
        self.emit(step, span, to)
    }

    fn word(&mut self, word: &str, span: Span) -> Option<Type> {
        let need = Need { span, through: None };
        match word {
            "forbidden" => return self.emit(Step::Forbidden, span, Type::Number),
            "here" => self.needs.here.get_or_insert(need),
            "from" | "to" | "distance" => self.needs.pair.get_or_insert(need),
            _ => return self.declared(word, span),
        };
        if word == "distance" {
            self.steps.extend([(Step::First, span), (Step::Second, span)]);
            return self.distance(span);
        }
        self.emit(if word == "to" { Step::Second } else { Step::First }, span, Type::Position)
    }

    fn declared(&mut self, word: &str, span: Span) -> Option<Type> {
        let Builder { lets, positions, signatures, diagnostics, .. } = &*self.builder;
        if let Some(index) = lets.get(word) {
            let Signature { index, of, needs } = signatures[index].clone()?;
            let through = |need: Need| Need { through: Some(span), ..need };
            self.needs.here = self.needs.here.or(needs.here.map(through));
            self.needs.pair = self.needs.pair.or(needs.pair.map(through));
            self.needs.row.extend(needs.row.into_iter().map(|(name, need)| (name, through(need))));
            return self.emit(Step::Let(index), span, of);
        }
        match positions.get(word) {
            _ if lets.possible.contains(word) => None,
            _ if word == "row"
                && self.builder.sources[span.file].text[span.range().end..].trim_start().starts_with('.') =>
            {
                Some(Type::Row)
            }
            Some(position) => self.emit(Step::Position(position), span, Type::Position),
            None if word == "row" => Some(Type::Row),
            None if positions.excuses(word) => None,
            None => {
                let known = lets
                    .iter()
                    .chain(["here", "from", "to", "distance", "forbidden"])
                    .chain(positions.iter());
                let known = known.take(if diagnostics.has_room() { usize::MAX } else { 0 });
                let mut error = unknown_name("`let` or position", &Name { text: word.into(), span }, known);
                if self.builder.tables.get(word).is_some() {
                    error.help = vec![format!("a table is read as `{word}[from, to]`")];
                } else if error.fixes.is_empty() {
                    error.help = vec![format!(
                        "define it with `let {word} = …`; a position with a hyphen in its name needs quotes here"
                    )];
                }
                self.fail(error)
            }
        }
    }

    fn distance(&mut self, span: Span) -> Option<Type> {
        if std::mem::take(&mut self.builder.metric_wanted) {
            let error = Diagnostic::new(
                Code::NoDistance,
                "`distance` is used, but the model does not say how to measure it",
            );
            let error = error.label(span, "first used here").help(
                "add `distance manhattan`, `distance euclidean`, `distance chebyshev` or `distance TABLE`",
            );
            return self.fail(
                error
                    .fix(Fix::AddLine("distance manhattan".into()))
                    .fix(Fix::AddLine("distance euclidean".into())),
            );
        }
        if let super::Metric::Table(table) = self.builder.model.metric? {
            self.builder.model.tables[table].as_ref()?;
        }
        self.emit(Step::Distance, span, Type::Number)
    }

    fn field(&mut self, name: &Name, span: Span) -> Option<Type> {
        if self.stack.pop_if(|top| top.0 == Type::Row).is_some() {
            let (column, _) = self.builder.row_names.insert_full(name.text.clone());
            self.needs.row.entry(column).or_insert(Need { span, through: None });
            return self.emit(Step::Cell(column), span, Type::Number);
        }
        self.take(1, Type::Position);
        let step = AXES
            .iter()
            .position(|axis| *axis == name.text)
            .map_or_else(|| Step::Attribute(name.text.clone()), Step::Coordinate);
        self.emit(step, span, Type::Number)
    }

    fn call(&mut self, function: &Name, arguments: usize, span: Span) -> Option<Type> {
        let name = function.text.as_str();
        let (step, wanted) = match name {
            "min" => (Step::Least, arguments),
            "max" => (Step::Greatest, arguments),
            "abs" => (Step::Function(Function::Abs), 1),
            "sqrt" => (Step::Function(Function::Sqrt), 1),
            "ceil" => (Step::Function(Function::Ceil), 1),
            "floor" => (Step::Function(Function::Floor), 1),
            "distance" => (Step::Distance, 2),
            _ => {
                self.stack.truncate(self.stack.len() - arguments);
                return self.fail(unknown_name("function", function, FUNCTIONS.into_iter()));
            }
        };
        self.take(arguments, if name == "distance" { Type::Position } else { Type::Number });
        if arguments != wanted {
            let message = format!("`{name}` takes {}, but is given {arguments}", counted(wanted, "value"));
            let help = if wanted == 1 {
                format!("write `{name}(VALUE)`; a number takes a decimal point, not a comma")
            } else {
                "write `distance(here, gate)`".into()
            };
            return self
                .fail(Diagnostic::new(Code::TypeMismatch, message).label(span, "this call").help(help));
        }
        match step {
            Step::Distance => return self.distance(span),
            Step::Least | Step::Greatest => {
                self.steps.extend(std::iter::repeat_n((step, span), arguments - 1))
            }
            _ => self.steps.push((step, span)),
        }
        Some(Type::Number)
    }
}
