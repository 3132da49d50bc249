//! Tables with names down the side and along the top: distances, from-to charts and lookups.

mod chart;
mod edges;
mod frame;
mod keyed;
mod keyed_frame;
mod square;

pub(crate) use self::chart::Chart;
pub(crate) use self::frame::fit;
pub(crate) use self::keyed::Keyed;
pub(crate) use self::square::Square;
