//! From the syntax tree, and the spreadsheets that a loader hands in, to named units, positions, links and rules.
//! Knows nothing of ordering, solving or the file system.

mod checker;
mod clearances;
mod constant;
mod defaults;
mod early;
mod faults;
mod figures;
mod fittings;
pub(crate) mod formula;
mod imports;
mod lets;
mod matrix;
mod names;
mod overrides;
mod passes;
mod places;
mod positions;
mod record;
mod relations;
mod scope;
mod sections;
mod settings;
mod site;
mod survey;
mod tables;
mod typing;
mod units;
mod unused;
mod value;

use std::sync::Arc;

pub(crate) use self::faults::{Faults, Subjects};
pub(crate) use self::fittings::{Fittings, LinkFittings};
use self::formula::Expression;
pub(crate) use self::imports::LayerImport;
pub(crate) use self::names::{bad_value, too_fine, unknown_name};
pub(crate) use self::overrides::{Overrides, Pin};
pub(crate) use self::passes::{Context, adopt, build};
pub(crate) use self::places::{Placing, Spot};
pub(crate) use self::record::{Datum, Record, Text};
pub(crate) use self::relations::self_link;
pub(crate) use self::site::{Fixture, Floor, Path, Site, check_decimal};
pub(crate) use self::tables::{Lookup, Table};
pub(crate) use self::typing::{Comparison, Holder};
pub(crate) use self::value::{Fault, Value};
use crate::base::budget::{self, ALLOCATION};
use crate::base::diagnostic::Diagnostic;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::syntax::tree::{Binds, Literal, Name};
use crate::geometry::Side;
use crate::geometry::distance::Norm;
use crate::plant::Nozzle;
use crate::problem::{Cells, Cost, PairCosts};
use crate::shape::Demand;
use crate::sheet::{GivenRows, Summary};

/// Fetches the files that a model imports.
pub(crate) trait Loader {
    /// The name to show for a path as the model writes it, and the file's bytes or why they cannot be had.
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>);

    /// The name and the cells of a table that stands in for a file, or for the sheet and the range that are read of it.
    fn table(&self, _path: &str, _part: [Option<&str>; 2]) -> Option<(&str, &GivenRows)> {
        None
    }
}

/// Units and positions are sorted by name, so the order of statements leaves no trace in their numbers.
#[derive(Default)]
pub(crate) struct Model {
    /// Beside a floor, they are landmarks.
    pub positions: Vec<Position>,
    pub site: Site,
    pub units: Vec<Unit>,
    pub relations: Relations,
    /// Each comes after those that it uses. `None` if it has a mistake.
    pub lets: Vec<Option<Expression>>,
    pub tables: Vec<Option<Table>>,
    /// Where a formula compares an attribute with a text, which may be mistyped.
    pub comparisons: Vec<Comparison>,
    pub metric: Option<Metric>,
    pub precision: Option<u32>,
    /// The least total that is forbidden, and where that is said. Only other formats have one.
    pub ceiling: Option<(Cost, Span)>,
    pub demand: Option<(Demand, Span)>,
    /// Whether a mistake leaves it open which units there are and which are linked.
    pub graph_in_doubt: bool,
    /// Warnings that are shown only if there is no error, since a misspelt name would cause them.
    pub unused: Vec<Diagnostic>,
    /// What was read from each spreadsheet.
    pub imports: Vec<Summary>,
    /// And from each layer of a drawing.
    pub layers: Vec<LayerImport>,
}

impl Model {
    /// Where a link that costs something starts and ends. `link` is `None` for one that comes of an `each`.
    pub fn nozzles<'a>(&'a self, [from, to]: [usize; 2], link: Option<&'a Link>) -> [Option<&'a Nozzle>; 2] {
        match link.and_then(|link| link.fittings.ends.as_ref()) {
            Some(own) => own.each_ref().map(Some),
            None => [self.units[from].fittings.outlet.as_ref(), self.units[to].fittings.inlet.as_ref()],
        }
    }

    pub fn has_nozzles(&self) -> bool {
        self.units.iter().any(|unit| unit.fittings.inlet.is_some() || unit.fittings.outlet.is_some())
            || self.relations.links.iter().any(|link| link.fittings.ends.is_some())
    }
}

/// What the statements say about units that are declared elsewhere.
#[derive(Default)]
pub(crate) struct Relations {
    pub links: Vec<Link>,
    pub placings: Vec<Placing>,
    pub eaches: Vec<Each>,
    pub clearances: Vec<Clearance>,
    /// The costs in the order of their names, and then the rules.
    pub layout_terms: Vec<LayoutTerm>,
    /// Two opposite corners.
    pub boundary: Option<([[Quantity; 2]; 2], Span)>,
}

/// A `cost`, or a `require:`.
pub(crate) struct LayoutTerm {
    /// A rule has none.
    pub name: Option<Name>,
    pub expression: Expression,
    pub span: Span,
}

pub(crate) struct Position {
    pub name: Name,
    pub at: Option<[Number; 3]>,
    pub capacity: Option<Literal>,
    pub attributes: Record,
    /// Whether a mistake may have cost it a coordinate or an attribute.
    pub in_doubt: bool,
}

impl Position {
    /// Counts it against the memory limit.
    pub fn held(self) -> Self {
        budget::hold(size_of::<Self>() + ALLOCATION + self.name.text.len());
        self
    }
}

pub(crate) struct Unit {
    pub name: Name,
    pub span: Span,
    /// Shared by the units of one statement.
    pub description: Arc<Description>,
    /// Its size in a spreadsheet's own column.
    pub size: Option<Literal>,
    /// The cells that its formulas read as `row.NAME`.
    pub row: Record,
    /// The cells that rules read as its attributes.
    pub attributes: Record,
    pub fittings: Fittings,
    /// Whether a mistake may have cost it a part or an attribute.
    pub in_doubt: bool,
}

impl Unit {
    /// Counts it against the memory limit, with its description unless that is shared.
    pub fn held(self) -> Self {
        let own = (Arc::strong_count(&self.description) == 1).then(|| self.description.bytes());
        budget::hold(size_of::<Self>() + ALLOCATION + self.name.text.len() + own.unwrap_or(0));
        self
    }

    /// Of those that its statement gives, and those in its row.
    fn attribute_names(&self) -> impl Iterator<Item = &str> {
        let given = self.description.with.iter().map(|entry| &*entry.0);
        given.chain(self.attributes.iter().map(|entry| &*entry.0))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Description {
    pub size: Option<Quantity>,
    pub footprint: Option<Box<Footprint>>,
    pub height: Option<Quantity>,
    pub with: Vec<(Arc<str>, Quantity)>,
    /// No two cover the same position. A position that none covers costs nothing.
    pub costs: Vec<Part>,
}

impl Description {
    /// Without the steps of its formulas.
    fn bytes(&self) -> usize {
        let footprint = self.footprint.as_ref().map_or(0, |_| size_of::<Footprint>());
        size_of::<Self>()
            + 3 * ALLOCATION
            + footprint
            + size_of_val(&self.with[..])
            + size_of_val(&self.costs[..])
    }
}

/// A formula that depends on no position.
#[derive(Clone)]
pub(crate) struct Quantity {
    pub expression: Expression,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) struct Footprint {
    pub extent: [Quantity; 2],
    pub turns: bool,
    pub access: Vec<(Side, Quantity)>,
    pub span: Span,
}

pub(crate) struct Clearance {
    pub between: Between,
    pub binds: Binds,
    pub length: Quantity,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Between {
    Footprints,
    Units([usize; 2]),
    Obstacle { unit: usize, obstacle: usize },
    Zone { unit: usize, zone: usize },
    Path { unit: usize, path: usize },
}

/// A statement over every unit, or every pair, that its filter admits.
pub(crate) struct Each {
    pub effect: Effect,
    /// The one unit that it is for, if it names one instead of having a filter.
    pub only: Option<usize>,
    pub filter: Option<Quantity>,
    pub body: Quantity,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effect {
    /// A condition on one unit's position.
    Restrict,
    /// A condition on two units' positions.
    Forbid,
    Link,
    Clearance(Binds),
}

#[derive(Clone)]
pub(crate) struct Part {
    pub positions: Cover,
    pub cost: Price,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum Cover {
    One(usize),
    /// Those that no other part names.
    Rest,
}

#[derive(Clone)]
pub(crate) enum Price {
    /// `None` is forbidden.
    Fixed(Option<Number>),
    Formula(Arc<Expression>),
}

pub(crate) struct Link {
    pub ends: [usize; 2],
    pub span: Span,
    pub cost: LinkCost,
    /// For an imported link, the cells that its formula reads.
    pub row: Option<Record>,
    /// Whether it is a leg of a route, which other routes may well share.
    pub is_leg: bool,
    pub fittings: LinkFittings,
}

impl Link {
    /// One that is written out, with no parts. Its ends are still to be given.
    pub fn new(span: Span, cost: LinkCost) -> Self {
        Self { ends: [0; 2], span, cost, row: None, is_leg: false, fittings: LinkFittings::default() }
    }
}

#[derive(Clone)]
pub(crate) enum LinkCost {
    /// It has a mistake.
    Unknown,
    Formula(Arc<Expression>),
    /// In the positions' order, with the span of each row.
    Matrix(Cells, Vec<Span>),
    /// From another format, already at the model's precision.
    Table(PairCosts),
    /// A `require`, which forbids the pairs for which it is false.
    Condition(Expression),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Metric {
    Norm(Norm),
    Table(usize),
    Path(usize),
}
