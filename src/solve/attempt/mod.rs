//! The strategy of `--method auto`: bound and prune for a fraction of what the dynamic programme would take, then
//! run it if it fits, and branch if it does not or if capacities bind.

mod guessing;
mod pruning;

use super::best::Best;
use super::bound::{End, Network};
use super::dp::{Plan, Terms};
use super::guess::greedy;
use super::instance::{Domains, Instance};
use super::search::Search;
use super::{Ending, Outcome, Solver};
use crate::problem::Cost;

/// The share of the programme's work that may go into making it smaller: at first, and once bounds are seen to bite.
const PRUNING_SHARE: f64 = 0.03;
const PROVEN_SHARE: f64 = 0.5;

/// The share of a search's work that goes into looking for better layouts.
const GUESSING_SHARE: f64 = 0.15;
const MOST_GUESS_WORK: f64 = 2e9;

/// A dynamic programme of more work than this, some days, is never run.
const MOST_PROGRAMME_WORK: f64 = 1e15;

/// The work that is spent on a model without its capacities while its best layout breaks them.
const RELAXED_WORK: f64 = 2e8;

pub(super) struct Attempt<'a> {
    solver: Solver<'a>,
    domains: &'a Domains,
    /// The instance with its capacities, if this attempt leaves them out.
    limited: Option<&'a Instance<'a>>,
    best: Best,
    bound: Cost,
    work: f64,
    pruning_share: f64,
    guessing_work: f64,
    guesses: u64,
    needed_bytes: Option<f64>,
}

impl<'a> Attempt<'a> {
    pub fn new(solver: Solver<'a>, domains: &'a Domains, best: Best) -> Self {
        let bound = solver.instance.least;
        Self {
            solver,
            domains,
            limited: None,
            best,
            bound,
            work: 0.0,
            pruning_share: PRUNING_SHARE,
            guessing_work: 0.0,
            guesses: 0,
            needed_bytes: None,
        }
    }

    pub fn run(mut self) -> Outcome {
        let Solver { instance, order, .. } = self.solver;
        let end = if self.domains.iter().any(Vec::is_empty) {
            End::Closed
        } else {
            self.pursue().err().unwrap_or(End::Stopped)
        };
        if end == End::Stopped
            && let Some(placement) = greedy(instance, self.domains, order)
        {
            self.best.offer(instance, placement);
        }
        let ending = match self.needed_bytes {
            _ if end == End::Closed || self.bound >= self.best.cutoff => Ending::Proved,
            Some(bytes) => Ending::NeedsMemory(crate::base::bytes::Bytes(bytes)),
            None => Ending::Stopped,
        };
        let bound = if ending == Ending::Proved { self.best.cutoff } else { self.bound };
        Outcome { placement: self.best.placement, bound, ending }
    }

    /// Ends with `Closed` on a proof, and with `Ok` on giving up.
    fn pursue(&mut self) -> Result<(), End> {
        let Solver { instance, order, tuning, .. } = self.solver;
        if instance.has_capacities() {
            self.try_without_capacities()?;
        }
        let cells = instance.cells(self.domains);
        let mut programme_work = self.programme_work(self.domains);
        // A network and a few sweeps of it take about this much.
        let least_pruning = tuning.least_pruning * (10.0 * cells + 2000.0 * order.len() as f64);
        if (PRUNING_SHARE * programme_work..PROVEN_SHARE * programme_work).contains(&least_pruning)
            && self.sample_prunes_well()?
        {
            self.pruning_share = PROVEN_SHARE;
        }
        let hurried = self.pruning_share * programme_work < least_pruning;
        // A search holds a few copies of the network.
        let search_bytes = 4.0 * 8.0 * cells;
        let cramped = search_bytes > self.solver.working_memory();
        if hurried || (cramped && programme_work.is_finite()) {
            return self.run_programme(self.domains);
        }
        self.guess((20.0 * cells).min(MOST_GUESS_WORK))?;
        if cramped {
            self.needed_bytes = Some(search_bytes);
            return Ok(());
        }
        let mut network = Network::new(instance, self.domains, order, self.best.cutoff, self.solver.control)?;
        self.prune(&mut network, &mut programme_work)?;
        let domains = network.domains();
        self.search(network, self.pruning_share * programme_work - self.work)?;
        if programme_work.is_finite() { self.run_programme(&domains) } else { Ok(()) }
    }

    /// Branches for up to `allowance` work.
    fn search(&mut self, root: Network, allowance: f64) -> Result<(), End> {
        // With only a few hundred sweeps it would not get far enough to spare the programme.
        if allowance < 500.0 * root.cells() || self.gives_up(0.0) {
            return Ok(());
        }
        let mut search = Search::new(self.solver, root, self.domains, &mut self.best)?;
        self.note_bound(search.bound());
        while search.work < allowance && !self.gives_up(search.work) {
            let advanced = search.advance(&mut self.best, allowance - search.work);
            self.note_bound(search.bound());
            advanced?;
            // The share falls off, since the longer a layout stands, the likelier it is optimal.
            if self.guessing_work < GUESSING_SHARE / (1.0 + search.work / 2e10) * search.work {
                self.guess(self.guessing_work.min(MOST_GUESS_WORK))?;
            }
        }
        Ok(())
    }

    /// The plain optimum is a bound, and is the answer if it happens to fit.
    fn try_without_capacities(&mut self) -> Result<(), End> {
        let instance = self.solver.instance;
        let plain = instance.without_capacities();
        let solver = Solver { instance: &plain, reports: false, ..self.solver };
        let wanted = Best::below(&plain, Some(self.best.cutoff));
        let outcome = Attempt { limited: Some(instance), ..Attempt::new(solver, self.domains, wanted) }.run();
        outcome.placement.into_iter().for_each(|placement| self.best.offer(instance, placement));
        self.note_bound(outcome.bound);
        if self.bound >= self.best.cutoff { Err(End::Closed) } else { Ok(()) }
    }

    fn gives_up(&self, more_work: f64) -> bool {
        let fits = |limited: &Instance| {
            self.best.placement.as_ref().is_some_and(|placement| limited.fits(placement))
        };
        let work = self.work + more_work;
        work > self.solver.most_work
            || self.limited.is_some_and(|limited| work > RELAXED_WORK && !fits(limited))
    }

    /// The work of finishing by the dynamic programme; infinite if it cannot.
    fn programme_work(&self, domains: &Domains) -> f64 {
        let Solver { instance, order, memory, tuning, .. } = self.solver;
        if instance.has_capacities() || tuning.always_branch {
            return f64::INFINITY;
        }
        let terms = Terms::new(instance, domains);
        let plan = Plan::cheapest(&terms, order, MOST_PROGRAMME_WORK).filter(|plan| plan.fits(memory));
        // A few repeats are left out of the count, so that the course of a solve seldom depends on the memory.
        plan.map_or(f64::INFINITY, |plan| plan.work() * (plan.passes(memory) / 4.0).max(1.0))
    }

    fn run_programme(&mut self, domains: &Domains) -> Result<(), End> {
        let terms = Terms::new(self.solver.instance, domains);
        let plan = Plan::cheapest(&terms, self.solver.order, MOST_PROGRAMME_WORK)
            .filter(|plan| !self.gives_up(plan.work()));
        let Some(plan) = plan else { return Ok(()) };
        self.solver
            .run_plan(&plan)?
            .into_iter()
            .for_each(|placement| self.best.offer(self.solver.instance, placement));
        Err(End::Closed)
    }

    fn note_bound(&mut self, bound: Cost) {
        self.bound = self.bound.max(bound).min(self.best.cutoff);
        if self.solver.reports {
            let best = self.best.placement.as_ref().map(|_| self.best.cutoff);
            self.solver.control.update(|report| (report.best, report.bound) = (best, Some(self.bound)));
        }
    }
}
