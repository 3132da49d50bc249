//! A conflict, on the user's lines.

use std::collections::BTreeSet;
use std::mem::discriminant;

use super::Cause;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{joined, listed, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::Side;
use crate::plant::{Clearance, Existing, Plant, Setback};
use crate::problem::Restriction;
use crate::problem::formula::Measure;

/// No more declarations of positions or floors than this are pointed at.
const SHOWN_PLACES: usize = 6;
/// Of a conflict that there was no time to shrink, so many causes of each kind are pointed at.
const SHOWN_CAUSES: usize = 2000;

pub(super) fn tell(plant: &Plant, causes: &[Cause]) -> Diagnostic {
    let kinds = causes.chunk_by(|a, b| discriminant(a) == discriminant(b));
    let shown = kinds.flat_map(|same| same.iter().take(SHOWN_CAUSES));
    let mut labels: Vec<_> = shown.filter_map(|&cause| label(plant, cause)).collect();
    let others = causes.iter().filter(|cause| !matches!(cause, Cause::Size(_)));
    let units: BTreeSet<usize> = others.flat_map(|cause| cause.units(plant)).collect();
    labels.extend(existing_labels(plant, causes, &units));
    labels.sort();
    labels.dedup();
    if causes.iter().any(|cause| matches!(cause, Cause::Capacity(_))) {
        return over_capacity(plant, causes, labels, &units);
    }
    let names =
        if units.is_empty() { "any unit".into() } else { listed(units.iter().map(|&unit| plant.unit(unit))) };
    let is_of_room = |cause: &Cause| {
        matches!(cause, Cause::Footprint(_) | Cause::Clearance(_) | Cause::Obstacle(_) | Cause::Setback(_))
    };
    let floors = floor_labels(plant, causes, &units);
    let is_of_layout = causes.iter().any(|cause| matches!(cause, Cause::Layout(_)));
    let (message, help) = match causes.is_empty() || causes.iter().any(is_of_room) && !forbids_pairs(causes) {
        false if is_of_layout && units.is_empty() => {
            ("the rules on the whole layout cannot all hold".into(), "loosen or remove one of them")
        }
        true if is_of_layout && !units.is_empty() => {
            (format!("there is no room for {names}"), "loosen or remove one of these")
        }
        true if !plant.is_on_floors() => (
            format!("there is no room for {names}"),
            "loosen or remove one of these, or add positions, with a larger or a finer grid",
        ),
        true if !floors.is_empty() => (
            format!("there is no room for {names}"),
            "loosen or remove one of these, or give them a larger floor or a finer step",
        ),
        _ => (format!("the rules on {names} cannot all hold"), "loosen or remove one of them"),
    };
    Diagnostic::new(Code::Infeasible, format!("no layout is allowed: {message}"))
        .labels(labels)
        .labels(floors)
        .help(help)
}

/// Then more room may be no help.
fn forbids_pairs(causes: &[Cause]) -> bool {
    causes.iter().any(|cause| matches!(cause, Cause::Link(_)))
}

/// Where those of the `units` stand today whose moving a cause reads.
fn existing_labels(plant: &Plant, causes: &[Cause], units: &BTreeSet<usize>) -> Vec<(Span, String)> {
    let (mut is_read, mut are_counted) = (vec![false; plant.units.len()], false);
    for &cause in causes {
        match cause {
            Cause::Own(term) | Cause::Link(term) => {
                let term = &plant.problem.terms()[term];
                for (end, unit) in term.units().into_iter().enumerate() {
                    is_read[unit] |= term.formula().is_some_and(|it| it.existing(end).is_some());
                }
            }
            Cause::Layout(term) => are_counted |= plant.problem.layout_terms()[term].reads(Measure::Moves),
            _ => {}
        }
    }
    let label = |&unit: &usize| {
        let Existing { pose, span } = plant.units[unit].existing?;
        (are_counted || is_read[unit]).then(|| {
            (span, format!("{} stands at {} today", ticked(plant.unit(unit)), plant.written_place(pose)))
        })
    };
    units.iter().filter_map(label).collect()
}

/// The floors play a part, unless each unit is held to one point and something else is in its way there.
fn floor_labels(plant: &Plant, causes: &[Cause], units: &BTreeSet<usize>) -> Vec<(Span, String)> {
    let pinned = causes.iter().filter_map(|&cause| match cause {
        Cause::Restriction(index) => {
            Some(&plant.restrictions[index].rule).filter(|rule| rule.points.len() == 1)
        }
        _ => None,
    });
    let others = causes.iter().filter(|cause| !matches!(cause, Cause::Footprint(_) | Cause::Access(_)));
    if pinned.map(|rule| rule.unit).collect::<BTreeSet<_>>() == *units
        && others.count() > 1
        && !units.is_empty()
    {
        return Vec::new();
    }
    let text = if plant.floors.len() == 1 { "on this floor" } else { "on this floor or another" };
    let floors = plant.floors.iter().zip(&plant.positions).take(SHOWN_PLACES);
    floors.map(|(floor, position)| (position.span, format!("{text}, in steps of {}", floor.step))).collect()
}

fn positions(plant: &Plant, positions: &[usize]) -> String {
    listed(positions.iter().map(|&at| plant.position(at)))
}

fn label(plant: &Plant, cause: Cause) -> Option<(Span, String)> {
    let mut units = cause.units(plant);
    units.dedup();
    let names = listed(units.iter().map(|&unit| plant.unit(unit)));
    let in_plan = |in_plan: bool| if in_plan { " in plan" } else { "" };
    Some(match cause {
        Cause::Own(term) => {
            let forbidden = &plant.units[units[0]].forbidden;
            let text = match plant.is_on_floors() || forbidden.is_empty() || term != units[0] {
                true => format!("limits where {names} may stand"),
                false => format!("{names} is forbidden at {}", positions(plant, forbidden)),
            };
            (plant.term_span(term), text)
        }
        Cause::Restriction(index) => {
            let restriction = &plant.restrictions[index];
            (restriction.span, restriction_label(plant, &restriction.rule, &names))
        }
        Cause::Link(term) => {
            let places = if plant.is_on_floors() { "places" } else { "positions" };
            (plant.term_span(term), format!("rules out pairs of {places} for {names}"))
        }
        Cause::Layout(index) => {
            let term = &plant.problem.layout_terms()[index];
            let read = [
                (term.reads_outline(), "the box round the layout"),
                (term.reads(Measure::Top), "the highest level"),
                (term.reads(Measure::Moves), "the number of moves"),
            ];
            let read =
                Vec::from_iter(read.into_iter().filter(|entry| entry.0).map(|entry| entry.1.to_owned()));
            let text = if read.is_empty() {
                "rules out every layout".into()
            } else {
                format!("limits {}", joined(read, "and"))
            };
            (plant.layout_terms[index].span, text)
        }
        Cause::Boundary => (plant.boundary.as_ref()?.span, "every footprint must lie within this".into()),
        Cause::Footprint(unit) => {
            let footprint = plant.units[unit].footprint.as_ref()?;
            let [x, y] = footprint.extent.each_ref().map(Number::brief);
            (footprint.span, format!("{names} takes {x} by {y}"))
        }
        Cause::Height(unit) => (
            plant.units[unit].span,
            format!("{names} is {} high", plant.units[unit].height.as_ref()?.brief()),
        ),
        Cause::Access(unit) => {
            let depths = Side::ALL.into_iter().zip(&plant.units[unit].footprint.as_ref()?.access);
            let strips = depths.filter(|entry| *entry.1 > Number::ZERO);
            let strips = strips.map(|(side, depth)| format!("{} to its {}", depth.brief(), side.name()));
            (plant.units[unit].span, format!("{names} needs access of {}", joined(strips.collect(), "and")))
        }
        Cause::Clearance(index) => {
            let rule @ Clearance { between, length, span, .. } = &plant.clearances[index];
            let whom = if between.is_some() { &names } else { "every two footprints" };
            (*span, format!("keeps {whom} {} apart{}", length.brief(), in_plan(rule.in_plan)))
        }
        Cause::Obstacle(area) => {
            (plant.areas[area].span, format!("{} is in the way", ticked(&plant.areas[area].name)))
        }
        Cause::Setback(index) => {
            let rule @ Setback { area, length, span, .. } = &plant.setbacks[index];
            let area = ticked(&plant.areas[*area].name);
            (*span, format!("keeps {names} {} from {area}{}", length.brief(), in_plan(rule.in_plan)))
        }
        Cause::Size(_) | Cause::Capacity(_) => return None,
    })
}

fn restriction_label(plant: &Plant, rule: &Restriction, unit: &str) -> String {
    let turn = rule.orientation.map_or(String::new(), |way| format!(", turned by {}°", way.degrees()));
    let places = positions(plant, &rule.positions);
    match rule.negated {
        _ if !rule.points.is_empty() => {
            format!("holds {unit} to {}{turn}", joined(plant.required_points(rule), "or"))
        }
        true if places.is_empty() => format!("holds {unit}{turn}"),
        true => format!("keeps {unit} off {places}{turn}"),
        false if places.is_empty() && plant.is_on_floors() => format!("holds on no floor for {unit}"),
        false if places.is_empty() => format!("holds at no position for {unit}"),
        false => format!("holds {unit} to {places}{turn}"),
    }
}

/// `units` are those that the `labels` name.
fn over_capacity(
    plant: &Plant,
    causes: &[Cause],
    labels: Vec<(Span, String)>,
    units: &BTreeSet<usize>,
) -> Diagnostic {
    let (problem, mut squeezed, mut limited) = (&plant.problem, Vec::new(), Vec::new());
    for &cause in causes {
        match cause {
            Cause::Size(unit) => squeezed.push(unit),
            Cause::Capacity(at) => limited.push(at),
            _ => {}
        }
    }
    let size = plant.amount(squeezed.iter().map(|&unit| problem.units()[unit].size).sum());
    let room =
        plant.amount(limited.iter().filter_map(|&at| problem.capacities()[at]).fold(0, i64::saturating_add));
    let mut declarations: Vec<_> = limited.iter().map(|&at| (plant.positions[at].span, at)).collect();
    declarations.dedup_by_key(|entry| entry.0);
    let capacity = |(span, at): (_, usize)| {
        (span, format!("has capacity {}", plant.amount(problem.capacities()[at].unwrap_or(0))))
    };
    let takes = |&unit: &usize| {
        (plant.units[unit].span, format!("takes {}", plant.amount(problem.units()[unit].size)))
    };
    let (names, places) = (listed(squeezed.iter().map(|&unit| plant.unit(unit))), positions(plant, &limited));
    let message = match forbids_pairs(causes) {
        true => format!(
            "no layout is allowed: the rules on {names} cannot all hold within the capacity of {places}"
        ),
        false => format!("no layout is allowed: there is no room for {names} in {places}"),
    };
    let snag = if size.minus(room).digits() > 0 { "" } else { ", but no way of sharing them out fits" };
    Diagnostic::new(Code::OverCapacity, message)
        .labels(labels)
        .labels(declarations.into_iter().take(SHOWN_PLACES).map(capacity))
        .labels(squeezed.iter().filter(|unit| !units.contains(unit)).map(takes))
        .help(format!("the sizes add up to {size} and the capacities to {room}{snag}; add a position, raise a capacity or loosen a rule"))
}
