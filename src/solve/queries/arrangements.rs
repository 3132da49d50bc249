//! The cheapest few layouts on floors. Each is the best that is arranged unlike all before it.

use crate::geometry::Orientation;
use crate::problem::{Pose, Rule};
use crate::solve::driver::Work;
use crate::solve::{Ending, Job, Role, solve_as};

/// Up to `count`, cheapest first, starting with `optimal`. If it is stopped, the error holds those whose rank is proved.
pub(super) fn cheapest_arrangements(
    job: Job,
    optimal: &[Pose],
    count: usize,
) -> Result<Vec<Vec<Pose>>, Vec<Vec<Pose>>> {
    let (mut ranked, mut rules) = (vec![optimal.to_vec()], job.problem.rules().to_vec());
    rules.push(Rule::Unlike(optimal.into()));
    while ranked.len() < count {
        if job.control.check().is_err() {
            return Err(ranked);
        }
        let problem = &job.problem.with_rules(rules.iter().cloned());
        let outcome = solve_as(Job { problem, start: None, ..job }, Role::Aside(Work::UNLIMITED));
        let Ending::Proved = outcome.ending else { return Err(ranked) };
        let Some(next) = outcome.layout else { break };
        // A turn that changes neither room nor cost is not reported, so it makes no new arrangement.
        let tidy = job.problem.tidied(next.clone(), |_| Orientation::Unturned);
        if !ranked.iter().any(|earlier| problem.site().is_arranged_alike([earlier, &tidy])) {
            rules.extend((tidy != next).then(|| Rule::Unlike(tidy[..].into())));
            ranked.push(tidy);
        }
        rules.push(Rule::Unlike(next.into()));
    }
    Ok(ranked)
}
