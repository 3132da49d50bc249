//! Depth-first search with soft arc consistency: weak bounds, but nodes so cheap that it wins where dual ascent gains
//! little, as with margins between values.
//!
//! A node of the driver's tree is a whole searcher, which undoes its changes from a trail. After a dive it may hand its
//! shallowest open branches to new ones.

mod branching;
mod links;
mod propagate;
mod searcher;
mod state;
mod tables;
#[cfg(test)]
mod tests;

use self::searcher::Searcher;
use self::tables::Tables;
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::driver::branch::{Dive, Frontier, Open, Round, Tree};
use crate::solve::driver::{Control, End, Incumbent, Run, Search, Solver, Step, Work};
use crate::solve::method::Method;

/// Its work beside that of the other bounds, where they are no better than its own and where far better.
const MOST_SHARE: f64 = 6.0;
const LEAST_SHARE: f64 = 0.1;
/// Once they have begun they are taken to have done this much, about a fifth of a sweep of triangles.
const HEAD_START_PER_CELL: Work = Work(40.0);
/// It gets this much whatever its share, unless positions are dropping fast. On few cells it does so before a network
/// is built, which can take as long as its whole search.
const LEAST_WORK: Work = Work(4e7);
const FEW_CELLS: f64 = 3e5;
/// Its share of the programme's work is all lost on random costs, so it is small unless that is longer than this.
const LONG: Work = Work(2e9);

pub(crate) struct ArcSearch<'a> {
    solver: Solver<'a>,
    search: Option<(ArcTree<'a>, Frontier<Box<Searcher>>)>,
    /// The bound after the first round.
    root_bound: Option<Cost>,
}

struct ArcTree<'a> {
    tables: Tables<'a>,
    control: &'a Control,
    /// How many branches each searcher hands over after this round.
    spare: usize,
}

impl<'a> ArcSearch<'a> {
    pub fn new(solver: Solver<'a>) -> Self {
        Self { solver, search: None, root_bound: None }
    }

    fn needs_tables(&self, run: &Run) -> bool {
        self.search.as_ref().is_none_or(|(tree, _)| tree.tables.is_coarse_for(run.incumbent.cutoff))
    }
}

impl Search for ArcSearch<'_> {
    fn method(&self) -> Method {
        Method::ArcConsistency
    }

    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    fn share(&self, run: &Run) -> Option<Work> {
        let (cells, ascent) = (self.solver.instance.cells(run.open_domains()), run.spent(Method::DualAscent));
        let is_long = run.programme_work.is_none_or(|work| work > LONG);
        let is_over = self.search.as_ref().is_some_and(|(_, frontier)| frontier.is_empty());
        if !self.solver.suits(self.method())
            || is_over
            || (ascent == Work::ZERO && !(is_long && cells < FEW_CELLS))
        {
            return Some(Work::ZERO);
        }
        let others = (ascent + run.spent(Method::Branching)).max(HEAD_START_PER_CELL * cells);
        // The more of the gap that the other bounds close beyond its own, the less it gets.
        let gap = |bound| run.incumbent.cutoff.abs_diff(bound) as f64;
        let left = self.root_bound.map_or(1.0, |bound| gap(run.lower_bound()) / gap(bound).max(1.0));
        let share = if ascent > Work::ZERO {
            others * (MOST_SHARE * left).clamp(LEAST_SHARE, MOST_SHARE)
        } else {
            Work::ZERO
        };
        let most = run.programme_work.map_or(Work::UNLIMITED, |work| work * if is_long { 0.1 } else { 0.02 });
        Some(share.max(if run.prunes_well { Work::ZERO } else { LEAST_WORK }).min(most))
    }

    /// A quarter of the memory is for its tables, and another for its searchers.
    fn least_turn(&self, run: &Run) -> Work {
        if !self.needs_tables(run) {
            return Work::ZERO;
        }
        let needs = Tables::needs(self.solver.instance, run.open_domains());
        needs
            .filter(|needs| needs.0 < self.solver.working_memory() / 4.0)
            .map_or(Work::UNLIMITED, |needs| needs.1)
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let (solver @ Solver { instance, control, .. }, spent) = (self.solver, run.spent(self.method()));
        let needs_tables = self.needs_tables(run);
        let Some((tree, frontier)) = self.search.as_mut().filter(|_| !needs_tables) else {
            let (work, tables) =
                (self.least_turn(run), Tables::new(instance, run.open_domains(), run.incumbent.cutoff));
            let (searcher, tree) = (Box::new(Searcher::new(&tables)), ArcTree { tables, control, spare: 0 });
            let frontier = Frontier::new(instance.least, searcher);
            (self.search, self.root_bound) = (Some((tree, frontier)), None);
            return Ok(work + Work(1.0));
        };
        // One searcher alone learns where the failures are, and finds a good layout for the others.
        let fitting = solver.working_memory() / 8.0 / tree.tables.searcher_bytes();
        let wanted = ((spent / Work(1e7 * solver.tuning.dive_work)).min(fitting) as usize).clamp(1, 8);
        tree.spare = wanted.saturating_sub(frontier.len()).div_ceil(frontier.len());
        let work = frontier.advance(
            tree,
            &mut run.incumbent,
            Round::of(frontier.len(), solver.dive_length(spent)),
            control,
        );
        self.root_bound = self.root_bound.or(Some(frontier.bound()));
        run.raise_lower_bound(frontier.bound());
        Ok(work)
    }
}

impl Tree for ArcTree<'_> {
    type Node = Box<Searcher>;
    type Best = Incumbent;

    fn expand(
        &self,
        Open { node: mut searcher, .. }: Open<Self::Node>,
        dive: &mut Dive<Self>,
    ) -> Result<(), End> {
        searcher.run(self, dive);
        let others =
            Vec::from_iter(std::iter::from_fn(|| searcher.hand_over()).take(self.spare).map(Box::new));
        for node in others.into_iter().chain([searcher]) {
            dive.stack.extend(node.bound(&self.tables).map(|bound| Open { bound, depth: 0, node }));
        }
        Ok(())
    }
}
