//! Reading the form of a link's formula from its tree: whether it costs a rate for each length along x and y.
//!
//! The slopes are of the part that does. Guards and rounding are left to the rest, so a method that needs the rest to
//! be level checks that at every offset.

use super::evaluate::{Operand, Place};
use crate::base::number::Number;
use crate::compile::model::Value;
use crate::compile::model::formula::{Function, Operator, Step};
use crate::problem::Slopes;

/// The slopes of a step's value, for each unit of length, with the first end at the origin. `None` if it has no such
/// form. `is_rectilinear` says whether `distance` is the sum of the lengths along the axes.
pub(super) fn slopes(step: &Step, operands: &[Operand], is_rectilinear: bool) -> Option<Slopes> {
    let one = Number::decimal(1, 0);
    let of = |index: usize| operands[index].slopes.as_ref();
    let times = |index: usize, factor: &Number| Some(of(index)?.map(|slope| slope.times(factor)));
    let rising = |axis: usize| {
        let mut slopes = Slopes::LEVEL;
        slopes.0[axis] = [one.clone(), one.negated()];
        slopes
    };
    let slopes = match (step, &Vec::from_iter(operands.iter().map(|operand| operand.place))[..]) {
        (&Step::Coordinate(axis @ (0 | 1)), [Some(Place::End(1))]) => Some(rising(axis)),
        (Step::Side(side), [Some(Place::End(1))]) => Some(rising(side.axis())),
        (Step::Distance, [Some(Place::End(a)), Some(Place::End(b))]) if a != b => {
            is_rectilinear.then(|| Slopes::LEVEL.map(|_| one.clone()))
        }
        // A guard, such as `if distance > 0 then … else forbidden`, leaves the slopes as they are.
        (Step::Choice, _) => match [of(1)?, of(2)?] {
            [own, other] | [other, own] if own == other || *other == Slopes::LEVEL => Some(own.clone()),
            _ => None,
        },
        _ if operands.iter().all(|operand| operand.slopes == Some(Slopes::LEVEL)) => Some(Slopes::LEVEL),
        (Step::AsNumber | Step::Function(Function::Ceil | Function::Floor), _) => of(0).cloned(),
        (Step::Function(Function::Negate), _) => times(0, &one.negated()),
        (Step::Function(Function::Abs), _) => Some(of(0)?.map(Number::abs)).filter(has_one_axis),
        (Step::Operator(Operator::Add), _) => Some(of(0)?.plus(of(1)?)),
        (Step::Operator(Operator::Subtract), _) => Some(of(0)?.plus(&times(1, &one.negated())?)),
        (Step::Operator(Operator::Multiply), _) => {
            (0..2).find_map(|index| times(1 - index, constant(&operands[index])?))
        }
        (Step::Operator(Operator::Divide), _) => times(0, &one.over(constant(&operands[1])?)?),
        (Step::Min | Step::Max, _) => {
            let (a, b) = (of(0)?, of(1)?);
            let pick =
                |a: &Number, b: &Number| if matches!(step, Step::Min) { a.min(b) } else { a.max(b) }.clone();
            has_one_axis(&a.map(Number::abs).plus(&b.map(Number::abs))).then(|| a.zip(b, pick))
        }
        _ => None,
    };
    slopes.filter(|slopes| !slopes.0.iter().flatten().any(Number::is_past_the_limit))
}

fn has_one_axis(slopes: &Slopes) -> bool {
    slopes.0.contains(&[Number::ZERO; 2])
}

fn constant(operand: &Operand) -> Option<&Number> {
    let Some(first @ Value::Number(number)) = operand.field.values.first() else { return None };
    operand.field.values.iter().all(|value| value == first).then_some(number)
}
