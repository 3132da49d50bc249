//! How much to give the search with soft arc consistency, which takes turns with the stronger bounds.

use super::Method;
use crate::solve::Solver;
use crate::solve::budget::consistency as budget;
use crate::solve::consistency::{ArcSearch, Tables};
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::work::Work;

/// Searches on until it has had its share beside the work of the `others`.
pub(in crate::solve) struct ArcConsistency {
    pub others: Work,
}

impl Method for ArcConsistency {
    fn apply(self, run: &mut Run) -> Step {
        let Solver { instance, control, tuning, .. } = run.solver;
        while !instance.has_capacities() && tuning.arc_share > 0.0 {
            run.end_if_closed()?;
            control.check().or_end()?;
            let (cutoff, spent) = (run.incumbent.cutoff, run.arc_work);
            let least = if run.prunes_well { Work::ZERO } else { budget::LEAST_TURN };
            let most = run.programme_work.map_or(Work::UNLIMITED, budget::before_programme);
            let due = (self.others * share(run)).max(least).min(most) * tuning.arc_share;
            if spent >= due || run.gives_up(spent) {
                break;
            }
            if let Some(search) = run.arc_search.as_mut().filter(|search| !search.is_coarse_for(cutoff)) {
                run.arc_work += search.advance(&mut run.incumbent, &run.solver);
                let bound = search.bound();
                run.raise_lower_bound(bound);
                continue;
            }
            match Tables::needs(instance, run.open_domains()) {
                Some((bytes, work))
                    if bytes < run.solver.working_memory() * budget::MEMORY && spent + work < due =>
                {
                    run.arc_search = Some(ArcSearch::new(Tables::new(instance, run.open_domains(), cutoff)));
                    run.arc_work += work;
                }
                _ => break,
            }
        }
        run.end_if_closed()
    }
}

/// The more of the gap that the other bounds close beyond its own, the less it gets.
fn share(run: &Run) -> f64 {
    let gap = |bound| run.incumbent.cutoff.abs_diff(bound) as f64;
    let own_bound = run.arc_search.as_ref().and_then(ArcSearch::root_bound);
    let left = own_bound.map_or(1.0, |bound| gap(run.lower_bound()) / gap(bound).max(1.0));
    (budget::MOST_SHARE * left).clamp(budget::LEAST_SHARE, budget::MOST_SHARE)
}
