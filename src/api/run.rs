//! What the engine found, kept so that it can be worded and drawn when that is asked for.

use std::path::PathBuf;
use std::sync::Arc;

use super::Options;
use super::options::Resources;
use super::reading::Checked;
use crate::engine::{
    Answer, Best, Comparison, Difference, Explanation, Findings, Move, RegretTable, Request, Review, Session,
    Solved,
};
use crate::plant::Plant;

pub(super) struct Run {
    pub model: Arc<Checked>,
    pub found: Found,
    pub resources: Resources,
}

pub(super) enum Found {
    Best(Best, Option<Box<RegretTable>>),
    Explanation(Explanation),
    /// With the name of the saved layout.
    Comparison(Comparison, Review, PathBuf),
    /// With the old plant, and each model's name and what the caller changed in it.
    Difference(Difference, Arc<Plant>, Box<[(PathBuf, String); 2]>),
}

impl Run {
    pub fn new(model: Arc<Checked>, found: Found, options: &Options) -> Self {
        Self { model, found, resources: options.resources }
    }

    pub fn solve(model: Arc<Checked>, session: &Session, options: &Options) -> Self {
        let plant = &model.plant;
        let found = if options.regrets && !plant.is_on_floors() {
            let (solved, regrets) = session.explain(plant, &Vec::from_iter(0..plant.units.len()));
            Found::Best(session.ranked(plant, solved, None, options.best), regrets)
        } else {
            let request = Request { starts: &Vec::from_iter(&model.start), ..Request::default() };
            Found::Best(session.best(plant, request, model.max_moves, options.best), None)
        };
        Self::new(model, found, options)
    }

    pub fn solved(&self) -> &Solved {
        match &self.found {
            Found::Best(Best { solved, .. }, _)
            | Found::Explanation(Explanation { solved, .. })
            | Found::Comparison(Comparison { solved, .. }, ..)
            | Found::Difference(Difference { after: solved, .. }, ..) => solved,
        }
    }

    pub fn answer(&self) -> Option<Answer<'_>> {
        self.solved().answer(&self.model.plant)
    }

    pub fn regrets(&self) -> Option<&RegretTable> {
        match &self.found {
            Found::Best(_, Some(table))
            | Found::Explanation(Explanation { findings: Some(Findings::Regrets(table)), .. }) => Some(table),
            _ => None,
        }
    }

    pub fn moves(&self) -> &[Move] {
        match &self.found {
            Found::Comparison(Comparison { moves, .. }, ..)
            | Found::Difference(Difference { moves, .. }, ..) => moves,
            _ => &[],
        }
    }
}
