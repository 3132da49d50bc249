//! Proper interval orders, in which each unit and its neighbours are consecutive. Every chain's order is one.
//! The method is that of Corneil, Kim, Natarajan, Olariu and Sprague (1995).

use super::graph::{Graph, UNREACHED, ranks};

pub(super) fn proper_order(graph: &Graph) -> Option<Vec<usize>> {
    let mut levels = vec![UNREACHED; graph.len()];
    let mut order = Vec::with_capacity(graph.len());
    for start in graph.vertices() {
        if levels[start] != UNREACHED {
            continue;
        }
        let end = far_end(graph, start, &mut levels);
        let mut group = graph.flood(end, &mut levels);
        let lean = |vertex: usize| -> isize {
            graph
                .neighbours(vertex)
                .iter()
                .map(|&other| levels[other] as isize - levels[vertex] as isize)
                .sum()
        };
        group.sort_by_cached_key(|&vertex| (levels[vertex], lean(vertex), vertex));
        order.extend(group);
    }
    let place = ranks(&order);
    let is_consecutive = |vertex: usize| {
        let places = graph.neighbours(vertex).iter().map(|&other| place[other]);
        let (first, last) =
            places.fold((place[vertex], place[vertex]), |(first, last), at| (first.min(at), last.max(at)));
        last - first == graph.degree(vertex)
    };
    graph.vertices().all(is_consecutive).then_some(order)
}

/// A vertex of least degree among those farthest from `start`. Leaves `levels` as it found them.
pub(super) fn far_end(graph: &Graph, start: usize, levels: &mut [usize]) -> usize {
    let group = graph.flood(start, levels);
    let end = group.iter().copied().min_by_key(|&vertex| (!levels[vertex], graph.degree(vertex), vertex));
    for &vertex in &group {
        levels[vertex] = UNREACHED;
    }
    end.unwrap_or(start)
}
