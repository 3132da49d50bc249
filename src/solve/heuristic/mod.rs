//! Good layouts without proof. Each is seeded and counts steps, not time, so it gives the same answer everywhere.

mod anneal;
mod beam;
mod crossing;
mod lineages;
mod moves;
mod reheat;
#[cfg(test)]
mod tests;

pub(super) use anneal::anneal;
pub(super) use beam::beam;
pub(super) use lineages::Lineages;

use super::instance::{Domains, Instance};
use crate::problem::lattice::Lattice;
use crate::problem::{Cost, FORBIDDEN, Placement};

/// Puts each unit in turn where it adds least, the most constrained first if there are capacities. The result fits
/// the capacities but may break a rule.
pub(super) fn greedy(instance: &Instance, domains: &Domains, order: &[usize]) -> Option<Placement> {
    completed(instance, domains, order, &[])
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

/// For each unit: its position, those `stride` lines around it and on the next layers, and the hint's.
pub(super) fn nearby(
    lattice: &Lattice,
    domains: &Domains,
    layout: &[usize],
    stride: isize,
    hint: &[Option<usize>],
) -> Domains {
    let around = |((domain, &position), &hinted): ((&Vec<usize>, &usize), &Option<usize>)| {
        let level = (0..9).map(|way| [(way / 3 - 1) * stride, (way % 3 - 1) * stride, 0]);
        let near = level.chain([[0, 0, -1], [0, 0, 1]]).filter_map(|by| lattice.shifted(position, by));
        let mut open: Vec<usize> =
            near.chain(hinted).filter(|at| *at == position || domain.binary_search(at).is_ok()).collect();
        open.sort_unstable();
        open.dedup();
        open
    };
    domains.iter().zip(layout).zip(hint).map(around).collect()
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
