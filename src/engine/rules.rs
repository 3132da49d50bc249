//! What is worth saying about one layout.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{listed, ticked};
use crate::plant::Plant;
use crate::problem::FORBIDDEN;

/// The usual result of a floor on which links cost distance and nothing takes up room.
pub(crate) fn piled_up(plant: &Plant, optimal: &[usize]) -> Option<Diagnostic> {
    let (&first, rest) = optimal.split_first()?;
    let has_choice = (0..optimal.len()).any(|unit| plant.problem.allowed(unit).nth(1).is_some());
    let piled = !rest.is_empty() && rest.iter().all(|&position| position == first);
    (piled && has_choice && plant.problem.capacities[first].is_none()).then(|| {
        Diagnostic::new(Code::PiledUp, format!("every unit stands at {}, because nothing keeps them apart", ticked(plant.position(first))))
            .label(plant.positions[first].span, "any number of units may share this")
            .help("give the positions a `capacity`, as in `position a, b capacity 1`, or add `require u -- v: from != to`")
    })
}

/// For a layout that was found without regard to capacities.
pub(crate) fn binding_capacities(plant: &Plant, placement: &[usize]) -> Option<Diagnostic> {
    let position = plant.problem.overfull(placement).next()?;
    let error =
        Diagnostic::new(Code::Unsupported, "`--method chain` cannot solve a model whose capacities bind");
    Some(
        error
            .label(plant.positions[position].span, "the recurrence's best layout over-fills this")
            .help("leave `--method` out"),
    )
}

/// Every rule that the units with a position break.
pub(crate) fn broken_rules(plant: &Plant, placement: &[Option<usize>]) -> Vec<Diagnostic> {
    let problem = &plant.problem;
    let at = |unit: usize, position: usize| {
        format!("{} at {}", ticked(plant.unit(unit)), ticked(plant.position(position)))
    };
    let broken = |what: String, span, label: &str| {
        Diagnostic::new(Code::BrokenRule, format!("the layout breaks a rule: {what}"))
            .label(span, label)
            .help("save a new layout with `weberc solve --save`")
    };
    let placed = || placement.iter().enumerate().filter_map(|(unit, position)| Some((unit, (*position)?)));
    let own =
        placed().filter(|(unit, position)| plant.units[*unit].forbidden.binary_search(position).is_ok());
    let mut found: Vec<_> = own
        .map(|(unit, position)| broken(at(unit, position), plant.units[unit].span, "forbidden there"))
        .collect();
    for restriction in &plant.restrictions {
        let position = placement[restriction.unit].filter(|&position| !restriction.allows(position));
        found.extend(
            position
                .map(|position| broken(at(restriction.unit, position), restriction.span, "rules that out")),
        );
    }
    for (link, source) in problem.links.iter().zip(&plant.links) {
        let ends = placement[link.from]
            .zip(placement[link.to])
            .filter(|&(from, to)| link.costs.at(from, to) == FORBIDDEN);
        found.extend(ends.map(|(from, to)| {
            broken(format!("{} with {}", at(link.from, from), at(link.to, to)), source.span, "rules that out")
        }));
    }
    let mut occupants = vec![Vec::new(); plant.positions.len()];
    placed().for_each(|(unit, position)| occupants[position].push(unit));
    for (position, units) in occupants.iter().enumerate() {
        let load = units.iter().map(|&unit| problem.sizes[unit]).sum();
        if let Some(capacity) = problem.capacities[position].filter(|&capacity| load > capacity) {
            let what = format!(
                "{} is over-filled by {}",
                ticked(plant.position(position)),
                listed(units.iter().map(|&unit| plant.unit(unit)))
            );
            found.push(broken(
                what,
                plant.positions[position].span,
                &format!("its capacity is {}, and its load {}", plant.amount(capacity), plant.amount(load)),
            ));
        }
    }
    found
}
