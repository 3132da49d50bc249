//! The names that a formula may use, and whether it suits the place where it stands.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::Checker;
use super::formula::Expression;
use super::names::{Declared, Names};
use super::passes::Context;
use super::settings::Settings;
use super::site::Register;
use super::typing::{Checked, Comparison, Holder, Need, Signature, Type};
use super::{Metric, Quantity, Table, Value};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::ticked;
use crate::base::source::Span;
use crate::compile::syntax::tree::{Formula, Name};

pub(super) struct Scope<'a> {
    pub positions: &'a Names,
    /// Zones and floors.
    pub zones: &'a Names,
    pub paths: &'a Names,
    /// The first `floor`, if the model has one.
    pub floor: Option<Span>,
    /// Those that some position or floor has.
    pub attributes: FxHashSet<&'a str>,
    pub tables: &'a Declared<Option<Table>>,
    pub metric: Option<Metric>,
    /// Whether the lack of a `distance` statement is still to be reported.
    pub metric_wanted: bool,
    pub lets: Names,
    /// For each `let`, its number in the model and its type; `None` if it has a mistake.
    pub signatures: Vec<Option<(usize, Signature)>>,
    /// By that number. Each comes after those that it uses.
    pub expressions: Vec<Option<Expression>>,
    /// Of those that were needed before lowering, and read no row.
    pub values: RefCell<FxHashMap<usize, Value>>,
    /// Those of the formulas checked so far.
    pub comparisons: Vec<Comparison>,
    /// What those formulas give a `default` for.
    pub defaulted: Vec<(Holder, Arc<str>, Span)>,
}

/// Where a formula stands.
#[derive(Clone, Copy)]
pub(super) struct Usage<'a> {
    /// `None` for a `let`, which may be of any type.
    pub wanted: Option<Type>,
    pub positions: Positions,
    pub import: Import,
    /// The names after `each`.
    pub variables: &'a [Name],
    /// The unit, or the two ends of the link, that it belongs to.
    pub subject: Option<Span>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Positions {
    /// With what the formula then is, as in "a size".
    None(&'static str),
    Here,
    Pair,
    /// In a `cost` or a `require:`.
    Layout,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Import {
    None,
    Row,
    Chart,
}

impl Usage<'_> {
    pub const fn new(wanted: Type, positions: Positions) -> Self {
        Self { wanted: Some(wanted), positions, import: Import::None, variables: &[], subject: None }
    }

    /// For a number that depends on no position.
    pub const fn amount(what: &'static str) -> Self {
        Self::new(Type::Number, Positions::None(what))
    }
}

impl<'a> Scope<'a> {
    pub fn new(
        positions: &'a Names,
        site: &'a Register,
        tables: &'a Declared<Option<Table>>,
        settings: &Settings,
        lets: Names,
        metric_in_doubt: bool,
    ) -> Self {
        let (metric, metric_wanted) = (settings.metric, !settings.names_metric && !metric_in_doubt);
        Self {
            positions,
            zones: &site.zones,
            paths: &site.paths,
            floor: site.floor,
            attributes: FxHashSet::default(),
            values: RefCell::default(),
            tables,
            metric,
            metric_wanted,
            lets,
            signatures: Vec::new(),
            expressions: Vec::new(),
            comparisons: Vec::new(),
            defaulted: Vec::new(),
        }
    }

    /// A `let` may use anything. What it needs is checked where it is used.
    pub fn check_let(&mut self, formula: &Formula, cx: &mut Context) -> Option<Checked> {
        Checker::run(formula, Usage { wanted: None, ..Usage::amount("a `let`") }, self, cx)
    }

    /// `None` if the formula, or something that it uses, has a mistake.
    pub fn check(&mut self, formula: &Formula, usage: Usage, cx: &mut Context) -> Option<Checked> {
        let errors = cx.diagnostics.errors();
        let checked = Checker::run(formula, usage, self, cx)?;
        let needs = &checked.signature.needs;
        let mut refuse = |need: Option<Need>, place: &str, help: &str| {
            let Some(Need { span, through }) = need else { return };
            let message = format!("{} has no meaning in {place}", ticked(cx.sources.text(span)));
            let error = Diagnostic::new(Code::OutOfPlace, message);
            let error = error.labels(through.map(|span| (span, "used through this")));
            cx.diagnostics.push(error.label(span, "here").help(help));
        };
        match usage.positions {
            Positions::Pair => refuse(
                needs.here,
                "a link, which has two positions",
                "write `from` for the first unit's position and `to` for the second's",
            ),
            Positions::Here if usage.wanted == Some(Type::Number) => refuse(
                needs.pair,
                "a unit's cost, which has one position",
                "write `here`, or `distance(here, POSITION)`",
            ),
            Positions::Here => refuse(
                needs.pair,
                "a rule on one unit, which has one position",
                "write `here`; for a rule on two units, write `require each a -- b`",
            ),
            Positions::Layout => refuse(
                needs.here.or(needs.pair),
                "a statement on the whole layout, which names no unit",
                "read `layout.width`, `layout.moves` and the like, or put this in a `unit`, a `link` or a `require` that names its unit",
            ),
            Positions::None(what) => refuse(
                needs.here.or(needs.pair),
                &format!("{what}, which is the same wherever units stand"),
                "a condition on positions goes after the colon of a `require`",
            ),
        }
        if usage.positions != Positions::Layout {
            refuse(
                needs.layout,
                "a statement that is not on the whole layout",
                "use it in `cost NAME: …` or in `require: …`",
            );
        }
        match usage.import {
            Import::None => refuse(
                needs.row,
                "a statement that imports nothing",
                "use it in `units from`, `links from` or `obstacles from`",
            ),
            Import::Chart => {
                refuse(needs.row, "a chart, which has cells rather than columns", "write `cell`")
            }
            Import::Row => {}
        }
        if usage.import != Import::Chart {
            refuse(
                needs.cell,
                "a statement that reads no chart",
                "use it in `links from matrix`, or define it with `let cell = …`",
            );
        }
        (cx.diagnostics.errors() == errors).then_some(checked)
    }

    pub fn quantity(&mut self, formula: &Formula, usage: Usage, cx: &mut Context) -> Option<Quantity> {
        Some(self.check(formula, usage, cx)?.into_quantity(formula))
    }
}

impl Checked {
    pub fn into_quantity(self, formula: &Formula) -> Quantity {
        Quantity { expression: self.expression, span: formula.last().map_or(Span::default(), |term| term.1) }
    }
}
