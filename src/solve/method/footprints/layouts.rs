//! Good layouts without proof.

use rayon::prelude::*;

use super::settle;
use crate::solve::budget::footprints::{GRACE, layouts as budget};
use crate::solve::footprints::{Draft, Ground, Meter, Plot, Polisher, Windows, anneal, construct};
use crate::solve::method::Method;
use crate::solve::run::{Run, Step};
use crate::solve::work::Work;

/// Builds a layout, if there is none yet. It follows the caller's as far as that fits.
pub(in crate::solve) struct FirstLayout<'a> {
    pub plot: &'a Plot<'a>,
}

impl Method for FirstLayout<'_> {
    fn apply(self, run: &mut Run) -> Step {
        if run.solver.tuning.heuristics && run.incumbent.placement.is_none() {
            let mut meter = Meter::with_grace(run.solver.control, GRACE);
            run.offer(construct(self.plot, run.solver.start.unwrap_or_default(), &mut meter));
            run.report();
        }
        // Even a solve that is stopped goes on to a first bound.
        run.end_if_closed()
    }
}

/// Anneals some layouts from scratch, and some from the incumbent. Where there are windows, it polishes each.
pub(in crate::solve) struct Improve<'a, 'b> {
    pub ground: &'a Ground<'b>,
    pub windows: Option<&'a Windows<'b>>,
    pub work: Work,
}

impl Method for Improve<'_, '_> {
    fn apply(self, run: &mut Run) -> Step {
        let (Self { ground, windows, work }, control) = (self, run.solver.control);
        let (units, polisher) = (run.domains.len(), windows.and_then(Polisher::new));
        let count = ((work / budget::longest(units)) as u64).clamp(budget::LEAST_TASKS, budget::MOST_TASKS);
        let each = work / count as f64;
        let polishing = if polisher.is_some() { each * budget::POLISH_SHARE } else { Work::ZERO };
        let best = run.incumbent.placement.as_ref().and_then(|placement| Draft::of(ground.plot, placement));
        let (annealing, is_long) = (each - polishing, each > budget::shortest(units));
        let task = |seed: u64| {
            let draft = match (&best, seed % 4) {
                (Some(best), turn) if turn == 1 || !is_long => {
                    anneal::rework(ground, best.clone(), seed, annealing, control)
                }
                (Some(best), 3) => anneal::reheat(ground, best, seed, annealing, control)?,
                _ => anneal::afresh(ground, seed, annealing, control)?,
            };
            Some(match &polisher {
                Some(polisher) => polisher.polish(draft, seed, polishing, control),
                None => draft,
            })
        };
        let seeds: Vec<u64> = (run.heuristic_runs..run.heuristic_runs + count).collect();
        run.heuristic_runs += count;
        let mut drafts: Vec<Draft> = seeds.into_par_iter().with_max_len(1).filter_map(task).collect();
        drafts.sort_by_key(|draft| draft.cost);
        let combined = best.map(|best| anneal::combine(ground, &best, &drafts));
        run.offer(combined.iter().chain(&drafts).map(Draft::placement));
        settle(run, work)
    }
}
