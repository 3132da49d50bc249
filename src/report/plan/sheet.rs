//! The plan as it is being drawn. Each kind of mark has a file of its own that adds to it.

use super::budget::Budget;
use super::canvas::Canvas;
use super::legend::Legend;
use super::link_labels::Run;
use super::routes::Route;
use super::scene::Scene;
use crate::report::kinds::Kinds;

use crate::report::selection::Selection;
use crate::report::subject::{Subject, Trace};

/// The rasters of all storeys together have about this many cells at most, which bounds the time to route a pipe.
const MOST_CELLS: usize = 120_000;

pub(super) struct Sheet<'a> {
    pub subject: Subject<'a>,
    pub selection: Selection,
    pub budget: Budget,
    pub kinds: Kinds<'a>,
    pub scene: Scene<'a>,
    /// One for each of the scene's storeys.
    pub canvases: Vec<Canvas>,
    pub legend: Legend,
    /// The links that are drawn so far, and how many of them have a riser.
    pub runs: Vec<Run<'a>>,
    pub risers: usize,
}

impl<'a> Sheet<'a> {
    pub fn blank(
        subject: Subject<'a>,
        selection: Selection,
        traces: &[Trace],
        routes: &[Option<Route>],
    ) -> Self {
        let budget = Budget::default();
        let scene = Scene::new(subject, &selection, traces, routes, &budget);
        let canvases = scene
            .storeys
            .iter()
            .map(|it| Canvas::new(it.frame, MOST_CELLS / scene.storeys.len(), &budget))
            .collect();
        Self {
            subject,
            selection,
            budget,
            kinds: Kinds::of(subject.answer.plant),
            scene,
            canvases,
            legend: Legend::default(),
            runs: Vec::new(),
            risers: 0,
        }
    }
}
