//! The rules that bind: those that a unit would break by one step to a neighbouring position.

use std::collections::BTreeMap;

use super::answer::Answer;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::Gap;
use crate::plant::{Clearance, Plant, Restriction, Unit};
use crate::problem::{FORBIDDEN, Pose, positions_of};

#[derive(Default)]
pub(crate) struct Binding {
    /// The widest first.
    pub clearances: Vec<TightPair>,
    pub rules: Vec<TightRule>,
}

pub(crate) struct TightPair {
    pub units: [usize; 2],
    pub gap: Gap,
    /// The clearance, which is 0 for footprints that may touch.
    pub least: Number,
}

/// A `require`, a `forbidden`, a pin or the boundary, as it bears on one unit or on two.
pub(crate) struct TightRule {
    pub units: Vec<usize>,
    pub span: Span,
}

impl Binding {
    pub fn of(answer: Answer) -> Self {
        let (Answer { plant, poses, .. }, placement) = (answer, &positions_of(answer.poses));
        let site = plant.problem.site();
        let links = plant.problem.links().zip(&plant.links);
        let rule_links: Vec<_> = links.filter(|(link, _)| link.costs.extent().forbids).collect();
        let steps = Steps::new(plant, placement);
        let mut rules = Vec::new();
        for (unit, Unit { forbidden, span, .. }) in plant.units.iter().enumerate() {
            if forbidden.iter().any(|position| steps.from(placement[unit]).contains(position)) {
                rules.push(TightRule { units: vec![unit], span: *span });
            }
        }
        for Restriction { rule, span } in &plant.restrictions {
            if steps.from(placement[rule.unit]).iter().any(|&step| !rule.allows(step)) {
                rules.push(TightRule { units: vec![rule.unit], span: *span });
            }
        }
        for (link, source) in rule_links {
            let (from, to) = (placement[link.from], placement[link.to]);
            if steps.from(from).iter().any(|&step| link.costs.at(step, to) == FORBIDDEN)
                || steps.from(to).iter().any(|&step| link.costs.at(from, step) == FORBIDDEN)
            {
                rules.push(TightRule { units: vec![link.from, link.to], span: source.span });
            }
        }
        if let Some(boundary) = &plant.boundary {
            for &unit in &site.occupants {
                if steps
                    .from(placement[unit])
                    .iter()
                    .any(|&position| !site.is_clear(unit, Pose { position, ..poses[unit] }))
                {
                    rules.push(TightRule { units: vec![unit], span: boundary.span });
                }
            }
        }
        rules.sort_by(|a, b| (a.span, &a.units).cmp(&(b.span, &b.units)));
        rules.dedup_by(|a, b| (a.span, &a.units) == (b.span, &b.units));
        Self { clearances: tight_pairs(answer, &steps), rules }
    }
}

/// Where positions are far apart, any step is too long. So a clearance binds only if it is most of the gap.
fn tight_pairs(answer: Answer, steps: &Steps) -> Vec<TightPair> {
    let (Answer { plant, poses, .. }, site) = (answer, answer.plant.problem.site());
    let level = |unit: usize| site.points[poses[unit].position].map(|point| point.level);
    let is_stopped_by = |a: usize, b: usize| {
        let collides = |&position: &usize| site.collide([a, b], [Pose { position, ..poses[a] }, poses[b]]);
        level(a) == level(b) && steps.from(poses[a].position).iter().any(collides)
    };
    let (occupants, mut pairs) = (&site.occupants, BTreeMap::new());
    for (index, &a) in occupants.iter().enumerate() {
        for &b in occupants[index + 1..].iter().filter(|&&b| is_stopped_by(a, b) || is_stopped_by(b, a)) {
            pairs.insert([a, b], Number::ZERO);
        }
    }
    for Clearance { between, length, .. } in &plant.clearances {
        let raise = |least: &mut Number| *least = length.max(least).clone();
        if let Some([a, b]) = *between {
            pairs.entry([a.min(b), a.max(b)]).and_modify(raise);
            continue;
        }
        for (units, least) in &mut pairs {
            if units.iter().all(|&unit| site.footprint(unit).is_some()) {
                raise(least);
            }
        }
    }
    let measured = |(units, least): ([usize; 2], Number)| {
        let gap = plant.gap(units.map(|unit| (unit, answer.poses[unit])))?;
        (gap.length == least || gap.length < least.plus(&least)).then_some(TightPair { units, gap, least })
    };
    let mut tight: Vec<TightPair> = pairs.into_iter().filter_map(measured).collect();
    tight.sort_by(|a, b| b.least.cmp(&a.least));
    tight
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
