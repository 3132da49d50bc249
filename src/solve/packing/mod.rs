//! The methods for units that take room. Every two of them exclude each other, so only `pose_tables` has a table for a
//! pair: elsewhere an exclusion is four comparisons.

mod anneal;
mod construct;
mod crowding;
mod enumerate;
mod facings;
mod floors;
mod keepouts;
mod plot;
mod pose_tables;
mod raster;
mod rows;
mod sides;
mod stars;
mod term_bounds;
#[cfg(test)]
mod tests;
mod whole;

pub(super) use self::anneal::{Landscape, PoseAnnealing};
pub(super) use self::enumerate::Enumeration;
pub(super) use self::plot::{Easing, Plot};
use self::plot::{Edge, EdgeCosts};
pub(super) use self::pose_tables::PoseTables;
pub(super) use self::rows::{RowBounds, RowSearch, Rows};
pub(super) use self::sides::{CostTables, Sides};
use self::term_bounds::TermBounds;
use super::driver::{Meter, Run, Solver, Step, Work};
use super::method::Method;
use crate::problem::Pose;

/// Plain reasons why nothing fits are looked for with this much.
const MOST_CROWDING: Work = Work(1e9);
/// Bounds that need the envelopes of every term are given up past this.
const MOST_PREPARATION: Work = Work(6e9);

/// The best layout in the same arrangement, if that is found with so much work. It is allowed, but for what is eased.
pub(super) fn settle(plot: &Plot, layout: Vec<Pose>, meter: &mut Meter, solver: Solver) -> Option<Vec<Pose>> {
    let (draft, has_ended) = sides::settled(plot, plot.draft(layout), meter, solver);
    has_ended.then_some(draft.poses)
}

/// Finds a first layout, which follows the caller's as far as that fits, and a first bound.
pub(super) fn begin(run: &mut Run, plot: &Plot) -> Step<TermBounds> {
    let meter = || Meter::with_grace(run.solver.control, Work::UNLIMITED);
    let (mut building, mut bounding) = (meter(), meter());
    if crowding::is_overcrowded(plot, &mut Meter::with_grace(run.solver.control, MOST_CROWDING)) {
        run.settle(None)?;
    }
    if run.solver.admits(Method::PoseAnnealing) {
        let has_layout = run.incumbent.layout.is_some();
        // Each unit is put at its home, and those that have none are fitted in.
        for tally in 0..whole::TALLIES {
            let homes = Vec::from_iter((0..plot.unit_count()).map(|unit| plot.homes(unit, tally).next()));
            if homes.iter().any(Option::is_some) {
                run.offer(construct::construct(plot, &homes, &mut meter()));
            }
        }
        if !has_layout {
            run.offer(construct::construct(plot, run.solver.start.unwrap_or_default(), &mut building));
        }
    }
    let bounds = TermBounds::new(plot, &mut bounding);
    run.raise_lower_bound(plot.reported_bound(bounds.total(), &run.incumbent, false));
    run.check().map(|()| bounds)
}

/// About what the first envelopes of all links on floors take.
pub(super) fn preparation(plot: &Plot) -> Work {
    let work = |edge: &Edge| match (&edge.costs, &plot.floors) {
        (EdgeCosts::Formula(costs), Some(floors)) => {
            sides::preparation(&costs.formula, edge.ends.map(|unit| floors.stands[unit].len()))
        }
        _ => Work::ZERO,
    };
    plot.edges.iter().map(work).sum::<Work>().min(MOST_PREPARATION)
}

/// Raises the bound by counting how many units fit near each.
pub(super) fn count_neighbours(run: &mut Run, tables: &CostTables, least: &TermBounds) -> Step {
    if let Some(bound) = stars::bound(tables, least, run.solver.control)? {
        run.raise_lower_bound(tables.plot.reported_bound(bound, &run.incumbent, false));
    }
    run.check()
}
