//! Choosing orientations for units whose positions are settled. Solvers choose both together; this settles ties
//! among orientations, and completes a layout that came from a method that knows only positions.

use super::{Pose, Problem};
use crate::geometry::Orientation;

impl Problem {
    /// Poses at these positions in which everything has room, if there are any. Each unit in its order faces as
    /// `preferred` says if it can.
    ///
    /// Every rule on room is on at most two units, so this is 2-satisfiability, and a choice that forces no
    /// contradiction is safe to keep (Even, Itai and Shamir, 1976).
    pub fn oriented(
        &self,
        positions: &[usize],
        preferred: impl Fn(usize) -> Orientation,
    ) -> Option<Vec<Pose>> {
        let mut chosen = vec![None; positions.len()];
        for &unit in &self.site().occupants {
            let mut choices = [preferred(unit), preferred(unit).crossed()].into_iter();
            if chosen[unit].is_none()
                && !choices.any(|choice| self.force(unit, choice, positions, &mut chosen))
            {
                return None;
            }
        }
        let pose = |(&position, chosen): (&usize, Option<_>)| Pose {
            position,
            orientation: chosen.unwrap_or_default(),
        };
        Some(positions.iter().zip(chosen).map(pose).collect())
    }

    /// Sets a unit's orientation and all that follow from it, or nothing if they contradict each other.
    fn force(
        &self,
        unit: usize,
        choice: Orientation,
        positions: &[usize],
        chosen: &mut [Option<Orientation>],
    ) -> bool {
        let site = self.site();
        let pose = |unit: usize, orientation| Pose { position: positions[unit], orientation };
        let stands = |unit: usize, way| self.may_face(unit, way) && site.is_inside(unit, pose(unit, way));
        let (mut forced, mut done) = (vec![(unit, choice)], 0);
        chosen[unit] = Some(choice);
        while let Some(&(a, own)) = forced.get(done) {
            let mut leaves_room_for = |b: usize| {
                let fits = |way| !site.collide([a, b], [pose(a, own), pose(b, way)]);
                if let Some(way) = chosen[b] {
                    return fits(way);
                }
                let mut ways = Orientation::ALL.into_iter().filter(|&way| fits(way));
                match (ways.next(), ways.next()) {
                    (Some(only), None) => {
                        chosen[b] = Some(only);
                        forced.push((b, only));
                        true
                    }
                    (first, _) => first.is_some(),
                }
            };
            if !(stands(a, own) && site.occupants.iter().all(|&b| b == a || leaves_room_for(b))) {
                for (unit, _) in forced {
                    chosen[unit] = None;
                }
                return false;
            }
            done += 1;
        }
        true
    }
}
