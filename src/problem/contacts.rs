//! The rules that hold a layout on floors in place.

use super::{Breach, Floors, Pose, Problem, Rule};
use crate::geometry::{Length, Side};

/// Nearer than the last of so many decimal places is touching, however fine the step.
const TOUCHING_PLACES: u32 = 3;

impl Floors {
    /// The fewest whole steps of a floor that are at least the last of so many decimal places, in ticks.
    pub fn at_least(&self, floor: usize, places: u32) -> i64 {
        let (step, ticks) = (self.all[floor].step, 10i64.pow(self.tick_places.saturating_sub(places)));
        (ticks + step - 1) / step * step
    }
}

impl Problem {
    /// What a unit of an allowed layout would break by one step along x or y. There are none at named positions.
    pub fn contacts(&self, layout: &[Pose]) -> Vec<Breach> {
        let (Some(floors), site) = (self.floors(), self.site()) else { return Vec::new() };
        let steps = |unit: usize| {
            Side::ALL.map(|side| {
                let (mut pose, step) =
                    (layout[unit], floors.at_least(layout[unit].position, TOUCHING_PLACES));
                pose.at[side.axis()] += if side.is_high() { step } else { -step };
                pose
            })
        };
        let nudged = |[a, b]: [usize; 2]| {
            let first = steps(a).map(|pose| [pose, if a == b { pose } else { layout[b] }]);
            first
                .into_iter()
                .chain(steps(b).map(|pose| [layout[a], pose]).into_iter().filter(move |_| a != b))
        };
        let (mut found, mut links) = (Vec::new(), 0);
        for (index, term) in self.terms().iter().enumerate() {
            links += usize::from(term.link().is_some());
            if term.may_forbid() && nudged(term.units()).any(|poses| term.exact(poses).is_none()) {
                found.push(term.breach(index, links));
            }
        }
        for (index, rule) in self.rules().iter().enumerate() {
            found.extend(
                matches!(rule, Rule::Positions(rule) if !rule.points.is_empty())
                    .then_some(Breach::Restricted { rule: index }),
            );
        }
        let measures = self.measures(layout.iter().copied().enumerate());
        for (index, term) in self.layout_terms().iter().enumerate().filter(|(_, term)| term.may_forbid()) {
            let touching = i128::from(floors.at_least(0, TOUCHING_PLACES)) * floors.tick;
            let is_broken = |(side, by): (Side, Length)| {
                let mut measures = measures;
                *measures.outline.side_mut(side) += by;
                term.exact(&measures).is_none()
            };
            let mut nudges = Side::ALL.into_iter().flat_map(|side| [(side, touching), (side, -touching)]);
            found.extend(nudges.any(is_broken).then_some(Breach::Layout { term: index }));
        }
        for unit in 0..layout.len() {
            found.extend(steps(unit).into_iter().flat_map(|pose| self.trespasses(unit, pose)));
        }
        let longest =
            (0..floors.all.len()).map(|floor| floors.at_least(floor, TOUCHING_PLACES)).fold(0, i64::max);
        for units in site.pairs().filter(|&units| site.are_within(units, layout, longest)) {
            found.extend(
                nudged(units)
                    .filter(|&poses| site.collide(units, poses))
                    .map(|poses| site.breach(units, poses)),
            );
        }
        found.sort();
        found.dedup();
        found
    }
}
