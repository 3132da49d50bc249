//! What a formula can come to at one position or pair of positions.

use std::sync::Arc;

use super::formula::{Function, Operator, Step};
use super::record::BadCell;
use super::{Datum, Table, Text};
use crate::base::number::{NoPower, Number, Rounding};
use crate::base::source::Span;
use crate::sheet::is_forbidden;

/// A fault is a value, so that one in the branch that an `if` does not take does no harm.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Number(Number),
    Forbidden,
    Truth(bool),
    Position(usize),
    /// The position of the first or the second unit.
    End {
        end: usize,
        position: usize,
    },
    Point(Arc<[Number; 3]>),
    Zone(usize),
    Text(Arc<Text>),
    /// With the sub-expression that has it.
    Fault(Arc<(Fault, Span)>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fault {
    DivisionByZero,
    NegativeRoot,
    NegativePower,
    TooManyDigits,
    NoCoordinates(usize),
    NoAttribute(usize, Arc<str>),
    NoFloorAttribute(usize, Arc<str>),
    /// Obstacles and paths are numbered after the units.
    NoUnitAttribute(usize, Arc<str>),
    /// A lookup lacks the key on this side, or the cell of two keys that it has.
    NoKey {
        table: usize,
        side: Option<usize>,
        keys: Vec<Arc<Text>>,
    },
    Cell(Arc<BadCell>),
    NotANumber(Arc<Text>),
    NotAPosition(Arc<Text>),
    NotAZone(Arc<Text>),
    /// A unit's place on a floor is used as text.
    Nameless,
    /// On a floor, a name, a key that is no number, or a point to test is worked out from where a unit stands.
    Moving,
    /// Text is compared with a number.
    Unlike(Arc<Text>, Number),
    /// It follows from a mistake that is already reported.
    InDoubt,
}

impl Fault {
    pub fn at(self, span: Span) -> Value {
        Value::Fault(Arc::new((self, span)))
    }

    /// Whether it is a sum that has no value, rather than a mistake in the model's data.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self, Self::DivisionByZero | Self::NegativeRoot | Self::NegativePower)
    }
}

impl From<&Datum> for Value {
    fn from(datum: &Datum) -> Self {
        match datum {
            Datum::Number(number) => Self::Number(number.clone()),
            Datum::Forbidden => Self::Forbidden,
            Datum::Text(text) => Self::Text(text.clone()),
            Datum::Bad(cell) => Fault::Cell(cell.clone()).at(cell.error.span().unwrap_or_default()),
        }
    }
}

impl From<Option<Number>> for Value {
    fn from(cost: Option<Number>) -> Self {
        cost.map_or(Self::Forbidden, Self::Number)
    }
}

impl Value {
    /// What a step makes of its operands. `None` if it has none, or needs to know the positions or the zones.
    #[inline]
    pub fn of_step(step: &Step, operands: &[Self], tables: &[Option<Table>], span: Span) -> Option<Self> {
        Some(match (step, operands) {
            (Step::AsNumber, [value]) => value.as_number(span),
            (&Step::Function(function), [value]) => value.apply(function, span),
            (&Step::Operator(operator), [a, b]) => a.combine(operator, b, span),
            (Step::Min | Step::Max, [a, b]) => a.extreme(b, matches!(step, Step::Max)),
            (Step::Default, [a, b]) => a.or_default(b),
            (&Step::Lookup { table, .. }, keys) => {
                Self::looked_up(tables, table, &Vec::from_iter(keys), span)
            }
            (Step::Choice, [Self::Truth(holds), yes, no]) => (if *holds { yes } else { no }).clone(),
            (Step::Choice, [fault, ..]) => fault.clone(),
            _ => return None,
        })
    }

    /// The number that one of `tables`, a lookup, has for these keys.
    pub fn looked_up(tables: &[Option<Table>], table: usize, keys: &[&Self], span: Span) -> Self {
        let Some(Table::Lookup(lookup)) = &tables[table] else { return Fault::InDoubt.at(span) };
        let keys: Vec<Arc<Text>> = match keys.iter().map(|key| key.as_text(span)).collect() {
            Ok(keys) => keys,
            Err(fault) => return fault,
        };
        let missing = |side| Fault::NoKey { table, side, keys: keys.clone() }.at(span);
        let mut cell = 0;
        for (side, (known, key)) in lookup.sides().zip(&keys).enumerate() {
            let Some(index) = known.get_index_of(&key.text) else { return missing(Some(side)) };
            cell = cell * known.len() + index;
        }
        lookup.cells[cell].as_ref().map_or_else(|| missing(None), Self::from)
    }

    /// The point with these two or three coordinates, or the first of them that is no number.
    pub fn point(coordinates: &[&Self]) -> Self {
        let mut point = [Number::ZERO; 3];
        for (own, coordinate) in point.iter_mut().zip(coordinates) {
            let Self::Number(number) = coordinate else { return (*coordinate).clone() };
            *own = number.clone();
        }
        Self::Point(Arc::new(point))
    }

    pub fn position(&self) -> Option<usize> {
        match *self {
            Self::Position(position) | Self::End { position, .. } => Some(position),
            _ => None,
        }
    }

    /// Whether it comes of a cell that is empty, or of an attribute that this unit or position lacks.
    pub fn is_empty(&self) -> bool {
        let Self::Fault(fault) = self else { return false };
        match &fault.0 {
            Fault::Cell(cell) => cell.is_empty,
            other => matches!(
                other,
                Fault::NoAttribute(..) | Fault::NoFloorAttribute(..) | Fault::NoUnitAttribute(..)
            ),
        }
    }

    pub fn or_default(&self, default: &Self) -> Self {
        (if self.is_empty() { default } else { self }).clone()
    }

    fn checked(number: Number, span: Span) -> Self {
        if number.is_past_the_limit() { Fault::TooManyDigits.at(span) } else { Self::Number(number) }
    }

    pub fn apply(&self, function: Function, span: Span) -> Self {
        match (self, function) {
            (Self::Truth(truth), _) => Self::Truth(!truth),
            (Self::Number(number), Function::Negate) => Self::Number(number.negated()),
            (Self::Number(number), Function::Abs) => Self::Number(number.abs()),
            (Self::Number(number), Function::Ceil) => Self::Number(number.whole(Rounding::Up)),
            (Self::Number(number), Function::Floor) => Self::Number(number.whole(Rounding::Down)),
            (Self::Number(number), Function::Sqrt) => {
                number.sqrt().map_or_else(|| Fault::NegativeRoot.at(span), Self::Number)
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
            (_, Operator::Equal | Operator::Unequal, _) => match self.equals(other) {
                Ok(equal) => Self::Truth(equal == (operator == Operator::Equal)),
                Err(fault) => fault.at(span),
            },
            (_, Operator::Less, _) => Self::Truth(self.is_below(other)),
            (_, Operator::Greater, _) => Self::Truth(other.is_below(self)),
            (_, Operator::AtMost, _) => Self::Truth(!other.is_below(self)),
            (_, Operator::AtLeast, _) => Self::Truth(!self.is_below(other)),
            (Self::Number(a), Operator::Add, Self::Number(b)) => Self::checked(a.plus(b), span),
            (Self::Number(a), Operator::Subtract, Self::Number(b)) => Self::checked(a.minus(b), span),
            (Self::Number(a), Operator::Multiply, Self::Number(b)) => Self::checked(a.times(b), span),
            (Self::Number(a), Operator::Divide, Self::Number(b)) => a
                .over(b)
                .map_or_else(|| Fault::DivisionByZero.at(span), |quotient| Self::checked(quotient, span)),
            (Self::Number(a), Operator::Power, Self::Number(b)) => match a.power(b) {
                Ok(power) => Self::checked(power, span),
                Err(NoPower::ZeroToNegative) => Fault::DivisionByZero.at(span),
                Err(NoPower::NegativeToFraction) => Fault::NegativePower.at(span),
                Err(NoPower::TooManyDigits) => Fault::TooManyDigits.at(span),
            },
            _ => Self::Forbidden,
        }
    }

    /// Two cells that both hold numbers compare as numbers. One that says `forbidden` still equals that text.
    fn equals(&self, other: &Self) -> Result<bool, Fault> {
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => {
                Ok(a.text == b.text || (a.number.is_some() && a.number == b.number))
            }
            (Self::Text(text), Self::Number(number)) | (Self::Number(number), Self::Text(text)) => {
                match &text.number {
                    Some(own) => Ok(own == number),
                    None => Err(Fault::Unlike(text.clone(), number.clone())),
                }
            }
            (Self::Text(text), Self::Forbidden) | (Self::Forbidden, Self::Text(text)) => {
                Ok(is_forbidden(&text.text))
            }
            _ => Ok(self == other),
        }
    }

    pub fn as_number(&self, span: Span) -> Self {
        match self {
            Self::Text(text) => {
                text.number.clone().map_or_else(|| Fault::NotANumber(text.clone()).at(span), Self::Number)
            }
            _ => self.clone(),
        }
    }

    /// As a key or a name. A number is written with no trailing zeros. A fault comes back as it is.
    pub fn as_text(&self, span: Span) -> Result<Arc<Text>, Self> {
        let text = match self {
            Self::Text(text) => return Ok(text.clone()),
            Self::Number(number) => number.to_string(),
            Self::Forbidden => "forbidden".into(),
            _ => return Err(self.clone()),
        };
        Ok(Arc::new(Text { text, number: None, span }))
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

    /// With what it alone points to.
    pub fn bytes(&self) -> usize {
        /// A quotient, a point, a text or a fault.
        const BESIDE: usize = 144;
        let is_own = match self {
            Self::Number(number) => number.weight() > 1,
            Self::Point(point) => Arc::strong_count(point) == 1,
            Self::Text(text) => Arc::strong_count(text) == 1,
            Self::Fault(fault) => Arc::strong_count(fault) == 1,
            _ => false,
        };
        size_of::<Self>() + if is_own { BESIDE } else { 0 }
    }

    /// About how many plain operations one on this value takes.
    pub fn weight(&self) -> usize {
        if let Self::Number(number) = self { number.weight() } else { 1 }
    }
}
