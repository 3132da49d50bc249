//! Questions that take many solves: the K best, regrets, the nearest optimum, and why there is no layout.

mod arrangements;
mod binding;
mod conflict;
mod nearest;
mod ranking;
mod regrets;

pub(crate) use self::binding::binding_rules;
pub(crate) use self::conflict::minimal_conflict;
pub(crate) use self::nearest::nearest_optimum;
pub(crate) use self::ranking::cheapest_layouts;
pub(crate) use self::regrets::{explain, regrets};
