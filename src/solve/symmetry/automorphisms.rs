//! Finding automorphisms: the permutations of the positions that change nothing.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use crate::solve::instance::{Domains, Instance};

/// A floor has a handful of automorphisms, and any subset of them is safe to use.
const MOST_AUTOMORPHISMS: usize = 128;
/// Some hundredths of a second, which a search of any length repays.
const STEPS: usize = 5_000_000;

/// Two pairs of positions are of one class exactly when every cost, capacity and domain treats them alike.
pub(super) struct PairClasses {
    count: usize,
    cells: Vec<usize>,
    /// A hash of each position's classes, in any order.
    profiles: Vec<u64>,
}

impl PairClasses {
    /// `None` if the positions plainly all differ, or are too many to compare.
    pub fn new(instance: &Instance, domains: &Domains) -> Option<Self> {
        let count = instance.rooms.len();
        let column = |at: usize| -> Vec<_> {
            let costs = domains
                .iter()
                .zip(&instance.units)
                .map(|(domain, costs)| domain.binary_search(&at).ok().map(|_| costs[at]));
            costs.chain([Some(instance.rooms[at])]).collect()
        };
        let kinds = numbered((0..count).map(column));
        if kinds.last() == Some(&(count - 1)) || count * count * (instance.edges.len() + 5) > 5 * STEPS {
            return None;
        }
        let pairs = || (0..count).flat_map(|p| (0..count).map(move |q| (p, q)));
        let mut cells = numbered(pairs().map(|(p, q)| (kinds[p], kinds[q], p == q)));
        for edge in instance.edges.iter() {
            cells = numbered(pairs().zip(cells).map(|((p, q), class)| (class, edge.costs.at(p, q))));
        }
        // Hashes, which are meant to wrap. They only spare comparisons: `keeps` decides.
        let mix = |class: &usize| FxBuildHasher.hash_one(class).rotate_left(29).wrapping_pow(3);
        let profiles =
            cells.chunks(count).map(|row| row.iter().map(mix).fold(0, u64::wrapping_add)).collect();
        Some(Self { count, cells, profiles })
    }

    /// Whether taking p to `p_image` and q to `q_image` keeps the classes between them.
    fn keeps(&self, [p, p_image]: [usize; 2], [q, q_image]: [usize; 2]) -> bool {
        let class = |p: usize, q: usize| self.cells[p * self.count + q];
        class(p, q) == class(p_image, q_image) && class(q, p) == class(q_image, p_image)
    }

    /// The sets in which any two positions can be exchanged.
    pub fn copies(&self) -> Vec<Vec<usize>> {
        let exchangeable = |p: usize, q: usize| {
            let image = |other: usize| {
                if other == p {
                    q
                } else if other == q {
                    p
                } else {
                    other
                }
            };
            self.profiles[p] == self.profiles[q]
                && (0..self.count).all(|other| self.keeps([p, q], [other, image(other)]))
        };
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for position in 0..self.count {
            match sets.iter_mut().find(|set| exchangeable(set[0], position)) {
                Some(set) => set.push(position),
                None => sets.push(vec![position]),
            }
        }
        sets.retain(|set| set.len() > 1);
        sets
    }

    /// Permutations that keep every class, leaving out the identity and those that only reorder `copies`.
    pub fn automorphisms(&self, copies: &[Vec<usize>]) -> Vec<Arc<[usize]>> {
        let mut earlier_copy = vec![None; self.count];
        for pair in copies.iter().flat_map(|set| set.windows(2)) {
            earlier_copy[pair[1]] = Some(pair[0]);
        }
        let (mut found, mut images, mut next, mut steps) = (Vec::new(), Vec::<usize>::new(), 0, 0);
        while steps < STEPS && found.len() < MOST_AUTOMORPHISMS {
            let from = images.len();
            let suits = |&to: &usize| {
                steps += 1 + from / 4;
                self.profiles[from] == self.profiles[to]
                    && earlier_copy[to] == earlier_copy[from].map(|copy| images[copy])
                    && self.keeps([from, to], [from, to])
                    && images.iter().enumerate().all(|(old, &new)| self.keeps([from, to], [old, new]))
            };
            if from == self.count {
                found.push(Arc::from(&images[..]));
            } else if let Some(to) = (next..self.count).find(suits) {
                images.push(to);
                next = 0;
                continue;
            }
            let Some(last) = images.pop() else { break };
            next = last + 1;
        }
        found.into_iter().skip(1).collect()
    }
}

/// Numbers equal keys alike, in order of first appearance.
fn numbered<K: std::hash::Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<usize> {
    let mut seen = indexmap::IndexSet::with_hasher(FxBuildHasher);
    keys.map(|key| seen.insert_full(key).0).collect()
}
