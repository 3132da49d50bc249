//! The site as the model gives it: floors, zones and obstacles, and where a pose is on it.

use super::Plant;
use crate::base::name::written;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::{Elevation, Point, Region};
use crate::problem::{Pose, Restriction};

/// Its name is that of the position with its number.
pub(crate) struct Floor {
    pub region: Region<Number>,
    pub level: Number,
    pub step: Number,
}

/// An obstacle, a zone, or the strip of one leg of a path.
pub(crate) struct Area {
    pub name: String,
    pub span: Span,
    pub region: Region<Number>,
    /// With none, it holds at every level.
    pub elevation: Option<Elevation>,
    /// A strip is one if its leg has a width. One with none is an area only if a unit must keep clear of it.
    pub is_obstacle: bool,
    /// The path that it is a strip of, whose name it has.
    pub path: Option<usize>,
}

impl Area {
    /// The word that declares it.
    pub fn kind(&self) -> &'static str {
        match (self.path, self.is_obstacle) {
            (Some(_), _) => "path",
            (None, true) => "obstacle",
            (None, false) => "zone",
        }
    }
}

/// A point as a layout file has it.
pub(crate) fn spelled([x, y, z]: &[Number; 3]) -> String {
    if *z == Number::ZERO { format!("({x}, {y})") } else { format!("({x}, {y}, {z})") }
}

/// A region as a model spells it.
pub(crate) fn spelled_region(region: &Region<Number>) -> String {
    let point = |[x, y]: &[Number; 2]| format!("({x}, {y})");
    match region {
        Region::Rectangle(rect) => format!("{} to {}", point(&rect.low), point(&rect.high)),
        Region::Polygon(polygon) => {
            format!("polygon {}", Vec::from_iter(polygon.corners().iter().map(point)).join(", "))
        }
        Region::Disc(disc) => format!("circle {} radius {}", point(&disc.centre), disc.radius),
    }
}

/// A level and a height as a model spells them, each after a space.
pub(crate) fn spelled_elevation(elevation: &Option<Elevation>) -> String {
    match elevation {
        Some(Elevation { level, height }) if *height > Number::ZERO => {
            format!(" level {level} height {height}")
        }
        Some(Elevation { level, .. }) => format!(" level {level}"),
        None => String::new(),
    }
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

    /// The points to which a restriction holds a unit on floors, as a model spells them.
    pub fn required_points(&self, rule: &Restriction) -> Vec<String> {
        let Some(floors) = self.problem.floors() else { return Vec::new() };
        let spelling = |&Point { at: [x, y], level }: &Point| {
            let z = self.problem.positions().levels[level.0 as usize].clone();
            spelled(&[floors.length(x), floors.length(y), z])
        };
        rule.points.iter().map(spelling).collect()
    }

    /// The same, with a name in quotes if it needs them.
    pub fn written_place(&self, pose: Pose) -> String {
        if self.is_on_floors() { self.place(pose) } else { written(self.position(pose.position)).to_string() }
    }
}
