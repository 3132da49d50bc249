//! What a formula can come to at one position or pair of positions.

use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::compile::model::formula::{Function, Operator};

/// A fault is a value, so that one in the branch that an `if` does not take does no harm.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Number(Number),
    Forbidden,
    Truth(bool),
    Position(usize),
    Fault(Fault, Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Fault {
    DivisionByZero,
    NegativeRoot,
    TooManyDigits,
    NoCoordinates(usize),
    NoAttribute(usize),
}

impl From<Option<Number>> for Value {
    fn from(cost: Option<Number>) -> Self {
        cost.map_or(Self::Forbidden, Self::Number)
    }
}

impl Value {
    fn checked(number: Number, span: Span) -> Self {
        if number.is_past_the_limit() {
            Self::Fault(Fault::TooManyDigits, span)
        } else {
            Self::Number(number)
        }
    }

    pub fn apply(&self, function: Function, span: Span) -> Self {
        match (self, function) {
            (Self::Truth(truth), _) => Self::Truth(!truth),
            (Self::Number(number), Function::Negate) => Self::Number(number.negated()),
            (Self::Number(number), Function::Abs) => Self::Number(number.abs()),
            (Self::Number(number), Function::Ceil) => Self::Number(number.whole(Rounding::Up)),
            (Self::Number(number), Function::Floor) => Self::Number(number.whole(Rounding::Down)),
            (Self::Number(number), Function::Sqrt) => {
                number.sqrt().map_or(Self::Fault(Fault::NegativeRoot, span), Self::Number)
            }
            _ => self.clone(),
        }
    }

    pub fn combine(&self, operator: Operator, other: &Self, span: Span) -> Self {
        match (self, operator, other) {
            (Self::Truth(false), Operator::And, _)
            | (Self::Truth(true), Operator::Or, _)
            | (Self::Fault(..), ..) => self.clone(),
            (_, Operator::And | Operator::Or, _) | (.., Self::Fault(..)) => other.clone(),
            (_, Operator::Equal, _) => Self::Truth(self == other),
            (_, Operator::Unequal, _) => Self::Truth(self != other),
            (_, Operator::Less, _) => Self::Truth(self.is_below(other)),
            (_, Operator::Greater, _) => Self::Truth(other.is_below(self)),
            (_, Operator::AtMost, _) => Self::Truth(!other.is_below(self)),
            (_, Operator::AtLeast, _) => Self::Truth(!self.is_below(other)),
            (Self::Number(a), Operator::Add, Self::Number(b)) => Self::checked(a.plus(b), span),
            (Self::Number(a), Operator::Subtract, Self::Number(b)) => Self::checked(a.minus(b), span),
            (Self::Number(a), Operator::Multiply, Self::Number(b)) => Self::checked(a.times(b), span),
            (Self::Number(a), Operator::Divide, Self::Number(b)) => a
                .over(b)
                .map_or(Self::Fault(Fault::DivisionByZero, span), |quotient| Self::checked(quotient, span)),
            _ => Self::Forbidden,
        }
    }

    pub fn extreme(&self, other: &Self, greatest: bool) -> Self {
        match (self, other) {
            (fault @ Self::Fault(..), _) | (_, fault @ Self::Fault(..)) => fault.clone(),
            _ => (if self.is_below(other) == greatest { other } else { self }).clone(),
        }
    }

    /// `forbidden` is above every number.
    fn is_below(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a < b,
            _ => matches!(self, Self::Number(_)),
        }
    }

    /// About how many plain operations one on this value takes.
    pub fn weight(&self) -> usize {
        if matches!(self, Self::Number(Number::Ratio(_))) { 100 } else { 1 }
    }
}
