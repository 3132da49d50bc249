//! The strategy of `--method auto`: what is tried, in what order, and with what share of the work.
//!
//! Each `?` leaves as soon as the solve has ended, by a proof or a stop. Reaching the end is giving up.

use super::driver::{Incumbent, Run, Search, Shared, Solver, Step, Work};
use super::grid::{self, Grid, MessagePassing, Nudging};
use super::instance::Domains;
use super::local_search::{self, Annealing};
use super::method::{Method, Support};
use super::packing::{
    self, CostTables, Enumeration, Landscape, Plot, PoseAnnealing, PoseTables, RowBounds, RowSearch, Rows,
    Sides,
};
use super::qap::{self, FlowSearch, Flows, Population};
use super::tables::{self, ArcSearch, Branching, DualAscent, SparseProgramme, programme};
use super::{Ending, Outcome, pigeonholes};
use crate::base::bytes::Bytes;

/// The heuristic's share beside message passing, and beside branching at first. That falls off over so much work, since
/// the longer an incumbent stands, the likelier it is optimal.
const BESIDE_MESSAGES: f64 = 0.1;
const BESIDE_BRANCHING: f64 = 0.15;
const FALLS_OFF: Work = Work(2e10);
/// Once messages stall, the work of splitting areas beside the heuristic's.
const SPLITTING_SHARE: f64 = 6.0;
/// With capacities the heuristic goes first, for about what building a network and sweeping it takes.
const FIRST_PER_CELL: Work = Work(20.0);
/// While the best layout without capacities breaks them, more than this would only buy a weak bound.
const WITHOUT_CAPACITIES: Work = Work(2e8);
/// About what a pass of messages takes for each link and position. If it takes long and the links form a
/// ring, a layout does not wait for it.
const PASS_PER_CELL: Work = Work(20.0);
const LONG_PASS: Work = Work(5e7);
/// A search on the Gilmore-Lawler bound of more than this, about a day, is left to the stronger bounds.
const IN_REACH: Work = Work(1e14);

/// Where units stand in rows, the work of searching their orders beside annealing's, and that of their bounds beside it.
const ROWS_SHARE: f64 = 16.0;
const ROW_BOUNDS_SHARE: f64 = 0.3;

/// Annealing goes before the tables of a plot for this share of their work, if that is so much.
const BEFORE_TABLES: f64 = 0.25;
const LEAST_BEFORE_TABLES: Work = Work(5e7);

/// With dense links among more units than this, only few poses leave a proof within reach of a search.
const MOST_DENSE_UNITS: usize = 10;
const FEW_POSES: usize = 1000;

impl Solver<'_> {
    pub fn solve(self, domains: &Domains, incumbent: Incumbent) -> Outcome {
        Run::new(self, domains, incumbent).follow(|run| with_last_resort(run, pursue))
    }
}

/// Even a solve that is stopped at once has a layout, if one is easily had.
fn with_last_resort(run: &mut Run, strategy: fn(&mut Run) -> Step) -> Step {
    let step = strategy(run);
    if step != Err(Ending::Proved)
        && run.incumbent.layout.is_none()
        && run.solver.instance.support(Method::Annealing) == Support::Exact
    {
        local_search::offer_start(run);
        local_search::offer_greedy(run);
    }
    step
}

fn pursue(run: &mut Run) -> Step {
    if run.solver.instance.support(Method::Branching) == Support::Exact {
        with_positions(run)
    } else {
        with_poses(run)
    }
}

pub(super) fn with_positions(run: &mut Run) -> Step {
    let Some(flows) = &Flows::dense(run.solver, run.domains) else {
        return in_general(run, &mut Annealing::new(run));
    };
    run.reserve(flows.bytes())?;
    // One unit a position on dense flows. The tabu search goes on as the heuristic of whatever follows.
    local_search::offer_start(run);
    qap::bound(run, flows)?;
    let population = &mut Population::new(flows);
    run.share_out([population])?;
    if let Some(search) = &mut FlowSearch::new(run, flows) {
        run.share_out([search])?;
        let estimate = search.estimate(&run.incumbent);
        if estimate < IN_REACH {
            // Where units have costs of their own, the stronger bounds win, and mostly in a moment.
            let most_work = (estimate * 0.3).min(Work(1e9)).max(estimate * 0.03);
            let solver = Solver { most_work, persists: false, ..run.solver };
            run.delegate(solver, run.domains, |run| in_general(run, population));
            run.note_proof_needs(None);
            run.check()?;
            search.allowance = Work::UNLIMITED;
            run.share_out([search])?;
        }
    }
    in_general(run, population)
}

fn in_general(run: &mut Run, heuristic: &mut dyn Search) -> Step {
    pigeonholes::bound(run)?;
    if !grid::is_large(run.solver, run.domains) {
        return with_tables(run, heuristic);
    }
    let instance = run.solver.instance;
    let pass = PASS_PER_CELL * (instance.edges.len() * instance.rooms.len()) as f64;
    if pass > LONG_PASS && instance.edges.len() >= instance.units.len() {
        local_search::offer_start(run);
        local_search::offer_greedy(run);
        run.go_first(heuristic, pass * BESIDE_MESSAGES)?;
    }
    if instance.has_capacities() {
        without_capacities(run, grid::solve_exactly)?;
    } else {
        grid::solve_exactly(run)?;
    }
    local_search::offer_start(run);
    without_tables(run, heuristic)
}

/// Tables over pairs of positions wait until few positions are left.
fn without_tables(run: &mut Run, heuristic: &mut dyn Search) -> Step {
    if let Err(Ending::NeedsMemory(needs)) = grid::fits(run.solver, run.domains) {
        return without_bounds(run, heuristic, needs);
    }
    let solver = run.solver;
    run.reserve(grid::own_bytes(solver.instance))?;
    let domains = pass_messages(run, heuristic)?;
    Err(run.delegate(Solver { start: None, ..solver }, &domains, |run| with_tables(run, heuristic)).ending)
}

/// Where not even messages fit, the heuristic goes on by itself, if that does.
fn without_bounds(run: &mut Run, heuristic: &mut dyn Search, needs: Bytes) -> Step {
    local_search::offer_greedy(run);
    run.note_proof_needs(Some(needs));
    if run.solver.persists {
        run.go_first(heuristic, Work::UNLIMITED)?;
    }
    Err(Ending::NeedsMemory(needs))
}

/// Returns the positions that are left.
fn pass_messages(run: &mut Run, heuristic: &mut dyn Search) -> Step<Domains> {
    let grid = &Grid::fitting(run.solver, run.domains);
    let (pace, nudging) = (heuristic.method(), &mut Nudging::default());
    let messages = &mut MessagePassing::new(run, grid, pace)?;
    // Once the messages stall, the heuristic sets the pace.
    let share = |run: &Run| (!run.has_stalled).then(|| run.spent(Method::MessagePassing) * BESIDE_MESSAGES);
    run.share_out([messages, &mut Shared(heuristic, &share), nudging])?;
    if run.work() < run.tables_due {
        let splitting = &mut messages.resume(run, |run| with_tables(run, &mut Annealing::new(run)));
        let beside_heuristic = |run: &Run| Some(run.spent(pace) * SPLITTING_SHARE);
        let splitting = &mut Shared(splitting, &beside_heuristic);
        run.share_out([messages, splitting, &mut Shared(heuristic, &share), nudging])?;
    }
    messages.hand_over(run)
}

fn with_tables(run: &mut Run, heuristic: &mut dyn Search) -> Step {
    if run.solver.instance.has_capacities() {
        without_capacities(run, pursue)?;
    }
    // The programme is the sure way. Where it can run, all else gets a share of its work, to make it smaller.
    run.programme_work = programme::estimate(run.solver, run.domains)?;
    let is_cramped = tables::least_memory(run.solver.instance, run.solver.instance.cells(run.domains))
        > run.solver.working_memory();
    if run.programme_work.is_some() && (is_cramped || !DualAscent::is_worth_trying(run)?) {
        return programme::finish(run);
    }
    // Bounds need an incumbent to prune against, and a refusal for memory still shows one. The caller's comes only
    // now, so that it sways no tie of the plain programme.
    local_search::offer_start(run);
    if run.solver.admits(Method::Annealing) {
        local_search::offer_greedy(run);
    }
    if is_cramped {
        return without_tables(run, heuristic);
    }
    prune_and_branch(run, heuristic)?;
    programme::finish(run)
}

fn prune_and_branch(run: &mut Run, heuristic: &mut dyn Search) -> Step {
    // Without capacities, dual ascent finds layouts of its own. With them, the heuristic gets as much as it does.
    let (instance, first) = (run.solver.instance, FIRST_PER_CELL * run.solver.instance.cells(run.domains));
    let share = |run: &Run| {
        let at_the_root =
            if instance.has_capacities() { first + run.spent(Method::DualAscent) } else { Work::ZERO };
        let searched = run.spent(Method::Branching);
        Some(at_the_root + searched * (BESIDE_BRANCHING / (1.0 + searched / FALLS_OFF)))
    };
    let (heuristic, arcs) = (&mut Shared(heuristic, &share), &mut ArcSearch::new(run.solver));
    run.share_out([heuristic, arcs])?;
    let mut ascent = DualAscent::new(run)?;
    run.share_out([&mut ascent, heuristic])?;
    let domains = &run.open_domains().clone();
    if let Some(sparse) = &mut SparseProgramme::new(run, domains) {
        run.share_out([sparse])?;
    }
    ascent.go_to_the_end(run);
    run.share_out([arcs, &mut ascent, heuristic])?;
    let Some(mut branching) = Branching::new(run, ascent.network)? else { return Ok(()) };
    run.share_out([&mut branching, arcs, heuristic])
}

/// The optimum without capacities is a lower bound, and the answer if it happens to fit.  It goes on for as long as
/// its best layout does.
fn without_capacities(run: &mut Run, strategy: fn(&mut Run) -> Step) -> Step {
    let (instance, mut most_work) = (&run.solver.instance.relaxed(), WITHOUT_CAPACITIES);
    loop {
        let (solver, before) = (Solver { instance, most_work, ..run.solver.aside() }, run.incumbent.cutoff);
        let outcome = run.delegate(solver, run.domains, |run| with_last_resort(run, strategy));
        run.check()?;
        let fits = run.incumbent.cutoff < before && run.incumbent.layout == outcome.layout;
        if !fits || outcome.ending != Ending::Stopped || most_work > run.work_left() {
            return Ok(());
        }
        most_work = most_work * 16.0;
    }
}

/// Where units take room, every two exclude each other, so there is no programme to fall back on. Annealing sets the
/// pace, in ever longer turns, and the searches that suit the plot have their shares until one has a proof.
fn with_poses(run: &mut Run) -> Step {
    let (instance, domains, control) = (run.solver.instance, run.domains, run.solver.control);
    let plot = &run.prepare(|budget| Plot::new(instance, domains, None, budget))?;
    let bounds = &packing::begin(run, plot)?;
    // A short solve must not spend all of its time on tables.
    let (first, mut annealing) = (packing::preparation(plot) * BEFORE_TABLES, PoseAnnealing::new(plot));
    let anneals = run.takes_on(&annealing);
    if first > LEAST_BEFORE_TABLES && annealing.is_needed(run) {
        run.go_first(&mut annealing, first)?;
    }
    let memory = run.solver.working_memory();
    let tables = run.prepare_if_it_fits(|budget| CostTables::new(plot, bounds, memory, budget, control))?;
    let sides = &Sides::new(tables.as_ref());
    sides.begin(run)?;
    let rows = tables.as_ref().map_or(Ok(None), |tables| Rows::new(tables, bounds, control))?;
    if let Some(tables) = tables.as_ref().filter(|_| run.solver.admits(Method::Stars)) {
        packing::count_neighbours(run, tables, bounds)?;
    }
    // On a large plant the bound soon stalls, while layouts still gain.
    let is_hopeless =
        plot.has_dense_links() && run.domains.len() > MOST_DENSE_UNITS && plot.most_poses() > FEW_POSES;
    let proving = if is_hopeless { 0.1 } else { (16.0 / run.domains.len() as f64).clamp(0.2, 1.5) };
    // Beside a search on sides that can finish, the searches that suit any plot are worth a little where units have
    // few poses, since it does badly on costs with no pattern.
    let general = || match (sides.may_prove(), plot.most_poses()) {
        (false, ..=FEW_POSES) => 1.0,
        (true, ..=FEW_POSES) | (false, _) => 0.125,
        (true, _) => 0.0,
    };
    let paced = |run: &Run| run.spent(Method::PoseAnnealing) * proving;
    let in_rows = |run: &Run| Some(run.spent(Method::PoseAnnealing) * ROWS_SHARE);
    let row_bounds = &mut RowBounds::new(run, rows.as_ref());
    run.share_out([
        &mut annealing.beside(sides),
        &mut Shared(&mut RowSearch::new(rows.as_ref()), &in_rows),
        &mut Shared(row_bounds, &|run| Some(run.spent(Method::RowSearch) * ROW_BOUNDS_SHARE)),
        &mut Shared(&mut { sides }, &|run| Some(paced(run))),
        &mut Shared(&mut PoseTables::new(run, plot), &|run| {
            Some(
                [Method::PoseAnnealing, Method::Sides, Method::Enumeration]
                    .map(|method| run.spent(method))
                    .into_iter()
                    .sum::<Work>()
                    * general(),
            )
        }),
        &mut Shared(&mut Enumeration::new(run, plot, bounds), &|run| Some(paced(run) * general())),
    ])?;
    // With no room for annealing, nothing sets the pace.
    run.solver.holding(if anneals { Bytes::ZERO } else { Landscape::bytes(plot) }).map(drop)
}
