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
pub(super) use self::terms::Terms;
use self::width::with_lane;
use super::control::{Control, Stopped};
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Placement};
use crate::shape::min_fill;

/// A dynamic programme, ready to run.
pub(super) struct Plan<'a> {
    programme: Programme<'a>,
    memory: Stretch,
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

impl<'a> Plan<'a> {
    /// Eliminates units in the given order. `None` if that is plainly more than `most_work`.
    pub fn in_order(terms: &'a Terms<'a>, units: &[usize], most_work: f64) -> Option<Self> {
        Self::new(terms, &terms.variables(units), most_work)
    }

    /// The cheaper of the given order and a min-fill one.
    pub fn cheapest(terms: &'a Terms<'a>, units: &[usize], most_work: f64) -> Option<Self> {
        // Below this much work per term, looking for a better order costs more than it could save.
        const ORDERING_WORK: f64 = 20_000.0;
        let given = Self::in_order(terms, units, most_work);
        let given_work = given.as_ref().map_or(f64::MAX, |plan| plan.programme.work());
        if given_work < ORDERING_WORK * (terms.sizes.len() + terms.pairs.len()) as f64 {
            return given;
        }
        let order = min_fill(&terms.graph(), &terms.sizes, Self::most_relaxations(most_work.min(given_work)));
        let found = order.and_then(|found| Self::new(terms, &found.order, most_work));
        found.filter(|found| found.programme.work() < 0.9 * given_work).or(given)
    }

    fn most_relaxations(work: f64) -> f64 {
        (work * width::Width::U16.speed()).min(f64::MAX)
    }

    fn new(terms: &'a Terms<'a>, variables: &[usize], most_work: f64) -> Option<Self> {
        let programme = Programme::new(terms, variables, Self::most_relaxations(most_work))?;
        Some(Self { memory: Stretch::new(&programme, 0..variables.len()), programme, level: Level::new() })
    }

    pub fn needs(&self) -> Needs {
        Needs {
            relaxations: self.programme.relaxations(),
            bytes: Bytes(self.memory.useful(self.memory.all_bytes())),
            least_bytes: Bytes(self.memory.least_bytes()),
            lane: self.programme.width.name(),
        }
    }

    pub fn fits(&self, memory: f64) -> bool {
        self.memory.least_bytes() <= memory
    }

    /// The work of one forward pass. It does not depend on the machine, so choices made by it do not either.
    pub fn work(&self) -> f64 {
        self.programme.work()
    }

    /// How many forward passes `memory` makes necessary.
    pub fn passes(&self, memory: f64) -> f64 {
        self.memory.passes(memory)
    }

    /// A cheapest placement, if any is allowed. The plan must fit in `memory`.
    pub fn run(&self, memory: f64, control: &Control) -> Result<Option<Placement>, Stopped> {
        let Self { programme, level, .. } = self;
        if programme.terms.impossible {
            return Ok(None);
        }
        possible(with_lane!(programme.width, L => {
            let mut machine = Machine::<L>::new(programme, *level, control);
            checkpoints::decide(&mut machine, 0..programme.operations.len(), self.memory.useful(memory))
                .map(|()| programme.terms.placement(&machine.chosen))
        }))
    }

    /// For each unit with a choice, the rise in the optimum at each position of its domain. `None` if that does
    /// not fit in `memory` or no placement is allowed.
    pub fn rises(&self, memory: f64, control: &Control) -> Result<Option<Vec<(usize, Regrets)>>, Stopped> {
        if self.programme.terms.impossible {
            return Ok(None);
        }
        let rises =
            possible(Marginals::new(self.programme.clone()).run(memory, self.level, control))?.flatten();
        let costs =
            |rises: Vec<u64>| rises.into_iter().map(|rise| (rise != NEVER).then_some(rise as Cost)).collect();
        let units = self.programme.terms.units.iter().copied();
        Ok(rises.map(|rises| units.zip(rises.into_iter().map(costs)).collect()))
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
