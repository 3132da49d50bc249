//! What is worth saying about one layout.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{listed, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::plant::Plant;
use crate::problem::{self, Cost, Pose};

/// The usual result of a floor on which links cost distance and nothing takes up room.
pub(crate) fn piled_up(plant: &Plant, optimal: &[Pose]) -> Option<Diagnostic> {
    let (&Pose { position: first, .. }, rest) = optimal.split_first()?;
    let has_choice = (0..optimal.len()).any(|unit| plant.problem.allowed(unit).nth(1).is_some());
    let piled = !rest.is_empty() && rest.iter().all(|pose| pose.position == first);
    (piled && has_choice && plant.problem.capacities()[first].is_none()).then(|| {
        Diagnostic::new(Code::PiledUp, format!("every unit stands at {}, because nothing keeps them apart", ticked(plant.position(first))))
            .label(plant.positions[first].span, "any number of units may share this")
            .help("give the positions a `capacity`, as in `position a, b capacity 1`, or add `require u -- v: from != to`")
    })
}

/// For a layout that was found without regard to capacities and footprints.
pub(crate) fn beyond_the_recurrence(plant: &Plant, layout: &[Pose]) -> Option<Diagnostic> {
    let poses: Vec<_> = layout.iter().copied().map(Some).collect();
    let first = plant.problem.evaluate(&poses).breaches.into_iter().next()?;
    let (what, label) = match first {
        problem::Breach::Overfull { .. } => ("capacities", "the recurrence's best layout over-fills this"),
        _ => ("footprints or clearances", "the recurrence's best layout breaks this"),
    };
    let span = worded(plant, &poses, first)?.warning.span()?;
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

/// The total of a layout that is whole and allowed, and every rule that the units with a pose break.
pub(super) fn judge(plant: &Plant, poses: &[Option<Pose>]) -> (Option<Cost>, Vec<Breach>) {
    let evaluation = plant.problem.evaluate(poses);
    (
        evaluation.total,
        evaluation.breaches.into_iter().filter_map(|found| worded(plant, poses, found)).collect(),
    )
}

fn standing(plant: &Plant, unit: usize, position: usize) -> String {
    format!("{} at {}", ticked(plant.unit(unit)), ticked(plant.position(position)))
}

fn worded(plant: &Plant, poses: &[Option<Pose>], found: problem::Breach) -> Option<Breach> {
    let stands = |unit: usize| Some(standing(plant, unit, poses[unit]?.position));
    Some(match found {
        problem::Breach::Forbidden { unit, .. } => {
            breach(&[unit], stands(unit)?, plant.units[unit].span, "forbidden there")
        }
        problem::Breach::Restricted { rule } => {
            let (unit, span) = (plant.restrictions[rule].rule.unit, plant.restrictions[rule].span);
            breach(&[unit], stands(unit)?, span, "rules that out")
        }
        problem::Breach::ForbiddenPair { link, units } => {
            let what = format!("{} with {}", stands(units[0])?, stands(units[1])?);
            breach(&units, what, plant.links[link].span, "rules that out")
        }
        problem::Breach::Overfull { position, units } => {
            let load = plant.amount(units.iter().map(|&unit| plant.problem.units()[unit].size).sum());
            let capacity = plant.amount(plant.problem.capacities()[position]?);
            let names = listed(units.iter().map(|&unit| plant.unit(unit)));
            let what = format!("{} is over-filled by {names}", ticked(plant.position(position)));
            let label = format!("its capacity is {capacity}, and its load {load}");
            breach(&units, what, plant.positions[position].span, &label)
        }
        problem::Breach::Turned { unit } => {
            let what = format!("{} stands turned", ticked(plant.unit(unit)));
            breach(&[unit], what, plant.units[unit].span, "it has no footprint that `turns`")
        }
        problem::Breach::Outside { unit, .. } => {
            let boundary = plant.boundary.as_ref()?;
            let overhang = plant.outline(unit, poses[unit]?)?.overhang(&boundary.outline);
            let what = format!("{} reaches {} past the boundary", stands(unit)?, overhang.brief());
            breach(&[unit], what, boundary.span, "every footprint must lie within this")
        }
        problem::Breach::TooClose { units: [a, b] } => too_close(plant, [(a, poses[a]?), (b, poses[b]?)])?,
        problem::Breach::OffStep { .. }
        | problem::Breach::Obstructed { .. }
        | problem::Breach::InAccess { .. } => todo!(),
        problem::Breach::TooDear => {
            let what = "its total is not below the file's upper bound".into();
            breach(&[], what, plant.ceiling_span?, "totals from here up are forbidden")
        }
    })
}

fn too_close(plant: &Plant, pair @ [(a, _), (b, _)]: [(usize, Pose); 2]) -> Option<Breach> {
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
