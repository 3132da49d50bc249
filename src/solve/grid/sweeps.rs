//! The distance transform: for a rate times the Manhattan distance, a sweep each way along each axis.

use super::area::Window;
use super::transform::Passage;
use crate::geometry::lattice::{Axis, Lattice};
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, Scale, plus, settled};

/// What a value, a base and each axis may add to a sum, so that an allowed one stays below `LARGE`.
const MOST_PART: i128 = LARGE as i128 / 8;

/// Scratch memory, for one layer.
#[derive(Default)]
pub(super) struct Sweeps {
    values: Vec<Fixed>,
    /// For each cell, the least that it is reached for from another.
    apart: Vec<Fixed>,
    /// The same from its own row, itself included.
    in_row: Vec<Fixed>,
    running: Vec<Fixed>,
    /// For each axis, up and down, the cost between each line and the next.
    steps: [[Vec<Fixed>; 2]; 2],
}

impl Sweeps {
    /// Whether the link has rates, and sums of them are exact in this scale. Rounding down commutes with adding a
    /// value only if that is whole.
    pub fn suit(passage: Passage, scale: Scale) -> bool {
        let costs = passage.costs();
        let (Some(rates), Some(lattice)) = (passage.rates(), costs.lattice()) else { return false };
        if scale.shift < 0 || (scale.shift > 0 && rates.divisor > 1) {
            return false;
        }
        let is_small = |part: i128| part.abs() << scale.shift <= MOST_PART;
        let (divisor, least) = (i128::from(rates.divisor), i128::from(costs.extent().least));
        let spans = |(axis, rates): (&Axis, [i64; 2])| {
            rates.map(|rate| i128::from(rate) * i128::from(-axis.offsets[0] / axis.pitch))
        };
        lattice.axes.iter().zip(rates.along).flat_map(spans).all(is_small)
            && rates.bases.iter().flatten().all(|&base| is_small(i128::from(base) - least * divisor))
            && (divisor == 1
                || passage
                    .values
                    .iter()
                    .all(|&value| value >= LARGE || is_small(i128::from(value) * divisor)))
    }

    /// Lowers each of `targets` to the least that it is reached for from another cell. The link must `suit`.
    #[inline(always)]
    pub fn apply(
        &mut self,
        lattice: &Lattice,
        passage: Passage,
        scale: Scale,
        window: Window,
        sources: &[Fixed],
        targets: &mut [Fixed],
    ) {
        let (costs, rates) = (passage.costs(), passage.rates().expect("the link suits sweeps"));
        for (index, axis) in lattice.axes.iter().enumerate() {
            let lines = &axis.lines[window.low[index]..window.high[index]];
            for (steps, rate) in self.steps[index].iter_mut().zip(rates.along[index]) {
                steps.clear();
                steps.extend(
                    lines.windows(2).map(|two| (rate * ((two[1] - two[0]) / axis.pitch)) << scale.shift),
                );
            }
        }
        let (plane, divisor) = (window.plane(), rates.divisor);
        for (from, sources) in sources.chunks_exact(plane).enumerate() {
            self.values.clear();
            self.values.extend_from_slice(sources);
            for value in self.values.iter_mut().filter(|value| divisor > 1 && **value < LARGE) {
                *value *= divisor;
            }
            self.along_y(window.sides()[1]);
            self.along_x(window.sides()[1]);
            for (to, targets) in targets.chunks_exact_mut(plane).enumerate() {
                let Some(base) = rates.bases[from * lattice.layers.len() + to] else { continue };
                let base = (base - costs.extent().least * divisor) << scale.shift;
                for ((target, &apart), &value) in targets.iter_mut().zip(&self.apart).zip(&self.values) {
                    let reached = if from == to { apart } else { apart.min(value) };
                    *target = settled(plus(reached, base)).min(*target);
                }
            }
        }
        for target in targets.iter_mut().filter(|target| divisor > 1 && **target < LARGE) {
            *target = target.div_euclid(divisor);
        }
    }

    #[inline(always)]
    fn along_y(&mut self, columns: usize) {
        let [up, down] = &self.steps[1];
        self.apart.resize(self.values.len(), INFINITE);
        for (values, apart) in self.values.chunks_exact(columns).zip(self.apart.chunks_exact_mut(columns)) {
            let mut running = INFINITE;
            apart[0] = INFINITE;
            for ((apart, &value), &step) in apart[1..].iter_mut().zip(values).zip(up) {
                running = plus(running.min(value), step);
                *apart = running;
            }
            running = INFINITE;
            for ((apart, &value), &step) in apart.iter_mut().zip(&values[1..]).zip(down).rev() {
                running = plus(running.min(value), step);
                *apart = running.min(*apart);
            }
        }
        self.in_row.clear();
        self.in_row.extend(self.apart.iter().zip(&self.values).map(|(&apart, &value)| apart.min(value)));
    }

    #[inline(always)]
    fn along_x(&mut self, columns: usize) {
        let gaps = self.steps[0][0].len();
        for (direction, steps) in self.steps[0].iter().enumerate() {
            self.running.clear();
            self.running.resize(columns, INFINITE);
            for index in 0..gaps {
                let gap = if direction == 0 { index } else { gaps - 1 - index };
                let (from, to) =
                    (&self.in_row[(gap + direction) * columns..], (gap + 1 - direction) * columns);
                for ((running, &value), apart) in self.running.iter_mut().zip(from).zip(&mut self.apart[to..])
                {
                    *running = plus(value.min(*running), steps[gap]);
                    *apart = (*running).min(*apart);
                }
            }
        }
    }
}
