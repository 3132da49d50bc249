//! Changes to floors, positions, zones, obstacles and paths.

use std::collections::BTreeSet;

use super::{Differ, PER_THING, Subject};
use crate::base::name::written;
use crate::base::number::Number;
use crate::geometry::{Polygon, Rect, Region};
use crate::plant::{Leg, Path, Plant, Position, spelled, spelled_region};
use crate::solve::Stopped;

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

    pub(super) fn positions(&mut self) -> Result<(), Stopped> {
        let kind = Subject::Position;
        let capacity = |plant: &Plant, at: usize| Some(plant.amount((*plant.problem.capacities().get(at)?)?));
        let facts = |plant, at: usize| (&named_positions(plant)[at].at, capacity(plant, at));
        let ([old, new], pairs) = (self.plants, self.pair_up(kind, |plant| names(named_positions(plant))));
        for (name, numbers) in pairs.into_iter().filter(|(_, at)| facts(old, at[0]) != facts(new, at[1])) {
            self.spend(PER_THING)?;
            self.compare(
                kind,
                name,
                "at",
                |plant, at| named_positions(plant)[at].at.as_ref().map(spelled),
                numbers,
            );
            self.compare(kind, name, "capacity", |plant, at| Some(capacity(plant, at)?.to_string()), numbers);
        }
        Ok(())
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

    pub(super) fn paths(&mut self) {
        let kind = Subject::Path;
        let pairs = self
            .pair_up(kind, |plant| plant.paths.iter().map(|path| path.name.as_str()).enumerate().collect());
        for (name, numbers) in pairs {
            let [old, new] = [0, 1].map(|side| straight_runs(&self.plants[side].paths[numbers[side]]));
            let lacking = |own: &BTreeSet<String>, other| {
                let runs = Vec::from_iter(own.difference(other).map(String::as_str));
                if runs.is_empty() { "none".into() } else { runs.join(", ") }
            };
            if old != new {
                self.note(
                    kind,
                    written(name).into(),
                    format!("legs {} → {}", lacking(&old, &new), lacking(&new, &old)),
                );
            }
        }
    }

    fn regions(&mut self, kind: Subject, name: &str, [old, new]: [&Region<Number>; 2]) {
        if normal_region(old) == normal_region(new) {
            return;
        }
        let lacking = |own: &Polygon<Number>, other: &Polygon<Number>| {
            let other = BTreeSet::from_iter(other.corners());
            let corners = own.corners().iter().filter(|corner| !other.contains(corner));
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

/// Its legs as a model spells them, with those that are alike and continue each other as one.
fn straight_runs(path: &Path) -> BTreeSet<String> {
    let mut legs = path.legs.clone();
    let axis = |leg: &Leg| (0..3).position(|axis| leg.ends[0][axis] != leg.ends[1][axis]);
    let line = |leg: &Leg| {
        let across =
            Vec::from_iter((0..3).filter(|&own| Some(own) != axis(leg)).map(|own| leg.ends[0][own].clone()));
        (axis(leg), across, leg.spelled_strip())
    };
    legs.iter_mut().for_each(|leg| leg.ends.sort());
    legs.sort_by_cached_key(|leg| (line(leg), leg.ends.clone()));
    legs.dedup_by(|next, run| {
        let goes_on = line(next) == line(run) && next.ends[0] <= run.ends[1];
        if goes_on && next.ends[1] > run.ends[1] {
            run.ends[1] = next.ends[1].clone();
        }
        goes_on
    });
    legs.iter().map(Leg::spelled).collect()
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
