//! Linear expressions with known ranges, and claims about them.

use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};

use crate::base::number::Number;

pub(super) const ONE: Number = Number::Decimal { digits: 1, places: 0 };

#[derive(Clone, Default)]
pub(super) struct Linear {
    pub constant: Number,
    /// A factor for each variable.
    pub terms: BTreeMap<usize, Number>,
    /// The least and the greatest that it can come to. They give each big M.
    pub range: [Number; 2],
}

/// The least and the greatest.
pub(super) fn extremes<'a>(numbers: impl IntoIterator<Item = &'a Number> + Clone) -> [Number; 2] {
    [numbers.clone().into_iter().min(), numbers.into_iter().max()].map(|end| end.cloned().unwrap_or_default())
}

impl From<Number> for Linear {
    fn from(constant: Number) -> Self {
        Self { range: [constant.clone(), constant.clone()], constant, terms: BTreeMap::new() }
    }
}

impl Linear {
    pub fn times(&self, factor: &Number) -> Self {
        let mut product = Self::default();
        product.add_times(self, factor);
        product
    }

    pub fn add_times(&mut self, other: &Self, factor: &Number) {
        self.constant = self.constant.plus(&other.constant.times(factor));
        for (&variable, own) in &other.terms {
            match self.terms.remove(&variable).unwrap_or_default().plus(&own.times(factor)) {
                sum if sum == Number::ZERO => {}
                sum => drop(self.terms.insert(variable, sum)),
            }
        }
        let mut ends = other.range.each_ref().map(|end| end.times(factor));
        ends.sort();
        self.range = match self.terms.is_empty() {
            true => [self.constant.clone(), self.constant.clone()],
            false => [0, 1].map(|end| self.range[end].plus(&ends[end])),
        };
    }

    /// The value beside the one flag that is 1. Exactly one must be.
    pub fn chosen<'a>(cases: impl IntoIterator<Item = (&'a Self, Number)>) -> Self {
        let cases = Vec::from_iter(cases);
        let range = extremes(cases.iter().map(|case| &case.1));
        // Only the differences need a term.
        let base = Number::ZERO.clamp(range[0].clone(), range[1].clone());
        let mut sum = Self::from(base.clone());
        cases.iter().for_each(|(flag, value)| sum.add_times(flag, &value.minus(&base)));
        Self { range, ..sum }
    }

    /// 1 if one of some flags is, of which at most one can be.
    pub fn one_of<'a>(flags: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut sum = Self::default();
        flags.into_iter().for_each(|flag| sum.add_times(flag, &ONE));
        sum.range[1] = sum.range[1].clone().min(ONE);
        sum
    }
}

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: Self) -> Linear {
        let mut sum = self.clone();
        sum.add_times(other, &ONE);
        sum
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self.times(&-ONE)
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: Self) -> Linear {
        self + &-other
    }
}

/// The constructors settle what the ranges can.
#[derive(Clone)]
pub(super) enum Claim {
    /// It lies from 0 to 1, is 0 unless the claim holds, and can be 1 if it does.
    Flag(Linear),
    NotPositive(Linear),
    All(Vec<Claim>),
    Any(Vec<Claim>),
}

impl From<bool> for Claim {
    fn from(holds: bool) -> Self {
        if holds { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }
}

impl Claim {
    pub fn flag(flag: Linear) -> Self {
        if flag.terms.is_empty() { (flag.constant > Number::ZERO).into() } else { Self::Flag(flag) }
    }

    /// For a flag that is 1 exactly if its claim holds.
    pub fn unless(flag: &Linear) -> Self {
        Self::flag(&Linear::from(ONE) - flag)
    }

    pub fn not_positive(value: Linear) -> Self {
        match value.range.each_ref().map(|end| *end <= Number::ZERO) {
            [_, true] => true.into(),
            [false, _] => false.into(),
            _ => Self::NotPositive(value),
        }
    }

    pub fn at_most(lesser: &Linear, greater: &Linear) -> Self {
        Self::not_positive(lesser - greater)
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    pub fn all(claims: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(claims, true)
    }

    pub fn any(claims: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(claims, false)
    }

    fn joined(claims: impl IntoIterator<Item = Self>, needs_all: bool) -> Self {
        let mut parts = Vec::new();
        for claim in claims {
            match (claim, needs_all) {
                (Self::All(own), true) | (Self::Any(own), false) => parts.extend(own),
                (Self::All(own) | Self::Any(own), _) if own.is_empty() => return (!needs_all).into(),
                (claim, _) => parts.push(claim),
            }
        }
        match <[Self; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) if needs_all => Self::All(parts),
            Err(parts) => Self::Any(parts),
        }
    }
}
