//! `--plan` and `--report`.

use std::path::PathBuf;

use super::args::Pictures;
use super::output::{Exit, Output};
use super::runner::{Loaded, Runner};
use crate::base::diagnostic::Fallible;
use crate::engine::{Answer, Binding, SIDE_TIME, Today};
pub(super) use crate::host::outputs::title;
use crate::host::outputs::{check_plan, write_plan};
use crate::host::writing::{check_distinct, check_target, write_whole};
use crate::report::html;
use crate::report::subject::{Before, Subject};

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
        self.plan.iter().try_for_each(|path| check_plan(path, &loaded.plant))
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
            write_plan(path, subject).map_err(|error| out.fail(*error))?;
        }
        if let Some(path) = &self.report {
            let alternatives = runner.ask(out, |session| session.alternatives(answer));
            write_whole(path, &html::page(subject, alternatives.as_ref()))
                .map_err(|error| out.fail(*error))?;
        }
        Ok(())
    }
}
