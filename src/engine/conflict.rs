//! Why a model has no layout.

use std::collections::BTreeSet;

use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{listed, ticked};
use crate::plant::Plant;
use crate::problem::{FORBIDDEN, Link, Problem};
use crate::solve::{Control, minimal_conflict};

/// With more units than this, a plain count of sizes against capacities is taken as it is, not shrunk rule by rule.
const SHRUNK_UNITS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    /// A unit's `forbidden` costs.
    Own(usize),
    Restriction(usize),
    /// A link's `forbidden` costs, or a `require` on two units.
    Link(usize),
    /// That a unit takes up room.
    Size(usize),
    Capacity(usize),
}

/// The model must be proved to have no layout.
pub(crate) fn no_layout(plant: &Plant, memory: Bytes, control: &Control) -> Diagnostic {
    let rules = plain_overflow(plant).unwrap_or_else(|| all_rules(plant));
    if let Some(span) = plant.ceiling_span {
        let relaxed = problem_with(plant, &rules);
        if crate::solve::solve(crate::solve::Job { problem: &relaxed, ..plant.job(memory, control) })
            .placement
            .is_some()
        {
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
        &pick(&minimal_conflict(rules.len(), |kept| problem_with(plant, &pick(kept)), memory, control)),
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
        .chain((0..plant.units.len()).filter(|_| !limited.is_empty()).map(Rule::Size))
        .chain(limited.iter().copied())
        .collect()
}

/// The rules that hold more units to some positions than those have room for, if a count shows any.
fn plain_overflow(plant: &Plant) -> Option<Vec<Rule>> {
    let problem = &plant.problem;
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
            Rule::Link(_) => false,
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
    let mut problem =
        Problem { sizes: vec![0; units.len()], capacities: vec![None; count], units, ..Problem::default() };
    for &rule in rules {
        match rule {
            Rule::Own(unit) => {
                plant.units[unit].forbidden.iter().for_each(|&at| problem.units[unit][at] = FORBIDDEN)
            }
            Rule::Restriction(index) => {
                let restriction = &plant.restrictions[index];
                (0..count)
                    .filter(|&at| !restriction.allows(at))
                    .for_each(|at| problem.units[restriction.unit][at] = FORBIDDEN);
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
            Rule::Size(unit) => problem.sizes[unit] = whole.sizes[unit],
            Rule::Capacity(at) => problem.capacities[at] = whole.capacities[at],
        }
    }
    problem
}

fn tell(plant: &Plant, rules: &[Rule]) -> Diagnostic {
    let problem = &plant.problem;
    let (mut labels, mut units, mut squeezed, mut positions) =
        (Vec::new(), BTreeSet::new(), Vec::new(), Vec::new());
    let names = |positions: &[usize]| listed(positions.iter().map(|&at| plant.position(at)));
    for &rule in rules {
        match rule {
            Rule::Own(unit) => {
                let own = &plant.units[unit];
                labels.push((
                    own.span,
                    format!("{} is forbidden at {}", ticked(&own.name), names(&own.forbidden)),
                ));
                units.insert(unit);
            }
            Rule::Restriction(index) => {
                let restriction = &plant.restrictions[index];
                let verb = if restriction.negated { "keeps" } else { "holds" };
                let towards = if restriction.negated { "off" } else { "to" };
                labels.push((
                    restriction.span,
                    format!(
                        "{verb} {} {towards} {}",
                        ticked(plant.unit(restriction.unit)),
                        names(&restriction.positions)
                    ),
                ));
                units.insert(restriction.unit);
            }
            Rule::Link(index) => {
                let ends = [problem.links[index].from, problem.links[index].to];
                labels.push((
                    plant.links[index].span,
                    format!("rules out pairs of positions for {}", listed(ends.map(|unit| plant.unit(unit)))),
                ));
                units.extend(ends);
            }
            Rule::Size(unit) => squeezed.push(unit),
            Rule::Capacity(at) => positions.push(at),
        }
    }
    labels.sort();
    if positions.is_empty() {
        let message = format!(
            "no layout is allowed: the rules on {} cannot all hold",
            listed(units.iter().map(|&unit| plant.unit(unit)))
        );
        return Diagnostic::new(Code::Infeasible, message)
            .labels(labels)
            .help("loosen or remove one of them");
    }
    let size = plant.amount(squeezed.iter().map(|&unit| problem.sizes[unit]).sum());
    let room =
        plant.amount(positions.iter().filter_map(|&at| problem.capacities[at]).fold(0, i64::saturating_add));
    let mut declarations: Vec<_> = positions.iter().map(|&at| (plant.positions[at].span, at)).collect();
    declarations.dedup_by_key(|entry| entry.0);
    let capacity = |(span, at): (_, usize)| {
        (span, format!("has capacity {}", plant.amount(problem.capacities[at].unwrap_or(0))))
    };
    let takes =
        |&unit: &usize| (plant.units[unit].span, format!("takes {}", plant.amount(problem.sizes[unit])));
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
