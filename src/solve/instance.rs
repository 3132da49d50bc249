use std::sync;

use num_integer::Integer;

use super::Job;
use super::apart::{FEW_LAYOUTS, as_capacities};
use super::driver::{Budget, Control, Meter, Work, counted};
pub(crate) use super::edges::Edge;
use super::edges::{self, merged_edges, with_one_ended_links_as_costs};
use super::method::{Method, Support};
use crate::base::bytes::Bytes;
use crate::geometry::Orientation;
use crate::geometry::lattice::Lattice;
use crate::problem::{
    Cost, Extent, FORBIDDEN, LayoutTerm, MAX_TOTAL, PairCosts, Pose, Problem, Row, Rule, add,
};
use crate::shape::{self, Demand, Kind};

/// A position for each unit: a layout as the methods see it that know no orientations.
pub(crate) type Placement = Vec<usize>;

pub(crate) fn unturned(placement: &[usize]) -> Vec<Pose> {
    placement.iter().copied().map(Pose::unturned).collect()
}

/// The positions still open to a unit, in rising order. Units that may go anywhere share theirs.
pub(crate) type Domain = sync::Arc<[usize]>;
pub(crate) type Domains = Vec<Domain>;

/// The room of a position with no capacity.
pub(crate) const UNLIMITED: i64 = i64::MAX;

/// The view of a problem as costs over positions. It has one edge per linked pair, sorted, so that the order of the
/// links cannot sway a tie.
#[derive(Clone)]
pub(crate) struct Instance {
    pub problem: Problem,
    /// For each unit, the least over its orientations.
    pub units: Vec<Row>,
    pub edges: sync::Arc<Vec<Edge>>,
    /// For each unit, its neighbours in rising order.
    pub arcs: sync::Arc<Vec<Vec<Arc>>>,
    /// Sizes and rooms, divided by the sizes' common factor.
    pub sizes: Vec<i64>,
    pub rooms: Vec<i64>,
    least_room: i64,
    /// An elimination order of its own, if links of the problem have become capacities.
    pub order: Option<Vec<usize>>,
    /// No total is below `least` or above `most`, and any two differ by a multiple of `grain`.
    pub least: Cost,
    pub most: Cost,
    pub grain: Cost,
    /// What it and its domains take, beside the problem that it was given.
    pub bytes: Bytes,
    supports: [Support; Method::ALL.len()],
}

/// An edge seen from one end, whose positions are the rows of `costs`.
#[derive(Clone)]
pub(crate) struct Arc {
    pub other: usize,
    pub costs: PairCosts,
}

impl Instance {
    /// Whatever it takes.
    pub fn new(problem: &Problem) -> Self {
        Self::within(problem, FEW_LAYOUTS, &mut unlimited(&Control::default()))
    }

    /// Sums of links get half of the memory. If they need more, or the job is stopped, it is only slower to read.
    pub fn of(job: Job) -> Self {
        Self::within(job.problem, FEW_LAYOUTS, &mut budget(job))
    }

    /// Rules against sharing positions become capacities, if their units have more than `least_layouts` layouts.
    pub fn within(problem: &Problem, least_layouts: f64, budget: &mut Budget) -> Self {
        let folded = with_one_ended_links_as_costs(problem, budget).unwrap_or_default();
        let problem = with_binding_capacities(folded.as_ref().unwrap_or(problem));
        let Ok(Some(problem)) = as_capacities(&problem, least_layouts, budget) else {
            return Self::as_written(problem, budget);
        };
        let graph = problem.graph();
        let counts: Vec<usize> = graph.vertices().map(|unit| problem.allowed(unit).count()).collect();
        let shape = shape::check(&graph, Demand { kind: Kind::Chain, n: None }, &counts);
        let order = Some(shape.unwrap_or_else(|_| shape::any(&graph, &counts)).order);
        Self { order, ..Self::as_written(with_binding_capacities(&problem), budget) }
    }

    /// With every link as it is written, and only the rules that the plain recurrence sees.
    pub fn plain(job: Job) -> Self {
        Self::as_written(Method::Programme.relaxation(job.problem), &mut budget(job))
    }

    /// What an instance of a problem takes at least, with its domains and a few layouts.
    pub fn least_bytes(problem: &Problem) -> Bytes {
        let (positions, is_ruled_out) =
            (problem.positions().count, |costs: &&Row| costs.contains(&FORBIDDEN));
        let own_domains = problem.unit_costs().iter().filter(is_ruled_out).count();
        let links: usize = problem.terms().iter().map(edges::bytes).sum();
        counted(Bytes((links + 300 * problem.units().len() + (64 + 8 * own_domains) * positions) as f64))
    }

    fn as_written(problem: Problem, budget: &mut Budget) -> Self {
        let (edges, units) = (merged_edges(&problem, budget), problem.unit_costs().to_vec());
        let mut degrees = vec![0; units.len()];
        edges.iter().flat_map(|edge| [edge.first, edge.second]).for_each(|unit| degrees[unit] += 1);
        let mut arcs = Vec::from_iter(degrees.into_iter().map(Vec::with_capacity));
        let (mut least, mut most, mut grain) = (0, 0, 0);
        let mut refine = |costs: &[Cost], least: Cost| {
            // A grain of 1 is always true.
            if grain != 1 && budget.spend(10 * costs.len(), 0).is_err() {
                grain = 1;
            }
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
            for own in edge.tables() {
                own.parts().iter().for_each(|part| refine(part.values(), part.extent().least));
                refine(&[own.extent().least], costs.extent().least);
            }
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
        let rooms: Vec<i64> =
            problem.capacities().iter().map(|room| room.map_or(UNLIMITED, |room| room / factor)).collect();
        let (supports, grain) = (Method::ALL.map(|method| method.support(&problem)), grain.max(1));
        let (edges, arcs, bytes) = (edges.into(), arcs.into(), Self::least_bytes(&problem) + budget.taken);
        let least_room = rooms.iter().copied().min().unwrap_or(UNLIMITED);
        Self {
            problem,
            units,
            edges,
            arcs,
            sizes,
            rooms,
            least_room,
            order: None,
            least,
            most,
            grain,
            bytes,
            supports,
        }
    }

    /// The same edges, with only the rules that the dynamic programme sees.
    pub fn relaxed(&self) -> Self {
        let problem = Method::Programme.relaxation(&self.problem);
        let supports = Method::ALL.map(|method| method.support(&problem));
        Self {
            problem,
            supports,
            rooms: vec![UNLIMITED; self.rooms.len()],
            least_room: UNLIMITED,
            ..self.clone()
        }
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
        self.least_room != UNLIMITED
    }

    /// Every position that a unit's costs allow and that it fits on alone.
    pub fn domains(&self) -> Domains {
        let everywhere: Domain = (0..self.rooms.len()).collect();
        let open = |(costs, &size): (&Row, &i64)| {
            if size <= self.least_room && !costs.contains(&FORBIDDEN) {
                return everywhere.clone();
            }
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
        let may_clash = self.sizes[first] + self.sizes[second] > self.least_room;
        let shared = domains[first]
            .iter()
            .take(if may_clash { usize::MAX } else { 0 })
            .enumerate()
            .filter(move |&(_, &at)| self.clash(first, second, at));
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

fn budget(job: Job) -> Budget {
    Budget::new(Meter::with_grace(job.control, Work::UNLIMITED), job.spare / 2.0, Bytes::ZERO)
}

pub(super) fn unlimited(control: &Control) -> Budget<'_> {
    Budget::new(Meter::new(control, Work::UNLIMITED), Bytes::UNLIMITED, Bytes::ZERO)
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
