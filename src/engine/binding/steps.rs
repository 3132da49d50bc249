//! Among named positions: what a unit would break by one step to a neighbouring one.

use std::collections::{BTreeMap, BTreeSet};

use crate::plant::{Plant, Restriction};
use crate::problem::{Breach, FORBIDDEN, Hazard, Pose, positions_of};

pub(super) fn contacts(plant: &Plant, layout: &[Pose]) -> Vec<Breach> {
    let (problem, site, steps) =
        (&plant.problem, plant.problem.site(), Steps::new(plant, &positions_of(layout)));
    let moved = |unit: usize| {
        steps.from(layout[unit].position).iter().map(move |&position| Pose { position, ..layout[unit] })
    };
    let mut found = BTreeSet::new();
    for (index, term) in problem.terms().iter().enumerate().filter(|entry| entry.1.may_forbid()) {
        let units = term.units();
        let is_stopped = |unit: usize| {
            moved(unit).any(|pose| {
                term.cost(units.map(|own| if own == unit { pose } else { layout[own] })) == FORBIDDEN
            })
        };
        found.extend(units.into_iter().any(is_stopped).then(|| match term.link() {
            Some(_) => Breach::ForbiddenPair { link: index - plant.unit_terms.len(), units },
            None => Breach::Forbidden { unit: units[0], term: index },
        }));
    }
    for (index, Restriction { rule, .. }) in plant.restrictions.iter().enumerate() {
        found.extend(
            moved(rule.unit)
                .any(|pose| !rule.allows(pose.position))
                .then_some(Breach::Restricted { rule: index }),
        );
    }
    let layout_rules =
        Vec::from_iter(problem.layout_terms().iter().enumerate().filter(|it| it.1.may_forbid()));
    for unit in (0..layout.len()).filter(|_| !layout_rules.is_empty()) {
        let others = layout.iter().copied().enumerate().filter(|entry| entry.0 != unit);
        for measures in moved(unit).map(|pose| problem.measures(others.clone().chain([(unit, pose)]))) {
            let broken = layout_rules.iter().filter(|rule| rule.1.exact(&measures).is_none());
            found.extend(broken.map(|rule| Breach::Layout { term: rule.0 }));
        }
    }
    for unit in (0..layout.len()).filter(|_| !site.is_empty()) {
        let hazards = moved(unit).flat_map(|pose| site.hazards_at(unit, pose));
        found.extend(hazards.map(|Hazard { obstacle, is_access, .. }| match obstacle {
            Some(obstacle) => Breach::Obstructed { unit, obstacle, is_access },
            None => Breach::Outside { unit, is_access },
        }));
    }
    let level = |pose: Pose| site.point(pose).map(|point| point.level);
    for &a in &site.occupants {
        // Two units that would meet only on another storey do not hold each other.
        for pose in moved(a).filter(|&pose| level(pose) == level(layout[a])) {
            for &b in site.occupants.iter().filter(|&&b| b != a && site.collide([a, b], [pose, layout[b]])) {
                found.insert(match site.blocked_access([a, b], [pose, layout[b]]) {
                    Some(owner) => Breach::InAccess { units: [owner, a + b - owner] },
                    None => Breach::TooClose { units: [a.min(b), a.max(b)] },
                });
            }
        }
    }
    found.into_iter().collect()
}

/// For each position that is taken, the nearest other in each of the six directions. With no coordinates to go by,
/// every position is one step away.
struct Steps {
    nearest: BTreeMap<usize, Vec<usize>>,
    everywhere: Vec<usize>,
}

impl Steps {
    fn new(plant: &Plant, placement: &[usize]) -> Self {
        let points: Vec<Option<[f64; 3]>> = plant.positions.iter().map(|position| position.point()).collect();
        let mut nearest = BTreeMap::new();
        for &position in placement {
            if let Some(here) = points[position] {
                nearest.entry(position).or_insert_with(|| neighbours(here, &points));
            }
        }
        Self { nearest, everywhere: (0..points.len()).collect() }
    }

    fn from(&self, position: usize) -> &[usize] {
        self.nearest.get(&position).unwrap_or(&self.everywhere)
    }
}

fn neighbours(here: [f64; 3], points: &[Option<[f64; 3]>]) -> Vec<usize> {
    let mut nearest: [Option<(f64, usize)>; 6] = [None; 6];
    for (position, there) in points.iter().enumerate() {
        let Some(there) = there.filter(|there| *there != here) else { continue };
        let offset = [there[0] - here[0], there[1] - here[1], there[2] - here[2]];
        let length = offset[0].abs() + offset[1].abs() + offset[2].abs();
        let along = usize::from(offset[1].abs() > offset[0].abs());
        let axis = if offset[2] == 0.0 { along } else { 2 };
        let best = &mut nearest[2 * axis + usize::from(offset[axis] > 0.0)];
        if best.is_none_or(|(least, _)| length < least) {
            *best = Some((length, position));
        }
    }
    // A storey that is not overhead is no neighbour.
    let stride = nearest[..4].iter().flatten().map(|step| step.0).reduce(f64::max).unwrap_or(f64::INFINITY);
    let is_near = |&position: &usize| {
        points[position]
            .is_some_and(|there| (there[0] - here[0]).abs() + (there[1] - here[1]).abs() <= stride)
    };
    nearest.into_iter().flatten().map(|(_, position)| position).filter(is_near).collect()
}
