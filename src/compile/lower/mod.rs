//! From a model to a `Problem` of indices and integers. Knows nothing of output.

mod costs;
mod each;
mod evaluate;
mod field;
mod floor;
mod links;
mod measure;
mod mistyped;
mod motion;
mod parallel;
mod precision;
mod spacing;
#[cfg(test)]
mod tests;
mod total;
mod units;

use self::costs::Pricer;
use self::each::Expanded;
use self::evaluate::Evaluator;
use self::floor::Floor;
use self::links::Priced;
use self::precision::Precision;
use self::units::Described;
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fallible};
use crate::base::source::Sources;
use crate::compile::model::{self, Datum, Faults, LinkCost, Metric, Model, Subjects, Table};
use crate::plant::{self, Plant};
use crate::problem::{Cells, Cost, FORBIDDEN, Link, Problem};
use crate::shape::{Kind, Shape};

/// Lowers as much as it can, so that one run finds every mistake. The plant's shape is still to be found, and its
/// costs mean something only if there was no error.
pub(crate) fn lower(
    mut model: Model,
    memory: Option<Bytes>,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Fallible<Plant> {
    let take = |link: &mut model::Link| match &mut link.cost {
        LinkCost::Matrix(cells, _) => Some(std::mem::replace(cells, Cells::Exact(Vec::new()))),
        _ => None,
    };
    let matrices = model.relations.links.iter_mut().map(take).collect();
    parallel::hoist_shared_terms(&mut model);
    let (model, floor) = (&model, Floor::of(&model));
    let (evaluator, precision) = (Evaluator::new(model, &floor)?, Precision::new(model.precision));
    let subjects = Subjects { positions: &model.positions, units: &model.units, tables: &model.tables };
    let faults = Faults::new(subjects, sources, diagnostics);
    let mut pricer = Pricer { model, evaluator, precision, faults };
    pricer.evaluator.fields.memory = memory;
    pricer.evaluator.fields.hold(model.units.len() * model.positions.len())?;

    let described: Vec<_> =
        model.units.iter().map(|unit| units::describe(unit, &mut pricer)).collect::<Fallible<_>>()?;
    let unit_costs: Vec<_> = (0..model.units.len()).map(|unit| pricer.unit(unit)).collect::<Fallible<_>>()?;
    let mut all = Expanded {
        restrictions: model.relations.restrictions.clone(),
        links: links::price(model, matrices, &mut pricer)?,
        clearances: spacing::clearances(&mut pricer)?,
    };
    let mut idle = Vec::new();
    for each in &model.relations.eaches {
        if !all
            .add(each, &described, &mut pricer)
            .map_err(|error| error.label(each.span, "in this statement"))?
        {
            idle.push(each);
        }
    }
    let boundary = spacing::boundary(&mut pricer)?;
    let Pricer { precision, .. } = { pricer };
    links::check_sums(model, &all.links)?;

    let fits = diagnostics.note(total::check_total(model, &unit_costs, &all.links, &precision)).is_some();
    let (sizes, capacities, size_places) =
        diagnostics.note(units::amounts(model, &described)).unwrap_or_default();
    let problem = Problem {
        sizes,
        capacities,
        ceiling: model.ceiling.map(|ceiling| ceiling.0),
        lattice: floor.lattice.clone(),
        ..widened(unit_costs, &all.links, &precision, fits)
    };
    let warnings: Vec<Diagnostic> = match diagnostics.errors() {
        0 => (links::twins(model, &all.links, &problem.links).into_iter())
            .chain(parallel::repeated_rows(model))
            .chain(precision.warning())
            .chain(mistyped::warnings(model, &described, &idle))
            .chain(model.unused.iter().cloned())
            .collect(),
        _ => Vec::new(),
    };
    let mut plant = Plant {
        units: model
            .units
            .iter()
            .zip(described)
            .zip(&problem.units)
            .map(|((unit, described), costs)| named(unit, described, costs))
            .collect(),
        positions: model.positions.iter().map(position).collect(),
        links: all.links.iter().map(|link| plant::Link { span: link.span, kind: link.kind }).collect(),
        places: precision.places,
        restrictions: all.restrictions,
        clearances: all.clearances,
        metric: metric(model),
        ceiling_span: model.ceiling.map(|ceiling| ceiling.1),
        shape: Shape { kind: Kind::Any, n: 0, order: Vec::new(), proved_least: false },
        scale: Default::default(),
        problem,
        size_places,
        boundary,
    };
    for restriction in &plant.restrictions {
        restriction.apply(&mut plant.problem.units[restriction.unit]);
    }
    if plant.problem.capacities.len() == plant.positions.len() {
        let site = spacing::site(&plant, &floor, |at| model.positions[at].in_doubt);
        (plant.problem.site, plant.scale) = diagnostics.note(site).unwrap_or_default();
    }
    diagnostics.extend(warnings);
    Ok(plant)
}

/// A problem with every cost at the model's final precision; or at 0, if they do not all fit.
fn widened(units: Vec<(Vec<Cost>, u32)>, links: &[Priced], precision: &Precision, fits: bool) -> Problem {
    let widen = |places: u32| {
        let factor = if fits { precision.factor(places) } else { 0 };
        move |cost: Cost| if cost == FORBIDDEN { cost } else { cost * factor }
    };
    let link = |Priced { ends: [from, to], costs, places, kind, .. }: &Priced| {
        let is_final = *places == precision.places || *kind != plant::LinkKind::Cost;
        Link { from: *from, to: *to, costs: if is_final { costs.clone() } else { costs.map(widen(*places)) } }
    };
    let units = units.into_iter().map(|(costs, places)| costs.into_iter().map(widen(places)).collect());
    Problem { units: units.collect(), links: links.iter().map(link).collect(), ..Problem::default() }
}

fn named(unit: &model::Unit, described: Described, costs: &[Cost]) -> plant::Unit {
    let text = |(name, datum): &(std::sync::Arc<str>, Datum)| match datum {
        Datum::Text(text) if &**name != "name" => Some((name.to_string(), text.text.clone())),
        _ => None,
    };
    plant::Unit {
        name: unit.name.text.clone(),
        span: unit.span,
        forbidden: (0..costs.len()).filter(|&at| costs[at] == FORBIDDEN).collect(),
        texts: described.attributes.iter().filter_map(text).collect(),
        footprint: described.footprint,
    }
}

fn position(position: &model::Position) -> plant::Position {
    plant::Position { name: position.name.text.clone(), span: position.name.span, at: position.at.clone() }
}

fn metric(model: &Model) -> Option<plant::Metric> {
    match model.metric? {
        Metric::Norm(norm) => Some(plant::Metric::Norm(norm)),
        Metric::Table(table) => match model.tables[table].as_ref()? {
            Table::Positions(cells) => Some(plant::Metric::Table(cells.clone())),
            Table::Lookup(_) => None,
        },
    }
}
