//! `--plan` and `--report`.

use std::path::{Path, PathBuf};

use super::args::Pictures;
use super::output::{Exit, Output};
use super::runner::{Loaded, Runner};
use crate::base::diagnostic::Fallible;
use crate::engine::{Answer, Binding, SIDE_TIME, Today};
use crate::host::files::display_name;
use crate::host::writing::{check_distinct, check_target, unwritable, write_whole};
use crate::report::subject::{Before, Subject};
use crate::report::{dxf, html, plan};

fn is_dxf(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dxf"))
}

/// A file's name without its folders, which mean nothing to whoever is handed the picture.
pub(super) fn title(path: &Path) -> String {
    display_name(path.file_name().map_or(path, Path::new))
}

impl Pictures {
    fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.plan.iter().chain(&self.report)
    }

    /// Refuses, before any work is done, what could not be written or would replace another file of this run.
    pub fn check(&self, loaded: &Loaded, also_read: &[PathBuf], saved: Option<&PathBuf>) -> Fallible<()> {
        let inputs = [&loaded.inputs, also_read].concat();
        for path in self.paths() {
            check_target(path, &inputs)?;
        }
        check_distinct(self.paths().chain(saved))?;
        if let Some(path) = self.plan.iter().find(|path| is_dxf(path))
            && !loaded.plant.is_on_floors()
            && loaded.plant.positions.iter().all(|position| position.at.is_none())
        {
            let help = "give them some, as in `position yard at (0, 20)`, or draw an SVG plan";
            return Err(unwritable(path, "CAD needs coordinates, and the positions have none", help));
        }
        Ok(())
    }

    pub fn write(
        &self,
        title: &str,
        (loaded, answer, today): (&Loaded, Answer, Option<&Today>),
        before: Option<&Before>,
        runner: &Runner,
        out: &mut Output,
    ) -> Result<(), Exit> {
        if self.paths().next().is_none() {
            return Ok(());
        }
        let binding = match self.report {
            Some(_) => runner.ask(out, |session| session.binding(answer, Some(SIDE_TIME))),
            None => Binding::of(answer),
        };
        let subject = Subject { title, answer, sources: &loaded.sources, binding: &binding, today, before };
        for path in &self.plan {
            let text = if is_dxf(path) { dxf::drawing(subject) } else { plan::file(subject) };
            write_whole(path, &text).map_err(|error| out.fail(*error))?;
        }
        if let Some(path) = &self.report {
            let alternatives = runner.ask(out, |session| session.alternatives(answer));
            write_whole(path, &html::page(subject, alternatives.as_ref()))
                .map_err(|error| out.fail(*error))?;
        }
        Ok(())
    }
}
