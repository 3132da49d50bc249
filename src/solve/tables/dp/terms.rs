use std::borrow::Cow;

use crate::base::bytes::Bytes;
use crate::problem::{Cost, Extent, FORBIDDEN, add};
use crate::shape::Graph;
use crate::solve::driver::{Control, Meter, Solver, Stopped, Work, counted};
use crate::solve::instance::{Domains, Edge, Instance, Placement};

const MOST_COMPARED: usize = 1_000_000;

/// What a dynamic programme minimises. Its variables are the units that still have a choice; the links of the
/// other units are folded into the variables' own costs.
pub(crate) struct Terms<'a> {
    instance: &'a Instance,
    domains: &'a Domains,
    /// The unit of each variable.
    pub(super) units: Vec<usize>,
    pub(super) sizes: Vec<usize>,
    pub(super) own: Vec<Cow<'a, [Cost]>>,
    pub(super) pairs: Vec<Pair<'a>>,
    /// A unit has no position, or two units without a choice forbid each other.
    pub(super) impossible: bool,
}

pub(super) struct Pair<'a> {
    pub variables: [usize; 2],
    edge: &'a Edge,
    pub extent: Extent,
}

impl<'a> Terms<'a> {
    /// About what they take, and a programme over them besides its tables.
    pub fn bytes(instance: &Instance, domains: &Domains) -> Bytes {
        let has_fixed = domains.iter().any(|domain| domain.len() == 1);
        let copied = domains
            .iter()
            .map(|domain| domain.len())
            .filter(|&count| has_fixed || count < instance.rooms.len());
        counted(Bytes((8 * copied.sum::<usize>() + 500 * domains.len() + 150 * instance.edges.len()) as f64))
    }

    /// With the means that are left beside them. `None` if there is not the memory.
    pub fn fitting(solver: Solver<'a>, domains: &'a Domains) -> Result<Option<(Self, Solver<'a>)>, Stopped> {
        let Ok(left) = solver.holding(Self::bytes(solver.instance, domains)) else { return Ok(None) };
        Ok(Some((Self::new(solver.instance, domains, solver.control)?, left)))
    }

    pub fn new(instance: &'a Instance, domains: &'a Domains, control: &Control) -> Result<Self, Stopped> {
        let meter = &mut Meter::new(control, Work::UNLIMITED);
        let units: Vec<usize> = (0..domains.len()).filter(|&unit| domains[unit].len() > 1).collect();
        let mut variables = vec![None; domains.len()];
        for (variable, &unit) in units.iter().enumerate() {
            variables[unit] = Some(variable);
        }
        let own_costs = |&unit: &usize| match &instance.units[unit][..] {
            costs if costs.len() == domains[unit].len() => Ok(Cow::Borrowed(costs)),
            costs => meter
                .spend(Work(3.0 * costs.len() as f64))
                .map(|()| domains[unit].iter().map(|&at| costs[at]).collect()),
        };
        let mut terms = Self {
            instance,
            domains,
            sizes: units.iter().map(|&unit| domains[unit].len()).collect(),
            own: units.iter().map(own_costs).collect::<Result<_, _>>()?,
            units,
            pairs: Vec::new(),
            impossible: domains.iter().any(|domain| domain.is_empty()),
        };
        if terms.impossible {
            return Ok(terms);
        }
        for edge in instance.edges.iter() {
            meter.spend(Work((20 + domains[edge.first].len() + domains[edge.second].len()) as f64))?;
            match (variables[edge.first], variables[edge.second]) {
                (Some(_), Some(_)) if is_level(instance, edge, domains, meter) => {}
                (Some(a), Some(b)) => {
                    let mut extent = edge.costs.extent();
                    extent.forbids |= instance.clashes(edge, domains).next().is_some();
                    terms.pairs.push(Pair { variables: [a, b], edge, extent });
                }
                (Some(variable), None) | (None, Some(variable)) => {
                    let costs = instance.edge_cells(edge, domains, |cost| cost);
                    for (own, cost) in terms.own[variable].to_mut().iter_mut().zip(costs) {
                        *own = add(*own, cost);
                    }
                }
                (None, None) => {
                    terms.impossible |= instance.edge_cells(edge, domains, |cost| cost)[0] == FORBIDDEN
                }
            }
        }
        Ok(terms)
    }

    /// Charges each unit its size times its position's price.
    pub fn priced(mut self, prices: &[Cost]) -> Self {
        for (own, &unit) in self.own.iter_mut().zip(&self.units) {
            for (own, &position) in own.to_mut().iter_mut().zip(self.domains[unit].iter()) {
                *own = add(*own, prices[position] * self.instance.sizes[unit]);
            }
        }
        self
    }

    pub(super) fn graph(&self) -> Graph {
        Graph::new(self.units.len(), self.pairs.iter().map(|pair| (pair.variables[0], pair.variables[1])))
    }

    /// The variables of the units in `order`.
    pub(super) fn variables(&self, order: &[usize]) -> Vec<usize> {
        order.iter().filter_map(|unit| self.units.binary_search(unit).ok()).collect()
    }

    /// The placement in which each variable takes the value with the chosen index.
    pub(super) fn placement(&self, chosen: &[Option<usize>]) -> Placement {
        let mut placement: Placement = self.domains.iter().map(|domain| domain[0]).collect();
        for (&unit, value) in self.units.iter().zip(chosen) {
            placement[unit] = self.domains[unit][value.unwrap_or(0)];
        }
        placement
    }

    pub(super) fn cost(&self, pair: &Pair, values: [usize; 2]) -> Cost {
        let Edge { first, second, costs, .. } = pair.edge;
        let (row, column) = (self.domains[*first][values[0]], self.domains[*second][values[1]]);
        if row == column && self.instance.clash(*first, *second, row) {
            FORBIDDEN
        } else {
            costs.at(row, column)
        }
    }

    /// A pair's costs with the values of `rows`, one of its variables, as the rows.
    pub(super) fn cells<T>(&self, pair: &Pair, rows: usize, convert: impl Fn(Cost) -> T) -> Vec<T> {
        self.instance.edge_cells(&pair.edge.from(self.units[rows]), self.domains, convert)
    }
}

/// Whether an edge costs the same, and is allowed, at every open pair of positions, so that it sways nothing.
fn is_level(instance: &Instance, edge: &Edge, domains: &Domains, meter: &mut Meter) -> bool {
    let (rows, columns) = (&domains[edge.first], &domains[edge.second]);
    let first = edge.costs.at(rows[0], columns[0]);
    let [rows, columns] = match edge.costs.varies() {
        // A table by offset can have far more pairs than there is time to look at.
        [true, true] if edge.costs.lattice().is_some() && rows.len() * columns.len() > MOST_COMPARED => {
            return false;
        }
        varies => [(rows, varies[0]), (columns, varies[1])]
            .map(|(all, varies)| if varies { &all[..] } else { &all[..1] }),
    };
    first != FORBIDDEN
        && rows.iter().all(|&row| {
            columns.iter().all(|&column| edge.costs.at(row, column) == first)
                && meter.spend(Work(3.0 * columns.len() as f64)).is_ok()
        })
        && instance.clashes(edge, domains).next().is_none()
}
