//! Solving separate lines separately. The dynamic programme does so by itself; a search would multiply their sizes.

use super::driver::{Solver, Work};
use super::instance::Instance;
use super::method::{Method, Support};
use super::tables::dp::{Order, Plan, Terms};
use super::{Ending, Job, Outcome, Role, solve_whole};
use crate::base::bytes::Bytes;
use crate::problem::{Pose, Problem, Restriction, Rule};

/// With less than this for the programme, separate lines are not worth solving separately.
const SMALL: Work = Work(1e7);
/// What each group gets before any gets more. Most are solved in it, and the others lose little.
const FIRST_TURN: Work = Work(3e8);

/// `None` if the problem is better solved whole.
pub(super) fn solve_groups(job: Job, role: Role) -> Option<Outcome> {
    let problem = job.problem;
    let groups = problem.graph().groups();
    if groups.iter().filter(|group| group.len() > 2).count() < 2 {
        return None;
    }
    let instance = Instance::of(job);
    let (solver, domains) = (Solver::new(job, &instance), instance.domains());
    let is_small = |(terms, solver): (Terms, Solver)| {
        Plan::within(&terms, Order::Given(job.order), SMALL, solver.memory).is_some()
    };
    let held = instance.bytes + Bytes((500 * groups.len() + 100 * problem.terms().len()) as f64);
    if instance.support(Method::Groups) < Support::Exact
        || held > job.spare / 2.0
        || Terms::fitting(solver, &domains).ok()?.is_some_and(is_small)
    {
        return None;
    }
    let parts = split(&instance.problem, job.order, &groups);
    let (memory, spare) = (job.memory.min(job.spare - held), job.spare - held);
    drop((instance, domains));
    // Each view of a problem has a cell for each position, so none is kept.
    let part = |index: usize| parts[index].0.without_views();
    let solve_part = |index: usize, most_work: Work| {
        let start: Option<Vec<_>> =
            job.start.map(|start| groups[index].iter().map(|&unit| start[unit]).collect());
        let (problem, order) = (&part(index), &parts[index].1);
        solve_whole(
            Job { problem, order, memory, spare, start: start.as_deref(), ..job },
            Role::Aside(most_work),
        )
    };
    // Every group has a short turn first, so that a stop finds a layout and a bound for each.
    let most_work = if let Role::Aside(most_work) = role { most_work } else { Work::UNLIMITED };
    let mut outcomes: Vec<Outcome> = Vec::new();
    for turn in [FIRST_TURN.min(most_work), most_work] {
        for index in 0..parts.len() {
            match outcomes.get_mut(index) {
                None => outcomes.push(solve_part(index, turn)),
                Some(old) if old.ending == Ending::Stopped && job.control.check().is_ok() => {
                    *old = better(&part(index), solve_part(index, turn), old.clone());
                }
                Some(_) => {}
            }
            if outcomes[index].has_no_layout() {
                return Some(outcomes.swap_remove(index));
            }
        }
    }
    let whole = joined(problem, &groups, outcomes);
    if !matches!((role, whole.ending), (Role::Main, Ending::NeedsMemory(_))) {
        return Some(whole);
    }
    drop(parts);
    let start: Option<Vec<_>> = whole.layout.as_ref().map(|found| found.iter().copied().map(Some).collect());
    Some(better(problem, solve_whole(Job { start: start.as_deref().or(job.start), ..job }, role), whole))
}

/// A later outcome, with whatever an earlier one has that is better.
fn better(problem: &Problem, later: Outcome, earlier: Outcome) -> Outcome {
    let layout = later.layout.into_iter().chain(earlier.layout).min_by_key(|layout| problem.total(layout));
    Outcome { layout, bound: later.bound.max(earlier.bound), ending: later.ending }
}

fn joined(problem: &Problem, groups: &[Vec<usize>], outcomes: Vec<Outcome>) -> Outcome {
    let mut whole = Outcome {
        layout: Some(vec![Pose::default(); problem.units().len()]),
        bound: 0,
        ending: Ending::Proved,
    };
    for (group, outcome) in groups.iter().zip(outcomes) {
        match (&mut whole.layout, outcome.layout) {
            (Some(layout), Some(found)) => {
                for (&unit, pose) in group.iter().zip(found) {
                    layout[unit] = pose;
                }
            }
            _ => whole.layout = None,
        }
        whole.bound += outcome.bound;
        if outcome.ending != Ending::Proved && whole.ending != Ending::Stopped {
            whole.ending = outcome.ending;
        }
    }
    whole.layout = whole.layout.filter(|layout| problem.total(layout).is_some());
    // The groups know nothing of the ceiling, which is the one reason for the whole to be refused.
    if whole.has_no_layout() && problem.ceiling().is_none_or(|most| whole.bound < most) {
        whole.ending = Ending::Stopped;
    }
    whole
}

/// Each group's own problem and order.
fn split(problem: &Problem, order: &[usize], groups: &[Vec<usize>]) -> Vec<(Problem, Vec<usize>)> {
    let (mut parts, mut numbers) = (vec![0; order.len()], vec![0; order.len()]);
    for (part, group) in groups.iter().enumerate() {
        for (number, &unit) in group.iter().enumerate() {
            (parts[unit], numbers[unit]) = (part, number);
        }
    }
    let mut pieces = vec![(Vec::new(), Vec::new(), Vec::new()); groups.len()];
    for term in problem.terms() {
        pieces[parts[term.units()[0]]].0.push(term.renumbered(|unit| numbers[unit]));
    }
    for rule in problem.rules() {
        if let Rule::Positions(rule) = rule {
            pieces[parts[rule.unit]]
                .1
                .push(Rule::Positions(Restriction { unit: numbers[rule.unit], ..rule.clone() }));
        }
    }
    for &unit in order {
        pieces[parts[unit]].2.push(numbers[unit]);
    }
    let part = |(group, (terms, rules, order)): (&Vec<usize>, _)| {
        let units = group.iter().map(|&unit| problem.units()[unit].clone()).collect();
        (Problem::new(problem.positions().clone(), units, terms, rules), order)
    };
    groups.iter().zip(pieces).map(part).collect()
}
