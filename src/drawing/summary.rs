//! What a layer gave, for `check` to show.

use std::collections::BTreeMap;

use super::stroke::number;
use crate::base::number::Number;
use crate::geometry::{Length, Rect};

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    /// As the drawing spells it.
    pub layer: String,
    pub scale: Option<Number>,
    pub rectangles: usize,
    pub polygons: usize,
    pub circles: usize,
    pub legs: usize,
    /// Round all of these, in the model's coordinates.
    pub bounds: Option<Rect<Number>>,
    /// Lines and shapes that were drawn over their like.
    pub duplicates: usize,
    /// How many entities of each kind gave nothing. Those of a block count once.
    pub passed_over: BTreeMap<String, usize>,
}

impl Summary {
    pub(super) fn cover(&mut self, ticks: Rect<Length>) {
        let rect = ticks.map(|&ticks| number(ticks));
        self.bounds = self.bounds.take().into_iter().chain([rect]).reduce(Rect::union);
    }

    pub fn passed_over_in_words(&self) -> Option<String> {
        let kinds = Vec::from_iter(self.passed_over.iter().map(|(kind, count)| format!("{count} {kind}")));
        (!kinds.is_empty()).then(|| kinds.join(", "))
    }
}
