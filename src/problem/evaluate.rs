//! What a layout costs, and which rules it breaks. This is the meaning of a problem: every total that is reported, and
//! every layout that a method offers, goes through here.

use std::collections::BTreeMap;

use super::{Cost, FORBIDDEN, MAX_TOTAL, Pose, Problem, Restriction, Rule};
use crate::base::number::Number;
use crate::geometry::Orientation;

/// A heap of footprints breaks a rule for each pair. This many tell the story.
const MOST_COLLISIONS: usize = 200;

pub(crate) struct Evaluation {
    /// `None` if a unit has no pose, or a rule is broken.
    pub total: Option<Cost>,
    /// On floors, the total before it is rounded.
    unrounded: Number,
    /// Those of the units that have a pose.
    pub breaches: Vec<Breach>,
}

/// One way in which a layout is not allowed. Terms, links and rules are told by their number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Breach {
    /// One of a unit's own terms forbids its pose.
    Forbidden {
        unit: usize,
        term: usize,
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
    /// Its x or y is no multiple of its floor's step.
    OffStep {
        unit: usize,
    },
    /// Its footprint, or else an access strip, is not within the boundary or its floor.
    Outside {
        unit: usize,
        is_access: bool,
    },
    /// Its footprint is too near an obstacle or a zone, or else an access strip overlaps an obstacle.
    Obstructed {
        unit: usize,
        obstacle: usize,
        is_access: bool,
    },
    TooClose {
        units: [usize; 2],
    },
    /// The second stands in an access strip of the first.
    InAccess {
        units: [usize; 2],
    },
    /// One of the `layout_terms` rules it out.
    Layout {
        term: usize,
    },
    /// The total is not below the ceiling, or is past what totals can hold.
    TooDear,
}

impl Problem {
    /// The total of a layout, or `None` if it breaks a rule.
    pub fn total(&self, layout: &[Pose]) -> Option<Cost> {
        self.evaluate(&Vec::from_iter(layout.iter().copied().map(Some))).total
    }

    /// The same, not rounded. It is for comparing layouts of one problem.
    pub fn exact_total(&self, layout: &[Pose]) -> Option<Number> {
        self.totals(layout).map(|(total, unrounded)| unrounded.unwrap_or_else(|| Number::decimal(total, 0)))
    }

    /// The total, and on floors what it is before it is rounded.
    pub fn totals(&self, layout: &[Pose]) -> Option<(Cost, Option<Number>)> {
        let Evaluation { total, unrounded, .. } =
            self.evaluate(&Vec::from_iter(layout.iter().copied().map(Some)));
        Some((total?, self.floors().map(|_| unrounded)))
    }

    /// Takes a layout that may leave units out.
    pub fn evaluate(&self, layout: &[Option<Pose>]) -> Evaluation {
        let (mut sum, mut unrounded, mut breaches, mut links) = (0, Number::ZERO, Vec::new(), 0);
        for (index, term) in self.terms().iter().enumerate() {
            links += usize::from(term.link().is_some());
            let [Some(first), Some(second)] = term.units().map(|unit| layout[unit]) else { continue };
            let cost = match term.formula() {
                Some(formula) => formula.exact([first, second]).map_or(FORBIDDEN, |exact| {
                    unrounded = unrounded.plus(&exact);
                    0
                }),
                None => term.cost([first, second]),
            };
            match cost {
                FORBIDDEN => breaches.push(term.breach(index, links)),
                cost => sum += cost,
            }
        }
        let placed: Vec<(usize, Pose)> =
            layout.iter().enumerate().filter_map(|(unit, pose)| Some((unit, (*pose)?))).collect();
        if placed.len() == layout.len() && !self.layout_terms.is_empty() {
            let measures = self.measures(placed.iter().copied());
            for (index, term) in self.layout_terms.iter().enumerate() {
                match (term.exact(&measures), term.cost(&measures)) {
                    (Some(exact), _) if self.floors().is_some() => unrounded = unrounded.plus(&exact),
                    (None, _) => breaches.push(Breach::Layout { term: index }),
                    (_, cost) if cost == FORBIDDEN || (sum + cost).abs() > MAX_TOTAL => {
                        breaches.push(Breach::TooDear)
                    }
                    (_, cost) => sum += cost,
                }
            }
        }
        let is_priced = breaches.is_empty() && placed.len() == layout.len();
        let turned = placed.iter().filter(|&&(unit, pose)| !self.may_face(unit, pose.orientation));
        breaches.extend(turned.map(|&(unit, _)| Breach::Turned { unit }));
        for (index, rule) in self.rules.iter().enumerate() {
            match rule {
                Rule::Positions(rule) => {
                    let is_broken = layout[rule.unit]
                        .is_some_and(|pose| !rule.allows_pose(pose, self.site().point(pose)));
                    breaches.extend(is_broken.then_some(Breach::Restricted { rule: index }));
                }
                Rule::Capacities(capacities) => breaches.extend(self.overfull(&placed, capacities)),
                // These come last.
                Rule::Boundary(_) | Rule::Obstacles(_) | Rule::Ceiling(_) => {}
                Rule::Floors(floors) => {
                    let is_off = |&&(unit, pose): &&(usize, Pose)| {
                        pose.at.iter().any(|at| at % floors.all[pose.position].step != 0)
                            && !self.is_surveyed(unit, pose)
                    };
                    breaches.extend(placed.iter().filter(is_off).map(|&(unit, _)| Breach::OffStep { unit }));
                    match floors.rounded(&unrounded) {
                        Some(rounded) => sum = rounded,
                        None => breaches.extend(is_priced.then_some(Breach::TooDear)),
                    }
                }
                Rule::Unlike(earlier) => {
                    let poses = Vec::from_iter(placed.iter().map(|entry| entry.1));
                    let is_alike =
                        poses.len() == layout.len() && self.site().is_arranged_alike([earlier, &poses]);
                    breaches.extend(is_alike.then_some(Breach::Restricted { rule: index }));
                }
                Rule::Near { most, .. } => {
                    let moves = placed.iter().filter(|&&(unit, pose)| self.has_strayed(unit, pose)).count();
                    breaches.extend((moves > *most).then_some(Breach::Restricted { rule: index }));
                }
                Rule::Clearances(_) => {
                    let breach = |units: [usize; 2]| {
                        self.site().breach(units, units.map(|unit| layout[unit].unwrap_or_default()))
                    };
                    breaches.extend(self.site().collisions(layout).take(MOST_COLLISIONS).map(breach));
                }
            }
        }
        breaches
            .extend(self.ceiling().filter(|&ceiling| is_priced && sum >= ceiling).map(|_| Breach::TooDear));
        if !self.site().is_empty() {
            breaches.extend(placed.iter().flat_map(|&(unit, pose)| self.trespasses(unit, pose)));
        }
        breaches.sort();
        breaches.dedup();
        Evaluation { total: (is_priced && breaches.is_empty()).then_some(sum), unrounded, breaches }
    }

    /// One for the edge, and for each obstacle, that a unit is past.
    pub(super) fn trespasses(&self, unit: usize, pose: Pose) -> impl Iterator<Item = Breach> {
        let mut last = None;
        let hazards = self
            .site()
            .hazards_at(unit, pose)
            .filter(move |hazard| last.replace(hazard.obstacle) != Some(hazard.obstacle));
        hazards.map(move |hazard| hazard.breach(unit))
    }

    /// The restrictions on one unit.
    pub fn restrictions(&self, unit: usize) -> impl Iterator<Item = &Restriction> {
        self.by_unit().rules[unit].iter().filter_map(|&rule| self.rules[rule as usize].restriction())
    }

    /// Whether a pose is at a point that is required of its unit, or that is one of its homes.
    fn is_surveyed(&self, unit: usize, pose: Pose) -> bool {
        let is_required = |point| self.restrictions(unit).any(|rule| rule.points.contains(&point));
        self.homes(unit).into_iter().flatten().any(|home| home.is_place_of(pose))
            || self.site().point(pose).is_some_and(is_required)
    }

    pub fn may_face(&self, unit: usize, orientation: Orientation) -> bool {
        orientation == Orientation::Unturned || self.units[unit].turns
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
