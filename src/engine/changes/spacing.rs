//! Changes to the boundary, the clearances and the setbacks.

use std::collections::{BTreeMap, BTreeSet};

use super::{Differ, PER_THING, Subject};
use crate::base::name::written;
use crate::base::number::Number;
use crate::geometry::Rect;
use crate::plant::{Clearance, Plant};
use crate::solve::Stopped;

const IN_PLAN: &str = "in plan";

/// In the old plant and in the new.
type Lengths<'a> = [Option<&'a Number>; 2];

impl<'a> Differ<'a> {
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

    pub(super) fn clearances(&mut self) -> Result<(), Stopped> {
        let first = self.found.len();
        for in_plan in [false, true] {
            if !self.has_like_clearances() {
                self.clearances_that_hold(in_plan)?;
            }
            self.setbacks(in_plan)?;
        }
        // A clearance in plan holds for units that meet too, and one line tells of both.
        let mut found = self.found.split_off(first);
        let in_plan = found
            .iter()
            .filter_map(|it| Some((it.name.strip_prefix(IN_PLAN)?.trim_start().to_owned(), it.what.clone())));
        let in_plan = BTreeSet::from_iter(in_plan);
        found.retain(|change| !in_plan.contains(&(change.name.clone(), change.what.clone())));
        self.found.extend(found);
        Ok(())
    }

    /// Whether they are the same one by one, which is quick to tell of millions.
    fn has_like_clearances(&self) -> bool {
        let facts = |plant: &'a Plant| {
            let end = |unit: usize| (plant.unit(unit), plant.units[unit].footprint.is_some());
            plant.clearances.iter().map(move |Clearance { between, length, in_plan, .. }| {
                (between.map(|pair| pair.map(end)), length, in_plan)
            })
        };
        facts(self.plants[0]).eq(facts(self.plants[1]))
    }

    /// Those that hold whatever the levels, or all that hold for units that meet. A pair's own clearance counts only
    /// where it is more than that of every two footprints.
    fn clearances_that_hold(&mut self, in_plan: bool) -> Result<(), Stopped> {
        let rules = |plant: &'a Plant| plant.clearances.iter().filter(move |rule| rule.in_plan || !in_plan);
        let general = self.plants.map(|plant| {
            let lengths = rules(plant).filter(|rule| rule.between.is_none()).map(|rule| &rule.length);
            lengths.max().or((!in_plan).then_some(&Number::ZERO))
        });
        let mut pairs: BTreeMap<[&str; 2], Lengths> = BTreeMap::new();
        for (side, plant) in self.plants.into_iter().enumerate() {
            for rule in rules(plant) {
                self.spend(PER_THING)?;
                let Some([a, b]) = rule.between else { continue };
                let largest =
                    &mut pairs.entry([a.min(b), a.max(b)].map(|unit| plant.unit(unit))).or_default()[side];
                *largest = Some(&rule.length).max(*largest);
            }
        }
        self.note_clearance(None, general, in_plan);
        for (names, own) in pairs {
            self.spend(PER_THING)?;
            let [Some(old), Some(new)] =
                self.plants.map(|plant| Some([plant.find_unit(names[0])?, plant.find_unit(names[1])?]))
            else {
                continue;
            };
            let shared = [0, 1].map(|side| {
                let have_footprints =
                    [old, new][side].iter().all(|&unit| self.plants[side].units[unit].footprint.is_some());
                general[side].filter(|_| have_footprints)
            });
            if (0..2).any(|side| own[side] > shared[side]) {
                self.note_clearance(Some(names), [0, 1].map(|side| own[side].max(shared[side])), in_plan);
            }
        }
        Ok(())
    }

    /// Of the units and the areas that both plants have.
    fn setbacks(&mut self, in_plan: bool) -> Result<(), Stopped> {
        let areas =
            self.plants.map(|plant| BTreeSet::from_iter(plant.areas.iter().map(|area| area.name.as_str())));
        let mut pairs: BTreeMap<[&str; 2], Lengths> = BTreeMap::new();
        for (side, plant) in self.plants.into_iter().enumerate() {
            for rule in plant.setbacks.iter().filter(|rule| rule.in_plan || !in_plan) {
                self.spend(PER_THING)?;
                let largest = &mut pairs
                    .entry([plant.unit(rule.unit), &plant.areas[rule.area].name])
                    .or_default()[side];
                *largest = Some(&rule.length).max(*largest);
            }
        }
        for (names @ [unit, area], lengths) in pairs {
            self.spend(PER_THING)?;
            if (0..2).all(|side| self.plants[side].find_unit(unit).is_some() && areas[side].contains(area)) {
                self.note_clearance(Some(names), lengths, in_plan);
            }
        }
        Ok(())
    }

    fn note_clearance(&mut self, between: Option<[&str; 2]>, lengths: Lengths, in_plan: bool) {
        let between = between.map(|names| names.map(written).join(" -- "));
        let name = Vec::from_iter(in_plan.then(|| IN_PLAN.into()).into_iter().chain(between)).join(" ");
        self.note_if_changed(Subject::Clearance, name, lengths.map(|length| length.map(Number::to_string)));
    }
}
