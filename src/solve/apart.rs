//! Recognising rules that keep every two of some units off each other's position. They say what a capacity of 1
//! says, which the solver can price; as links they would only join every unit to every other.

use rustc_hash::FxHashMap;

use super::driver::{Budget, Step};
use super::method::{Method, Support};
use crate::problem::{FORBIDDEN, Link, PairCosts, Problem, Rule, Unit};
use crate::shape::Graph;

/// Units with no more layouts than this take the programme a moment, even if all of them are linked.
pub(super) const FEW_LAYOUTS: f64 = 1e9;

/// What a link says about its units sharing a position.
#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    Allowed,
    Forbidden,
    /// It is forbidden, and the link says nothing else.
    AllThatIsForbidden,
}

/// The same problem, said with capacities. `None` unless such rules are its main rules against sharing, and their
/// units have more than `least_layouts` layouts. All of its capacities must be able to bind.
pub(super) fn as_capacities<'a>(
    problem: &'a Problem,
    least_layouts: f64,
    budget: &mut Budget,
) -> Step<Option<Problem>> {
    if problem.links().all(|link| !link.costs.extent().forbids) {
        return Ok(None);
    }
    let (positions, mut known) = (problem.positions().count, FxHashMap::default());
    let classify = |Link { costs, .. }: &'a Link| {
        let mut found = || {
            let cells = costs.lattice().map_or(positions, |lattice| lattice.layers.len());
            budget.spend(3 * cells, 0).map(|()| sharing(costs, positions))
        };
        match costs.identity() {
            _ if !costs.extent().forbids => Ok(Sharing::Allowed),
            Some(identity) => *known.entry(identity).or_insert_with(found),
            None => found(),
        }
    };
    let kinds: Vec<Sharing> = problem.links().map(classify).collect::<Step<_>>()?;
    Ok(with_capacities(problem, &kinds, least_layouts))
}

fn with_capacities(problem: &Problem, kinds: &[Sharing], least_layouts: f64) -> Option<Problem> {
    let units = problem.units().len();
    let links = || problem.links().zip(kinds.iter().copied());
    if links().all(|(_, kind)| kind == Sharing::Allowed)
        || Method::DualAscent.support(problem) < Support::Exact
    {
        return None;
    }
    let apart = Graph::new(
        units,
        links().filter(|link| link.1 != Sharing::Allowed).map(|(link, _)| (link.from, link.to)),
    );
    let members = clique(&apart);
    let mut sizes = vec![0; units];
    for &unit in &members {
        sizes[unit] = 1;
    }
    let is_inside = |link: &Link| sizes[link.from] + sizes[link.to] == 2;
    let implied: Vec<bool> =
        links().map(|(link, kind)| kind == Sharing::AllThatIsForbidden && is_inside(link)).collect();
    let pairs = members.len() * (members.len() - 1) / 2;
    let layouts: f64 = members.iter().map(|&unit| problem.allowed(unit).count() as f64).product();
    // In a chain with a rule on each link, the programme copes with the rules better than with a capacity.
    let is_main = 2 * pairs > apart.edge_count()
        && (members.len() == units || 2 * implied.iter().filter(|&&is| is).count() >= pairs);
    if members.len() < 3 || !is_main || layouts <= least_layouts {
        return None;
    }
    let capacity = |(position, room): (usize, &Option<i64>)| {
        let Some(room) = *room else { return Some(Some(1)) };
        // A position has one capacity, which cannot also tell who fits there or count the units that may share.
        let mut fits = (0..units)
            .filter(|&unit| problem.unit_costs()[unit][position] != FORBIDDEN)
            .map(|unit| problem.units()[unit].size <= room);
        let first = fits.next().unwrap_or(true);
        (members.len() == units && fits.all(|fits| fits == first)).then_some(Some(i64::from(first)))
    };
    let capacities =
        Rule::Capacities(problem.capacities().iter().enumerate().map(capacity).collect::<Option<_>>()?);
    let rules = problem
        .rules()
        .iter()
        .filter(|rule| !matches!(rule, Rule::Capacities(_)))
        .cloned()
        .chain([capacities]);
    let mut implied = implied.into_iter();
    let terms =
        problem.terms().iter().filter(|term| term.link().is_none() || implied.next() == Some(false)).cloned();
    let units = problem.units().iter().zip(sizes).map(|(unit, size)| Unit { size, ..unit.clone() });
    Some(Problem::new(problem.positions().clone(), units.collect(), terms.collect(), rules.collect()))
}

fn sharing(costs: &PairCosts, positions: usize) -> Sharing {
    let is_allowed = |at: usize| costs.at(at, at) != FORBIDDEN;
    let may_share = match costs.lattice() {
        Some(lattice) => lattice.layers.iter().copied().any(is_allowed),
        None => (0..positions).any(is_allowed),
    };
    if costs.dimensions() != (positions, positions) || may_share {
        Sharing::Allowed
    } else if costs.is_free_apart() {
        Sharing::AllThatIsForbidden
    } else {
        Sharing::Forbidden
    }
}

/// A large set of vertices that are all linked, taken greedily by degree.
fn clique(graph: &Graph) -> Vec<usize> {
    let (mut by_degree, mut members) = (Vec::from_iter(graph.vertices()), Vec::new());
    by_degree.sort_by_key(|&vertex| std::cmp::Reverse(graph.degree(vertex)));
    for vertex in by_degree {
        if members.iter().all(|&member| graph.linked(vertex, member)) {
            members.push(vertex);
        }
    }
    members
}
