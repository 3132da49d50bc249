use super::FORBIDDEN;
use crate::base::number::Number;

/// A matrix's numbers in row order, before they are rounded to costs.
#[derive(Clone)]
pub(crate) enum Cells {
    /// The usual case, kept small: each is `digits / 10^places` or `FORBIDDEN`, with as few places as will do.
    Fixed { digits: Vec<i64>, places: u32 },
    /// `None` is forbidden.
    Exact(Vec<Option<Number>>),
}

impl Cells {
    pub fn bytes(&self) -> usize {
        match self {
            Self::Fixed { digits, .. } => size_of_val(&digits[..]),
            Self::Exact(numbers) => size_of_val(&numbers[..]),
        }
    }

    pub fn get(&self, index: usize) -> Option<Number> {
        match self {
            Self::Fixed { digits, places } => Some(digits[index])
                .filter(|&digits| digits != FORBIDDEN)
                .map(|digits| Number::decimal(digits, *places)),
            Self::Exact(numbers) => numbers[index].clone(),
        }
    }
}
