//! The rules that a one-step move of a unit on its floor would break.

use super::{Breach, Pose, Problem};

impl Problem {
    pub fn contacts(&self, layout: &[Pose]) -> Vec<Breach> {
        let Some(floors) = self.floors() else { return Vec::new() };
        let mut found = std::collections::BTreeSet::new();
        for (unit, pose) in layout.iter().enumerate() {
            for (axis, sign) in [(0, -1), (0, 1), (1, -1), (1, 1)] {
                let (mut moved, mut poses) = (*pose, Vec::from_iter(layout.iter().copied().map(Some)));
                moved.at[axis] += sign * floors.all[pose.position].step;
                poses[unit] = Some(moved);
                found.extend(self.evaluate(&poses).breaches);
            }
        }
        found.into_iter().collect()
    }
}
