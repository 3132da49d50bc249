//! Among optimal layouts, one that moves few units from where they are.

use super::budget::footprints;
use super::budget::nearest::{MOST_NODES, MOST_RELAXATIONS, ON_LARGE_FLOORS};
use super::work::Work;
use super::{Ending, Job, Role, solve_as};
use crate::problem::{Cost, FORBIDDEN, Link, MAX_TOTAL, Placement, Problem};

/// `optimal` is what the job's solve just gave, and `current` is where units stand now, if anywhere.
pub(crate) fn nearest_optimum(job: Job, optimal: &[usize], current: &[Option<usize>]) -> Placement {
    let problem = job.problem;
    if let Some(current) = current
        .iter()
        .copied()
        .collect::<Option<Placement>>()
        .filter(|current| problem.total(current) == problem.total(optimal))
    {
        return current;
    }
    // Costs are scaled until all moves together count for less than the least difference in cost.
    let (scale, effort) = (optimal.len() as Cost + 1, job.control.progress());
    let magnitude: u128 = problem.extents().map(|extent| u128::from(extent.magnitude()) + 1).sum();
    if magnitude * scale as u128 > MAX_TOTAL as u128
        || effort.relaxations > MOST_RELAXATIONS
        || effort.nodes > if problem.site.is_empty() { MOST_NODES } else { footprints::NEAREST_NODES }
    {
        return optimal.to_vec();
    }
    let scaled =
        |cost: Cost, moves: bool| if cost == FORBIDDEN { cost } else { cost * scale + Cost::from(moves) };
    let unit = |(costs, now): (&Vec<Cost>, &Option<usize>)| {
        costs.iter().enumerate().map(|(at, &cost)| scaled(cost, Some(at) != *now)).collect()
    };
    let mut weighted = Problem {
        units: problem.units.iter().zip(current).map(unit).collect(),
        links: problem
            .links
            .iter()
            .map(|link| Link { costs: link.costs.map(|cost| scaled(cost, false)), ..*link })
            .collect(),
        sizes: problem.sizes.clone(),
        capacities: problem.capacities.clone(),
        ceiling: None,
        site: problem.site.clone(),
        lattice: problem.lattice.clone(),
    };
    weighted.ceiling = weighted.total(optimal);
    let most_work =
        if problem.lattice.is_some() && problem.site.is_empty() { ON_LARGE_FLOORS } else { Work::UNLIMITED };
    let outcome = solve_as(Job { problem: &weighted, start: None, ..job }, Role::Aside(most_work));
    outcome.placement.filter(|_| outcome.ending == Ending::Proved).unwrap_or_else(|| optimal.to_vec())
}
