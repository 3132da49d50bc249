//! What a layout costs, and which rules it breaks. This is the meaning of a problem: every total that is reported, and
//! every layout that a method offers, goes through here.

use std::collections::BTreeMap;

use super::{Cost, FORBIDDEN, Pose, Problem, Rule};
use crate::geometry::Orientation;

/// A heap of footprints breaks a rule for each pair. This many tell the story.
const MOST_COLLISIONS: usize = 200;

pub(crate) struct Evaluation {
    /// `None` if a unit has no pose, or a rule is broken.
    pub total: Option<Cost>,
    /// Those of the units that have a pose.
    pub breaches: Vec<Breach>,
}

/// One way in which a layout is not allowed. Links and rules are told by their number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Breach {
    /// A unit's own term forbids its pose.
    Forbidden {
        unit: usize,
    },
    Restricted {
        rule: usize,
    },
    ForbiddenPair {
        link: usize,
        units: [usize; 2],
    },
    Overfull {
        position: usize,
        units: Vec<usize>,
    },
    /// The unit cannot face that way.
    Turned {
        unit: usize,
    },
    Outside {
        unit: usize,
    },
    TooClose {
        units: [usize; 2],
    },
    TooDear,
}

impl Problem {
    /// The total of a layout, or `None` if it breaks a rule.
    pub fn total(&self, layout: &[Pose]) -> Option<Cost> {
        self.evaluate(&Vec::from_iter(layout.iter().copied().map(Some))).total
    }

    /// Takes a layout that may leave units out.
    pub fn evaluate(&self, layout: &[Option<Pose>]) -> Evaluation {
        let (mut sum, mut breaches, mut links) = (0, Vec::new(), 0);
        for term in self.terms() {
            links += usize::from(term.link().is_some());
            let [Some(first), Some(second)] = term.units().map(|unit| layout[unit]) else { continue };
            match (term.cost([first, second]), term.link()) {
                (FORBIDDEN, Some(_)) => {
                    breaches.push(Breach::ForbiddenPair { link: links - 1, units: term.units() })
                }
                (FORBIDDEN, None) => breaches.push(Breach::Forbidden { unit: term.units()[0] }),
                (cost, _) => sum += cost,
            }
        }
        let placed: Vec<(usize, Pose)> =
            layout.iter().enumerate().filter_map(|(unit, pose)| Some((unit, (*pose)?))).collect();
        let is_priced = breaches.is_empty() && placed.len() == layout.len();
        let turned = placed.iter().filter(|&&(unit, pose)| !self.may_face(unit, pose.orientation));
        breaches.extend(turned.map(|&(unit, _)| Breach::Turned { unit }));
        for (index, rule) in self.rules.iter().enumerate() {
            match rule {
                Rule::Positions(rule) => {
                    let is_broken = layout[rule.unit].is_some_and(|pose| !rule.allows(pose.position));
                    breaches.extend(is_broken.then_some(Breach::Restricted { rule: index }));
                }
                Rule::Capacities(capacities) => breaches.extend(self.overfull(&placed, capacities)),
                Rule::Boundary(_) => {
                    let outside = placed.iter().filter(|&&(unit, pose)| !self.site().is_inside(unit, pose));
                    breaches.extend(outside.map(|&(unit, _)| Breach::Outside { unit }));
                }
                Rule::Clearances(_) => {
                    let collisions = self.site().collisions(layout).take(MOST_COLLISIONS);
                    breaches.extend(collisions.map(|units| Breach::TooClose { units }));
                }
                Rule::Ceiling(ceiling) => {
                    breaches.extend((is_priced && sum >= *ceiling).then_some(Breach::TooDear));
                }
            }
        }
        breaches.sort();
        Evaluation { total: (is_priced && breaches.is_empty()).then_some(sum), breaches }
    }

    pub fn may_face(&self, unit: usize, orientation: Orientation) -> bool {
        !orientation.is_turned() || self.units[unit].footprint.is_some_and(|footprint| footprint.turns)
    }

    /// For each position, the sizes of the units that stand there.
    pub fn loads(&self, layout: &[Pose]) -> Vec<i64> {
        let mut loads = vec![0; self.positions.count];
        for (pose, unit) in layout.iter().zip(self.units()) {
            loads[pose.position] += unit.size;
        }
        loads
    }

    fn overfull(&self, placed: &[(usize, Pose)], capacities: &[Option<i64>]) -> Vec<Breach> {
        let mut tenants = BTreeMap::<usize, Vec<usize>>::new();
        for &(unit, pose) in placed.iter().filter(|entry| capacities[entry.1.position].is_some()) {
            tenants.entry(pose.position).or_default().push(unit);
        }
        let load = |units: &[usize]| units.iter().map(|&unit| self.units[unit].size).sum();
        tenants.retain(|&position, units| Some(load(units)) > capacities[position]);
        tenants.into_iter().map(|(position, units)| Breach::Overfull { position, units }).collect()
    }
}
