//! A conflict, on the user's lines.

use std::collections::BTreeSet;

use super::Cause;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{listed, ticked};
use crate::base::number::Number;
use crate::plant::{Clearance, Plant, Restriction};

pub(super) fn tell(plant: &Plant, causes: &[Cause]) -> Diagnostic {
    let (problem, links) = (&plant.problem, Vec::from_iter(plant.problem.links()));
    let (mut labels, mut units, mut squeezed, mut positions) =
        (Vec::new(), BTreeSet::new(), Vec::new(), Vec::new());
    let names = |positions: &[usize]| listed(positions.iter().map(|&at| plant.position(at)));
    for &rule in causes {
        match rule {
            Cause::Own(unit) => {
                let own = &plant.units[unit];
                labels.push((
                    own.span,
                    format!("{} is forbidden at {}", ticked(&own.name), names(&own.forbidden)),
                ));
                units.insert(unit);
            }
            Cause::Restriction(index) => {
                let Restriction { rule: restriction, span } = &plant.restrictions[index];
                let (unit, places) = (ticked(plant.unit(restriction.unit)), names(&restriction.positions));
                let label = match restriction.negated {
                    true => format!("keeps {unit} off {places}"),
                    false if places.is_empty() => format!("holds at no position for {unit}"),
                    false => format!("holds {unit} to {places}"),
                };
                labels.push((*span, label));
                units.insert(restriction.unit);
            }
            Cause::Link(index) => {
                let ends = [links[index].from, links[index].to];
                labels.push((
                    plant.links[index].span,
                    format!("rules out pairs of positions for {}", listed(ends.map(|unit| plant.unit(unit)))),
                ));
                units.extend(ends);
            }
            Cause::Boundary => labels.extend(
                plant
                    .boundary
                    .iter()
                    .map(|boundary| (boundary.span, "every footprint must lie within this".into())),
            ),
            Cause::Footprint(unit) => {
                labels.extend(plant.units[unit].footprint.iter().map(|footprint| {
                    let [x, y] = footprint.extent.each_ref().map(Number::brief);
                    (footprint.span, format!("{} takes {x} by {y}", ticked(plant.unit(unit))))
                }));
                units.insert(unit);
            }
            Cause::Clearance(index) => {
                let Clearance { between, length, span, .. } = &plant.clearances[index];
                let whom = between
                    .map_or("every two footprints".into(), |pair| listed(pair.map(|unit| plant.unit(unit))));
                labels.push((*span, format!("keeps {whom} {} apart", length.brief())));
                units.extend(between.iter().flatten());
            }
            Cause::Size(unit) => squeezed.push(unit),
            Cause::Capacity(at) => positions.push(at),
        }
    }
    labels.sort();
    if positions.is_empty()
        && causes.iter().any(|rule| matches!(rule, Cause::Footprint(_) | Cause::Clearance(_)))
    {
        let message = format!(
            "no layout is allowed: there is no room for {}",
            listed(units.iter().map(|&unit| plant.unit(unit)))
        );
        return Diagnostic::new(Code::Infeasible, message)
            .labels(labels)
            .help("loosen or remove one of these, or add positions, with a larger or a finer grid");
    }
    if positions.is_empty() {
        let message = format!(
            "no layout is allowed: the rules on {} cannot all hold",
            listed(units.iter().map(|&unit| plant.unit(unit)))
        );
        return Diagnostic::new(Code::Infeasible, message)
            .labels(labels)
            .help("loosen or remove one of them");
    }
    let size = plant.amount(squeezed.iter().map(|&unit| problem.units()[unit].size).sum());
    let room = plant
        .amount(positions.iter().filter_map(|&at| problem.capacities()[at]).fold(0, i64::saturating_add));
    let mut declarations: Vec<_> = positions.iter().map(|&at| (plant.positions[at].span, at)).collect();
    declarations.dedup_by_key(|entry| entry.0);
    let capacity = |(span, at): (_, usize)| {
        (span, format!("has capacity {}", plant.amount(problem.capacities()[at].unwrap_or(0))))
    };
    let takes = |&unit: &usize| {
        (plant.units[unit].span, format!("takes {}", plant.amount(problem.units()[unit].size)))
    };
    let message = format!(
        "no layout is allowed: there is no room for {} in {}",
        listed(squeezed.iter().map(|&unit| plant.unit(unit))),
        names(&positions)
    );
    let snag = if size.minus(room).digits() > 0 { "" } else { ", but no way of sharing them out fits" };
    Diagnostic::new(Code::OverCapacity, message)
        .labels(labels)
        .labels(declarations.into_iter().take(6).map(capacity))
        .labels(squeezed.iter().filter(|unit| !units.contains(unit)).map(takes))
        .help(format!("the sizes add up to {size} and the capacities to {room}{snag}; add a position, raise a capacity or loosen a rule"))
}
