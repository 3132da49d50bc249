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
use crate::solve::{Control, Job, minimal_conflict, solve};

/// With more units than this, a plain count of sizes against capacities is taken as it is, not shrunk rule by rule.
const SHRUNK_UNITS: usize = 40;
/// Sizes are counted for all positions, and for this many of the sets that some unit is held to.
const COUNTED_AREAS: usize = 200;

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
    let causes = plain_overflow(plant, job.control).unwrap_or_else(|| all_causes(plant));
    if let Some(span) = plant.ceiling_span {
        let relaxed = problem_with(plant, &causes);
        // Short of a proof that the rules alone allow no layout, they cannot be blamed.
        if !solve(Job { problem: &relaxed, ..job }).has_no_layout() {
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
fn plain_overflow(plant: &Plant, control: &Control) -> Option<Vec<Cause>> {
    let (problem, units) = (&plant.problem, 0..plant.units.len());
    if problem.capacities().iter().all(Option::is_none) {
        return None;
    }
    let size = |unit: usize| i128::from(problem.units()[unit].size);
    let room = |area: &[usize]| {
        area.iter().map(|&at| problem.capacities()[at].map(i128::from)).sum::<Option<i128>>()
    };
    let all_sizes = units.clone().map(size).sum();
    let may_overflow =
        |area: &Vec<usize>| !area.is_empty() && room(area).is_some_and(|room| room < all_sizes);
    let mut areas = BTreeSet::new();
    for area in units.clone().map(|unit| problem.allowed(unit).collect()).filter(may_overflow) {
        if areas.insert(area) && areas.len() > COUNTED_AREAS {
            areas.pop_last();
        }
    }
    let everywhere = Vec::from_iter(0..problem.positions().count);
    let areas = areas.iter().take_while(|_| control.check().is_ok());
    [&everywhere].into_iter().filter(|area| may_overflow(area)).chain(areas).find_map(|area| {
        let is_within = |at: usize| area.binary_search(&at).is_ok();
        let is_everywhere = area.len() == everywhere.len();
        let held =
            Vec::from_iter(units.clone().map(|unit| is_everywhere || problem.allowed(unit).all(is_within)));
        let matters = |cause: &Cause| match *cause {
            Cause::Own(_) | Cause::Restriction(_) => !is_everywhere && held[cause.units(plant)[0]],
            Cause::Size(unit) => held[unit],
            Cause::Capacity(at) => is_within(at),
            _ => false,
        };
        let load: i128 = units.clone().filter(|&unit| held[unit]).map(size).sum();
        (load > room(area)?).then(|| all_causes(plant).into_iter().filter(matters).collect())
    })
}
