//! The best total with each variable at each value, from one forward and one backward pass.

use fearless_simd::Level;

use super::lane::Lane;
use super::machine::{Halt, Machine};
use super::programme::{NOTHING, Programme, Source, outputs};
use super::scan::{NEVER, axis_minima};
use super::width::with_lane;
use crate::base::bytes::Bytes;
use crate::solve::driver::Control;

/// Tables whose sum is, up to a constant, the best total for each combination of `axes`.
struct Scan {
    /// The scan can run once this many operations have.
    after: usize,
    axes: Vec<usize>,
    sources: Vec<Source>,
}

pub(super) struct Marginals<'a> {
    programme: Programme<'a>,
    scans: Vec<Scan>,
}

impl<'a> Marginals<'a> {
    /// Extends a forward programme with the backward pass.
    pub fn new(mut programme: Programme<'a>) -> Self {
        let forward = programme.operations.clone();
        // One scan gives the marginals of all of a table's axes, so on an n-chain one table in n is enough.
        let mut covered = vec![false; forward.len()];
        let (mut scanned, mut alone) = (covered.clone(), covered.clone());
        for (index, operation) in forward.iter().enumerate() {
            match operation.outputs_read().max_by_key(|&read| forward[read].axes.len()) {
                _ if covered[operation.variable] => {}
                None => alone[index] = true,
                Some(read) => {
                    scanned[read] = true;
                    for &axis in &forward[read].axes {
                        covered[axis] = true;
                    }
                }
            }
        }
        // For each operation, tables over its axes that sum to the best cost of everything it does not hold.
        let mut outside: Vec<Vec<Source>> = vec![Vec::new(); forward.len()];
        let mut scans = Vec::new();
        for (index, operation) in forward.iter().enumerate().rev() {
            let mut around = std::mem::take(&mut outside[index]);
            around.extend(&operation.inputs);
            if alone[index] {
                let sources = eliminate(&mut programme, around.clone(), operation.axes.iter().copied());
                scans.push(Scan {
                    after: programme.operations.len(),
                    axes: vec![operation.variable],
                    sources,
                });
            }
            let reads: Vec<usize> = operation.outputs_read().collect();
            around.retain(|source| !matches!(source, Source::Output(read) if *read < forward.len() && programme.reader(*read) == Some(index)));
            // Each table needs all of the others. Halving finds that in time k log k for a unit with k branches.
            let mut pending = vec![(&reads[..], around)];
            while let Some((reads, around)) = pending.pop() {
                let around = merged(&mut programme, around);
                match *reads {
                    [] => {}
                    [read] => {
                        let axes = &forward[read].axes;
                        let unshared = operation.axes.iter().copied().filter(|axis| !axes.contains(axis));
                        outside[read] = eliminate(&mut programme, around, unshared);
                        if scanned[read] {
                            let sources =
                                outside[read].iter().copied().chain([Source::Output(read)]).collect();
                            scans.push(Scan {
                                after: programme.operations.len(),
                                axes: axes.clone(),
                                sources,
                            });
                        }
                    }
                    _ => {
                        let (left, right) = reads.split_at(reads.len() / 2);
                        let with = |others: &[usize]| {
                            around
                                .iter()
                                .copied()
                                .chain(others.iter().map(|&read| Source::Output(read)))
                                .collect()
                        };
                        pending.extend([(left, with(right)), (right, with(left))]);
                    }
                }
            }
        }
        Self { programme, scans }
    }

    /// For each variable and value, how far the best total with it is above the optimum. `None` if even one scan
    /// does not fit in `budget`.
    pub fn run(&self, budget: Bytes, level: Level, control: &Control) -> Result<Option<Vec<Vec<u64>>>, Halt> {
        let mut batches = Vec::new();
        let mut pending = vec![&self.scans[..]];
        while let Some(scans) = pending.pop() {
            let readers = self.readers(scans);
            if self.peak_bytes(scans, readers.clone()) <= budget {
                batches.push(scans);
            } else if scans.len() > 1 {
                pending.extend(<[_; 2]>::from(scans.split_at(scans.len() / 2)));
            } else {
                return Ok(None);
            }
        }
        let mut regrets = vec![Vec::new(); self.programme.terms.sizes.len()];
        for scans in batches {
            with_lane!(self.programme.width, L => {
                self.run_batch(scans, Machine::<L>::new(&self.programme, level, control), &mut regrets)?
            });
        }
        Ok(Some(regrets))
    }

    /// How often each output is read on the way to `scans`.
    fn readers(&self, scans: &[Scan]) -> Vec<usize> {
        let mut readers = vec![0; self.programme.operations.len()];
        for read in scans.iter().flat_map(|scan| outputs(&scan.sources)) {
            readers[read] += 1;
        }
        for (index, operation) in self.programme.operations.iter().enumerate().rev() {
            if readers[index] > 0 {
                for read in operation.outputs_read() {
                    readers[read] += 1;
                }
            }
        }
        readers
    }

    /// What to do, in order, to run `scans` and hold no table longer than it is needed.
    fn schedule<'s>(&self, scans: &'s [Scan], mut readers: Vec<usize>) -> Vec<Action<'s>> {
        let (mut actions, mut done) = (Vec::new(), 0);
        let needed: Vec<bool> = readers.iter().map(|&readers| readers > 0).collect();
        let mut act = |action, sources: &[Source]| {
            actions.push(action);
            for read in outputs(sources) {
                readers[read] -= 1;
                actions.extend((readers[read] == 0).then_some(Action::Discard(read)));
            }
        };
        for scan in scans {
            for index in (done..scan.after).filter(|&index| needed[index]) {
                act(Action::Compute(index), &self.programme.operations[index].inputs);
            }
            act(Action::Scan(scan), &scan.sources);
            done = scan.after;
        }
        actions
    }

    fn peak_bytes(&self, scans: &[Scan], readers: Vec<usize>) -> Bytes {
        let bytes =
            |index: usize| self.programme.bytes(self.programme.operations[index].axes.iter().copied());
        let (mut held, mut peak) = (Bytes::ZERO, Bytes::ZERO);
        for action in self.schedule(scans, readers) {
            match action {
                Action::Compute(index) => held += bytes(index),
                Action::Discard(index) => held -= bytes(index),
                Action::Scan(_) => {}
            }
            peak = peak.max(held);
        }
        peak
    }

    fn run_batch<L: Lane>(
        &self,
        scans: &[Scan],
        mut machine: Machine<L>,
        regrets: &mut [Vec<u64>],
    ) -> Result<(), Halt> {
        let sizes = &self.programme.terms.sizes;
        for action in self.schedule(scans, self.readers(scans)) {
            match action {
                Action::Compute(index) => machine.compute(index)?,
                Action::Discard(index) => machine.discard(index),
                Action::Scan(Scan { axes, sources, .. }) => {
                    let minima = machine.with_views(sources, axes[0], |views| {
                        axis_minima(views, axes, sizes, machine.control)
                    })?;
                    for (&axis, minima) in axes.iter().zip(minima) {
                        let least = minima.iter().copied().min().filter(|&least| least != NEVER);
                        let least = least.ok_or(Halt::Impossible)?;
                        regrets[axis] =
                            minima.iter().map(|&sum| if sum == NEVER { sum } else { sum - least }).collect();
                    }
                }
            }
        }
        Ok(())
    }
}

enum Action<'s> {
    Compute(usize),
    Scan(&'s Scan),
    Discard(usize),
}

/// Minimises `sources` over `variables`, latest first. Tables that do not hold a variable stay as they are,
/// which keeps each backward step a matrix product.
fn eliminate(
    programme: &mut Programme,
    mut sources: Vec<Source>,
    variables: impl DoubleEndedIterator<Item = usize>,
) -> Vec<Source> {
    for variable in variables.rev() {
        let inputs: Vec<Source> =
            sources.extract_if(.., |source| programme.mentions(*source, variable)).collect();
        if !inputs.is_empty() {
            sources.push(programme.push(variable, inputs, true));
        }
    }
    sources
}

/// Adds up the tables that have the same axes, if there are many.
fn merged(programme: &mut Programme, mut sources: Vec<Source>) -> Vec<Source> {
    const MANY: usize = 4;
    if outputs(&sources).count() > MANY {
        let mut alike: indexmap::IndexMap<Vec<usize>, Vec<Source>> = indexmap::IndexMap::new();
        for index in outputs(&sources) {
            alike.entry(programme.operations[index].axes.clone()).or_default().push(Source::Output(index));
        }
        sources.retain(|source| !matches!(source, Source::Output(_)));
        sources.extend(
            alike.into_values().map(|tables| {
                if tables.len() > 1 { programme.push(NOTHING, tables, true) } else { tables[0] }
            }),
        );
    }
    sources
}
