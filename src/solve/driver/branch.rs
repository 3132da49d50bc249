//! Branch and bound over any tree: best first, with depth-first dives.
//!
//! It runs in rounds. The dives of a round start from the same record and are merged in a fixed order, so the result
//! does not depend on how many threads share them.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Control, End, Incumbent, Work};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Pose};
use crate::solve::instance::Instance;

/// The shares of a search's memory for the stacks of a round's dives, and for the frontier before it turns to going deep.
const STACK_MEMORY: f64 = 0.25;
const FRONTIER_MEMORY: f64 = 0.5;

/// What a problem gives the driver: its nodes, and how to bound and branch on one.
pub(crate) trait Tree: Sync + Sized {
    type Node: Send;
    type Best: Record;

    /// Searches below a node, for one level or until the dive has had its length, and pushes what is left to do.
    /// `End::Closed` tells of a dead end.
    fn expand(&self, open: Open<Self::Node>, dive: &mut Dive<Self>) -> Result<(), End>;

    fn bytes(&self, _: &Self::Node) -> Bytes {
        Bytes(size_of::<Open<Self::Node>>() as f64)
    }

    /// A node is about to wait in a frontier that will then take so much. It may give up what can be worked out again.
    fn compress(&self, _: &mut Self::Node, _waiting: Bytes) {}
}

/// The best that a search has found.
pub(crate) trait Record: Clone + Send + Sync {
    /// Only nodes with a lower bound than this are of interest.
    fn cutoff(&self) -> Cost;
    fn is_found(&self) -> bool;
}

/// A part of the search that is still to do.
#[derive(Clone)]
pub(crate) struct Open<N> {
    pub bound: Cost,
    pub depth: usize,
    pub node: N,
}

/// A depth-first run through part of the tree.
pub(crate) struct Dive<T: Tree> {
    pub best: T::Best,
    pub stack: Vec<Open<T::Node>>,
    pub work: Work,
    pub length: Work,
    /// The least bound of what it could not settle.
    unsettled: Cost,
}

/// How a round is shared out.
#[derive(Clone, Copy)]
pub(crate) struct Round {
    pub dives: usize,
    /// The open nodes that each dive is dealt.
    pub nodes: usize,
    pub length: Work,
    /// A dive may go on for this much to reach a first dead end, since that is where layouts are found.
    pub overrun: Work,
    pub memory: Bytes,
}

impl Round {
    /// Dives of one node each, with no overrun and no limit on memory.
    pub fn of(dives: usize, length: Work) -> Self {
        Self { dives, nodes: 1, length, overrun: length, memory: Bytes::UNLIMITED }
    }
}

#[derive(Clone)]
pub(crate) struct Frontier<N> {
    /// By bound, then newest first, each with its size.
    open: BTreeMap<(Cost, Reverse<u64>), (Open<N>, Bytes)>,
    bytes: Bytes,
    count: u64,
    unsettled: Cost,
}

impl<N: Send> Frontier<N> {
    pub const EMPTY: Self =
        Self { open: BTreeMap::new(), bytes: Bytes::ZERO, count: 0, unsettled: Cost::MAX };

    pub fn new(bound: Cost, root: N) -> Self {
        Self {
            open: [((bound, Reverse(0)), (Open { bound, depth: 0, node: root }, Bytes::ZERO))].into(),
            ..Self::EMPTY
        }
    }

    /// Nothing that is still to be looked at costs less.
    pub fn bound(&self) -> Cost {
        self.open.keys().next().map_or(self.unsettled, |key| key.0.min(self.unsettled))
    }

    pub fn bytes(&self) -> Bytes {
        self.bytes
    }

    pub fn len(&self) -> usize {
        self.open.len()
    }

    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// Runs one round, and returns its work.
    pub fn advance<T: Tree<Node = N>>(
        &mut self,
        tree: &T,
        best: &mut T::Best,
        round: Round,
        control: &Control,
    ) -> Work {
        // The best nodes raise the bound. The deepest find a first layout, and keep the frontier from growing.
        let (goes_deep, wanted) = (
            !best.is_found() || self.bytes > round.memory * FRONTIER_MEMORY,
            round.dives.saturating_mul(round.nodes),
        );
        let mut keys: Vec<_> =
            self.open.keys().copied().take(if goes_deep { usize::MAX } else { wanted }).collect();
        if goes_deep {
            keys.sort_by_cached_key(|key| Reverse(self.open[key].0.depth));
            keys.truncate(wanted);
        }
        let mut dives = Vec::from_iter(
            (0..round.dives.min(keys.len())).map(|_| Dive::<T>::new(best.clone(), round.length)),
        );
        for (index, key) in keys.iter().enumerate().rev() {
            let (open, bytes) = self.open.remove(key).expect("the key is one of the frontier's");
            self.bytes -= bytes;
            dives[index % round.dives].stack.push(open);
        }
        dives.par_iter_mut().with_max_len(1).for_each(|dive| dive.run(tree, round, control));

        let mut work = Work::ZERO;
        for dive in dives {
            if dive.best.cutoff() < best.cutoff() {
                *best = dive.best;
            }
            for open in dive.stack {
                self.push(tree, open);
            }
            (work, self.unsettled) = (work + dive.work, self.unsettled.min(dive.unsettled));
        }
        let beaten = self.open.split_off(&(best.cutoff(), Reverse(u64::MAX)));
        self.bytes -= beaten.values().map(|entry| entry.1).sum::<Bytes>();
        work
    }

    fn push(&mut self, tree: &impl Tree<Node = N>, mut open: Open<N>) {
        let waiting = self.bytes + tree.bytes(&open.node);
        tree.compress(&mut open.node, waiting);
        let bytes = tree.bytes(&open.node);
        (self.bytes, self.count) = (self.bytes + bytes, self.count + 1);
        self.open.insert((open.bound, Reverse(self.count)), (open, bytes));
    }
}

impl<T: Tree> Dive<T> {
    pub fn new(best: T::Best, length: Work) -> Self {
        Self { best, stack: Vec::new(), work: Work::ZERO, length, unsettled: Cost::MAX }
    }

    fn run(&mut self, tree: &T, round: Round, control: &Control) {
        let (mut limit, room) =
            (round.overrun.max(round.length), round.memory * STACK_MEMORY / round.dives as f64);
        while let Some(open) = self.stack.pop_if(|_| control.check().is_ok()) {
            let bound = open.bound;
            match if bound < self.best.cutoff() { tree.expand(open, self) } else { Err(End::Closed) } {
                Err(End::Stopped) => self.unsettled = self.unsettled.min(bound),
                Err(End::Closed) => limit = round.length,
                Ok(()) => {}
            }
            let is_full = || self.stack.iter().map(|open| tree.bytes(&open.node)).sum::<Bytes>() > room;
            if self.work >= limit || (room < Bytes::UNLIMITED && is_full()) {
                break;
            }
        }
    }
}

impl<T: Tree<Best = Incumbent>> Dive<T> {
    /// Ends a branch at its best layout, which costs `total` in the tree's view. If the evaluator sees more than the
    /// tree does and disagrees, the branch is not closed: `total` stays as its bound.
    pub fn reach_leaf(&mut self, instance: &Instance, layout: Vec<Pose>, total: Cost) {
        self.best.offer(instance, layout);
        if total < self.best.cutoff {
            self.unsettled = self.unsettled.min(total);
        }
    }
}
