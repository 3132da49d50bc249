//! The order in which a search takes up the units and edges of a window.

use std::cmp::Reverse;
use std::ops::Range;

use super::excluded::Excluded;
use super::outline::Outline;
use super::symmetry::Symmetries;
use super::tables::{CostTables, Term};
use crate::geometry::{Orientation, Rect};
use crate::problem::{Cost, Pose};
use crate::solve::driver::{Control, Stopped};
use crate::solve::packing::whole::TALLIES;

/// A stretch that is tied to the floor keeps clear of this many obstacles.
const MOST_OBSTACLES: usize = 12;
/// Held units that are more than this many steps from touching are compared only when all else stands. On
/// floors it goes by their size.
const NEAR_STEPS: i64 = 4;

/// The node that stands at the frame's first crossing. Member `n` is node `n + 1`.
pub(super) const ORIGIN: usize = 0;

/// What a window holds.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Scope {
    /// Some terms of the line, and their units.
    Stretch(Range<usize>),
    /// Every unit and term.
    Whole,
}

/// What the floor means to a unit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Nothing: the window has only edges, and may lie anywhere.
    Floating,
    /// It stays within the rectangle of its positions. Its costs belong to another window.
    Confined,
    Charged,
}

/// How a unit stood in a layout. Held units may slide, but keep their modes and their sides of each other.
#[derive(Clone, Copy)]
pub(in crate::solve::packing) struct Hold {
    pub mode: usize,
    pub crossing: [i64; 2],
}

impl Hold {
    pub(super) fn of(tables: &CostTables, unit: usize, pose: Pose) -> Option<Self> {
        Some(Self { mode: tables.mode_of(unit, pose)?, crossing: tables.frame.crossing(pose) })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub unit: usize,
    pub role: Role,
    pub hold: Option<Hold>,
    /// The member with which its part of the window began.
    pub root: usize,
}

/// Takes up the next member if `enters`, and an edge between two nodes if there is one.
#[derive(Default)]
pub(super) struct Stage {
    pub enters: bool,
    /// Whether it takes up the terms of the whole layout instead.
    pub is_whole: bool,
    pub edge: Option<(usize, [usize; 2])>,
    /// The members that must keep clear of each other from now on.
    pub pairs: Vec<[usize; 2]>,
    /// No layout has less excess in the terms of later stages.
    pub rest: Cost,
}

#[derive(Default)]
pub(super) struct Plan {
    pub members: Vec<Member>,
    pub stages: Vec<Stage>,
    /// The axes along which the window is its own mirror image.
    pub mirrors: [bool; 2],
    /// A member that need not be tried turned, since the whole window can be instead.
    pub unturned: Option<usize>,
    /// For each number of members that have entered, and each tally, the fewest and the most moves that the others make.
    pub later_moves: Vec<[[usize; 2]; TALLIES]>,
    /// For the whole plant, the arrangements that are ruled out.
    pub excluded: Vec<Excluded>,
}

impl Plan {
    /// `None` if the window falls into floating parts, which cannot be in each other's way. `bound` gives the least
    /// excess of a stretch.
    pub fn new(
        tables: &CostTables,
        scope: &Scope,
        bound: impl Fn(Range<usize>) -> Cost,
        control: &Control,
    ) -> Result<Option<Self>, Stopped> {
        control.check()?;
        let mut plan = Self::staged(tables, scope, &vec![None; tables.plot.unit_count()], bound);
        let floats = plan.members.iter().all(|member| member.role == Role::Floating);
        if floats && plan.members.iter().any(|member| member.root > 0) {
            return Ok(None);
        }
        for (index, stage) in plan.stages.iter_mut().filter(|stage| stage.enters).enumerate() {
            let takes_room = |member: usize| tables.plot.site.takes_room(plan.members[member].unit);
            stage.pairs = (0..index)
                .filter(|&other| takes_room(other) && takes_room(index))
                .map(|other| [other, index])
                .collect();
        }
        plan.find_symmetries(tables, floats, control)?;
        Ok(Some(plan))
    }

    /// For the whole plant, with some of its units held.
    pub fn holding(
        tables: &CostTables,
        holds: &[Option<Hold>],
        bound: impl Fn(Range<usize>) -> Cost,
    ) -> Self {
        let mut plan = Self::staged(tables, &Scope::Whole, holds, bound);
        // Two units are compared only once edges join them, since until then either could be anywhere. Held units
        // that were far apart, or in different parts, seldom meet, so they wait for the end.
        let mut groups: Vec<Vec<usize>> = (0..plan.members.len()).map(|member| vec![member]).collect();
        let (mut group_of, mut last): (Vec<usize>, _) = ((0..groups.len()).collect(), Stage::default());
        for stage in &mut plan.stages {
            let Some((_, ends)) = stage.edge else { continue };
            let [kept, joining] = ends.map(|end| group_of[end - 1]);
            if kept != joining {
                let joined = std::mem::take(&mut groups[joining]);
                for pair in joined.iter().flat_map(|&a| groups[kept].iter().map(move |&b| [a, b])) {
                    let waits = can_wait(tables, pair.map(|member| plan.members[member]));
                    if waits { &mut last.pairs } else { &mut stage.pairs }.push(pair);
                }
                for member in joined {
                    group_of[member] = kept;
                    groups[kept].push(member);
                }
            }
        }
        let pairs = (0..groups.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        last.pairs.extend(pairs.filter(|&[a, b]| group_of[a] != group_of[b]));
        plan.stages.push(last);
        plan
    }

    /// The nodes of the south-west and the north-east corner of the box round the layout.
    pub fn corners(&self) -> [usize; 2] {
        [self.members.len() + 1, self.members.len() + 2]
    }

    /// How two nodes stood to each other, if they are to keep their sides.
    pub fn held_offset(&self, ends: [usize; 2]) -> Option<[i64; 2]> {
        if ends[0] == ORIGIN {
            return Some(self.members[ends[1] - 1].hold?.crossing);
        }
        let [a, b] = ends.map(|end| &self.members[end - 1]);
        let (from, to) = (a.hold?.crossing, b.hold?.crossing);
        (a.root == b.root).then(|| [to[0] - from[0], to[1] - from[1]])
    }

    /// The members and stages, with no pairs and no symmetries.
    fn staged(
        tables: &CostTables,
        scope: &Scope,
        holds: &[Option<Hold>],
        bound: impl Fn(Range<usize>) -> Cost,
    ) -> Self {
        let range = match scope {
            Scope::Stretch(range) => range.clone(),
            Scope::Whole => 0..tables.line.len(),
        };
        let terms = &tables.line[range.clone()];
        let floats = *scope != Scope::Whole
            && terms
                .iter()
                .all(|term| matches!(*term, Term::Edge(edge) if tables.plot.edges[edge].is_by_offset() && tables.ends(edge).iter().all(|&unit| tables.homes[unit].is_empty())));
        // A unit's term that is not in the line has no excess, unless it has prices.
        let is_idle = |unit: usize| {
            !tables.is_in_line[unit]
                && (*scope == Scope::Whole || tables.of_term(Term::Unit(unit)).prices[0].is_empty())
        };
        let role = |unit: usize| match Term::Unit(unit) {
            _ if floats => Role::Floating,
            term if terms.contains(&term) || is_idle(unit) => Role::Charged,
            _ => Role::Confined,
        };
        let (mut plan, mut is_waiting) = (Self::default(), vec![true; terms.len()]);
        if *scope == Scope::Whole && tables.outline.is_some() {
            plan.stages.push(Stage { is_whole: true, rest: bound(range.clone()), ..Stage::default() });
        }
        for (unit, edge) in sequence(tables, scope, terms, floats, holds) {
            let node = |unit: usize| 1 + plan.members.iter().take_while(|member| member.unit != unit).count();
            let ends = edge.map(|edge| tables.ends(edge).map(node));
            let root = ends.map_or(plan.members.len(), |[a, b]| plan.members[a.min(b) - 1].root);
            plan.members.extend(unit.map(|unit| Member { unit, role: role(unit), hold: holds[unit], root }));
            for (term, is_waiting) in terms.iter().zip(&mut is_waiting) {
                *is_waiting &= Some(*term) != unit.map(Term::Unit) && Some(*term) != edge.map(Term::Edge);
            }
            let (mut rest, mut start) = (0, range.start);
            for run in is_waiting.chunk_by(|a, b| a == b) {
                rest += if run[0] { bound(start..start + run.len()) } else { 0 };
                start += run.len();
            }
            plan.stages.push(Stage {
                enters: unit.is_some(),
                edge: edge.zip(ends),
                rest,
                ..Stage::default()
            });
        }
        if *scope == Scope::Whole {
            plan.excluded = Excluded::all(tables, &plan.members);
            plan.later_moves = vec![[[0; 2]; TALLIES]; plan.members.len() + 1];
            for (index, member) in plan.members.iter().enumerate().rev().filter(|_| tables.outline.is_some())
            {
                let all = &tables.modes[member.unit];
                let modes = member.hold.map_or(&all[..], |hold| &all[hold.mode..=hold.mode]);
                plan.later_moves[index] = std::array::from_fn(|tally| {
                    let ([fewest, most], moves) =
                        (plan.later_moves[index + 1][tally], modes.iter().map(|mode| mode.moves[tally]));
                    [fewest + moves.clone().min().unwrap_or(0), most + moves.max().unwrap_or(0)]
                });
            }
        }
        plan
    }

    fn find_symmetries(
        &mut self,
        tables: &CostTables,
        floats: bool,
        control: &Control,
    ) -> Result<(), Stopped> {
        let units = self.members.iter().filter(|_| !floats).map(|member| Term::Unit(member.unit));
        let edges = self.stages.iter().filter_map(|stage| Some(Term::Edge(stage.edge?.0)));
        let possible = Symmetries { diagonal: floats && tables.frame.has_square_cells(), ..Symmetries::ALL };
        let rooms = self.members.iter().map(|member| tables.symmetries_of_room(member.unit));
        let has_whole = self.stages.first().is_some_and(|stage| stage.is_whole);
        let is_free = self.excluded.is_empty()
            && tables.outline.as_ref().filter(|_| has_whole).is_none_or(Outline::is_symmetric);
        let mut found = rooms.fold(if is_free { possible } else { Symmetries::NONE }, Symmetries::and);
        for term in units.chain(edges) {
            found = if found.is_none() { found } else { found.and(tables.symmetries(term, control)?) };
        }
        self.mirrors = found.mirrors;
        let reads_turns = |edge: usize| {
            (0..2).any(|end| {
                tables.plot.edges[edge].tells_apart(end, [Orientation::Unturned, Orientation::Quarter])
            })
        };
        let has_diagonal = found.diagonal
            && !self.stages.iter().filter_map(|stage| stage.edge).any(|edge| reads_turns(edge.0));
        let turns = |member: &Member| match tables.modes[member.unit][..] {
            [a, b] => {
                [a.orientation, b.orientation] == [Orientation::Unturned, Orientation::Quarter]
                    && a.layer == b.layer
            }
            _ => false,
        };
        let is_square = |member: &Member| matches!(tables.plot.site.half(member.unit, Orientation::Unturned), [x, y] if x == y);
        if has_diagonal && self.members.iter().all(|member| turns(member) || is_square(member)) {
            self.unturned = self.members.iter().position(turns);
        }
        Ok(())
    }
}

fn can_wait(tables: &CostTables, [a, b]: [Member; 2]) -> bool {
    let (Some(from), Some(to)) = (a.hold, b.hold) else { return false };
    let offset = [0, 1].map(|axis| to.crossing[axis] - from.crossing[axis]);
    let is_far = |hole: Rect<i64>| {
        let near = if tables.plot.floors.is_some() {
            (hole.high[0] - hole.low[0]).min(hole.high[1] - hole.low[1]) / 2
        } else {
            NEAR_STEPS
        };
        hole.is_empty() || -hole.depth(offset) > near
    };
    a.root != b.root || tables.no_fit([a.unit, b.unit], [from.mode, to.mode]).into_iter().all(is_far)
}

/// For each stage, the unit that enters and the edge. Held units come first, then obstacles, then the rest.
fn sequence(
    tables: &CostTables,
    scope: &Scope,
    terms: &[Term],
    floats: bool,
    holds: &[Option<Hold>],
) -> Vec<(Option<usize>, Option<usize>)> {
    let (plot, count) = (tables.plot, tables.plot.unit_count());
    let (mut units, mut edges) = (Vec::new(), Vec::new());
    for &term in terms {
        match term {
            Term::Unit(unit) => units.push(unit),
            Term::Edge(edge) => edges.push(edge),
            Term::Whole => {}
        }
    }
    edges.sort_by_key(|&edge| Reverse(plot.edges[edge].range()));
    units.extend(edges.iter().map(|&edge| tables.ends(edge)[0]));
    units.extend((0..count).filter(|_| *scope == Scope::Whole));
    let is_held = |unit: &usize| holds[*unit].is_some();
    let (held_edges, edges) = edges.into_iter().partition(|&edge| tables.ends(edge).iter().all(is_held));
    let held_units: Vec<usize> = units.iter().copied().filter(is_held).collect();
    let obstacles: Vec<usize> =
        (0..count).filter(|&unit| !floats && plot.choice[unit] == 1).take(MOST_OBSTACLES).collect();
    let (mut stages, mut is_out) = (Vec::new(), vec![true; count]);
    for (units, mut edges) in [(held_units, held_edges), (obstacles, Vec::new()), (units, edges)] {
        // An edge between units that have entered goes before one that brings a unit, and that before a unit alone.
        loop {
            let outside = |edge: usize| tables.ends(edge).into_iter().filter(|&unit| is_out[unit]);
            let next = (0..edges.len()).min_by_key(|&index| outside(edges[index]).count());
            let stage = match next.filter(|&index| outside(edges[index]).count() < 2) {
                Some(index) => (outside(edges[index]).next(), Some(edges.remove(index))),
                None => (units.iter().copied().find(|&unit| is_out[unit]), None),
            };
            match stage {
                (None, None) => break,
                (Some(unit), _) => is_out[unit] = false,
                _ => {}
            }
            stages.push(stage);
        }
    }
    stages
}
