//! Searches on floors count costs in a small fraction of the model's last decimal place, and round them down.

use crate::base::number::{Number, Rounding};
use crate::problem::{Cost, MAX_TOTAL};
use crate::solve::packing::sides::MOST_MAGNITUDE;

const MOST_PLACES: u32 = 24;
/// A layout is proved once no other can be cheaper by all but one part in this many of the last decimal place.
const MARGIN_PARTS: i64 = 1024;

pub(in crate::solve::packing) struct Scale {
    pub places: u32,
    cost_places: u32,
    /// A formula that can be far above this counts as this, so that it leaves digits for the others.
    limit: f64,
    terms: usize,
}

impl Scale {
    /// For formulas with these ranges.
    pub fn of(ranges: &[[f64; 2]], cost_places: u32) -> Self {
        let (room, terms) = (MOST_MAGNITUDE as f64 / 4.0, ranges.len().max(1));
        let limit = room / terms as f64 / libm::exp10(f64::from(cost_places.min(4) + 2));
        let scale = Self { places: 0, cost_places, limit, terms };
        let magnitude: f64 = ranges.iter().map(|&range| scale.magnitude(range)).sum();
        Self { places: (libm::log10(room / magnitude) as u32).min(MOST_PLACES), ..scale }
    }

    fn magnitude(&self, [least, most]: [f64; 2]) -> f64 {
        if most < self.limit {
            most.abs().max(least.abs())
        } else {
            (self.limit / 1e3).max(100.0 * least.abs()).min(most.abs().max(least.abs()))
        }
    }

    pub fn factor(&self) -> f64 {
        10i128.pow(self.places) as f64
    }

    /// Sums of costs of at most this size fit.
    pub fn largest(&self) -> Cost {
        MAX_TOTAL / self.terms as Cost
    }

    /// No layout has less for a formula than the first, and none is counted as having more than the second.
    pub fn range(&self, range @ [least, most]: [f64; 2]) -> [Cost; 2] {
        let outwards = |cost: f64, sign: f64| {
            (cost * self.factor() + sign * (1e-12 * (cost * self.factor()).abs() + 2.0)) as Cost
        };

        let most = outwards(most.min(self.magnitude(range)), 1.0).clamp(-self.largest(), self.largest());
        [outwards(least, -1.0).max(if least < 0.0 { Cost::MIN } else { 0 }).min(most), most]
    }

    fn whole(&self, cost: &Number) -> Cost {
        let beyond = if *cost < Number::ZERO { -MAX_TOTAL } else { MAX_TOTAL };
        cost.scaled(self.places, Rounding::Down)
            .and_then(|scaled| Cost::try_from(scaled.0).ok())
            .unwrap_or(beyond)
            .clamp(-MAX_TOTAL, MAX_TOTAL)
    }

    pub fn exact(&self, cost: Cost) -> Number {
        Number::decimal(cost, self.places)
    }

    /// A bound as it is reported.
    pub fn rounded_down(&self, bound: Cost) -> Cost {
        let (bound, _) =
            self.exact(bound).scaled(self.cost_places, Rounding::Down).expect("twelve more places fit");
        bound.clamp((-MAX_TOTAL).into(), MAX_TOTAL.into()) as Cost
    }

    /// What a search must beat, once it has a layout with this total: in general, all that is reported as the same.
    /// The margin makes up for bounds that are rounded down and for totals that are only estimated.
    pub fn cutoff_after(&self, total: &Number) -> Cost {
        let margin = Number::decimal(1, self.cost_places)
            .over(&Number::decimal(MARGIN_PARTS, 0))
            .expect("it is not 0");
        let Some((rounded, _)) =
            total.plus(&margin).plus(&margin).scaled(self.cost_places, Rounding::Nearest)
        else {
            return MAX_TOTAL;
        };
        let same =
            Number::decimal(rounded, self.cost_places).minus(&Number::decimal(5, self.cost_places + 1));
        let cutoff = same.min(total.minus(&margin));
        -self.whole(&cutoff.negated())
    }

    /// The same, for a search that must beat a reported total.
    pub fn cutoff_below(&self, total: Cost) -> Cost {
        self.cutoff_after(
            &Number::decimal(total, self.cost_places).minus(&Number::decimal(5, self.cost_places + 1)),
        )
    }

    /// Whether a bound shows that no layout is cheaper than a total by one in the last place.
    pub fn proves(&self, bound: Cost, total: &Number) -> bool {
        self.exact(bound).plus(&Number::decimal(1, self.cost_places)) > *total
    }
}
