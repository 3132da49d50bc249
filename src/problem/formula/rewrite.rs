//! Formulas made from others.

use super::affine::widened;
use super::{BY_OFFSET, Binary, Formula, Node, Unary, Value};
use crate::base::number::Number;
use crate::geometry::Length;
use crate::problem::Cost;

impl Node {
    pub fn renumbered(&self, number: impl Fn(usize) -> usize) -> Self {
        let mut node = self.clone();
        match &mut node {
            Self::Unary(_, operand) => *operand = number(*operand),
            Self::Binary(_, operands) => *operands = operands.map(number),
            Self::Distance(_, operands) | Self::Choice(operands) => *operands = operands.map(number),
            Self::Way(_, operands) => *operands = operands.map(number),
            _ => {}
        }
        node
    }
}

fn push(nodes: &mut Vec<Node>, node: Node) -> usize {
    nodes.push(node);
    nodes.len() - 1
}

fn number(nodes: &mut Vec<Node>, number: Number) -> usize {
    push(nodes, Node::Constant(Value::Number(number)))
}

impl Formula {
    /// The same formula times a factor from 0 up.
    pub fn scaled(&self, factor: Cost) -> Self {
        let (mut nodes, result) = (self.nodes.clone(), self.nodes.len() - 1);
        if !self.is_condition {
            let factor = number(&mut nodes, Number::decimal(factor, 0));
            nodes.push(Node::Binary(Binary::Multiply, [result, factor]));
        }
        Self {
            nodes,
            range: if factor == 0 { [0.0; 2] } else { widened(self.range.map(|end| end * factor as f64)) },
            ..self.clone()
        }
    }

    /// The same formula seen from its other end.
    pub fn reversed(&self) -> Self {
        let (mut nodes, count) = (self.nodes.clone(), self.floor_count());
        for node in &mut nodes {
            match node {
                Node::ByFloor { end, .. }
                | Node::ByTurn { end, .. }
                | Node::Coordinate { end, .. }
                | Node::Moved { end, .. }
                | Node::Enters { end, .. } => *end = 1 - *end,
                Node::ByFloors(values) => {
                    *values = (0..count * count)
                        .map(|pair| values[pair % count * count + pair / count].clone())
                        .collect();
                }
                _ => {}
            }
        }
        let reads = self.reads & BY_OFFSET | (self.reads & 0b11) << 2 | self.reads >> 2 & 0b11;
        Self { nodes, reads, ..self.clone() }
    }

    /// The sum of two formulas of the same ends.
    pub fn plus(mut self, other: &Self) -> Self {
        let as_cost = |nodes: &mut Vec<Node>, is_condition: bool| {
            let result = nodes.len() - 1;
            if !is_condition {
                return result;
            }
            let [free, forbidden] = [Value::Number(Number::ZERO), Value::Forbidden]
                .map(|value| push(nodes, Node::Constant(value)));
            push(nodes, Node::Choice([result, free, forbidden]))
        };
        let own = as_cost(&mut self.nodes, self.is_condition);
        self.nodes.extend(other.nodes.iter().map(|node| node.renumbered(|operand| operand + own + 1)));
        let its = as_cost(&mut self.nodes, other.is_condition);
        self.nodes.push(Node::Binary(Binary::Add, [own, its]));
        Self {
            range: widened([0, 1].map(|end| self.range[end] + other.range[end])),
            reads: self.reads | other.reads,
            may_forbid: self.may_forbid || other.may_forbid,
            is_condition: false,
            ..self
        }
    }

    /// The same formula with what it requires eased by a length: each comparison of a condition by that much, and each
    /// footprint that must be inside or outside a zone made that much smaller.
    pub fn eased(&self, ticks: i64) -> Self {
        let nodes = eased(&self.nodes, self.floors.length(ticks), i128::from(ticks) * self.floors.tick);
        Self { nodes, ..self.clone() }.survey().unwrap_or_else(|_| self.clone())
    }
}

/// `by` and `length` are the same amount.
pub(in crate::problem) fn eased(formula: &[Node], by: Number, length: Length) -> Vec<Node> {
    // For each node: whether it must be true or false for the poses to be allowed.
    let mut wanted = vec![None; formula.len()];
    wanted[formula.len() - 1] = Some(true);
    let is_forbidden = |node: usize| formula[node] == Node::Constant(Value::Forbidden);
    for (index, node) in formula.iter().enumerate().rev() {
        let own = wanted[index];
        match *node {
            Node::Unary(Unary::Not, operand) => wanted[operand] = own.map(|holds| !holds),
            Node::Binary(Binary::And | Binary::Or, [a, b]) => (wanted[a], wanted[b]) = (own, own),
            Node::Choice([condition, yes, no]) => {
                (wanted[yes], wanted[no]) = (own, own);
                wanted[condition] = (is_forbidden(yes) != is_forbidden(no)).then_some(is_forbidden(no));
            }
            _ => {}
        }
    }
    let (mut nodes, mut numbers) = (Vec::new(), Vec::new());
    for (node, wanted) in formula.iter().zip(wanted) {
        let ease = if wanted == Some(true) { 1 } else { -1 };
        let mut node = node.renumbered(|operand| numbers[operand]);
        match &mut node {
            _ if wanted.is_none() => {}
            Node::Enters { half, .. } => *half = half.map(|half| (half + ease * length).max(0)),
            Node::Binary(Binary::Less | Binary::AtMost, [_, greater]) => {
                let ease = number(&mut nodes, by.times(&Number::decimal(ease, 0)));
                *greater = push(&mut nodes, Node::Binary(Binary::Add, [*greater, ease]));
            }
            &mut Node::Binary(Binary::Equal, sides) if wanted == Some(true) => {
                let difference = push(&mut nodes, Node::Binary(Binary::Subtract, sides));
                let sides =
                    [push(&mut nodes, Node::Unary(Unary::Abs, difference)), number(&mut nodes, by.clone())];
                node = Node::Binary(Binary::AtMost, sides);
            }
            _ => {}
        }
        numbers.push(push(&mut nodes, node));
    }
    nodes
}
