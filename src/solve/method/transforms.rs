//! The exact methods of large floors.

use super::Method;
use crate::solve::budget::floors as budget;
use crate::solve::heuristic::completed;
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Instance;
use crate::solve::lattice::{Axes, Floor, Forest};
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::{Ending, Solver};

/// Finishes by the programme over transforms, if the links form no ring.
pub(in crate::solve) struct AlongTrees<'a> {
    pub floor: &'a Floor<'a>,
}

impl Method for AlongTrees<'_> {
    fn apply(self, run: &mut Run) -> Step {
        let Some(forest) = Forest::of(self.floor) else { return Step::Continue(()) };
        run.offer(forest.solve(run.solver.control).or_end()?);
        Step::Break(Ending::Proved)
    }
}

/// Solves along each axis by itself, if the costs separate so.
pub(in crate::solve) struct AlongAxes<'a> {
    pub floor: &'a Floor<'a>,
}

impl Method for AlongAxes<'_> {
    fn apply(self, run: &mut Run) -> Step {
        let Solver { instance, order, control, .. } = run.solver;
        let Some(axes) = Axes::of(self.floor, control).or_end()? else { return Step::Continue(()) };
        let (mut bound, mut placements) = (axes.constant, Vec::new());
        for part in &axes.parts {
            let (part, nodes) = (&Instance::new(part), Vec::from_iter(0..part.units.len()));
            let most_work = budget::AXIS.min(run.solver.most_work);
            let solver = Solver { instance: part, order: &nodes, most_work, ..run.solver.aside() };
            let outcome = solver.run(&part.domains(), Incumbent::below(part, None));
            if outcome.placement.is_none() && outcome.ending == Ending::Proved {
                return Step::Break(Ending::Proved);
            }
            bound += outcome.bound;
            placements.extend(outcome.placement);
        }
        if placements.len() == axes.parts.len() {
            run.offer(completed(instance, run.domains, order, &axes.joined(&placements)));
        }
        run.raise_lower_bound(bound);
        run.end_if_closed()?;
        control.check().or_end()
    }
}
