//! What it would cost to put each unit somewhere else: in full where that is quick, and else with the rest standing still.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::answer::Answer;
use super::session::Session;
use super::solving::RegretTable;
use crate::problem::{Cost, FORBIDDEN, Link, add};

/// Full regrets are tried up to this many units times positions. With footprints, each of them is a hard search.
const MOST_REGRETS: usize = 60_000;
const MOST_REGRETS_WITH_FOOTPRINTS: usize = 2000;

/// Look-ups of a cost or a clearance for all lone moves together: a second or two. They are counted and not timed, since a
/// run that has used up its time still gets its report.
const MOST_LOOKUPS: usize = 60_000_000;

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
    pub fn alternatives(&self, answer: Answer) -> Alternatives {
        let problem = &answer.plant.problem;
        let most = if problem.site.is_empty() { MOST_REGRETS } else { MOST_REGRETS_WITH_FOOTPRINTS };
        let reason = if answer.bound < answer.total {
            NoRegrets::Unproved
        } else if problem.units.len() * problem.position_count() <= most
            && let Some(regrets) = self.quick_regrets(answer)
        {
            return Alternatives::Regrets(regrets);
        } else {
            NoRegrets::TooSlow
        };
        let mut mover = Mover::new(answer);
        let cheapest = |&unit: &usize| (mover.lookups < MOST_LOOKUPS).then(|| (unit, mover.cheapest(unit)));
        Alternatives::Alone(reason, answer.plant.shape.order.iter().map_while(cheapest).collect())
    }
}

struct Mover<'a> {
    answer: Answer<'a>,
    /// By unit.
    links: Vec<Vec<&'a Link>>,
    /// By position.
    tenants: Vec<Vec<usize>>,
    loads: Vec<i64>,
    /// The units that take room.
    occupants: Vec<usize>,
    lookups: usize,
}

impl<'a> Mover<'a> {
    fn new(answer: Answer<'a>) -> Self {
        let problem = &answer.plant.problem;
        let mut links = vec![Vec::new(); problem.units.len()];
        for link in &problem.links {
            links[link.from].push(link);
            links[link.to].push(link);
        }
        let (loads, occupants) = (problem.loads(answer.placement), problem.site.occupants());
        Self { answer, links, tenants: answer.tenants(), loads, occupants, lookups: 0 }
    }

    fn cheapest(&mut self, unit: usize) -> Option<LoneMove> {
        let (problem, home) = (&self.answer.plant.problem, self.answer.placement[unit]);
        let mut moves = Vec::new();
        for position in problem.allowed(unit).filter(|&position| position != home) {
            let has_room = |at: usize, more: i64| {
                problem.capacities[at].is_none_or(|capacity| self.loads[at] + more <= capacity)
            };
            let mut partners = vec![None];
            if !has_room(position, problem.sizes[unit]) {
                let can_swap = |&other: &usize| {
                    let more = problem.sizes[unit] - problem.sizes[other];
                    has_room(position, more) && has_room(home, -more)
                };
                partners = self.tenants[position].iter().copied().filter(can_swap).map(Some).collect();
            }
            for partner in partners {
                let rise = self.rise(&self.shifts(unit, position, partner));
                moves.extend(rise.map(|rise| Reverse(LoneMove { rise, partner, position })));
            }
        }
        // Room is the dearer test, so it is made only of the cheapest moves.
        let mut moves = BinaryHeap::from(moves);
        while let Some(Reverse(next)) = moves.pop() {
            if self.fits(&self.shifts(unit, next.position, next.partner)) {
                return Some(next);
            }
        }
        None
    }

    /// Each unit that moves, and where to.
    fn shifts(&self, unit: usize, position: usize, partner: Option<usize>) -> Vec<(usize, usize)> {
        let back = partner.map(|partner| (partner, self.answer.placement[unit]));
        [(unit, position)].into_iter().chain(back).collect()
    }

    /// `None` if a cost or a `require` forbids it.
    fn rise(&mut self, shifts: &[(usize, usize)]) -> Option<Cost> {
        let Answer { plant, placement, total, .. } = self.answer;
        let at = |unit: usize| shifts.iter().find(|shift| shift.0 == unit).map_or(placement[unit], |it| it.1);
        let (mut before, mut after) = (0, 0);
        for (index, &(unit, position)) in shifts.iter().enumerate() {
            before += plant.problem.units[unit][placement[unit]];
            after = add(after, plant.problem.units[unit][position]);
            for link in &self.links[unit] {
                if shifts[..index].iter().all(|counted| counted.0 != link.from && counted.0 != link.to) {
                    before += link.cost(placement);
                    after = add(after, link.costs.at(at(link.from), at(link.to)));
                }
            }
            self.lookups += 1 + self.links[unit].len();
        }
        (add(total - before, after) < plant.problem.ceiling.unwrap_or(FORBIDDEN)).then(|| after - before)
    }

    /// The units that move may turn, and the rest may not.
    fn fits(&mut self, shifts: &[(usize, usize)]) -> bool {
        let Answer { plant, placement, turned, .. } = self.answer;
        let site = &plant.problem.site;
        if site.is_empty() {
            return true;
        }
        let mut clear_turns = Vec::new();
        for &(unit, position) in shifts {
            let mut is_clear = |&turn: &bool| {
                let mut still = self.occupants.iter().filter(|&&it| shifts.iter().all(|shift| shift.0 != it));
                site.is_inside(unit, turn, position)
                    && still.all(|&other| {
                        self.lookups += 1;
                        site.are_apart([unit, other], [turn, turned[other]], [position, placement[other]])
                    })
            };
            clear_turns.push(site.stances(unit).iter().copied().filter(&mut is_clear).collect::<Vec<_>>());
        }
        match *shifts {
            [(a, here), (b, there)] => clear_turns[0].iter().any(|&first| {
                clear_turns[1].iter().any(|&second| site.are_apart([a, b], [first, second], [here, there]))
            }),
            _ => !clear_turns[0].is_empty(),
        }
    }
}

#[cfg(test)]
mod tests;
