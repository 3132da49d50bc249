//! A window with some of its choices made, and its units where they then cost least.

use super::curve::Curve;
use super::envelope::Envelope;
use super::plan::{Member, ORIGIN, Plan, Role};
use super::tables::{CostTables, Table, Term};
use super::tension::{self, Tension};
use crate::geometry::Rect;
use crate::problem::{Cost, Pose};
use crate::solve::driver::Work;

/// A term's envelope, as an arc of both tensions.
#[derive(Clone, Copy)]
pub(super) struct Laid<'a> {
    pub table: Table,
    pub envelope: &'a Envelope,
    pub ends: [usize; 2],
    arc: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Branch<'a> {
    /// The next stage: the mode and the envelope of the member that enters, and the side and the envelope of the edge.
    Advance { mode: usize, own: Option<&'a Envelope>, side: Option<(Option<usize>, &'a Envelope)> },
    /// Two nodes that overlap go to one side of each other.
    Part { ends: [usize; 2], axis: usize, area: Rect<i64> },
    /// One of the rough envelopes gives way to a half of it.
    Refine { laid: usize, envelope: &'a Envelope },
}

/// What a node hands down to its branches.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub stages: usize,
    /// The sum of the envelopes' bases, less their minima.
    pub base: Cost,
    /// The axes along which all choices so far are their own mirror images.
    pub mirrors: [bool; 2],
}

/// A state to go back to.
pub(super) struct Mark<'a> {
    axes: [tension::Mark; 2],
    modes: usize,
    pairs: usize,
    rough: usize,
    refined: Option<(usize, Laid<'a>)>,
}

pub(super) struct Partial<'a> {
    tables: &'a CostTables<'a>,
    plan: &'a Plan,
    /// Only an excess below this is of interest.
    pub cutoff: Cost,
    /// For each member that has entered.
    pub modes: Vec<usize>,
    /// The envelopes that were not exact when they were laid.
    pub rough: Vec<Laid<'a>>,
    /// The nodes that must keep clear of each other, and their reach.
    pairs: Vec<([usize; 2], [i64; 2])>,
    axes: [Tension<'a>; 2],
    steps: usize,
}

impl<'a> Partial<'a> {
    pub fn new(tables: &'a CostTables<'a>, plan: &'a Plan, cutoff: Cost) -> Self {
        let axes = [0; 2].map(|_| Tension::new(plan.members.len() + 1));
        Self { tables, plan, cutoff, modes: Vec::new(), rough: Vec::new(), pairs: Vec::new(), axes, steps: 0 }
    }

    /// The work of looking at this node, and of all since the last.
    pub fn take_work(&mut self) -> Work {
        let [x, y] = &mut self.axes;
        let steps: usize = [&mut self.steps, &mut x.steps, &mut y.steps].map(std::mem::take).iter().sum();
        Work((150 + 2 * self.pairs.len() + 15 * self.rough.len() + 10 * steps) as f64)
    }

    /// What the curves add to a node's base.
    pub fn tension(&self) -> Cost {
        self.axes[0].value + self.axes[1].value
    }

    /// The state before a branch is taken.
    pub fn mark(&self, branch: Branch) -> Mark<'a> {
        Mark {
            axes: self.axes.each_ref().map(Tension::mark),
            modes: self.modes.len(),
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
        self.modes.truncate(mark.modes);
        self.pairs.truncate(mark.pairs);
        self.rough.truncate(mark.rough);
        if let Some((laid, before)) = mark.refined {
            self.rough[laid] = before;
        }
    }

    /// `None` unless the window is charged for every unit.
    pub fn layout(&self) -> Option<Vec<Pose>> {
        let mut poses = vec![None; self.tables.plot.unit_count()];
        for (index, &Member { unit, role, .. }) in self.plan.members.iter().enumerate() {
            if role == Role::Charged {
                poses[unit] = self.tables.pose(unit, self.modes[index], self.offset([ORIGIN, index + 1]));
            }
        }
        poses.into_iter().collect()
    }

    /// `mode` is that of an end that is only now entering.
    pub fn edge_table(&self, edge: usize, ends: [usize; 2], mode: usize) -> Table {
        let modes = ends.map(|end| self.modes.get(end - 1).copied().unwrap_or(mode));
        Table { term: Term::Edge(edge), modes }
    }

    /// Makes a branch's choice. `None` if nothing below the cutoff is left.
    pub fn take(&mut self, mut node: Node, branch: Branch<'a>) -> Option<Node> {
        match branch {
            Branch::Advance { mode, own, side } => {
                let stage = &self.plan.stages[node.stages];
                node.stages += 1;
                let entering = stage.enters.then_some(self.modes.len() + 1);
                if let (Some((axis, envelope)), Some((edge, ends))) = (side, stage.edge) {
                    if let Some(axis) = axis {
                        node.mirrors[axis] = false;
                    }
                    let table = self.edge_table(edge, ends, mode);
                    self.lay(&mut node, Laid { table, envelope, ends, arc: 0 }, entering)?;
                }
                if let (Some(entering), Some(envelope)) = (entering, own) {
                    self.anchor(&mut node, entering, mode, envelope, side.is_none())?;
                }
                self.modes.extend(entering.map(|_| mode));
                for &pair in &stage.pairs {
                    let units = pair.map(|member| self.plan.members[member].unit);
                    let reach = self.tables.reach(units, pair.map(|member| self.modes[member]));
                    self.pairs.push((pair.map(|member| member + 1), reach));
                }
                self.steps += stage.pairs.len();
            }
            Branch::Part { ends, axis, area } => {
                node.mirrors[axis] = false;
                self.confine(node, ends, area, axis)?;
            }
            Branch::Refine { laid, envelope } => {
                node.mirrors = [false; 2];
                node.base += envelope.base - std::mem::replace(&mut self.rough[laid].envelope, envelope).base;
                // Until the second axis has its new curve, its old one may count too much.
                let limit = self.limit(node);
                self.axes[0].replace(self.rough[laid].arc, envelope.curve(0), limit).then_some(())?;
                let limit = limit - self.axes[0].value;
                self.axes[1].replace(self.rough[laid].arc, envelope.curve(1), limit).then_some(())?;
            }
        }
        (self.tension() < self.limit(node)).then_some(node)
    }

    /// Ties a member that enters to the floor.
    fn anchor(
        &mut self,
        node: &mut Node,
        entering: usize,
        mode: usize,
        envelope: &'a Envelope,
        is_loose: bool,
    ) -> Option<()> {
        let (Member { unit, role, hold, .. }, ends) = (self.plan.members[entering - 1], [ORIGIN, entering]);
        if is_loose {
            self.put(entering, ends, hold.map_or(envelope.cheapest, |hold| hold.crossing));
        }
        if role == Role::Confined {
            return self.confine(*node, ends, envelope.area, 0);
        }
        let table = Table { term: Term::Unit(unit), modes: [mode, 0] };
        self.lay(node, Laid { table, envelope, ends, arc: 0 }, None)
    }

    /// Adds a term. A `loose` end has no arc yet, and starts where the term is cheapest.
    fn lay(&mut self, node: &mut Node, laid: Laid<'a>, loose: Option<usize>) -> Option<()> {
        let Laid { table, envelope, ends, .. } = laid;
        node.base += envelope.base - self.tables.of_term(table.term).minimum;
        (self.tension() < self.limit(*node)).then_some(())?;
        if let Some(loose) = loose {
            self.put(loose, ends, envelope.cheapest);
        }
        if !envelope.is_exact() {
            self.rough.push(Laid { arc: self.axes[0].arc_count(), ..laid });
        }
        self.add(*node, ends, 0, envelope.curve(0))?;
        self.add(*node, ends, 1, envelope.curve(1))
    }

    fn confine(&mut self, node: Node, ends: [usize; 2], area: Rect<i64>, first: usize) -> Option<()> {
        for axis in [first, 1 - first] {
            self.add(node, ends, axis, Curve::flat(area.span(axis)))?;
        }
        Some(())
    }

    fn add(&mut self, node: Node, ends: [usize; 2], axis: usize, curve: Curve<'a>) -> Option<()> {
        let limit = self.limit(node) - self.axes[1 - axis].value;
        self.axes[axis].add(ends, curve, limit).then_some(())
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
    pub fn distance(&self, ends: [usize; 2], Rect { low, high }: Rect<i64>) -> i64 {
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

    /// The envelope whose bound is furthest below the true cost, if by more than `worst`.
    pub fn worst_misfit(&self, mut worst: Cost) -> Option<usize> {
        let mut found = None;
        for (index, laid) in self.rough.iter().enumerate().filter(|(_, laid)| !laid.envelope.is_exact()) {
            let cell = self.offset(laid.ends);
            let error = self.tables.costs(laid.table)(cell).saturating_sub(laid.envelope.bound(cell));
            if error > worst {
                (worst, found) = (error, Some(index));
            }
        }
        found
    }
}
