//! A depth-first run through part of the search, for a set amount of work.

use super::lagrange::{Effort, relax};
use super::open::{Open, State};
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::Solver;
use crate::solve::bound::{End, INFINITE, Network, Node, Until};
use crate::solve::budget::search as budget;
use crate::solve::dp::{Order, Plan, Terms};
use crate::solve::incumbent::Incumbent;
use crate::solve::work::Work;

pub(super) struct Dive<'a> {
    pub solver: Solver<'a>,
    pub relaxes: bool,
    pub root: &'a Network,
    pub incumbent: Incumbent,
    pub stack: Vec<Open>,
    pub work: Work,
}

impl Dive<'_> {
    /// Works for `length`, or on to its first dead end within `most_work`, since that is where layouts are found.
    /// Returns the bound of the node in hand if it was stopped.
    pub fn run(&mut self, length: Work, most_work: Work) -> Option<Cost> {
        let mut limit = most_work.max(length);
        while let Some(open) = self.stack.pop() {
            let bound = open.bound;
            match if bound < self.incumbent.cutoff { self.visit(open) } else { Err(End::Closed) } {
                Err(End::Stopped) => return Some(bound),
                Err(End::Closed) => limit = length,
                Ok(()) => {}
            }
            if self.work >= limit || self.stack.iter().map(Open::bytes).sum::<Bytes>() > self.solver.memory {
                break;
            }
        }
        None
    }

    fn visit(&mut self, open: Open) -> Result<(), End> {
        let Open { bound, depth, symmetry, mut prices, state } = open;
        self.solver.control.check()?;
        self.solver.control.count_node();
        let mut network = state.into_network(self.root)?;
        let bounded = self.bound(&mut network, &mut prices);
        self.work += Work(2000.0) + std::mem::take(&mut network.work);
        let bound = bounded?.max(bound);
        let (unit, position) = choose(&network);
        let mut fixed = network.clone();
        fixed.retain(|other, at| other != unit || at == position)?;
        let (units, positions) = symmetry.orbit(unit, position);
        let child = |network, symmetry, prices| Open {
            bound,
            depth: depth + 1,
            symmetry,
            prices,
            state: State::Warm(Box::new(network)),
        };
        let fixed = child(fixed, symmetry.fixing(unit, position), prices.clone());
        if network.retain(|other, at| !(units.contains(&other) && positions.contains(&at))).is_ok() {
            self.stack.push(child(network, symmetry, prices));
        }
        self.stack.push(fixed);
        Ok(())
    }

    /// Tightens the network until it closes or it is better to branch. Returns its bound.
    fn bound(&mut self, network: &mut Network, prices: &mut Vec<Cost>) -> Result<Cost, End> {
        network.lower_cutoff(self.incumbent.cutoff)?;
        network.shrink()?;
        network.tighten(
            0..budget::MOST_ROUNDS,
            Until::GainFallsTo(budget::LEAST_GAIN),
            self.solver.control,
        )?;
        let mut bound = network.bound();
        if self.relaxes && network.capacities_bind() {
            bound = bound.max(self.relax(network, prices)?);
        }
        self.finish_if_small(network)?;
        Ok(bound)
    }

    fn relax(&mut self, network: &mut Network, prices: &mut Vec<Cost>) -> Result<Cost, End> {
        let domains = network.domains();
        let relaxed = relax(&self.solver, &domains, prices, &mut self.incumbent, Effort::Node)?;
        let Some(relaxed) = relaxed else { return Ok(Cost::MIN) };
        self.work += relaxed.work;
        relaxed.apply(network, &domains, self.incumbent.cutoff)?;
        Ok(relaxed.bound)
    }

    /// Closes the network by the dynamic programme where that costs about as little as branching on.
    fn finish_if_small(&mut self, network: &Network) -> Result<(), End> {
        let Solver { instance, order, control, memory, .. } = self.solver;
        if network.capacities_bind() {
            return Ok(());
        }
        let allowance = if network.nodes.is_empty() {
            Work::UNLIMITED
        } else {
            (network.work + budget::LEAF_PER_UNIT * network.nodes.len() as f64) * self.solver.tuning.leaf_work
        };
        if !network.may_be_narrow(budget::LEAF_CELLS_PER_WORK * allowance.0) {
            return Ok(());
        }
        let domains = network.domains();
        let terms = Terms::new(instance, &domains);
        self.work += Work(100.0 * (instance.edges.len() + network.pairs.len()) as f64);
        let Some(plan) = Plan::within(&terms, Order::Cheapest(order), allowance, memory) else {
            return Ok(());
        };
        self.work += plan.work();
        if let Some(placement) = plan.run(memory, control)? {
            self.incumbent.offer(instance, placement);
        }
        Err(End::Closed)
    }
}

/// The unit on which most hangs for each position that it is likely to take, and its most promising position.
fn choose(network: &Network) -> (usize, usize) {
    let slack = network.slack().max(1) as f64;
    let spreads: Vec<f64> = network.pairs.iter().map(|pair| pair.spread(network.slack())).collect();
    let weight = |node: &Node| {
        let least = node.beliefs.iter().copied().min().unwrap_or(INFINITE);
        let children: f64 =
            node.beliefs.iter().map(|&belief| (1.0 - (belief - least) as f64 / slack).max(0.0)).sum();
        let ties: f64 = node.ends.iter().map(|end| spreads[end.0]).sum();
        (ties + 1e-9) / children
    };
    let weights = network.nodes.iter().map(|node| (weight(node), node));
    let node =
        weights.rev().max_by(|a, b| a.0.total_cmp(&b.0)).expect("a network with no choice is finished").1;
    let value = (0..node.beliefs.len()).min_by_key(|&value| node.beliefs[value]).unwrap_or(0);
    (node.unit, node.positions[value])
}
