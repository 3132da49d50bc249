//! Telling whether a link's formula depends only on the offset between its ends: that is, whether its value stays
//! the same when both ends slide together along x and y.

use crate::base::budget;
use crate::base::number::Number;
use crate::compile::model::Metric;
use crate::compile::model::formula::{Expression, Function, Operator, Step};

/// How a value changes when both ends slide.
#[derive(Clone, PartialEq)]
pub(super) enum Motion {
    /// A number that is written out.
    Known(Number),
    /// It depends on neither end.
    Fixed,
    /// It rises by so much for each unit of length along x, and along y.
    Slides([Number; 2]),
    /// `from` or `to` itself.
    End,
    Unknown,
}

const STILL: Motion = Motion::Slides([Number::ZERO; 2]);

impl Motion {
    /// `lets` has the motion of each `let` that the expression uses.
    pub fn of(expression: &Expression, lets: &[Self], metric: Option<Metric>) -> Self {
        budget::look();
        let mut stack: Vec<Self> = Vec::new();
        for (step, _) in expression {
            let operands = stack.split_off(stack.len() - step.operands());
            stack.push(match (step, &operands[..]) {
                (Step::Number(number), _) => Self::Known(number.clone()),
                (Step::First | Step::Second, _) => Self::End,
                (Step::Let(index), _) => lets[*index].clone(),
                _ if operands.iter().all(Self::is_fixed) => Self::Fixed,
                (Step::Coordinate(axis), [Self::End]) => {
                    Self::Slides([0, 1].map(|along| Number::decimal(i32::from(along == *axis), 0)))
                }
                (Step::Side(side), [Self::End]) => {
                    Self::Slides([0, 1].map(|along| Number::decimal(i32::from(along == side.axis()), 0)))
                }
                (Step::Rotation, [Self::End]) => Self::Fixed,
                (Step::Same(_), [Self::End, Self::End]) => STILL,
                (Step::Distance, [Self::End, Self::End]) if matches!(metric, Some(Metric::Norm(_))) => STILL,
                _ => slope(step, &operands).map_or(Self::Unknown, Self::Slides),
            });
        }
        stack.pop().unwrap_or(Self::Unknown)
    }

    /// Whether it depends on the ends, and only by their offset.
    pub fn goes_by_offset(&self) -> bool {
        *self == STILL
    }

    fn is_fixed(&self) -> bool {
        matches!(self, Self::Known(_) | Self::Fixed)
    }

    fn slope(&self) -> Option<[Number; 2]> {
        match self {
            Self::Known(_) | Self::Fixed => Some([Number::ZERO; 2]),
            Self::Slides(slope) => Some(slope.clone()),
            Self::End | Self::Unknown => None,
        }
    }
}

fn slope(step: &Step, operands: &[Motion]) -> Option<[Number; 2]> {
    use Operator::{Add, AtLeast, AtMost, Divide, Equal, Greater, Less, Multiply, Subtract, Unequal};
    let slopes: Vec<[Number; 2]> = operands.iter().map(Motion::slope).collect::<Option<_>>()?;
    let level = [Number::ZERO; 2];
    let each = |along: &dyn Fn(usize) -> Option<Number>| {
        Some([along(0)?, along(1)?]).filter(|slope| !slope.iter().any(Number::is_past_the_limit))
    };
    match (step, operands, &slopes[..]) {
        // These would be taken of one position that the other operands single out.
        (
            Step::Coordinate(_)
            | Step::Side(_)
            | Step::Rotation
            | Step::Within(_)
            | Step::Attribute(_)
            | Step::Moved
            | Step::Way(_)
            | Step::Distance
            | Step::Table(_)
            | Step::Same(_),
            ..,
        ) => None,
        _ if slopes.iter().all(|slope| *slope == level) => Some(level),
        (Step::Function(Function::Negate), _, [a]) => each(&|axis| Some(a[axis].negated())),
        (Step::Operator(Add), _, [a, b]) => each(&|axis| Some(a[axis].plus(&b[axis]))),
        (Step::Operator(Subtract), _, [a, b]) => each(&|axis| Some(a[axis].minus(&b[axis]))),
        (Step::Operator(Multiply), [Motion::Known(factor), _], [_, a])
        | (Step::Operator(Multiply), [_, Motion::Known(factor)], [a, _]) => {
            each(&|axis| Some(a[axis].times(factor)))
        }
        (Step::Operator(Divide), [_, Motion::Known(divisor)], [a, _]) => each(&|axis| a[axis].over(divisor)),
        (Step::Operator(Less | AtMost | Greater | AtLeast | Equal | Unequal), _, [a, b]) if a == b => {
            Some(level)
        }
        (Step::Min | Step::Max, _, [a, b]) | (Step::Choice, _, [_, a, b]) if a == b => Some(a.clone()),
        _ => None,
    }
}
