//! The forward pass and the way back within a memory budget, by binomial checkpointing.

#[cfg(test)]
mod tests;

use std::ops::Range;

use super::lane::Lane;
use super::machine::{Halt, Machine};
use super::programme::Programme;
use crate::base::bytes::Bytes;

/// From this size up, a table is quicker to compute again than to keep in fresh memory.
const LARGE_TABLE: Bytes = Bytes(1e6);

/// The memory needs of a run of operations, once every later variable is decided.
pub(super) struct Stretch {
    first: usize,
    /// The size of each output; 0 where only later operations would read it.
    bytes: Vec<Bytes>,
    /// What is held just before each operation if every table is dropped once it is read.
    live: Vec<Bytes>,
    /// How many operations at the end shrink because later variables are decided.
    shrunk: usize,
}

impl Stretch {
    pub fn new(programme: &Programme, range: Range<usize>) -> Self {
        let (mut bytes, mut live, mut held) = (Vec::<Bytes>::new(), Vec::new(), Bytes::ZERO);
        let mut shrunk = 0;
        for (index, operation) in range.clone().zip(&programme.operations[range.clone()]) {
            let open = operation.axes.iter().copied().filter(|&axis| programme.ranks[axis] < range.end);
            let needed = programme.reader(index).is_some_and(|reader| reader < range.end);
            bytes.push(if needed { programme.bytes(open) } else { Bytes::ZERO });
            live.push(held);
            let read = operation.outputs_read().filter_map(|read| read.checked_sub(range.start));
            held += bytes[index - range.start] - read.map(|read| bytes[read]).sum::<Bytes>();
            shrunk = shrunk.max(operation.axes.len());
        }
        Self { first: range.start, bytes, live, shrunk }
    }

    /// The memory that spares all recomputation.
    pub fn all_bytes(&self) -> Bytes {
        self.bytes.iter().copied().sum()
    }

    /// The least memory in which the stretch can run at all.
    pub fn least_bytes(&self) -> Bytes {
        self.live.iter().zip(&self.bytes).map(|(&live, &bytes)| live + bytes).fold(Bytes::ZERO, Bytes::max)
    }

    fn checkpoint_bytes(&self) -> Bytes {
        self.live.iter().copied().fold(Bytes(1.0), Bytes::max)
    }

    /// The memory worth using of `budget`. Between checkpoints `shrunk` operations apart, recomputing costs less than
    /// touching new memory would.
    pub fn useful(&self, budget: Bytes) -> Bytes {
        let spaced = self.all_bytes() / self.shrunk as f64 + self.least_bytes() + self.checkpoint_bytes();
        if self.checkpoint_bytes() >= LARGE_TABLE { budget.min(spaced) } else { budget }
    }

    /// The fewest repeats that do for `budget`, and how many checkpoints' worth of tables to leave for later.
    fn schedule(&self, budget: Bytes) -> (usize, f64) {
        let spare = ((budget - self.least_bytes()) / self.checkpoint_bytes()).max(0.0) as usize;
        let length = self.all_bytes() / self.checkpoint_bytes() + self.shrunk as f64;
        // reach[c] is the longest stretch that c checkpoints can undo with the repeats so far.
        let kept = |checkpoints: usize| (checkpoints + 1 + self.shrunk) as f64;
        let mut reach: Vec<f64> = (0..=spare.min(self.bytes.len())).map(kept).collect();
        let (last, mut repeats, mut shortest) = (reach.len() - 1, 0, self.shrunk as f64);
        loop {
            let (before, longest) = (reach[last], reach[last].min(length - reach[last.saturating_sub(1)]));
            repeats += 1;
            reach[0] += kept(0);
            for checkpoints in 1..=last {
                reach[checkpoints] += reach[checkpoints - 1];
            }
            if reach[last] >= length {
                // Both need as few repeats. Short pieces gain from shrinking; long ones keep the recursion shallow.
                let short = shortest.max(length - reach[last.saturating_sub(1)]);
                return (repeats, if self.checkpoint_bytes() >= LARGE_TABLE { short } else { longest });
            }
            shortest = before;
        }
    }

    /// About how many times the forward pass runs within `budget`.
    pub fn passes(&self, budget: Bytes) -> f64 {
        if self.all_bytes() <= budget {
            return 1.0;
        }
        let spared = (budget * (self.shrunk as f64).max(1.0) / self.all_bytes()).min(1.0);
        1.0 + self.schedule(budget).0 as f64 - spared
    }

    /// The operation before which to keep a checkpoint.
    fn split(&self, budget: Bytes) -> usize {
        let last = self.bytes.len() - 1;
        let mut sum = Bytes::ZERO;
        let offset = if budget >= self.least_bytes() + self.checkpoint_bytes() {
            let later = self.checkpoint_bytes() * self.schedule(budget).1;
            let within = |bytes: &&Bytes| {
                sum += **bytes;
                sum <= later
            };
            self.bytes.iter().take_while(within).count()
        } else {
            // No checkpoint to spare: take the longest end that fits whole.
            let fits = |&offset: &usize| {
                sum += self.bytes[offset];
                self.live[offset] + sum <= budget
            };
            (0..=last).rev().take_while(fits).last().unwrap_or(last)
        };
        self.first + offset.clamp(1, last)
    }
}

/// Decides the variables of `range`, given all later ones and the tables that earlier operations pass in.
pub(super) fn decide<L: Lane>(
    machine: &mut Machine<L>,
    mut range: Range<usize>,
    budget: Bytes,
) -> Result<(), Halt> {
    let programme = machine.programme;
    loop {
        let stretch = Stretch::new(programme, range.clone());
        if stretch.all_bytes() <= budget {
            for index in range.clone().filter(|index| stretch.bytes[index - range.start] > Bytes::ZERO) {
                machine.compute(index)?;
            }
            for index in range.rev() {
                machine.discard(index);
                machine.choose(index)?;
            }
            return Ok(());
        }
        let split = stretch.split(budget);
        let mut needed = vec![false; split - range.start];
        for index in (range.start..split).rev() {
            let reader = programme.reader(index).filter(|&reader| reader < range.end);
            needed[index - range.start] =
                reader.is_some_and(|reader| reader >= split || needed[reader - range.start]);
        }
        for index in (range.start..split).filter(|index| needed[index - range.start]) {
            machine.compute(index)?;
            let read = programme.operations[index].outputs_read();
            for read in read.filter(|&read| read >= range.start) {
                machine.discard(read);
            }
        }
        let left = (budget - stretch.live[split - range.start]).max(Bytes::ZERO);
        drop(stretch);
        decide(machine, split..range.end, left)?;
        for index in range.start..split {
            machine.discard(index);
        }
        range.end = split;
    }
}
