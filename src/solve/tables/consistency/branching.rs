//! Where to branch: on the variable most involved in recent failures, between two sets of like values.

use super::propagate::Propagator;
use super::tables::{Tables, Values, Variable};
use crate::solve::arithmetic::block::{LANES, lane, members};

/// With no more values than this, one is tried against the rest.
const FEW_VALUES: u32 = 4;
/// A sample of the rows of a variable's links tells as much as all.
const SAMPLED_ROWS: usize = 64;
/// Values fall into sets if on average the most like one is this many times nearer than any.
const CLUSTERED: f64 = 2.0;

/// How much each two values of a variable differ in what its links cost.
pub(super) struct Likeness {
    count: usize,
    distances: Vec<f32>,
}

impl Likeness {
    /// `None` if no values are much alike, as with random costs.
    pub fn of(variable: &Variable) -> Option<Self> {
        let count = Some(variable.positions.len()).filter(|&count| count > FEW_VALUES as usize)?;
        let mut sums = vec![[0f32; LANES]; count * variable.own.len()];
        for (index, arc) in variable.arcs.iter().enumerate() {
            let rows = arc.costs.len() / variable.own.len();
            let stride = (rows * variable.arcs.len()).div_ceil(SAMPLED_ROWS);
            for row in (index % stride..rows).step_by(stride) {
                for (value, sums) in sums.chunks_exact_mut(variable.own.len()).enumerate() {
                    let own = arc.costs[value / LANES * rows + row].0[value % LANES] as f32;
                    for (sums, block) in sums.iter_mut().zip(arc.costs.chunks_exact(rows)) {
                        for (sum, cost) in sums.iter_mut().zip(block[row].0) {
                            *sum += (cost as f32 - own).abs();
                        }
                    }
                }
            }
        }
        let rows = || sums.as_flattened().chunks(variable.own.len() * LANES).map(|row| &row[..count]);
        let nearest = |(value, row): (usize, &[f32])| {
            f64::from(row[..value].iter().chain(&row[value + 1..]).copied().fold(f32::MAX, f32::min))
        };
        let mean = rows().flatten().copied().map(f64::from).sum::<f64>() / (count - 1) as f64;
        (rows().enumerate().map(nearest).sum::<f64>() * CLUSTERED < mean)
            .then(|| Self { count, distances: rows().flatten().copied().collect() })
    }

    /// The live values on the side of `value`, of two that are far apart.
    fn half(&self, live: Values, value: usize) -> Values {
        let from = |a: usize| &self.distances[a * self.count..][..self.count];
        let farthest =
            |a: usize| members(live).max_by(|&b, &c| from(a)[b].total_cmp(&from(a)[c])).unwrap_or(a);
        let far = farthest(value);
        let near = farthest(far);
        let side = members(live).filter(|&b| from(near)[b] < from(far)[b]).fold(0, |side, b| side | 1 << b);
        if side >> value & 1 == 1 { side } else { live & !side }
    }
}

#[derive(Clone)]
pub(super) struct Brancher {
    /// For each link, one more than the failures that it ended.
    weights: Vec<f64>,
    /// The variable of the last failed branch, which is taken again until it has a value.
    culprit: Option<usize>,
}

impl Brancher {
    pub fn new(tables: &Tables) -> Self {
        Self { weights: vec![1.0; tables.instance.edges.len()], culprit: None }
    }

    pub fn fail(&mut self, variable: usize, link: Option<usize>) {
        self.culprit = Some(variable);
        if let Some(link) = link {
            self.weights[link] += 1.0;
        }
    }

    /// A variable and the values to try first; `None` if each has only one.
    #[inline(always)]
    pub fn choose(&mut self, tables: &Tables, node: &mut Propagator) -> Option<(usize, Values)> {
        let domains = &node.state.domains;
        self.culprit = self.culprit.filter(|&index| !domains[index].is_settled);
        let index = self.culprit.or_else(|| {
            let mut best = None;
            for (index, variable) in tables.variables.iter().enumerate().filter(|v| !domains[v.0].is_settled)
            {
                let open = variable.arcs.iter().filter(|arc| !domains[arc.other].is_settled);
                let weight: f64 = open.map(|arc| self.weights[arc.link]).sum();
                let urgency = weight / f64::from(domains[index].live.count_ones());
                best = best.filter(|&(most, _)| most >= urgency).or(Some((urgency, index)));
                node.rows += variable.arcs.len();
            }
            Some(best?.1)
        })?;
        let (variable, live, support) = (&tables.variables[index], domains[index].live, node.supports[index]);
        let costs = &node.state.blocks[variable.start..];
        let value = members(live).min_by_key(|&value| (lane(costs, value), value != support))?;
        let likeness = variable.likeness.as_ref().filter(|_| live.count_ones() > FEW_VALUES);
        Some((
            index,
            likeness
                .map(|likeness| likeness.half(live, value))
                .filter(|&half| half != live)
                .unwrap_or(1 << value),
        ))
    }
}
