use num_integer::Integer;

use super::apart::{AsCapacities, as_capacities};
use super::budget::programme::FEW_LAYOUTS;
use crate::problem::lattice::Lattice;
use crate::problem::site::Site;
use crate::problem::{Cost, Extent, FORBIDDEN, Link, PairCosts, Problem, add};
use crate::shape::{self, Demand, Graph, Kind};

/// The positions still open to each unit, in rising order.
pub(super) type Domains = Vec<Vec<usize>>;

/// The room of a position with no capacity.
pub(super) const UNLIMITED: i64 = i64::MAX;

/// A problem in the solver's canonical form: one edge per linked pair, sorted, so that the order of the
/// links cannot sway a tie.
#[derive(Clone)]
pub(super) struct Instance<'a> {
    pub units: &'a [Vec<Cost>],
    pub edges: Vec<Edge>,
    /// For each unit, its neighbours in rising order.
    pub arcs: Vec<Vec<Arc>>,
    /// Sizes and rooms, divided by the sizes' common factor.
    pub sizes: Vec<i64>,
    pub rooms: Vec<i64>,
    /// `None` if nothing takes room.
    pub site: Option<&'a Site>,
    /// The grid that the positions stand on, if it is known.
    pub lattice: Option<&'a Lattice>,
    /// An elimination order of its own, if links of the problem have become capacities.
    pub order: Option<Vec<usize>>,
    /// No total is below `least` or above `most`, and any two differ by a multiple of `grain`.
    pub least: Cost,
    pub most: Cost,
    pub grain: Cost,
}

#[derive(Clone)]
pub(super) struct Edge {
    pub first: usize,
    pub second: usize,
    pub costs: PairCosts,
}

impl Edge {
    pub fn turned(&self) -> Self {
        Self { first: self.second, second: self.first, costs: self.costs.transposed() }
    }
}

/// An edge seen from one end, whose positions are the rows of `costs`.
#[derive(Clone)]
pub(super) struct Arc {
    pub other: usize,
    pub costs: PairCosts,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self::with_rules_as_capacities(problem, FEW_LAYOUTS)
    }

    /// Rules against sharing positions become capacities, if their units have more than `least_layouts` layouts.
    pub fn with_rules_as_capacities(problem: &'a Problem, least_layouts: f64) -> Self {
        let rooms = binding(&problem.units, &problem.sizes, &problem.capacities);
        let Some(AsCapacities { sizes, capacities, links }) = as_capacities(problem, &rooms, least_layouts)
        else {
            return Self::of(problem, problem.links.iter().collect(), &problem.sizes, &rooms);
        };
        let graph = Graph::new(sizes.len(), links.iter().map(|link| (link.from, link.to)));
        let counts: Vec<usize> = graph.vertices().map(|unit| problem.allowed(unit).count()).collect();
        let shape = shape::check(&graph, Demand { kind: Kind::Chain, n: None }, &counts);
        let order = Some(shape.unwrap_or_else(|_| shape::any(&graph, &counts)).order);
        Self { order, ..Self::of(problem, links, &sizes, &binding(&problem.units, &sizes, &capacities)) }
    }

    /// With every link as it is written, and no capacities or footprints: what the plain recurrence solves.
    pub fn plain(problem: &'a Problem) -> Self {
        let rooms = vec![None; problem.position_count()];
        Self { site: None, ..Self::of(problem, problem.links.iter().collect(), &problem.sizes, &rooms) }
    }

    fn of(problem: &'a Problem, links: Vec<&Link>, sizes: &[i64], rooms: &[Option<i64>]) -> Self {
        let edges = merged_edges(links);
        let mut arcs = vec![Vec::new(); problem.units.len()];
        for Edge { first, second, costs } in &edges {
            arcs[*first].push(Arc { other: *second, costs: costs.clone() });
            arcs[*second].push(Arc { other: *first, costs: costs.transposed() });
        }
        let tables = (problem.units.iter().map(|costs| (&costs[..], Extent::of(costs))))
            .chain(edges.iter().map(|edge| (edge.costs.values(), edge.costs.extent())));
        let (mut least, mut most, mut grain) = (0, 0, 0);
        for (costs, extent) in tables {
            least += extent.least;
            most += extent.most;
            for cost in costs.iter().filter(|&&cost| cost != FORBIDDEN) {
                if grain == 1 {
                    break;
                }
                grain = (cost - extent.least).gcd(&grain);
            }
        }
        let factor = sizes.iter().fold(0, |factor, size| size.gcd(&factor)).max(1);
        let sizes: Vec<i64> = sizes.iter().map(|size| size / factor).collect();
        let rooms = rooms.iter().map(|room| room.map_or(UNLIMITED, |room| room / factor)).collect();
        let site = Some(&problem.site).filter(|site| !site.is_empty());
        let lattice =
            problem.lattice.as_ref().or_else(|| problem.links.iter().find_map(|link| link.costs.lattice()));
        Self {
            units: &problem.units,
            lattice: lattice.map(|lattice| &**lattice),
            edges,
            arcs,
            sizes,
            rooms,
            site,
            order: None,
            least,
            most,
            grain: grain.max(1),
        }
    }

    /// The instance in which units never compete for room: it has no capacities, and no footprints either.
    pub fn without_capacities(&self) -> Self {
        Self { rooms: vec![UNLIMITED; self.rooms.len()], site: None, ..self.clone() }
    }

    pub fn has_capacities(&self) -> bool {
        self.rooms.iter().any(|&room| room != UNLIMITED)
    }

    /// Every position that a unit's costs allow and that it fits on alone.
    pub fn domains(&self) -> Domains {
        let open = |(costs, &size): (&Vec<Cost>, &i64)| {
            (0..costs.len()).filter(|&at| costs[at] != FORBIDDEN && size <= self.rooms[at]).collect()
        };
        self.units.iter().zip(&self.sizes).map(open).collect()
    }

    /// Whether two units are too large to share a position.
    pub fn clash(&self, a: usize, b: usize, position: usize) -> bool {
        self.sizes[a] + self.sizes[b] > self.rooms[position]
    }

    /// The cells of an edge's table over `domains` in which its units clash.
    pub fn clashes(&self, edge: &Edge, domains: &Domains) -> impl Iterator<Item = usize> {
        let (first, second) = (edge.first, edge.second);
        let shared = domains[first].iter().enumerate().filter(move |&(_, &at)| self.clash(first, second, at));
        shared.filter_map(move |(row, at)| {
            Some(row * domains[second].len() + domains[second].binary_search(at).ok()?)
        })
    }

    /// An edge's converted costs over `domains`, in row order, with clashes forbidden.
    pub fn edge_cells<T>(&self, edge: &Edge, domains: &Domains, convert: impl Fn(Cost) -> T) -> Vec<T> {
        let mut cells = edge.costs.gather(&domains[edge.first], &domains[edge.second], &convert);
        for cell in self.clashes(edge, domains) {
            cells[cell] = convert(FORBIDDEN);
        }
        cells
    }

    /// The total of a placement, capacities aside.
    pub fn cost(&self, placement: &[usize]) -> Cost {
        let units = self.units.iter().zip(placement).map(|(costs, &position)| costs[position]);
        let edges =
            self.edges.iter().map(|edge| edge.costs.at(placement[edge.first], placement[edge.second]));
        units.chain(edges).fold(0, add)
    }

    /// What each position has left; negative where it is over-full.
    pub fn spare(&self, placement: &[usize]) -> Vec<i64> {
        let mut spare = self.rooms.clone();
        for (&position, size) in placement.iter().zip(&self.sizes) {
            spare[position] -= size;
        }
        spare
    }

    pub fn fits(&self, placement: &[usize]) -> bool {
        self.spare(placement).iter().all(|&spare| spare >= 0)
            && self.site.is_none_or(|site| site.admits(placement))
    }

    /// The cells of all tables over `domains`: the work of one pass over the problem.
    pub fn cells(&self, domains: &Domains) -> f64 {
        self.cells_by(|unit| domains[unit].len())
    }

    /// The same, from each unit's number of positions.
    pub fn cells_by(&self, count: impl Fn(usize) -> usize) -> f64 {
        let pairs = self.edges.iter().map(|edge| count(edge.first) * count(edge.second));
        pairs.chain((0..self.units.len()).map(&count)).sum::<usize>() as f64
    }
}

/// How far a cost is above `least`, the least of its table; `None` if it is forbidden. No table's range is more than
/// twice `MAX_TOTAL` and its prices, which fits a `Cost`, so only debug builds check it.
#[inline(always)]
pub(super) fn excess(cost: Cost, least: Cost) -> Option<Cost> {
    debug_assert!(cost == FORBIDDEN || cost.checked_sub(least).is_some_and(|excess| excess >= 0));
    (cost != FORBIDDEN).then_some(cost.wrapping_sub(least))
}

/// The capacities that the units allowed at their positions could exceed.
fn binding(units: &[Vec<Cost>], sizes: &[i64], capacities: &[Option<i64>]) -> Vec<Option<i64>> {
    let binds = |position: usize, mut room: i64| {
        units.iter().zip(sizes).filter(|(costs, _)| costs[position] != FORBIDDEN).any(|(_, size)| {
            room -= size;
            room < 0
        })
    };
    capacities.iter().enumerate().map(|(position, room)| room.filter(|&room| binds(position, room))).collect()
}

fn merged_edges(links: Vec<&Link>) -> Vec<Edge> {
    let mut edges: Vec<Edge> = (links.into_iter())
        .map(|link| Edge { first: link.from, second: link.to, costs: link.costs.clone() })
        .map(|edge| if edge.first < edge.second { edge } else { edge.turned() })
        .collect();
    edges.sort_by_key(|edge| (edge.first, edge.second));
    let merge = |parallel: &[Edge]| {
        let costs = parallel[1..].iter().fold(parallel[0].costs.clone(), |sum, edge| sum.plus(&edge.costs));
        Edge { costs, ..parallel[0] }
    };
    edges.chunk_by(|a, b| (a.first, a.second) == (b.first, b.second)).map(merge).collect()
}
