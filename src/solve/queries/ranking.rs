//! The cheapest few layouts, by Lawler's method: take the best, split the rest of its part, solve each piece.

use std::collections::{BTreeMap, BTreeSet};

use super::arrangements::cheapest_arrangements;
use super::instance_in_time;
use super::regrets::{by_passes, neighbours};
use crate::problem::{Cost, Pose, positions_of};
use crate::solve::driver::{End, Incumbent, Meter, Solver, Stopped, Work};
use crate::solve::grid::{self, Grid, Messages, Stall};
use crate::solve::instance::{Domains, Placement};
use crate::solve::local_search::cheapest_moves;
use crate::solve::method::Method;
use crate::solve::tables::{Network, Until, least_memory};
use crate::solve::{Ending, Job};

/// The first cutoff is sure to hold this many layouts, and each later one this many times those ranked.
const FIRST_SURE: usize = 100;
const SURE_GROWTH: usize = 4;
/// Up to this much work, exact regrets are the best way to find the positions worth keeping.
const MOST_PASSES: Work = Work(3e9);
/// Moves of this many units are enough for a first cutoff on a long chain.
const SAMPLED_UNITS: usize = 200;
/// Pruning is done once for many solves: these rounds on pairs, and the rest with triangles that fit.
const PAIR_ROUNDS: usize = 4;
const ROUNDS: usize = 12;
const TRIANGLES: Work = Work(1e8);

type Layouts = Vec<Vec<Pose>>;

/// The layouts in which one unit keeps off some positions, earlier units stand as in `best`, and later ones are free.
struct Piece {
    best: Vec<Pose>,
    unit: usize,
    excluded: Vec<usize>,
}

/// Up to `count` layouts that differ in a position, or on floors in arrangement, cheapest first, starting with `optimal`. If it is stopped, the
/// error holds those whose rank is proved.
pub(crate) fn cheapest_layouts(job: Job, optimal: &[Pose], count: usize) -> Result<Layouts, Layouts> {
    if job.problem.floors().is_some() {
        return cheapest_arrangements(job, optimal, count);
    }
    if count < 2 {
        return Ok(vec![optimal.to_vec()]);
    }
    let instance = instance_in_time(job).ok_or_else(|| vec![optimal.to_vec()])?;
    let (solver, mut longest) = (Solver::new(job, &instance), vec![optimal.to_vec()]);
    // A cutoff that is sure to hold a few layouts prunes far more, and most often holds many.
    let mut sure = count.min(FIRST_SURE);
    while longest.len() < count {
        let mut ranked = vec![optimal.to_vec()];
        let ended = rank(solver, &mut ranked, sure, count);
        let is_all = ranked.len() < sure;
        longest = std::cmp::max_by_key(longest, ranked, Vec::len);
        match ended {
            Err(Stopped) => return Err(longest),
            Ok(()) if is_all => break,
            Ok(()) => sure = count.min(longest.len().saturating_mul(SURE_GROWTH)),
        }
    }
    Ok(longest)
}

/// Ranks up to `count` layouts, and at least `sure` if there are that many.
fn rank(solver: Solver, ranked: &mut Layouts, sure: usize, count: usize) -> Result<(), Stopped> {
    let instance = solver.instance;
    let (whole, cutoff) = narrow(solver, &ranked[0], sure, Incumbent::below(instance, None).cutoff)?;
    let (mut part, mut split) = (whole.clone(), (0, Vec::new()));
    let mut candidates: BTreeMap<(Cost, Placement), Piece> = BTreeMap::new();
    while let Some(taken) = ranked.last().filter(|_| ranked.len() < count) {
        let (wanted, total, taken) =
            (count - ranked.len(), instance.problem.total(taken), positions_of(taken));
        for unit in 0..part.len() {
            if part[unit].len() == 1 {
                continue;
            }
            solver.control.check()?;
            let mut piece = part.clone();
            piece[unit] = part[unit].iter().copied().filter(|&position| position != taken[unit]).collect();
            part[unit] = [taken[unit]].into();
            let last = candidates.last_key_value().filter(|_| candidates.len() >= wanted);
            if last.is_some_and(|last| Some(last.0.0) == total) {
                // Enough layouts tie with this one, and none that is left is cheaper.
                break;
            }
            let outcome =
                solver.solve(&piece, Incumbent::below(instance, Some(last.map_or(cutoff, |last| last.0.0))));
            if outcome.ending != Ending::Proved {
                return Err(Stopped);
            }
            let excluded = split.1.iter().copied().filter(|_| unit == split.0).chain([taken[unit]]).collect();
            let candidate =
                |best: Vec<Pose>| ((outcome.bound, positions_of(&best)), Piece { best, unit, excluded });
            candidates.extend(outcome.layout.map(candidate));
            if candidates.len() > wanted {
                candidates.pop_last();
            }
        }
        let Some(((_, placement), Piece { best, unit, excluded })) = candidates.pop_first() else { break };
        let positions = whole[unit].iter().copied().filter(|at| !excluded.contains(at)).collect();
        split = (unit, excluded);
        let fixed = placement[..unit].iter().map(|&position| [position].into());
        part = fixed.chain([positions]).chain(whole[unit + 1..].iter().cloned()).collect();
        ranked.push(best);
    }
    Ok(())
}

/// Domains, and a cutoff, that hold `count` cheapest layouts. They are pruned against the dearest of `count` known
/// layouts, not against the optimum, so that no runner-up is lost.
fn narrow(
    solver: Solver,
    optimal: &[Pose],
    count: usize,
    mut cutoff: Cost,
) -> Result<(Domains, Cost), Stopped> {
    let (instance, mut domains) = (solver.instance, solver.instance.domains());
    let (placement, is_large) = (positions_of(optimal), grid::is_large(solver, &domains));
    let optimum = instance.problem.total(optimal).expect("the optimum is allowed");
    let mut known = BTreeSet::from([(optimum, placement.clone())]);
    let (mut meter, pricing) =
        (Meter::new(solver.control, Work::UNLIMITED), Work(10.0 * instance.problem.terms().len() as f64));
    // A sample of the units is enough for a first cutoff on a long chain.
    for unit in (0..domains.len()).step_by(domains.len().div_ceil(SAMPLED_UNITS)) {
        solver.control.check()?;
        let positions = if is_large {
            &cheapest_moves(instance, &domains, &placement, unit, count)[..]
        } else {
            &domains[unit]
        };
        for layout in
            positions.iter().flat_map(|&position| neighbours(instance, &domains, optimal, unit, position))
        {
            meter.spend(pricing)?;
            let moved = positions_of(&layout);
            let is_cheap =
                known.len() < count || known.last().is_some_and(|last| instance.cost(&moved) <= last.0);
            if is_cheap
                && let Some(total) = instance.problem.total(&layout)
                && known.insert((total, moved))
                && known.len() > count
            {
                known.pop_last();
            }
        }
    }
    if let Some((total, _)) = known.iter().nth(count - 1) {
        cutoff = cutoff.min(total.saturating_add(1));
    }
    // A table for each link would take long, and drop little, where it leaves a rule out.
    if !solver.suits(Method::DualAscent) {
        return Ok((domains, cutoff));
    }
    domains = match pruned(solver, domains, cutoff) {
        Ok(pruned) => pruned,
        Err(End::Stopped) => return Err(Stopped),
        Err(End::Closed) => unreachable!("the optimum is below the cutoff"),
    };
    if let Some(table) = by_passes(solver, &domains, MOST_PASSES)? {
        // Different regrets belong to different layouts.
        let regrets: BTreeSet<Cost> = table.iter().flatten().flatten().copied().collect();
        if let Some(regret) = regrets.iter().nth(count - 1) {
            cutoff = cutoff.min(optimum + regret + 1);
        }
        for (domain, regrets) in domains.iter_mut().zip(&table) {
            let is_kept =
                |&position: &usize| regrets[position].is_some_and(|regret| optimum + regret < cutoff);
            *domain = domain.iter().copied().filter(is_kept).collect();
        }
    }
    Ok((domains, cutoff))
}

/// Drops positions that are in no layout below `cutoff`: by messages while tables are large, then by a network.
fn pruned(solver: Solver, mut domains: Domains, cutoff: Cost) -> Result<Domains, End> {
    let Solver { instance, order, control, .. } = solver;
    if grid::is_large(solver, &domains) && grid::fits(solver, &domains).is_ok() {
        let solver = solver.holding(grid::own_bytes(instance)).unwrap_or(solver);
        let (grid, mut stall) = (Grid::fitting(solver, &domains), Stall::default());
        let mut messages = Messages::new(&grid, control)?;
        // Only the positions matter here, so the bound is taken to stand still.
        while !stall.follows(cutoff, messages.cells(), cutoff) {
            messages.tighten(&Incumbent::below(instance, Some(cutoff)), control)?;
        }
        domains = messages.domains();
    }
    if grid::is_large(solver, &domains)
        || least_memory(instance, instance.cells(&domains)) > solver.working_memory()
    {
        return Ok(domains);
    }
    let mut network = Network::new(instance, &domains, order, cutoff, control)?;
    network.tighten(0..PAIR_ROUNDS, Until::LastRound, control)?;
    network.add_triangles(TRIANGLES, solver.working_memory() / 2.0);
    network.tighten(PAIR_ROUNDS..ROUNDS, Until::LastRound, control)?;
    Ok(network.domains())
}
