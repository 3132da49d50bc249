//! The exact dynamic programme: variable elimination, which in chain order is ScChWPA.

mod checkpoints;
mod kernel;
mod lane;
mod machine;
mod marginals;
mod programme;
mod scan;
mod step;
mod table;
mod terms;
#[cfg(test)]
mod tests;
mod width;

use fearless_simd::Level;

use self::checkpoints::Stretch;
use self::machine::{Halt, Machine};
use self::marginals::Marginals;
use self::programme::Programme;
use self::scan::NEVER;
pub(crate) use self::terms::Terms;
use self::width::with_lane;
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::shape::min_fill;
use crate::solve::driver::{Control, Stopped, Work};
use crate::solve::instance::Placement;

/// Below this much for each term, looking for a better order costs more than it could save.
const ORDERING_PER_TERM: Work = Work(20_000.0);
/// Another order must cut the work to this share, since estimates are no finer.
const BETTER_ORDER: f64 = 0.9;

/// A dynamic programme, ready to run.
pub(crate) struct Plan<'a> {
    programme: Programme<'a>,
    memory: Stretch,
    /// What it takes besides, for the tables of links.
    link_bytes: Bytes,
    level: Level,
}

/// What a dynamic programme needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    pub relaxations: f64,
    /// The table memory that it takes if it may.
    pub bytes: Bytes,
    /// The table memory without which it cannot run.
    pub least_bytes: Bytes,
    pub lane: &'static str,
}

/// The order in which to eliminate the units.
#[derive(Clone, Copy)]
pub(crate) enum Order<'a> {
    Given(&'a [usize]),
    /// This one or a min-fill one, whichever is cheaper.
    Cheapest(&'a [usize]),
}

impl<'a> Plan<'a> {
    /// A plan, if there is one that takes no more than `work` and fits in `memory`.
    pub fn within(terms: &'a Terms<'a>, order: Order, work: Work, memory: Bytes) -> Option<Self> {
        let plan = match order {
            Order::Given(units) => Self::in_order(terms, units, work),
            Order::Cheapest(units) => Self::cheapest(terms, units, work),
        };
        plan.filter(|plan| plan.work() <= work && plan.fits(memory))
    }

    /// Eliminates units in the given order. `None` if that is plainly more than `most_work`.
    pub fn in_order(terms: &'a Terms<'a>, units: &[usize], most_work: Work) -> Option<Self> {
        Self::new(terms, &terms.variables(units), most_work)
    }

    fn cheapest(terms: &'a Terms<'a>, units: &[usize], most_work: Work) -> Option<Self> {
        let given = Self::in_order(terms, units, most_work);
        let given_work = given.as_ref().map_or(Work::UNLIMITED, |plan| plan.programme.work());
        if given_work < ORDERING_PER_TERM * (terms.sizes.len() + terms.pairs.len()) as f64 {
            return given;
        }
        let order = min_fill(&terms.graph(), &terms.sizes, Self::most_relaxations(most_work.min(given_work)));
        let found = order.and_then(|found| Self::new(terms, &found.order, most_work));
        found.filter(|found| found.programme.work() < given_work * BETTER_ORDER).or(given)
    }

    fn most_relaxations(work: Work) -> f64 {
        (work.0 * width::Width::U16.speed()).min(f64::MAX)
    }

    fn new(terms: &'a Terms<'a>, variables: &[usize], most_work: Work) -> Option<Self> {
        let programme = Programme::new(terms, variables, Self::most_relaxations(most_work))?;
        let (memory, link_bytes) = (Stretch::new(&programme, 0..variables.len()), programme.link_bytes());
        Some(Self { programme, memory, link_bytes, level: Level::new() })
    }

    pub fn needs(&self) -> Needs {
        Needs {
            relaxations: self.programme.relaxations(),
            bytes: self.memory.useful(self.memory.all_bytes()) + self.link_bytes,
            least_bytes: self.memory.least_bytes() + self.link_bytes,
            lane: self.programme.width.name(),
        }
    }

    pub fn fits(&self, memory: Bytes) -> bool {
        self.memory.least_bytes() + self.link_bytes <= memory
    }

    /// The work of one forward pass. It does not depend on the machine, so choices made by it do not either.
    pub fn work(&self) -> Work {
        self.programme.work()
    }

    /// How many forward passes `memory` makes necessary.
    pub fn passes(&self, memory: Bytes) -> f64 {
        self.memory.passes(memory - self.link_bytes)
    }

    /// A cheapest placement, if any is allowed. The plan must fit in `memory`.
    pub fn run(&self, memory: Bytes, control: &Control) -> Result<Option<Placement>, Stopped> {
        let Self { programme, level, .. } = self;
        if programme.terms.impossible {
            return Ok(None);
        }
        possible(with_lane!(programme.width, L => {
            let mut machine = Machine::<L>::new(programme, *level, control);
            checkpoints::decide(&mut machine, 0..programme.operations.len(), self.memory.useful(memory - self.link_bytes))
                .map(|()| programme.terms.placement(&machine.chosen))
        }))
    }

    /// For each unit with a choice, the rise in the optimum at each position of its domain. `None` if that does
    /// not fit in `memory` or no placement is allowed.
    pub fn regrets(
        &self,
        memory: Bytes,
        control: &Control,
    ) -> Result<Option<Vec<(usize, Regrets)>>, Stopped> {
        if self.programme.terms.impossible || self.link_bytes > memory {
            return Ok(None);
        }
        let memory = memory - self.link_bytes;
        let regrets =
            possible(Marginals::new(self.programme.clone()).run(memory, self.level, control))?.flatten();
        let costs = |regrets: Vec<u64>| {
            regrets.into_iter().map(|regret| (regret != NEVER).then_some(regret as Cost)).collect()
        };
        let units = self.programme.terms.units.iter().copied();
        Ok(regrets.map(|regrets| units.zip(regrets.into_iter().map(costs)).collect()))
    }
}

/// How much the optimum rises with a unit at each of some positions; `None` where it cannot stand.
pub(crate) type Regrets = Vec<Option<Cost>>;

fn possible<T>(result: Result<T, Halt>) -> Result<Option<T>, Stopped> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Halt::Impossible) => Ok(None),
        Err(Halt::Stopped) => Err(Stopped),
    }
}
