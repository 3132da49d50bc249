//! `cost` and `require:`. They stay formulas, on floors and at named positions alike.

use super::costs::Pricer;
use super::floors::{Folder, MOST_MAGNITUDE};
use super::points::Points;
use super::precision::{MOST_PLACES, too_large, too_low};
use super::steps::Bindings;
use super::units::Described;
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::number::Number;
use crate::compile::model::{self, Model, too_fine};
use crate::geometry::MAX_LENGTH;
use crate::geometry::distance::Norm;
use crate::plant::{self, Scale};
use crate::problem::formula::{Binary, Measure, Node, Unary, Value};
use crate::problem::{LayoutTerm, Problem, Term};

/// About how many plain operations it takes to bound a node over all layouts with one top level and one number of moves.
const SURVEY_STEPS: usize = 500;

pub(super) struct Folded<'a> {
    written: &'a model::LayoutTerm,
    nodes: Vec<Node>,
}

/// Leaves out those with a mistake. At named positions, it also asks for the decimal places that keep them exact.
pub(super) fn fold<'a>(
    scale: Scale,
    units: &[Described],
    points: &Points,
    pricer: &mut Pricer<'a>,
) -> Fallible<Vec<Folded<'a>>> {
    let (model, mut all) = (pricer.model, Vec::new());
    if model.relations.layout_terms.is_empty() {
        return Ok(all);
    }
    let (mut folder, measure_places) = (Folder::new(model, scale), MeasurePlaces::of(model, units));
    for written in &model.relations.layout_terms {
        let folding = folder.fold(&written.expression, Bindings::default(), &mut pricer.evaluator)?;
        if let Some(fault) =
            folding.fault().filter(|fault| !model.site.is_floored || !fault.0.is_arithmetic())
        {
            pricer.faults.report(fault, written.span, || "the whole layout".into());
            continue;
        }
        let nodes = folding.nodes;
        let cases = |measure, count: usize| if nodes.contains(&Node::Measure(measure)) { count } else { 1 };
        let moves = units.iter().filter(|unit| unit.existing.is_some()).count();
        let cases = cases(Measure::Top, points.levels.len()) * cases(Measure::Moves, moves + 1);
        let work = pricer
            .evaluator
            .fields
            .meter
            .work(cases.saturating_mul(nodes.len()).saturating_mul(SURVEY_STEPS).min(usize::MAX / 2));
        work.map_err(|error| error.label(written.span, "while evaluating this"))?;
        if written.name.is_some() && !model.site.is_floored {
            pricer.precision.expect(measure_places.of_formula(&nodes), written.span);
        }
        all.push(Folded { written, nodes });
    }
    Ok(all)
}

/// The problem with these terms, and what the plant knows of them. Ticks and costs have so many decimal places.
pub(super) fn add(
    problem: Problem,
    folded: Vec<Folded>,
    [tick_places, cost_places]: [u32; 2],
    diagnostics: &mut Diagnostics,
) -> (Problem, Vec<plant::LayoutTerm>) {
    let (mut terms, mut named) = (Vec::new(), Vec::new());
    let positions = problem.positions();
    let farthest =
        positions.points.iter().flatten().flat_map(|point| point.at).map(i64::abs).max().unwrap_or(0);
    let is_in_range = i128::from(farthest).saturating_mul(positions.tick) <= MAX_LENGTH;
    for Folded { written: &model::LayoutTerm { ref name, span, .. }, nodes } in folded {
        match is_in_range.then(|| LayoutTerm::new(nodes, &problem, tick_places, cost_places)) {
            Some(Ok(term)) => {
                terms.push(term);
                named.push(plant::LayoutTerm { name: name.as_ref().map(|name| name.text.clone()), span });
            }
            Some(Err(_)) => diagnostics.push(too_low(span, "layout.width")),
            None => diagnostics.push(too_fine(span)),
        }
    }
    if terms.is_empty() {
        return (problem, named);
    }
    diagnostics.note(check_total(&problem, &terms, &named, cost_places));
    (problem.with_layout_terms(terms), named)
}

/// As with the other terms, only lower bounds must fit on floors, where a total that is too high rules its layout out.
fn check_total(
    problem: &Problem,
    terms: &[LayoutTerm],
    named: &[plant::LayoutTerm],
    places: u32,
) -> Fallible<()> {
    let scaled = |cost: f64| (cost.abs() * 10f64.powi(places as i32)) as u128;
    let of_term = |term: &Term| {
        term.formula().map_or_else(|| term.magnitude().into(), |formula| scaled(formula.range()[0]))
    };
    let of_layout = |term: &LayoutTerm| match term.range() {
        [least, most] if most.is_finite() && problem.floors().is_none() => scaled(least).max(scaled(most)),
        [least, _] => scaled(least),
    };
    let Some((most, largest)) = terms.iter().map(of_layout).zip(named).max_by_key(|entry| entry.0) else {
        return Ok(());
    };
    let all = || problem.terms().iter().map(of_term).chain(terms.iter().map(of_layout));
    if most > 0 && all().fold(0, u128::saturating_add) > MOST_MAGNITUDE {
        return Err(Box::new(too_large(largest.span, places)));
    }
    Ok(())
}

/// A number of decimal places that holds a value in every layout. `None` if there may be none.
type Places = Option<u32>;

fn places_of<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> Places {
    // One that is finer may still give a whole cost, but is not worth following.
    const FINEST: u32 = 3 * MOST_PLACES;
    Some(numbers.into_iter().fold(0, |places, number| number.places(places, FINEST)))
        .filter(|&places| places < FINEST)
}

/// At named positions.
struct MeasurePlaces {
    sides: Places,
    top: Places,
}

impl MeasurePlaces {
    fn of(model: &Model, units: &[Described]) -> Self {
        let located = || model.positions.iter().filter_map(|position| position.at.as_ref());
        let extents =
            units.iter().filter_map(|unit| unit.footprint.as_ref()).flat_map(|footprint| &footprint.extent);
        let halves = Vec::from_iter(extents.map(|length| length.times(&Number::decimal(5, 1))));
        Self {
            sides: places_of(located().flat_map(|at| &at[..2]).chain(&halves)),
            top: places_of(located().map(|at| &at[2])),
        }
    }

    fn of_formula(&self, nodes: &[Node]) -> Places {
        let number = |operand: usize| {
            if let Node::Constant(Value::Number(number)) = &nodes[operand] { Some(number) } else { None }
        };
        let mut all: Vec<Places> = Vec::new();
        for node in nodes {
            let finest = |operands: &[usize]| {
                operands.iter().try_fold(0, |places: u32, &operand| Some(places.max(all[operand]?)))
            };
            let places = || match *node {
                Node::Constant(Value::Number(ref number)) => places_of([number]),
                Node::Measure(Measure::Side(_)) => self.sides,
                Node::Measure(Measure::Top) => self.top,
                Node::Unary(Unary::Ceil | Unary::Floor, _) => Some(0),
                Node::Unary(Unary::Sqrt, _) | Node::Distance(Norm::Euclidean, _) => None,
                Node::Binary(Binary::Multiply, [a, b]) => all[a]?.checked_add(all[b]?),
                Node::Binary(Binary::Divide, [a, b]) => {
                    all[a]?.checked_add(places_of([&Number::decimal(1, 0).over(number(b)?)?])?)
                }
                Node::Binary(Binary::Power, [a, b]) => match number(b) {
                    Some(power) => all[a]?.checked_mul(power.count()?.try_into().ok()?),
                    None => (all[a]? == 0 && nodes[b] == Node::Measure(Measure::Moves)).then_some(0),
                },
                Node::Choice([_, yes, no]) => finest(&[yes, no]),
                Node::Way(ref path, ref operands) => Some(
                    finest(operands)?
                        .max(places_of(path.runs().iter().flat_map(|run| run.low.iter().chain(&run.high)))?),
                ),
                _ => finest(node.operands()),
            };
            all.push(places());
        }
        all.pop().flatten()
    }
}
