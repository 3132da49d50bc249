//! What the methods of one solve share: the incumbent, the lower bound, the open positions and the work done.

use super::{End, Incumbent, Solver, Stopped, Work};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Pose};
use crate::solve::instance::{Domains, Placement, unturned};
use crate::solve::method::Method;
use crate::solve::{Ending, Outcome};

/// Either the solve goes on with a `T`, or it has ended.
pub(crate) type Step<T = ()> = Result<T, Ending>;

pub(crate) struct Run<'a> {
    pub solver: Solver<'a>,
    /// The positions that were asked about, none of them empty.
    pub domains: &'a Domains,
    pub incumbent: Incumbent,
    /// What pruning leaves: positions that hold every layout better than the incumbent.
    pub pruned: Option<Domains>,
    /// The work of finishing by the dynamic programme, if that can be done.
    pub programme_work: Option<Work>,
    /// Whether bounds have been seen to drop most positions.
    pub prunes_well: bool,
    /// Where the bound would put the units, and whether it has stopped rising.
    pub guide: Vec<Option<usize>>,
    pub has_stalled: bool,
    /// The work after which tables take over from message passing. It is unlimited while they do not fit.
    pub tables_due: Work,
    lower_bound: Cost,
    spent: [Work; Method::ALL.len()],
}

impl<'a> Run<'a> {
    pub fn new(solver: Solver<'a>, domains: &'a Domains, incumbent: Incumbent) -> Self {
        Self {
            solver,
            domains,
            incumbent,
            pruned: None,
            programme_work: None,
            prunes_well: false,
            guide: Vec::new(),
            has_stalled: false,
            tables_due: Work::UNLIMITED,
            lower_bound: solver.instance.least,
            spent: Default::default(),
        }
    }

    /// Follows a strategy to its end. One that gives up counts as stopped.
    pub fn follow(mut self, strategy: impl FnOnce(&mut Self) -> Step) -> Outcome {
        let ended = if self.domains.iter().any(|domain| domain.is_empty()) {
            Err(Ending::Proved)
        } else {
            strategy(&mut self)
        };
        let (ending, bound) = match ended.err().unwrap_or(Ending::Stopped) {
            ending if ending != Ending::Proved && self.lower_bound < self.incumbent.cutoff => {
                (ending, self.lower_bound)
            }
            _ => (Ending::Proved, self.incumbent.cutoff),
        };
        Outcome { layout: self.incumbent.layout, bound, ending }
    }

    /// Follows a strategy with other means, within domains that hold every layout better than the incumbent. Its layout
    /// is offered, and its bound kept.
    pub fn delegate(
        &mut self,
        solver: Solver,
        domains: &Domains,
        strategy: impl FnOnce(&mut Run) -> Step,
    ) -> Outcome {
        let most_work = solver.most_work.min(self.work_left());
        let mut inner = Run::new(Solver { most_work, ..solver }, domains, self.incumbent.clone());
        inner.lower_bound = self.lower_bound;
        let outcome = inner.follow(strategy);
        self.offer(outcome.layout.clone());
        self.raise_lower_bound(outcome.bound);
        outcome
    }

    pub fn open_domains(&self) -> &Domains {
        self.pruned.as_ref().unwrap_or(self.domains)
    }

    /// Offers the incumbent each layout that lies within the domains, which it does not know of.
    pub fn offer(&mut self, layouts: impl IntoIterator<Item = Vec<Pose>>) {
        for layout in layouts {
            if self
                .domains
                .iter()
                .zip(&layout)
                .all(|(domain, pose)| domain.binary_search(&pose.position).is_ok())
            {
                self.incumbent.offer(self.solver.instance, layout);
            }
            // On a large plant it takes a while to check one, and the best come first.
            if self.incumbent.layout.is_some() && self.solver.control.check().is_err() {
                break;
            }
        }
        self.report();
    }

    pub fn offer_unturned(&mut self, placements: impl IntoIterator<Item = Placement>) {
        self.offer(placements.into_iter().map(|placement| unturned(&placement)));
    }

    /// Takes the best placement in the tables, or word that there is none. Its cost there is a lower bound, and so the
    /// proof if the evaluator agrees.
    pub fn settle(&mut self, optimal: Option<Placement>) -> Step {
        let bound = optimal.as_ref().map_or(Cost::MAX, |optimal| self.solver.instance.cost(optimal));
        self.offer_unturned(optimal);
        self.raise_lower_bound(bound);
        self.check()
    }

    pub fn lower_bound(&self) -> Cost {
        self.lower_bound
    }

    /// Takes note that no layout better than the incumbent costs less than `bound`.
    pub fn raise_lower_bound(&mut self, bound: Cost) {
        self.lower_bound = self.lower_bound.max(bound.min(self.incumbent.cutoff));
        self.report();
    }

    /// Shows the incumbent and the lower bound to whoever watches.
    fn report(&self) {
        if self.solver.reports {
            let total = self.incumbent.layout.as_ref().map(|_| self.incumbent.cutoff);
            let bound = self.lower_bound.min(self.incumbent.cutoff);
            self.solver.control.update(|report| (report.best, report.bound) = (total, Some(bound)));
        }
    }

    /// Tells whoever watches that no proof is in reach without this much memory, or that one is again.
    pub fn note_proof_needs(&self, bytes: Option<Bytes>) {
        if self.solver.reports {
            self.solver.control.update(|report| report.proof_needs = bytes);
        }
    }

    pub fn book(&mut self, method: Method, work: Work) {
        self.spent[method as usize] += work;
    }

    pub fn spent(&self, method: Method) -> Work {
        self.spent[method as usize]
    }

    pub fn work(&self) -> Work {
        self.spent.iter().copied().sum()
    }

    pub fn work_left(&self) -> Work {
        self.solver.most_work - self.work()
    }

    /// Ends the solve if it is proved, stopped or out of work.
    pub fn check(&self) -> Step {
        if self.lower_bound >= self.incumbent.cutoff {
            return Err(Ending::Proved);
        }
        self.solver.control.check()?;
        if self.work_left() < Work::ZERO { Err(Ending::Stopped) } else { Ok(()) }
    }
}

impl From<Stopped> for Ending {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// If nothing in the whole problem, or in a relaxation of it, beats the incumbent, that is the proof.
impl From<End> for Ending {
    fn from(end: End) -> Self {
        if end == End::Closed { Self::Proved } else { Self::Stopped }
    }
}
