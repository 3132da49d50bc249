//! The search that suits any model: depth first, a pose for one unit at a time. Each choice strikes out the poses of
//! the others that it rules out, and charges the rest for their links to it.

use rustc_hash::FxHashMap;

use super::plot::{Pipe, Plot};
use super::term_bounds::TermBounds;
use super::whole::{TALLIES, Whole};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, FORBIDDEN, Measures, Pose};
use crate::solve::driver::branch::{Dive, Frontier, Open, Round, Tree};
use crate::solve::driver::{Control, End, Incumbent, Meter, Run, Search, Step, Work};
use crate::solve::method::Method;

/// So many bounds on the whole are remembered.
const MOST_WHOLES: usize = 100_000;
/// A search that needs more than this has far too many poses to finish.
const MOST_MEMORY: Bytes = Bytes(192e6);

pub(crate) struct Enumeration<'a> {
    tree: PoseTree<'a>,
    bounds: &'a TermBounds,
    /// `None` until its first turn.
    frontier: Option<Frontier<Backtracker<'a>>>,
}

/// Its one node is the whole search, which undoes its changes from a trail.
struct PoseTree<'a> {
    plot: &'a Plot<'a>,
    control: &'a Control,
}

impl<'a> Enumeration<'a> {
    pub fn new(run: &Run<'a>, plot: &'a Plot<'a>, bounds: &'a TermBounds) -> Self {
        let fits = bytes_of_choices(plot) < MOST_MEMORY;
        Self {
            tree: PoseTree { plot, control: run.solver.control },
            bounds,
            frontier: (!fits).then_some(Frontier::EMPTY),
        }
    }
}

fn bytes_of_choices(plot: &Plot) -> Bytes {
    Bytes((0..plot.unit_count()).map(|unit| plot.pose_count(unit) as f64 * size_of::<Choice>() as f64).sum())
}

impl Search for Enumeration<'_> {
    fn method(&self) -> Method {
        Method::Enumeration
    }

    /// At each depth, the trail has up to two changes for each unit that waits.
    fn bytes(&self, run: &Run) -> Bytes {
        let (plot, count) = (self.tree.plot, self.tree.plot.unit_count());
        let trail = 2 * (count * count + plot.edges.len()) * size_of::<Change>();
        let wholes = plot.whole.as_ref().map_or(0, |_| 2 * MOST_WHOLES * size_of::<(Measures, Cost)>());
        if self.is_needed(run) {
            bytes_of_choices(plot) + Bytes((trail + wholes) as f64)
        } else {
            Bytes::ZERO
        }
    }

    fn is_needed(&self, _: &Run) -> bool {
        self.frontier.as_ref().is_none_or(|frontier| !frontier.is_empty())
    }

    fn least_turn(&self, run: &Run) -> Work {
        if self.is_needed(run) { Work(1e5) * run.solver.tuning.dive_work } else { Work::UNLIMITED }
    }

    fn advance(&mut self, run: &mut Run, owed: Work) -> Step<Work> {
        let (tree, bounds) = (&self.tree, self.bounds);
        let frontier = self
            .frontier
            .get_or_insert_with(|| Frontier::new(bounds.total(), Backtracker::new(tree.plot, bounds)));
        let work = frontier.advance(tree, &mut run.incumbent, Round::of(1, owed), tree.control);
        run.raise_lower_bound(frontier.bound());
        Ok(work)
    }
}

impl<'a> Tree for PoseTree<'a> {
    type Node = Backtracker<'a>;
    type Best = Incumbent;

    fn expand(&self, Open { mut node, .. }: Open<Self::Node>, dive: &mut Dive<Self>) -> Result<(), End> {
        let mut meter = Meter::new(self.control, dive.length);
        node.advance(dive, &mut meter);
        dive.work += meter.spent;
        dive.stack.extend(node.bound().map(|bound| Open { bound, depth: 0, node }));
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    /// The unit's own cost, and that of its links to the units that stand.
    cost: Cost,
    pose: Pose,
}

/// A unit whose choices are being tried, cheapest first.
struct Depth {
    unit: usize,
    tried: usize,
    /// The bound of the node, less the unit's cheapest choice.
    rest: Cost,
    /// The length of the trail at the node.
    trail: usize,
}

/// What to undo on the way back.
enum Change {
    Struck { unit: usize, open_before: usize },
    Charged { unit: usize, pipe: Pipe, from: Pose },
    Placed { unit: usize },
}

struct Backtracker<'a> {
    plot: &'a Plot<'a>,
    /// For each unit, its neighbours with the least cost of the link.
    least_links: Vec<Vec<(usize, Cost)>>,
    /// For each unit, the first `open` of its choices are still open.
    choices: Vec<Vec<Choice>>,
    open: Vec<usize>,
    cheapest: Vec<Cost>,
    poses: Vec<Option<Pose>>,
    spare: Vec<i64>,
    depths: Vec<Depth>,
    trail: Vec<Change>,
    /// The least that the whole can cost, by the measures of the units that stand.
    least_wholes: FxHashMap<Measures, Cost>,
}

impl<'a> Backtracker<'a> {
    /// The bounds must have a total.
    fn new(plot: &'a Plot<'a>, least: &TermBounds) -> Self {
        let (instance, count) = (plot.instance, plot.unit_count());
        let mut least_links = vec![Vec::new(); count];
        for (edge, &cost) in instance.edges.iter().zip(&least.edges) {
            least_links[edge.first].push((edge.second, cost));
            least_links[edge.second].push((edge.first, cost));
        }
        let choices = |unit: usize| {
            let mut choices = Vec::with_capacity(plot.pose_count(unit));
            choices.extend(plot.poses(unit).map(|pose| Choice { cost: plot.cost(unit, pose), pose }));
            choices
        };
        let mut search = Self {
            plot,
            least_links,
            choices: (0..count).map(choices).collect(),
            open: (0..count).map(|unit| plot.pose_count(unit)).collect(),
            cheapest: least.units.clone(),
            poses: vec![None; count],
            spare: instance.rooms.clone(),
            depths: Vec::new(),
            trail: Vec::new(),
            least_wholes: FxHashMap::default(),
        };
        search.descend(least.total());
        search
    }

    /// No layout that is still to be looked at costs less.
    fn bound(&self) -> Option<Cost> {
        self.depths.iter().filter_map(|depth| Some(depth.rest + self.next(depth)?.cost)).min()
    }

    /// Goes on until it is done or the meter runs out.
    fn advance(&mut self, dive: &mut Dive<PoseTree>, meter: &mut Meter) {
        while let Some(depth) = self.depths.last().filter(|_| meter.spend(Work::ZERO).is_ok()) {
            let (unit, rest, trail) = (depth.unit, depth.rest, depth.trail);
            let next = self.next(depth).filter(|choice| rest + choice.cost < dive.best.cutoff);
            self.undo(trail);
            let Some(Choice { cost, pose }) = next else {
                self.depths.pop();
                continue;
            };
            let waiting = (0..self.open.len()).filter(|&other| self.poses[other].is_none());
            meter.spent += Work(waiting.map(|other| 20 + 12 * self.open[other]).sum::<usize>() as f64);
            let last = self.depths.len() - 1;
            self.depths[last].tried += 1;
            let Some(bound) = self.place(unit, pose, rest + cost, dive.best.cutoff) else { continue };
            match (self.poses.iter().copied().collect::<Option<Vec<Pose>>>(), &self.plot.whole) {
                (Some(poses), None) => dive.reach_leaf(self.plot.instance, poses, bound),
                (Some(poses), Some(_)) => {
                    let total = self.plot.draft(poses.clone()).cost;
                    dive.reach_leaf(self.plot.instance, poses, total);
                }
                (None, Some(whole)) => {
                    if let Some(bound) = self.heed(whole, bound, dive.best.cutoff, meter) {
                        self.descend(bound);
                    }
                }
                (None, None) => self.descend(bound),
            }
        }
    }

    /// Strikes out the moves that a limit leaves no room for, and returns the new bound, which counts the whole at its least.
    /// `None` if the whole must bring the total to the cutoff.
    fn heed(&mut self, whole: &Whole, mut bound: Cost, cutoff: Cost, meter: &mut Meter) -> Option<Cost> {
        let standing =
            Vec::from_iter(self.poses.iter().enumerate().filter_map(|(unit, pose)| Some((unit, (*pose)?))));
        let standing = || standing.iter().copied();
        let mut measures = self.plot.instance.problem.measures(standing());
        let mut held_back = 0;
        for tally in 0..TALLIES {
            let Some(most) = whole.most_moves[tally] else { continue };
            // What each unit that waits loses by staying at home. Only so many need not.
            let (mut moves, mut losses) =
                (standing().map(|(unit, pose)| whole.moves(unit, pose)[tally]).sum::<usize>(), Vec::new());
            for unit in (0..self.open.len()).filter(|&unit| self.poses[unit].is_none()) {
                let open = &self.choices[unit][..self.open[unit]];
                meter.spent += Work(6.0 * open.len() as f64);
                let staying = open.iter().filter(|choice| whole.moves(unit, choice.pose)[tally] == 0);
                match staying.map(|choice| choice.cost).min() {
                    Some(cost) => losses.push((cost - self.cheapest[unit], unit)),
                    None => moves += 1,
                }
            }
            let left = most.checked_sub(moves)?;
            for (loss, unit) in losses.extract_if(.., |_| left == 0) {
                self.keep(unit, |choice| whole.moves(unit, choice.pose)[tally] == 0);
                (self.cheapest[unit], bound, held_back) = (self.cheapest[unit] + loss, bound + loss, 0);
            }
            losses.sort_unstable();
            held_back = losses.iter().rev().skip(left).map(|loss| loss.0).sum::<Cost>().max(held_back);
            measures.moves = if tally == 0 { moves } else { measures.moves };
        }
        if self.least_wholes.len() > MOST_WHOLES {
            self.least_wholes.clear();
        }
        let least =
            *self.least_wholes.entry(measures).or_insert_with(|| whole.least_beyond(&measures, meter));
        (least != FORBIDDEN && held_back.saturating_add(least - whole.least) < cutoff - bound)
            .then_some(bound)
    }

    fn next(&self, depth: &Depth) -> Option<Choice> {
        self.choices[depth.unit][..self.open[depth.unit]].get(depth.tried).copied()
    }

    /// Goes one deeper, for the unit with the fewest choices for its links.
    fn descend(&mut self, bound: Cost) {
        let waiting = (0..self.open.len()).filter(|&unit| self.poses[unit].is_none());
        let urgency = |&unit: &usize| (self.open[unit] - 1) * 16 / (1 + 4 * self.least_links[unit].len());
        let Some(unit) = waiting.min_by_key(urgency) else { return };
        self.choices[unit][..self.open[unit]].sort_unstable();
        let rest = bound - self.choices[unit][0].cost;
        self.depths.push(Depth { unit, tried: 0, rest, trail: self.trail.len() });
    }

    /// Stands a unit, and returns the new bound if that is below the cutoff. `bound` counts the unit's choice.
    fn place(&mut self, unit: usize, pose: Pose, mut bound: Cost, cutoff: Cost) -> Option<Cost> {
        let (plot, instance) = (self.plot, self.plot.instance);
        self.poses[unit] = Some(pose);
        self.spare[pose.position] -= instance.sizes[unit];
        self.trail.push(Change::Placed { unit });
        let waiting: Vec<usize> = (0..self.open.len()).filter(|&other| self.poses[other].is_none()).collect();
        for &other in &waiting {
            let link = plot.pipes[unit].binary_search_by_key(&other, |pipe| pipe.other).ok();
            let pipe = link.map(|link| plot.pipes[unit][link]);
            let is_full = self.spare[pose.position] < instance.sizes[other];
            bound -= self.choices[other][..self.open[other]].iter().map(|choice| choice.cost).min()?;
            self.keep(other, |choice| {
                let cost = pipe.map_or(0, |pipe| plot.pipe_cost(pipe, pose, choice.pose));
                let is_open = cost != FORBIDDEN
                    && !(is_full && choice.pose.position == pose.position)
                    && !plot.collide([unit, other], [pose, choice.pose]);
                choice.cost += if is_open { cost } else { 0 };
                is_open
            });
            self.trail.extend(pipe.map(|pipe| Change::Charged { unit: other, pipe, from: pose }));
            bound -= link.map_or(0, |link| self.least_links[unit][link].1);
            self.cheapest[other] =
                self.choices[other][..self.open[other]].iter().map(|choice| choice.cost).min()?;
            bound += self.cheapest[other];
            if bound >= cutoff {
                return None;
            }
        }
        for other in waiting {
            let rest = bound - self.cheapest[other];
            self.keep(other, |choice| rest + choice.cost < cutoff);
        }
        Some(bound)
    }

    fn keep(&mut self, unit: usize, mut stays: impl FnMut(&mut Choice) -> bool) {
        let (choices, open_before) = (&mut self.choices[unit], self.open[unit]);
        let mut open = open_before;
        for index in (0..open_before).rev() {
            if !stays(&mut choices[index]) {
                open -= 1;
                choices.swap(index, open);
            }
        }
        if open < open_before {
            self.open[unit] = open;
            self.trail.push(Change::Struck { unit, open_before });
        }
    }

    fn undo(&mut self, length: usize) {
        for change in self.trail.drain(length..).rev() {
            match change {
                Change::Struck { unit, open_before } => self.open[unit] = open_before,
                Change::Charged { unit, pipe, from } => {
                    for choice in &mut self.choices[unit][..self.open[unit]] {
                        choice.cost -= self.plot.pipe_cost(pipe, from, choice.pose);
                    }
                }
                Change::Placed { unit } => {
                    if let Some(pose) = self.poses[unit].take() {
                        self.spare[pose.position] += self.plot.instance.sizes[unit];
                    }
                }
            }
        }
    }
}
