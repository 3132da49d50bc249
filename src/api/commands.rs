//! `solve`, `explain`, `compare` and `diff`, each from reading to its answer.

use std::sync::Arc;

use super::run::{Found, Run};
use super::{Error, LayoutFile, Model, Options, Solution};
use crate::compile::Compiled;
use crate::compile::model::Overrides;
use crate::engine::{Redefined, Review, keep_near, named_unit};

impl Model {
    /// Compiles and solves. The time limit counts the reading, and [`Solution::diagnostics`] has its warnings.
    pub fn solve(&self, options: &Options) -> Result<Solution, Error> {
        options.run(|session, memory| {
            let model = Arc::new(self.read_with_start(Some(memory)).finish()?);
            let warnings = model.warnings.clone();
            Ok(Solution::new(Run::solve(model, session, options), warnings))
        })
    }

    /// Solves, and explains where one unit stands, or all: by [regrets](Solution::regrets) on named positions, and
    /// on floors by the rules that bind.
    ///
    /// ```
    /// let model = weberc::Model::text("position a, b\nunit pump { a: 1, b: 4 }");
    /// let solution = model.explain(Some("pump"), &Default::default())?;
    /// let rises: Vec<_> = solution.regrets("pump").map(|(at, rise)| format!("{at} {}", rise.unwrap())).collect();
    /// assert_eq!(rises, ["a 0", "b 3"]);
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn explain(&self, unit: Option<&str>, options: &Options) -> Result<Solution, Error> {
        options.run(|session, memory| {
            let mut reading = self.read(&self.within(Some(memory)));
            let Compiled { plant, sources, diagnostics, .. } = &mut reading.compiled;
            let unit = unit.and_then(|name| diagnostics.note(named_unit(plant.as_ref()?, name, sources)));
            let model = reading.finish()?;
            let found = Found::Explanation(session.explanation(&model.plant, unit));
            let warnings = model.warnings.clone();
            Ok(Solution::new(Run::new(Arc::new(model), found, options), warnings))
        })
    }

    /// Prices a saved layout, and finds the [moves](Solution::moves) from it to an optimum.
    /// [`max_moves`](Self::max_moves) is then counted from that layout.
    ///
    /// ```
    /// use weberc::{LayoutFile, Model};
    ///
    /// let model = Model::text("position a, b\nunit pump { a: 1, b: 4 }");
    /// let solution = model.compare(&LayoutFile::text("pump: b"), &Default::default())?;
    /// assert_eq!(solution.current_total().unwrap().to_string(), "4");
    /// assert_eq!(solution.moves().collect::<Vec<_>>(), [("pump", Some("b"), "a")]);
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn compare(&self, saved: &LayoutFile, options: &Options) -> Result<Solution, Error> {
        options.run(|session, memory| {
            let overrides = self.within(Some(memory));
            let max_moves = overrides.max_moves;
            let mut reading = self.read(&Overrides { max_moves: None, ..overrides });
            reading.inputs.extend(saved.0.path());
            let layout = reading.layout(saved);
            let Compiled { plant, diagnostics, .. } = &mut reading.compiled;
            let reviewed = plant.as_mut().zip(layout).map(|(plant, layout)| {
                if let Some(most) = max_moves {
                    keep_near(plant, &layout, most);
                }
                let review = Review::of(&layout, plant);
                diagnostics.extend(review.warnings().cloned());
                (layout, review)
            });
            let model = reading.finish()?;
            let (layout, review) = reviewed.expect("what was not read has an error");
            let comparison = session.compare(&model.plant, &layout, &review);
            let (found, warnings) =
                (Found::Comparison(comparison, review, saved.name()), model.warnings.clone());
            Ok(Solution::new(Run::new(Arc::new(model), found, options), warnings))
        })
    }

    /// The solution of a `new` model, with the [changes](Solution::changes) in meaning from this one, and the
    /// [moves](Solution::moves) from this one's optimum.
    ///
    /// ```
    /// let old = weberc::Model::text("position a, b\nlet rent = 1\nunit pump { a: rent, b: 4 }");
    /// let solution = old.diff(&old.clone().set("rent", 9), &Default::default())?;
    /// assert_eq!([solution.old_total(), solution.total()].map(|total| total.unwrap().digits()), [1, 4]);
    /// assert_eq!(solution.changes().map(|(kind, name, _)| (kind, name)).collect::<Vec<_>>(), [("let", "rent")]);
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn diff(&self, new: &Self, options: &Options) -> Result<Solution, Error> {
        options.run(|session, memory| {
            let titles = [self, new].map(|model| (model.name(), model.changes()));
            let [old, mut new] = [self, new].map(|model| model.read(&model.within(Some(memory))));
            new.inputs.extend(old.inputs.iter().cloned());
            let lets = old.compiled.definitions.changed_to(&new.compiled.definitions);
            let (old, new) = (old.finish()?, new.finish()?);
            let between = Redefined::overrides(&lets, self.within(Some(memory)))
                .and_then(|overrides| self.read(&overrides).compiled.plant);
            let redefined = between.as_ref().map(|plant| Redefined { lets: &lets, plant });
            let difference = session.diff(&old.plant, &new.plant, redefined);
            let mut warnings = old.warnings;
            warnings.retain(|old| new.warnings.iter().all(|new| new.to_string() != old.to_string()));
            warnings.extend(new.warnings.iter().cloned());
            let found = Found::Difference(difference, old.plant, Box::new(titles));
            Ok(Solution::new(Run::new(Arc::new(new), found, options), warnings))
        })
    }
}
