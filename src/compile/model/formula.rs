//! Formulas with their names resolved and their types checked.

use crate::base::number::Number;
use crate::base::source::Span;
pub(crate) use crate::compile::syntax::tree::Operator;

/// In postfix order.
pub(crate) type Expression = Vec<(Step, Span)>;

#[derive(Clone, Debug)]
pub(crate) enum Step {
    Number(Number),
    Forbidden,
    Position(usize),
    /// `here` in a unit's cost, `from` in a link's.
    First,
    /// `to`.
    Second,
    Let(usize),
    /// A cell of the imported row, by the number that its column's name has in the model.
    Cell(usize),
    /// Of a position.
    Coordinate(usize),
    Attribute(String),
    /// Of two positions.
    Distance,
    Lookup(usize),
    Function(Function),
    Operator(Operator),
    Least,
    Greatest,
    /// Of a condition and two values.
    Choice,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Function {
    Negate,
    Not,
    Abs,
    Sqrt,
    Ceil,
    Floor,
}

/// The names with a meaning of their own in a formula.
pub(crate) const RESERVED: [&str; 11] =
    ["here", "from", "to", "distance", "forbidden", "if", "then", "else", "and", "or", "not"];

pub(crate) const FUNCTIONS: [&str; 7] = ["min", "max", "abs", "sqrt", "ceil", "floor", "distance"];
