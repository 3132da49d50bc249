//! What is known of each node of a formula before it is translated.

use std::collections::BTreeSet;

use crate::base::number::Number;
use crate::plant::Plant;
use crate::problem::formula::{Binary, Measure, Node, Unary, Value, operate};

/// A product is written case by case, for up to so many values of a factor that is no table.
const MOST_VALUES: usize = 64;

pub(super) struct Facts {
    /// Its value at each pair of poses, if it does not depend on x and y.
    pub table: Option<Vec<Value>>,
    /// Each number that it can come to, if those are few.
    pub values: Option<BTreeSet<Number>>,
    pub is_truth: bool,
    /// Whether it may be `forbidden`, and whether it may be that or undefined.
    pub may_be_forbidden: bool,
    pub may_fail: bool,
}

/// A node that has no value counts as 0 or as false, and rows of their own rule that out.
pub(super) fn number(value: &Value) -> Number {
    if let Value::Number(number) = value { number.clone() } else { Number::ZERO }
}

pub(super) fn is_defined(value: &Value) -> bool {
    matches!(value, Value::Number(_) | Value::Truth(_))
}

/// `leaf` gives a node's value in one of so many `cells`, if that is all that it depends on.
pub(super) fn facts(
    nodes: &[Node],
    cells: usize,
    leaf: impl Fn(&Node, usize) -> Option<Value>,
    plant: &Plant,
) -> Vec<Facts> {
    let mut all: Vec<Facts> = Vec::new();
    for node in nodes {
        let operands = Vec::from_iter(node.operands().iter().map(|&operand| &all[operand]));
        let cell = |cell: usize| match leaf(node, cell) {
            None if operands.is_empty() || operands.iter().any(|operand| operand.table.is_none()) => None,
            None => Some(operate(node, |operand| {
                all[operand].table.as_ref().map_or(&Value::Undefined, |table| &table[cell])
            })),
            leaf => leaf,
        };
        let table: Option<Vec<Value>> = (0..cells).map(cell).collect();
        all.push(table.map_or_else(|| Facts::of_operation(node, &operands, plant), Facts::of_table));
    }
    all
}

impl Facts {
    fn of_table(table: Vec<Value>) -> Self {
        Self {
            values: Some(table.iter().map(number).collect()),
            is_truth: table.iter().any(|value| matches!(value, Value::Truth(_))),
            may_be_forbidden: table.contains(&Value::Forbidden),
            may_fail: !table.iter().all(is_defined),
            table: Some(table),
        }
    }

    fn of_operation(node: &Node, operands: &[&Self], plant: &Plant) -> Self {
        let values = |operand: usize| operands[operand].values.as_ref();
        let combined = |combine: fn(&Number, &Number) -> Number| {
            let (first, second) =
                values(0).zip(values(1)).filter(|(a, b)| a.len() * b.len() <= MOST_VALUES)?;
            Some(first.iter().flat_map(|a| second.iter().map(move |b| combine(a, b))).collect())
        };
        let divides_by_zero = matches!(node, Node::Binary(Binary::Divide, _))
            && values(1).is_none_or(|all| all.contains(&Number::ZERO));
        Self {
            table: None,
            values: match node {
                Node::Choice(_) => {
                    values(1).zip(values(2)).map(|(yes, no)| yes | no).filter(|all| all.len() <= MOST_VALUES)
                }
                Node::Measure(Measure::Top) => {
                    Some(plant.problem.positions().levels.iter().cloned().collect())
                }
                Node::Measure(Measure::Moves) => Some(
                    (0..=plant.problem.existing().count()).map(|it| Number::decimal(it as i64, 0)).collect(),
                ),
                Node::Unary(Unary::Negate, _) => {
                    values(0).map(|all| all.iter().map(Number::negated).collect())
                }
                Node::Binary(Binary::Add, _) => combined(Number::plus),
                Node::Binary(Binary::Subtract, _) => combined(Number::minus),
                Node::Binary(Binary::Multiply, _) => combined(Number::times),
                _ => None,
            },
            is_truth: match node {
                Node::Choice(_) => operands[1].is_truth || operands[2].is_truth,
                Node::Binary(operator, _) => {
                    matches!(
                        operator,
                        Binary::Less | Binary::AtMost | Binary::Equal | Binary::And | Binary::Or
                    )
                }
                _ => matches!(node, Node::Enters { .. } | Node::Moved { .. } | Node::Unary(Unary::Not, _)),
            },
            may_be_forbidden: operands.iter().any(|operand| operand.may_be_forbidden),
            may_fail: divides_by_zero || operands.iter().any(|operand| operand.may_fail),
        }
    }
}
