//! A dimension for each clearance that binds.

use super::{Drawing, Kind};
use crate::base::number::Number;
use crate::engine::Spacing;
use crate::report::figures::measure;
use crate::report::subject::{Subject, point};

const MOST_DIMENSIONS: usize = 2000;

impl Drawing {
    /// Between two storeys, it is on the higher.
    pub(super) fn dimensions(&mut self, Subject { answer, binding, .. }: Subject) {
        let mut spacings = binding.spacings();
        spacings.retain(|(units, it)| {
            it.least > Number::ZERO && units.iter().all(|&unit| self.selection.has(unit))
        });
        if spacings.len() > MOST_DIMENSIONS {
            self.notes.push(format!(
                "Only the {MOST_DIMENSIONS} widest of {} clearances that bind are dimensioned.",
                spacings.len()
            ));
        }
        for (units, Spacing { ends, gap, .. }) in spacings.into_iter().take(MOST_DIMENSIONS) {
            let heights = units.iter().map(|&unit| Some(point(answer.plant, answer.poses[unit])?[2]));
            let Some(z) = heights.reduce(|a, b| Some(a?.max(b?))).flatten() else { continue };
            let (axis, across) = (gap.axis, 1 - gap.axis);
            let mut ends = ends.each_ref().map(|end| end.map(Number::approximate));
            ends.sort_by(|a, b| a.high[axis].total_cmp(&b.high[axis]));
            let [first, second] = ends;
            let [low, high] =
                [first.low[across].max(second.low[across]), first.high[across].min(second.high[across])];
            // A pipe is likely to run along the middle.
            let at = low + (high - low) * 0.8;
            let line = [first.high[axis], second.low[axis]]
                .map(|along| if axis == 0 { [along, at] } else { [at, along] });
            let origins = [first.nearest(line[0]), second.nearest(line[1])];
            self.file.dimension(&Kind::Dimensions.on(z), origins, line, &measure(&gap.length));
        }
    }
}
