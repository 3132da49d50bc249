use rand::RngExt;
use rand::seq::SliceRandom;

use super::*;
use crate::problem::random::{chain_links, seeded};

const CHAIN: Demand = Demand { kind: Kind::Chain, n: None };

fn checked(graph: &Graph, demand: Demand) -> Result<Shape, Witness> {
    check(graph, demand, &vec![2; graph.len()])
}

/// The least span over every order, by trying each that could beat the best so far.
fn bandwidth(graph: &Graph) -> usize {
    fn extend(graph: &Graph, order: &mut Vec<usize>, span: usize, best: &mut usize) {
        if order.len() == graph.len() {
            *best = span;
        }
        for vertex in graph.vertices() {
            let reach = order
                .iter()
                .position(|&other| graph.linked(other, vertex))
                .map_or(0, |place| order.len() - place);
            if !order.contains(&vertex) && span.max(reach) < *best {
                order.push(vertex);
                extend(graph, order, span.max(reach), best);
                order.pop();
            }
        }
    }
    let mut best = graph.len();
    extend(graph, &mut Vec::new(), 0, &mut best);
    best
}

/// An order of span n has all of an n-chain's links exactly when it has as many.
fn chain_n(graph: &Graph) -> Option<usize> {
    Some(bandwidth(graph))
        .filter(|&n| graph.edge_count() == link_count(graph.len(), n) && (n > 0 || graph.len() == 1))
}

fn changed(graph: &Graph, link: Edge) -> Graph {
    let added = (!graph.linked(link.0, link.1)).then_some(link);
    Graph::new(graph.len(), graph.edges().filter(|&edge| edge != link).chain(added))
}

fn links_among(graph: &Graph, vertices: &[usize]) -> usize {
    graph.induced(vertices).edge_count()
}

fn assert_true_witness(graph: &Graph, witness: &Witness, n_of: impl Fn(&Graph) -> Option<usize>) {
    let holds = match witness {
        Witness::Separate(groups) => {
            groups.len() > 1
                && groups.iter().map(|group| links_among(graph, group)).sum::<usize>() == graph.edge_count()
        }
        Witness::Branch { hub, arms } => {
            arms.iter().all(|&arm| graph.linked(*hub, arm)) && links_among(graph, arms) == 0
        }
        Witness::Ring(ring) => {
            let closed =
                (0..ring.len()).all(|index| graph.linked(ring[index], ring[(index + 1) % ring.len()]));
            closed && ring.len() >= 4 && links_among(graph, ring) == ring.len()
        }
        Witness::Extra { link, n } => {
            graph.linked(link.0, link.1) && n_of(&changed(graph, *link)) == Some(*n)
        }
        Witness::Missing { link, n } => {
            !graph.linked(link.0, link.1) && n_of(&changed(graph, *link)) == Some(*n)
        }
        Witness::Triangle { corners, tips } => {
            let figure = graph.induced(&[*corners, *tips].concat());
            links_among(graph, corners) == 3 && links_among(graph, tips) == 0 && chain_n(&figure).is_none()
        }
        Witness::Uneven { clique, missing } => {
            let n = clique.len() - 1;
            links_among(graph, clique) == n * (n + 1) / 2
                && graph.edge_count() < link_count(graph.len(), n)
                && !missing.is_empty()
        }
        _ => false,
    };
    assert!(holds, "{witness:?} is not true of {graph:?}");
}

fn assert_agrees_with_every_order(graph: &Graph) {
    match checked(graph, CHAIN) {
        Ok(shape) => {
            assert!(chain_n(graph) == Some(shape.n) && graph.span(&shape.order) == shape.n, "{graph:?}")
        }
        Err(witness) => {
            assert_eq!(chain_n(graph), None, "{graph:?}");
            assert_true_witness(graph, &witness, chain_n);
            assert!(checked(graph, advice(graph)).is_ok(), "{graph:?}");
        }
    }
}

fn assert_band_is_exact(graph: &Graph) {
    let least = bandwidth(graph);
    let shape = checked(graph, Demand { kind: Kind::Band, n: None }).unwrap();
    assert_eq!((shape.n, graph.span(&shape.order), shape.proved_least), (least, least, true), "{graph:?}");
    for n in 0..least {
        let holds = match checked(graph, Demand { kind: Kind::Band, n: Some(n) }).unwrap_err() {
            Witness::Crowd { radius, units, .. } => units.len() > 2 * radius * n,
            Witness::Clique(units) => {
                units.len() > n + 1 && links_among(graph, &units) == link_count(units.len(), units.len() - 1)
            }
            Witness::Exhausted(edges) => bandwidth(&Graph::new(graph.len(), edges)) > n,
            _ => false,
        };
        assert!(holds, "band {n} of {graph:?}");
    }
}

#[test]
fn all_graphs_of_up_to_six_vertices_agree_with_trying_every_order() {
    for vertices in 1..=6 {
        let pairs = chain_links(vertices, vertices);
        for mask in 0..1u32 << pairs.len() {
            let graph = Graph::new(
                vertices,
                (0..pairs.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| pairs[bit]),
            );
            assert_agrees_with_every_order(&graph);
            if mask % 7 == 0 {
                assert_band_is_exact(&graph);
            }
        }
    }
}

/// A shuffled n-chain with some pairs toggled.
fn near_chain(seed: u64, vertices: usize, n: usize, changes: usize) -> Graph {
    let random = &mut seeded(seed);
    let mut names: Vec<usize> = (0..vertices).collect();
    names.shuffle(random);
    let mut graph =
        Graph::new(vertices, chain_links(vertices, n).into_iter().map(|(a, b)| (names[a], names[b])));
    for _ in 0..changes {
        let a = random.random_range(0..vertices);
        let reach = if random.random_bool(0.6) { n + 1 } else { vertices - 1 };
        let (a, b) = (names[a], names[(a + random.random_range(1..=reach)) % vertices]);
        graph = changed(&graph, (a.min(b), a.max(b)));
    }
    graph
}

#[test]
fn random_larger_graphs_agree_with_trying_every_order() {
    for seed in 0..500 {
        let graph = near_chain(seed, 7 + seed as usize % 2, 1 + seed as usize % 5, seed as usize % 7);
        assert_agrees_with_every_order(&graph);
        assert_band_is_exact(&graph);
    }
}

#[test]
fn long_chains_are_recognised_and_single_slips_are_named() {
    let n_of = |graph: &Graph| checked(graph, CHAIN).ok().map(|shape| shape.n);
    for seed in 0..1500 {
        let (vertices, n) = (12 + seed as usize % 60, 2 + seed as usize % 7);
        assert_eq!(n_of(&near_chain(seed, vertices, n, 0)), Some(n));
        let slipped = near_chain(seed, vertices, n, 1);
        let witness = checked(&slipped, CHAIN).unwrap_err();
        assert!(
            matches!(witness, Witness::Extra { .. } | Witness::Missing { .. }),
            "seed {seed}: {witness:?}"
        );
        assert_true_witness(&slipped, &witness, n_of);
        let rough = near_chain(seed, vertices, n - 1, 3);
        if let Err(witness) = checked(&rough, CHAIN) {
            assert_true_witness(&rough, &witness, n_of);
        }
    }
}

#[test]
fn a_long_band_with_gaps_is_found() {
    let random = &mut seeded(5);
    let full = near_chain(5, 3000, 3, 0);
    let graph = Graph::new(3000, full.edges().filter(|_| random.random_bool(0.85)));
    assert_eq!(checked(&graph, Demand { kind: Kind::Band, n: Some(3) }).unwrap().n, 3);
}
