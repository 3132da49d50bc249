//! Lagrangian multipliers that carry the pull of far anchors into every link between them.
//!
//! A line that is stretched between a feed in the west and a store in the east is long, though each link alone could
//! be short. So a price for each step along x or y is taken off one term and put on the next, round a cycle through
//! the origin. No total changes, but the minima rise. The prices are a flow, found by cancelling cycles at ever finer
//! scales.

use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use num_integer::Integer;
use rayon::prelude::*;

use super::envelope::Envelope;
use super::tables::{CostTables, MOST_MAGNITUDE, Term};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, FORBIDDEN};
use crate::solve::driver::{Budget, Control, Meter, Step, Stopped, Work};
use crate::solve::packing::MOST_PREPARATION;
use crate::solve::packing::plot::Plot;
use crate::solve::packing::term_bounds::TermBounds;

/// They are looked for with this much, at so many scales on a grid and on floors, and kept if they add this share to the minima.
const MOST_WORK: Work = Work(1e9);
const SCALES: [u32; 2] = [10, 14];
const STEEPEST: Cost = 8;
const LEAST_GAIN: f64 = 0.02;
const DIRECTIONS: [[Cost; 2]; 4] = [[1, 0], [0, 1], [1, 1], [1, -1]];

/// A term as an arc between units, of which the origin is one more.
struct Arc {
    term: Term,
    ends: [usize; 2],
    /// Cells with their costs, among which the least is, or nearly, under any multiplier.
    samples: Vec<([i64; 2], Cost)>,
    multiplier: [Cost; 2],
}

impl Arc {
    fn minimum(&self, by: [Cost; 2]) -> Cost {
        let multiplier = [0, 1].map(|axis| self.multiplier[axis] + by[axis]);
        self.samples
            .iter()
            .map(|&([x, y], cost)| cost - multiplier[0] * x - multiplier[1] * y)
            .min()
            .unwrap_or(0)
    }

    /// What the minimum gains if the multiplier goes a step forwards, or back. `None` if that would be too steep.
    fn gains(&self, step: [Cost; 2], steepest: Cost) -> [Option<Cost>; 2] {
        let now = self.minimum([0; 2]);
        [step, step.map(|step| -step)].map(|by| {
            (0..2)
                .all(|axis| (self.multiplier[axis] + by[axis]).abs() <= steepest)
                .then(|| self.minimum(by) - now)
        })
    }
}

impl<'a> CostTables<'a> {
    /// `None` if the positions are not on an even grid, or the costs are too large.
    pub fn new(
        plot: &'a Plot<'a>,
        least: &TermBounds,
        memory: Bytes,
        budget: &mut Budget,
        control: &Control,
    ) -> Step<Option<Self>> {
        let Some(mut tables) = Self::unpriced(plot, least, memory, budget)? else { return Ok(None) };
        tables.tighten_minima(&mut Meter::with_grace(control, MOST_PREPARATION));
        tables.is_convex = tables.has_no_branches(control);
        // After a stop there are none, which is still right.
        let _ = tables.find_multipliers(&mut Meter::new(control, MOST_WORK), memory / 4.0, control);
        let _ = tables.find_prices(control);
        Ok(Some(tables))
    }

    /// They are kept if they raise the minima by enough to make up for the symmetries that they break.
    fn find_multipliers(
        &mut self,
        meter: &mut Meter,
        memory: Bytes,
        control: &Control,
    ) -> Result<(), Stopped> {
        if self.is_convex || self.line.iter().filter(|term| matches!(term, Term::Unit(_))).count() < 2 {
            return Ok(());
        }
        if meter.spend(self.line.iter().map(|&term| self.preparation(term)).sum()).is_err() {
            return Ok(());
        }
        // It gives up if the samples do not fit.
        let room = AtomicIsize::new(memory.0 as isize);
        let fitting = |arc: Arc| {
            let bytes = size_of_val(&arc.samples[..]) as isize;
            if room.fetch_sub(bytes, Relaxed) >= bytes { Ok(arc) } else { Err(Stopped) }
        };
        let mut arcs = self
            .line
            .par_iter()
            .filter(|&&term| !matches!(term, Term::Edge(edge) if !self.plot.edges[edge].is_by_offset()))
            .map(|&term| self.arc(term, control).and_then(fitting))
            .collect::<Result<Vec<Arc>, _>>()?;
        let [columns, rows] = self.frame.size;
        let [least, most] = self.plot.range();
        // Where rules leave no layout the gains have no end, so no price goes far above all rates together.
        let steepest = (MOST_MAGNITUDE / (columns + rows) / (4 * arcs.len() as Cost))
            .min((most - least) / (columns + rows) * STEEPEST + STEEPEST);
        let mut scale = ((most - least) / (columns + rows) / arcs.len() as Cost).clamp(1, steepest.max(1));
        let mut finest = scale >> SCALES[usize::from(self.plot.floors.is_some())];
        // Prices that are multiples of what all rates are can cancel a rate exactly.
        if let Some(grain) =
            self.grain_of_rates(control)?.filter(|grain| (finest + 1..=scale).contains(grain))
        {
            (scale, finest) = (grain << (scale / grain).ilog2(), grain - 1);
        }
        'scales: while scale > finest {
            for direction in DIRECTIONS.into_iter().chain(DIRECTIONS) {
                let step = direction.map(|sign| sign * scale);
                if cancel_cycles(&mut arcs, self.plot.unit_count() + 1, step, steepest, meter).is_err() {
                    break 'scales;
                }
            }
            scale /= 2;
        }
        arcs.retain(|arc| arc.multiplier != [0; 2]);
        let mut minima = Vec::new();
        for arc in &arcs {
            minima.push(self.priced_minimum(arc, control)?);
        }
        let gain: Cost =
            arcs.iter().zip(&minima).map(|(arc, minimum)| minimum - self.of_term(arc.term).minimum).sum();
        if gain as f64 > LEAST_GAIN * (self.minimum - least) as f64 {
            for (arc, minimum) in arcs.iter().zip(minima) {
                self.reprice(arc.term, minimum, arc.multiplier);
            }
        }
        Ok(())
    }

    /// On floors, the greatest cost that divides every slope of an exact envelope.
    fn grain_of_rates(&self, control: &Control) -> Result<Option<Cost>, Stopped> {
        let mut grain = 0;
        for table in
            self.line.iter().filter(|_| self.plot.floors.is_some()).flat_map(|&term| self.tables(term))
        {
            for (_, envelope) in self.envelopes(table, control)?.iter().filter(|side| side.1.is_exact()) {
                let slopes = (0..2).flat_map(|axis| envelope.curve(axis).pieces).map(|piece| piece.slope);
                grain = slopes.fold(grain, |grain, slope| slope.gcd(&grain));
            }
        }
        Ok((grain > 0).then_some(grain))
    }

    fn arc(&self, term: Term, control: &Control) -> Result<Arc, Stopped> {
        let mut samples = Vec::new();
        for table in self.tables(term) {
            control.check()?;
            let costs = |cell| self.cost(table, cell, [cell; 2]);
            for (_, envelope) in self.envelopes(table, control)? {
                let [columns, rows] = [0, 1].map(|axis| sampled_lines(envelope, axis));
                let cells = columns.iter().flat_map(|&x| rows.iter().map(move |&y| [x, y]));
                samples.extend(cells.map(|cell| (cell, costs(cell))).filter(|sample| sample.1 != FORBIDDEN));
            }
        }
        samples.sort_unstable();
        samples.dedup_by_key(|sample| sample.0);
        samples.shrink_to_fit();
        let ends =
            if let Term::Unit(unit) = term { [self.plot.unit_count(), unit] } else { self.units(term) };
        Ok(Arc { term, ends, samples, multiplier: [0; 2] })
    }

    /// The least of a term under its arc's multiplier, from every cell that could have it.
    fn priced_minimum(&self, arc: &Arc, control: &Control) -> Result<Cost, Stopped> {
        if self.plot.floors.is_some() {
            return control.check().map(|()| self.least(arc.term, arc.multiplier));
        }
        let mut minimum = None;
        for table in self.tables(arc.term) {
            let costs = self.grid_costs(table);
            for (_, envelope) in self.envelopes(table, control)? {
                control.check()?;
                let [columns, rows] = [0, 1].map(|axis| match envelope.curve(axis).range {
                    [low, high] if !envelope.is_exact() => (low..=high).collect(),
                    _ => sampled_lines(envelope, axis),
                });
                for [x, y] in columns.iter().flat_map(|&x| rows.iter().map(move |&y| [x, y])) {
                    let cost = costs([x, y]);
                    if cost != FORBIDDEN {
                        let priced = cost - arc.multiplier[0] * x - arc.multiplier[1] * y;
                        minimum = Some(priced.min(minimum.unwrap_or(priced)));
                    }
                }
            }
        }
        // With no cell there is no layout, and any minimum is true.
        Ok(minimum.unwrap_or(0))
    }
}

/// The edges of an envelope and the corners of its curve; or, if that is not exact, lines ever further from its cheapest.
fn sampled_lines(envelope: &Envelope, axis: usize) -> Vec<i64> {
    let curve = envelope.curve(axis);
    let mut lines = curve.range.to_vec();
    if envelope.is_exact() {
        lines.extend(curve.pieces.iter().map(|piece| piece.from));
    } else {
        let mut away = 0;
        while away < curve.range[1] - curve.range[0] {
            lines.extend(
                [-away, away]
                    .map(|away| (envelope.cheapest[axis] + away).clamp(curve.range[0], curve.range[1])),
            );
            away += (1 + away / 3).max((curve.range[1] - curve.range[0]) / 128);
        }
    }
    lines.sort_unstable();
    lines.dedup();
    lines
}

/// Adds `step` to the multipliers round any cycle whose minima gain by it.
fn cancel_cycles(
    arcs: &mut [Arc],
    nodes: usize,
    step: [Cost; 2],
    steepest: Cost,
    meter: &mut Meter,
) -> Result<(), Stopped> {
    let work = |arc: &Arc| Work(6.0 * arc.samples.len() as f64);
    meter.spend(arcs.iter().map(work).sum())?;
    let mut gains: Vec<_> = arcs.iter().map(|arc| arc.gains(step, steepest)).collect();
    while let Some(cycle) = gainful_cycle(arcs, &gains, nodes, meter)? {
        for &(index, way) in &cycle {
            let arc = &mut arcs[index];
            arc.multiplier = [0, 1].map(|axis| arc.multiplier[axis] + [step[axis], -step[axis]][way]);
            gains[index] = arc.gains(step, steepest);
        }
        meter.spend(cycle.iter().map(|&(index, _)| work(&arcs[index])).sum())?;
    }
    Ok(())
}

/// By Bellman and Ford. Each arc comes with the index of the end at which the cycle enters it.
fn gainful_cycle(
    arcs: &[Arc],
    gains: &[[Option<Cost>; 2]],
    nodes: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<(usize, usize)>>, Stopped> {
    let (mut best, mut through, mut last) = (vec![0i128; nodes], vec![(0, 0); nodes], None);
    for _ in 0..nodes {
        meter.spend(Work(10.0 * arcs.len() as f64))?;
        last = None;
        for (index, way) in (0..arcs.len()).flat_map(|index| [(index, 0), (index, 1)]) {
            let (from, to) = (arcs[index].ends[way], arcs[index].ends[1 - way]);
            if let Some(sum) =
                gains[index][way].map(|gain| best[from] + i128::from(gain)).filter(|&sum| sum > best[to])
            {
                (best[to], through[to], last) = (sum, (index, way), Some(to));
            }
        }
        if last.is_none() {
            break;
        }
    }
    let Some(last) = last else { return Ok(None) };
    let before = |node: usize| arcs[through[node].0].ends[through[node].1];
    let start = (0..nodes).fold(last, |node, _| before(node));
    let others = std::iter::successors(Some(before(start)), |&node| Some(before(node)))
        .take_while(|&node| node != start);
    Ok(Some(others.chain([start]).map(|node| through[node]).collect()))
}
