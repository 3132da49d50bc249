//! What any formula about comes to, in floats, to steer a search. Whether it rules poses out is still exact.

use super::{Binary, Formula, Node, Unary, Value, float, is_condition, operate};
use crate::geometry::distance::Norm;
use crate::problem::Pose;

/// Floats that differ by less than this share are not trusted to compare rightly.
const DOUBT: f64 = 1e-7;
/// A program with more values needs the heap.
const SHORT: usize = 24;

/// Some nodes, with all that is known beforehand worked out. Infinity is forbidden, NaN is undefined, and 1 is true.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    /// Operands count these first, and then the steps.
    constants: Vec<f64>,
    steps: Vec<Node>,
    is_condition: bool,
}

/// Floats came too near to each other to tell which branch is taken.
pub(in crate::problem) struct Unsure;

impl Program {
    /// `known` gives those of the nodes without operands that have one value.
    pub(in crate::problem) fn new(nodes: &[Node], known: impl Fn(&Node) -> Option<Value>) -> Self {
        let (mut values, mut same) = (Vec::<Option<Value>>::new(), Vec::<usize>::new());
        for (index, node) in nodes.iter().enumerate() {
            let is_zero =
                |operand: usize| matches!(&values[operand], Some(Value::Number(own)) if own.is_zero());
            let own = match *node {
                Node::Choice([condition, yes, no]) if let Some(Value::Truth(holds)) = values[condition] => {
                    same[if holds { yes } else { no }]
                }
                Node::Binary(Binary::Add, [a, b]) if is_zero(a) || is_zero(b) => {
                    same[if is_zero(a) { b } else { a }]
                }
                _ => index,
            };
            same.push(own);
            values.push(match node {
                _ if own < index => values[own].clone(),
                Node::Constant(value) => Some(value.clone()),
                _ if node.operands().is_empty() => known(node),
                _ => (node.operands().iter().all(|&operand| values[operand].is_some()))
                    .then(|| operate(node, |operand| values[operand].as_ref().expect("all are known"))),
            });
        }
        let mut is_needed = vec![false; nodes.len()];
        is_needed[same[nodes.len() - 1]] = true;
        for (index, node) in nodes.iter().enumerate().rev() {
            if is_needed[index] && values[index].is_none() {
                node.operands().iter().for_each(|&operand| is_needed[same[operand]] = true);
            }
        }
        let (mut slots, needed) = (vec![0; nodes.len()], (0..nodes.len()).filter(|&index| is_needed[index]));
        let (constants, steps): (Vec<usize>, Vec<usize>) = needed.partition(|&index| values[index].is_some());
        constants.iter().chain(&steps).enumerate().for_each(|(slot, &index)| slots[index] = slot);
        let constant = |&index: &usize| match &values[index] {
            Some(Value::Number(number)) => float(number),
            Some(Value::Truth(holds)) => f64::from(*holds),
            Some(Value::Forbidden) => f64::INFINITY,
            _ => f64::NAN,
        };
        Self {
            constants: constants.iter().map(constant).collect(),
            steps: steps
                .iter()
                .map(|&index| nodes[index].renumbered(|operand| slots[same[operand]]))
                .collect(),
            is_condition: is_condition(nodes),
        }
    }

    /// About the nanoseconds that a run takes.
    pub fn effort(&self) -> usize {
        let step = |node: &Node| if let Node::Way(path, _) = node { 25 + 8 * path.runs().len() } else { 3 };
        8 + self.steps.iter().map(step).sum::<usize>()
    }

    /// `None` if it rules out what `leaf` gives for the other nodes without operands.
    #[inline]
    pub(in crate::problem) fn run(&self, leaf: impl Fn(&Node) -> f64) -> Result<Option<f64>, Unsure> {
        let (mut short, mut long, count) =
            ([0.0; SHORT], Vec::new(), self.constants.len() + self.steps.len());
        if count > SHORT {
            long.resize(count, 0.0);
        }
        let (values, mut is_sure) = (if long.is_empty() { &mut short[..] } else { &mut long[..] }, true);
        values[..self.constants.len()].copy_from_slice(&self.constants);
        for (slot, node) in (self.constants.len()..count).zip(&self.steps) {
            values[slot] = match *node {
                Node::Unary(operator, operand) => unary(operator, values[operand], &mut is_sure),
                Node::Binary(operator, [a, b]) => binary(operator, values[a], values[b], &mut is_sure),
                Node::Choice([condition, ..]) if values[condition].is_nan() => f64::NAN,
                Node::Choice([condition, yes, no]) => values[if values[condition] == 1.0 { yes } else { no }],
                Node::Distance(norm, legs) => {
                    let [x, y, z] = legs.map(|leg| values[leg].abs());
                    match norm {
                        Norm::Euclidean => (x * x + y * y + z * z).sqrt(),
                        Norm::Chebyshev if !(x + y + z).is_nan() => x.max(y).max(z),
                        _ => x + y + z,
                    }
                }
                Node::Way(ref path, coordinates) => match coordinates.map(|coordinate| values[coordinate]) {
                    [a, b, c, x, y, z] if (a + b + c + x + y + z).is_finite() => {
                        path.rough_way([[a, b, c], [x, y, z]])
                    }
                    coordinates => coordinates.into_iter().map(f64::abs).sum(),
                },
                _ => leaf(node),
            };
        }
        match values[count - 1] {
            _ if !is_sure => Err(Unsure),
            holds if self.is_condition => Ok((holds == 1.0).then_some(0.0)),
            cost => Ok(cost.is_finite().then_some(cost)),
        }
    }
}

impl Formula {
    /// For its ends on the floors and in the orientations of `poses`, and moved or not as they are.
    pub fn program(&self, poses: [Pose; 2]) -> Program {
        Program::new(&self.nodes, |node| self.leaf(node, poses).cloned())
    }

    /// By its program for such poses. `None` if it rules them out.
    #[inline]
    pub fn estimate(&self, program: &Program, poses: [Pose; 2]) -> Option<f64> {
        let leaf = |node: &Node| match *node {
            Node::Coordinate { end, axis } => poses[end].at[axis] as f64 * self.tick_length,
            _ => f64::from(self.enters(node, poses)),
        };
        program.run(leaf).unwrap_or_else(|Unsure| self.exact(poses).as_ref().map(float))
    }
}

fn differ(a: f64, b: f64) -> bool {
    !(a - b).is_finite() || (a - b).abs() > DOUBT * (1.0 + a.abs().min(b.abs()))
}

fn unary(operator: Unary, value: f64, is_sure: &mut bool) -> f64 {
    match operator {
        _ if !value.is_finite() => return value,
        Unary::Sqrt => *is_sure &= differ(value, 0.0),
        Unary::Ceil | Unary::Floor => *is_sure &= differ(value, value.round()),
        Unary::Negate | Unary::Not | Unary::Abs => {}
    }
    match operator {
        Unary::Negate => -value,
        Unary::Not => 1.0 - value,
        Unary::Abs => value.abs(),
        Unary::Sqrt => value.sqrt(),
        Unary::Ceil => value.ceil(),
        Unary::Floor => value.floor(),
    }
}

fn binary(operator: Binary, a: f64, b: f64, is_sure: &mut bool) -> f64 {
    let mut checked = |value: f64, critical: [f64; 2]| {
        *is_sure &= differ(critical[0], critical[1]) && !value.is_infinite();
        value
    };
    match operator {
        Binary::And => {
            if a == 1.0 {
                b
            } else {
                a
            }
        }
        Binary::Or => {
            if a == 0.0 {
                b
            } else {
                a
            }
        }
        _ if a.is_nan() || b.is_nan() => f64::NAN,
        Binary::Less => checked(f64::from(a < b), [a, b]),
        Binary::AtMost => checked(f64::from(a <= b), [a, b]),
        Binary::Equal => checked(f64::from(a == b), [a, b]),
        Binary::Min => a.min(b),
        Binary::Max => a.max(b),
        _ if a.is_infinite() || b.is_infinite() => f64::INFINITY,
        Binary::Add => a + b,
        Binary::Subtract => a - b,
        Binary::Multiply => a * b,
        Binary::Divide => checked(a / b, [b, 0.0]),
        Binary::Power if b == 2.0 => a * a,
        Binary::Power => checked(libm::pow(a, b), [a, 0.0]),
    }
}
