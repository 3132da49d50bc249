//! How much the best total rises if a unit must stand at a position.

use rayon::prelude::*;

use crate::base::bytes::Bytes;
use crate::problem::Pose;
use crate::solve::driver::{Incumbent, Solver, Stopped, Work};
use crate::solve::grid::{Axes, Forest, Grid};
use crate::solve::instance::{Domains, Instance, Placement, UNLIMITED, unturned};
use crate::solve::method::Method;
use crate::solve::tables::dp::{Order, Plan, Regrets, Terms};
use crate::solve::{Ending, Job, Outcome, solve};

/// With more work than this for the passes, a pruned solve for each unit and position is likely the quicker.
const MOST_PASSES: Work = Work(3e11);
/// The solves that share the memory. Fixed, so that threads change nothing.
const AT_ONCE: usize = 4;
/// The layouts kept as head starts for later solves hold at most this many poses together.
const MOST_KNOWN: usize = 1_000_000;

/// Solves, and finds the regrets of each of `units` unless it is stopped or there is no layout.
pub(crate) fn explain(job: Job, units: &[usize]) -> (Outcome, Option<Vec<Regrets>>) {
    let instance = Instance::new(job.problem);
    let all = by_passes(Solver::new(job, &instance), &instance.domains(), MOST_PASSES).unwrap_or(None);
    let Some(all) = all.filter(|_| job.problem.ceiling().is_none()) else {
        let outcome = solve(job);
        let optimal = outcome.layout.as_ref().filter(|_| outcome.ending == Ending::Proved);
        let table = optimal.and_then(|optimal| regrets(job, optimal, units).ok());
        return (outcome, table);
    };
    // The passes show a unique optimum at no further cost. Among ties, the one to report is that of `solve`.
    let only = |regrets: &Regrets| {
        Some(regrets.iter().position(|&regret| regret == Some(0))?)
            .filter(|&at| !regrets[at + 1..].contains(&Some(0)))
    };
    let outcome = match all.iter().map(only).collect::<Option<Placement>>() {
        Some(placement) => Outcome {
            bound: instance.cost(&placement),
            layout: Some(unturned(&placement)),
            ending: Ending::Proved,
        },
        None => solve(job),
    };
    let regrets = (outcome.ending == Ending::Proved).then(|| picked(all, units));
    (outcome, regrets)
}

/// The regrets of each of `units` at every position, given an optimal layout.
pub(crate) fn regrets(job: Job, optimal: &[Pose], units: &[usize]) -> Result<Vec<Regrets>, Stopped> {
    let instance = Instance::new(job.problem);
    let (solver, domains) = (Solver::new(job, &instance), instance.domains());
    let headroom = job
        .problem
        .ceiling()
        .zip(job.problem.total(optimal))
        .map(|(ceiling, optimum)| ceiling.saturating_sub(optimum));
    let mut table = match by_passes(solver, &domains, MOST_PASSES)? {
        Some(all) => picked(all, units),
        None => match by_axes(job, solver, &domains, optimal, units)? {
            Some(table) => table,
            None => by_search(solver, &domains, optimal, units)?,
        },
    };
    for regret in table.iter_mut().flatten() {
        *regret = regret.filter(|&regret| headroom.is_none_or(|most| regret < most));
    }
    Ok(table)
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
        parts.push(regrets(Job { problem, order, ..job }, &axes.projected(optimal, axis), &nodes)?);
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

fn by_search(
    solver: Solver,
    domains: &Domains,
    optimal: &[Pose],
    units: &[usize],
) -> Result<Vec<Regrets>, Stopped> {
    let instance = solver.instance;
    let optimum = instance.problem.total(optimal).expect("the optimum is allowed");
    let solver = solver.one_of(AT_ONCE);
    let mut known = vec![optimal.to_vec()];
    let mut table = Vec::new();
    for &unit in units {
        let mut regrets = vec![None; instance.rooms.len()];
        for positions in domains[unit].chunks(AT_ONCE) {
            solver.control.check()?;
            let pinned = |&position: &usize| {
                // Layouts met so far give each solve a head start, and one that ties with the optimum ends it.
                let mut incumbent = Incumbent::below(instance, None);
                for layout in known.iter().filter(|layout| layout[unit].position == position) {
                    incumbent.offer(instance, layout.clone());
                }
                let nearby = neighbours(instance, domains, optimal, unit, position);
                for layout in nearby {
                    incumbent.offer(instance, layout);
                }
                if incumbent.cutoff == optimum && incumbent.layout.is_some() {
                    return Ok((incumbent.layout, optimum));
                }
                let mut domains = domains.clone();
                domains[unit] = [position].into();
                let outcome = solver.solve(&domains, incumbent);
                if outcome.ending == Ending::Proved {
                    Ok((outcome.layout, outcome.bound))
                } else {
                    Err(Stopped)
                }
            };
            let found: Vec<_> = positions.par_iter().map(pinned).collect::<Result<_, _>>()?;
            for (layout, total) in found.into_iter().filter_map(|(layout, total)| Some((layout?, total))) {
                regrets[layout[unit].position] = Some(total - optimum);
                if known.len() * layout.len() < MOST_KNOWN {
                    known.push(layout);
                }
            }
        }
        table.push(regrets);
    }
    Ok(table)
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
