//! The types of formulas, and where each may stand.

use std::collections::BTreeMap;

use super::builder::Builder;
use super::formula::Expression;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::ticked;
use crate::base::source::Span;
use crate::compile::syntax::tree::Formula;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    Unit,
    Link,
    Condition,
    UnitRow,
    LinkRow,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Number,
    Truth,
    Position,
    Row,
    /// Of something with a mistake, which fits anywhere.
    Unknown,
}

impl Type {
    pub fn name(self) -> &'static str {
        match self {
            Self::Number | Self::Unknown => "a number",
            Self::Truth => "a condition",
            Self::Position => "a position",
            Self::Row => "a whole row",
        }
    }
}

/// Where a formula first uses each thing that only some statements have, and the `let` it came through.
#[derive(Clone, Default)]
pub(super) struct Needs {
    pub here: Option<Need>,
    pub pair: Option<Need>,
    /// By the number of the column's name.
    pub row: BTreeMap<usize, Need>,
}

#[derive(Clone, Copy)]
pub(super) struct Need {
    pub span: Span,
    pub through: Option<Span>,
}

#[derive(Clone)]
pub(super) struct Signature {
    pub index: usize,
    pub of: Type,
    pub needs: Needs,
}

pub(super) struct Checked {
    pub expression: Expression,
    pub of: Type,
    pub needs: Needs,
}

impl Checked {
    pub fn signature(&self, index: usize) -> Signature {
        Signature { index, of: self.of, needs: self.needs.clone() }
    }

    /// The columns that it reads, by the numbers of their names.
    pub fn columns(&self) -> impl Iterator<Item = (usize, Span)> + '_ {
        self.needs.row.iter().map(|(&name, need)| (name, need.span))
    }
}

impl Builder<'_> {
    /// `None` if the formula, or something that it uses, has a mistake.
    pub fn check(&mut self, formula: &Formula, context: Context) -> Option<Checked> {
        let checked = self.infer(formula)?;
        let errors = self.diagnostics.errors();
        let wanted = if context == Context::Condition { Type::Truth } else { Type::Number };
        if checked.of != wanted {
            self.report(mismatch(wanted, checked.of, formula.last()?.1));
        }
        let is_unit = matches!(context, Context::Unit | Context::UnitRow);
        let has_row = matches!(context, Context::UnitRow | Context::LinkRow);
        let Needs { here, pair, row } = &checked.needs;
        let misplaced = [
            (
                here.filter(|_| !is_unit),
                "a link, which has two positions",
                "write `from` for the first unit's position and `to` for the second's",
            ),
            (
                pair.filter(|_| is_unit),
                "a unit's cost, which has one position",
                "write `here`, or `distance(here, POSITION)`",
            ),
            (
                row.values().next().copied().filter(|_| !has_row),
                "a statement that imports nothing",
                "use it in `units from` or `links from`",
            ),
        ];
        for (need, place, help) in misplaced {
            let Some(Need { span, through }) = need else { continue };
            let error = Diagnostic::new(
                Code::OutOfPlace,
                format!("{} has no meaning in {place}", ticked(self.sources.text(span))),
            );
            self.diagnostics.push(
                error.labels(through.map(|span| (span, "used through this"))).label(span, "here").help(help),
            );
        }
        (self.diagnostics.errors() == errors).then_some(checked)
    }

    pub fn report(&mut self, mut error: Diagnostic) {
        if let Some(subject) = self.subject.filter(|_| error.code == Code::TypeMismatch) {
            error.message += &format!(", in the formula for {}", ticked(self.sources.text(subject)));
        }
        self.diagnostics.push(error);
    }
}

pub(super) fn mismatch(wanted: Type, found: Type, span: Span) -> Diagnostic {
    let help = match (wanted, found) {
        (_, Type::Row) => "read one column, as in `row.flow` or `row.\"Cost per m\"`",
        (Type::Number, Type::Truth) => "write `if CONDITION then 1 else 0` to count it",
        (Type::Number, _) => "use one of its numbers, such as `here.x` or `distance(here, gate)`",
        (Type::Truth, _) => "compare it with something, as in `distance >= 30` or `from != to`",
        _ => {
            "write `here`, `from`, `to` or a position's name, in quotes if it has a hyphen or starts with a digit"
        }
    };
    let message = format!("expected {}, but this is {}", wanted.name(), found.name());
    Diagnostic::new(Code::TypeMismatch, message).label(span, found.name()).help(help)
}
