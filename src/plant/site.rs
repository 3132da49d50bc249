//! The site as the model gives it: floors, zones and obstacles, and where a pose is on it.

use super::Plant;
use crate::base::name::written;
use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::geometry::{Elevation, MAX_TICKS, Orientation, Point, Rect, Region};
use crate::problem::{Pose, Restriction};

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

impl Area {
    /// The word that declares it.
    pub fn kind(&self) -> &'static str {
        if self.is_obstacle { "obstacle" } else { "zone" }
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

impl Plant {
    pub fn is_on_floors(&self) -> bool {
        !self.floors.is_empty()
    }

    /// Exactly. `None` at a position with no coordinates.
    pub fn point(&self, pose: Pose) -> Option<[Number; 3]> {
        let Some(floors) = self.problem.floors() else { return self.positions[pose.position].at.clone() };
        Some([floors.length(pose.at[0]), floors.length(pose.at[1]), self.floors[pose.position].level.clone()])
    }

    /// The pose of a unit at a point: on the floor of that level that holds it, or else on the nearest. `None` if
    /// there is no floor on that level, or the point has more places than any that the model allows.
    pub fn pose_at(&self, unit: usize, [x, y, z]: &[Number; 3], orientation: Orientation) -> Option<Pose> {
        let floors = self.problem.floors()?;
        let ticks = |length: &Number| {
            let (ticks, is_exact) = length.scaled(floors.tick_places, Rounding::Down)?;
            (is_exact && ticks.unsigned_abs() <= MAX_TICKS as u128).then_some(ticks as i64)
        };
        let at = [ticks(x)?, ticks(y)?];
        let centre = Rect::at(at).lengths(floors.tick);
        let outline = centre.swept_by(Rect::about_origin(self.problem.site().half(unit, orientation)));
        let misfit = |&floor: &usize| {
            let (region, step) = (&floors.all[floor].region, floors.all[floor].step);
            let nearest = region.bounds().nearest(centre.low);
            let away = nearest[0].abs_diff(centre.low[0]).max(nearest[1].abs_diff(centre.low[1]));
            (!region.contains(outline), !region.contains(centre), away, at.iter().any(|at| at % step != 0))
        };
        let position =
            (0..self.floors.len()).filter(|&floor| self.floors[floor].level == *z).min_by_key(misfit)?;
        Some(Pose { position, at, orientation })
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
