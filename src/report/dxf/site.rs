//! Floors, zones, obstacles, paths and landmarks, and the room that units take besides their own. Each name is on the layer of
//! its shape.

use super::file::{Ends, Layer};
use super::{CAPITAL, Drawing, Kind};
use crate::plant::Plant;
use crate::report::geometry::Region;
use crate::report::markup::label_width;
use crate::report::site::{Feature, Level, Role, Track};

impl Drawing {
    pub(super) fn site(&mut self, plant: &Plant, level: &Level) {
        let z = level.z;
        for Feature { role, name, region, .. } in &level.features {
            let layer = &match role {
                Role::FloorBelow => continue,
                Role::Floor => Kind::Floors.on(z),
                Role::Zone => Kind::Zones.on(z),
                Role::FloorAbove | Role::ObstacleAbove => Kind::Overhead.on(z),
                Role::Obstacle => Kind::Obstacles.on(z),
            };
            match region {
                Region::Rectangle(rect) => self.file.polyline(layer, &rect.corners(), Ends::Closed),
                Region::Polygon(polygon) => self.file.polyline(layer, polygon.corners(), Ends::Closed),
                Region::Disc(disc) => self.file.circle(layer, disc.centre, disc.radius),
            }
            match role {
                // Decks in a stack would have their names on top of each other.
                Role::FloorAbove => {}
                Role::Obstacle | Role::ObstacleAbove if region.covers(region.outline().centre()) => {
                    self.label_within(layer, region.outline(), name)
                }
                Role::Zone => self.label_top(layer, region, name, -self.letter),
                _ => self.label_top(layer, region, name, self.letter),
            }
        }
        for (name, tracks) in &level.paths {
            for Track { ends, strip, blocks } in tracks {
                if ends[0] != ends[1] {
                    self.file.polyline(&Kind::Paths.on(z), ends, Ends::Open);
                }
                if *blocks {
                    self.file.polyline(&Kind::Strips.on(z), &strip.corners(), Ends::Closed);
                }
            }
            if let Some(first) = tracks.first() {
                self.label_top(&Kind::Paths.on(z), &Region::Rectangle(first.strip), name, -0.7 * self.letter);
            }
        }
        for &(name, centre @ [x, y]) in &level.landmarks {
            self.file.circle(&Kind::Landmarks.on(z), centre, self.letter / 3.0);
            self.file.label(&Kind::Landmarks.on(z), [x, y - 1.2 * self.letter], self.letter, 0, name);
        }
        for &(_, strip) in &level.access_strips {
            self.file.polyline(&Kind::Access.on(z), &strip.corners(), Ends::Closed);
        }
        for &(unit, outline) in &level.upper_parts {
            self.file.polyline(&Kind::Upper.on(z), &outline.corners(), Ends::Closed);
            self.label_within(&Kind::Upper.on(z), outline, plant.unit(unit));
        }
    }

    /// From the west end of its top, and so far `above` that.
    pub(super) fn label_top(&mut self, layer: &Layer, region: &Region, name: &str, above: f64) {
        let [x, y] = match region {
            Region::Rectangle(rect) => [rect.low[0], rect.high[1]],
            Region::Disc(disc) => [disc.centre[0], disc.centre[1] + disc.radius],
            Region::Polygon(polygon) => {
                let top =
                    polygon.corners().iter().max_by(|a, b| a[1].total_cmp(&b[1]).then(b[0].total_cmp(&a[0])));
                top.copied().unwrap_or_default()
            }
        };
        let width = label_width(name, self.letter / CAPITAL);
        self.file.label(layer, [x + width / 2.0, y + above], self.letter, 0, name);
    }
}
