//! Branch and bound on blocks of positions: a unit stands in one half of its area, or in the other.
//!
//! It runs in rounds, as the search over tables does, so the result does not depend on the number of threads.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rayon::prelude::*;

use super::floor::Choices;
use super::messages::Messages;
use super::scale::LARGE;
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::bound::{End, INFINITE};
use crate::solve::budget::split as budget;
use crate::solve::control::{Control, Stopped};
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Domains;
use crate::solve::work::Work;

/// Tries to solve within small domains by other means. Returns whether it did, and its work.
pub(in crate::solve) type Finish<'a> = dyn Fn(&Domains, &mut Incumbent) -> (bool, Work) + Sync + 'a;

pub(in crate::solve) struct Split<'a> {
    /// By bound, then newest first.
    pool: BTreeMap<(Cost, Reverse<u64>), Messages<'a>>,
    pool_bytes: Bytes,
    memory: Bytes,
    count: u64,
    /// A block with no more cells than this is offered to `Finish`.
    leaf_cells: f64,
    pub work: Work,
}

impl<'a> Split<'a> {
    /// `None` if `memory` has no room for a few copies of `root`.
    pub fn new(root: &Messages<'a>, memory: Bytes, leaf_cells: f64) -> Option<Self> {
        let mut split = Self {
            pool: BTreeMap::new(),
            pool_bytes: Bytes::ZERO,
            memory,
            count: 0,
            leaf_cells,
            work: Work::ZERO,
        };
        (root.bytes() * budget::LEAST_COPIES <= memory).then(|| {
            split.push(root.clone());
            split
        })
    }

    /// No layout that is still to be looked at costs less.
    pub fn bound(&self) -> Cost {
        self.pool.keys().next().map_or(Cost::MAX, |key| key.0)
    }

    /// Whether the memory is too full to go on.
    pub fn is_stuck(&self) -> bool {
        self.pool_bytes > self.memory * budget::FULL_MEMORY
    }

    /// Splits a few blocks. Once it is stopped, its bound means nothing.
    pub fn advance(
        &mut self,
        incumbent: &mut Incumbent,
        finish: &Finish,
        control: &Control,
    ) -> Result<(), Stopped> {
        let mut keys: Vec<_> = self.pool.keys().copied().take(budget::AT_ONCE).collect();
        // Going deep keeps the pool from growing.
        if self.pool_bytes > budget::MOST_POOL.min(self.memory * budget::POOL_MEMORY) {
            keys = self.pool.keys().copied().min_by_key(|key| key.1).into_iter().collect();
        }
        let blocks: Vec<Messages> = keys.iter().filter_map(|key| self.pool.remove(key)).collect();
        self.pool_bytes -= blocks.iter().map(Messages::bytes).sum::<Bytes>();
        let visit = |mut block: Messages<'a>| {
            let mut found = incumbent.clone();
            let open = self.tighten(&mut block, &mut found, finish, control);
            (found, std::mem::take(&mut block.work), open.map(|()| block))
        };
        let halves: Vec<Messages> = blocks.into_iter().flat_map(halves).collect();
        let visited: Vec<_> = halves.into_par_iter().with_max_len(1).map(visit).collect();
        let mut result = Ok(());
        for (found, work, open) in visited {
            incumbent.merge(found);
            self.work += work;
            match open {
                Ok(block) => self.push(block),
                Err(End::Closed) => {}
                Err(End::Stopped) => result = Err(Stopped),
            }
        }
        let beaten = self.pool.split_off(&(incumbent.cutoff, Reverse(u64::MAX)));
        self.pool_bytes -= beaten.values().map(Messages::bytes).sum::<Bytes>();
        result
    }

    fn tighten(
        &self,
        block: &mut Messages,
        incumbent: &mut Incumbent,
        finish: &Finish,
        control: &Control,
    ) -> Result<(), End> {
        control.check()?;
        control.count_node();
        for _ in 0..budget::MOST_ROUNDS {
            let before = block.bound();
            block.tighten(incumbent, control)?;
            if let Some(layout) = block.layout.iter().copied().collect() {
                incumbent.offer(block.floor.instance, layout);
            }
            if ((block.bound() - before) as f64) < budget::LEAST_GAIN * (incumbent.cutoff - before) as f64 {
                break;
            }
        }
        if block.cells() <= self.leaf_cells || block.nodes.iter().all(|node| live(node).count() == 1) {
            let (is_done, work) = finish(&block.domains(), incumbent);
            block.work += work;
            if is_done {
                return Err(End::Closed);
            }
        }
        Ok(())
    }

    fn push(&mut self, block: Messages<'a>) {
        self.pool_bytes += block.bytes();
        self.count += 1;
        self.pool.insert((block.bound(), Reverse(self.count)), block);
    }
}

fn live<'a>(node: &'a Choices) -> impl Iterator<Item = usize> + 'a {
    node.area.positions.iter().zip(&node.costs).filter(|entry| *entry.1 < LARGE).map(|entry| *entry.0)
}

/// Cuts the node with the most positions and pairs across the longest side of its area.
fn halves(block: Messages) -> Vec<Messages> {
    let floor = block.floor;
    let weight = |node: usize| {
        live(&block.nodes[node]).count().saturating_sub(1) * (1 + floor.ends[node].len().pow(2))
    };
    let Some(node) = (0..block.nodes.len()).max_by_key(|&node| weight(node)).filter(|&node| weight(node) > 0)
    else {
        return vec![block];
    };
    let place = |position: usize| {
        floor.lattice.map_or([position as u32, 0, 0], |lattice| lattice.crossings[position])
    };
    let span = |axis: usize| {
        let lines = live(&block.nodes[node]).map(|position| place(position)[axis]);
        lines.fold((u32::MAX, 0), |(low, high), line| (low.min(line), high.max(line)))
    };
    let (axis, (low, high)) =
        (0..3).map(span).enumerate().max_by_key(|(_, (low, high))| high - low).expect("there are three axes");
    let mut halves = vec![block.clone(), block];
    for (half, is_low) in halves.iter_mut().zip([true, false]) {
        let Choices { area, costs } = &mut half.nodes[node];
        for (cost, &position) in costs.iter_mut().zip(area.positions.iter()) {
            if (place(position)[axis] <= low.midpoint(high)) != is_low {
                *cost = INFINITE;
            }
        }
    }
    halves
}
