//! A window with some of its choices made, and its units where they then cost least.

mod whole;

use self::whole::Chosen;
use super::curve::Curve;
use super::envelope::Envelope;
use super::plan::{Member, ORIGIN, Plan, Role};
use super::tables::{CostTables, Table, Term};
use super::tension::{self, Tension};
use crate::geometry::{Rect, Side};
use crate::problem::{Cost, FORBIDDEN, Pose};
use crate::solve::driver::Work;

/// Above any value of a tension, and far from overflow.
const NO_LIMIT: Cost = 1 << 61;

/// Finding the hole that a slope makes takes about as long as this many steps of a tension.
const HOLE_STEPS: usize = 500;

/// A term's envelope, as an arc of both tensions. If it has envelopes for its ends, they are the next two arcs.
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
    /// Two nodes that overlap go to one side of each other, or a member to one side of what is in its way.
    Part { ends: [usize; 2], axis: usize, area: Rect<i64> },
    /// One of the rough envelopes gives way to a half of it.
    Refine { laid: usize, envelope: &'a Envelope },
    /// The stage of the whole layout's terms.
    Guess { guess: usize, envelope: &'a Envelope },
    /// A member is at a side of the box, which then has this envelope.
    Touch { member: usize, side: Side, envelope: &'a Envelope },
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
    holes: usize,
    obstructed: usize,
    rough: usize,
    refined: Option<(usize, Laid<'a>)>,
    chosen: Option<Chosen>,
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
    /// `None` unless the window has the terms of the whole layout.
    pub chosen: Option<Chosen>,
    /// Two nodes, and offsets that they may not have.
    holes: Vec<([usize; 2], Rect<i64>)>,
    /// The members that are tied to a floor that has something in their way.
    obstructed: Vec<usize>,
    axes: [Tension<'a>; 2],
    steps: usize,
}

impl<'a> Partial<'a> {
    pub fn new(tables: &'a CostTables<'a>, plan: &'a Plan, cutoff: Cost) -> Self {
        let axes = [0; 2].map(|_| Tension::new(plan.corners()[1] + 1));
        let (modes, rough, holes, obstructed) = Default::default();
        Self { tables, plan, cutoff, modes, rough, chosen: None, holes, obstructed, axes, steps: 0 }
    }

    /// The work of looking at this node, and of all since the last.
    pub fn take_work(&mut self) -> Work {
        let [x, y] = &mut self.axes;
        let steps: usize = [&mut self.steps, &mut x.steps, &mut y.steps].map(std::mem::take).iter().sum();
        Work(
            (150 + 2 * self.holes.len() + 15 * (self.rough.len() + self.obstructed.len()) + 10 * steps)
                as f64,
        )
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
            holes: self.holes.len(),
            obstructed: self.obstructed.len(),
            rough: self.rough.len(),
            refined: match branch {
                Branch::Refine { laid, .. } => Some((laid, self.rough[laid])),
                Branch::Touch { .. } => Some((0, self.rough[0])),
                _ => None,
            },
            chosen: self.chosen,
        }
    }

    pub fn undo(&mut self, mark: Mark<'a>) {
        for (axis, mark) in self.axes.iter_mut().zip(mark.axes) {
            axis.undo(mark);
        }
        self.modes.truncate(mark.modes);
        self.holes.truncate(mark.holes);
        self.obstructed.truncate(mark.obstructed);
        self.rough.truncate(mark.rough);
        self.chosen = mark.chosen;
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
                if stage.enters {
                    self.count(&mut node, mode)?;
                }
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
                if let Some(entering) = entering {
                    self.modes.push(mode);
                    self.enclose(node, entering - 1)?;
                }
                for &pair in &stage.pairs {
                    let holes = self.no_fit(pair).into_iter().filter(|hole| !hole.is_empty());
                    self.holes.extend(holes.map(|hole| (pair.map(|member| member + 1), hole)));
                }
                self.steps += stage.pairs.len();
            }
            Branch::Part { ends, axis, area } => {
                node.mirrors[axis] = false;
                self.confine(node, ends, area, axis)?;
            }
            Branch::Refine { laid, envelope } => {
                // A box's width and depth are their own mirror images.
                if self.rough[laid].table.term != Term::Whole {
                    node.mirrors = [false; 2];
                }
                self.refine(&mut node, laid, envelope)?;
            }
            Branch::Guess { guess, envelope } => self.guess(&mut node, guess, envelope)?,
            Branch::Touch { member, side, envelope } => {
                node.mirrors = [false; 2];
                self.refine(&mut node, 0, envelope)?;
                self.touch(node, member, side)?;
            }
        }
        (self.tension() < self.limit(node)).then_some(node)
    }

    fn refine(&mut self, node: &mut Node, laid: usize, envelope: &'a Envelope) -> Option<()> {
        node.base += envelope.base - std::mem::replace(&mut self.rough[laid].envelope, envelope).base;
        // Until the last arc has its new curve, its old one may count too much.
        let (arc, limit) = (self.rough[laid].arc, self.limit(*node));
        for (index, end) in envelope.ends.iter().flat_map(|ends| ends.iter()).enumerate() {
            (0..2)
                .all(|axis| self.axes[axis].replace(arc + 1 + index, end.curve(axis), NO_LIMIT))
                .then_some(())?;
        }
        self.axes[0].replace(arc, envelope.curve(0), limit).then_some(())?;
        let limit = limit - self.axes[0].value;
        self.axes[1].replace(arc, envelope.curve(1), limit).then_some(())
    }

    /// Of two members that have entered.
    pub fn no_fit(&self, pair: [usize; 2]) -> [Rect<i64>; 3] {
        self.tables
            .no_fit(pair.map(|member| self.plan.members[member].unit), pair.map(|member| self.modes[member]))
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
        self.obstructed.extend(self.tables.is_obstructed(unit, mode).then_some(entering - 1));
        if role != Role::Charged {
            return self.confine(*node, ends, envelope.area, 0);
        }
        let table = Table { term: Term::Unit(unit), modes: [mode, 0] };
        self.lay(node, Laid { table, envelope, ends, arc: 0 }, None)
    }

    /// Adds a term. A `loose` end has no arc yet, and starts where the term is cheapest.
    fn lay(&mut self, node: &mut Node, laid: Laid<'a>, loose: Option<usize>) -> Option<()> {
        let Laid { table, envelope, ends, .. } = laid;
        node.base += envelope.base + self.tables.offset(table);
        (self.tension() < self.limit(*node)).then_some(())?;
        if let Some(loose) = loose {
            self.put(loose, ends, envelope.cheapest);
        }
        if !envelope.is_exact() || table.term == Term::Whole {
            self.rough.push(Laid { arc: self.axes[0].arc_count(), ..laid });
        }
        let of_ends =
            envelope.ends.iter().flat_map(|own| own.iter().zip(ends)).map(|(own, end)| (own, [ORIGIN, end]));
        for (envelope, ends) in [(envelope, ends)].into_iter().chain(of_ends) {
            self.add(*node, ends, 0, envelope.curve(0))?;
            self.add(*node, ends, 1, envelope.curve(1))?;
        }
        Some(())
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

    #[inline]
    pub fn offset(&self, ends: [usize; 2]) -> [i64; 2] {
        [self.axes[0].difference(ends), self.axes[1].difference(ends)]
    }

    /// The two nodes that are deepest in each other's way, or else the member that is deepest in something else's, and
    /// the offsets that this rules out. Unless it is to be `exact`, a member that is only just past a slope passes.
    pub fn deepest_hole(&mut self, exact: bool) -> Option<([usize; 2], Rect<i64>)> {
        let (mut deepest, mut found) = (0, None);
        for &(ends, hole) in &self.holes {
            let depth = hole.depth(self.offset(ends));
            if depth > deepest {
                (deepest, found) = (depth, Some((ends, hole)));
            }
        }
        let obstruction = |exact: bool| {
            self.obstructed.iter().find_map(|&member| {
                let (unit, ends) = (self.plan.members[member].unit, [ORIGIN, member + 1]);
                Some((ends, self.tables.obstruction(unit, self.modes[member], self.offset(ends), exact)?))
            })
        };
        if let Some(found) = found.or_else(|| obstruction(false)) {
            return Some(found);
        }
        let slight = exact.then(|| obstruction(true)).flatten()?;
        self.steps += HOLE_STEPS;
        Some(slight)
    }

    /// How far the true cost of each rough envelope is above its bound. It is `FORBIDDEN` if the cost is.
    pub fn misfits(&self, is_leaf: bool) -> impl Iterator<Item = (usize, Cost)> {
        let is_rough =
            move |laid: &Laid| !laid.envelope.is_exact() || (is_leaf && laid.table.term == Term::Whole);
        self.rough.iter().enumerate().filter(move |(_, laid)| is_rough(laid)).map(move |(index, laid)| {
            let (cell, ends) = (self.offset(laid.ends), laid.ends.map(|end| self.offset([ORIGIN, end])));
            let cost = if laid.table.term == Term::Whole {
                self.whole_cost(is_leaf)
            } else {
                self.tables.cost(laid.table, cell, ends)
            };
            (index, if cost == FORBIDDEN { cost } else { cost - laid.envelope.bound_with_ends(cell, ends) })
        })
    }
}
