//! A dynamic programme before it runs: its steps, and proofs of the lane and the work that they need.

use super::table::footprint;
use super::terms::Terms;
use super::width::Width;
use crate::base::bytes::Bytes;
use crate::problem::Extent;
use crate::shape::ranks;
use crate::solve::driver::Work;

/// As the variable of an operation, makes it a plain sum.
pub(super) const NOTHING: usize = usize::MAX;

/// A table that a step reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Own(usize),
    Pair(usize),
    Output(usize),
}

/// The minimum over `variable` of the sum of `inputs`: a table over `axes`.
#[derive(Clone)]
pub(super) struct Operation {
    pub variable: usize,
    pub inputs: Vec<Source>,
    pub axes: Vec<usize>,
    /// The most by which two finite cells of the output differ.
    range: u64,
    /// For each axis, the most that moving along it can change a cell: the ranges of the links that cross to it.
    sway: Vec<u64>,
}

impl Operation {
    pub fn outputs_read(&self) -> impl Iterator<Item = usize> + '_ {
        outputs(&self.inputs)
    }
}

pub(super) fn outputs(sources: &[Source]) -> impl Iterator<Item = usize> + '_ {
    sources.iter().filter_map(|source| if let Source::Output(index) = source { Some(*index) } else { None })
}

#[derive(Clone)]
pub(super) struct Programme<'a> {
    pub terms: &'a Terms<'a>,
    pub operations: Vec<Operation>,
    /// Each variable's place in the elimination order.
    pub ranks: Vec<usize>,
    pub width: Width,
}

impl<'a> Programme<'a> {
    /// Eliminates the variables in `order`, so that operation `i` eliminates `order[i]`. Gives up once a step
    /// has more than `most_relaxations`.
    pub fn new(terms: &'a Terms<'a>, order: &[usize], most_relaxations: f64) -> Option<Self> {
        let ranks = ranks(order);
        let mut buckets: Vec<Vec<Source>> =
            order.iter().map(|&variable| vec![Source::Own(variable)]).collect();
        for (index, pair) in terms.pairs.iter().enumerate() {
            buckets[ranks[pair.variables[0]].min(ranks[pair.variables[1]])].push(Source::Pair(index));
        }
        let mut programme = Self { terms, operations: Vec::new(), ranks, width: Width::U16 };
        for (rank, &variable) in order.iter().enumerate() {
            let output = programme.push(variable, std::mem::take(&mut buckets[rank]), false);
            if programme.relaxations_of(&programme.operations[rank]) > most_relaxations {
                return None;
            }
            if let Some(reader) = programme.reader(rank) {
                buckets[reader].push(output);
            }
        }
        Some(programme)
    }

    /// Adds an operation. The variable to be eliminated next becomes its outermost axis: the earliest one, or
    /// the latest if the pass runs `backward`.
    pub fn push(&mut self, variable: usize, inputs: Vec<Source>, backward: bool) -> Source {
        let (mut sum, mut sways) = (0u64, Vec::new());
        for &input in &inputs {
            let range = match input {
                Source::Own(own) => Extent::of(&self.terms.own[own]).range() as u64,
                Source::Pair(pair) => {
                    let pair = &self.terms.pairs[pair];
                    let range = pair.extent.range() as u64;
                    // Across a link that forbids, a move can force any amount of change behind it.
                    sways.extend(
                        pair.variables.map(|end| (end, if pair.extent.forbids { u64::MAX } else { range })),
                    );
                    range
                }
                Source::Output(index) => {
                    let read = &self.operations[index];
                    sways.extend(read.axes.iter().copied().zip(read.sway.iter().copied()));
                    read.range
                }
            };
            sum = sum.saturating_add(range);
        }
        sways.retain(|entry| entry.0 != variable);
        sways.sort_by_key(|entry| if backward { !self.ranks[entry.0] } else { self.ranks[entry.0] });
        let (axes, sway): (Vec<usize>, Vec<u64>) = (sways.chunk_by(|a, b| a.0 == b.0))
            .map(|same| (same[0].0, same.iter().map(|entry| entry.1).fold(0, u64::saturating_add)))
            .unzip();
        self.width = self.width.max(Width::holding(sum));
        let range = sum.min(sway.iter().copied().fold(0, u64::saturating_add));
        self.operations.push(Operation { variable, inputs, axes, range, sway });
        Source::Output(self.operations.len() - 1)
    }

    /// The forward operation that reads a forward operation's output.
    pub fn reader(&self, index: usize) -> Option<usize> {
        self.operations[index].axes.first().map(|&axis| self.ranks[axis])
    }

    pub fn mentions(&self, source: Source, variable: usize) -> bool {
        match source {
            Source::Own(own) => own == variable,
            Source::Pair(pair) => self.terms.pairs[pair].variables.contains(&variable),
            Source::Output(index) => self.operations[index].axes.contains(&variable),
        }
    }

    pub fn cells(&self, axes: impl IntoIterator<Item = usize>) -> f64 {
        axes.into_iter().map(|axis| self.terms.sizes[axis] as f64).product()
    }

    pub fn bytes(&self, axes: impl IntoIterator<Item = usize>) -> Bytes {
        footprint(Bytes(self.cells(axes) * self.width.bytes()))
    }

    /// The most that one operation holds of links' tables, which it builds for itself; 0 if that is little.
    pub fn link_bytes(&self) -> Bytes {
        const LITTLE: Bytes = Bytes(32e6);
        let bytes = |input: &Source| match *input {
            Source::Pair(pair) => self.bytes(self.terms.pairs[pair].variables),
            _ => Bytes::ZERO,
        };
        let most = self.operations.iter().map(|operation| operation.inputs.iter().map(bytes).sum());
        most.filter(|&bytes| bytes > LITTLE).fold(Bytes::ZERO, Bytes::max)
    }

    /// How many values the operation minimises over.
    pub fn depth(&self, operation: &Operation) -> usize {
        self.terms.sizes.get(operation.variable).copied().unwrap_or(1)
    }

    pub fn relaxations_of(&self, operation: &Operation) -> f64 {
        self.cells(operation.axes.iter().copied()) * self.depth(operation) as f64
    }

    pub fn relaxations(&self) -> f64 {
        self.operations.iter().map(|operation| self.relaxations_of(operation)).sum()
    }

    /// An estimate of the work of running every operation once.
    pub fn work(&self) -> Work {
        self.operations.iter().map(|operation| self.work_of(operation)).sum()
    }

    fn work_of(&self, operation: &Operation) -> Work {
        const OVERHEAD: f64 = 3000.0;
        let relaxations = self.relaxations_of(operation);
        let columns = operation.axes.last().map_or(1.0, |&axis| self.terms.sizes[axis] as f64);
        let lanes = 32.0 / self.width.bytes();
        let multiplying = relaxations * (lanes / columns).clamp(1.0, 4.0) / self.width.speed();
        let reading = |input: &Source| match *input {
            Source::Own(_) => 0.0,
            Source::Pair(pair) => 1.5 * self.cells(self.terms.pairs[pair].variables),
            // A table that spans rows and columns is read once per relaxation.
            Source::Output(_) if operation.axes.last().is_some_and(|&last| self.mentions(*input, last)) => {
                0.7 * relaxations
            }
            Source::Output(_) => 0.15 * self.width.bytes() * relaxations / columns,
        };
        Work(OVERHEAD + multiplying + operation.inputs.iter().map(reading).sum::<f64>())
    }
}
