//! Links of one statement that come to the same costs are priced once.
//!
//! The *inputs* of a formula are its largest parts that read the units or the row but no place, as `a.k - b.k` is in
//! `(a.k - b.k) * distance`. They are quick to work out, and links that agree in them have one table or formula.

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::steps::{Bindings, lets_needed};
use crate::base::budget::{ALLOCATION, Held};
use crate::base::diagnostic::Fallible;
use crate::compile::model::formula::{Expression, Step};
use crate::compile::model::{Model, Value};

/// Where so many links differ, the rest are unlikely to agree.
const MOST_KEPT: usize = 50_000;

/// It keeps what was found for the formula that it was last asked about.
pub(super) struct Sharing<T> {
    formula: *const Expression,
    /// Found when the formula comes a second time. `Some(None)` if its links cannot share.
    inputs: Option<Option<Vec<Expression>>>,
    found: FxHashMap<Vec<Value>, T>,
    held: Held,
}

pub(super) enum Shared<T> {
    Found(T),
    /// With the key to `keep` it under, if it can be shared.
    New(Option<Vec<Value>>),
}

impl<T> Default for Sharing<T> {
    fn default() -> Self {
        Self { formula: std::ptr::null(), inputs: None, found: FxHashMap::default(), held: Held::default() }
    }
}

impl<T: Clone> Sharing<T> {
    /// `formula` is one of the model's own.
    pub fn find(
        &mut self,
        formula: &Expression,
        bindings: Bindings,
        evaluator: &mut Evaluator,
    ) -> Fallible<Shared<T>> {
        if !std::ptr::eq(formula, self.formula) {
            *self = Self { formula, ..Self::default() };
            return Ok(Shared::New(None));
        }
        let inputs = self.inputs.get_or_insert_with(|| {
            (!evaluator.reads_footprint(formula))
                .then(|| inputs(evaluator.model, formula, &evaluator.differs))
        });
        let Some(inputs) = inputs.as_ref().filter(|_| bindings.stances.iter().all(|it| it.nozzle.is_none()))
        else {
            return Ok(Shared::New(None));
        };
        let key: Vec<Value> =
            inputs.iter().map(|input| evaluator.value(input, bindings)).collect::<Fallible<_>>()?;
        // A fault is told for each row that has it.
        if key.iter().any(|value| matches!(value, Value::Fault(_))) {
            return Ok(Shared::New(None));
        }
        Ok(self.found.get(&key).cloned().map_or(Shared::New(Some(key)), Shared::Found))
    }

    /// For what had no fault.
    pub fn keep(&mut self, key: Option<Vec<Value>>, found: &T) {
        if let Some(key) = key.filter(|_| self.found.len() < MOST_KEPT) {
            self.held
                .add(2 * size_of::<(Vec<Value>, T)>() + size_of::<Value>() * key.capacity() + ALLOCATION);
            self.found.insert(key, found.clone());
        }
    }
}

/// Those of the `let`s that it uses too. `differs` says which of them may have any.
fn inputs(model: &Model, formula: &Expression, differs: &[bool]) -> Vec<Expression> {
    #[derive(Clone, Copy)]
    struct Part {
        start: usize,
        is_plain: bool,
        is_bound: bool,
    }
    let lets = lets_needed(&model.lets, formula, |index| differs[index]);
    let mut found = Vec::new();
    for steps in lets.into_iter().flat_map(|index| &model.lets[index]).chain([formula]) {
        let mut stack: Vec<Part> = Vec::new();
        for (index, (step, _)) in steps.iter().enumerate() {
            let operands = stack.split_off(stack.len() - step.operands());
            let is_plain = step.is_plain() && operands.iter().all(|operand| operand.is_plain);
            let ends = operands.iter().skip(1).map(|next| next.start).chain([index]);
            for (operand, end) in operands.iter().zip(ends) {
                if !is_plain && operand.is_plain && operand.is_bound {
                    found.push(steps[operand.start..end].to_vec());
                }
            }
            let is_bound = matches!(step, Step::Column(_) | Step::UnitAttribute(..))
                || operands.iter().any(|operand| operand.is_bound);
            stack.push(Part {
                start: operands.first().map_or(index, |first| first.start),
                is_plain,
                is_bound,
            });
        }
        found.extend(stack.pop().filter(|whole| whole.is_plain && whole.is_bound).map(|_| steps.clone()));
    }
    found
}
