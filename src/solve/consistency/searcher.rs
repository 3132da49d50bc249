//! One depth-first search, which can pause, and give part of its tree away.

use fearless_simd::{Level, Simd, dispatch};

use super::branching::Brancher;
use super::propagate::{Propagator, ROWS_PER_CHECK};
use super::state::Mark;
use super::tables::{Tables, Values};
use crate::problem::Cost;
use crate::solve::bound::End;
use crate::solve::control::Control;
use crate::solve::incumbent::Incumbent;
use crate::solve::work::Work;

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
    depth: usize,
    /// A variable and the values that it keeps; `None` for the root.
    choice: Option<(usize, Values)>,
}

impl Searcher {
    pub fn new(tables: &Tables) -> Self {
        let mut node = Propagator::new(tables);
        let open = vec![Branch { from: node.state.mark(), depth: 0, choice: None }];
        Self { node, brancher: Brancher::new(tables), open }
    }

    pub fn is_done(&self) -> bool {
        self.open.is_empty()
    }

    pub fn bound(&self, tables: &Tables) -> Cost {
        self.open.first().map_or(Cost::MAX, |branch| tables.total(branch.from.bound))
    }

    /// The depth of the branch that it can spare.
    pub fn open_depth(&self) -> Option<usize> {
        (self.open.len() > 1).then(|| self.open[0].depth)
    }

    pub fn hand_over(&mut self) -> Self {
        Self { open: vec![self.open.remove(0)], node: self.node.clone(), brancher: self.brancher.clone() }
    }

    /// Searches for about `length`, or until it is stopped. Returns the work done.
    pub fn run(
        &mut self,
        tables: &Tables,
        incumbent: &mut Incumbent,
        length: Work,
        control: &Control,
    ) -> Work {
        let (most_rows, level) = ((length / ROW).max(1.0) as usize, Level::new());
        self.node.rows = 0;
        while !self.is_done() && self.node.rows < most_rows && control.check().is_ok() {
            let (until, mut nodes) = (most_rows.min(self.node.rows + ROWS_PER_CHECK), 0);
            dispatch!(level, simd => while self.node.rows < until && let Some(branch) = self.open.pop() {
                self.visit(simd, tables, branch, incumbent, control);
                nodes += 1;
            });
            control.count_nodes(nodes);
        }
        ROW * self.node.rows as f64
    }

    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        tables: &Tables,
        branch: Branch,
        incumbent: &mut Incumbent,
        control: &Control,
    ) {
        let node = &mut self.node;
        node.state.undo(branch.from);
        node.limit = tables.limit(incumbent.cutoff);
        node.rows += 100;
        if let Err(end) = node.enforce(simd, tables, branch.choice, control) {
            if end == End::Stopped {
                self.open.push(branch);
            } else if let Some((variable, _)) = branch.choice {
                self.brancher.fail(variable, node.last_link);
            }
        } else if let Some((variable, first)) = self.brancher.choose(tables, node) {
            let (from, depth) = (node.state.mark(), branch.depth + 1);
            self.open.extend([!first, first].map(|values| Branch {
                from,
                depth,
                choice: Some((variable, values)),
            }));
        } else {
            let value = |variable: usize| node.state.domains[variable].live.trailing_zeros() as usize;
            incumbent.offer(tables.instance, tables.placement(value));
        }
    }
}
