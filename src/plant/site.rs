//! The site as the model gives it: floors, zones and obstacles, and where a pose is on it.

use super::Plant;
use crate::base::name::written;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::{Elevation, Region};
use crate::problem::Pose;

/// Its name is that of the position with its number.
pub(crate) struct Floor {
    pub region: Region<Number>,
    pub level: Number,
    pub step: Number,
}

/// An obstacle, or a zone.
pub(crate) struct Area {
    pub name: String,
    pub span: Span,
    pub region: Region<Number>,
    /// With none, it holds at every level.
    pub elevation: Option<Elevation>,
    pub is_obstacle: bool,
}

/// A point as a layout file has it.
pub(crate) fn spelled([x, y, z]: &[Number; 3]) -> String {
    if *z == Number::ZERO { format!("({x}, {y})") } else { format!("({x}, {y}, {z})") }
}

impl Plant {
    pub fn is_on_floors(&self) -> bool {
        !self.floors.is_empty()
    }

    /// Exactly. `None` at a position with no coordinates.
    pub fn point(&self, pose: Pose) -> Option<[Number; 3]> {
        let Some(floors) = self.problem.floors() else { return self.positions[pose.position].at.clone() };
        Some([floors.length(pose.at[0]), floors.length(pose.at[1]), self.floors[pose.position].level.clone()])
    }

    /// A position's name, or on floors the point as a layout file spells it.
    pub fn place(&self, pose: Pose) -> String {
        let point = self.point(pose).filter(|_| self.is_on_floors());
        point.map_or_else(|| self.position(pose.position).into(), |point| spelled(&point))
    }

    /// The same, with a name in quotes if it needs them.
    pub fn written_place(&self, pose: Pose) -> String {
        if self.is_on_floors() { self.place(pose) } else { written(self.position(pose.position)).to_string() }
    }
}
