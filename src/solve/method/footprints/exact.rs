//! Bounds and proofs.

use super::settle;
use crate::solve::budget::footprints::sides::BETWEEN_REPORTS;
use crate::solve::budget::footprints::{GROWTH, PER_CELL};
use crate::solve::footprints::{Enumeration, Least, Meter, Plot, Tabulation, Windows};
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Instance;
use crate::solve::method::Method;
use crate::solve::run::{Run, Step};
use crate::solve::work::Work;
use crate::solve::{Ending, Solver};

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

/// Branches on sides, in ever longer stretches of the plant.
pub(in crate::solve) struct ChooseSides<'a, 'b> {
    pub windows: &'a mut Windows<'b>,
    pub work: Work,
}

impl Method for ChooseSides<'_, '_> {
    fn apply(self, run: &mut Run) -> Step {
        let Self { windows, work } = self;
        let end = windows.spent + work;
        while windows.spent < end && !windows.is_exhausted() {
            let before = windows.spent;
            windows.advance(&mut run.incumbent, (end - before).min(BETWEEN_REPORTS), run.solver.control);
            run.raise_lower_bound(windows.bound());
            settle(run, windows.spent - before)?;
        }
        Step::Continue(())
    }
}

/// Branches on poses. The search is set up when it is first needed.
pub(in crate::solve) struct Enumerate<'a, 'b> {
    pub plot: &'b Plot<'b>,
    pub least: &'a Least,
    pub search: &'a mut Option<Enumeration<'b>>,
    pub work: Work,
}

impl Method for Enumerate<'_, '_> {
    fn apply(self, run: &mut Run) -> Step {
        let search = self.search.get_or_insert_with(|| Enumeration::new(self.plot, self.least));
        let mut meter = Meter::new(run.solver.control, self.work);
        search.advance(&mut run.incumbent, &mut meter);
        run.raise_lower_bound(search.bound());
        settle(run, meter.spent)
    }
}

/// Solves the plot as a plain problem, from the start, if the run's work has come to `due`.
pub(in crate::solve) struct Tabulate<'a> {
    pub plot: &'a Plot<'a>,
    pub due: &'a mut Work,
    /// What it may take, for each unit of the run's work so far.
    pub share: f64,
}

impl Method for Tabulate<'_> {
    fn apply(self, run: &mut Run) -> Step {
        let most_work = run.work * self.share;
        if run.work < *self.due || most_work < PER_CELL * Tabulation::cells(self.plot) {
            return Step::Continue(());
        }
        let tabulation = Tabulation::new(self.plot);
        // Its collisions say far more than a capacity would, so they stay links.
        let instance = &Instance::with_rules_as_capacities(&tabulation.problem, f64::INFINITY);
        let solver = Solver { instance, most_work, ..run.solver.aside() };
        let outcome = solver.run(&instance.domains(), Incumbent::below(instance, Some(run.incumbent.cutoff)));
        let has_no_layout = outcome.ending == Ending::Proved && outcome.placement.is_none();
        run.offer(outcome.placement.map(|layout| tabulation.positions(layout)));
        run.raise_lower_bound(if has_no_layout { run.incumbent.cutoff } else { outcome.bound });
        // Only a solve that ran out of work could give more the next time.
        *self.due =
            if outcome.ending == Ending::Stopped { (run.work + most_work) * GROWTH } else { Work::UNLIMITED };
        settle(run, most_work)
    }
}
