//! `compare`: a saved layout against the best one.

use super::answer::{Move, Priced, Solved};
use super::rules::{Breach, breaches};
use super::session::Session;
use crate::base::diagnostic::Diagnostic;
use crate::compile::layout::Layout;
use crate::plant::{Plant, Stance};
use crate::problem::Cost;

/// A saved layout in the light of today's model.
pub(crate) struct Review {
    /// `None` for a unit that it does not place, or whose position is gone.
    pub stances: Vec<Option<Stance>>,
    /// `None` unless it is whole and allowed.
    pub total: Option<Cost>,
    pub breaches: Vec<Breach>,
    staleness: Vec<Diagnostic>,
}

impl Review {
    pub fn of(layout: &Layout, plant: &Plant) -> Self {
        let stances = layout.stances(plant);
        let whole: Option<Vec<Stance>> = stances.iter().copied().collect();
        let total = whole.and_then(|whole| plant.total(&whole));
        Self { breaches: breaches(plant, &stances), stances, total, staleness: layout.staleness(plant) }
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
        let mut solved = self.solve_near(plant, &review.stances);
        if let Some(total) =
            review.total.filter(|&total| solved.best.as_ref().is_none_or(|best| total <= best.total))
        {
            let (placement, turned) =
                review.stances.iter().flatten().map(|stance| (stance.position, stance.turned)).unzip();
            solved.best = Some(Priced { placement, turned, total });
        }
        let moves = solved.answer(plant).map_or(Vec::new(), |answer| answer.moves(|unit| layout.entry(unit)));
        Comparison { solved, moves }
    }
}
