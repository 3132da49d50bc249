//! Evaluating a formula at every position, or pair of positions, at once.

use rustc_hash::FxHashMap;

use super::field::{Field, Fields};
use super::value::{Fault, Value};
use crate::base::diagnostic::Fallible;
use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::compile::model::formula::{Expression, Operator, Step};
use crate::compile::model::{Metric, Model};

/// Distances are measured between coordinates at this many decimal places.
const COORDINATE_PLACES: u32 = 18;

/// A position that can be told without evaluating anything.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    First,
    Second,
    Named(usize),
}

#[derive(Clone)]
struct Operand {
    field: Field,
    place: Option<Place>,
}

/// Something that is read off one or two positions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Measure<'a> {
    Coordinate(usize),
    Attribute(&'a str),
    Distance,
    Lookup(usize),
    Same(bool),
}

/// All that a measure depends on. Pairs with the same key share one evaluation.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Offsets([u128; 3]),
    Value(Value),
}

pub(super) struct Evaluator<'a> {
    model: &'a Model,
    pub fields: Fields,
    /// `first` and `second` as fields.
    axes: [Field; 2],
    coordinates: Vec<Result<[i128; 3], Fault>>,
    measured: FxHashMap<(Measure<'a>, Place, Place), Field>,
    lets: Vec<Operand>,
    /// The `let`s that read the imported row, and so differ for each.
    row_lets: Vec<usize>,
}

impl<'a> Evaluator<'a> {
    /// Evaluates each `let`, once.
    pub fn new(model: &'a Model) -> Fallible<Self> {
        let mut fields = Fields::new(model.positions.len());
        let axes = [
            fields.tabulate([true, false], |first, _| first, Value::Position)?,
            fields.tabulate([false, true], |_, second| second, Value::Position)?,
        ];
        let scaled = |(index, position): (usize, &crate::compile::model::Position)| {
            let at = position.at.as_ref().ok_or(Fault::NoCoordinates(index))?;
            let [x, y, z] = at.each_ref().map(|number| {
                number
                    .scaled(COORDINATE_PLACES, Rounding::Nearest)
                    .filter(|scaled| scaled.0.abs() < i128::MAX / 8)
            });
            x.zip(y).zip(z).map(|((x, y), z)| [x.0, y.0, z.0]).ok_or(Fault::TooManyDigits)
        };
        let coordinates = model.positions.iter().enumerate().map(scaled).collect();
        let mut evaluator = Self {
            model,
            fields,
            axes,
            coordinates,
            measured: FxHashMap::default(),
            lets: Vec::new(),
            row_lets: Vec::new(),
        };
        for (index, expression) in model.lets.iter().enumerate() {
            let reads_row = |step: &(Step, Span)| match step.0 {
                Step::Let(used) => evaluator.row_lets.binary_search(&used).is_ok(),
                _ => matches!(step.0, Step::Cell(_)),
            };
            let mut operand = Operand { field: evaluator.fields.constant(Value::Forbidden), place: None };
            match expression {
                Some(expression) if expression.iter().any(reads_row) => evaluator.row_lets.push(index),
                Some(expression) => {
                    operand = evaluator.run(expression, &[])?;
                    operand.field = evaluator.fields.merged(operand.field)?;
                }
                None => {}
            }
            evaluator.lets.push(operand);
        }
        Ok(evaluator)
    }

    pub fn evaluate(&mut self, expression: &'a Expression, row: &[Option<Number>]) -> Fallible<Field> {
        for index in (0..self.row_lets.len()).filter(|_| !row.is_empty()) {
            let index = self.row_lets[index];
            if let Some(expression) = &self.model.lets[index] {
                self.lets[index] = self.run(expression, row)?;
            }
        }
        Ok(self.run(expression, row)?.field)
    }

    fn run(&mut self, expression: &'a Expression, row: &[Option<Number>]) -> Fallible<Operand> {
        let mut stack: Vec<Operand> = Vec::new();
        for (step, span) in expression {
            let operand = match *step {
                Step::First => Operand { field: self.axes[0].clone(), place: Some(Place::First) },
                Step::Second => Operand { field: self.axes[1].clone(), place: Some(Place::Second) },
                Step::Position(at) => Operand {
                    field: self.fields.constant(Value::Position(at)),
                    place: Some(Place::Named(at)),
                },
                Step::Let(index) => self.lets[index].clone(),
                _ => {
                    let field = self
                        .step(step, *span, &mut stack, row)
                        .map_err(|error| error.label(*span, "while evaluating this"))?;
                    Operand { field, place: None }
                }
            };
            stack.push(operand);
        }
        Ok(stack.pop().expect("a checked formula leaves one value"))
    }

    fn step(
        &mut self,
        step: &'a Step,
        span: Span,
        stack: &mut Vec<Operand>,
        row: &[Option<Number>],
    ) -> Fallible<Field> {
        let count = match step {
            Step::Coordinate(_) | Step::Attribute(_) | Step::Function(_) => 1,
            Step::Distance | Step::Lookup(_) | Step::Operator(_) | Step::Least | Step::Greatest => 2,
            Step::Choice => 3,
            _ => 0,
        };
        match (step, &stack.split_off(stack.len() - count)[..]) {
            (Step::Number(number), _) => Ok(self.fields.constant(Value::Number(number.clone()))),
            (Step::Cell(column), _) => Ok(self.fields.constant(row.get(*column).cloned().flatten().into())),
            (Step::Coordinate(axis), [of]) => self.measure(Measure::Coordinate(*axis), of, of, span),
            (Step::Attribute(name), [of]) => self.measure(Measure::Attribute(name), of, of, span),
            (Step::Distance, [a, b]) => self.measure(Measure::Distance, a, b, span),
            (Step::Lookup(table), [a, b]) => self.measure(Measure::Lookup(*table), a, b, span),
            (Step::Operator(operator), [a, b]) if a.place.is_some() => {
                self.measure(Measure::Same(*operator == Operator::Equal), a, b, span)
            }
            (Step::Operator(operator), [a, b]) => {
                self.fields.zip(&a.field, &b.field, |a, b| a.combine(*operator, b, span))
            }
            (Step::Function(function), [of]) => {
                self.fields.map(&of.field, |value| value.apply(*function, span))
            }
            (Step::Least | Step::Greatest, [a, b]) => {
                self.fields.zip(&a.field, &b.field, |a, b| a.extreme(b, matches!(step, Step::Greatest)))
            }
            (Step::Choice, [condition, yes, no]) => {
                // No position has this number, so it can stand for "take the other branch".
                let other = Value::Position(usize::MAX);
                let taken =
                    self.fields.zip(&condition.field, &yes.field, |condition, yes| match condition {
                        Value::Truth(truth) => (if *truth { yes } else { &other }).clone(),
                        fault => fault.clone(),
                    })?;
                self.fields
                    .zip(&taken, &no.field, |taken, no| (if *taken == other { no } else { taken }).clone())
            }
            _ => Ok(self.fields.constant(Value::Forbidden)),
        }
    }

    /// Measures are kept, so that every link shares one table of distances.
    fn measure(&mut self, measure: Measure<'a>, a: &Operand, b: &Operand, span: Span) -> Fallible<Field> {
        let name = a.place.zip(b.place).map(|(a, b)| (measure, a, b));
        if let Some(field) = name.and_then(|name| self.measured.get(&name)) {
            return Ok(field.clone());
        }
        let (model, coordinates) = (self.model, &self.coordinates);
        let key = |first, second| match (a.field.at(first, second), b.field.at(first, second)) {
            (&Value::Position(p), &Value::Position(q)) => key(model, coordinates, measure, p, q)
                .unwrap_or_else(|fault| Key::Value(Value::Fault(fault, span))),
            (Value::Position(_), fault) | (fault, _) => Key::Value(fault.clone()),
        };
        let value = |key| match key {
            Key::Value(value) => value,
            Key::Offsets(offsets) => length(offsets),
        };
        let varies = [0, 1].map(|axis| a.field.classes.varies()[axis] || b.field.classes.varies()[axis]);
        let field = self.fields.tabulate(varies, key, value)?;
        self.measured.extend(name.map(|name| (name, field.clone())));
        Ok(field)
    }
}

fn key(
    model: &Model,
    coordinates: &[Result<[i128; 3], Fault>],
    measure: Measure,
    p: usize,
    q: usize,
) -> Result<Key, Fault> {
    let position = &model.positions[p];
    Ok(Key::Value(match (measure, model.metric) {
        (Measure::Same(equal), _) => Value::Truth((p == q) == equal),
        (Measure::Coordinate(axis), _) => {
            Value::Number(position.at.as_ref().ok_or(Fault::NoCoordinates(p))?[axis].clone())
        }
        (Measure::Attribute(name), _) => Value::Number(
            position.attributes.iter().find(|entry| entry.0 == name).ok_or(Fault::NoAttribute(p))?.1.clone(),
        ),
        (Measure::Lookup(table), _) | (Measure::Distance, Some(Metric::Table(table))) => {
            model.tables[table].as_ref().and_then(|cells| cells.get(p * model.positions.len() + q)).into()
        }
        (Measure::Distance, metric) => {
            let (from, to) = (coordinates[p]?, coordinates[q]?);
            let mut offsets = [0, 1, 2].map(|axis| from[axis].abs_diff(to[axis]));
            offsets.sort_unstable();
            return Ok(Key::Offsets(match metric {
                Some(Metric::Manhattan) => [0, 0, offsets.iter().sum()],
                Some(Metric::Chebyshev) => [0, 0, offsets[2]],
                _ => offsets,
            }));
        }
    }))
}

/// The Euclidean length.
fn length(offsets: [u128; 3]) -> Value {
    let [a, b, c] = offsets.map(|offset| {
        let short = crate::base::number::Decimal::new(offset as i128, COORDINATE_PLACES).trimmed();
        Number::decimal(short.digits(), short.places())
    });
    if offsets[1] == 0 {
        return Value::Number(c);
    }
    a.times(&a).plus(&b.times(&b)).plus(&c.times(&c)).sqrt().into()
}
