//! A witness for every connected graph that is not a chain.
//!
//! A graph has a proper interval order unless it holds a branch, a ring, or one of two figures on a triangle
//! (Wegner, 1967). If it has one and is still no chain, it lacks links.

use super::Witness;
use super::graph::{Graph, UNREACHED, ranks};
use super::interval::proper_order;
use crate::base::minimal::minimal_subset;

pub(super) fn find(graph: &Graph) -> Witness {
    match proper_order(graph) {
        Some(order) => uneven(graph, &order),
        None => branch(graph).or_else(|| ring(graph)).unwrap_or_else(|| small_figure(graph)),
    }
}

fn uneven(graph: &Graph, order: &[usize]) -> Witness {
    let n = graph.span(order);
    let clique =
        order.windows(n + 1).find(|window| graph.linked(window[0], window[n])).unwrap_or(order).to_vec();
    let pairs = (0..order.len()).flat_map(|a| order[a + 1..].iter().take(n).map(move |&b| (order[a], b)));
    Witness::Uneven { clique, missing: pairs.filter(|&(a, b)| !graph.linked(a, b)).take(4).collect() }
}

/// A quick look, which may miss a branch.
fn branch(graph: &Graph) -> Option<Witness> {
    graph.vertices().find_map(|hub| {
        let mut arms: Vec<usize> = Vec::new();
        for &next in graph.neighbours(hub) {
            if arms.len() < 3 && arms.iter().all(|&arm| !graph.linked(arm, next)) {
                arms.push(next);
            }
        }
        Some(Witness::Branch { hub, arms: arms.try_into().ok()? })
    })
}

/// Maximum cardinality search (Tarjan and Yannakakis, 1984). At the first vertex whose visited neighbours are not
/// all linked, a ring runs through it and the vertices visited before it.
fn ring(graph: &Graph) -> Option<Witness> {
    let order = cardinality_order(graph);
    let place = ranks(&order);
    let earlier = |vertex: usize| {
        let place = &place;
        graph.neighbours(vertex).iter().copied().filter(move |&other| place[other] < place[vertex])
    };
    let vertex = order.iter().copied().find(|&vertex| {
        let latest = earlier(vertex).max_by_key(|&other| place[other]);
        latest.is_some_and(|latest| {
            earlier(vertex).any(|other| other != latest && !graph.linked(other, latest))
        })
    })?;
    // Look for a group of earlier vertices, none of them next to `vertex`, that touches two unlinked neighbours.
    let open = |other: usize| place[other] < place[vertex] && !graph.linked(vertex, other);
    let closed =
        || -> Vec<usize> { graph.vertices().map(|other| if open(other) { UNREACHED } else { 0 }).collect() };
    let mut levels = closed();
    let (a, b) = graph.vertices().find_map(|start| {
        let group = (levels[start] == UNREACHED).then(|| graph.flood(start, &mut levels))?;
        let touched = || group.iter().flat_map(|&member| graph.neighbours(member).iter().copied());
        let touched = || touched().filter(|&other| place[other] < place[vertex] && !open(other));
        let latest = touched().max_by_key(|&other| place[other])?;
        Some((latest, touched().find(|&other| other != latest && !graph.linked(other, latest))?))
    })?;
    let mut levels = closed();
    levels[b] = UNREACHED;
    graph.flood(a, &mut levels);
    let mut ring = vec![vertex, b];
    for level in (1..levels[b]).rev() {
        ring.push(*graph.neighbours(ring[ring.len() - 1]).iter().find(|&&other| levels[other] == level)?);
    }
    ring.push(a);
    Some(Witness::Ring(ring))
}

fn cardinality_order(graph: &Graph) -> Vec<usize> {
    let mut counts: Vec<Option<usize>> = vec![Some(0); graph.len()];
    let mut queue: std::collections::BinaryHeap<(usize, usize)> =
        graph.vertices().map(|vertex| (0, !vertex)).collect();
    let mut order = Vec::new();
    while let Some((_, key)) = queue.pop() {
        if counts[!key].take().is_some() {
            order.push(!key);
            for &other in graph.neighbours(!key) {
                if let Some(count) = &mut counts[other] {
                    *count += 1;
                    queue.push((*count, !other));
                }
            }
        }
    }
    order
}

/// With no ring, a least set of vertices that has no proper order is a branch or a figure on a triangle.
fn small_figure(graph: &Graph) -> Witness {
    let mut kept =
        minimal_subset(graph.vertices().collect(), |kept| proper_order(&graph.induced(kept)).is_none());
    let all = kept.clone();
    kept.sort_by_key(|&vertex| !all.iter().filter(|&&other| graph.linked(vertex, other)).count());
    match kept[..] {
        [hub, a, b, c] => Witness::Branch { hub, arms: [a, b, c] },
        [a, b, c, x, y, z] => Witness::Triangle { corners: [a, b, c], tips: [x, y, z] },
        _ => unreachable!("these are the only least graphs with no ring and no proper order"),
    }
}
