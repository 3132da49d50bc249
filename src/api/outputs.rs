//! A solution's layout file, plans and report: as text, and written.

use std::path::{Path, PathBuf};

use super::run::{Found, Run};
use super::{Diagnostic, Error, Options, Solution};
use crate::base::diagnostic::{self, Fallible};
use crate::base::source::Sources;
use crate::engine::{self, Answer, Binding, SIDE_TIME};
use crate::host::outputs::{LayoutTarget, check_plan, has_coordinates, title, write_plan};
use crate::host::writing::{check_target, unwritable, write_whole};
use crate::report::subject::{Before, Subject};
use crate::report::{dxf, html, plan};

impl Solution {
    /// What a new layout file would hold. `None` if there is no layout, as for the next three.
    pub fn layout_file(&self) -> Option<String> {
        engine::save(None, self.run.answer()?).text
    }

    /// The plot plan. That of a comparison or a diff shows what moves.
    pub fn svg(&self) -> Option<String> {
        self.run.answer().map(|answer| self.run.drawn(answer, &Binding::of(answer), plan::file))
    }

    /// The plot plan for CAD. Also `None` if the positions have no coordinates.
    pub fn dxf(&self) -> Option<String> {
        let answer = self.run.answer().filter(|answer| has_coordinates(answer.plant))?;
        Some(self.run.drawn(answer, &Binding::of(answer), dxf::drawing))
    }

    /// The report for a review. It works out savings or regrets, for up to 5 s.
    pub fn html(&self) -> Option<String> {
        self.run.answer().map(|answer| self.run.page(answer))
    }

    /// Writes the layout, and keeps the file's comments. A saved layout that is as good is kept, and a file that is
    /// no layout is refused.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (path, mut sources) = (path.as_ref(), Sources::default());
        // The layout that was compared may well be saved over. Any other input is no layout, unless it is empty.
        let compared = if let Found::Comparison(.., name) = &self.run.found {
            std::path::absolute(name).ok()
        } else {
            None
        };
        let inputs =
            Vec::from_iter(self.inputs().iter().filter(|&input| Some(input) != compared.as_ref()).cloned());
        let answer = self.answer_for(path, &inputs)?;
        let target = LayoutTarget::open(path, &mut sources).map_err(|errors| Error::of(&errors, &sources))?;
        written(target.save(answer).map(drop))
    }

    /// Writes the plot plan: for CAD if the name ends in `.dxf`, and else as SVG.
    pub fn plan(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let answer = self.answer_for(path, self.inputs())?;
        written(check_plan(path, answer.plant))?;
        written(self.run.drawn(answer, &Binding::of(answer), |subject| write_plan(path, subject)))
    }

    /// Writes the report.
    pub fn report(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        written(write_whole(path, &self.run.page(self.answer_for(path, self.inputs())?)))
    }

    /// The files that the models, and a layout that was compared, were read from. No plan or report is written over them.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.run.model.inputs
    }

    fn answer_for(&self, path: &Path, inputs: &[PathBuf]) -> Result<Answer<'_>, Error> {
        let none = || unwritable(path, "there is no layout", "see the solution's diagnostics");
        written(check_target(path, inputs).and_then(|()| self.run.answer().ok_or_else(none)))
    }
}

/// Writes a text that was kept for later as [`Solution::plan`] would have: whole or not at all, with the file's
/// permissions and links kept, and never over one of the [`inputs`](Solution::inputs).
pub fn write_file(path: impl AsRef<Path>, text: &str, inputs: &[PathBuf]) -> Result<(), Error> {
    let path = path.as_ref();
    written(check_target(path, inputs).and_then(|()| write_whole(path, text)))
}

fn written<T>(result: Fallible<T>) -> Result<T, Error> {
    result.map_err(|error| Error::of(&[*error], &Sources::default()))
}

impl Error {
    fn of(errors: &[diagnostic::Diagnostic], sources: &Sources) -> Self {
        Self::new(Diagnostic::all(errors, sources))
    }
}

impl Run {
    fn page(&self, answer: Answer) -> String {
        let (session, _) = Options { resources: self.resources, ..Options::default() }.session();
        let (binding, alternatives) = self
            .resources
            .install(|| (session.binding(answer, Some(SIDE_TIME)), session.alternatives(answer)));
        self.drawn(answer, &binding, |subject| html::page(subject, alternatives.as_ref()))
    }

    fn drawn<T>(&self, answer: Answer, binding: &Binding, draw: impl FnOnce(Subject) -> T) -> T {
        let own = title(&self.model.name);
        let (title, today, before) = match &self.found {
            Found::Best(best, _) => (own, best.today.as_ref(), None),
            Found::Explanation(_) => (own, None, None),
            Found::Comparison(found, review, saved) => (
                format!("{} → the best layout of {own}", title(saved)),
                found.today.as_ref(),
                Some(Before::saved(found, review, answer.plant)),
            ),
            Found::Difference(found, old, names) => (
                names.each_ref().map(|(name, changes)| title(name) + changes).join(" → "),
                found.today.as_ref(),
                Some(Before::old(found, old)),
            ),
        };
        draw(Subject {
            title: &title,
            answer,
            sources: &self.model.sources,
            binding,
            today,
            before: before.as_ref(),
        })
    }
}
