//! What a statement asks of a list.

use crate::base::name::normalised;
use crate::base::source::Span;

pub(crate) struct Request<'a> {
    pub keys: Keys,
    pub wanted: Vec<Want<'a>>,
    /// The columns that the statement gives as those of the names, and then those that its `where` reads.
    pub said: Vec<Want<'a>>,
    /// Whether the model has this name for what the rows name.
    pub is_named: &'a dyn Fn(&str) -> bool,
    /// Whether another of the model's files refers to this name. It is slow, and asked only in case of doubt.
    pub is_referred_to: &'a dyn Fn(&str) -> bool,
}

/// What a row names.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keys {
    /// The unit or position that it declares.
    Own,
    /// The two units that it links.
    Ends,
    /// The units along a route, in one column or in many.
    Stops,
}

#[derive(Clone, Copy)]
pub(crate) struct Want<'a> {
    pub title: &'a str,
    pub holds: Holds,
    pub need: Need,
    /// Whether a formula that needs the column may do without a cell of it.
    pub may_be_empty: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holds {
    Amount,
    /// A number that nobody would sum.
    Coordinate,
    /// Text, or perhaps a number.
    Anything,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// By a formula, at this place.
    Formula(Span),
    /// As a column of names, or by the `where`, at this place.
    Key(Span),
    Filter(Span),
    /// The title is a position's name, and the column has the costs there.
    Position,
    /// The statement reads it by itself if it is there, so a title that only looks like it is a trap.
    BuiltIn,
    /// Some formula reads it, of these rows or of others.
    Attribute,
}

impl<'a> Want<'a> {
    pub const fn new(title: &'a str, holds: Holds, need: Need) -> Self {
        Self { title, holds, need, may_be_empty: false }
    }

    pub(super) fn is_required(&self) -> bool {
        !matches!(self.need, Need::BuiltIn | Need::Attribute)
    }
}

impl Request<'_> {
    pub(super) fn all(&self) -> impl Iterator<Item = &Want<'_>> + Clone {
        self.wanted.iter().chain(&self.said)
    }

    /// How many columns of names the statement gives.
    pub(super) fn said_keys(&self) -> usize {
        self.said.iter().filter(|want| matches!(want.need, Need::Key(_))).count()
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        let name = normalised(name);
        (self.is_named)(&name) || (self.is_referred_to)(&name)
    }
}
