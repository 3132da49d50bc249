//! Which pairs of groups the `where` of an `each` could admit, found without trying every pair.
//!
//! Its conditions are read from the left, for as long as each reads one unit, or says that a value of one equals a value
//! of the other. A pair is left out only if those make it false with no fault, so that trying it would tell nothing.

use rustc_hash::FxHashMap;

use super::evaluate::Evaluator;
use super::steps::{Bindings, lets_that};
use crate::base::diagnostic::Fallible;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::formula::{Expression, Operator, Step};
use crate::compile::model::{Record, Value};

type Steps<'a> = &'a [(Step, Span)];

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Number(Number),
    Text(String),
}

/// What is known of a group at one end of a pair.
#[derive(Clone)]
enum Standing {
    /// It pairs with those that have the same.
    Keyed(Vec<Key>),
    Refused,
    /// It may have a fault to tell, so it is tried with every other.
    Doubtful,
}

pub(super) struct Partners {
    firsts: Vec<Standing>,
    /// These two are of the second end.
    by_keys: FxHashMap<Vec<Key>, Vec<usize>>,
    doubtful: Vec<usize>,
}

impl Partners {
    /// `examples` has a member of each group, with its attributes.
    pub fn of(
        filter: Option<&Expression>,
        lets: &[Option<Expression>],
        examples: &[(usize, &Record)],
        evaluator: &mut Evaluator,
    ) -> Fallible<Self> {
        let mut standings = [0, 1].map(|_| vec![Standing::Keyed(Vec::new()); examples.len()]);
        let in_lets = [0, 1].map(|end| lets_that(lets, |step, lets| reads(step, end, lets)));
        let ends =
            |steps: Steps| [0, 1].map(|end| steps.iter().any(|(step, _)| reads(step, end, &in_lets[end])));
        let mut values = |steps: Steps| -> Fallible<Vec<Value>> {
            let expression = steps.to_vec();
            let value = |&example| {
                let bindings = Bindings { units: &[example; 2], ..Bindings::default() };
                evaluator.value(&expression, bindings)
            };
            examples.iter().map(value).collect()
        };
        for condition in filter.map_or(Vec::new(), |filter| conditions(filter)) {
            if let [false, is_second] | [_, is_second @ false] = ends(condition) {
                sift(&mut standings[usize::from(is_second)], &values(condition)?);
                continue;
            }
            let [first, second] = match sides(condition, Operator::Equal)
                .map(|sides| (sides, sides.map(ends)))
            {
                Some(
                    ([first, second], [[_, false], [false, _]]) | ([second, first], [[false, _], [_, false]]),
                ) => [first, second],
                _ => break,
            };
            let compared = [values(first)?, values(second)?];
            if !keys_tell_equality(&compared) {
                break;
            }
            for (standings, values) in standings.iter_mut().zip(&compared) {
                add_keys(standings, values);
            }
        }
        let [firsts, seconds] = standings;
        let mut partners = Self { firsts, by_keys: FxHashMap::default(), doubtful: Vec::new() };
        for (group, standing) in seconds.into_iter().enumerate() {
            match standing {
                Standing::Keyed(keys) => partners.by_keys.entry(keys).or_default().push(group),
                Standing::Doubtful => partners.doubtful.push(group),
                Standing::Refused => {}
            }
        }
        Ok(partners)
    }

    /// `None` is all of them.
    fn keyed(&self, first: usize) -> Option<&[usize]> {
        match &self.firsts[first] {
            Standing::Keyed(keys) => Some(self.by_keys.get(keys).map_or(&[], Vec::as_slice)),
            Standing::Refused => Some(&[]),
            Standing::Doubtful => None,
        }
    }

    pub fn count(&self, first: usize) -> usize {
        self.keyed(first).map_or(self.firsts.len(), |keyed| keyed.len() + self.doubtful.len())
    }

    /// The groups to try with one, in rising order.
    pub fn seconds(&self, first: usize) -> Vec<usize> {
        let Some(keyed) = self.keyed(first) else { return (0..self.firsts.len()).collect() };
        let mut seconds = [keyed, &self.doubtful].concat();
        seconds.sort();
        seconds
    }
}

/// Whether a step may differ with the unit at an end. `lets` says it of each `let`.
fn reads(step: &Step, end: usize, lets: &[bool]) -> bool {
    match *step {
        Step::UnitAttribute(own, _) => own == end,
        Step::Let(index) => lets[index],
        _ => matches!(step, Step::First | Step::Second),
    }
}

/// The two operands, if the last step is that operator.
fn sides(steps: Steps<'_>, operator: Operator) -> Option<[Steps<'_>; 2]> {
    let (_, operands) =
        steps.split_last().filter(|(last, _)| matches!(last.0, Step::Operator(own) if own == operator))?;
    let mut wanted = 1;
    let start = operands.iter().rposition(|(step, _)| {
        wanted = wanted + step.operands() - 1;
        wanted == 0
    })?;
    Some(operands.split_at(start).into())
}

/// What `and` joins, from the left.
fn conditions(filter: Steps<'_>) -> Vec<Steps<'_>> {
    let (mut found, mut pending) = (Vec::new(), vec![filter]);
    while let Some(steps) = pending.pop() {
        match sides(steps, Operator::And) {
            Some([left, right]) => pending.extend([right, left]),
            None => found.push(steps),
        }
    }
    found
}

fn sift(standings: &mut [Standing], truths: &[Value]) {
    for (standing, truth) in standings.iter_mut().zip(truths) {
        match (&standing, truth) {
            (Standing::Refused | Standing::Doubtful, _) | (_, Value::Truth(true)) => {}
            (_, Value::Truth(false)) => *standing = Standing::Refused,
            _ => *standing = Standing::Doubtful,
        }
    }
}

fn add_keys(standings: &mut [Standing], values: &[Value]) {
    for (standing, value) in standings.iter_mut().zip(values) {
        let Standing::Keyed(keys) = standing else { continue };
        match value {
            Value::Number(number) => keys.push(Key::Number(number.clone())),
            Value::Text(text) => {
                keys.push(text.number.clone().map_or_else(|| Key::Text(text.text.clone()), Key::Number))
            }
            _ => *standing = Standing::Doubtful,
        }
    }
}

/// They do not where a word meets a number, which is a fault, or where two sheets read one text as different numbers.
fn keys_tell_equality([firsts, seconds]: &[Vec<Value>; 2]) -> bool {
    let is_word = |value: &Value| matches!(value, Value::Text(text) if text.number.is_none());
    let is_number = |value: &Value| matches!(value, Value::Number(_));
    let clash =
        |words: &[Value], numbers: &[Value]| words.iter().any(is_word) && numbers.iter().any(is_number);
    let mut readings = FxHashMap::default();
    !clash(firsts, seconds)
        && !clash(seconds, firsts)
        && firsts.iter().chain(seconds).all(|value| match value {
            Value::Text(text) => *readings.entry(&text.text).or_insert(&text.number) == &text.number,
            _ => true,
        })
}
