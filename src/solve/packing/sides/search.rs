//! Depth-first search for the least excess of a window: the cost of its terms above their minima.
//!
//! A node takes up the plan's next stage, parts two units that overlap, or splits an envelope that is too cheap where
//! the units stand. The branches of a node depend only on the way to it, so a search can be resumed from a `Path`.

use super::partial::{Branch, Laid, Node, Partial};
use super::plan::{Member, Plan, Role, Stage};
use super::tables::{CostTables, Table, Term};
use crate::geometry::Rect;
use crate::problem::{Cost, Pose};
use crate::solve::driver::branch::{Dive, Open, Record, Tree};
use crate::solve::driver::{Control, End, Meter, Stopped, Work};

/// Some branches that are still to be searched: from the root, the branch of each number but the last; and there,
/// that of the last and all after it.
pub(super) type Path = Vec<u32>;

/// What a search is after.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// Only an excess below this is of interest.
    pub cutoff: Cost,
    /// None is below this, so finding it ends the search.
    pub lower: Cost,
    /// An envelope that is too cheap by more than this is split at once; others only when all units stand.
    pub tolerance: Cost,
}

/// The least excess that a search has found, or while there is none, the one to beat.
#[derive(Clone)]
pub(super) struct Found {
    pub excess: Cost,
    /// The layout that has it, if the window is charged for every unit.
    pub layout: Option<Vec<Pose>>,
}

impl Record for Found {
    fn cutoff(&self) -> Cost {
        self.excess
    }

    /// All paths have one bound, so the deepest always go first.
    fn is_found(&self) -> bool {
        false
    }
}

pub(super) struct SideTree<'a> {
    pub tables: &'a CostTables<'a>,
    pub plan: &'a Plan,
    pub goal: Goal,
    pub control: &'a Control,
}

impl Tree for SideTree<'_> {
    type Node = Path;
    type Best = Found;

    fn expand(&self, open: Open<Path>, dive: &mut Dive<Self>) -> Result<(), End> {
        let Self { tables, plan, goal, control } = *self;
        let mut search = Descent {
            tables,
            plan,
            goal,
            control,
            meter: Meter::new(control, dive.length - dive.work),
            partial: Partial::new(tables, plan, dive.best.excess),
            layout: None,
            nodes: 0,
            branches: Vec::new(),
            way: Path::new(),
            left: Vec::new(),
        };
        let outcome = search.explore(Node { stages: 0, base: 0, mirrors: plan.mirrors }, &open.node);
        // Nothing is noted if a stop came on the way to where the path resumes.
        if outcome.is_err() && search.left.is_empty() {
            search.left.push(open.node);
        }
        dive.stack.extend(search.left.into_iter().rev().map(|node| Open {
            bound: open.bound,
            depth: node.len(),
            node,
        }));
        dive.work += search.meter.spent;
        control.count_nodes(search.nodes);
        if search.partial.cutoff < dive.best.excess {
            dive.best = Found { excess: search.partial.cutoff, layout: search.layout };
        }
        Ok(())
    }
}

struct Descent<'a> {
    tables: &'a CostTables<'a>,
    plan: &'a Plan,
    goal: Goal,
    control: &'a Control,
    meter: Meter<'a>,
    partial: Partial<'a>,
    layout: Option<Vec<Pose>>,
    nodes: u64,
    /// The branches of all nodes on the way, each with its rank.
    branches: Vec<(Cost, Branch<'a>)>,
    way: Path,
    /// What is left once the meter has run out, the deepest first.
    left: Vec<Path>,
}

impl<'a> Descent<'a> {
    fn explore(&mut self, node: Node, path: &[u32]) -> Result<(), Stopped> {
        let (first, is_on_the_way) = (path.first().map_or(0, |&first| first as usize), path.len() > 1);
        let start = self.branches.len();
        self.nodes += 1;
        self.meter.spent += self.partial.take_work();
        // The way back to where it was is never cut short, so that every search gets further.
        let paid = if path.is_empty() { self.meter.spend(Work::ZERO) } else { Ok(()) };
        let mut outcome = paid.and_then(|()| self.list_branches(node));
        if outcome.is_err() && !is_on_the_way {
            self.leave(first);
        }
        self.branches[start..].sort_by_key(|branch| branch.0);
        let count = self.branches.len() - start;
        for index in first..if is_on_the_way { count.min(first + 1) } else { count } {
            if outcome.is_err() || self.partial.cutoff <= self.goal.lower {
                break;
            }
            outcome =
                self.follow(node, index, self.branches[start + index].1, path.get(1..).unwrap_or_default());
            if outcome.is_err() && !is_on_the_way && index + 1 < count {
                self.leave(index + 1);
            }
        }
        self.branches.truncate(start);
        outcome
    }

    /// Takes note that this node's branches from `first` on are still to be searched.
    fn leave(&mut self, first: usize) {
        self.left.push(self.way.iter().copied().chain([first as u32]).collect());
    }

    fn follow(&mut self, node: Node, index: usize, branch: Branch<'a>, path: &[u32]) -> Result<(), Stopped> {
        let mark = self.partial.mark(branch);
        self.way.push(index as u32);
        let outcome = self.partial.take(node, branch).map_or(Ok(()), |node| self.explore(node, path));
        self.way.pop();
        self.partial.undo(mark);
        outcome
    }

    /// Lists a node's branches. If it needs none, its layout is the best so far.
    fn list_branches(&mut self, node: Node) -> Result<(), Stopped> {
        let stage = self.plan.stages.get(node.stages);
        if let Some(stage) = stage.filter(|stage| !stage.enters && stage.edge.is_some()) {
            self.list_stage(stage, node)?;
        } else if let Some((ends, reach)) = self.partial.deepest_overlap() {
            for (axis, area) in self.tables.frame.sides(reach) {
                let range = area.range(axis);
                let is_kept = self.plan.held_offset(ends).is_none_or(|held| range.contains(&held[axis]));
                if is_kept && !range.is_empty() && !is_mirrored(node, Some(axis), area) {
                    self.branches
                        .push((self.partial.distance(ends, area), Branch::Part { ends, axis, area }));
                }
            }
        } else if let Some(laid) = self.partial.worst_misfit(stage.map_or(0, |_| self.goal.tolerance)) {
            let Laid { table, envelope, ends, .. } = self.partial.rough[laid];
            for envelope in envelope.halves(&self.tables.costs(table)) {
                self.branches
                    .push((self.partial.distance(ends, envelope.area), Branch::Refine { laid, envelope }));
            }
        } else if let Some(stage) = stage {
            self.list_stage(stage, node)?;
        } else {
            self.partial.cutoff = node.base + self.partial.tension();
            self.layout = self.partial.layout();
        }
        Ok(())
    }

    fn list_stage(&mut self, stage: &Stage, node: Node) -> Result<(), Stopped> {
        let entered = self.partial.modes.len();
        let entering = self.plan.members.get(entered).filter(|_| stage.enters);
        let modes = match entering {
            Some(Member { hold: Some(hold), .. }) => hold.mode..hold.mode + 1,
            Some(member) if self.plan.unturned != Some(entered) => 0..self.tables.modes[member.unit].len(),
            _ => 0..1,
        };
        for mode in modes {
            let mut own = None;
            if let Some(member) = entering.filter(|member| member.role != Role::Floating) {
                let table = Table { term: Term::Unit(member.unit), modes: [mode, 0] };
                let Some((_, envelope)) = self.tables.envelopes(table, self.control)?.first() else {
                    continue;
                };
                let held =
                    member.hold.and_then(|hold| envelope.exact_at(hold.crossing, &self.tables.costs(table)));
                own = Some(held.unwrap_or(envelope));
            }
            let Some((edge, ends)) = stage.edge else {
                self.branches.push((0, Branch::Advance { mode, own, side: None }));
                continue;
            };
            let table = self.partial.edge_table(edge, ends, mode);
            for (axis, envelope) in self.tables.envelopes(table, self.control)? {
                let envelope = match self.plan.held_offset(ends) {
                    Some(offset) => envelope.exact_at(offset, &self.tables.costs(table)),
                    None => Some(envelope).filter(|envelope| !is_mirrored(node, *axis, envelope.area)),
                };
                if let Some(envelope) = envelope {
                    let rank =
                        if stage.enters { envelope.base } else { self.partial.distance(ends, envelope.area) };
                    self.branches.push((rank, Branch::Advance { mode, own, side: Some((*axis, envelope)) }));
                }
            }
        }
        Ok(())
    }
}

/// Whether a side is the mirror image of another, which is searched instead.
fn is_mirrored(node: Node, axis: Option<usize>, area: Rect<i64>) -> bool {
    axis.is_some_and(|axis| node.mirrors[axis] && area.high[axis] < 0)
}
