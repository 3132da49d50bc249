//! Fitting operands to the types that their operators take.

use super::{Checker, Found, Operand};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::Span;
use crate::compile::model::formula::{MOVED, Operator, Step};
use crate::compile::model::typing::{Comparison, Holder, Origin, Type, mismatch};
use crate::compile::syntax::decimal_comma_in;

impl Operand {
    fn is_quoted(&self) -> bool {
        matches!(self.origin, Origin::Quoted(_) | Origin::SomeQuoted)
    }
}

impl Checker<'_, '_, '_> {
    pub(super) fn pop(&mut self) -> Operand {
        self.stack.pop().expect("a term comes after its operands")
    }

    /// Takes `count` operands of one type.
    pub(super) fn take(&mut self, count: usize, wanted: Type) {
        for _ in 0..count {
            let operand = self.pop();
            self.convert(&operand, wanted);
        }
    }

    /// Later operands must be converted first, since a conversion moves the steps after it.
    pub(super) fn convert(&mut self, operand: &Operand, wanted: Type) {
        let step = match (operand.of, wanted, &operand.origin) {
            (of, ..) if of == wanted || of == Type::Unknown || wanted == Type::Unknown => return,
            (Type::Number | Type::Text | Type::Datum, Type::Text | Type::Datum, _) => return,
            (Type::Datum, Type::Number, origin) => {
                if let Origin::Read(Holder::Row, column) = origin {
                    self.needs.columns[column].numeric = true;
                }
                Step::AsNumber
            }
            (Type::Position, Type::Point, _) => return,
            (Type::Datum, Type::Position | Type::Point, _) => Step::AsPosition,
            (Type::Datum | Type::Text, Type::Zone, _) => Step::AsZone,
            (Type::Position, Type::Text | Type::Datum, _) => Step::AsText,
            (Type::Text, Type::Position | Type::Point, Origin::Quoted(name)) => {
                self.scope.positions.resolve(name, self.cx.diagnostics);
                self.sound = false;
                return;
            }
            (Type::Datum, Type::Truth, Origin::Read(Holder::Unit, name)) if &**name == MOVED => {
                let help = vec![
                    "whether a unit has moved is `here.moved`, `from.moved` or `to.moved`, after the colon"
                        .into(),
                ];
                self.fail(Diagnostic { help, ..mismatch(wanted, operand.of, operand.span) });
                return;
            }
            (found, ..) => {
                self.fail(self.mismatch(wanted, found, operand.span));
                return;
            }
        };
        self.steps.insert(operand.end, (step, operand.span));
    }

    /// `(1,5)` reads as a point, but where a number is wanted it was meant as one.
    fn mismatch(&self, wanted: Type, found: Type, span: Span) -> Diagnostic {
        let is_number = (wanted, found) == (Type::Number, Type::Point);
        let comma = is_number.then(|| decimal_comma_in(span, &self.cx.sources[span.file].text)).flatten();
        comma.unwrap_or_else(|| mismatch(wanted, found, span))
    }

    /// Takes two operands that may be of any one type, and returns that type.
    fn unite(&mut self, first: &Operand, second: &Operand) -> Option<Type> {
        let has = |of: Type| first.of == of || second.of == of;
        let names_a_position =
            [first, second].iter().any(|operand| operand.of == Type::Position && !operand.is_quoted());
        if let Some(whole) =
            [second, first].into_iter().find(|operand| matches!(operand.of, Type::Row | Type::Unit(_)))
        {
            return self.fail(mismatch(Type::Number, whole.of, whole.span)).map(|found| found.of);
        }
        let of = match () {
            _ if has(Type::Unknown) => return None,
            _ if first.of == second.of => first.of,
            _ if has(Type::Number) && has(Type::Datum) => Type::Number,
            _ if has(Type::Number) && has(Type::Point) => Type::Number,
            _ if has(Type::Number) || has(Type::Truth) => {
                let error = mismatch(first.of, second.of, second.span).label(first.span, first.of.name());
                return self.fail(error).map(|found| found.of);
            }
            _ if has(Type::Point) => Type::Point,
            _ if names_a_position => Type::Position,
            _ if has(Type::Zone) => Type::Zone,
            _ if has(Type::Datum) => Type::Datum,
            _ => Type::Text,
        };
        self.convert(second, of);
        self.convert(first, of);
        Some(of)
    }

    pub(super) fn equality(&mut self, operator: Operator, span: Span) -> Option<Found> {
        let (second, first) = (self.pop(), self.pop());
        if let (Origin::Read(holder, attribute), Origin::Quoted(text))
        | (Origin::Quoted(text), Origin::Read(holder, attribute)) = (&first.origin, &second.origin)
        {
            let (holder, attribute, text) = (*holder, attribute.clone(), text.clone());
            self.scope.comparisons.push(Comparison { holder, attribute, text, span });
        }
        let step = match self.unite(&first, &second)? {
            Type::Position | Type::Point => Step::Same(operator == Operator::Equal),
            _ => Step::Operator(operator),
        };
        self.emit(step, span, Type::Truth)
    }

    pub(super) fn default(&mut self, span: Span) -> Option<Found> {
        let (second, first) = (self.pop(), self.pop());
        match &first.origin {
            _ if first.of == Type::Unknown => return None,
            Origin::Read(holder, name) => self.scope.defaulted.push((*holder, name.clone(), first.span)),
            _ => {
                let error =
                    Diagnostic::new(Code::TypeMismatch, "`default` takes a cell or an attribute first");
                let error = error.label(first.span, "this is never empty");
                return self.fail(error.help("write `default(row.flow, 0)` or `default(here.rent, 0)`"));
            }
        }
        let of = self.unite(&first, &second)?;
        // The second may be empty in its turn, and have a default around it.
        let origin = if matches!(second.origin, Origin::Read(..)) { second.origin } else { Origin::Computed };
        self.emit(Step::Default, span, Found { of, origin })
    }

    pub(super) fn choice(&mut self, span: Span) -> Option<Found> {
        let (no, yes) = (self.pop(), self.pop());
        let of = self.unite(&yes, &no);
        self.take(1, Type::Truth);
        let origin = if yes.is_quoted() && no.is_quoted() { Origin::SomeQuoted } else { Origin::Computed };
        self.emit(Step::Choice, span, Found { of: of?, origin })
    }
}
