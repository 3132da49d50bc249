//! The front end from bytes to a checked `Plant`, shared by the command line, the language server and the library.

pub(crate) mod definitions;
pub(crate) mod draft;
pub(crate) mod formats;
pub(crate) mod layout;
mod lower;
pub(crate) mod model;
mod most_moves;
pub(crate) mod syntax;
#[cfg(test)]
mod tests;
mod wrong_shape;

use std::time::{Duration, Instant};

use crate::base::budget::{self, ALLOCATION, Budget, Halt, Held};
use crate::base::bytes::Bytes;
use crate::base::decode::decode;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Sources};
use crate::compile::definitions::Definitions;
use crate::compile::formats::Format;
use crate::compile::model::{Context, LayerImport, Loader, Model, Overrides};
use crate::compile::syntax::tree::{Name, Statement};
use crate::compile::syntax::walk::Namespace;
use crate::plant::Plant;
use crate::shape::{self, Demand, Kind};
use crate::sheet;

/// About what a unit and a link take in the graph and in the copies of it that are ordered.
const GRAPH_BYTES: [usize; 2] = [240, 48];

#[derive(Default)]
pub(crate) struct Compiled {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    /// `None` if there is an error.
    pub plant: Option<Plant>,
    pub stages: Stages,
    pub definitions: Definitions,
    /// The units, positions and obstacles, also of a model with errors.
    pub declared: Vec<(Namespace, Name)>,
    pub imports: Imports,
}

/// What was read from other files, in the order of the statements.
#[derive(Default)]
pub(crate) struct Imports {
    pub sheets: Vec<sheet::Summary>,
    pub layers: Vec<LayerImport>,
}

/// How long each stage took.
#[derive(Default)]
pub(crate) struct Stages(pub Vec<(&'static str, Duration)>);

impl Stages {
    pub fn time<T>(&mut self, stage: &'static str, run: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = run();
        self.0.push((stage, start.elapsed()));
        result
    }
}

/// The format is told by the name's extension. To be able to stop it, run it in a `Budget` with the same memory limit.
pub(crate) fn compile(name: &str, bytes: Vec<u8>, loader: &dyn Loader, overrides: &Overrides) -> Compiled {
    if let Some(memory) = overrides.memory.filter(|&memory| memory < budget::memory_limit()) {
        let compiled = Budget::new(memory, || false).run(|| compile(name, bytes, loader, overrides));
        return compiled.unwrap_or_else(Compiled::halted);
    }
    let mut compiled = Compiled::default();
    compiled.plant = compiled.read(name, bytes, loader, overrides).and_then(|model| compiled.check(model));
    if let Some((plant, most)) = compiled.plant.as_mut().zip(overrides.max_moves) {
        most_moves::limit(plant, most, &mut compiled.sources, &mut compiled.diagnostics);
    }
    compiled
}

/// For statements that were made in code. Their spans lie in the first of `sources`.
fn from_statements(statements: Vec<Statement>, sources: Sources, diagnostics: Diagnostics) -> Compiled {
    let mut compiled = Compiled { sources, diagnostics, ..Compiled::default() };
    let cx = &mut Context { sources: &mut compiled.sources, diagnostics: &mut compiled.diagnostics };
    let model = model::build(FileId::default(), statements, &Overrides::default(), &NoFiles, cx);
    compiled.plant = compiled.check(model);
    compiled
}

impl Compiled {
    /// For a model that was not read to its end.
    pub fn halted(halt: Halt) -> Self {
        let mut compiled = Self::default();
        compiled.diagnostics.push(match halt {
            Halt::Stopped => Diagnostic::new(Code::Stopped, "stopped before the model was read"),
            Halt::Memory { needed, limit } => Diagnostic::new(
                Code::NeedsMemory,
                format!("reading the model needs {}, and the memory limit is {limit}", needed.or_more()),
            )
            .help("raise `--memory`, or use fewer positions, units or links"),
        });
        compiled
    }

    fn read(
        &mut self,
        name: &str,
        bytes: Vec<u8>,
        loader: &dyn Loader,
        overrides: &Overrides,
    ) -> Option<Model> {
        let Self { sources, diagnostics, stages, definitions, .. } = self;
        diagnostics.note(formats::refuse_foreign(name, &bytes))?;
        diagnostics.extend(formats::ignored_evidence(name, loader));
        let file = diagnostics.note(decode(sources, name, bytes))?;
        if let Some(read) = Format::of(name).and_then(Format::reader) {
            let model = diagnostics.note(stages.time("parse", || read(file, &sources[file].text)))?;
            return Some(model::adopt(model, overrides, &mut Context { sources, diagnostics }));
        }
        let statements = stages.time("parse", || syntax::parse(file, &sources[file].text, diagnostics));
        *definitions = Definitions::of(&statements, &sources[file].text, overrides);
        Some(stages.time("resolve", || {
            model::build(file, statements, overrides, loader, &mut Context { sources, diagnostics })
        }))
    }

    fn check(&mut self, mut model: Model) -> Option<Plant> {
        self.imports =
            Imports { sheets: std::mem::take(&mut model.imports), layers: std::mem::take(&mut model.layers) };
        self.imports.sheets.sort_by_key(|import| import.statement);
        self.imports.layers.sort_by_key(|import| import.statement);
        let Self { sources, diagnostics, stages, declared, .. } = self;
        let units = model.units.iter().map(|unit| (Namespace::Unit, &unit.name));
        let positions = model.positions.iter().map(|position| (Namespace::Position, &position.name));
        let obstacles = model.site.obstacles.iter().map(|obstacle| (Namespace::Obstacle, &obstacle.name));
        declared.extend(units.chain(positions).chain(obstacles).map(|(namespace, name)| {
            budget::hold(size_of::<(Namespace, Name)>() + ALLOCATION + name.text.len());
            (namespace, name.clone())
        }));
        let (demand, in_doubt) = (model.demand, model.graph_in_doubt);
        let places = if model.site.is_floored { model.site.floors.len() } else { model.positions.len() };
        if places == 0 {
            return None;
        }
        let makes_links = model.relations.eaches.iter().any(|each| each.effect == model::Effect::Link);
        let errors = diagnostics.errors();
        let lowered = stages.time("lower", || lower::lower(model, sources, diagnostics));
        // A fault in a `link each` leaves its links out.
        let in_doubt = in_doubt || makes_links && diagnostics.errors() > errors;
        let mut plant = diagnostics.note(lowered).filter(|_| !in_doubt)?;
        let shape = stages.time("order", || {
            let _graphs = Held::of(GRAPH_BYTES[0] * plant.units.len() + GRAPH_BYTES[1] * plant.links.len());
            let graph = plant.graph();
            let sizes: Vec<usize> =
                graph.vertices().map(|unit| plant.problem.allowed(unit).count().max(1)).collect();
            let wanted = demand.map_or(Demand { kind: Kind::Chain, n: None }, |demand| demand.0);
            shape::check(&graph, wanted, &sizes).map_err(|witness| {
                Box::new(wrong_shape::wrong_shape(&plant, &graph, witness, demand, sources))
            })
        });
        plant.shape = diagnostics.note(shape)?;
        plant.bytes = Bytes((plant.weigh() + sources.bytes()) as f64);
        (diagnostics.errors() == 0).then_some(plant)
    }
}

/// For models that have no folder to import from.
pub(crate) struct NoFiles;

impl Loader for NoFiles {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        (path.into(), Err("the model was given as text, so it has no folder to import from".into()))
    }
}
