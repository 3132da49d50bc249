//! What differs in meaning between two models. Order, formatting and the way a cost is written do not count.

mod links;
mod spacing;

use std::collections::BTreeSet;

use crate::base::name::{counted, natural_order, written};
use crate::base::number::Decimal;
use crate::plant::{Footprint, Plant, Position, spelled};
use crate::problem::{Cost, FORBIDDEN};
use crate::solve::{Control, Stopped};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Shape,
    Position,
    Unit,
    Boundary,
    Clearance,
    Link,
}

impl Subject {
    pub fn name(self) -> &'static str {
        match self {
            Self::Shape => "shape",
            Self::Position => "position",
            Self::Unit => "unit",
            Self::Boundary => "boundary",
            Self::Clearance => "clearance",
            Self::Link => "link",
        }
    }
}

pub(crate) struct Change {
    pub kind: Subject,
    /// As it would be typed.
    pub name: String,
    pub what: String,
}

/// If it is stopped, the error holds the changes found so far.
pub(crate) fn changes(
    old: &Plant,
    new: &Plant,
    control: &Control,
) -> Result<Vec<Change>, (Vec<Change>, Stopped)> {
    let shared = |(at, position): (usize, &Position)| Some([old.find_position(&position.name)?, at]);
    let positions = new.positions.iter().enumerate().filter_map(shared).collect();
    let mut differ = Differ { plants: [old, new], positions, found: Vec::new() };
    if old.shape.kind != new.shape.kind {
        differ.note(
            Subject::Shape,
            String::new(),
            format!("{} → {}", old.shape.kind.name(), new.shape.kind.name()),
        );
    }
    differ.positions();
    differ.units();
    differ.boundary();
    differ.clearances();
    match differ.links(control) {
        Ok(()) => Ok(differ.found),
        Err(stopped) => Err((differ.found, stopped)),
    }
}

struct Differ<'a> {
    plants: [&'a Plant; 2],
    /// The positions that both have, by their number in each.
    positions: Vec<[usize; 2]>,
    found: Vec<Change>,
}

impl<'a> Differ<'a> {
    fn note(&mut self, kind: Subject, name: String, what: String) {
        self.found.push(Change { kind, name, what });
    }

    /// Notes what was added or removed, and returns the rest with its number in each plant.
    fn pair_up(
        &mut self,
        kind: Subject,
        names: BTreeSet<&'a str>,
        find: fn(&Plant, &str) -> Option<usize>,
    ) -> Vec<(&'a str, [usize; 2])> {
        let mut names = Vec::from_iter(names);
        names.sort_by(|a, b| natural_order(a, b));
        let both = |name: &'a str| match self.plants.map(|plant| find(plant, name)) {
            [Some(old), Some(new)] => Some((name, [old, new])),
            [old, _] => {
                self.note(kind, written(name).into(), if old.is_some() { "removed" } else { "added" }.into());
                None
            }
        };
        names.into_iter().filter_map(both).collect()
    }

    fn compare(
        &mut self,
        kind: Subject,
        name: &str,
        property: &str,
        value: impl Fn(&Plant, usize) -> Option<String>,
        numbers: [usize; 2],
    ) {
        let [old, new] = [0, 1].map(|side| value(self.plants[side], numbers[side]).unwrap_or("none".into()));
        if old != new {
            self.note(kind, written(name).into(), format!("{property} {old} → {new}"));
        }
    }

    fn positions(&mut self) {
        let names = self
            .plants
            .iter()
            .flat_map(|plant| &plant.positions)
            .map(|position| position.name.as_str())
            .collect();
        for (name, numbers) in self.pair_up(Subject::Position, names, Plant::find_position) {
            self.compare(
                Subject::Position,
                name,
                "at",
                |plant, at| plant.positions[at].at.as_ref().map(spelled),
                numbers,
            );
            self.compare(
                Subject::Position,
                name,
                "capacity",
                |plant, at| Some(plant.amount(plant.problem.capacities()[at]?).to_string()),
                numbers,
            );
        }
    }

    fn units(&mut self) {
        let names =
            self.plants.iter().flat_map(|plant| &plant.units).map(|unit| unit.name.as_str()).collect();
        for (name, numbers) in self.pair_up(Subject::Unit, names, Plant::find_unit) {
            self.compare(
                Subject::Unit,
                name,
                "size",
                |plant, unit| Some(plant.amount(plant.problem.units()[unit].size).to_string()),
                numbers,
            );
            let footprint = |plant: &Plant, unit: usize| {
                let Footprint { extent: [x, y], turns, .. } = plant.units[unit].footprint.as_deref()?;
                Some(format!("({x}, {y}){}", if *turns { " turns" } else { "" }))
            };
            self.compare(Subject::Unit, name, "footprint", footprint, numbers);
            let cell = |&at: &[usize; 2]| {
                ([0, 1].map(|side| self.plants[side].problem.unit_costs()[numbers[side]][at[side]]), at[1])
            };
            if let Some(what) = summary(self.plants, self.positions.iter().map(cell), "cost", |at| {
                written(self.plants[1].position(at)).into()
            }) {
                self.note(Subject::Unit, written(name).into(), what);
            }
        }
    }
}

/// One line for a table: how many of its cells changed, and the largest change. `place` names where a cell is.
fn summary<T>(
    plants: [&Plant; 2],
    cells: impl Iterator<Item = ([Cost; 2], T)>,
    noun: &str,
    place: impl FnOnce(T) -> String,
) -> Option<String> {
    let (mut all, mut changed, mut largest) = (0, 0, None);
    for (costs, at) in cells {
        let costs: [Option<Decimal>; 2] =
            [0, 1].map(|side| (costs[side] != FORBIDDEN).then(|| plants[side].money(costs[side])));
        all += 1;
        if costs[0] != costs[1] {
            changed += 1;
            let size =
                costs[0].zip(costs[1]).map_or(u128::MAX, |(old, new)| new.minus(old).digits().unsigned_abs());
            largest = largest.filter(|&(most, _, _)| most >= size).or(Some((size, costs, at)));
        }
    }
    let (_, costs, at) = largest?;
    let [old, new] = costs.map(|cost| cost.map_or("forbidden".into(), |cost| cost.trimmed().to_string()));
    let change = format!("at {}: {old} → {new}", place(at));
    Some(if changed == 1 {
        format!("cost {change}")
    } else {
        format!("{changed} of {} changed, the most {change}", counted(all, noun))
    })
}
