//! From the syntax tree, and the spreadsheets that a loader hands in, to named units, positions, links and rules.
//! Knows nothing of ordering, solving or the file system.

mod builder;
mod checker;
mod costs;
pub(crate) mod formula;
mod imports;
mod lets;
mod names;
mod overrides;
mod positions;
mod settings;
mod typing;

use std::sync::Arc;

pub(crate) use self::builder::{adopt, build, self_link};
use self::formula::Expression;
pub(crate) use self::names::unknown_name;
pub(crate) use self::overrides::Overrides;
use crate::base::diagnostic::Diagnostic;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::syntax::tree::{Cells, Literal, Name};
use crate::plant::Restriction;
use crate::problem::{Cost, PairCosts};
use crate::shape::Demand;

/// Fetches the files that a model imports.
pub(crate) trait Loader {
    /// The name to show for a path as the model writes it, and the file's bytes or why they cannot be had.
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>);
}

/// Units and positions are sorted by name, so the order of statements leaves no trace in their numbers.
#[derive(Default)]
pub(crate) struct Model {
    pub positions: Vec<Position>,
    pub units: Vec<Unit>,
    pub links: Vec<Link>,
    pub restrictions: Vec<Restriction>,
    /// Each comes after those that it uses. `None` if it has a mistake.
    pub lets: Vec<Option<Expression>>,
    pub tables: Vec<Option<Cells>>,
    pub metric: Option<Metric>,
    pub precision: Option<u32>,
    /// The least total that is forbidden, and where that is said. Only other formats have one.
    pub ceiling: Option<(Cost, Span)>,
    pub demand: Option<(Demand, Span)>,
    /// Whether a mistake leaves it open which units there are and which are linked.
    pub graph_in_doubt: bool,
    /// Warnings that are shown only if there is no error, since a misspelt name would cause them.
    pub unused: Vec<Diagnostic>,
}

pub(crate) struct Position {
    pub name: Name,
    pub at: Option<[Number; 3]>,
    pub capacity: Option<Literal>,
    pub attributes: Arc<[(String, Number)]>,
    /// Whether a mistake may have cost it a coordinate or an attribute.
    pub in_doubt: bool,
}

pub(crate) struct Unit {
    pub name: Name,
    pub span: Span,
    pub size: Option<Literal>,
    /// No two cover the same position. A position that none covers costs nothing.
    pub costs: Vec<Part>,
    /// The cells that its formula reads as `row.NAME`.
    pub row: Vec<Option<Number>>,
}

pub(crate) struct Part {
    pub positions: Cover,
    pub cost: Price,
    pub span: Span,
}

pub(crate) enum Cover {
    One(usize),
    /// Those that no other part names.
    Rest,
}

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
    pub row: Option<Vec<Option<Number>>>,
}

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
    Manhattan,
    Euclidean,
    Chebyshev,
    Table(usize),
}
