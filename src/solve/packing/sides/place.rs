//! The exact step of a search over arrangements: from where units roughly stand to the best layout in which they keep
//! their modes and their sides of each other. Two that overlap go to whichever side is best.

use super::plan::{Hold, Plan};
use super::polish::{SLACK_PARTS, TOLERANCE_PARTS};
use super::search::{Goal, SideTree};
use super::tables::CostTables;
use crate::problem::{Cost, Pose};
use crate::solve::driver::{Control, Meter, Solver, Work};
use crate::solve::packing::plot::{Draft, Plot};
use crate::solve::packing::term_bounds::TermBounds;

/// Planning takes the square of the terms.
const MOST_TERMS: usize = 6000;

impl CostTables<'_> {
    /// About what `place` takes where little overlaps. `None` if the plant is too large for it.
    pub(in crate::solve::packing) fn placing(&self) -> Option<Work> {
        let size = self.line.len() + self.modes.len();
        // On a grid, envelopes are made from every cell.
        let envelopes =
            self.line.iter().filter(|_| self.plot.floors.is_none()).map(|&term| self.preparation(term));
        (size <= MOST_TERMS).then(|| Work((2e4 + 15.0 * size as f64) * size as f64) + envelopes.sum())
    }

    pub(in crate::solve::packing) fn holds(&self, poses: &[Pose]) -> Vec<Option<Hold>> {
        poses.iter().enumerate().map(|(unit, &pose)| Hold::of(self, unit, pose)).collect()
    }

    /// The best that is found within the meter's allowance and is cheaper than `to_beat`, and whether the search ended.
    pub(in crate::solve::packing) fn place(
        &self,
        holds: &[Option<Hold>],
        to_beat: Option<&Draft>,
        meter: &mut Meter,
        control: &Control,
    ) -> (Option<Draft>, bool) {
        let mut plan = Plan::holding(self, holds, |_| 0);
        plan.members.iter_mut().for_each(|member| member.root = 0);
        let excess =
            to_beat.map_or(self.plot.range()[1] + 1 - self.minimum, |draft| self.total_excess(&draft.poses));
        let scale = if to_beat.is_some() { excess } else { excess / TOLERANCE_PARTS };
        let goal = Goal {
            cutoff: excess,
            lower: Cost::MIN,
            tolerance: scale / TOLERANCE_PARTS,
            slack: Some(scale / SLACK_PARTS.pow(2)),
        };
        let (found, has_ended) = SideTree { tables: self, plan: &plan, goal, control }.dive(meter);
        (found.filter(|found| to_beat.is_none_or(|draft| found.cost < draft.cost)), has_ended)
    }
}

/// The same for an allowed draft, which stays as it is if none is better.
pub(in crate::solve::packing) fn settled(
    plot: &Plot,
    draft: Draft,
    meter: &mut Meter,
    solver: Solver,
) -> (Draft, bool) {
    let (least, control) = (TermBounds::new(plot, meter), solver.control);
    let Ok(Some(tables)) = &CostTables::unpriced(plot, &least, solver.working_memory(), &mut solver.budget())
    else {
        return (draft, false);
    };
    let (better, has_ended) = tables.place(&tables.holds(&draft.poses), Some(&draft), meter, control);
    (better.unwrap_or(draft), has_ended)
}
