//! Which units a drawing shows. That is all of them, unless there are more than a reader could take in or a viewer open.

use super::geometry::falling;
use super::subject::{Trace, is_to_scale, point};
use crate::base::name::counted;
use crate::engine::Answer;
use crate::plant::LinkShare;

/// Of units that are not to scale. The model has a lower limit on the rest.
pub(super) const MOST_TAGS: usize = 10_000;
const MOST_STOREYS: usize = 200;

pub(super) struct Selection {
    is_shown: Vec<bool>,
}

impl Selection {
    /// The first units, on the lowest storeys. It keeps only the `traces` that go with them.
    pub fn of(answer @ Answer { plant, poses, .. }: Answer, traces: &mut Vec<Trace>) -> Self {
        let height = |point: Option<[f64; 3]>| point.map(|[.., z]| z);
        let own = Vec::from_iter(poses.iter().map(|&pose| height(point(plant, pose))));
        let heights = falling(own.iter().copied().chain(traces.iter().map(|it| height(it.point))).flatten());
        let top = heights.len().checked_sub(MOST_STOREYS).map_or(f64::INFINITY, |index| heights[index]);
        let is_low = |z: Option<f64>| z.is_none_or(|z| z <= top);
        let (mut is_shown, mut tags) = (vec![false; poses.len()], 0);
        for &unit in plant.shape.order.iter().filter(|&&unit| is_low(own[unit])) {
            let is_tag = !is_to_scale(answer, unit);
            tags += usize::from(is_tag);
            is_shown[unit] = !is_tag || tags <= MOST_TAGS;
        }
        traces.retain(|trace| is_low(height(trace.point)) && trace.unit.is_none_or(|unit| is_shown[unit]));
        traces.truncate(2 * MOST_TAGS);
        Self { is_shown }
    }

    pub fn has(&self, unit: usize) -> bool {
        self.is_shown[unit]
    }

    pub fn has_ends(&self, link: &LinkShare) -> bool {
        self.has(link.from) && self.has(link.to)
    }

    /// What is left out, for the reader.
    pub fn note(&self) -> Option<String> {
        let (shown, all) = (self.is_shown.iter().filter(|&&it| it).count(), self.is_shown.len());
        (shown < all).then(|| format!("Only {shown} of {} are drawn.", counted(all, "unit")))
    }
}
