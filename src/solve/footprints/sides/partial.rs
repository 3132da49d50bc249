//! A window with some of its choices made, and its units where they then cost least.

use super::atlas::{Atlas, Table, Term};
use super::patch::Patch;
use super::plan::{Footing, Member, ORIGIN, Plan};
use super::ramp::Ramp;
use super::tension::{self, Tension};
use crate::problem::Cost;
use crate::solve::footprints::places::Corners;
use crate::solve::footprints::plot::Pose;
use crate::solve::work::Work;

/// A term's patch, as an arc of both tensions.
#[derive(Clone, Copy)]
pub(super) struct Laid<'a> {
    pub table: Table,
    pub patch: &'a Patch,
    pub ends: [usize; 2],
    arc: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Branch<'a> {
    /// The next stage: the attitude and the patch of the member that enters, and the side and the patch of the edge.
    Advance { attitude: usize, own: Option<&'a Patch>, side: Option<(Option<usize>, &'a Patch)> },
    /// Two nodes that overlap go to one side of each other.
    Part { ends: [usize; 2], axis: usize, corners: Corners },
    /// One of the rough patches gives way to a half of it.
    Refine { laid: usize, patch: &'a Patch },
}

/// What a node hands down to its branches.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub stages: usize,
    /// The sum of the patches' bases, less their minima.
    pub base: Cost,
    /// The axes along which all choices so far are their own mirror images.
    pub mirrors: [bool; 2],
}

/// A state to go back to.
pub(super) struct Mark<'a> {
    axes: [tension::Mark; 2],
    attitudes: usize,
    pairs: usize,
    rough: usize,
    refined: Option<(usize, Laid<'a>)>,
}

pub(super) struct Partial<'a> {
    atlas: &'a Atlas<'a>,
    plan: &'a Plan,
    /// Only an excess below this is of interest.
    pub cutoff: Cost,
    /// For each member that has entered.
    pub attitudes: Vec<usize>,
    /// The patches that were not exact when they were laid.
    pub rough: Vec<Laid<'a>>,
    /// The nodes that must keep clear of each other, and their reach.
    pairs: Vec<([usize; 2], [i64; 2])>,
    axes: [Tension<'a>; 2],
    steps: usize,
}

impl<'a> Partial<'a> {
    pub fn new(atlas: &'a Atlas<'a>, plan: &'a Plan, cutoff: Cost) -> Self {
        let axes = [0; 2].map(|_| Tension::new(plan.members.len() + 1));
        Self {
            atlas,
            plan,
            cutoff,
            attitudes: Vec::new(),
            rough: Vec::new(),
            pairs: Vec::new(),
            axes,
            steps: 0,
        }
    }

    /// The work of looking at this node, and of all since the last.
    pub fn take_work(&mut self) -> Work {
        let [x, y] = &mut self.axes;
        let steps: usize = [&mut self.steps, &mut x.steps, &mut y.steps].map(std::mem::take).iter().sum();
        Work((150 + 2 * self.pairs.len() + 15 * self.rough.len() + 10 * steps) as f64)
    }

    /// What the ramps add to a node's base.
    pub fn tension(&self) -> Cost {
        self.axes[0].value + self.axes[1].value
    }

    /// The state before a branch is taken.
    pub fn mark(&self, branch: Branch) -> Mark<'a> {
        Mark {
            axes: self.axes.each_ref().map(Tension::mark),
            attitudes: self.attitudes.len(),
            pairs: self.pairs.len(),
            rough: self.rough.len(),
            refined: if let Branch::Refine { laid, .. } = branch {
                Some((laid, self.rough[laid]))
            } else {
                None
            },
        }
    }

    pub fn undo(&mut self, mark: Mark<'a>) {
        for (axis, mark) in self.axes.iter_mut().zip(mark.axes) {
            axis.undo(mark);
        }
        self.attitudes.truncate(mark.attitudes);
        self.pairs.truncate(mark.pairs);
        self.rough.truncate(mark.rough);
        if let Some((laid, before)) = mark.refined {
            self.rough[laid] = before;
        }
    }

    /// `None` unless the window is charged for every unit.
    pub fn layout(&self) -> Option<Vec<Pose>> {
        let mut poses = vec![None; self.atlas.plot.unit_count()];
        for (index, &Member { unit, footing, .. }) in self.plan.members.iter().enumerate() {
            if footing == Footing::Charged {
                poses[unit] = self.atlas.pose(unit, self.attitudes[index], self.offset([ORIGIN, index + 1]));
            }
        }
        poses.into_iter().collect()
    }

    /// `attitude` is that of an end that is only now entering.
    pub fn edge_table(&self, edge: usize, ends: [usize; 2], attitude: usize) -> Table {
        let attitudes = ends.map(|end| self.attitudes.get(end - 1).copied().unwrap_or(attitude));
        Table { term: Term::Edge(edge), attitudes }
    }

    /// Makes a branch's choice. `None` if nothing below the cutoff is left.
    pub fn take(&mut self, mut node: Node, branch: Branch<'a>) -> Option<Node> {
        match branch {
            Branch::Advance { attitude, own, side } => {
                let stage = &self.plan.stages[node.stages];
                node.stages += 1;
                let entering = stage.enters.then_some(self.attitudes.len() + 1);
                if let (Some((axis, patch)), Some((edge, ends))) = (side, stage.edge) {
                    if let Some(axis) = axis {
                        node.mirrors[axis] = false;
                    }
                    let table = self.edge_table(edge, ends, attitude);
                    self.lay(&mut node, Laid { table, patch, ends, arc: 0 }, entering)?;
                }
                if let (Some(entering), Some(patch)) = (entering, own) {
                    self.ground(&mut node, entering, attitude, patch, side.is_none())?;
                }
                self.attitudes.extend(entering.map(|_| attitude));
                for &pair in &stage.pairs {
                    let units = pair.map(|member| self.plan.members[member].unit);
                    let reach = self.atlas.reach(units, pair.map(|member| self.attitudes[member]));
                    self.pairs.push((pair.map(|member| member + 1), reach));
                }
                self.steps += stage.pairs.len();
            }
            Branch::Part { ends, axis, corners } => {
                node.mirrors[axis] = false;
                self.confine(node, ends, corners, axis)?;
            }
            Branch::Refine { laid, patch } => {
                node.mirrors = [false; 2];
                node.base += patch.base - std::mem::replace(&mut self.rough[laid].patch, patch).base;
                // Until the second axis has its new ramp, its old one may count too much.
                let limit = self.limit(node);
                self.axes[0].replace(self.rough[laid].arc, patch.ramp(0), limit).then_some(())?;
                let limit = limit - self.axes[0].value;
                self.axes[1].replace(self.rough[laid].arc, patch.ramp(1), limit).then_some(())?;
            }
        }
        (self.tension() < self.limit(node)).then_some(node)
    }

    /// Ties a member that enters to the floor.
    fn ground(
        &mut self,
        node: &mut Node,
        entering: usize,
        attitude: usize,
        patch: &'a Patch,
        is_loose: bool,
    ) -> Option<()> {
        let (Member { unit, footing, hold, .. }, ends) =
            (self.plan.members[entering - 1], [ORIGIN, entering]);
        if is_loose {
            self.put(entering, ends, hold.map_or(patch.cheapest, |hold| hold.crossing));
        }
        if footing == Footing::Confined {
            return self.confine(*node, ends, patch.corners, 0);
        }
        let table = Table { term: Term::Unit(unit), attitudes: [attitude, 0] };
        self.lay(node, Laid { table, patch, ends, arc: 0 }, None)
    }

    /// Adds a term. A `loose` end has no arc yet, and starts where the term is cheapest.
    fn lay(&mut self, node: &mut Node, laid: Laid<'a>, loose: Option<usize>) -> Option<()> {
        let Laid { table, patch, ends, .. } = laid;
        node.base += patch.base - self.atlas.chart(table.term).minimum;
        (self.tension() < self.limit(*node)).then_some(())?;
        if let Some(loose) = loose {
            self.put(loose, ends, patch.cheapest);
        }
        if !patch.is_exact() {
            self.rough.push(Laid { arc: self.axes[0].arc_count(), ..laid });
        }
        self.add(*node, ends, 0, patch.ramp(0))?;
        self.add(*node, ends, 1, patch.ramp(1))
    }

    fn confine(&mut self, node: Node, ends: [usize; 2], corners: Corners, first: usize) -> Option<()> {
        for axis in [first, 1 - first] {
            self.add(node, ends, axis, Ramp::flat(corners.map(|corner| corner[axis])))?;
        }
        Some(())
    }

    fn add(&mut self, node: Node, ends: [usize; 2], axis: usize, ramp: Ramp<'a>) -> Option<()> {
        let limit = self.limit(node) - self.axes[1 - axis].value;
        self.axes[axis].add(ends, ramp, limit).then_some(())
    }

    /// Moves the `loose` one of two ends, so that they have this offset.
    fn put(&mut self, loose: usize, ends: [usize; 2], offset: [i64; 2]) {
        for (axis, offset) in self.axes.iter_mut().zip(offset) {
            axis.coordinates[loose] = if loose == ends[1] {
                axis.coordinates[ends[0]] + offset
            } else {
                axis.coordinates[ends[1]] - offset
            };
        }
    }

    /// What the two tensions together must stay below.
    fn limit(&self, node: Node) -> Cost {
        self.cutoff - node.base - self.plan.stages[node.stages - 1].rest
    }

    fn offset(&self, ends: [usize; 2]) -> [i64; 2] {
        [self.axes[0].difference(ends), self.axes[1].difference(ends)]
    }

    /// How far two nodes are from having an offset within a rectangle.
    pub fn distance(&self, ends: [usize; 2], [low, high]: Corners) -> i64 {
        let offset = self.offset(ends);
        (0..2).map(|axis| (low[axis] - offset[axis]).max(offset[axis] - high[axis]).max(0)).sum()
    }

    pub fn deepest_overlap(&self) -> Option<([usize; 2], [i64; 2])> {
        let (mut deepest, mut found) = (0, None);
        for &(ends, reach) in &self.pairs {
            let [x, y] = self.offset(ends);
            let depth = (reach[0] - x.abs()).min(reach[1] - y.abs());
            if depth > deepest {
                (deepest, found) = (depth, Some((ends, reach)));
            }
        }
        found
    }

    /// The patch whose bound is furthest below the true cost, if by more than `worst`.
    pub fn worst_misfit(&self, mut worst: Cost) -> Option<usize> {
        let mut found = None;
        for (index, laid) in self.rough.iter().enumerate().filter(|(_, laid)| !laid.patch.is_exact()) {
            let cell = self.offset(laid.ends);
            let error = self.atlas.costs(laid.table)(cell).saturating_sub(laid.patch.bound(cell));
            if error > worst {
                (worst, found) = (error, Some(index));
            }
        }
        found
    }
}
