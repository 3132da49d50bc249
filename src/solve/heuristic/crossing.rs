//! The best of two layouts, part by part.

use rustc_hash::FxHashMap;

use crate::problem::{Cost, FORBIDDEN};
use crate::solve::instance::{Instance, UNLIMITED};

/// A cost, in which a broken rule outweighs any total.
pub(super) fn weight(cost: Cost) -> i128 {
    if cost == FORBIDDEN { 1 << 80 } else { cost.into() }
}

/// Takes from `other` each part that is no dearer there. The units that the two place differently fall into parts
/// that compete for no position, and whose gains add up. So the result fits the capacities if both do, and is no
/// dearer than either.
pub(super) fn cross(instance: &Instance, layout: &mut [usize], other: &[usize]) {
    let differing: Vec<usize> = (0..layout.len()).filter(|&unit| layout[unit] != other[unit]).collect();
    let (mut parts, mut visitors) = (Parts(Vec::from_iter(0..layout.len())), FxHashMap::default());
    let mut changes = Vec::new();
    for &unit in &differing {
        let (old, new) = (layout[unit], other[unit]);
        for position in [old, new].into_iter().filter(|&position| instance.rooms[position] != UNLIMITED) {
            parts.join(unit, *visitors.entry(position).or_insert(unit));
        }
        let mut change = weight(instance.units[unit][new]) - weight(instance.units[unit][old]);
        for arc in &instance.arcs[unit] {
            let gain = |there: usize| weight(arc.costs.at(new, there)) - weight(arc.costs.at(old, there));
            let (alone, together) = (gain(layout[arc.other]), gain(other[arc.other]));
            if alone != together {
                parts.join(unit, arc.other);
            }
            // The two units of a link move one after the other.
            change += if unit < arc.other { alone } else { together };
        }
        changes.push(change);
    }
    let mut totals = FxHashMap::<usize, i128>::default();
    for (&unit, change) in differing.iter().zip(changes) {
        *totals.entry(parts.root(unit)).or_default() += change;
    }
    for unit in differing {
        if totals[&parts.root(unit)] <= 0 {
            layout[unit] = other[unit];
        }
    }
}

/// Disjoint sets, as each member's parent.
struct Parts(Vec<usize>);

impl Parts {
    fn root(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a] = b;
    }
}
