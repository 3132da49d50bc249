//! What a formula comes to at some poses.

use super::{Binary, Formula, Node, Unary, Value};
use crate::base::number::{Number, Rounding};
use crate::geometry::Rect;
use crate::geometry::distance::Norm;
use crate::problem::Pose;

impl Formula {
    /// `None` if it rules the poses out. A formula of one unit takes its pose twice.
    pub fn exact(&self, poses: [Pose; 2]) -> Option<Number> {
        exact(&self.nodes, |node| match *node {
            Node::Coordinate { end, axis } => Value::Number(self.floors.length(poses[end].at[axis])),
            Node::Enters { .. } => Value::Truth(self.enters(node, poses)),
            _ => self.leaf(node, poses).map_or(Value::Undefined, Value::clone),
        })
    }

    /// Whether a node of that kind holds.
    pub(super) fn enters(&self, node: &Node, poses: [Pose; 2]) -> bool {
        let Node::Enters { end, half, ref region, part } = *node else { return false };
        let body = Rect::about_origin(poses[end].orientation.sides(half));
        region.is_entered(part, Rect::at(poses[end].at).lengths(self.floors.tick).swept_by(body))
    }

    /// The value of a node that has no operands, and depends on x and y only by whether an end has moved.
    #[inline]
    pub fn leaf<'a>(&self, node: &'a Node, poses: [Pose; 2]) -> Option<&'a Value> {
        match node {
            Node::Constant(value) => Some(value),
            Node::ByFloor { end, values } => Some(&values[poses[*end].position]),
            Node::ByFloors(values) => {
                Some(&values[poses[0].position * self.floors.all.len() + poses[1].position])
            }
            Node::ByTurn { end, values } => Some(&values[poses[*end].orientation as usize]),
            Node::Moved { end, existing } => Some(if existing.is_kept_by(poses[*end]) {
                &Value::Truth(false)
            } else {
                &Value::Truth(true)
            }),
            _ => None,
        }
    }
}

/// What some nodes cost, given those that have no operands. `None` if they rule that out.
pub(crate) fn exact(nodes: &[Node], leaf: impl Fn(&Node) -> Value) -> Option<Number> {
    let mut values: Vec<Value> = Vec::with_capacity(nodes.len());
    for node in nodes {
        values.push(match node {
            Node::Constant(value) => value.clone(),
            _ if node.operands().is_empty() => leaf(node),
            _ => operate(node, |operand| &values[operand]),
        });
    }
    match values.pop()? {
        Value::Number(number) => Some(number),
        Value::Truth(true) => Some(Number::ZERO),
        Value::Truth(false) | Value::Forbidden | Value::Undefined => None,
    }
}

/// The value of a node that has operands.
pub(crate) fn operate<'a>(node: &Node, value: impl Fn(usize) -> &'a Value) -> Value {
    match *node {
        Node::Unary(operator, operand) => unary(operator, value(operand)),
        Node::Binary(operator, operands) => binary(operator, operands.map(value)),
        Node::Choice([condition, yes, no]) => match value(condition) {
            Value::Truth(holds) => value(if *holds { yes } else { no }).clone(),
            _ => Value::Undefined,
        },
        Node::Distance(norm, legs) => match legs.map(value) {
            [Value::Number(x), Value::Number(y), Value::Number(z)] => {
                Value::Number(distance(norm, [x, y, z]))
            }
            legs if legs.contains(&&Value::Undefined) => Value::Undefined,
            _ => Value::Forbidden,
        },
        Node::Way(ref path, coordinates) => match coordinates.map(value) {
            [
                Value::Number(a),
                Value::Number(b),
                Value::Number(c),
                Value::Number(x),
                Value::Number(y),
                Value::Number(z),
            ] => {
                let ends = [[a, b, c], [x, y, z]].map(|point| path.approach(&point.map(Number::clone)));
                Value::Number(path.way(ends.each_ref()))
            }
            coordinates if coordinates.contains(&&Value::Undefined) => Value::Undefined,
            _ => Value::Forbidden,
        },
        _ => unreachable!("every other node has no operands"),
    }
}

fn distance(norm: Norm, legs: [&Number; 3]) -> Number {
    let mut legs = legs.map(Number::abs);
    legs.sort();
    let [a, b, longest] = legs;
    match norm {
        Norm::Manhattan => a.plus(&b).plus(&longest),
        Norm::Euclidean if b > Number::ZERO => a
            .times(&a)
            .plus(&b.times(&b))
            .plus(&longest.times(&longest))
            .sqrt()
            .expect("a sum of squares is not negative"),
        Norm::Euclidean | Norm::Chebyshev => longest,
    }
}

fn checked(number: Option<Number>) -> Value {
    number.filter(|number| !number.is_past_the_limit()).map_or(Value::Undefined, Value::Number)
}

fn unary(operator: Unary, operand: &Value) -> Value {
    match (operator, operand) {
        (Unary::Not, Value::Truth(holds)) => Value::Truth(!holds),
        (Unary::Negate, Value::Number(number)) => Value::Number(number.negated()),
        (Unary::Abs, Value::Number(number)) => Value::Number(number.abs()),
        (Unary::Sqrt, Value::Number(number)) => checked(number.sqrt()),
        (Unary::Ceil, Value::Number(number)) => Value::Number(number.whole(Rounding::Up)),
        (Unary::Floor, Value::Number(number)) => Value::Number(number.whole(Rounding::Down)),
        _ => operand.clone(),
    }
}

fn binary(operator: Binary, [a, b]: [&Value; 2]) -> Value {
    let is_below = |a: &Value, b: &Value| match (a, b) {
        (Value::Number(a), Value::Number(b)) => a < b,
        _ => matches!(a, Value::Number(_)),
    };
    match (operator, a, b) {
        (Binary::And, Value::Truth(false), _)
        | (Binary::Or, Value::Truth(true), _)
        | (_, Value::Undefined, _) => a.clone(),
        (Binary::And | Binary::Or, ..) | (.., Value::Undefined) => b.clone(),
        (Binary::Equal, ..) => Value::Truth(a == b),
        (Binary::Less, ..) => Value::Truth(is_below(a, b)),
        (Binary::AtMost, ..) => Value::Truth(!is_below(b, a)),
        (Binary::Min, ..) => (if is_below(b, a) { b } else { a }).clone(),
        (Binary::Max, ..) => (if is_below(a, b) { b } else { a }).clone(),
        (Binary::Add, Value::Number(a), Value::Number(b)) => checked(Some(a.plus(b))),
        (Binary::Subtract, Value::Number(a), Value::Number(b)) => checked(Some(a.minus(b))),
        (Binary::Multiply, Value::Number(a), Value::Number(b)) => checked(Some(a.times(b))),
        (Binary::Divide, Value::Number(a), Value::Number(b)) => checked(a.over(b)),
        (Binary::Power, Value::Number(a), Value::Number(b)) => checked(a.power(b).ok()),
        _ => Value::Forbidden,
    }
}
