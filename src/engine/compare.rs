//! `compare`: a saved layout against the best one.

use super::answer::{Move, Priced, Solved};
use super::doubts::escaped_clearances;
use super::rules::{Breach, judge};
use super::session::Session;
use super::today::Today;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::compile::layout::Layout;
use crate::plant::Plant;
use crate::problem::{Cost, Pose, Rule};

/// A saved layout in the light of today's model.
pub(crate) struct Review {
    /// `None` for a unit that it does not place, or whose position is gone.
    pub poses: Vec<Option<Pose>>,
    /// `None` unless it is whole and allowed.
    pub total: Option<Cost>,
    pub breaches: Vec<Breach>,
    staleness: Vec<Diagnostic>,
}

/// From now on, the plant allows only layouts that are so near to a saved one.
pub(crate) fn keep_near(plant: &mut Plant, layout: &Layout, most: usize) {
    let near = Rule::Near { layout: layout.poses(plant).into(), most };
    plant.problem = plant.problem.with_rules(plant.problem.rules().iter().cloned().chain([near]));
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
    pub today: Option<Today>,
}

impl Session {
    /// The saved layout stands unless a cheaper one is found.
    pub fn compare(&self, plant: &Plant, layout: &Layout, review: &Review) -> Comparison {
        let outcome = self.solve_near(plant, &review.poses, 1.0);
        let mut solved =
            self.conclude(plant, outcome, |unit| review.poses[unit].unwrap_or_default().orientation);
        if let Some(total) =
            review.total.filter(|&total| solved.best.as_ref().is_none_or(|best| total <= best.total))
        {
            let poses: Vec<Pose> = review.poses.iter().flatten().copied().collect();
            solved.notes.retain(|note| note.code != Code::EscapedClearance);
            solved.notes.extend(escaped_clearances(plant, &poses));
            solved.best = Some(Priced { poses, total });
        }
        let stood = |unit: usize| match review.poses[unit] {
            Some(pose) => Some((plant.place(pose), pose.orientation)),
            None => {
                layout.entry(plant.unit(unit)).map(|(place, orientation)| (place.to_string(), orientation))
            }
        };
        let moves = solved.answer(plant).map_or(Vec::new(), |answer| answer.moves(&review.poses, stood));
        let today = solved.answer(plant).and_then(|answer| Today::of(answer, None));
        Comparison { solved, moves, today }
    }
}
