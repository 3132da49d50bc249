//! From a model to a `Problem` of indices and integers. Knows nothing of output.

mod costs;
mod each;
mod evaluate;
mod field;
mod floors;
mod form;
mod links;
mod measure;
mod meter;
mod mistyped;
mod motion;
mod numbering;
mod occupants;
mod parallel;
mod partners;
mod placings;
mod points;
mod precision;
mod sharing;
mod spacing;
mod stance;
mod steps;
mod tables;
mod terms;
#[cfg(test)]
mod tests;
mod total;
mod units;
mod vias;
mod ways;
mod whole;

use rustc_hash::FxHashMap;

use self::costs::Pricer;
use self::evaluate::Evaluator;
use self::points::Points;
use self::precision::Precision;
use self::spacing::Spacing;
use self::terms::Terms;
use self::units::Described;
use self::vias::Vias;
use crate::base::budget::{self, ALLOCATION, Held};
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::source::Sources;
use crate::compile::model::{self, Datum, Faults, LinkCost, Metric, Model, Site, Subjects, Table};
use crate::geometry::Orientation;
use crate::plant::{self, Plant, Scale};
use crate::problem::{self, Cells, Cost, FORBIDDEN, Positions, Problem, Rule, Term};
use crate::shape::{Kind, Shape};

/// What a unit takes on its way into the plant, besides its row of costs, its footprint and its texts.
const UNIT_BYTES: usize = size_of::<(Described, plant::Unit, problem::Unit, [Term; 2])>() + 8 * ALLOCATION;

/// Lowers as much as it can, so that one run finds every mistake. The plant's shape is still to be found, and its
/// costs mean something only if there was no error.
pub(crate) fn lower(mut model: Model, sources: &Sources, diagnostics: &mut Diagnostics) -> Fallible<Plant> {
    occupants::check_footprints(&model)?;
    let _matrices = Held::of(model.relations.links.len() * size_of::<Option<Cells>>());
    let take = |link: &mut model::Link| match &mut link.cost {
        LinkCost::Matrix(cells, _) => Some(std::mem::replace(cells, Cells::Exact(Vec::new()))),
        _ => None,
    };
    let matrices: Vec<_> = model.relations.links.iter_mut().map(take).collect();
    parallel::hoist_shared_terms(&mut model);
    let vias = &Vias::of(&mut model);
    // The first go may turn to samples, to find a limit that is passed. For most models it does not, and there is no second.
    let (may_sample, links) = (matrices.iter().all(Option::is_none), matrices.len());
    let (earlier, held) = (diagnostics.clone(), budget::held());
    if let Some(plant) = attempt(&model, vias, matrices, may_sample, sources, diagnostics)? {
        return Ok(plant);
    }
    *diagnostics = earlier;
    budget::release(budget::held() - held);
    let plant = attempt(&model, vias, vec![None; links], false, sources, diagnostics)?;
    Ok(plant.expect("nothing was sampled"))
}

/// `None` if some table was only sampled, and no limit was found to be passed.
fn attempt(
    model: &Model,
    vias: &Vias,
    matrices: Vec<Option<Cells>>,
    may_sample: bool,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Fallible<Option<Plant>> {
    let points = Points::of(model);
    let (evaluator, precision) = (Evaluator::new(model, &points)?, Precision::new(model.precision));
    let (faults, (tables, links, kept_classes)) =
        (Faults::new(subjects(model), sources, diagnostics), Default::default());
    let mut pricer = Pricer { model, evaluator, precision, faults, vias, tables, links, kept_classes };

    budget::hold(model.units.len() * UNIT_BYTES);
    let described: Vec<_> = model
        .units
        .iter()
        .map(|unit| units::describe(unit, &points, &mut pricer))
        .collect::<Fallible<_>>()?;
    let (spacing, mut idle) = Spacing::of(&described, &mut pricer)?;
    let mut restrictions = placings::restrictions(model, &described, &points, pricer.faults.diagnostics);
    let scale = match spacing.scale(model, &described, &points) {
        Err(error) if model.site.is_floored => return Err(error),
        scale => pricer.faults.diagnostics.note(scale),
    };
    let of_layout = match scale {
        Some(scale) => {
            whole::fold(scale.unwrap_or(Scale::new(points.places)), &described, &points, &mut pricer)?
        }
        None => Vec::new(),
    };
    let scale = scale.flatten();
    pricer.evaluator.fields.meter.may_sample = may_sample;
    let (floors, terms) = match scale.filter(|_| model.site.is_floored) {
        Some(scale) => {
            let floors = floors::rule(model, &points, scale)?;
            (Some(floors.clone()), floors::terms(&floors, scale, &described, &mut pricer)?)
        }
        None => {
            match (tables::terms(matrices, &described, &points, &mut pricer), &pricer.evaluator.fields.meter)
            {
                (Err(error), meter) if !meter.has_given_up => return Err(error),
                (Ok(terms), meter) if !meter.has_sampled => (None, terms),
                _ => return Ok(None),
            }
        }
    };
    let diagnostics = { pricer }.faults.diagnostics;
    let (sizes, capacities, size_places) =
        diagnostics.note(units::amounts(model, &described)).unwrap_or_default();
    let units: Vec<_> = (0..described.len())
        .map(|unit| named(model, &model.units[unit], &described[unit], &terms.own[unit]))
        .collect();
    restrictions.extend(terms.restrictions);
    idle.extend(terms.idle);

    let mut rules =
        Vec::from_iter(restrictions.iter().map(|restriction| Rule::Positions(restriction.rule.clone())));
    rules.extend(floors.map(Rule::Floors));
    rules.extend(capacities.iter().any(Option::is_some).then(|| Rule::Capacities(capacities.into())));
    rules.extend(scale.into_iter().flat_map(|scale| spacing.rules(scale)));
    rules.extend(model.ceiling.map(|ceiling| Rule::Ceiling(ceiling.0)));
    let unit = |(index, unit): (usize, &plant::Unit)| problem::Unit {
        size: sizes.get(index).copied().unwrap_or(0),
        footprint: scale.zip(unit.footprint.as_deref()).map(|(scale, footprint)| scale.footprint(footprint)),
        turns: unit.footprint.as_ref().is_some_and(|footprint| footprint.turns),
        height: unit.height.clone().unwrap_or_default(),
        existing: described[index].existing.clone(),
    };
    let (positions, landmarks) = positions(model);
    let (conditions, condition_spans): (Vec<_>, Vec<_>) = terms.conditions.into_iter().unzip();
    // In place, since there may be millions of links.
    let mut all_terms = terms.between;
    all_terms.reserve_exact(terms.own.len() + conditions.len());
    all_terms.splice(..0, terms.own.into_iter().chain(conditions));
    hold_unit_rows(&all_terms, &restrictions, positions.len());
    let problem = Problem::new(
        Positions {
            count: positions.len(),
            points: points.all,
            levels: points.levels,
            tick: scale.map_or(1, Scale::tick),
            lattice: points.lattice,
        },
        units.iter().enumerate().map(unit).collect(),
        all_terms,
        rules,
    );
    let (problem, layout_terms) = whole::add(problem, of_layout, [points.places, terms.places], diagnostics);

    let is_sound = diagnostics.errors() == 0;
    let plant = Plant {
        unit_terms: units.iter().map(|unit| unit.span).chain(condition_spans).collect(),
        floors: model.site.floors.iter().map(floor).collect(),
        links: terms.links,
        paths: model.site.paths.iter().filter_map(path).collect(),
        layout_terms,
        places: terms.places,
        clearances: spacing.clearances,
        setbacks: spacing.setbacks,
        areas: spacing.areas,
        boundary: spacing.boundary,
        metric: metric(model),
        ceiling_span: model.ceiling.map(|ceiling| ceiling.1),
        shape: Shape { kind: Kind::Any, n: 0, order: Vec::new(), proved_least: false },
        scale: scale.unwrap_or_default(),
        units,
        positions,
        landmarks,
        restrictions,
        problem,
        size_places,
        bytes: Bytes::ZERO,
    };
    diagnostics.note(occupants::check(&plant, |at| {
        model.positions.get(at).is_some_and(|position| position.in_doubt)
    }));
    if is_sound {
        diagnostics.extend(
            terms
                .warnings
                .into_iter()
                .chain(mistyped::warnings(model, &described, &idle))
                .chain(model.unused.iter().cloned()),
        );
    }
    Ok(Some(plant))
}

/// Counts what the problem's view of each unit's costs adds: a row for one that is restricted, and more where turns matter.
fn hold_unit_rows(terms: &[Term], restrictions: &[plant::Restriction], positions: usize) {
    let mut rows = FxHashMap::default();
    for plant::Restriction { rule, .. } in restrictions {
        let own: &mut usize = rows.entry(rule.unit).or_default();
        *own = (*own).max(if rule.orientation.is_some() { 1 + Orientation::ALL.len() } else { 1 });
    }
    let posed = terms.iter().filter(|term| matches!(term, Term::Pose { .. }));
    rows.extend(posed.map(|term| (term.units()[0], 1 + Orientation::ALL.len())));
    budget::hold(rows.values().sum::<usize>() * positions * size_of::<Cost>());
}

fn subjects(model: &Model) -> Subjects<'_> {
    let (Model { positions, units, tables, .. }, site @ Site { floors, zone_names, .. }) =
        (model, &model.site);
    Subjects { positions, units, tables, floors, zones: zone_names, site: Some(site) }
}

fn named(model: &Model, unit: &model::Unit, described: &Described, term: &Term) -> plant::Unit {
    let costs = if let Term::Position { costs, .. } = term { &costs[..] } else { &[] };
    let text = |(name, datum): &(std::sync::Arc<str>, Datum)| match datum {
        Datum::Text(text) if &**name != "name" => Some((name.to_string(), text.text.clone())),
        _ => None,
    };
    let pose =
        described.existing.as_ref().and_then(|existing| placings::existing_pose(model, unit, existing));
    let existing = pose.zip(unit.fittings.existing.as_ref());
    let unit = plant::Unit {
        name: unit.name.text.clone(),
        span: unit.span,
        forbidden: (0..costs.len()).filter(|&at| costs[at] == FORBIDDEN).collect(),
        texts: described.attributes.iter().filter_map(text).collect(),
        footprint: described.footprint.clone(),
        height: described.height.clone(),
        inlet: unit.fittings.inlet.clone(),
        outlet: unit.fittings.outlet.clone(),
        existing: existing.map(|(pose, written)| plant::Existing { pose, span: written.span }),
    };
    budget::hold(unit.bytes_beside());
    unit
}

/// Where units stand, and the landmarks.
fn positions(model: &Model) -> (Vec<plant::Position>, Vec<plant::Position>) {
    let named = |model::Position { name, at, .. }: &model::Position| {
        // With its capacity and its point in the problem.
        budget::hold(size_of::<(plant::Position, [Option<i64>; 3])>() + ALLOCATION + name.text.len());
        plant::Position { name: name.text.clone(), span: name.span, at: at.clone() }
    };
    let floor = |model::Floor { name, .. }: &model::Floor| plant::Position {
        name: name.text.clone(),
        span: name.span,
        at: None,
    };
    let named = model.positions.iter().map(named).collect();
    if model.site.is_floored {
        (model.site.floors.iter().map(floor).collect(), named)
    } else {
        (named, Vec::new())
    }
}

fn floor(floor: &model::Floor) -> plant::Floor {
    plant::Floor { region: floor.region.clone(), level: floor.level.clone(), step: floor.step.value.clone() }
}

fn path(model::Path { name, network, legs, .. }: &model::Path) -> Option<plant::Path> {
    Some(plant::Path { name: name.text.clone(), network: network.clone()?, legs: legs.clone() })
}

fn metric(model: &Model) -> Option<plant::Metric> {
    match model.metric? {
        Metric::Norm(norm) => Some(plant::Metric::Norm(norm)),
        Metric::Path(path) => Some(plant::Metric::Path(path)),
        Metric::Table(table) => match model.tables[table].as_ref()? {
            Table::Positions(cells) => Some(plant::Metric::Table(cells.clone())),
            Table::Lookup(_) => None,
        },
    }
}
