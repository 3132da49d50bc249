//! Exact dual bounds.
//!
//! A `Network` is a copy of the problem in fixed point, in which cost is only ever moved, never made: every
//! allowed placement costs `lower_bound` plus terms that are all at least zero. So `lower_bound` is a lower bound, and a
//! position whose own term lifts it past the incumbent can be dropped.

mod pairs;
mod prices;
mod shrink;
#[cfg(test)]
mod tests;
mod tighten;

mod triangles;

use fearless_simd::Level;
use rayon::prelude::*;

pub(crate) use self::tighten::{Sweep, Until};
use self::triangles::Triangle;
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Extent};
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, Scale, plus, strided};
use crate::solve::driver::{Control, End, Stopped, Work, trws};
use crate::solve::instance::{Domain, Domains, Edge, Instance, excess};

/// The gap is scaled to at most this many bits, which leaves room for sums and for drift between settlings.
const GAP_BITS: i32 = 44;
const FRACTION_BITS: i32 = 20;

const DENSE_LINKS_PER_UNIT: usize = 10;

#[derive(Clone)]
pub(crate) struct Network {
    /// The units that still have a choice, in elimination order.
    pub nodes: Vec<Node>,
    pub pairs: Vec<Pair>,
    triangles: Vec<Triangle>,
    /// The other units, each with its position.
    placed: Vec<(usize, usize)>,
    /// What the placed units leave of each position; empty if there are no capacities.
    rooms: Vec<i64>,
    prices: Vec<i64>,
    price_ceiling: i64,
    /// Whether star prices take no more room than a few copies of the tables.
    stars: bool,
    lower_bound: Fixed,
    /// The most that `lower_bound` and any terms may reach in a placement that is still of interest.
    limit: Fixed,
    scale: Scale,
    /// Whether units have so many links that sharing their cost evenly would spread it too thin.
    dense: bool,
    level: Level,
    /// Work done since it was last taken.
    pub work: Work,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub unit: usize,
    size: i64,
    pub positions: Vec<usize>,
    pub costs: Vec<Fixed>,
    /// How much each position was above the best one when the node last held all of its pairs' cost.
    pub beliefs: Vec<Fixed>,
    /// Each pair that the node is in, and which side of it.
    pub ends: Vec<(usize, usize)>,
    /// For each of `positions`, the prices that the node's neighbours pay on every position; or empty.
    star_prices: Vec<i64>,
}

/// A pair's term is `table[row][column] + offsets[0][row] + offsets[1][column]`.
#[derive(Clone)]
pub(crate) struct Pair {
    /// The earlier node first.
    pub nodes: [usize; 2],
    table: Vec<Fixed>,
    offsets: [Vec<Fixed>; 2],
}

impl Pair {
    /// The term with `side` at `value` and the other side at each of its values; `LARGE` or more if forbidden.
    #[inline]
    pub fn line(&self, side: usize, value: usize) -> impl ExactSizeIterator<Item = i64> + '_ {
        let (start, step) = self.line_layout(side, value);
        let own = self.offsets[side][value];
        let cell = move |index: usize| self.table[strided(start, index, step)];
        self.offsets[1 - side]
            .iter()
            .enumerate()
            .map(move |(index, offset)| plus(plus(cell(index), *offset), own))
    }

    fn line_layout(&self, side: usize, value: usize) -> (usize, usize) {
        let columns = self.offsets[1].len();
        if side == 0 { (value * columns, 1) } else { (value, columns) }
    }
}

impl Network {
    /// The placements within `domains` that cost less than `cutoff`, which is at most `instance.most + 1`.
    pub fn new(
        instance: &Instance,
        domains: &Domains,
        order: &[usize],
        cutoff: Cost,
        control: &Control,
    ) -> Result<Self, End> {
        if cutoff <= instance.least || domains.iter().any(|domain| domain.is_empty()) {
            return Err(End::Closed);
        }
        // It is copied, and made smaller, in one step.
        control.allow_for(Work(5.0 * instance.cells(domains)));
        control.check()?;
        let mut scale = Scale::new(instance, 0);
        let gap = scale.gap(cutoff);
        scale.shift = (GAP_BITS - (Cost::BITS - gap.leading_zeros()) as i32).min(FRACTION_BITS);
        let scaled = |least: Cost| {
            move |cost: Cost| match excess(cost, least) {
                Some(excess) if excess <= gap => scale.apply(excess),
                _ => INFINITE,
            }
        };
        let node = |&unit: &usize| {
            let (own, positions) = (&instance.units[unit], domains[unit].to_vec());
            let costs: Vec<i64> =
                positions.iter().map(|&at| own[at]).map(scaled(Extent::of(own).least)).collect();
            let (size, beliefs) = (instance.sizes[unit], costs.clone());
            Node { unit, size, positions, costs, beliefs, ends: Vec::new(), star_prices: Vec::new() }
        };
        let ranks = crate::shape::ranks(order);
        let pair = |edge: &Edge| {
            let edge =
                edge.from(if ranks[edge.first] < ranks[edge.second] { edge.first } else { edge.second });
            control.check()?;
            let units = [edge.first, edge.second];
            let table = instance.edge_cells(&edge, domains, scaled(edge.costs.extent().least));
            let offsets = units.map(|unit| vec![0; domains[unit].len()]);
            Ok(Pair { nodes: units.map(|unit| ranks[unit]), table, offsets })
        };
        let rooms = if instance.has_capacities() { instance.rooms.clone() } else { Vec::new() };
        let mut network = Self {
            nodes: order.iter().map(node).collect(),
            pairs: instance.edges.par_iter().with_min_len(16).map(pair).collect::<Result<_, Stopped>>()?,
            triangles: Vec::new(),
            placed: Vec::new(),
            prices: vec![0; rooms.len()],
            rooms,
            price_ceiling: prices::ceiling(instance),
            stars: (domains.iter().map(|domain| domain.len()).sum::<usize>() * instance.rooms.len()) as f64
                <= 2.0 * instance.cells(domains) + 1e6,
            lower_bound: 0,
            limit: scale.apply(gap),
            scale,
            dense: instance.edges.len() > DENSE_LINKS_PER_UNIT * order.len(),
            level: Level::new(),
            work: Work(4.0 * instance.cells(domains)),
        };
        network.connect();
        network.shrink()?;
        Ok(network)
    }

    fn connect(&mut self) {
        let ends = trws::connect(self.nodes.len(), self.pairs.iter().map(|pair| pair.nodes));
        self.nodes.iter_mut().zip(ends).for_each(|(node, ends)| node.ends = ends);
    }

    /// Keeps only the placements that cost less than `cutoff`, which is no more than the first one.
    pub fn lower_cutoff(&mut self, cutoff: Cost) -> Result<(), End> {
        if self.scale.gap(cutoff) < 0 {
            return Err(End::Closed);
        }
        self.limit = self.limit.min(self.scale.limit(cutoff));
        self.raise_lower_bound(0)
    }

    fn raise_lower_bound(&mut self, gain: i64) -> Result<(), End> {
        self.lower_bound += gain.min(INFINITE);
        if self.lower_bound > self.limit { Err(End::Closed) } else { Ok(()) }
    }

    /// No placement in the network costs less.
    pub fn bound(&self) -> Cost {
        self.scale.total(self.lower_bound)
    }

    /// How far the lower bound must still rise to close the network, in fixed point.
    pub fn slack(&self) -> i64 {
        self.limit - self.lower_bound
    }

    /// Drops the positions that `keep(unit, position)` turns down. They go at the next `shrink`.
    pub fn retain(&mut self, keep: impl Fn(usize, usize) -> bool) -> Result<(), End> {
        for node in &mut self.nodes {
            for (cost, _) in
                node.costs.iter_mut().zip(&node.positions).filter(|(_, at)| !keep(node.unit, **at))
            {
                *cost = INFINITE;
            }
        }
        if self.placed.iter().all(|&(unit, position)| keep(unit, position)) {
            Ok(())
        } else {
            Err(End::Closed)
        }
    }

    pub fn domains(&self) -> Domains {
        let mut domains = vec![Domain::default(); self.nodes.len() + self.placed.len()];
        for &(unit, position) in &self.placed {
            domains[unit] = [position].into();
        }
        for node in &self.nodes {
            domains[node.unit] = node.live().map(|value| node.positions[value]).collect();
        }
        domains
    }

    pub fn has_capacities(&self) -> bool {
        !self.rooms.is_empty()
    }

    /// Whether some choice of the open positions would over-fill one.
    pub fn capacities_bind(&self) -> bool {
        let mut spare = self.rooms.clone();
        for node in self.nodes.iter().filter(|_| self.has_capacities()) {
            for value in node.live() {
                spare[node.positions[value]] -= node.size;
            }
        }
        spare.iter().any(|&spare| spare < 0)
    }

    pub fn cells(&self) -> f64 {
        let pairs = self.pairs.iter().map(|pair| pair.table.len());
        pairs.chain(self.nodes.iter().map(|node| node.costs.len())).sum::<usize>() as f64
    }

    pub fn bytes(&self) -> Bytes {
        let stars: usize = self.nodes.iter().map(|node| node.star_prices.len() + 4 * node.costs.len()).sum();
        let triangles: usize = self.triangles.iter().map(Triangle::cells).sum();
        let headers =
            16 * (self.nodes.len() + self.pairs.len() + self.triangles.len()) + 2 * self.placed.len();
        Bytes(8.0 * (self.cells() + (stars + triangles + headers + 2 * self.rooms.len()) as f64))
    }
}

impl Node {
    /// The indices of the positions that have not been dropped.
    pub fn live(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.costs.len()).filter(|&value| self.costs[value] < LARGE)
    }
}
