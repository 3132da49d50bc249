//! The tree in which a unit stands at a position, or does not. Each node is bounded by dual ascent.

use super::ascent::allowance;
use super::lagrange::{Effort, relax};
use super::network::{Network, Node, Until};
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::arithmetic::INFINITE;
use crate::solve::driver::branch::{Dive, Frontier, Open, Round, Tree};
use crate::solve::driver::{End, Incumbent, Run, Search, Solver, Step, Work};
use crate::solve::instance::unturned;
use crate::solve::method::Method;
use crate::solve::symmetry::Symmetry;

/// With less for each cell, a few hundred sweeps, it would not get far enough to spare the programme.
const LEAST_PER_CELL: Work = Work(500.0);
/// The dives of a round: fixed, so that threads change nothing, and fewer where their networks have more cells
/// together than this.
const MOST_DIVES: usize = 16;
const ROUND_CELLS: f64 = 2e7;
/// More than this for whole networks among the open nodes would save little.
const MOST_WHOLE: Bytes = Bytes(256e6);
/// A dive may run this many times its length to reach a first dead end.
const OVERRUN: f64 = 100.0;
/// A node is branched on after this many rounds, or once one closes less than this share of its gap.
const MOST_ROUNDS: usize = 50;
const LEAST_GAIN: f64 = 0.1;

pub(crate) struct Branching<'a> {
    tree: NetworkTree<'a>,
    frontier: Frontier<Part>,
    allowance: Work,
}

struct NetworkTree<'a> {
    solver: Solver<'a>,
    root: Network,
    /// Whether the Lagrangian relaxation closed a quarter of the root's gap, and so is worth running at every node.
    relaxes: bool,
}

struct Part {
    symmetry: Symmetry,
    prices: Vec<Cost>,
    state: State,
}

enum State {
    /// With all the bounding done so far.
    Whole(Box<Network>),
    /// One bit for each unit and position that is still open.
    Compressed(Vec<u64>),
}

impl<'a> Branching<'a> {
    /// `None` if the programme will be quicker.
    pub fn new(run: &mut Run<'a>, mut root: Network) -> Step<Option<Self>> {
        let (solver, allowance) = (run.solver, allowance(run));
        if allowance < LEAST_PER_CELL * root.cells() {
            return Ok(None);
        }
        let (mut bound, mut prices, mut relaxes) = (root.bound(), Vec::new(), false);
        if let Some(relaxed) = relax(&solver, &mut root, &mut prices, &mut run.incumbent, Effort::Root)? {
            relaxes = relaxed - bound > (run.incumbent.cutoff - bound) / 4 || solver.tuning.always_relax;
            bound = bound.max(relaxed);
        }
        run.raise_lower_bound(bound);
        let part = Part {
            symmetry: Symmetry::of(solver, run.domains),
            prices,
            state: State::Whole(Box::new(root.clone())),
        };
        let tree = NetworkTree { solver, root, relaxes };
        Ok(Some(Self { frontier: Frontier::new(bound, part), tree, allowance }))
    }
}

impl Search for Branching<'_> {
    fn method(&self) -> Method {
        Method::Branching
    }

    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    fn is_needed(&self, run: &Run) -> bool {
        !self.frontier.is_empty() && run.spent(Method::Branching) < self.allowance
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let (solver, root, spent) = (run.solver, &self.tree.root, run.spent(Method::Branching));
        // The networks that the dives start from take at most an eighth of the memory.
        let fitting = solver.working_memory() / 8.0 / root.bytes();
        let dives = ((ROUND_CELLS / root.cells()).max(2.0).min(fitting) as usize).clamp(1, MOST_DIVES);
        let length = solver.dive_length(spent);
        let overrun = (length * OVERRUN).min((self.allowance - spent) / dives as f64);
        let memory = solver.working_memory();
        let work = self.frontier.advance(
            &self.tree,
            &mut run.incumbent,
            Round { dives, nodes: 1, length, overrun, memory },
            solver.control,
        );
        run.raise_lower_bound(self.frontier.bound());
        Ok(work)
    }
}

impl Tree for NetworkTree<'_> {
    type Node = Part;
    type Best = Incumbent;

    fn expand(&self, Open { bound, depth, node }: Open<Part>, dive: &mut Dive<Self>) -> Result<(), End> {
        let (Part { symmetry, mut prices, state }, instance) = (node, self.solver.instance);
        self.solver.control.count_nodes(1);
        let mut network = self.restored(state)?;
        let bounded = self.bound(&mut network, &mut prices, &mut dive.best);
        dive.work += Work(2000.0) + std::mem::take(&mut network.work);
        let bound = bounded?.max(bound);
        let Some((unit, position)) = choose(&network) else {
            let placement = network.domains().concat();
            dive.reach_leaf(instance, unturned(&placement), instance.cost(&placement));
            return Err(End::Closed);
        };
        let mut fixed = network.clone();
        fixed.retain(|other, at| other != unit || at == position)?;
        let (units, positions) = symmetry.orbit(unit, position);
        let child = |network, symmetry, prices| Open {
            bound,
            depth: depth + 1,
            node: Part { symmetry, prices, state: State::Whole(Box::new(network)) },
        };
        let fixed = child(fixed, symmetry.fixing(unit, position), prices.clone());
        if network.retain(|other, at| !(units.contains(&other) && positions.contains(&at))).is_ok() {
            dive.stack.push(child(network, symmetry, prices));
        }
        dive.stack.push(fixed);
        Ok(())
    }

    fn bytes(&self, part: &Part) -> Bytes {
        Bytes((size_of::<Open<Part>>() + 8 * part.prices.len()) as f64)
            + match &part.state {
                State::Whole(network) => network.bytes(),
                State::Compressed(bits) => Bytes(8.0 * bits.len() as f64),
            }
    }

    fn compress(&self, part: &mut Part, waiting: Bytes) {
        let has_room = waiting < MOST_WHOLE.min(self.solver.working_memory() / 4.0);
        let (State::Whole(network), false) = (&part.state, has_room) else { return };
        let (domains, positions) = (network.domains(), self.solver.instance.rooms.len());
        let mut bits = vec![0; (domains.len() * positions).div_ceil(64)];
        for (unit, domain) in domains.iter().enumerate() {
            for bit in domain.iter().map(|at| unit * positions + at) {
                bits[bit / 64] |= 1 << (bit % 64);
            }
        }
        part.state = State::Compressed(bits);
    }
}

impl NetworkTree<'_> {
    fn restored(&self, state: State) -> Result<Network, End> {
        let bits = match state {
            State::Whole(network) => return Ok(*network),
            State::Compressed(bits) => bits,
        };
        let (mut network, positions) = (self.root.clone(), self.solver.instance.rooms.len());
        network.work = Work(self.root.cells());
        let is_open = |bit: usize| bits[bit / 64] >> (bit % 64) & 1 == 1;
        network.retain(|unit, at| is_open(unit * positions + at))?;
        Ok(network)
    }

    /// Tightens the network until it closes or it is better to branch. Returns its bound.
    fn bound(
        &self,
        network: &mut Network,
        prices: &mut Vec<Cost>,
        best: &mut Incumbent,
    ) -> Result<Cost, End> {
        network.lower_cutoff(best.cutoff)?;
        network.shrink()?;
        network.tighten(0..MOST_ROUNDS, Until::GainFallsTo(LEAST_GAIN), self.solver.control)?;
        let relaxed =
            if self.relaxes { relax(&self.solver, network, prices, best, Effort::Node)? } else { None };
        Ok(relaxed.unwrap_or(Cost::MIN).max(network.bound()))
    }
}

/// The unit on which most hangs for each position that it is likely to take, and its most promising position.
/// `None` if no unit has a choice.
fn choose(network: &Network) -> Option<(usize, usize)> {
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
    let node = weights.rev().max_by(|a, b| a.0.total_cmp(&b.0))?.1;
    let value = (0..node.beliefs.len()).min_by_key(|&value| node.beliefs[value]).unwrap_or(0);
    Some((node.unit, node.positions[value]))
}
