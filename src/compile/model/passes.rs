//! The order in which a model is put together. Each pass takes what it reads and returns what it makes.

use super::imports::Importer;
use super::names::{Declared, Names};
use super::scope::Scope;
use super::sections::{Doubts, Sections};
use super::settings::Settings;
use super::survey::Survey;
use super::{
    Loader, Model, Overrides, defaults, lets, positions, relations, settings, tables, units, unused,
};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Sources};
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::{File, Statement};

/// Where every pass finds source text and leaves its diagnostics.
pub(crate) struct Context<'a> {
    pub sources: &'a mut Sources,
    pub diagnostics: &'a mut Diagnostics,
}

pub(crate) fn build(
    file: FileId,
    mut statements: Vec<Statement>,
    overrides: &Overrides,
    loader: &dyn Loader,
    cx: &mut Context,
) -> Model {
    let unused = unused::warnings(&statements);
    overrides.apply_sets(&mut statements, cx);
    let is_filtered = |file: &File| file.parts.get(PartWord::Where).is_some();
    let survey = Survey::of(&statements);
    let has_filter =
        survey.imports && statements.iter().any(|it| it.kind.contents().file.is_some_and(is_filtered));
    let importer = &mut Importer::new(loader, survey);
    let Sections { positions, tables, settings, lets, units, relations, doubts } = Sections::of(statements);

    // The `where` of positions or of a table reads `let`s before there are either. What is wrong with them is told later.
    let (no_positions, no_tables) =
        (Names::new("position"), Declared { names: Names::new("table"), items: Vec::new() });
    let early = &mut Scope::new(&no_positions, &no_tables, &Settings::default(), Names::new("`let`"), true);
    if has_filter {
        lets::declare(
            &lets,
            early,
            &mut Context { sources: cx.sources, diagnostics: &mut Diagnostics::default() },
        );
    }
    let positions = positions::declare(positions, doubts.positions, file, early, importer, cx);
    let tables = tables::declare(tables, doubts.tables, &positions.names, early, importer, cx);
    let settings = settings::read(settings, &tables, cx.diagnostics);
    let demand = overrides.demand(cx.sources).or(settings.demand);
    let scope = &mut Scope::new(&positions.names, &tables, &settings, doubts.lets, doubts.metric);
    lets::declare(&lets, scope, cx);
    let units = units::declare(units, doubts.units, file, scope, importer, cx);
    let (mut relations, links_in_doubt) = relations::resolve(relations, &units.names, scope, importer, cx);
    relations.restrictions.extend(overrides.restrictions(&units.names, &positions.names, cx));
    importer.finish(cx);
    defaults::check(&scope.defaulted, &positions, &units, &importer.summaries, cx.diagnostics);

    Model {
        graph_in_doubt: doubts.graph || settings.shape_in_doubt || units.names.in_doubt() || links_in_doubt,
        comparisons: std::mem::take(&mut scope.comparisons),
        lets: std::mem::take(&mut scope.expressions),
        positions: positions.items,
        units: units.items,
        tables: tables.items,
        metric: settings.metric,
        precision: settings.precision,
        ceiling: None,
        relations,
        demand,
        unused,
        imports: std::mem::take(&mut importer.summaries),
    }
}

/// Applies the overrides to a model that was read from another format.
pub(crate) fn adopt(mut model: Model, overrides: &Overrides, cx: &mut Context) -> Model {
    let Doubts { mut positions, mut units, .. } = Doubts::default();
    positions.declare_sorted(&mut model.positions, |position| &position.name, cx.diagnostics);
    units.declare_sorted(&mut model.units, |unit| &unit.name, cx.diagnostics);
    overrides.apply_sets(&mut [], cx);
    model.demand = overrides.demand(cx.sources).or(model.demand);
    model.relations.restrictions.extend(overrides.restrictions(&units, &positions, cx));
    model
}

pub(super) fn empty_model(file: FileId, kind: &str, example: &str) -> Diagnostic {
    Diagnostic::new(Code::EmptyModel, format!("the model has no {kind}"))
        .label(file.span(0..0), "in this file")
        .help(format!("add a line such as `{example}`"))
}
