//! The types of formulas, and what each needs of the statement that it stands in.

use std::sync::Arc;

use indexmap::IndexMap;

use super::formula::Expression;
use super::imports::Wanted;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::Span;
use crate::compile::syntax::tree::Name;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Number,
    Truth,
    Position,
    /// A position serves as one too.
    Point,
    Zone,
    Text,
    /// An attribute or a cell: a number or text, which is known only once it is read.
    Datum,
    Row,
    Layout,
    /// The first or the second unit of an `each`.
    Unit(usize),
    /// Of something with a mistake, which fits anywhere.
    Unknown,
}

impl Type {
    pub fn name(self) -> &'static str {
        match self {
            Self::Number | Self::Unknown => "a number",
            Self::Truth => "a condition",
            Self::Position => "a position",
            Self::Point => "a point",
            Self::Zone => "a zone",
            Self::Text => "text",
            Self::Datum => "a number or text",
            Self::Row => "a whole row",
            Self::Layout => "the whole layout",
            Self::Unit(_) => "a unit",
        }
    }
}

/// Where a value comes from, as far as that bears on how it may be used.
#[derive(Clone)]
pub(super) enum Origin {
    Computed,
    /// Written in quotes. It has the type of a position if there is one of that name, and can still serve as text.
    Quoted(Name),
    /// One of several such.
    SomeQuoted,
    Read(Holder, Arc<str>),
}

/// What has attributes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Holder {
    Position,
    Unit,
    Row,
}

/// An attribute that is compared with a text.
pub(crate) struct Comparison {
    pub holder: Holder,
    pub attribute: Arc<str>,
    pub text: Name,
    /// The comparison itself.
    pub span: Span,
}

/// Where a formula first uses each thing that only some statements have.
#[derive(Clone, Default)]
pub(super) struct Needs {
    pub here: Option<Need>,
    pub pair: Option<Need>,
    pub row: Option<Need>,
    pub cell: Option<Need>,
    pub layout: Option<Need>,
    /// The columns that it reads, `cell` included.
    pub columns: IndexMap<Arc<str>, Wanted>,
}

#[derive(Clone, Copy)]
pub(super) struct Need {
    pub span: Span,
    /// The `let` that it came through.
    pub through: Option<Span>,
}

impl Needs {
    /// Adds those of a `let` that is used at `span`.
    pub fn inherit(&mut self, other: &Self, span: Span) {
        let pairs = [
            (&mut self.here, other.here),
            (&mut self.pair, other.pair),
            (&mut self.row, other.row),
            (&mut self.cell, other.cell),
            (&mut self.layout, other.layout),
        ];
        for (own, need) in pairs {
            *own = own.or(need.map(|need| Need { through: Some(span), ..need }));
        }
        self.read(other.columns.values().cloned());
    }

    pub fn read(&mut self, columns: impl IntoIterator<Item = Wanted>) {
        for wanted in columns {
            let (numeric, guarded) = (wanted.numeric, wanted.guarded);
            let column = self.columns.entry(wanted.name.clone()).or_insert(wanted);
            column.numeric |= numeric;
            column.guarded |= guarded;
        }
    }
}

#[derive(Clone)]
pub(super) struct Signature {
    pub of: Type,
    pub origin: Origin,
    pub needs: Needs,
}

pub(super) struct Checked {
    pub expression: Expression,
    pub signature: Signature,
}

pub(super) fn mismatch(wanted: Type, found: Type, span: Span) -> Diagnostic {
    let help = match (wanted, found) {
        (_, Type::Row) => "read one column, as in `row.flow` or `row.\"Cost per m\"`",
        (_, Type::Unit(_)) => {
            "read one of its attributes, such as its `.name` or `.type`; its position is `here`, `from` or `to`"
        }
        (Type::Zone, _) => "write the name of a `zone` or a `floor`, as in `inside(here, hot)`",
        (_, Type::Zone) => {
            "to ask whether a unit stands there, write `inside(here, NAME)` or `outside(here, NAME)`"
        }
        (Type::Position, Type::Point) => {
            "a point has no attributes and is in no table; declare a `position` there"
        }
        (Type::Point, _) => "write `here`, `from`, `to`, a position's name, or a point such as `(0, 35)`",
        (Type::Number | Type::Datum, Type::Truth) => "write `if CONDITION then 1 else 0` to count it",
        (Type::Number, Type::Text) => {
            "write a number without quotes, or turn text into one with a `lookup`; a column is read as `row.\"Cost per m\"`"
        }
        (Type::Number, _) => "use one of its numbers, such as `here.x` or `distance(here, gate)`",
        (Type::Truth, _) => "compare it with something, as in `distance >= 30` or `from != to`",
        (Type::Text | Type::Datum, _) => "write text in quotes, or an attribute that holds it",
        _ => {
            "write `here`, `from`, `to` or a position's name, in quotes if it has a hyphen or starts with a digit"
        }
    };
    let message = format!("expected {}, but this is {}", wanted.name(), found.name());
    Diagnostic::new(Code::TypeMismatch, message).label(span, found.name()).help(help)
}
