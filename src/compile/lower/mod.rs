//! From a model to a `Problem` of indices and integers. Knows nothing of output.

mod costs;
mod each;
mod evaluate;
mod field;
mod form;
mod links;
mod measure;
mod mistyped;
mod motion;
mod parallel;
mod points;
mod precision;
mod spacing;
#[cfg(test)]
mod tests;
mod total;
mod units;

use self::costs::{Pricer, Rounded, Tabulated};
use self::each::Expanded;
use self::evaluate::Evaluator;
use self::links::Priced;
use self::points::Points;
use self::precision::Precision;
use self::units::Described;
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fallible};
use crate::base::number::Number;
use crate::base::source::Sources;
use crate::compile::model::{self, Datum, Faults, LinkCost, Metric, Model, Subjects, Table};
use crate::plant::{self, LinkKind, Plant, Scale};
use crate::problem::{self, Cells, Cost, FORBIDDEN, Link, Positions, Problem, Rule, Slopes, Term};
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
    let (model, points) = (&model, Points::of(&model));
    let (evaluator, precision) = (Evaluator::new(model, &points)?, Precision::new(model.precision));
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
    let terms = terms(unit_costs, &all.links, &precision, &points, fits);
    let units: Vec<_> = model
        .units
        .iter()
        .zip(described.iter())
        .zip(&terms)
        .map(|((unit, described), term)| named(unit, described, term))
        .collect();
    let scale =
        diagnostics.note(spacing::scale(&units, &all.clearances, boundary.as_ref(), &points)).flatten();

    let mut rules =
        Vec::from_iter(all.restrictions.iter().map(|restriction| Rule::Positions(restriction.rule.clone())));
    rules.extend(capacities.iter().any(Option::is_some).then(|| Rule::Capacities(capacities.into())));
    rules.extend(scale.zip(boundary.as_ref()).map(|(scale, boundary)| scale.boundary(boundary)));
    rules.extend(scale.map(|scale| scale.clearances(&all.clearances)));
    rules.extend(model.ceiling.map(|ceiling| Rule::Ceiling(ceiling.0)));
    let unit = |(index, unit): (usize, &plant::Unit)| problem::Unit {
        size: sizes.get(index).copied().unwrap_or(0),
        footprint: scale.zip(unit.footprint.as_deref()).map(|(scale, footprint)| scale.footprint(footprint)),
        turns: unit.footprint.as_ref().is_some_and(|footprint| footprint.turns),
        height: unit.height.clone().unwrap_or_default(),
    };
    let (count, tick) = (model.positions.len(), scale.map_or(1, Scale::tick));
    let positions =
        Positions { count, points: points.all, levels: points.levels, tick, lattice: points.lattice };
    let problem = Problem::new(positions, units.iter().enumerate().map(unit).collect(), terms, rules);

    let warnings: Vec<Diagnostic> = match diagnostics.errors() {
        0 => (links::twins(model, &all.links, &problem).into_iter())
            .chain(parallel::repeated_rows(model))
            .chain(precision.warning())
            .chain(mistyped::warnings(model, &described, &idle))
            .chain(model.unused.iter().cloned())
            .collect(),
        _ => Vec::new(),
    };
    let plant = Plant {
        unit_terms: units.iter().map(|unit| unit.span).collect(),
        floors: Vec::new(),
        landmarks: Vec::new(),
        areas: Vec::new(),
        setbacks: Vec::new(),
        units,
        positions: model.positions.iter().map(position).collect(),
        links: all.links.iter().map(|link| plant::Link { span: link.span, kind: link.kind }).collect(),
        places: precision.places,
        restrictions: all.restrictions,
        clearances: all.clearances,
        metric: metric(model),
        ceiling_span: model.ceiling.map(|ceiling| ceiling.1),
        shape: Shape { kind: Kind::Any, n: 0, order: Vec::new(), proved_least: false },
        scale: scale.unwrap_or_default(),
        problem,
        size_places,
        boundary,
    };
    diagnostics.note(spacing::check_occupants(&plant, |at| model.positions[at].in_doubt));
    diagnostics.extend(warnings);
    Ok(plant)
}

/// A term for each unit and then each link, with every cost at the model's final precision; or at 0, if they do not
/// all fit.
fn terms(
    units: Vec<Rounded<Vec<Cost>>>,
    links: &[Priced],
    precision: &Precision,
    points: &Points,
    fits: bool,
) -> Vec<Term> {
    let widen = |places: u32| {
        let factor = if fits { precision.factor(places) } else { 0 };
        move |cost: Cost| if cost == FORBIDDEN { cost } else { cost * factor }
    };
    let per_tick = Number::decimal(10i128.pow(precision.places), points.places);
    let link =
        |Priced { ends: [from, to], table: Tabulated { costs, places, slopes }, kind, .. }: &Priced| {
            let is_final = *places == precision.places || *kind != LinkKind::Cost;
            let link = Link {
                from: *from,
                to: *to,
                costs: if is_final { costs.clone() } else { costs.map(widen(*places)) },
            };
            match slopes.as_deref().filter(|&slopes| *slopes != Slopes::LEVEL && costs.lattice().is_some()) {
                Some(slopes) => Term::Rectilinear(link, Box::new(slopes.map(|slope| slope.times(&per_tick)))),
                None => Term::of_table(link),
            }
        };
    let own = |(unit, (costs, places)): (usize, Rounded<Vec<Cost>>)| Term::Position {
        unit,
        costs: costs.into_iter().map(widen(places)).collect(),
    };
    units.into_iter().enumerate().map(own).chain(links.iter().map(link)).collect()
}

fn named(unit: &model::Unit, described: &Described, term: &Term) -> plant::Unit {
    let costs = if let Term::Position { costs, .. } = term { &costs[..] } else { &[] };
    let text = |(name, datum): &(std::sync::Arc<str>, Datum)| match datum {
        Datum::Text(text) if &**name != "name" => Some((name.to_string(), text.text.clone())),
        _ => None,
    };
    plant::Unit {
        name: unit.name.text.clone(),
        span: unit.span,
        forbidden: (0..costs.len()).filter(|&at| costs[at] == FORBIDDEN).collect(),
        texts: described.attributes.iter().filter_map(text).collect(),
        footprint: described.footprint.clone(),
        height: None,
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
