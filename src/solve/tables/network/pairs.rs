//! Moving cost between units and their pairs.

use fearless_simd::dispatch;

use super::{Network, Pair};
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, Transport, coarse_total, negated, plus, shifted};
use crate::solve::driver::trws::{self, Ends, Messenger};
use crate::solve::driver::{Control, End, Work};

/// A network as TRW-S sees it. A message is a move of cost from a pair's table to its offsets.
struct Passes<'a> {
    network: &'a mut Network,
    control: &'a Control,
    transport: Transport,
    minima: Vec<Fixed>,
}

impl Messenger for Passes<'_> {
    fn node_count(&self) -> usize {
        self.network.nodes.len()
    }

    fn ends(&self, node: usize) -> &Ends {
        &self.network.nodes[node].ends
    }

    fn collect(&mut self, index: usize, is_forward: bool) -> Result<(), End> {
        let (has_capacities, network) = (self.network.has_capacities(), &mut *self.network);
        if index.is_multiple_of(8) {
            self.control.check()?;
        }
        if has_capacities {
            network.price_stars(index, &mut self.transport, self.control)?;
        }
        // Going forward, only star prices have touched the pairs ahead since this node last emptied them.
        let node = &mut network.nodes[index];
        for &(pair, side) in node.ends.iter().filter(|end| has_capacities || !is_forward || end.1 == 1) {
            let pair = &mut network.pairs[pair];
            dispatch!(network.level, _ => pair.drain(side, &mut node.costs, &mut self.minima));
            network.work += Work(30.0 + 0.5 * pair.table.len() as f64);
        }
        network.record_beliefs(index)
    }

    fn send(&mut self, node: usize, side: usize, shares: usize) -> Result<(), End> {
        self.network.share(node, shares, |end_side| end_side == side);
        Ok(())
    }

    /// With capacities two shares stay behind, for the prices to work on.
    fn shares(&self, ahead: usize, behind: usize, _: bool) -> usize {
        if self.network.has_capacities() { ahead + 2 } else { ahead.max(behind) }
    }
}

impl Network {
    /// A pass of TRW-S backward, and then one forward.
    pub fn sweep_trws(&mut self, control: &Control) -> Result<(), End> {
        let mut passes =
            Passes { network: self, control, transport: Transport::default(), minima: Vec::new() };
        for is_forward in [false, true] {
            trws::pass(&mut passes, is_forward)?;
            if passes.network.has_capacities() {
                passes.network.price_positions(&mut passes.transport, control)?;
            }
        }
        Ok(())
    }

    /// Each pair in turn takes all that its two nodes hold and gives back all that it can, half to each (MPLP++).
    pub(super) fn sweep_mplp_plus_plus(&mut self, control: &Control) -> Result<(), End> {
        let mut minima = Vec::new();
        for pairs in self.pairs.chunks_mut(64) {
            control.check()?;
            dispatch!(self.level, _ => for pair in pairs.iter_mut() {
                let Ok([first, second]) = self.nodes.get_disjoint_mut(pair.nodes) else { continue };
                pair.absorb(0, &mut first.costs, 0);
                pair.absorb(1, &mut second.costs, 0);
                pair.drain(0, &mut first.costs, &mut minima);
                pair.absorb(0, &mut first.costs, 1);
                pair.drain(1, &mut second.costs, &mut minima);
                pair.drain(0, &mut first.costs, &mut minima);
                self.work += Work(100.0 + 1.5 * pair.table.len() as f64);
            });
        }
        for index in 0..self.nodes.len() {
            self.record_beliefs(index)?;
        }
        if self.has_capacities() { self.price_positions(&mut Transport::default(), control) } else { Ok(()) }
    }

    /// Levels a node that holds all it can of its pairs' cost, and keeps its costs as its beliefs.
    fn record_beliefs(&mut self, index: usize) -> Result<(), End> {
        self.level_node(index)?;
        let node = &mut self.nodes[index];
        node.beliefs.copy_from_slice(&node.costs);
        Ok(())
    }

    /// Moves the node's least cost to the lower bound, and drops the positions that are then too dear.
    pub(super) fn level_node(&mut self, index: usize) -> Result<(), End> {
        let least = self.nodes[index].costs.iter().copied().min().unwrap_or(INFINITE);
        self.raise_lower_bound(least)?;
        let slack = self.slack();
        for cost in &mut self.nodes[index].costs {
            *cost = if *cost - least > slack { INFINITE } else { *cost - least };
        }
        Ok(())
    }

    /// Gives one of `shares` equal parts of the node's cost to each pair that `to` picks by side.
    pub(super) fn share(&mut self, index: usize, shares: usize, to: impl Fn(usize) -> bool) {
        let node = &mut self.nodes[index];
        let takers = node.ends.iter().filter(|end| to(end.1)).count() as i64;
        for (value, cost) in node.costs.iter_mut().enumerate().filter(|_| takers > 0) {
            let part = if *cost < LARGE { *cost / shares as i64 } else { INFINITE };
            for &(pair, side) in node.ends.iter().filter(|end| to(end.1)) {
                let offset = &mut self.pairs[pair].offsets[side][value];
                *offset = shifted(*offset, part);
            }
            if *cost < LARGE {
                *cost -= part * takers;
            }
        }
        self.work += Work(20.0 + (node.costs.len() * (4 + 2 * node.ends.len())) as f64);
    }

    /// Folds the offsets into the tables, and forbids the cells that are too dear.
    pub(super) fn settle(&mut self) {
        let slack = self.slack();
        for pair in &mut self.pairs {
            dispatch!(self.level, _ => pair.settle(slack));
            self.work += Work(20.0 + 0.5 * pair.table.len() as f64);
        }
    }
}

impl Pair {
    /// The mean of a settled table, with no cell counting for more than `slack`: how much hangs on the pair.
    pub fn spread(&self, slack: Fixed) -> f64 {
        coarse_total(&self.table, slack) as f64 / self.table.len() as f64
    }

    /// Takes the `costs` of the node on `side`, halved `halvings` times.
    #[inline(always)]
    fn absorb(&mut self, side: usize, costs: &mut [Fixed], halvings: u32) {
        for (cost, offset) in costs.iter_mut().zip(&mut self.offsets[side]) {
            let part = if *cost < LARGE { *cost >> halvings } else { INFINITE };
            (*offset, *cost) = (shifted(*offset, part), shifted(*cost, negated(part)));
        }
    }

    /// Moves all that it can to the `costs` of the node on `side`.
    #[inline(always)]
    fn drain(&mut self, side: usize, costs: &mut [Fixed], minima: &mut Vec<Fixed>) {
        self.minima(side, minima);
        for ((cost, offset), &least) in costs.iter_mut().zip(&mut self.offsets[side]).zip(minima.iter()) {
            *cost = shifted(*cost, shifted(*offset, least));
            *offset = if *cost < LARGE { negated(least) } else { INFINITE };
        }
    }

    /// For each value of `side`, the least of its cells with the other side's offsets.
    #[inline(always)]
    fn minima(&self, side: usize, minima: &mut Vec<Fixed>) {
        let [down, across] = &self.offsets;
        let rows = self.table.chunks_exact(across.len());
        minima.clear();
        if side == 0 {
            for row in rows {
                let mut least = INFINITE;
                for (cell, offset) in row.iter().zip(across) {
                    least = least.min(plus(*cell, *offset));
                }
                minima.push(least);
            }
        } else {
            minima.resize(across.len(), INFINITE);
            for (row, &offset) in rows.zip(down).filter(|(_, offset)| **offset < LARGE) {
                for (least, cell) in minima.iter_mut().zip(row) {
                    *least = plus(*cell, offset).min(*least);
                }
            }
        }
    }

    #[inline(always)]
    fn settle(&mut self, slack: Fixed) {
        let [down, across] = &mut self.offsets;
        for (row, &row_offset) in self.table.chunks_exact_mut(across.len()).zip(down.iter()) {
            for (cell, offset) in row.iter_mut().zip(across.iter()) {
                let value = plus(plus(*cell, *offset), row_offset);
                *cell = if value > slack { INFINITE } else { value };
            }
        }
        down.fill(0);
        across.fill(0);
    }
}
