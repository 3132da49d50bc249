//! The order in which a model is put together. Each pass takes what it reads and returns what it makes.

use super::early::Early;
use super::imports::Importer;
use super::names::{Declared, Names};
use super::scope::Scope;
use super::sections::{Doubts, Sections};
use super::settings::Settings;
use super::site::{self, Register};
use super::survey::Survey;
use super::{
    Loader, Model, Overrides, defaults, lets, positions, relations, settings, tables, units, unused,
};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Sources};
use crate::compile::syntax::tree::{Formula, Kind, Statement, Term};
use crate::sheet::Summary;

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
    let survey = Survey::of(&statements);
    let needs_early_lets = statements.iter().any(|statement| reads_early_lets(&statement.kind));
    let importer = &mut Importer::new(loader, survey);
    let Sections { mut areas, obstacles, paths, positions, tables, settings, lets, units, relations, doubts } =
        Sections::of(statements);
    let register = Register::of(
        &mut areas,
        doubts.zones,
        doubts.floor,
        site::path_names(&paths, doubts.paths),
        cx.diagnostics,
    );

    // Positions and tables read `let`s before there are either. What is wrong with those is told later.
    let (no_positions, no_tables) =
        (Names::new("position"), Declared { names: Names::new("table"), items: Vec::new() });
    let mut early = Early::new(Scope::new(
        &no_positions,
        &register,
        &no_tables,
        &Settings::default(),
        doubts.lets.clone(),
        true,
    ));
    if needs_early_lets {
        let unheard = &mut Context { sources: cx.sources, diagnostics: &mut Diagnostics::default() };
        lets::declare(&lets, &mut early.scope, unheard);
    }
    let positions = positions::declare(positions, doubts.positions, file, &mut early, importer, cx);
    let tables = tables::declare(tables, doubts.tables, &positions.names, &mut early, importer, cx);
    site::check_path_names(&register.paths, &tables.names, cx.diagnostics);
    let settings = settings::read(settings, &tables, &register.paths, cx.diagnostics);
    let demand = overrides.demand(cx.sources).or(settings.demand);
    let columns = position_columns(&importer.summaries);
    let scope = &mut Scope::new(&positions.names, &register, &tables, &settings, doubts.lets, doubts.metric);
    scope.attributes.extend(
        positions.items.iter().flat_map(|position| position.attributes.iter()).map(|entry| &*entry.0),
    );
    scope
        .attributes
        .extend(areas.iter().flat_map(|source| &source.area.attributes).map(|entry| &*entry.0.text));
    scope.attributes.extend(columns.iter().map(String::as_str));
    lets::declare(&lets, scope, cx);
    early.finish(&scope.lets, |index| scope.signatures[index].is_some(), cx.diagnostics);
    let (mut site, obstacles) = site::declare(&areas, obstacles, doubts.obstacles, scope, importer, cx);
    site.paths = site::declare_paths(&paths, scope, importer, cx);
    let units = units::declare(units, doubts.units, file, scope, importer, cx);
    let (mut relations, links_in_doubt) =
        relations::resolve(relations, &units.names, &obstacles, scope, importer, cx);
    relations.placings.extend(overrides.placings(&units.names, &positions.names, &register.zones, cx));
    importer.finish(cx);
    defaults::check(&scope.defaulted, &positions, &units, &site, &importer.summaries, cx.diagnostics);

    Model {
        graph_in_doubt: doubts.graph || settings.shape_in_doubt || units.names.in_doubt() || links_in_doubt,
        comparisons: std::mem::take(&mut scope.comparisons),
        lets: std::mem::take(&mut scope.expressions),
        positions: positions.items,
        site,
        units: units.items,
        tables: tables.items,
        metric: settings.metric,
        precision: settings.precision,
        ceiling: None,
        relations,
        demand,
        unused,
        imports: std::mem::take(&mut importer.summaries),
        layers: std::mem::take(&mut importer.layers),
    }
}

fn reads_early_lets(kind: &Kind) -> bool {
    let is_word = |formula: &&Formula| formula.iter().any(|(term, _)| matches!(term, Term::Word(_)));
    matches!(
        kind,
        Kind::Positions(_) | Kind::Grid(_) | Kind::PositionsFrom(_) | Kind::Table(_) | Kind::Lookup(_)
    ) && kind.contents().formulas.iter().any(is_word)
}

/// The attributes that a sheet of positions has a column for, even an empty one.
fn position_columns(imports: &[Summary]) -> Vec<String> {
    let sheets = imports.iter().filter(|import| import.subject == "positions");
    sheets.flat_map(|sheet| &sheet.columns).flat_map(|column| column.read_as.clone()).collect()
}

/// Applies the overrides to a model that was read from another format.
pub(crate) fn adopt(mut model: Model, overrides: &Overrides, cx: &mut Context) -> Model {
    let Doubts { mut positions, mut units, zones, .. } = Doubts::default();
    positions.declare_sorted(&mut model.positions, |position| &position.name, cx.diagnostics);
    units.declare_sorted(&mut model.units, |unit| &unit.name, cx.diagnostics);
    overrides.apply_sets(&mut [], cx);
    model.demand = overrides.demand(cx.sources).or(model.demand);
    model.relations.placings.extend(overrides.placings(&units, &positions, &zones, cx));
    model
}

pub(super) fn empty_model(file: FileId, kind: &str, example: &str) -> Diagnostic {
    Diagnostic::new(Code::EmptyModel, format!("the model has no {kind}"))
        .label(file.span(0..0), "in this file")
        .help(format!("add a line such as `{example}`"))
}
