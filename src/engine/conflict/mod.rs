//! Why a model has no layout.

mod trial;
mod wording;

use std::collections::BTreeSet;

use self::trial::problem_with;
use self::wording::tell;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::number::Number;
use crate::plant::Plant;
use crate::problem::Rule;
use crate::solve::{Job, minimal_conflict, solve};

/// With more units than this, a plain count of sizes against capacities is taken as it is, not shrunk rule by rule.
const SHRUNK_UNITS: usize = 40;

/// A part of a rule that the user could take away by itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    /// A term of one unit: its `forbidden` costs, or on floors a condition.
    Own(usize),
    Restriction(usize),
    /// A term of two: a link's `forbidden` costs, or a `require` on two units.
    Link(usize),
    /// A `require:`, or a `cost` that may have no value. One that reads the box round the layout brings every footprint with
    /// it, since a box round fewer would be another box.
    Layout(usize),
    Boundary,
    Footprint(usize),
    Height(usize),
    Access(usize),
    Clearance(usize),
    Obstacle(usize),
    Setback(usize),
    /// That a unit takes up some of a capacity.
    Size(usize),
    Capacity(usize),
}

impl Cause {
    /// The units that it names.
    fn units(self, plant: &Plant) -> Vec<usize> {
        match self {
            Self::Own(term) | Self::Link(term) => plant.problem.terms()[term].units().into(),
            Self::Restriction(index) => vec![plant.restrictions[index].rule.unit],
            Self::Footprint(unit) | Self::Height(unit) | Self::Access(unit) | Self::Size(unit) => vec![unit],
            Self::Clearance(index) => plant.clearances[index].between.into_iter().flatten().collect(),
            Self::Setback(index) => vec![plant.setbacks[index].unit],
            Self::Layout(_) | Self::Boundary | Self::Obstacle(_) | Self::Capacity(_) => Vec::new(),
        }
    }
}

/// The model must be proved to have no layout.
pub(super) fn no_layout(plant: &Plant, job: Job) -> Diagnostic {
    let causes = plain_overflow(plant).unwrap_or_else(|| all_causes(plant));
    if let Some(span) = plant.ceiling_span {
        let relaxed = problem_with(plant, &causes);
        if solve(Job { problem: &relaxed, ..job }).layout.is_some() {
            let error =
                Diagnostic::new(Code::Infeasible, "every layout costs at least the file's upper bound");
            return error.label(span, "totals from here up are forbidden").help("raise the upper bound");
        }
    }
    if causes.iter().filter(|rule| matches!(rule, Cause::Size(_))).count() > SHRUNK_UNITS
        && !causes.iter().any(|rule| matches!(rule, Cause::Link(_)))
    {
        return tell(plant, &causes);
    }
    let pick = |kept: &[usize]| completed(plant, &Vec::from_iter(kept.iter().map(|&index| causes[index])));
    tell(plant, &pick(&minimal_conflict(causes.len(), |kept| problem_with(plant, &pick(kept)), job)))
}

/// The causes in order, with those that they bring.
fn completed(plant: &Plant, causes: &[Cause]) -> Vec<Cause> {
    let reads_outline = |cause: &Cause| matches!(*cause, Cause::Layout(term) if plant.problem.layout_terms()[term].reads_outline());
    let units = if causes.iter().any(reads_outline) { 0..plant.units.len() } else { 0..0 };
    let footprints = units.filter(|&unit| plant.units[unit].footprint.is_some()).map(Cause::Footprint);
    BTreeSet::from_iter(causes.iter().copied().chain(footprints)).into_iter().collect()
}

/// Capacities come last, so that they are the first to be left out.
fn all_causes(plant: &Plant) -> Vec<Cause> {
    let (problem, units) = (&plant.problem, 0..plant.units.len());
    let terms = problem.terms().iter().enumerate().filter(|(_, term)| term.may_forbid());
    let mut causes: Vec<Cause> = terms
        .map(|(index, term)| if term.link().is_some() { Cause::Link(index) } else { Cause::Own(index) })
        .collect();
    let of_layout = problem.layout_terms().iter().enumerate().filter(|(_, term)| term.may_forbid());
    causes.extend(of_layout.map(|(index, _)| Cause::Layout(index)));
    for (index, unit) in plant.units.iter().enumerate() {
        if let Some(footprint) = &unit.footprint {
            causes.push(Cause::Footprint(index));
            causes.extend(
                footprint.access.iter().any(|depth| *depth > Number::ZERO).then_some(Cause::Access(index)),
            );
        }
        causes.extend(unit.height.as_ref().map(|_| Cause::Height(index)));
    }
    for (index, rule) in problem.rules().iter().enumerate() {
        match rule {
            Rule::Positions(_) => causes.push(Cause::Restriction(index)),
            Rule::Boundary(_) => causes.push(Cause::Boundary),
            Rule::Clearances(_) => causes.extend((0..plant.clearances.len()).map(Cause::Clearance)),
            Rule::Obstacles(_) => {
                causes.extend(
                    (0..plant.areas.len()).filter(|&area| plant.areas[area].is_obstacle).map(Cause::Obstacle),
                );
                causes.extend((0..plant.setbacks.len()).map(Cause::Setback));
            }
            Rule::Capacities(capacities) => {
                causes.extend(units.clone().map(Cause::Size));
                causes.extend(
                    (0..capacities.len()).filter(|&at| capacities[at].is_some()).map(Cause::Capacity),
                );
            }
            // `no_layout` looks at it first.
            Rule::Ceiling(_) => {}
            // Without them there is nowhere to stand.
            Rule::Floors(_) => {}
            // No model says it.
            Rule::Unlike(_) | Rule::Near { .. } => {}
        }
    }
    causes.sort();
    causes
}

/// The rules that hold more units to some positions than those have room for, if a count shows any.
fn plain_overflow(plant: &Plant) -> Option<Vec<Cause>> {
    let problem = &plant.problem;
    if problem.capacities().iter().all(Option::is_none) {
        return None;
    }
    let everywhere: Vec<usize> = (0..problem.positions().count).collect();
    let allowed: Vec<Vec<usize>> =
        (0..problem.units().len()).map(|unit| problem.allowed(unit).collect()).collect();
    let areas: BTreeSet<&Vec<usize>> = allowed.iter().filter(|area| !area.is_empty()).collect();
    [&everywhere].into_iter().chain(areas.into_iter().take(200)).find_map(|area| {
        let room: i128 =
            area.iter().map(|&at| problem.capacities()[at].map(i128::from)).sum::<Option<_>>()?;
        let held: Vec<bool> =
            allowed.iter().map(|own| own.iter().all(|at| area.binary_search(at).is_ok())).collect();
        let size: i128 = problem
            .units()
            .iter()
            .zip(&held)
            .filter(|entry| *entry.1)
            .map(|entry| i128::from(entry.0.size))
            .sum();
        let matters = |rule: &Cause| match *rule {
            Cause::Own(unit) => held[unit] && *area != everywhere,
            Cause::Restriction(index) => held[plant.restrictions[index].rule.unit] && *area != everywhere,
            Cause::Size(unit) => held[unit],
            Cause::Capacity(at) => area.binary_search(&at).is_ok(),
            _ => false,
        };
        (size > room).then(|| all_causes(plant).into_iter().filter(matters).collect())
    })
}
