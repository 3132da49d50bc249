//! The view of each unit's own terms and rules as one row of costs. On floors it has only the restrictions.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{FORBIDDEN, Problem, Row, Rule, Term, add};
use crate::base::budget;
use crate::geometry::Orientation;

#[derive(Debug)]
pub(super) struct UnitCosts {
    /// For each unit, the least over its orientations. A unit with one term and no rule shares that term's row.
    pub least: Vec<Row>,
    /// For the units whose cost depends on their orientation.
    by_orientation: BTreeMap<usize, [Row; Orientation::ALL.len()]>,
}

impl UnitCosts {
    pub fn of(problem: &Problem) -> Self {
        let free: Row = vec![0; problem.positions.count].into();
        let plus = |sum: &Row, costs: &Row| match Arc::ptr_eq(sum, &free) {
            true => costs.clone(),
            false => sum.iter().zip(costs.iter()).map(|(&a, &b)| add(a, b)).collect(),
        };
        let (mut least, mut by_orientation) = (vec![free.clone(); problem.units.len()], BTreeMap::new());
        for term in problem.terms() {
            match term {
                Term::Position { unit, costs } => least[*unit] = plus(&least[*unit], costs),
                Term::Pose { unit, costs } => {
                    let sums = by_orientation.entry(*unit).or_insert(Orientation::ALL.map(|_| free.clone()));
                    *sums = std::array::from_fn(|way| plus(&sums[way], &costs[way]));
                }
                Term::UnitFormula { .. }
                | Term::Rectilinear(..)
                | Term::Offset(_)
                | Term::Pairs(_)
                | Term::Oriented(..)
                | Term::LinkFormula(..) => {}
            }
        }
        for rule in problem.rules() {
            budget::look();
            match rule {
                Rule::Positions(rule) => {
                    let costs = Arc::make_mut(&mut least[rule.unit]).iter_mut().enumerate();
                    costs.filter(|entry| !rule.allows(entry.0)).for_each(|(_, cost)| *cost = FORBIDDEN);
                    for way in Orientation::ALL
                        .into_iter()
                        .filter(|&way| rule.orientation.is_some_and(|only| only != way))
                    {
                        let rows =
                            by_orientation.entry(rule.unit).or_insert(Orientation::ALL.map(|_| free.clone()));
                        rows[way as usize] = vec![FORBIDDEN; free.len()].into();
                    }
                }
                Rule::Capacities(_)
                | Rule::Boundary(_)
                | Rule::Floors(_)
                | Rule::Clearances(_)
                | Rule::Obstacles(_)
                | Rule::Unlike(_)
                | Rule::Near { .. }
                | Rule::Ceiling(_) => {}
            }
        }
        for (&unit, rows) in &mut by_orientation {
            *rows = rows.each_ref().map(|costs| plus(&least[unit], costs));
            let ways = if problem.units[unit].turns { rows.len() } else { 1 };
            let cheapest = |at: usize| rows[..ways].iter().map(|costs| costs[at]).fold(FORBIDDEN, Ord::min);
            least[unit] = (0..free.len()).map(cheapest).collect();
        }
        Self { least, by_orientation }
    }

    pub fn facing(&self, unit: usize, orientation: Orientation) -> &Row {
        self.by_orientation.get(&unit).map_or(&self.least[unit], |rows| &rows[orientation as usize])
    }
}
