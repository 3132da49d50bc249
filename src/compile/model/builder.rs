//! The order in which a model is put together: names first, so that statements may come in any order.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::names::Names;
use super::typing::{Context, Signature};
use super::{Link, LinkCost, Loader, Model, Overrides, Restriction, Unit};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::limits::{LINKS, TABLE_CELLS, UNITS};
use crate::base::name::ticked;
use crate::base::source::{FileId, Sources, Span};
use crate::compile::syntax::tree::{self, Imported, Kind, Name, Statement, Term};

pub(super) struct Builder<'a> {
    pub model: Model,
    pub sources: &'a mut Sources,
    pub loader: &'a dyn Loader,
    pub diagnostics: &'a mut Diagnostics,
    pub positions: Names,
    pub units: Names,
    pub lets: Names,
    pub tables: Names,
    /// For each `let`, its type and its number in the model; `None` if it has a mistake.
    pub signatures: Vec<Option<Signature>>,
    /// The names that formulas read as `row.NAME`.
    pub row_names: IndexSet<String>,
    /// The names that formulas read as attributes.
    pub attribute_names: IndexSet<String>,
    /// The names met so far, if there are spreadsheets to read.
    pub known: FxHashSet<String>,
    /// Whether the lack of a `distance` statement is still to be reported.
    pub metric_wanted: bool,
    /// The unit, or the two ends of the link, whose cost is being checked.
    pub subject: Option<Span>,
}

pub(crate) fn build(
    file: FileId,
    mut statements: Vec<Statement>,
    overrides: &Overrides,
    loader: &dyn Loader,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Model {
    let mut builder = Builder::new(Model::default(), loader, sources, diagnostics);
    builder.warn_of_unused(&statements);
    builder.apply_sets(&mut statements, overrides);
    builder.survey(&statements);
    builder.declare_positions(&statements, file);
    builder.declare_tables(&mut statements);
    builder.read_settings(&statements);
    builder.apply_shape(overrides);
    builder.declare_lets(&statements);
    builder.declare_units(&statements, file);
    statements.into_iter().for_each(|statement| builder.relate(statement));
    builder.apply_pins(overrides);
    builder.model
}

/// Applies the command line's overrides to a model that was read from another format.
pub(crate) fn adopt(
    model: Model,
    overrides: &Overrides,
    loader: &dyn Loader,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Model {
    let mut builder = Builder::new(model, loader, sources, diagnostics);
    builder.positions.declare_sorted(
        &mut builder.model.positions,
        |position| &position.name,
        builder.diagnostics,
    );
    builder.units.declare_sorted(&mut builder.model.units, |unit| &unit.name, builder.diagnostics);
    builder.apply_sets(&mut [], overrides);
    builder.apply_shape(overrides);
    builder.apply_pins(overrides);
    builder.model
}

impl<'a> Builder<'a> {
    fn new(
        model: Model,
        loader: &'a dyn Loader,
        sources: &'a mut Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            model,
            sources,
            loader,
            diagnostics,
            positions: Names::new("position"),
            units: Names::new("unit"),
            lets: Names::new("`let`"),
            tables: Names::new("table"),
            signatures: Vec::new(),
            row_names: IndexSet::new(),
            attribute_names: IndexSet::new(),
            known: FxHashSet::default(),
            metric_wanted: true,
            subject: None,
        }
    }

    /// Notes what broken statements may have declared, and the names that spreadsheets will be searched for.
    fn survey(&mut self, statements: &[Statement]) {
        for statement in statements {
            match &statement.kind {
                Kind::Broken { keyword, names } => self.excuse(*keyword, names),
                Kind::Unreadable => {
                    ["positions", "units"].into_iter().for_each(|keyword| self.excuse(Some(keyword), &[]))
                }
                _ => {}
            }
        }
        if statements.iter().all(|statement| statement.kind.file().is_none()) {
            return;
        }
        for statement in statements {
            self.known.extend(statement.kind.names().into_iter().map(|(_, name)| name.text).take(1000));
            for pair in statement.kind.formulas().into_iter().flat_map(|formula| formula.windows(2)) {
                if let Term::Field(name) = &pair[1].0 {
                    self.known.insert(name.text.clone());
                    if !matches!(&pair[0].0, Term::Word(word) if word == "row") {
                        self.attribute_names.insert(name.text.clone());
                    }
                }
            }
        }
    }

    fn excuse(&mut self, keyword: Option<&str>, names: &[Name]) {
        let texts = |count: usize| names.iter().take(count).map(|name| name.text.clone());
        let is_import = names.first().is_some_and(|name| name.text == "from");
        match keyword {
            Some("grid") => self.positions.open = true,
            Some("position" | "positions") => {
                self.positions.possible.extend(texts(usize::MAX));
                self.positions.open |= is_import || names.len() >= 1000;
            }
            Some("unit" | "units") => {
                self.units.possible.extend(texts(usize::MAX));
                self.units.open |= is_import;
            }
            Some("let") => self.lets.possible.extend(texts(1)),
            Some("table") => self.tables.possible.extend(texts(1)),
            Some("distance") => self.metric_wanted = false,
            None => {
                for names in [&mut self.positions, &mut self.units, &mut self.lets, &mut self.tables] {
                    names.possible.extend(texts(usize::MAX));
                }
            }
            Some(_) => {}
        }
        self.model.graph_in_doubt |= matches!(keyword, None | Some("links" | "units" | "shape"));
    }

    fn declare_units(&mut self, statements: &[Statement], file: FileId) {
        let mut units: Vec<Unit> = Vec::new();
        for Statement { span, kind } in statements {
            self.subject = kind.subject();
            match kind {
                Kind::Unit { name, size, cost } => {
                    let size = size.as_ref().and_then(|size| self.amount("size", size));
                    units.push(Unit {
                        name: name.clone(),
                        span: *span,
                        size,
                        costs: self.unit_costs(name, cost),
                        row: Vec::new(),
                    });
                }
                Kind::Import { what: Imported::Units, file, formula } => {
                    match self.import_units(file, formula.as_ref()) {
                        Some(imported) => units.extend(imported),
                        None => self.units.open = true,
                    }
                }
                _ => continue,
            }
            let within = UNITS.check(units.len()).and(TABLE_CELLS.check(units.len() * self.positions.len()));
            if self
                .diagnostics
                .note(within.map_err(|error| Box::new(error.label(*span, "from here on"))))
                .is_none()
            {
                (units, self.units.open) = (Vec::new(), true);
                break;
            }
        }
        self.units.declare_sorted(&mut units, |unit| &unit.name, self.diagnostics);
        self.model.units = units;
        if self.units.len() == 0 && self.units.possible.is_empty() && !self.units.open {
            self.diagnostics.push(empty_model(file, "unit", "unit pump"));
            self.units.open = true;
        }
        self.model.graph_in_doubt |=
            self.units.open || !self.units.possible.is_empty() || self.units.len() == 0;
    }

    /// Adds what a statement says about units that are by now declared.
    fn relate(&mut self, Statement { span, kind }: Statement) {
        self.subject = kind.subject();
        let (ends, cost) = match kind {
            Kind::Link { ends, cost: tree::LinkCost::Formula(formula) } => (
                ends,
                self.check(&formula, Context::Link)
                    .map(|checked| LinkCost::Formula(Arc::new(checked.expression))),
            ),
            Kind::Link { ends, cost: tree::LinkCost::Matrix(matrix) } => (
                ends,
                matrix
                    .and_then(|matrix| self.arrange(*matrix))
                    .map(|(cells, rows)| LinkCost::Matrix(cells, rows)),
            ),
            Kind::RequirePair { ends, condition } => (
                ends,
                self.check(&condition, Context::Condition)
                    .map(|checked| LinkCost::Condition(checked.expression)),
            ),
            Kind::RequireAt { unit, negated, positions } => {
                return self.restrict(&unit, negated, &positions, span);
            }
            Kind::Import { what: Imported::Links, file, formula: Some(formula) } => {
                let errors = self.diagnostics.errors();
                let complete = self.import_links(&file, &formula).is_some();
                self.model.graph_in_doubt |= !complete || self.diagnostics.errors() > errors;
                return;
            }
            Kind::Broken { keyword: Some("link" | "require"), .. } => {
                self.model.graph_in_doubt = true;
                return;
            }
            _ => return,
        };
        self.add_link(&ends, span, cost.unwrap_or(LinkCost::Unknown), None);
    }

    pub fn add_link(
        &mut self,
        names: &[Name; 2],
        span: Span,
        cost: LinkCost,
        row: Option<Vec<Option<crate::base::number::Number>>>,
    ) {
        match names.each_ref().map(|name| self.units.resolve(name, self.diagnostics)) {
            // An imported row from a unit to itself is a mistake only if it costs something.
            [Some(from), Some(to)] if from == to && row.is_none() => {
                self.diagnostics.push(self_link(&names[0].text, span))
            }
            [Some(from), Some(to)] if self.model.links.len() <= LINKS.most => {
                self.model.links.push(Link { ends: [from, to], span, cost, row });
                self.diagnostics.note(
                    LINKS
                        .check(self.model.links.len())
                        .map_err(|error| Box::new(error.label(span, "from here on"))),
                );
                return;
            }
            _ => {}
        }
        self.model.graph_in_doubt = true;
    }

    pub fn restrict(&mut self, unit: &Name, negated: bool, positions: &[Name], span: Span) {
        let unit = self.units.resolve(unit, self.diagnostics);
        let mut positions: Vec<usize> =
            positions.iter().filter_map(|name| self.positions.resolve(name, self.diagnostics)).collect();
        positions.sort_unstable();
        self.model.restrictions.extend(unit.map(|unit| Restriction { unit, span, negated, positions }));
    }
}

pub(crate) fn self_link(unit: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::SelfLink, format!("{} is linked to itself", ticked(unit)))
        .label(span, "both ends are the same unit")
        .help("name another unit, or put the cost in the unit's own statement")
}

pub(super) fn empty_model(file: FileId, kind: &str, example: &str) -> Diagnostic {
    Diagnostic::new(Code::EmptyModel, format!("the model has no {kind}"))
        .label(file.span(0..0), "in this file")
        .help(format!("add a line such as `{example}`"))
}
