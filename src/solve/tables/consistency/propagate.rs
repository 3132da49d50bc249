//! Existential directional arc consistency (de Givry, Heras, Zytnicki and Larrosa, 2005): which cost to move next.

use std::collections::BinaryHeap;

use fearless_simd::{Simd, i32x16, prelude::*};

use super::links::{among, at_most};
use super::state::State;
use super::tables::{Arc, DEAD, Tables, Term, Values};
use crate::solve::arithmetic::block::{Block, LANES, members};
use crate::solve::driver::{Control, End};

const MOST_BLOCKS: usize = Values::BITS as usize / LANES;
/// Gains can be tiny beside the costs, so a node gathers to each variable only this often on average.
const GATHERINGS: usize = 3;
/// The rows that are read between two looks at the stop.
pub(super) const ROWS_PER_CHECK: usize = 200_000;

type Row = [Block; MOST_BLOCKS];

/// Variables that wait for something, the last one first.
#[derive(Clone)]
pub(super) struct Queue {
    heap: BinaryHeap<u32>,
    holds: Vec<bool>,
}

impl Queue {
    #[inline(always)]
    pub fn push(&mut self, variable: usize) {
        if !std::mem::replace(&mut self.holds[variable], true) {
            self.heap.push(variable as u32);
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<usize> {
        let variable = self.heap.pop()? as usize;
        self.holds[variable] = false;
        Some(variable)
    }
}

#[derive(Clone)]
pub(super) struct Propagator {
    pub state: State,
    pub limit: Term,
    /// For each variable, a value that last cost nothing, even with its neighbours' costs.
    pub supports: Vec<usize>,
    /// The link that last moved a cost.
    pub last_link: Option<usize>,
    /// Rows read, which measures the work.
    pub rows: usize,
    /// Variables that have lost values, whose costs have risen, and whose support is in doubt.
    shrunk: Queue,
    pub risen: Queue,
    doubted: Queue,
    /// Scratch: what each value at one end of a link gains, and what each at the other end adds to the table.
    pub gains: Row,
    pub weights: Row,
}

impl Propagator {
    pub fn new(tables: &Tables) -> Self {
        let count = tables.variables.len();
        let queue = Queue { heap: BinaryHeap::new(), holds: vec![false; count] };
        Self {
            state: State::new(tables),
            limit: DEAD / 2,
            supports: vec![0; count],
            last_link: None,
            rows: 0,
            shrunk: queue.clone(),
            risen: queue.clone(),
            doubted: queue,
            gains: [Block::ZERO; MOST_BLOCKS],
            weights: [Block::ZERO; MOST_BLOCKS],
        }
    }

    /// Keeps only some values of a variable, or with `None` starts at the root. Then moves costs until no more can be.
    #[inline(always)]
    pub fn enforce<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables,
        branch: Option<(usize, Values)>,
        control: &Control,
    ) -> Result<(), End> {
        self.last_link = None;
        let result = self.propagate(simd, tables, branch, control);
        for queue in [&mut self.shrunk, &mut self.risen, &mut self.doubted] {
            while queue.pop().is_some() {}
        }
        result
    }

    #[inline(always)]
    fn propagate<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables,
        branch: Option<(usize, Values)>,
        control: &Control,
    ) -> Result<(), End> {
        let count = tables.variables.len();
        for index in branch.map_or(0..count, |(index, _)| index..index + 1) {
            self.keep(simd, tables, index, branch.map_or(Values::MAX, |branch| branch.1));
            self.level(simd, tables, index)?;
        }
        let (mut pruned_at, mut gatherings) = (None, GATHERINGS * count);
        let mut checked_at = self.rows;
        loop {
            if let Some(index) = self.shrunk.pop() {
                let variable = &tables.variables[index];
                let is_single = self.state.domains[index].live.is_power_of_two();
                for arc in &variable.arcs[if is_single { 0 } else { variable.earlier }..] {
                    self.support(simd, tables, index, arc, false)?;
                }
                if is_single {
                    self.state.domain_mut(index).is_settled = true;
                }
            } else if pruned_at != Some(self.state.bound) {
                pruned_at = Some(self.state.bound);
                self.prune(simd, tables)?;
                // Each rise of the bound looks at every variable, so the root of a large problem can take minutes.
                if self.rows >= checked_at + ROWS_PER_CHECK {
                    checked_at = self.rows;
                    control.check()?;
                }
            } else if let Some(index) = self.risen.pop() {
                let variable = &tables.variables[index];
                if self.state.domains[index].is_settled {
                    continue;
                }
                for arc in &variable.arcs[..variable.earlier] {
                    self.support(simd, tables, index, arc, true)?;
                }
                self.doubted.push(index);
                for arc in &variable.arcs[variable.earlier..] {
                    self.doubted.push(arc.other);
                }
            } else if let Some(index) = self.doubted.pop().filter(|_| gatherings > 0) {
                gatherings -= usize::from(self.gather(simd, tables, index)?);
            } else {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn keep<S: Simd>(&mut self, simd: S, tables: &Tables, index: usize, values: Values) {
        let variable = &tables.variables[index];
        self.state.domain_mut(index).live &= values;
        let costs = self.state.row_mut(variable.start..variable.start + variable.own.len());
        for (block, costs) in costs.iter_mut().enumerate() {
            costs.0 =
                among(simd, values, block).select(costs.load(simd), i32x16::splat(simd, DEAD)).to_array();
        }
        self.shrunk.push(index);
        self.risen.push(index);
    }

    /// Moves a variable's least cost to the bound, and drops the values that are then too dear.
    #[inline(always)]
    fn level<S: Simd>(&mut self, simd: S, tables: &Tables, index: usize) -> Result<(), End> {
        let (variable, live) = (&tables.variables[index], self.state.domains[index].live);
        let row = variable.start..variable.start + variable.own.len();
        let mut least = i32x16::splat(simd, DEAD);
        for costs in &self.state.blocks[row.clone()] {
            least = least.min(costs.load(simd));
        }
        let least = least.reduce_min();
        debug_assert!(least >= 0);
        if least > self.limit - self.state.bound {
            return Err(End::Closed);
        }
        if least > 0 {
            self.state.bound += least;
            for (block, costs) in self.state.row_mut(row).iter_mut().enumerate() {
                costs.0 =
                    among(simd, live, block).select(costs.load(simd) - least, costs.load(simd)).to_array();
            }
        }
        self.drop_dear(simd, tables, index);
        Ok(())
    }

    #[inline(always)]
    fn drop_dear<S: Simd>(&mut self, simd: S, tables: &Tables, index: usize) {
        let variable = &tables.variables[index];
        let cheap = at_most(
            simd,
            &self.state.blocks[variable.start..][..variable.own.len()],
            self.limit - self.state.bound,
        );
        if cheap != self.state.domains[index].live {
            self.keep(simd, tables, index, cheap);
        }
    }

    #[inline(always)]
    fn prune<S: Simd>(&mut self, simd: S, tables: &Tables) -> Result<(), End> {
        if self.state.bound > self.limit {
            return Err(End::Closed);
        }
        for index in 0..tables.variables.len() {
            if !self.state.domains[index].is_settled {
                self.drop_dear(simd, tables, index);
            }
        }
        self.rows += 2 * tables.variables.len();
        Ok(())
    }

    /// Moves all that it can from a link to the other end of `arc`; if `is_full`, from this end's costs too.
    #[inline(always)]
    fn support<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables,
        index: usize,
        arc: &Arc,
        is_full: bool,
    ) -> Result<(), End> {
        let (other, back) = (arc.other, &tables.variables[arc.other].arcs[arc.back]);
        if self.state.domains[other].is_settled || !self.find_gains(simd, tables, other, back, is_full) {
            return Ok(());
        }
        self.take_gains(simd, tables, other, back, is_full);
        debug_assert!(back.other == index);
        self.level(simd, tables, other)
    }

    /// If every value of a variable pays something for itself or a neighbour, moves it all there. Returns whether so.
    /// The later neighbours have already given all they can.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, tables: &Tables, index: usize) -> Result<bool, End> {
        let variable = &tables.variables[index];
        if self.state.domains[index].is_settled || self.is_supported(simd, tables, index) {
            return Ok(false);
        }
        let (count, mut sums) = (variable.own.len(), [Block::ZERO; MOST_BLOCKS]);
        let sums = &mut sums[..count];
        sums.copy_from_slice(&self.state.blocks[variable.start..][..count]);
        for arc in &variable.arcs[..variable.earlier] {
            if !self.state.domains[arc.other].is_settled && self.find_gains(simd, tables, index, arc, true) {
                for (sum, gains) in sums.iter_mut().zip(&self.gains) {
                    sum.0 = (sum.load(simd) + gains.load(simd)).to_array();
                }
            }
        }
        if let Some(support) = members(at_most(simd, sums, 0)).next() {
            self.supports[index] = support;
            let cheap = at_most(simd, sums, self.limit - self.state.bound);
            if cheap != self.state.domains[index].live {
                self.keep(simd, tables, index, cheap);
            }
            return Ok(false);
        }
        for arc in &variable.arcs[..variable.earlier] {
            if !self.state.domains[arc.other].is_settled && self.find_gains(simd, tables, index, arc, true) {
                self.take_gains(simd, tables, index, arc, true);
            }
        }
        self.level(simd, tables, index)?;
        Ok(true)
    }
}
