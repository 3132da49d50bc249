//! A cost or a condition on floors, where there are too many places to tabulate it.

mod affine;
mod cell;
mod enclose;
mod estimate;
mod evaluate;
mod extent;
mod program;
mod rewrite;
mod sum;
#[cfg(test)]
mod tests;
mod way;

use std::sync::Arc;

pub(crate) use self::affine::{SLOP, float};
pub(crate) use self::cell::{BY_OFFSET, Cell, Cut, VARIABLES, tightened};
pub(crate) use self::enclose::Enclosure;
pub(super) use self::enclose::enclose_layout;
pub(crate) use self::estimate::Quick;
pub(crate) use self::evaluate::{exact, operate};
pub(super) use self::extent::Survey;
pub(crate) use self::program::Program;
pub(super) use self::program::Unsure;
pub(super) use self::rewrite::eased;
pub(crate) use self::sum::{Bend, Sum};
pub(crate) use self::way::Approaches;
use super::{Cost, Existing, FORBIDDEN, Floors, Pose};
use crate::base::number::Number;
use crate::geometry::distance::Norm;
use crate::geometry::{Length, Orientation, Part, Path, Region, Side};

/// A formula of one unit's pose, or of two. Its *ends* are 0 and 1.
///
/// Where it comes to `Truth(true)` it costs 0. Where it is false, `Forbidden` or `Undefined`, the poses are ruled out.
#[derive(Clone, Debug)]
pub(crate) struct Formula {
    nodes: Vec<Node>,
    floors: Arc<Floors>,
    tick_length: f64,
    /// Where it allows the poses, it is within this. The second may be infinite.
    range: [f64; 2],
    /// A bit for each variable of a `Cell` that it depends on.
    reads: u8,
    may_forbid: bool,
    is_condition: bool,
}

/// Operands are the numbers of earlier nodes. The last node is the result.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node {
    Constant(Value),
    /// One value for each floor that an end may stand on: its `z`, an attribute, or anything made of those.
    ByFloor {
        end: usize,
        values: Arc<[Value]>,
    },
    /// One value for each floor of end 0, times each of end 1.
    ByFloors(Arc<[Value]>),
    /// One value for each orientation of an end: its rotation, or how far a side is from its centre.
    ByTurn {
        end: usize,
        values: Arc<[Value; Orientation::ALL.len()]>,
    },
    /// The x or y of an end's centre.
    Coordinate {
        end: usize,
        axis: usize,
    },
    /// Whether an end's footprint, which has these half sides unturned, has a point in that part of a region.
    Enters {
        end: usize,
        half: [Length; 2],
        region: Arc<Region>,
        part: Part,
    },
    /// Whether an end stands or is turned otherwise than it does today.
    Moved {
        end: usize,
        existing: Arc<Existing>,
    },
    /// Only in a `LayoutTerm`.
    Measure(Measure),
    /// The way by a path from an x, a y and a z to another three.
    Way(Arc<Path>, [usize; 6]),
    /// The length of the differences along x, y and z.
    Distance(Norm, [usize; 3]),
    Unary(Unary, usize),
    Binary(Binary, [usize; 2]),
    /// A condition, the value if it holds, and the value if not.
    Choice([usize; 3]),
}

/// Of a whole layout. Its width and its depth are differences of its sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Measure {
    Side(Side),
    /// The `z` of the highest level on which a unit stands.
    Top,
    Moves,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Number(Number),
    Truth(bool),
    /// It is above every number, and arithmetic with it is `Forbidden`.
    Forbidden,
    /// As of a division by 0. It spreads to all that uses it, but for a branch that is not taken.
    Undefined,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unary {
    Negate,
    Not,
    Abs,
    Sqrt,
    Ceil,
    Floor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Less,
    AtMost,
    Equal,
    /// These two look at the second operand only if the first does not settle them.
    And,
    Or,
}

/// A formula may fall below what totals can hold, or has no lower bound that could be found.
#[derive(Debug, PartialEq)]
pub(crate) struct Unbounded;

impl Node {
    pub fn operands(&self) -> &[usize] {
        match self {
            Self::Constant(_)
            | Self::ByFloor { .. }
            | Self::ByFloors(_)
            | Self::ByTurn { .. }
            | Self::Coordinate { .. }
            | Self::Enters { .. }
            | Self::Moved { .. }
            | Self::Measure(_) => &[],
            Self::Way(_, operands) => operands,
            Self::Unary(_, operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => operands,
            Self::Distance(_, operands) | Self::Choice(operands) => operands,
        }
    }

    pub fn reads_floor(&self, of: usize) -> bool {
        matches!(*self, Self::ByFloors(_)) || matches!(*self, Self::ByFloor { end, .. } if end == of)
    }
}

impl Formula {
    /// There must be a node, and each operand must have the type that its node takes.
    pub fn new(nodes: Vec<Node>, floors: &Arc<Floors>) -> Result<Self, Unbounded> {
        Self {
            is_condition: is_condition(&nodes),
            nodes,
            floors: floors.clone(),
            tick_length: float(&floors.length(1)),
            range: [0.0; 2],
            reads: 0,
            may_forbid: true,
        }
        .survey()
    }

    /// It costs nothing anywhere.
    pub fn free(floors: &Arc<Floors>) -> Self {
        let nodes = vec![Node::Constant(Value::Number(Number::ZERO))];
        Self {
            nodes,
            floors: floors.clone(),
            tick_length: float(&floors.length(1)),
            range: [0.0; 2],
            reads: 0,
            may_forbid: false,
            is_condition: false,
        }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Rounded for show. Totals add up `exact`.
    pub fn cost(&self, poses: [Pose; 2]) -> Cost {
        self.exact(poses).and_then(|exact| self.floors.rounded(&exact)).unwrap_or(FORBIDDEN)
    }

    /// Where it allows the poses, it is within this. The second may be infinite.
    pub fn range(&self) -> [f64; 2] {
        self.range
    }

    /// Whether it depends on its ends' x and y only by their differences.
    pub fn is_by_offset(&self) -> bool {
        self.reads & !BY_OFFSET == 0
    }

    /// False only if it rules no pose out.
    pub fn may_forbid(&self) -> bool {
        self.may_forbid
    }

    pub fn floor_count(&self) -> usize {
        self.floors.all.len()
    }

    /// Whether it is true or false, and not a number.
    pub fn is_condition(&self) -> bool {
        self.is_condition
    }

    /// How many ways by a path it measures.
    pub fn way_count(&self) -> usize {
        self.nodes.iter().filter(|node| matches!(node, Node::Way(..))).count()
    }

    /// Whether it may depend on how an end is turned.
    pub fn reads_turn(&self, end: usize) -> bool {
        Orientation::ALL.into_iter().any(|way| self.tells_apart(end, [Orientation::Unturned, way]))
    }

    /// Whether it may come to something else with an end in one orientation than in another.
    pub fn tells_apart(&self, of: usize, [a, b]: [Orientation; 2]) -> bool {
        self.nodes.iter().any(|node| match node {
            Node::ByTurn { end, values } => *end == of && values[a as usize] != values[b as usize],
            Node::Enters { end, half, .. } => *end == of && a.sides(*half) != b.sides(*half),
            Node::Moved { end, existing } => *end == of && a != b && [a, b].contains(&existing.orientation),
            _ => false,
        })
    }

    /// Where an end stands today, if it matters whether it has moved.
    pub fn existing(&self, of: usize) -> Option<&Existing> {
        self.nodes.iter().find_map(|node| match node {
            Node::Moved { end, existing } if *end == of => Some(&**existing),
            _ => None,
        })
    }
}

pub(super) fn is_condition(nodes: &[Node]) -> bool {
    let mut truths: Vec<bool> = Vec::new();
    let has_truth = |values: &[Value]| values.iter().any(|value| matches!(value, Value::Truth(_)));
    for node in nodes {
        truths.push(match node {
            Node::Constant(value) => matches!(value, Value::Truth(_)),
            Node::ByFloor { values, .. } | Node::ByFloors(values) => has_truth(values),
            Node::ByTurn { values, .. } => has_truth(&values[..]),
            Node::Enters { .. } | Node::Moved { .. } | Node::Unary(Unary::Not, _) => true,
            Node::Binary(Binary::Less | Binary::AtMost | Binary::Equal | Binary::And | Binary::Or, _) => true,
            Node::Choice([_, yes, no]) => truths[*yes] || truths[*no],
            Node::Coordinate { .. }
            | Node::Measure(_)
            | Node::Way(..)
            | Node::Distance(..)
            | Node::Unary(..)
            | Node::Binary(..) => false,
        });
    }
    truths[truths.len() - 1]
}
