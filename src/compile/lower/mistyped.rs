//! Warnings for what a typing error could switch off in silence.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::units::Described;
use crate::base::diagnostic::{Code, Diagnostic, Fix, closest};
use crate::base::name::{listed, quoted, ticked};
use crate::base::source::Span;
use crate::compile::model::{Between, Comparison, Datum, Each, Effect, Holder, Model, Record};
use crate::sheet::is_forbidden;

/// `idle` are the `each` statements that admit nothing.
pub(super) fn warnings(model: &Model, units: &[Described], idle: &[&Each]) -> Vec<Diagnostic> {
    let mut seen = FxHashSet::default();
    let distinct = model.comparisons.iter().filter(|found| seen.insert((found.text.span, &found.attribute)));
    let unmatched: Vec<(Span, Diagnostic)> =
        distinct.filter_map(|found| Some((found.span, unmatched(found, model, units)?))).collect();
    let is_explained = |each: &Each| unmatched.iter().any(|(span, _)| each.span.holds(*span));
    let idle: Vec<Diagnostic> =
        idle.iter().filter(|each| !is_explained(each)).map(|each| admits_nothing(each)).collect();
    let has_footprints = units.iter().any(|unit| unit.footprint.is_some());
    let general = model
        .relations
        .clearances
        .iter()
        .filter(|rule| rule.between == Between::Footprints)
        .map(|rule| ("clearance", rule.span));
    let on_footprints =
        general.chain(model.relations.boundary.iter().map(|boundary| ("boundary", boundary.1)));
    let needless = on_footprints.filter(|_| !has_footprints).map(|(what, span)| {
        Diagnostic::new(Code::NoMatch, format!("this {what} holds for footprints, and no unit has one"))
            .label(span, "it has no effect")
            .help("give the units footprints, as in `unit pump footprint (2, 1)`")
    });
    unmatched.into_iter().map(|found| found.1).chain(idle).chain(needless).collect()
}

fn unmatched(
    Comparison { holder, attribute, text, .. }: &Comparison,
    model: &Model,
    units: &[Described],
) -> Option<Diagnostic> {
    let (noun, records): (_, Box<dyn Iterator<Item = &Record>>) = match holder {
        Holder::Position => {
            let floors = model.site.floors.iter().map(|floor| &floor.attributes);
            let noun = if model.site.is_floored { "floor" } else { "position" };
            (noun, Box::new(model.positions.iter().map(|position| &position.attributes).chain(floors)))
        }
        Holder::Unit => {
            let fixtures = model.site.fixtures().filter_map(|fixture| fixture.attributes);
            ("unit", Box::new(units.iter().map(|unit| &unit.attributes).chain(fixtures)))
        }
        Holder::Row => {
            let links = model.relations.links.iter().filter_map(|link| link.row.as_ref());
            let obstacles = model.site.obstacles.iter().map(|obstacle| &obstacle.row);
            ("row", Box::new(model.units.iter().map(|unit| &unit.row).chain(links).chain(obstacles)))
        }
    };
    let mut values = IndexSet::new();
    for record in records {
        match record.get(attribute) {
            Some(Datum::Text(value)) if value.text == text.text => return None,
            Some(Datum::Forbidden) if is_forbidden(&text.text) => return None,
            Some(Datum::Text(value)) => values.extend([value.text.as_str()]),
            _ => {}
        }
    }
    // With no text at all, it is never read, or reading it is an error.
    values.first()?;
    let message = format!("no {noun} has the {} {}", ticked(attribute), ticked(&text.text));
    let warning = Diagnostic::new(Code::NoMatch, message).label(text.span, "this equals nothing");
    Some(match closest(&text.text, values.iter().copied()) {
        Some(near) => {
            warning.help(format!("did you mean {}?", ticked(near))).fix(Fix::Replace(text.span, quoted(near)))
        }
        None => warning.help(format!("use one of {}", listed(values))),
    })
}

fn admits_nothing(each: &Each) -> Diagnostic {
    let what = match each.effect {
        Effect::Restrict => "unit",
        Effect::Forbid | Effect::Link => "pair of units",
        Effect::Clearance(_) => "pair of units with footprints",
    };
    let warning =
        Diagnostic::new(Code::NoMatch, format!("this `each` admits no {what}, so it has no effect"));
    match &each.filter {
        Some(filter) => warning
            .label(filter.span, "this never holds")
            .help("check the condition, or remove the statement"),
        None => warning
            .label(each.span, "there is no such pair")
            .help("add the units that it is for, or remove the statement"),
    }
}
