//! A plot with few positions as a plain problem, which the programme and the networks can solve: each pose is a
//! position of its own, and each two units that could collide get a link that forbids it.

use std::collections::BTreeSet;

use super::plot::Plot;
use crate::geometry::Orientation;
use crate::problem::{FORBIDDEN, Link, PairCosts, Pose, Positions, Problem, Rule, Term, Unit};
use crate::solve::Ending;
use crate::solve::driver::{Incumbent, Run, Search, Solver, Step, Work};
use crate::solve::instance::Instance;
use crate::solve::method::Method;
use crate::solve::tables::least_memory;

/// A plot is tabulated up to this many cells, and solved so once a solve may take this much for each.
const MOST_CELLS: f64 = 1e7;
const PER_CELL: Work = Work(20.0);

/// Each turn is a solve from the start, and twice as long as the last.
pub(crate) struct PoseTables<'a> {
    plot: &'a Plot<'a>,
    /// How many orientations are in use.
    ways: usize,
    next_turn: Work,
}

impl<'a> PoseTables<'a> {
    pub fn new(run: &Run, plot: &'a Plot<'a>) -> Self {
        let ways =
            plot.facings.iter().flatten().map(|facing| facing.orientation as usize + 1).max().unwrap_or(1);
        let tables = plot.instance.edges.len() + plot.site.occupants.len().pow(2) / 2;
        let cells = tables as f64 * ((plot.instance.rooms.len() * ways) as f64).powi(2);
        let is_small = cells < MOST_CELLS && least_memory(cells) < run.solver.working_memory();
        Self { plot, ways, next_turn: if is_small { PER_CELL * cells + Work(1.0) } else { Work::UNLIMITED } }
    }

    fn pose(&self, label: usize) -> Pose {
        Pose::new(label / self.ways, Orientation::ALL[label % self.ways])
    }

    /// It has every layout of the plot, at the same total. It has more only where units that face different ways share
    /// a position with a capacity.
    fn problem(&self) -> Problem {
        let (plot, instance, count) =
            (self.plot, self.plot.instance, self.plot.instance.rooms.len() * self.ways);
        let own = |unit: usize| {
            let cost = |pose: Pose| if plot.allows(unit, pose) { plot.cost(unit, pose) } else { FORBIDDEN };
            Term::Position { unit, costs: (0..count).map(|label| cost(self.pose(label))).collect() }
        };
        let mut pairs: BTreeSet<[usize; 2]> =
            instance.edges.iter().map(|edge| [edge.first, edge.second]).collect();
        for (index, &b) in plot.site.occupants.iter().enumerate() {
            let others = plot.site.occupants[..index]
                .iter()
                .filter(|&&a| plot.site.clearance_between(a, b, true).is_some());
            pairs.extend(others.map(|&a| [a, b]));
        }
        let link = |[from, to]: [usize; 2]| {
            let pipe = plot.pipes[from].iter().find(|pipe| pipe.other == to);
            let cost = |row, column| match [self.pose(row), self.pose(column)] {
                [a, b] if plot.collide([from, to], [a, b]) => FORBIDDEN,
                [a, b] if a.position == b.position && instance.clash(from, to, a.position) => FORBIDDEN,
                [a, b] => pipe.map_or(0, |&pipe| plot.pipe_cost(pipe, a, b)),
            };
            Term::Pairs(Link { from, to, costs: PairCosts::from_fn(count, count, cost) })
        };
        let terms = (0..plot.unit_count()).map(own).chain(pairs.into_iter().map(link)).collect();
        let units =
            instance.problem.units().iter().map(|unit| Unit { size: unit.size, ..Unit::default() }).collect();
        let capacities = (0..count).map(|label| instance.problem.capacities()[label / self.ways]).collect();
        Problem::new(
            Positions { count, ..Positions::default() },
            units,
            terms,
            vec![Rule::Capacities(capacities)],
        )
    }
}

impl Search for PoseTables<'_> {
    fn method(&self) -> Method {
        Method::PoseTables
    }

    fn least_turn(&self, _: &Run) -> Work {
        self.next_turn
    }

    fn advance(&mut self, run: &mut Run, owed: Work) -> Step<Work> {
        // Its collisions say far more than a capacity would, so they stay links.
        let instance = &Instance::with_rules_as_capacities(&self.problem(), f64::INFINITY);
        let solver = Solver { instance, most_work: owed, ..run.solver.aside() };
        let outcome =
            solver.solve(&instance.domains(), Incumbent::below(instance, Some(run.incumbent.cutoff)));
        run.raise_lower_bound(if outcome.has_no_layout() { run.incumbent.cutoff } else { outcome.bound });
        run.offer(
            outcome.layout.map(|layout| layout.iter().map(|label| self.pose(label.position)).collect()),
        );
        // Only a solve that ran out of work could give more the next time.
        self.next_turn = if outcome.ending == Ending::Stopped { owed * 2.0 } else { Work::UNLIMITED };
        Ok(owed + Work(1.0))
    }
}
