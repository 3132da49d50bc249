//! The cheapest few layouts, by Lawler's method: take the best, split the rest of its part, solve each piece.

use std::collections::{BTreeMap, BTreeSet};

use super::bound::{End, Network, Until};
use super::budget::ranking as budget;
use super::budget::{floors, pruning};
use super::heuristic::cheapest_moves;
use super::incumbent::Incumbent;
use super::instance::{Domains, Instance};
use super::lattice::Messages;
use super::regrets::{by_passes, neighbours};
use super::{Ending, Job, Solver, Stopped};
use crate::problem::{Cost, Placement};

/// Up to `count` distinct layouts, cheapest first, starting with `optimal`. If it is stopped, the error holds those
/// whose rank is proved.
pub(crate) fn cheapest_layouts(
    job: Job,
    optimal: &[usize],
    count: usize,
) -> Result<Vec<Placement>, Vec<Placement>> {
    let instance = Instance::new(job.problem);
    let (solver, mut longest) = (Solver::new(job, &instance), vec![optimal.to_vec()]);
    // A cutoff that is sure to hold a few layouts prunes far more, and most often holds many.
    let mut sure = count.min(budget::FIRST_SURE);
    while longest.len() < count {
        let mut ranked = vec![optimal.to_vec()];
        let ended = rank(solver, job.problem.ceiling, &mut ranked, sure, count);
        let is_all = ranked.len() < sure;
        longest = std::cmp::max_by_key(longest, ranked, Vec::len);
        match ended {
            Err(Stopped) => return Err(longest),
            Ok(()) if is_all => break,
            Ok(()) => sure = count.min(longest.len().saturating_mul(budget::SURE_GROWTH)),
        }
    }
    Ok(longest)
}

/// Ranks up to `count` layouts, and at least `sure` if there are that many.
fn rank(
    solver: Solver,
    ceiling: Option<Cost>,
    ranked: &mut Vec<Placement>,
    sure: usize,
    count: usize,
) -> Result<(), Stopped> {
    let instance = solver.instance;
    let (whole, cutoff) = narrow(solver, &ranked[0], sure, Incumbent::below(instance, ceiling).cutoff)?;
    let mut part = whole.clone();
    // A piece is one unit's positions: earlier units stand as in its best layout, and later ones are free.
    let mut candidates: BTreeMap<(Cost, Placement), (usize, Vec<usize>)> = BTreeMap::new();
    while let Some(taken) = ranked.last().filter(|_| ranked.len() < count) {
        let wanted = count - ranked.len();
        for unit in 0..part.len() {
            if part[unit].len() == 1 {
                continue;
            }
            solver.control.check()?;
            let mut piece = part.clone();
            piece[unit].retain(|&position| position != taken[unit]);
            part[unit] = vec![taken[unit]];
            let last = candidates.last_key_value().filter(|_| candidates.len() >= wanted);
            if last.is_some_and(|last| last.0.0 == instance.cost(taken)) {
                // Enough layouts tie with this one, and none that is left is cheaper.
                break;
            }
            let outcome =
                solver.run(&piece, Incumbent::below(instance, Some(last.map_or(cutoff, |last| last.0.0))));
            if outcome.ending != Ending::Proved {
                return Err(Stopped);
            }
            let piece = (unit, piece.swap_remove(unit));
            candidates.extend(outcome.placement.map(|placement| ((outcome.bound, placement), piece)));
            if candidates.len() > wanted {
                candidates.pop_last();
            }
        }
        let Some(((_, placement), (unit, positions))) = candidates.pop_first() else { break };
        let fixed = placement[..unit].iter().map(|&position| vec![position]);
        part = fixed.chain([positions]).chain(whole[unit + 1..].iter().cloned()).collect();
        ranked.push(placement);
    }
    Ok(())
}

/// Domains, and a cutoff, that hold `count` cheapest layouts. They are pruned against the dearest of `count` known
/// layouts, not against the optimum, so that no runner-up is lost.
fn narrow(
    solver: Solver,
    optimal: &[usize],
    count: usize,
    mut cutoff: Cost,
) -> Result<(Domains, Cost), Stopped> {
    let (instance, mut domains) = (solver.instance, solver.instance.domains());
    let (optimum, is_large) = (instance.cost(optimal), solver.is_large(&domains));
    let mut known = BTreeSet::from([(optimum, optimal.to_vec())]);
    // A sample of the units is enough for a first cutoff on a long chain.
    for unit in (0..domains.len()).step_by(domains.len().div_ceil(budget::SAMPLED_UNITS)) {
        solver.control.check()?;
        let positions =
            if is_large { &cheapest_moves(instance, &domains, optimal, unit, count) } else { &domains[unit] };
        for layout in
            positions.iter().flat_map(|&position| neighbours(instance, &domains, optimal, unit, position))
        {
            let total = instance.cost(&layout);
            let is_cheap = known.len() < count || known.last().is_some_and(|last| total <= last.0);
            if is_cheap && instance.fits(&layout) && known.insert((total, layout)) && known.len() > count {
                known.pop_last();
            }
        }
    }
    if let Some((total, _)) = known.iter().nth(count - 1) {
        cutoff = cutoff.min(total.saturating_add(1));
    }
    // A network has a table for each link, and knows nothing of footprints.
    if instance.site.is_some() {
        return Ok((domains, cutoff));
    }
    domains = match pruned(solver, domains, cutoff) {
        Ok(pruned) => pruned,
        Err(End::Stopped) => return Err(Stopped),
        Err(End::Closed) => unreachable!("the optimum is below the cutoff"),
    };
    if let Some(table) = by_passes(solver, &domains, budget::MOST_PASSES)? {
        // Different regrets belong to different layouts.
        let regrets: BTreeSet<Cost> = table.iter().flatten().flatten().copied().collect();
        if let Some(regret) = regrets.iter().nth(count - 1) {
            cutoff = cutoff.min(optimum + regret + 1);
        }
        for (domain, regrets) in domains.iter_mut().zip(&table) {
            domain.retain(|&position| regrets[position].is_some_and(|regret| optimum + regret < cutoff));
        }
    }
    Ok((domains, cutoff))
}

/// Drops positions that are in no layout below `cutoff`: by messages while tables are large, then by a network.
fn pruned(solver: Solver, mut domains: Domains, cutoff: Cost) -> Result<Domains, End> {
    let Solver { instance, order, control, .. } = solver;
    if let Some(mut floor) = solver.large_floor(&domains) {
        floor.thin_to(solver.working_memory() * floors::MESSAGE_MEMORY);
        let (mut messages, mut cells) = (Messages::new(&floor, control)?, Vec::new());
        let has_stalled = |cells: &[f64]| match cells.last_chunk::<{ floors::STALL_ROUNDS }>() {
            Some([old, .., new]) => *new >= floors::SLOW_SHRINKING * old,
            None => false,
        };
        while cells.len() < budget::MESSAGE_ROUNDS && !has_stalled(&cells) {
            messages.tighten(&Incumbent::below(instance, Some(cutoff)), control)?;
            cells.push(messages.cells());
        }
        domains = messages.domains();
    }
    if solver.is_large(&domains) || pruning::least_memory(instance.cells(&domains)) > solver.working_memory()
    {
        return Ok(domains);
    }
    let mut network = Network::new(instance, &domains, order, cutoff, control)?;
    network.tighten(0..budget::PAIR_ROUNDS, Until::LastRound, control)?;
    network.add_triangles(budget::TRIANGLES, solver.working_memory() * budget::TRIANGLE_MEMORY);
    network.tighten(budget::PAIR_ROUNDS..budget::ROUNDS, Until::LastRound, control)?;
    Ok(network.domains())
}
