//! Building a formula's nodes, with all that depends only on the ends' floors folded into tables.

use std::sync::Arc;

use super::by_floor::{ByFloor, Cell};
use crate::base::budget::Held;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::formula::{Function, Operator};
use crate::compile::model::{Fault, Value};
use crate::problem::formula::{self, Binary, Node, Unary};

/// One value of a formula.
#[derive(Clone)]
pub(super) struct Folded {
    pub known: ByFloor,
    /// What computes it on every floor. There is none if all of it is known.
    node: Option<usize>,
}

impl From<ByFloor> for Folded {
    fn from(known: ByFloor) -> Self {
        Self { known, node: None }
    }
}

impl From<Value> for Folded {
    fn from(value: Value) -> Self {
        ByFloor::constant(Some(value)).into()
    }
}

impl Folded {
    fn is(&self, number: i32) -> bool {
        self.known.value() == Some(&Value::Number(Number::decimal(number, 0)))
    }

    /// Whether nodes can hold it: it is nowhere a text, a place or a zone.
    pub fn is_plain(&self) -> bool {
        let is_plain = |value: &Value| {
            matches!(value, Value::Number(_) | Value::Truth(_) | Value::Forbidden | Value::Fault(_))
        };
        self.known.cells().iter().flatten().all(is_plain)
    }
}

/// What can be told of a node's value without evaluating it. Each says more than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Range {
    MayBeForbidden,
    Defined,
    NotNegative,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    ranges: Vec<Range>,
    /// How many cells have been worked out.
    pub work: usize,
    held: Held,
}

/// The fault in a cell, unless it only leaves the formula without a value.
pub(super) fn mistake(cell: &Cell) -> Option<&Value> {
    cell.as_ref().filter(|value| matches!(value, Value::Fault(fault) if !fault.0.is_arithmetic()))
}

impl Graph {
    /// For a node with no operands.
    pub fn leaf(&mut self, node: Node) -> Folded {
        Folded { known: ByFloor::constant(None), node: Some(self.push(node)) }
    }

    fn push(&mut self, node: Node) -> usize {
        self.held.add(
            size_of::<Node>()
                + if let Node::ByFloors(values) = &node
                    && Arc::strong_count(values) <= 2
                {
                    size_of_val(&**values)
                } else {
                    0
                },
        );
        self.ranges.push(self.range(&node));
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn number_of(&mut self, value: &Folded) -> usize {
        value.node.unwrap_or_else(|| self.push(value.known.node().clone()))
    }

    /// `known` gives a cell from those of the operands, and `node` computes the rest.
    fn operation<const COUNT: usize>(
        &mut self,
        operands: [&Folded; COUNT],
        known: impl FnMut(&[&Cell]) -> Cell,
        node: impl FnOnce([usize; COUNT]) -> Node,
    ) -> Folded {
        let known = ByFloor::zip(&operands.map(|operand| &operand.known), known);
        self.work +=
            operands.iter().map(|operand| operand.known.cells().len()).fold(known.cells().len(), usize::max);
        let node = (!known.is_known()).then(|| {
            let operands = operands.map(|operand| self.number_of(operand));
            self.push(node(operands))
        });
        Folded { known, node }
    }

    /// An operation that needs all of its operands.
    pub fn strict<const COUNT: usize>(
        &mut self,
        operands: [&Folded; COUNT],
        mut value: impl FnMut([&Value; COUNT]) -> Value,
        node: impl FnOnce([usize; COUNT]) -> Node,
    ) -> Folded {
        let known = |cells: &[&Cell]| {
            let values = cells.iter().map(|cell| cell.as_ref()).collect::<Option<Vec<_>>>();
            let first_mistake = cells.iter().find_map(|cell| mistake(cell)).cloned();
            first_mistake.or_else(|| Some(value(values?.try_into().ok()?)))
        };
        self.operation(operands, known, node)
    }

    /// An operation that no node does, such as a lookup. Its operands must be known.
    pub fn known<const COUNT: usize>(
        operands: [&Folded; COUNT],
        mut value: impl FnMut([&Value; COUNT]) -> Value,
        span: Span,
    ) -> Folded {
        let cell = |cells: &[&Cell]| {
            let values = cells.iter().map(|cell| cell.as_ref()).collect::<Option<Vec<_>>>();
            Some(
                values
                    .and_then(|values| values.try_into().ok())
                    .map_or_else(|| Fault::Moving.at(span), &mut value),
            )
        };
        ByFloor::zip(&operands.map(|operand| &operand.known), cell).into()
    }

    /// The first, but for the floors on which it is empty.
    pub fn or_default(&mut self, first: &Folded, second: &Folded) -> Folded {
        let is_empty = first.known.map(|cell| Some(Value::Truth(cell.as_ref().is_some_and(Value::is_empty))));
        match is_empty.value() {
            Some(&Value::Truth(is_empty)) => (if is_empty { second } else { first }).clone(),
            _ => self.choice(&is_empty.into(), second, first),
        }
    }

    /// Changes what is known of a value, and leaves what is computed as it is.
    pub fn converted(&mut self, value: &Folded, convert: impl Fn(&Value) -> Value) -> Folded {
        self.work += value.known.cells().len();
        Folded { known: value.known.map(|cell| cell.as_ref().map(&convert)), node: value.node }
    }

    pub fn function(&mut self, function: Function, operand: &Folded, span: Span) -> Folded {
        self.strict(
            [operand],
            |[value]| value.apply(function, span),
            |[operand]| Node::Unary(function, operand),
        )
    }

    pub fn extreme(&mut self, a: &Folded, b: &Folded, greatest: bool) -> Folded {
        let binary = if greatest { Binary::Max } else { Binary::Min };
        self.strict([a, b], |[a, b]| a.extreme(b, greatest), |operands| Node::Binary(binary, operands))
    }

    pub fn operator(&mut self, operator: Operator, a: &Folded, b: &Folded, span: Span) -> Folded {
        let (binary, is_reversed) = match operator {
            Operator::And | Operator::Or => return self.connective(operator == Operator::And, a, b),
            Operator::Unequal => {
                let equal = self.operator(Operator::Equal, a, b, span);
                return self.function(Function::Not, &equal, span);
            }
            // What is computed is a number, so a cell that it is compared with must be one.
            Operator::Equal
                if !(a.is_plain() && b.is_plain() || a.known.is_known() && b.known.is_known()) =>
            {
                let [a, b] = [a, b].map(|side| self.converted(side, |value| value.as_number(span)));
                return self.strict(
                    [&a, &b],
                    |[a, b]| a.combine(operator, b, span),
                    |both| Node::Binary(Binary::Equal, both),
                );
            }
            Operator::Add | Operator::Subtract if b.is(0) => return a.clone(),
            Operator::Add if a.is(0) => return b.clone(),
            // So an imported row with no flow costs nothing, and is no link.
            Operator::Multiply if a.is(0) && self.is_defined(b) => return a.clone(),
            Operator::Multiply if b.is(0) && self.is_defined(a) => return b.clone(),
            Operator::Add => (Binary::Add, false),
            Operator::Subtract => (Binary::Subtract, false),
            Operator::Multiply => (Binary::Multiply, false),
            Operator::Divide => (Binary::Divide, false),
            Operator::Power => (Binary::Power, false),
            Operator::Less => (Binary::Less, false),
            Operator::AtMost => (Binary::AtMost, false),
            Operator::Greater => (Binary::Less, true),
            Operator::AtLeast => (Binary::AtMost, true),
            Operator::Equal => (Binary::Equal, false),
        };
        let node = |[a, b]: [usize; 2]| Node::Binary(binary, if is_reversed { [b, a] } else { [a, b] });
        self.strict([a, b], |[a, b]| a.combine(operator, b, span), node)
    }

    fn connective(&mut self, is_and: bool, a: &Folded, b: &Folded) -> Folded {
        let open = Some(Value::Truth(is_and));
        if a.known.value() == open.as_ref() {
            return b.clone();
        }
        if b.known.value() == open.as_ref() {
            return a.clone();
        }
        let known = |cells: &[&Cell]| match cells[0] {
            first if *first == open => cells[1].clone(),
            None => mistake(cells[1]).cloned(),
            settled => settled.clone(),
        };
        self.operation([a, b], known, |operands| {
            Node::Binary(if is_and { Binary::And } else { Binary::Or }, operands)
        })
    }

    /// The branches must be plain, unless all three are known.
    pub fn choice(&mut self, condition: &Folded, yes: &Folded, no: &Folded) -> Folded {
        let is_defined = self.is_defined(condition);
        let known = |cells: &[&Cell]| match cells[0] {
            Some(Value::Truth(holds)) => cells[if *holds { 1 } else { 2 }].clone(),
            Some(fault) => Some(fault.clone()),
            None if is_defined && cells[1] == cells[2] => cells[1].clone(),
            None => mistake(cells[1]).or(mistake(cells[2])).cloned(),
        };
        self.operation([condition, yes, no], known, Node::Choice)
    }

    fn is_defined(&self, value: &Folded) -> bool {
        value.known.cells().iter().all(|cell| mistake(cell).is_none())
            && value.node.map_or_else(|| self.range(value.known.node()), |node| self.ranges[node])
                >= Range::Defined
    }

    fn range(&self, node: &Node) -> Range {
        let of_values = |values: &[formula::Value]| {
            let range = |value: &formula::Value| match value {
                formula::Value::Number(number) if *number >= Number::ZERO => Range::NotNegative,
                formula::Value::Number(_) | formula::Value::Truth(_) => Range::Defined,
                formula::Value::Forbidden | formula::Value::Undefined => Range::MayBeForbidden,
            };
            values.iter().map(range).fold(Range::NotNegative, Range::min)
        };
        let ranges = || node.operands().iter().map(|&operand| self.ranges[operand]);
        let least = ranges().fold(Range::NotNegative, Range::min);
        let number = |operand: usize| match &self.nodes[operand] {
            Node::Constant(formula::Value::Number(number)) => Some(number),
            _ => None,
        };
        match *node {
            Node::Constant(ref value) => of_values(std::slice::from_ref(value)),
            Node::ByFloor { ref values, .. } | Node::ByFloors(ref values) => of_values(values),
            Node::ByTurn { ref values, .. } => of_values(&values[..]),
            _ if least == Range::MayBeForbidden => least,
            Node::Distance(..) | Node::Way(..) | Node::Unary(Unary::Abs, _) => Range::NotNegative,
            Node::Binary(Binary::Max, _) => ranges().fold(least, Range::max),
            Node::Binary(Binary::Add | Binary::Multiply | Binary::Min, _)
            | Node::Unary(Unary::Ceil | Unary::Floor, _) => least,
            Node::Choice([_, yes, no]) => self.ranges[yes].min(self.ranges[no]),
            Node::Binary(Binary::Divide, [_, divisor])
                if number(divisor).is_some_and(|it| *it != Number::ZERO) =>
            {
                least
            }
            Node::Binary(Binary::Power, [_, power])
                if let Some(power) = number(power).filter(|&it| *it > Number::ZERO) =>
            {
                match power.count() {
                    Some(whole) if whole % 2 == 0 => Range::NotNegative,
                    None if least != Range::NotNegative => Range::MayBeForbidden,
                    _ => least,
                }
            }
            Node::Unary(Unary::Sqrt, _) if least == Range::NotNegative => least,
            Node::Unary(Unary::Sqrt, _) | Node::Binary(Binary::Divide | Binary::Power, _) => {
                Range::MayBeForbidden
            }
            _ => Range::Defined,
        }
    }

    /// The nodes that a result needs, in order, with the result last.
    pub fn finish(mut self, result: &Folded) -> Vec<Node> {
        let last = self.number_of(result);
        let mut needed = vec![false; last + 1];
        needed[last] = true;
        for index in (0..=last).rev() {
            if needed[index] {
                self.nodes[index].operands().iter().for_each(|&operand| needed[operand] = true);
            }
        }
        let (mut numbers, mut kept) = (Vec::new(), Vec::new());
        for (node, is_needed) in self.nodes.into_iter().zip(needed) {
            numbers.push(kept.len());
            kept.extend(is_needed.then(|| node.renumbered(|operand| numbers[operand])));
        }
        kept.shrink_to_fit();
        kept
    }
}
