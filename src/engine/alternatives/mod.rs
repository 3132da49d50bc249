//! What it would cost to put each unit somewhere else: in full where that is quick, and else with the rest standing still.

use super::answer::Answer;
use super::explain::RegretTable;
use super::session::Session;
use crate::solve::{LoneMove, Prospects, lone_moves};

/// Full regrets are tried up to this many units times positions. With footprints, each of them is a hard search.
const MOST_REGRETS: usize = 60_000;
const MOST_REGRETS_WITH_FOOTPRINTS: usize = 2000;

pub(crate) enum Alternatives {
    /// With every other unit placed anew.
    Regrets(Box<RegretTable>),
    /// The same as far as they were worked out in time, the dearest first.
    Ranges(Vec<Prospects>),
    /// Units in their order, as far as the work allowed, each with its cheapest move if it has any.
    Alone(NoRegrets, Vec<(usize, Option<LoneMove>)>),
}

#[derive(Clone, Copy)]
pub(crate) enum NoRegrets {
    Unproved,
    TooSlow,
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
        } else if problem.units().len() * problem.positions().count <= most {
            return Some(self.quick_regrets(answer).map_or_else(Alternatives::Ranges, Alternatives::Regrets));
        } else {
            NoRegrets::TooSlow
        };
        let moves = lone_moves(problem, answer.poses, &answer.plant.shape.order, &self.control);
        Some(Alternatives::Alone(reason, moves))
    }
}

#[cfg(test)]
mod tests;
