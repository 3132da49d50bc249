//! How long to tighten the root before the programme or the search takes over.

use super::heuristics::GuidedHeuristics;
use super::{ArcConsistency, Method, Programme};
use crate::solve::Solver;
use crate::solve::bound::{Network, Sweep};
use crate::solve::budget::pruning as budget;
use crate::solve::heuristic::greedy;
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Domains;
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::work::Work;

/// Tightens the run's root for as long as that pays. Its budget is the run's allowance, which falls as the programme
/// gets smaller.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::solve) enum RootPruning {
    /// Ends once a round drops few positions.
    WhileQuick,
    /// Goes on from there, with triangles once pairs stall, in turns with the search by arc consistency.
    ToTheEnd,
}

impl Method for RootPruning {
    fn apply(self, run: &mut Run) -> Step {
        let mut network = run.take_root()?;
        let (mut cells_at_last_try, mut next_heuristics) = (None, run.work);
        let all_cells = run.solver.instance.cells(run.domains);
        let is_quick = self == Self::WhileQuick;
        let is_spent = !is_quick && (run.allowance() < Work::ZERO || run.gives_up(Work::ZERO));
        let mut cells_at_last_estimate = network.cells();
        for round in 0..if is_spent { 0 } else { budget::MOST_ROUNDS } {
            let (slack, cells, started, before) =
                (network.slack(), network.cells(), run.work, run.programme_work);
            prune_once(run, &mut network, &mut next_heuristics)?;
            let least_change = if before.is_some() { 1.0 } else { budget::SLOW_SHRINKING };
            if network.cells() < least_change * cells_at_last_estimate {
                (run.pruned_domains, cells_at_last_estimate) = (Some(network.domains()), network.cells());
                run.programme_work = Programme::estimate(run.solver, run.open_domains());
            }
            run.prunes_well |= network.cells() < budget::WELL_PRUNED * all_cells;
            let overdrawn =
                run.allowance() < Work::ZERO && !pays(run.work - started, before, run.programme_work);
            if overdrawn || run.gives_up(Work::ZERO) {
                break;
            }
            if (is_quick && round == 0) || network.cells() < budget::SLOW_SHRINKING * cells {
                continue;
            }
            if is_quick {
                break;
            }
            ArcConsistency { others: run.work }.apply(run)?;
            let gain = (slack - network.slack()) as f64 / slack.max(1) as f64;
            if gain >= budget::SLOW_GAIN {
                continue;
            }
            if !network.has_triangles()
                && cells_at_last_try.is_none_or(|last| network.cells() < last * budget::TRIANGLES_AGAIN)
            {
                cells_at_last_try = Some(network.cells());
                add_triangles(run, &mut network);
                if network.has_triangles() {
                    continue;
                }
            }
            if gain < budget::LEAST_GAIN {
                break;
            }
        }
        run.pruned_domains = Some(network.domains());
        run.root = Some(network);
        Step::Continue(())
    }
}

impl RootPruning {
    /// Tries one round on a few of the units, with the rest held still. On random costs it drops next to nothing.
    pub fn prunes_a_sample_well(run: &Run) -> Step<bool> {
        let Solver { instance, order, control, .. } = run.solver;
        if order.len() < budget::LEAST_UNITS_TO_SAMPLE {
            return Step::Continue(false);
        }
        let Some(start) = greedy(instance, run.domains, order) else { return Step::Continue(false) };
        let mut domains: Domains = start.iter().map(|&position| vec![position]).collect();
        for &unit in &order[..order.len() / budget::SAMPLE_ONE_IN] {
            domains[unit].clone_from(&run.domains[unit]);
        }
        let solver = run.solver.aside();
        let mut sample = Run::new(solver, &domains, Incumbent::below(instance, None));
        sample.offer([start]);
        // A proof for the sample is none for the run: it only means that no cell is left.
        let left = cells_after_one_round(&mut sample).continue_value().unwrap_or(0.0);
        control.check().or_end()?;
        Step::Continue(left < budget::WELL_PRUNED_SAMPLE * instance.cells(&domains))
    }
}

fn cells_after_one_round(run: &mut Run) -> Step<f64> {
    let mut network = run.network(run.domains).or_end()?;
    prune_once(run, &mut network, &mut Work::default())?;
    Step::Continue(network.cells())
}

/// Sweeps there and back, runs heuristics if they are due, and drops what the incumbent then rules out.
fn prune_once(run: &mut Run, network: &mut Network, next_heuristics: &mut Work) -> Step {
    network.sweep(Sweep::Backward, run.solver.control).or_end()?;
    run.raise_lower_bound(network.bound());
    network.sweep(Sweep::Forward, run.solver.control).or_end()?;
    run.work += std::mem::take(&mut network.work);
    run.raise_lower_bound(network.bound());
    if run.work >= *next_heuristics {
        GuidedHeuristics { network, work: run.work * budget::HEURISTIC_SHARE }.apply(run)?;
        *next_heuristics = run.work * budget::HEURISTIC_GROWTH;
    }
    network.lower_cutoff(run.incumbent.cutoff).or_end()?;
    network.shrink().or_end()
}

/// Whether a round that took `spent` cut the programme's work by enough to be worth another.
fn pays(spent: Work, before: Option<Work>, after: Option<Work>) -> bool {
    after.is_some_and(|after| {
        after > spent && before.is_none_or(|before| before - after > spent * budget::PAYBACK)
    })
}

fn add_triangles(run: &Run, network: &mut Network) {
    let per_cell = if run.prunes_well { budget::CHEAP_TRIANGLES } else { budget::DEAR_TRIANGLES };
    let work = (run.allowance() * budget::TRIANGLE_SHARE)
        .min(per_cell * network.cells())
        .min(budget::MOST_TRIANGLES);
    network.add_triangles(work, run.solver.working_memory() * budget::TRIANGLE_MEMORY - network.bytes());
}
