//! From a model to a `Problem` of indices and integers. Knows nothing of output.

mod costs;
mod evaluate;
mod field;
mod precision;
mod value;

use rustc_hash::FxHashMap;

use self::costs::Pricer;
use self::evaluate::Evaluator;
use self::precision::{Precision, too_large};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::ticked;
use crate::base::number::Rounding;
use crate::base::source::{Sources, Span};
use crate::compile::model::{LinkCost, Model, self_link};
use crate::compile::syntax::tree::{Cells, Literal};
use crate::plant::{self, Plant};
use crate::problem::{Cost, Extent, FORBIDDEN, Link, MAX_TOTAL, PairCosts, Problem};
use crate::shape::{Kind, Shape};

/// The most decimal places of a size or capacity. Beyond them they are rounded.
const SIZE_PLACES: u32 = 9;

/// Lowers as much as it can, so that one run finds every mistake. The plant's shape is still to be found, and its
/// costs mean something only if there was no error.
pub(crate) fn lower(mut model: Model, sources: &Sources, diagnostics: &mut Diagnostics) -> Fallible<Plant> {
    let take = |link: &mut crate::compile::model::Link| match &mut link.cost {
        LinkCost::Matrix(cells, _) => Some(std::mem::replace(cells, Cells::Exact(Vec::new()))),
        _ => None,
    };
    let matrices: Vec<Option<Cells>> = model.links.iter_mut().map(take).collect();
    let (evaluator, precision) = (Evaluator::new(&model)?, Precision::new(model.precision));
    let mut pricer =
        Pricer { model: &model, sources, diagnostics, evaluator, precision, reported: Default::default() };
    pricer.evaluator.fields.hold(model.units.len() * model.positions.len())?;
    let units: Vec<_> = model.units.iter().map(|unit| pricer.unit(unit)).collect::<Fallible<_>>()?;
    let mut links = Vec::new();
    for (link, matrix) in model.links.iter().zip(matrices) {
        let costs = pricer.link(link, matrix).map_err(|error| error.label(link.span, "at this link"))?;
        match costs {
            Some(_) if link.ends[0] == link.ends[1] => {
                pricer.diagnostics.push(self_link(&model.units[link.ends[0]].name.text, link.span))
            }
            Some(costs) => links.push((link, costs)),
            // A link with a mistake still counts for the shape.
            None if link.row.is_none() => links.push((link, (PairCosts::dense(0, 0, Vec::new()), 0))),
            None => {}
        }
    }
    let precision = pricer.precision;
    let fits = diagnostics.note(check_total(&model, &units, &links, &precision)).is_some();
    let widen = |places: u32| {
        let factor = if fits { precision.factor(places) } else { 0 };
        move |cost: Cost| if cost == FORBIDDEN { cost } else { cost * factor }
    };
    let link = |(link, (costs, places)): &Priced| {
        let costs = if *places == precision.places { costs.clone() } else { costs.map(widen(*places)) };
        Link { from: link.ends[0], to: link.ends[1], costs }
    };
    let (sizes, capacities, size_places) = diagnostics.note(amounts(&model)).unwrap_or_default();
    let mut problem = Problem {
        units: units
            .into_iter()
            .map(|(costs, places)| costs.into_iter().map(widen(places)).collect())
            .collect(),
        links: links.iter().map(link).collect(),
        sizes,
        capacities,
        ceiling: model.ceiling.map(|ceiling| ceiling.0),
    };
    if diagnostics.errors() == 0 {
        warn_of_twin_links(&model, &links, &problem, diagnostics);
        precision
            .warning()
            .into_iter()
            .chain(model.unused.iter().cloned())
            .for_each(|warning| diagnostics.push(warning));
    }
    let links = links
        .iter()
        .map(|(link, _)| plant::Link {
            span: link.span,
            is_rule: matches!(link.cost, LinkCost::Condition(_)),
        })
        .collect();
    let unit = |(unit, costs): (crate::compile::model::Unit, &Vec<Cost>)| plant::Unit {
        name: unit.name.text,
        span: unit.span,
        forbidden: (0..costs.len()).filter(|&at| costs[at] == FORBIDDEN).collect(),
    };
    let position = |position: crate::compile::model::Position| plant::Position {
        name: position.name.text,
        span: position.name.span,
        at: position.at.map(|at| at.map(|number| number.approximate())),
    };
    let (units, positions) = (
        model.units.into_iter().zip(&problem.units).map(unit).collect(),
        model.positions.into_iter().map(position).collect(),
    );
    for restriction in &model.restrictions {
        let costs = problem.units[restriction.unit].iter_mut().enumerate();
        costs.filter(|entry| !restriction.allows(entry.0)).for_each(|entry| *entry.1 = FORBIDDEN);
    }
    let shape = Shape { kind: Kind::Any, n: 0, order: Vec::new(), proved_least: false };
    let (places, restrictions, ceiling_span) =
        (precision.places, model.restrictions, model.ceiling.map(|ceiling| ceiling.1));
    Ok(Plant { problem, places, size_places, units, positions, links, restrictions, ceiling_span, shape })
}

/// A link with its costs and their places.
type Priced<'a> = (&'a crate::compile::model::Link, (PairCosts, u32));

fn check_total(
    model: &Model,
    units: &[(Vec<Cost>, u32)],
    links: &[Priced],
    precision: &Precision,
) -> Fallible<()> {
    let scaled =
        |extent: Extent, places: u32| u128::from(extent.magnitude()) * precision.factor(places) as u128;
    let magnitudes = (units.iter().map(|(costs, places)| scaled(Extent::of(costs), *places)))
        .chain(links.iter().map(|(_, (costs, places))| scaled(costs.extent(), *places)));
    if magnitudes.clone().sum::<u128>() <= MAX_TOTAL as u128 {
        return Ok(());
    }
    let peak = |costs: &[Cost]| {
        (0..costs.len())
            .filter(|&at| costs[at] != FORBIDDEN)
            .max_by_key(|&at| costs[at].unsigned_abs())
            .unwrap_or(0)
    };
    let largest = magnitudes
        .enumerate()
        .max_by_key(|&(index, magnitude)| (magnitude, !index))
        .map_or(0, |entry| entry.0);
    let count = model.positions.len();
    let span = match largest.checked_sub(units.len()).map(|index| &links[index]) {
        None => costs::parts(&model.units[largest], count)[peak(&units[largest].0)]
            .map_or(model.units[largest].span, |part| part.span),
        Some((crate::compile::model::Link { cost: LinkCost::Matrix(_, rows), .. }, (costs, _))) => {
            rows[peak(costs.values()) / count]
        }
        Some((link, _)) => link.span,
    };
    Err(Box::new(too_large(span, precision.places)))
}

/// The sizes and capacities as whole numbers, and their places.
fn amounts(model: &Model) -> Fallible<(Vec<i64>, Vec<Option<i64>>, u32)> {
    let sizes = || model.units.iter().map(|unit| unit.size.as_ref());
    let capacities = || model.positions.iter().map(|position| position.capacity.as_ref());
    let places = sizes()
        .chain(capacities())
        .flatten()
        .fold(0, |places, literal| literal.value.places(places, SIZE_PLACES));
    let whole = |literal: &Literal, most: i64| -> Fallible<i64> {
        let scaled = literal.value.scaled(places, Rounding::Nearest).filter(|scaled| scaled.0 <= most.into());
        let error = || {
            Diagnostic::new(Code::BadValue, "this is too large to add up exactly")
                .label(literal.span, "here")
                .help("use a larger unit of measure")
        };
        Ok(scaled.ok_or_else(error)?.0 as i64)
    };
    let most_size = MAX_TOTAL / model.units.len().max(1) as i64;
    let sizes = sizes()
        .map(|size| size.map_or(Ok(10i64.pow(places)), |size| whole(size, most_size)))
        .collect::<Fallible<_>>()?;
    let capacities = capacities()
        .map(|capacity| capacity.map(|capacity| whole(capacity, MAX_TOTAL)).transpose())
        .collect::<Fallible<_>>()?;
    Ok((sizes, capacities, places))
}

/// The same link twice in the same direction is what a bad merge leaves. The other direction is a recycle stream.
fn warn_of_twin_links(model: &Model, links: &[Priced], problem: &Problem, diagnostics: &mut Diagnostics) {
    let mut seen: FxHashMap<_, Vec<(Span, &PairCosts)>> = FxHashMap::default();
    for ((link, _), Link { from, to, costs }) in links.iter().zip(&problem.links) {
        if matches!(link.cost, LinkCost::Table(_) | LinkCost::Condition(_)) {
            continue;
        }
        let alike = seen.entry((from, to, costs.extent().least, costs.extent().most)).or_default();
        match alike.iter().take(20).find(|earlier| earlier.1 == costs) {
            Some(&(first, _)) => diagnostics.push(
                Diagnostic::new(
                    Code::DuplicateLink,
                    format!(
                        "{} and {} have two identical links",
                        ticked(&model.units[*from].name.text),
                        ticked(&model.units[*to].name.text)
                    ),
                )
                .label(link.span, "the same again")
                .label(first, "the first")
                .help("both are counted; remove one if a merge left it, or write one link at twice the cost"),
            ),
            None => alike.push((link.span, costs)),
        }
    }
}
