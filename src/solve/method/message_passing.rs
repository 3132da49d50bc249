//! How to share the work where there are no tables: among messages, heuristics and the splitting of blocks.

use super::improvement::{Hint, Improvement};
use super::{Method, Programme};
use crate::problem::Cost;
use crate::solve::bound::End;
use crate::solve::budget::{floors as budget, pruning};
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Domains;
use crate::solve::lattice::{Floor, Messages, Split};
use crate::solve::run::{OrEnd, Run, Step, Strategy};
use crate::solve::work::Work;
use crate::solve::{Ending, Solver};

/// Bounds, prunes and improves until tables over the positions that are left are worth their while, and leaves those
/// as the run's pruned domains. If no tables fit and no search does, only a run that persists goes on.
pub(in crate::solve) struct MessagePassing {
    /// How to solve a small block.
    pub with_tables: Strategy,
}

/// The messages over the whole problem, and how they are getting on.
struct Root<'a> {
    messages: Messages<'a>,
    work: Work,
    /// The bound and the cells after each round.
    history: Vec<(Cost, f64)>,
    has_stalled: bool,
    /// The work of the programme, if it fits, and the cells that this was worked out for.
    programme: (Option<Work>, f64),
}

impl Method for MessagePassing {
    fn apply(self, run: &mut Run) -> Step {
        let (solver, memory) = (run.solver, run.solver.working_memory());
        let mut floor = Floor::new(solver.instance, run.domains, solver.order);
        let has_all_links = floor.thin_to(memory * budget::MESSAGE_MEMORY);
        let mut root = Root::new(Messages::new(&floor, solver.control).or_end()?);
        let (mut improvement, mut split) = (Improvement::new(solver.instance, run.domains), None::<Split>);
        let has_many_units = root.messages.free_units() > budget::FEW_UNITS;
        let is_crowded = solver.instance.has_capacities() && has_many_units;
        let stalled_share = if is_crowded { budget::CROWDED_STALLED_SHARE } else { budget::STALLED_SHARE };
        while !run.gives_up(Work::ZERO) {
            if !root.has_stalled || root.work < run.work * stalled_share {
                root.tighten(run)?;
            }
            if root.has_stalled && split.is_none() && has_all_links {
                let leaf_cells = budget::LEAF_CELLS * solver.tuning.large_floor;
                split = Split::new(&root.messages, memory - root.messages.bytes(), leaf_cells);
            }
            let split = split.as_mut().filter(|split| !split.is_stuck());
            let is_hopeless = root.has_stalled && (split.is_none() || has_many_units);
            match root.work_of_tables(run) {
                Some(work) if work <= run.work || (root.has_stalled && split.is_none() && !is_crowded) => {
                    run.note_proof_needs(None);
                    run.pruned_domains = Some(root.messages.domains());
                    break;
                }
                None if is_hopeless => {
                    // With more memory, more links would be kept, and other positions might be left.
                    let cells = if has_all_links { root.cells() } else { solver.instance.cells(run.domains) };
                    let bytes = pruning::least_memory(cells);
                    run.note_proof_needs(Some(bytes));
                    if !solver.persists && split.is_none() {
                        return Step::Break(Ending::NeedsMemory(bytes));
                    }
                }
                _ => {}
            }
            let share = if is_crowded && solver.persists { budget::CROWDED_SPLIT_SHARE } else { 1.0 };
            let mut is_busy = !root.has_stalled;
            if let Some(split) = split.filter(|split| split.work <= run.work * share) {
                self.advance(run, split)?;
                is_busy = true;
            }
            let (hint, share) = match root.has_stalled || root.history.len() >= budget::GUIDING_ROUNDS {
                true if is_crowded => (Hint::Settled(&root.messages.layout), budget::CROWDED_HEURISTIC_SHARE),
                true => (Hint::Settled(&root.messages.layout), budget::HEURISTIC_SHARE),
                false => (Hint::Early(&root.messages.layout), budget::HEURISTIC_SHARE),
            };
            if !is_busy || improvement.work <= run.work * share {
                improvement.advance(run, hint)?;
            }
        }
        Step::Continue(())
    }
}

impl MessagePassing {
    fn advance(&self, run: &mut Run, split: &mut Split) -> Step {
        let solver = Solver {
            most_work: budget::LEAF,
            memory: run.solver.memory * budget::LEAF_MEMORY,
            ..run.solver.aside()
        };
        let finish = |domains: &Domains, incumbent: &mut Incumbent| {
            let outcome = Run::new(solver, domains, incumbent.clone()).follow(self.with_tables);
            if let Some(placement) = outcome.placement {
                incumbent.offer(solver.instance, placement);
            }
            let least = pruning::least_work(solver.instance.cells(domains), domains.len());
            let is_done = outcome.ending == Ending::Proved;
            (is_done, if is_done { least * budget::FINISHED_LEAF } else { budget::LEAF })
        };
        let before = split.work;
        split.advance(&mut run.incumbent, &finish, solver.control).or_end()?;
        run.work += split.work - before;
        run.raise_lower_bound(split.bound());
        run.end_if_closed()
    }
}

impl<'a> Root<'a> {
    fn new(messages: Messages<'a>) -> Self {
        Self {
            messages,
            work: Work::ZERO,
            history: Vec::new(),
            has_stalled: false,
            programme: (None, f64::INFINITY),
        }
    }

    fn cells(&self) -> f64 {
        self.history.last().map_or(f64::INFINITY, |last| last.1)
    }

    fn tighten(&mut self, run: &mut Run) -> Step {
        let tightened = self.messages.tighten(&run.incumbent, run.solver.control);
        if tightened != Err(End::Closed) {
            run.raise_lower_bound(self.messages.bound());
        }
        tightened.or_end()?;
        let work = std::mem::take(&mut self.messages.work);
        (self.work, run.work) = (self.work + work, run.work + work);
        let (bound, cells) = (self.messages.bound(), self.messages.cells());
        if let Some(&(old_bound, old_cells)) = self.history.iter().nth_back(budget::STALL_ROUNDS - 1) {
            self.has_stalled = (bound - old_bound) as f64
                <= budget::SLOW_GAIN * (run.incumbent.cutoff - old_bound) as f64
                && cells >= budget::SLOW_SHRINKING * old_cells;
        }
        self.history.push((bound, cells));
        if run.solver.tuning.heuristics {
            run.offer(self.messages.layout.iter().copied().collect::<Option<_>>());
            run.report();
        }
        run.end_if_closed()
    }

    /// What it would take to go on with tables, if they fit.
    fn work_of_tables(&mut self, run: &Run) -> Option<Work> {
        let (solver, cells) = (run.solver, self.cells());
        if cells < budget::SLOW_SHRINKING * self.programme.1 && !solver.instance.has_capacities() {
            self.programme = (Programme::estimate(solver, &self.messages.domains()), cells);
        }
        let per_cell = match solver.instance.has_capacities() {
            true if self.messages.free_units() > budget::FEW_UNITS => budget::CROWDED_TABLES_PER_CELL,
            true => budget::CAPACITY_TABLES_PER_CELL,
            false => budget::TABLES_PER_CELL,
        };
        let search = (pruning::least_memory(cells) <= solver.working_memory()).then(|| per_cell * cells);
        search.into_iter().chain(self.programme.0).reduce(Work::min)
    }
}
