//! From a `Problem` to positions, a bound and a status. Knows nothing of names, spans, files or terminals.
//!
//! `strategy` says what is tried, `method` how, and `budget` for how long. Methods share a `Run`, and are built from
//! `dp`, `bound`, `search` and `heuristic`.

mod bound;
mod budget;
mod conflict;
mod control;
mod dp;
mod footprints;
mod heuristic;
mod incumbent;
mod index;
mod instance;
mod method;
mod nearest;
mod ranking;
mod regrets;
mod run;
mod search;
mod separate;
mod start;
mod strategy;
#[cfg(test)]
mod tests;
mod work;

use self::budget::{TUNING, Tuning};
pub(crate) use self::conflict::minimal_conflict;
pub(crate) use self::control::{Control, Progress, Stopped};
pub(crate) use self::dp::{Needs, Regrets};
use self::dp::{Plan, Terms};
use self::incumbent::Incumbent;
use self::instance::{Domains, Instance};
pub(crate) use self::nearest::nearest_optimum;
pub(crate) use self::ranking::cheapest_layouts;
pub(crate) use self::regrets::{explain, regrets};
use self::run::Run;
use self::work::Work;
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Placement, Problem};

/// A problem, with the means to solve it.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub problem: &'a Problem,
    /// An order in which to eliminate the units.
    pub order: &'a [usize],
    /// The bytes that tables may take.
    pub memory: Bytes,
    pub control: &'a Control,
    /// A caller's layout. No solve ends with a dearer one; if it leaves units out or breaks a rule, it is a hint.
    pub start: Option<&'a [Option<usize>]>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    /// The best layout found. If there is none and the ending is `Proved`, none exists.
    pub placement: Option<Placement>,
    /// No layout costs less.
    pub bound: Cost,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    Proved,
    Stopped,
    /// It could not start in fewer than this many bytes.
    NeedsMemory(Bytes),
}

/// Solves by whatever means is quickest.
pub(crate) fn solve(job: Job) -> Outcome {
    start::or_better(job, separate::solve_groups(job).unwrap_or_else(|| solve_whole(job, true)))
}

fn solve_whole(job: Job, reports: bool) -> Outcome {
    let instance = Instance::new(job.problem);
    Solver { reports, start: job.start, ..Solver::new(job, &instance) }
        .run(&instance.domains(), Incumbent::below(&instance, job.problem.ceiling))
}

/// Runs the plain recurrence in the job's order. It leaves capacities out, so its layout may break them.
pub(crate) fn solve_in_order(job: Job) -> Outcome {
    let instance = Instance::new(job.problem).without_capacities();
    let domains = instance.domains();
    let terms = Terms::new(&instance, &domains);
    let plan = Plan::in_order(&terms, job.order, Work::UNLIMITED);
    let mut incumbent = Incumbent::below(&instance, job.problem.ceiling);
    let (found, ending) = match plan {
        Some(plan) if plan.fits(job.memory) => match Solver::new(job, &instance).run_plan(&plan) {
            Ok(found) => (found, Ending::Proved),
            Err(Stopped) => {
                (heuristic::greedy(&Instance::new(job.problem), &domains, job.order), Ending::Stopped)
            }
        },
        Some(plan) => (None, Ending::NeedsMemory(plan.needs().least_bytes)),
        // Its tables are beyond counting.
        None => (None, Ending::NeedsMemory(Bytes::UNLIMITED)),
    };
    if let Some(placement) = found {
        incumbent.offer(&instance, placement);
    }
    let bound = if ending == Ending::Proved { incumbent.cutoff } else { instance.least };
    start::or_better(job, Outcome { placement: incumbent.placement, bound, ending })
}

/// What the plain recurrence needs in the given order, or `None` if that is beyond counting.
pub(crate) fn needs(problem: &Problem, order: &[usize]) -> Option<Needs> {
    let instance = Instance::new(problem).without_capacities();
    let domains = instance.domains();
    Plan::in_order(&Terms::new(&instance, &domains), order, Work::UNLIMITED).map(|plan| plan.needs())
}

/// Solves an instance within any domains.
#[derive(Clone, Copy)]
struct Solver<'a> {
    instance: &'a Instance<'a>,
    order: &'a [usize],
    memory: Bytes,
    control: &'a Control,
    /// Whether its totals and bounds are those of the caller's problem, and so fit to show.
    reports: bool,
    /// The caller's layout, if the solve is of the caller's whole problem.
    start: Option<&'a [Option<usize>]>,
    /// It gives up after about this much.
    most_work: Work,
    tuning: Tuning,
}

impl<'a> Solver<'a> {
    fn new(job: Job<'a>, instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            order: job.order,
            memory: job.memory,
            control: job.control,
            reports: false,
            start: None,
            most_work: Work::UNLIMITED,
            tuning: TUNING,
        }
    }

    fn run(self, domains: &Domains, incumbent: Incumbent) -> Outcome {
        Run::new(self, domains, incumbent).follow(strategy::pursue)
    }

    fn working_memory(&self) -> Bytes {
        self.memory.max(self.tuning.least_working_memory)
    }

    /// Runs a programme that may be long enough to show its progress.
    fn run_plan(&self, plan: &Plan) -> Result<Option<Placement>, Stopped> {
        let start = self.control.progress().relaxations;
        let length = plan.needs().relaxations * plan.passes(self.memory);
        self.control.update(|report| report.stretch = Some((start, start.saturating_add(length as u64))));
        let found = plan.run(self.memory, self.control);
        self.control.update(|report| report.stretch = None);
        found
    }
}
