//! What easing each rule that binds a layout on floors would save.

use rayon::prelude::*;

use super::breaching_units;
use crate::base::number::Number;
use crate::geometry::{Part, Region};
use crate::problem::{Breach, Pose, Problem};
use crate::solve::Job;
use crate::solve::driver::{Meter, Solver, Work};
use crate::solve::instance::Instance;
use crate::solve::packing::{self, Easing, Plot};

/// A rule is eased by the last of so many decimal places, or by a step if that is more. One that may be curved or sloping
/// is eased by more, so that where steps happen to fall on it matters little.
const STRAIGHT_PLACES: u32 = 3;
const CURVED_PLACES: u32 = 1;
/// What settling one layout may take.
const SETTLING: Work = Work(2e9);

/// Each of the layout's contacts that holds `unit`, or any, with the fall in the total for each length that it is eased by, when the units slide but
/// keep their arrangement. That is `None` if it was not worked out in time.
pub(crate) fn binding_rules(job: Job, layout: &[Pose], unit: Option<usize>) -> Vec<(Breach, Option<Number>)> {
    let (problem, instance) = (job.problem, &Instance::of(job));
    let (Some(floors), domains) = (problem.floors(), &instance.domains()) else { return Vec::new() };
    let solver = Solver::new(job, instance).one_of(rayon::current_num_threads());
    let settled = |layout: &[Pose], easing: Option<Easing>| {
        job.control.check().ok()?;
        let mut budget = solver.budget();
        let plot = &Plot::new(instance, domains, easing, &mut budget).ok()?;
        let layout = packing::settle(
            plot,
            layout.to_vec(),
            &mut Meter::new(job.control, SETTLING),
            solver.holding(budget.taken).ok()?,
        )?;
        Some((plot.exact_cost(&layout)?, layout))
    };
    let units = |rule: &Breach| match rule {
        Breach::Layout { .. } => (0..layout.len()).collect(),
        _ => breaching_units(problem, rule),
    };
    let mut contacts = problem.contacts(layout);
    contacts.retain(|rule| unit.is_none_or(|unit| units(rule).contains(&unit)));
    let unchanged = settled(layout, None);
    let saving = |rule: &Breach| {
        let (total, settled_layout) = unchanged.as_ref()?;
        let places = if is_straight(problem, layout, rule) { STRAIGHT_PLACES } else { CURVED_PLACES };
        let ticks =
            units(rule).into_iter().map(|unit| floors.at_least(layout[unit].position, places)).max()?;
        let (eased, _) = settled(settled_layout, Some(Easing { rule: rule.clone(), ticks }))?;
        total.minus(&eased).max(Number::ZERO).over(&floors.length(ticks))
    };
    contacts.into_par_iter().map(|rule| (rule.clone(), saving(&rule))).collect()
}

fn is_straight(problem: &Problem, layout: &[Pose], rule: &Breach) -> bool {
    let is_straight = |region: &Region| region.cover(Part::Inside)[1].is_empty();
    match *rule {
        Breach::Outside { unit, .. } => {
            problem.floors().is_some_and(|floors| is_straight(&floors.all[layout[unit].position].region))
        }
        Breach::Obstructed { obstacle, .. } => is_straight(&problem.site().obstacles.all[obstacle].region),
        Breach::Forbidden { .. } | Breach::ForbiddenPair { .. } => false,
        _ => true,
    }
}
