//! Why a model has no layout.

mod wording;

use std::collections::BTreeSet;

use self::wording::tell;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::plant::Plant;
use crate::problem::{FORBIDDEN, Link, Problem, Row, Rule, Term, Unit};
use crate::solve::{Job, minimal_conflict, solve};

/// With more units than this, a plain count of sizes against capacities is taken as it is, not shrunk rule by rule.
const SHRUNK_UNITS: usize = 40;

/// A part of a rule that the user could take away by itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    /// A unit's `forbidden` costs.
    Own(usize),
    Restriction(usize),
    /// A link's `forbidden` costs, or a `require` on two units.
    Link(usize),
    Boundary,
    Footprint(usize),
    Clearance(usize),
    /// That a unit takes up some of a capacity.
    Size(usize),
    Capacity(usize),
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
    let pick = |kept: &[usize]| kept.iter().map(|&index| causes[index]).collect::<Vec<_>>();
    tell(
        plant,
        &pick(&minimal_conflict(
            causes.len(),
            |kept| problem_with(plant, &pick(kept)),
            job.memory,
            job.control,
        )),
    )
}

/// Capacities come last, so that they are the first to be left out.
fn all_causes(plant: &Plant) -> Vec<Cause> {
    let (problem, units) = (&plant.problem, 0..plant.units.len());
    let mut causes: Vec<Cause> =
        units.clone().filter(|&unit| !plant.units[unit].forbidden.is_empty()).map(Cause::Own).collect();
    causes.extend(
        problem
            .links()
            .enumerate()
            .filter(|(_, link)| link.costs.extent().forbids)
            .map(|it| Cause::Link(it.0)),
    );
    for (index, rule) in problem.rules().iter().enumerate() {
        match rule {
            Rule::Positions(_) => causes.push(Cause::Restriction(index)),
            Rule::Boundary(_) => causes.push(Cause::Boundary),
            Rule::Clearances(_) => {
                causes.extend(
                    units.clone().filter(|&unit| plant.units[unit].footprint.is_some()).map(Cause::Footprint),
                );
                causes.extend((0..plant.clearances.len()).map(Cause::Clearance));
            }
            Rule::Capacities(capacities) => {
                causes.extend(units.clone().map(Cause::Size));
                causes.extend(
                    (0..capacities.len()).filter(|&at| capacities[at].is_some()).map(Cause::Capacity),
                );
            }
            // `no_layout` looks at it first.
            Rule::Ceiling(_) => {}
            Rule::Floors(_) | Rule::Obstacles(_) => todo!(),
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
            Cause::Link(_) | Cause::Boundary | Cause::Footprint(_) | Cause::Clearance(_) => false,
            Cause::Size(unit) => held[unit],
            Cause::Capacity(at) => area.binary_search(&at).is_ok(),
        };
        (size > room).then(|| all_causes(plant).into_iter().filter(matters).collect())
    })
}

/// The problem with only these causes, and no costs.
fn problem_with(plant: &Plant, causes: &[Cause]) -> Problem {
    let (whole, site) = (&plant.problem, plant.problem.site());
    let (count, links) = (plant.positions.len(), Vec::from_iter(whole.links()));
    let mut own = vec![vec![0; count]; plant.units.len()];
    let mut units = vec![Unit::default(); plant.units.len()];
    let (mut terms, mut rules, mut clearances, mut capacities) =
        (Vec::new(), Vec::new(), Vec::new(), vec![None; count]);
    for &cause in causes {
        match cause {
            Cause::Own(unit) => plant.units[unit].forbidden.iter().for_each(|&at| own[unit][at] = FORBIDDEN),
            Cause::Restriction(index) => rules.push(whole.rules()[index].clone()),
            Cause::Link(index) => {
                let link = links[index];
                // A table from another format covers only its units' own domains.
                let (rows, columns) = link.costs.dimensions();
                own[link.from][rows..].fill(FORBIDDEN);
                own[link.to][columns..].fill(FORBIDDEN);
                let costs = link.costs.map(|cost| if cost == FORBIDDEN { cost } else { 0 });
                terms.push(Term::of_table(Link { costs, ..*link }));
            }
            Cause::Boundary => {
                rules.extend(plant.boundary.iter().map(|boundary| plant.scale.boundary(boundary)))
            }
            Cause::Footprint(unit) => {
                units[unit] = Unit { size: units[unit].size, ..whole.units()[unit].clone() }
            }
            Cause::Clearance(index) => clearances.push(&plant.clearances[index]),
            Cause::Size(unit) => units[unit].size = whole.units()[unit].size,
            Cause::Capacity(at) => capacities[at] = whole.capacities()[at],
        }
    }
    rules.push(Rule::Capacities(capacities.into()));
    rules.extend((!site.is_empty()).then(|| plant.scale.clearances(clearances)));
    // These stay forbidden whatever is left out, since nothing can be said of a footprint there.
    for &unit in &site.occupants {
        (0..count).filter(|&at| site.points[at].is_none()).for_each(|at| own[unit][at] = FORBIDDEN);
    }
    terms.extend(
        own.into_iter().enumerate().map(|(unit, costs)| Term::Position { unit, costs: Row::from(costs) }),
    );
    Problem::new(whole.positions().clone(), units.into(), terms, rules)
}
