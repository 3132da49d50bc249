//! Simulated annealing over positions, restarted for twice as long each time.

use rand::{Rng, RngExt};
use rayon::prelude::*;

use super::crowded::{CrowdedWalk, is_crowded};
use super::moves::Moves;
use super::walk::{self, PositionWalk};
use super::{best_fit, completed};
use crate::base::bytes::Bytes;
use crate::solve::driver::anneal::anneal;
use crate::solve::driver::{Meter, Random, Run, Search, Solver, Step, Work, seeded};
use crate::solve::instance::Domains;
use crate::solve::method::Method;

/// Temperatures, as shares of the cost of a step: the range that annealing starts in, and where it ends.
const HOT: std::ops::Range<f64> = 0.2..0.7;
const COLD: f64 = 0.05;
/// Each restart runs twice, this factor cooler and hotter than the better run of the last. A good start is best kept,
/// and a poor one melted.
const HEAT_FACTOR: f64 = 1.35;
/// With this many positions for each unit, whole groups have far to go, and a run may start much hotter.
const ROOMY: usize = 16;
/// The shortest run mends the worst of a layout. Past the longest, fresh starts do better.
const LEAST_SWEEPS: f64 = 40.0;
const MOST_SWEEPS_PER_UNIT: f64 = 200.0;

/// Where capacities are nearly full, the shortest and the longest run, for each position and pair of units.
const CROWDED_RUNS: [Work; 2] = [Work(50.0), Work(3e3)];

/// Its first and last temperature, as shares of the cost of a leap.
const CROWDED_HEAT: [f64; 2] = [0.8, 0.05];
/// There it is also owed as much work as bounds get, up to this.
const MOST_CROWDED: Work = Work(1e10);

pub(crate) struct Annealing<'a> {
    solver: Solver<'a>,
    domains: &'a Domains,
    moves: Option<Moves<'a>>,
    is_crowded: bool,
    random: Random,
    heat: f64,
    next_turn: Work,
}

impl<'a> Annealing<'a> {
    pub fn new(run: &Run<'a>) -> Self {
        let (solver, domains, heat) = (run.solver, run.domains, HOT.start.midpoint(HOT.end));
        Self {
            solver,
            domains,
            moves: None,
            is_crowded: is_crowded(solver.instance, domains),
            random: seeded(0),
            heat,
            next_turn: Work::ZERO,
        }
    }

    /// Each run starts from a packing by size, since a crowded layout that is warmed a little only falls back.
    fn advance_crowded(&mut self, run: &mut Run, owed: Work) -> Work {
        let (Solver { instance, control, .. }, domains) = (self.solver, self.domains);
        let size = (domains.len() * domains.len() * instance.rooms.len()) as f64;
        let [shortest, longest] = CROWDED_RUNS.map(|work| work * size);

        let each = (owed / 2.0).min(longest).max(shortest);
        self.next_turn = (each * 2.0).min(longest) * 2.0;
        let start = best_fit(instance, domains);
        let annealed = |seed: u64| {
            let (mut walk, random) = (CrowdedWalk::new(instance, domains, start.clone()?), &mut seeded(seed));
            let leap = walk.leap_cost(random);
            anneal(&mut walk, CROWDED_HEAT.map(|share| share * leap), random, &mut Meter::new(control, each));
            Some(walk.best?.1)
        };
        let found: Vec<_> = [0; 2]
            .map(|_| self.random.next_u64())
            .into_par_iter()
            .with_max_len(1)
            .filter_map(annealed)
            .collect();
        run.offer_unturned(found);
        each * 2.0
    }
}

impl Search for Annealing<'_> {
    fn method(&self) -> Method {
        Method::Annealing
    }

    /// Its moves, and two walks.
    fn bytes(&self, _: &Run) -> Bytes {
        let (instance, units) = (self.solver.instance, self.domains.len());
        let crowded = if self.is_crowded { 16 * units * (units + instance.rooms.len()) } else { 0 };
        Moves::bytes(instance) + Bytes((crowded + 300 * units + 70 * instance.rooms.len()) as f64)
    }

    fn share(&self, run: &Run) -> Option<Work> {
        let bounding = run.spent(Method::DualAscent) + run.spent(Method::Branching);
        self.is_crowded.then(|| bounding.min(MOST_CROWDED))
    }

    fn least_turn(&self, _: &Run) -> Work {
        self.next_turn
    }

    /// It starts from where the bound would put the units, or else from the incumbent.
    fn advance(&mut self, run: &mut Run, owed: Work) -> Step<Work> {
        let (Solver { instance, control, .. }, domains) = (self.solver, self.domains);
        if self.is_crowded {
            return Ok(self.advance_crowded(run, owed));
        }
        let moves = &*self.moves.get_or_insert_with(|| Moves::new(instance, domains, control));
        let units = &Vec::from_iter((0..domains.len()).filter(|&unit| domains[unit].len() > 1));
        let sweep = walk::sweep_work(moves, units).max(Work(1.0));
        let longest = sweep * (MOST_SWEEPS_PER_UNIT * units.len() as f64);
        let each = (owed / 2.0).min(longest).max(sweep * LEAST_SWEEPS);
        self.next_turn = (each * 2.0).min(longest) * 2.0;
        let work = each * 2.0
            + Work(
                (100 * instance.units.len() + 10 * instance.edges.len() + 6 * instance.rooms.len()) as f64,
            );

        let best = run.incumbent.placement();
        let start = best
            .clone()
            .filter(|_| run.guide.is_empty())
            .or_else(|| completed(self.solver, domains, &run.guide));
        let Some(start) = start.or(best).filter(|_| !units.is_empty()) else { return Ok(work) };
        let step_cost = walk::step_cost(
            moves,
            &start,
            units,
            &mut self.random,
            &mut Meter::new(control, Work::UNLIMITED),
        )?;
        // From the incumbent, the cooler run would always win by changing nothing.
        if run.guide.is_empty() {
            self.heat = self.random.random_range(HOT);
        }
        let roominess = instance.rooms.len() / units.len() / ROOMY;
        let runs = [self.heat / HEAT_FACTOR, self.heat * HEAT_FACTOR].map(|heat| {
            let boost = 1 << self.random.random_range(0..=(roominess + 1).ilog2().div_ceil(2));
            (heat, f64::from(boost), self.random.next_u64())
        });
        let annealed = |(heat, boost, seed): (f64, f64, u64)| {
            let mut walk = PositionWalk::new(moves, &start, units, each / sweep, step_cost * HOT.end);
            anneal(
                &mut walk,
                [heat * boost, COLD].map(|it| it * step_cost),
                &mut seeded(seed),
                &mut Meter::new(control, each),
            );
            (walk.placement(), heat)
        };
        let found: Vec<_> = runs.into_par_iter().with_max_len(1).map(annealed).collect();
        if let Some((placement, heat)) = found.into_iter().min_by_key(|found| instance.cost(&found.0)) {
            self.heat = heat.clamp(HOT.start, HOT.end);
            run.offer_unturned([placement]);
        }
        Ok(work)
    }
}
