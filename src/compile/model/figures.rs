//! The numbers that a model's own structure rests on, such as coordinates and corners. Each is a formula of numbers and
//! `let`s, and in an import of `row` too, and is worked out before any cost.

use super::constant::Constant;
use super::names::bad_value;
use super::passes::Context;
use super::scope::{Import, Positions, Scope, Usage};
use super::typing::{Needs, Type};
use super::{Datum, Faults, Record, Subjects, Value};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::syntax::tree::{Formula, Literal, Point, Term};

/// A checked formula, with what it is, as in "a corner".
pub(super) struct Figure {
    constant: Constant,
    what: &'static str,
    span: Span,
    pub reads_row: bool,
}

/// Two or three of them.
pub(super) struct PointFigure {
    pub coordinates: Vec<Figure>,
    pub span: Span,
}

/// Checks the figures of one statement.
pub(super) struct Figures<'a, 'scope, 'cx> {
    pub scope: &'a mut Scope<'scope>,
    pub cx: &'a mut Context<'cx>,
    pub import: Import,
    /// Those of all its formulas together.
    pub needs: Needs,
}

impl<'a, 'scope, 'cx> Figures<'a, 'scope, 'cx> {
    pub fn new(scope: &'a mut Scope<'scope>, cx: &'a mut Context<'cx>) -> Self {
        Self { scope, cx, import: Import::None, needs: Needs::default() }
    }

    /// `None` once its mistake is reported.
    pub fn check(&mut self, formula: &Formula, wanted: Type, what: &'static str) -> Option<Figure> {
        let usage = Usage { import: self.import, ..Usage::new(wanted, Positions::None(what)) };
        let checked = self.scope.check(formula, usage, self.cx)?;
        let reads_row = !checked.signature.needs.columns.is_empty();
        self.needs.read(checked.signature.needs.columns.into_values());
        let constant = Constant::new(checked.expression, self.scope).map_err(|span| {
            let error = Diagnostic::new(Code::OutOfPlace, format!("{what} cannot read positions or points"));
            Box::new(
                error
                    .label(span, "here")
                    .help("give the number a name with `let`, and use that in both places"),
            )
        });
        Some(Figure {
            constant: self.cx.diagnostics.note(constant)?,
            what,
            span: formula.last()?.1,
            reads_row,
        })
    }

    pub fn check_point(&mut self, point: &Point, what: &'static str) -> Option<PointFigure> {
        let all =
            Vec::from_iter(point.coordinates.iter().map(|formula| self.check(formula, Type::Number, what)));
        Some(PointFigure { coordinates: all.into_iter().collect::<Option<_>>()?, span: point.span })
    }

    pub fn calculator(&mut self) -> Calculator<'_> {
        Calculator::new(self.scope, self.cx)
    }

    /// For a statement that imports nothing.
    pub fn number(&mut self, formula: &Formula, what: &'static str) -> Option<Literal> {
        // A survey lists positions by the hundred thousand, with nothing to work out.
        match &formula[..] {
            [(Term::Number(value), span)] => Some(Literal { value: value.clone(), span: *span }),
            [(Term::Number(value), _), (Term::Negate, span)] => {
                Some(Literal { value: value.negated(), span: *span })
            }
            _ => {
                let figure = self.check(formula, Type::Number, what)?;
                self.calculator().number(&figure)
            }
        }
    }

    /// Its `z` is 0 if it has none.
    pub fn point(&mut self, point: &Point, what: &'static str) -> Option<[Number; 3]> {
        padded(point.coordinates.iter().map(|formula| self.number(formula, what)).collect())
    }
}

fn padded(numbers: Vec<Option<Literal>>) -> Option<[Number; 3]> {
    let mut found = [Number::ZERO; 3];
    for (coordinate, number) in found.iter_mut().zip(numbers) {
        *coordinate = number?.value;
    }
    Some(found)
}

/// Works figures out. A fault that many rows share is told once.
pub(super) struct Calculator<'a> {
    scope: &'a Scope<'a>,
    pub faults: Faults<'a>,
    /// The cells of the imported row in hand, and its place in the sheet.
    pub row: Option<(Record, Span)>,
}

impl<'a> Calculator<'a> {
    pub fn new(scope: &'a Scope<'a>, cx: &'a mut Context) -> Self {
        let subjects = Subjects { tables: &scope.tables.items, ..Subjects::default() };
        Self { scope, faults: Faults::new(subjects, cx.sources, cx.diagnostics), row: None }
    }

    /// `None` once its fault is reported.
    pub fn datum(&mut self, figure: &Figure) -> Option<Datum> {
        let (cells, row) = self.row.clone().unzip();
        match figure.constant.value(self.scope, &cells.unwrap_or_default()) {
            Value::Number(number) => Some(Datum::Number(number)),
            Value::Text(text) => Some(Datum::Text(text)),
            Value::Fault(fault) => {
                self.faults.report(&fault, row.unwrap_or(fault.1), || figure.what.into());
                None
            }
            _ => Some(Datum::Forbidden),
        }
    }

    pub fn number(&mut self, figure: &Figure) -> Option<Literal> {
        match self.datum(figure)? {
            Datum::Number(value) => Some(Literal { value, span: figure.span }),
            _ => self.refuse(bad_value(
                format!("{} cannot be `forbidden`", figure.what),
                figure.span,
                "write a number",
            )),
        }
    }

    /// Its `z` is 0 if it has none.
    pub fn point(&mut self, point: &PointFigure) -> Option<[Number; 3]> {
        padded(point.coordinates.iter().map(|figure| self.number(figure)).collect())
    }

    /// Whether it comes of an empty cell.
    pub fn is_empty(&self, figure: &Figure) -> bool {
        self.row.as_ref().is_some_and(|(cells, _)| figure.constant.value(self.scope, cells).is_empty())
    }

    /// Reports an error, with the row that it is for.
    pub fn refuse<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.faults.diagnostics.push(error.labels(self.row.as_ref().map(|row| (row.1, "for this row"))));
        None
    }
}
