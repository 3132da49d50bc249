//! One depth-first search, which can pause, and give part of its tree away.

use fearless_simd::{Level, Simd, dispatch};

use super::ArcTree;
use super::branching::Brancher;
use super::propagate::{Propagator, ROWS_PER_CHECK};
use super::state::Mark;
use super::tables::{Tables, Values};
use crate::problem::Cost;
use crate::solve::driver::branch::Dive;
use crate::solve::driver::{End, Work};
use crate::solve::instance::unturned;

const ROW: Work = Work(2.0);

#[derive(Clone)]
pub(super) struct Searcher {
    node: Propagator,
    brancher: Brancher,
    /// The branches still to take, the shallowest first.
    open: Vec<Branch>,
}

#[derive(Clone, Copy)]
struct Branch {
    from: Mark,

    /// A variable and the values that it keeps; `None` for the root.
    choice: Option<(usize, Values)>,
}

impl Searcher {
    pub fn new(tables: &Tables) -> Self {
        let mut node = Propagator::new(tables);
        let open = vec![Branch { from: node.state.mark(), choice: None }];
        Self { node, brancher: Brancher::new(tables), open }
    }

    /// `None` once it is done.
    pub fn bound(&self, tables: &Tables) -> Option<Cost> {
        self.open.first().map(|branch| tables.total(branch.from.bound))
    }

    /// A searcher for its shallowest branch, if it has one to spare.
    pub fn hand_over(&mut self) -> Option<Self> {
        (self.open.len() > 1).then(|| Self {
            open: vec![self.open.remove(0)],
            node: self.node.clone(),
            brancher: self.brancher.clone(),
        })
    }

    /// Searches for the dive's length, or until it is stopped.
    pub fn run(&mut self, tree: &ArcTree, dive: &mut Dive<ArcTree>) {
        let (most_rows, level) = ((dive.length / ROW).ceil() as usize, Level::new());
        self.node.rows = 0;
        loop {
            let (until, mut nodes) = (most_rows.min(self.node.rows + ROWS_PER_CHECK), 0);
            dispatch!(level, simd => while self.node.rows < until && let Some(branch) = self.open.pop() {
            self.visit(simd, tree, branch, dive);
            nodes += 1;
            });
            tree.control.count_nodes(nodes);
            if self.open.is_empty() || self.node.rows >= most_rows || tree.control.check().is_err() {
                break;
            }
        }
        dive.work += ROW * self.node.rows as f64;
    }

    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        ArcTree { tables, control, .. }: &ArcTree,
        branch: Branch,
        dive: &mut Dive<ArcTree>,
    ) {
        let node = &mut self.node;
        node.state.undo(branch.from);
        node.limit = tables.limit(dive.best.cutoff);
        node.rows += 100;
        if let Err(end) = node.enforce(simd, tables, branch.choice, control) {
            if end == End::Stopped {
                self.open.push(branch);
            } else if let Some((variable, _)) = branch.choice {
                self.brancher.fail(variable, node.last_link);
            }
        } else if let Some((variable, first)) = self.brancher.choose(tables, node) {
            let from = node.state.mark();
            self.open.extend([!first, first].map(|values| Branch { from, choice: Some((variable, values)) }));
        } else {
            let value = |variable: usize| node.state.domains[variable].live.trailing_zeros() as usize;
            let placement = tables.placement(value);
            dive.reach_leaf(tables.instance, unturned(&placement), tables.instance.cost(&placement));
        }
    }
}
