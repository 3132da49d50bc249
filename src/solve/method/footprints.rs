//! The methods for units that take room.

use super::Method;
use crate::solve::Ending;
use crate::solve::footprints::{Enumeration, Least, Meter, Plot, budget, construct};
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::work::Work;

/// Builds a layout, if there is none yet.
pub(in crate::solve) struct FirstLayout<'a> {
    pub plot: &'a Plot<'a>,
}

impl Method for FirstLayout<'_> {
    fn apply(self, run: &mut Run) -> Step {
        if run.solver.tuning.heuristics && run.incumbent.placement.is_none() {
            let mut meter = Meter::with_grace(run.solver.control, budget::GRACE);
            run.offer(construct(self.plot, &mut meter));
            run.report();
        }
        // Even a solve that is stopped goes on to a first bound.
        if run.gap_is_closed() { Step::Break(Ending::Proved) } else { Step::Continue(()) }
    }
}

/// Counts every unit and link at its least.
pub(in crate::solve) struct FirstBound<'a> {
    pub least: &'a Least,
}

impl Method for FirstBound<'_> {
    fn apply(self, run: &mut Run) -> Step {
        run.raise_lower_bound(self.least.total());
        settle(run, Work::ZERO)
    }
}

/// Goes on with the search over poses.
pub(in crate::solve) struct Enumerate<'a, 'b> {
    pub search: &'a mut Enumeration<'b>,
    pub work: Work,
}

impl Method for Enumerate<'_, '_> {
    fn apply(self, run: &mut Run) -> Step {
        let mut meter = Meter::new(run.solver.control, self.work);
        self.search.advance(&mut run.incumbent, &mut meter);
        run.raise_lower_bound(self.search.bound());
        settle(run, meter.spent)
    }
}

/// Books a method's work, and ends the solve if it is proved, stopped or out of work.
fn settle(run: &mut Run, spent: Work) -> Step {
    run.work += spent;
    if run.gap_is_closed() {
        return Step::Break(Ending::Proved);
    }
    run.solver.control.check().or_end()?;
    if run.gives_up(Work::ZERO) { Step::Break(Ending::Stopped) } else { Step::Continue(()) }
}
