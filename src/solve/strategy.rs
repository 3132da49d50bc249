//! The strategy of `--method auto`: what is tried, in what order, on what budget.

use super::Ending;
use super::budget::{heuristics, pruning};
use super::footprints::{self, Enumeration, Least, Meter, Plot, is_overcrowded};
use super::method::{BranchAndBound, Heuristics, Method, Programme, RootPruning, WithoutCapacities};
use super::method::{Enumerate, FirstBound, FirstLayout};
use super::run::{Run, Step};
use crate::problem::site::Site;

/// Each `?` leaves as soon as the solve has ended, by a proof or a stop. Reaching the end is giving up.
pub(super) fn pursue(run: &mut Run) -> Step {
    if let Some(site) = run.solver.instance.site {
        return pursue_with_footprints(run, site);
    }

    // The optimum without capacities is a lower bound, and the answer if it happens to fit.
    if run.solver.instance.has_capacities() {
        WithoutCapacities { strategy: pursue }.apply(run)?;
    }

    // The programme is the sure way. Where it can run, all else gets a share of its work, to make it smaller.
    run.programme_work = Programme::estimate(run.solver, run.domains);
    let cells = run.solver.instance.cells(run.domains);
    let least_work = pruning::least_work(cells, run.domains.len()) * run.solver.tuning.least_pruning;
    let least_memory = pruning::least_memory(cells);
    let cramped = least_memory > run.solver.working_memory();
    if let Some(work) = run.programme_work {
        if (work * pruning::TRIAL_SHARE..work * pruning::FULL_SHARE).contains(&least_work) {
            run.prunes_well = RootPruning::prunes_a_sample_well(run)?;
        }
        if cramped || work * run.pruning_share() < least_work {
            return Programme.apply(run);
        }
    }

    // Bounds need an incumbent to prune against, and a refusal for memory still shows one.
    // The caller's comes only now, so that it sways no tie of the plain programme.
    run.offer_start();
    Heuristics { work: (heuristics::FIRST_PER_CELL * cells).min(heuristics::MOST) }.apply(run)?;
    if cramped {
        return Step::Break(Ending::NeedsMemory(least_memory));
    }

    RootPruning.apply(run)?;
    BranchAndBound { allowance: run.allowance() }.apply(run)?;
    Programme.apply(run)
}

/// Where units take room, every two exclude each other, so there is no programme to fall back on.
fn pursue_with_footprints(run: &mut Run, site: &Site) -> Step {
    use footprints::budget;

    let plot = &Plot::new(run.solver.instance, site, run.domains);
    if is_overcrowded(plot) {
        return Step::Break(Ending::Proved);
    }
    run.offer_start();
    FirstLayout { plot }.apply(run)?;
    let least = &Least::new(plot, &mut Meter::with_grace(run.solver.control, budget::GRACE));
    FirstBound { least }.apply(run)?;
    if Enumeration::bytes(plot) > run.solver.working_memory() {
        return Step::Break(Ending::NeedsMemory(Enumeration::bytes(plot)));
    }
    let (search, mut work) = (&mut Enumeration::new(plot, least), budget::FIRST_ROUND);
    loop {
        Enumerate { search, work }.apply(run)?;
        work = (work * budget::GROWTH).min(budget::LONGEST_ROUND);
    }
}
