//! From a `Problem` to positions, a bound and a status. Knows nothing of names, spans, files or terminals.
//!
//! Effort is counted in *work*: nominal nanoseconds, estimated from sizes and never read from a clock. So a
//! finished solve takes the same course on any machine and with any number of threads.

mod attempt;
mod best;
mod bound;
mod conflict;
mod control;
mod dp;
mod guess;
mod instance;
mod nearest;
mod ranking;
mod regrets;
mod search;
mod separate;
#[cfg(test)]
mod tests;

use self::attempt::Attempt;
use self::best::Best;
pub(crate) use self::conflict::minimal_conflict;
pub(crate) use self::control::{Control, Progress, Stopped};
pub(crate) use self::dp::{Needs, Regrets};
use self::dp::{Plan, Terms};
use self::instance::{Domains, Instance};
pub(crate) use self::nearest::nearest_optimum;
pub(crate) use self::ranking::cheapest_layouts;
pub(crate) use self::regrets::{explain, regrets};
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
    separate::solve_groups(job).unwrap_or_else(|| solve_whole(job, true))
}

fn solve_whole(job: Job, reports: bool) -> Outcome {
    let instance = Instance::new(job.problem);
    Solver { reports, ..Solver::new(job, &instance) }
        .run(&instance.domains(), Best::below(&instance, job.problem.ceiling))
}

/// Runs the plain recurrence in the job's order. It leaves capacities out, so its layout may break them.
pub(crate) fn solve_in_order(job: Job) -> Outcome {
    let instance = Instance::new(job.problem).without_capacities();
    let domains = instance.domains();
    let terms = Terms::new(&instance, &domains);
    let plan = Plan::in_order(&terms, job.order, f64::MAX);
    let mut best = Best::below(&instance, job.problem.ceiling);
    let (found, ending) = match plan {
        Some(plan) if plan.fits(job.memory.0) => match Solver::new(job, &instance).run_plan(&plan) {
            Ok(found) => (found, Ending::Proved),
            Err(Stopped) => {
                (guess::greedy(&Instance::new(job.problem), &domains, job.order), Ending::Stopped)
            }
        },
        _ => (None, Ending::NeedsMemory(plan.map_or(Bytes(f64::INFINITY), |plan| plan.needs().least_bytes))),
    };
    found.into_iter().for_each(|placement| best.offer(&instance, placement));
    let bound = if ending == Ending::Proved { best.cutoff } else { instance.least };
    Outcome { placement: best.placement, bound, ending }
}

/// What the plain recurrence needs in the given order, or `None` if that is beyond counting.
pub(crate) fn needs(problem: &Problem, order: &[usize]) -> Option<Needs> {
    let instance = Instance::new(problem).without_capacities();
    let domains = instance.domains();
    Plan::in_order(&Terms::new(&instance, &domains), order, f64::MAX).map(|plan| plan.needs())
}

/// Solves an instance within any domains.
#[derive(Clone, Copy)]
struct Solver<'a> {
    instance: &'a Instance<'a>,
    order: &'a [usize],
    memory: f64,
    control: &'a Control,
    /// Whether its totals and bounds are those of the caller's problem, and so fit to show.
    reports: bool,
    /// It gives up after about this much.
    most_work: f64,
    tuning: Tuning,
}

/// When each method takes over. Tests change these to force a method on problems small enough for brute force.
#[derive(Clone, Copy)]
struct Tuning {
    /// Scales the size from which pruning is tried.
    least_pruning: f64,
    /// How many times a node's own work the dynamic programme may take to finish it.
    leaf_work: f64,
    /// Scales the length of a dive.
    dive_work: f64,
    /// Bounds and search may use this much whatever the memory limit.
    least_working_bytes: f64,
    always_branch: bool,
    always_relax: bool,
    guesses: bool,
}

const TUNING: Tuning = Tuning {
    least_pruning: 1.0,
    leaf_work: 5.0,
    dive_work: 1.0,
    least_working_bytes: 32e6,
    always_branch: false,
    always_relax: false,
    guesses: true,
};

impl<'a> Solver<'a> {
    fn new(job: Job<'a>, instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            order: job.order,
            memory: job.memory.0,
            control: job.control,
            reports: false,
            most_work: f64::INFINITY,
            tuning: TUNING,
        }
    }

    fn run(self, domains: &Domains, best: Best) -> Outcome {
        Attempt::new(self, domains, best).run()
    }

    fn working_memory(&self) -> f64 {
        self.memory.max(self.tuning.least_working_bytes)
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
