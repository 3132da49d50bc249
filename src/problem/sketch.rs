//! A problem as plain numbers that a test can edit, and its meaning worked out the slow way. This is the oracle of
//! the tests, so it shares no code with the evaluator, the views or the geometry.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Clearances, Cost, FORBIDDEN, Link, Pose, Positions, Problem, Rule, Slopes, Term, Unit};
use crate::geometry::lattice::Lattice;
use crate::geometry::{Orientation, Point, Rect};

#[derive(Clone, Default)]
pub(crate) struct Sketch {
    /// Each unit's cost at each position.
    pub units: Vec<Vec<Cost>>,
    /// For some units, what they cost more when turned.
    pub turning: BTreeMap<usize, Vec<Cost>>,
    pub sizes: Vec<i64>,
    pub capacities: Vec<Option<i64>>,
    pub links: Vec<Link>,
    /// For some links, by number.
    pub slopes: BTreeMap<usize, Slopes>,
    pub ceiling: Option<Cost>,
    pub lattice: Option<Arc<Lattice>>,
    pub site: Option<SiteSketch>,
}

#[derive(Clone, Copy)]
pub(crate) struct Footprint {
    pub half: [i128; 2],
    pub turns: bool,
}

#[derive(Clone, Default)]
pub(crate) struct SiteSketch {
    pub points: Vec<Option<Point>>,
    pub tick: i128,
    pub footprints: Vec<Option<Footprint>>,
    /// The least corner, then the greatest.
    pub boundary: Option<[[i128; 2]; 2]>,
    pub clearance: i128,
    pub clearances: BTreeMap<[usize; 2], i128>,
}

impl Sketch {
    pub fn position_count(&self) -> usize {
        self.capacities.len()
    }

    pub fn allowed(&self, unit: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.position_count()).filter(move |&at| self.units[unit][at] != FORBIDDEN)
    }

    /// The problem that it stands for.
    pub fn typed(&self) -> Problem {
        let mut terms = Vec::new();
        for (unit, costs) in self.units.iter().enumerate() {
            terms.push(Term::Position { unit, costs: costs[..].into() });
        }
        for (&unit, costs) in &self.turning {
            terms.push(Term::Pose {
                unit,
                costs: Orientation::ALL.map(|way| {
                    if way.is_crosswise() { costs[..].into() } else { vec![0; costs.len()].into() }
                }),
            });
        }
        for (index, link) in self.links.iter().cloned().enumerate() {
            terms.push(match self.slopes.get(&index) {
                Some(slopes) => Term::Rectilinear(link, Box::new(slopes.clone())),
                None => Term::of_table(link),
            });
        }
        let mut rules = Vec::from_iter(self.ceiling.map(Rule::Ceiling));
        if self.capacities.iter().any(Option::is_some) {
            rules.push(Rule::Capacities(self.capacities[..].into()));
        }
        let site = self.site.clone().unwrap_or_default();
        if self.site.is_some() {
            rules.push(Rule::Clearances(Arc::new(Clearances {
                general: site.clearance,
                pairs: site.clearances,
                ..Clearances::default()
            })));
            rules.extend(site.boundary.map(|[low, high]| Rule::Boundary(Rect { low, high })));
        }
        let unit = |(unit, &size)| {
            let footprint = site.footprints.get::<usize>(unit).copied().flatten();
            Unit {
                size,
                turns: footprint.is_some_and(|it| it.turns),
                footprint: footprint.map(|it| super::Footprint { half: it.half, access: [0; 4] }),
                ..Unit::default()
            }
        };
        let (count, lattice) = (self.position_count(), self.lattice.clone());
        let positions = Positions {
            count,
            points: site.points.into(),
            tick: site.tick,
            levels: (0..3).map(|z| crate::base::number::Number::decimal(z, 0)).collect(),
            lattice,
        };
        Problem::new(positions, self.sizes.iter().enumerate().map(unit).collect(), terms, rules)
    }

    /// The total of a layout, or `None` if it breaks a rule.
    pub fn total_of(&self, layout: &[Pose]) -> Option<Cost> {
        let positions: Vec<usize> = layout.iter().map(|pose| pose.position).collect();
        let turned: Vec<bool> = layout.iter().map(|pose| pose.orientation == Orientation::Quarter).collect();
        let mut total = self.cost_by_positions(&positions)?;
        for unit in 0..layout.len() {
            total += self.cost_of_turn(&positions, &turned[..=unit])?;
        }
        self.ceiling.is_none_or(|ceiling| total < ceiling).then_some(total)
    }

    /// The least total with the units at these positions, turned in any way.
    pub fn total(&self, positions: &[usize]) -> Option<Cost> {
        let total = self.cost_by_positions(positions)? + self.cheapest_turns(positions, &mut Vec::new())?;
        self.ceiling.is_none_or(|ceiling| total < ceiling).then_some(total)
    }

    fn cost_by_positions(&self, positions: &[usize]) -> Option<Cost> {
        let own = self.units.iter().zip(positions).map(|(costs, &at)| costs[at]);
        let links = self.links.iter().map(|link| link.costs.at(positions[link.from], positions[link.to]));
        let total = own.chain(links).map(|cost| (cost != FORBIDDEN).then_some(cost)).sum::<Option<Cost>>()?;
        let load =
            |at: usize| self.sizes.iter().zip(positions).filter(|it| *it.1 == at).map(|it| it.0).sum::<i64>();
        positions.iter().all(|&at| self.capacities[at].is_none_or(|most| load(at) <= most)).then_some(total)
    }

    fn cheapest_turns(&self, positions: &[usize], turned: &mut Vec<bool>) -> Option<Cost> {
        if turned.len() == positions.len() || self.site.is_none() {
            return Some(0);
        }
        let mut least = None;
        for turn in [false, true] {
            turned.push(turn);
            if let Some(own) = self.cost_of_turn(positions, turned) {
                least = self
                    .cheapest_turns(positions, turned)
                    .map(|rest| own + rest)
                    .into_iter()
                    .chain(least)
                    .min();
            }
            turned.pop();
            if least.is_some() && self.turning.is_empty() {
                break;
            }
        }
        least
    }

    /// What the last unit of `turned` costs more for its turn. `None` if it has no room beside the earlier ones.
    fn cost_of_turn(&self, positions: &[usize], turned: &[bool]) -> Option<Cost> {
        let (unit, is_turned) = (turned.len() - 1, turned[turned.len() - 1]);
        let has_room = self.site.as_ref().map_or(!is_turned, |site| site.has_room(positions, turned));
        let cost = self.turning.get(&unit).filter(|_| is_turned).map_or(0, |costs| costs[positions[unit]]);
        (has_room && cost != FORBIDDEN).then_some(cost)
    }
}

impl SiteSketch {
    fn has_room(&self, positions: &[usize], turned: &[bool]) -> bool {
        let unit = turned.len() - 1;
        let edges = |unit: usize| {
            let point = self.points[positions[unit]]?;
            let half = self.footprints[unit].map_or([0, 0], |footprint| footprint.half);
            let (x, y) = (i128::from(point.at[0]) * self.tick, i128::from(point.at[1]) * self.tick);
            let (wide, deep) = if turned[unit] { (half[1], half[0]) } else { (half[0], half[1]) };
            Some((x - wide, x + wide, y - deep, y + deep, point.level.0))
        };
        if turned[unit] && !self.footprints[unit].is_some_and(|footprint| footprint.turns) {
            return false;
        }
        let Some((west, east, south, north, level)) = edges(unit) else { return true };
        if let (Some(_), Some([low, high])) = (self.footprints[unit], self.boundary)
            && (west < low[0] || east > high[0] || south < low[1] || north > high[1])
        {
            return false;
        }
        (0..unit).all(|other| {
            let general = (self.footprints[unit].is_some() && self.footprints[other].is_some())
                .then_some(self.clearance);
            match (edges(other), general.max(self.clearances.get(&[other, unit]).copied())) {
                (Some((left, right, near, far, its_level)), Some(gap)) if its_level == level => {
                    left - east >= gap || west - right >= gap || near - north >= gap || south - far >= gap
                }
                _ => true,
            }
        })
    }
}

/// Every allowed choice of positions with its least total, cheapest first.
pub(crate) fn brute_force(sketch: &Sketch) -> Vec<(Cost, Vec<usize>)> {
    let (units, positions) = (sketch.units.len() as u32, sketch.position_count());
    let mut all: Vec<_> = (0..positions.pow(units))
        .map(|code| (0..units).map(|unit| code / positions.pow(unit) % positions).collect::<Vec<_>>())
        .filter_map(|placement| Some((sketch.total(&placement)?, placement)))
        .collect();
    all.sort();
    all
}

pub(crate) fn optimum(sketch: &Sketch) -> Option<Cost> {
    brute_force(sketch).first().map(|best| best.0)
}
