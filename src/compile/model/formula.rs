//! Formulas with their names resolved and their types checked.

use std::sync::Arc;

use super::Text;
use crate::base::number::Number;
use crate::base::source::Span;
pub(crate) use crate::compile::syntax::tree::Operator;
use crate::geometry::{Part, Side};
pub(crate) use crate::problem::formula::{Measure as LayoutMeasure, Unary as Function};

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
    /// A zone or a floor.
    Zone(usize),
    Text(Arc<Text>),
    /// A cell of the imported row, by its column's name.
    Column(Arc<str>),
    /// An attribute of the first or the second unit of an `each`.
    UnitAttribute(usize, Arc<str>),
    /// Of so many numbers.
    Point(usize),
    /// Of a position or a point.
    Coordinate(usize),
    Side(Side),
    Rotation,
    Moved,
    Layout(LayoutMeasure),
    /// Of a position.
    Attribute(Arc<str>),
    /// Of a position or a point, and a zone: whether what stands there lies wholly in that part.
    Within(Part),
    /// Of two positions or points.
    Distance,
    /// Of the same, by a path.
    Way(usize),
    Table(usize),
    /// Whether they are the same, or whether they differ.
    Same(bool),
    /// Of so many texts.
    Lookup {
        table: usize,
        keys: usize,
    },
    /// Of an attribute or a cell, whose type is known only once it is read.
    AsNumber,
    AsPosition,
    AsZone,
    /// Of a position.
    AsText,
    Function(Function),
    Operator(Operator),
    Min,
    Max,
    /// Of a condition and two values.
    Choice,
    /// The first value, or the second if the first is empty.
    Default,
}

impl Step {
    /// How many values it takes from the stack.
    pub fn operands(&self) -> usize {
        match self {
            Self::Number(_)
            | Self::Forbidden
            | Self::Position(_)
            | Self::First
            | Self::Second
            | Self::Let(_)
            | Self::Zone(_)
            | Self::Text(_)
            | Self::Column(_)
            | Self::Layout(_)
            | Self::UnitAttribute(..) => 0,
            Self::Coordinate(_)
            | Self::Attribute(_)
            | Self::Function(_)
            | Self::AsNumber
            | Self::AsPosition
            | Self::AsZone
            | Self::Side(_)
            | Self::Rotation
            | Self::Moved
            | Self::AsText => 1,
            Self::Distance
            | Self::Way(_)
            | Self::Table(_)
            | Self::Same(_)
            | Self::Within(_)
            | Self::Operator(_)
            | Self::Default
            | Self::Min
            | Self::Max => 2,
            Self::Choice => 3,
            Self::Lookup { keys: count, .. } | Self::Point(count) => *count,
        }
    }

    /// `lets` says it of each `let`.
    pub fn reads_row(&self, lets: &[bool]) -> bool {
        matches!(self, Self::Column(_)) || matches!(*self, Self::Let(index) if lets[index])
    }

    /// Whether it reads the footprint of a unit as it stands, itself or through one of `lets`.
    pub fn reads_footprint(&self, lets: &[bool]) -> bool {
        matches!(self, Self::Side(_) | Self::Rotation | Self::Moved | Self::Within(_))
            || matches!(*self, Self::Let(index) if lets[index])
    }

    /// The same for where a unit stands today.
    pub fn reads_existing(&self, lets: &[bool]) -> bool {
        matches!(self, Self::Moved) || matches!(*self, Self::Let(index) if lets[index])
    }

    /// The same for what a link measures from its nozzles.
    pub fn reads_nozzle(&self, lets: &[bool]) -> bool {
        matches!(self, Self::Coordinate(_) | Self::Distance | Self::Way(_))
            || matches!(*self, Self::Let(index) if lets[index])
    }

    /// Whether it has nothing to do with places, zones or `let`s.
    pub fn is_plain(&self) -> bool {
        matches!(
            self,
            Self::Number(_) | Self::Forbidden | Self::Text(_) | Self::Column(_) | Self::UnitAttribute(..)
        ) || matches!(self, Self::AsNumber | Self::Function(_) | Self::Operator(_) | Self::Min | Self::Max)
            || matches!(self, Self::Default | Self::Lookup { .. } | Self::Choice)
    }

    /// Whether it may do without the value of an operand.
    pub fn is_guard(&self) -> bool {
        matches!(self, Self::Choice | Self::Default | Self::Operator(Operator::And | Operator::Or))
    }
}

/// The names with a meaning of their own in a formula.
pub(crate) const RESERVED: [&str; 11] =
    ["here", "from", "to", "distance", "forbidden", "if", "then", "else", "and", "or", "not"];

pub(crate) const FUNCTIONS: [&str; 10] =
    ["min", "max", "abs", "sqrt", "ceil", "floor", "distance", "default", "inside", "outside"];

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

pub(crate) const ROTATION: &str = "rotation";

pub(crate) const MOVED: &str = "moved";

pub(crate) const LAYOUT: &str = "layout";

/// What follows `layout.`, besides the four sides.
pub(crate) const LAYOUT_FIELDS: [&str; 4] = ["width", "depth", "top", "moves"];

/// The column under which a chart's `cell` is kept.
pub(crate) const CELL: &str = "cell";
