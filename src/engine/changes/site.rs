//! Changes to floors, positions, zones and obstacles.

use super::{Differ, Subject};
use crate::base::name::written;
use crate::base::number::Number;
use crate::geometry::{Polygon, Rect, Region};
use crate::plant::{Plant, Position, spelled, spelled_region};

fn names(positions: &[Position]) -> Vec<(usize, &str)> {
    positions.iter().map(|position| position.name.as_str()).enumerate().collect()
}

/// What the model calls positions.
fn named_positions(plant: &Plant) -> &[Position] {
    if plant.is_on_floors() { &plant.landmarks } else { &plant.positions }
}

impl Differ<'_> {
    pub(super) fn floors(&mut self) {
        let kind = Subject::Floor;
        for (name, numbers) in self.pair_up(kind, |plant| names(&plant.positions[..plant.floors.len()])) {
            self.regions(kind, name, [0, 1].map(|side| &self.plants[side].floors[numbers[side]].region));
            self.compare(kind, name, "level", |plant, at| Some(plant.floors[at].level.to_string()), numbers);
            self.compare(kind, name, "step", |plant, at| Some(plant.floors[at].step.to_string()), numbers);
        }
    }

    pub(super) fn positions(&mut self) {
        let kind = Subject::Position;
        for (name, numbers) in self.pair_up(kind, |plant| names(named_positions(plant))) {
            self.compare(
                kind,
                name,
                "at",
                |plant, at| named_positions(plant)[at].at.as_ref().map(spelled),
                numbers,
            );
            let capacity = |plant: &Plant, at: usize| {
                Some(plant.amount((*plant.problem.capacities().get(at)?)?).to_string())
            };
            self.compare(kind, name, "capacity", capacity, numbers);
        }
    }

    pub(super) fn areas(&mut self) {
        for kind in [Subject::Zone, Subject::Obstacle] {
            let pairs = self.pair_up(kind, |plant| {
                let areas = plant.areas.iter().enumerate().filter(|(_, area)| area.kind() == kind.name());
                areas.map(|(number, area)| (number, area.name.as_str())).collect()
            });
            for (name, numbers) in pairs {
                self.regions(kind, name, [0, 1].map(|side| &self.plants[side].areas[numbers[side]].region));
                let level =
                    |plant: &Plant, at: usize| Some(plant.areas[at].elevation.as_ref()?.level.to_string());
                let height = |plant: &Plant, at: usize| {
                    let height = &plant.areas[at].elevation.as_ref()?.height;
                    (*height > Number::ZERO).then(|| height.to_string())
                };
                self.compare(kind, name, "level", level, numbers);
                self.compare(kind, name, "height", height, numbers);
            }
        }
    }

    fn regions(&mut self, kind: Subject, name: &str, [old, new]: [&Region<Number>; 2]) {
        if normal_region(old) == normal_region(new) {
            return;
        }
        let lacking = |own: &Polygon<Number>, other: &Polygon<Number>| {
            let corners = own.corners().iter().filter(|corner| !other.corners().contains(corner));
            let corners = Vec::from_iter(corners.map(|[x, y]| format!("({x}, {y})")));
            if corners.is_empty() { "none".into() } else { corners.join(", ") }
        };
        let corners = match (old, new) {
            (Region::Polygon(old), Region::Polygon(new)) => Some([lacking(old, new), lacking(new, old)]),
            _ => None,
        };
        let what = match corners.filter(|[old, new]| old != new) {
            Some([old, new]) => format!("corners {old} → {new}"),
            None => format!("{} → {}", spelled_region(old), spelled_region(new)),
        };
        self.note(kind, written(name).into(), what);
    }
}

/// The same whichever way round its corners are written, and from whichever one.
pub(super) fn normal_region(region: &Region<Number>) -> Region<Number> {
    let all = match region {
        Region::Rectangle(rect) => Rect::corners(rect).to_vec(),
        Region::Polygon(polygon) => polygon.corners().to_vec(),
        Region::Disc(_) => return region.clone(),
    };
    let bends = |&index: &usize| {
        let [a, b, c] = [all.len() - 1, 0, 1].map(|offset| &all[(index + offset) % all.len()]);
        b[0].minus(&a[0]).times(&c[1].minus(&b[1])) != b[1].minus(&a[1]).times(&c[0].minus(&b[0]))
    };
    let mut corners = Vec::from_iter((0..all.len()).filter(bends).map(|index| all[index].clone()));
    let Some(first) = (0..corners.len()).min_by_key(|&index| &corners[index]) else { return region.clone() };
    corners.rotate_left(first);
    if corners.last() < corners.get(1) {
        corners[1..].reverse();
    }
    Region::Polygon(Polygon::new(corners.into()))
}
