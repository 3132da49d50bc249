//! A problem as the units that still have a choice, and the links between them that depend on both ends.

use std::borrow::Cow;

use rayon::prelude::*;

use super::area::Area;
use super::transform::MOST_OFFSETS_PER_POSITION;
use crate::base::bytes::Bytes;
use crate::geometry::lattice::Lattice;
use crate::problem::{Extent, PairCosts, Rates};
use crate::shape::{Graph, ranks};
use crate::solve::arithmetic::{Fixed, INFINITE, Scale, plus, settled};
use crate::solve::driver::{Control, Solver, Step, Stopped, trws};
use crate::solve::instance::{Domains, Edge, Instance, UNLIMITED};
use crate::solve::method::Method;

/// A grid is large if its tables have more cells than this, and this many for each position of each unit.
const LEAST_CELLS: f64 = 3e6;
const LEAST_CELLS_PER_CHOICE: f64 = 50.0;
/// Without a lattice, a message takes as long as a table does, so it pays only on this few links for each unit.
const MOST_SCANNED_LINKS: usize = 5;
/// The share of the memory for messages. The rest is for the domains that are handed over.
const MESSAGE_MEMORY: f64 = 0.6;

/// Whether tables over pairs of positions are large, and messages would do better.
pub(crate) fn is_large(solver: Solver, domains: &Domains) -> bool {
    let (instance, choices) =
        (solver.instance, domains.iter().map(|domain| domain.len()).sum::<usize>() as f64);
    let least = LEAST_CELLS.max(LEAST_CELLS_PER_CHOICE * choices) * solver.tuning.large_grid;
    let needs_no_table = |edge: &Edge| edge.costs.lattice().is_some() || edge.costs.varies() != [true; 2];
    let is_sparse = instance.edges.len() <= MOST_SCANNED_LINKS * domains.len();
    solver.suits(Method::MessagePassing)
        && instance.cells(domains) > least
        && (instance.edges.iter().all(needs_no_table) || (instance.has_capacities() && is_sparse))
}

/// About what a `Grid` takes, with the rates of its links and the scratch memory of a transform.
pub(crate) fn own_bytes(instance: &Instance) -> Bytes {
    let is_swept = instance.edges.iter().all(|edge| edge.costs.lattice().is_none() || edge.has_slopes());
    let offsets = instance.lattice().filter(|_| !is_swept).map_or(0, Lattice::offset_count);
    let offsets = offsets.min(MOST_OFFSETS_PER_POSITION * instance.rooms.len());
    Bytes(
        (400 * (instance.edges.len() + instance.units.len()) + 80 * instance.rooms.len() + 30 * offsets)
            as f64,
    )
}

/// Whether there is also the memory for a cost at each position of each unit, and for the positions that are left.
pub(crate) fn fits(solver: Solver, domains: &Domains) -> Step {
    let choices: usize = domains.iter().map(|domain| domain.len()).sum();
    solver.holding(own_bytes(solver.instance) + Bytes(12.0 * choices as f64)).map(drop)
}

pub(crate) struct Grid<'a> {
    pub(super) instance: &'a Instance,
    pub(super) domains: &'a Domains,
    pub(super) lattice: Option<&'a Lattice>,
    /// The unit of each *node*, in elimination order.
    pub(super) units: Vec<usize>,
    pub(super) pairs: Vec<Pair<'a>>,
    /// False if some were left out to save memory.
    pub(super) has_all_links: bool,
    /// For each node, its pairs, and which side of each it is.
    pub(super) ends: Vec<Vec<(usize, usize)>>,
    /// Whether no node has more than one pair with a later one.
    pub(super) is_forest: bool,
    /// What the units without a choice leave of each position, and the most of that.
    pub(super) rooms: Vec<i64>,
    pub(super) most_room: i64,
}

pub(super) struct Pair<'a> {
    /// The earlier node first.
    pub nodes: [usize; 2],
    /// With each side's positions as the rows.
    pub costs: [PairCosts; 2],
    /// The room that the two units need to share a position.
    pub size: i64,
    edge: &'a Edge,
    is_turned: bool,
}

impl Pair<'_> {
    /// From the node on `side` to the other.
    pub fn rates(&self, side: usize) -> Option<&Rates> {
        Some(&self.edge.rates()?[side ^ usize::from(self.is_turned)])
    }
}

/// A node's positions, with a cost at each.
#[derive(Clone)]
pub(super) struct Choices<'a> {
    pub area: Area<'a>,
    pub costs: Vec<Fixed>,
}

impl<'a> Grid<'a> {
    pub fn large(solver: Solver<'a>, domains: &'a Domains) -> Option<Self> {
        (is_large(solver, domains)
            && fits(solver, domains).is_ok()
            && domains.iter().all(|domain| !domain.is_empty()))
        .then(|| Self::new(solver.instance, domains, solver.order))
    }

    /// With as many links as messages have the memory for.
    pub fn fitting(solver: Solver<'a>, domains: &'a Domains) -> Self {
        let mut grid = Self::new(solver.instance, domains, solver.order);
        grid.thin_to(solver.working_memory() * MESSAGE_MEMORY);
        grid
    }

    /// No domain may be empty.
    pub fn new(instance: &'a Instance, domains: &'a Domains, order: &[usize]) -> Self {
        let is_free = |unit: usize| domains[unit].len() > 1;
        let edges: Vec<_> = (instance.edges.iter())
            .filter(|edge| is_free(edge.first) && is_free(edge.second) && edge.costs.varies() == [true; 2])
            .collect();
        let graph = Graph::new(domains.len(), edges.iter().map(|edge| (edge.first, edge.second)));
        let mut units = leaves_first(&graph, order).unwrap_or_else(|| order.to_vec());
        units.retain(|&unit| is_free(unit));
        let mut nodes = vec![0; domains.len()];
        for (node, &unit) in units.iter().enumerate() {
            nodes[unit] = node;
        }
        let mut pairs = Vec::new();
        for edge in edges {
            let (mut ends, mut costs) =
                ([nodes[edge.first], nodes[edge.second]], [edge.costs.clone(), edge.costs.transposed()]);
            let is_turned = ends[0] > ends[1];
            if is_turned {
                ends.reverse();
                costs.reverse();
            }
            pairs.push(Pair {
                nodes: ends,
                costs,
                size: instance.sizes[edge.first] + instance.sizes[edge.second],
                edge,
                is_turned,
            });
        }
        let mut rooms = instance.rooms.clone();
        for unit in (0..domains.len()).filter(|&unit| !is_free(unit)) {
            let room = &mut rooms[domains[unit][0]];
            *room -= if *room == UNLIMITED { 0 } else { instance.sizes[unit] };
        }
        let most_room = rooms.iter().copied().max().unwrap_or(0);
        let (lattice, ends) = (instance.lattice(), Vec::new());
        let mut grid = Self {
            instance,
            domains,
            lattice,
            units,
            pairs,
            has_all_links: true,
            ends,
            is_forest: true,
            rooms,
            most_room,
        };
        grid.connect();
        grid
    }

    fn connect(&mut self) {
        self.ends = trws::connect(self.units.len(), self.pairs.iter().map(|pair| pair.nodes));
        self.is_forest = self.ends.iter().all(|ends| ends.iter().filter(|end| end.1 == 0).count() <= 1);
    }

    /// Works out the rates of all pairs at once, on all threads.
    pub(super) fn find_rates(&self, control: &Control) -> Result<(), Stopped> {
        self.pairs.par_iter().try_for_each(|pair| control.check().map(|()| _ = pair.rates(0)))
    }

    /// Leaves out pairs until messages along the rest fit in `memory`, which keeps a bound a bound. Each node's
    /// dearest pair with a later one goes last.
    pub(super) fn thin_to(&mut self, memory: Bytes) {
        let bytes = |node: usize| Bytes((size_of::<Fixed>() * self.domains[self.units[node]].len()) as f64);
        let mut left = memory - (0..self.units.len()).map(bytes).sum::<Bytes>() * 2.0;
        let range = |pair: usize| self.pairs[pair].costs[0].extent().range();
        let mut is_branch = vec![false; self.pairs.len()];
        for ends in &self.ends {
            if let Some(&(pair, _)) = ends.iter().filter(|end| end.1 == 0).max_by_key(|end| range(end.0)) {
                is_branch[pair] = true;
            }
        }
        let mut by_worth: Vec<usize> = (0..self.pairs.len()).collect();
        by_worth.sort_by_key(|&pair| std::cmp::Reverse((is_branch[pair], range(pair))));
        let mut stays = vec![false; self.pairs.len()];
        for pair in by_worth {
            let [first, second] = self.pairs[pair].nodes;
            left -= bytes(first).max(bytes(second));
            stays[pair] = left >= Bytes::ZERO;
        }
        let mut marks = stays.iter();
        self.pairs.retain(|_| marks.next() == Some(&true));
        self.connect();
        self.has_all_links = self.pairs.len() == stays.len();
    }

    /// A node's own costs, with those of its links that are no pairs.
    pub(super) fn choices(&self, node: usize, scale: Scale) -> Choices<'a> {
        let (unit, instance) = (self.units[node], self.instance);
        let (own, positions, size) = (&instance.units[unit], &self.domains[unit], instance.sizes[unit]);
        let least = Extent::of(own).least;
        let cost = |&at: &usize| if size <= self.rooms[at] { scale.of(own[at], least) } else { INFINITE };
        let mut costs: Vec<Fixed> = positions.iter().map(cost).collect();
        for arc in &instance.arcs[unit] {
            let (others, [here, there]) = (&self.domains[arc.other], arc.costs.varies());
            if here && (others.len() == 1 || !there) {
                let least = arc.costs.extent().least;
                for (cost, &at) in costs.iter_mut().zip(positions.iter()) {
                    *cost = settled(plus(*cost, scale.of(arc.costs.at(at, others[0]), least)));
                }
            }
        }
        Choices { area: Area::new(Cow::Borrowed(positions), self.lattice), costs }
    }

    /// The costs that no node's position sways.
    pub(super) fn constant(&self, scale: Scale) -> Fixed {
        let (instance, domains) = (self.instance, self.domains);
        let mut sum = if self.rooms.iter().any(|&room| room < 0) { INFINITE } else { 0 };
        for (own, domain) in instance.units.iter().zip(domains).filter(|(_, domain)| domain.len() == 1) {
            sum = settled(sum + scale.of(own[domain[0]], Extent::of(own).least));
        }
        for edge in instance.edges.iter() {
            let (ends, varies) = ([&domains[edge.first], &domains[edge.second]], edge.costs.varies());
            if (0..2).all(|side| ends[side].len() == 1 || !varies[side]) {
                sum =
                    settled(sum + scale.of(edge.costs.at(ends[0][0], ends[1][0]), edge.costs.extent().least));
            }
        }
        sum
    }

    /// The positions of the units without a choice.
    pub(super) fn placed(&self) -> Vec<Option<usize>> {
        self.domains.iter().map(|domain| (domain.len() == 1).then(|| domain[0])).collect()
    }
}

/// For a forest that `order` does not take from the leaves in, an order that does.
fn leaves_first(graph: &Graph, order: &[usize]) -> Option<Vec<usize>> {
    let ranks = ranks(order);
    let later =
        |unit: usize| graph.neighbours(unit).iter().filter(|&&other| ranks[other] > ranks[unit]).count();
    if graph.vertices().all(|unit| later(unit) <= 1) {
        return None;
    }
    let mut degrees: Vec<usize> = graph.vertices().map(|unit| graph.degree(unit)).collect();
    let mut peeled: Vec<usize> = order.iter().copied().filter(|&unit| degrees[unit] <= 1).collect();
    let mut done = 0;
    while let Some(&leaf) = peeled.get(done) {
        for &other in graph.neighbours(leaf) {
            degrees[other] -= 1;
            if degrees[other] == 1 {
                peeled.push(other);
            }
        }
        done += 1;
    }
    (peeled.len() == order.len()).then_some(peeled)
}
