//! The parts that obstacles and paths share: `level`, `height` and `with`.

use std::sync::Arc;

use crate::base::number::Number;
use crate::compile::model::Datum;
use crate::compile::model::figures::{Calculator, Figure, Figures};
use crate::compile::model::names::bad_value;
use crate::compile::model::typing::Type;
use crate::compile::model::units::named_well;
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::{Name, Parts};
use crate::geometry::Elevation;

pub(super) struct Traits {
    level: Option<Figure>,
    height: Option<Figure>,
    pub with: Vec<(Arc<str>, Figure)>,
}

impl Traits {
    /// `None` once their mistakes are reported. `owner` is as in "an obstacle".
    pub fn check(parts: &Parts, owner: &str, figures: &mut Figures) -> Option<Self> {
        let [level, height] =
            [(PartWord::Level, "a level"), (PartWord::Height, "a height")].map(|(word, what)| {
                parts
                    .formula(word)
                    .map_or(Some(None), |formula| figures.check(formula, Type::Number, what).map(Some))
            });
        let with = named_well(parts, owner, figures.cx.diagnostics);
        let attribute = |(name, formula): (&Name, _)| {
            Some((name.text.as_str().into(), figures.check(formula, Type::Datum, "an attribute")?))
        };
        let with: Vec<_> = with.into_iter().map(attribute).collect();
        Some(Self { level: level?, height: height?, with: with.into_iter().collect::<Option<_>>()? })
    }

    /// `None` once its fault is reported, and `Some(None)` with no `level`.
    pub fn elevation(&self, calculator: &mut Calculator) -> Option<Option<Elevation>> {
        let Some(level) = &self.level else { return Some(None) };
        let level = calculator.number(level);
        let height = match self.height.as_ref().map(|height| calculator.number(height)) {
            Some(Some(height)) if height.value < Number::ZERO => {
                return calculator.refuse(bad_value(
                    "a height cannot be negative",
                    height.span,
                    "write 0 or more",
                ));
            }
            Some(height) => height?.value,
            None => Number::ZERO,
        };
        Some(Some(Elevation { level: level?.value, height }))
    }

    /// `None` once their faults are reported.
    pub fn attributes(&self, calculator: &mut Calculator) -> Option<Vec<(Arc<str>, Datum)>> {
        let with = self.with.iter().map(|(name, value)| Some((name.clone(), calculator.datum(value)?)));
        Vec::from_iter(with).into_iter().collect()
    }
}
