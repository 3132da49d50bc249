//! The search that suits any model: depth first, a pose for one unit at a time. Each choice strikes out the poses of
//! the others that it rules out, and charges the rest for their links to it.

use super::least::Least;
use super::meter::Meter;
use super::plot::{Plot, Pose, placement};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, FORBIDDEN, PairCosts};
use crate::solve::incumbent::Incumbent;
use crate::solve::work::Work;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    /// The unit's own cost, and that of its links to the units that stand.
    cost: Cost,
    pose: Pose,
}

/// A unit whose choices are being tried, cheapest first.
struct Level {
    unit: usize,
    tried: usize,
    /// The bound of the node, less the unit's cheapest choice.
    rest: Cost,
    /// The length of the trail at the node.
    trail: usize,
}

/// What to undo on the way back.
enum Change<'a> {
    Struck { unit: usize, open_before: usize },
    Charged { unit: usize, costs: &'a PairCosts, from: usize },
    Placed { unit: usize },
}

pub(in crate::solve) struct Enumeration<'a> {
    plot: &'a Plot<'a>,
    /// For each unit, its neighbours with the least cost of the link.
    least_links: Vec<Vec<(usize, Cost)>>,
    /// For each unit, the first `open` of its choices are still open.
    choices: Vec<Vec<Choice>>,
    open: Vec<usize>,
    cheapest: Vec<Cost>,
    poses: Vec<Option<Pose>>,
    spare: Vec<i64>,
    levels: Vec<Level>,
    trail: Vec<Change<'a>>,
}

impl<'a> Enumeration<'a> {
    pub fn bytes(plot: &Plot) -> Bytes {
        let poses: usize = (0..plot.unit_count()).map(|unit| plot.pose_count(unit)).sum();
        Bytes((poses * size_of::<Choice>()) as f64)
    }

    /// `least` must have a total.
    pub fn new(plot: &'a Plot<'a>, least: &Least) -> Self {
        let (instance, count) = (plot.instance, plot.unit_count());
        let mut least_links = vec![Vec::new(); count];
        for (edge, &cost) in instance.edges.iter().zip(&least.edges) {
            least_links[edge.first].push((edge.second, cost));
            least_links[edge.second].push((edge.first, cost));
        }
        let choices = |unit: usize| {
            plot.poses(unit).map(|pose| Choice { cost: instance.units[unit][pose.at()], pose }).collect()
        };
        let mut search = Self {
            plot,
            least_links,
            choices: (0..count).map(choices).collect(),
            open: (0..count).map(|unit| plot.pose_count(unit)).collect(),
            cheapest: least.units.clone(),
            poses: vec![None; count],
            spare: instance.rooms.clone(),
            levels: Vec::new(),
            trail: Vec::new(),
        };
        search.descend(least.total());
        search
    }

    /// No layout that is still to be looked at costs less.
    pub fn bound(&self) -> Cost {
        self.levels
            .iter()
            .filter_map(|level| Some(level.rest + self.next(level)?.cost))
            .min()
            .unwrap_or(Cost::MAX)
    }

    /// Goes on until it is done or the meter runs out.
    pub fn advance(&mut self, incumbent: &mut Incumbent, meter: &mut Meter) {
        while let Some(level) = self.levels.last().filter(|_| meter.spend(Work::ZERO).is_ok()) {
            let (unit, rest, trail) = (level.unit, level.rest, level.trail);
            let next = self.next(level).filter(|choice| rest + choice.cost < incumbent.cutoff);
            self.undo(trail);
            let Some(Choice { cost, pose }) = next else {
                self.levels.pop();
                continue;
            };
            let waiting = (0..self.open.len()).filter(|&other| self.poses[other].is_none());
            meter.spent += Work(waiting.map(|other| 20 + 12 * self.open[other]).sum::<usize>() as f64);
            let depth = self.levels.len();
            self.levels[depth - 1].tried += 1;
            let Some(bound) = self.place(unit, pose, rest + cost, incumbent.cutoff) else { continue };
            match self.poses.iter().copied().collect::<Option<Vec<Pose>>>() {
                Some(poses) => incumbent.offer(self.plot.instance, placement(&poses)),
                None => self.descend(bound),
            }
        }
    }

    fn next(&self, level: &Level) -> Option<Choice> {
        self.choices[level.unit][..self.open[level.unit]].get(level.tried).copied()
    }

    /// Opens a level for the unit with the fewest choices for its links.
    fn descend(&mut self, bound: Cost) {
        let waiting = (0..self.open.len()).filter(|&unit| self.poses[unit].is_none());
        let urgency = |&unit: &usize| (self.open[unit] - 1) * 16 / (1 + 4 * self.least_links[unit].len());
        let Some(unit) = waiting.min_by_key(urgency) else { return };
        self.choices[unit][..self.open[unit]].sort_unstable();
        let rest = bound - self.choices[unit][0].cost;
        self.levels.push(Level { unit, tried: 0, rest, trail: self.trail.len() });
    }

    /// Stands a unit, and returns the new bound if that is below the cutoff. `bound` counts the unit's choice.
    fn place(&mut self, unit: usize, pose: Pose, mut bound: Cost, cutoff: Cost) -> Option<Cost> {
        let (plot, instance) = (self.plot, self.plot.instance);
        self.poses[unit] = Some(pose);
        self.spare[pose.at()] -= instance.sizes[unit];
        self.trail.push(Change::Placed { unit });
        let waiting: Vec<usize> = (0..self.open.len()).filter(|&other| self.poses[other].is_none()).collect();
        for &other in &waiting {
            let link = instance.arcs[unit].binary_search_by_key(&other, |arc| arc.other).ok();
            let costs = link.map(|link| &instance.arcs[unit][link].costs);
            let is_full = self.spare[pose.at()] < instance.sizes[other];
            bound -= self.choices[other][..self.open[other]].iter().map(|choice| choice.cost).min()?;
            self.keep(other, |choice| {
                let cost = costs.map_or(0, |costs| costs.at(pose.at(), choice.pose.at()));
                let is_open = cost != FORBIDDEN
                    && !(is_full && choice.pose.position == pose.position)
                    && !plot.collide([unit, other], [pose, choice.pose]);
                choice.cost += if is_open { cost } else { 0 };
                is_open
            });
            self.trail.extend(costs.map(|costs| Change::Charged { unit: other, costs, from: pose.at() }));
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
                Change::Charged { unit, costs, from } => {
                    for choice in &mut self.choices[unit][..self.open[unit]] {
                        choice.cost -= costs.at(from, choice.pose.at());
                    }
                }
                Change::Placed { unit } => {
                    if let Some(pose) = self.poses[unit].take() {
                        self.spare[pose.at()] += self.plot.instance.sizes[unit];
                    }
                }
            }
        }
    }
}
