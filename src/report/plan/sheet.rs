//! The plan as it is being drawn. Each kind of mark has a file of its own that adds to it.

use super::canvas::Canvas;
use super::legend::Legend;
use super::link_labels::Run;
use super::routes::Route;
use super::scene::Scene;
use crate::report::kinds::Kinds;

use crate::report::subject::{Subject, Trace};

/// The rasters of all storeys together have about this many cells at most, which bounds the time to route a pipe.
const MOST_CELLS: usize = 120_000;

pub(super) struct Sheet<'a> {
    pub subject: Subject<'a>,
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
    pub fn blank(subject: Subject<'a>, traces: &[Trace], routes: &[Option<Route>]) -> Self {
        let scene = Scene::new(subject, traces, routes);
        let canvases =
            scene.storeys.iter().map(|it| Canvas::new(it.frame, MOST_CELLS / scene.storeys.len())).collect();
        Self {
            subject,
            kinds: Kinds::of(subject.answer.plant),
            scene,
            canvases,
            legend: Legend::default(),
            runs: Vec::new(),
            risers: 0,
        }
    }
}
