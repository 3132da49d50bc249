//! Symmetries of a problem, for orbital branching: once a unit has been tried at a position, none of its twins
//! need be tried at any image of that position under an automorphism.
//!
//! Finding them is a heuristic under a budget, but each one is checked against every cost.

mod automorphisms;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::automorphisms::PairClasses;
use crate::solve::driver::Solver;
use crate::solve::instance::{Domains, Instance};

/// A unit is compared with this many classes of twins, which keeps the time linear.
const TWIN_CLASSES: usize = 200;

#[derive(Clone, Default)]
pub(crate) struct Symmetry {
    /// Permutations of the positions that change no cost, capacity or domain.
    pub automorphisms: Vec<Arc<[usize]>>,
    /// Sets of units that can trade places in any placement.
    pub twins: Vec<Vec<usize>>,
    /// Sets of positions of which any two can be exchanged. As automorphisms they would be too many to list.
    pub copies: Vec<Vec<usize>>,
}

impl Symmetry {
    pub fn of(solver: Solver, domains: &Domains) -> Self {
        if solver.tuning.symmetry { Self::find(solver.instance, domains) } else { Self::default() }
    }

    fn find(instance: &Instance, domains: &Domains) -> Self {
        let classes = PairClasses::new(instance, domains);
        let copies = classes.as_ref().map_or(Vec::new(), PairClasses::copies);
        Self {
            automorphisms: classes.map_or(Vec::new(), |classes| classes.automorphisms(&copies)),
            twins: twins(instance, domains),
            copies,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.automorphisms.is_empty() && self.twins.is_empty() && self.copies.is_empty()
    }

    /// The units and positions whose every combination is as good as `unit` at `position`.
    pub fn orbit(&self, unit: usize, position: usize) -> (Vec<usize>, Vec<usize>) {
        let mut positions = vec![position];
        let mut done = 0;
        while let Some(&from) = positions.get(done) {
            for image in self
                .automorphisms
                .iter()
                .map(|automorphism| automorphism[from])
                .chain(set_of(&self.copies, from))
            {
                if !positions.contains(&image) {
                    positions.push(image);
                }
            }
            done += 1;
        }
        (set_of(&self.twins, unit), positions)
    }

    /// What is left once `unit` stands at `position`.
    pub fn fixing(&self, unit: usize, position: usize) -> Self {
        let automorphisms = self
            .automorphisms
            .iter()
            .filter(|automorphism| automorphism[position] == position)
            .cloned()
            .collect();
        Self { automorphisms, twins: without(&self.twins, unit), copies: without(&self.copies, position) }
    }
}

fn set_of(sets: &[Vec<usize>], member: usize) -> Vec<usize> {
    sets.iter().find(|set| set.contains(&member)).cloned().unwrap_or_else(|| vec![member])
}

fn without(sets: &[Vec<usize>], member: usize) -> Vec<Vec<usize>> {
    let rest = |set: &Vec<usize>| set.iter().copied().filter(|&other| other != member).collect::<Vec<_>>();
    sets.iter().map(rest).filter(|set| set.len() > 1).collect()
}

fn twins(instance: &Instance, domains: &Domains) -> Vec<Vec<usize>> {
    let costs_to = |unit: usize, other: usize| {
        let arcs = &instance.arcs[unit];
        arcs.binary_search_by_key(&other, |arc| arc.other).ok().map(|index| &arcs[index].costs)
    };
    let same_links = |a: usize, b: usize| {
        instance.arcs[a]
            .iter()
            .all(|arc| costs_to(b, if arc.other == b { a } else { arc.other }) == Some(&arc.costs))
    };
    let mut alike: FxHashMap<_, Vec<Vec<usize>>> = FxHashMap::default();
    for (unit, domain) in domains.iter().enumerate() {
        let key = (instance.sizes[unit], instance.arcs[unit].len(), &instance.units[unit], domain);
        let classes = alike.entry(key).or_default();
        match classes.iter_mut().rev().take(TWIN_CLASSES).find(|class| same_links(unit, class[0])) {
            Some(class) => class.push(unit),
            None => classes.push(vec![unit]),
        }
    }
    let mut twins: Vec<Vec<usize>> = alike.into_values().flatten().filter(|class| class.len() > 1).collect();
    twins.sort();
    twins
}
