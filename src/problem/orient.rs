//! Choosing orientations for units whose places are settled. Solvers choose both together; this settles ties
//! among orientations, and completes a layout that came from a method that knows only positions.

use super::{Existing, Pose, Problem, Rule};
use crate::base::number::Number;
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

    /// An allowed layout with the same total, in which no unit has left its home that could go back by itself for nothing.
    pub fn with_units_put_back(&self, mut layout: Vec<Pose>) -> Vec<Pose> {
        let homed = Vec::from_iter((0..layout.len()).filter(|&unit| self.last_home(unit).is_some()));
        self.change_for_nothing(&mut layout, &homed, |unit, pose| {
            self.last_home(unit)
                .filter(|home| !home.is_kept_by(pose))
                .into_iter()
                .flat_map(Existing::poses)
                .collect()
        });
        layout
    }

    fn last_home(&self, unit: usize) -> Option<&Existing> {
        self.homes(unit).into_iter().flatten().last()
    }

    /// An allowed layout with the same places and total, in which units face as they do at home or as `preferred` says if
    /// they can, and else by the least turn.
    pub fn tidied(&self, layout: Vec<Pose>, preferred: impl Fn(usize) -> Orientation) -> Vec<Pose> {
        let ways = Vec::from_iter((0..layout.len()).map(|unit| {
            self.last_home(unit)
                .filter(|home| home.is_place_of(layout[unit]))
                .map_or_else(|| preferred(unit), |home| home.orientation)
        }));
        let is_as_good =
            |tidy: &Vec<Pose>| *tidy == layout || self.exact_total(tidy) == self.exact_total(&layout);
        let mut layout = self.oriented(&layout, |unit| ways[unit]).filter(is_as_good).unwrap_or(layout);
        self.change_for_nothing(&mut layout, &self.site().occupants, |unit, pose| {
            let better = std::iter::once(ways[unit])
                .chain(Orientation::ALL)
                .take_while(|&way| way != pose.orientation);
            better.map(|orientation| Pose { orientation, ..pose }).collect()
        });
        layout
    }

    /// Gives one unit at a time the first of its `better` poses that changes no total, for as long as any has one.
    fn change_for_nothing(
        &self,
        layout: &mut [Pose],
        units: &[usize],
        better: impl Fn(usize, Pose) -> Vec<Pose>,
    ) {
        loop {
            let mut has_changed = false;
            for &unit in units {
                if let Some(pose) =
                    better(unit, layout[unit]).into_iter().find(|&pose| self.may_take(layout, unit, pose))
                {
                    (layout[unit], has_changed) = (pose, true);
                }
            }
            if !has_changed {
                return;
            }
        }
    }

    /// Whether an allowed layout is still allowed, and costs the same, with one unit in another pose.
    fn may_take(&self, layout: &[Pose], unit: usize, pose: Pose) -> bool {
        let (site, changed) = (self.site(), |own: usize| if own == unit { pose } else { layout[own] });
        let sum = |pose_of: &dyn Fn(usize) -> Pose| {
            let mut terms = self.terms_of(unit);
            let sum = terms.try_fold(Number::ZERO, |sum, term| {
                Some(sum.plus(&term.exact(term.units().map(pose_of))?))
            })?;
            let measures = self.measures(
                (0..layout.len()).filter(|_| !self.layout_terms.is_empty()).map(|own| (own, pose_of(own))),
            );
            self.layout_terms.iter().try_fold(sum, |sum, term| {
                let exact = term.exact(&measures)?;
                Some(sum.plus(&if self.floors().is_some() {
                    exact
                } else {
                    Number::decimal(term.cost(&measures), 0)
                }))
            })
        };
        // A home, and a turn where it stands, are on the unit's step.
        let holds = |rule: &Rule| {
            let all = || (0..layout.len()).map(|own| (own, changed(own)));
            match rule {
                Rule::Capacities(capacities) => capacities[pose.position].is_none_or(|room| {
                    let tenants = all().filter(|own| own.1.position == pose.position);
                    tenants.map(|own| self.units[own.0].size).sum::<i64>() <= room
                }),
                Rule::Near { most, .. } => {
                    all().filter(|&(own, pose)| self.has_strayed(own, pose)).count() <= *most
                }
                Rule::Unlike(earlier) => {
                    !site.is_arranged_alike([earlier, &Vec::from_iter(all().map(|own| own.1))])
                }
                Rule::Positions(_)
                | Rule::Boundary(_)
                | Rule::Floors(_)
                | Rule::Clearances(_)
                | Rule::Obstacles(_)
                | Rule::Ceiling(_) => true,
            }
        };
        self.may_stand(unit, pose)
            && site
                .occupants
                .iter()
                .all(|&other| other == unit || !site.collide([unit, other], [pose, layout[other]]))
            && self.restrictions(unit).all(|rule| rule.allows_pose(pose, site.point(pose)))
            && sum(&changed) == sum(&|own| layout[own])
            && self.rules.iter().all(holds)
    }
}
