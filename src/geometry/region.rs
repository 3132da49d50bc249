use super::{Length, Rect, ticks_above, ticks_below};

/// A part of the plane, with its edge.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Region {
    Rectangle(Rect<Length>),
}

impl Region {
    /// The centres, in whole ticks, at which a rectangle with these half sides lies within the region.
    pub fn centres_for(&self, half: [Length; 2], tick: Length) -> Rect<i64> {
        match self {
            Self::Rectangle(Rect { low, high }) => Rect {
                low: [0, 1].map(|axis| ticks_above(low[axis] + half[axis], tick)),
                high: [0, 1].map(|axis| ticks_below(high[axis] - half[axis], tick)),
            },
        }
    }
}
