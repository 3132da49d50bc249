//! Elimination orders for graphs of any shape.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::graph::Graph;
use crate::base::budget::{self, Held};

/// Above this degree the fill is bounded rather than counted: no table that wide can be built.
const COUNTED_DEGREE: usize = 40;

/// Past this many steps the rest of the graph is taken as one clique.
const STEPS: usize = 100_000_000;

/// About what a vertex takes in the sets and the queue, and what each end of an edge does.
const VERTEX_BYTES: usize = 200;
const END_BYTES: usize = 18;

pub(crate) struct Elimination {
    pub order: Vec<usize>,
    /// The most neighbours that a vertex has when it is eliminated.
    pub width: usize,
}

/// A greedy order that adds the least fill, weighing each added edge by the product of its ends' `sizes`.
/// Gives up as soon as a vertex and its neighbours have more than `most_cells` combinations.
pub(crate) fn min_fill(graph: &Graph, sizes: &[usize], most_cells: f64) -> Option<Elimination> {
    let mut ends = 2 * graph.edge_count();
    let mut held = Held::of(VERTEX_BYTES * graph.len() + END_BYTES * ends);
    let mut neighbours: Vec<FxHashSet<usize>> = graph
        .vertices()
        .inspect(|_| budget::look())
        .map(|vertex| graph.neighbours(vertex).iter().copied().collect())
        .collect();
    let mut scores: Vec<_> =
        graph.vertices().map(|vertex| score(&neighbours, sizes, vertex, most_cells)).collect();
    let mut queue: BTreeSet<_> = scores.iter().copied().zip(graph.vertices()).collect();
    let (mut order, mut width, mut steps) = (Vec::new(), 0, 0);
    while let Some((Score { too_large, .. }, vertex)) = queue.pop_first() {
        if too_large && most_cells.is_finite() {
            return None;
        }
        order.push(vertex);
        let around: Vec<usize> = std::mem::take(&mut neighbours[vertex]).into_iter().collect();
        width = width.max(around.len());
        steps += around.len().pow(2);
        if steps > STEPS {
            width = width.max(queue.len());
            order.extend(queue.iter().map(|entry| entry.1));
            return most_cells.is_infinite().then_some(Elimination { order, width });
        }
        let mut touched: FxHashSet<usize> = around.iter().copied().collect();
        ends -= 2 * around.len();
        for (index, &a) in around.iter().enumerate() {
            neighbours[a].remove(&vertex);
            let earlier = neighbours[a].len();
            for &b in &around[..index] {
                if neighbours[a].insert(b) && neighbours[b].insert(a) && around.len() <= COUNTED_DEGREE {
                    touched
                        .extend(neighbours[a].intersection(&neighbours[b]).filter(|&&other| other != vertex));
                }
            }
            ends += 2 * (neighbours[a].len() - earlier);
            held.add((VERTEX_BYTES * graph.len() + END_BYTES * ends).saturating_sub(held.bytes()));
        }
        for other in touched {
            queue.remove(&(scores[other], other));
            scores[other] = score(&neighbours, sizes, other, most_cells);
            queue.insert((scores[other], other));
        }
    }
    Some(Elimination { order, width })
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    too_large: bool,
    fill: u64,
    cells: u64,
}

fn score(neighbours: &[FxHashSet<usize>], sizes: &[usize], vertex: usize, most_cells: f64) -> Score {
    budget::look();
    let around = &neighbours[vertex];
    let hopeless = Score { too_large: true, fill: around.len() as u64, cells: u64::MAX };
    if around.len() > COUNTED_DEGREE {
        return hopeless;
    }
    let cells =
        around.iter().fold(sizes[vertex] as u64, |cells, &other| cells.saturating_mul(sizes[other] as u64));
    if cells as f64 > most_cells {
        return hopeless;
    }
    let (around, mut fill) = (Vec::from_iter(around.iter().copied()), 0);
    for (index, &a) in around.iter().enumerate() {
        let unlinked = around[..index].iter().filter(|b| !neighbours[a].contains(b));
        fill += (sizes[a] * unlinked.map(|&b| sizes[b]).sum::<usize>()) as u64;
    }
    Score { too_large: false, fill, cells }
}
