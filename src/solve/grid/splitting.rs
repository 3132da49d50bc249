//! Branch and bound on areas: a unit stands in one half of its area, or in the other. Messages bound each node.

use super::messages::Messages;
use super::view::Choices;
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::Ending;
use crate::solve::arithmetic::{INFINITE, LARGE};
use crate::solve::driver::branch::{Dive, Frontier, Open, Round, Tree};
use crate::solve::driver::{End, Incumbent, Run, Search, Solver, Step, Stopped, Work};
use crate::solve::instance::unturned;
use crate::solve::method::Method;

/// The nodes of a round. Fixed, so that threads change nothing.
const DIVES: usize = 4;
/// The memory must hold this many copies of the root. The search goes deep before it has used much.
const LEAST_COPIES: f64 = 8.0;
const MOST_MEMORY: Bytes = Bytes(512e6);
/// A node is split after this many rounds, or once one closes less than this share of its gap.
const MOST_ROUNDS: usize = 20;
const LEAST_GAIN: f64 = 0.05;
/// Tables would start from the root again, so once half of the gap is closed they wait this many times as long.
const OVERTIME: f64 = 3.0;
/// A node with no more cells than this is given to the tables, for this much.
const LEAF_CELLS: f64 = 1e5;
const LEAF_WORK: Work = Work(1e8);

pub(crate) struct Splitting<'a> {
    tree: AreaTree<'a>,
    frontier: Frontier<Messages<'a>>,
    memory: Bytes,
    root_bound: Cost,
}

struct AreaTree<'a> {
    solver: Solver<'a>,
    with_tables: fn(&mut Run) -> Step,
}

impl<'a> Splitting<'a> {
    /// It has nothing to do if `root` is `None`, or the memory has no room for a few copies of it.
    pub fn new(solver: Solver<'a>, root: Option<&Messages<'a>>, with_tables: fn(&mut Run) -> Step) -> Self {
        let root = root.filter(|root| root.bytes() * LEAST_COPIES <= solver.working_memory());
        let root_bound = root.map_or(0, Messages::bound);
        let frontier = root.map_or(Frontier::EMPTY, |root| Frontier::new(root.bound(), root.clone()));
        let memory = solver.working_memory() - root.map_or(Bytes::ZERO, Messages::bytes);
        Self { tree: AreaTree { solver, with_tables }, frontier, memory, root_bound }
    }
}

impl Search for Splitting<'_> {
    fn method(&self) -> Method {
        Method::Splitting
    }

    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    fn is_needed(&self, run: &Run) -> bool {
        let is_past_half = self.frontier.bound() > self.root_bound.midpoint(run.incumbent.cutoff);
        let due = run.tables_due * if is_past_half { OVERTIME } else { 1.0 };
        !self.frontier.is_empty() && self.frontier.bytes() < self.memory * 0.75 && run.work() < due
    }

    fn least_turn(&self, run: &Run) -> Work {
        if self.is_needed(run) { Work::ZERO } else { Work::UNLIMITED }
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let round = Round { memory: MOST_MEMORY.min(self.memory / 2.0), ..Round::of(DIVES, Work::ZERO) };
        let work = self.frontier.advance(&self.tree, &mut run.incumbent, round, run.solver.control);
        run.raise_lower_bound(self.frontier.bound());
        Ok(work + Work(1.0))
    }
}

impl<'a> Tree for AreaTree<'a> {
    type Node = Messages<'a>;
    type Best = Incumbent;

    fn expand(
        &self,
        Open { mut node, depth, .. }: Open<Messages<'a>>,
        dive: &mut Dive<Self>,
    ) -> Result<(), End> {
        self.solver.control.count_nodes(1);
        let bounded = self.bound(&mut node, &mut dive.best);
        dive.work += std::mem::take(&mut node.work);
        bounded?;
        // Where no unit has a choice and the tables could not close it, its bound must stand.
        let (bound, halves) = (node.bound(), halves(node).ok_or(Stopped)?);
        dive.stack.extend(halves.map(|node| Open { bound, depth: depth + 1, node }));
        Ok(())
    }

    fn bytes(&self, node: &Messages) -> Bytes {
        node.bytes()
    }
}

impl AreaTree<'_> {
    fn bound(&self, node: &mut Messages, best: &mut Incumbent) -> Result<(), End> {
        let solver @ Solver { instance, control, tuning, .. } = self.solver;
        for _ in 0..MOST_ROUNDS {
            let before = node.bound();
            node.tighten(best, control)?;
            if let Some(placement) = node.layout.iter().copied().collect::<Option<Vec<_>>>() {
                best.offer(instance, unturned(&placement));
            }
            if ((node.bound() - before) as f64) < LEAST_GAIN * (best.cutoff - before) as f64 {
                break;
            }
        }
        if node.cells() > LEAF_CELLS * tuning.large_grid
            && node.nodes.iter().any(|it| live(it).nth(1).is_some())
        {
            return Ok(());
        }
        // Several run at once, beside the messages.
        let solver = Solver { most_work: LEAF_WORK, ..solver.aside().one_of(LEAST_COPIES as usize) };
        let domains = &node.domains();
        let outcome = Run::new(solver, domains, best.clone()).follow(|run| {
            let step = (self.with_tables)(run);
            node.work += run.work();
            step
        });
        outcome.layout.into_iter().for_each(|layout| best.offer(instance, layout));
        if outcome.ending == Ending::Proved { Err(End::Closed) } else { Ok(()) }
    }
}

fn live<'a>(node: &'a Choices) -> impl Iterator<Item = usize> + 'a {
    node.area.positions.iter().zip(&node.costs).filter(|entry| *entry.1 < LARGE).map(|entry| *entry.0)
}

/// Cuts the unit with the most positions and pairs across the longest side of its area. `None` if none has a choice.
fn halves(whole: Messages) -> Option<[Messages; 2]> {
    let grid = whole.grid;
    let weight =
        |node: usize| live(&whole.nodes[node]).count().saturating_sub(1) * (1 + grid.ends[node].len().pow(2));
    let node = (0..whole.nodes.len()).max_by_key(|&node| weight(node)).filter(|&node| weight(node) > 0)?;
    let place =
        |position: usize| grid.lattice.map_or([position as u32, 0, 0], |lattice| lattice.crossings[position]);
    let span = |axis: usize| {
        let lines = live(&whole.nodes[node]).map(|position| place(position)[axis]);
        lines.fold((u32::MAX, 0), |(low, high), line| (low.min(line), high.max(line)))
    };
    let (axis, (low, high)) = (0..3).map(span).enumerate().max_by_key(|(_, (low, high))| high - low)?;
    let mut halves = [whole.clone(), whole];
    for (half, is_low) in halves.iter_mut().zip([true, false]) {
        let Choices { area, costs } = &mut half.nodes[node];
        for (cost, &position) in costs.iter_mut().zip(area.positions.iter()) {
            if (place(position)[axis] <= low.midpoint(high)) != is_low {
                *cost = INFINITE;
            }
        }
    }
    Some(halves)
}
