//! A checked model: the solver's problem, with the names and places in the source that reports need.

pub(crate) mod distance;
mod spacing;

use std::sync::Arc;

use self::distance::Norm;
pub(crate) use self::spacing::{Boundary, Clearance, Footprint, Gap, Scale};
use crate::base::name::{counted, natural_order};
use crate::base::number::{Decimal, Number};
use crate::base::source::Span;
use crate::problem::{Cells, Cost, FORBIDDEN, Problem};
use crate::shape::{Graph, Kind, Shape, ranks};

pub(crate) struct Plant {
    pub problem: Problem,
    /// The decimal places of costs, and of sizes and capacities.
    pub places: u32,
    pub size_places: u32,
    /// Both in the natural order of their names.
    pub units: Vec<Unit>,
    pub positions: Vec<Position>,
    /// One for each of the problem's links.
    pub links: Vec<Link>,
    /// Already applied to the problem's unit costs.
    pub restrictions: Vec<Restriction>,
    /// Already in the problem's site, at `scale`.
    pub clearances: Vec<Clearance>,
    pub boundary: Option<Boundary>,
    pub scale: Scale,
    pub metric: Option<Metric>,
    pub ceiling_span: Option<Span>,
    pub shape: Shape,
}

pub(crate) struct Unit {
    pub name: String,
    pub span: Span,
    /// Where its own cost is `forbidden`.
    pub forbidden: Vec<usize>,
    pub footprint: Option<Box<Footprint>>,
    /// Its attributes that are text, by name.
    pub texts: Vec<(String, String)>,
}

pub(crate) struct Position {
    pub name: String,
    pub span: Span,
    pub at: Option<[Number; 3]>,
}

impl Position {
    /// Its coordinates, near enough to draw.
    pub fn point(&self) -> Option<[f64; 3]> {
        Some(self.at.as_ref()?.each_ref().map(Number::approximate))
    }
}

/// How the model measures `distance`.
pub(crate) enum Metric {
    Norm(Norm),
    Table(Arc<Cells>),
}

pub(crate) struct Link {
    pub span: Span,
    pub kind: LinkKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LinkKind {
    Cost,
    /// A `require` on two named units. It counts for the shape, but is not reported as a link.
    Rule,
    /// From a `require each`. It does not count for the shape either.
    EachRule,
}

/// A `require` on where one unit stands, or a `--pin`.
#[derive(Clone, Debug)]
pub(crate) struct Restriction {
    pub unit: usize,
    pub span: Span,
    pub negated: bool,
    /// Sorted.
    pub positions: Arc<[usize]>,
}

impl Restriction {
    pub fn allows(&self, position: usize) -> bool {
        self.positions.binary_search(&position).is_ok() != self.negated
    }

    /// Forbids, in a unit's costs, the positions that it does not allow.
    pub fn apply(&self, costs: &mut [Cost]) {
        for (_, cost) in costs.iter_mut().enumerate().filter(|entry| !self.allows(entry.0)) {
            *cost = FORBIDDEN;
        }
    }
}

/// How one unit stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stance {
    pub position: usize,
    pub turned: bool,
}

/// What one link costs in a layout.
pub(crate) struct LinkShare {
    pub from: usize,
    pub to: usize,
    pub cost: Cost,
}

impl Plant {
    pub fn money(&self, cost: Cost) -> Decimal {
        Decimal::new(cost, self.places)
    }

    pub fn amount(&self, size: i64) -> Decimal {
        Decimal::new(size, self.size_places).trimmed()
    }

    pub fn unit(&self, unit: usize) -> &str {
        &self.units[unit].name
    }

    pub fn position(&self, position: usize) -> &str {
        &self.positions[position].name
    }

    pub fn find_unit(&self, name: &str) -> Option<usize> {
        self.units.binary_search_by(|unit| natural_order(&unit.name, name)).ok()
    }

    pub fn find_position(&self, name: &str) -> Option<usize> {
        self.positions.binary_search_by(|position| natural_order(&position.name, name)).ok()
    }

    /// As in "3 units, 3 positions, 2 links; shape chain, n = 1".
    pub fn summary(&self) -> String {
        let links = self.links.iter().filter(|link| link.kind == LinkKind::Cost).count();
        let n = self.shape.n;
        let shape = match self.shape.kind {
            Kind::Chain => format!("chain, n = {n}"),
            Kind::Band => format!(
                "band, n = {n} ({})",
                if self.shape.proved_least { "proved least" } else { "not proved least" }
            ),
            Kind::Any => format!("any, n = {n}"),
        };
        format!(
            "{}, {}, {}; shape {shape}",
            counted(self.units.len(), "unit"),
            counted(self.positions.len(), "position"),
            counted(links, "link")
        )
    }

    /// The total of a layout that has these very turns, or `None` if it breaks a rule.
    pub fn total(&self, stances: &[Stance]) -> Option<Cost> {
        let placement: Vec<usize> = stances.iter().map(|stance| stance.position).collect();
        let turned = self.problem.site.turns(&placement, |unit| stances[unit].turned)?;
        self.problem
            .total(&placement)
            .filter(|_| turned.iter().eq(stances.iter().map(|stance| &stance.turned)))
    }

    pub fn may_turn(&self, unit: usize) -> bool {
        self.units[unit].footprint.as_ref().is_some_and(|footprint| footprint.turns)
    }

    /// The links that count for the shape.
    pub fn graph(&self) -> Graph {
        let links =
            self.problem.links.iter().zip(&self.links).filter(|(_, link)| link.kind != LinkKind::EachRule);
        Graph::new(self.units.len(), links.map(|(link, _)| (link.from, link.to)))
    }

    /// The model's `distance` between two positions, if it has one for them.
    pub fn distance(&self, from: usize, to: usize) -> Option<Number> {
        match self.metric.as_ref()? {
            Metric::Table(cells) => cells.get(from * self.positions.len() + to),
            Metric::Norm(norm) => {
                let [from, to] = [from, to].map(|at| distance::scaled(self.positions[at].at.as_ref()?));
                let (from, to) = from.zip(to)?;
                Some(distance::length(norm.legs([0, 1, 2].map(|axis| to[axis] - from[axis]))))
            }
        }
    }

    /// The links in chain order, which the order of statements does not sway.
    pub fn link_shares(&self, placement: &[usize]) -> Vec<LinkShare> {
        let place = ranks(&self.shape.order);
        let links =
            self.problem.links.iter().zip(&self.links).filter(|(_, link)| link.kind == LinkKind::Cost);
        let mut shares: Vec<_> = links
            .map(|(link, _)| LinkShare { from: link.from, to: link.to, cost: link.cost(placement) })
            .collect();
        shares.sort_by_key(|&LinkShare { from, to, cost }| {
            (place[from].min(place[to]), place[from].max(place[to]), place[from], cost)
        });
        shares
    }

    /// Each position that has a capacity, with its load and that capacity.
    pub fn loads(&self, placement: &[usize]) -> Vec<(usize, Decimal, Decimal)> {
        let loads = self.problem.loads(placement).into_iter().zip(&self.problem.capacities).enumerate();
        loads
            .filter_map(|(position, (load, capacity))| {
                Some((position, self.amount(load), self.amount((*capacity)?)))
            })
            .collect()
    }
}
