//! From a `Problem` to a layout, a bound and a status. Knows nothing of names, spans, files or terminals.
//!
//! `strategy` says what is tried and with what share of the work, and `method` what each method understands. `driver`
//! holds what they all share. `tables`, `grid`, `qap` and `packing` each hold the methods of one view of the problem.

mod apart;
mod arithmetic;
mod driver;
mod edges;
mod grid;
mod groups;
mod instance;
mod local_search;
mod method;
mod packing;
mod pigeonholes;
mod qap;
mod queries;
mod strategy;
mod symmetry;
mod tables;
#[cfg(test)]
mod tests;

pub(crate) use self::driver::{Control, Progress, Stopped};
use self::driver::{Incumbent, Solver, Work};
use self::grid::{Forest, Grid};
use self::instance::{Domains, Instance, Placement, unturned};
use self::method::{Method, Support};

pub(crate) use self::queries::{
    Bracket, Depth, LoneMove, Prospects, binding_rules, cheapest_layouts, explain, explain_in_part,
    lone_moves, minimal_conflict, nearest_optimum, reconciled, regrets, with_moves_undone,
};
pub(crate) use self::tables::dp::{Needs, Regrets};
use self::tables::dp::{Plan, Terms};
use crate::base::bytes::Bytes;
use crate::geometry::Orientation;
use crate::problem::{Cost, Pose, Problem, Term};

/// About what it takes to check a few layouts and to report one, for each term with a table, and each with a formula.
const AFTER_A_STOP: [Work; 2] = [Work(2e3), Work(8e3)];

/// A problem, with the means to solve it.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub problem: &'a Problem,
    /// An order in which to eliminate the units.
    pub order: &'a [usize],
    /// The bytes that tables may take.
    pub memory: Bytes,
    /// The most that the solve may take in all. Above `memory`, it is only for what no search can do without.
    pub spare: Bytes,
    pub control: &'a Control,
    /// A caller's layout. No solve ends with a dearer one; if it leaves units out or breaks a rule, it is a hint.
    pub start: Option<&'a [Option<Pose>]>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    /// The best layout found. If there is none and the ending is `Proved`, none exists.
    pub layout: Option<Vec<Pose>>,
    /// No layout costs less.
    pub bound: Cost,
    pub ending: Ending,
}

impl Outcome {
    /// Whether it is proved that there is none.
    pub fn has_no_layout(&self) -> bool {
        self.layout.is_none() && self.ending == Ending::Proved
    }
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
    let each = |term: &Term| AFTER_A_STOP[usize::from(term.formula().is_some())];
    job.control.allow_for(job.problem.terms().iter().map(each).sum());
    let outcome = or_start(job, solve_as(job, Role::Main));
    Outcome { layout: outcome.layout.map(|layout| job.problem.with_units_put_back(layout)), ..outcome }
}

/// By the search on sides alone, for tests of whole models.
#[cfg(test)]
pub(crate) fn solve_by_sides(job: Job) -> Outcome {
    use Method::*;
    solve_without(job, &[PoseAnnealing, Enumeration, PoseTables, RowSearch, RowBounds, Stars])
}

/// The same by the bounds for dense flows alone.
#[cfg(test)]
pub(crate) fn solve_by_counting(job: Job) -> Outcome {
    use Method::*;
    solve_without(job, &[PoseAnnealing, Enumeration, PoseTables, RowSearch, Sides])
}

#[cfg(test)]
fn solve_without(job: Job, without: &'static [Method]) -> Outcome {
    let instance = Instance::new(job.problem);
    let tuning = driver::Tuning { without, ..driver::TUNING };
    Solver { tuning, ..Solver::new(job, &instance) }
        .solve(&instance.domains(), Incumbent::below(&instance, None))
}

fn solve_as(job: Job, role: Role) -> Outcome {
    let needs = Instance::least_bytes(job.problem);
    if needs > job.spare {
        return Outcome {
            layout: None,
            bound: job.problem.least_total(),
            ending: Ending::NeedsMemory(needs),
        };
    }
    groups::solve_groups(job, role).unwrap_or_else(|| solve_whole(job, role))
}

#[derive(Clone, Copy)]
enum Role {
    Main,
    /// It shows nothing, and gives up after about this much, or once no proof is in reach.
    Aside(Work),
}

fn solve_whole(job: Job, role: Role) -> Outcome {
    let instance = Instance::of(job);
    let solver = Solver { start: job.start, ..Solver::new(job, &instance) };
    let solver = match role {
        Role::Main => Solver { reports: true, persists: true, ..solver },
        Role::Aside(most_work) => Solver { most_work, ..solver },
    };
    solver.solve(&instance.domains(), Incumbent::below(&instance, None))
}

/// Runs the plain recurrence in the job's order. It leaves out capacities and room, so its layout may break them.
pub(crate) fn solve_in_order(job: Job) -> Outcome {
    let instance = Instance::plain(job);
    let domains = instance.domains();
    let solver = Solver::new(job, &instance);
    let mut incumbent = Incumbent::below(&instance, None);
    let (found, ending) = match run_in_order(solver, &domains) {
        Ok(Ok(found)) => (found, Ending::Proved),
        Ok(Err(Stopped)) => {
            (local_search::greedy(Solver::new(job, &Instance::of(job)), &domains), Ending::Stopped)
        }
        Err(bytes) => (None, Ending::NeedsMemory(bytes)),
    };
    if let Some(placement) = found {
        incumbent.offer(&instance, unturned(&placement));
    }
    let bound = if ending == Ending::Proved { incumbent.cutoff } else { instance.least };
    let oriented =
        incumbent.layout.as_ref().and_then(|found| job.problem.oriented(found, |_| Orientation::Unturned));
    or_start(job, Outcome { layout: oriented.or(incumbent.layout), bound, ending })
}

/// The error is the memory without which it cannot start.
fn run_in_order(solver: Solver, domains: &Domains) -> Result<Result<Option<Placement>, Stopped>, Bytes> {
    if let Some(forest) = Grid::large(solver, domains).as_ref().and_then(Forest::of) {
        return Ok(forest.solve(solver.control));
    }
    let Ok(fitting) = Terms::fitting(solver, domains) else { return Ok(Err(Stopped)) };
    let held = solver.held + Terms::bytes(solver.instance, domains);
    let (terms, solver) = fitting.ok_or(held)?;
    // With no plan, its tables are beyond counting.
    let plan = Plan::in_order(&terms, solver.order, Work::UNLIMITED).ok_or(Bytes::UNLIMITED)?;
    if plan.fits(solver.memory) {
        Ok(tables::programme::run_plan(solver, &plan))
    } else {
        Err(held + plan.needs().least_bytes)
    }
}

/// What the plain recurrence needs in the given order, or `None` if that is beyond counting or it cannot run.
pub(crate) fn needs(problem: &Problem, order: &[usize]) -> Option<Needs> {
    (Method::Programme.support(problem) > Support::None).then_some(())?;
    let job = Job {
        problem,
        order,
        memory: Bytes::UNLIMITED,
        spare: Bytes::UNLIMITED,
        control: &Control::default(),
        start: None,
    };
    let instance = Instance::plain(job);
    let (domains, solver) = (instance.domains(), Solver::new(job, &instance));
    if let Some(forest) = Grid::large(solver, &domains).as_ref().and_then(Forest::of) {
        return Some(forest.needs());
    }
    Plan::in_order(&Terms::new(&instance, &domains, job.control).ok()?, order, Work::UNLIMITED)
        .map(|plan| plan.needs())
}

/// The outcome, with the job's start in place of a layout that is missing, dearer or not allowed.
fn or_start(job: Job, outcome: Outcome) -> Outcome {
    let start: Option<Vec<Pose>> = job.start.and_then(|start| start.iter().copied().collect());
    let total = |layout: &Option<Vec<Pose>>| job.problem.total(layout.as_ref()?);
    let is_better = |own: Cost| total(&outcome.layout).is_none_or(|found| own < found);
    if outcome.ending != Ending::Proved && total(&start).is_some_and(is_better) {
        Outcome { layout: start, ..outcome }
    } else {
        outcome
    }
}
