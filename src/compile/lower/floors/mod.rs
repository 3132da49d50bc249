//! The terms of a model with floors, where each formula stays a formula. Nothing here depends on a floor's size or step.

mod by_floor;
mod fit;
mod fold;
mod graph;
mod places;
#[cfg(test)]
mod tests;

use std::rc::Rc;
use std::sync::Arc;

pub(super) use self::fold::Folder;
use self::fold::Folding;
use self::graph::mistake;
use super::costs::Pricer;
use super::each::{self, Admitted};
use super::links::{self, Priced, row_to_itself};
use super::points::{Points, given_coordinates};
use super::precision::{too_large, too_low};
use super::sharing::{Shared, Sharing};
use super::steps::Bindings;
use super::units::Described;
use super::vias::{self, Reading};
use super::{Terms, parallel};
use crate::base::budget;
use crate::base::diagnostic::Fallible;
use crate::base::limits::{FLOOR_PAIRS, LINKS};
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::formula::{Expression, Operator, Step};
use crate::compile::model::{
    self, Each, Effect, Link, LinkCost, Model, Part, Placing, Price, Value, bad_value,
};
use crate::geometry::{MAX_TICKS, Orientation};
use crate::plant::{LinkKind, Scale, Via};
use crate::problem::formula::{self, Node};
use crate::problem::{Floor, Floors, Formula, MAX_TOTAL, PairCosts, Term};

/// Totals have so many decimal places, unless the model says otherwise.
const PRECISION: u32 = 2;

/// A lower bound is a little low, and is cut off at `MAX_TOTAL`. So one that comes this near may be past it.
pub(super) const MOST_MAGNITUDE: u128 = MAX_TOTAL as u128 - 1_000_000;

/// What it counts for against the limit on operations to bound a way over two floors.
const WAY_STEPS: usize = 800;

/// The floors in whole numbers.
pub(super) fn rule(model: &Model, points: &Points, scale: Scale) -> Fallible<Arc<Floors>> {
    let floor = |floor: &model::Floor| {
        let region = floor.region.map(|length| scale.length(length));
        let (bounds, reach) = (region.bounds(), i128::from(MAX_TICKS / 4).saturating_mul(scale.tick()));
        let is_in_range = bounds.low.iter().chain(&bounds.high).all(|length| length.abs() <= reach);
        let step = points.ticks(&floor.step.value).filter(|&step| is_in_range && step <= MAX_TICKS / 4);
        let message = format!(
            "this floor's coordinates or step have more than 17 digits at {} decimal places",
            points.places
        );
        let help = "use a coarser `step` and round the places that units are given, or measure from a point nearer the plant";
        let error = || {
            let finest =
                given_coordinates(model).find(|(number, _)| number.places(0, points.places) == points.places);
            let finest = finest.filter(|_| floor.step.value.places(0, points.places) < points.places);
            bad_value(message, floor.span, help)
                .labels(finest.map(|(_, span)| (span, "this place has that many")))
        };
        Ok(Floor { region, step: step.ok_or_else(error)? })
    };
    let all = model.site.floors.iter().map(floor).collect::<Fallible<_>>()?;
    Ok(Arc::new(Floors {
        all,
        tick_places: points.places,
        tick: scale.tick(),
        cost_places: model.precision.unwrap_or(PRECISION),
    }))
}

pub(super) fn terms<'a>(
    floors: &Arc<Floors>,
    scale: Scale,
    units: &[Described],
    pricer: &mut Pricer<'a>,
) -> Fallible<Terms<'a>> {
    let model = pricer.model;
    if !model.site.in_doubt {
        pricer.faults.diagnostics.extend(fit::misfits(model, units, floors, scale));
    }
    let terms = Terms { places: floors.cost_places, ..Terms::default() };
    let mut builder = Builder {
        floors,
        units,
        folder: Folder::new(model, scale),
        terms,
        links: Vec::new(),
        shared: Sharing::default(),
        magnitude: 0,
    };
    let mut written = model.relations.links.iter().filter(|link| link.row.is_none());
    if let Some(link) = written.nth(FLOOR_PAIRS.most / floors.all.len().pow(2).max(1)) {
        return Err(Box::new(FLOOR_PAIRS.exceeded().label(link.span, "at this link")));
    }
    (0..units.len()).try_for_each(|unit| builder.unit(unit, pricer))?;
    for link in &model.relations.links {
        builder.link(link, pricer).map_err(|error| error.label(link.span, "at this link"))?;
    }
    for placing in model.relations.placings.iter().filter(|placing| placing.negated) {
        builder.elsewhere(placing, pricer)?;
    }
    let is_formula = |effect| !matches!(effect, Effect::Clearance(_));
    let idle = each::apply(is_formula, units, pricer, |each, admitted, pricer| match each.effect {
        Effect::Restrict => {
            builder.restrict(&each.body.expression, admitted.groups[0], admitted.bindings, each.span, pricer)
        }
        _ => builder.link_each(each, &admitted, pricer),
    })?;
    // Bounding a formula takes far longer than folding it, so that waits until the limits are known to hold.
    let (links, mut terms) = (std::mem::take(&mut builder.links), std::mem::take(&mut builder.terms));
    terms
        .add_links(model, &links, |link| builder.term(link.ends, link.cost.nodes.clone(), link.span, pricer));
    for (term, link) in terms.between.iter().zip(&links) {
        let label = if link.written.is_some() { "at this link" } else { "in this statement" };
        builder.count(term, link.span).map_err(|error| error.label(link.span, label))?;
    }
    terms.warnings.extend(parallel::repeated_rows(model));
    Ok(Terms { idle, ..terms })
}

struct Builder<'b, 'a> {
    floors: &'b Arc<Floors>,
    units: &'b [Described],
    folder: Folder<'a>,
    terms: Terms<'a>,
    links: Vec<Priced<'a, Rc<LinkFormula>>>,
    shared: Sharing<Rc<LinkFormula>>,
    /// Of the lower bounds so far, added up.
    magnitude: u128,
}

struct LinkFormula {
    nodes: Vec<Node>,
    /// Whether it is sound, costs nothing and forbids nothing.
    is_free: bool,
    is_sound: bool,
}

impl LinkFormula {
    fn of(folding: Option<Folding>) -> Rc<Self> {
        let (is_free, is_sound) = (folding.as_ref().is_some_and(Folding::is_free), folding.is_some());
        Rc::new(Self { nodes: folding.map_or_else(free, |folding| folding.nodes), is_free, is_sound })
    }
}

fn free() -> Vec<Node> {
    vec![Node::Constant(formula::Value::Number(Number::ZERO))]
}

/// Each way is bounded for every floor and turn of each end that the formula tells apart.
fn way_work(nodes: &[Node], floors: usize) -> usize {
    let cases = |of: usize| {
        let reads_turn = |node: &Node| matches!(*node, Node::ByTurn { end, .. } if end == of);
        let turns = if nodes.iter().any(reads_turn) { Orientation::ALL.len() } else { 1 };
        turns * if nodes.iter().any(|node| node.reads_floor(of)) { floors } else { 1 }
    };
    nodes.iter().filter(|node| matches!(node, Node::Way(..))).count() * cases(0) * cases(1) * WAY_STEPS
}

impl Folding {
    /// Whether it costs nothing and forbids nothing.
    fn is_free(&self) -> bool {
        matches!(self.known.value(), Some(Value::Truth(true))) || self.nodes == free()
    }
}

impl<'a> Builder<'_, 'a> {
    /// `None` once its faults are reported. A formula of one unit has it at both `ends`.
    fn fold(
        &mut self,
        expression: &Expression,
        bindings: Bindings,
        ends: [usize; 2],
        statement: Span,
        pricer: &mut Pricer<'a>,
    ) -> Fallible<Option<Folding>> {
        let (model, folding) = (pricer.model, self.folder.fold(expression, bindings, &mut pricer.evaluator)?);
        let mut is_sound = true;
        for (cell, value) in folding.known.cells().iter().enumerate() {
            let Some(Value::Fault(fault)) = mistake(value) else { continue };
            let end = |end: usize| match (
                ticked(&model.units[ends[end]].name.text),
                folding.known.floors_of(cell)[end],
            ) {
                (unit, Some(floor)) => format!("{unit} on {}", ticked(&model.site.floors[floor].name.text)),
                (unit, None) => unit,
            };
            pricer.faults.report(fault, statement, || {
                if ends[0] == ends[1] { end(0) } else { format!("{} and {}", end(0), end(1)) }
            });
            is_sound = false;
        }
        let work = pricer.evaluator.fields.meter.work(way_work(&folding.nodes, self.floors.all.len()));
        work.map_err(|error| error.label(expression[expression.len() - 1].1, "while evaluating this"))?;
        Ok(is_sound.then_some(folding))
    }

    /// One that is too large to add up is reported, and costs nothing.
    fn term(&self, ends: [usize; 2], nodes: Vec<Node>, statement: Span, pricer: &mut Pricer) -> Term {
        budget::hold(
            size_of::<Formula>() + size_of_val(&nodes[..]) + PairCosts::OWN_BYTES + 4 * budget::ALLOCATION,
        );
        let formula = Formula::new(nodes, self.floors).unwrap_or_else(|_| {
            pricer.faults.diagnostics.push(too_low(statement, "distance"));
            Formula::free(self.floors)
        });
        Term::of_formula(ends, formula)
    }

    /// What a link's formula measures between its ends.
    fn via(&mut self, expression: &Expression, bindings: Bindings, pricer: &mut Pricer<'a>) -> Fallible<Via> {
        let folding = match pricer.vias.get(expression) {
            Some(Reading::Formula(formula)) => self.folder.fold(formula, bindings, &mut pricer.evaluator)?,
            Some(Reading::Fixed(via)) => return Ok(via.clone()),
            None => return Ok(Via::Distance),
        };
        Ok(match folding.known.value() {
            Some(Value::Number(number)) => vias::fixed(number.count().unwrap_or(0)),
            _ => Formula::new(folding.nodes, self.floors)
                .map_or(Via::Distance, |formula| Via::Varying(Arc::new(Term::of_formula([0, 1], formula)))),
        })
    }

    /// Takes note of a term that goes into the total.
    fn count(&mut self, term: &Term, statement: Span) -> Fallible<()> {
        self.magnitude += term.formula().map_or(0, |formula| {
            (formula.range()[0].abs() * 10i64.pow(self.floors.cost_places) as f64) as u128
        });
        if self.magnitude > MOST_MAGNITUDE {
            Err(Box::new(too_large(statement, self.floors.cost_places)))
        } else {
            Ok(())
        }
    }

    fn unit(&mut self, index: usize, pricer: &mut Pricer<'a>) -> Fallible<()> {
        let unit = &pricer.model.units[index];
        let bindings =
            Bindings { row: Some(&unit.row), units: &[], stances: [self.units[index].stance(); 2] };
        let (nodes, span) = match unit.description.costs.first() {
            None => (free(), unit.span),
            Some(Part { cost: Price::Fixed(cost), span, .. }) => (
                vec![Node::Constant(cost.clone().map_or(formula::Value::Forbidden, formula::Value::Number))],
                *span,
            ),
            Some(Part { cost: Price::Formula(expression), span, .. }) => {
                let folding = self.fold(expression, bindings, [index; 2], unit.span, pricer)?;
                (folding.map_or_else(free, |folding| folding.nodes), *span)
            }
        };
        let term = self.term([index; 2], nodes, span, pricer);
        self.count(&term, span)?;
        self.terms.own.push(term);
        Ok(())
    }

    /// Counts so many more.
    fn admit_links(&self, count: usize, pricer: &mut Pricer) -> Fallible<()> {
        let all = self.links.len() + count;
        LINKS.check(all).and(FLOOR_PAIRS.check(all * self.floors.all.len().pow(2)))?;
        links::hold(count, &mut pricer.links);
        Ok(())
    }

    /// One with a mistake costs nothing.
    fn fold_link(
        &mut self,
        expression: &Expression,
        bindings: Bindings,
        ends: [usize; 2],
        statement: Span,
        pricer: &mut Pricer<'a>,
    ) -> Fallible<Rc<LinkFormula>> {
        let key = match self.shared.find(expression, bindings, &mut pricer.evaluator)? {
            Shared::Found(formula) => return Ok(formula),
            Shared::New(key) => key,
        };
        let formula = LinkFormula::of(self.fold(expression, bindings, ends, statement, pricer)?);
        self.shared.keep(key.filter(|_| formula.is_sound), &formula);
        Ok(formula)
    }

    fn link(&mut self, link: &'a Link, pricer: &mut Pricer<'a>) -> Fallible<()> {
        let stances = links::stances(pricer.model, link, self.units);
        let bindings = Bindings { row: link.row.as_ref(), units: &[], stances };
        let formula = match &link.cost {
            LinkCost::Formula(expression) => {
                self.fold_link(expression, bindings, link.ends, link.span, pricer)?
            }
            LinkCost::Condition(expression) => {
                self.fold_link(expression, bindings, link.ends, link.span, pricer)?
            }
            // A link with a mistake still counts for the shape.
            LinkCost::Unknown | LinkCost::Matrix(..) | LinkCost::Table(_) => LinkFormula::of(None),
        };
        if link.row.is_some() && formula.is_free {
            return Ok(());
        }
        if link.ends[0] == link.ends[1] {
            pricer.faults.diagnostics.push(row_to_itself(pricer.model, link));
            return Ok(());
        }
        let via = match &link.cost {
            LinkCost::Formula(expression) => self.via(expression, bindings, pricer)?,
            _ => Via::Distance,
        };
        self.admit_links(1, pricer)?;
        self.links.push(Priced::written(link, formula, via));
        Ok(())
    }

    fn link_each(&mut self, each: &Each, admitted: &Admitted, pricer: &mut Pricer<'a>) -> Fallible<()> {
        let (expression, examples) = (&each.body.expression, admitted.examples());
        let formula = self.fold_link(expression, admitted.bindings, examples, each.span, pricer)?;
        if formula.is_free || !formula.is_sound {
            return Ok(());
        }
        let kind = if each.effect == Effect::Link { LinkKind::Cost } else { LinkKind::EachRule };
        let via = self.via(expression, admitted.bindings, pricer)?;
        let is_mutual = kind == LinkKind::EachRule && reads_only_distance(expression);
        self.admit_links(admitted.pair_count(is_mutual), pricer)?;
        self.links.extend(admitted.pairs(is_mutual).map(|ends| Priced {
            ends,
            span: each.span,
            kind,
            cost: formula.clone(),
            via: via.clone(),
            written: None,
        }));
        Ok(())
    }

    /// A condition that each of `units` must meet.
    fn restrict(
        &mut self,
        condition: &Expression,
        units: &[usize],
        bindings: Bindings,
        span: Span,
        pricer: &mut Pricer<'a>,
    ) -> Fallible<()> {
        let Some(folding) = self.fold(condition, bindings, [units[0]; 2], span, pricer)? else {
            return Ok(());
        };
        let cells = folding.known.cells().iter().cycle().take(self.floors.all.len());
        if folding.known.is_known() {
            self.terms.restrict(
                units,
                &Vec::from_iter(cells.map(|cell| *cell != Some(Value::Truth(true)))),
                span,
            );
        } else {
            let term = self.term([0; 2], folding.nodes, span, pricer);
            budget::hold(units.len() * 2 * size_of::<Term>());
            self.terms.conditions.extend(units.iter().map(|&unit| (term.renumbered(|_| unit), span)));
        }
        Ok(())
    }

    /// `require u not at`, as the condition that `here` is none of those points.
    fn elsewhere(&mut self, placing: &Placing, pricer: &mut Pricer<'a>) -> Fallible<()> {
        let mut steps = Vec::new();
        for point in placing.spots.iter().filter_map(|(spot, _)| spot.point(pricer.model)) {
            let and = (!steps.is_empty()).then_some(Step::Operator(Operator::And));
            steps.extend(point.clone().map(Step::Number));
            steps.extend([Step::Point(3), Step::First, Step::Same(false)].into_iter().chain(and));
        }
        if steps.is_empty() {
            return Ok(());
        }
        let condition = steps.into_iter().map(|step| (step, placing.span)).collect();
        self.restrict(&condition, &[placing.unit], Bindings::default(), placing.span, pricer)
    }
}

/// Whether all that it reads of its ends is the distance between them, so that it is the same from both.
fn reads_only_distance(expression: &Expression) -> bool {
    let ends = expression
        .iter()
        .filter(|(step, _)| matches!(step, Step::First | Step::Second | Step::Let(_)))
        .count();
    let is_distance = |steps: &&[(Step, Span)]| {
        matches!(steps, [(Step::First, _), (Step::Second, _), (Step::Distance | Step::Way(_), _)])
    };
    ends == 2 * expression.windows(3).filter(is_distance).count()
}
