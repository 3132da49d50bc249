//! Moving cost around triangles of units, which pairs alone cannot see.

use fearless_simd::dispatch;
use rustc_hash::FxHashMap;

use super::Network;
use crate::base::bytes::Bytes;
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, magnitude, negated, plus, shifted};
use crate::solve::driver::{Control, End, Work};

/// A triangle that has sent this much is left alone, so that no sum can overflow.
const MOST_SENT: Fixed = 1 << 54;

/// For nodes a < b < c, the pairs ab, ac and bc. Its term is minus the sum of what it has sent them.
#[derive(Clone)]
pub(super) struct Triangle {
    pub nodes: [usize; 3],
    pub pairs: [usize; 3],
    pub sent: [Vec<Fixed>; 3],
}

/// The corners that each of a triangle's pairs joins.
pub(super) const SIDES: [[usize; 2]; 3] = [[0, 1], [0, 2], [1, 2]];

impl Triangle {
    pub fn cells(&self) -> usize {
        self.sent.iter().map(Vec::len).sum()
    }
}

impl Network {
    pub fn has_triangles(&self) -> bool {
        !self.triangles.is_empty()
    }

    fn work_of_triangle(&self, nodes: [usize; 3]) -> Work {
        let [a, b, c] = nodes.map(|node| self.nodes[node].costs.len() as f64);
        Work(150.0 + 0.8 * a * b * c + 6.0 * (a * b + a * c + b * c))
    }

    /// Adds the graph's triangles, if a sweep of them all stays within `work`, for as long as they fit in `bytes`.
    pub fn add_triangles(&mut self, work: Work, mut bytes: Bytes) {
        // With capacities, star prices gain more for the work.
        if self.has_capacities() || self.has_triangles() {
            return;
        }
        let index: FxHashMap<[usize; 2], usize> = self.pairs.iter().map(|pair| pair.nodes).zip(0..).collect();
        let mut found = Vec::new();
        let mut steps = Work::ZERO;
        for (ab, pair) in self.pairs.iter().enumerate() {
            let [a, b] = pair.nodes;
            for &(bc, _) in self.nodes[b].ends.iter().filter(|end| end.1 == 0) {
                let c = self.pairs[bc].nodes[1];
                if let Some(&ac) = index.get(&[a, c]) {
                    found.push((self.work_of_triangle([a, b, c]), [a, b, c], [ab, ac, bc]));
                }
                steps += Work(10.0);
            }
            if steps > work {
                break;
            }
        }
        self.work += steps;
        if steps > work || found.iter().map(|entry| entry.0).sum::<Work>() > work {
            return;
        }
        found.sort_by(|a, b| f64::total_cmp(&a.0.0, &b.0.0));
        for (_, nodes, pairs) in found {
            bytes -=
                Bytes(pairs.iter().map(|&pair| 8 * self.pairs[pair].table.len() + 50).sum::<usize>() as f64);
            if bytes < Bytes::ZERO {
                break;
            }
            self.triangles.push(Triangle {
                nodes,
                pairs,
                sent: pairs.map(|pair| vec![0; self.pairs[pair].table.len()]),
            });
        }
        self.triangles.sort_by_key(|triangle| triangle.nodes);
    }

    /// Gives each of a triangle's pairs a third of the least that the three can cost together (MPLP).
    pub(super) fn sweep_triangles(&mut self, backward: bool, control: &Control) -> Result<(), End> {
        if !self.has_triangles() {
            return Ok(());
        }
        for index in 0..self.nodes.len() {
            self.share(index, self.nodes[index].ends.len(), |_| true);
        }
        self.settle();
        let (mut own, mut least): ([Vec<Fixed>; 3], [Vec<Fixed>; 3]) = Default::default();
        let slack = self.slack();
        for step in 0..self.triangles.len() {
            let index = if backward { self.triangles.len() - 1 - step } else { step };
            if step % 16 == 0 {
                control.check()?;
            }
            self.work += self.work_of_triangle(self.triangles[index].nodes);
            let Triangle { nodes, pairs, sent } = &mut self.triangles[index];
            let sizes = nodes.map(|node| self.nodes[node].costs.len());
            dispatch!(self.level, _ => {
                let mut largest = 0;
                for side in 0..3 {
                    own[side].clear();
                    let cells = self.pairs[pairs[side]].table.iter().zip(&sent[side]);
                    own[side].extend(cells.map(|(&cell, &sent)| shifted(cell, negated(sent))));
                    largest = sent[side].iter().fold(largest, |largest, sent| largest.max(magnitude(*sent)));
                }
                if largest < MOST_SENT {
                    minimise(&own, sizes, &mut least);
                    for side in 0..3 {
                        let cells = self.pairs[pairs[side]].table.iter_mut().zip(&mut sent[side]);
                        for ((cell, sent), (&own, &least)) in cells.zip(own[side].iter().zip(&least[side])) {
                            (*cell, *sent) = if least > slack { (INFINITE, 0) } else { (least / 3, plus(least / 3, negated(own))) };
                        }
                    }
                }
            });
        }
        Ok(())
    }
}

/// For each cell of each side, the least sum of the three sides over the opposite corner.
#[inline(always)]
fn minimise([ab, ac, bc]: &[Vec<Fixed>; 3], [_, b_count, c_count]: [usize; 3], least: &mut [Vec<Fixed>; 3]) {
    for (least, own) in least.iter_mut().zip([ab, ac, bc]) {
        least.clear();
        least.resize(own.len(), INFINITE);
    }
    let [least_ab, least_ac, least_bc] = least;
    let by_a = ab.chunks_exact(b_count).zip(least_ab.chunks_exact_mut(b_count));
    for ((ab, least_ab), (ac, least_ac)) in
        by_a.zip(ac.chunks_exact(c_count).zip(least_ac.chunks_exact_mut(c_count)))
    {
        let by_b = bc.chunks_exact(c_count).zip(least_bc.chunks_exact_mut(c_count));
        for ((&ab, least_ab), (bc, least_bc)) in ab.iter().zip(least_ab).zip(by_b) {
            if ab >= LARGE {
                continue;
            }
            let mut over_c = INFINITE;
            for ((ac, least_ac), (bc, least_bc)) in
                ac.iter().zip(least_ac.iter_mut()).zip(bc.iter().zip(least_bc))
            {
                let sum = plus(plus(ab, *ac), *bc);
                (over_c, *least_ac, *least_bc) = (over_c.min(sum), sum.min(*least_ac), sum.min(*least_bc));
            }
            *least_ab = over_c;
        }
    }
}
