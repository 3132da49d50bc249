//! Tables with names down the side and along the top: distances, from-to charts and lookups.

mod chart;
mod direction;
mod edges;
mod frame;
mod keyed;
mod keyed_frame;
mod square;
mod statuses;

pub(crate) use self::chart::Chart;
pub(crate) use self::frame::Labels;
pub(crate) use self::keyed::{AnyKeys, Keyed};
pub(crate) use self::square::Square;
pub(crate) use self::statuses::drop_statuses;
