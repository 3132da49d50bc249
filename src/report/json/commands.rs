//! The fields that `explain`, `compare` and `diff` add to those of their solve.

use super::schema::{self, Exact};
use super::{Document, LENGTH_PLACES, money};
use crate::base::source::Sources;
use crate::engine::{
    Answer, Binding, Change, Comparison, Difference, Explanation, Findings, Move, Prospects, RegretTable,
    Review, Status, TightRule,
};
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::Cost;
use crate::report::citation::Citation;
use crate::report::explanation::brackets;

impl Document {
    pub fn add_explanation(&mut self, explanation: &Explanation, plant: &Plant, sources: &Sources) {
        match &explanation.findings {
            Some(Findings::Regrets(table)) => self.add_regrets(plant, table),
            Some(Findings::Ranges(all)) => {
                self.regret_ranges = explanation.solved.answer(plant).map(|answer| regret_ranges(answer, all))
            }
            Some(Findings::Binding(binding)) => self.add_binding(plant, binding, sources),
            None => {}
        }
    }

    pub fn add_comparison(&mut self, comparison: &Comparison, review: &Review, plant: &Plant) {
        if let Some(answer) = comparison.solved.answer(plant) {
            self.add_today(answer, comparison.today.as_ref());
        }
        self.current_total = Some(review.total.map(|total| money(plant, total)));
        self.add_moves(plant, &comparison.moves);
    }

    pub fn add_difference(&mut self, difference: &Difference, [old, new]: [&Plant; 2]) {
        self.old_total = Some(difference.before.best.as_ref().map(|best| money(old, best.total)));
        let has_bound = difference.before.status != Status::Infeasible;
        self.old_lower_bound = Some(has_bound.then(|| money(old, difference.before.bound)));
        self.change_range = Some(difference.change_range.map(|range| range.map(Exact)));
        self.add_changes(&difference.changes);
        self.add_moves(new, &difference.moves);
    }

    fn add_regrets(&mut self, plant: &Plant, table: &RegretTable) {
        let regret = |(at, regret): (usize, &Option<Cost>)| {
            (plant.position(at), regret.map(|regret| money(plant, regret)))
        };
        let unit = |(unit, regrets): &(usize, Vec<_>)| {
            (plant.unit(*unit), regrets.iter().enumerate().map(regret).collect())
        };
        self.regret = Some(table.iter().map(unit).collect());
    }

    fn add_binding(&mut self, plant: &Plant, binding: &Binding, sources: &Sources) {
        let rule = |tight: &TightRule| {
            let Citation { rule, file, line, .. } = Citation::of(tight, sources);
            let units = tight.units.iter().map(|&unit| plant.unit(unit).into()).collect();
            let saving = tight.saving.as_ref().and_then(|saving| saving.shown(LENGTH_PLACES)).map(Exact);
            schema::TightRule { rule, file: file.into(), line, units, saving }
        };
        self.binding = Some(binding.rules.iter().map(rule).collect());
    }

    fn add_moves(&mut self, plant: &Plant, moves: &[Move]) {
        let step = |Move { unit, from, to }: &Move| {
            let turns =
                plant.may_turn(*unit) || from.as_ref().is_some_and(|from| from.1 != Orientation::Unturned);
            schema::Move {
                unit: plant.unit(*unit).into(),
                from: from.as_ref().map(|from| from.0.clone()),
                to: plant.place(*to),
                turned: turns.then_some(to.orientation.is_crosswise()),
                rotation: turns.then_some(to.orientation.degrees()),
            }
        };
        self.moves = Some(moves.iter().map(step).collect());
    }

    fn add_changes(&mut self, changes: &[Change]) {
        let change = |Change { kind, name, what }: &Change| schema::Change {
            kind: kind.name(),
            name: name.clone(),
            change: what.clone(),
        };
        self.changes = Some(changes.iter().map(change).collect());
    }
}

fn regret_ranges(answer @ Answer { plant, .. }: Answer, all: &[Prospects]) -> Vec<schema::RegretRange> {
    let range = |(unit, position, bracket): (usize, Option<usize>, _)| {
        let (least, most) = answer.regret_range(bracket);
        schema::RegretRange {
            unit: plant.unit(unit).into(),
            position: position.map(|at| plant.position(at).into()),
            at_least: money(plant, least),
            at_most: most.map(|most| money(plant, most)),
            total: bracket.total.map(|total| money(plant, total)),
        }
    };
    all.iter().flat_map(|own| brackets(answer, own)).map(range).collect()
}
