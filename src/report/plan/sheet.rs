//! The plan as it is being drawn. Each kind of mark has a file of its own that adds to it.

use super::canvas::Canvas;
use super::floor::Floor;
use super::legend::Legend;
use crate::report::kinds::Kinds;
use crate::report::subject::{Subject, Trace};

/// The rasters of all storeys together have about this many cells at most, which bounds the time to route a pipe.
const MOST_CELLS: usize = 120_000;

pub(super) struct Sheet<'a> {
    pub subject: Subject<'a>,
    pub kinds: Kinds<'a>,
    pub floor: Floor,
    /// One for each of the floor's storeys.
    pub canvases: Vec<Canvas>,
    pub legend: Legend,
}

impl<'a> Sheet<'a> {
    pub fn blank(subject: Subject<'a>, traces: &[Trace]) -> Self {
        let floor = Floor::new(subject.answer, traces);
        let canvases =
            floor.storeys.iter().map(|it| Canvas::new(it.frame, MOST_CELLS / floor.storeys.len())).collect();
        Self { subject, kinds: Kinds::of(subject.answer.plant), floor, canvases, legend: Legend::default() }
    }
}
