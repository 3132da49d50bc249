//! What all methods share: the incumbent, the count of work, the scheduler, and the three loops that are generic over
//! what they search. Nothing here knows any one method.

pub(crate) mod anneal;
pub(crate) mod branch;
mod budget;
mod control;
mod incumbent;
mod run;
mod schedule;
mod solver;
pub(crate) mod trws;
mod work;

pub(crate) use self::budget::{Budget, counted};
pub(crate) use self::control::{Control, End, Progress, Stopped};
pub(crate) use self::incumbent::Incumbent;
pub(crate) use self::run::{Run, Step};
pub(crate) use self::schedule::{Search, Shared};
pub(crate) use self::solver::Solver;
#[cfg(test)]
pub(crate) use self::solver::{TUNING, Tuning};
pub(crate) use self::work::{Meter, Work};

/// Every random choice comes from a seed, so that a solve takes the same course each time.
pub(crate) type Random = rand::rngs::Xoshiro256PlusPlus;

pub(crate) fn seeded(seed: u64) -> Random {
    rand::SeedableRng::seed_from_u64(seed)
}
