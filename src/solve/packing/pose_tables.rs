//! A plot with few positions as a plain problem, which the programme and the networks can solve: each pose is a
//! position of its own, and each two units that could collide get a link that forbids it. Moves are counted by a
//! chain of further units, whose positions are the counts so far.

use std::collections::BTreeSet;

use super::plot::Plot;
use super::whole::{TALLIES, Whole};
use crate::base::bytes::Bytes;
use crate::geometry::Orientation;
use crate::problem::{FORBIDDEN, Link, PairCosts, Pose, Positions, Problem, Rule, Term, Unit, add};
use crate::shape;
use crate::solve::Ending;
use crate::solve::driver::{Control, Incumbent, Meter, Run, Search, Solver, Step, Stopped, Work};
use crate::solve::instance::Instance;
use crate::solve::method::Method;
use crate::solve::tables::least_memory;

/// A plot is tabulated up to this many cells, if units take room and if not. It is solved so once a solve may take this much for each.
const MOST_CELLS: [f64; 2] = [1e7, 1e8];
const PER_CELL: Work = Work(20.0);

/// Each turn is a solve from the start, and twice as long as the last.
pub(crate) struct PoseTables<'a> {
    plot: &'a Plot<'a>,
    /// How many orientations are in use.
    ways: usize,
    /// How many positions the plain problem has.
    labels: usize,
    cells: f64,
    next_turn: Work,
}

impl<'a> PoseTables<'a> {
    pub fn new(run: &Run, plot: &'a Plot<'a>) -> Self {
        let ways =
            plot.facings.iter().flatten().map(|facing| facing.orientation as usize + 1).max().unwrap_or(1);
        let most_moves = || plot.whole.iter().flat_map(|whole| whole.most_moves).flatten();
        let labels =
            most_moves().map(|most| 2 * (most + 1)).fold(plot.instance.rooms.len() * ways, usize::max);
        let tables = plot.instance.edges.len()
            + plot.site.occupants.len().pow(2) / 2
            + most_moves().count() * plot.unit_count();
        let cells = tables as f64 * (labels as f64).powi(2);
        let most_cells = MOST_CELLS[usize::from(plot.site.occupants.is_empty())];
        let is_small = cells < most_cells && least_memory(plot.instance, cells) < run.solver.working_memory();
        Self {
            plot,
            ways,
            labels,
            cells,
            next_turn: if is_small { PER_CELL * cells + Work(1.0) } else { Work::UNLIMITED },
        }
    }

    /// Those that only counters have are the first pose again.
    fn pose(&self, label: usize) -> Pose {
        let label = if self.is_a_pose(label) { label } else { 0 };
        Pose::new(label / self.ways, Orientation::ALL[label % self.ways])
    }

    fn is_a_pose(&self, label: usize) -> bool {
        label < self.plot.instance.rooms.len() * self.ways
    }

    /// Adds a counter after each unit that a tally counts, and returns the number of units. A counter's position is twice
    /// the moves so far, plus one if its own unit has moved.
    fn add_counters(&self, whole: &Whole, order: &[usize], terms: &mut Vec<Term>) -> usize {
        let (problem, labels, mut units) = (&self.plot.instance.problem, self.labels, order.len());
        let condition = |holds: &dyn Fn(usize, usize) -> bool| {
            PairCosts::from_fn(labels, labels, |row, column| if holds(row, column) { 0 } else { FORBIDDEN })
        };
        for (tally, most) in (0..TALLIES).filter_map(|tally| Some((tally, whole.most_moves[tally]?))) {
            let counted =
                Vec::from_iter(order.iter().copied().filter(|&unit| problem.homes(unit)[tally].is_some()));
            let follows = condition(&|before, own| own / 2 == before / 2 + own % 2);
            for (index, &unit) in counted.iter().enumerate() {
                let cost = |label: usize| match label / 2 {
                    moves if moves > most.min(index + 1) || (index == 0 && moves != label % 2) => FORBIDDEN,
                    moves if tally == 0 && index + 1 == counted.len() => whole.of_moves(moves),
                    _ => 0,
                };
                let costs = condition(&|label, own| whole.moves(unit, self.pose(label))[tally] == own % 2);
                terms.push(Term::Position { unit: units, costs: (0..labels).map(cost).collect() });
                terms.push(Term::Pairs(Link { from: unit, to: units, costs }));
                terms.extend(
                    (index > 0)
                        .then(|| Term::Pairs(Link { from: units - 1, to: units, costs: follows.clone() })),
                );
                units += 1;
            }
        }
        let is_counted = whole.most_moves[0].is_some() && problem.existing().next().is_some();
        let uncounted =
            whole.terms().iter().filter(|term| !term.reads_only_moves()).map(|term| term.cost_range()[0]);
        let rest = uncounted.fold(if is_counted { 0 } else { whole.of_moves(0) }, add);
        terms.push(Term::Position { unit: 0, costs: vec![rest; labels].into() });
        units
    }

    /// It has every layout of the plot, at the same total but for the terms that read its box or its top. It has more only where units that face different ways share
    /// a position with a capacity.
    fn problem(&self, order: &[usize], control: &Control) -> Result<Problem, Stopped> {
        let (plot, instance, count) = (self.plot, self.plot.instance, self.labels);
        let own = |unit: usize| {
            let cost = |label: usize| match self.pose(label) {
                pose if self.is_a_pose(label) && plot.allows(unit, pose) => plot.cost(unit, pose),
                _ => FORBIDDEN,
            };
            Term::Position { unit, costs: (0..count).map(cost).collect() }
        };
        let mut pairs: BTreeSet<[usize; 2]> =
            instance.edges.iter().map(|edge| [edge.first, edge.second]).collect();
        for (index, &b) in plot.site.occupants.iter().enumerate() {
            let others = plot.site.occupants[..index]
                .iter()
                .filter(|&&a| plot.site.clearance_between(a, b, true).is_some());
            pairs.extend(others.map(|&a| [a, b]));
        }
        let meter = &mut Meter::new(control, Work::UNLIMITED);
        let link = |[from, to]: [usize; 2]| {
            let pipe = plot.pipe_between(from, to);
            let cost = |row, column| match [self.pose(row), self.pose(column)] {
                [a, b] if plot.collide([from, to], [a, b]) => FORBIDDEN,
                [a, b] if a.position == b.position && instance.clash(from, to, a.position) => FORBIDDEN,
                [a, b] => pipe.map_or(0, |pipe| plot.pipe_cost(pipe, a, b)),
            };
            let mut costs = Vec::with_capacity(count * count);
            for row in 0..count {
                meter.spend(Work(10.0 * count as f64))?;
                costs.extend((0..count).map(|column| cost(row, column)));
            }
            Ok(Term::Pairs(Link { from, to, costs: PairCosts::dense(count, count, costs) }))
        };
        let mut terms = (0..plot.unit_count())
            .map(own)
            .map(Ok)
            .chain(pairs.into_iter().map(link))
            .collect::<Result<_, Stopped>>()?;
        let all =
            plot.whole.as_ref().map_or(order.len(), |whole| self.add_counters(whole, order, &mut terms));
        let size = |unit: usize| instance.problem.units().get(unit).map_or(0, |unit| unit.size);
        let units = (0..all).map(|unit| Unit { size: size(unit), ..Unit::default() }).collect();
        let capacities =
            (0..count).map(|label| instance.problem.capacities()[self.pose(label).position]).collect();
        Ok(Problem::new(
            Positions { count, ..Positions::default() },
            units,
            terms,
            vec![Rule::Capacities(capacities)],
        ))
    }
}

impl Search for PoseTables<'_> {
    fn method(&self) -> Method {
        Method::PoseTables
    }

    /// The plain problem, and its instance.
    fn bytes(&self, _: &Run) -> Bytes {
        let tables = self.cells / self.labels.pow(2) as f64;
        Bytes(if self.next_turn < Work::UNLIMITED { 8.0 * self.cells + 400.0 * tables } else { 0.0 })
    }

    fn least_turn(&self, _: &Run) -> Work {
        self.next_turn
    }

    fn advance(&mut self, run: &mut Run, owed: Work) -> Step<Work> {
        // Its collisions say far more than a capacity would, so they stay links.
        let (problem, count) = (&self.problem(run.solver.order, run.solver.control)?, self.plot.unit_count());
        let instance = &Instance::within(problem, f64::INFINITY, &mut run.solver.budget());
        let sizes = Vec::from_iter((0..problem.units().len()).map(|unit| problem.allowed(unit).count()));
        let own_order = (sizes.len() > count).then(|| shape::any(&problem.graph(), &sizes).order);
        let solver = Solver {
            instance,
            order: own_order.as_deref().unwrap_or(run.solver.order),
            most_work: owed,
            ..run.solver.aside()
        };
        let outcome =
            solver.solve(&instance.domains(), Incumbent::below(instance, Some(run.incumbent.cutoff)));
        run.raise_lower_bound(if outcome.has_no_layout() { run.incumbent.cutoff } else { outcome.bound });
        run.offer(
            outcome
                .layout
                .map(|layout| layout[..count].iter().map(|label| self.pose(label.position)).collect()),
        );
        // Only a solve that ran out of work could give more the next time.
        self.next_turn = if outcome.ending == Ending::Stopped { owed * 2.0 } else { Work::UNLIMITED };
        Ok(owed + Work(1.0))
    }
}
