//! Recognising, from its costs by offset, a link that costs a rate times the Manhattan distance.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::lattice::{Lattice, Offset};
use super::{Cost, FORBIDDEN};

/// No part of a fitted cost is larger, so that sums of a few fit with room to spare.
const MOST_PART: Cost = 1 << 58;

/// A rounded rate is looked for among fractions with at most this denominator.
const MOST_DIVISOR: Cost = 2000;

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

/// The costs of a link, one for each offset of the lattice.
#[derive(Clone, Copy)]
struct Table<'a> {
    lattice: &'a Lattice,
    costs: &'a [Cost],
}

impl Rates {
    /// Rates that give exactly `costs` at every offset that may occur between different positions.
    pub fn fit(lattice: &Lattice, costs: &[Cost]) -> Option<Self> {
        let table = Table { lattice, costs };
        let whole = [0, 1].map(|axis| [true, false].map(|rising| table.slope(axis, rising)));
        table.with_bases(whole, 1).or_else(|| {
            let (rate, divisor) = table.rounded_rate()?;
            let [x, y] = table.pitches().map(|pitch| rate.checked_mul(pitch));
            table.with_bases([[x?; 2], [y?; 2]], divisor)
        })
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
}

impl Table<'_> {
    /// The cost at an offset, if two different positions may lie at it.
    #[inline(always)]
    fn at(&self, offset: Offset) -> Option<Cost> {
        let (lattice, number) = (self.lattice, self.lattice.number(offset));
        let is_same = offset.layers[0] == offset.layers[1]
            && offset.along[0] == lattice.axes[0].zero()
            && offset.along[1] == lattice.axes[1].zero();
        (!is_same && lattice.may_occur(number)).then(|| self.costs[number])
    }

    fn layer_pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        let layers = self.lattice.layers.len();
        (0..layers * layers).map(move |pair| [pair / layers, pair % layers])
    }

    /// The rise for each pitch between the first two neighbouring offsets on one side of 0; or 0 if there are none.
    fn slope(&self, axis: usize, rising: bool) -> Cost {
        let (along, across) = (&self.lattice.axes[axis], self.lattice.axes[1 - axis].offsets.len());
        let zero = along.zero();
        for layers in self.layer_pairs() {
            for (step, other) in (0..zero).flat_map(|step| (0..across).map(move |other| (step, other))) {
                let ends = [step, step + 1].map(|step| if rising { zero + step } else { zero - step });
                let cost = |index: usize| {
                    let along = if axis == 0 { [index, other] } else { [other, index] };
                    self.at(Offset { along, layers }).filter(|&cost| cost != FORBIDDEN)
                };
                if let [Some(near), Some(far)] = ends.map(cost) {
                    return (far - near)
                        / ((along.offsets[ends[1]] - along.offsets[ends[0]]).abs() / along.pitch);
                }
            }
        }
        0
    }

    /// The rates with the bases that make them right at every offset, if there are any.
    fn with_bases(&self, along: [[Cost; 2]; 2], divisor: Cost) -> Option<Rates> {
        let mut rates = Rates { along, bases: Vec::new(), divisor };
        let (x_costs, y_costs) = (rates.lengthwise(self.lattice, 0)?, rates.lengthwise(self.lattice, 1)?);
        for layers in self.layer_pairs() {
            let (mut least, mut most, mut forbids) = (Cost::MAX, Cost::MIN, false);
            for (x, x_cost) in x_costs.iter().enumerate() {
                for (y, y_cost) in y_costs.iter().enumerate() {
                    match self.at(Offset { along: [x, y], layers }) {
                        None => {}
                        Some(FORBIDDEN) => forbids = true,
                        Some(cost) => {
                            let base = cost.checked_mul(divisor).filter(|cost| cost.abs() <= MOST_PART)?
                                - x_cost
                                - y_cost;
                            (least, most) = (least.min(base), most.max(base));
                        }
                    }
                }
                if least <= most && (forbids || most - least >= divisor) {
                    return None;
                }
            }
            rates.bases.push((least <= most).then_some(most));
        }
        Some(rates)
    }

    /// Each axis's pitch, in the greatest length that divides both.
    fn pitches(&self) -> [i64; 2] {
        let pitches =
            self.lattice.axes.each_ref().map(|axis| if axis.lines.len() > 1 { axis.pitch } else { 0 });
        pitches.map(|pitch| pitch / pitches[0].gcd(&pitches[1]).max(1))
    }

    /// The simplest fraction that, as a rate along both axes, comes within rounding of the costs. It is found by
    /// descending the Stern-Brocot tree.
    fn rounded_rate(&self) -> Option<(Cost, Cost)> {
        let curves: Vec<_> =
            self.layer_pairs().map(|layers| self.by_length(layers)).collect::<Option<_>>()?;
        let ends = curves.iter().filter_map(|curve| curve.iter().min().zip(curve.iter().max()));
        let (near, far) = ends.max_by_key(|(near, far)| far.0 - near.0)?;
        let length = far.0 - near.0;
        let whole = (2 * (far.1 - near.1) + length).checked_div_euclid(2 * length)?;
        let (mut low, mut trial, mut high) = ((whole - 1, 1), (whole, 1), (whole + 1, 1));
        while trial.1 <= MOST_DIVISOR {
            let (spread, is_too_low) = curves.iter().filter_map(|curve| misfit(curve, trial)).max()?;
            if spread < trial.1.into() {
                return Some((trial.0.try_into().ok()?, trial.1));
            }
            // Each trial is within 1 / its denominator of any rate that is still possible.
            if spread > 2 * (length + i128::from(trial.1)) {
                break;
            }
            *(if is_too_low { &mut low } else { &mut high }) = trial;
            trial = (low.0 + high.0, low.1 + high.1);
        }
        None
    }

    /// Each Manhattan length with its cost; `None` if one has two.
    fn by_length(&self, layers: [usize; 2]) -> Option<Vec<(i128, i128)>> {
        let ([x, y], pitches, mut costs) = (&self.lattice.axes, self.pitches(), FxHashMap::default());
        for (row, along_x) in x.offsets.iter().enumerate() {
            for (column, along_y) in y.offsets.iter().enumerate() {
                let length = along_x.abs() / x.pitch * pitches[0] + along_y.abs() / y.pitch * pitches[1];
                if let Some(cost) = self.at(Offset { along: [row, column], layers })
                    && *costs.entry(length).or_insert(cost) != cost
                {
                    return None;
                }
            }
        }
        let allowed = costs.into_iter().filter(|entry| entry.1 != FORBIDDEN);
        Some(allowed.map(|(length, cost)| (length.into(), cost.into())).collect())
    }
}

/// How far costs stray from a rate times their lengths, times its divisor, and whether the rate is too low.
fn misfit(points: &[(i128, i128)], (rate, divisor): (i128, Cost)) -> Option<(i128, bool)> {
    let rests = || points.iter().map(|&(length, cost)| (cost * i128::from(divisor) - rate * length, length));
    let (least, most) = (rests().min()?, rests().max()?);
    Some((most.0 - least.0, most.1 > least.1))
}
