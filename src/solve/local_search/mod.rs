//! Good placements without proof, for units that take no room.

mod crowded;
mod moves;
mod restarts;
#[cfg(test)]
mod tests;
mod walk;

pub(super) use self::restarts::Annealing;
use super::driver::{Run, Solver};
use super::instance::{Domains, Instance, Placement};
use crate::problem::{Cost, FORBIDDEN};

/// Offers the caller's layout, completed and repaired if it must be.
pub(super) fn offer_start(run: &mut Run) {
    let Solver { instance, order, start: Some(start), .. } = run.solver else { return };
    let hint = Vec::from_iter(start.iter().map(|pose| pose.map(|pose| pose.position)));
    run.offer_unturned(completed(instance, run.domains, order, &hint));
}

pub(super) fn offer_greedy(run: &mut Run) {
    run.offer_unturned(greedy(run.solver.instance, run.domains, run.solver.order));
}

/// Puts each unit in turn where it adds least, the most constrained first if there are capacities. The result fits
/// the capacities but may break a rule.
pub(super) fn greedy(instance: &Instance, domains: &Domains, order: &[usize]) -> Option<Placement> {
    completed(instance, domains, order, &[]).or_else(|| {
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
    instance: &Instance,
    domains: &Domains,
    order: &[usize],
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
    for unit in order {
        if placed[unit].is_none() {
            let open = domains[unit].iter().copied().filter(|&at| spare[at] >= instance.sizes[unit]);
            let position = open.min_by_key(|&at| added(instance, &placed, unit, at))?;
            spare[position] -= instance.sizes[unit];
            placed[unit] = Some(position);
        }
    }
    placed.into_iter().collect()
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
