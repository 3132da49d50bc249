//! The strategy of `--method auto`: what is tried, in what order, on what budget.

use super::Ending;
use super::assignment::{Flows, Population};
use super::budget::{assignment, consistency, heuristics, pruning};
use super::footprints::{
    Atlas, Enumeration, Ground, Least, Meter, Plot, Tabulation, Windows, is_overcrowded,
};
use super::lattice::Floor;
use super::method::{
    AlongAxes, AlongTrees, ArcConsistency, BranchAndBound, CheapBranching, ChooseSides, Enumerate,
    FirstBound, FirstLayout, GilmoreLawler, Heuristics, Improve, MessagePassing, Method, Programme,
    RootPruning, SparseProgramme, TabuSearch, Tabulate, WithoutCapacities,
};
use super::run::{Run, Step};
use super::work::Work;
use crate::problem::site::Site;

/// Each `?` leaves as soon as the solve has ended, by a proof or a stop. Reaching the end is giving up.
pub(super) fn pursue(run: &mut Run) -> Step {
    if let Some(site) = run.solver.instance.site {
        return pursue_with_footprints(run, site);
    }
    if let Some(flows) = run.solver.dense_flows(run.domains) {
        as_assignment(run, &flows)?;
    }
    in_general(run)
}

/// One unit a position on dense flows. The tabu search goes on as the heuristic of whatever follows.
fn as_assignment(run: &mut Run, flows: &Flows) -> Step {
    run.offer_start();
    GilmoreLawler { flows }.apply(run)?;
    run.population = run.solver.tuning.heuristics.then(|| Population::new(flows));
    TabuSearch { work: assignment::FIRST_TABU }.apply(run)?;
    CheapBranching { flows, rival: in_general }.apply(run)
}

fn in_general(run: &mut Run) -> Step {
    if run.solver.is_large(run.domains) { on_large_floor(run) } else { with_tables(run) }
}

/// Tables over pairs of positions wait until few positions are left.
fn on_large_floor(run: &mut Run) -> Step {
    if run.solver.instance.has_capacities() {
        WithoutCapacities { strategy: exactly_by_transforms }.apply(run)?;
    } else {
        exactly_by_transforms(run)?;
    }
    run.offer_start();
    without_tables(run)
}

fn exactly_by_transforms(run: &mut Run) -> Step {
    let floor = &Floor::new(run.solver.instance, run.domains, run.solver.order);
    AlongTrees { floor }.apply(run)?;
    AlongAxes { floor }.apply(run)
}

fn without_tables(run: &mut Run) -> Step {
    MessagePassing { with_tables }.apply(run)?;
    run.pruned_domains.take().map_or(Step::Continue(()), |domains| run.within(&domains, with_tables))
}

fn with_tables(run: &mut Run) -> Step {
    // The optimum without capacities is a lower bound, and the answer if it happens to fit.
    if run.solver.instance.has_capacities() {
        WithoutCapacities { strategy: pursue }.apply(run)?;
    }

    // The programme is the sure way. Where it can run, all else gets a share of its work, to make it smaller.
    run.programme_work = Programme::estimate(run.solver, run.domains);
    let cells = run.solver.instance.cells(run.domains);
    let least_work = pruning::least_work(cells, run.domains.len()) * run.solver.tuning.least_pruning;
    let cramped = pruning::least_memory(cells) > run.solver.working_memory();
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
        return without_tables(run);
    }

    // On small tables, building a network can take as long as the whole of a search by arc consistency.
    if cells < consistency::FEW_CELLS && run.programme_work.is_none_or(|work| work > consistency::LONG) {
        ArcConsistency { others: Work::ZERO }.apply(run)?;
    }
    RootPruning::WhileQuick.apply(run)?;
    if !run.solver.instance.has_capacities() {
        SparseProgramme.apply(run)?;
        let head_start = consistency::HEAD_START_PER_CELL * run.solver.instance.cells(run.open_domains());
        ArcConsistency { others: run.work.max(head_start) }.apply(run)?;
    }
    RootPruning::ToTheEnd.apply(run)?;
    BranchAndBound { allowance: run.allowance() }.apply(run)?;
    Programme.apply(run)
}

/// Where units take room, every two exclude each other, so there is no programme to fall back on. Heuristics and the
/// searches that suit the plot take turns, in ever longer rounds, until one has a proof.
fn pursue_with_footprints(run: &mut Run, site: &Site) -> Step {
    use super::budget::footprints as budget;

    let (plot, control) = (&Plot::new(run.solver.instance, site, run.domains), run.solver.control);
    if is_overcrowded(plot) {
        return Step::Break(Ending::Proved);
    }
    FirstLayout { plot }.apply(run)?;
    let least = &Least::new(plot, &mut Meter::with_grace(control, budget::GRACE));
    FirstBound { least }.apply(run)?;

    let (memory, units) = (run.solver.working_memory(), run.domains.len());
    let ground = (run.solver.tuning.heuristics && Ground::bytes(plot) < memory).then(|| Ground::new(plot));
    let atlas = Atlas::new(plot, least, control);
    let mut windows = atlas.as_ref().map(Windows::new);
    let (cells, mut enumeration) = (Tabulation::cells(plot), None);
    let is_small = cells < budget::MOST_CELLS && pruning::least_memory(cells) < memory;
    let mut tabulation_due = if is_small { Work::ZERO } else { Work::UNLIMITED };
    let mut work = budget::FIRST_ROUND;
    loop {
        if let Some(ground) = &ground {
            Improve { ground, windows: windows.as_ref(), work }.apply(run)?;
        }
        let proving = work * budget::proving_share(units);
        if let Some(windows) = &mut windows {
            ChooseSides { windows, work: proving }.apply(run)?;
        }
        let share =
            budget::general_share(windows.as_ref().is_some_and(Windows::may_prove), plot.most_poses());
        Tabulate { plot, due: &mut tabulation_due, share }.apply(run)?;
        if share > 0.0 && Enumeration::bytes(plot) < memory.min(budget::MOST_ENUMERATED) {
            Enumerate { plot, least, search: &mut enumeration, work: proving * share }.apply(run)?;
        } else if windows.as_ref().is_none_or(Windows::is_exhausted)
            && !(run.solver.persists && ground.is_some())
        {
            // No proof is in reach, and nobody gains by going on.
            return Step::Break(Ending::Stopped);
        }
        work = (work * budget::GROWTH).min(budget::LONGEST_ROUND);
    }
}
