//! A model between compiling and solving, while layouts and diagnostics can still be added to it.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Diagnostic, Error, LayoutFile};
use crate::base::source::Sources;
use crate::compile::Compiled;
use crate::compile::layout::Layout;
use crate::engine::doubts_of_start;
use crate::host::files::read_layout;
use crate::plant::Plant;

#[derive(Default)]
pub(super) struct Reading {
    pub compiled: Compiled,
    pub name: PathBuf,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
    pub start: Option<Layout>,
    pub max_moves: Option<usize>,
}

/// A model with no errors.
pub(super) struct Checked {
    pub plant: Arc<Plant>,
    pub sources: Sources,
    pub warnings: Vec<Diagnostic>,
    pub name: PathBuf,
    /// Absolute, since the program may change its folder before it writes.
    pub inputs: Vec<PathBuf>,
    pub start: Option<Layout>,
    pub max_moves: Option<usize>,
}

impl Reading {
    /// `None` once its mistakes are noted.
    pub fn layout(&mut self, file: &LayoutFile) -> Option<Layout> {
        let Compiled { sources, diagnostics, .. } = &mut self.compiled;
        read_layout(&file.name().display().to_string(), file.0.bytes(), sources, diagnostics)
    }

    pub fn start_from(&mut self, file: &LayoutFile) {
        self.start = self.layout(file);
        if let Some((layout, plant)) = self.start.as_ref().zip(self.compiled.plant.as_ref()) {
            self.compiled.diagnostics.extend(doubts_of_start(layout, plant));
        }
    }

    pub fn finish(self) -> Result<Checked, Error> {
        let Self { compiled: Compiled { sources, diagnostics, plant, .. }, name, inputs, start, max_moves } =
            self;
        let found = Diagnostic::all(&diagnostics.shown(), &sources);
        let Some(plant) = plant.filter(|_| diagnostics.errors() == 0) else { return Err(Error::new(found)) };
        let inputs = inputs.into_iter().filter_map(|path| std::path::absolute(path).ok()).collect();
        Ok(Checked { plant: Arc::new(plant), sources, warnings: found, name, inputs, start, max_moves })
    }
}
