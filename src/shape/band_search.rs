//! A left-to-right search for an order of a connected graph within a given width.
//!
//! A placed unit sets a deadline for its neighbours, they for theirs, and so on; a partial order is dropped as soon
//! as more units are due by some place than there are places.

use rustc_hash::FxHashSet;

use super::graph::{Graph, UNREACHED};
use super::interval::far_end;
use crate::base::budget::{self, Held};

/// Up to this many units every one is a candidate for the next place, so a failed search is a proof.
const COMPLETE: usize = 300;

#[derive(Debug, PartialEq)]
pub(super) enum Found {
    Order(Vec<usize>),
    Impossible,
    Unknown,
}

/// Takes the steps that it uses from `budget`.
pub(super) fn search(graph: &Graph, width: usize, budget: &mut usize) -> Found {
    let mut levels = vec![UNREACHED; graph.len()];
    let end = far_end(graph, 0, &mut levels);
    let mut starts = graph.flood(end, &mut levels);
    let length = levels[starts[starts.len() - 1]];
    starts.sort_by_key(|&vertex| (levels[vertex].min(length - levels[vertex]), graph.degree(vertex)));
    let horizon = if graph.len() <= COMPLETE { graph.len() } else { 4 * width + 4 };
    starts.truncate(horizon);
    let places = vec![None; graph.len()];
    let mut search = Search {
        graph,
        width,
        horizon,
        order: Vec::new(),
        places,
        due: vec![false; graph.len()],
        dead_ends: FxHashSet::default(),
        held: Held::default(),
    };
    // Every start gets a short try before any gets a long one. Dead ends are remembered in between.
    let mut allowance = 40 * horizon * graph.len();
    while !starts.is_empty() {
        let mut undecided = Vec::new();
        for start in starts {
            let mut steps = allowance.min(*budget);
            *budget -= steps;
            let found = search.run(start, &mut steps);
            *budget += steps;
            match found {
                Found::Order(_) => return found,
                Found::Unknown if *budget == 0 => return found,
                Found::Unknown => undecided.push(start),
                Found::Impossible => {}
            }
        }
        (starts, allowance) = (undecided, allowance * 3);
    }
    if graph.len() <= COMPLETE { Found::Impossible } else { Found::Unknown }
}

struct Search<'a> {
    graph: &'a Graph,
    width: usize,
    /// How many unplaced units are looked at.
    horizon: usize,
    order: Vec<usize>,
    places: Vec<Option<usize>>,
    due: Vec<bool>,
    dead_ends: FxHashSet<Vec<(u32, u32)>>,
    held: Held,
}

impl Search<'_> {
    fn run(&mut self, start: usize, steps: &mut usize) -> Found {
        for vertex in self.order.drain(..) {
            self.places[vertex] = None;
        }
        // For each place, the units still to try there, best last.
        let mut stack = vec![vec![start]];
        while let Some(candidates) = stack.last_mut() {
            let Some(vertex) = candidates.pop() else {
                stack.pop();
                if let Some(deadlines) = self.deadlines(steps).filter(|_| !self.order.is_empty()) {
                    self.held.add(size_of::<(u32, u32)>() * deadlines.capacity() + 3 * budget::ALLOCATION);
                    self.dead_ends.insert(deadlines);
                }
                self.unplace();
                continue;
            };
            if *steps == 0 {
                return Found::Unknown;
            }
            self.places[vertex] = Some(self.order.len());
            self.order.push(vertex);
            if self.order.len() == self.graph.len() {
                return Found::Order(self.order.clone());
            }
            match self.deadlines(steps).filter(|deadlines| !self.dead_ends.contains(deadlines)) {
                Some(deadlines) => stack.push(self.candidates(&deadlines)),
                None => self.unplace(),
            }
        }
        Found::Impossible
    }

    fn unplace(&mut self) {
        if let Some(vertex) = self.order.pop() {
            self.places[vertex] = None;
        }
    }

    /// The unplaced units by the last place that each may take, or `None` if they cannot all make it.
    fn deadlines(&mut self, steps: &mut usize) -> Option<Vec<(u32, u32)>> {
        budget::look();
        let (next, width) = (self.order.len(), self.width);
        let recent = next.saturating_sub(width + 1)..next;
        let mut queue: Vec<(u32, u32)> =
            recent.map(|place| (place as u32, self.order[place] as u32)).collect();
        let (placed, mut done, mut feasible) = (queue.len(), 0, true);
        while let Some(&(deadline, vertex)) =
            queue.get(done).filter(|_| feasible && (done < placed || queue.len() - placed < self.horizon))
        {
            let neighbours = self.graph.neighbours(vertex as usize);
            *steps = steps.saturating_sub(1 + neighbours.len());
            for &other in neighbours {
                if self.places[other].is_none() && !std::mem::replace(&mut self.due[other], true) {
                    feasible &= deadline as usize + width >= next + queue.len() - placed;
                    queue.push((deadline + width as u32, other as u32));
                }
            }
            done += 1;
        }
        queue.drain(..placed);
        for entry in &queue {
            self.due[entry.1 as usize] = false;
        }
        feasible.then(|| {
            queue.sort_unstable();
            queue
        })
    }

    /// Where the first few units fill every place up to their deadline, the next must be one of them.
    fn candidates(&self, deadlines: &[(u32, u32)]) -> Vec<usize> {
        let tight = (self.order.len()..).zip(deadlines).position(|(place, entry)| entry.0 as usize == place);
        let mut open = deadlines[..tight.map_or(deadlines.len(), |index| index + 1)].to_vec();
        let unplaced = |vertex: u32| {
            self.graph
                .neighbours(vertex as usize)
                .iter()
                .filter(|&&other| self.places[other].is_none())
                .count()
        };
        open.sort_by_cached_key(|&(deadline, vertex)| std::cmp::Reverse((deadline, unplaced(vertex))));
        open.into_iter().map(|entry| entry.1 as usize).collect()
    }
}
