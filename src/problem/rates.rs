//! Links that cost a rate for each length along x and y: as their formula has it, and as a view on a grid.

use num_integer::Integer;

use super::{Cost, FORBIDDEN, PairCosts};
use crate::base::number::{Number, Rounding};
use crate::geometry::lattice::{Lattice, Offset};

/// No part of a cost is larger, so that sums of a few fit with room to spare.
const MOST_PART: Cost = 1 << 58;

/// A rate with a larger denominator is rounded to this one, which nearly always gives the same rounded costs.
const MOST_DIVISOR: i128 = 1 << 24;

/// What a link's cost rises by for each tick that its second unit lies from its first: for x and y, forwards and then
/// backwards.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slopes(pub [[Number; 2]; 2]);

impl Slopes {
    pub const LEVEL: Self = Self([const { [Number::ZERO; 2] }; 2]);

    pub fn map(&self, change: impl Fn(&Number) -> Number) -> Self {
        Self(self.0.each_ref().map(|axis| axis.each_ref().map(&change)))
    }

    pub fn zip(&self, other: &Self, combine: impl Fn(&Number, &Number) -> Number) -> Self {
        Self([0, 1].map(|axis| [0, 1].map(|way| combine(&self.0[axis][way], &other.0[axis][way]))))
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.zip(other, Number::plus)
    }

    pub fn scaled(&self, factor: Cost) -> Self {
        self.map(|slope| slope.times(&Number::decimal(factor, 0)))
    }

    /// The same link seen from its other end.
    pub fn reversed(&self) -> Self {
        Self(self.0.clone().map(|[forwards, backwards]| [backwards, forwards]))
    }
}

/// Between two different positions, a link costs `(base + x rate * x length + y rate * y length) / divisor`, rounded
/// down. Lengths count in each axis's pitch.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rates {
    /// For each axis: toward higher lines, then toward lower ones.
    pub along: [[Cost; 2]; 2],
    /// From each layer to each, in row order; `None` where that is forbidden.
    pub bases: Vec<Option<Cost>>,
    pub divisor: Cost,
}

impl Rates {
    /// The view of a link with these slopes, if the rest of its cost depends only on the layers of its ends. That is
    /// checked at every offset, so rounding and guards in the formula cannot make the view wrong.
    pub fn of(slopes: &Slopes, costs: &PairCosts) -> Option<Self> {
        let lattice = costs.lattice()?;
        let per_pitch = Slopes([0, 1].map(|axis| {
            let pitch = if lattice.sides()[axis] > 1 { lattice.axes[axis].pitch } else { 0 };
            slopes.0[axis].each_ref().map(|slope| slope.times(&Number::decimal(pitch, 0)))
        }));
        let divisor = per_pitch.0.iter().flatten().fold(1, |divisor: i128, rate| {
            divisor.lcm(&rate.denominator().unwrap_or(MOST_DIVISOR).min(MOST_DIVISOR)).min(MOST_DIVISOR)
        }) as Cost;
        let whole = |rate: &Number| Cost::try_from(rate.scaled(0, Rounding::Nearest)?.0).ok();
        let [[east, west], [north, south]] = per_pitch.scaled(divisor).0;
        let along = [[whole(&east)?, whole(&west)?], [whole(&north)?, whole(&south)?]];
        Self { along, bases: Vec::new(), divisor }.with_bases(lattice, costs)
    }

    /// The same link seen from its other end.
    pub fn reversed(&self) -> Self {
        let layers = self.bases.len().isqrt();
        Self {
            along: self.along.map(|[up, down]| [down, up]),
            bases: (0..layers * layers)
                .map(|pair| self.bases[pair % layers * layers + pair / layers])
                .collect(),
            divisor: self.divisor,
        }
    }

    /// What each of an axis's offsets adds, before the division. `None` if that is too large.
    pub fn lengthwise(&self, lattice: &Lattice, axis: usize) -> Option<Vec<Cost>> {
        let (rates, axis) = (self.along[axis], &lattice.axes[axis]);
        let cost = |&offset: &i64| rates[usize::from(offset < 0)].checked_mul(offset.abs() / axis.pitch);
        axis.offsets.iter().map(|offset| cost(offset).filter(|cost| cost.abs() <= MOST_PART)).collect()
    }

    /// Adds the bases that make the rates right at every offset between different positions, if there are any.
    fn with_bases(mut self, lattice: &Lattice, costs: &PairCosts) -> Option<Self> {
        let (x_costs, y_costs) = (self.lengthwise(lattice, 0)?, self.lengthwise(lattice, 1)?);
        let (count, zero) = (lattice.layers.len(), lattice.axes.each_ref().map(|axis| axis.zero()));
        for layers in (0..count * count).map(|pair| [pair / count, pair % count]) {
            let (mut least, mut most, mut forbids) = (Cost::MAX, Cost::MIN, false);
            for (x, x_cost) in x_costs.iter().enumerate() {
                for (y, y_cost) in y_costs.iter().enumerate() {
                    let offset = Offset { along: [x, y], layers };
                    if (layers[0] == layers[1] && [x, y] == zero)
                        || !lattice.may_occur(lattice.number(offset))
                    {
                        continue;
                    }
                    match costs.at_offset(offset)? {
                        FORBIDDEN => forbids = true,
                        cost => {
                            let scaled =
                                cost.checked_mul(self.divisor).filter(|cost| cost.abs() <= MOST_PART)?;
                            let base = scaled - x_cost - y_cost;
                            (least, most) = (least.min(base), most.max(base));
                        }
                    }
                }
                if least <= most && (forbids || most - least >= self.divisor) {
                    return None;
                }
            }
            self.bases.push((least <= most).then_some(most));
        }
        Some(self)
    }
}
