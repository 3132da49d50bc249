//! Good placements without proof, for units that take no room.

mod crowded;
mod moves;
mod restarts;
#[cfg(test)]
mod tests;
mod walk;

pub(super) use self::restarts::Annealing;
use super::driver::{Meter, Run, Solver, Work};
use super::instance::{Domains, Instance, Placement, excess};
use crate::problem::{Cost, FORBIDDEN};

/// Offers the caller's layout, completed and repaired if it must be.
pub(super) fn offer_start(run: &mut Run) {
    let Some(start) = run.solver.start else { return };
    let hint = Vec::from_iter(start.iter().map(|pose| pose.map(|pose| pose.position)));
    run.offer_unturned(completed(run.solver, run.domains, &hint));
}

pub(super) fn offer_greedy(run: &mut Run) {
    run.offer_unturned(greedy(run.solver, run.domains));
}

/// Puts each unit in turn where it adds least, the most constrained first if there are capacities. The result fits
/// the capacities but may break a rule.
pub(super) fn greedy(solver @ Solver { instance, .. }: Solver, domains: &Domains) -> Option<Placement> {
    completed(solver, domains, &[]).or_else(|| {
        best_fit(instance, domains)
            .filter(|placement| instance.spare(placement).iter().all(|&spare| spare >= 0))
    })
}

/// Packs by size alone: the largest unit first, each where it leaves least room. One that fits nowhere goes where there is most.
fn best_fit(instance: &Instance, domains: &Domains) -> Option<Placement> {
    let (mut spare, mut placement) = (instance.rooms.clone(), vec![0; domains.len()]);
    let mut order = Vec::from_iter(0..domains.len());
    order.sort_by_key(|&unit| (domains[unit].len() > 1, -instance.sizes[unit]));
    for unit in order {
        let left = |at: usize| spare[at] - instance.sizes[unit];
        placement[unit] = domains[unit].iter().copied().min_by_key(|&at| (left(at) < 0, left(at).abs()))?;
        spare[placement[unit]] -= instance.sizes[unit];
    }
    Some(placement)
}

/// Like `greedy`, but units first take the positions of `hint`, as far as those fit and break no rule.
pub(super) fn completed(
    Solver { instance, order, control, .. }: Solver,
    domains: &Domains,
    hint: &[Option<usize>],
) -> Option<Placement> {
    let mut order: Vec<usize> = order.iter().rev().copied().collect();
    if instance.has_capacities() {
        order.sort_by_key(|&unit| (domains[unit].len(), -instance.sizes[unit]));
    }
    let mut spare = instance.rooms.clone();
    let mut placed = vec![None; domains.len()];
    for &unit in &order {
        if let Some(&Some(at)) = hint.get(unit)
            && spare[at] >= instance.sizes[unit]
            && domains[unit].binary_search(&at).is_ok()
            && added(instance, &placed, unit, at).0 == 0
        {
            spare[at] -= instance.sizes[unit];
            placed[unit] = Some(at);
        }
    }
    let meter = &mut Meter::with_grace(control, Work::UNLIMITED);
    for unit in order {
        if placed[unit].is_none() {
            let open = domains[unit].iter().copied().filter(|&at| spare[at] >= instance.sizes[unit]);
            let position = cheapest(instance, &placed, unit, open, meter)?;
            spare[position] -= instance.sizes[unit];
            placed[unit] = Some(position);
        }
    }
    placed.into_iter().collect()
}

/// The first of some positions at which a unit breaks fewest rules with the units placed so far, and then adds least.
/// Once the meter has run out, it is the best that has been tried.
fn cheapest(
    instance: &Instance,
    placed: &[Option<usize>],
    unit: usize,
    positions: impl Iterator<Item = usize>,
    meter: &mut Meter,
) -> Option<usize> {
    let links = instance.arcs[unit].iter().filter_map(|arc| Some((&arc.costs, placed[arc.other]?)));
    let (mut links, mut best) = (Vec::from_iter(links), None);
    for position in positions {
        // Each link counts above its least, so a position is out as soon as some of them make it no better.
        let (mut rank, mut read) = ((0, instance.units[unit][position]), 0);
        let is_better = |rank| best.is_none_or(|(least, _)| rank < least);
        while read < links.len() && is_better(rank) {
            let (costs, other) = links[read];
            match excess(costs.at(position, other), costs.extent().least) {
                Some(excess) => rank.1 += excess,
                // What forbids one position is likely to forbid the next.
                None => {
                    links.swap(rank.0, read);
                    rank.0 += 1;
                }
            }
            read += 1;
        }
        if is_better(rank) {
            best = Some((rank, position));
        }
        if meter.spend(Work((2 + 10 * read) as f64)).is_err() {
            break;
        }
    }
    best.map(|(_, position)| position)
}

/// The rules that a unit at `position` breaks with the units placed so far, and what it costs otherwise.
fn added(instance: &Instance, placed: &[Option<usize>], unit: usize, position: usize) -> (usize, Cost) {
    let links = instance.arcs[unit].iter().filter_map(|arc| Some(arc.costs.at(position, placed[arc.other]?)));
    links.chain([instance.units[unit][position]]).fold((0, 0), |(broken, sum), cost| match cost {
        FORBIDDEN => (broken + 1, sum),
        _ => (broken, sum + cost),
    })
}

/// Up to `count` positions with room to which a unit can move most cheaply while the others stand still.
pub(super) fn cheapest_moves(
    instance: &Instance,
    domains: &Domains,
    layout: &[usize],
    unit: usize,
    count: usize,
) -> Vec<usize> {
    let (placed, spare): (Vec<_>, _) = (layout.iter().copied().map(Some).collect(), instance.spare(layout));
    let open = domains[unit].iter().filter(|&&at| at != layout[unit] && spare[at] >= instance.sizes[unit]);
    let mut moves: Vec<_> = open.map(|&at| (added(instance, &placed, unit, at), at)).collect();
    if moves.len() > count {
        moves.select_nth_unstable(count);
    }
    moves.iter().take(count).map(|entry| entry.1).collect()
}
