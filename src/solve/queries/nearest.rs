//! Among optimal layouts, one that moves few units from how they stand.

use super::held;
use super::undoing::{allowed_homes, with_moves_undone};
use crate::base::bytes::Bytes;
use crate::geometry::Orientation;
use crate::problem::{Cost, MAX_TOTAL, Pose, Problem, Rule, Term};
use crate::solve::driver::Work;
use crate::solve::{Ending, Job, Role, solve_as};

/// On a large grid the second solve can be far harder than the first, so it gets only this.
const ON_LARGE_GRIDS: Work = Work(5e9);
/// The solves that each try to keep one unit share this.
const ONE_BY_ONE: Work = Work(3e9);
/// After a solve that took more than this, a second one is not worth the wait. With footprints, nodes are cheap.
const MOST_RELAXATIONS: u64 = 20_000_000_000;
const MOST_NODES: u64 = 20_000;
const MOST_NODES_WITH_FOOTPRINTS: u64 = 5_000_000;

/// `optimal` is what the job's solve just gave, and `current` is how units stand now, if at all.
pub(crate) fn nearest_optimum(job: Job, optimal: &[Pose], current: &[Option<Pose>]) -> Vec<Pose> {
    let problem = job.problem;
    if problem.evaluate(current).total == problem.total(optimal) {
        return current.iter().flatten().copied().collect();
    }
    let nearer = match problem.floors().is_some() || !problem.layout_terms().is_empty() {
        true => keeping_units(job, optimal, current),
        false if let Some(nearest) = with_fewest_moves(job, optimal, current) => return nearest,
        false => optimal.to_vec(),
    };
    with_moves_undone(problem, nearer, current, job.control)
}

/// By a second solve, if that is within reach.
fn with_fewest_moves(job: Job, optimal: &[Pose], current: &[Option<Pose>]) -> Option<Vec<Pose>> {
    job.control.check().ok()?;
    let (problem, takes_room, copy) =
        (job.problem, !job.problem.site().is_empty(), weighted_bytes(job.problem));
    // Costs are scaled until all moves together count for less than the least difference in cost.
    let (scale, effort) = (optimal.len() as Cost + 1, job.control.progress());
    let magnitude: u128 = problem.terms().iter().map(|term| u128::from(term.magnitude()) + 1).sum();
    if magnitude * scale as u128 > MAX_TOTAL as u128
        || effort.relaxations > MOST_RELAXATIONS
        || effort.nodes > if takes_room { MOST_NODES_WITH_FOOTPRINTS } else { MOST_NODES }
        || copy > job.spare / 2.0
    {
        return None;
    }
    let moves = current.iter().enumerate().map(|(unit, &now)| charge_for_moving(problem, unit, now));
    let terms = problem.terms().iter().map(|term| term.scaled(scale)).chain(moves).collect();
    let rules =
        Vec::from_iter(problem.rules().iter().filter(|rule| !matches!(rule, Rule::Ceiling(_))).cloned());
    let weighted = Problem::new(problem.positions().clone(), problem.units().into(), terms, rules.clone());
    let problem = &weighted.with_rules(rules.into_iter().chain(weighted.total(optimal).map(Rule::Ceiling)));
    let most_work =
        if problem.positions().lattice.is_some() && !takes_room { ON_LARGE_GRIDS } else { Work::UNLIMITED };
    let memory = (job.memory - copy).max(job.memory / 2.0);
    let outcome = solve_as(
        Job { problem, memory, spare: job.spare - copy, start: None, ..job },
        Role::Aside(most_work),
    );
    outcome.layout.filter(|_| outcome.ending == Ending::Proved)
}

/// About what the second solve's own terms take. A unit has its cost, the charge for moving, and their sum.
fn weighted_bytes(problem: &Problem) -> Bytes {
    let rows = problem.units().iter().map(|unit| if unit.turns { 3 * Orientation::ALL.len() } else { 3 });
    let cells = rows.sum::<usize>() * problem.positions().count
        + problem.links().map(|link| link.costs.values().len()).sum::<usize>();
    Bytes((size_of::<Cost>() * cells + size_of_val(problem.terms())) as f64)
}

/// Holds one unit after another where it stands now, and keeps it so if the total is still the optimum.
fn keeping_units(job: Job, optimal: &[Pose], current: &[Option<Pose>]) -> Vec<Pose> {
    let (mut best, mut rules) = (optimal.to_vec(), job.problem.rules().to_vec());
    rules.extend(job.problem.total(optimal).map(|total| Rule::Ceiling(total + 1)));
    for (unit, now) in allowed_homes(job.problem, current).into_iter().enumerate() {
        let Some(now) = now else { continue };
        rules.push(held(job.problem, unit, now));
        if best[unit] != now {
            if job.control.check().is_err() {
                break;
            }
            let problem = &job.problem.with_rules(rules.iter().cloned());
            match solve_as(
                Job { problem, start: Some(current), ..job },
                Role::Aside(ONE_BY_ONE / current.len() as f64),
            )
            .layout
            {
                Some(kept) => best = kept,
                None => drop(rules.pop()),
            }
        }
    }
    best
}

/// A cost of 1 for any pose but `now`.
fn charge_for_moving(problem: &Problem, unit: usize, now: Option<Pose>) -> Term {
    let row = |orientation| {
        (0..problem.positions().count)
            .map(|position| Cost::from(Some(Pose::new(position, orientation)) != now))
            .collect()
    };
    match problem.may_face(unit, Orientation::Quarter) {
        true => Term::Pose { unit, costs: Orientation::ALL.map(row) },
        false => Term::Position { unit, costs: row(Orientation::Unturned) },
    }
}
