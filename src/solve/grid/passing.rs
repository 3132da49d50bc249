//! How long to pass messages before tables over the positions that are left take over.

use super::{Grid, Messages, Splitting};
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::Ending;
use crate::solve::driver::{End, Run, Search, Step, Work};
use crate::solve::instance::Domains;
use crate::solve::method::Method;
use crate::solve::tables::{least_memory, programme};

/// Messages have stalled once this many rounds close less than this share of the gap, and keep this share of the cells.
const STALL_ROUNDS: usize = 8;
const SLOW_GAIN: f64 = 0.03;
const SLOW_SHRINKING: f64 = 0.8;
/// With capacities and more units than this, a grid is *crowded*: tables seldom give a proof, and better prices go on
/// leading to better layouts.
const FEW_UNITS: usize = 30;
/// With more units than this, splitting raises the bound but is not expected to end.
const MOST_SPLIT_UNITS: usize = 16;
/// Once they stall, their work beside the heuristic's.
const STALLED_SHARE: f64 = 0.03;
const CROWDED_SHARE: f64 = 0.14;
/// What tables are taken to need for each cell: without capacities, with them, and on a crowded grid.
const TABLES_PER_CELL: [Work; 3] = [Work(30.0), Work(100.0), Work(4000.0)];

/// Bounds and prunes until tables are worth their while. It pauses when it first stalls.
pub(crate) struct MessagePassing<'a> {
    messages: Messages<'a>,
    /// The heuristic that sets the pace once the messages stall.
    heuristic: Method,
    is_crowded: bool,
    has_resumed: bool,
    /// Whether splitting may give a proof where no tables fit.
    may_split: bool,
    stall: Stall,
    /// The work of the programme, if it fits, and the cells that this was worked out for.
    programme: (Option<Work>, f64),
}

/// The bound and the cells after each round.
#[derive(Default)]
pub(crate) struct Stall(Vec<(Cost, f64)>);

impl Stall {
    /// Takes note of a round, and says whether the messages have stalled.
    pub fn follows(&mut self, bound: Cost, cells: f64, cutoff: Cost) -> bool {
        self.0.push((bound, cells));
        self.0.iter().nth_back(STALL_ROUNDS).is_some_and(|&(old_bound, old_cells)| {
            (bound - old_bound) as f64 <= SLOW_GAIN * (cutoff - old_bound) as f64
                && cells >= SLOW_SHRINKING * old_cells
        })
    }
}

impl<'a> MessagePassing<'a> {
    pub fn new(run: &Run, grid: &'a Grid, heuristic: Method) -> Step<Self> {
        let messages = Messages::new(grid, run.solver.control)?;
        let is_crowded = grid.instance.has_capacities() && grid.units.len() > FEW_UNITS;
        Ok(Self {
            messages,
            heuristic,
            is_crowded,
            has_resumed: false,
            may_split: false,
            stall: Stall::default(),
            programme: (None, f64::INFINITY),
        })
    }

    /// Goes on after the pause, with a search on its bound. That seldom gives a proof on a crowded grid.
    pub fn resume(&mut self, run: &Run<'a>, with_tables: fn(&mut Run) -> Step) -> Splitting<'a> {
        let root = (self.messages.grid.has_all_links && !self.is_crowded).then_some(&self.messages);
        let splitting = Splitting::new(run.solver, root, with_tables);
        (self.has_resumed, self.may_split) =
            (true, splitting.is_needed(run) && self.messages.nodes.len() <= MOST_SPLIT_UNITS);
        self.note_proof_needs(run);
        splitting
    }

    /// The positions that are left, if tables over them fit.
    pub fn hand_over(&self, run: &Run) -> Step<Domains> {
        let needs = (run.tables_due == Work::UNLIMITED).then(|| run.solver.held + self.bytes_of_tables());
        run.note_proof_needs(needs);
        needs.map_or_else(|| Ok(self.messages.domains()), |bytes| Err(Ending::NeedsMemory(bytes)))
    }

    fn note_proof_needs(&self, run: &Run) {
        let is_hopeless = self.has_resumed && !self.may_split && run.tables_due == Work::UNLIMITED;
        run.note_proof_needs(is_hopeless.then(|| run.solver.held + self.bytes_of_tables()));
    }

    /// With more memory, more links would be kept, and other positions might be left.
    fn bytes_of_tables(&self) -> Bytes {
        let grid = self.messages.grid;
        least_memory(
            grid.instance,
            if grid.has_all_links { self.messages.cells() } else { grid.instance.cells(grid.domains) },
        )
    }

    /// What it would take to go on with tables, if they fit.
    fn work_of_tables(&mut self, run: &Run, cells: f64) -> Step<Option<Work>> {
        let has_capacities = run.solver.instance.has_capacities();
        // The estimate is made beside the messages, from the positions that are left and their costs.
        let fits = run.solver.holding(self.messages.bytes() + self.messages.bytes_of_domains()).is_ok();
        if cells < SLOW_SHRINKING * self.programme.1 && !has_capacities && fits {
            self.programme = (programme::estimate(run.solver, &self.messages.domains())?, cells);
        }
        let per_cell = TABLES_PER_CELL[usize::from(has_capacities) + usize::from(self.is_crowded)];
        let search = (least_memory(run.solver.instance, cells) <= run.solver.working_memory())
            .then(|| per_cell * cells);
        Ok(search.into_iter().chain(self.programme.0).reduce(Work::min))
    }
}

impl Search for MessagePassing<'_> {
    fn method(&self) -> Method {
        Method::MessagePassing
    }

    /// Its grid has only the links that fit.
    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    /// After a stall, a crowded grid waits for its tables, and a run that persists goes on without any.
    fn is_needed(&self, run: &Run) -> bool {
        let goes_on = if run.tables_due < Work::UNLIMITED { self.is_crowded } else { run.solver.persists };
        run.work() < run.tables_due && (!run.has_stalled || (self.has_resumed && goes_on))
    }

    fn share(&self, run: &Run) -> Option<Work> {
        let share = if self.is_crowded { CROWDED_SHARE } else { STALLED_SHARE };
        run.has_stalled.then(|| run.spent(self.heuristic) * share)
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let tightened = self.messages.tighten(&run.incumbent, run.solver.control);
        if tightened != Err(End::Closed) {
            run.raise_lower_bound(self.messages.bound());
        }
        tightened?;
        let (work, cells) = (std::mem::take(&mut self.messages.work), self.messages.cells());
        run.has_stalled = self.stall.follows(self.messages.bound(), cells, run.incumbent.cutoff);
        run.guide.clone_from(&self.messages.layout);
        if run.solver.admits(Method::Annealing) {
            run.offer_unturned(run.guide.iter().copied().collect::<Option<_>>());
        }
        // Tables take over once as much has been spent without them.
        run.tables_due = self.work_of_tables(run, cells)?.unwrap_or(Work::UNLIMITED);
        self.note_proof_needs(run);
        Ok(work + Work(1.0))
    }
}
