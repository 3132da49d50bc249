//! Solving separate lines separately. The dynamic programme does so by itself; a search would multiply their sizes.

use super::budget::programme::SMALL;
use super::budget::separate::FIRST_TURN;
use super::dp::{Order, Plan, Terms};
use super::instance::Instance;
use super::work::Work;
use super::{Ending, Job, Outcome, Role, solve_whole};
use crate::problem::{Link, Placement, Problem};

/// `None` if the problem is better solved whole.
pub(super) fn solve_groups(job: Job, role: Role) -> Option<Outcome> {
    let problem = job.problem;
    let groups = problem.graph().groups();
    if !problem.site.is_empty() || groups.iter().filter(|group| group.len() > 2).count() < 2 {
        return None;
    }
    let instance = Instance::new(problem);
    let domains = instance.domains();
    if instance.has_capacities()
        || Plan::within(&Terms::new(&instance, &domains), Order::Given(job.order), SMALL, job.memory)
            .is_some()
    {
        return None;
    }
    drop((instance, domains));
    let parts = split(job, &groups);
    let solve_part = |index: usize, most_work: Work| {
        let start: Option<Vec<_>> =
            job.start.map(|start| groups[index].iter().map(|&unit| start[unit]).collect());
        let (problem, order) = &parts[index];
        solve_whole(Job { problem, order, start: start.as_deref(), ..job }, Role::Aside(most_work))
    };
    // Every group has a short turn first, so that a stop finds a layout and a bound for each.
    let most_work = if let Role::Aside(most_work) = role { most_work } else { Work::UNLIMITED };
    let mut outcomes: Vec<Outcome> = Vec::new();
    for turn in [FIRST_TURN.min(most_work), most_work] {
        for index in 0..parts.len() {
            match outcomes.get_mut(index) {
                None => outcomes.push(solve_part(index, turn)),
                Some(old) if old.ending == Ending::Stopped && job.control.check().is_ok() => {
                    *old = better(&parts[index].0, solve_part(index, turn), old.clone());
                }
                Some(_) => {}
            }
            if outcomes[index].placement.is_none() && outcomes[index].ending == Ending::Proved {
                return Some(outcomes.swap_remove(index));
            }
        }
    }
    let whole = joined(problem, &groups, outcomes);
    if !matches!((role, whole.ending), (Role::Main, Ending::NeedsMemory(_))) {
        return Some(whole);
    }
    drop(parts);
    let start: Option<Vec<_>> =
        whole.placement.as_ref().map(|found| found.iter().copied().map(Some).collect());
    Some(better(problem, solve_whole(Job { start: start.as_deref().or(job.start), ..job }, role), whole))
}

/// A later outcome, with whatever an earlier one has that is better.
fn better(problem: &Problem, later: Outcome, earlier: Outcome) -> Outcome {
    let total = |placement: &Placement| problem.total(placement);
    let placement = later.placement.into_iter().chain(earlier.placement).min_by_key(total);
    Outcome { placement, bound: later.bound.max(earlier.bound), ending: later.ending }
}

fn joined(problem: &Problem, groups: &[Vec<usize>], outcomes: Vec<Outcome>) -> Outcome {
    let mut whole =
        Outcome { placement: Some(vec![0; problem.units.len()]), bound: 0, ending: Ending::Proved };
    for (group, outcome) in groups.iter().zip(outcomes) {
        match (&mut whole.placement, outcome.placement) {
            (Some(placement), Some(found)) => {
                for (&unit, at) in group.iter().zip(found) {
                    placement[unit] = at;
                }
            }
            _ => whole.placement = None,
        }
        whole.bound += outcome.bound;
        if outcome.ending != Ending::Proved && whole.ending != Ending::Stopped {
            whole.ending = outcome.ending;
        }
    }
    whole.placement = whole.placement.filter(|placement| problem.total(placement).is_some());
    whole
}

/// Each group's own problem and order.
fn split(job: Job, groups: &[Vec<usize>]) -> Vec<(Problem, Vec<usize>)> {
    let problem = job.problem;
    let mut places = vec![(0, 0); problem.units.len()];
    let mut parts = Vec::new();
    for group in groups {
        for (index, &unit) in group.iter().enumerate() {
            places[unit] = (parts.len(), index);
        }
        let units = group.iter().map(|&unit| problem.units[unit].clone()).collect();
        let (sizes, capacities) = (vec![1; group.len()], vec![None; problem.position_count()]);
        parts.push((
            Problem { units, sizes, capacities, lattice: problem.lattice.clone(), ..Problem::default() },
            Vec::new(),
        ));
    }
    for link in &problem.links {
        let ((part, from), (_, to)) = (places[link.from], places[link.to]);
        parts[part].0.links.push(Link { from, to, costs: link.costs.clone() });
    }
    for &unit in job.order {
        parts[places[unit].0].1.push(places[unit].1);
    }
    parts
}
