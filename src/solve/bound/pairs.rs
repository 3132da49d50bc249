//! Moving cost between units and their pairs.

use fearless_simd::dispatch;

use super::fixed::{coarse_total, negated, sum, sum_of_three};
use super::transport::Transport;
use super::{End, Fixed, INFINITE, LARGE, Network, Pair, shifted};
use crate::solve::control::Control;
use crate::solve::work::Work;

impl Network {
    /// Sequential tree-reweighted message passing (TRW-S), backward and then forward.
    pub fn sweep_trws(&mut self, control: &Control) -> Result<(), End> {
        let (mut transport, mut minima, capacities) =
            (Transport::default(), Vec::new(), self.has_capacities());
        for forward in [false, true] {
            for step in 0..self.nodes.len() {
                let index = if forward { step } else { self.nodes.len() - 1 - step };
                if step % 8 == 0 {
                    control.check()?;
                }
                if capacities {
                    self.price_stars(index, &mut transport, control)?;
                }
                // Going forward, only star prices have touched the pairs ahead since this node last emptied them.
                self.collect(index, |side| capacities || !forward || side == 1, &mut minima)?;
                self.pass_on(index, usize::from(!forward));
            }
            if capacities {
                self.price_positions(&mut transport, control)?;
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

    /// Moves all that it can from the node's pairs to the node, and from the node to the lower bound.
    fn collect(
        &mut self,
        index: usize,
        from: impl Fn(usize) -> bool,
        minima: &mut Vec<Fixed>,
    ) -> Result<(), End> {
        let node = &mut self.nodes[index];
        for &(pair, side) in node.ends.iter().filter(|end| from(end.1)) {
            let pair = &mut self.pairs[pair];
            dispatch!(self.level, _ => pair.drain(side, &mut node.costs, minima));
            self.work += Work(30.0 + 0.5 * pair.table.len() as f64);
        }
        self.record_beliefs(index)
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

    /// Shares the node's cost among the pairs in which it is on `side`, that is, those that the sweep meets next.
    fn pass_on(&mut self, index: usize, side: usize) {
        let ends = &self.nodes[index].ends;
        let ahead = ends.iter().filter(|end| end.1 == side).count();
        // With capacities two shares stay behind, for the prices to work on.
        let shares = match self.has_capacities() {
            true => ahead + 2,
            false => ahead.max(ends.len() - ahead),
        };
        self.share(index, shares, |end_side| end_side == side);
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
                    least = least.min(sum(*cell, *offset));
                }
                minima.push(least);
            }
        } else {
            minima.resize(across.len(), INFINITE);
            for (row, &offset) in rows.zip(down).filter(|(_, offset)| **offset < LARGE) {
                for (least, cell) in minima.iter_mut().zip(row) {
                    *least = sum(*cell, offset).min(*least);
                }
            }
        }
    }

    #[inline(always)]
    fn settle(&mut self, slack: Fixed) {
        let [down, across] = &mut self.offsets;
        for (row, &row_offset) in self.table.chunks_exact_mut(across.len()).zip(down.iter()) {
            for (cell, offset) in row.iter_mut().zip(across.iter()) {
                let value = sum_of_three(*cell, *offset, row_offset);
                *cell = if value > slack { INFINITE } else { value };
            }
        }
        down.fill(0);
        across.fill(0);
    }
}
