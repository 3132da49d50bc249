use crate::base::number::Number;

/// The levels that something takes: its own, and those that are less than its height above it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Elevation {
    pub level: Number,
    /// 0 if none is given.
    pub height: Number,
}

impl Elevation {
    /// Whether the two can be in each other's way.
    pub fn meets(&self, other: &Self) -> bool {
        let [lower, upper] = if self.level <= other.level { [self, other] } else { [other, self] };
        lower.level == upper.level || lower.level.plus(&lower.height) > upper.level
    }
}
