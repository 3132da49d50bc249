//! What the methods of one solve share: the incumbent, the lower bound, and the work done.

use std::ops::ControlFlow;

use super::assignment::Population;
use super::bound::{End, Network};
use super::budget::{pruning, without_capacities};
use super::consistency::ArcSearch;
use super::heuristic::{completed, greedy};
use super::incumbent::Incumbent;
use super::instance::{Domains, Instance};
use super::work::Work;
use super::{Ending, Outcome, Solver, Stopped};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Placement};

/// Either the solve has ended, or it goes on with a `T`.
pub(super) type Step<T = ()> = ControlFlow<Ending, T>;

pub(super) type Strategy = fn(&mut Run) -> Step;

pub(super) struct Run<'a> {
    pub solver: Solver<'a>,
    /// The positions that were asked about, none of them empty.
    pub domains: &'a Domains,
    /// The instance with its capacities, if this run leaves them out.
    pub with_capacities: Option<&'a Instance<'a>>,
    pub incumbent: Incumbent,
    lower_bound: Cost,
    /// The work of pruning, and of the heuristics that it guides.
    pub work: Work,
    /// The work of finishing by the dynamic programme, if that can be done.
    pub programme_work: Option<Work>,
    /// Whether bounds have been seen to drop most positions.
    pub prunes_well: bool,
    /// What pruning leaves: positions that hold every layout better than the incumbent, and their network until a
    /// search takes it.
    pub pruned_domains: Option<Domains>,
    pub root: Option<Network>,
    /// The heuristics that were started from scratch, and their work.
    pub heuristic_runs: u64,
    pub heuristic_work: Work,
    /// The heuristic of an assignment problem, which takes the place of the others.
    pub population: Option<Population>,
    /// The search that takes turns with the other methods, and its work.
    pub arc_search: Option<ArcSearch<'a>>,
    pub arc_work: Work,
}

impl<'a> Run<'a> {
    pub fn new(solver: Solver<'a>, domains: &'a Domains, incumbent: Incumbent) -> Self {
        Self {
            solver,
            domains,
            with_capacities: None,
            incumbent,
            lower_bound: solver.instance.least,
            work: Work::ZERO,
            programme_work: None,
            prunes_well: false,
            pruned_domains: None,
            root: None,
            heuristic_runs: 0,
            heuristic_work: Work::ZERO,
            population: None,
            arc_search: None,
            arc_work: Work::ZERO,
        }
    }

    /// Follows a strategy to its end. One that gives up counts as stopped.
    pub fn follow(mut self, strategy: Strategy) -> Outcome {
        let cutoff = self.incumbent.cutoff;
        let mut ending = if self.domains.iter().any(Vec::is_empty) {
            Ending::Proved
        } else {
            strategy(&mut self).break_value().unwrap_or(Ending::Stopped)
        };
        if ending != Ending::Proved && self.solver.instance.site.is_none() {
            self.offer_start();
            self.offer(greedy(self.solver.instance, self.domains, self.solver.order));
        }
        if self.gap_is_closed() {
            ending = Ending::Proved;
        }
        let found = self.incumbent.placement.as_ref().filter(|_| self.incumbent.cutoff < cutoff);
        debug_assert!(found.is_none_or(|found| self.covers(found)));
        let bound = if ending == Ending::Proved { self.incumbent.cutoff } else { self.lower_bound };
        Outcome { placement: self.incumbent.placement, bound, ending }
    }

    /// Goes on by another strategy within `domains`, which hold every layout better than the incumbent.
    pub fn within(&mut self, domains: &Domains, strategy: Strategy) -> Step {
        let solver = Solver { most_work: self.solver.most_work - self.work, start: None, ..self.solver };
        let mut inner = Run::new(solver, domains, self.incumbent.clone());
        (inner.with_capacities, inner.lower_bound) = (self.with_capacities, self.lower_bound);
        inner.population = self.population.take();
        let outcome = inner.follow(strategy);
        self.offer(outcome.placement);
        self.raise_lower_bound(outcome.bound);
        Step::Break(outcome.ending)
    }

    /// Gives another strategy a turn.
    pub fn for_about(&mut self, work: Work, strategy: Strategy) -> Step {
        let solver = self.solver;
        self.solver = Solver { most_work: solver.most_work.min(self.work + work), persists: false, ..solver };
        let step = strategy(self);
        (self.solver, self.root) = (solver, None);
        self.note_proof_needs(None);
        if step == Step::Break(Ending::Proved) { step } else { solver.control.check().or_end() }
    }

    /// The positions that pruning has left.
    pub fn open_domains(&self) -> &Domains {
        self.pruned_domains.as_ref().unwrap_or(self.domains)
    }

    pub fn lower_bound(&self) -> Cost {
        self.lower_bound
    }

    /// Offers the incumbent each placement that lies within the domains, which it does not know of.
    pub fn offer(&mut self, placements: impl IntoIterator<Item = Placement>) {
        for placement in placements {
            if self.covers(&placement) {
                self.incumbent.offer(self.solver.instance, placement);
            }
        }
    }

    fn covers(&self, placement: &Placement) -> bool {
        self.domains.iter().zip(placement).all(|(domain, at)| domain.binary_search(at).is_ok())
    }

    /// Offers the caller's layout, completed and repaired if it must be.
    pub fn offer_start(&mut self) {
        let Solver { instance, order, start, .. } = self.solver;
        self.offer(start.and_then(|start| completed(instance, self.domains, order, start)));
        self.report();
    }

    /// Takes note that no layout better than the incumbent costs less than `bound`.
    pub fn raise_lower_bound(&mut self, bound: Cost) {
        self.lower_bound = self.lower_bound.max(bound);
        self.report();
    }

    /// Shows the incumbent and the lower bound to whoever watches.
    pub fn report(&self) {
        if self.solver.reports {
            let total = self.incumbent.placement.as_ref().map(|_| self.incumbent.cutoff);
            let bound = self.lower_bound.min(self.incumbent.cutoff);
            self.solver.control.update(|report| (report.best, report.bound) = (total, Some(bound)));
        }
    }

    fn gap_is_closed(&self) -> bool {
        self.lower_bound >= self.incumbent.cutoff
    }

    pub fn end_if_closed(&self) -> Step {
        if self.gap_is_closed() { Step::Break(Ending::Proved) } else { Step::Continue(()) }
    }

    /// Tells whoever watches that no proof is in reach without this much memory, or that one is again.
    pub fn note_proof_needs(&self, bytes: Option<Bytes>) {
        if self.solver.reports {
            self.solver.control.update(|report| report.proof_needs = bytes);
        }
    }

    /// The share of the programme's work that may go into making it smaller.
    pub fn pruning_share(&self) -> f64 {
        if self.prunes_well { pruning::FULL_SHARE } else { pruning::TRIAL_SHARE }
    }

    /// What is left of that share. With no programme to fall back on, there is no limit.
    pub fn allowance(&self) -> Work {
        self.programme_work.map_or(Work::UNLIMITED, |work| work * self.pruning_share() - self.work)
    }

    /// Whether `more` work would be more than the whole run is worth.
    pub fn gives_up(&self, more: Work) -> bool {
        let fits = |instance: &Instance| {
            self.incumbent.placement.as_ref().is_some_and(|placement| instance.fits(placement))
        };
        let work = self.work + more;
        work > self.solver.most_work
            || self.with_capacities.is_some_and(|instance| work > without_capacities::MOST && !fits(instance))
    }

    /// The network that pruning has left, or else a fresh one.
    pub fn take_root(&mut self) -> Step<Network> {
        self.root.take().map_or_else(|| self.network(self.domains), Ok).or_end()
    }

    /// A fresh network of the layouts within `domains` that beat the incumbent.
    pub fn network(&self, domains: &Domains) -> Result<Network, End> {
        let Solver { instance, order, control, .. } = self.solver;
        Network::new(instance, domains, order, self.incumbent.cutoff, control)
    }
}

/// Reads the result of work on the whole of a run's problem as a step.
pub(super) trait OrEnd<T> {
    fn or_end(self) -> Step<T>;
}

impl<T> OrEnd<T> for Result<T, Stopped> {
    fn or_end(self) -> Step<T> {
        self.map_or(Step::Break(Ending::Stopped), Step::Continue)
    }
}

/// If nothing in the whole problem beats the incumbent, that is the proof.
impl<T> OrEnd<T> for Result<T, End> {
    fn or_end(self) -> Step<T> {
        match self {
            Ok(value) => Step::Continue(value),
            Err(End::Closed) => Step::Break(Ending::Proved),
            Err(End::Stopped) => Step::Break(Ending::Stopped),
        }
    }
}
