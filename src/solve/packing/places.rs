//! The positions at which a unit may stand in one orientation. Units of one size that may go anywhere share theirs.

use std::collections::BTreeSet;

use crate::geometry::{Level, Rect};
use crate::problem::Site;

pub(super) struct Places {
    /// In rising order.
    pub positions: Vec<usize>,
    /// The rectangle that holds them all; `None` if one has no coordinates.
    pub area: Option<Rect<i64>>,
    pub levels: BTreeSet<Level>,
    /// A bit for each position of the site.
    bits: Vec<u64>,
}

impl Places {
    /// Those of `domain` that are within `room`, or have no coordinates.
    pub fn new(site: &Site, domain: impl Iterator<Item = usize>, room: Option<Rect<i64>>) -> Self {
        let is_inside = |&position: &usize| {
            room.zip(site.points[position]).is_none_or(|(room, point)| room.holds(point.at))
        };
        let positions: Vec<usize> = domain.filter(is_inside).collect();
        let (mut area, mut levels) =
            (Some(Rect { low: [i64::MAX; 2], high: [i64::MIN; 2] }), BTreeSet::new());
        let (mut bits, mut last_level) = (vec![0; site.points.len().div_ceil(64)], None);
        for &position in &positions {
            let point = site.points[position];
            area = area.zip(point).map(|(area, point)| area.union(Rect::at(point.at)));
            levels.extend(
                point.map(|point| point.level).filter(|&level| last_level.replace(level) != Some(level)),
            );
            bits[position / 64] |= 1 << (position % 64);
        }
        Self { positions, area, levels, bits }
    }

    #[inline]
    pub fn has(&self, position: usize) -> bool {
        self.bits[position / 64] >> (position % 64) & 1 == 1
    }
}
