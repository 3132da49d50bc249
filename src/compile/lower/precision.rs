//! Rounding each cost once.

use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::number::{Decimal, Number, Rounding};
use crate::base::source::Span;
use crate::problem::{Cost, FORBIDDEN, MAX_TOTAL};

/// With no `precision` statement, costs are held to at most this many places.
pub(super) const MOST_PLACES: u32 = 6;

pub(super) struct Precision {
    declared: Option<u32>,
    /// The places that the costs so far need.
    pub places: u32,
    /// The first cost in the source that was rounded with no `precision` to say so.
    rounded: Option<Span>,
}

impl Precision {
    pub fn new(declared: Option<u32>) -> Self {
        Self { declared, places: declared.unwrap_or(0), rounded: None }
    }

    /// Rounds a table's costs, where `None` is forbidden, and returns them with their places. A later table may need
    /// more places, but widening then is exact. `span` gives the source of a cost by its index.
    pub fn round<'a>(
        &mut self,
        costs: impl Iterator<Item = Option<&'a Number>> + Clone,
        span: impl Fn(usize) -> Span,
    ) -> Fallible<(Vec<Cost>, u32)> {
        if self.declared.is_none() {
            self.places =
                costs.clone().flatten().fold(self.places, |places, cost| cost.places(places, MOST_PLACES));
        }
        let places = self.places;
        let mut rounded = Vec::with_capacity(costs.size_hint().0);
        let mut inexact = None;
        for (index, cost) in costs.enumerate() {
            let Some(cost) = cost else {
                rounded.push(FORBIDDEN);
                continue;
            };
            let scaled = cost
                .scaled(places, Rounding::Nearest)
                .filter(|scaled| scaled.0.unsigned_abs() <= MAX_TOTAL as u128);
            let (digits, exact) = scaled.ok_or_else(|| too_large(span(index), places))?;
            inexact = inexact.or((!exact).then_some(index));
            rounded.push(digits as Cost);
        }
        if self.declared.is_none() {
            self.rounded = self.rounded.into_iter().chain(inexact.map(span)).min();
        }
        Ok((rounded, places))
    }

    /// Takes note of costs that are already whole at `places`, and says whether they can stay as they are.
    pub fn accepts(&mut self, places: u32) -> bool {
        if self.declared.is_none() {
            self.places = self.places.max(places);
        }
        places <= self.places
    }

    /// Takes note of a cost that will be rounded later, and is exact at so many places, or with `None` at no number of them.
    pub fn expect(&mut self, places: Option<u32>, span: Span) {
        let exact = places.filter(|&places| places <= MOST_PLACES);
        if self.declared.is_none() {
            self.places = self.places.max(exact.unwrap_or(MOST_PLACES));
            self.rounded = self.rounded.into_iter().chain(exact.is_none().then_some(span)).min();
        }
    }

    /// What costs at `places` must be multiplied by.
    pub fn factor(&self, places: u32) -> Cost {
        10i64.pow(self.places - places)
    }

    pub fn warning(&self) -> Option<Diagnostic> {
        let warning = Diagnostic::new(
            Code::Rounded,
            format!("some costs were rounded to {MOST_PLACES} decimal places"),
        );
        Some(
            warning
                .label(self.rounded?, "such as this one")
                .help("add `precision 2`, or another number of places, to choose the rounding"),
        )
    }
}

pub(super) fn too_large(span: Span, places: u32) -> Diagnostic {
    let most = Decimal::new(MAX_TOTAL, places).trimmed();
    let fewer = if places > 0 { ", or fewer decimal places with `precision`" } else { "" };
    Diagnostic::new(Code::CostTooLarge, "the costs are too large to add up exactly")
        .label(span, "the largest is here")
        .help(format!(
            "each unit's and link's largest cost may add up to {most}; use a larger unit of money{fewer}"
        ))
        .help("to rule a choice out, write `forbidden`")
}

/// For a formula that has no lower bound that could be found. `example` is a guarded divisor.
pub(super) fn too_low(span: Span, example: &str) -> Diagnostic {
    Diagnostic::new(Code::CostTooLarge, "this cost may fall too low to add up exactly")
        .label(span, "here")
        .help(format!(
            "keep a divisor away from 0, as in `-1 / max(0.1, {example})`, or use a larger unit of money"
        ))
}
