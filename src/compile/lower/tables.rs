//! The terms of a model with named positions, where every formula becomes a table.

use std::rc::Rc;

use super::costs::{Pricer, Rounded, Tabulated, turned_term};
use super::each::{self, Admitted};
use super::links::{self, Priced};
use super::points::Points;
use super::precision::Precision;
use super::steps::Bindings;
use super::units::Described;
use super::{Terms, parallel, total};
use crate::base::budget;
use crate::base::diagnostic::Fallible;
use crate::base::limits::LINKS;
use crate::base::number::Number;
use crate::compile::model::{Each, Effect, Value};
use crate::geometry::Orientation;
use crate::plant::LinkKind;
use crate::problem::{Cells, Cost, FORBIDDEN, Link, PairCosts, Row, Slopes, Term};

/// `matrices` holds the cells of each link that has some.
pub(super) fn terms<'a>(
    matrices: Vec<Option<Cells>>,
    units: &[Described],
    points: &Points,
    pricer: &mut Pricer<'a>,
) -> Fallible<Terms<'a>> {
    let (model, mut terms) = (pricer.model, Terms::default());
    pricer.evaluator.fields.meter.hold(units.len() * model.positions.len())?;
    let own: Vec<_> =
        (0..units.len()).map(|unit| pricer.unit(unit, units[unit].stance())).collect::<Fallible<_>>()?;
    let mut links = links::price(model, matrices, units, pricer)?;
    let is_formula = |effect| !matches!(effect, Effect::Clearance(_));
    terms.idle = each::apply(is_formula, units, pricer, |each, admitted, pricer| match each.effect {
        Effect::Restrict => restrict(each, &admitted, &mut terms, pricer),
        _ => link(each, &admitted, &mut links, pricer),
    })?;
    links::check_sums(model, &links)?;
    if pricer.evaluator.fields.meter.has_sampled {
        return Ok(terms);
    }
    let fits =
        pricer.faults.diagnostics.note(total::check_total(model, &own, &links, &pricer.precision)).is_some();
    let widener = Widener { precision: &pricer.precision, fits };
    terms.own = own.into_iter().enumerate().map(|(unit, rows)| widener.unit(unit, rows)).collect();
    terms.add_links(model, &links, |link| widener.link(link, points));
    terms.warnings.extend(parallel::repeated_rows(model).chain(pricer.precision.warning()));
    terms.places = pricer.precision.places;
    Ok(terms)
}

fn restrict(each: &Each, admitted: &Admitted, terms: &mut Terms, pricer: &mut Pricer) -> Fallible<()> {
    let (expression, stance, count) =
        (&each.body.expression, admitted.bindings.stances[0], pricer.model.positions.len());
    let mut denials: Vec<Vec<bool>> = Vec::new();
    for &way in pricer.ways(expression, stance) {
        let field = pricer
            .evaluator
            .evaluate(expression, Bindings { stances: [stance.facing(way); 2], ..admitted.bindings })?;
        pricer.note_faults_of_unit(&field, admitted.examples()[0], each.span);
        if field.is_sample() {
            return Ok(());
        }
        pricer.evaluator.fields.meter.exert(count)?;
        denials.push(
            (0..count).map(|at| matches!(field.at(at, 0), Value::Truth(false) | Value::Forbidden)).collect(),
        );
    }
    if denials.iter().all(|denied| *denied == denials[0]) {
        return pricer.evaluator.fields.meter.hold(terms.restrict(
            admitted.groups[0],
            &denials[0],
            each.span,
        ));
    }
    pricer.evaluator.fields.meter.hold(denials.len() * count)?;
    let row =
        |denied: &Vec<bool>| denied.iter().map(|&is_denied| if is_denied { FORBIDDEN } else { 0 }).collect();
    let costs: [Row; _] = Orientation::ALL.map(|way| row(&denials[way as usize]));
    budget::hold(admitted.groups[0].len() * 2 * size_of::<Term>());
    terms.conditions.extend(
        admitted.groups[0].iter().map(|&unit| (Term::Pose { unit, costs: costs.clone() }, each.span)),
    );
    Ok(())
}

fn link(
    each: &Each,
    admitted: &Admitted,
    links: &mut Vec<Priced<Rc<Tabulated>>>,
    pricer: &mut Pricer,
) -> Fallible<()> {
    let table =
        pricer.tabulate(&each.body.expression, admitted.bindings, admitted.examples(), each.span, false)?;
    let Some(table) = table else { return Ok(()) };
    let kind = if each.effect == Effect::Link { LinkKind::Cost } else { LinkKind::EachRule };
    // A condition that reads the same from both ends need hold only once for a pair.
    let is_mutual = kind == LinkKind::EachRule
        && admitted.groups[0] == admitted.groups[1]
        && table.by_turns.is_none()
        && (pricer.evaluator.fields.meter.has_sampled || table.costs == table.costs.transposed());
    let via = pricer.via(&each.body.expression, admitted.bindings)?;
    LINKS.check(links.len() + admitted.pair_count(is_mutual))?;
    links::hold(admitted.pair_count(is_mutual), &mut pricer.links);
    links.extend(admitted.pairs(is_mutual).map(|ends| Priced {
        ends,
        span: each.span,
        kind,
        cost: table.clone(),
        via: via.clone(),
        written: None,
    }));
    Ok(())
}

/// Brings every cost to the model's final precision; or to 0, if they do not all fit.
struct Widener<'a> {
    precision: &'a Precision,
    fits: bool,
}

impl Widener<'_> {
    fn widening(&self, places: u32) -> impl Fn(Cost) -> Cost + use<> {
        let factor = if self.fits { self.precision.factor(places) } else { 0 };
        move |cost| if cost == FORBIDDEN { cost } else { cost * factor }
    }

    fn unit(&self, unit: usize, rows: Vec<Rounded<Vec<Cost>>>) -> Term {
        budget::look();
        let rows =
            rows.into_iter().map(|(costs, places)| costs.into_iter().map(self.widening(places)).collect());
        match Vec::<Row>::from_iter(rows).try_into() {
            Ok(costs) => Term::Pose { unit, costs },
            Err(mut rows) => Term::Position { unit, costs: rows.swap_remove(0) },
        }
    }

    fn link(
        &self,
        &Priced { ends: ends @ [from, to], cost: ref table, kind, .. }: &Priced<Rc<Tabulated>>,
        points: &Points,
    ) -> Term {
        let widened = |costs: &PairCosts, places: u32| {
            let is_final = self.fits && places == self.precision.places || kind != LinkKind::Cost;
            if is_final {
                return costs.clone();
            }
            budget::hold(size_of_val(costs.values()) + PairCosts::OWN_BYTES);
            costs.map(self.widening(places))
        };
        if let Some(tables) = &table.by_turns {
            let table = |first: Orientation, second: Orientation| {
                let (costs, places) = &tables[first as usize * Orientation::ALL.len() + second as usize];
                widened(costs, *places)
            };
            return turned_term(
                ends,
                Orientation::ALL.map(|first| Orientation::ALL.map(|second| table(first, second))),
            );
        }
        let link = Link { from, to, costs: widened(&table.costs, table.places) };
        let per_tick = Number::decimal(10i128.pow(self.precision.places), points.places);
        match table
            .slopes
            .as_deref()
            .filter(|&slopes| *slopes != Slopes::LEVEL && table.costs.lattice().is_some())
        {
            Some(slopes) => Term::Rectilinear(link, Box::new(slopes.map(|slope| slope.times(&per_tick)))),
            None => Term::of_table(link),
        }
    }
}
