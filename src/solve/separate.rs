//! Solving separate lines separately. The dynamic programme does so by itself; a search would multiply their sizes.

use super::budget::programme::SMALL;
use super::dp::{Order, Plan, Terms};
use super::instance::Instance;
use super::{Ending, Job, Outcome, solve_whole};
use crate::problem::{Link, Problem};

/// `None` if the problem is better solved whole.
pub(super) fn solve_groups(job: Job) -> Option<Outcome> {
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
    let mut whole =
        Outcome { placement: Some(vec![0; problem.units.len()]), bound: 0, ending: Ending::Proved };
    for (group, (part, order)) in groups.iter().zip(split(job, &groups)) {
        let start: Option<Vec<_>> = job.start.map(|start| group.iter().map(|&unit| start[unit]).collect());
        let outcome =
            solve_whole(Job { problem: &part, order: &order, start: start.as_deref(), ..job }, false);
        match (&mut whole.placement, outcome.placement) {
            (_, None) if outcome.ending == Ending::Proved => {
                return Some(Outcome { placement: None, ..outcome });
            }
            (Some(placement), Some(found)) => {
                for (&unit, at) in group.iter().zip(found) {
                    placement[unit] = at;
                }
            }
            _ => whole.placement = None,
        }
        whole.bound += outcome.bound;
        if outcome.ending != Ending::Proved {
            whole.ending = outcome.ending;
        }
    }
    whole.placement = whole.placement.filter(|placement| problem.total(placement).is_some());
    Some(whole)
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
        parts.push((Problem { units, sizes, capacities, ..Problem::default() }, Vec::new()));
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
