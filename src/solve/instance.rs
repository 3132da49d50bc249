use std::array::from_fn;
use std::sync::{self, OnceLock};

use num_integer::Integer;

use super::apart::{FEW_LAYOUTS, as_capacities};
use super::method::{Method, Support};
use crate::geometry::Orientation;
use crate::geometry::lattice::Lattice;
use crate::problem::{
    ByTurns, Cost, Extent, FORBIDDEN, LayoutTerm, Link, MAX_TOTAL, PairCosts, Pose, Problem, Rates, Row,
    Rule, Slopes, Term, add,
};
use crate::shape::{self, Demand, Kind};

/// A position for each unit: a layout as the methods see it that know no orientations.
pub(crate) type Placement = Vec<usize>;

pub(crate) fn unturned(placement: &[usize]) -> Vec<Pose> {
    placement.iter().copied().map(Pose::unturned).collect()
}

/// The positions still open to each unit, in rising order.
pub(crate) type Domains = Vec<Vec<usize>>;

/// The room of a position with no capacity.
pub(crate) const UNLIMITED: i64 = i64::MAX;

/// The view of a problem as costs over positions. It has one edge per linked pair, sorted, so that the order of the
/// links cannot sway a tie.
#[derive(Clone)]
pub(crate) struct Instance {
    pub problem: Problem,
    /// For each unit, the least over its orientations.
    pub units: Vec<Row>,
    pub edges: Vec<Edge>,
    /// For each unit, its neighbours in rising order.
    pub arcs: Vec<Vec<Arc>>,
    /// Sizes and rooms, divided by the sizes' common factor.
    pub sizes: Vec<i64>,
    pub rooms: Vec<i64>,
    /// An elimination order of its own, if links of the problem have become capacities.
    pub order: Option<Vec<usize>>,
    /// No total is below `least` or above `most`, and any two differ by a multiple of `grain`.
    pub least: Cost,
    pub most: Cost,
    pub grain: Cost,
    supports: [Support; Method::ALL.len()],
}

#[derive(Clone)]
pub(crate) struct Edge {
    pub first: usize,
    pub second: usize,
    /// The least over its units' orientations, and if those matter, a table for each.
    pub costs: PairCosts,
    pub by_turns: Option<sync::Arc<ByTurns>>,
    /// For costs by offset: the sum of the links' slopes, and their rates once they are asked for.
    rates: Option<sync::Arc<(Slopes, OnceLock<Option<BothWays>>)>>,
}

type BothWays = [Rates; 2];

impl Edge {
    /// The same costs from the other end, without the rates and the turns.
    pub fn turned(&self) -> Self {
        Self {
            first: self.second,
            second: self.first,
            costs: self.costs.transposed(),
            by_turns: None,
            rates: None,
        }
    }

    fn tables(&self) -> &[PairCosts] {
        self.by_turns.as_ref().map_or(std::slice::from_ref(&self.costs), |tables| tables.as_flattened())
    }

    /// The greatest cost that it allows.
    pub fn most(&self) -> Cost {
        self.tables().iter().map(|costs| costs.extent().most).fold(self.costs.extent().most, Cost::max)
    }

    /// From its first unit, and from its second.
    pub fn rates(&self) -> Option<&BothWays> {
        let (slopes, rates) = self.rates.as_deref()?;
        rates
            .get_or_init(|| Rates::of(slopes, &self.costs).map(|rates| [rates.clone(), rates.reversed()]))
            .as_ref()
    }
}

/// An edge seen from one end, whose positions are the rows of `costs`.
#[derive(Clone)]
pub(crate) struct Arc {
    pub other: usize,
    pub costs: PairCosts,
}

impl Instance {
    pub fn new(problem: &Problem) -> Self {
        Self::with_rules_as_capacities(problem, FEW_LAYOUTS)
    }

    /// Rules against sharing positions become capacities, if their units have more than `least_layouts` layouts.
    pub fn with_rules_as_capacities(problem: &Problem, least_layouts: f64) -> Self {
        let problem = with_binding_capacities(problem);
        let Some(problem) = as_capacities(&problem, least_layouts) else { return Self::of(problem) };
        let graph = problem.graph();
        let counts: Vec<usize> = graph.vertices().map(|unit| problem.allowed(unit).count()).collect();
        let shape = shape::check(&graph, Demand { kind: Kind::Chain, n: None }, &counts);
        let order = Some(shape.unwrap_or_else(|_| shape::any(&graph, &counts)).order);
        Self { order, ..Self::of(with_binding_capacities(&problem)) }
    }

    /// With every link as it is written, and only the rules that the plain recurrence sees.
    pub fn plain(problem: &Problem) -> Self {
        Self::of(Method::Programme.relaxation(problem))
    }

    fn of(problem: Problem) -> Self {
        let (edges, units) = (merged_edges(&problem), problem.unit_costs().to_vec());
        let mut arcs = vec![Vec::new(); units.len()];
        let (mut least, mut most, mut grain) = (0, 0, 0);
        let mut refine = |costs: &[Cost], least: Cost| {
            for cost in costs.iter().filter(|&&cost| cost != FORBIDDEN) {
                if grain == 1 {
                    break;
                }
                grain = (cost - least).gcd(&grain);
            }
        };
        for (unit, costs) in units.iter().enumerate() {
            let mut extent = Extent::of(costs);
            refine(costs, extent.least);
            let rows = Orientation::ALL.map(|way| problem.pose_costs(unit, way));
            for row in rows.into_iter().filter(|row| !sync::Arc::ptr_eq(row, costs)) {
                refine(row, extent.least);
                extent.most = extent.most.max(Extent::of(row).most);
            }
            (least, most) = (least + extent.least, most + extent.most);
        }
        for edge @ Edge { first, second, costs, .. } in &edges {
            arcs[*first].push(Arc { other: *second, costs: costs.clone() });
            arcs[*second].push(Arc { other: *first, costs: costs.transposed() });
            edge.tables().iter().for_each(|own| refine(own.values(), costs.extent().least));
            (least, most) = (least + costs.extent().least, most + edge.most());
        }
        for [low, high] in problem.layout_terms().iter().map(LayoutTerm::cost_range) {
            (least, most, grain) = ((least + low).max(-MAX_TOTAL), (most + high).min(MAX_TOTAL), 1);
        }
        if problem.floors().is_some() {
            (least, most) = (-MAX_TOTAL, MAX_TOTAL);
        }
        let factor = problem.units().iter().fold(0, |factor, unit| unit.size.gcd(&factor)).max(1);
        let sizes = problem.units().iter().map(|unit| unit.size / factor).collect();
        let rooms =
            problem.capacities().iter().map(|room| room.map_or(UNLIMITED, |room| room / factor)).collect();
        let (supports, grain) = (Method::ALL.map(|method| method.support(&problem)), grain.max(1));
        Self { problem, units, edges, arcs, sizes, rooms, order: None, least, most, grain, supports }
    }

    /// The same edges, with only the rules that the dynamic programme sees.
    pub fn relaxed(&self) -> Self {
        let problem = Method::Programme.relaxation(&self.problem);
        let supports = Method::ALL.map(|method| method.support(&problem));
        Self { problem, supports, rooms: vec![UNLIMITED; self.rooms.len()], ..self.clone() }
    }

    /// The number of the edge of two units that are linked.
    pub fn edge_between(&self, a: usize, b: usize) -> usize {
        self.edges.partition_point(|edge| (edge.first, edge.second) < (a.min(b), a.max(b)))
    }

    pub fn support(&self, method: Method) -> Support {
        self.supports[method as usize]
    }

    /// The grid that the positions stand on, if it is known.
    pub fn lattice(&self) -> Option<&Lattice> {
        self.problem.positions().lattice.as_deref()
    }

    pub fn has_capacities(&self) -> bool {
        self.rooms.iter().any(|&room| room != UNLIMITED)
    }

    /// Every position that a unit's costs allow and that it fits on alone.
    pub fn domains(&self) -> Domains {
        let open = |(costs, &size): (&Row, &i64)| {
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

    /// What a placement costs in the tables, with each term of the whole layout at its least. No layout at those positions
    /// costs less.
    pub fn cost(&self, placement: &[usize]) -> Cost {
        let units = self.units.iter().zip(placement).map(|(costs, &position)| costs[position]);
        let edges =
            self.edges.iter().map(|edge| edge.costs.at(placement[edge.first], placement[edge.second]));
        units
            .chain(edges)
            .chain(self.problem.layout_terms().iter().map(|term| term.cost_range()[0]))
            .fold(0, add)
    }

    /// What each position has left; negative where it is over-full.
    pub fn spare(&self, placement: &[usize]) -> Vec<i64> {
        let mut spare = self.rooms.clone();
        for (&position, size) in placement.iter().zip(&self.sizes) {
            spare[position] -= size;
        }
        spare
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
pub(crate) fn excess(cost: Cost, least: Cost) -> Option<Cost> {
    debug_assert!(cost == FORBIDDEN || cost.checked_sub(least).is_some_and(|excess| excess >= 0));
    (cost != FORBIDDEN).then_some(cost.wrapping_sub(least))
}

/// The same problem, with only the capacities that the units allowed at their positions could exceed.
fn with_binding_capacities(problem: &Problem) -> Problem {
    let binds = |position: usize, mut room: i64| {
        let units = problem.unit_costs().iter().zip(problem.units());
        units.filter(|(costs, _)| costs[position] != FORBIDDEN).any(|(_, unit)| {
            room -= unit.size;
            room < 0
        })
    };
    let given = problem.capacities();
    let binding: Vec<_> =
        given.iter().enumerate().map(|(at, room)| room.filter(|&room| binds(at, room))).collect();
    let is_needed = binding.iter().any(Option::is_some);
    if binding == given && is_needed == problem.rules().iter().any(|rule| matches!(rule, Rule::Capacities(_)))
    {
        return problem.clone();
    }
    let others = problem.rules().iter().filter(|rule| !matches!(rule, Rule::Capacities(_))).cloned();
    problem.with_rules(others.chain(is_needed.then(|| Rule::Capacities(binding.into()))))
}

fn merged_edges(problem: &Problem) -> Vec<Edge> {
    let mut links = Vec::new();
    for term in problem.terms() {
        match term {
            Term::Position { .. } | Term::Pose { .. } | Term::UnitFormula { .. } => {}
            Term::Rectilinear(link, slopes) => links.push((link, Some(&**slopes), None)),
            Term::Offset(link) | Term::Pairs(link) | Term::LinkFormula(link, _) => {
                links.push((link, None, None))
            }
            Term::Oriented(link, tables) => links.push((link, None, Some(&**tables))),
        }
    }
    type Parts<'a> = (&'a Link, Option<&'a Slopes>, Option<&'a ByTurns>);
    let ends = |(link, ..): &Parts| (link.from.min(link.to), link.from.max(link.to));
    links.sort_by_key(ends);
    let merge = |parallel: &[Parts]| {
        let (first, second) = ends(&parallel[0]);
        let sum =
            |tables: &[PairCosts]| tables[1..].iter().fold(tables[0].clone(), |sum, table| sum.plus(table));
        let tables = |ways: Option<[usize; 2]>| {
            Vec::from_iter(parallel.iter().map(|&(link, _, tables)| {
                let pick = |from: usize| {
                    tables.zip(ways).map_or(&link.costs, |(tables, ways)| &tables[ways[from]][ways[1 - from]])
                };
                if link.from == first { pick(0).clone() } else { pick(1).transposed() }
            }))
        };
        // Orientations that make no difference share their sum, which is how a search tells that they are alike.
        let mut sums: Vec<(Vec<PairCosts>, PairCosts)> = Vec::new();
        let mut shared_sum = |parts: Vec<PairCosts>| {
            let is_same = |known: &[PairCosts]| known.iter().zip(&parts).all(|(a, b)| a.is_shared_with(b));
            let costs = sums
                .iter()
                .find(|known| is_same(&known.0))
                .map_or_else(|| sum(&parts), |known| known.1.clone());
            sums.push((parts, costs.clone()));
            costs
        };
        let by_turns = parallel.iter().any(|link| link.2.is_some());
        let by_turns =
            by_turns.then(|| sync::Arc::new(from_fn(|a| from_fn(|b| shared_sum(tables(Some([a, b])))))));
        let costs = sum(&tables(None));
        let add = |sum: Slopes, &(link, slopes, _): &Parts| match slopes {
            Some(slopes) if link.from == first => sum.plus(slopes),
            Some(slopes) => sum.plus(&slopes.reversed()),
            None => sum,
        };
        let rates = costs
            .lattice()
            .map(|_| sync::Arc::new((parallel.iter().fold(Slopes::LEVEL, add), OnceLock::new())));
        Edge { first, second, costs, by_turns, rates }
    };
    links.chunk_by(|a, b| ends(a) == ends(b)).map(merge).collect()
}
