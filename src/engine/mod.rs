//! What each command means. It does no input or output, so the command line, the language server and the library
//! all share it.

mod alternatives;
mod answer;
mod best;
mod binding;
mod chain;
mod changes;
mod compare;
mod conflict;
mod diff;
mod doubts;
mod explain;
pub(crate) mod generate;
#[cfg(test)]
mod limit_tests;
mod rules;
mod saving;
mod session;
#[cfg(test)]
mod site_tests;
mod solving;
mod today;

pub(crate) use self::alternatives::{Alternatives, NoRegrets};
pub(crate) use self::answer::{Answer, Move, Priced, Solved, Status};
pub(crate) use self::best::{Best, doubts_of_start};
pub(crate) use self::binding::{Binding, Spacing, TightRule};
#[cfg(any(test, fuzzing))]
pub(crate) use self::changes::changes;
pub(crate) use self::changes::{Change, Redefined};
pub(crate) use self::compare::{Comparison, Review, keep_near};
pub(crate) use self::diff::{Difference, as_written};
pub(crate) use self::explain::{Explanation, Findings, RegretTable, named_unit};
pub(crate) use self::rules::Breach;
pub(crate) use self::saving::{Saving, save};
pub(crate) use self::session::{Session, Snapshot, Stats, stopped_before};
pub(crate) use self::solving::{Method, Request, SIDE_TIME};
pub(crate) use self::today::{Baseline, Relocation, Today};
pub(crate) use crate::solve::{Bracket, LoneMove, Prospects};
