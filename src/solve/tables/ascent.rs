//! Dual ascent at the root: how long to tighten the network, and drop positions, before the programme or the search
//! takes over.

use super::beam::beam;
use super::network::{Network, Node, Sweep};
use super::programme;
use crate::base::bytes::Bytes;
use crate::solve::driver::{Incumbent, Run, Search, Solver, Step, Work};
use crate::solve::instance::Domains;
use crate::solve::local_search::greedy;
use crate::solve::method::Method;

/// The share of the programme's work that may go into making it smaller: little while that may all be lost, as it is
/// on random costs, and more once bounds are seen to prune well.
const TRIAL_SHARE: f64 = 0.03;
const FULL_SHARE: f64 = 0.5;
/// A sample frees one unit in this many, and prunes well if it keeps one cell in as many.
const SAMPLE_ONE_IN: usize = 10;
/// A round has stalled if it closes less than this share of the gap, and keeps this share of the cells.
const SLOW_GAIN: f64 = 0.03;
const SLOW_SHRINKING: f64 = 0.9;
/// Below this share of the gap for a round, branching gains more.
const LEAST_GAIN: f64 = 0.008;

pub(crate) struct DualAscent {
    pub network: Network,
    phase: Phase,
    /// The cells when the programme was last estimated, and when triangles were last tried.
    estimated_at: f64,
    triangles_tried_at: f64,
    /// The work after which a beam is due.
    next_beam: Work,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    First,
    /// It goes on while a round drops many positions.
    Quick,
    /// It goes on, with triangles once pairs stall, while the bound rises.
    ToTheEnd,
    Paused,
}

/// What may still go into making the programme smaller. With no programme to fall back on, there is no limit.
pub(super) fn allowance(run: &Run) -> Work {
    let share = if run.prunes_well { FULL_SHARE } else { TRIAL_SHARE };
    run.programme_work.map_or(Work::UNLIMITED, |work| work * share - run.spent(Method::DualAscent))
}

impl DualAscent {
    pub fn new(run: &Run) -> Step<Self> {
        let Solver { instance, order, control, .. } = run.solver;
        let network = Network::new(instance, run.domains, order, run.incumbent.cutoff, control)?;
        let (estimated_at, triangles_tried_at) = (network.cells(), f64::INFINITY);
        Ok(Self { network, phase: Phase::First, estimated_at, triangles_tried_at, next_beam: Work::ZERO })
    }

    /// Whether the allowance pays for a network and a few sweeps of it.
    pub fn is_worth_trying(run: &mut Run) -> Step<bool> {
        let cells = run.solver.instance.cells(run.domains);
        let least = Work(10.0 * cells + 2000.0 * run.domains.len() as f64) * run.solver.tuning.least_pruning;
        if allowance(run) < least && run.programme_work.is_some_and(|work| work * FULL_SHARE > least) {
            run.prunes_well = prunes_a_sample_well(run)?;
        }
        Ok(allowance(run) >= least)
    }

    pub fn go_to_the_end(&mut self, run: &Run) {
        self.phase = if allowance(run) < Work::ZERO { Phase::Paused } else { Phase::ToTheEnd };
    }

    /// Sweeps there and back, runs a beam if one is due, and drops what the incumbent then rules out.
    fn prune(&mut self, run: &mut Run) -> Step<Work> {
        let Solver { instance, control, .. } = run.solver;
        for sweep in [Sweep::Backward, Sweep::Forward] {
            self.network.sweep(sweep, control)?;
            run.raise_lower_bound(self.network.bound());
        }
        let mut work = std::mem::take(&mut self.network.work);
        let so_far = run.spent(Method::DualAscent) + work;
        // A beam sees only pairs, and no capacities.
        let may_beam = run.solver.admits(Method::Annealing)
            && !instance.has_capacities()
            && !self.network.has_triangles();
        if may_beam && so_far >= self.next_beam {
            work += self.run_beam(run, so_far / 4.0);
            self.next_beam = so_far * 2.0;
        }
        self.network.lower_cutoff(run.incumbent.cutoff)?;
        self.network.shrink()?;
        Ok(work)
    }

    fn run_beam(&self, run: &mut Run, work: Work) -> Work {
        let step_work = |node: &Node| Work(150.0 + 0.4 * (node.costs.len() * (2 + node.ends.len())) as f64);
        let state_work = Work(1.0) + self.network.nodes.iter().map(step_work).sum();
        let state_bytes = Bytes(200.0 + 16.0 * self.network.nodes.len() as f64);
        // A quarter of the memory leaves room for two networks.
        let width = (work / state_work).min(run.solver.working_memory() / 4.0 / state_bytes).max(1.0);
        run.offer_unturned(beam(&self.network, width as usize, run.solver.control));
        state_work * width + Work(2.0 * self.network.cells())
    }

    /// Triangles need several sweeps, and a search must have room to copy them. Where pairs already prune well,
    /// branching closes the gap sooner than dear triangles do.
    fn add_triangles(&mut self, run: &Run) -> bool {
        let (network, per_cell) = (&mut self.network, Work(if run.prunes_well { 40.0 } else { 200.0 }));
        if network.has_triangles() || network.cells() >= self.triangles_tried_at / 2.0 {
            return false;
        }
        self.triangles_tried_at = network.cells();
        let work = (allowance(run) / 4.0).min(per_cell * network.cells()).min(Work(1e9));
        network.add_triangles(work, run.solver.working_memory() / 8.0 - network.bytes());
        network.has_triangles()
    }
}

impl Search for DualAscent {
    fn method(&self) -> Method {
        Method::DualAscent
    }

    /// Its network is part of the working memory.
    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    fn is_needed(&self, _: &Run) -> bool {
        self.phase != Phase::Paused
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let (slack, cells, before) = (self.network.slack(), self.network.cells(), run.programme_work);
        let work = self.prune(run)?;
        let left = self.network.cells();
        run.pruned = Some(self.network.domains());
        if left < self.estimated_at * if before.is_some() { 1.0 } else { SLOW_SHRINKING } {
            (run.programme_work, self.estimated_at) =
                (programme::estimate(run.solver, run.open_domains())?, left);
        }
        run.prunes_well |= left < run.solver.instance.cells(run.domains) / 2.0;

        // Past its allowance, it goes on while a round saves the programme twice its own work.
        let saves = |after: Work| after > work && before.is_none_or(|before| before - after > work * 2.0);
        let is_affordable = allowance(run) >= work || run.programme_work.is_some_and(saves);
        let gain = (slack - self.network.slack()) as f64 / slack.max(1) as f64;
        let phase = self.phase;
        self.phase = match phase {
            _ if !is_affordable => Phase::Paused,
            Phase::First => Phase::Quick,
            _ if left < SLOW_SHRINKING * cells => phase,
            Phase::ToTheEnd if gain >= SLOW_GAIN || self.add_triangles(run) || gain >= LEAST_GAIN => {
                Phase::ToTheEnd
            }
            _ => Phase::Paused,
        };
        Ok(work)
    }
}

/// Tries one round on a few of the units, with the rest held still. On random costs it drops next to nothing.
fn prunes_a_sample_well(run: &Run) -> Step<bool> {
    let Solver { instance, order, control, .. } = run.solver;
    // With fewer than six free units it would say nothing.
    let free = &order[..order.len() / SAMPLE_ONE_IN];
    let Some(start) = (free.len() >= 6).then(|| greedy(run.solver, run.domains)).flatten() else {
        return Ok(false);
    };
    let mut domains: Domains = start.iter().map(|&position| [position].into()).collect();
    for &unit in free {
        domains[unit].clone_from(&run.domains[unit]);
    }
    let mut sample = Run::new(run.solver.aside(), &domains, Incumbent::below(instance, None));
    sample.offer_unturned([start]);
    // A proof for the sample is none for the run: it only means that no cell is left.
    let left = DualAscent::new(&sample)
        .and_then(|mut ascent| ascent.prune(&mut sample).map(|_| ascent.network.cells()));
    control.check()?;
    Ok(left.unwrap_or(0.0) < instance.cells(&domains) / SAMPLE_ONE_IN as f64)
}
