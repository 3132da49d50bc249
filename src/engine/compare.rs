//! `compare`: a saved layout against the best one.

use super::answer::{Move, Priced, Solved};
use super::rules::{Breach, judge};
use super::session::Session;
use crate::base::diagnostic::Diagnostic;
use crate::compile::layout::Layout;
use crate::plant::Plant;
use crate::problem::{Cost, Pose};

/// A saved layout in the light of today's model.
pub(crate) struct Review {
    /// `None` for a unit that it does not place, or whose position is gone.
    pub poses: Vec<Option<Pose>>,
    /// `None` unless it is whole and allowed.
    pub total: Option<Cost>,
    pub breaches: Vec<Breach>,
    staleness: Vec<Diagnostic>,
}

impl Review {
    pub fn of(layout: &Layout, plant: &Plant) -> Self {
        let poses = layout.poses(plant);
        let (total, breaches) = judge(plant, &poses);
        Self { poses, total, breaches, staleness: layout.staleness(plant) }
    }

    pub fn warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.staleness.iter().chain(self.breaches.iter().map(|breach| &breach.warning))
    }
}

pub(crate) struct Comparison {
    pub solved: Solved,
    pub moves: Vec<Move>,
}

impl Session {
    /// The saved layout stands unless a cheaper one is found.
    pub fn compare(&self, plant: &Plant, layout: &Layout, review: &Review) -> Comparison {
        let mut solved = self.solve_near(plant, &review.poses);
        if let Some(total) =
            review.total.filter(|&total| solved.best.as_ref().is_none_or(|best| total <= best.total))
        {
            solved.best = Some(Priced { poses: review.poses.iter().flatten().copied().collect(), total });
        }
        let moves = solved.answer(plant).map_or(Vec::new(), |answer| answer.moves(|unit| layout.entry(unit)));
        Comparison { solved, moves }
    }
}
