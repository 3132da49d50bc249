//! Branch and bound on the Gilmore-Lawler bound.

use rand::RngExt;
use rayon::prelude::*;

use super::Flows;
use super::descent::{FlowTree, OPENING, Part};
use super::row::MOST_SEARCHED;
use crate::base::bytes::Bytes;
use crate::solve::driver::branch::{Dive, Frontier, Open, Round};
use crate::solve::driver::{Incumbent, Run, Search, Step, Work, seeded};
use crate::solve::method::Method;
use crate::solve::symmetry::Symmetry;

/// Small problems end in this, and others are then estimated from this many probes.
const FIRST_WORK: Work = Work(2e7);
const PROBES: u64 = 64;
/// Nodes are small and quick, so each dive is dealt many. A larger frontier would save nothing.
const ROUND: Round =
    Round { dives: 16, nodes: 256, length: Work::ZERO, overrun: Work::ZERO, memory: Bytes(24e6) };
/// A probe takes a tree to grow with this power of its slack, and even one with none to have this share of the root's.
const SIZE_POWER: usize = 4;
const LEAST_SIZE: f64 = 0.001;

pub(crate) struct FlowSearch<'a> {
    tree: FlowTree<'a>,
    root: Part,
    frontier: Frontier<Part>,
    pub allowance: Work,
}

impl<'a> FlowSearch<'a> {
    /// `None` unless the positions are few, distances count the same both ways, and no flow is negative.
    pub fn new<'b: 'a>(run: &Run<'b>, flows: &'a Flows) -> Option<Self> {
        let [part] = &flows.parts[..] else { return None };
        if flows.positions.len() > MOST_SEARCHED || part.flows.iter().any(|&flow| flow < 0) {
            return None;
        }
        let (solver, symmetry) = (run.solver, Symmetry::of(run.solver, run.domains));
        let tree = FlowTree {
            instance: solver.instance,
            flows,
            control: solver.control,
            root_bound: flows.limit(run.lower_bound()),
        };
        let root = Part { doubled: 0, path: Vec::new(), banned: [0; MOST_SEARCHED], symmetry };
        Some(Self {
            frontier: Frontier::new(solver.instance.least, root.clone()),
            tree,
            root,
            allowance: FIRST_WORK,
        })
    }

    /// About how much work the whole search is, if nothing beats the incumbent.
    pub fn estimate(&self, incumbent: &Incumbent) -> Work {
        let probes: Vec<Work> = (0..PROBES).into_par_iter().map(|seed| self.probe(incumbent, seed)).collect();
        probes.into_iter().sum::<Work>() / PROBES as f64
    }

    /// Follows random children down from the root, the likely large ones more often (Knuth, 1975).
    fn probe(&self, incumbent: &Incumbent, seed: u64) -> Work {
        let (mut dive, random) = (Dive::new(incumbent.clone(), Work::ZERO), &mut seeded(seed));
        let (mut part, mut estimate, mut weight) = (self.root.clone(), Work::ZERO, 1.0);
        loop {
            self.tree.descend(part, &mut dive);
            estimate += (std::mem::take(&mut dive.work) - OPENING) * weight;
            let limit = self.tree.flows.limit(dive.best.cutoff);
            let size = |open: &Open<Part>| {
                let slack = (limit - open.node.doubled) as f64 / (1 + limit - self.tree.root_bound) as f64;
                LEAST_SIZE + std::iter::repeat_n(slack, SIZE_POWER).product::<f64>()
            };
            let all: f64 = dive.stack.iter().map(size).sum();
            let mut left = random.random::<f64>() * all;
            let chosen = std::mem::take(&mut dive.stack).into_iter().find(|open| {
                left -= size(open);
                left <= 0.0
            });
            let Some(chosen) = chosen else { return estimate };
            (weight, part) = (weight * all / size(&chosen), chosen.node);
        }
    }
}

impl Search for FlowSearch<'_> {
    fn method(&self) -> Method {
        Method::GilmoreLawler
    }

    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    fn is_needed(&self, run: &Run) -> bool {
        !self.frontier.is_empty() && run.spent(self.method()) < self.allowance
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let round = Round { length: run.solver.dive_length(run.spent(self.method())), ..ROUND };
        let work = self.frontier.advance(&self.tree, &mut run.incumbent, round, run.solver.control);
        run.raise_lower_bound(self.frontier.bound());
        Ok(work)
    }
}
