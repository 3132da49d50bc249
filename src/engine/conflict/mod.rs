//! Why a model has no layout.

mod wording;

use std::collections::BTreeSet;

use self::wording::tell;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::plant::Plant;
use crate::problem::{FORBIDDEN, Link, Problem};
use crate::solve::{Job, minimal_conflict, solve};

/// With more units than this, a plain count of sizes against capacities is taken as it is, not shrunk rule by rule.
const SHRUNK_UNITS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Rule {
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
    let rules = plain_overflow(plant).unwrap_or_else(|| all_rules(plant));
    if let Some(span) = plant.ceiling_span {
        let relaxed = problem_with(plant, &rules);
        if solve(Job { problem: &relaxed, ..job }).placement.is_some() {
            let error =
                Diagnostic::new(Code::Infeasible, "every layout costs at least the file's upper bound");
            return error.label(span, "totals from here up are forbidden").help("raise the upper bound");
        }
    }
    if rules.iter().filter(|rule| matches!(rule, Rule::Size(_))).count() > SHRUNK_UNITS
        && !rules.iter().any(|rule| matches!(rule, Rule::Link(_)))
    {
        return tell(plant, &rules);
    }
    let pick = |kept: &[usize]| kept.iter().map(|&index| rules[index]).collect::<Vec<_>>();
    tell(
        plant,
        &pick(&minimal_conflict(
            rules.len(),
            |kept| problem_with(plant, &pick(kept)),
            job.memory,
            job.control,
        )),
    )
}

/// Capacities come last, so that they are the first to be left out.
fn all_rules(plant: &Plant) -> Vec<Rule> {
    let Problem { links, capacities, .. } = &plant.problem;
    let limited: Vec<Rule> =
        (0..capacities.len()).filter(|&at| capacities[at].is_some()).map(Rule::Capacity).collect();
    ((0..plant.units.len()).filter(|&unit| !plant.units[unit].forbidden.is_empty()).map(Rule::Own))
        .chain((0..plant.restrictions.len()).map(Rule::Restriction))
        .chain((0..links.len()).filter(|&link| links[link].costs.extent().forbids).map(Rule::Link))
        .chain(plant.boundary.iter().map(|_| Rule::Boundary))
        .chain(
            (0..plant.units.len()).filter(|&unit| plant.units[unit].footprint.is_some()).map(Rule::Footprint),
        )
        .chain((0..plant.clearances.len()).map(Rule::Clearance))
        .chain((0..plant.units.len()).filter(|_| !limited.is_empty()).map(Rule::Size))
        .chain(limited.iter().copied())
        .collect()
}

/// The rules that hold more units to some positions than those have room for, if a count shows any.
fn plain_overflow(plant: &Plant) -> Option<Vec<Rule>> {
    let problem = &plant.problem;
    if problem.capacities.iter().all(Option::is_none) {
        return None;
    }
    let everywhere: Vec<usize> = (0..problem.position_count()).collect();
    let allowed: Vec<Vec<usize>> =
        (0..problem.units.len()).map(|unit| problem.allowed(unit).collect()).collect();
    let areas: BTreeSet<&Vec<usize>> = allowed.iter().filter(|area| !area.is_empty()).collect();
    [&everywhere].into_iter().chain(areas.into_iter().take(200)).find_map(|area| {
        let room: i128 = area.iter().map(|&at| problem.capacities[at].map(i128::from)).sum::<Option<_>>()?;
        let held: Vec<bool> =
            allowed.iter().map(|own| own.iter().all(|at| area.binary_search(at).is_ok())).collect();
        let size: i128 =
            problem.sizes.iter().zip(&held).filter(|entry| *entry.1).map(|entry| i128::from(*entry.0)).sum();
        let matters = |rule: &Rule| match *rule {
            Rule::Own(unit) => held[unit] && *area != everywhere,
            Rule::Restriction(index) => held[plant.restrictions[index].unit] && *area != everywhere,
            Rule::Link(_) | Rule::Boundary | Rule::Footprint(_) | Rule::Clearance(_) => false,
            Rule::Size(unit) => held[unit],
            Rule::Capacity(at) => area.binary_search(&at).is_ok(),
        };
        (size > room).then(|| all_rules(plant).into_iter().filter(matters).collect())
    })
}

/// The problem with only these rules, and no costs.
fn problem_with(plant: &Plant, rules: &[Rule]) -> Problem {
    let (whole, count) = (&plant.problem, plant.positions.len());
    let units = vec![vec![0; count]; plant.units.len()];
    let mut problem = Problem {
        sizes: vec![0; units.len()],
        capacities: vec![None; count],
        units,
        lattice: whole.lattice.clone(),
        ..Problem::default()
    };
    let (mut footprints, mut clearances) = (vec![false; plant.units.len()], Vec::new());
    for &rule in rules {
        match rule {
            Rule::Own(unit) => {
                for &at in &plant.units[unit].forbidden {
                    problem.units[unit][at] = FORBIDDEN;
                }
            }
            Rule::Restriction(index) => {
                let restriction = &plant.restrictions[index];
                restriction.apply(&mut problem.units[restriction.unit]);
            }
            Rule::Link(index) => {
                let Link { from, to, ref costs } = whole.links[index];
                // A table from another format covers only its units' own domains.
                let (rows, columns) = costs.dimensions();
                problem.units[from][rows..].fill(FORBIDDEN);
                problem.units[to][columns..].fill(FORBIDDEN);
                problem.links.push(Link {
                    from,
                    to,
                    costs: costs.map(|cost| if cost == FORBIDDEN { cost } else { 0 }),
                });
            }
            Rule::Boundary => {}
            Rule::Footprint(unit) => footprints[unit] = true,
            Rule::Clearance(index) => clearances.push(&plant.clearances[index]),
            Rule::Size(unit) => problem.sizes[unit] = whole.sizes[unit],
            Rule::Capacity(at) => problem.capacities[at] = whole.capacities[at],
        }
    }
    if !whole.site.is_empty() {
        let (points, is_bounded) = (whole.site.points.clone(), rules.contains(&Rule::Boundary));
        problem.site =
            plant.site_with(points, plant.scale, |unit| footprints[unit], clearances.into_iter(), is_bounded);
        // These stay forbidden whatever rule is left out, since nothing can be said of a footprint there.
        for unit in whole.site.occupants() {
            for at in (0..count).filter(|&at| whole.site.points[at].is_none()) {
                problem.units[unit][at] = FORBIDDEN;
            }
        }
    }
    problem
}
