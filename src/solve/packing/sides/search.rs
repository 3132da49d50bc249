//! Depth-first search for the least excess of a window: the cost of its terms above their minima.
//!
//! A node takes up the plan's next stage, parts two units that overlap, or splits an envelope that is too cheap where
//! the units stand. The branches of a node depend only on the way to it, so a search can be resumed from a `Path`.

use typed_arena::Arena;

use super::envelope::Envelope;
use super::partial::{Branch, Laid, Node, Partial};
use super::plan::{Member, ORIGIN, Plan, Role, Stage};
use super::tables::{CostTables, ENCLOSING, Table, Term};
use crate::geometry::{Rect, Side};
use crate::problem::{Cost, FORBIDDEN, Pose, add};
use crate::solve::driver::branch::{Dive, Frontier, Open, Record, Round, Tree};
use crate::solve::driver::{Control, End, Meter, Stopped, Work};
use crate::solve::packing::floors::FloorView;
use crate::solve::packing::plot::Draft;

/// Envelopes up to this deep are mostly made once for all searches, so only deeper ones count as work.
const SHARED_DEPTH: u32 = 6;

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
    /// On floors, a layout that some envelope does not match is of interest only if it is this much below the last.
    /// With `None`, it is if its total would be reported as less.
    pub slack: Option<Cost>,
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

impl SideTree<'_> {
    /// One dive from the root, for what the meter has left. Returns the best layout that beats the goal's cutoff, and
    /// whether the search ended.
    pub fn dive(&self, meter: &mut Meter) -> (Option<Draft>, bool) {
        let mut open = Frontier::new(self.goal.lower, Path::new());
        let mut found = Found { excess: self.goal.cutoff, layout: None };
        meter.spent +=
            open.advance(self, &mut found, Round::of(1, meter.allowance - meter.spent), self.control);
        (found.layout.map(|poses| self.tables.plot.draft(poses)), open.is_empty())
    }
}

impl Tree for SideTree<'_> {
    type Node = Path;
    type Best = Found;

    fn expand(&self, open: Open<Path>, dive: &mut Dive<Self>) -> Result<(), End> {
        let Self { tables, plan, goal, control } = *self;
        let arena = &Arena::new();
        let mut search = Descent {
            arena,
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
    /// For the envelopes that last only as long as it does.
    arena: &'a Arena<Envelope>,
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
        // A fine step lets splits go far deeper than a thread's stack.
        let outcome = self
            .partial
            .take(node, branch)
            .map_or(Ok(()), |node| stacker::maybe_grow(1 << 17, 1 << 21, || self.explore(node, path)));
        self.way.pop();
        self.partial.undo(mark);
        outcome
    }

    /// Lists a node's branches. If it needs none, its layout is the best so far.
    fn list_branches(&mut self, node: Node) -> Result<(), Stopped> {
        let stage = self.plan.stages.get(node.stages);
        if let Some(stage) = stage.filter(|stage| !stage.enters && stage.edge.is_some()) {
            self.list_stage(stage, node)?;
        } else if let Some((ends, hole)) = self.partial.deepest_hole(stage.is_none()) {
            self.list_parts(ends, hole, node);
        } else if let Some(stage) = stage {
            if !self.list_halves(self.goal.tolerance, false) {
                self.list_stage(stage, node)?;
            }
        } else if let Some(earlier) = self.plan.excluded.iter().find(|earlier| earlier.is_like(&self.partial))
        {
            self.branches.extend(earlier.departures(&self.partial).map(|(ends, area)| {
                (area.distance(self.partial.offset(ends)), Branch::Part { ends, axis: 0, area })
            }));
        } else {
            self.reach_leaf(node.base + self.partial.tension());
        }
        Ok(())
    }

    fn list_parts(&mut self, ends: [usize; 2], hole: Rect<i64>, node: Node) {
        let (offset, held) = (self.partial.offset(ends), self.plan.held_offset(ends));
        for (axis, area) in self.tables.frame.all_offsets().around(hole) {
            let is_kept = held.is_none_or(|held| hole.holds(held) || area.range(axis).contains(&held[axis]));
            if is_kept && !area.is_empty() && !is_mirrored(node, Some(axis), area) {
                self.branches
                    .push((area.distance(held.unwrap_or(offset)), Branch::Part { ends, axis, area }));
            }
        }
    }

    /// Splits the envelope whose bound is furthest below the true cost, if by more than `tolerance`.
    fn list_halves(&mut self, tolerance: Cost, is_leaf: bool) -> bool {
        let side = is_leaf.then(|| self.partial.doubtful_side()).flatten();
        let may_gain = |laid: usize| !self.partial.rough[laid].envelope.is_exact() || side.is_some();
        let misfits =
            self.partial.misfits(is_leaf).filter(|misfit| misfit.1 > tolerance && may_gain(misfit.0));
        let Some((laid, _)) = misfits.min_by_key(|misfit| -misfit.1) else { return false };
        let Laid { table, envelope, ends, .. } = self.partial.rough[laid];
        if let Some(side) = side.filter(|_| table.term == Term::Whole) {
            self.list_touches(side, envelope);
            return true;
        }
        let (cell, ends) = (self.partial.offset(ends), ends.map(|end| self.partial.offset([ORIGIN, end])));
        for envelope in self.halves(table, envelope) {
            self.branches.push((envelope.distance(cell, ends), Branch::Refine { laid, envelope }));
        }
        true
    }

    fn list_touches(&mut self, side: Side, whole: &'a Envelope) {
        let (Some(outline), Some(chosen)) = (&self.tables.outline, self.partial.chosen) else { return };
        for member in 0..self.plan.members.len() {
            self.meter.spent += ENCLOSING;
            let residues = self.partial.residues_with(member, side);
            if let Some(envelope) =
                residues.and_then(|residues| outline.envelope(chosen.guess, &residues, whole.extent()))
            {
                let envelope = self.arena.alloc(envelope.below(whole, false));
                self.branches
                    .push((self.partial.slack(member, side), Branch::Touch { member, side, envelope }));
            }
        }
    }

    fn halves(&mut self, table: Table, envelope: &'a Envelope) -> &'a [Envelope] {
        if self.tables.plot.floors.is_some() || table.term == Term::Whole {
            // A way has so many halves that even those near the root are seldom met twice.
            let work = self.tables.enclosing(table.term);
            self.meter.spent += if envelope.depth >= SHARED_DEPTH { work } else { (work - ENCLOSING) / 4.0 };
        }
        match (&self.tables.outline, self.partial.chosen) {
            (Some(outline), Some(chosen)) if table.term == Term::Whole && chosen.residues != [None; 4] => {
                let halves = envelope
                    .halves()
                    .into_iter()
                    .filter_map(|half| outline.envelope(chosen.guess, &chosen.residues, half));
                self.arena.alloc_extend(halves.map(|half| half.below(envelope, false)))
            }
            _ => self.tables.halves(table, envelope, self.arena),
        }
    }

    /// All units stand, and break no rule that the envelopes know of.
    fn reach_leaf(&mut self, bound: Cost) {
        // Formulas are matched only in the limit, so a layout counts before they are.
        let floors = self.tables.plot.floors.as_ref();
        if (floors.is_some() || self.partial.chosen.is_some()) && self.partial.misfits(true).next().is_some()
        {
            let excess = self.partial.misfits(true).map(|misfit| misfit.1).fold(bound, add);
            if excess != FORBIDDEN && excess < self.partial.cutoff {
                let (slack, minimum) = (self.goal.slack, self.tables.minimum);
                let reported = |floors: &FloorView| {
                    floors.scale.cutoff_after(&floors.scale.exact(excess + minimum)) - minimum
                };
                let next =
                    floors.map(|floors| slack.map_or_else(|| reported(floors), |slack| excess - slack));
                (self.partial.cutoff, self.layout) =
                    (next.unwrap_or(excess).min(excess), self.partial.layout());
            }
        }
        if bound < self.partial.cutoff && !self.list_halves(0, true) {
            (self.partial.cutoff, self.layout) = (bound, self.partial.layout());
        }
    }

    /// The envelope within one that holds a cell, and is as good as exact there. `None` if the cell is outside, and
    /// perhaps if it is forbidden.
    fn envelope_at(
        &mut self,
        table: Table,
        mut envelope: &'a Envelope,
        cell: [i64; 2],
        ends: [[i64; 2]; 2],
    ) -> Option<&'a Envelope> {
        let cost = self.tables.plot.floors.as_ref().map(|_| self.tables.cost(table, cell, ends));
        loop {
            (envelope.distance(cell, ends) == 0).then_some(())?;
            if envelope.is_exact()
                || cost.is_some_and(|cost| {
                    cost.saturating_sub(envelope.bound_with_ends(cell, ends)) <= self.goal.tolerance
                })
            {
                return Some(envelope);
            }
            envelope = self.halves(table, envelope).iter().find(|half| half.distance(cell, ends) == 0)?;
        }
    }

    fn list_stage(&mut self, stage: &Stage, node: Node) -> Result<(), Stopped> {
        for table in self.tables.tables(Term::Whole).filter(|_| stage.is_whole) {
            for (_, envelope) in self.tables.envelopes(table, self.control)? {
                self.branches.push((envelope.base, Branch::Guess { guess: table.modes[0], envelope }));
            }
        }
        if stage.is_whole {
            return Ok(());
        }
        let entered = self.partial.modes.len();
        let entering = self.plan.members.get(entered).filter(|_| stage.enters);
        let modes = match entering {
            Some(Member { hold: Some(hold), .. }) => hold.mode..hold.mode + 1,
            Some(member) if self.plan.unturned != Some(entered) => 0..self.tables.modes[member.unit].len(),
            _ => 0..1,
        };
        for mode in modes {
            let mut own = None;
            // Only one unit can have a place that is off a grid's spacing, so it is tied there even if the rest floats.
            let is_tied = |member: &&Member| {
                member.role != Role::Floating || self.tables.modes[member.unit][mode].layer.stray.is_some()
            };
            if let Some(member) = entering.filter(is_tied) {
                let table = Table { term: Term::Unit(member.unit), modes: [mode, 0] };
                let Some((_, envelope)) = self.tables.envelopes(table, self.control)?.first() else {
                    continue;
                };
                let held = member
                    .hold
                    .and_then(|hold| self.envelope_at(table, envelope, hold.crossing, [hold.crossing; 2]));
                own = Some(held.unwrap_or(envelope));
            }
            let Some((edge, ends)) = stage.edge else {
                self.branches.push((0, Branch::Advance { mode, own, side: None }));
                continue;
            };
            let table = self.partial.edge_table(edge, ends, mode);
            let (sides, held) = (self.tables.envelopes(table, self.control)?, self.plan.held_offset(ends));
            // Held units that overlap may go to any side.
            let held = held.filter(|&offset| sides.iter().any(|side| side.1.area.holds(offset)));
            for (axis, envelope) in sides {
                let envelope = match held {
                    Some(offset) => {
                        let ends = ends.map(|end| self.plan.held_offset([ORIGIN, end]).unwrap_or_default());
                        let ends = envelope
                            .ends
                            .as_ref()
                            .map_or(ends, |own| [0, 1].map(|end| own[end].area.nearest(ends[end])));
                        self.envelope_at(table, envelope, offset, ends)
                    }
                    None => Some(envelope).filter(|envelope| !is_mirrored(node, *axis, envelope.area)),
                };
                if let Some(envelope) = envelope {
                    let rank = if let Some(offset) = self.plan.held_offset(ends) {
                        envelope.area.distance(offset)
                    } else if stage.enters {
                        envelope.base + self.tables.offset(table)
                    } else {
                        envelope.area.distance(self.partial.offset(ends))
                    };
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
