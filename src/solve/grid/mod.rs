//! Large grids, in time and memory that grow with the positions: no table over pairs of them is ever built.
//!
//! Everything rests on the *transform* of a link: given a cost for each position of one end, the least that it and the
//! link cost together for each position of the other. `forest` and `axes` are exact where they apply, `messages` is a
//! bound for any links, and `splitting` a search on it.

mod area;
mod axes;
mod forest;
mod messages;
mod minima;
mod nudging;
mod passing;
mod prices;
mod splitting;
mod sweeps;
#[cfg(test)]
mod tests;
mod transform;
mod view;

pub(super) use self::axes::Axes;
pub(super) use self::forest::Forest;
pub(super) use self::messages::Messages;
pub(super) use self::nudging::Nudging;
pub(super) use self::passing::{MessagePassing, Stall};
pub(super) use self::splitting::Splitting;
pub(super) use self::view::{Grid, fits, is_large, own_bytes};
use super::driver::{Incumbent, Run, Solver, Step, Work};
use super::instance::Instance;
use super::local_search::completed;
use super::method::Method;
use crate::problem::positions_of;

/// What the problem along one axis may take, before the other methods have their turn.
const AXIS_WORK: Work = Work(5e9);

/// Solves along a forest, or else along each axis by itself, where the problem allows it.
pub(super) fn solve_exactly(run: &mut Run) -> Step {
    let Solver { instance, order, control, .. } = run.solver;
    let (Ok(()), Ok(solver)) = (fits(run.solver, run.domains), run.solver.holding(own_bytes(instance)))
    else {
        return Ok(());
    };
    let grid = &Grid::new(instance, run.domains, order);
    if let Some(forest) = Forest::of(grid) {
        return run.settle(forest.solve(control)?);
    }
    let Some(solver) = solver.holding(Axes::bytes(grid)).ok().filter(|_| solver.admits(Method::Axes)) else {
        return Ok(());
    };
    let Some(axes) = Axes::of(grid, control)? else { return Ok(()) };
    let (mut bound, mut placements) = (axes.constant, Vec::new());
    for part in &axes.parts {
        control.check()?;
        let (part, nodes) = (&Instance::new(part), Vec::from_iter(0..part.units().len()));
        let solver = Solver {
            instance: part,
            order: &nodes,
            most_work: AXIS_WORK.min(run.work_left()),
            ..solver.aside()
        };
        let outcome = solver.solve(&part.domains(), Incumbent::below(part, None));
        if outcome.has_no_layout() {
            return run.settle(None);
        }
        bound += outcome.bound;
        placements.extend(outcome.layout.as_deref().map(positions_of));
    }
    if placements.len() == axes.parts.len() {
        run.offer_unturned(completed(run.solver, run.domains, &axes.joined(&placements)));
    }
    run.raise_lower_bound(bound);
    run.check()
}
