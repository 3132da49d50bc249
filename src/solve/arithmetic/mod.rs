//! Numbers for inner loops, each with the ranges that keep it exact.

pub(crate) mod block;
mod fixed;
pub(crate) mod floats;
mod index;
mod scale;
mod transport;

pub(crate) use self::fixed::*;
pub(crate) use self::index::{next_if, strided};
pub(crate) use self::scale::Scale;
pub(crate) use self::transport::Transport;
