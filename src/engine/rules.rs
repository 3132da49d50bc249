//! What is worth saying about one layout.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{listed, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::plant::{Plant, Stance};
use crate::problem::FORBIDDEN;

/// A heap of footprints breaks a rule for each pair. This many tell the story.
const MOST_COLLISIONS: usize = 200;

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

/// For a layout that was found without regard to capacities and footprints.
pub(crate) fn beyond_the_recurrence(plant: &Plant, placement: &[usize]) -> Option<Diagnostic> {
    let (what, span, label) = match plant.problem.overfull(placement).next() {
        Some(position) => {
            ("capacities", plant.positions[position].span, "the recurrence's best layout over-fills this")
        }
        None if plant.problem.site.admits(placement) => return None,
        None => {
            let stances: Vec<_> =
                placement.iter().map(|&position| Some(Stance { position, turned: false })).collect();
            let span = breaches(plant, &stances).first()?.warning.span()?;
            ("footprints or clearances", span, "the recurrence's best layout breaks this")
        }
    };
    let error = Diagnostic::new(
        Code::Unsupported,
        format!("`--method chain` cannot solve a model whose {what} bind"),
    );
    Some(error.label(span, label).help("leave `--method` out"))
}

/// A rule that a layout breaks.
pub(crate) struct Breach {
    pub units: Vec<usize>,
    pub what: String,
    pub warning: Diagnostic,
}

fn breach(units: &[usize], what: String, span: Span, label: &str) -> Breach {
    let warning = Diagnostic::new(Code::BrokenRule, format!("the layout breaks a rule: {what}"))
        .label(span, label)
        .help("save a new layout with `weberc solve --save`");
    Breach { units: units.to_vec(), what, warning }
}

/// Every rule that the units with a position break.
pub(super) fn breaches(plant: &Plant, stances: &[Option<Stance>]) -> Vec<Breach> {
    let placed: Vec<(usize, Stance)> =
        stances.iter().enumerate().filter_map(|(unit, stance)| Some((unit, (*stance)?))).collect();
    let mut found = forbidden_positions(plant, stances);
    found.extend(overfull_positions(plant, &placed));
    found.extend(
        placed
            .iter()
            .flat_map(|&(unit, stance)| [wrong_turn(plant, unit, stance), outside(plant, unit, stance)])
            .flatten(),
    );
    let occupants: Vec<_> =
        plant.problem.site.occupants().into_iter().filter_map(|unit| Some((unit, stances[unit]?))).collect();
    let pairs = occupants
        .iter()
        .enumerate()
        .flat_map(|(index, &a)| occupants[index + 1..].iter().map(move |&b| [a, b]));
    found.extend(pairs.filter_map(|pair| too_close(plant, pair)).take(MOST_COLLISIONS));
    found
}

fn standing(plant: &Plant, unit: usize, position: usize) -> String {
    format!("{} at {}", ticked(plant.unit(unit)), ticked(plant.position(position)))
}

fn forbidden_positions(plant: &Plant, stances: &[Option<Stance>]) -> Vec<Breach> {
    let (mut found, position) = (Vec::new(), |unit: usize| stances[unit].map(|stance| stance.position));
    for (index, unit) in plant.units.iter().enumerate() {
        if let Some(at) = position(index).filter(|at| unit.forbidden.binary_search(at).is_ok()) {
            found.push(breach(&[index], standing(plant, index, at), unit.span, "forbidden there"));
        }
    }
    for rule in &plant.restrictions {
        if let Some(at) = position(rule.unit).filter(|&at| !rule.allows(at)) {
            found.push(breach(&[rule.unit], standing(plant, rule.unit, at), rule.span, "rules that out"));
        }
    }
    for (link, source) in plant.problem.links.iter().zip(&plant.links) {
        if let (Some(from), Some(to)) = (position(link.from), position(link.to))
            && link.costs.at(from, to) == FORBIDDEN
        {
            let what = format!("{} with {}", standing(plant, link.from, from), standing(plant, link.to, to));
            found.push(breach(&[link.from, link.to], what, source.span, "rules that out"));
        }
    }
    found
}

fn overfull_positions(plant: &Plant, placed: &[(usize, Stance)]) -> Vec<Breach> {
    let mut occupants = std::collections::BTreeMap::<usize, Vec<usize>>::new();
    for &(unit, stance) in placed {
        occupants.entry(stance.position).or_default().push(unit);
    }
    let overfull = |(position, units): (usize, Vec<usize>)| {
        let load = units.iter().map(|&unit| plant.problem.sizes[unit]).sum();
        let capacity = plant.problem.capacities[position].filter(|&capacity| load > capacity)?;
        let what = format!(
            "{} is over-filled by {}",
            ticked(plant.position(position)),
            listed(units.iter().map(|&unit| plant.unit(unit)))
        );
        let label =
            format!("its capacity is {}, and its load {}", plant.amount(capacity), plant.amount(load));
        Some(breach(&units, what, plant.positions[position].span, &label))
    };
    occupants.into_iter().filter_map(overfull).collect()
}

fn wrong_turn(plant: &Plant, unit: usize, stance: Stance) -> Option<Breach> {
    (stance.turned && !plant.may_turn(unit)).then(|| {
        breach(
            &[unit],
            format!("{} stands turned", ticked(plant.unit(unit))),
            plant.units[unit].span,
            "it has no footprint that `turns`",
        )
    })
}

fn outside(plant: &Plant, unit: usize, stance: Stance) -> Option<Breach> {
    let boundary = plant
        .boundary
        .as_ref()
        .filter(|_| !plant.problem.site.is_inside(unit, stance.turned, stance.position))?;
    let ([low, high], [least, most]) = (plant.outline(unit, stance)?, &boundary.corners);
    let excess =
        (0..2).flat_map(|axis| [least[axis].minus(&low[axis]), high[axis].minus(&most[axis])]).max()?;
    let what =
        format!("{} reaches {} past the boundary", standing(plant, unit, stance.position), excess.brief());
    Some(breach(&[unit], what, boundary.span, "every footprint must lie within this"))
}

fn too_close(plant: &Plant, pair @ [(a, first), (b, second)]: [(usize, Stance); 2]) -> Option<Breach> {
    if plant.problem.site.are_apart([a, b], [first.turned, second.turned], [first.position, second.position])
    {
        return None;
    }
    let (names, gap) = (listed([plant.unit(a), plant.unit(b)]), plant.gap(pair)?.length);
    let state = match gap < Number::ZERO {
        true => format!("{names} overlap by {}", gap.negated().brief()),
        false => format!("{names} are {} apart", gap.brief()),
    };
    if let Some(rule) = plant.clearance_between(a, b).filter(|rule| {
        rule.length > Number::ZERO || plant.units[a].footprint.is_none() || plant.units[b].footprint.is_none()
    }) {
        let what = format!("{state}, which is {} too close", rule.length.minus(&gap).brief());
        return Some(breach(
            &[a, b],
            what,
            rule.span,
            &format!("they must be {} apart, edge to edge", rule.length.brief()),
        ));
    }
    let [first, second] =
        [a, b].map(|unit| plant.units[unit].footprint.as_ref().map(|footprint| footprint.span));
    let Breach { units, what, warning } =
        breach(&[a, b], state, first?, "footprints may touch, but not overlap");
    Some(Breach {
        units,
        what,
        warning: warning.labels(second.filter(|_| second != first).map(|span| (span, "the other"))),
    })
}
