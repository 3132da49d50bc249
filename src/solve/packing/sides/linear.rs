//! Costs as rates, for the bounds that count lengths: no link costs less than a constant plus a rate along each axis.

use rustc_hash::FxHashMap;

use super::curve::Curve;
use super::tables::{CostTables, Table, Term};
use crate::geometry::Rect;
use crate::problem::{ByOffset, Cost, FORBIDDEN, MAX_TOTAL, PairCosts, add};
use crate::solve::driver::{Control, Stopped};
use crate::solve::packing::plot::{Edge, EdgeCosts};
use crate::solve::packing::term_bounds::TermBounds;

struct Linear<'a> {
    tables: &'a CostTables<'a>,
    /// For each code of the tables that share some, in ticks: the longest offset along x, along y, and along both.
    longest: FxHashMap<*const u32, Vec<Option<[i64; 3]>>>,
}

impl Linear<'_> {
    /// A rate for a step along each of some axes, and the least that an edge costs besides. `None` if it has no such rate.
    fn of(
        &mut self,
        edge: usize,
        axes: [bool; 2],
        control: &Control,
    ) -> Result<Option<([Cost; 2], Cost)>, Stopped> {
        control.check()?;
        let (tables, own) = (self.tables, &self.tables.plot.edges[edge]);
        let all: &[PairCosts] = match &own.costs {
            EdgeCosts::Table(costs) => std::slice::from_ref(costs),
            EdgeCosts::Oriented(all) => all.as_flattened(),
            EdgeCosts::Formula(_) => &[],
        };
        let is_stray = |unit: usize| tables.modes[unit].iter().any(|mode| mode.layer.stray.is_some());
        let rates = match all.first() {
            None => tables.rates(edge, control)?,
            Some(_) if own.ends.into_iter().any(is_stray) => [0; 2],
            Some(costs) => [0, 1].map(|axis| self.rate_on_a_grid(own.ends, costs, axis).unwrap_or(0).max(0)),
        };
        let rates = [0, 1].map(|axis| if axes[axis] { rates[axis] } else { 0 });
        let intercept = match all {
            _ if (0..2).any(|axis| axes[axis] && rates[axis] == 0) => None,
            [] => Some(tables.intercept(edge, rates, control)?),
            _ => all
                .iter()
                .try_fold(FORBIDDEN, |least, costs| Some(least.min(self.intercept_on_a_grid(costs, rates)?))),
        };
        Ok(intercept.map(|intercept| (rates, intercept)))
    }

    fn rate_on_a_grid(&self, units: [usize; 2], costs: &PairCosts, axis: usize) -> Option<Cost> {
        let (frame, [a, b]) = (&self.tables.frame, units.map(|unit| self.tables.modes[unit].first()));
        let cost = |steps: i64| {
            let offset =
                frame.offset([a?.layer, b?.layer], if axis == 0 { [steps, 0] } else { [0, steps] })?;
            costs.at_offset(offset).filter(|&cost| cost != FORBIDDEN)
        };
        let far = Some(frame.size[axis] - 1).filter(|&far| far > 0)?;
        let rate = |sign: i64| Some((cost(sign * far)? - cost(sign * (far / 2))?) / (far - far / 2));
        rate(1).min(rate(-1))
    }

    /// It goes by the table's distinct values, since a dense chart has many tables that differ only in those.
    fn intercept_on_a_grid(&mut self, costs: &PairCosts, rates: [Cost; 2]) -> Option<Cost> {
        let (ByOffset { codes, values, .. }, lattice) = (costs.as_offsets()?, costs.lattice()?);
        let longest = self.longest.entry(codes.as_ptr()).or_insert_with(|| {
            let mut longest = vec![None::<[i64; 3]>; values.len()];
            for number in (0..lattice.offset_count()).filter(|&number| lattice.may_occur(number)) {
                let [x, y] =
                    [0, 1].map(|axis| lattice.axes[axis].offsets[lattice.offset(number).along[axis]].abs());
                let [along_x, along_y, both] = longest[codes[number] as usize].unwrap_or_default();
                longest[codes[number] as usize] = Some([along_x.max(x), along_y.max(y), both.max(x + y)]);
            }
            longest
        });
        let [step_x, step_y] = self.tables.frame.step.map(i128::from);
        let (x, y) = (i128::from(rates[0]) * step_y, i128::from(rates[1]) * step_x);
        let mut least = FORBIDDEN;
        for (&value, lengths) in values.iter().zip(longest.iter()).filter(|entry| *entry.0 != FORBIDDEN) {
            let Some(lengths) = lengths else { continue };
            let mut parts = [x - x.min(y), y - x.min(y), x.min(y)].into_iter().zip(lengths);
            let sum = parts
                .try_fold(0i128, |sum, (rate, &length)| sum.checked_add(rate.checked_mul(length.into())?))?;
            least = least.min(
                value
                    .checked_add(Cost::try_from((-sum).div_euclid(step_x * step_y)).ok()?)?
                    .max(Cost::MIN / 2),
            );
        }
        Some(least)
    }
}

impl CostTables<'_> {
    /// For each edge a rate for a step along each of some axes, and the least that a layout costs besides. An edge that
    /// has no such rate, or does not `suit`, counts at its least.
    pub(in crate::solve::packing) fn as_rates(
        &self,
        least: &TermBounds,
        axes: [bool; 2],
        suits: impl Fn(&Edge) -> bool,
        control: &Control,
    ) -> Result<(Vec<[Cost; 2]>, Cost), Stopped> {
        let mut linear = Linear { tables: self, longest: FxHashMap::default() };
        let (mut all, mut constant) = (Vec::new(), least.units.iter().copied().fold(least.whole, add));
        for (index, edge) in self.plot.edges.iter().enumerate() {
            let found = if suits(edge) { linear.of(index, axes, control)? } else { None };
            let (rates, intercept) = found.unwrap_or(([0; 2], least.edges[index]));
            all.push(rates);
            constant = add(constant, intercept).max(-MAX_TOTAL);
        }
        Ok((all, constant))
    }

    /// For each axis, the least that a step costs an edge whose units are far apart along it.
    fn rates(&self, edge: usize, control: &Control) -> Result<[Cost; 2], Stopped> {
        let (multiplier, mut rates) = (self.of_term(Term::Edge(edge)).multiplier, [None; 2]);
        for table in self.tables(Term::Edge(edge)) {
            for (apart, envelope) in self.envelopes(table, control)? {
                for axis in (0..2).filter(|&axis| apart.is_none_or(|apart| apart == axis)) {
                    let curve @ Curve { range: [low, high], .. } = envelope.curve(axis);
                    let falling = (low < high.min(0)).then(|| -curve.slope(low) - multiplier[axis]);
                    let rising = (low.max(0) < high).then(|| curve.slope(high - 1) + multiplier[axis]);
                    rates[axis] = [rates[axis], falling, rising].into_iter().flatten().min();
                }
            }
        }
        Ok(rates.map(|rate| rate.unwrap_or(0).max(0)))
    }

    /// The least that an edge costs above these rates times the steps between its units. `FORBIDDEN` if it allows nothing.
    fn intercept(&self, edge: usize, rates: [Cost; 2], control: &Control) -> Result<Cost, Stopped> {
        let (multiplier, mut least) = (self.of_term(Term::Edge(edge)).multiplier, FORBIDDEN);
        for table in self.tables(Term::Edge(edge)) {
            for (_, envelope) in self.envelopes(table, control)? {
                let along = |axis: usize| {
                    let curve = envelope.curve(axis);
                    let bends = curve.pieces.iter().map(|piece| piece.from).chain([0]).chain(curve.range);
                    let above = |at: i64| {
                        i128::from(curve.value(at) + multiplier[axis] * at)
                            - i128::from(rates[axis]) * i128::from(at.abs())
                    };
                    bends.map(|at| above(at.clamp(curve.range[0], curve.range[1]))).min().unwrap_or(0)
                };
                least =
                    least
                        .min((i128::from(envelope.base) + along(0) + along(1)).max((Cost::MIN / 2).into())
                            as Cost);
            }
        }
        Ok(least)
    }

    /// For each mode of a unit, a rectangle that holds the crossings that it may have.
    pub(in crate::solve::packing) fn areas(&self, unit: usize) -> impl Iterator<Item = Rect<i64>> {
        let area = move |table: Table| {
            self.envelopes_now(table)
                .first()
                .map_or(self.modes[unit][table.modes[0]].area, |side| side.1.area)
        };
        self.tables(Term::Unit(unit)).map(area)
    }

    /// A bound on a unit's own cost, where its crossing along an axis is within a range. `FORBIDDEN` if it cannot be.
    pub(in crate::solve::packing) fn least_within(
        &self,
        unit: usize,
        axis: usize,
        [first, last]: [i64; 2],
    ) -> Cost {
        let multiplier = self.of_term(Term::Unit(unit)).multiplier;
        let least = |table: Table| {
            let (_, envelope) = self.envelopes_now(table).first()?;
            let along = |own: usize| {
                let curve = envelope.curve(own);
                let [low, high] = if own == axis {
                    [first.max(curve.range[0]), last.min(curve.range[1])]
                } else {
                    curve.range
                };
                let at = (low <= high).then(|| curve.touching(-multiplier[own])[0].clamp(low, high))?;
                Some(curve.value(at) + multiplier[own] * at)
            };
            Some(envelope.base + along(0)? + along(1)?)
        };
        self.tables(Term::Unit(unit)).filter_map(least).min().unwrap_or(FORBIDDEN)
    }
}
