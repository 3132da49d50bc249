//! Changes to the boundary and the clearances.

use std::collections::BTreeMap;

use super::{Differ, Subject};
use crate::base::name::written;
use crate::base::number::Number;
use crate::geometry::Rect;
use crate::plant::Plant;

impl Differ<'_> {
    fn note_if_changed(&mut self, kind: Subject, name: String, values: [Option<String>; 2]) {
        let [old, new] = values.map(|value| value.unwrap_or("none".into()));
        if old != new {
            self.note(kind, name, format!("{old} → {new}"));
        }
    }

    pub(super) fn boundary(&mut self) {
        let text = |plant: &Plant| {
            let Rect { low: [left, near], high: [right, far] } = &plant.boundary.as_ref()?.outline;
            Some(format!("({left}, {near}) to ({right}, {far})"))
        };
        self.note_if_changed(Subject::Boundary, String::new(), self.plants.map(text));
    }

    /// A pair's own clearance counts only where it is more than that of every two footprints.
    pub(super) fn clearances(&mut self) {
        let general = self.plants.map(|plant| {
            let lengths =
                plant.clearances.iter().filter(|rule| rule.between.is_none()).map(|rule| &rule.length);
            lengths.max().unwrap_or(&Number::ZERO)
        });
        self.note_if_changed(
            Subject::Clearance,
            String::new(),
            general.map(|length| Some(length.to_string())),
        );
        let mut pairs: BTreeMap<[&str; 2], [Option<&Number>; 2]> = BTreeMap::new();
        for (side, plant) in self.plants.into_iter().enumerate() {
            for rule in &plant.clearances {
                let Some([a, b]) = rule.between else { continue };
                let largest =
                    &mut pairs.entry([a.min(b), a.max(b)].map(|unit| plant.unit(unit))).or_default()[side];
                *largest = Some(&rule.length).max(*largest);
            }
        }
        for (names, own) in pairs {
            let [Some(old), Some(new)] =
                self.plants.map(|plant| Some([plant.find_unit(names[0])?, plant.find_unit(names[1])?]))
            else {
                continue;
            };
            let shared = [0, 1].map(|side| {
                let have_footprints =
                    [old, new][side].iter().all(|&unit| self.plants[side].units[unit].footprint.is_some());
                have_footprints.then_some(general[side])
            });
            if (0..2).any(|side| own[side] > shared[side]) {
                let name = format!("{} -- {}", written(names[0]), written(names[1]));
                self.note_if_changed(
                    Subject::Clearance,
                    name,
                    [0, 1].map(|side| own[side].max(shared[side]).map(Number::to_string)),
                );
            }
        }
    }
}
