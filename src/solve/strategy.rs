//! The strategy of `--method auto`: what is tried, in what order, on what budget.

use super::Ending;
use super::budget::{heuristics, pruning};
use super::method::{BranchAndBound, Heuristics, Method, Programme, RootPruning, WithoutCapacities};
use super::run::{Run, Step};

/// Each `?` leaves as soon as the solve has ended, by a proof or a stop. Reaching the end is giving up.
pub(super) fn pursue(run: &mut Run) -> Step {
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
