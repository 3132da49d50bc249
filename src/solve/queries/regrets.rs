//! How much the best total rises if a unit must stand at a position.

use super::instance_in_time;
use super::survey::{Depth, Prospects, Survey};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Pose};
use crate::solve::driver::{Solver, Stopped, Work};
use crate::solve::grid::{Axes, Forest, Grid};
use crate::solve::instance::{Domains, Instance, Placement, UNLIMITED, unturned};
use crate::solve::method::Method;
use crate::solve::tables::dp::{Order, Plan, Regrets, Terms};
use crate::solve::{Ending, Job, Outcome, solve};

/// With more work than this for the passes, a pruned solve for each unit and position is likely the quicker.
const MOST_PASSES: Work = Work(3e11);
/// The passes are all or nothing, so they leave some of the time. So does the solve that goes before a search.
const PASSES_SHARE: f64 = 0.8;
const SOLVE_SHARE: f64 = 0.6;

/// A row for each unit that was asked about: its regret at every position, or else what is known of them.
type Rows = Result<Vec<Regrets>, Vec<Prospects>>;

/// Solves, and finds the regrets of each of `units` unless it is stopped or there is no layout.
pub(crate) fn explain(job: Job, units: &[usize]) -> (Outcome, Option<Vec<Regrets>>) {
    let (outcome, rows) = explain_in_part(job, units, Depth::Every);
    (outcome, rows.and_then(Result::ok))
}

/// The same, with ranges where it must. There are rows if there is a layout.
pub(crate) fn explain_in_part(job: Job, units: &[usize], depth: Depth) -> (Outcome, Option<Rows>) {
    let all = all_by_passes(Job { control: &job.control.share_of_the_time(PASSES_SHARE), ..job });
    // The passes show a unique optimum at no further cost. Among ties, the one to report is that of `solve`.
    let only = |regrets: &Regrets| {
        Some(regrets.iter().position(|&regret| regret == Some(0))?)
            .filter(|&at| !regrets[at + 1..].contains(&Some(0)))
    };
    let unique: Option<Placement> = all
        .as_ref()
        .filter(|_| job.problem.ceiling().is_none())
        .and_then(|all| all.iter().map(only).collect());
    let unique = unique.map(|placement| unturned(&placement)).and_then(|layout| {
        Some(Outcome { bound: job.problem.total(&layout)?, layout: Some(layout), ending: Ending::Proved })
    });
    job.control.renew_grace();
    let control = &job.control.share_of_the_time(if all.is_some() { 1.0 } else { SOLVE_SHARE });
    let outcome = unique.unwrap_or_else(|| solve(Job { control, ..job }));
    let Some(layout) = &outcome.layout else { return (outcome, None) };
    if let Some(all) = all.filter(|_| outcome.ending == Ending::Proved) {
        let table = below_the_ceiling(job, outcome.bound, picked(all, units));
        return (outcome, Some(Ok(table)));
    }
    let (best, rows) = without_passes(job, layout, outcome.bound, units, depth);
    (Outcome { layout: Some(best), ..outcome }, Some(rows))
}

/// The regrets of each of `units` at every position, given an optimal layout.
pub(crate) fn regrets(job: Job, optimal: &[Pose], units: &[usize]) -> Rows {
    let optimum = job.problem.total(optimal).expect("the optimum is allowed");
    match all_by_passes(job) {
        Some(all) => Ok(below_the_ceiling(job, optimum, picked(all, units))),
        None => without_passes(job, optimal, optimum, units, Depth::Every).1,
    }
}

fn all_by_passes(job: Job) -> Option<Vec<Regrets>> {
    let instance = instance_in_time(job)?;
    by_passes(Solver::new(job, &instance), &instance.domains(), MOST_PASSES).ok()?
}

/// Also gives the best layout, which may be better than a `layout` that is above the `bound`.
fn without_passes(
    job: Job,
    layout: &[Pose],
    bound: Cost,
    units: &[usize],
    depth: Depth,
) -> (Vec<Pose>, Rows) {
    let survey = || Survey::new(job.problem, layout, bound, units, depth, job.control);
    let Some(instance) = instance_in_time(job) else { return survey().finish() };
    let (solver, domains) = (Solver::new(job, &instance), instance.domains());
    if job.problem.total(layout) == Some(bound)
        && let Ok(Some(table)) = by_axes(job, solver, &domains, layout, units)
    {
        return (layout.to_vec(), Ok(below_the_ceiling(job, bound, table)));
    }
    let mut survey = survey();
    // A stop leaves it with what it has.
    let _ = survey.search(solver, &domains);
    survey.finish()
}

fn below_the_ceiling(job: Job, optimum: Cost, mut table: Vec<Regrets>) -> Vec<Regrets> {
    if let Some(ceiling) = job.problem.ceiling() {
        for regret in table.iter_mut().flatten() {
            *regret = regret.filter(|&regret| regret < ceiling.saturating_sub(optimum));
        }
    }
    table
}

/// The rows of `units`, which are all different.
fn picked(mut all: Vec<Regrets>, units: &[usize]) -> Vec<Regrets> {
    units.iter().map(|&unit| std::mem::take(&mut all[unit])).collect()
}

/// On a large grid whose costs separate, a regret is the sum of one along each axis.
fn by_axes(
    job: Job,
    solver: Solver,
    domains: &Domains,
    optimal: &[Pose],
    units: &[usize],
) -> Result<Option<Vec<Regrets>>, Stopped> {
    let Some(grid) = Grid::large(solver, domains) else { return Ok(None) };
    let Some(axes) = Axes::of(&grid, job.control)?.filter(|axes| axes.is_exact) else { return Ok(None) };
    let nodes: Vec<usize> = units.iter().filter_map(|&unit| axes.node(unit)).collect();
    let mut parts = Vec::new();
    for (axis, problem) in axes.parts.iter().enumerate() {
        let order = &Vec::from_iter(0..problem.units().len());
        parts.push(
            regrets(Job { problem, order, ..job }, &axes.projected(optimal, axis), &nodes)
                .map_err(|_| Stopped)?,
        );
    }
    let mut free = (0..nodes.len()).map(|row| axes.regrets([0, 1, 2].map(|axis| &parts[axis][row])));
    let row = |&unit: &usize| match domains[unit][..] {
        [only] => Some((0..job.problem.positions().count).map(|at| (at == only).then_some(0)).collect()),
        _ => free.next(),
    };
    Ok(units.iter().map(row).collect())
}

/// Every unit's regrets from a forward and a backward pass, where those apply and fit.
pub(super) fn by_passes(
    solver: Solver,
    domains: &Domains,
    most_work: Work,
) -> Result<Option<Vec<Regrets>>, Stopped> {
    if !solver.suits(Method::Programme) {
        return Ok(None);
    }
    let found = if let Some(forest) = Grid::large(solver, domains).as_ref().and_then(Forest::of) {
        forest.regrets(solver.control)?
    } else {
        let Some((terms, solver)) = Terms::fitting(solver, domains)? else { return Ok(None) };
        let plan = Plan::within(&terms, Order::Cheapest(solver.order), most_work, Bytes::UNLIMITED);
        plan.map(|plan| plan.regrets(solver.memory, solver.control)).transpose()?.flatten()
    };
    let Some(found) = found else { return Ok(None) };
    let (mut table, positions) = (vec![Vec::new(); domains.len()], solver.instance.rooms.len());
    let fixed = (0..domains.len()).filter(|&unit| domains[unit].len() == 1).map(|unit| (unit, vec![Some(0)]));
    for (unit, regrets) in found.into_iter().chain(fixed) {
        table[unit] = vec![None; positions];
        for (&position, regret) in domains[unit].iter().zip(regrets) {
            table[unit][position] = regret;
        }
    }
    Ok(Some(table))
}

/// `layout` with `unit` moved to `position`; and where that is limited, swapped with each unit there.
pub(super) fn neighbours<'a>(
    instance: &'a Instance,
    domains: &'a Domains,
    layout: &'a [Pose],
    unit: usize,
    position: usize,
) -> impl Iterator<Item = Vec<Pose>> + 'a {
    let swaps = move |&other: &usize| {
        other != unit && layout[other].position == position && domains[other].contains(&layout[unit].position)
    };
    let limited = instance.rooms[position] != UNLIMITED;
    let partners = (0..if limited { layout.len() } else { 0 }).filter(swaps);
    partners.chain([unit]).map(move |partner| {
        let mut moved = layout.to_vec();
        moved[partner].position = layout[unit].position;
        moved[unit].position = position;
        moved
    })
}
