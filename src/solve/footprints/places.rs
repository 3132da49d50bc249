//! The positions at which a unit may stand in one stance. Units of one size that may go anywhere share theirs.

use std::collections::BTreeSet;

use crate::problem::site::Site;

/// The least and the greatest corner of a rectangle, both inside it.
pub(super) type Corners = [[i64; 2]; 2];

pub(super) struct Places {
    /// In rising order.
    pub positions: Vec<u32>,
    /// The rectangle that holds them all; `None` if one has no coordinates.
    pub corners: Option<Corners>,
    pub storeys: BTreeSet<u32>,
    /// A bit for each position of the site.
    bits: Vec<u64>,
}

impl Places {
    /// Those of `domain` that are within `room`, or have no coordinates.
    pub fn new(site: &Site, domain: &[usize], room: Option<Corners>) -> Self {
        let [low, high] = room.unwrap_or([[i64::MIN; 2], [i64::MAX; 2]]);
        let mut places = Self {
            positions: Vec::new(),
            corners: Some([[i64::MAX; 2], [i64::MIN; 2]]),
            storeys: BTreeSet::new(),
            bits: vec![0; site.points.len().div_ceil(64)],
        };
        let mut last_storey = None;
        for &position in domain {
            match site.points[position] {
                Some(point)
                    if (0..2).any(|axis| point.at[axis] < low[axis] || point.at[axis] > high[axis]) =>
                {
                    continue;
                }
                Some(point) => {
                    places.corners = places.corners.map(|corners| hull(corners, [point.at; 2]));
                    if last_storey.replace(point.storey) != Some(point.storey) {
                        places.storeys.insert(point.storey);
                    }
                }
                None => places.corners = None,
            }
            places.positions.push(position as u32);
            places.bits[position / 64] |= 1 << (position % 64);
        }
        places
    }

    #[inline]
    pub fn has(&self, position: usize) -> bool {
        self.bits[position / 64] >> (position % 64) & 1 == 1
    }
}

/// The least rectangle that holds two.
pub(super) fn hull<T: Ord>([[left, bottom], [right, top]]: [[T; 2]; 2], other: [[T; 2]; 2]) -> [[T; 2]; 2] {
    let [[other_left, other_bottom], [other_right, other_top]] = other;
    [[left.min(other_left), bottom.min(other_bottom)], [right.max(other_right), top.max(other_top)]]
}
