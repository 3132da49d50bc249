//! `--save`.

use std::path::Path;

use super::output::{Exit, Output};
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::name::printable;
use crate::base::source::Sources;
use crate::compile::layout::Layout;
use crate::host::files::{read_text, unwritable, write_whole};
use crate::problem::Placement;
use crate::report::Answer;

/// A layout file, with what it holds now.
pub(super) struct Target<'a> {
    path: &'a Path,
    layout: Layout,
}

impl<'a> Target<'a> {
    /// Refuses a file that is there but is no layout, since saving would destroy it.
    pub fn open(path: &'a Path, sources: &mut Sources, out: &mut Output) -> Result<Self, Exit> {
        if !path.is_file() {
            return Ok(Self { path, layout: Layout::default() });
        }
        let mut diagnostics = Diagnostics::default();
        let layout = diagnostics
            .note(read_text(path, sources))
            .and_then(|file| Layout::read(file, sources, &mut diagnostics));
        let Some(layout) = layout else {
            diagnostics.shown().iter().take(1).for_each(|error| out.tell(error, sources));
            return Err(out.fail(*unwritable(
                path,
                "it is there already, and is not a layout",
                "mend or delete it, or choose another name",
            )));
        };
        Ok(Self { path, layout })
    }

    /// A saved placement that is as good as the answer stays, so that ties cause no churn.
    pub fn save(mut self, answer: Answer, out: &Output) -> Fallible<()> {
        let plant = answer.plant;
        let saved: Option<Placement> = self.layout.placement(plant).into_iter().collect();
        let kept =
            saved.filter(|saved| plant.problem.total(saved).is_some_and(|total| total <= answer.total));
        if kept.as_ref().is_some_and(|kept| kept != answer.placement) {
            out.remark(&format!(
                "`{}` holds another layout that is as good, and keeps it",
                printable(&self.path.to_string_lossy())
            ));
        }
        if kept.is_some() && self.layout.staleness(plant).is_empty() {
            return Ok(());
        }
        self.layout.update(plant, kept.as_deref().unwrap_or(answer.placement));
        write_whole(self.path, &self.layout.text())
    }
}
