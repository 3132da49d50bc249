//! What the steps of a formula read besides places, whether it is tabulated or folded.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::stance::Stance;
use crate::base::budget;
use crate::base::name::natural_order;
use crate::base::source::Span;
use crate::compile::model::formula::{Expression, Step};
use crate::compile::model::{Datum, Fault, Model, Record, Text, Value};

/// What a formula reads besides positions.
#[derive(Clone, Copy, Default)]
pub(super) struct Bindings<'a> {
    pub row: Option<&'a Record>,
    /// The units of an `each`, with their attributes.
    pub units: &'a [(usize, &'a Record)],
    /// Of the unit at each end.
    pub stances: [Stance<'a>; 2],
}

impl<'a> Bindings<'a> {
    /// A position or a point that is no end has no unit on it.
    pub fn stance(self, place: &Value) -> Stance<'a> {
        if let Value::End { end, .. } = *place { self.stances[end] } else { Stance::default() }
    }
}

/// The `let`s that an expression uses and that `is_stale`, in rising order, which puts each after those that it uses.
/// There is no recursion, as the chain may be long.
pub(super) fn lets_needed(
    lets: &[Option<Expression>],
    expression: &Expression,
    is_stale: impl Fn(usize) -> bool,
) -> BTreeSet<usize> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![expression]);
    while let Some(expression) = pending.pop() {
        budget::look();
        for (step, _) in expression {
            if let Step::Let(index) = *step
                && is_stale(index)
                && found.insert(index)
            {
                pending.extend(&lets[index]);
            }
        }
    }
    found
}

/// For each `let`, whether it has such a step. `is_such` is also given the answers for the earlier ones.
pub(super) fn lets_that(lets: &[Option<Expression>], is_such: impl Fn(&Step, &[bool]) -> bool) -> Vec<bool> {
    let mut found = Vec::new();
    for expression in lets {
        found.push(expression.iter().flatten().any(|(step, _)| is_such(step, &found)));
    }
    found
}

/// The value of a step with no operands that is not a position or a `let`.
pub(super) fn leaf(step: &Step, span: Span, bindings: Bindings) -> Value {
    match step {
        Step::Number(number) => Value::Number(number.clone()),
        Step::Text(text) => Value::Text(text.clone()),
        Step::Zone(zone) => Value::Zone(*zone),
        Step::Column(name) => {
            bindings.row.and_then(|row| row.get(name)).map_or_else(|| Fault::InDoubt.at(span), Value::from)
        }
        Step::UnitAttribute(end, name) => {
            let (unit, attributes) = bindings.units[*end];
            attributes
                .get(name)
                .map_or_else(|| Fault::NoUnitAttribute(unit, name.clone()).at(span), Value::from)
        }
        _ => Value::Forbidden,
    }
}

/// The value in the type that a step wants.
pub(super) fn converted(model: &Model, step: &Step, value: &Value, span: Span) -> Value {
    let named =
        |find: &dyn Fn(&str) -> Option<Value>, unknown: fn(Arc<Text>) -> Fault| match value.as_text(span) {
            Ok(name) => find(&name.text).unwrap_or_else(|| unknown(name).at(span)),
            Err(fault) => fault,
        };
    match (step, value.position()) {
        (Step::AsPosition, _) => named(
            &|name| {
                model
                    .positions
                    .binary_search_by(|it| natural_order(&it.name.text, name))
                    .ok()
                    .map(Value::Position)
            },
            Fault::NotAPosition,
        ),
        (Step::AsZone, _) => named(
            &|name| {
                model
                    .site
                    .zone_names
                    .binary_search_by(|it| natural_order(&it.text, name))
                    .ok()
                    .map(Value::Zone)
            },
            Fault::NotAZone,
        ),
        (Step::AsText, Some(at)) => (&Datum::text(&model.positions[at].name.text, span)).into(),
        (Step::AsText, None) => value.clone(),
        _ => value.as_number(span),
    }
}
