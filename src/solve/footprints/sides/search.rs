//! Depth-first search for the least excess of a window: the cost of its terms above their minima.
//!
//! A node takes up the plan's next stage, parts two units that overlap, or splits a patch that is too cheap where
//! the units stand. The branches of a node depend only on the way to it, so a search can be resumed from a `Path`.

use super::atlas::{Atlas, Table, Term};
use super::partial::{Branch, Laid, Node, Partial};
use super::plan::{Footing, Member, Plan, Stage};
use crate::problem::Cost;
use crate::solve::control::{Control, Stopped};
use crate::solve::footprints::meter::Meter;
use crate::solve::footprints::places::Corners;
use crate::solve::footprints::plot::Pose;
use crate::solve::work::Work;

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
    /// A patch that is too cheap by more than this is split at once; others only when all units stand.
    pub tolerance: Cost,
}

/// What a search came to.
pub(super) struct Searched {
    /// The least that it found below the cutoff.
    pub excess: Option<Cost>,
    /// The layout that has it, if the window is charged for every unit.
    pub layout: Option<Vec<Pose>>,
    /// What it had no time for.
    pub open: Vec<Path>,
    pub spent: Work,
}

/// Searches the paths, from the last, for about so much work.
pub(super) fn search(
    atlas: &Atlas,
    plan: &Plan,
    goal: Goal,
    mut open: Vec<Path>,
    work: Work,
    control: &Control,
) -> Searched {
    let mut search = Search {
        atlas,
        plan,
        goal,
        control,
        meter: Meter::new(control, work),
        partial: Partial::new(atlas, plan, goal.cutoff),
        layout: None,
        nodes: 0,
        branches: Vec::new(),
        way: Path::new(),
        left: Vec::new(),
    };
    while let Some(path) = open.pop() {
        if search.explore(Node { stages: 0, base: 0, mirrors: plan.mirrors }, &path).is_err() {
            // Nothing is noted if a stop came on the way to where the path resumes.
            if search.left.is_empty() {
                open.push(path);
            }
            open.extend(search.left.drain(..).rev());
            break;
        }
    }
    control.count_nodes(search.nodes);
    let excess = Some(search.partial.cutoff).filter(|&excess| excess < goal.cutoff);
    Searched { excess, layout: search.layout, open, spent: search.meter.spent }
}

struct Search<'a> {
    atlas: &'a Atlas<'a>,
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

impl<'a> Search<'a> {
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
            for (axis, corners) in self.atlas.frame.sides(reach) {
                let range = corners[0][axis]..=corners[1][axis];
                let is_kept = self.plan.held_offset(ends).is_none_or(|held| range.contains(&held[axis]));
                if is_kept && !range.is_empty() && !is_mirrored(node, Some(axis), corners) {
                    self.branches
                        .push((self.partial.distance(ends, corners), Branch::Part { ends, axis, corners }));
                }
            }
        } else if let Some(laid) = self.partial.worst_misfit(stage.map_or(0, |_| self.goal.tolerance)) {
            let Laid { table, patch, ends, .. } = self.partial.rough[laid];
            for patch in patch.halves(&self.atlas.costs(table)) {
                self.branches
                    .push((self.partial.distance(ends, patch.corners), Branch::Refine { laid, patch }));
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
        let entered = self.partial.attitudes.len();
        let entering = self.plan.members.get(entered).filter(|_| stage.enters);
        let attitudes = match entering {
            Some(Member { hold: Some(hold), .. }) => hold.attitude..hold.attitude + 1,
            Some(member) if self.plan.unturned != Some(entered) => 0..self.atlas.attitudes[member.unit].len(),
            _ => 0..1,
        };
        for attitude in attitudes {
            let mut own = None;
            if let Some(member) = entering.filter(|member| member.footing != Footing::Floating) {
                let table = Table { term: Term::Unit(member.unit), attitudes: [attitude, 0] };
                let Some((_, patch)) = self.atlas.patches(table, self.control)?.first() else { continue };
                let held =
                    member.hold.and_then(|hold| patch.exact_at(hold.crossing, &self.atlas.costs(table)));
                own = Some(held.unwrap_or(patch));
            }
            let Some((edge, ends)) = stage.edge else {
                self.branches.push((0, Branch::Advance { attitude, own, side: None }));
                continue;
            };
            let table = self.partial.edge_table(edge, ends, attitude);
            for (axis, patch) in self.atlas.patches(table, self.control)? {
                let patch = match self.plan.held_offset(ends) {
                    Some(offset) => patch.exact_at(offset, &self.atlas.costs(table)),
                    None => Some(patch).filter(|patch| !is_mirrored(node, *axis, patch.corners)),
                };
                if let Some(patch) = patch {
                    let rank =
                        if stage.enters { patch.base } else { self.partial.distance(ends, patch.corners) };
                    self.branches.push((rank, Branch::Advance { attitude, own, side: Some((*axis, patch)) }));
                }
            }
        }
        Ok(())
    }
}

/// Whether a side is the mirror image of another, which is searched instead.
fn is_mirrored(node: Node, axis: Option<usize>, corners: Corners) -> bool {
    axis.is_some_and(|axis| node.mirrors[axis] && corners[1][axis] < 0)
}
