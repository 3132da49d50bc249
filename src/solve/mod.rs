//! From a `Problem` to positions, a bound and a status. Knows nothing of names, spans, files or terminals.
//!
//! `strategy` says what is tried, `method` how, and `budget` for how long. Methods share a `Run`, and are built from
//! the other folders.

mod apart;
mod assignment;
mod block;
mod bound;
mod budget;
mod conflict;
mod consistency;
mod control;
mod dp;
mod footprints;
mod heuristic;
mod incumbent;
mod index;
mod instance;
mod lattice;
mod method;
mod nearest;
mod ranking;
mod regrets;
mod run;
mod scale;
mod search;
mod separate;
mod sparse;
mod start;
mod strategy;
#[cfg(test)]
mod tests;
mod work;

use self::assignment::Flows;
use self::budget::{TUNING, Tuning, floors};
pub(crate) use self::conflict::minimal_conflict;
pub(crate) use self::control::{Control, Progress, Stopped};
pub(crate) use self::dp::{Needs, Regrets};
use self::dp::{Plan, Terms};
use self::incumbent::Incumbent;
use self::instance::{Domains, Edge, Instance};
use self::lattice::{Floor, Forest};
pub(crate) use self::nearest::nearest_optimum;
pub(crate) use self::ranking::cheapest_layouts;
pub(crate) use self::regrets::{explain, regrets};
use self::run::Run;
use self::search::Symmetry;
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

/// Solves by whatever means is quickest. Where no proof fits in the memory, it goes on until it is stopped.
pub(crate) fn solve(job: Job) -> Outcome {
    start::or_better(job, solve_as(job, Role::Main))
}

fn solve_as(job: Job, role: Role) -> Outcome {
    separate::solve_groups(job, role).unwrap_or_else(|| solve_whole(job, role))
}

#[derive(Clone, Copy)]
enum Role {
    Main,
    /// It shows nothing, and gives up after about this much, or once no proof is in reach.
    Aside(Work),
}

fn solve_whole(job: Job, role: Role) -> Outcome {
    let instance = Instance::new(job.problem);
    let solver = Solver { start: job.start, ..Solver::new(job, &instance) };
    let solver = match role {
        Role::Main => Solver { reports: true, persists: true, ..solver },
        Role::Aside(most_work) => Solver { most_work, ..solver },
    };
    solver.run(&instance.domains(), Incumbent::below(&instance, job.problem.ceiling))
}

/// Runs the plain recurrence in the job's order. It leaves capacities out, so its layout may break them.
pub(crate) fn solve_in_order(job: Job) -> Outcome {
    let instance = Instance::plain(job.problem);
    let domains = instance.domains();
    let solver = Solver::new(job, &instance);
    let mut incumbent = Incumbent::below(&instance, job.problem.ceiling);
    let (found, ending) = match run_in_order(solver, &domains) {
        Ok(Ok(found)) => (found, Ending::Proved),
        Ok(Err(Stopped)) => {
            (heuristic::greedy(&Instance::new(job.problem), &domains, job.order), Ending::Stopped)
        }
        Err(bytes) => (None, Ending::NeedsMemory(bytes)),
    };
    if let Some(placement) = found {
        incumbent.offer(&instance, placement);
    }
    let bound = if ending == Ending::Proved { incumbent.cutoff } else { instance.least };
    start::or_better(job, Outcome { placement: incumbent.placement, bound, ending })
}

/// The error is the memory without which it cannot start.
fn run_in_order(solver: Solver, domains: &Domains) -> Result<Result<Option<Placement>, Stopped>, Bytes> {
    if let Some(forest) = solver.large_floor(domains).as_ref().and_then(Forest::of) {
        return Ok(forest.solve(solver.control));
    }
    let terms = Terms::new(solver.instance, domains);
    // With no plan, its tables are beyond counting.
    let plan = Plan::in_order(&terms, solver.order, Work::UNLIMITED).ok_or(Bytes::UNLIMITED)?;
    if plan.fits(solver.memory) { Ok(solver.run_plan(&plan)) } else { Err(plan.needs().least_bytes) }
}

/// What the plain recurrence needs in the given order, or `None` if that is beyond counting.
pub(crate) fn needs(problem: &Problem, order: &[usize]) -> Option<Needs> {
    let instance = Instance::plain(problem);
    let (domains, control) = (instance.domains(), &Control::default());
    let solver =
        Solver::new(Job { problem, order, memory: Bytes::UNLIMITED, control, start: None }, &instance);
    if let Some(forest) = solver.large_floor(&domains).as_ref().and_then(Forest::of) {
        return Some(forest.needs());
    }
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
    /// Whether it goes on improving its layout where no proof is in reach.
    persists: bool,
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
            order: instance.order.as_deref().unwrap_or(job.order),
            memory: job.memory,
            control: job.control,
            reports: false,
            persists: false,
            start: None,
            most_work: Work::UNLIMITED,
            tuning: TUNING,
        }
    }

    fn run(self, domains: &Domains, incumbent: Incumbent) -> Outcome {
        Run::new(self, domains, incumbent).follow(strategy::pursue)
    }

    /// The same means, for a solve that serves this one.
    fn aside(self) -> Self {
        Self { reports: false, persists: false, start: None, ..self }
    }

    /// Whether tables over pairs of positions are large, and messages would do better.
    fn is_large(&self, domains: &Domains) -> bool {
        let (instance, choices) = (self.instance, domains.iter().map(Vec::len).sum::<usize>() as f64);
        let least =
            floors::LEAST_CELLS.max(floors::LEAST_CELLS_PER_CHOICE * choices) * self.tuning.large_floor;
        let needs_no_table = |edge: &Edge| edge.costs.lattice().is_some() || edge.costs.varies() != [true; 2];
        let is_sparse = instance.edges.len() <= floors::MOST_SCANNED_LINKS * domains.len();
        instance.site.is_none()
            && instance.cells(domains) > least
            && (instance.edges.iter().all(needs_no_table) || (instance.has_capacities() && is_sparse))
    }

    /// The problem as flows and distances, if it has that form and so many units are linked that no order helps.
    fn dense_flows(&self, domains: &Domains) -> Option<Flows> {
        let (instance, links) = (self.instance, self.instance.edges.len());
        let units = instance.arcs.iter().filter(|arcs| !arcs.is_empty()).count();
        let pairs = units * units.saturating_sub(1) / 2;
        let is_dense = links > units && links as f64 >= self.tuning.assignment_density * pairs as f64;
        (instance.has_capacities() && is_dense)
            .then(|| Flows::of(instance, domains, self.working_memory(), self.control))?
    }

    fn large_floor(&self, domains: &'a Domains) -> Option<Floor<'a>> {
        (self.is_large(domains) && !domains.iter().any(Vec::is_empty))
            .then(|| Floor::new(self.instance, domains, self.order))
    }

    fn symmetry(&self, domains: &Domains) -> Symmetry {
        if self.tuning.symmetry { Symmetry::find(self.instance, domains) } else { Symmetry::default() }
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
