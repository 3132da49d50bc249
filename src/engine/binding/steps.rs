//! Among named positions: what a unit would break by one step to a neighbouring one.

use std::collections::{BTreeMap, BTreeSet};

use super::sweep::Sweep;
use crate::plant::{Plant, Restriction};
use crate::problem::{Breach, FORBIDDEN, Measures, Pose, positions_of};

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
        let links = (index + 1).saturating_sub(plant.unit_terms.len());
        found.extend(units.into_iter().any(is_stopped).then(|| term.breach(index, links)));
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
    let each = layout.iter().enumerate().filter(|_| !layout_rules.is_empty());
    let each = Vec::from_iter(each.map(|(unit, &pose)| problem.measures([(unit, pose)])));
    for (unit, others) in without_each(&each).into_iter().enumerate() {
        for measures in moved(unit).map(|pose| joined(problem.measures([(unit, pose)]), others)) {
            let broken = layout_rules.iter().filter(|rule| rule.1.exact(&measures).is_none());
            found.extend(broken.map(|rule| Breach::Layout { term: rule.0 }));
        }
    }
    for unit in (0..layout.len()).filter(|_| !site.is_empty()) {
        let hazards = moved(unit).flat_map(|pose| site.hazards_at(unit, pose));
        found.extend(hazards.map(|hazard| hazard.breach(unit)));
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

fn joined(own: Measures, other: Option<Measures>) -> Measures {
    other.map_or(own, |Measures { outline, top, moves }| Measures {
        outline: own.outline.union(outline),
        top: own.top.max(top),
        moves: own.moves + moves,
    })
}

/// For each unit, the measures of all the others.
fn without_each(each: &[Measures]) -> Vec<Option<Measures>> {
    let so_far = |sum: &mut Option<Measures>, &own: &Measures| Some(sum.replace(joined(own, *sum)));
    let later = Vec::from_iter(each.iter().rev().scan(None, so_far));
    let sides = each.iter().scan(None, so_far).zip(later.into_iter().rev());
    sides.map(|(earlier, later)| earlier.map(|own| joined(own, later)).or(later)).collect()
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
        let (sweep, mut nearest) = (Sweep::new(&points), BTreeMap::new());
        for &position in placement {
            if let Some(here) = points[position] {
                nearest.entry(position).or_insert_with(|| sweep.neighbours(here));
            }
        }
        Self { nearest, everywhere: (0..points.len()).collect() }
    }

    fn from(&self, position: usize) -> &[usize] {
        self.nearest.get(&position).unwrap_or(&self.everywhere)
    }
}
