//! The costs at one node of the search, and the trail that takes them back to an earlier one.

use std::ops::Range;

use super::tables::{Tables, Term, Values};
use crate::solve::arithmetic::block::Block;

#[derive(Clone)]
pub(super) struct State {
    /// Each variable's costs, and what each arc has moved to its variable.
    pub blocks: Vec<Block>,
    pub domains: Vec<Domain>,
    /// What has been moved out of all terms.
    pub bound: Term,
    saved_blocks: Vec<(usize, Block)>,
    saved_domains: Vec<(usize, Domain)>,
    /// A row is saved once in each epoch, which ends with every mark and undo.
    epoch: u64,
    saved_in: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Domain {
    pub live: Values,
    /// It has one value, and its links have been moved to their other ends.
    pub is_settled: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    blocks: usize,
    domains: usize,
    pub bound: Term,
}

impl State {
    pub fn new(tables: &Tables) -> Self {
        let mut blocks = vec![Block::ZERO; tables.state_blocks];
        let mut domains = Vec::new();
        for variable in &tables.variables {
            blocks[variable.start..][..variable.own.len()].copy_from_slice(&variable.own);
            let live = Values::MAX >> (Values::BITS as usize - variable.positions.len());
            domains.push(Domain { live, is_settled: false });
        }
        let saved_in = vec![0; blocks.len()];
        Self {
            blocks,
            domains,
            bound: 0,
            saved_blocks: Vec::new(),
            saved_domains: Vec::new(),
            epoch: 0,
            saved_in,
        }
    }

    /// A row that is about to change.
    #[inline(always)]
    pub fn row_mut(&mut self, row: Range<usize>) -> &mut [Block] {
        if std::mem::replace(&mut self.saved_in[row.start], self.epoch) != self.epoch {
            for index in row.clone() {
                self.saved_blocks.push((index, self.blocks[index]));
            }
        }
        &mut self.blocks[row]
    }

    #[inline(always)]
    pub fn domain_mut(&mut self, variable: usize) -> &mut Domain {
        self.saved_domains.push((variable, self.domains[variable]));
        &mut self.domains[variable]
    }

    pub fn mark(&mut self) -> Mark {
        self.epoch += 1;
        Mark { blocks: self.saved_blocks.len(), domains: self.saved_domains.len(), bound: self.bound }
    }

    #[inline(always)]
    pub fn undo(&mut self, mark: Mark) {
        for (index, block) in self.saved_blocks.drain(mark.blocks..).rev() {
            self.blocks[index] = block;
        }
        for (variable, domain) in self.saved_domains.drain(mark.domains..).rev() {
            self.domains[variable] = domain;
        }
        self.bound = mark.bound;
        self.epoch += 1;
    }
}
