//! A form of formulas that the order of terms, the way round of a link and the spreading of a factor do not sway. Equal
//! forms mean the same, though unequal ones may too.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::site::normal_region;
use crate::base::number::Number;
use crate::geometry::Length;
use crate::plant::{Plant, spelled_region};
use crate::problem::formula::{Binary, Node, Unary, Value};

/// The atom whose factor is the constant.
const ONE: usize = usize::MAX;

/// A factor for each atom. One that comes to 0 stays, since its atom may forbid.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum(BTreeMap<usize, Number>);

impl Sum {
    fn constant(&self) -> Option<Number> {
        self.0.keys().all(|&atom| atom == ONE).then(|| self.0.get(&ONE).cloned().unwrap_or_default())
    }

    fn plus(mut self, other: &Self, factor: &Number) -> Self {
        for (&atom, own) in &other.0 {
            let sum = self.0.entry(atom).or_default();
            *sum = sum.plus(&own.times(factor));
        }
        self.0.retain(|&atom, factor| atom != ONE || *factor != Number::ZERO);
        self
    }

    fn times(&self, factor: &Number) -> Self {
        Self::default().plus(self, factor)
    }

    /// For where its sign does not count.
    fn unsigned(&self) -> Self {
        self.times(&whole(-1)).max(self.clone())
    }

    /// The factor by which it is a multiple of another, if it is one.
    pub fn ratio_to(&self, other: &Self) -> Option<Number> {
        let (atom, factor) = other.0.first_key_value()?;
        self.0.get(atom)?.over(factor).filter(|ratio| other.times(ratio) == *self)
    }
}

fn whole(number: i32) -> Number {
    Number::decimal(number, 0)
}

fn spelled(value: &Value) -> String {
    if let Value::Number(number) = value { number.to_string() } else { format!("{value:?}") }
}

/// Numbers each atom, which is any operation but a sum, by its name and its operands.
#[derive(Default)]
pub(super) struct Normaliser {
    atoms: BTreeMap<(String, Vec<Sum>), usize>,
    reads_floors: bool,
}

impl Normaliser {
    /// Whether any formula so far has a table by floor, which means the same only with the same floors.
    pub fn reads_floors(&self) -> bool {
        self.reads_floors
    }

    /// Each formula comes with whether its ends are the other way round.
    pub fn sum<'a>(&mut self, plant: &Plant, formulas: impl Iterator<Item = (&'a [Node], bool)>) -> Sum {
        formulas.fold(Sum::default(), |total, (nodes, is_reversed)| {
            let mut sums = Vec::new();
            for node in nodes {
                sums.push(self.node(plant, node, is_reversed, &sums));
            }
            total.plus(&sums[sums.len() - 1], &whole(1))
        })
    }

    fn atom(&mut self, name: String, operands: Vec<Sum>) -> Sum {
        let next = self.atoms.len();
        Sum([(*self.atoms.entry((name, operands)).or_insert(next), whole(1))].into())
    }

    /// A table of numbers has its first that is not 0 taken out as a factor.
    fn table<'a>(&mut self, name: String, values: impl Iterator<Item = &'a Value> + Clone) -> Sum {
        let mut numbers = values
            .clone()
            .filter_map(|value| if let Value::Number(number) = value { Some(number) } else { None });
        let factor = numbers.find(|number| **number != Number::ZERO).cloned().unwrap_or(whole(1));
        let cell = |value: &Value| match value {
            Value::Number(number) => number.over(&factor).unwrap_or_default().to_string(),
            _ => spelled(value),
        };
        self.atom(format!("{name}: {}", Vec::from_iter(values.map(cell)).join(", ")), Vec::new())
            .times(&factor)
    }

    fn node(&mut self, plant: &Plant, node: &Node, is_reversed: bool, sums: &[Sum]) -> Sum {
        let (mut operands, own) =
            (Vec::from_iter(node.operands().iter().map(|&it| sums[it].clone())), |end| {
                end ^ usize::from(is_reversed)
            });
        self.reads_floors |= matches!(node, Node::ByFloor { .. } | Node::ByFloors(_));
        let name = match node {
            // Another place today, or another network, is told as a change to the unit or the path.
            Node::Moved { end, .. } => format!("{} moved", own(*end)),
            Node::Way(network, _) => {
                if operands[..3] > operands[3..] {
                    operands.rotate_left(3);
                }
                let path = plant.paths.iter().find(|path| Arc::ptr_eq(&path.network, network));
                format!("way by {}", path.map_or("", |path| &path.name))
            }
            Node::Measure(measure) => format!("{measure:?}"),
            Node::Constant(Value::Number(number)) => return Sum([(ONE, whole(1))].into()).times(number),
            Node::Constant(value) => spelled(value),
            Node::ByFloor { end, values } => {
                return self.table(format!("floor {}", own(*end)), values.iter());
            }
            Node::ByTurn { end, values } => return self.table(format!("turn {}", own(*end)), values.iter()),
            Node::ByFloors(values) => {
                let count = plant.floors.len();
                let cell =
                    |at: usize| &values[if is_reversed { at % count * count + at / count } else { at }];
                return self.table("floors".into(), (0..values.len()).map(cell));
            }
            Node::Coordinate { end, axis } => format!("axis {axis} of {}", own(*end)),
            Node::Enters { end, half, region, part } => {
                let number = |&length: &Length| plant.scale.number(length);
                let ([x, y], region) = (half.each_ref().map(number), normal_region(&region.map(number)));
                format!("{} of {x} by {y} enters {part:?} of {}", own(*end), spelled_region(&region))
            }
            Node::Unary(Unary::Negate, _) => return operands[0].times(&whole(-1)),
            Node::Binary(Binary::Add, _) => return operands.swap_remove(0).plus(&operands[0], &whole(1)),
            Node::Binary(Binary::Subtract, _) => {
                return operands.swap_remove(0).plus(&operands[0], &whole(-1));
            }
            Node::Binary(Binary::Multiply, _) if let Some(factor) = operands[0].constant() => {
                return operands[1].times(&factor);
            }
            Node::Binary(Binary::Multiply, _) if let Some(factor) = operands[1].constant() => {
                return operands[0].times(&factor);
            }
            Node::Binary(Binary::Divide, _)
                if let Some(factor) = operands[1].constant().and_then(|it| whole(1).over(&it)) =>
            {
                return operands[0].times(&factor);
            }
            Node::Distance(norm, _) => {
                operands = operands.iter().map(Sum::unsigned).collect();
                operands.sort();
                format!("{norm:?}")
            }
            Node::Unary(operator, _) => {
                if *operator == Unary::Abs {
                    operands[0] = operands[0].unsigned();
                }
                format!("{operator:?}")
            }
            Node::Binary(operator, _) => {
                if matches!(operator, Binary::Multiply | Binary::Min | Binary::Max | Binary::Equal) {
                    operands.sort();
                }
                format!("{operator:?}")
            }
            Node::Choice(_) => "if".into(),
        };
        self.atom(name, operands)
    }
}
