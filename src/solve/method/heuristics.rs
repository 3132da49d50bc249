//! Which heuristic to run, and for how long.

use rayon::prelude::*;

use super::{Method, TabuSearch};
use crate::base::bytes::Bytes;
use crate::solve::Solver;
use crate::solve::bound::{Network, Node};
use crate::solve::budget::heuristics::{
    ANNEALING_RUNS, BEAM_MEMORY, FAVOURITES, FRESH_BEAM_PER_CELL, FRESH_BEAM_SWEEPS, LEAST,
};
use crate::solve::dp::{Order, Plan, Terms};
use crate::solve::heuristic::{anneal, beam, greedy};
use crate::solve::instance::Domains;
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::work::Work;

/// Looks for a better layout from scratch. Without capacities, the first run is only greedy, and later ones take
/// turns at beam search and annealing.
pub(in crate::solve) struct Heuristics {
    pub work: Work,
}

impl Method for Heuristics {
    fn apply(self, run: &mut Run) -> Step {
        let Solver { instance, order, control, tuning, .. } = run.solver;
        if run.population.is_some() {
            return TabuSearch { work: self.work }.apply(run);
        }
        run.heuristic_work += self.work.max(LEAST);
        if !tuning.heuristics {
            return Step::Continue(());
        }
        run.heuristic_runs += 1;
        let (turn, domains) = (run.heuristic_runs, run.domains);
        let start = run.incumbent.placement.clone().or_else(|| greedy(instance, domains, order));
        if instance.has_capacities() || (turn > 1 && turn % 2 == 1) {
            let work = self.work / ANNEALING_RUNS as f64;
            let annealed = |index| {
                Some(anneal(instance, domains, start.clone()?, turn * ANNEALING_RUNS + index, work, control))
            };
            run.offer((0..ANNEALING_RUNS).into_par_iter().filter_map(annealed).collect::<Vec<_>>());
        } else if turn > 1 {
            run_fresh_beam(run, domains, self.work)?;
        }
        run.offer(start);
        run.report();
        control.check().or_end()
    }
}

/// Looks for a better layout among the positions that a network likes.
pub(super) struct GuidedHeuristics<'a> {
    pub network: &'a Network,
    pub work: Work,
}

impl Method for GuidedHeuristics<'_> {
    fn apply(self, run: &mut Run) -> Step {
        let (Self { network, work }, Solver { instance, order, control, memory, tuning, .. }) =
            (self, run.solver);
        if !tuning.heuristics {
            return Step::Continue(());
        }
        if instance.has_capacities() {
            return Heuristics { work }.apply(run);
        }
        if !network.has_triangles() {
            run_beam(run, network, work / 2.0);
        } else if work > FRESH_BEAM_PER_CELL * network.cells() {
            run_fresh_beam(run, &network.domains(), work / 2.0)?;
        }
        for count in FAVOURITES {
            let domains = network.favourites(count);
            let terms = Terms::new(instance, &domains);
            if let Some(plan) = Plan::within(&terms, Order::Given(order), work, memory) {
                run.work += plan.work();
                run.offer(plan.run(memory, control).or_end()?);
                break;
            }
        }
        run.report();
        Step::Continue(())
    }
}

/// A beam sees only pairs, so it needs a network in which no triangle holds any cost.
fn run_fresh_beam(run: &mut Run, domains: &Domains, work: Work) -> Step {
    let mut network = run.network(domains).or_end()?;
    for _ in 0..FRESH_BEAM_SWEEPS {
        network.sweep_trws(run.solver.control).or_end()?;
    }
    run_beam(run, &network, work);
    Step::Continue(())
}

fn run_beam(run: &mut Run, network: &Network, work: Work) {
    let step_work = |node: &Node| Work(150.0 + 0.4 * (node.costs.len() * (2 + node.ends.len())) as f64);
    let state_work = Work(1.0) + network.nodes.iter().map(step_work).sum();
    let state_bytes = Bytes(200.0 + 16.0 * network.nodes.len() as f64);
    let width = (work / state_work).min(run.solver.working_memory() * BEAM_MEMORY / state_bytes).max(1.0);
    run.offer(beam(network, width as usize, run.solver.control));
    run.work += state_work * width + Work(2.0 * network.cells());
}
