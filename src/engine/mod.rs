//! What each command means.

pub(crate) mod changes;
mod conflict;
pub(crate) mod generate;
mod rules;

pub(crate) use self::conflict::no_layout;
pub(crate) use self::rules::{binding_capacities, broken_rules, piled_up};
