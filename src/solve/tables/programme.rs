//! Finishing a solve by the dynamic programme.

use super::dp::{Order, Plan, Terms};
use crate::solve::driver::{Run, Solver, Step, Stopped, Work};
use crate::solve::instance::{Domains, Placement};
use crate::solve::method::Method;

/// A programme of more work than this, some days, is never run.
const MOST: Work = Work(1e15);
/// This many forward passes count as one, so that the course of a solve seldom depends on the memory.
const FREE_PASSES: f64 = 4.0;

/// The work of solving within `domains`, if the programme applies and fits.
pub(crate) fn estimate(solver: Solver, domains: &Domains) -> Result<Option<Work>, Stopped> {
    if !solver.suits(Method::Programme) {
        return Ok(None);
    }
    let Some((terms, solver)) = Terms::fitting(solver, domains)? else { return Ok(None) };
    let plan = Plan::within(&terms, Order::Cheapest(solver.order), MOST, solver.memory);
    Ok(plan.map(|plan| plan.work() * (plan.passes(solver.memory) / FREE_PASSES).max(1.0)))
}

/// Runs the programme, if the run has an estimate for it.
pub(crate) fn finish(run: &mut Run) -> Step {
    let (solver, most) = (run.solver, MOST.min(run.work_left()));
    // Fewer positions can favour an order that takes more memory. Then the estimate was for all of them.
    for domains in run.pruned.take().iter().chain([run.domains]).filter(|_| run.programme_work.is_some()) {
        let Some((terms, solver)) = Terms::fitting(solver, domains)? else { continue };
        if let Some(plan) = Plan::within(&terms, Order::Cheapest(solver.order), most, solver.memory) {
            return run.settle(run_plan(solver, &plan)?);
        }
    }
    Ok(())
}

/// Runs a programme that may be long enough to show its progress.
pub(crate) fn run_plan(
    Solver { memory, control, .. }: Solver,
    plan: &Plan,
) -> Result<Option<Placement>, Stopped> {
    let (start, length) = (control.progress().relaxations, plan.needs().relaxations * plan.passes(memory));
    control.update(|report| report.stretch = Some((start, start.saturating_add(length as u64))));
    let found = plan.run(memory, control);
    control.update(|report| report.stretch = None);
    found
}
