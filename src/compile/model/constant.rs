//! Evaluating a formula that depends on no position, while the model is still being put together.

use std::collections::{BTreeMap, BTreeSet};

use super::formula::{Expression, Operator, Step};
use super::scope::Scope;
use super::{Datum, Fault, Record, Value};
use crate::base::source::Span;

/// A formula of numbers, texts, lookups and a row's cells.
pub(super) struct Constant {
    expression: Expression,
    /// The numbers of those that it needs and that have no value yet, which put each after those that it uses.
    lets: BTreeSet<usize>,
}

impl Constant {
    /// Fails with the place where the formula measures or compares positions.
    pub fn new(expression: Expression, scope: &Scope) -> Result<Self, Span> {
        let (mut lets, mut pending) = (BTreeSet::new(), vec![&expression]);
        while let Some(steps) = pending.pop() {
            for (step, span) in steps {
                match *step {
                    Step::Let(index) if !scope.values.borrow().contains_key(&index) => {
                        let used = scope.expressions[index].as_ref().ok_or(*span)?;
                        pending.extend(lets.insert(index).then_some(used));
                    }
                    Step::Coordinate(_)
                    | Step::Side(_)
                    | Step::Rotation
                    | Step::Moved
                    | Step::Layout(_)
                    | Step::Way(_)
                    | Step::Attribute(_)
                    | Step::Within(_)
                    | Step::Distance
                    | Step::Table(_)
                    | Step::Same(_)
                    | Step::Point(_)
                    | Step::Zone(_)
                    | Step::AsZone
                    | Step::AsPosition => return Err(*span),
                    _ => {}
                }
            }
        }
        Ok(Self { expression, lets })
    }

    pub fn value(&self, scope: &Scope, row: &Record) -> Value {
        let mut of_row = BTreeMap::new();
        for &index in self.lets.iter().filter(|index| !scope.values.borrow().contains_key(index)) {
            let Some(expression) = &scope.expressions[index] else { continue };
            let value = Self::run(expression, scope, row, &of_row);
            let reads_row = expression.iter().any(|(step, _)| match step {
                Step::Let(used) => of_row.contains_key(used),
                _ => matches!(step, Step::Column(_)),
            });
            match reads_row {
                true => of_row.insert(index, value),
                false => scope.values.borrow_mut().insert(index, value),
            };
        }
        Self::run(&self.expression, scope, row, &of_row)
    }

    fn run(expression: &Expression, scope: &Scope, row: &Record, lets: &BTreeMap<usize, Value>) -> Value {
        let mut stack: Vec<Value> = Vec::new();
        for &(ref step, span) in expression {
            let first = stack.len() - step.operands();
            let value = match (step, &stack[first..]) {
                (Step::Number(number), _) => Value::Number(number.clone()),
                (Step::Forbidden, _) => Value::Forbidden,
                (Step::Text(text), _) => Value::Text(text.clone()),
                (Step::Position(at), _) => Value::Position(*at),
                (Step::Let(index), _) => {
                    lets.get(index).cloned().unwrap_or_else(|| scope.values.borrow()[index].clone())
                }
                (Step::Column(name), _) => row.get(name).map_or_else(|| Fault::InDoubt.at(span), Value::from),
                (Step::AsText, [Value::Position(at)]) => {
                    (&Datum::text(scope.positions.at(*at).0, span)).into()
                }
                (Step::AsText, [value]) => value.clone(),
                // As in a spreadsheet's filter, an empty cell is the empty text.
                (
                    &Step::Operator(operator @ (Operator::Equal | Operator::Unequal)),
                    [cell, Value::Text(text)] | [Value::Text(text), cell],
                ) if cell.is_empty() => Value::Truth(text.text.is_empty() == (operator == Operator::Equal)),
                (_, operands) => {
                    Value::of_step(step, operands, &scope.tables.items, span).expect("it reads no position")
                }
            };
            stack.truncate(first);
            stack.push(value);
        }
        stack.pop().expect("a checked formula leaves one value")
    }
}
