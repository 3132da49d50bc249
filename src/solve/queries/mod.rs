//! Questions that take many solves: the K best, regrets, the nearest optimum, and why there is no layout.

mod arrangements;
mod binding;
mod conflict;
mod lone_moves;
mod nearest;
mod ranking;
mod regrets;
mod survey;
#[cfg(test)]
mod tests;
mod undoing;

pub(crate) use self::binding::binding_rules;
pub(crate) use self::conflict::minimal_conflict;
pub(crate) use self::lone_moves::{LoneMove, lone_moves};
pub(crate) use self::nearest::nearest_optimum;
pub(crate) use self::ranking::cheapest_layouts;
pub(crate) use self::regrets::{explain, explain_in_part, regrets};
pub(crate) use self::survey::{Bracket, Depth, Prospects};
pub(crate) use self::undoing::{reconciled, with_moves_undone};
use super::Job;
use super::driver::{Control, Meter, Work};
use super::instance::Instance;
use crate::problem::{Breach, Pose, Problem, Restriction, Rule};

/// About what a solve takes before its search begins.
fn setting_up(problem: &Problem) -> Work {
    Work((1000 * problem.terms().len() + 20 * problem.units().len() * problem.positions().count) as f64)
}

/// `None` after a stop, or if it does not fit.
fn instance_in_time(job: Job) -> Option<Instance> {
    (job.control.check().is_ok() && Instance::least_bytes(job.problem) <= job.spare)
        .then(|| Instance::of(job))
}

/// For work that follows a solve. It gets the `most`, or the `grace` if the time is up.
fn meter_after_solve(control: &Control, grace: Work, most: Work) -> Meter<'_> {
    control.renew_grace();
    Meter::with_grace(control, if control.check().is_ok() { most } else { grace })
}

/// The rule that a unit has this pose.
fn held(problem: &Problem, unit: usize, pose: Pose) -> Rule {
    let points = problem.floors().and(problem.site().point(pose)).into_iter().collect();
    let place = Restriction::new(unit, false, [pose.position].into());
    Rule::Positions(Restriction { points, orientation: Some(pose.orientation), ..place })
}

/// There are none for a rule on the whole layout.
fn breaching_units(problem: &Problem, breach: &Breach) -> Vec<usize> {
    match *breach {
        Breach::Forbidden { unit, .. }
        | Breach::Turned { unit }
        | Breach::OffStep { unit }
        | Breach::Outside { unit, .. }
        | Breach::Obstructed { unit, .. } => vec![unit],
        Breach::ForbiddenPair { units, .. } | Breach::TooClose { units } | Breach::InAccess { units } => {
            units.into()
        }
        Breach::Overfull { ref units, .. } => units.clone(),
        Breach::Restricted { rule } if let Rule::Positions(rule) = &problem.rules()[rule] => vec![rule.unit],
        Breach::Restricted { .. } | Breach::Layout { .. } | Breach::TooDear => Vec::new(),
    }
}
