//! Choosing orientations for units whose places are settled. Solvers choose both together; this settles ties
//! among orientations, and completes a layout that came from a method that knows only positions.

use super::{Pose, Problem};
use crate::geometry::Orientation;

impl Problem {
    /// Poses at these places in which everything has room, if there are any in which each unit faces as `preferred`
    /// says or at right angles to that. Each unit in its order has its preference if it can.
    ///
    /// Every rule on room is on at most two units, so this is 2-satisfiability, and a choice that forces no
    /// contradiction is safe to keep (Even, Itai and Shamir, 1976).
    pub fn oriented(&self, places: &[Pose], preferred: impl Fn(usize) -> Orientation) -> Option<Vec<Pose>> {
        let choices = |unit: usize| {
            let crossed =
                if preferred(unit).is_crosswise() { Orientation::Unturned } else { Orientation::Quarter };
            [preferred(unit), crossed].map(|orientation| Pose { orientation, ..places[unit] })
        };
        let mut chosen = vec![None; places.len()];
        for &unit in &self.site().occupants {
            if chosen[unit].is_none()
                && !choices(unit).into_iter().any(|choice| self.force(unit, choice, &choices, &mut chosen))
            {
                return None;
            }
        }
        let unturned = |place: &Pose| Pose { orientation: Orientation::Unturned, ..*place };
        Some(places.iter().zip(chosen).map(|(place, chosen)| chosen.unwrap_or(unturned(place))).collect())
    }

    /// Sets a unit's pose and all that follow from it, or nothing if they contradict each other.
    fn force(
        &self,
        unit: usize,
        choice: Pose,
        choices: &impl Fn(usize) -> [Pose; 2],
        chosen: &mut [Option<Pose>],
    ) -> bool {
        let site = self.site();
        let (mut forced, mut done) = (vec![(unit, choice)], 0);
        chosen[unit] = Some(choice);
        while let Some(&(a, own)) = forced.get(done) {
            let mut leaves_room_for = |b: usize| {
                let fits = |pose| !site.collide([a, b], [own, pose]);
                if let Some(pose) = chosen[b] {
                    return fits(pose);
                }
                let mut poses = choices(b).into_iter().filter(|&pose| fits(pose));
                match (poses.next(), poses.next()) {
                    (Some(only), None) => {
                        chosen[b] = Some(only);
                        forced.push((b, only));
                        true
                    }
                    (first, _) => first.is_some(),
                }
            };
            if !(self.may_stand(a, own) && site.occupants.iter().all(|&b| b == a || leaves_room_for(b))) {
                for (unit, _) in forced {
                    chosen[unit] = None;
                }
                return false;
            }
            done += 1;
        }
        true
    }

    fn may_stand(&self, unit: usize, pose: Pose) -> bool {
        self.may_face(unit, pose.orientation) && self.site().is_clear(unit, pose)
    }

    /// An allowed layout with the same places and total, in which units face as `preferred` says
    /// if they can, and else by the least turn.
    pub fn tidied(&self, layout: Vec<Pose>, preferred: impl Fn(usize) -> Orientation) -> Vec<Pose> {
        let is_as_good =
            |tidy: &Vec<Pose>| *tidy == layout || self.exact_total(tidy) == self.exact_total(&layout);
        self.with_least_turns(
            self.oriented(&layout, &preferred).filter(is_as_good).unwrap_or(layout),
            &preferred,
        )
    }

    /// Turns one unit at a time, for as long as any can be turned less.
    fn with_least_turns(
        &self,
        mut layout: Vec<Pose>,
        preferred: &impl Fn(usize) -> Orientation,
    ) -> Vec<Pose> {
        let site = self.site();
        let may_take = |layout: &[Pose], unit: usize, pose: Pose| {
            let poses = |units: [usize; 2]| units.map(|own| if own == unit { pose } else { layout[own] });
            let terms = || self.terms.iter().filter(|term| term.units().contains(&unit));

            self.may_stand(unit, pose)
                && site
                    .occupants
                    .iter()
                    .all(|&other| other == unit || !site.collide([unit, other], [pose, layout[other]]))
                && self.restrictions(unit).all(|rule| rule.allows_pose(pose, site.point(pose)))
                && terms().all(|term| {
                    term.exact(poses(term.units())) == term.exact(term.units().map(|own| layout[own]))
                })
        };
        loop {
            let mut has_changed = false;
            for &unit in &site.occupants {
                let ways = std::iter::once(preferred(unit)).chain(Orientation::ALL);
                let mut better = ways
                    .take_while(|&way| way != layout[unit].orientation)
                    .map(|orientation| Pose { orientation, ..layout[unit] });
                if let Some(pose) = better.find(|&pose| may_take(&layout, unit, pose)) {
                    (layout[unit], has_changed) = (pose, true);
                }
            }
            if !has_changed {
                return layout;
            }
        }
    }
}
