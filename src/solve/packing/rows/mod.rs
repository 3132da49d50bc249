//! The methods for plots so narrow that units stand in one row, or a few. A layout is then little more than an order.

mod betweenness;
mod lanes;
mod order;
mod subsets;

mod view;

use rayon::prelude::*;

use self::betweenness::Betweenness;
use self::subsets::Subsets;
pub(crate) use self::view::Rows;
use super::plot::Draft;
use crate::base::bytes::Bytes;
use crate::solve::driver::{Meter, Run, Search, Step, Work, seeded};
use crate::solve::method::Method;

/// The first turn and the longest. Each is twice as long as the last.
const TURNS: [Work; 2] = [Work(4e6), Work(4e9)];
/// The tasks of a turn: fixed, so that threads change nothing.
const TASKS: u64 = 2;
/// With more to choose than an order, the share of a task that goes into the order.
const ORDER_SHARE: f64 = 0.15;

/// Betweenness gets no more than this share of the work of the programme over subsets.
const BEFORE_SUBSETS: f64 = 0.1;
const NEAR_PROOF: Work = Work(1e10);

/// Finds a good order for one row, deals it out to the rows and anneals it there, and places the result exactly.
pub(crate) struct RowSearch<'a> {
    rows: Option<&'a Rows<'a>>,
    tasks_run: u64,
}

impl<'a> RowSearch<'a> {
    pub fn new(rows: Option<&'a Rows<'a>>) -> Self {
        Self { rows, tasks_run: 0 }
    }
}

impl Search for RowSearch<'_> {
    fn method(&self) -> Method {
        Method::RowSearch
    }

    /// Each task has tables over every two units in every two lanes.
    fn bytes(&self, _: &Run) -> Bytes {
        self.rows.map_or(Bytes::ZERO, |rows| {
            Bytes(32.0 * (rows.lengths.len() * rows.lane_count()).pow(2) as f64) * TASKS as f64
        })
    }

    fn least_turn(&self, run: &Run) -> Work {
        self.rows.map_or(Work::UNLIMITED, |_| (run.spent(self.method()) / 2.0).max(TURNS[0]).min(TURNS[1]))
    }

    fn advance(&mut self, run: &mut Run, owed: Work) -> Step<Work> {
        let (Some(rows), control) = (self.rows, run.solver.control) else { return Ok(owed) };
        let (each, cutoff) = (owed.min(TURNS[1]) / TASKS as f64, rows.tables.plot.cutoff(&run.incumbent));
        let spent = run.spent(self.method());
        let ordering = if rows.is_plain() { each } else { each * ORDER_SHARE };
        let task = |seed: u64| {
            let random = &mut seeded(seed);

            let order = order::search(rows, random, &mut Meter::new(control, ordering));
            let holds = lanes::arrange(rows, &order, random, &mut Meter::new(control, each - ordering));
            rows.placed(&holds, cutoff, spent, control)
        };
        let seeds = Vec::from_iter(self.tasks_run..self.tasks_run + TASKS);
        self.tasks_run += TASKS;
        let mut drafts: Vec<Draft> = seeds.into_par_iter().with_max_len(1).flat_map_iter(task).collect();
        drafts.sort_by_key(|draft| draft.cost);
        run.offer(drafts.into_iter().map(|draft| draft.poses));
        Ok(each * TASKS as f64)
    }
}

/// The bound from which unit is between which, and then for one row the programme over subsets, if that fits.
pub(crate) struct RowBounds<'a> {
    rows: Option<&'a Rows<'a>>,
    betweenness: Option<Betweenness<'a>>,
    subsets: Option<Subsets<'a>>,
}

impl<'a> RowBounds<'a> {
    pub fn new(run: &Run, rows: Option<&'a Rows<'a>>) -> Self {
        let memory = run.solver.working_memory();
        let betweenness = rows.and_then(|rows| Betweenness::new(rows, memory));
        let left = memory - betweenness.as_ref().map_or(Bytes::ZERO, Betweenness::bytes);
        Self { rows, betweenness, subsets: rows.and_then(|rows| Subsets::new(rows, left)) }
    }
}

impl Search for RowBounds<'_> {
    fn method(&self) -> Method {
        Method::RowBounds
    }

    fn bytes(&self, _: &Run) -> Bytes {
        self.betweenness.iter().map(Betweenness::bytes).chain(self.subsets.iter().map(Subsets::bytes)).sum()
    }

    /// A proof that is near gets more than the strategy's share.
    fn share(&self, run: &Run) -> Option<Work> {
        self.subsets
            .as_ref()
            .filter(|subsets| subsets.work() < NEAR_PROOF)
            .map(|_| run.spent(Method::RowSearch) * 4.0)
    }

    fn is_needed(&self, _: &Run) -> bool {
        self.betweenness.is_some() || self.subsets.is_some()
    }

    fn least_turn(&self, run: &Run) -> Work {
        if self.is_needed(run) { TURNS[0] * run.solver.tuning.dive_work } else { Work::UNLIMITED }
    }

    fn advance(&mut self, run: &mut Run, owed: Work) -> Step<Work> {
        let (Some(rows), control) = (self.rows, run.solver.control) else { return Ok(owed) };
        let (plot, mut meter) = (rows.tables.plot, Meter::new(control, owed));
        if let Some(betweenness) = &mut self.betweenness {
            let (bound, goes_on) = betweenness.sweep(&mut meter, control)?;
            run.raise_lower_bound(plot.reported_bound(bound, &run.incumbent, false));
            let is_cheap = self
                .subsets
                .as_ref()
                .is_none_or(|subsets| run.spent(self.method()) < subsets.work() * BEFORE_SUBSETS);
            self.betweenness = self.betweenness.take().filter(|_| goes_on && is_cheap);
        } else if let Some((bound, order)) =
            self.subsets.as_mut().and_then(|subsets| subsets.advance(&mut meter))
        {
            self.subsets = None;
            let holds = lanes::arrange(rows, &order, &mut seeded(0), &mut Meter::new(control, Work::ZERO));
            run.offer(
                rows.placed(&holds, plot.cutoff(&run.incumbent), Work::UNLIMITED, control)
                    .into_iter()
                    .map(|draft| draft.poses),
            );
            run.raise_lower_bound(plot.reported_bound(bound, &run.incumbent, false));
        }
        Ok(meter.spent + Work(1.0))
    }
}
