//! Beam search: the dynamic programme with only its most promising states kept. It ignores capacities.

use rustc_hash::FxHashSet;

use super::network::Network;
use crate::solve::arithmetic::{INFINITE, plus};
use crate::solve::driver::Control;
use crate::solve::instance::Placement;

/// A state of the previous step, extended by a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    cost: i64,
    parent: u32,
    value: u32,
}

/// Decides the nodes last to first, so that a forward sweep just made serves as the look-ahead.
pub(crate) fn beam(network: &Network, width: usize, control: &Control) -> Option<Placement> {
    let nodes = &network.nodes;
    let earliest_neighbour =
        |index: usize| nodes[index].ends.iter().map(|end| network.pairs[end.0].nodes[0]).min();
    let earliest: Vec<usize> =
        (0..nodes.len()).map(|index| earliest_neighbour(index).unwrap_or(index)).collect();
    // A state is the values of the frontier: the decided nodes that have an undecided neighbour.
    let (mut frontier, mut states, mut costs) = (Vec::<usize>::new(), Vec::<u32>::new(), vec![0]);
    let mut trail: Vec<Vec<(u32, u32)>> = Vec::new();
    for index in (0..nodes.len()).rev() {
        let choices = best_choices(network, index, &frontier, &states, &costs, 2 * width, control)?;
        let kept: Vec<usize> = (0..frontier.len()).filter(|&slot| earliest[frontier[slot]] < index).collect();
        let joins = earliest[index] < index;
        let (mut seen, mut next, mut steps) = (FxHashSet::default(), Vec::new(), Vec::new());
        costs.clear();
        for Choice { cost, parent, value } in choices {
            let (start, old) = (next.len(), &states[parent as usize * frontier.len()..]);
            next.extend(kept.iter().map(|&slot| old[slot]).chain(joins.then_some(value)));
            // A hash, which is meant to wrap. A collision only drops a state.
            let mix = |hash: u64, &value: &u32| {
                (hash.rotate_left(23) ^ u64::from(value)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
            };
            if costs.len() < width && seen.insert(next[start..].iter().fold(1, mix)) {
                costs.push(cost);
                steps.push((parent, value));
            } else {
                next.truncate(start);
            }
        }
        frontier = kept.iter().map(|&slot| frontier[slot]).chain(joins.then_some(index)).collect();
        states = next;
        trail.push(steps);
    }
    let mut placement: Placement = network.domains().iter().map(|domain| domain[0]).collect();
    let mut state = 0;
    for (node, steps) in nodes.iter().zip(trail.iter().rev()) {
        let (parent, value) = *steps.get(state)?;
        (state, placement[node.unit]) = (parent as usize, node.positions[value as usize]);
    }
    Some(placement)
}

/// The `count` cheapest ways to extend a state to the node, cheapest first.
fn best_choices(
    network: &Network,
    index: usize,
    frontier: &[usize],
    states: &[u32],
    costs: &[i64],
    count: usize,
    control: &Control,
) -> Option<Vec<Choice>> {
    let node = &network.nodes[index];
    let table = |&(pair, _): &(usize, usize)| {
        let pair = &network.pairs[pair];
        let lines = (0..network.nodes[pair.nodes[1]].costs.len()).flat_map(|value| pair.line(1, value));
        Some((
            frontier.iter().position(|&node| node == pair.nodes[1])?,
            lines.map(|term| term.min(INFINITE)).collect::<Vec<_>>(),
        ))
    };
    let tables: Vec<_> = node.ends.iter().filter(|end| end.1 == 0).filter_map(table).collect();
    let (mut choices, mut worst, mut sums) = (Vec::new(), network.slack(), Vec::new());
    for (parent, &base) in costs.iter().enumerate() {
        if parent % 256 == 0 {
            control.check().ok()?;
        }
        sums.clone_from(&node.costs);
        for (slot, cells) in &tables {
            let line = &cells[states[parent * frontier.len() + slot] as usize * sums.len()..];
            for (sum, cell) in sums.iter_mut().zip(line) {
                *sum = plus(*sum, *cell).min(INFINITE);
            }
        }
        let good = sums.iter().enumerate().filter(|&(_, &sum)| sum <= worst - base);
        choices.extend(good.map(|(value, sum)| Choice {
            cost: base + sum,
            parent: parent as u32,
            value: value as u32,
        }));
        if choices.len() > 2 * count {
            worst = choices.select_nth_unstable(count).1.cost - 1;
            choices.truncate(count + 1);
        }
    }
    choices.sort_unstable();
    choices.truncate(count);
    Some(choices)
}
