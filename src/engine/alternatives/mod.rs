//! What it would cost to put each unit somewhere else: in full where that is quick, and else with the rest standing still.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::answer::Answer;
use super::explain::RegretTable;
use super::session::Session;
use crate::geometry::Orientation;
use crate::problem::{Cost, FORBIDDEN, Pose, Term, add};

/// Full regrets are tried up to this many units times positions. With footprints, each of them is a hard search.
const MOST_REGRETS: usize = 60_000;
const MOST_REGRETS_WITH_FOOTPRINTS: usize = 2000;

/// Look-ups of a cost or a clearance for all lone moves together: a second or two. They are counted and not timed, since a
/// run that has used up its time still gets its report.
const MOST_LOOKUPS: usize = 60_000_000;

/// What working out the terms of the whole layout counts for.
const WHOLE_LOOKUPS: usize = 100;

pub(crate) enum Alternatives {
    /// With every other unit placed anew.
    Regrets(Box<RegretTable>),
    /// Units in their order, as far as the work allowed, each with its cheapest move if it has any.
    Alone(NoRegrets, Vec<(usize, Option<LoneMove>)>),
}

#[derive(Clone, Copy)]
pub(crate) enum NoRegrets {
    Unproved,
    TooSlow,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LoneMove {
    pub rise: Cost,
    /// Where the position is full, the unit that changes places with it.
    pub partner: Option<usize>,
    pub position: usize,
}

impl Session {
    /// `None` on floors, where the next-best place is a step away and says nothing.
    pub fn alternatives(&self, answer: Answer) -> Option<Alternatives> {
        let problem = &answer.plant.problem;
        if answer.plant.is_on_floors() {
            return None;
        }
        let most = if problem.site().is_empty() { MOST_REGRETS } else { MOST_REGRETS_WITH_FOOTPRINTS };
        let reason = if answer.bound < answer.total {
            NoRegrets::Unproved
        } else if problem.units().len() * problem.positions().count <= most
            && let Some(regrets) = self.quick_regrets(answer)
        {
            return Some(Alternatives::Regrets(regrets));
        } else {
            NoRegrets::TooSlow
        };
        let mut mover = Mover::new(answer);
        let cheapest = |&unit: &usize| (mover.lookups < MOST_LOOKUPS).then(|| (unit, mover.cheapest(unit)));
        Some(Alternatives::Alone(reason, answer.plant.shape.order.iter().map_while(cheapest).collect()))
    }
}

/// Each unit that moves, with its new pose.
type Shifts = Vec<(usize, Pose)>;

struct Mover<'a> {
    answer: Answer<'a>,
    /// By unit.
    terms: Vec<Vec<&'a Term>>,
    /// By position.
    tenants: Vec<Vec<usize>>,
    loads: Vec<i64>,
    /// What the terms of the whole layout come to.
    whole: Cost,
    lookups: usize,
}

impl<'a> Mover<'a> {
    fn new(answer: Answer<'a>) -> Self {
        let problem = &answer.plant.problem;
        let mut terms = vec![Vec::new(); problem.units().len()];
        for term in problem.terms() {
            let [first, second] = term.units();
            terms[first].push(term);
            terms[second].extend((second != first).then_some(term));
        }
        Self {
            answer,
            terms,
            tenants: answer.tenants(),
            loads: problem.loads(answer.poses),
            whole: problem.layout_costs(answer.poses).iter().sum(),
            lookups: 0,
        }
    }

    fn cheapest(&mut self, unit: usize) -> Option<LoneMove> {
        let (problem, home) = (&self.answer.plant.problem, self.answer.position(unit));
        let mut moves = Vec::new();
        for position in problem.allowed(unit).filter(|&position| position != home) {
            let has_room = |at: usize, more: i64| {
                problem.capacities()[at].is_none_or(|capacity| self.loads[at] + more <= capacity)
            };
            let mut partners = vec![None];
            if !has_room(position, problem.units()[unit].size) {
                let can_swap = |&other: &usize| {
                    let more = problem.units()[unit].size - problem.units()[other].size;
                    has_room(position, more) && has_room(home, -more)
                };
                partners = self.tenants[position].iter().copied().filter(can_swap).map(Some).collect();
            }
            for partner in partners {
                for shifts in self.shifts(unit, position, partner) {
                    let rise = self.rise(&shifts);
                    moves.extend(rise.map(|rise| Reverse((LoneMove { rise, partner, position }, shifts))));
                }
            }
        }
        // Room is the dearer test, so it is made only of the cheapest moves.
        let mut moves = BinaryHeap::from(moves);
        while let Some(Reverse((next, shifts))) = moves.pop() {
            if self.has_room(&shifts) {
                return Some(next);
            }
        }
        None
    }

    /// Each way for the units to move. They may turn, and the rest may not.
    fn shifts(&self, unit: usize, position: usize, partner: Option<usize>) -> Vec<Shifts> {
        let problem = &self.answer.plant.problem;
        let poses = |unit: usize, position: usize| {
            let ways = Orientation::ALL.into_iter().filter(move |&way| problem.may_face(unit, way));
            let poses = ways.map(move |orientation| (unit, Pose::new(position, orientation)));
            poses.filter(|&(unit, pose)| {
                problem.pose_costs(unit, pose.orientation)[pose.position] != FORBIDDEN
            })
        };
        let Some(partner) = partner else { return poses(unit, position).map(|own| vec![own]).collect() };
        let swaps = |own| poses(partner, self.answer.position(unit)).map(move |back| vec![own, back]);
        poses(unit, position).flat_map(swaps).collect()
    }

    /// `None` if a term forbids it.
    fn rise(&mut self, shifts: &Shifts) -> Option<Cost> {
        let Answer { plant, poses, total, .. } = self.answer;
        let moved = |unit: usize| shifts.iter().find(|shift| shift.0 == unit).map_or(poses[unit], |it| it.1);
        let (mut before, mut after) = (0, 0);
        for (index, &(unit, _)) in shifts.iter().enumerate() {
            for term in &self.terms[unit] {
                if shifts[..index].iter().all(|counted| !term.units().contains(&counted.0)) {
                    before += term.cost_in(poses);
                    after = add(after, term.cost(term.units().map(moved)));
                }
            }
            self.lookups += self.terms[unit].len();
        }
        if plant.problem.reads_the_whole() {
            let (problem, layout) = (&plant.problem, Vec::from_iter((0..poses.len()).map(moved)));
            let strays = (0..poses.len()).filter(|&unit| problem.has_strayed(unit, layout[unit])).count();
            self.lookups += poses.len() + WHOLE_LOOKUPS;
            if problem.near().is_some_and(|(_, most)| strays > most) {
                return None;
            }
            before += self.whole;
            after = problem.layout_costs(&layout).into_iter().fold(after, add);
        }
        (add(total - before, after) < plant.problem.ceiling().unwrap_or(FORBIDDEN)).then(|| after - before)
    }

    fn has_room(&mut self, shifts: &Shifts) -> bool {
        let (site, poses) = (self.answer.plant.problem.site(), self.answer.poses);
        let moved = |unit: usize| shifts.iter().find(|shift| shift.0 == unit).map_or(poses[unit], |it| it.1);
        shifts.iter().all(|&(unit, pose)| {
            let others = if site.takes_room(unit) { &site.occupants[..] } else { &[] };
            self.lookups += site.obstacles.all.len();
            site.is_clear(unit, pose)
                && others.iter().all(|&other| {
                    self.lookups += 1;
                    other == unit || !site.collide([unit, other], [pose, moved(other)])
                })
        })
    }
}

#[cfg(test)]
mod tests;
