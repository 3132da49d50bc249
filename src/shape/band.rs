//! Orders in which no link spans more than n places. Deciding this is NP-hard, so bounds and a search under a
//! fixed budget give an order, a proof that there is none, or neither.

use super::band_search::{Found, search};
use super::chain::recognise;
use super::graph::{Edge, Graph, UNREACHED};
use super::interval::far_end;
use super::{Kind, Shape, Witness};
use crate::base::minimal::minimal_subset;

/// The steps of one search, beyond those that one pass over the graph needs.
const SEARCH_STEPS: usize = 12_000_000;
const QUICK_STEPS: usize = 300_000;
const BOUND_STEPS: usize = 5_000_000;

pub(super) fn check(graph: &Graph, declared: Option<usize>) -> Result<Shape, Witness> {
    let (least, proof) = lower_bound(graph);
    if let Some(proof) = proof.filter(|_| declared.is_some_and(|n| n < least)) {
        return Err(proof);
    }
    let mut band = Band::new(graph, least);
    band.narrow(QUICK_STEPS, 0);
    match declared {
        None => band.narrow(SEARCH_STEPS, 0),
        Some(n) => band.narrow(SEARCH_STEPS, n),
    }
    let n = band.width();
    if let Some(declared) = declared.filter(|&declared| n > declared) {
        return Err(band
            .refuted
            .map_or(Witness::NotFound { best: n }, |group| exhausted(graph, &group, declared)));
    }
    let proved_least = n <= band.least;
    Ok(Shape { kind: Kind::Band, n, order: band.order(), proved_least })
}

/// A narrow order, found with no search.
pub(super) fn sweep(graph: &Graph) -> Vec<usize> {
    Band::new(graph, 0).order()
}

/// A width that `check` is sure to reach.
pub(super) fn quick_width(graph: &Graph) -> usize {
    let mut band = Band::new(graph, lower_bound(graph).0);
    band.narrow(QUICK_STEPS, 0);
    band.width()
}

struct Band {
    parts: Vec<Part>,
    /// No order is narrower.
    least: usize,
    /// The group on which the last search ruled out every order.
    refuted: Option<Vec<usize>>,
}

struct Part {
    group: Vec<usize>,
    graph: Graph,
    order: Vec<usize>,
    width: usize,
}

impl Band {
    fn new(graph: &Graph, least: usize) -> Self {
        let part = |group: Vec<usize>| {
            let graph = graph.induced(&group);
            let order = first_order(&graph);
            Part { width: graph.span(&order), group, graph, order }
        };
        Self { parts: graph.groups().into_iter().map(part).collect(), least, refuted: None }
    }

    fn order(&self) -> Vec<usize> {
        self.parts.iter().flat_map(|part| part.order.iter().map(|&vertex| part.group[vertex])).collect()
    }

    fn width(&self) -> usize {
        self.parts.iter().map(|part| part.width).max().unwrap_or(0)
    }

    /// Searches for narrower orders until one search fails or `enough` is reached.
    fn narrow(&mut self, steps: usize, enough: usize) {
        let size = |part: &Part| part.graph.len() + part.graph.edge_count();
        let mut budget = 2 * steps + 300 * self.parts.iter().map(size).sum::<usize>().min(2_000_000);
        self.refuted = None;
        while let Some(goal) = self.width().checked_sub(1).filter(|&goal| goal >= enough.max(self.least)) {
            for part in self.parts.iter_mut().filter(|part| part.width > goal) {
                let mut try_width = |width| {
                    let mut allowed = budget.min(steps + 100 * size(part));
                    budget -= allowed;
                    let found = search(&part.graph, width, &mut allowed);
                    budget += allowed;
                    found
                };
                // A proof is often within reach at the width asked for, though not at one between.
                let found = match try_width(goal) {
                    Found::Unknown if (1..goal).contains(&enough) => (enough, try_width(enough)),
                    found => (goal, found),
                };
                match found {
                    (_, Found::Order(order)) => (part.width, part.order) = (part.graph.span(&order), order),
                    (width, Found::Impossible) => {
                        (self.least, self.refuted) = (width + 1, Some(part.group.clone()));
                        return;
                    }
                    (_, Found::Unknown) => return,
                }
            }
        }
        if self.least > enough && self.width() > enough {
            let refutes = |part: &&Part| {
                part.width > enough && search(&part.graph, enough, &mut { steps }) == Found::Impossible
            };
            self.refuted =
                self.parts.iter().filter(|_| enough > 0).find(refutes).map(|part| part.group.clone());
        }
    }
}

/// The narrowest of the Cuthill-McKee orders from a few starts.
fn first_order(graph: &Graph) -> Vec<usize> {
    if let Some((_, order)) = recognise(graph) {
        return order;
    }
    let mut levels = vec![UNREACHED; graph.len()];
    let end = far_end(graph, 0, &mut levels);
    let mut starts: Vec<usize> = graph.vertices().collect();
    starts.sort_by_key(|&vertex| graph.degree(vertex));
    starts.truncate(if graph.len() <= 200 { 30 } else { 2 });
    let from = |start: usize| {
        let (mut order, mut seen) = (vec![start], vec![false; graph.len()]);
        seen[start] = true;
        for done in 0..graph.len() {
            let known = order.len();
            order.extend(
                graph
                    .neighbours(order[done])
                    .iter()
                    .filter(|&&next| !std::mem::replace(&mut seen[next], true)),
            );
            order[known..].sort_by_key(|&vertex| graph.degree(vertex));
        }
        order
    };
    let orders = [end, far_end(graph, end, &mut levels)].into_iter().chain(starts).map(from);
    orders.min_by_key(|order| graph.span(order)).unwrap_or_default()
}

/// A width below which there is no order, and the plainest reason.
fn lower_bound(graph: &Graph) -> (usize, Option<Witness>) {
    let (mut least, mut proof) = (0, None);
    let mut hubs: Vec<usize> = graph.vertices().collect();
    hubs.sort_by_key(|&vertex| !graph.degree(vertex));
    hubs.truncate(1 + BOUND_STEPS / (1 + graph.len() + 2 * graph.edge_count()));
    let mut levels = vec![UNREACHED; graph.len()];
    for centre in hubs {
        let reached = graph.flood(centre, &mut levels);
        let mut within = 1;
        for shell in reached[1..].chunk_by(|&a, &b| levels[a] == levels[b]) {
            let radius = levels[shell[0]];
            within += shell.len();
            if (within - 1).div_ceil(2 * radius) > least {
                least = (within - 1).div_ceil(2 * radius);
                proof = Some(Witness::Crowd { centre, radius, units: reached[1..within].to_vec() });
            }
        }
        for &vertex in &reached {
            levels[vertex] = UNREACHED;
        }
        let mut clique = vec![centre];
        for &next in graph.neighbours(centre) {
            if clique.iter().all(|&member| graph.linked(member, next)) {
                clique.push(next);
            }
        }
        if clique.len() - 1 > least {
            (least, proof) = (clique.len() - 1, Some(Witness::Clique(clique)));
        }
    }
    (least, proof)
}

/// As few of a group's links as still have no order.
fn exhausted(graph: &Graph, group: &[usize], n: usize) -> Witness {
    let part = graph.induced(group);
    let mut budget = SEARCH_STEPS;
    let has_no_order = |edges: &[Edge]| {
        let rest = Graph::new(part.len(), edges.iter().copied());
        rest.groups().iter().any(|group| search(&rest.induced(group), n, &mut budget) == Found::Impossible)
    };
    let edges = minimal_subset(part.edges().collect(), has_no_order);
    Witness::Exhausted(edges.into_iter().map(|(a, b)| (group[a], group[b])).collect())
}
