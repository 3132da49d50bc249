//! A checked model: the solver's problem, with the names and places in the source that reports need.

mod bytes;
mod gaps;
mod route;
mod site;
mod spacing;

use std::sync::Arc;

pub(crate) use self::gaps::{intrusion, nearest_part};
pub(crate) use self::route::{Leg, Nozzle, Path, Via, turned_nozzle};
pub(crate) use self::site::{Area, Floor, spelled, spelled_elevation, spelled_region};
pub(crate) use self::spacing::{Boundary, Clearance, Footprint, Scale, Setback, Strictest};
use crate::base::bytes::Bytes;
use crate::base::name::{counted, natural_order};
use crate::base::number::{Decimal, Number};
use crate::base::source::Span;
use crate::geometry::distance::Norm;
use crate::problem::{self, Cells, Cost, Pose, Problem};
use crate::shape::{Graph, Kind, Shape, ranks};

pub(crate) struct Plant {
    pub problem: Problem,
    /// The decimal places of costs, and of sizes and capacities.
    pub places: u32,
    pub size_places: u32,
    /// Both in the natural order of their names.
    pub units: Vec<Unit>,
    /// On floors, these are the floors, with no coordinates, and the model's own positions are `landmarks`.
    pub positions: Vec<Position>,
    pub floors: Vec<Floor>,
    pub landmarks: Vec<Position>,
    /// One for each of the problem's obstacles, which are the zones and the strips of paths too.
    pub areas: Vec<Area>,
    /// In the natural order of their names.
    pub paths: Vec<Path>,
    /// One for each of the problem's terms that is on one unit: the statement that it comes from. Those terms come first,
    /// starting with a cost for each unit in order. On floors a `require` on one unit is a further term.
    pub unit_terms: Vec<Span>,
    /// One for each of the problem's links.
    pub links: Vec<Link>,
    /// One for each of the problem's `layout_terms`: the costs in the order of their names, and then the rules.
    pub layout_terms: Vec<LayoutTerm>,
    /// These are the problem's first rules, in the same order.
    pub restrictions: Vec<Restriction>,
    /// The problem's rules have these at `scale`.
    pub clearances: Vec<Clearance>,
    pub setbacks: Vec<Setback>,
    pub boundary: Option<Boundary>,
    pub scale: Scale,
    pub metric: Option<Metric>,
    pub ceiling_span: Option<Span>,
    pub shape: Shape,
    /// What it takes, with the texts that it was read from.
    pub bytes: Bytes,
}

pub(crate) struct Unit {
    pub name: String,
    pub span: Span,
    /// Where its own cost is `forbidden`.
    pub forbidden: Vec<usize>,
    pub footprint: Option<Box<Footprint>>,
    pub height: Option<Number>,
    /// Its attributes that are text, by name.
    pub texts: Vec<(String, String)>,
    pub inlet: Option<Nozzle>,
    pub outlet: Option<Nozzle>,
    pub existing: Option<Existing>,
}

/// Where a unit stands today. `Problem::has_moved` tells whether another pose counts as a move.
#[derive(Clone, Copy)]
pub(crate) struct Existing {
    pub pose: Pose,
    pub span: Span,
}

/// A `cost`, or a `require:`.
pub(crate) struct LayoutTerm {
    /// A rule has none.
    pub name: Option<String>,
    pub span: Span,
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
    Path(usize),
}

pub(crate) struct Link {
    pub span: Span,
    pub kind: LinkKind,
    pub label: Option<Arc<str>>,
    /// Its own, or else its first unit's outlet and its second's inlet. A rule has none.
    pub ends: [Option<Nozzle>; 2],
    pub via: Via,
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
    pub rule: problem::Restriction,
    pub span: Span,
}

impl Restriction {
    pub fn new(unit: usize, negated: bool, positions: Arc<[usize]>, span: Span) -> Self {
        Self { rule: problem::Restriction::new(unit, negated, positions), span }
    }
}

/// What one link costs in a layout.
pub(crate) struct LinkShare {
    /// Its number among the plant's `links`.
    pub link: usize,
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
        let units = counted(self.units.len(), "unit");
        format!("{units}, {}, {}; shape {shape}", self.site_counts().join(", "), counted(links, "link"))
    }

    /// How many floors or positions there are, and how many zones, obstacles and paths if there are any.
    pub fn site_counts(&self) -> Vec<String> {
        let count = |kind| (self.areas.iter().filter(|area| area.kind() == kind).count(), kind);
        let places = (self.positions.len(), if self.is_on_floors() { "floor" } else { "position" });
        let areas = [count("zone"), count("obstacle"), (self.paths.len(), "path")];
        let counts = [places].into_iter().chain(areas.into_iter().filter(|entry| entry.0 > 0));
        counts.map(|(count, noun)| counted(count, noun)).collect()
    }

    /// What a unit's own cost comes to in a pose.
    pub fn own_cost(&self, unit: usize, pose: Pose) -> Cost {
        self.problem.terms()[unit].cost([pose; 2])
    }

    /// The statement that one of the problem's terms comes from.
    pub fn term_span(&self, term: usize) -> Span {
        self.unit_terms.get(term).copied().unwrap_or_else(|| self.links[term - self.unit_terms.len()].span)
    }

    pub fn may_turn(&self, unit: usize) -> bool {
        self.units[unit].footprint.as_ref().is_some_and(|footprint| footprint.turns)
    }

    /// The links that count for the shape.
    pub fn graph(&self) -> Graph {
        let links = self.problem.links().zip(&self.links).filter(|(_, link)| link.kind != LinkKind::EachRule);
        Graph::new(self.units.len(), links.map(|(link, _)| (link.from, link.to)))
    }

    /// The links in chain order, which the order of statements does not sway.
    pub fn link_shares(&self, layout: &[Pose]) -> Vec<LinkShare> {
        let place = ranks(&self.shape.order);
        let terms = self.problem.terms().iter().filter(|term| term.link().is_some());
        let share = |link: usize, term: &problem::Term| LinkShare {
            link,
            from: term.units()[0],
            to: term.units()[1],
            cost: term.cost_in(layout),
        };
        let mut shares: Vec<_> = terms
            .zip(&self.links)
            .enumerate()
            .filter(|(_, (_, link))| link.kind == LinkKind::Cost)
            .map(|(link, (term, _))| share(link, term))
            .collect();
        shares.sort_by_key(|&LinkShare { link, from, to, cost }| {
            let Link { label, ends, .. } = &self.links[link];
            (place[from].min(place[to]), place[from].max(place[to]), place[from], cost, label, ends)
        });
        shares
    }

    /// Each position that has a capacity, with its load and that capacity.
    pub fn loads(&self, layout: &[Pose]) -> Vec<(usize, Decimal, Decimal)> {
        let loads = self.problem.loads(layout).into_iter().zip(self.problem.capacities()).enumerate();
        loads
            .filter_map(|(position, (load, capacity))| {
                Some((position, self.amount(load), self.amount((*capacity)?)))
            })
            .collect()
    }
}
