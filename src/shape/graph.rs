use std::collections::VecDeque;

use crate::base::budget;

/// An undirected graph with no loops or parallel edges.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    /// Sorted, so that nothing depends on the order in which edges were given.
    neighbours: Vec<Vec<usize>>,
}

pub(crate) type Edge = (usize, usize);

pub(crate) const UNREACHED: usize = usize::MAX;

impl Graph {
    pub fn new(vertices: usize, edges: impl IntoIterator<Item = Edge>) -> Self {
        let mut neighbours = vec![Vec::new(); vertices];
        for (a, b) in edges {
            budget::look();
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { neighbours }
    }

    pub fn len(&self) -> usize {
        self.neighbours.len()
    }

    pub fn vertices(&self) -> std::ops::Range<usize> {
        0..self.len()
    }

    pub fn neighbours(&self, vertex: usize) -> &[usize] {
        &self.neighbours[vertex]
    }

    pub fn degree(&self, vertex: usize) -> usize {
        self.neighbours[vertex].len()
    }

    pub fn linked(&self, a: usize, b: usize) -> bool {
        self.neighbours[a].binary_search(&b).is_ok()
    }

    /// Each edge once, lower end first.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        self.vertices().flat_map(|a| self.neighbours[a].iter().filter(move |&&b| a < b).map(move |&b| (a, b)))
    }

    pub fn edge_count(&self) -> usize {
        self.neighbours.iter().map(Vec::len).sum::<usize>() / 2
    }

    /// The graph on `kept`, whose vertex `i` is `kept[i]`.
    pub fn induced(&self, kept: &[usize]) -> Self {
        let index: rustc_hash::FxHashMap<_, _> =
            kept.iter().enumerate().map(|(new, &old)| (old, new)).collect();
        let index = &index;
        let edges = (kept.iter().enumerate())
            .flat_map(|(a, &old)| self.neighbours[old].iter().filter_map(move |b| Some((a, *index.get(b)?))));
        Self::new(kept.len(), edges)
    }

    /// Visits breadth first from `start`, through vertices whose level is `UNREACHED`, and sets their levels.
    pub fn flood(&self, start: usize, levels: &mut [usize]) -> Vec<usize> {
        let (mut visited, mut queue) = (Vec::new(), VecDeque::from([start]));
        levels[start] = 0;
        while let Some(vertex) = queue.pop_front() {
            budget::look();
            visited.push(vertex);
            for &next in &self.neighbours[vertex] {
                if levels[next] == UNREACHED {
                    levels[next] = levels[vertex] + 1;
                    queue.push_back(next);
                }
            }
        }
        visited
    }

    /// The connected groups, each sorted, in order of their least vertex.
    pub fn groups(&self) -> Vec<Vec<usize>> {
        let mut levels = vec![UNREACHED; self.len()];
        let mut groups = Vec::new();
        for start in self.vertices() {
            if levels[start] == UNREACHED {
                let mut group = self.flood(start, &mut levels);
                group.sort_unstable();
                groups.push(group);
            }
        }
        groups
    }

    /// The most places that any edge spans in `order`.
    pub fn span(&self, order: &[usize]) -> usize {
        let place = ranks(order);
        self.edges().map(|(a, b)| place[a].abs_diff(place[b])).max().unwrap_or(0)
    }
}

/// Each vertex's place in a permutation.
pub(crate) fn ranks(order: &[usize]) -> Vec<usize> {
    let mut ranks = vec![0; order.len()];
    for (rank, &vertex) in order.iter().enumerate() {
        ranks[vertex] = rank;
    }
    ranks
}
